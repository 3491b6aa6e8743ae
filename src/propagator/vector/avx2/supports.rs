//! Least costs per value in AVX2, for domains of up to 32 values held in one word.

use std::arch::x86_64::*;

use super::registers::*;
use crate::cost::FORBIDDEN;
use crate::domain;
use crate::propagator::context::Priced;
use crate::propagator::vector::Lane;
use crate::table::CHUNK;

/// With more unsupported values than this, one pass first sets aside those with no row at all.
const FEW_VALUES: u32 = 3;

/// With more than this many left, in wide lanes, one scalar pass beats a vector pass for each.
const MANY_VALUES: u32 = 5;

/// The values of a domain that have no row of cost 0.
#[derive(Clone, Copy)]
pub struct Least {
    /// Those with no live row at all.
    pub rowless: u32,
    /// The others.
    pub costly: u32,
}

#[target_feature(enable = "avx2,bmi1,popcnt")]
pub fn unsupported<L: Lane>(
    costs: &[L],
    values: &[u8],
    domain: u32,
    all_free: bool,
    found: &mut Vec<Priced>,
) {
    let mut amounts = [L::ZERO; CHUNK];
    let Least { rowless, costly } = least_costs(costs, values, domain, all_free, &mut amounts);
    let least = |value: u32| {
        if (rowless >> value) & 1 == 1 {
            FORBIDDEN
        } else {
            amounts[value as usize].to_cost()
        }
    };
    found.extend(domain::bits((rowless | costly).into()).map(|value| (value, least(value))));
}

/// Writes the least cost of each costly value to `amounts`, which begins as zeros. The entries of
/// the other values that have a live row stay 0. `all_free` tells that every live row costs 0.
#[inline]
#[target_feature(enable = "avx2,bmi1,popcnt")]
pub fn least_costs<L: Lane>(
    costs: &[L],
    values: &[u8],
    domain: u32,
    all_free: bool,
    amounts: &mut [L; CHUNK],
) -> Least {
    let (chunks, value_chunks) = (costs.as_chunks::<CHUNK>().0, values.as_chunks::<CHUNK>().0);
    let is_costly =
        |chunk: &_| _mm256_xor_si256(bytes_equal::<L>(chunk, _mm256_setzero_si256()), dead());
    let pending = match all_free {
        // Each byte is then 0 or 255, and so its own mask.
        true if size_of::<L>() == 1 => absent(chunks, value_chunks, domain, |chunk| load(chunk, 0)),
        _ => absent(chunks, value_chunks, domain, is_costly),
    };
    if all_free || pending == 0 {
        return Least {
            rowless: pending,
            costly: 0,
        };
    }
    let mut rowless = 0;
    if pending.count_ones() > FEW_VALUES && domain > 0xff {
        rowless = absent(chunks, value_chunks, pending, |chunk| {
            bytes_equal(chunk, dead())
        });
    }
    let is_scalar = size_of::<L>() > 1 && (pending & !rowless).count_ones() > MANY_VALUES;
    if is_scalar {
        *amounts = [L::DEAD; CHUNK];
        for (&cost, &value) in costs.iter().zip(values) {
            let least = &mut amounts[usize::from(value) % CHUNK];
            *least = cost.min(*least);
        }
    }
    for value in domain::bits((pending & !rowless).into()) {
        let least = &mut amounts[value as usize % CHUNK];
        if !is_scalar {
            *least = least_of_value(chunks, value_chunks, value);
        }
        rowless |= u32::from(*least == L::DEAD) << value;
    }
    Least {
        rowless,
        costly: pending & !rowless,
    }
}

#[inline]
#[target_feature(enable = "avx2")]
fn least_of_value<L: Lane>(costs: &[[L; CHUNK]], values: &[[u8; CHUNK]], value: u32) -> L {
    let value = _mm256_set1_epi8(value as i8);
    let mut least = dead();
    for (costs, values) in costs.iter().zip(values) {
        let others = _mm256_xor_si256(_mm256_cmpeq_epi8(load_values::<L>(values), value), dead());
        let others = interleave::<L>(|_| others);
        for (part, &others) in others.iter().enumerate().take(size_of::<L>()) {
            least = min::<L>(least, _mm256_or_si256(load(costs, part), others));
        }
    }
    least_lane(least)
}

/// The values of `wanted` that no row holds, but for the rows whose byte `skipped` sets.
#[inline]
#[target_feature(enable = "avx2,bmi1,popcnt")]
fn absent<L: Lane>(
    costs: &[[L; CHUNK]],
    values: &[[u8; CHUNK]],
    mut wanted: u32,
    skipped: impl Fn(&[L; CHUNK]) -> __m256i,
) -> u32 {
    // Blocks double in length, so that looking for an early end costs little.
    let (mut start, mut length) = (0, 8);
    while start < costs.len() && wanted != 0 {
        let end = costs.len().min(start + length);
        let rows = costs[start..end].iter().zip(&values[start..end]);
        let rows = rows.map(|(costs, values)| _mm256_or_si256(load(values, 0), skipped(costs)));
        wanted &= !match wanted {
            ..0x100 => present::<1>(rows),
            0x100..0x1_0000 => present::<2>(rows),
            _ if start > 0 && wanted.count_ones() <= FEW_VALUES => present_among_few(rows, wanted),
            _ => present::<4>(rows),
        };
        (start, length) = (end, 2 * length);
    }
    wanted
}

/// Which of a few values occur. Rare values are what keeps a scan going, and comparing is cheaper than shuffling.
#[inline]
#[target_feature(enable = "avx2,bmi1")]
fn present_among_few(rows: impl Iterator<Item = __m256i>, wanted: u32) -> u32 {
    let mut rest = domain::bits(wanted.into());
    let values: [u32; FEW_VALUES as usize] = std::array::from_fn(|_| rest.next().unwrap_or(0));
    let mut seen = [_mm256_setzero_si256(); FEW_VALUES as usize];
    for row in rows {
        for (seen, &value) in seen.iter_mut().zip(&values) {
            *seen = _mm256_or_si256(*seen, _mm256_cmpeq_epi8(row, _mm256_set1_epi8(value as i8)));
        }
    }
    let found = seen
        .iter()
        .zip(values)
        .map(|(&seen, value)| u32::from(_mm256_movemask_epi8(seen) != 0) << value);
    found.fold(0, |all, value| all | value)
}

/// The set of the bytes below `8 * BYTES` that occur. Each is below 32 or is 255.
#[inline]
#[target_feature(enable = "avx2")]
fn present<const BYTES: usize>(rows: impl Iterator<Item = __m256i>) -> u32 {
    let (first_eight, second_eight) = (
        _mm256_setr_epi64x(BITS, 0, BITS, 0),
        _mm256_setr_epi64x(0, BITS, 0, BITS),
    );
    // Byte `i` of the set gathers in `seen[i]`, spread over all its lanes.
    let mut seen = [_mm256_setzero_si256(); 4];
    for values in rows {
        for (byte, seen) in seen.iter_mut().enumerate().take(BYTES) {
            let bits = if byte % 2 == 0 {
                first_eight
            } else {
                second_eight
            };
            let indexes = match byte / 2 {
                0 => within_group(values, 0),
                _ => _mm256_sub_epi8(values, _mm256_set1_epi8(16)),
            };
            *seen = _mm256_or_si256(*seen, _mm256_shuffle_epi8(bits, indexes));
        }
    }
    let half = |byte: usize| {
        _mm_or_si128(
            _mm256_castsi256_si128(seen[byte]),
            _mm256_extracti128_si256::<1>(seen[byte]),
        )
    };
    let pair = |low, high| _mm_or_si128(_mm_unpacklo_epi8(low, high), _mm_unpackhi_epi8(low, high));
    let (low, high) = (pair(half(0), half(1)), pair(half(2), half(3)));
    let sets = _mm_or_si128(_mm_unpacklo_epi16(low, high), _mm_unpackhi_epi16(low, high));
    let sets = _mm_cvtsi128_si64(_mm_or_si128(sets, _mm_unpackhi_epi64(sets, sets)));
    (sets | (sets >> 32)) as u32
}

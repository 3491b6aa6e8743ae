//! The loops over rows in AVX2: byte shuffles look up 32 rows at once, a byte of the lane at a time.

mod filter;
mod planes;
mod registers;
mod supports;

use std::arch::x86_64::*;

use super::{Lane, Tally};
use crate::domain::bits;
use crate::table::CHUNK;
use filter::Sieve;
pub use filter::{Term, filter};
pub use planes::Planes;
use registers::*;
pub use supports::{Least, least_costs, unsupported};

/// Proof that the processor has AVX2, BMI1 and POPCNT.
#[derive(Clone, Copy)]
pub struct Detected(());

impl Detected {
    pub fn new() -> Option<Self> {
        let present = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("popcnt");
        present.then_some(Self(()))
    }
}

/// Whether shuffles beat scalar loads, for a column of `size` values.
#[inline]
pub fn looks_up<L: Lane>(size: u32) -> bool {
    match size_of::<L>() {
        1 => true,
        2 | 4 => size <= 32,
        _ => false,
    }
}

/// Replaces each register of costs by `update(costs, entries)`, where `plane(values, i)`
/// gives byte `i` of each row's entry.
#[inline]
#[target_feature(enable = "avx2,bmi1,popcnt")]
fn update_by_planes<L: Lane>(
    costs: &mut [L],
    values: &[u8],
    plane: impl Fn(__m256i, usize) -> __m256i,
    mut update: impl FnMut(__m256i, __m256i) -> __m256i,
) {
    let chunks = costs.as_chunks_mut::<CHUNK>().0;
    for (costs, values) in chunks.iter_mut().zip(values.as_chunks().0) {
        let values = load_values::<L>(values);
        let entries = interleave::<L>(|index| plane(values, index));
        for (part, &entries) in entries.iter().enumerate().take(size_of::<L>()) {
            store(costs, part, update(load(costs, part), entries));
        }
    }
}

/// Like `update_by_planes`, with each row's entry of `lookup`.
#[inline]
#[target_feature(enable = "avx2,bmi1,popcnt")]
fn update_by_lookup<L: Lane>(
    costs: &mut [L],
    values: &[u8],
    lookup: &[L],
    size: u32,
    update: impl FnMut(__m256i, __m256i) -> __m256i,
) {
    if size > 32 {
        // Only byte lanes come here: see `looks_up`.
        let groups = &lookup.as_chunks::<16>().0[..size.div_ceil(16) as usize];
        let plane = |values, _| {
            let mut entries = _mm256_setzero_si256();
            for (group, bytes) in groups.iter().enumerate() {
                let bytes = both_halves(&bytes.map(|lane| lane.widen() as u8));
                entries = _mm256_or_si256(
                    entries,
                    _mm256_shuffle_epi8(bytes, within_group(values, group)),
                );
            }
            entries
        };
        return update_by_planes(costs, values, plane, update);
    }
    let planes = Planes::of(&lookup.as_chunks().0[0]);
    if size <= 16 {
        update_by_planes(
            costs,
            values,
            |values, index| planes.look_up::<false>(index, values),
            update,
        );
    } else {
        update_by_planes(
            costs,
            values,
            |values, index| planes.look_up::<true>(index, values),
            update,
        );
    }
}

#[target_feature(enable = "avx2,bmi1,popcnt")]
pub fn restrict<L: Lane>(costs: &mut [L], values: &[u8], domain: &[u64]) {
    let drop_rows = |costs, removed| _mm256_or_si256(costs, removed);
    let bits = _mm256_set1_epi64x(BITS);
    let lacks =
        |bytes, bits| _mm256_cmpeq_epi8(_mm256_and_si256(bytes, bits), _mm256_setzero_si256());
    let word = |index: usize| domain.get(index).map_or(0, |&word| word as i64);
    if let &[only] = domain
        && only.is_power_of_two()
    {
        let value = _mm256_set1_epi8(only.trailing_zeros() as i8);
        let removed = |values, _| _mm256_xor_si256(_mm256_cmpeq_epi8(values, value), dead());
        return update_by_planes(costs, values, removed, drop_rows);
    }
    // The high five bits of a value pick a byte of the domain, and the low three a bit of that.
    let low = _mm256_setr_epi64x(word(0), word(1), word(0), word(1));
    let byte_index =
        |values| _mm256_and_si256(_mm256_srli_epi16::<3>(values), _mm256_set1_epi8(31));
    if domain.len() <= 2 {
        let removed = |values, _| {
            lacks(
                _mm256_shuffle_epi8(low, byte_index(values)),
                _mm256_shuffle_epi8(bits, values),
            )
        };
        return update_by_planes(costs, values, removed, drop_rows);
    }
    let high = _mm256_setr_epi64x(word(2), word(3), word(2), word(3));
    let removed = |values, _| {
        let bit = _mm256_shuffle_epi8(bits, _mm256_and_si256(values, _mm256_set1_epi8(7)));
        lacks(from_two_groups(low, high, byte_index(values)), bit)
    };
    update_by_planes(costs, values, removed, drop_rows);
}

#[target_feature(enable = "avx2,bmi1,popcnt")]
pub fn add<L: Lane>(costs: &mut [L], values: &[u8], lookup: &[L], size: u32) {
    update_by_lookup(costs, values, lookup, size, |costs, entries| {
        saturating_add::<L>(costs, entries)
    });
}

#[inline]
#[target_feature(enable = "avx2,bmi1,popcnt")]
pub fn subtract<L: Lane>(costs: &mut [L], values: &[u8], lookup: &[L], size: u32) -> u32 {
    let mut free_bytes = 0;
    update_by_lookup(costs, values, lookup, size, |costs, entries| {
        let lowered = _mm256_or_si256(wrapping_sub::<L>(costs, entries), equal::<L>(costs, dead()));
        free_bytes += count_bytes(equal::<L>(lowered, _mm256_setzero_si256()));
        lowered
    });
    (free_bytes / size_of::<L>()) as u32
}

#[target_feature(enable = "avx2,bmi1,popcnt")]
pub fn sift<L: Lane>(costs: &mut [L], tested: Option<&[L]>, bound: L) -> Tally {
    let mut sieve = Sieve::new(bound);
    let chunks = costs.as_chunks_mut::<CHUNK>().0;
    for (index, costs) in chunks.iter_mut().enumerate() {
        let tested = tested.map(|tested| &tested.as_chunks().0[index]);
        for part in 0..size_of::<L>() {
            sieve.pass(costs, part, load(tested.unwrap_or(costs), part));
        }
    }
    sieve.tally::<L>(costs.len())
}

#[target_feature(enable = "avx2,bmi1,popcnt")]
pub fn least<L: Lane>(costs: &[L]) -> L {
    let mut least = dead();
    for chunk in costs.as_chunks::<CHUNK>().0 {
        for part in 0..size_of::<L>() {
            least = min::<L>(least, load(chunk, part));
        }
    }
    least_lane(least)
}

#[target_feature(enable = "avx2,bmi1,popcnt")]
pub fn list_live<L: Lane>(costs: &[L], pin: Option<(&[u8], u8)>, rows: &mut [u32]) -> usize {
    let mut count = 0;
    for (chunk, first) in costs
        .as_chunks::<CHUNK>()
        .0
        .iter()
        .zip((0..).step_by(CHUNK))
    {
        let mut live = !rows_equal(chunk, dead());
        if let Some((values, value)) = pin {
            live &= rows_equal(&values.as_chunks().0[first as usize / CHUNK], splat(value));
        }
        let room = &mut rows[count..][..CHUNK];
        count += live.count_ones() as usize;
        // Writing past the last live row is harmless, and saves most mispredicted branches.
        for group in room.as_chunks_mut::<4>().0 {
            for row in group {
                *row = first + live.trailing_zeros();
                live &= live.wrapping_sub(1);
            }
            if live == 0 {
                break;
            }
        }
    }
    count
}

#[target_feature(enable = "avx2,bmi1,popcnt")]
pub fn count_free<L: Lane>(costs: &[L], values: &[u8], counts: &mut [u32]) {
    for (costs, values) in costs
        .as_chunks::<CHUNK>()
        .0
        .iter()
        .zip(values.as_chunks::<CHUNK>().0)
    {
        let free = rows_equal(costs, _mm256_setzero_si256());
        if counts.len() <= 8 {
            for (count, value) in counts.iter_mut().zip(0u8..) {
                *count += (free & rows_equal(values, splat(value))).count_ones();
            }
        } else {
            bits(free.into())
                .for_each(|row| counts[usize::from(values[row as usize % CHUNK])] += 1);
        }
    }
}

//! Least costs per value, for small columns.

use super::{Vector, rows_equal};
use crate::domain;
use crate::propagator::simd::portable::{classify, least_by_value};
use crate::propagator::simd::{Lane, Unsupported};
use crate::table::CHUNK;

/// With more unsupported values than this, one pass first sets aside those with no row at all.
const FEW_VALUES: u32 = 3;

/// With more costly values than this, one scalar pass beats a vector pass for each.
const fn many_values<L>() -> u32 {
    match size_of::<L>() {
        1 => 32,
        2 => 14,
        4 => 6,
        _ => 1,
    }
}

/// The rows that a search for values passes over.
#[derive(Clone, Copy)]
enum Skip {
    Dead,
    Costly,
    /// The same rows, where every live one costs 0.
    Both,
}

#[inline(always)]
pub(super) fn unsupported<V: Vector, L: Lane>(
    v: V,
    costs: &[L],
    values: &[u8],
    live: u32,
    free: u32,
    domain: u32,
    least: &mut [L; CHUNK],
) -> Unsupported {
    let rows = Chunks {
        costs: costs.as_chunks().0,
        values: values.as_chunks().0,
    };
    if free == live {
        return Unsupported {
            rowless: absent(v, rows, domain, Skip::Both),
            costly: 0,
        };
    }
    // Each free row supports one value, so with few of them the scalar pass is certain to follow.
    let mut pending = domain;
    if domain.count_ones() <= free.saturating_add(many_values::<L>()) {
        pending = absent(v, rows, domain, Skip::Costly);
    }
    let mut rowless = 0;
    if pending.count_ones() > FEW_VALUES && domain > 0xff && size_of::<L>() < 8 {
        rowless = absent(v, rows, pending, Skip::Dead);
    }
    if (pending & !rowless).count_ones() > many_values::<L>() {
        least_by_value(costs, values, least);
        return classify(least, pending);
    }
    let mut costly = 0;
    for value in domain::bits((pending & !rowless).into()) {
        let cost = least_of_value(v, rows, value);
        least[value as usize % CHUNK] = cost;
        rowless |= u32::from(cost == L::DEAD) << value;
        costly |= u32::from(cost != L::ZERO) << value;
    }
    Unsupported {
        rowless,
        costly: costly & !rowless,
    }
}

/// Some rows' costs, and their values in one column.
#[derive(Clone, Copy)]
struct Chunks<'a, L> {
    costs: &'a [[L; CHUNK]],
    values: &'a [[u8; CHUNK]],
}

#[inline(always)]
fn least_of_value<V: Vector, L: Lane>(v: V, Chunks { costs, values }: Chunks<L>, value: u32) -> L {
    let (value, mut least) = (v.splat(value as u8), v.splat(L::DEAD));
    for (costs, values) in costs.iter().zip(values) {
        let others = v.not(v.equal::<u8>(v.spread::<L>(values), value));
        let others = v.interleave::<L>(&[others; 8]);
        for (part, &others) in others.iter().enumerate().take(size_of::<L>()) {
            least = v.min::<L>(least, v.or(v.load(costs, part), others));
        }
    }
    v.least_lane(least)
}

/// The values of `wanted` that no row holds, but for those to skip.
#[inline(always)]
fn absent<V: Vector, L: Lane>(
    v: V,
    Chunks { costs, values }: Chunks<L>,
    mut wanted: u32,
    skip: Skip,
) -> u32 {
    // Blocks double in length, so that looking for an early end costs little.
    let (mut start, mut length) = (0, 8);
    while start < costs.len() && wanted != 0 {
        let end = costs.len().min(start + length);
        let rows = Chunks {
            costs: &costs[start..end],
            values: &values[start..end],
        };
        wanted &= !match wanted {
            ..0x100 => present::<V, L, 1>(v, rows, skip),
            0x100..0x1_0000 => present::<V, L, 2>(v, rows, skip),
            _ if start > 0 && wanted.count_ones() <= FEW_VALUES => {
                present_among_few(v, rows, skip, wanted)
            }
            _ => present::<V, L, 4>(v, rows, skip),
        };
        (start, length) = (end, 2 * length);
    }
    wanted
}

/// A chunk's values, with 255 for the rows to skip.
#[inline(always)]
fn masked<V: Vector, L: Lane>(
    v: V,
    costs: &[L; CHUNK],
    values: &[u8; CHUNK],
    skip: Skip,
) -> V::Register {
    let skipped = match skip {
        // Each byte is 0 or 255, and so its own mask.
        Skip::Both if size_of::<L>() == 1 => v.load(costs, 0),
        Skip::Both | Skip::Dead => rows_equal(v, costs, L::DEAD),
        Skip::Costly => v.not(rows_equal(v, costs, L::ZERO)),
    };
    v.or(v.load(values, 0), skipped)
}

/// The set of the values below `8 * BYTES` that occur.
#[inline(always)]
fn present<V: Vector, L: Lane, const BYTES: usize>(v: V, rows: Chunks<L>, skip: Skip) -> u32 {
    // Byte `i` of the set gathers in `seen[i]`, spread over all its lanes.
    let mut seen = [v.splat(0u8); 4];
    for (costs, values) in rows.costs.iter().zip(rows.values) {
        let values = masked(v, costs, values, skip);
        for (byte, seen) in seen.iter_mut().enumerate().take(BYTES) {
            *seen = v.or(*seen, v.set_byte(byte, values));
        }
    }
    v.union(&seen)
}

/// Which of a few values occur. Rare values are what keeps a scan going, and comparing is cheaper than shuffling.
#[inline(always)]
fn present_among_few<V: Vector, L: Lane>(v: V, rows: Chunks<L>, skip: Skip, wanted: u32) -> u32 {
    let mut rest = domain::bits(wanted.into());
    let few: [u32; FEW_VALUES as usize] = std::array::from_fn(|_| rest.next().unwrap_or(0));
    let mut seen = [v.splat(0u8); FEW_VALUES as usize];
    for (costs, values) in rows.costs.iter().zip(rows.values) {
        let values = masked(v, costs, values, skip);
        for (seen, &value) in seen.iter_mut().zip(&few) {
            *seen = v.or(*seen, v.equal::<u8>(values, v.splat(value as u8)));
        }
    }
    let mut found = 0;
    for (&seen, value) in seen.iter().zip(few) {
        found |= u32::from(v.bits(seen) != 0) << value;
    }
    found
}

//! Drops the rows that are invalid or too dear, in one pass over all the columns that matter.

use super::{Vector, count_bytes};
use crate::propagator::simd::{Lane, Tally, Terms, prefetch};
use crate::table::CHUNK;

/// How far ahead each column of a long block is requested.
const ROWS_AHEAD: usize = 1024;

/// Drops the rows whose total reaches `bound`, and returns the least total too.
/// With a `levy`, each other row then costs its total less that.
#[inline(always)]
pub(super) fn run<V: Vector, L: Lane>(
    v: V,
    costs: &mut [L],
    base: Option<&[L]>,
    terms: Terms,
    bound: L,
    levy: Option<L>,
) -> (Tally, L) {
    let sieve = Sieve { terms, bound, levy };
    match terms.is_long {
        true => pass::<V, L, true>(v, costs, base, sieve),
        false => pass::<V, L, false>(v, costs, base, sieve),
    }
}

/// The arguments of `run` that are the same for every row.
#[derive(Clone, Copy)]
struct Sieve<'a, L> {
    terms: Terms<'a>,
    bound: L,
    levy: Option<L>,
}

/// What a pass has seen so far.
struct Counts<V: Vector> {
    least: V::Register,
    dearest: V::Register,
    dead_bytes: usize,
    free_bytes: usize,
}

#[inline(always)]
fn pass<V: Vector, L: Lane, const IS_LONG: bool>(
    v: V,
    costs: &mut [L],
    base: Option<&[L]>,
    sieve: Sieve<L>,
) -> (Tally, L) {
    let mut counts = Counts::<V> {
        least: v.splat(L::DEAD),
        dearest: v.splat(L::ZERO),
        dead_bytes: 0,
        free_bytes: 0,
    };
    let (chunks, base) = (costs.as_chunks_mut().0, base.map(|base| base.as_chunks().0));
    let (length, mut start) = (chunks.len(), 0);
    // Narrow lanes leave registers for several chunks, which then share the loop over the terms.
    while size_of::<L>() <= 2 && start + 4 <= length {
        group::<V, L, IS_LONG, 4>(v, chunks, base, start, sieve, &mut counts);
        start += 4;
    }
    for start in start..length {
        group::<V, L, IS_LONG, 1>(v, chunks, base, start, sieve, &mut counts);
    }
    let tally = Tally {
        live: (length * CHUNK - counts.dead_bytes / size_of::<L>()) as u32,
        free: (counts.free_bytes / size_of::<L>()) as u32,
        dearest: v.largest_lane::<L>(counts.dearest).to_cost(),
    };
    (tally, v.least_lane(counts.least))
}

/// Sieves `N` chunks from `start` on.
#[inline(always)]
fn group<V: Vector, L: Lane, const IS_LONG: bool, const N: usize>(
    v: V,
    chunks: &mut [[L; CHUNK]],
    base: Option<&[[L; CHUNK]]>,
    start: usize,
    Sieve { terms, bound, levy }: Sieve<L>,
    counts: &mut Counts<V>,
) {
    let (length, zero) = (chunks.len(), v.splat(L::ZERO));
    let (mut totals, bases) = ([[zero; 8]; N], &base.unwrap_or(chunks)[start..][..N]);
    for (totals, base) in totals.iter_mut().zip(bases) {
        for (part, total) in totals.iter_mut().enumerate().take(size_of::<L>()) {
            *total = v.load(base, part);
        }
    }
    if length >= prefetch::LONG_ROWS / CHUNK {
        for term in terms.terms {
            // Two chunks fill a cache line.
            for chunk in (start..start + N).step_by(2) {
                let place = (term.slot * length + chunk) * CHUNK;
                prefetch::request(terms.columns, place + ROWS_AHEAD);
            }
        }
    }
    for term in terms.terms {
        let values = &terms.columns.as_chunks().0[term.slot * length + start..][..N];
        for (totals, values) in totals.iter_mut().zip(values) {
            let entries = term.entries::<V, L, IS_LONG>(v, values);
            for part in 0..size_of::<L>() {
                totals[part] = v.saturating_add::<L>(totals[part], entries[part]);
            }
        }
    }
    for (totals, costs) in totals.iter().zip(&mut chunks[start..][..N]) {
        for (part, &total) in totals.iter().enumerate().take(size_of::<L>()) {
            let dropped = v.at_least::<L>(total, v.splat(bound));
            let cost = match levy {
                Some(levy) => v.wrapping_sub::<L>(total, v.splat(levy)),
                None => v.load(costs, part),
            };
            let sifted = v.or(cost, dropped);
            v.store(costs, part, sifted);
            counts.dead_bytes += count_bytes(v, dropped);
            counts.free_bytes += count_bytes(v, v.equal::<L>(sifted, zero));
            counts.dearest = v.max::<L>(counts.dearest, v.clear(cost, dropped));
            counts.least = v.min::<L>(counts.least, total);
        }
    }
}

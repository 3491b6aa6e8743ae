//! Drops the rows that are invalid or too dear, in one pass over all the columns that matter.

use super::{Vector, count_bytes};
use crate::propagator::simd::{Lane, Tally, Terms};
use crate::table::CHUNK;

/// Drops the rows whose total reaches `bound`, and returns the least total too.
/// With a `levy`, each other row then costs its total less that.
#[inline(always)]
pub(super) fn run<V: Vector, L: Lane>(
    v: V,
    rows: (&mut [L], Option<&[L]>),
    terms: Terms,
    bound: L,
    levy: Option<L>,
) -> (Tally, L) {
    match terms.is_long {
        true => pass::<V, L, true>(v, rows, terms, bound, levy),
        false => pass::<V, L, false>(v, rows, terms, bound, levy),
    }
}

#[inline(always)]
fn pass<V: Vector, L: Lane, const IS_LONG: bool>(
    v: V,
    (costs, base): (&mut [L], Option<&[L]>),
    terms: Terms,
    bound: L,
    levy: Option<L>,
) -> (Tally, L) {
    let (zero, bound) = (v.splat(L::ZERO), v.splat(bound));
    let (mut least, mut dearest) = (v.splat(L::DEAD), zero);
    let (mut dead_bytes, mut free_bytes) = (0, 0);
    let (chunks, columns) = (
        costs.as_chunks_mut::<CHUNK>().0,
        terms.columns.as_chunks().0,
    );
    let length = chunks.len();
    for (index, costs) in chunks.iter_mut().enumerate() {
        let start = base.map_or(&*costs, |base| &base.as_chunks().0[index]);
        let mut totals = [zero; 8];
        for (part, total) in totals.iter_mut().enumerate().take(size_of::<L>()) {
            *total = v.load(start, part);
        }
        for term in terms.terms {
            let entries = term.entries::<V, L, IS_LONG>(v, &columns[term.slot * length + index]);
            for part in 0..size_of::<L>() {
                totals[part] = v.saturating_add::<L>(totals[part], entries[part]);
            }
        }
        for (part, &total) in totals.iter().enumerate().take(size_of::<L>()) {
            let dropped = v.at_least::<L>(total, bound);
            let cost = match levy {
                Some(levy) => v.wrapping_sub::<L>(total, v.splat(levy)),
                None => v.load(costs, part),
            };
            let sifted = v.or(cost, dropped);
            v.store(costs, part, sifted);
            dead_bytes += count_bytes(v, dropped);
            free_bytes += count_bytes(v, v.equal::<L>(sifted, zero));
            dearest = v.max::<L>(dearest, v.clear(cost, dropped));
            least = v.min::<L>(least, total);
        }
    }
    let tally = Tally {
        live: (length * CHUNK - dead_bytes / size_of::<L>()) as u32,
        free: (free_bytes / size_of::<L>()) as u32,
        dearest: v.largest_lane::<L>(dearest).to_cost(),
    };
    (tally, v.least_lane(least))
}

//! The loops over rows in plain Rust, free of branches so that the compiler may vectorise them.

use std::hint::select_unpredictable;

use super::{LOOKUP, Lane, Loops, Pin, Tally, Term, Terms, Unary, Unsupported, view, view_mut};
use crate::domain;
use crate::table::{CHUNK, Values};

#[derive(Clone, Copy)]
pub(in crate::propagator) struct Portable;

/// Visits each row's item with its value, in a loop made for the column's type.
#[inline(always)]
fn zip<T>(items: impl Iterator<Item = T>, values: Values, mut visit: impl FnMut(T, usize)) {
    match values {
        Values::Narrow(values) => items
            .zip(values)
            .for_each(|(item, &value)| visit(item, value.into())),
        Values::Wide(values) => items
            .zip(values)
            .for_each(|(item, &value)| visit(item, value as usize)),
    }
}

/// Lowers each value's entry of `minima` to the cost of each row that holds it.
#[inline]
pub(in crate::propagator) fn lower_minima<L: Lane>(costs: &[L], values: Values, minima: &mut [L]) {
    assert!(minima.len() >= LOOKUP);
    zip(costs.iter(), values, |&cost, value| {
        minima[value] = minima[value].min(cost);
    });
}

/// The same for a small column.
#[inline(always)]
pub(super) fn least_by_value<L: Lane>(costs: &[L], values: &[u8], least: &mut [L; CHUNK]) {
    // Neighbouring rows often hold the same value. With arrays of their own they do not wait for each other.
    let mut minima = [[L::DEAD; CHUNK]; 4];
    for (costs, values) in costs
        .as_chunks::<4>()
        .0
        .iter()
        .zip(values.as_chunks::<4>().0)
    {
        for row in 0..4 {
            let least = &mut minima[row][usize::from(values[row]) % CHUNK];
            *least = costs[row].min(*least);
        }
    }
    for (value, least) in least.iter_mut().enumerate() {
        *least = minima[0][value]
            .min(minima[1][value])
            .min(minima[2][value].min(minima[3][value]));
    }
}

/// Sorts the values of `domain` by their least costs.
#[inline(always)]
pub(super) fn classify<L: Lane>(least: &[L; CHUNK], domain: u32) -> Unsupported {
    let (mut rowless, mut positive) = (0, 0);
    for value in domain::bits(domain.into()) {
        let least = least[value as usize % CHUNK];
        rowless |= u32::from(least == L::DEAD) << value;
        positive |= u32::from(least != L::ZERO) << value;
    }
    Unsupported {
        rowless,
        costly: positive & !rowless,
    }
}

/// Gives each row the cost `update(cost, total)`, or drops it if its total reaches `bound`.
#[inline(always)]
fn sieve<L: Lane>(
    costs: &mut [L],
    base: Option<&[L]>,
    terms: Terms,
    bound: L,
    update: impl Fn(L, L) -> L,
) -> (Tally, L) {
    let (one, length) = (L::saturate(1), costs.len());
    let (mut live, mut free, mut past_dearest, mut least) = (0, 0, one, L::DEAD);
    for (index, costs) in costs.as_chunks_mut::<CHUNK>().0.iter_mut().enumerate() {
        let mut totals = base.map_or(*costs, |base| base.as_chunks().0[index]);
        for term in terms.terms {
            let entries = &view::<L>(&term.entries)[..CHUNK];
            let values = &terms.columns[term.slot * length + index * CHUNK..][..CHUNK];
            for (total, &value) in totals.iter_mut().zip(values) {
                *total = total.saturating_add(entries[usize::from(value) % CHUNK]);
            }
        }
        for (cost, total) in costs.iter_mut().zip(totals) {
            *cost = select_unpredictable(total < bound, update(*cost, total), L::DEAD);
            live += u32::from(*cost != L::DEAD);
            free += u32::from(*cost == L::ZERO);
            // A dead row wraps round to 0.
            past_dearest = past_dearest.max(cost.wrapping_add(one));
            least = least.min(total);
        }
    }
    let dearest = past_dearest.wrapping_sub(one).to_cost();
    (
        Tally {
            live,
            free,
            dearest,
        },
        least,
    )
}

// Each pass is kept apart, so that its callers, which seldom run it, do not each hold a copy.
impl Loops for Portable {
    #[inline(always)]
    fn enabled<T>(self, code: impl FnOnce() -> T) -> T {
        code()
    }

    #[inline(never)]
    fn set_term<L: Lane>(self, term: &mut Term, domain: u32, unary: Option<Unary>) {
        let entries = &mut view_mut::<L>(&mut term.entries)[..CHUNK];
        entries.fill(L::DEAD);
        for value in domain::bits(domain.into()).map(|value| value as usize) {
            entries[value] = unary.map_or(L::ZERO, |unary| L::from_cost(unary.costs[value]));
        }
    }

    #[inline(never)]
    fn filter<L: Lane>(
        self,
        costs: &mut [L],
        base: Option<&[L]>,
        terms: Terms,
        bound: L,
    ) -> (Tally, L) {
        sieve(costs, base, terms, bound, |cost, _| cost)
    }

    #[inline(never)]
    fn absorb<L: Lane>(self, costs: &mut [L], terms: Terms, bound: L, levy: L) -> Tally {
        sieve(costs, None, terms, bound, |_, total| {
            total.wrapping_sub(levy)
        })
        .0
    }

    #[inline(never)]
    fn restrict<L: Lane>(self, costs: &mut [L], values: Values, domain: &[u64]) {
        zip(costs.iter_mut(), values, |cost, value| {
            let is_kept = domain
                .get(value / 64)
                .map_or(0, |word| (word >> (value % 64)) & 1);
            *cost = (*cost).max(L::saturate(is_kept).wrapping_add(L::DEAD));
        });
    }

    #[inline(never)]
    fn add<L: Lane>(self, costs: &mut [L], values: Values, lookup: &[L], _: u32) {
        assert!(lookup.len() >= LOOKUP);
        zip(costs.iter_mut(), values, |cost, value| {
            *cost = cost.saturating_add(lookup[value])
        });
    }

    #[inline(never)]
    fn subtract<L: Lane>(self, costs: &mut [L], values: Values, lookup: &[L], _: u32) -> u32 {
        assert!(lookup.len() >= LOOKUP);
        let mut free = 0;
        zip(costs.iter_mut(), values, |cost, value| {
            let lowered = cost.wrapping_sub(lookup[value]);
            *cost = select_unpredictable(*cost == L::DEAD, L::DEAD, lowered);
            free += u32::from(*cost == L::ZERO);
        });
        free
    }

    #[inline(never)]
    fn least<L: Lane>(self, costs: &[L]) -> L {
        costs.iter().fold(L::DEAD, |least, &cost| least.min(cost))
    }

    #[inline(never)]
    fn unsupported<L: Lane>(
        self,
        costs: &[L],
        values: &[u8],
        _: Tally,
        domain: u32,
        least: &mut [L; CHUNK],
    ) -> Unsupported {
        // Blocks double in length, so that looking for an early end costs little.
        let (mut start, mut length, mut block) = (0, 4 * CHUNK, [L::DEAD; CHUNK]);
        *least = block;
        loop {
            let end = costs.len().min(start + length);
            least_by_value(&costs[start..end], &values[start..end], &mut block);
            for (least, cost) in least.iter_mut().zip(block) {
                *least = cost.min(*least);
            }
            let found = classify(least, domain);
            if end == costs.len() || found.rowless | found.costly == 0 {
                return found;
            }
            (start, length) = (end, 2 * length);
        }
    }

    #[inline(never)]
    fn list_live<L: Lane>(self, costs: &[L], pin: Option<Pin>, rows: &mut [u32]) -> usize {
        let mut count = 0;
        for (row, &cost) in costs.iter().enumerate() {
            rows[count] = row as u32;
            let holds_pin = pin.is_none_or(|pin| pin.values.get(row) == pin.value);
            count += usize::from((cost != L::DEAD) & holds_pin);
        }
        count
    }

    #[inline(never)]
    fn count_free<L: Lane>(self, costs: &[L], values: Values, counts: &mut [u32]) {
        zip(costs.iter(), values, |&cost, value| {
            if let Some(count) = counts.get_mut(value) {
                *count += u32::from(cost == L::ZERO);
            }
        });
    }
}

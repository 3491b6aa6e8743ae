//! The loops over rows in plain Rust, free of branches so that the compiler may vectorise them.

use super::{LOOKUP, Lane, Priced, Tally};
use crate::cost::Cost;
use crate::domain;
use crate::table::{CHUNK, Values};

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

pub fn restrict<L: Lane>(costs: &mut [L], values: Values, domain: &[u64]) {
    zip(costs.iter_mut(), values, |cost, value| {
        let is_kept = domain
            .get(value / 64)
            .map_or(0, |word| (word >> (value % 64)) & 1);
        *cost = (*cost).max(L::saturate(is_kept).wrapping_add(L::DEAD));
    });
}

/// Fills `lookup` with `costs`, saturating.
#[inline]
pub fn narrow<L: Lane>(lookup: &mut [L], costs: &[Cost]) {
    for (entry, &cost) in lookup.iter_mut().zip(costs) {
        *entry = L::saturate(cost as u64);
    }
}

pub fn add<L: Lane>(costs: &mut [L], values: Values, lookup: &[L]) {
    assert!(lookup.len() >= LOOKUP);
    zip(costs.iter_mut(), values, |cost, value| {
        *cost = cost.saturating_add(lookup[value])
    });
}

pub fn subtract<L: Lane>(costs: &mut [L], values: Values, lookup: &[L]) -> u32 {
    assert!(lookup.len() >= LOOKUP);
    let mut free = 0;
    zip(costs.iter_mut(), values, |cost, value| {
        let lowered = cost.wrapping_sub(lookup[value]);
        *cost = std::hint::select_unpredictable(*cost == L::DEAD, L::DEAD, lowered);
        free += u32::from(*cost == L::ZERO);
    });
    free
}

pub fn sift<L: Lane>(costs: &mut [L], tested: Option<&[L]>, bound: L) -> Tally {
    let one = L::saturate(1);
    let (mut live, mut free, mut past_dearest) = (0, 0, one);
    let mut sift_row = |cost: &mut L, tested: L| {
        *cost = std::hint::select_unpredictable(tested < bound, *cost, L::DEAD);
        live += u32::from(*cost != L::DEAD);
        free += u32::from(*cost == L::ZERO);
        // A dead row wraps round to 0.
        past_dearest = past_dearest.max(cost.wrapping_add(one));
    };
    match tested {
        Some(tested) => costs
            .iter_mut()
            .zip(tested)
            .for_each(|(cost, &tested)| sift_row(cost, tested)),
        None => costs.iter_mut().for_each(|cost| sift_row(cost, *cost)),
    }
    let dearest = past_dearest.wrapping_sub(one).to_cost();
    Tally {
        live,
        free,
        dearest,
    }
}

pub fn least<L: Lane>(costs: &[L]) -> L {
    costs.iter().fold(L::DEAD, |least, &cost| least.min(cost))
}

pub fn unsupported<L: Lane>(
    costs: &[L],
    values: Values,
    domain: &[u64],
    size: u32,
    least: &mut [L],
    found: &mut Vec<Priced>,
) {
    assert!(least.len() >= LOOKUP);
    least[..size as usize].fill(L::DEAD);
    // Blocks double in length, so that looking for an early end costs little.
    let mut pending = domain::values(domain).peekable();
    let (mut start, mut length) = (0, 4 * CHUNK);
    while start < costs.len() && pending.peek().is_some() {
        let end = costs.len().min(start + length);
        zip(
            costs[start..end].iter(),
            values.skip(start),
            |&cost, value| {
                least[value] = least[value].min(cost);
            },
        );
        while pending
            .next_if(|&value| least[value as usize] == L::ZERO)
            .is_some()
        {}
        (start, length) = (end, 2 * length);
    }
    let priced = pending.map(|value| (value, least[value as usize].to_cost()));
    found.extend(priced.filter(|&(_, least)| least > 0));
}

pub fn list_live<L: Lane>(costs: &[L], pin: Option<(&[u8], u8)>, rows: &mut [u32]) -> usize {
    let mut count = 0;
    for (&cost, row) in costs.iter().zip(0..) {
        rows[count] = row;
        count += usize::from(
            cost != L::DEAD && pin.is_none_or(|(values, value)| values[row as usize] == value),
        );
    }
    count
}

pub fn count_free<L: Lane>(costs: &[L], values: Values, counts: &mut [u32]) {
    zip(costs.iter(), values, |&cost, value| {
        if let Some(count) = counts.get_mut(value) {
            *count += u32::from(cost == L::ZERO);
        }
    });
}

//! What a host shows on each call, and the checks that it makes sense.

use super::domains::Domains;
use crate::cost::{self, Cost};
use crate::domain;
use crate::error::{Result, check_length, fail};
use crate::table::{Shape, Table};

/// The host's current state, for the columns of one table.
///
/// A host need not say what changed. Between a checkpoint and its restore, domains
/// only shrink and the upper bound only falls. The answers must not change during a call.
///
/// A row that was dropped stays dropped until a restore. So a host may move
/// cost between its terms, but never lower the total of an assignment.
pub trait View {
    /// A column's domain: value `v` is bit `v % 64` of word `v / 64`.
    /// There are just enough words for the column's size, and no bit past it is set.
    fn domain(&self, column: usize) -> &[u64];

    /// A column's unary costs, one per value; those of removed values are ignored.
    ///
    /// `None` is a column that neither gives nor takes cost. Each of its values is promised an
    /// allowed tuple, but not one of cost 0. If no column takes cost, the cheapest tuple's cost
    /// goes straight to the lower bound.
    fn unary_costs(&self, column: usize) -> Option<&[Cost]>;

    /// The cost that every solution pays: `c0`.
    fn lower_bound(&self) -> Cost;

    /// The cost that a solution must stay below: `k`.
    fn upper_bound(&self) -> Cost;
}

/// Refuses a view that does not fit the table, or that goes back on the last one shown.
/// Writes a [`Glance`](super::Glance) at each column.
#[inline]
pub(super) fn check(
    view: &impl View,
    table: &Table,
    last_domains: &Domains,
    last_bound: Cost,
    glances: &mut [(u64, Option<Cost>)],
) -> Result<()> {
    cost::check(view.lower_bound(), "the lower bound")?;
    cost::check(view.upper_bound(), "the upper bound")?;
    if view.upper_bound() > last_bound {
        return fail!(
            NotMonotone,
            "the upper bound rose from {last_bound} to {} with no restore",
            view.upper_bound()
        );
    }
    for (column, (shape, glance)) in table.shapes().iter().zip(glances).enumerate() {
        let (words, costs) = (view.domain(column), view.unary_costs(column));
        let last = last_domains.word(shape, 0);
        *glance = match glance_quickly(words, costs, shape.size, last) {
            Some(glance) => glance,
            None => check_column(words, costs, column, shape, last_domains)?,
        };
    }
    Ok(())
}

/// Whether `check` would accept the bounds.
#[inline(always)]
pub(super) fn has_sound_bounds(view: &impl View, last_bound: Cost) -> bool {
    view.lower_bound() >= 0 && (0..=last_bound).contains(&view.upper_bound())
}

/// A glance at a column of fewer than 64 values, if it fits the table. It may hold values that had gone.
#[inline(always)]
pub(super) fn glance_if_sound(
    view: &impl View,
    column: usize,
    shape: &Shape,
) -> Option<(u64, Option<Cost>)> {
    match (view.domain(column), view.unary_costs(column)) {
        (&[word], _) if word >> shape.size != 0 => None,
        (&[word], None) => Some((word, None)),
        (&[word], Some(costs)) if costs.len() == shape.size as usize => {
            let dearest = largest_of_few(costs, word);
            (dearest >= 0).then_some((word, Some(dearest)))
        }
        _ => None,
    }
}

/// Up to this many unary costs are read one by one, as a vector pass would take longer to start.
const FEW_COSTS: u32 = 8;

/// What `check_column` gives, if the column is sound and small.
#[inline(always)]
fn glance_quickly(
    words: &[u64],
    costs: Option<&[Cost]>,
    size: u32,
    last: u64,
) -> Option<(u64, Option<Cost>)> {
    match (words, costs) {
        (&[word], _) if word & !last != 0 => None,
        (&[word], None) if size <= u64::BITS => Some((word, None)),
        (&[word], Some(costs)) if size <= FEW_COSTS && costs.len() == size as usize => {
            let dearest = largest_of_few(costs, word);
            (dearest >= 0).then_some((word, Some(dearest)))
        }
        _ => None,
    }
}

/// The largest cost of some values, unless one is negative: as unsigned numbers, those are larger.
#[inline(always)]
fn largest(costs: &[Cost], values: impl Iterator<Item = u32>) -> Cost {
    let mut largest = 0;
    for value in values {
        largest = largest.max(costs[value as usize] as u64);
    }
    largest as Cost
}

/// The same for one word of values. A loop of fixed length is never mispredicted.
#[inline(always)]
fn largest_of_few(costs: &[Cost], mut word: u64) -> Cost {
    let mut largest = 0;
    for &cost in costs {
        largest = domain::one_at_a_time(largest.max(cost as u64 & (word & 1).wrapping_neg()));
        word >>= 1;
    }
    largest as Cost
}

#[inline(never)]
fn check_column(
    words: &[u64],
    costs: Option<&[Cost]>,
    column: usize,
    shape: &Shape,
    last: &Domains,
) -> Result<(u64, Option<Cost>)> {
    let size = shape.size;
    check_length(
        words.len(),
        shape.words().len(),
        "a domain's array of words",
    )?;
    let gained = |word: usize| words[word] & !last.word(shape, word);
    if let Some(word) = (0..words.len()).find(|&word| gained(word) != 0) {
        let value = 64 * word as u32 + gained(word).trailing_zeros();
        return match value < size {
            true => fail!(
                NotMonotone,
                "value {value} came back to column {column} with no restore"
            ),
            false => fail!(
                OutOfRange,
                "value {value} of column {column} is outside its domain of {size} values"
            ),
        };
    }
    let dearest = costs.map(|costs| dearest_unary(costs, words, column, size));
    Ok((words[0], dearest.transpose()?))
}

#[inline]
fn dearest_unary(costs: &[Cost], words: &[u64], column: usize, size: u32) -> Result<Cost> {
    check_length(costs.len(), size as usize, "an array of unary costs")?;
    // Reading every cost in order is quicker than finding those that are left, unless they are few.
    let is_dense = size <= 64 || 4 * domain::count(words) >= size as usize;
    if is_dense && costs.iter().fold(0, |any, &cost| any | cost) == 0 {
        return Ok(0);
    }
    let dearest = largest(costs, domain::values(words));
    cost::check(dearest, format_args!("a unary cost of column {column}"))?;
    Ok(dearest)
}

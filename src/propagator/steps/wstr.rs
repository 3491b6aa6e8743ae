//! WSTR: drop tuples, remove the values that have none left, and project the others' least costs.

use super::Call;
use crate::cost::Cost;
use crate::domain;
use crate::error::Result;
use crate::propagator::rows::{Measure, Rows};

/// Step 1. Drops the tuples that are not valid or not allowed. Returns whether one is left.
#[inline(always)]
pub(in crate::propagator) fn filter<R: Rows + ?Sized>(call: &mut Call<R>) -> Result<bool> {
    let lost_free_tuple = call.rows.filter(call.survey)?;
    if lost_free_tuple && call.is_supported.take() {
        // A column's own losses leave its other values their tuples of cost 0.
        call.settled = call
            .survey
            .shrunk
            .only()
            .filter(|_| !call.survey.may_reach_gap(0));
    }
    Ok(!call.rows.is_empty())
}

/// Steps 2 and 3, a column at a time: in `order`, or else from left to right.
/// Least costs are taken anew for each column, or one tuple would pay twice.
#[inline(always)]
pub(in crate::propagator) fn support_all<R: Rows + ?Sized>(
    call: &mut Call<R>,
    order: Option<&[u32]>,
) -> Result<()> {
    if call.is_supported.get() {
        return Ok(());
    }
    // The first column that takes cost leaves a tuple of cost 0, and so nothing for a later fixed one.
    let first = first_taking_cost(call, order);
    if first.is_none_or(|first| !call.survey.is_open(first)) {
        take_cheapest(call, first)?;
    }
    // A projection leaves every tuple of cost 0 as it is. A column that gave cost must report that in any case.
    let due = match call.extension {
        None => call.rows.doubtful(call.survey),
        Some(_) => call.survey.open,
    };
    let mut is_supported = true;
    let (mut ordered, mut unordered) = (order.map(|order| order.iter()), due.iter());
    while let Some(column) = match &mut ordered {
        Some(columns) => columns
            .map(|&column| column as usize)
            .find(|&column| due.contains(column)),
        None => unordered.next(),
    } {
        // The compiler then knows that a column's words do not wrap round.
        let column = column as u32 as usize;
        if call.settled != Some(column) {
            is_supported &= support(call, column, Share::WHOLE)?;
        }
    }
    call.is_supported.set(is_supported);
    settle_fixed(call, first);
    Ok(())
}

/// Reports what the fixed columns gave, but for one that has been seen to.
#[inline(always)]
pub(super) fn settle_fixed<R: Rows + ?Sized>(call: &mut Call<R>, settled: Option<usize>) {
    if call.extension.is_some() {
        for column in call.survey.costly.without(call.survey.open) {
            if Some(column) != settled {
                pay_fixed(call, column, 0);
            }
        }
    }
}

/// A part of a cost, in 2^-16ths.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Share(u32);

impl Share {
    pub const WHOLE: Self = Self(1 << 16);

    #[inline(always)]
    pub fn new(parts: usize, of: usize) -> Self {
        Self((((parts << 16) / of) as u32).max(1))
    }

    /// Cuts a column's least costs down to this share. It rounds up, so that even the least of them makes itself known.
    #[inline(always)]
    pub fn cut<R: Rows + ?Sized>(self, call: &mut Call<R>, column: usize) {
        let words = call.rows.words(call.survey.table, column).len();
        for value in domain::values(&call.least.costly[..words]) {
            let cost = &mut call.least.costs[value as usize];
            *cost = ((*cost as u128 * u128::from(self.0) + 0xffff) >> 16) as Cost;
        }
    }
}

/// Removes a column's values that have no tuple, and projects a share of the least costs
/// of the others. Returns whether the whole of them leaves each a tuple of cost 0.
#[inline(always)]
pub(super) fn support<R: Rows + ?Sized>(
    call: &mut Call<R>,
    column: usize,
    share: Share,
) -> Result<bool> {
    let any = call
        .rows
        .least(call.survey, column, Measure::Plain, call.least)?;
    if any && share != Share::WHOLE {
        share.cut(call, column);
    }
    pay(
        call,
        column,
        Found {
            any,
            has_had: false,
        },
    )
}

/// What is known of a column's least costs.
pub(super) struct Found {
    /// Whether one is above 0.
    pub any: bool,
    /// Whether the column has already had those that were set aside.
    pub has_had: bool,
}

/// The rest of `support`, once the least costs are taken.
#[inline(always)]
pub(super) fn pay<R: Rows + ?Sized>(
    call: &mut Call<R>,
    column: usize,
    Found { any, has_had }: Found,
) -> Result<bool> {
    let given = call.given(column);
    if !any && !has_had && given.is_none() {
        return Ok(true);
    }
    let words = call.rows.words(call.survey.table, column);
    let (rowless, costly) = call.least.sets(words.len());
    let has_cost = costly.iter().any(|&word| word != 0);
    let takes_cost = call.survey.takes_cost(column);
    let domain = &mut call.survey.domains[words];
    domain
        .iter_mut()
        .zip(rowless)
        .for_each(|(word, gone)| *word &= !gone);
    if takes_cost {
        // The host is told what each value gets, less what it gave.
        for value in domain::values(if given.is_some() || has_had {
            domain
        } else {
            costly
        }) {
            let gave = given.map_or(0, |unary| unary[value as usize]);
            let had = if has_had {
                call.least.cost_set_aside(value)
            } else {
                0
            };
            call.batch
                .transfer(column, value, had + call.least.cost(value) - gave);
        }
        if has_cost {
            call.rows
                .project(call.survey, column, costly, &call.least.costs)?;
        }
    }
    call.close_column(column);
    Ok(takes_cost || !has_cost)
}

/// Moves the cheapest tuple's cost to a fixed column or, with none, straight to `c0`.
#[inline(always)]
fn take_cheapest<R: Rows + ?Sized>(call: &mut Call<R>, column: Option<usize>) -> Result<()> {
    let cheapest = call.rows.cheapest(call.survey, Measure::Plain)?;
    if cheapest > 0 {
        call.rows.levy(call.survey, cheapest)?;
    }
    match column {
        Some(column) => pay_fixed(call, column, cheapest),
        None => call.batch.gain += cheapest,
    }
    Ok(())
}

#[inline(always)]
fn pay_fixed<R: Rows + ?Sized>(call: &mut Call<R>, column: usize, amount: Cost) {
    let given = call.given(column);
    if amount > 0 || given.is_some() {
        let value = domain::first(call.survey.domain(column));
        let gave = given.map_or(0, |unary| unary[value as usize]);
        call.batch.transfer(column, value, amount - gave);
        call.close_column(column);
    }
}

#[inline(always)]
pub(super) fn first_taking_cost<R: ?Sized>(call: &Call<R>, order: Option<&[u32]>) -> Option<usize> {
    for place in 0..call.survey.arity() {
        let column = order.map_or(place, |order| order[place] as usize);
        if call.survey.takes_cost(column) {
            return Some(column);
        }
    }
    None
}

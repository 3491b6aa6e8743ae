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
pub(super) fn support_all<R: Rows + ?Sized>(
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
    let mut is_supported = true;
    let (mut ordered, mut open) = (order.map(|order| order.iter()), call.survey.open.iter());
    while let Some(column) = match &mut ordered {
        Some(columns) => columns
            .map(|&column| column as usize)
            .find(|&column| call.survey.is_open(column)),
        None => open.next(),
    } {
        if call.settled != Some(column) {
            is_supported &= support(call, column)?;
        }
    }
    call.is_supported.set(is_supported);
    if call.extension.is_some() {
        for column in call.survey.costly.without(call.survey.open) {
            if Some(column) != first {
                pay_fixed(call, column, 0);
            }
        }
    }
    Ok(())
}

/// Removes a column's values that have no tuple, and projects the least costs
/// of the others. Returns whether all then have a tuple of cost 0.
#[inline(always)]
fn support<R: Rows + ?Sized>(call: &mut Call<R>, column: usize) -> Result<bool> {
    let given = call.given(column);
    if !call
        .rows
        .least(call.survey, column, Measure::Plain, call.least)?
        && given.is_none()
    {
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
        for value in domain::values(if given.is_some() { domain } else { costly }) {
            let gave = given.map_or(0, |unary| unary[value as usize]);
            call.batch
                .transfer(column, value, call.least.cost(value) - gave);
        }
        if has_cost {
            call.rows
                .project(call.survey, column, costly, &call.least.costs)?;
        }
    }
    call.batch.close_column(column);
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
        call.batch.close_column(column);
    }
}

#[inline(always)]
pub(super) fn first_taking_cost<R: ?Sized>(call: &Call<R>, order: Option<&[u32]>) -> Option<usize> {
    let places = 0..call.survey.table.arity();
    places
        .map(|place| order.map_or(place, |order| order[place] as usize))
        .find(|&column| call.survey.takes_cost(column))
}

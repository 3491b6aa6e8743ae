//! The questions and transfers from which a caller builds a consistency of its own.

use super::Call;
use crate::cost::{Cost, FORBIDDEN};
use crate::domain;
use crate::error::Result;
use crate::propagator::rows::{Measure, Rows};
use crate::table::Value;

/// A call whose tuples have been filtered.
pub(in crate::propagator) type Filtered<'a, 's, 'r> = Call<'a, 's, dyn Rows + 'r>;

/// Writes the least cost of each value of a column, or `FORBIDDEN` if it is gone or has no tuple.
/// With unary costs that the call does not test, any cost from the gap upwards may read so too.
pub(in crate::propagator) fn least_costs(
    call: &mut Filtered,
    column: usize,
    measure: Measure,
    costs: &mut [Cost],
) -> Result<()> {
    find_least(call, column, measure)?;
    costs.fill(FORBIDDEN);
    for value in domain::values(call.survey.domain(column)) {
        costs[value as usize] = call.least.cost_or_forbidden(value);
    }
    Ok(())
}

/// One value's least plain cost.
pub(in crate::propagator) fn least_cost(
    call: &mut Filtered,
    column: usize,
    value: Value,
) -> Result<Cost> {
    find_least(call, column, Measure::Plain)?;
    Ok(found_cost(call, column, value))
}

/// The first value whose amount is above its least plain cost, with the amount and that cost.
pub(in crate::propagator) fn first_excess(
    call: &mut Filtered,
    column: usize,
    amounts: impl Iterator<Item = (Value, Cost)>,
) -> Result<Option<(Value, Cost, Cost)>> {
    find_least(call, column, Measure::Plain)?;
    let mut priced =
        amounts.map(|(value, amount)| (value, amount, found_cost(call, column, value)));
    Ok(priced.find(|&(_, amount, least)| amount > least))
}

fn found_cost(call: &Filtered, column: usize, value: Value) -> Cost {
    match domain::contains(call.survey.domain(column), value) {
        true => call.least.cost_or_forbidden(value),
        false => FORBIDDEN,
    }
}

/// Like `Rows::least`, for a fixed column too.
fn find_least(call: &mut Filtered, column: usize, measure: Measure) -> Result<()> {
    if call.survey.is_open(column) {
        return call
            .rows
            .least(call.survey, column, measure, call.least)
            .map(drop);
    }
    let (cheapest, domain) = (
        call.rows.cheapest(call.survey, measure)?,
        call.survey.domain(column),
    );
    call.least.clear(domain.len());
    call.least.note(domain::first(domain), cheapest);
    Ok(())
}

/// Projects each positive amount of a column and extends each negative one, and reports just that.
/// No amount is more than is there.
pub(in crate::propagator) fn transfer(
    call: &mut Filtered,
    column: usize,
    amounts: impl Iterator<Item = (Value, Cost)> + Clone,
) -> Result<()> {
    let words = call.survey.domain(column).len();
    // Extensions come last, so that they drop no tuple which a projection would have kept below the gap.
    for sign in [1, -1] {
        call.least.clear(words);
        // No tuple holds a value that the host has yet to remove.
        let domain = call.survey.domain(column);
        let moved = amounts
            .clone()
            .filter(|&(value, amount)| amount.signum() == sign && domain::contains(domain, value));
        if moved
            .map(|(value, amount)| call.least.set_cost(value, sign * amount))
            .count()
            == 0
        {
            continue;
        }
        let (values, costs) = (call.least.sets(words).1, &call.least.costs);
        if sign > 0 {
            call.rows.project(call.survey, column, values, costs)?;
        } else {
            call.is_supported.set(false);
            call.rows.extend(call.survey, column, values, costs)?;
        }
    }
    amounts.for_each(|(value, amount)| call.batch.transfer(column, value, amount));
    Ok(())
}

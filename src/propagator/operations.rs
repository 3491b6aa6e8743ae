//! The single operations from which a host can build a consistency of its own.
//!
//! The queries move no cost and drop no tuple, so a host may ask them under a view that it only contemplates.

use std::iter::once;
use std::ops::Range;

use super::batch::Batch;
use super::handle::Propagator;
use super::rows::{Held, Measure};
use super::steps::single::{self, Filtered};
use super::survey::Sight;
use super::view::View;
use crate::cost::{self, Cost, FORBIDDEN};
use crate::domain;
use crate::error::{Result, check_index, check_length, fail};
use crate::table::{Value, check_tuple};

impl Propagator {
    /// Writes each value's least cost over the valid, allowed tuples: [`FORBIDDEN`] if it has none.
    ///
    /// With a finite default or wildcards this may be lower, though never higher: a tuple that is not
    /// a row counts while each of its values is in some allowed one. It is always what [`project`](Self::project) accepts.
    pub fn least_costs(
        &mut self,
        view: &impl View,
        column: usize,
        costs: &mut [Cost],
    ) -> Result<()> {
        self.write_least(view, column, Measure::Plain, costs)
    }

    /// Like [`least_costs`](Self::least_costs) for every column, one after the other, with one filtering of the rows.
    pub fn all_least_costs(&mut self, view: &impl View, costs: &mut [Cost]) -> Result<()> {
        check_length(
            costs.len(),
            self.table().value_count(),
            "the array of least costs",
        )?;
        self.ask_least(view, 0..self.table().arity(), Measure::Plain, costs)
    }

    /// Writes each value's least extended cost, the lower bound included: [`FORBIDDEN`] if it reaches the upper bound.
    pub fn least_extended_costs(
        &mut self,
        view: &impl View,
        column: usize,
        costs: &mut [Cost],
    ) -> Result<()> {
        self.write_least(view, column, Measure::WithUnary, costs)?;
        for cost in costs {
            *cost = cost::add(*cost, view.lower_bound());
        }
        Ok(())
    }

    /// Writes a valid tuple that holds a value and has its [least cost](Self::least_costs), and returns that cost.
    /// If there is none, returns [`FORBIDDEN`] and leaves `tuple` alone.
    pub fn support(
        &mut self,
        view: &impl View,
        column: usize,
        value: Value,
        tuple: &mut [Value],
    ) -> Result<Cost> {
        self.check_value(column, value)?;
        check_length(tuple.len(), self.table().arity(), "the tuple")?;
        let least = self.ask_filtered(view, |call| {
            let least = single::least_cost(call, column, value)?;
            if least != FORBIDDEN {
                let is_found = call
                    .rows
                    .find(call.survey, Held { column, value }, least, tuple)?;
                debug_assert!(is_found, "a least cost is some tuple's cost");
            }
            Ok(least)
        })?;
        Ok(least.unwrap_or(FORBIDDEN))
    }

    /// A tuple's cost in the table, less what has been moved out of it. A tuple that is
    /// in no solution may read as [`FORBIDDEN`]; none reads as negative.
    pub fn tuple_cost(&self, tuple: &[Value]) -> Result<Cost> {
        check_length(tuple.len(), self.table().arity(), "the tuple")?;
        check_tuple(tuple, self.table().domain_sizes())?;
        let value_at = |column: usize| tuple[column];
        Ok(self.state.price(self.table().cost_by(value_at), value_at))
    }

    /// A tuple's cost with its unary costs and the lower bound, saturating. [`FORBIDDEN`] if it is not valid.
    pub fn tuple_extended_cost(&mut self, view: &impl View, tuple: &[Value]) -> Result<Cost> {
        let mut total = cost::add(self.tuple_cost(tuple)?, view.lower_bound());
        self.check(view)?;
        for (column, &value) in tuple.iter().enumerate() {
            total = cost::add(total, unary_cost(view, column, value).unwrap_or(FORBIDDEN));
        }
        Ok(total)
    }

    /// Moves `amount` from the tuples that hold a value to its unary cost.
    /// Refused if that is above the value's [least cost](Self::least_costs).
    pub fn project(
        &mut self,
        view: &impl View,
        column: usize,
        value: Value,
        amount: Cost,
    ) -> Result<&Batch> {
        let unary = self.check_transfer(view, column, value, amount)?;
        cost::add_exactly(unary, amount, "the unary cost")?;
        self.move_amounts(view, column, once((value, amount)))
    }

    /// Moves `amount` from a value's unary cost to the tuples that hold it. Refused if it has less.
    pub fn extend(
        &mut self,
        view: &impl View,
        column: usize,
        value: Value,
        amount: Cost,
    ) -> Result<&Batch> {
        let unary = self.check_transfer(view, column, value, amount)?;
        check_can_give(unary, column, value, amount)?;
        self.move_amounts(view, column, once((value, -amount)))
    }

    /// Moves a signed amount for each value of a column: [projects](Self::project) it if positive, and
    /// [extends](Self::extend) it if negative. Those of removed values are ignored. If one is refused, nothing moves.
    pub fn transfer_column(
        &mut self,
        view: &impl View,
        column: usize,
        amounts: &[Cost],
    ) -> Result<&Batch> {
        self.check_giver(view, column, 0)?;
        check_length(
            amounts.len(),
            self.table().domain_sizes()[column] as usize,
            "the array of amounts",
        )?;
        let values = domain::values(view.domain(column));
        let amounts = values.map(|value| (value, amounts[value as usize]));
        for (value, amount) in amounts.clone() {
            let unary = unary_cost(view, column, value).unwrap_or(0);
            match amount {
                0.. => _ = cost::add_exactly(unary, amount, "the unary cost")?,
                _ if amount < -unary => {
                    return cannot_give(unary, column, value, amount.unsigned_abs());
                }
                _ => {}
            }
        }
        self.move_amounts(view, column, amounts)
    }

    /// Refuses a projection above its value's least cost, and otherwise moves all the amounts.
    fn move_amounts(
        &mut self,
        view: &impl View,
        column: usize,
        amounts: impl Iterator<Item = (Value, Cost)> + Clone,
    ) -> Result<&Batch> {
        if amounts.clone().any(|(_, amount)| amount > 0) {
            let excess = self.ask_filtered(view, |call| {
                single::first_excess(call, column, amounts.clone())
            })?;
            if let Some((value, amount, least)) = excess.flatten() {
                return fail!(
                    InvalidTransfer,
                    "projecting {amount} onto value {value} of column {column} would make a tuple of cost {least} negative"
                );
            }
        }
        let extends = amounts.clone().any(|(_, amount)| amount < 0);
        self.batch_of(view, extends, |call| {
            single::transfer(call, column, amounts.clone())
        })
    }

    /// Moves `amount` from the unary cost of every value of a column to the lower bound. Refused if one has less.
    pub fn unary_project(
        &mut self,
        view: &impl View,
        column: usize,
        amount: Cost,
    ) -> Result<&Batch> {
        self.check_giver(view, column, amount)?;
        for value in domain::values(view.domain(column)) {
            check_can_give(
                unary_cost(view, column, value).unwrap_or(0),
                column,
                value,
                amount,
            )?;
        }
        cost::add_exactly(view.lower_bound(), amount, "the lower bound")?;
        self.batch_of(view, false, |call| {
            call.batch.gain = amount;
            for value in domain::values(view.domain(column)) {
                call.batch.transfer(column, value, -amount);
            }
            Ok(())
        })
    }

    fn write_least(
        &mut self,
        view: &impl View,
        column: usize,
        measure: Measure,
        costs: &mut [Cost],
    ) -> Result<()> {
        self.check_value(column, 0)?;
        let size = self.table().domain_sizes()[column] as usize;
        check_length(costs.len(), size, "the array of least costs")?;
        self.ask_least(view, column..column + 1, measure, costs)
    }

    fn ask_least(
        &mut self,
        view: &impl View,
        columns: Range<usize>,
        measure: Measure,
        costs: &mut [Cost],
    ) -> Result<()> {
        self.ask(view, |state, work, glances| {
            let shown = Sight {
                view,
                glance: |column: usize| glances[column],
                tests_unary: true,
            };
            state
                .least_costs(work, shown, measure, columns, costs)
                .map(drop)
        })
    }

    /// Asks about plain costs, unless the view gives a conflict.
    fn ask_filtered<T>(
        &mut self,
        view: &impl View,
        question: impl FnMut(&mut Filtered) -> Result<T>,
    ) -> Result<Option<T>> {
        self.ask(view, |state, work, glances| {
            state.call(work, view, glances, false, question)
        })
    }

    fn check_value(&self, column: usize, value: Value) -> Result<()> {
        let sizes = self.table().domain_sizes();
        check_index(column, sizes.len(), "column")?;
        check_index(value as usize, sizes[column] as usize, "value")
    }

    fn check_giver(&mut self, view: &impl View, column: usize, amount: Cost) -> Result<()> {
        self.check_value(column, 0)?;
        cost::check(amount, "the amount")?;
        self.check(view)?;
        match view.unary_costs(column) {
            Some(_) => Ok(()),
            None => fail!(InvalidArgument, "column {column} has no unary costs"),
        }
    }

    /// Returns the value's unary cost.
    fn check_transfer(
        &mut self,
        view: &impl View,
        column: usize,
        value: Value,
        amount: Cost,
    ) -> Result<Cost> {
        self.check_value(column, value)?;
        self.check_giver(view, column, amount)?;
        match unary_cost(view, column, value) {
            Some(unary) => Ok(unary),
            None => fail!(
                OutOfRange,
                "value {value} is no longer in the domain of column {column}"
            ),
        }
    }
}

/// The unary cost of a value in a checked view, unless it is removed.
fn unary_cost(view: &impl View, column: usize, value: Value) -> Option<Cost> {
    let cost = || {
        view.unary_costs(column)
            .map_or(0, |costs| costs[value as usize])
    };
    domain::contains(view.domain(column), value).then(cost)
}

fn check_can_give(unary: Cost, column: usize, value: Value, amount: Cost) -> Result<()> {
    match unary < amount {
        true => cannot_give(unary, column, value, amount.unsigned_abs()),
        false => Ok(()),
    }
}

fn cannot_give<T>(unary: Cost, column: usize, value: Value, amount: u64) -> Result<T> {
    fail!(
        InvalidTransfer,
        "value {value} of column {column} cannot give {amount}: its unary cost is {unary}"
    )
}

//! The tuples that a table with a finite default does not list.
//!
//! They cannot be dropped one by one as rows are. Instead a value is *closed* once no
//! allowed unlisted tuple holds it, and only tuples of *open* values count from then
//! on. A projection onto an open value respects all those, so none ever costs less than 0.

use super::call::Call;
use super::context::{Measure, Priced};
use super::state::State;
use crate::cost::{self, Sum};
use crate::domain;
use crate::error::Result;
use crate::table::{Shape, Value};

impl State {
    fn open_words(&self, shape: &Shape) -> &[u64] {
        &self.open[shape.words()]
    }

    pub(super) fn is_open(&self, shape: &Shape, value: Value) -> bool {
        self.flags.any_open && domain::contains(self.open_words(shape), value)
    }
}

impl Call<'_> {
    /// Closes the values that no allowed unlisted tuple holds. One pass is enough,
    /// since all the values of an allowed tuple stay open.
    pub(super) fn close_values(&mut self) -> Result<()> {
        if !self.state.flags.any_open {
            return Ok(());
        }
        for word in 0..self.state.open.len() {
            let open = self.state.open[word] & self.state.domains[word];
            if open != self.state.open[word] {
                self.state.open.set(word, open)?;
            }
        }
        let measure = match self.work.snapshot.tests_unary {
            true => Measure::WithUnary,
            false => Measure::Plain,
        };
        let limit = Sum::from(self.work.snapshot.gap) - Sum::from(self.state.table.default_cost());
        self.work.weighed = None;
        let mut any_open = self.weigh(measure) && self.work.walk.lightest_weight() < limit;
        for column in 0..self.state.table.arity() {
            any_open = any_open && self.close_column(column, measure, limit)?;
        }
        self.state.flags.any_open = any_open;
        Ok(())
    }

    /// Returns whether the column keeps an open value.
    fn close_column(&mut self, column: usize, measure: Measure, limit: Sum) -> Result<bool> {
        let shape = self.state.table.shapes()[column];
        let mut any_open = false;
        for (word, first) in shape.words().zip((0..).step_by(64)) {
            let mut open = self.state.open[word];
            for bit in domain::bits(self.state.open[word]) {
                let weight = self.weight(column, &shape, first + bit, measure);
                if self
                    .work
                    .walk
                    .least(&self.state.table, column, first + bit, weight, limit)?
                    .is_none()
                {
                    open &= !(1 << bit);
                }
            }
            if open != self.state.open[word] {
                self.state.open.set(word, open)?;
                self.work.weighed = None;
            }
            any_open |= open != 0;
        }
        Ok(any_open)
    }

    /// Lowers the least costs in `found` to those of unlisted tuples, and drops the values that reach 0.
    pub(super) fn lower_by_unlisted(&mut self, column: usize, measure: Measure) -> Result<()> {
        if !self.state.flags.any_open || self.work.found.is_empty() {
            return Ok(());
        }
        self.weigh(measure);
        let shape = self.state.table.shapes()[column];
        let default = Sum::from(self.state.table.default_cost());
        for index in 0..self.work.found.len() {
            let (value, listed) = self.work.found[index];
            if self.state.is_open(&shape, value) {
                let (weight, limit) = (
                    self.weight(column, &shape, value, measure),
                    Sum::from(listed) - default,
                );
                if let Some(least) =
                    self.work
                        .walk
                        .least(&self.state.table, column, value, weight, limit)?
                {
                    self.work.found[index].1 = cost::from_sum(default + least);
                }
            }
        }
        self.work.found.retain(|&(_, least): &Priced| least > 0);
        Ok(())
    }

    /// Writes the cheapest unlisted tuple that holds a value. Returns whether there is one.
    pub(super) fn find_unlisted(
        &mut self,
        column: usize,
        value: Value,
        tuple: &mut [Value],
    ) -> Result<bool> {
        if !self
            .state
            .is_open(&self.state.table.shapes()[column], value)
        {
            return Ok(false);
        }
        self.weigh(Measure::Plain);
        self.work.walk.find(&self.state.table, column, value, tuple)
    }

    /// Keeps the walk's weights true after a column's deltas have changed.
    pub(super) fn reweigh(&mut self, column: usize) {
        match self.work.weighed {
            Some(Measure::Plain) => _ = self.weigh_column(column, Measure::Plain),
            _ => self.work.weighed = None,
        }
    }

    /// Gives the walk the open values, weighed for this measure. Returns whether each column has one.
    fn weigh(&mut self, measure: Measure) -> bool {
        if self.work.weighed == Some(measure) {
            return true;
        }
        self.work.walk.clear(&self.state.table);
        let is_whole =
            (0..self.state.table.arity()).all(|column| self.weigh_column(column, measure));
        self.work.weighed = is_whole.then_some(measure);
        is_whole
    }

    fn weigh_column(&mut self, column: usize, measure: Measure) -> bool {
        let (state, work) = (&*self.state, &mut *self.work);
        let shape = &state.table.shapes()[column];
        let unary = work
            .snapshot
            .unary(column, shape)
            .filter(|_| measure == Measure::WithUnary);
        let deltas = &state.deltas[shape.values()];
        let weights = domain::values(state.open_words(shape))
            .map(|value| (value, weight(unary, deltas, value)));
        work.walk.weigh(&state.table, column, weights)
    }

    #[inline]
    fn weight(&self, column: usize, shape: &Shape, value: Value, measure: Measure) -> Sum {
        let unary = self
            .work
            .snapshot
            .unary(column, shape)
            .filter(|_| measure == Measure::WithUnary);
        weight(unary, &self.state.deltas[shape.values()], value)
    }
}

/// What a value adds to the default cost of a tuple.
#[inline]
fn weight(unary: Option<&[cost::Cost]>, deltas: &[Sum], value: Value) -> Sum {
    unary.map_or(0, |unary| Sum::from(unary[value as usize])) - deltas[value as usize]
}

//! WSTR, and the stronger steps that extend unary costs into the table before it.
//!
//! Step 1, which drops rows, has been done when a [`Call`] exists. Each step here
//! ends the call, and leaves its changes in the batch.

use super::call::Call;
use super::context::Measure;
use super::snapshot::{Bounds, Scope};
use super::state::{State, Workspace};
use crate::cost::{Cost, FORBIDDEN, Sum};
use crate::domain;
use crate::error::Result;

impl State {
    /// A whole call that enforces supports, and first moves the cheapest extended cost to `c0` if `raises_bound`.
    #[inline]
    pub(crate) fn revise(
        &mut self,
        work: &mut Workspace,
        bounds: Bounds,
        raises_bound: bool,
        scope: &impl Scope,
    ) -> Result<()> {
        #[cfg(target_arch = "x86_64")]
        if self.try_fused(work, bounds, raises_bound, scope)? {
            return Ok(());
        }
        self.revise_in_steps(work, bounds, raises_bound, scope)
    }

    #[inline(never)]
    fn revise_in_steps(
        &mut self,
        work: &mut Workspace,
        bounds: Bounds,
        raises_bound: bool,
        scope: &impl Scope,
    ) -> Result<()> {
        match self.call(work, bounds, |column| scope.show(column))? {
            Some(mut call) if raises_bound => call.enforce_cheapest(),
            Some(mut call) => call.enforce_supports(),
            None => Ok(()),
        }
    }
}

impl Call<'_> {
    /// Gives every value a tuple of cost 0, projecting in column order.
    #[inline]
    pub(super) fn enforce_supports(&mut self) -> Result<()> {
        let arity = self.state.table.arity();
        if self.state.flags.supported {
            return Ok(());
        }
        if self.first_taking_cost().is_none() {
            self.pay_cheapest()?;
        }
        self.support_all(0..arity)
    }

    /// Gives every value a tuple whose cost, with the unary costs of the columns after
    /// its own in `order`, is 0. `order` holds each column once.
    ///
    /// With all unary costs but the first column's in the table, one round of projections
    /// does it: a tuple that ends at cost 0 has passed nothing on to later columns.
    pub(crate) fn enforce_full_supports(&mut self, order: &[u32]) -> Result<()> {
        let order = order.iter().map(|&column| column as usize);
        let Some(first) = order.clone().find(|&column| self.takes_cost(column)) else {
            return self.enforce_supports();
        };
        if self.extend_all_but(first)? && !self.state.flags.supported {
            self.support_all(order)?;
        }
        Ok(())
    }

    /// Like `enforce_supports`, but first moves the cheapest extended cost of a tuple to `c0`.
    /// The call must test unary costs, so that this is below the gap.
    pub(super) fn enforce_cheapest(&mut self) -> Result<()> {
        let Some(first) = self.first_taking_cost() else {
            return self.enforce_supports();
        };
        let cheapest = self.cheapest(first, Measure::WithUnary)?;
        if cheapest == 0 {
            return self.enforce_supports();
        }
        // The first column keeps its unary costs, and gives the gain out of what it then has.
        self.work.batch.gain = cheapest;
        if self.extend_all_but(first)? {
            self.support(first, cheapest)?;
            self.support_all((0..self.state.table.arity()).filter(|&column| column != first))?;
        }
        Ok(())
    }

    /// Steps 2 and 3. Least costs are taken anew for each column, or one row would pay twice.
    #[inline]
    fn support_all(&mut self, order: impl Iterator<Item = usize>) -> Result<()> {
        let mut all_supported = true;
        for column in order {
            if self.settled != Some(column) {
                all_supported &= self.support(column, 0)?;
            }
        }
        self.state.flags.supported = all_supported && !self.state.flags.any_open;
        Ok(())
    }

    /// Removes a column's values that have no tuple, and projects the least costs of the
    /// others. Each unary cost also gives up `levy`. Returns whether all then have a tuple of cost 0.
    #[inline]
    fn support(&mut self, column: usize, levy: Cost) -> Result<bool> {
        let is_extended = self.work.snapshot.columns[column].extended;
        if self.unsupported(column, Measure::Plain)?.is_empty() && !is_extended && levy == 0 {
            return Ok(true);
        }
        if is_extended && !self.state.deltas.is_empty() {
            self.take_back_from_tupleless(column)?;
        }
        self.remove_tupleless(column)?;
        if !self.takes_cost(column) {
            self.work.batch.close_column(column);
            return Ok(self.work.found.is_empty());
        }
        if is_extended || levy > 0 {
            self.report_net(column, levy);
        } else {
            for &(value, least) in &self.work.found {
                self.work.batch.transfer(column, value, least);
            }
        }
        self.work.batch.close_column(column);
        if !self.work.found.is_empty() {
            self.project_found(column)?;
        }
        Ok(true)
    }

    /// The host is told of no transfer for a value that goes, so its extension must leave no trace.
    fn take_back_from_tupleless(&mut self, column: usize) -> Result<()> {
        let (work, deltas, shape) = (
            &*self.work,
            &mut self.state.deltas,
            &self.state.table.shapes()[column],
        );
        for &(value, _) in work.found.iter().filter(|priced| priced.1 == FORBIDDEN) {
            let cell = (shape.first_value + value) as usize;
            deltas.set(
                cell,
                deltas[cell] + Sum::from(work.snapshot.shown_cost(column, shape, value)),
            )?;
        }
        Ok(())
    }

    /// Takes the values with no tuple out of `found` and of the domain.
    #[inline]
    fn remove_tupleless(&mut self, column: usize) -> Result<()> {
        let (work, domains) = (&mut *self.work, &mut self.state.domains);
        let first_word = self.state.table.shapes()[column].first_word as usize;
        let (mut kept, mut word, mut removed) = (0, 0, 0);
        for index in 0..work.found.len() {
            let (value, least) = work.found[index];
            if least != FORBIDDEN {
                work.found[kept] = (value, least);
                kept += 1;
                continue;
            }
            let (next_word, bit) = domain::locate(value);
            if first_word + next_word != word && removed != 0 {
                domains.set(word, domains[word] & !std::mem::take(&mut removed))?;
            }
            (word, removed) = (first_word + next_word, removed | bit);
        }
        work.found.truncate(kept);
        if removed != 0 {
            domains.set(word, domains[word] & !removed)?;
        }
        Ok(())
    }

    /// Reports, per value, what it gets back less what it gave.
    fn report_net(&mut self, column: usize, levy: Cost) {
        let (work, shape) = (&mut *self.work, &self.state.table.shapes()[column]);
        let is_extended = work.snapshot.columns[column].extended;
        let mut projected = work.found.iter().peekable();
        for value in domain::values(self.state.domain(column)) {
            let received = projected
                .next_if(|priced| priced.0 == value)
                .map_or(0, |priced| priced.1);
            let given = if is_extended {
                work.snapshot.shown_cost(column, shape, value)
            } else {
                levy
            };
            work.batch.transfer(column, value, received - given);
        }
    }

    /// Moves the unary costs of all other columns into the table. Returns false on a conflict.
    fn extend_all_but(&mut self, kept: usize) -> Result<bool> {
        let mut any_extended = false;
        for column in (0..self.state.table.arity()).filter(|&column| column != kept) {
            let (work, shape) = (&mut *self.work, &self.state.table.shapes()[column]);
            let Some(unary) = work.snapshot.unary(column, shape) else {
                continue;
            };
            let values = domain::values(self.state.domain(column));
            work.found.clear();
            work.found.extend(
                values
                    .map(|value| (value, unary[value as usize]))
                    .filter(|priced| priced.1 > 0),
            );
            if !work.found.is_empty() {
                work.snapshot.columns[column].extended = true;
                any_extended = true;
                self.extend_found(column)?;
            }
        }
        // Extended costs are as they were; only a test of plain costs can now exclude more.
        if any_extended && !self.work.snapshot.tests_unary {
            self.close_values()?;
        }
        if !self.has_tuples() {
            self.fail();
        }
        Ok(self.has_tuples())
    }

    /// With no column to take it, moves the cheapest tuple's cost straight to `c0`.
    #[cold]
    fn pay_cheapest(&mut self) -> Result<()> {
        if self.state.table.arity() == 0 {
            self.work.batch.gain = self.state.tuple_cost(&[]);
            return Ok(());
        }
        let cheapest = self.cheapest(0, Measure::Plain)?;
        if cheapest > 0 {
            self.work
                .found
                .iter_mut()
                .for_each(|priced| priced.1 = cheapest);
            self.work.batch.gain = cheapest;
            self.project_found(0)?;
        }
        Ok(())
    }

    /// The least cost of all tuples, found through the values of one column.
    fn cheapest(&mut self, column: usize, measure: Measure) -> Result<Cost> {
        let words = self.state.domain(column);
        let size: usize = words.iter().map(|word| word.count_ones() as usize).sum();
        let found = self.unsupported(column, measure)?;
        let least = found.iter().map(|priced| priced.1).min();
        Ok(least.filter(|_| found.len() == size).unwrap_or(0))
    }

    #[inline]
    fn takes_cost(&self, column: usize) -> bool {
        self.work.snapshot.columns[column].takes_cost
    }

    #[inline]
    fn first_taking_cost(&self) -> Option<usize> {
        (0..self.state.table.arity()).find(|&column| self.takes_cost(column))
    }
}

//! What a search reads from a network to choose its next step, and the effort that it may set.

use std::ops::Range;

use super::handle::{Decision, Floors, Network};
use super::method::Effort;
use crate::cost::{Cost, Sum};
use crate::domain;
use crate::error::Result;
use crate::problem::Variable;
use crate::table::Value;

impl Network {
    /// A variable's unary costs with their fractions, and how many of their units make one of the user's.
    pub(crate) fn fine_costs(&self, variable: Variable) -> Result<(&[Cost], Cost)> {
        let prices = self.store.variables.prices(self.check_variable(variable)?);
        Ok((prices, self.store.scalars.scale))
    }

    /// The values of a variable, each with what it adds to the bound, just after a propagation.
    pub(crate) fn priced_values(&self, variable: usize) -> impl Iterator<Item = (Value, Sum)> {
        let prices = self.store.variables.prices(variable);
        let values = domain::values(self.store.variables.domain(variable));
        values.map(|value| (value, prices[value as usize].into()))
    }

    /// The words of all domains, one variable after the other.
    pub(crate) fn domain_words(&self) -> &[u64] {
        self.store.variables.words()
    }

    /// Where a variable's domain lies among those.
    pub(crate) fn word_range(&self, variable: usize) -> Range<usize> {
        self.store.variables.word_range(variable)
    }

    /// The variable that has one of those words.
    pub(crate) fn owner_of_word(&self, word: usize) -> usize {
        self.store.variables.owner_of(word as u32).0 as usize
    }

    /// Whether a host has made this decision, and not taken it back.
    pub(crate) fn has_decided(&self, decision: Decision) -> bool {
        let cells = self.store.variables.cells(decision.variable as usize);
        self.store.decided[cells][decision.value as usize] >> u8::from(decision.is_assignment) & 1
            == 1
    }

    /// The geometric mean of the tables' dearest costs.
    pub(crate) fn typical_cost(&self) -> f64 {
        self.structure.magnitude.typical()
    }

    /// No solution costs more.
    pub(crate) fn largest_cost(&self) -> Cost {
        self.structure.magnitude.largest(self.problem())
    }

    /// Changes the floors, which a checkpoint saves.
    pub(crate) fn floors_mut(&mut self) -> &mut Floors {
        self.checkpoints.touch();
        &mut self.floors
    }

    /// Counts work that was done on its behalf.
    pub(crate) fn add_work(&mut self, work: u64) {
        self.work += work;
    }

    /// The constraints on a variable.
    pub(crate) fn constraints_on(&self, variable: usize) -> &[u32] {
        &self.structure.links[variable].all
    }

    /// Those of them that are not drowsy.
    pub(crate) fn alert_constraints_on(&self, variable: usize) -> &[u32] {
        &self.structure.links[variable].alert
    }

    pub(crate) fn is_drowsy(&self, constraint: usize) -> bool {
        self.structure.profiles[constraint].is_drowsy
    }

    /// `k - c0`, in the units of `priced_values`.
    pub(crate) fn scaled_gap(&self) -> Cost {
        self.store.scalars.gap()
    }

    /// About the nanoseconds that propagation has taken. It is the same on every run and kernel.
    pub(crate) fn work(&self) -> u64 {
        self.work
    }

    /// The same for one step of diffusion in every table, from here.
    pub(crate) fn sweep_work(&self) -> u64 {
        let tables = &self.store.tables;
        let alert = (0..tables.count()).filter(|&table| !self.is_drowsy(table));
        alert.map(|table| tables.work_of(table, true)).sum()
    }

    /// Has the next propagation spend this on its bound, if the method diffuses.
    pub(crate) fn set_root_effort(&mut self, effort: Effort) {
        self.checkpoints.touch();
        self.consistency.set_effort(effort);
        self.store.scalars.is_fresh = true;
    }

    /// Counts, per value of a variable that is not fixed, a constraint's rows of cost 0. Returns whether it could.
    pub(crate) fn count_free_rows(
        &self,
        constraint: usize,
        variable: usize,
        counts: &mut [u32],
    ) -> bool {
        let (column, tables) = (
            self.structure.column_of(constraint, variable),
            &self.store.tables,
        );
        counts.fill(0);
        tables.is_built() && tables.state(constraint).count_free_rows(column, counts)
    }

    /// The variables of a constraint that are not fixed, or 0 if it has nothing left to give.
    pub(crate) fn open_variables(&self, constraint: usize) -> usize {
        self.store.tables.open[constraint] as usize
    }

    pub(crate) fn live_rows(&self, constraint: usize) -> usize {
        self.store.tables.live_rows(constraint)
    }
}

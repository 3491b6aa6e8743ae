//! The kinds of rows: what the steps ask of a table's tuples, and the ways of answering.
//!
//! `reference`, `packed` or, for a small table, `sliced` holds the listed rows. `starred` reads wildcards into them,
//! and `unlisted` adds the tuples of a finite default. Each of those two wraps any other kind.
//! `matrix` stands in for them all where a search has a small binary table.

mod least;
mod listed;
mod matrix;
mod packed;
mod reference;
pub(super) mod sliced;
mod starred;
mod tuples;
mod unlisted;
mod visitor;

use std::ops::Range;

use super::survey::{ColumnSet, Survey};
use crate::cost::Cost;
use crate::error::Result;
use crate::table::{Table, Value};
pub(super) use least::Least;
pub use listed::Kernel;
use listed::Listed;
pub(crate) use listed::Setup;
pub(crate) use matrix::MAX_MATRIX_GAP;
pub(super) use tuples::{Demand, Mark, Scratch, Tuples};
pub(super) use visitor::{Task, Visitor};

/// Which cost of a tuple is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Measure {
    /// Its current cost in the table.
    Plain,
    /// That and the unary costs of its values. It may be asked for only until cost moves.
    WithUnary,
}

/// A value that a tuple must hold.
#[derive(Clone, Copy)]
pub(super) struct Held {
    pub column: usize,
    pub value: Value,
}

/// What a kernel may rely on, and must be ready for, in one call.
#[derive(Clone, Copy)]
pub(super) struct Intent {
    /// Whether unary costs may be added to the rows.
    pub extends: bool,
    /// Whether every value is known to have a row of cost 0.
    pub is_supported: bool,
}

/// A table's tuples during one call, which starts with `filter`.
///
/// A tuple *counts* until it is found invalid or not allowed; only a restore brings it back.
/// Its current cost is then at least 0.
pub(super) trait Rows {
    /// Drops the tuples that are not valid or not allowed. Returns false if none of them cost 0.
    fn filter(&mut self, survey: &Survey) -> Result<bool>;

    /// Whether no tuple counts.
    fn is_empty(&self) -> bool;

    /// Finds the least cost of each value of an open column. Returns whether one is not 0.
    /// With unary costs, one from the gap upwards may be given as rowless.
    fn least(
        &mut self,
        survey: &Survey,
        column: usize,
        measure: Measure,
        least: &mut Least,
    ) -> Result<bool>;

    /// The open columns, less any in which each value is known to have a tuple of cost 0.
    #[inline(always)]
    fn doubtful<'s>(&self, survey: &Survey<'s>) -> ColumnSet<'s> {
        survey.open
    }

    /// The least cost of all tuples, as `least` would give it.
    fn cheapest(&mut self, survey: &Survey, measure: Measure) -> Result<Cost>;

    /// Takes from the tuples of each of `values` its entry of `amounts`, which is not above its least cost.
    fn project(
        &mut self,
        survey: &Survey,
        column: usize,
        values: &[u64],
        amounts: &[Cost],
    ) -> Result<()>;

    /// The reverse, for no more than the unary costs. Drops the tuples whose cost reaches the gap.
    fn extend(
        &mut self,
        survey: &Survey,
        column: usize,
        values: &[u64],
        amounts: &[Cost],
    ) -> Result<()>;

    /// Takes from every tuple an amount that is not above the cheapest one's cost.
    fn levy(&mut self, survey: &Survey, amount: Cost) -> Result<()>;

    /// Extends all the unary costs of every column but `kept`, and then takes a `levy`.
    fn absorb(&mut self, survey: &Survey, kept: Option<usize>, levy: Cost) -> Result<()> {
        for column in survey.costly.iter().filter(|&column| Some(column) != kept) {
            if let Some(unary) = survey.unary(column) {
                self.extend(survey, column, survey.domain(column), unary)?;
            }
        }
        self.levy(survey, levy)
    }

    /// Writes a tuple that holds a value and has its least cost, `cost`. Returns whether there is one.
    fn find(
        &mut self,
        survey: &Survey,
        held: Held,
        cost: Cost,
        tuple: &mut [Value],
    ) -> Result<bool>;

    /// A column's place among the domain words. A kind that knows it to be one word lets the compiler drop the loops.
    #[inline(always)]
    fn words(&self, table: &Table, column: usize) -> Range<usize> {
        table.shapes()[column].words()
    }
}

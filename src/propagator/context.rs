//! What every kernel is given, and what it answers.

use super::snapshot::Snapshot;
use crate::cost::{Cost, Sum};
use crate::table::{Table, Value};

/// Which cost of a tuple is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Measure {
    /// Its current cost in the table.
    Plain,
    /// That and the unary costs of its values.
    WithUnary,
}

/// What filtering did to the rows of cost 0.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Lost {
    Nothing,
    /// Only rows that hold a removed value of this column.
    Through(usize),
    Unknown,
}

/// A cost for a value.
pub(crate) type Priced = (Value, Cost);

/// All that a kernel reads besides its own rows.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub table: &'a Table,
    pub snapshot: &'a Snapshot,
    /// The current domains, as words.
    pub domains: &'a [u64],
    pub deltas: &'a [Sum],
}

impl<'a> Context<'a> {
    #[inline]
    pub fn domain(&self, column: usize) -> &'a [u64] {
        &self.domains[self.table.shapes()[column].words()]
    }

    #[inline]
    pub fn unary(&self, column: usize) -> Option<&'a [Cost]> {
        self.snapshot.unary(column, &self.table.shapes()[column])
    }
}

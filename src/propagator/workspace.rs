//! Memory that calls use, and leave nothing in but their batch. Many states may share it.

use super::batch::Batch;
use super::rows::{self, Least};
use super::survey;
use crate::table::Table;

#[derive(Default)]
pub(crate) struct Workspace {
    pub(crate) batch: Batch,
    pub(super) survey: survey::Scratch,
    pub(super) least: Least,
    pub(super) rows: rows::Scratch,
    /// Room for a state's domains as words.
    pub(super) known: Vec<u64>,
}

impl Workspace {
    /// The values that the last call, on this table, left in a column that it changed.
    #[inline(always)]
    pub(crate) fn domain(&self, table: &Table, column: usize) -> &[u64] {
        &self.survey.domains[table.shapes()[column].words()]
    }
}

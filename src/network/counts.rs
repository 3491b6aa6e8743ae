//! What PFC-MRDAC keeps: each table's least costs, and the variable on which it is counted.

use std::iter::repeat_n;

use crate::cost::{Cost, Sum};
use crate::error::Result;
use crate::memory::{self, Grow};
use crate::table::Table;
use crate::trail::Trailed;

pub(super) struct Counts {
    /// Per table, column and value: the least cost of a valid tuple.
    pub least: Trailed<Cost>,
    /// Per table: its start in `least`.
    pub starts: Vec<usize>,
    /// Per table: the column on which it is counted. Any is sound, so this needs no undo.
    pub owners: Vec<u32>,
    /// Per variable and value: its unary cost and the least costs counted on it.
    pub totals: Vec<Sum>,
    /// The least costs of one table, as they are found.
    pub found: Vec<Cost>,
}

impl Counts {
    pub fn new() -> Self {
        Self {
            least: Trailed::new(Vec::new()),
            starts: Vec::new(),
            owners: Vec::new(),
            totals: Vec::new(),
            found: Vec::new(),
        }
    }

    pub fn add(&mut self, table: &Table) -> Result<()> {
        self.starts.try_push(self.least.len())?;
        self.owners.try_push(0)?;
        self.least.append(repeat_n(0, table.value_count()))
    }

    /// What each value of a variable adds to the bound, as of the last propagation.
    pub fn totals(&self, cells: std::ops::Range<usize>) -> &[Sum] {
        &self.totals[cells]
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self {
            least: self.least.try_clone()?,
            starts: memory::copied(&self.starts)?,
            owners: memory::copied(&self.owners)?,
            ..Self::new()
        })
    }
}

//! The rows that have a wildcard, indexed by their other cells.

use super::tuples::Value;
use crate::cost::Cost;
use crate::error::Result;
use crate::memory::Grow;

pub(crate) struct Wildcards {
    /// The rows that have a wildcard, cheapest first: each one's cost and place in `cells`.
    rows: Vec<(Cost, std::ops::Range<usize>)>,
    cells: Vec<(u32, Value)>,
    /// The first of `rows` that is dearer than the default.
    first_dear: usize,
}

impl Wildcards {
    /// `code_at(row, column)` gives a cell, and for a wildcard a value past the domain.
    pub(super) fn new(
        sizes: &[u32],
        costs: &[Cost],
        default: Cost,
        code_at: impl Fn(usize, usize) -> Value,
    ) -> Result<Self> {
        let (mut rows, mut cells) = (Vec::new(), Vec::new());
        for (row, &cost) in costs.iter().enumerate() {
            let start = cells.len();
            for (column, &size) in sizes.iter().enumerate() {
                let value = code_at(row, column);
                if value < size {
                    cells.try_push((column as u32, value))?;
                }
            }
            if cells.len() - start < sizes.len() {
                rows.try_push((cost, start..cells.len()))?;
            } else {
                cells.truncate(start);
            }
        }
        rows.sort_unstable_by_key(|(cost, cells)| (*cost, cells.start));
        Ok(Self {
            first_dear: rows.partition_point(|row| row.0 <= default),
            rows,
            cells,
        })
    }

    /// The least cost of the rows with a wildcard that match a tuple.
    pub(super) fn least(&self, value_at: impl Fn(usize) -> Value) -> Option<Cost> {
        let agrees = |&(column, value): &(u32, Value)| value_at(column as usize) == value;
        let mut rows = self.rows.iter();
        rows.find(|row| self.cells[row.1.clone()].iter().all(agrees))
            .map(|row| row.0)
    }

    /// How many rows with a wildcard are dearer than the default. The others are no
    /// exceptions to it: their tuples may count at both costs, since the least is right.
    pub fn dear_count(&self) -> usize {
        self.rows.len() - self.first_dear
    }

    /// The cells of one of those that are no wildcards, each a column and a value.
    #[inline]
    pub fn dear(&self, number: usize) -> &[(u32, Value)] {
        &self.cells[self.rows[self.first_dear + number].1.clone()]
    }
}

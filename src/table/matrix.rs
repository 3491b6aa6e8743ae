//! A binary table written out in full, once for each column.

use super::{Table, build_once, tuple_count};
use crate::cost::Cost;
use crate::error::Result;
use crate::memory;

/// A matrix has at most this many cells per row of its table, or else is this small.
const CELLS_PER_ROW: usize = 16;
const SMALL: usize = 1 << 9;

impl Table {
    /// Whether the table is binary, and its matrix keeps memory in proportion to the rows.
    pub(crate) fn suits_matrix(&self) -> bool {
        // Where the rest is forbidden, few rows are quicker to scan than a matrix.
        let per_row = if self.has_unlisted() {
            CELLS_PER_ROW
        } else {
            CELLS_PER_ROW / 4
        };
        let cells = tuple_count(self.domain_sizes().iter().copied());
        self.arity() == 2 && !self.has_wildcards() && cells <= SMALL.max(self.row_count() * per_row)
    }

    pub(crate) fn prepare_matrix(&self) -> Result<()> {
        let sizes = [0, 1].map(|column| self.domain_sizes()[column] as usize);
        build_once(&self.0.matrix, || {
            let mut matrices = memory::filled(self.default_cost(), 2 * sizes[0] * sizes[1])?;
            let (by_first, by_second) = matrices.split_at_mut(sizes[0] * sizes[1]);
            for (row, &cost) in self.row_costs().iter().enumerate() {
                let [first, second] = [0, 1].map(|column| self.column(column).get(row) as usize);
                by_first[first * sizes[1] + second] = cost;
                by_second[second * sizes[0] + first] = cost;
            }
            Ok(matrices)
        })
    }

    /// Every tuple's cost, with this column varying slowest.
    #[inline]
    pub(crate) fn matrix(&self, column: usize) -> &[Cost] {
        let both = self.0.matrix.get().map_or(&[][..], Vec::as_slice);
        &both[column * (both.len() / 2)..][..both.len() / 2]
    }
}

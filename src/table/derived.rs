//! The other forms of a table's rows, each built for the first propagator that needs it.

use std::sync::OnceLock;

use super::by_value::ByValue;
use super::lines::Lines;
use super::stored::{Exceptions, Table};
use super::tuples::{Value, tuple_count};
use crate::cost::Cost;
use crate::domain;
use crate::error::Result;
use crate::memory;

/// A matrix has at most this many cells per row of its table, or else is this small.
const CELLS_PER_ROW: usize = 16;
const SMALL: usize = 1 << 9;

/// A value's mask has one word, or else this many: a vector.
pub(crate) const MAX_MASK_WORDS: usize = 4;
/// So many empty masks follow the others, so that the last ones can be read four at a time too.
const SPARE_MASKS: usize = 3;
/// Masks are read a value at a time, where a pass over packed rows finds all the values of a column at once.
const MAX_MASKED_SIZE: u32 = 16;

/// A call on wildcard rows takes several times as long as one on their tuples, up to about so many of those.
/// The second limit keeps memory in proportion to the rows.
const MAX_EXPANDED_TUPLES: usize = 1 << 12;
const EXPANDED_PER_ROW: usize = 64;

impl Table {
    /// Whether the rows and the domains are so few that each value may have a mask of its rows.
    pub(crate) fn suits_masks(&self) -> bool {
        self.row_count() <= 64 * MAX_MASK_WORDS && self.largest_size() <= MAX_MASKED_SIZE
    }

    pub(crate) fn mask_words(&self) -> usize {
        if self.row_count() <= 64 {
            1
        } else {
            MAX_MASK_WORDS
        }
    }

    /// Builds `masks`, for a table that suits them and has no wildcards.
    pub(crate) fn prepare_masks(&self) -> Result<()> {
        build_once(&self.0.masks, || {
            let words = self.mask_words();
            let mut masks = memory::filled(0, (self.value_count() + SPARE_MASKS) * words)?;
            for (column, shape) in self.shapes().iter().enumerate() {
                let values = self.column(column);
                for row in 0..self.row_count() {
                    let cell = (shape.first_value + values.get(row)) as usize;
                    domain::insert(&mut masks[cell * words..], row as u32);
                }
            }
            Ok(masks)
        })
    }

    /// For each column and value, the set of the rows that hold it.
    #[inline]
    pub(crate) fn masks(&self) -> &[u64] {
        self.0.masks.get().map_or(&[], Vec::as_slice)
    }

    /// The same costs with no wildcard, if every tuple that counts is matched by a row and they are few. Otherwise this table.
    pub(crate) fn expanded_if_small(&self) -> Result<&Self> {
        let most = MAX_EXPANDED_TUPLES.min(self.row_count().saturating_mul(EXPANDED_PER_ROW));
        let is_small = || tuple_count(self.domain_sizes().iter().copied()) <= most;
        if self.has_wildcards() && !self.has_unlisted() && is_small() {
            build_once(&self.0.expanded, || self.written_out())?;
        }
        Ok(self.0.expanded.get().unwrap_or(self))
    }

    /// Builds `cells`, which only the reference kernel reads.
    pub(crate) fn prepare_cells(&self) -> Result<()> {
        build_once(&self.0.cells, || {
            let mut cells = memory::with_capacity(self.row_count() * self.arity())?;
            for row in 0..self.row_count() {
                let shapes = self.shapes().iter().enumerate();
                cells.extend(
                    shapes.map(|(column, shape)| shape.first_value + self.value(row, column)),
                );
            }
            Ok(cells)
        })
    }

    /// The rows one after the other, each value offset by its column's `first_value`.
    #[inline]
    pub(crate) fn cells(&self) -> &[u32] {
        self.0.cells.get().map_or(&[], Vec::as_slice)
    }

    /// Builds `by_value`, if the table has a column that is worth it.
    pub(crate) fn prepare_by_value(&self) -> Result<()> {
        if !ByValue::suits(self.domain_sizes(), self.row_count()) {
            return Ok(());
        }
        build_once(&self.0.by_value, || {
            ByValue::new(self.shapes(), self.block(), self.row_count())
        })
    }

    #[inline]
    pub(crate) fn by_value(&self) -> Option<&ByValue> {
        self.0.by_value.get()
    }

    /// Builds what `may_cross` reads.
    pub(crate) fn prepare_lines(&self, rows: Exceptions) -> Result<()> {
        let (plain, steps) = (self.coded(), self.key_steps());
        build_once(&self.0.lines[rows as usize], || {
            let rows = (0..plain.row_count()).filter(|&row| self.is_among(rows, row));
            let mut lines = Lines::new(rows.clone().count().saturating_mul(plain.arity()))?;
            for row in rows {
                let value_at = |column| plain.column(column).get(row);
                let key = plain.0.index.key(value_at);
                for (column, step) in steps.iter().enumerate() {
                    let own = step.wrapping_mul(value_at(column).into());
                    lines.insert(key.wrapping_sub(own), column);
                }
            }
            Ok(lines)
        })
    }

    /// False if no tuple of the line through `tuple` along `column` is
    /// [listed](Self::lists). True seldom otherwise. `key` is the tuple's.
    #[inline(always)]
    pub(crate) fn may_cross(
        &self,
        rows: Exceptions,
        tuple: &[Value],
        key: u64,
        column: usize,
    ) -> bool {
        let Some(lines) = self.0.lines[rows as usize].get() else {
            return true;
        };
        let own = self.key_steps()[column].wrapping_mul(tuple[column].into());
        lines.may_hold(key.wrapping_sub(own), column)
    }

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

    /// Writes a binary table out in full, once for each column.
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

/// Fills a cell, unless it is full. Threads that race each build the same, and one result is kept.
fn build_once<T>(cell: &OnceLock<T>, build: impl FnOnce() -> Result<T>) -> Result<()> {
    if cell.get().is_none() {
        let built = build()?;
        cell.get_or_init(|| built);
    }
    Ok(())
}

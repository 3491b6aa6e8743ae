//! The rows that hold each value, for columns with so many values that each lies in few rows.

use super::columns::{Block, Shape, Values};
use super::tuples::Value;
use crate::error::Result;
use crate::memory;

/// A column is indexed from this many values on. Below that, vector scans are as quick.
const LEAST_VALUES: u32 = 65;
/// And from this many rows on.
const LEAST_ROWS: usize = 256;

pub(crate) struct ByValue(Vec<ColumnIndex>);

/// Empty for a column that is not indexed.
#[derive(Default)]
struct ColumnIndex {
    /// Per value, and once more: its start in `rows`.
    starts: Vec<u32>,
    rows: Vec<u32>,
}

impl ByValue {
    /// Whether some column is worth an index.
    pub(super) fn suits(sizes: &[u32], rows: usize) -> bool {
        rows >= LEAST_ROWS && sizes.iter().any(|&size| size >= LEAST_VALUES)
    }

    pub(super) fn new(shapes: &[Shape], block: Block<'_>, rows: usize) -> Result<Self> {
        let columns = shapes.iter().map(|shape| match shape.size {
            ..LEAST_VALUES => Ok(ColumnIndex::default()),
            size => ColumnIndex::new(block.column(shape), size as usize, rows),
        });
        memory::try_collect(columns).map(Self)
    }

    #[inline]
    pub fn has(&self, column: usize) -> bool {
        !self.0[column].starts.is_empty()
    }

    /// The rows that hold a value of an indexed column, in increasing order.
    #[inline]
    pub fn rows(&self, column: usize, value: Value) -> &[u32] {
        let ColumnIndex { starts, rows } = &self.0[column];
        &rows[starts[value as usize] as usize..starts[value as usize + 1] as usize]
    }
}

impl ColumnIndex {
    /// A counting sort of `count` rows.
    fn new(values: Values<'_>, size: usize, count: usize) -> Result<Self> {
        let (mut starts, mut rows) = (memory::filled(0u32, size + 1)?, memory::filled(0, count)?);
        (0..count).for_each(|row| starts[values.get(row) as usize] += 1);
        (0..size).for_each(|value| starts[value + 1] += starts[value]);
        for row in (0..count).rev() {
            let start = &mut starts[values.get(row) as usize];
            *start -= 1;
            rows[*start as usize] = row as u32;
        }
        Ok(Self { starts, rows })
    }
}

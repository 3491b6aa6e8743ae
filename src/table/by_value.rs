//! The rows that hold each value, for columns with so many values that each lies in few rows.

use super::{Table, Value, build_once};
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

impl Table {
    /// Builds `by_value`, if the table has a column that is worth it.
    pub(crate) fn prepare_by_value(&self) -> Result<()> {
        let sizes = self.domain_sizes();
        if self.row_count() < LEAST_ROWS || sizes.iter().all(|&size| size < LEAST_VALUES) {
            return Ok(());
        }
        build_once(&self.0.by_value, || {
            let columns = (0..self.arity()).map(|column| match sizes[column] {
                ..LEAST_VALUES => Ok(ColumnIndex::default()),
                size => self.index_column(column, size as usize),
            });
            Ok(ByValue(memory::try_collect(columns)?))
        })
    }

    #[inline]
    pub(crate) fn by_value(&self) -> Option<&ByValue> {
        self.0.by_value.get()
    }

    /// A counting sort.
    fn index_column(&self, column: usize, size: usize) -> Result<ColumnIndex> {
        let (values, count) = (self.column(column), self.row_count());
        let (mut starts, mut rows) = (memory::filled(0u32, size + 1)?, memory::filled(0, count)?);
        (0..count).for_each(|row| starts[values.get(row) as usize] += 1);
        (0..size).for_each(|value| starts[value + 1] += starts[value]);
        for row in (0..count).rev() {
            let start = &mut starts[values.get(row) as usize];
            *start -= 1;
            rows[*start as usize] = row as u32;
        }
        Ok(ColumnIndex { starts, rows })
    }
}

//! Immutable soft tables, shared between scopes and threads.

mod build;
mod columns;
mod index;

use std::fmt;
use std::sync::{Arc, OnceLock};

use crate::cost::{Cost, FORBIDDEN};
use crate::error::{Result, check_length, fail};
use crate::memory;
pub(crate) use columns::{Block, CHUNK, Columns, Shape, Values, padded};
use index::Index;

/// A value, numbered from 0 within its domain.
pub type Value = u32;

/// A cost for every tuple over some domains: listed rows, and a default for the rest.
///
/// Cloning is cheap and shares the rows. Memory follows the listed rows, not
/// the domains. A table that lists a good share of its tuples is written out in
/// full, so its rows may include tuples that cost the default.
#[derive(Clone)]
pub struct Table(Arc<Data>);

struct Data {
    sizes: Vec<u32>,
    shapes: Vec<Shape>,
    columns: Columns,
    narrow_columns: usize,
    cells: OnceLock<Vec<u32>>,
    costs: Vec<Cost>,
    default: Cost,
    listed: usize,
    has_unlisted: bool,
    dearest: Cost,
    least_positive: Cost,
    index: Index,
}

static_assertions::assert_impl_all!(Table: Send, Sync);

impl Table {
    /// The number of columns.
    #[inline]
    pub fn arity(&self) -> usize {
        self.0.sizes.len()
    }

    /// The domain size of each column.
    #[inline]
    pub fn domain_sizes(&self) -> &[u32] {
        &self.0.sizes
    }

    /// The cost of each tuple that is not a row. A dense table has [`FORBIDDEN`].
    pub fn default_cost(&self) -> Cost {
        self.0.default
    }

    /// The number of stored rows. They are distinct.
    #[inline]
    pub fn row_count(&self) -> usize {
        self.0.costs.len()
    }

    /// The number of distinct rows given when the table was built, less those
    /// that are forbidden under a forbidden default.
    pub fn listed_count(&self) -> usize {
        self.0.listed
    }

    /// Writes the values of a stored row to `tuple`, and returns its cost.
    pub fn row(&self, row: usize, tuple: &mut [Value]) -> Result<Cost> {
        crate::error::check_index(row, self.row_count(), "row")?;
        check_length(tuple.len(), self.arity(), "the tuple")?;
        for (column, value) in tuple.iter_mut().enumerate() {
            *value = self.value(row, column);
        }
        Ok(self.0.costs[row])
    }

    /// The cost of a tuple, listed or not.
    pub fn cost(&self, tuple: &[Value]) -> Result<Cost> {
        check_length(tuple.len(), self.arity(), "the tuple")?;
        check_tuple(tuple, self.domain_sizes())?;
        Ok(self.cost_by(|column| tuple[column]))
    }

    /// A number that this table and its clones share with no other live table.
    pub fn identity(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    /// The cost of the tuple whose values `value_at` gives, which must be in range.
    pub(crate) fn cost_by(&self, value_at: impl Fn(usize) -> Value) -> Cost {
        let key = self.0.index.key(&value_at);
        self.find(key, value_at)
            .map_or(self.0.default, |row| self.0.costs[row])
    }

    /// What one step of a column's value adds to a tuple's key. A key is the
    /// wrapping sum of these, so changing one value updates it in constant time.
    #[inline]
    pub(crate) fn key_step(&self, column: usize) -> u64 {
        self.0.index.steps[column]
    }

    /// False if no row has this key. True seldom otherwise.
    #[inline]
    pub(crate) fn may_list(&self, key: u64) -> bool {
        self.0.index.find(key, |_| true).is_some()
    }

    /// The row that holds a tuple, given its key.
    #[inline]
    pub(crate) fn find(&self, key: u64, value_at: impl Fn(usize) -> Value) -> Option<usize> {
        self.0.index.find(key, |row| {
            (0..self.arity()).all(|column| self.value(row, column) == value_at(column))
        })
    }

    #[inline]
    pub(crate) fn value(&self, row: usize, column: usize) -> Value {
        self.column(column).get(row)
    }

    /// One column of all rows, padded with zeros to whole chunks.
    #[inline]
    pub(crate) fn column(&self, column: usize) -> Values<'_> {
        self.block().column(&self.0.shapes[column])
    }

    #[inline]
    pub(crate) fn block(&self) -> Block<'_> {
        self.0.columns.block([0, 0], padded(self.row_count()))
    }

    /// How many columns are narrow, and how many wide.
    #[inline]
    pub(crate) fn column_counts(&self) -> [usize; 2] {
        [self.0.narrow_columns, self.arity() - self.0.narrow_columns]
    }

    /// The values of all columns together.
    pub(crate) fn value_count(&self) -> usize {
        self.0.shapes.last().map_or(0, |shape| shape.values().end)
    }

    /// Builds `cells`, which only the reference kernel reads.
    pub(crate) fn prepare_cells(&self) -> Result<()> {
        if self.0.cells.get().is_none() {
            let mut cells = memory::with_capacity(self.row_count() * self.arity())?;
            for row in 0..self.row_count() {
                let shapes = self.shapes().iter().enumerate();
                cells.extend(
                    shapes.map(|(column, shape)| shape.first_value + self.value(row, column)),
                );
            }
            self.0.cells.get_or_init(|| cells);
        }
        Ok(())
    }

    /// The rows one after the other, each value offset by its column's `first_value`.
    #[inline]
    pub(crate) fn cells(&self) -> &[u32] {
        self.0.cells.get().map_or(&[], Vec::as_slice)
    }

    #[inline]
    pub(crate) fn shapes(&self) -> &[Shape] {
        &self.0.shapes
    }

    #[inline]
    pub(crate) fn row_costs(&self) -> &[Cost] {
        &self.0.costs
    }

    /// Whether some tuple is not a row and has a cost below [`FORBIDDEN`].
    #[inline]
    pub(crate) fn has_unlisted(&self) -> bool {
        self.0.has_unlisted
    }

    /// The least cost above 0 that a tuple has, or [`FORBIDDEN`].
    pub(crate) fn least_positive(&self) -> Cost {
        self.0.least_positive
    }

    /// The largest cost below [`FORBIDDEN`] that a tuple has, or 0.
    #[inline]
    pub(crate) fn dearest(&self) -> Cost {
        self.0.dearest
    }
}

impl fmt::Debug for Table {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Table")
            .field("domain_sizes", &self.0.sizes)
            .field("rows", &self.row_count())
            .field("default", &self.0.default)
            .finish()
    }
}

/// The number of tuples over domains of these sizes, saturating.
pub(crate) fn tuple_count(sizes: impl IntoIterator<Item = u32>) -> usize {
    sizes
        .into_iter()
        .fold(1, |count: usize, size| count.saturating_mul(size as usize))
}

/// Steps to the next tuple, last column fastest. Returns false on wrapping round to the first.
pub(crate) fn advance(tuple: &mut [Value], sizes: &[u32]) -> bool {
    for (value, &size) in tuple.iter_mut().zip(sizes).rev() {
        *value += 1;
        if *value < size {
            return true;
        }
        *value = 0;
    }
    false
}

/// Refuses a tuple with a value outside its domain.
pub(crate) fn check_tuple(tuple: &[Value], sizes: &[u32]) -> Result<()> {
    match tuple
        .iter()
        .zip(sizes)
        .position(|(value, size)| value >= size)
    {
        None => Ok(()),
        Some(position) => fail!(
            OutOfRange,
            "value {} at position {position} is outside its domain of {} values",
            tuple[position],
            sizes[position]
        ),
    }
}

fn is_finite(cost: Cost) -> bool {
    cost != FORBIDDEN
}

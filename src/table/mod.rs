//! Immutable soft tables, shared between scopes and threads.

mod build;
mod by_value;
mod columns;
mod index;
mod lines;
mod matrix;
mod wildcards;

use std::fmt;
use std::sync::{Arc, OnceLock};

use crate::cost::{Cost, FORBIDDEN};
use crate::error::{Result, check_length, fail};
use crate::memory;
pub(crate) use by_value::ByValue;
pub(crate) use columns::{Block, CHUNK, Columns, Shape, Values, padded};
use index::Index;
use lines::Lines;
pub use wildcards::WILDCARD;
pub(crate) use wildcards::Wildcards;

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
    largest_size: u32,
    /// With these, the rows are in their coded table, and `columns` and `index` are empty.
    wildcards: Option<Wildcards>,
    /// Indexes that are built for the first propagator that needs them.
    cells: OnceLock<Vec<u32>>,
    lines: OnceLock<Lines>,
    matrix: OnceLock<Vec<Cost>>,
    by_value: OnceLock<ByValue>,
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

    /// The cost of each tuple that no row matches. A dense table has [`FORBIDDEN`].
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

    /// Writes the cells of a stored row to `tuple`, and returns its cost. A cell is
    /// [`WILDCARD`] only if the table [has wildcards](Self::has_wildcards).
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
        let plain = self.coded();
        let row = plain.find(plain.0.index.key(&value_at), &value_at);
        let listed = row.map(|row| self.0.costs[row]);
        let matched = self.wildcards().and_then(|all| all.least(value_at));
        listed
            .into_iter()
            .chain(matched)
            .min()
            .unwrap_or(self.0.default)
    }

    /// What one step of a column's value adds to a tuple's key. A key is the
    /// wrapping sum of these, so changing one value updates it in constant time.
    #[inline]
    pub(crate) fn key_steps(&self) -> &[u64] {
        &self.coded().0.index.steps
    }

    /// Whether a row without wildcards holds the tuple with this key.
    #[inline]
    pub(crate) fn lists(&self, key: u64, value_at: impl Fn(usize) -> Value) -> bool {
        self.coded().find(key, value_at).is_some()
    }

    /// The row without wildcards that holds a tuple, given its key.
    #[inline]
    fn find(&self, key: u64, value_at: impl Fn(usize) -> Value) -> Option<usize> {
        self.0.index.find(key, |row| {
            (0..self.arity()).all(|column| self.column(column).get(row) == value_at(column))
        })
    }

    /// A cell of a stored row, which may be [`WILDCARD`].
    #[inline]
    pub(crate) fn value(&self, row: usize, column: usize) -> Value {
        match self.coded().column(column).get(row) {
            code if code == self.0.sizes[column] => WILDCARD,
            value => value,
        }
    }

    /// One column of all rows, padded with zeros to whole chunks. The table has no wildcards.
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

    /// The domain words of all columns together.
    pub(crate) fn word_count(&self) -> usize {
        self.0.shapes.last().map_or(0, |shape| shape.words().end)
    }

    /// The largest domain size, or 1.
    #[inline]
    pub(crate) fn largest_size(&self) -> u32 {
        self.0.largest_size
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

    #[inline]
    pub(crate) fn shapes(&self) -> &[Shape] {
        &self.0.shapes
    }

    #[inline]
    pub(crate) fn row_costs(&self) -> &[Cost] {
        &self.0.costs
    }

    /// Whether the default is below [`FORBIDDEN`], and some tuple may be matched by no row.
    #[inline]
    pub(crate) fn has_unlisted(&self) -> bool {
        self.0.has_unlisted
    }

    /// False only if no tuple is forbidden.
    pub(crate) fn may_forbid(&self) -> bool {
        let is_complete = !self.has_wildcards()
            && self.row_count() == tuple_count(self.domain_sizes().iter().copied());
        self.0.costs.contains(&FORBIDDEN) || !(is_finite(self.0.default) || is_complete)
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
    check_cells(tuple, sizes, |_| false)
}

#[inline]
fn check_cells(tuple: &[Value], sizes: &[u32], is_excused: impl Fn(Value) -> bool) -> Result<()> {
    let mut cells = tuple.iter().zip(sizes);
    match cells.position(|(&value, &size)| value >= size && !is_excused(value)) {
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

/// Fills a cell, unless it is full. Threads that race each build the same, and one result is kept.
fn build_once<T>(cell: &OnceLock<T>, build: impl FnOnce() -> Result<T>) -> Result<()> {
    if cell.get().is_none() {
        let built = build()?;
        cell.get_or_init(|| built);
    }
    Ok(())
}

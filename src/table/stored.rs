//! What a table holds, and the ways to read it.

use std::collections::HashMap;
use std::fmt;
use std::sync::{Arc, Mutex, OnceLock, Weak};

use super::by_value::ByValue;
use super::columns::{Block, Columns, Shape, Values, padded};
use super::index::Index;
use super::lines::Lines;
use super::tuples::{Value, WILDCARD, check_tuple, tuple_count};
use super::wildcards::Wildcards;
use crate::cost::{Cost, FORBIDDEN};
use crate::error::{Result, check_length};

/// A cost for every tuple over some domains: listed rows, and a default for the rest.
///
/// Cloning is cheap and shares the rows. Memory follows the listed rows, not
/// the domains. A table that lists a good share of its tuples is written out in
/// full, so its rows may include tuples that cost the default.
#[derive(Clone)]
pub struct Table(pub(super) Arc<Data>);

/// The rows that a search among unlisted tuples must pass over.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Exceptions {
    #[default]
    All,
    /// Only those that cost more than the default. For least costs the others do no harm at the default too.
    Dear,
}

pub(super) struct Data {
    pub sizes: Vec<u32>,
    pub shapes: Vec<Shape>,
    pub columns: Columns,
    pub narrow_columns: usize,
    pub largest_size: u32,
    /// With this, the rows are in its coded table, and `columns` and `index` are empty.
    pub starred: Option<Starred>,
    /// Indexes that are built for the first propagator that needs them.
    pub cells: OnceLock<Vec<u32>>,
    /// One for each kind of [`Exceptions`].
    pub lines: [OnceLock<Lines>; 2],
    pub matrix: OnceLock<Vec<Cost>>,
    pub by_value: OnceLock<ByValue>,
    pub masks: OnceLock<Vec<u64>>,
    pub expanded: OnceLock<Table>,
    /// Built for the first scope that repeats a variable.
    pub merges: OnceLock<Box<Merges>>,
    pub costs: Vec<Cost>,
    pub default: Cost,
    pub listed: usize,
    pub has_unlisted: bool,
    pub dearest: Cost,
    pub least_positive: Cost,
    pub index: Index,
}

/// The rows of a table that has wildcards.
pub(super) struct Starred {
    /// All rows as a plain table, with every other tuple forbidden. A column that
    /// has wildcards has one more value there, which stands for them.
    pub coded: Table,
    pub wildcards: Wildcards,
}

/// What lets scopes that repeat their variables alike share one merged table.
pub(super) struct Merges {
    /// For each column, the first one with the same domain size and the same cells.
    pub twins: Vec<u32>,
    /// The merged tables, by the columns that they join. They last only while they are in use.
    pub made: Mutex<HashMap<Vec<u32>, Weak<Data>>>,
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

    /// Whether a stored row may hold [`WILDCARD`].
    #[inline]
    pub fn has_wildcards(&self) -> bool {
        self.0.starred.is_some()
    }

    #[inline]
    pub(crate) fn wildcards(&self) -> Option<&Wildcards> {
        self.0.starred.as_ref().map(|starred| &starred.wildcards)
    }

    /// The table that holds the rows: this one, unless it has wildcards.
    /// A column's wildcard is then the value just past its domain.
    #[inline]
    pub(crate) fn coded(&self) -> &Self {
        self.0
            .starred
            .as_ref()
            .map_or(self, |starred| &starred.coded)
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

    /// Whether one of these rows holds the tuple with this key, and has no wildcard.
    #[inline]
    pub(crate) fn lists(
        &self,
        rows: Exceptions,
        key: u64,
        value_at: impl Fn(usize) -> Value,
    ) -> bool {
        (self.coded().find(key, value_at)).is_some_and(|row| self.is_among(rows, row))
    }

    #[inline]
    pub(super) fn is_among(&self, rows: Exceptions, row: usize) -> bool {
        rows == Exceptions::All || self.row_costs()[row] > self.default_cost()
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

pub(super) fn is_finite(cost: Cost) -> bool {
    cost != FORBIDDEN
}

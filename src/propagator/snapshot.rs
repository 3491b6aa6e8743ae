//! The host's state, as one call sees it.

use crate::cost::Cost;
use crate::table::{Shape, Value};

/// What the host shows of one column.
#[derive(Clone, Copy)]
pub(crate) struct Shown<'a> {
    pub domain: &'a [u64],
    /// `None` for a column that neither gives nor takes cost.
    pub unary: Option<&'a [Cost]>,
    /// At least the unary cost of each value in the domain.
    pub dearest: Cost,
}

/// The columns that the host shows.
pub(crate) trait Scope {
    fn show(&self, column: usize) -> Shown<'_>;

    /// The first word of a column's domain and its `dearest`, unless it takes no cost.
    #[inline]
    fn glance(&self, column: usize) -> Option<(u64, Cost)> {
        let shown = self.show(column);
        shown.unary.map(|_| (shown.domain[0], shown.dearest))
    }
}

/// The host's bounds, and which tuples count as allowed under them.
#[derive(Clone, Copy)]
pub(crate) struct Bounds {
    /// `k - c0`.
    pub gap: Cost,
    /// Whether a tuple's unary costs count against the gap, as in GAC^w, or only its own cost.
    pub tests_unary: bool,
}

/// One column during a call.
#[derive(Clone, Copy, Default)]
pub(super) struct Column {
    /// The only value left, if there is just one.
    pub fixed: Option<Value>,
    /// Whether the domain lost a value since the rows were last filtered.
    pub shrank: bool,
    /// Whether the host keeps unary costs for it.
    pub takes_cost: bool,
    /// Whether this call has moved all its unary costs into the table.
    pub extended: bool,
    pub dearest: Cost,
}

/// A copy of the columns' unary costs and of what is known about their domains.
/// It is sized for the largest table that it serves.
#[derive(Default)]
pub(super) struct Snapshot {
    pub columns: Vec<Column>,
    /// Per column and value. Meaningless where `dearest` is 0 or the value is gone.
    pub unary: Vec<Cost>,
    pub gap: Cost,
    pub tests_unary: bool,
}

impl Snapshot {
    /// The unary costs that a column has outside the table, unless all are 0.
    #[inline]
    pub fn unary(&self, column: usize, shape: &Shape) -> Option<&[Cost]> {
        let Column {
            dearest, extended, ..
        } = self.columns[column];
        (dearest > 0 && !extended).then(|| &self.unary[shape.values()])
    }

    /// The unary cost that the host showed for a value.
    #[inline]
    pub fn shown_cost(&self, column: usize, shape: &Shape, value: Value) -> Cost {
        match self.columns[column].dearest {
            0 => 0,
            _ => self.unary[(shape.first_value + value) as usize],
        }
    }
}

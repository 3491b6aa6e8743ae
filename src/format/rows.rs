//! The tuples of an XCSP3 table, as integers. They become values only once a scope gives their domains.

/// A cell that stands for every value.
pub(super) const STAR: i64 = i64::MIN;

#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Rows {
    /// Whether the rows are the supports, or else the conflicts.
    pub are_allowed: bool,
    pub has_stars: bool,
    pub count: usize,
    pub cells: Vec<i64>,
}

impl Rows {
    pub fn new(are_allowed: bool) -> Self {
        Self {
            are_allowed,
            ..Self::default()
        }
    }

    /// Unknown if there is no row.
    pub fn arity(&self) -> Option<usize> {
        self.cells.len().checked_div(self.count)
    }

    pub fn iter(&self) -> impl Iterator<Item = &[i64]> {
        let arity = self.arity().unwrap_or(0);
        (0..self.count).map(move |row| &self.cells[row * arity..][..arity])
    }
}

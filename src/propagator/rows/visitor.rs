//! How work reaches the rows, whose type is known only once they are opened.

use super::Rows;
use crate::error::Result;
use crate::propagator::survey::Survey;

/// What to do with the rows, once their type is known. Both methods return false on a conflict.
pub(in crate::propagator) trait Visitor: Sized {
    /// Whether it is worth compiling for each of the fastest types of rows.
    const IS_HOT: bool = false;

    /// For a trait object, so that it is compiled once.
    fn visit_any(self, rows: &mut dyn Rows, survey: &mut Survey) -> Result<bool>;

    /// For those types, if it is hot.
    #[inline(always)]
    fn visit<R: Rows>(self, rows: &mut R, survey: &mut Survey) -> Result<bool> {
        self.visit_any(rows, survey)
    }
}

/// Work on the rows that is compiled once, whatever their kind.
pub(in crate::propagator) type Task<'a> =
    &'a mut dyn FnMut(&mut dyn Rows, &mut Survey) -> Result<bool>;

impl Visitor for Task<'_> {
    fn visit_any(self, rows: &mut dyn Rows, survey: &mut Survey) -> Result<bool> {
        self(rows, survey)
    }
}

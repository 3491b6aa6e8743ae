//! Raises `c0` to the cheapest extended cost of a tuple.

use super::Call;
use crate::error::Result;
use crate::propagator::rows::{Measure, Rows};

/// Moves all unary costs into the table and its cheapest cost on to `c0`, unless that gains nothing.
/// Every tuple left is allowed, so the gain is below the gap.
#[inline(always)]
pub(super) fn gather<R: Rows + ?Sized>(call: &mut Call<R>) -> Result<()> {
    if call.is_supported.get() && call.survey.costly.is_empty() {
        return Ok(());
    }
    match call.rows.cheapest(call.survey, Measure::WithUnary)? {
        0 => Ok(()),
        cheapest => call.extend_all(None, cheapest),
    }
}

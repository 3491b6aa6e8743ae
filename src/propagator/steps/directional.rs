//! Full supports: for each value, a tuple whose cost, with the unary costs of the later columns, is 0.

use super::Call;
use super::wstr::first_taking_cost;
use crate::error::Result;
use crate::propagator::rows::Rows;

/// Moves all unary costs but the first column's into the table. One round of projections
/// in `order` then does the rest: a tuple that ends at cost 0 has passed nothing on to later columns.
#[inline(always)]
pub(super) fn gather<R: Rows + ?Sized>(call: &mut Call<R>, order: &[u32]) -> Result<()> {
    let first = first_taking_cost(call, Some(order));
    if call
        .survey
        .costly
        .iter()
        .any(|column| Some(column) != first)
    {
        call.extend_all(first, 0)?;
    }
    Ok(())
}

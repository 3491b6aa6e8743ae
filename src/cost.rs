//! Costs and their arithmetic.

use crate::error::{Result, fail};

/// A cost. Stored costs are never negative; only a transfer carries a sign.
pub type Cost = i64;

/// The cost of what no solution may contain, whatever the upper bound.
pub const FORBIDDEN: Cost = Cost::MAX;

/// A sum of many costs or transfers, wide enough never to overflow.
pub(crate) type Sum = i128;

/// Adds two costs. A total too large to hold is past every bound, hence [`FORBIDDEN`].
#[inline]
pub(crate) fn add(left: Cost, right: Cost) -> Cost {
    left.saturating_add(right)
}

/// A cost in units that are `scale` times smaller. [`FORBIDDEN`] stays so.
#[inline]
pub(crate) fn scaled(cost: Cost, scale: Cost) -> Cost {
    cost.saturating_mul(scale)
}

/// Turns a sum that is not negative back into a cost.
#[inline]
pub(crate) fn from_sum(sum: Sum) -> Cost {
    Cost::try_from(sum).unwrap_or(FORBIDDEN)
}

/// Adds two costs that must both be kept exactly.
pub(crate) fn add_exactly(left: Cost, right: Cost, what: &str) -> Result<Cost> {
    match left.checked_add(right) {
        Some(sum) => Ok(sum),
        None => fail!(Overflow, "{what} would overflow: {left} + {right}"),
    }
}

/// Refuses a negative cost, naming it `what`.
#[inline]
pub(crate) fn check(cost: Cost, what: impl std::fmt::Display) -> Result<()> {
    if cost < 0 {
        return fail!(NegativeCost, "{what} is negative: {cost}");
    }
    Ok(())
}

//! The sizes past which input is refused with [`ErrorKind::Limit`](crate::ErrorKind::Limit).
//!
//! A later release may raise a limit, and never lowers one.

use crate::error::{Result, fail};

/// Columns of one table.
pub const MAX_ARITY: usize = 1 << 20;
/// Values of one variable.
pub const MAX_DOMAIN_SIZE: usize = 1 << 24;
/// Values of all the columns of one table, and of all the variables of one problem.
pub const MAX_TOTAL_VALUES: usize = 1 << 28;
/// Listed rows of one table.
pub const MAX_ROWS: usize = 1 << 30;
/// Variables of one problem.
pub const MAX_VARIABLES: usize = 1 << 26;
/// Constraints of one problem.
pub const MAX_CONSTRAINTS: usize = 1 << 28;
/// Threads of one search.
pub const MAX_THREADS: usize = 1 << 10;

/// Refuses a `count` above `limit`, naming it `what`.
pub(crate) fn check(count: usize, limit: usize, what: &str) -> Result<()> {
    if count > limit {
        return fail!(Limit, "{what} is {count}, past the limit of {limit}");
    }
    Ok(())
}

/// Refuses a domain that is empty or too large, given how many values came before it.
pub(crate) fn check_domain(size: u32, values_before: usize) -> Result<()> {
    if size == 0 {
        return fail!(InvalidArgument, "a domain needs at least one value");
    }
    check(size as usize, MAX_DOMAIN_SIZE, "the domain size")?;
    check(
        values_before + size as usize,
        MAX_TOTAL_VALUES,
        "the total number of values",
    )
}

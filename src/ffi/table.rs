//! Tables.

use libc::size_t;

use super::boundary::{Output, array, array_mut, free, guard, input};
use super::status::{wstr_error, wstr_status};
use super::types::wstr_cost;
use crate::error::Result;
use crate::table::Table;

/// A cost for every tuple over some domains: listed rows, and a default for the rest.
/// It never changes, so any number of scopes and threads may share it.
pub struct wstr_table {
    pub(super) table: Table,
    info: wstr_table_info,
}

/// The shape of a table.
#[repr(C)]
pub struct wstr_table_info {
    /// The domain size of each column.
    pub sizes: *const u32,
    /// The number of columns.
    pub arity: size_t,
    /// The number of stored rows, which are distinct. A table that lists a good share
    /// of its tuples is written out in full, so this may be more than were listed.
    pub row_count: size_t,
    /// The cost of each tuple that no stored row matches.
    pub default_cost: wstr_cost,
    /// Whether a stored row may hold WSTR_WILDCARD.
    pub has_wildcards: bool,
}

/// A cell of a row that matches every value of its column.
pub const WSTR_WILDCARD: u32 = u32::MAX;

static_assertions::const_assert_eq!(WSTR_WILDCARD, crate::table::WILDCARD);

impl From<Table> for wstr_table {
    fn from(table: Table) -> Self {
        let info = wstr_table_info {
            sizes: table.domain_sizes().as_ptr(),
            arity: table.arity(),
            row_count: table.row_count(),
            default_cost: table.default_cost(),
            has_wildcards: table.has_wildcards(),
        };
        Self { table, info }
    }
}

/// Makes a table that lists `row_count` rows. Every other tuple costs `default_cost`,
/// which may be 0, WSTR_FORBIDDEN or anything between.
///
/// `sizes` holds each column's domain size. `tuples` holds row_count * arity values, row
/// after row, and `costs` a cost per row. Of duplicate rows the last wins.
///
/// Errors: WSTR_OUT_OF_RANGE for a value, WSTR_NEGATIVE_COST, WSTR_LIMIT, and
/// WSTR_INVALID_ARGUMENT for a size of 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_table_new_sparse(
    sizes: *const u32,
    arity: size_t,
    tuples: *const u32,
    costs: *const wstr_cost,
    row_count: size_t,
    default_cost: wstr_cost,
    table: *mut *mut wstr_table,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `sizes` has `arity` entries, `tuples` has a value per row and column, `costs` has `row_count`
    // entries, and `table` and `error` are null or writable.
    unsafe {
        guard(error, || {
            let table = Output::required(table, "table")?;
            let (sizes, tuples, costs) = rows(sizes, arity, tuples, costs, row_count)?;
            table.give(Table::sparse(sizes, tuples, costs, default_cost)?.into())
        })
    }
}

/// Like wstr_table_new_sparse, but a cell of `tuples` may be WSTR_WILDCARD. A tuple costs the
/// least among the rows that match it, and `default_cost` if none does. Of equal rows without
/// wildcards the last wins. Rows are never expanded, so memory follows their number.
///
/// Errors: as for wstr_table_new_sparse.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_table_new_with_wildcards(
    sizes: *const u32,
    arity: size_t,
    tuples: *const u32,
    costs: *const wstr_cost,
    row_count: size_t,
    default_cost: wstr_cost,
    table: *mut *mut wstr_table,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `sizes` has `arity` entries, `tuples` has a value per row and column, `costs` has `row_count`
    // entries, and `table` and `error` are null or writable.
    unsafe {
        guard(error, || {
            let table = Output::required(table, "table")?;
            let (sizes, tuples, costs) = rows(sizes, arity, tuples, costs, row_count)?;
            table.give(Table::with_wildcards(sizes, tuples, costs, default_cost)?.into())
        })
    }
}

/// # Safety
/// Each pointer is as `array` needs it.
unsafe fn rows<'a>(
    sizes: *const u32,
    arity: size_t,
    tuples: *const u32,
    costs: *const wstr_cost,
    row_count: size_t,
) -> Result<(&'a [u32], &'a [u32], &'a [wstr_cost])> {
    // SAFETY: the caller vouches for each pointer.
    unsafe {
        let sizes = array(sizes, arity, "sizes")?;
        let costs = array(costs, row_count, "costs")?;
        Ok((
            sizes,
            array(tuples, row_count.saturating_mul(arity), "tuples")?,
            costs,
        ))
    }
}

/// Makes a table from one cost per tuple, the last column varying fastest.
///
/// Errors: WSTR_NEGATIVE_COST, WSTR_LIMIT, and WSTR_INVALID_ARGUMENT for a size of 0
/// or if `cost_count` is not the product of the sizes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_table_new_dense(
    sizes: *const u32,
    arity: size_t,
    costs: *const wstr_cost,
    cost_count: size_t,
    table: *mut *mut wstr_table,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `sizes` has `arity` entries, `costs` has `cost_count` entries, and `table` and `error` are null
    // or writable.
    unsafe {
        guard(error, || {
            let table = Output::required(table, "table")?;
            let sizes = array(sizes, arity, "sizes")?;
            let costs = array(costs, cost_count, "costs")?;
            table.give(Table::dense(sizes, costs)?.into())
        })
    }
}

/// Makes the table for a scope in which a variable may stand more than once. A
/// propagator needs this; a network does it by itself.
///
/// `scope` holds any number per column, equal for the same variable. Tuples that give a
/// variable two values are dropped, and its columns become one. `merged_scope` needs room
/// for `arity` numbers, and gets one per column of `merged`, in order of first appearance.
/// With no repeat, `merged` shares the rows of `table`.
///
/// Errors: WSTR_INVALID_ARGUMENT for a wrong arity, or one variable with two domain sizes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_table_merge_repeated(
    table: *const wstr_table,
    scope: *const u32,
    arity: size_t,
    merged_scope: *mut u32,
    merged: *mut *mut wstr_table,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `table` never changes, `scope` has `arity` entries, `merged_scope` has room for `arity` entries,
    // and `merged` and `error` are null or writable.
    unsafe {
        guard(error, || {
            let merged = Output::required(merged, "merged")?;
            let merged_scope = array_mut(merged_scope, arity, "merged_scope")?;
            let (table, variables) = input(table, "table")?
                .table
                .merge_repeated(array(scope, arity, "scope")?)?;
            merged.give(table.into())?;
            merged_scope[..variables.len()].copy_from_slice(&variables);
            Ok(())
        })
    }
}

/// Makes a table with the same costs and no wildcard, for code that cannot take them. If `table`
/// has none, `expanded` shares its rows.
///
/// Errors: WSTR_LIMIT if both the tuples that the rows match, counted row by row, and all
/// tuples are more than `max_rows`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_table_expand(
    table: *const wstr_table,
    max_rows: size_t,
    expanded: *mut *mut wstr_table,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `table` never changes, and `expanded` and `error` are null or writable.
    unsafe {
        guard(error, || {
            let expanded = Output::required(expanded, "expanded")?;
            expanded.give(input(table, "table")?.table.expanded(max_rows)?.into())
        })
    }
}

/// Makes another handle on the same rows. That keeps a table which was only lent.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_table_share(
    table: *const wstr_table,
    shared: *mut *mut wstr_table,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `table` never changes, and `shared` and `error` are null or writable.
    unsafe {
        guard(error, || {
            let shared = Output::required(shared, "shared")?;
            shared.give(input(table, "table")?.table.clone().into())
        })
    }
}

/// Points `info` at the shape of a table. That lasts until the handle is freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_table_describe(
    table: *const wstr_table,
    info: *mut *const wstr_table_info,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `table` never changes, and `info` and `error` are null or writable.
    unsafe {
        guard(error, || {
            Output::required(info, "info")?.set(&input(table, "table")?.info)
        })
    }
}

/// Writes the cells and cost of a stored row. A cell is WSTR_WILDCARD only in a table that has wildcards.
///
/// Errors: WSTR_OUT_OF_RANGE for the row, WSTR_INVALID_ARGUMENT for a wrong arity.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_table_row(
    table: *const wstr_table,
    row: size_t,
    tuple: *mut u32,
    arity: size_t,
    cost: *mut wstr_cost,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `table` never changes, `tuple` has room for `arity` entries, and `cost` and `error` are null or
    // writable.
    unsafe {
        guard(error, || {
            let cost = Output::required(cost, "cost")?;
            cost.set(
                input(table, "table")?
                    .table
                    .row(row, array_mut(tuple, arity, "tuple")?)?,
            )
        })
    }
}

/// Writes the cost of a tuple, listed or not.
///
/// Errors: WSTR_OUT_OF_RANGE for a value, WSTR_INVALID_ARGUMENT for a wrong arity.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_table_cost(
    table: *const wstr_table,
    tuple: *const u32,
    arity: size_t,
    cost: *mut wstr_cost,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `table` never changes, `tuple` has `arity` entries, and `cost` and `error` are null or writable.
    unsafe {
        guard(error, || {
            let cost = Output::required(cost, "cost")?;
            cost.set(
                input(table, "table")?
                    .table
                    .cost(array(tuple, arity, "tuple")?)?,
            )
        })
    }
}

/// Frees a table handle. Propagators and networks keep the rows for as long as they need them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_table_free(table: *mut wstr_table) {
    // SAFETY: the caller gives up a handle that this library made, or passes null.
    unsafe { free(table) }
}

//! Changing a network's costs, and taking decisions back.

use libc::size_t;

use super::boundary::{Output, array, guard, input};
use super::network::wstr_network;
use super::status::{wstr_error, wstr_status};
use super::table::wstr_table;
use super::types::wstr_cost;

/// Gives a constraint other costs. The table has a column for each distinct variable of the
/// constraint's scope, as wstr_table_merge_repeated leaves them. A constraint that is switched
/// off stays so. The rows are shared.
///
/// This and the next four functions are the *changes*. A change keeps the decisions and the
/// upper bound, and takes back all that propagation has concluded, a conflict too. No other
/// table's rows or indexes are built again. Like an addition it commits, ends the pointers that
/// wstr_network_variable and wstr_network_domain_sizes gave, and may leave a network that accepts
/// only wstr_network_free if it runs out of memory. Clones are not affected.
///
/// A reader may have moved a table's least cost into the problem's constant. So change a table
/// that came from a file by differences, starting from what wstr_problem_constraint shows.
///
/// Errors: WSTR_OUT_OF_RANGE for the constraint, WSTR_INVALID_ARGUMENT if the arity or a domain
/// size is not the scope's.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_network_replace_table(
    network: *mut wstr_network,
    constraint: u32,
    table: *const wstr_table,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `network` is lent to this call alone, `table` never changes, and `error` is null or writable.
    unsafe {
        guard(error, || {
            let (network, table) = (input(network, "network")?, input(table, "table")?);
            (network.0).change(|network| network.replace_table(constraint as usize, &table.table))
        })
    }
}

/// Makes these the costs of a variable's values. Of its constraints of arity 1 that are switched
/// on, the first gets them, and the others get 0 for every value. If it has none, one is added.
/// `constraint` gets the number of the one that holds the costs, and may be NULL.
///
/// Errors: WSTR_OUT_OF_RANGE for the variable, WSTR_INVALID_ARGUMENT if `size` is not its
/// domain size, WSTR_NEGATIVE_COST, WSTR_LIMIT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_network_set_unary_costs(
    network: *mut wstr_network,
    variable: u32,
    costs: *const wstr_cost,
    size: size_t,
    constraint: *mut u32,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `network` is lent to this call alone, `costs` has `size` entries, and `constraint` and `error`
    // are null or writable.
    unsafe {
        guard(error, || {
            let (network, costs) = (input(network, "network")?, array(costs, size, "costs")?);
            let number = (network.0).change(|network| network.set_unary_costs(variable, costs))?;
            Output::optional(constraint).set(number as u32)
        })
    }
}

/// Switches a constraint off, so that all its tuples cost 0, or on again. It keeps its number.
///
/// Errors: WSTR_OUT_OF_RANGE for the constraint.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_network_set_enabled(
    network: *mut wstr_network,
    constraint: u32,
    is_enabled: bool,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `network` is lent to this call alone, and `error` is null or writable.
    unsafe {
        guard(error, || {
            let network = input(network, "network")?;
            (network.0).change(|network| network.set_enabled(constraint as usize, is_enabled))
        })
    }
}

/// Sets the cost that a solution must stay below, which may be higher than it was.
///
/// Errors: WSTR_NEGATIVE_COST.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_network_set_upper_bound(
    network: *mut wstr_network,
    upper_bound: wstr_cost,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `network` is lent to this call alone, and `error` is null or writable.
    unsafe {
        guard(error, || {
            let network = input(network, "network")?;
            (network.0).change(|network| network.set_upper_bound(upper_bound))
        })
    }
}

/// Takes back every assignment and removal on a variable, whenever it was made.
///
/// Errors: WSTR_OUT_OF_RANGE for the variable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_network_retract(
    network: *mut wstr_network,
    variable: u32,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `network` is lent to this call alone, and `error` is null or writable.
    unsafe {
        guard(error, || {
            let network = input(network, "network")?;
            (network.0).change(|network| network.retract(variable))
        })
    }
}

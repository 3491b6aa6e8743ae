//! Steering a search by a network: its work, its effort and its fractions.

use super::boundary::{Output, guard, input};
use super::network::wstr_network;
use super::status::{wstr_error, wstr_status};
use super::types::wstr_cost;

/// Writes the work that propagation has taken so far. A unit is roughly a nanosecond, but it is
/// counted from calls and rows, so a host that steers by it stays repeatable. A restore does
/// not take it back.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_network_work(
    network: *const wstr_network,
    work: *mut u64,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: no call changes `network` meanwhile, and `work` and `error` are null or writable.
    unsafe {
        guard(error, || {
            let work = Output::required(work, "work")?;
            work.set(input(network, "network")?.0.read()?.work())
        })
    }
}

/// Has the next propagation sweep all tables while the bound still rises, for about `work` at
/// most. That takes the place of reaching WSTR_METHOD_VAC or WSTR_METHOD_OSAC, gives most of the
/// bound for far less, and leaves tables of default 0 asleep. Call it after the last addition, or
/// again later to gain more. Under WSTR_METHOD_ADAPTIVE, the next propagation diffuses and joins
/// as if you had searched for that long, and starts no step of the joins once they have spent as
/// much. Under the other methods it does nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_network_set_effort(
    network: *mut wstr_network,
    work: u64,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `network` is lent to this call alone, and `error` is null or writable.
    unsafe {
        guard(error, || {
            (input(network, "network")?.0).change(|network| network.set_effort(work))
        })
    }
}

/// Points `costs` at a variable's unary costs with their fractions, for choosing between values that
/// wstr_network_variable rounds to the same cost. They count in parts of your unit, and `parts` gets
/// how many make one: 1 under a method that moves no fractions. The array follows the network's
/// changes. It and `parts` last as long as the arrays of wstr_network_variable.
///
/// Errors: WSTR_OUT_OF_RANGE for the variable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_network_fine_costs(
    network: *const wstr_network,
    variable: u32,
    costs: *mut *const wstr_cost,
    parts: *mut wstr_cost,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: no call changes `network` meanwhile, and `costs`, `parts` and `error` are null or writable.
    unsafe {
        guard(error, || {
            let costs = Output::required(costs, "costs")?;
            let parts = Output::required(parts, "parts")?;
            let (fine, scale) = input(network, "network")?.0.read()?.fine_costs(variable)?;
            costs.set(fine.as_ptr())?;
            parts.set(scale)
        })
    }
}

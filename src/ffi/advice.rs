//! Suggestions: what a host's search should decide next.

use libc::size_t;

use super::boundary::{Output, guard, input};
use super::network::wstr_network;
use super::search::wstr_search;
use super::status::{wstr_error, wstr_status};
use super::types::{WSTR_FORBIDDEN, wstr_checkpoint, wstr_cost};
use crate::network::RemovedValue;
use crate::trail::Checkpoint;

/// Stands for no variable.
pub const WSTR_NO_VARIABLE: u32 = u32::MAX;

/// A value that a variable has lost.
#[repr(C)]
pub struct wstr_removed_value {
    /// The variable.
    pub variable: u32,
    /// The value.
    pub value: u32,
}

static_assertions::assert_eq_size!(wstr_removed_value, RemovedValue, [u32; 2]);

/// Suggests what to decide next, after a propagation that has found no conflict. There are two
/// choices, and the two sides of each leave nothing out. So you stay right whichever you follow.
///
/// `ceiling` gets WSTR_FORBIDDEN, or a cost above the floor and below the upper bound. Search first
/// under wstr_network_tighten with that cost, and then under wstr_network_raise_floor. A tight
/// ceiling drops most rows at once, but the first solution may come late. Pass NULL to do without.
///
/// With no ceiling, search first under wstr_network_assign with `variable` and `value`, and then
/// under wstr_network_remove. `variable` gets WSTR_NO_VARIABLE only when every variable is fixed.
///
/// Suggestions work under every method, and best under WSTR_METHOD_ADAPTIVE. They learn from the
/// network's conflicts, and from those of yours that refute a suggested value, until the next
/// addition or change. On one thread they are repeatable.
///
/// Errors: WSTR_INVALID_ARGUMENT during a conflict.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_network_suggest(
    network: *mut wstr_network,
    variable: *mut u32,
    value: *mut u32,
    ceiling: *mut wstr_cost,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `network` is lent to this call alone, and `variable`, `value`, `ceiling` and `error` are null or
    // writable.
    unsafe {
        guard(error, || {
            let variable = Output::required(variable, "variable")?;
            let value = Output::required(value, "value")?;
            let suggestion = (input(network, "network")?.0).change(|network| network.suggest())?;
            let assignment = suggestion.assignment;
            variable.set(assignment.map_or(WSTR_NO_VARIABLE, |it| it.variable))?;
            value.set(assignment.map_or(0, |it| it.value))?;
            Output::optional(ceiling).set(suggestion.ceiling.unwrap_or(WSTR_FORBIDDEN))
        })
    }
}

/// Rules out the assignments that cost less than `floor`: the other side of wstr_network_tighten.
/// Propagation finds a conflict once the floor reaches the upper bound, or at such an assignment.
/// A restore takes the floor back, and so does an addition or a change. A wstr_search pays it no heed.
///
/// Errors: WSTR_NEGATIVE_COST.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_network_raise_floor(
    network: *mut wstr_network,
    floor: wstr_cost,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `network` is lent to this call alone, and `error` is null or writable.
    unsafe {
        guard(error, || {
            (input(network, "network")?.0).change(|network| network.raise_floor(floor))
        })
    }
}

/// Writes the highest cost that no solution within the decisions is known to be below: the lower
/// bound, what wstr_network_raise_floor was given, or what diffusion and joins have proved under
/// WSTR_METHOD_ADAPTIVE. Unary costs cannot be added to it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_network_floor(
    network: *const wstr_network,
    floor: *mut wstr_cost,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: no call changes `network` meanwhile, and `floor` and `error` are null or writable.
    unsafe {
        guard(error, || {
            let floor = Output::required(floor, "floor")?;
            floor.set(input(network, "network")?.0.read()?.floor())
        })
    }
}

/// Points `removals` at the values that have gone since a checkpoint, by your decisions or by
/// propagation, and writes their number. Each is there once, by variable and value. The time that
/// this takes follows the changes, not the variables. The array lasts until the next call of this
/// function on the network, or until the network is freed.
///
/// Errors: WSTR_STALE_CHECKPOINT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_network_removals_since(
    network: *mut wstr_network,
    checkpoint: wstr_checkpoint,
    removals: *mut *const wstr_removed_value,
    count: *mut size_t,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `network` is lent to this call alone, and `removals`, `count` and `error` are null or writable.
    // The two types of removed value are `repr(C)`, with the same fields.
    unsafe {
        guard(error, || {
            let removals = Output::required(removals, "removals")?;
            let count = Output::required(count, "count")?;
            let wstr_network(network, list) = input(network, "network")?;
            let removed = network.read()?.removals_since(Checkpoint(checkpoint))?;
            list.change(|list| {
                *list = removed;
                removals.set(list.as_ptr().cast())?;
                count.set(list.len())
            })
        })
    }
}

/// Holds the diffusion and the joins of WSTR_METHOD_ADAPTIVE to a search's time limit, memory limit
/// and threads, as they are now, and to wstr_search_cancel on it. The search need never run, and may
/// be freed. The time counts from this call. Past it, or while the search is cancelled, propagation
/// goes on as under WSTR_METHOD_AUTO. Later clones inherit the limits, and share the memory,
/// of which only the joins' is counted.
///
/// Without this call there is one thread, 2 GiB and no time limit, and a propagation that joins may
/// take seconds. Joins that have begun keep the memory and threads that they had.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_network_set_limits(
    network: *mut wstr_network,
    search: *const wstr_search,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `network` is lent to this call alone, no call changes `search` meanwhile, and `error` is null or
    // writable.
    unsafe {
        guard(error, || {
            let options = &input(search, "search")?.inner.read()?.options;
            (input(network, "network")?.0).change(|network| network.set_limits(options))
        })
    }
}

//! The cost network.

use libc::size_t;

use super::boundary::{Guarded, Output, array, free, guard, input};
use super::status::{wstr_error, wstr_status};
use super::table::wstr_table;
use super::types::{kernel_from, wstr_checkpoint, wstr_column, wstr_cost, wstr_kernel};
use crate::error::{Result, fail};
use crate::network::{Method, Network, RemovedValue};
use crate::trail::Checkpoint;

/// Variables, unary costs, bounds and tables, propagated together: for hosts with no
/// soft machinery of their own.
///
/// Each wstr_network_add function also commits, and ends the pointers that
/// wstr_network_variable and wstr_network_domain_sizes gave. If one runs out of memory,
/// the network may accept nothing more but wstr_network_free.
pub struct wstr_network(
    pub(super) Guarded<Network>,
    // The last list of removals.
    pub(super) Guarded<Vec<RemovedValue>>,
);

/// The consistency or bound that a network maintains.
pub type wstr_method = i32;

/// Whatever is fastest, chosen from the problem's structure.
pub const WSTR_METHOD_AUTO: wstr_method = 0;
/// NC*. A table counts once one variable of it is left.
pub const WSTR_METHOD_NC: wstr_method = 1;
/// AC*: NC*, and each value has a valid tuple of cost 0 in each table.
pub const WSTR_METHOD_AC: wstr_method = 2;
/// NC* and GAC^w, by WSTR.
pub const WSTR_METHOD_GACW: wstr_method = 3;
/// AC*, and full supports towards the variables of lower number.
pub const WSTR_METHOD_FDAC: wstr_method = 4;
/// FDAC, and weak existential arc consistency.
pub const WSTR_METHOD_EDAC: wstr_method = 5;
/// Partial forward checking with directed counts, which moves no cost.
pub const WSTR_METHOD_PFC_MRDAC: wstr_method = 6;
/// The same, with least costs found by enumeration: the paper's baseline.
pub const WSTR_METHOD_PFC_MRDAC_GEN: wstr_method = 7;
/// NC*, and virtual arc consistency at the first propagation after an addition. Later ones go on
/// moving cost while that pays. Fractions of a cost move, and bounds are still in your units:
/// the lower bound is rounded up, and unary costs down.
pub const WSTR_METHOD_VAC: wstr_method = 8;
/// The same, and that first bound approaches the best that any transfers give.
pub const WSTR_METHOD_OSAC: wstr_method = 9;
/// A search joins the tables into wide ones, within its memory limit, and branches only if that
/// ends short of a proof. The network itself propagates at least as under WSTR_METHOD_AUTO.
pub const WSTR_METHOD_JOIN: wstr_method = 10;
/// WSTR_METHOD_AUTO, with diffusion and joins beside it for as long as they gain enough on the
/// problem at hand. They remove values and find conflicts, and wstr_network_floor shows their bound.
/// This is the method for a host that follows wstr_network_suggest. A search takes it as WSTR_METHOD_AUTO.
pub const WSTR_METHOD_ADAPTIVE: wstr_method = 11;

/// Stands for no constraint.
pub const WSTR_NO_CONSTRAINT: u32 = u32::MAX;

pub(super) fn method_from(method: wstr_method) -> Result<Method> {
    match method {
        WSTR_METHOD_AUTO => Ok(Method::Auto),
        WSTR_METHOD_NC => Ok(Method::Nc),
        WSTR_METHOD_AC => Ok(Method::Ac),
        WSTR_METHOD_GACW => Ok(Method::Gacw),
        WSTR_METHOD_FDAC => Ok(Method::Fdac),
        WSTR_METHOD_EDAC => Ok(Method::Edac),
        WSTR_METHOD_PFC_MRDAC => Ok(Method::PfcMrdac),
        WSTR_METHOD_PFC_MRDAC_GEN => Ok(Method::PfcMrdacGen),
        WSTR_METHOD_VAC => Ok(Method::Vac),
        WSTR_METHOD_OSAC => Ok(Method::Osac),
        WSTR_METHOD_JOIN => Ok(Method::Join),
        WSTR_METHOD_ADAPTIVE => Ok(Method::Adaptive),
        _ => fail!(InvalidArgument, "there is no method {method}"),
    }
}

impl From<Network> for wstr_network {
    fn from(network: Network) -> Self {
        Self(Guarded::new(network), Guarded::new(Vec::new()))
    }
}

/// Makes a network with no variable, a lower bound of 0 and an upper bound of WSTR_FORBIDDEN.
///
/// Errors: WSTR_INVALID_ARGUMENT for the method or kernel.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_network_new(
    method: wstr_method,
    kernel: wstr_kernel,
    network: *mut *mut wstr_network,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `network` and `error` are null or writable.
    unsafe {
        guard(error, || {
            let network = Output::required(network, "network")?;
            network.give(Network::new(method_from(method)?, kernel_from(kernel)?)?.into())
        })
    }
}

/// Makes an independent copy of the present state, with no checkpoints. It may outlive
/// the original, on any thread. The two go on pooling what they learn for wstr_network_suggest and
/// WSTR_METHOD_ADAPTIVE, until either has an addition or a change. That is safe on any threads.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_network_clone(
    network: *const wstr_network,
    clone: *mut *mut wstr_network,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: no call changes `network` meanwhile, and `clone` and `error` are null or writable.
    unsafe {
        guard(error, || {
            let clone = Output::required(clone, "clone")?;
            clone.give(input(network, "network")?.0.read()?.try_clone()?.into())
        })
    }
}

/// Adds a variable with the values 0 to size - 1. `variable` gets its number, and may be NULL.
///
/// Errors: WSTR_INVALID_ARGUMENT for a size of 0, WSTR_LIMIT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_network_add_variable(
    network: *mut wstr_network,
    size: u32,
    variable: *mut u32,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `network` is lent to this call alone, and `variable` and `error` are null or writable.
    unsafe {
        guard(error, || {
            Output::optional(variable).set(
                input(network, "network")?
                    .0
                    .change(|network| network.add_variable(size))?,
            )
        })
    }
}

/// Puts a table on a scope, in which a variable may stand more than once. The rows are
/// shared. `constraint` gets the number of the new constraint, and may be NULL.
///
/// Errors: WSTR_OUT_OF_RANGE for a variable, WSTR_INVALID_ARGUMENT if the arity or a domain
/// size is not the table's, WSTR_LIMIT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_network_add_table(
    network: *mut wstr_network,
    table: *const wstr_table,
    scope: *const u32,
    arity: size_t,
    constraint: *mut u32,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `network` is lent to this call alone, `table` never changes, `scope` has `arity` entries, and
    // `constraint` and `error` are null or writable.
    unsafe {
        guard(error, || {
            let table = &input(table, "table")?.table;
            let scope = array(scope, arity, "scope")?;
            let number = input(network, "network")?
                .0
                .change(|network| network.add_table(table, scope))?;
            Output::optional(constraint).set(number as u32)
        })
    }
}

/// Adds a cost for each value of a variable. They become a constraint of arity 1, whose
/// number `constraint` gets unless it is NULL.
///
/// Errors: WSTR_OUT_OF_RANGE for the variable, WSTR_INVALID_ARGUMENT if `size` is not its
/// domain size, WSTR_NEGATIVE_COST, WSTR_LIMIT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_network_add_unary_costs(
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
            let costs = array(costs, size, "costs")?;
            let number = input(network, "network")?
                .0
                .change(|network| network.add_unary_costs(variable, costs))?;
            Output::optional(constraint).set(number as u32)
        })
    }
}

/// Adds to the cost of every assignment. The total saturates at WSTR_FORBIDDEN.
///
/// Errors: WSTR_NEGATIVE_COST.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_network_add_constant(
    network: *mut wstr_network,
    cost: wstr_cost,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `network` is lent to this call alone, and `error` is null or writable.
    unsafe {
        guard(error, || {
            input(network, "network")?
                .0
                .change(|network| network.add_constant(cost))
        })
    }
}

/// Removes all other values of a variable. If this one is gone, the next propagation
/// reports a conflict.
///
/// Errors: WSTR_OUT_OF_RANGE if the variable never had the value.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_network_assign(
    network: *mut wstr_network,
    variable: u32,
    value: u32,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `network` is lent to this call alone, and `error` is null or writable.
    unsafe {
        guard(error, || {
            input(network, "network")?
                .0
                .change(|network| network.assign(variable, value))
        })
    }
}

/// Removes a value, if it is still there.
///
/// Errors: WSTR_OUT_OF_RANGE if the variable never had the value.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_network_remove(
    network: *mut wstr_network,
    variable: u32,
    value: u32,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `network` is lent to this call alone, and `error` is null or writable.
    unsafe {
        guard(error, || {
            input(network, "network")?
                .0
                .change(|network| network.remove(variable, value))
        })
    }
}

/// Lowers the upper bound, unless it is lower already. A restore takes this back, so a
/// search calls it at each node.
///
/// Errors: WSTR_NEGATIVE_COST.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_network_tighten(
    network: *mut wstr_network,
    upper_bound: wstr_cost,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `network` is lent to this call alone, and `error` is null or writable.
    unsafe {
        guard(error, || {
            input(network, "network")?
                .0
                .change(|network| network.tighten(upper_bound))
        })
    }
}

/// Propagates to a fixpoint, and writes whether there is a conflict. A conflict lasts until
/// a restore or a change, and meanwhile the domains and costs mean nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_network_propagate(
    network: *mut wstr_network,
    conflict: *mut bool,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `network` is lent to this call alone, and `conflict` and `error` are null or writable.
    unsafe {
        guard(error, || {
            let conflict = Output::required(conflict, "conflict")?;
            conflict.set(
                !input(network, "network")?
                    .0
                    .change(|network| network.propagate())?,
            )
        })
    }
}

/// Writes the constraint that found the present conflict, or else last moved something
/// towards it. That is WSTR_NO_CONSTRAINT if there is no conflict, or if decisions and
/// bounds alone made it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_network_failed_constraint(
    network: *const wstr_network,
    constraint: *mut u32,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: no call changes `network` meanwhile, and `constraint` and `error` are null or writable.
    unsafe {
        guard(error, || {
            let constraint = Output::required(constraint, "constraint")?;
            let failed = input(network, "network")?.0.read()?.failed_constraint();
            constraint.set(failed.map_or(WSTR_NO_CONSTRAINT, |number| number as u32))
        })
    }
}

/// Writes the bounds; either pointer may be NULL. No solution within the decisions is below
/// the lower bound. Once each variable has one value and that is propagated, the lower
/// bound is the cost of that solution.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_network_bounds(
    network: *const wstr_network,
    lower_bound: *mut wstr_cost,
    upper_bound: *mut wstr_cost,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: no call changes `network` meanwhile, and `lower_bound`, `upper_bound` and `error` are null or
    // writable.
    unsafe {
        guard(error, || {
            let network = input(network, "network")?.0.read()?;
            Output::optional(lower_bound).set(network.lower_bound())?;
            Output::optional(upper_bound).set(network.upper_bound())
        })
    }
}

/// Points `column` at a variable's domain and unary costs. The arrays follow the network's
/// state. They last until it is freed, or until the next addition or change: see "Changing a
/// network's costs".
///
/// Under every method, no solution costs less than the lower bound plus the unary costs of its
/// values, so a host may prune by that sum. Under the two PFC-MRDAC methods, a unary cost is what
/// the value would add to their count.
///
/// Errors: WSTR_OUT_OF_RANGE for the variable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_network_variable(
    network: *const wstr_network,
    variable: u32,
    column: *mut wstr_column,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: no call changes `network` meanwhile, and `column` and `error` are null or writable.
    unsafe {
        guard(error, || {
            let column = Output::required(column, "column")?;
            let network = input(network, "network")?.0.read()?;
            let unary_costs = network.unary_costs(variable)?;
            column.set(wstr_column {
                domain: network.domain(variable)?.as_ptr(),
                unary_costs: unary_costs.as_ptr(),
                size: unary_costs.len(),
            })
        })
    }
}

/// Points `sizes` at the number of values that each variable has left, and writes the number
/// of variables. The array follows the network's changes, and lasts as long as those of
/// wstr_network_variable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_network_domain_sizes(
    network: *const wstr_network,
    sizes: *mut *const u32,
    variable_count: *mut size_t,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: no call changes `network` meanwhile, and `sizes`, `variable_count` and `error` are null or
    // writable.
    unsafe {
        guard(error, || {
            let sizes = Output::required(sizes, "sizes")?;
            let variable_count = Output::required(variable_count, "variable_count")?;
            let current = input(network, "network")?.0.read()?.domain_sizes();
            sizes.set(current.as_ptr())?;
            variable_count.set(current.len())
        })
    }
}

/// Writes the original cost of a value per variable, which saturates at WSTR_FORBIDDEN.
/// Decisions and the upper bound play no part.
///
/// Errors: WSTR_OUT_OF_RANGE for a value, WSTR_INVALID_ARGUMENT for a wrong count.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_network_cost(
    network: *const wstr_network,
    assignment: *const u32,
    variable_count: size_t,
    cost: *mut wstr_cost,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: no call changes `network` meanwhile, `assignment` has `variable_count` entries, and `cost` and
    // `error` are null or writable.
    unsafe {
        guard(error, || {
            let cost = Output::required(cost, "cost")?;
            let assignment = array(assignment, variable_count, "assignment")?;
            cost.set(
                input(network, "network")?
                    .0
                    .read()?
                    .problem()
                    .cost(assignment)?,
            )
        })
    }
}

/// Marks the present state, for the host to keep on its own trail. With no change since the
/// last checkpoint or restore, it is that checkpoint again. With no checkpoint taken, no
/// undo data is kept.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_network_checkpoint(
    network: *mut wstr_network,
    checkpoint: *mut wstr_checkpoint,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `network` is lent to this call alone, and `checkpoint` and `error` are null or writable.
    unsafe {
        guard(error, || {
            let checkpoint = Output::required(checkpoint, "checkpoint")?;
            checkpoint.set(
                input(network, "network")?
                    .0
                    .change(|network| network.checkpoint())?
                    .0,
            )
        })
    }
}

/// Goes back to a checkpoint, across any number of levels and after a conflict too. That
/// checkpoint stays valid, and later ones become stale. The upper bound and the floor go
/// back too, to what they were then. This allocates nothing.
///
/// Errors: WSTR_STALE_CHECKPOINT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_network_restore(
    network: *mut wstr_network,
    checkpoint: wstr_checkpoint,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `network` is lent to this call alone, and `error` is null or writable.
    unsafe {
        guard(error, || {
            input(network, "network")?
                .0
                .change(|network| network.restore(Checkpoint(checkpoint)))
        })
    }
}

/// Keeps the present state and makes every checkpoint stale, so that no undo data is kept.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_network_commit(
    network: *mut wstr_network,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `network` is lent to this call alone, and `error` is null or writable.
    unsafe {
        guard(error, || {
            input(network, "network")?.0.change(|network| {
                network.commit();
                Ok(())
            })
        })
    }
}

/// Frees a network, in whatever state it is.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_network_free(network: *mut wstr_network) {
    // SAFETY: the caller gives up a handle that this library made, or passes null.
    unsafe { free(network) }
}

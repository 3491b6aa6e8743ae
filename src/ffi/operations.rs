//! The propagator's single operations, from which a host can build a consistency of its own.

use libc::size_t;

use super::boundary::{Output, array, array_mut};
use super::propagator::{Call, wstr_batch, wstr_propagator, wstr_view};
use super::status::{wstr_error, wstr_status};
use super::types::wstr_cost;

/// Writes, for each value of a column, the least cost of a valid, allowed tuple that holds
/// it, or WSTR_FORBIDDEN. With a finite default or wildcards this may be lower, never higher:
/// a tuple that is not a row counts while each of its values is in some allowed one.
///
/// Like the other queries below, this moves no cost and drops no tuple, so the view may be one
/// that the host only contemplates. It does use the memory of the last batch, which ends.
///
/// Errors: see wstr_view; WSTR_OUT_OF_RANGE for the column, and WSTR_INVALID_ARGUMENT if
/// `size` is not its domain size.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_propagator_least_costs(
    propagator: *mut wstr_propagator,
    view: *const wstr_view,
    column: u32,
    costs: *mut wstr_cost,
    size: size_t,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: a propagator that is not `const` is lent to this call alone, and the view lasts as long.
    let call = unsafe { Call::new(propagator, error).under(view) };
    // SAFETY: `costs` has `size` entries, and as an output it overlaps no input.
    let costs = unsafe { array_mut(costs, size, "costs") };
    call.ask(|propagator, view| propagator.least_costs(view, column as usize, costs?))
}

/// Like wstr_propagator_least_costs for every column, one after the other, with one filtering
/// of the rows. If there is a conflict, every cost is WSTR_FORBIDDEN.
///
/// Errors: see wstr_view; WSTR_INVALID_ARGUMENT if `count` is not the sum of the domain sizes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_propagator_all_least_costs(
    propagator: *mut wstr_propagator,
    view: *const wstr_view,
    costs: *mut wstr_cost,
    count: size_t,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: a propagator that is not `const` is lent to this call alone, and the view lasts as long.
    let call = unsafe { Call::new(propagator, error).under(view) };
    // SAFETY: `costs` has `count` entries, and as an output it overlaps no input.
    let costs = unsafe { array_mut(costs, count, "costs") };
    call.ask(|propagator, view| propagator.all_least_costs(view, costs?))
}

/// Writes, for each value of a column, the least extended cost of a valid, allowed tuple
/// that holds it, or WSTR_FORBIDDEN.
///
/// Errors: see wstr_view; WSTR_OUT_OF_RANGE for the column, and WSTR_INVALID_ARGUMENT if
/// `size` is not its domain size.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_propagator_least_extended_costs(
    propagator: *mut wstr_propagator,
    view: *const wstr_view,
    column: u32,
    costs: *mut wstr_cost,
    size: size_t,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: a propagator that is not `const` is lent to this call alone, and the view lasts as long.
    let call = unsafe { Call::new(propagator, error).under(view) };
    // SAFETY: `costs` has `size` entries, and as an output it overlaps no input.
    let costs = unsafe { array_mut(costs, size, "costs") };
    call.ask(|propagator, view| propagator.least_extended_costs(view, column as usize, costs?))
}

/// Writes a value's least cost, and a valid tuple that holds the value and has that cost.
/// If the cost is WSTR_FORBIDDEN there is no such tuple, and `tuple` is left alone. With
/// wildcards, a tuple that is known to be in no solution may cost less.
///
/// Errors: see wstr_view; WSTR_OUT_OF_RANGE for the column or value, and
/// WSTR_INVALID_ARGUMENT for a wrong arity.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_propagator_support(
    propagator: *mut wstr_propagator,
    view: *const wstr_view,
    column: u32,
    value: u32,
    tuple: *mut u32,
    arity: size_t,
    cost: *mut wstr_cost,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: a propagator that is not `const` is lent to this call alone, and the view lasts as long.
    let call = unsafe { Call::new(propagator, error).under(view) };
    // SAFETY: `tuple` has `arity` entries, and as an output it overlaps no input.
    let tuple = unsafe { array_mut(tuple, arity, "tuple") };
    // SAFETY: `cost` is null or has room for a cost.
    let cost = unsafe { Output::required(cost, "cost") };
    call.ask(|propagator, view| {
        cost?.set(propagator.support(view, column as usize, value, tuple?)?)
    })
}

/// Writes a tuple's current cost: its cost in the table, less what has been moved out.
/// A tuple that is in no solution may read as WSTR_FORBIDDEN; none reads as negative.
///
/// Errors: WSTR_OUT_OF_RANGE for a value, WSTR_INVALID_ARGUMENT for a wrong arity.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_propagator_tuple_cost(
    propagator: *const wstr_propagator,
    tuple: *const u32,
    arity: size_t,
    cost: *mut wstr_cost,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: while a call has the propagator as `const`, the host makes none that changes it.
    let call = unsafe { Call::new(propagator, error) };
    // SAFETY: `tuple` has `arity` entries.
    let tuple = unsafe { array(tuple, arity, "tuple") };
    // SAFETY: `cost` is null or has room for a cost.
    let cost = unsafe { Output::required(cost, "cost") };
    call.read(|propagator| cost?.set(propagator.tuple_cost(tuple?)?))
}

/// Writes a tuple's extended cost, which saturates at WSTR_FORBIDDEN, as does a tuple that is not valid.
///
/// Errors: see wstr_view and wstr_propagator_tuple_cost.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_propagator_tuple_extended_cost(
    propagator: *mut wstr_propagator,
    view: *const wstr_view,
    tuple: *const u32,
    arity: size_t,
    cost: *mut wstr_cost,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: a propagator that is not `const` is lent to this call alone, and the view lasts as long.
    let call = unsafe { Call::new(propagator, error).under(view) };
    // SAFETY: `tuple` has `arity` entries.
    let tuple = unsafe { array(tuple, arity, "tuple") };
    // SAFETY: `cost` is null or has room for a cost.
    let cost = unsafe { Output::required(cost, "cost") };
    call.ask(|propagator, view| cost?.set(propagator.tuple_extended_cost(view, tuple?)?))
}

/// Moves `amount` from the tuples that hold a value to its unary cost. The batch holds that
/// transfer alone, or a conflict.
///
/// Errors: see wstr_view; WSTR_INVALID_TRANSFER if the amount is above the value's least
/// cost, WSTR_OVERFLOW, WSTR_NEGATIVE_COST, WSTR_OUT_OF_RANGE if the value is not in its
/// domain, and WSTR_INVALID_ARGUMENT if the column has no unary costs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_propagator_project(
    propagator: *mut wstr_propagator,
    view: *const wstr_view,
    column: u32,
    value: u32,
    amount: wstr_cost,
    batch: *mut *const wstr_batch,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: the host lends this call the propagator, a view that stays as it is, and room for a pointer.
    let (call, batch) = unsafe {
        (
            Call::new(propagator, error).under(view),
            Output::optional(batch),
        )
    };
    call.step(batch, |propagator, view| {
        propagator.project(view, column as usize, value, amount)
    })
}

/// Moves `amount` from a value's unary cost to the tuples that hold it. The batch holds that
/// transfer alone, or a conflict.
///
/// Errors: as for wstr_propagator_project, with WSTR_INVALID_TRANSFER if the unary cost is
/// below the amount.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_propagator_extend(
    propagator: *mut wstr_propagator,
    view: *const wstr_view,
    column: u32,
    value: u32,
    amount: wstr_cost,
    batch: *mut *const wstr_batch,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: the host lends this call the propagator, a view that stays as it is, and room for a pointer.
    let (call, batch) = unsafe {
        (
            Call::new(propagator, error).under(view),
            Output::optional(batch),
        )
    };
    call.step(batch, |propagator, view| {
        propagator.extend(view, column as usize, value, amount)
    })
}

/// Moves a signed amount for each value of a column: a positive one from the tuples that hold
/// the value to its unary cost, and a negative one the other way. Those of removed values are
/// ignored. The batch holds the transfers that are not 0, or a conflict. If one amount is
/// refused, nothing moves.
///
/// Errors: see wstr_view; WSTR_INVALID_TRANSFER if an amount takes more than its value's least
/// cost or unary cost, WSTR_OVERFLOW, WSTR_OUT_OF_RANGE for the column, and
/// WSTR_INVALID_ARGUMENT if it has no unary costs or `size` is not its domain size.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_propagator_transfer_column(
    propagator: *mut wstr_propagator,
    view: *const wstr_view,
    column: u32,
    amounts: *const wstr_cost,
    size: size_t,
    batch: *mut *const wstr_batch,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: the host lends this call the propagator, a view that stays as it is, and room for a pointer.
    let (call, batch) = unsafe {
        (
            Call::new(propagator, error).under(view),
            Output::optional(batch),
        )
    };
    // SAFETY: `amounts` has `size` entries.
    let amounts = unsafe { array(amounts, size, "amounts") };
    call.step(batch, |propagator, view| {
        propagator.transfer_column(view, column as usize, amounts?)
    })
}

/// Moves `amount` from the unary cost of every value of a column to the lower bound. The
/// batch holds those transfers and the gain, or a conflict.
///
/// Errors: as for wstr_propagator_project, with WSTR_INVALID_TRANSFER if a unary cost is
/// below the amount.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_propagator_unary_project(
    propagator: *mut wstr_propagator,
    view: *const wstr_view,
    column: u32,
    amount: wstr_cost,
    batch: *mut *const wstr_batch,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: the host lends this call the propagator, a view that stays as it is, and room for a pointer.
    let (call, batch) = unsafe {
        (
            Call::new(propagator, error).under(view),
            Output::optional(batch),
        )
    };
    call.step(batch, |propagator, view| {
        propagator.unary_project(view, column as usize, amount)
    })
}

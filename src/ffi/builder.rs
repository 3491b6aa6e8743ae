//! Problems built in memory.

#![cfg_attr(
    not(feature = "formats"),
    allow(
        unused,
        reason = "the functions exist in every build, but here they only refuse"
    )
)]

use libc::{c_char, size_t};

use super::boundary::{Guarded, Output, array, free, guard, input};
use super::problem::{self, with_formats, wstr_problem};
use super::status::{wstr_error, wstr_status};
use super::text::{optional_utf8, utf8};
#[cfg(feature = "formats")]
use crate::format::Builder;
use crate::memory;

/// Builds a wstr_problem with names, signed decimal costs and a direction, as a file has them.
///
/// Names are UTF-8, and are copied. A call that fails changes nothing. In a library built without
/// the `formats` feature, every function on this type that can fail gives WSTR_UNSUPPORTED.
pub struct wstr_builder {
    #[cfg(feature = "formats")]
    inner: Guarded<Builder>,
}

/// A signed cost or gain, counted in its builder's last decimal: with two decimals, -450 is
/// -4.50. WSTR_FORBIDDEN forbids in either direction, and anything from -WSTR_FORBIDDEN down gives
/// WSTR_LIMIT. Under minimisation with no negative amount, the problem's costs are the amounts.
pub type wstr_amount = i64;

/// Makes a builder with no variable and no bound. `name` may be NULL. `decimals` is the number of
/// digits after the point. With `maximises`, the best solution has the largest total.
///
/// Errors: WSTR_INVALID_ARGUMENT for the name, WSTR_LIMIT for more than 18 decimals.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_builder_new(
    name: *const c_char,
    decimals: u32,
    maximises: bool,
    builder: *mut *mut wstr_builder,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `name` ends in a NUL, and `builder` and `error` are null or writable.
    unsafe {
        guard(
            error,
            with_formats!({
                let builder = Output::required(builder, "builder")?;
                let (name, decimals) = (optional_utf8(name, "name")?, decimals as usize);
                let inner = Guarded::new(match maximises {
                    true => Builder::maximising(name, decimals)?,
                    false => Builder::minimising(name, decimals)?,
                });
                builder.give(wstr_builder { inner })
            }),
        )
    }
}

/// Writes the amount of a plain decimal such as "-4.5".
///
/// Errors: WSTR_PARSE if it is not one or a digit would be lost, WSTR_LIMIT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_builder_parse_amount(
    builder: *const wstr_builder,
    text: *const c_char,
    amount: *mut wstr_amount,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: no call changes `builder` meanwhile, `text` ends in a NUL, and `amount` and `error` are null or
    // writable.
    unsafe {
        guard(
            error,
            with_formats!({
                let builder = input(builder, "builder")?.inner.read()?;
                Output::required(amount, "amount")?.set(builder.parse_amount(utf8(text, "text")?)?)
            }),
        )
    }
}

/// Adds a variable with `size` values. `value_names` holds a name for each, or is NULL if they go
/// by their indices. `variable` gets its number, and may be NULL.
///
/// Errors: WSTR_INVALID_ARGUMENT for a size of 0 or a name that is empty or taken, WSTR_LIMIT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_builder_add_variable(
    builder: *mut wstr_builder,
    name: *const c_char,
    value_names: *const *const c_char,
    size: u32,
    variable: *mut u32,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `builder` is lent to this call alone, `name` ends in a NUL, `value_names` is null or has a C
    // string per value, and `variable` and `error` are null or writable.
    unsafe {
        guard(
            error,
            with_formats!({
                let (builder, name) = (input(builder, "builder")?, utf8(name, "name")?);
                Output::optional(variable).set(builder.inner.change(|builder| {
                    if value_names.is_null() {
                        return builder.add_variable(name, size);
                    }
                    let values = array(value_names, size as usize, "value_names")?.iter();
                    let values = values.map(|&value| utf8(value, "value_names[]"));
                    builder.add_variable_with_values(name, &memory::try_collect(values)?)
                })?)
            }),
        )
    }
}

/// Adds a table with an amount per tuple, the last variable varying fastest. Its `name` may be
/// NULL. The tables become the problem's constraints, in order, but for those of arity 0.
///
/// Errors: WSTR_OUT_OF_RANGE for a variable, WSTR_INVALID_ARGUMENT for a wrong count or a name
/// that is taken, WSTR_LIMIT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_builder_add_dense(
    builder: *mut wstr_builder,
    name: *const c_char,
    scope: *const u32,
    arity: size_t,
    amounts: *const wstr_amount,
    amount_count: size_t,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `builder` is lent to this call alone, `name` ends in a NUL, `scope` has `arity` entries,
    // `amounts` has `amount_count` entries, and `error` is null or writable.
    unsafe {
        guard(
            error,
            with_formats!({
                let (builder, name) = (input(builder, "builder")?, optional_utf8(name, "name")?);
                let scope = array(scope, arity, "scope")?;
                let amounts = array(amounts, amount_count, "amounts")?;
                (builder.inner).change(|builder| builder.add_dense(name, scope, amounts))
            }),
        )
    }
}

/// Like wstr_builder_add_dense, for a table that lists rows as wstr_table_new_with_wildcards does.
/// A tuple has the best amount among the rows that match it, and `default_amount` if none does.
///
/// Errors: also WSTR_OUT_OF_RANGE for a value, with its row in the message.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_builder_add_sparse(
    builder: *mut wstr_builder,
    name: *const c_char,
    scope: *const u32,
    arity: size_t,
    tuples: *const u32,
    amounts: *const wstr_amount,
    row_count: size_t,
    default_amount: wstr_amount,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `builder` is lent to this call alone, `name` ends in a NUL, `scope` has `arity` entries, `tuples`
    // has a value per row and column, `amounts` has `row_count` entries, and `error` is null or writable.
    unsafe {
        guard(
            error,
            with_formats!({
                let (builder, name) = (input(builder, "builder")?, optional_utf8(name, "name")?);
                let scope = array(scope, arity, "scope")?;
                let tuples = array(tuples, row_count.saturating_mul(arity), "tuples")?;
                let amounts = array(amounts, row_count, "amounts")?;
                builder.inner.change(|builder| {
                    builder.add_sparse(name, scope, tuples, amounts, default_amount)
                })
            }),
        )
    }
}

/// Like wstr_builder_add_dense, with the table named `original`. The rows are shared.
///
/// Errors: also WSTR_OUT_OF_RANGE if no table has that name, and WSTR_INVALID_ARGUMENT if its
/// scope has other domain sizes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_builder_add_shared(
    builder: *mut wstr_builder,
    name: *const c_char,
    scope: *const u32,
    arity: size_t,
    original: *const c_char,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `builder` is lent to this call alone, `name` and `original` end in a NUL, `scope` has `arity`
    // entries, and `error` is null or writable.
    unsafe {
        guard(
            error,
            with_formats!({
                let (builder, name) = (input(builder, "builder")?, optional_utf8(name, "name")?);
                let (scope, original) =
                    (array(scope, arity, "scope")?, utf8(original, "original")?);
                (builder.inner).change(|builder| builder.add_shared(name, scope, original))
            }),
        )
    }
}

/// Takes a table out, so that another may bear its name. The numbers of later ones fall by one.
///
/// Errors: WSTR_OUT_OF_RANGE if no table has that name.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_builder_remove_table(
    builder: *mut wstr_builder,
    name: *const c_char,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `builder` is lent to this call alone, `name` ends in a NUL, and `error` is null or writable.
    unsafe {
        guard(
            error,
            with_formats!({
                let (builder, name) = (input(builder, "builder")?, utf8(name, "name")?);
                builder.inner.change(|builder| builder.remove_table(name))
            }),
        )
    }
}

/// Adds to every total.
///
/// Errors: WSTR_OVERFLOW, WSTR_LIMIT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_builder_add_constant(
    builder: *mut wstr_builder,
    amount: wstr_amount,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `builder` is lent to this call alone, and `error` is null or writable.
    unsafe {
        guard(
            error,
            with_formats!({
                let builder = input(builder, "builder")?;
                builder.inner.change(|builder| builder.add_constant(amount))
            }),
        )
    }
}

/// Admits only the totals that are strictly better than this. WSTR_FORBIDDEN, as at first, admits all.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_builder_set_bound(
    builder: *mut wstr_builder,
    amount: wstr_amount,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `builder` is lent to this call alone, and `error` is null or writable.
    unsafe {
        guard(
            error,
            with_formats!({
                input(builder, "builder")?.inner.change(|builder| {
                    builder.set_bound(amount);
                    Ok(())
                })
            }),
        )
    }
}

/// Makes the problem so far, as if read from a .cfn file. It shares its tables with the builder,
/// which can go on, so building again after a change is cheap.
///
/// Errors: WSTR_LIMIT if a total that the bound allows would not fit in a wstr_cost.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_builder_build(
    builder: *const wstr_builder,
    problem: *mut *mut wstr_problem,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: no call changes `builder` meanwhile, and `problem` and `error` are null or writable.
    unsafe {
        guard(
            error,
            with_formats!({
                let problem = Output::required(problem, "problem")?;
                let builder = input(builder, "builder")?.inner.read()?;
                problem.give(problem::handle(builder.build()?)?)
            }),
        )
    }
}

/// Frees a builder. Problems built with it do not need it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_builder_free(builder: *mut wstr_builder) {
    // SAFETY: the caller gives up a handle that this library made, or passes null.
    unsafe { free(builder) }
}

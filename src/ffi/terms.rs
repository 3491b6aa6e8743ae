//! Names and costs in the terms of a problem's file.

#![cfg_attr(
    not(feature = "formats"),
    allow(
        unused,
        reason = "the functions exist in every build, but here they only refuse"
    )
)]

use libc::{c_char, size_t};

use super::boundary::{Output, array, array_mut, guard, input};
use super::problem::{with_formats, wstr_format, wstr_problem};
use super::status::{wstr_error, wstr_status};
use super::text::{give_text, utf8};
use super::types::wstr_cost;
use crate::cost;
use crate::error::{check_length, fail};

/// Room enough for any amount, which is a cost in a file's own terms, and its NUL.
pub const WSTR_AMOUNT_CAPACITY: size_t = 64;

// The digits of the widest sum, a sign, a point and the NUL.
static_assertions::const_assert!(WSTR_AMOUNT_CAPACITY > cost::Sum::MAX.ilog10() as usize + 4);

/// Writes a variable's name. Where the file gives none, variable 3 is "x3".
///
/// `text` gets UTF-8 and a NUL, and `length`, which may be NULL, the number of bytes before the
/// NUL. A `capacity` of 0 asks for the length alone. The text is never cut.
///
/// Errors: WSTR_OUT_OF_RANGE for the variable, WSTR_INVALID_ARGUMENT if the text does not fit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_problem_variable_name(
    problem: *const wstr_problem,
    variable: u32,
    text: *mut c_char,
    capacity: size_t,
    length: *mut size_t,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `problem` never changes, `text` has room for `capacity` bytes, and `length` and `error` are null
    // or writable.
    unsafe {
        guard(
            error,
            with_formats!({
                let instance = &input(problem, "problem")?.instance;
                give_text(instance.variable_name(variable)?, text, capacity, length)
            }),
        )
    }
}

/// Writes a value's name in a .cfn file, the integer it stands for in XCSP, and otherwise its index.
/// `text`, `capacity` and `length` are as for wstr_problem_variable_name.
///
/// Errors: WSTR_OUT_OF_RANGE for the variable or value, WSTR_INVALID_ARGUMENT if the text does not fit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_problem_value_name(
    problem: *const wstr_problem,
    variable: u32,
    value: u32,
    text: *mut c_char,
    capacity: size_t,
    length: *mut size_t,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `problem` never changes, `text` has room for `capacity` bytes, and `length` and `error` are null
    // or writable.
    unsafe {
        guard(
            error,
            with_formats!({
                let instance = &input(problem, "problem")?.instance;
                give_text(
                    instance.value_name(variable, value)?,
                    text,
                    capacity,
                    length,
                )
            }),
        )
    }
}

/// Writes a constraint's name in a .cfn or XCSP 2.1 file. In XCSP3 it is the nearest id: that of the
/// element, or of a group, slide or block around it, so several may share one.
/// Where there is none, constraint 3 is "f3".
/// `text`, `capacity` and `length` are as for wstr_problem_variable_name.
///
/// Errors: WSTR_OUT_OF_RANGE for the constraint, WSTR_INVALID_ARGUMENT if the text does not fit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_problem_constraint_name(
    problem: *const wstr_problem,
    constraint: u32,
    text: *mut c_char,
    capacity: size_t,
    length: *mut size_t,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `problem` never changes, `text` has room for `capacity` bytes, and `length` and `error` are null
    // or writable.
    unsafe {
        guard(
            error,
            with_formats!({
                let instance = &input(problem, "problem")?.instance;
                let name = instance.constraint_name(constraint as usize)?;
                give_text(name, text, capacity, length)
            }),
        )
    }
}

/// Writes the variable that has a name. Failing that, a number such as "3" stands for its variable.
///
/// Errors: WSTR_OUT_OF_RANGE if there is none, WSTR_INVALID_ARGUMENT if the name is not UTF-8.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_problem_find_variable(
    problem: *const wstr_problem,
    name: *const c_char,
    variable: *mut u32,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `problem` never changes, `name` ends in a NUL, and `variable` and `error` are null or writable.
    unsafe {
        guard(
            error,
            with_formats!({
                let (instance, name) = (&input(problem, "problem")?.instance, utf8(name, "name")?);
                Output::required(variable, "variable")?.set(instance.find_variable(name)?)
            }),
        )
    }
}

/// Writes the value of a variable that has a name. Failing that, a number stands for its value,
/// unless the names are integers.
///
/// Errors: WSTR_OUT_OF_RANGE if there is none, WSTR_INVALID_ARGUMENT if the name is not UTF-8.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_problem_find_value(
    problem: *const wstr_problem,
    variable: u32,
    name: *const c_char,
    value: *mut u32,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `problem` never changes, `name` ends in a NUL, and `value` and `error` are null or writable.
    unsafe {
        guard(
            error,
            with_formats!({
                let (instance, name) = (&input(problem, "problem")?.instance, utf8(name, "name")?);
                Output::required(value, "value")?.set(instance.find_value(variable, name)?)
            }),
        )
    }
}

/// Writes the name of one of the `cost_variable_count` variables of an XCSP3 file that are not
/// variables of the problem, but costs: such as one that stands only in a table and in the objective.
/// `text`, `capacity` and `length` are as for wstr_problem_variable_name.
///
/// Errors: WSTR_OUT_OF_RANGE for the number, WSTR_INVALID_ARGUMENT if the text does not fit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_problem_cost_variable_name(
    problem: *const wstr_problem,
    number: size_t,
    text: *mut c_char,
    capacity: size_t,
    length: *mut size_t,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `problem` never changes, `text` has room for `capacity` bytes, and `length` and `error` are null
    // or writable.
    unsafe {
        guard(
            error,
            with_formats!({
                let instance = &input(problem, "problem")?.instance;
                give_text(instance.cost_variable_name(number)?, text, capacity, length)
            }),
        )
    }
}

/// Writes the integer that each cost variable takes in a solution: the best that its table allows.
///
/// Errors: WSTR_OUT_OF_RANGE for a value, WSTR_INVALID_ARGUMENT for a wrong count or if it is not a solution.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_problem_cost_variable_values(
    problem: *const wstr_problem,
    solution: *const u32,
    variable_count: size_t,
    values: *mut i64,
    cost_variable_count: size_t,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `problem` never changes, `solution` has `variable_count` entries, `values` has room for
    // `cost_variable_count` entries, and `error` is null or writable.
    unsafe {
        guard(
            error,
            with_formats!({
                let instance = &input(problem, "problem")?.instance;
                check_length(
                    cost_variable_count,
                    instance.cost_variable_count(),
                    "the array of values",
                )?;
                let found =
                    instance.cost_variable_values(array(solution, variable_count, "solution")?)?;
                array_mut(values, cost_variable_count, "values")?.copy_from_slice(&found);
                Ok(())
            }),
        )
    }
}

/// Writes what a value per variable costs in the file's terms, as a plain decimal such as "-4.50",
/// or an empty text if that is not a solution. An energy is computed from the file's own entries.
/// `text`, `capacity` and `length` are as for wstr_problem_variable_name.
///
/// Errors: WSTR_OUT_OF_RANGE for a value, WSTR_INVALID_ARGUMENT for a wrong count or if the text does not fit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_problem_price(
    problem: *const wstr_problem,
    assignment: *const u32,
    variable_count: size_t,
    text: *mut c_char,
    capacity: size_t,
    length: *mut size_t,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `problem` never changes, `assignment` has `variable_count` entries, `text` has room for
    // `capacity` bytes, and `length` and `error` are null or writable.
    unsafe {
        guard(
            error,
            with_formats!({
                let instance = &input(problem, "problem")?.instance;
                match instance.price(array(assignment, variable_count, "assignment")?)? {
                    Some(amount) => give_text(amount, text, capacity, length),
                    None => give_text("", text, capacity, length),
                }
            }),
        )
    }
}

/// Writes a total cost, or a bound on it, in the file's terms, as a plain decimal.
/// Energies were rounded down to make costs, so a lower bound stays one.
/// `text`, `capacity` and `length` are as for wstr_problem_variable_name.
///
/// Errors: WSTR_NEGATIVE_COST, WSTR_INVALID_ARGUMENT if the text does not fit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_problem_amount(
    problem: *const wstr_problem,
    cost: wstr_cost,
    text: *mut c_char,
    capacity: size_t,
    length: *mut size_t,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `problem` never changes, `text` has room for `capacity` bytes, and `length` and `error` are null
    // or writable.
    unsafe {
        guard(
            error,
            with_formats!({
                let instance = &input(problem, "problem")?.instance;
                cost::check(cost, "the cost")?;
                give_text(instance.amount(cost), text, capacity, length)
            }),
        )
    }
}

/// Writes what so much more cost, which may be negative, does to a total in the file's terms.
/// `text`, `capacity` and `length` are as for wstr_problem_variable_name.
///
/// Errors: WSTR_INVALID_ARGUMENT if the text does not fit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_problem_difference(
    problem: *const wstr_problem,
    cost: wstr_cost,
    text: *mut c_char,
    capacity: size_t,
    length: *mut size_t,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `problem` never changes, `text` has room for `capacity` bytes, and `length` and `error` are null
    // or writable.
    unsafe {
        guard(
            error,
            with_formats!({
                let instance = &input(problem, "problem")?.instance;
                give_text(instance.difference(cost), text, capacity, length)
            }),
        )
    }
}

/// Writes the upper bound that admits just the totals better than `amount`, a plain
/// decimal in the file's terms.
///
/// Errors: WSTR_PARSE if it is not one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_problem_parse_bound(
    problem: *const wstr_problem,
    amount: *const c_char,
    upper_bound: *mut wstr_cost,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `problem` never changes, `amount` ends in a NUL, and `upper_bound` and `error` are null or
    // writable.
    unsafe {
        guard(
            error,
            with_formats!({
                let instance = &input(problem, "problem")?.instance;
                Output::required(upper_bound, "upper_bound")?
                    .set(instance.parse_bound(utf8(amount, "amount")?)?)
            }),
        )
    }
}

/// Writes what a file in this format would not keep of the problem, a line each, or an empty text.
/// `text`, `capacity` and `length` are as for wstr_problem_variable_name.
///
/// Errors: WSTR_UNSUPPORTED for a format that is not written, WSTR_INVALID_ARGUMENT for
/// WSTR_FORMAT_AUTO or if the text does not fit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_problem_losses(
    problem: *const wstr_problem,
    format: wstr_format,
    text: *mut c_char,
    capacity: size_t,
    length: *mut size_t,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `problem` never changes, `text` has room for `capacity` bytes, and `length` and `error` are null
    // or writable.
    unsafe {
        guard(
            error,
            with_formats!({
                let instance = &input(problem, "problem")?.instance;
                let Some(format) = super::problem::format_from(format)? else {
                    return fail!(InvalidArgument, "the losses depend on the format; name one");
                };
                give_text(Lines(&instance.losses(format)?), text, capacity, length)
            }),
        )
    }
}

struct Lines<'a>(&'a [String]);

impl std::fmt::Display for Lines<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0
            .iter()
            .try_for_each(|line| writeln!(formatter, "{line}"))
    }
}

//! Options for reading a file, and what the reader has to say.

#![cfg_attr(
    not(feature = "formats"),
    allow(
        unused,
        reason = "the functions exist in every build, but here they only refuse"
    )
)]

use libc::{c_char, c_void, size_t};

use super::boundary::{Guarded, Output, array, free, guard, input};
use super::problem::{self, with_formats, wstr_format, wstr_problem};
use super::status::{wstr_error, wstr_status};
use super::text::{c_path, give_text};
use crate::error::{check_index, fail};
#[cfg(feature = "formats")]
use crate::format::{Instance, ReadOptions, TableOrder};

/// How to read a file. At first they leave every choice to the file's name and content.
pub struct wstr_read_options {
    #[cfg(feature = "formats")]
    inner: Guarded<ReadOptions>,
}

/// The order in which the tables of a .uai or .LG file list their entries.
pub type wstr_table_order = i32;

/// WSTR_TABLE_ORDER_LAST_FASTEST, with a warning if the file hints at another order.
pub const WSTR_TABLE_ORDER_AUTO: wstr_table_order = 0;
/// The last variable of the scope varies fastest, as the format prescribes.
pub const WSTR_TABLE_ORDER_LAST_FASTEST: wstr_table_order = 1;
/// The first one does, as in the BAYES files of pgmpy.
pub const WSTR_TABLE_ORDER_FIRST_FASTEST: wstr_table_order = 2;
/// As pyAgrum writes. In BAYES the child varies fastest, then the parents from the first on.
/// In MARKOV a comment on each table lists its variables, fastest first.
pub const WSTR_TABLE_ORDER_PYAGRUM: wstr_table_order = 3;

/// Makes options for wstr_problem_read_with and wstr_problem_read_buffer_with.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_read_options_new(
    options: *mut *mut wstr_read_options,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `options` and `error` are null or writable.
    unsafe {
        guard(
            error,
            with_formats!({
                let inner = Guarded::new(ReadOptions::default());
                Output::required(options, "options")?.give(wstr_read_options { inner })
            }),
        )
    }
}

/// Sets the format, which overrules the extension and the content.
///
/// Errors: WSTR_INVALID_ARGUMENT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_read_options_set_format(
    options: *mut wstr_read_options,
    format: wstr_format,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `options` is lent to this call alone, and `error` is null or writable.
    unsafe {
        guard(
            error,
            with_formats!({
                input(options, "options")?.inner.change(|options| {
                    options.format = problem::format_from(format)?;
                    Ok(())
                })
            }),
        )
    }
}

/// Sets the order of the entries in a .uai or .LG file.
///
/// Errors: WSTR_INVALID_ARGUMENT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_read_options_set_table_order(
    options: *mut wstr_read_options,
    order: wstr_table_order,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `options` is lent to this call alone, and `error` is null or writable.
    unsafe {
        guard(
            error,
            with_formats!({
                input(options, "options")?.inner.change(|options| {
                    options.table_order = match order {
                        WSTR_TABLE_ORDER_AUTO => None,
                        WSTR_TABLE_ORDER_LAST_FASTEST => Some(TableOrder::LastFastest),
                        WSTR_TABLE_ORDER_FIRST_FASTEST => Some(TableOrder::FirstFastest),
                        WSTR_TABLE_ORDER_PYAGRUM => Some(TableOrder::Pyagrum),
                        _ => return fail!(InvalidArgument, "there is no table order {order}"),
                    };
                    Ok(())
                })
            }),
        )
    }
}

/// Frees options. Problems read with them do not need them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_read_options_free(options: *mut wstr_read_options) {
    // SAFETY: the caller gives up a handle that this library made, or passes null.
    unsafe { free(options) }
}

/// Like wstr_problem_read, with options. `evidence_path` may be NULL, or name an .evid file
/// to read on top of any that lies beside a network under its name.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_problem_read_with(
    path: *const c_char,
    evidence_path: *const c_char,
    options: *const wstr_read_options,
    problem: *mut *mut wstr_problem,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: no call changes `options` meanwhile, `path` and `evidence_path` end in a NUL, and `problem` and
    // `error` are null or writable.
    unsafe {
        guard(
            error,
            with_formats!({
                let problem = Output::required(problem, "problem")?;
                let options = input(options, "options")?.inner.read()?;
                let path = c_path(path, "path")?;
                let mut instance = Instance::read_with(path, options)?;
                if !evidence_path.is_null() {
                    instance.read_evidence_file(c_path(evidence_path, "evidence_path")?)?;
                }
                problem.give(problem::handle(instance)?)
            }),
        )
    }
}

/// Like wstr_problem_read_buffer, with options.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_problem_read_buffer_with(
    bytes: *const c_void,
    length: size_t,
    evidence: *const c_void,
    evidence_length: size_t,
    name: *const c_char,
    options: *const wstr_read_options,
    problem: *mut *mut wstr_problem,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: no call changes `options` meanwhile, `name` ends in a NUL, `bytes` has `length` bytes, `evidence`
    // has `evidence_length` bytes, and `problem` and `error` are null or writable.
    unsafe {
        guard(
            error,
            with_formats!({
                let problem = Output::required(problem, "problem")?;
                let options = input(options, "options")?.inner.read()?;
                let bytes = array(bytes.cast(), length, "bytes")?;
                let evidence = array(evidence.cast(), evidence_length, "evidence")?;
                problem.give(problem::from_buffers(bytes, evidence, name, options)?)
            }),
        )
    }
}

/// Writes one of the `warning_count` sentences on what the reader accepted in doubt, with its
/// file and line. Show them to the user. `text`, `capacity` and `length` are as for
/// wstr_problem_variable_name.
///
/// Errors: WSTR_OUT_OF_RANGE for the number, WSTR_INVALID_ARGUMENT if the text does not fit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_problem_warning(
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
                let warnings = input(problem, "problem")?.instance.warnings();
                check_index(number, warnings.len(), "warning")?;
                give_text(&warnings[number], text, capacity, length)
            }),
        )
    }
}

/// Writes the name of one of the `evidence_count` evidence files that were read.
/// `text`, `capacity` and `length` are as for wstr_problem_variable_name.
///
/// Errors: WSTR_OUT_OF_RANGE for the number, WSTR_INVALID_ARGUMENT if the text does not fit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_problem_evidence(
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
                let names = input(problem, "problem")?.instance.evidence();
                check_index(number, names.len(), "evidence file")?;
                give_text(&names[number], text, capacity, length)
            }),
        )
    }
}

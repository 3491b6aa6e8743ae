//! Problems read from files, and their parts.

#![cfg_attr(
    not(feature = "formats"),
    allow(
        unused,
        reason = "the functions exist in every build, but here they only refuse"
    )
)]

use std::collections::HashMap;
use std::sync::Arc;

use libc::{c_char, c_void, size_t};

use super::boundary::{Output, array, free, guard, input};
use super::network::{method_from, wstr_method, wstr_network};
use super::status::{wstr_error, wstr_status};
use super::table::wstr_table;
use super::text::{c_path, give_bytes, utf8};
use super::types::{kernel_from, wstr_cost, wstr_kernel};
use crate::error::{Result, check_index, fail, try_format};
#[cfg(feature = "formats")]
use crate::format::{Expansion, Format, Instance, ReadOptions};
use crate::memory::{self, Grow};
use crate::network::Network;

/// The body of a function that needs the readers, or a refusal in a build without them.
macro_rules! with_formats {
    ($body:block) => {
        || {
            #[cfg(feature = "formats")]
            return $body;
            #[cfg(not(feature = "formats"))]
            return $crate::error::fail!(Unsupported, "this build has no `formats` feature");
        }
    };
}
pub(super) use with_formats;

/// A weighted CSP read from a file or made by a wstr_builder, with its own names, units and
/// direction. It never changes.
///
/// Its costs are integers from 0 up, to be minimised, whatever the file holds. A cost that
/// reaches a file's bound is WSTR_FORBIDDEN. In a library built without the `formats`
/// feature, every function on this type that can fail gives WSTR_UNSUPPORTED.
pub struct wstr_problem {
    #[cfg(feature = "formats")]
    pub(super) instance: Arc<Instance>,
    info: wstr_problem_info,
    constraints: Vec<wstr_constraint>,
    // What `constraints` and `info` point into.
    _tables: Vec<wstr_table>,
    _name: String,
}

/// A file format.
pub type wstr_format = i32;

/// Told by the extension, or else, when reading, by the content.
pub const WSTR_FORMAT_AUTO: wstr_format = 0;
/// .wcsp
pub const WSTR_FORMAT_WCSP: wstr_format = 1;
/// .cfn
pub const WSTR_FORMAT_CFN: wstr_format = 2;
/// .uai
pub const WSTR_FORMAT_UAI: wstr_format = 3;
/// .LG: like .uai, with natural logarithms as entries.
pub const WSTR_FORMAT_LG: wstr_format = 4;
/// XCSP 2.1, with relations in extension. A file that turns out to be XCSP3 is read as that.
pub const WSTR_FORMAT_XCSP: wstr_format = 5;
/// XCSP3, whose constraints are tables or become tables.
pub const WSTR_FORMAT_XCSP3: wstr_format = 6;

/// Which cost variables wstr_problem_expand makes variables again.
pub type wstr_expansion = i32;

/// The terms of the objective. The problem then has each solution of the file once. A variable
/// that equals the whole objective stays a cost, and is the only one that does.
pub const WSTR_EXPAND_TERMS: wstr_expansion = 0;
/// That one too, so that it can be assigned and has marginals. It is tied to its sum through
/// `auxiliary_variable_count` partial sums, which slow the search for an optimum.
pub const WSTR_EXPAND_ALL: wstr_expansion = 1;

/// The outline of a problem.
#[repr(C)]
pub struct wstr_problem_info {
    /// The name that the file gives it, as UTF-8 that ends in a NUL. It may be empty.
    pub name: *const c_char,
    /// The domain size of each variable.
    pub sizes: *const u32,
    /// The number of variables.
    pub variable_count: size_t,
    /// The number of constraints. Unary costs are constraints of arity 1.
    pub constraint_count: size_t,
    /// The number of distinct tables among the constraints.
    pub table_count: size_t,
    /// The cost that every assignment pays.
    pub constant: wstr_cost,
    /// The cost that a solution stays below.
    pub upper_bound: wstr_cost,
    /// The format that it was read as.
    pub format: wstr_format,
    /// Whether the file asks for the largest total, so that a lower cost is a larger amount.
    pub maximises: bool,
    /// Whether amounts are energies: the probability of an amount e is exp(-e).
    pub is_probabilistic: bool,
    /// The number of warnings: see wstr_problem_warning.
    pub warning_count: size_t,
    /// The number of evidence files that were read: see wstr_problem_evidence.
    pub evidence_count: size_t,
    /// The number of variables of an XCSP3 file that became costs: see wstr_problem_expand.
    pub cost_variable_count: size_t,
    /// False for an XCSP satisfaction problem, in which any solution will do.
    pub has_objective: bool,
    /// How many of the last variables are not in the file, but were added by wstr_problem_expand.
    pub auxiliary_variable_count: size_t,
}

/// A table on a scope of one or more distinct variables.
#[repr(C)]
pub struct wstr_constraint {
    /// The variable of each column.
    pub scope: *const u32,
    /// The number of columns.
    pub arity: size_t,
    /// The costs. The problem owns this handle: do not free it. Propagators and
    /// networks made with it may outlive the problem.
    pub table: *const wstr_table,
    /// Below `table_count`, in order of first use, and equal for constraints that share a table.
    pub table_number: size_t,
}

#[cfg(feature = "formats")]
pub(super) fn format_from(format: wstr_format) -> Result<Option<Format>> {
    match Format::ALL
        .iter()
        .find(|&&known| number_of(known) == format)
    {
        Some(&known) => Ok(Some(known)),
        None if format == WSTR_FORMAT_AUTO => Ok(None),
        None => fail!(InvalidArgument, "there is no format {format}"),
    }
}

#[cfg(feature = "formats")]
fn number_of(format: Format) -> wstr_format {
    match format {
        Format::Wcsp => WSTR_FORMAT_WCSP,
        Format::Cfn => WSTR_FORMAT_CFN,
        Format::Uai => WSTR_FORMAT_UAI,
        Format::Lg => WSTR_FORMAT_LG,
        Format::Xcsp => WSTR_FORMAT_XCSP,
        Format::Xcsp3 => WSTR_FORMAT_XCSP3,
    }
}

#[cfg(feature = "formats")]
pub(super) fn handle(instance: Instance) -> Result<wstr_problem> {
    shared_handle(memory::shared(instance)?)
}

/// Every pointer here is into the heap, so moving the handle keeps it good.
#[cfg(feature = "formats")]
fn shared_handle(instance: Arc<Instance>) -> Result<wstr_problem> {
    let problem = instance.problem();
    let (mut tables, mut numbers) = (Vec::<wstr_table>::new(), HashMap::new());
    numbers.try_reserve(problem.constraints().len())?;
    for constraint in problem.constraints() {
        let table = constraint.table();
        if *numbers.entry(table.identity()).or_insert(tables.len()) == tables.len() {
            tables.try_push(table.clone().into())?;
        }
    }
    let constraints = memory::collect(problem.constraints().iter().map(|constraint| {
        let table_number = numbers[&constraint.table().identity()];
        wstr_constraint {
            scope: constraint.scope().as_ptr(),
            arity: constraint.scope().len(),
            table: &tables[table_number],
            table_number,
        }
    }))?;
    let name = try_format(format_args!("{}\0", instance.name()))?;
    Ok(wstr_problem {
        info: wstr_problem_info {
            name: name.as_ptr().cast(),
            sizes: problem.domain_sizes().as_ptr(),
            variable_count: problem.domain_sizes().len(),
            constraint_count: constraints.len(),
            table_count: tables.len(),
            constant: problem.constant(),
            upper_bound: problem.upper_bound(),
            format: number_of(instance.format()),
            maximises: instance.maximises(),
            is_probabilistic: instance.is_probabilistic(),
            warning_count: instance.warnings().len(),
            evidence_count: instance.evidence().len(),
            cost_variable_count: instance.cost_variable_count(),
            has_objective: instance.has_objective(),
            auxiliary_variable_count: instance.auxiliary_variable_count(),
        },
        instance,
        constraints,
        _tables: tables,
        _name: name,
    })
}

/// Reads a file and its evidence, which may be empty.
///
/// # Safety
/// `name` is null, or ends in a NUL.
#[cfg(feature = "formats")]
pub(super) unsafe fn from_buffers(
    bytes: &[u8],
    evidence: &[u8],
    name: *const c_char,
    options: &ReadOptions,
) -> Result<wstr_problem> {
    let name = match name.is_null() {
        true => "buffer",
        // SAFETY: the caller vouches for it.
        false => unsafe { utf8(name, "name")? },
    };
    let mut instance = Instance::from_reader_with(bytes, name, options)?;
    if !evidence.is_empty() {
        instance.read_evidence(evidence, "evidence")?;
    }
    handle(instance)
}

/// Reads a file, plain or compressed with gzip, xz, lzma or bzip2. For a network m.uai or
/// m.uai.gz, the evidence in m.uai.evid is read too if that file exists. What is accepted in
/// doubt gives a warning: see wstr_problem_warning.
///
/// Errors: WSTR_IO, WSTR_PARSE, WSTR_UNSUPPORTED and WSTR_LIMIT, with the file and the
/// line in the message; WSTR_INVALID_ARGUMENT for the format.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_problem_read(
    path: *const c_char,
    format: wstr_format,
    problem: *mut *mut wstr_problem,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `path` ends in a NUL, and `problem` and `error` are null or writable.
    unsafe {
        guard(
            error,
            with_formats!({
                let problem = Output::required(problem, "problem")?;
                let path = c_path(path, "path")?;
                problem.give(handle(Instance::read_as(path, format_from(format)?)?)?)
            }),
        )
    }
}

/// Like wstr_problem_read, from the bytes of a file and those of its .evid file, if any.
///
/// `name` is UTF-8 that stands for the path, in messages and for its extension. It may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_problem_read_buffer(
    bytes: *const c_void,
    length: size_t,
    evidence: *const c_void,
    evidence_length: size_t,
    name: *const c_char,
    format: wstr_format,
    problem: *mut *mut wstr_problem,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `name` ends in a NUL, `bytes` has `length` bytes, `evidence` has `evidence_length` bytes, and
    // `problem` and `error` are null or writable.
    unsafe {
        guard(
            error,
            with_formats!({
                let problem = Output::required(problem, "problem")?;
                let options = ReadOptions::with_format(format_from(format)?);
                let bytes = array(bytes.cast(), length, "bytes")?;
                let evidence = array(evidence.cast(), evidence_length, "evidence")?;
                problem.give(from_buffers(bytes, evidence, name, &options)?)
            }),
        )
    }
}

/// Makes a problem in which the cost variables of an XCSP3 file are variables again. It has its own
/// life: free both, in any order. With no cost variable to give back, it equals `problem`.
///
/// The problem as read has each cost variable at its best. That is enough for the optimum, and
/// faster. Make a network from the expanded one to list every solution, to assign a cost variable,
/// or for marginals and explanations that name them.
///
/// Variables, values and constraints keep their numbers. The cost variables follow in their order,
/// but with one that equals the objective last, and then come the auxiliary ones. A large domain
/// loses the values that its table does not list, and wstr_problem_find_value says so of them.
/// Totals are the same as amounts, but the costs that stand for them may differ by a constant.
///
/// Errors: WSTR_LIMIT if the values or the partial sums are too many to list,
/// WSTR_INVALID_ARGUMENT for the expansion.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_problem_expand(
    problem: *const wstr_problem,
    expansion: wstr_expansion,
    expanded: *mut *mut wstr_problem,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `problem` never changes, and `expanded` and `error` are null or writable.
    unsafe {
        guard(
            error,
            with_formats!({
                let expanded = Output::required(expanded, "expanded")?;
                let instance = &input(problem, "problem")?.instance;
                let expansion = match expansion {
                    WSTR_EXPAND_TERMS => Expansion::Terms,
                    WSTR_EXPAND_ALL => Expansion::All,
                    _ => return fail!(InvalidArgument, "there is no expansion {expansion}"),
                };
                expanded.give(match instance.expand(expansion)? {
                    Some(instance) => handle(instance)?,
                    None => shared_handle(instance.clone())?,
                })
            }),
        )
    }
}

/// Writes a .wcsp, .cfn or XCSP3 .xml file, compressed if the path goes on with .gz, .xz, .lzma or .bz2.
/// After a failure, whatever was at `path` is as it was. wstr_problem_losses tells what
/// the format does not keep.
///
/// Errors: WSTR_IO, WSTR_UNSUPPORTED for another format, WSTR_INVALID_ARGUMENT if none is told,
/// WSTR_LIMIT for a table with wildcards that is too large to write out.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_problem_write(
    problem: *const wstr_problem,
    path: *const c_char,
    format: wstr_format,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `problem` never changes, `path` ends in a NUL, and `error` is null or writable.
    unsafe {
        guard(
            error,
            with_formats!({
                let path = c_path(path, "path")?;
                input(problem, "problem")?
                    .instance
                    .write(path, format_from(format)?)
            }),
        )
    }
}

/// Like wstr_problem_write, into memory and not compressed. `text`, `capacity` and `length` are as
/// for wstr_problem_variable_name.
///
/// Errors: WSTR_UNSUPPORTED for a format that is not written, WSTR_INVALID_ARGUMENT for
/// WSTR_FORMAT_AUTO or if the text does not fit, WSTR_LIMIT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_problem_write_buffer(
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
                let Some(format) = format_from(format)? else {
                    return fail!(InvalidArgument, "a buffer has no extension; name a format");
                };
                let mut bytes = instance.to_bytes(format)?;
                bytes.try_push(0)?;
                give_bytes(&bytes, text, capacity, length)
            }),
        )
    }
}

/// Points `info` at the outline of a problem. That lasts until the problem is freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_problem_describe(
    problem: *const wstr_problem,
    info: *mut *const wstr_problem_info,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `problem` never changes, and `info` and `error` are null or writable.
    unsafe {
        guard(
            error,
            with_formats!({
                Output::required(info, "info")?.set(&input(problem, "problem")?.info)
            }),
        )
    }
}

/// Points `constraint` at one constraint. That lasts until the problem is freed.
///
/// Errors: WSTR_OUT_OF_RANGE for the number.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_problem_constraint(
    problem: *const wstr_problem,
    number: u32,
    constraint: *mut *const wstr_constraint,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `problem` never changes, and `constraint` and `error` are null or writable.
    unsafe {
        guard(
            error,
            with_formats!({
                let constraints = &input(problem, "problem")?.constraints;
                check_index(number as usize, constraints.len(), "constraint")?;
                Output::required(constraint, "constraint")?.set(&constraints[number as usize])
            }),
        )
    }
}

/// Writes the cost of a value per variable, saturating at WSTR_FORBIDDEN. The assignment
/// is a solution if that is below the problem's upper bound.
///
/// Errors: WSTR_OUT_OF_RANGE for a value, WSTR_INVALID_ARGUMENT for a wrong count.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_problem_cost(
    problem: *const wstr_problem,
    assignment: *const u32,
    variable_count: size_t,
    cost: *mut wstr_cost,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `problem` never changes, `assignment` has `variable_count` entries, and `cost` and `error` are
    // null or writable.
    unsafe {
        guard(
            error,
            with_formats!({
                let problem = input(problem, "problem")?.instance.problem();
                let assignment = array(assignment, variable_count, "assignment")?;
                Output::required(cost, "cost")?.set(problem.cost(assignment)?)
            }),
        )
    }
}

/// Makes a network with the variables, constraints, constant and upper bound of a problem.
///
/// Errors: WSTR_INVALID_ARGUMENT for the method or kernel.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_network_from_problem(
    problem: *const wstr_problem,
    method: wstr_method,
    kernel: wstr_kernel,
    network: *mut *mut wstr_network,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `problem` never changes, and `network` and `error` are null or writable.
    unsafe {
        guard(
            error,
            with_formats!({
                let network = Output::required(network, "network")?;
                let problem = input(problem, "problem")?.instance.problem();
                let (method, kernel) = (method_from(method)?, kernel_from(kernel)?);
                network.give(Network::from_problem(problem, method, kernel)?.into())
            }),
        )
    }
}

/// Frees a problem, and the table handles of its constraints.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_problem_free(problem: *mut wstr_problem) {
    // SAFETY: the caller gives up a handle that this library made, or passes null.
    unsafe { free(problem) }
}

//! All that a problem tells, against the model of its builder.

use std::ffi::{CStr, c_char};
use std::ptr::{null, null_mut};
use std::{env, fs, process, thread};

use fastrand::Rng;
use wstr::ErrorKind::{self, *};
use wstr::FORBIDDEN;

use super::{CBuilder, text};
use crate::driver::call::{Owned, call, copied, read, refused, start};
use crate::driver::header::*;
use crate::oracle::table::{full_domains, product, select};
use crate::oracle::{one_in, pick};

const WCSP: i32 = 1;
const CFN: i32 = 2;
const UAI: i32 = 3;

/// `text_of!(function(arguments))` adds the arguments of a text, and gives that.
macro_rules! text_of {
    ($function:ident($($argument:expr),*)) => {
        fetched(|text, capacity| call!($function($($argument,)* text, capacity) -> _))
    };
}

/// Asks for the length, is refused with too little room, and then gets the text.
fn fetched(
    call: impl Fn(*mut c_char, usize) -> Result<usize, ErrorKind>,
) -> Result<String, ErrorKind> {
    let length = call(null_mut(), 0)?;
    let mut bytes = vec![1_u8; length + 1];
    if length > 0 {
        refused(call(bytes.as_mut_ptr().cast(), length), InvalidArgument);
    }
    assert_eq!(call(bytes.as_mut_ptr().cast(), length + 1), Ok(length));
    Ok(CStr::from_bytes_with_nul(&bytes)
        .unwrap()
        .to_str()
        .unwrap()
        .to_owned())
}

type Problem = Owned<wstr_problem>;

impl CBuilder {
    pub(super) fn check_built(&self, rng: &mut Rng) {
        let made = call!(wstr_builder_build(self.handle.pointer) -> _);
        let problem = Owned::new(made, wstr_problem_free);
        self.check_outline(problem.pointer);
        self.check_prices(problem.pointer);
        match rng.u32(..4) {
            0 => self.check_prices(saved_and_read(rng, &problem).pointer),
            1 => self.check_names(problem.pointer),
            2 => self.check_optimum(problem),
            _ => self.misuse_problem(problem.pointer),
        }
    }

    fn check_outline(&self, it: *mut wstr_problem) {
        let info = read(call!(wstr_problem_describe(it) -> _).unwrap());
        let posted = self.functions.iter().filter(|it| !it.scope.is_empty());
        assert_eq!(copied(info.name.cast::<u8>(), 6), b"model\0");
        assert_eq!(copied(info.sizes, info.variable_count), self.sizes());
        assert_eq!((info.format, info.maximises), (CFN, self.sign < 0));
        assert!(info.has_objective && !info.is_probabilistic);
        assert_eq!(info.constraint_count, posted.clone().count());
        // The constant and the constraints add up to the cost.
        let (last, mut total): (Vec<_>, _) = (
            self.sizes().iter().map(|size| size - 1).collect(),
            info.constant,
        );
        for (number, function) in (0..).zip(posted) {
            let constraint = read(call!(wstr_problem_constraint(it, number) -> _).unwrap());
            let scope = copied(constraint.scope, constraint.arity);
            assert!(
                function.scope.iter().all(|it| scope.contains(it)) && scope[0] == function.scope[0]
            );
            assert!(constraint.table_number < info.table_count);
            let tuple = select(&last, &scope);
            let cost = call!(wstr_table_cost(constraint.table, start(&tuple), tuple.len()) -> _);
            total = total.saturating_add(cost.unwrap());
            let name = text_of!(wstr_problem_constraint_name(it, number)).unwrap();
            assert!(
                name == function.name || (function.name.is_empty() && name == format!("f{number}"))
            );
        }
        assert_eq!(
            call!(wstr_problem_cost(it, start(&last), last.len()) -> _),
            Ok(total)
        );
    }

    fn check_prices(&self, it: *mut wstr_problem) {
        let (info, mut earlier) = (read(call!(wstr_problem_describe(it) -> _).unwrap()), None);
        for assignment in product(&full_domains(&self.sizes())) {
            let (values, count) = (start(&assignment), assignment.len());
            let cost = call!(wstr_problem_cost(it, values, count) -> _).unwrap();
            let total = self.total(&assignment);
            let price = total.map(|total| self.shown(total)).unwrap_or_default();
            assert_eq!(
                text_of!(wstr_problem_price(it, values, count)),
                Ok(price.clone())
            );
            assert_eq!(cost < info.upper_bound, total.is_some());
            let Some(total) = total else { continue };
            assert_eq!(text_of!(wstr_problem_amount(it, cost)), Ok(price.clone()));
            let price = text(&price);
            assert_eq!(
                call!(wstr_problem_parse_bound(it, price.as_ptr()) -> _),
                Ok(cost)
            );
            call!(wstr_problem_cost_variable_values(
                it,
                values,
                count,
                null_mut(),
                0
            ))
            .unwrap();
            let (other_cost, other_total) = earlier.replace((cost, total)).unwrap_or((cost, total));
            let difference = text_of!(wstr_problem_difference(it, cost - other_cost));
            assert_eq!(difference, Ok(self.shown(total - other_total)));
        }
    }

    fn check_names(&self, it: *mut wstr_problem) {
        for (variable, (name, values)) in (0..).zip(&self.variables) {
            assert_eq!(
                text_of!(wstr_problem_variable_name(it, variable)).as_ref(),
                Ok(name)
            );
            let name = text(name);
            assert_eq!(
                call!(wstr_problem_find_variable(it, name.as_ptr()) -> _),
                Ok(variable)
            );
            for (value, name) in (0..).zip(values) {
                assert_eq!(
                    text_of!(wstr_problem_value_name(it, variable, value)).as_ref(),
                    Ok(name)
                );
                let name = text(name);
                assert_eq!(
                    call!(wstr_problem_find_value(it, variable, name.as_ptr()) -> _),
                    Ok(value)
                );
            }
        }
        let losses = text_of!(wstr_problem_losses(it, WCSP)).unwrap();
        assert_eq!(losses.contains("no names"), !self.variables.is_empty());
    }

    /// The network outlives its problem.
    fn check_optimum(&self, problem: Problem) {
        let made = call!(wstr_network_from_problem(problem.pointer, 0, 0) -> _);
        let network = Owned::new(made, wstr_network_free);
        drop(problem);
        let search = Owned::new(call!(wstr_search_new() -> _), wstr_search_free);
        let result = read(call!(wstr_search_run(search.pointer, network.pointer) -> _).unwrap());
        let all = product(&full_domains(&self.sizes()));
        let best = all.iter().filter_map(|it| self.total(it)).min();
        let found =
            (result.cost != FORBIDDEN).then(|| copied(result.solution, result.variable_count));
        assert_eq!(found.map(|solution| self.total(&solution).unwrap()), best);
    }

    fn misuse_problem(&self, it: *mut wstr_problem) {
        let (past, absent) = (self.variables.len() as u32, c"absent".as_ptr());
        let constraints = self.functions.len() as u32;
        refused(call!(wstr_problem_describe(null_mut()) -> _), NullPointer);
        refused(
            call!(wstr_problem_constraint(it, constraints) -> _),
            OutOfRange,
        );
        refused(
            text_of!(wstr_problem_constraint_name(it, constraints)),
            OutOfRange,
        );
        refused(text_of!(wstr_problem_variable_name(it, past)), OutOfRange);
        refused(text_of!(wstr_problem_value_name(it, 0, 9)), OutOfRange);
        refused(text_of!(wstr_problem_cost_variable_name(it, 0)), OutOfRange);
        refused(text_of!(wstr_problem_warning(it, 0)), OutOfRange);
        refused(text_of!(wstr_problem_evidence(it, 0)), OutOfRange);
        refused(text_of!(wstr_problem_amount(it, -1)), NegativeCost);
        refused(text_of!(wstr_problem_write_buffer(it, 0)), InvalidArgument);
        refused(text_of!(wstr_problem_write_buffer(it, UAI)), Unsupported);
        refused(
            call!(wstr_problem_find_variable(it, absent) -> _),
            OutOfRange,
        );
        refused(
            call!(wstr_problem_find_value(it, 0, absent) -> _),
            OutOfRange,
        );
        refused(call!(wstr_problem_parse_bound(it, absent) -> _), Parse);
        refused(call!(wstr_problem_cost(it, null(), 1) -> _), NullPointer);
        refused(
            call!(wstr_problem_read(c"/absent/p.wcsp".as_ptr(), 0) -> _),
            Io,
        );
        refused(
            call!(wstr_problem_read_buffer(absent.cast(), 6, null(), 0, null(), CFN) -> _),
            Parse,
        );
        refused(
            call!(wstr_network_from_problem(it, -1, 0) -> _),
            InvalidArgument,
        );
    }
}

/// The problem after a way through `.cfn`: mostly by a buffer, and now and then by a file.
fn saved_and_read(rng: &mut Rng, problem: &Problem) -> Problem {
    let options = Owned::new(call!(wstr_read_options_new() -> _), wstr_read_options_free);
    let (it, options, format) = (problem.pointer, options.pointer, pick(rng, &[0, CFN]));
    call!(wstr_read_options_set_format(options, format)).unwrap();
    call!(wstr_read_options_set_table_order(options, rng.i32(0..4))).unwrap();
    let made = if one_in(rng, 20) {
        let name = format!(
            "wstr-model-{}-{:?}.cfn",
            process::id(),
            thread::current().id()
        );
        let path = env::temp_dir().join(name);
        let own = text(path.to_str().unwrap());
        call!(wstr_problem_write(it, own.as_ptr(), format)).unwrap();
        let made = match rng.bool() {
            true => call!(wstr_problem_read(own.as_ptr(), format) -> _),
            false => call!(wstr_problem_read_with(own.as_ptr(), null(), options) -> _),
        };
        fs::remove_file(path).unwrap();
        made
    } else {
        let saved = text_of!(wstr_problem_write_buffer(it, CFN)).unwrap();
        let (bytes, length) = (saved.as_ptr().cast(), saved.len());
        match rng.bool() {
            true => call!(wstr_problem_read_buffer(bytes, length, null(), 0, null(), format) -> _),
            false => {
                call!(wstr_problem_read_buffer_with(bytes, length, null(), 0, null(), options) -> _)
            }
        }
    };
    Owned::new(made, wstr_problem_free)
}

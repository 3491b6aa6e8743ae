//! Several solutions, the cheapest completion of each value, and why there is no solution.

use std::ops::ControlFlow;

use libc::{c_void, size_t};

use super::boundary::{Output, guard};
use super::network::wstr_network;
use super::search::{Callbacks, ask, wstr_result, wstr_search};
use super::status::{wstr_error, wstr_status};
use super::types::wstr_cost;
use crate::memory;
use crate::network::Network;
use crate::search::{self, Observer, Outcome};

/// As a count of solutions: all of them.
pub const WSTR_ALL_SOLUTIONS: u64 = u64::MAX;

/// Takes the next solution of an enumeration, and returns whether to go on. The rules of
/// wstr_callback hold.
pub type wstr_solution_callback =
    Option<unsafe extern "C" fn(result: *const wstr_result, data: *mut c_void) -> bool>;

/// For each value, the cost of the cheapest solution that holds it.
#[repr(C)]
pub struct wstr_marginals {
    /// The best solution, and why the search stopped.
    pub result: *const wstr_result,
    /// The number of variables.
    pub variable_count: size_t,
    /// One more entry than there are variables. Value v of variable x is at starts[x] + v in the
    /// two arrays below, and x has starts[x + 1] - starts[x] values.
    pub starts: *const size_t,
    /// The cost of the cheapest solution found that holds the value, or WSTR_FORBIDDEN.
    pub costs: *const wstr_cost,
    /// No solution that holds the value costs less. Where this equals the cost, that is exact.
    pub lower_bounds: *const wstr_cost,
    /// Whether every cost is exact. Only a run that was stopped leaves some between two bounds.
    pub is_exact: bool,
}

/// An assignment or a removal that the host has made.
#[repr(C)]
pub struct wstr_decision {
    /// The variable decided on.
    pub variable: u32,
    /// The value that it must take, or must not.
    pub value: u32,
    /// True for wstr_network_assign, and false for wstr_network_remove.
    pub is_assignment: bool,
}

static_assertions::assert_eq_size!(wstr_decision, [u32; 3]);

/// Constraints and decisions that leave no solution, whatever the other ones are.
#[repr(C)]
pub struct wstr_explanation {
    /// Its verdict is WSTR_VERDICT_INFEASIBLE if there is something to explain. Otherwise the
    /// counts below are 0, and it has a solution unless the run was stopped.
    pub result: *const wstr_result,
    /// The numbers of the constraints, rising.
    pub constraints: *const u32,
    /// How many they are.
    pub constraint_count: size_t,
    /// The decisions, by variable and value.
    pub decisions: *const wstr_decision,
    /// How many they are.
    pub decision_count: size_t,
    /// False if they forbid every assignment outright. Otherwise it takes the upper bound: all
    /// that they allow costs too much.
    pub needs_bound: bool,
    /// Whether it is proved that there is a solution without any one of them. Only a run that
    /// was stopped leaves this open.
    pub is_minimal: bool,
}

struct Listener<'a> {
    callbacks: &'a mut Callbacks,
    each: wstr_solution_callback,
    data: *mut c_void,
}

impl Observer for Listener<'_> {
    fn solution(&mut self, outcome: &Outcome) {
        self.callbacks.solution(outcome);
    }

    fn progress(&mut self, outcome: &Outcome) {
        self.callbacks.progress(outcome);
    }

    fn ranked(&mut self, outcome: &Outcome) -> ControlFlow<()> {
        match self.each {
            // SAFETY: the host gave this function with this data, and the result outlives the call.
            Some(each) if !unsafe { each(&outcome.into(), self.data) } => ControlFlow::Break(()),
            _ => ControlFlow::Continue(()),
        }
    }
}

/// Gives `each` the `count` cheapest solutions, or with WSTR_ALL_SOLUTIONS all, each once and in
/// order of cost. For all below some cost, use wstr_search_set_upper_bound. Memory does not grow
/// with their number. With `each` NULL they are only counted.
///
/// A solution's verdict is WSTR_VERDICT_OPTIMAL if no cheaper one is left out. That holds for all,
/// unless a limit or a cancellation stops the run: it then ends with those that it has found,
/// which may be WSTR_VERDICT_FEASIBLE. None follows once `each` has returned false or cancelled.
///
/// This and the next two functions are runs, and what wstr_search_run says holds for them. Their
/// limits are for the whole answer. `result` has the best solution, and counts those given.
///
/// Errors: WSTR_INVALID_ARGUMENT for a count of 0, and those of wstr_search_run.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_search_enumerate(
    search: *mut wstr_search,
    network: *const wstr_network,
    count: u64,
    each: wstr_solution_callback,
    data: *mut c_void,
    result: *mut *const wstr_result,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: only a cancel touches `search` meanwhile, no call changes `network` meanwhile, and `result` and
    // `error` are null or writable.
    unsafe {
        guard(error, || {
            let result = Output::required(result, "result")?;
            search::check_count(count)?;
            let count = (count != WSTR_ALL_SOLUTIONS).then_some(count);
            result.set(ask(
                search,
                network,
                Network::remaining_problem,
                |problem, inner| {
                    let callbacks = &mut inner.callbacks;
                    let listener = &mut Listener {
                        callbacks,
                        each,
                        data,
                    };
                    let outcome = search::enumerate_with(problem, &inner.options, count, listener)?;
                    Ok(inner.keep(outcome))
                },
            )?)
        })
    }
}

/// Finds, for each value, the cost of the cheapest solution that holds it, within a network's
/// decisions and upper bound. A value that a decision rules out has none.
///
/// `marginals` and all that it points at last until the next run, or until the search is freed.
///
/// Errors: those of wstr_search_run.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_search_marginals(
    search: *mut wstr_search,
    network: *const wstr_network,
    marginals: *mut *const wstr_marginals,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: only a cancel touches `search` meanwhile, no call changes `network` meanwhile, and `marginals`
    // and `error` are null or writable.
    unsafe {
        guard(error, || {
            let marginals = Output::required(marginals, "marginals")?;
            marginals.set(ask(
                search,
                network,
                Network::remaining_problem,
                |problem, inner| {
                    let found =
                        search::marginals_with(problem, &inner.options, &mut inner.callbacks)?;
                    let (starts, costs, lower_bounds) = found.arrays();
                    let summary = wstr_marginals {
                        result: inner.keep_result(found.outcome()),
                        variable_count: starts.len() - 1,
                        starts: starts.as_ptr(),
                        costs: costs.as_ptr(),
                        lower_bounds: lower_bounds.as_ptr(),
                        is_exact: found.is_exact(),
                    };
                    inner.answers.keep(summary, found)
                },
            )?)
        })
    }
}

/// Finds why a network has no solution under its decisions and upper bound: constraints and
/// decisions that clash, none of which can be left out. It may be in conflict, or not yet
/// propagated. A run that is stopped gives the smallest set that it has got to.
///
/// `explanation` and all that it points at last until the next run, or until the search is freed.
///
/// Errors: those of wstr_search_run.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_search_explain(
    search: *mut wstr_search,
    network: *const wstr_network,
    explanation: *mut *const wstr_explanation,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: only a cancel touches `search` meanwhile, no call changes `network` meanwhile, and `explanation`
    // and `error` are null or writable.
    unsafe {
        guard(error, || {
            let explanation = Output::required(explanation, "explanation")?;
            explanation.set(ask(
                search,
                network,
                Network::try_clone,
                |network, inner| {
                    let found =
                        search::explain_with(network, &inner.options, &mut inner.callbacks)?;
                    let constraints =
                        memory::collect(found.constraints.iter().map(|&it| it as u32))?;
                    let decisions =
                        memory::collect(found.decisions.iter().map(|it| wstr_decision {
                            variable: it.variable,
                            value: it.value,
                            is_assignment: it.is_assignment,
                        }))?;
                    let summary = wstr_explanation {
                        constraints: constraints.as_ptr(),
                        constraint_count: constraints.len(),
                        decisions: decisions.as_ptr(),
                        decision_count: decisions.len(),
                        needs_bound: found.needs_bound,
                        is_minimal: found.is_minimal,
                        result: inner.keep(found.outcome),
                    };
                    inner.answers.keep(summary, (constraints, decisions))
                },
            )?)
        })
    }
}

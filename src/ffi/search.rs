//! Branch and bound.

use std::any::Any;
use std::ptr;
use std::time::Duration;

use libc::{c_void, size_t};

use super::boundary::{Guarded, Output, array, free, guard, input};
use super::network::wstr_network;
use super::status::{wstr_error, wstr_status};
use super::types::{WSTR_FORBIDDEN, wstr_cost};
use crate::error::{Result, fail};
use crate::network::Network;
use crate::search::{self, Cancel, Observer, Outcome, SolveOptions, Status, Stop};
use crate::{cost, memory};

/// The settings of a branch and bound search, and its last result. It can run any
/// number of times, on any networks.
pub struct wstr_search {
    // Outside the guarded part, since other threads reach it during a run.
    cancel: Cancel,
    pub(super) inner: Guarded<Inner>,
}

pub(super) struct Inner {
    pub options: SolveOptions,
    pub callbacks: Callbacks,
    /// The last result, and the outcome that it points into unless `answers` has that.
    result: Option<wstr_result>,
    outcome: Option<Outcome>,
    pub answers: Answers,
}

impl Inner {
    pub fn keep(&mut self, outcome: Outcome) -> *const wstr_result {
        let result = self.keep_result(&outcome);
        self.outcome = Some(outcome);
        result
    }

    /// Drops the last answer. The caller keeps the outcome's solution for as long as the result.
    pub fn keep_result(&mut self, outcome: &Outcome) -> *const wstr_result {
        (self.outcome, self.answers) = Default::default();
        self.result.insert(outcome.into())
    }
}

/// What a search has established.
pub type wstr_verdict = i32;

/// It stopped with neither a solution nor a proof.
pub const WSTR_VERDICT_UNKNOWN: wstr_verdict = 0;
/// There is a solution, and perhaps a cheaper one.
pub const WSTR_VERDICT_FEASIBLE: wstr_verdict = 1;
/// The solution is the cheapest.
pub const WSTR_VERDICT_OPTIMAL: wstr_verdict = 2;
/// No assignment costs less than the upper bound.
pub const WSTR_VERDICT_INFEASIBLE: wstr_verdict = 3;

/// Why a search stopped. Later releases may add numbers.
pub type wstr_stop = i32;

/// The search is still running. This is what a callback sees.
pub const WSTR_STOP_RUNNING: wstr_stop = 0;
/// The answer is complete.
pub const WSTR_STOP_FINISHED: wstr_stop = 1;
/// The time limit was reached.
pub const WSTR_STOP_TIME_LIMIT: wstr_stop = 2;
/// The node limit was reached.
pub const WSTR_STOP_NODE_LIMIT: wstr_stop = 3;
/// It was cancelled, or the callback of an enumeration wanted no more.
pub const WSTR_STOP_CANCELLED: wstr_stop = 4;
/// An enumeration has given as many solutions as were asked for. There may be more.
pub const WSTR_STOP_SOLUTION_LIMIT: wstr_stop = 5;

/// The result of a search, or its state so far.
#[repr(C)]
pub struct wstr_result {
    /// What is established.
    pub verdict: wstr_verdict,
    /// The best solution's cost, priced on the original tables. WSTR_FORBIDDEN if there is none.
    pub cost: wstr_cost,
    /// No solution costs less. The cost if optimal, and the upper bound if infeasible.
    pub lower_bound: wstr_cost,
    /// The best solution: a value per variable. NULL if there is none.
    pub solution: *const u32,
    /// The number of values in the solution, or 0.
    pub variable_count: size_t,
    /// The decisions tried, refutations included.
    pub nodes: u64,
    /// The time taken.
    pub seconds: f64,
    /// The lower bound before the first decision.
    pub root_bound: wstr_cost,
    /// Why the search stopped.
    pub stop: wstr_stop,
    /// The solutions that wstr_search_enumerate has given. Otherwise 0.
    pub solution_count: u64,
}

/// Follows a search, on the thread that runs it. `result` lasts until the callback returns,
/// which it must do: no exception and no longjmp may leave it. Of the functions on that
/// search it may call only wstr_search_cancel and wstr_search_clear_cancel.
pub type wstr_callback =
    Option<unsafe extern "C" fn(result: *const wstr_result, data: *mut c_void)>;

#[derive(Clone, Copy)]
pub(super) struct Callbacks {
    solution: (wstr_callback, *mut c_void),
    progress: (wstr_callback, *mut c_void),
}

impl Observer for Callbacks {
    fn solution(&mut self, outcome: &Outcome) {
        call_back(self.solution, outcome);
    }

    fn progress(&mut self, outcome: &Outcome) {
        call_back(self.progress, outcome);
    }
}

fn call_back((callback, data): (wstr_callback, *mut c_void), outcome: &Outcome) {
    if let Some(callback) = callback {
        // SAFETY: the host gave this function with this data, and the result outlives the call.
        unsafe { callback(&outcome.into(), data) };
    }
}

impl From<&Outcome> for wstr_result {
    fn from(outcome: &Outcome) -> Self {
        Self {
            verdict: match outcome.status {
                Status::Unknown => WSTR_VERDICT_UNKNOWN,
                Status::Feasible => WSTR_VERDICT_FEASIBLE,
                Status::Optimal => WSTR_VERDICT_OPTIMAL,
                Status::Infeasible => WSTR_VERDICT_INFEASIBLE,
            },
            cost: outcome.cost.unwrap_or(WSTR_FORBIDDEN),
            lower_bound: outcome.lower_bound,
            root_bound: outcome.root_bound,
            solution: outcome.solution.as_ref().map_or(ptr::null(), Vec::as_ptr),
            variable_count: outcome.solution.as_ref().map_or(0, Vec::len),
            nodes: outcome.nodes,
            seconds: outcome.seconds,
            stop: match outcome.stop {
                Stop::Running => WSTR_STOP_RUNNING,
                Stop::Finished => WSTR_STOP_FINISHED,
                Stop::TimeLimit => WSTR_STOP_TIME_LIMIT,
                Stop::NodeLimit => WSTR_STOP_NODE_LIMIT,
                Stop::Cancelled => WSTR_STOP_CANCELLED,
                Stop::SolutionLimit => WSTR_STOP_SOLUTION_LIMIT,
            },
            solution_count: outcome.solution_count,
        }
    }
}

impl wstr_search {
    fn new() -> Result<Self> {
        memory::headroom(size_of::<[usize; 3]>())?;
        let cancel = Cancel::new();
        let inner = Inner {
            options: SolveOptions {
                cancel: Some(cancel.clone()),
                ..SolveOptions::default()
            },
            callbacks: Callbacks {
                solution: (None, ptr::null_mut()),
                progress: (None, ptr::null_mut()),
            },
            result: None,
            outcome: None,
            answers: Answers::default(),
        };
        let inner = Guarded::new(inner);
        Ok(Self { cancel, inner })
    }
}

/// The body of a setter whose argument has been checked.
///
/// # Safety
/// `search` is null, or a handle that only a cancel touches meanwhile.
unsafe fn set(search: *mut wstr_search, change: impl FnOnce(&mut Inner)) -> Result<()> {
    // SAFETY: the caller vouches for the pointer, and for sole use of the handle.
    unsafe {
        input(search, "search")?.inner.change(|inner| {
            change(inner);
            Ok(())
        })
    }
}

/// The body of a run. `answer` works on what `copy` takes of the network, which callbacks may then change.
///
/// # Safety
/// Both handles keep the header's rules.
pub(super) unsafe fn ask<Subject, Answer>(
    search: *mut wstr_search,
    network: *const wstr_network,
    copy: impl FnOnce(&Network) -> Result<Subject>,
    answer: impl FnOnce(&Subject, &mut Inner) -> Result<Answer>,
) -> Result<Answer> {
    // SAFETY: the caller vouches for the pointers, and for sole use of the search.
    unsafe {
        let search = input(search, "search")?;
        let network = input(network, "network")?.0.read()?;
        let subject = copy(network)?;
        search.inner.read()?.options.check(network.problem())?;
        let (method, kernel) = (network.method(), network.kernel());
        search.inner.change(|inner| {
            (inner.options.method, inner.options.kernel) = (method, kernel);
            let answered = answer(&subject, inner);
            search.cancel.reset();
            answered
        })
    }
}

/// Makes a search with no limit, no callback and one thread.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_search_new(
    search: *mut *mut wstr_search,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: `search` and `error` are null or writable.
    unsafe {
        guard(error, || {
            Output::required(search, "search")?.give(wstr_search::new()?)
        })
    }
}

/// Stops each run after this many seconds. Infinity is no limit.
///
/// Errors: WSTR_INVALID_ARGUMENT if it is negative or not a number.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_search_set_time_limit(
    search: *mut wstr_search,
    seconds: f64,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: only a cancel touches `search` meanwhile, and `error` is null or writable.
    unsafe {
        guard(error, || {
            if seconds.is_nan() || seconds < 0.0 {
                return fail!(InvalidArgument, "the time limit is {seconds} seconds");
            }
            let limit = Duration::try_from_secs_f64(seconds).ok();
            set(search, |inner| inner.options.time_limit = limit)
        })
    }
}

/// Stops each run after this many nodes; several threads may pass it by a few. UINT64_MAX is no limit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_search_set_node_limit(
    search: *mut wstr_search,
    nodes: u64,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: only a cancel touches `search` meanwhile, and `error` is null or writable.
    unsafe {
        guard(error, || {
            set(search, |inner| inner.options.node_limit = Some(nodes))
        })
    }
}

/// Sets the bytes that joins and variable elimination may hold in each run: 2 GiB by default, and
/// UINT64_MAX for no limit. Reaching it, or running out of memory, ends those, and the search goes
/// on without them. The network and the search tree are not counted.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_search_set_memory_limit(
    search: *mut wstr_search,
    bytes: u64,
    error: *mut wstr_error,
) -> wstr_status {
    let bytes = usize::try_from(bytes).unwrap_or(usize::MAX);
    // SAFETY: only a cancel touches `search` meanwhile, and `error` is null or writable.
    unsafe {
        guard(error, || {
            set(search, |inner| inner.options.memory_limit = bytes)
        })
    }
}

/// Looks only for solutions below this, and below the network's own upper bound.
///
/// Errors: WSTR_NEGATIVE_COST.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_search_set_upper_bound(
    search: *mut wstr_search,
    upper_bound: wstr_cost,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: only a cancel touches `search` meanwhile, and `error` is null or writable.
    unsafe {
        guard(error, || {
            cost::check(upper_bound, "the upper bound")?;
            set(search, |inner| inner.options.upper_bound = upper_bound)
        })
    }
}

/// Sets the number of workers, the calling thread included. They share the tables and the
/// best bound. With one, runs are repeatable and no thread is started.
///
/// Errors: WSTR_INVALID_ARGUMENT for 0, WSTR_LIMIT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_search_set_threads(
    search: *mut wstr_search,
    threads: u32,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: only a cancel touches `search` meanwhile, and `error` is null or writable.
    unsafe {
        guard(error, || {
            search::check_threads(threads as usize)?;
            set(search, |inner| inner.options.threads = threads as usize)
        })
    }
}

/// Begins each run from a value per variable, such as the solution from before a change. If that
/// is a solution within the network's decisions and the bounds, it is the first best one. Otherwise
/// it is passed over. The values are copied, and a count of 0 takes them away.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_search_set_start(
    search: *mut wstr_search,
    assignment: *const u32,
    variable_count: size_t,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: only a cancel touches `search` meanwhile, `assignment` has `variable_count` entries, and `error`
    // is null or writable.
    unsafe {
        guard(error, || {
            let start = memory::copied(array(assignment, variable_count, "assignment")?)?;
            let start = Some(start).filter(|start| !start.is_empty());
            set(search, |inner| inner.options.start = start)
        })
    }
}

/// Calls `callback` with `data` for each better solution. Both are kept, and either may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_search_on_solution(
    search: *mut wstr_search,
    callback: wstr_callback,
    data: *mut c_void,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: only a cancel touches `search` meanwhile, and `error` is null or writable.
    unsafe {
        guard(error, || {
            set(search, |inner| inner.callbacks.solution = (callback, data))
        })
    }
}

/// Calls `callback` with `data` about ten times a second. Both are kept, and either may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_search_on_progress(
    search: *mut wstr_search,
    callback: wstr_callback,
    data: *mut c_void,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: only a cancel touches `search` meanwhile, and `error` is null or writable.
    unsafe {
        guard(error, || {
            set(search, |inner| inner.callbacks.progress = (callback, data))
        })
    }
}

/// Finds a cheapest solution within a network's current domains and upper bound, by its
/// method and kernel. The network is left as it was. A run that a limit or a cancellation
/// stops still gives WSTR_OK, with its best solution and a true lower bound.
///
/// `result` lasts until the next run, or until the search is freed.
///
/// Errors: WSTR_INVALID_ARGUMENT or WSTR_OUT_OF_RANGE if a start does not fit the network.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_search_run(
    search: *mut wstr_search,
    network: *const wstr_network,
    result: *mut *const wstr_result,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: only a cancel touches `search` meanwhile, no call changes `network` meanwhile, and `result` and
    // `error` are null or writable.
    unsafe {
        guard(error, || {
            let result = Output::required(result, "result")?;
            result.set(ask(
                search,
                network,
                Network::remaining_problem,
                |problem, inner| {
                    let outcome =
                        search::solve_with(problem, &inner.options, &mut inner.callbacks)?;
                    Ok(inner.keep(outcome))
                },
            )?)
        })
    }
}

/// Stops the run in progress, or else the next one. Any thread, callback or signal handler
/// may call this at any time while the search exists. NULL is ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_search_cancel(search: *const wstr_search) {
    // SAFETY: the caller passes a live handle or null, and only an atomic flag is touched.
    if let Some(search) = unsafe { search.as_ref() } {
        search.cancel.cancel();
    }
}

/// Takes back a cancellation that came after its run had ended, and would stop the next one.
/// It may be called wherever wstr_search_cancel may. NULL is ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_search_clear_cancel(search: *const wstr_search) {
    // SAFETY: the caller passes a live handle or null, and only an atomic flag is touched.
    if let Some(search) = unsafe { search.as_ref() } {
        search.cancel.reset();
    }
}

/// Frees a search that is not running.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_search_free(search: *mut wstr_search) {
    // SAFETY: the caller gives up a handle that this library made, or passes null.
    unsafe { free(search) }
}

/// The last answer, with all that it points into.
#[derive(Default)]
pub(super) struct Answers(Option<Box<dyn Any>>);

impl Answers {
    /// Keeps an answer until the next run. What it points into is on the heap, and so does not move.
    pub fn keep<T: 'static, O: 'static>(&mut self, summary: T, owned: O) -> Result<*const T> {
        let kept = self.0.insert(memory::boxed((summary, owned))?);
        let (summary, _): &(T, O) = kept.downcast_ref().expect("it was just put there");
        Ok(summary)
    }
}

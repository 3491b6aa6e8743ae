//! What a search is asked, and what it answers.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crate::cost::{self, Cost, FORBIDDEN};
use crate::error::{Result, fail};
use crate::limits::{self, MAX_THREADS};
use crate::network::Method;
use crate::problem::Problem;
use crate::propagator::Kernel;
use crate::table::Value;

/// How to search. Start from [`default`](Default::default), and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SolveOptions {
    /// What to maintain at each node. `Auto` also simplifies the problem, tries several strengths, and searches around its best solution.
    pub method: Method,
    /// The kernel of the tables.
    pub kernel: Kernel,
    /// Stop after this long.
    pub time_limit: Option<Duration>,
    /// Stop after this many nodes. Several threads may pass it by a few.
    pub node_limit: Option<u64>,
    /// Look only for solutions below this, and below the problem's own bound.
    pub upper_bound: Cost,
    /// Workers, the calling thread included. With one, runs are repeatable.
    pub threads: usize,
    /// The bytes that joins and variable elimination may hold, 2 GiB by default. Reaching
    /// that ends them, and the search goes on without. The problem and tree search are not counted.
    pub memory_limit: usize,
    /// Stop when this is cancelled.
    pub cancel: Option<Cancel>,
    /// A value per variable, such as the solution from before a change. If that is a
    /// solution, the search begins with it as its best. Otherwise it is passed over.
    pub start: Option<Vec<Value>>,
}

impl Default for SolveOptions {
    fn default() -> Self {
        Self {
            method: Method::default(),
            kernel: Kernel::default(),
            time_limit: None,
            node_limit: None,
            upper_bound: FORBIDDEN,
            threads: 1,
            memory_limit: 2 << 30,
            cancel: None,
            start: None,
        }
    }
}

impl SolveOptions {
    pub(crate) fn check(&self, problem: &Problem) -> Result<()> {
        cost::check(self.upper_bound, "the upper bound")?;
        check_threads(self.threads)?;
        let start = self.start.as_deref();
        start.map_or(Ok(()), |start| problem.check_assignment(start, "the start"))
    }
}

pub(crate) fn check_threads(threads: usize) -> Result<()> {
    if threads == 0 {
        return fail!(InvalidArgument, "a search needs at least one thread");
    }
    limits::check(threads, MAX_THREADS, "the number of threads")
}

/// A switch that stops searches from any thread. Its clones are the same switch.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// A switch that is not yet cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// Stops the searches that hold this switch, now or later. Safe in a signal handler.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Takes back a cancellation, such as one that came after its search had ended.
    pub fn reset(&self) {
        self.0.store(false, Ordering::Relaxed);
    }

    /// Whether `cancel` has been called since the last `reset`.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// What a search has established.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Status {
    /// The solution is the cheapest.
    Optimal,
    /// No assignment costs less than the upper bound.
    Infeasible,
    /// There is a solution, and perhaps a cheaper one.
    Feasible,
    /// The search stopped with neither a solution nor a proof.
    Unknown,
}

/// Why a search stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stop {
    /// The search is still running. This is what an observer sees.
    Running,
    /// The answer is complete.
    Finished,
    /// The time limit was reached.
    TimeLimit,
    /// The node limit was reached.
    NodeLimit,
    /// It was cancelled, or the observer wanted no more solutions.
    Cancelled,
    /// It has given as many solutions as were asked for. There may be more.
    SolutionLimit,
}

/// The result of a search, or its state so far.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// What is established.
    pub status: Status,
    /// The cost of `solution`, priced on the original problem.
    pub cost: Option<Cost>,
    /// No solution costs less. The cost if optimal, and the upper bound if infeasible.
    pub lower_bound: Cost,
    /// The lower bound before the first decision.
    pub root_bound: Cost,
    /// The best solution found: a value per variable.
    pub solution: Option<Vec<Value>>,
    /// The decisions tried, refutations included.
    pub nodes: u64,
    /// The time taken.
    pub seconds: f64,
    /// Why the search stopped.
    pub stop: Stop,
    /// The solutions that an [enumeration](crate::enumerate) has given. Otherwise 0.
    pub solution_count: u64,
    /// What each strategy has spent and gained, in the order of their first turns.
    /// It is empty in the outcomes that an enumeration gives for its solutions.
    pub strategies: Vec<StrategyStatistics>,
}

/// What one strategy of a search has spent and gained, over all its turns.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct StrategyStatistics {
    /// Lower-case words joined by hyphens, such as `proof-vac`. A later release may have other strategies.
    pub name: &'static str,
    /// The time that its turns took, on however many threads.
    pub seconds: f64,
    /// Its effort on all threads, counted from what it visited, in about nanoseconds.
    /// On one thread it is the same in every run, but it may differ between releases.
    pub work: u64,
    /// The decisions that it tried, refutations included.
    pub nodes: u64,
    /// The solutions that it found, each better than all before.
    pub solutions: u64,
    /// How far it raised the lower bound. Proving that there is no solution raises that to the upper bound.
    pub lower_bound_gain: Cost,
}

/// Follows a search. Its methods run on the thread that called it.
pub trait Observer {
    /// Called for each better solution.
    fn solution(&mut self, _outcome: &Outcome) {}

    /// Called about ten times a second.
    fn progress(&mut self, _outcome: &Outcome) {}

    /// Called for each solution that an [enumeration](crate::enumerate) gives. `Break` ends it.
    fn ranked(&mut self, _outcome: &Outcome) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}

/// Observes nothing.
impl Observer for () {}

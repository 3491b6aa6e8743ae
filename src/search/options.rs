//! What a search is asked, and what it answers.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crate::cost::{Cost, FORBIDDEN};
use crate::network::Method;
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
    /// Stop when this is cancelled.
    pub cancel: Option<Cancel>,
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
            cancel: None,
        }
    }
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

    pub(crate) fn reset(&self) {
        self.0.store(false, Ordering::Relaxed);
    }

    /// Whether `cancel` has been called.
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
}

/// Follows a search. Both methods run on the thread that called it.
pub trait Observer {
    /// Called for each better solution.
    fn solution(&mut self, _outcome: &Outcome) {}

    /// Called about ten times a second.
    fn progress(&mut self, _outcome: &Outcome) {}
}

/// Observes nothing.
impl Observer for () {}

//! What all workers of a search share: the best solution, the bounds, and the reasons to stop.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, AtomicI64, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::options::{Observer, Outcome, SolveOptions, Status};
use crate::cost::{Cost, FORBIDDEN};
use crate::error::{Result, fail};
use crate::memory;
use crate::network::{Halt, Network};
use crate::problem::Problem;
use crate::table::Value;

const PROGRESS_PERIOD: Duration = Duration::from_millis(100);

pub(super) struct Board<'a> {
    original: &'a Problem,
    pub options: &'a SolveOptions,
    start: Instant,
    /// The cost of the best solution, or else the bound that the search began with.
    upper: AtomicI64,
    /// No solution below `upper` costs less than this.
    lower: AtomicI64,
    root_bound: AtomicI64,
    nodes: AtomicU64,
    best: Mutex<Option<Vec<Value>>>,
    is_stopped: AtomicBool,
    /// The better solutions that the reporter has yet to take.
    unreported: Mutex<VecDeque<(Cost, Vec<Value>)>>,
    has_unreported: AtomicBool,
}

/// Locks a mutex. A worker that panics ends the search, so what it left is never trusted.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<'a> Board<'a> {
    pub fn new(original: &'a Problem, options: &'a SolveOptions) -> Self {
        Self {
            original,
            options,
            start: Instant::now(),
            upper: original.upper_bound().min(options.upper_bound).into(),
            lower: original.constant().into(),
            root_bound: original.constant().into(),
            nodes: 0.into(),
            best: Mutex::default(),
            is_stopped: false.into(),
            unreported: Mutex::default(),
            has_unreported: false.into(),
        }
    }

    #[inline]
    pub fn upper(&self) -> Cost {
        self.upper.load(Relaxed)
    }

    pub fn lower(&self) -> Cost {
        self.lower.load(Relaxed).min(self.upper())
    }

    pub fn raise_lower(&self, lower: Cost) {
        self.lower.fetch_max(lower, Relaxed);
    }

    pub fn root_bound(&self) -> Cost {
        self.root_bound.load(Relaxed).min(self.lower())
    }

    /// Propagates a network in which no decision has been made, and takes in its bound. Returns whether search is still called for.
    pub fn propagate_root(&self, network: &mut Network, reporter: &mut Reporter) -> Result<bool> {
        network.tighten(self.upper())?;
        let bound = match network.propagate_until(&mut || reporter.poll()) {
            // Cost that has reached `c0` is there to stay, whatever was still to do.
            Ok(()) | Err(Halt::Interrupted) => network.lower_bound(),
            Err(Halt::Conflict) => FORBIDDEN,
            Err(Halt::Failed(error)) => return Err(error),
        };
        if self.nodes() == 0 {
            self.root_bound.fetch_max(bound, Relaxed);
        }
        self.raise_lower(bound);
        Ok(!self.is_over())
    }

    /// A copy of the best solution.
    pub fn best(&self) -> Result<Option<Vec<Value>>> {
        lock(&self.best).as_deref().map(memory::copied).transpose()
    }

    pub fn has_solution(&self) -> bool {
        self.upper() < self.original.upper_bound().min(self.options.upper_bound)
    }

    /// Whether the bounds have met.
    pub fn is_closed(&self) -> bool {
        self.lower() == self.upper()
    }

    /// Whether the bounds have met, or the search must stop.
    pub fn is_over(&self) -> bool {
        self.is_closed() || self.must_stop()
    }

    pub fn nodes(&self) -> u64 {
        self.nodes.load(Relaxed)
    }

    pub fn add_nodes(&self, nodes: u64) {
        self.nodes.fetch_add(nodes, Relaxed);
    }

    pub fn stop(&self) {
        self.is_stopped.store(true, Relaxed);
    }

    /// Whether a limit has been reached, or the search cancelled.
    pub fn must_stop(&self) -> bool {
        let options = self.options;
        self.is_stopped.load(Relaxed)
            || options
                .cancel
                .as_ref()
                .is_some_and(|cancel| cancel.is_cancelled())
            || options
                .node_limit
                .is_some_and(|limit| self.nodes() >= limit)
            || options
                .time_limit
                .is_some_and(|limit| self.start.elapsed() >= limit)
    }

    /// Takes a solution of the original problem, after pricing it there again.
    pub fn offer(&self, claimed: Cost, solution: Vec<Value>) -> Result<()> {
        let cost = self.original.cost(&solution)?;
        if cost != claimed {
            return fail!(
                Internal,
                "a solution found at cost {claimed} really costs {cost}"
            );
        }
        let mut unreported = lock(&self.unreported);
        if cost < self.upper() {
            unreported.try_reserve(1)?;
            *lock(&self.best) = Some(memory::copied(&solution)?);
            unreported.push_back((cost, solution));
            self.upper.store(cost, Relaxed);
            self.has_unreported.store(true, Relaxed);
        }
        Ok(())
    }
}

/// Keeps the outcome up to date for the observer, on the calling thread.
pub(super) struct Reporter<'a> {
    board: &'a Board<'a>,
    observer: &'a mut dyn Observer,
    outcome: Outcome,
    next_progress: Duration,
}

impl<'a> Reporter<'a> {
    pub fn new(board: &'a Board<'a>, observer: &'a mut dyn Observer) -> Self {
        let outcome = Outcome {
            status: Status::Unknown,
            cost: None,
            lower_bound: 0,
            root_bound: 0,
            solution: None,
            nodes: 0,
            seconds: 0.0,
        };
        Self {
            board,
            observer,
            outcome,
            next_progress: PROGRESS_PERIOD,
        }
    }

    /// Passes on new solutions, and progress when it is due.
    pub fn report(&mut self) {
        while self.board.has_unreported.load(Relaxed) {
            let mut unreported = lock(&self.board.unreported);
            let next = unreported.pop_front();
            self.board
                .has_unreported
                .store(!unreported.is_empty(), Relaxed);
            drop(unreported);
            if let Some((cost, solution)) = next {
                self.outcome.status = Status::Feasible;
                (self.outcome.cost, self.outcome.solution) = (Some(cost), Some(solution));
                self.refresh();
                self.observer.solution(&self.outcome);
            }
        }
        if self.board.start.elapsed() >= self.next_progress {
            self.next_progress = self.refresh() + PROGRESS_PERIOD;
            self.observer.progress(&self.outcome);
        }
    }

    /// Reports, and returns whether the search must stop.
    pub fn poll(&mut self) -> bool {
        self.report();
        self.board.must_stop()
    }

    pub fn finish(mut self) -> Outcome {
        self.report();
        self.refresh();
        if self.board.is_closed() {
            self.outcome.status = self
                .outcome
                .cost
                .map_or(Status::Infeasible, |_| Status::Optimal);
        }
        self.outcome
    }

    fn refresh(&mut self) -> Duration {
        let elapsed = self.board.start.elapsed();
        self.outcome.lower_bound = self.board.lower();
        self.outcome.root_bound = self.board.root_bound();
        self.outcome.nodes = self.board.nodes();
        self.outcome.seconds = elapsed.as_secs_f64();
        elapsed
    }
}

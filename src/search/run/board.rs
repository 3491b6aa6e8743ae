//! What all workers of a search share: the best solution, the bounds, and the reasons to stop.

use std::collections::VecDeque;
use std::sync::Mutex;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicI64};
use std::time::Duration;

use super::clock::Clock;
use super::ranking::{Priced, Ranking};
use crate::cost::Cost;
use crate::error::{Result, fail};
use crate::memory;
use crate::meter::{Flow, Halt, Meter};
use crate::problem::Problem;
use crate::search::options::SolveOptions;
use crate::table::Value;
use crate::threads::lock;

/// Other threads wait while the reporter has so many solutions yet to take.
const MAX_UNREPORTED: usize = 1024;

/// Turns a solution of the problem searched into one of the original problem.
pub type Lift<'a> = &'a (dyn Fn(Vec<Value>) -> Result<Vec<Value>> + Sync);

/// What a search is after, and so what it does with a solution.
#[derive(Clone, Copy)]
pub enum Goal<'a> {
    /// A cheapest solution.
    Best,
    /// Any solution.
    Any,
    /// The cheapest few. The upper bound is the ranking's, and the lower one holds for the solutions not yet met.
    Ranked(&'a Ranking),
    /// Every solution that costs just under the upper bound. Each is reported as often as it is met.
    Level,
}

pub struct Board<'a> {
    pub original: &'a Problem,
    pub clock: &'a Clock<'a>,
    goal: Goal<'a>,
    /// It must stop once the clock has counted so many nodes.
    pub last_node: u64,
    /// The upper bound that the search began with.
    pub bound: Cost,
    /// What a solution must stay below to be of use. For `Goal::Best`, the cost of the best one.
    upper: AtomicI64,
    /// No solution below `upper` costs less than this.
    lower: AtomicI64,
    root_bound: AtomicI64,
    best: Mutex<Option<Priced>>,
    /// The solutions that the reporter has yet to take.
    unreported: Mutex<VecDeque<Priced>>,
    has_unreported: AtomicBool,
}

impl<'a> Board<'a> {
    /// For solutions below `bound`, and below the problem's own.
    pub fn new(original: &'a Problem, clock: &'a Clock<'a>, goal: Goal<'a>, bound: Cost) -> Self {
        let bound = bound.min(original.upper_bound());
        Self {
            original,
            clock,
            goal,
            last_node: clock.options.node_limit.unwrap_or(u64::MAX),
            bound,
            upper: bound.into(),
            lower: original.constant().into(),
            root_bound: original.constant().into(),
            best: Mutex::default(),
            unreported: Mutex::default(),
            has_unreported: false.into(),
        }
    }

    /// For the best solution. It holds the options' start, if that is a solution.
    pub fn with_start(original: &'a Problem, clock: &'a Clock<'a>) -> Result<Self> {
        let board = Self::new(original, clock, Goal::Best, clock.options.upper_bound);
        if let Some(start) = &clock.options.start {
            board.offer(original.cost(start)?, memory::copied(start)?)?;
        }
        Ok(board)
    }

    /// A fresh board for another search of the same problem, under the same clock.
    pub fn sibling(&self, goal: Goal<'a>, bound: Cost) -> Self {
        Self::new(self.original, self.clock, goal, bound.min(self.bound))
    }

    pub fn options(&self) -> &'a SolveOptions {
        self.clock.options
    }

    #[inline]
    pub fn upper(&self) -> Cost {
        self.upper.load(Relaxed)
    }

    /// Whoever reads a bound also sees the solutions that were offered on the way to it.
    pub fn lower(&self) -> Cost {
        self.lower.load(Acquire).min(self.upper())
    }

    pub fn raise_lower(&self, lower: Cost) {
        self.lower.fetch_max(lower, Release);
    }

    pub fn root_bound(&self) -> Cost {
        self.root_bound.load(Relaxed).min(self.lower())
    }

    /// Takes in a bound that was proved with no decision.
    pub fn raise_root(&self, bound: Cost) {
        if self.clock.nodes() == 0 {
            self.root_bound.fetch_max(bound, Relaxed);
        }
        self.raise_lower(bound);
    }

    /// Does some work under a meter, which calls `report` now and then, and halts when the search must stop.
    pub fn metered<T>(
        &self,
        report: &mut dyn FnMut(),
        work: impl FnOnce(&mut Meter) -> Flow<T>,
    ) -> Flow<T> {
        let mut must_stop = || {
            report();
            self.must_stop()
        };
        let mut meter = Meter::new(&mut must_stop);
        let flow = work(&mut meter);
        self.clock.add_work(meter.spent());
        flow
    }

    /// A copy of the best solution.
    pub fn best(&self) -> Result<Option<Vec<Value>>> {
        let best = lock(&self.best);
        (best.as_ref().map(|best| memory::copied(&best.1))).transpose()
    }

    /// Whether solutions have lowered the upper bound.
    pub fn has_solution(&self) -> bool {
        self.upper() < self.bound
    }

    /// Whether the bounds have met.
    pub fn is_closed(&self) -> bool {
        self.lower() == self.upper()
    }

    /// Whether the bounds have met, or the search must stop.
    pub fn is_over(&self) -> bool {
        self.is_closed() || self.must_stop()
    }

    /// Interrupts a search that is over.
    pub fn check(&self) -> Flow {
        (!self.is_over()).then_some(()).ok_or(Halt::Interrupted)
    }

    pub fn nodes_left(&self) -> u64 {
        self.last_node.saturating_sub(self.clock.nodes())
    }

    /// Whether a limit has been reached, or the search cancelled.
    pub fn must_stop(&self) -> bool {
        self.clock.reason().is_some() || self.nodes_left() == 0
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
        if cost >= self.upper() {
            return Ok(());
        }
        unreported.try_reserve(1)?;
        let mut best = lock(&self.best);
        if best.as_ref().is_none_or(|best| cost < best.0) {
            *best = Some((cost, memory::copied(&solution)?));
        }
        match self.goal {
            Goal::Best => self.upper.store(cost, Relaxed),
            Goal::Any => {
                self.upper.store(cost, Relaxed);
                self.raise_lower(cost);
            }
            Goal::Ranked(ranking) => {
                self.upper.fetch_min(ranking.keep(cost, solution)?, Relaxed);
                return Ok(());
            }
            Goal::Level if cost + 1 < self.upper() => return Ok(()),
            Goal::Level => {}
        }
        unreported.push_back((cost, solution));
        self.has_unreported.store(true, Relaxed);
        Ok(())
    }

    /// The oldest solution that has not been reported.
    #[inline]
    pub fn take_unreported(&self) -> Option<Priced> {
        if !self.has_unreported.load(Relaxed) {
            return None;
        }
        let mut unreported = lock(&self.unreported);
        let next = unreported.pop_front();
        self.has_unreported.store(!unreported.is_empty(), Relaxed);
        next
    }

    /// Keeps a thread other than the reporter's from piling up solutions.
    pub fn wait_for_reporter(&self) {
        while matches!(self.goal, Goal::Level)
            && lock(&self.unreported).len() >= MAX_UNREPORTED
            && !self.is_over()
        {
            std::thread::sleep(Duration::from_micros(200));
        }
    }
}

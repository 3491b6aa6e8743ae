//! Keeps the outcome and its statistics up to date for the observer, on the calling thread.

use std::ops::ControlFlow;
use std::time::Duration;

use super::board::Board;
use super::networks::new_network;
use super::ranking::Priced;
use crate::cost::{Cost, FORBIDDEN};
use crate::error::Result;
use crate::memory::Grow;
use crate::meter::{Flow, Halt, Meter};
use crate::network::{Method, Network};
use crate::problem::Problem;
use crate::search::options::{Observer, Outcome, Status, Stop, StrategyStatistics};

const PROGRESS_PERIOD: Duration = Duration::from_millis(100);

pub struct Reporter<'a> {
    pub board: &'a Board<'a>,
    observer: &'a mut dyn Observer,
    outcome: Outcome,
    next_progress: Duration,
    /// The place in the statistics of the strategy whose turn it is.
    account: usize,
    /// The clock's work when the outcome was last refreshed.
    work: u64,
}

impl<'a> Reporter<'a> {
    pub fn new(board: &'a Board<'a>, observer: &'a mut dyn Observer) -> Self {
        let outcome = Outcome {
            status: Status::Unknown,
            cost: None,
            lower_bound: board.lower(),
            root_bound: 0,
            solution: None,
            nodes: 0,
            seconds: 0.0,
            stop: Stop::Running,
            solution_count: 0,
            strategies: Vec::new(),
        };
        Self {
            board,
            observer,
            outcome,
            next_progress: PROGRESS_PERIOD,
            account: 0,
            work: 0,
        }
    }

    /// Counts all that is spent and gained from now on under this name.
    pub fn begin(&mut self, name: &'static str) -> Result<()> {
        self.report();
        self.refresh();
        let accounts = &mut self.outcome.strategies;
        self.account = accounts.iter().take_while(|it| it.name != name).count();
        if self.account == accounts.len() {
            accounts.try_push(StrategyStatistics::default())?;
            accounts[self.account].name = name;
        }
        Ok(())
    }

    /// Passes on new solutions, and progress when it is due.
    pub fn report(&mut self) {
        while let Some((cost, solution)) = self.board.take_unreported() {
            self.outcome.status = Status::Feasible;
            (self.outcome.cost, self.outcome.solution) = (Some(cost), Some(solution));
            if let Some(account) = self.outcome.strategies.get_mut(self.account) {
                account.solutions += 1;
            }
            self.refresh();
            self.observer.solution(&self.outcome);
        }
        if self.board.clock.elapsed() >= self.next_progress {
            self.next_progress = self.refresh() + PROGRESS_PERIOD;
            self.observer.progress(&self.outcome);
        }
    }

    /// Reports, and returns whether the search must stop.
    pub fn poll(&mut self) -> bool {
        self.report();
        self.board.must_stop()
    }

    /// Does some work on this thread, under a meter that reports as it goes.
    pub fn metered<T>(&mut self, work: impl FnOnce(&mut Meter) -> Flow<T>) -> Flow<T> {
        self.board.metered(&mut || self.report(), work)
    }

    /// A propagated network. It is interrupted if that ends the search.
    pub fn root(&mut self, problem: &Problem, method: Method) -> Flow<Box<Network>> {
        let mut network = new_network(problem, method, None, self.board.options().kernel)?;
        self.propagate_root(&mut network)?;
        Ok(network)
    }

    /// Propagates the upper bound in a network with no decision, and takes in
    /// its lower bound. It is interrupted if the search is then over.
    pub fn propagate_root(&mut self, network: &mut Network) -> Flow {
        let (board, before) = (self.board, network.work());
        network.tighten(board.upper())?;
        board.raise_root(match network.propagate_until(&mut || self.poll()) {
            // Cost that has reached `c0` is there to stay, whatever was still to do.
            Ok(()) | Err(Halt::Interrupted) => network.lower_bound(),
            Err(Halt::Conflict) => FORBIDDEN,
            failure => return failure,
        });
        board.clock.add_work(network.work() - before);
        board.check()
    }

    /// The solutions given to `rank`.
    pub fn solution_count(&self) -> u64 {
        self.outcome.solution_count
    }

    /// Gives the observer the next solution of an enumeration. None that has not been given costs less than `lower`.
    pub fn rank(&mut self, (cost, solution): Priced, lower: Cost) -> ControlFlow<()> {
        self.refresh();
        self.outcome.solution_count += 1;
        let was_cancelled = self.board.clock.is_cancelled();
        self.observer.ranked(&Outcome {
            status: match cost <= lower {
                true => Status::Optimal,
                false => Status::Feasible,
            },
            cost: Some(cost),
            lower_bound: lower.min(cost),
            solution: Some(solution),
            strategies: Vec::new(),
            ..self.outcome
        })?;
        match self.board.clock.is_cancelled() && !was_cancelled {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        }
    }

    pub fn finish(mut self, is_complete: bool) -> Outcome {
        self.report();
        self.refresh();
        if self.board.is_closed() {
            self.outcome.status =
                (self.outcome.cost).map_or(Status::Infeasible, |_| Status::Optimal);
        }
        let reason = self.board.clock.reason().filter(|_| !is_complete);
        self.outcome.stop = reason.unwrap_or(Stop::Finished);
        self.outcome
    }

    fn refresh(&mut self) -> Duration {
        let (outcome, clock, lower) = (&mut self.outcome, self.board.clock, self.board.lower());
        let (elapsed, work, nodes) = (clock.elapsed(), clock.work(), clock.nodes());
        if let Some(account) = outcome.strategies.get_mut(self.account) {
            account.seconds += elapsed.as_secs_f64() - outcome.seconds;
            account.work += work - self.work;
            account.nodes += nodes - outcome.nodes;
            account.lower_bound_gain += lower - outcome.lower_bound;
        }
        (outcome.seconds, self.work, outcome.nodes) = (elapsed.as_secs_f64(), work, nodes);
        (outcome.lower_bound, outcome.root_bound) = (lower, self.board.root_bound());
        elapsed
    }
}

/// Lets the search for one part of an answer keep the whole one's observer informed, of all but its solutions.
impl Observer for Reporter<'_> {
    fn progress(&mut self, _part: &Outcome) {
        self.report();
    }
}

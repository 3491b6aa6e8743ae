//! Keeps the outcome up to date for the observer, on the calling thread.

use std::ops::ControlFlow;
use std::time::Duration;

use super::board::Board;
use super::options::{Observer, Outcome, Status, Stop};
use crate::cost::Cost;
use crate::table::Value;

const PROGRESS_PERIOD: Duration = Duration::from_millis(100);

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
            stop: Stop::Running,
            solution_count: 0,
            strategies: Vec::new(),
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
        while let Some((cost, solution)) = self.board.take_unreported() {
            self.outcome.status = Status::Feasible;
            (self.outcome.cost, self.outcome.solution) = (Some(cost), Some(solution));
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

    /// The solutions given to `rank`.
    pub fn solution_count(&self) -> u64 {
        self.outcome.solution_count
    }

    /// Gives the observer the next solution of an enumeration. None that has not been given costs less than `lower`.
    pub fn rank(&mut self, (cost, solution): (Cost, Vec<Value>), lower: Cost) -> ControlFlow<()> {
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
            self.outcome.status = self
                .outcome
                .cost
                .map_or(Status::Infeasible, |_| Status::Optimal);
        }
        let reason = self.board.clock.reason().filter(|_| !is_complete);
        self.outcome.stop = reason.unwrap_or(Stop::Finished);
        self.outcome
    }

    fn refresh(&mut self) -> Duration {
        let elapsed = self.board.clock.elapsed();
        self.outcome.lower_bound = self.board.lower();
        self.outcome.root_bound = self.board.root_bound();
        self.outcome.nodes = self.board.clock.nodes();
        self.outcome.seconds = elapsed.as_secs_f64();
        elapsed
    }
}

/// Lets the search for one part of an answer keep the whole one's observer informed, of all but its solutions.
impl Observer for Reporter<'_> {
    fn progress(&mut self, _part: &Outcome) {
        self.report();
    }
}

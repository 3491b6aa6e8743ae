//! The limits of one call, which all the searches that it makes share.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use super::options::{SolveOptions, Stop};
use crate::cost;
use crate::error::Result;
use crate::problem::Problem;

pub(super) struct Clock<'a> {
    pub options: &'a SolveOptions,
    start: Instant,
    nodes: AtomicU64,
    /// The first reason to stop that has been seen.
    reason: OnceLock<Stop>,
}

impl<'a> Clock<'a> {
    /// Refuses options that are wrong for this problem.
    pub fn start(problem: &Problem, options: &'a SolveOptions) -> Result<Self> {
        options.check(problem)?;
        Ok(Self {
            options,
            start: Instant::now(),
            nodes: 0.into(),
            reason: OnceLock::new(),
        })
    }

    pub fn elapsed(&self) -> Duration {
        self.start.elapsed()
    }

    pub fn nodes(&self) -> u64 {
        self.nodes.load(Relaxed)
    }

    pub fn add_nodes(&self, nodes: u64) {
        self.nodes.fetch_add(nodes, Relaxed);
    }

    pub fn stop(&self) {
        self.stop_for(Stop::Cancelled);
    }

    pub fn stop_for(&self, reason: Stop) {
        self.reason.get_or_init(|| reason);
    }

    pub fn is_cancelled(&self) -> bool {
        let cancel = self.options.cancel.as_ref();
        cancel.is_some_and(|cancel| cancel.is_cancelled())
    }

    /// Why to stop, if a limit has been reached or the search cancelled.
    pub fn reason(&self) -> Option<Stop> {
        let options = self.options;
        if self.is_cancelled() {
            self.stop();
        } else if (options.node_limit).is_some_and(|limit| self.nodes() >= limit) {
            self.stop_for(Stop::NodeLimit);
        } else if (options.time_limit).is_some_and(|limit| self.elapsed() >= limit) {
            self.stop_for(Stop::TimeLimit);
        }
        self.reason.get().copied()
    }
}

impl SolveOptions {
    pub(crate) fn check(&self, problem: &Problem) -> Result<()> {
        cost::check(self.upper_bound, "the upper bound")?;
        super::check_threads(self.threads)?;
        let start = self.start.as_deref();
        start.map_or(Ok(()), |start| problem.check_assignment(start, "the start"))
    }
}

//! The limits of one call and what it has spent, which all the searches that it makes share.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use crate::error::Result;
use crate::problem::Problem;
use crate::search::options::{SolveOptions, Stop};

pub struct Clock<'a> {
    pub options: &'a SolveOptions,
    start: Instant,
    nodes: AtomicU64,
    work: AtomicU64,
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
            work: 0.into(),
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

    pub fn work(&self) -> u64 {
        self.work.load(Relaxed)
    }

    pub fn add_work(&self, work: u64) {
        self.work.fetch_add(work, Relaxed);
    }

    pub fn stop(&self) {
        _ = self.reason.set(Stop::Cancelled);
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
            _ = self.reason.set(Stop::NodeLimit);
        } else if (options.time_limit).is_some_and(|limit| self.elapsed() >= limit) {
            _ = self.reason.set(Stop::TimeLimit);
        }
        self.reason.get().copied()
    }
}

//! The workers of a search, and their threads.

use std::thread;

use super::board::Board;
use super::branching::Heuristic;
use super::pool::Pool;
use super::worker::{Lift, Round, Worker};
use crate::cost::Cost;
use crate::error::{Error, Result};
use crate::memory::{self, Grow};
use crate::network::Network;
use crate::panic;

/// Workers keep their trees on the heap, so a small stack does.
const STACK_BYTES: usize = 1 << 20;

pub(super) struct Team<'a> {
    pub board: &'a Board<'a>,
    pub lift: Lift<'a>,
    /// How many workers there are to be. The others are made for the first round.
    size: usize,
    workers: Vec<Worker>,
}

/// Stops the other workers when one ends by an error or a panic, since its subtree will never be finished.
struct StopUnlessDone<'a>(Option<&'a Board<'a>>);

impl Drop for StopUnlessDone<'_> {
    fn drop(&mut self) {
        self.0.inspect(|board| board.stop());
    }
}

impl<'a> Team<'a> {
    pub fn new(
        network: Network,
        size: usize,
        board: &'a Board<'a>,
        lift: Lift<'a>,
    ) -> Result<Self> {
        let workers = memory::collect([Worker::new(network)?])?;
        Ok(Self {
            board,
            lift,
            size,
            workers,
        })
    }

    pub fn heuristic(&self) -> Heuristic {
        self.workers[0].branching.heuristic
    }

    /// The network, with no decision made.
    pub fn root(&mut self) -> Result<&Network> {
        self.workers[0].root()
    }

    /// Searches the whole tree for solutions below `ceiling`, for at most `nodes` nodes,
    /// and raises the lower bound by what that proves. `report` is called now and then, on this thread.
    pub fn round(&mut self, ceiling: Cost, nodes: u64, report: &mut dyn FnMut()) -> Result<()> {
        if self.board.is_over() {
            return Ok(());
        }
        while self.workers.len() < self.size {
            let worker = self.workers[0].try_clone()?;
            self.workers.try_push(worker)?;
        }
        let round = &Round {
            board: self.board,
            lift: self.lift,
            pool: Pool::new(self.workers.len(), self.board.lower())?,
            ceiling,
            last_node: self.board.nodes().saturating_add(nodes),
        };
        let run = |worker: &mut Worker, number: usize, report: &mut dyn FnMut()| {
            let mut guard = StopUnlessDone(Some(round.board));
            worker.run(number, round, report)?;
            guard.0 = None;
            Ok(())
        };
        let (first, others) = self.workers.split_at_mut(1);
        if others.is_empty() {
            run(&mut first[0], 0, report)?;
        } else {
            memory::headroom(STACK_BYTES)?;
            thread::scope(|scope| {
                let mut threads = memory::with_capacity(others.len())?;
                for (worker, number) in others.iter_mut().zip(1..) {
                    let work = move || panic::contain(|| run(worker, number, &mut || {}));
                    // A thread that cannot be had is only one worker fewer.
                    threads.extend(
                        thread::Builder::new()
                            .stack_size(STACK_BYTES)
                            .spawn_scoped(scope, work)
                            .ok(),
                    );
                }
                let own = run(&mut first[0], 0, report);
                let joined = threads
                    .into_iter()
                    .map(|thread| thread.join().unwrap_or(Ok(())));
                joined.fold(own, |first: std::result::Result<(), Error>, next| {
                    first.and(next)
                })
            })?;
        }
        round.publish_lower();
        Ok(())
    }
}

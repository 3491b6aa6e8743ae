//! A search of the whole tree by a worker per thread, which can be paused.

use super::pool::Pool;
use super::worker::{Amount, Round, Worker};
use crate::cost::{Cost, FORBIDDEN};
use crate::error::Result;
use crate::memory::{self, Grow};
use crate::meter::{Flow, Halt};
use crate::network::Effort;
use crate::search::run::{Lift, Reporter};
use crate::threads::in_parallel;

pub struct Team {
    /// All but the first are made when they are first needed.
    workers: Vec<Worker>,
    pub pool: Pool,
}

/// Copies the first of some workers until each thread has one.
pub fn muster(workers: &mut Vec<Worker>, reporter: &mut Reporter) -> Flow {
    while workers.len() < reporter.board.options().threads {
        if reporter.poll() {
            return Err(Halt::Interrupted);
        }
        let worker = workers[0].try_clone()?;
        workers.try_push(worker)?;
    }
    Ok(())
}

impl Team {
    /// It must be started before it is resumed.
    pub fn new(worker: Worker) -> Result<Self> {
        Ok(Self {
            workers: memory::collect([worker])?,
            pool: Pool::new(1, Vec::new(), 0..FORBIDDEN)?,
        })
    }

    /// Begins a search for the solutions below `costs.end`, of which none is below `costs.start`.
    pub fn start(&mut self, costs: std::ops::Range<Cost>, reporter: &mut Reporter) -> Flow {
        muster(&mut self.workers, reporter)?;
        self.workers.iter_mut().for_each(Worker::abandon);
        self.pool = Pool::new(self.workers.len(), Vec::new(), costs)?;
        Ok(())
    }

    /// Goes on up to a limit, and raises the lower bound by what that proves. Returns what it spent.
    pub fn resume(&mut self, limit: Amount, lift: Lift, reporter: &mut Reporter) -> Flow<Amount> {
        let round = &Round::new(reporter.board, lift, &self.pool, limit);
        let run = |worker: &mut Worker, number, report: &mut dyn FnMut()| {
            Ok(worker.run(number, round, report)?)
        };
        in_parallel(&mut self.workers, &mut || reporter.report(), run)?;
        Ok(round.publish())
    }

    /// A copy of a worker, at the root. The team must then be started again.
    pub fn lend(&mut self) -> Result<Worker> {
        self.workers[0].try_clone()
    }

    /// Propagates the best solution's cost at the root, with some more
    /// effort if the method diffuses. The team must then be started again.
    pub fn improve_root(&mut self, effort: Effort, reporter: &mut Reporter) -> Flow {
        self.workers.truncate(1);
        self.workers[0].change_root(|network| {
            network.set_root_effort(effort);
            reporter.propagate_root(network)
        })
    }
}

//! The subtrees that wait for a worker.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::Duration;

use crate::cost::{Cost, FORBIDDEN};
use crate::error::Result;
use crate::memory::{self, Grow};
use crate::network::Decision;
use crate::threads::lock;

/// How long an idle worker sleeps before it looks at the limits again.
const NAP: Duration = Duration::from_millis(10);

/// A subtree, as the decisions that lead to it from the root.
pub struct Job {
    pub path: Vec<Decision>,
    /// No solution in the subtree costs less.
    pub lower: Cost,
}

pub struct Pool {
    /// Only solutions below this are looked for.
    pub ceiling: Cost,
    /// Whether it began with the whole tree, so that its bound is the problem's.
    pub is_whole: bool,
    work: Mutex<Work>,
    wakeup: Condvar,
    /// Whether more workers are idle than there are jobs.
    is_hungry: AtomicBool,
}

struct Work {
    jobs: Vec<Job>,
    /// Per worker: a bound on what is left of its job, or `FORBIDDEN` if it has none. With an
    /// `Option`, the compiler compares the unset half of `None`, and valgrind blames the host.
    busy: Vec<Cost>,
    idle: usize,
}

impl Pool {
    /// For the solutions under `path` and below `costs.end`, of which none is below `costs.start`.
    pub fn new(workers: usize, path: Vec<Decision>, costs: Range<Cost>) -> Result<Self> {
        let (is_whole, lower) = (path.is_empty(), costs.start);
        let work = Work {
            jobs: memory::collect([Job { path, lower }])?,
            busy: memory::filled(FORBIDDEN, workers)?,
            idle: 0,
        };
        Ok(Self {
            ceiling: costs.end,
            is_whole,
            work: Mutex::new(work),
            wakeup: Condvar::new(),
            is_hungry: false.into(),
        })
    }

    #[inline]
    pub fn is_hungry(&self) -> bool {
        self.is_hungry.load(Relaxed)
    }

    pub fn give(&self, job: Job) -> Result<()> {
        let mut work = lock(&self.work);
        work.jobs.try_push(job)?;
        self.is_hungry.store(work.idle > work.jobs.len(), Relaxed);
        self.wakeup.notify_one();
        Ok(())
    }

    /// Notes that a worker has finished its job, and waits for another.
    /// Returns `None` once the tree is done, or `must_stop` says so.
    pub fn take(&self, worker: usize, mut must_stop: impl FnMut() -> bool) -> Option<Job> {
        lock(&self.work).busy[worker] = FORBIDDEN;
        while !must_stop() {
            let mut work = lock(&self.work);
            if let Some(job) = work.jobs.pop() {
                work.busy[worker] = job.lower;
                self.is_hungry.store(work.idle > work.jobs.len(), Relaxed);
                return Some(job);
            }
            if work.busy.iter().all(|&lower| lower == FORBIDDEN) {
                break;
            }
            work.idle += 1;
            self.is_hungry.store(true, Relaxed);
            let woken = self.wakeup.wait_timeout(work, NAP);
            work = woken.unwrap_or_else(PoisonError::into_inner).0;
            work.idle -= 1;
        }
        self.wakeup.notify_all();
        None
    }

    /// Notes a bound on what is left of a worker's job.
    pub fn raise(&self, worker: usize, lower: Cost) {
        let busy = &mut lock(&self.work).busy[worker];
        *busy = lower.max(*busy);
    }

    /// No solution in what is left of the tree costs less. `FORBIDDEN` if nothing is left.
    pub fn lower(&self) -> Cost {
        let work = lock(&self.work);
        let waiting = work.jobs.iter().map(|job| job.lower);
        (waiting.chain(work.busy.iter().copied())).fold(FORBIDDEN, Cost::min)
    }
}

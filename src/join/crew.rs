//! Runs tasks that wait for one another, on one thread or several.

use std::collections::BinaryHeap;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use super::algebra::Algebra;
use super::buffer::Account;
use crate::error::Result;
use crate::memory;
use crate::meter::{Flow, Halt, Meter};
use crate::threads::{in_parallel, lock};

/// With fewer rows in all, starting threads for each sweep takes longer than it saves.
pub(super) const ROWS_FOR_THREADS: usize = if cfg!(test) { 0 } else { 1 << 16 };

/// A thread with nothing to do yields so often, as the next task is seldom far off, and then takes naps.
const YIELDS: u32 = 1000;
const NAP: Duration = Duration::from_micros(100);

pub(super) type Task<'a> = &'a (dyn Fn(usize, &mut Algebra, &mut Meter) -> Flow + Sync);

/// Names each task that waits for a given one. It must have a higher number.
pub(super) type Followers<'a> = &'a (dyn Fn(usize, &mut dyn FnMut(usize)) + Sync);

/// What the joins may use.
#[derive(Clone, Copy)]
pub(crate) struct Resources {
    pub bytes: usize,
    pub threads: usize,
}

pub(super) struct Crew {
    /// One per thread.
    hands: Vec<Algebra>,
    /// Whether all threads are used, or only the caller's.
    pub is_parallel: bool,
}

/// The tasks that have not been started.
struct Agenda {
    /// Per task: how many it still waits for.
    waits: Vec<u32>,
    /// Per task: the longest chain of others that wait for it. The ready task with the longest goes first.
    heights: Vec<u32>,
    ready: BinaryHeap<(u32, usize)>,
    left: usize,
}

impl Crew {
    pub fn new(resources: Resources) -> Result<Self> {
        let account = &Account::new(resources.bytes)?;
        Ok(Self {
            hands: memory::collect((0..resources.threads).map(|_| Algebra::new(account)))?,
            is_parallel: false,
        })
    }

    pub fn account(&self) -> Account {
        self.hands[0].account.clone()
    }

    /// The calling thread's scratch space.
    pub fn algebra(&mut self) -> &mut Algebra {
        &mut self.hands[0]
    }

    /// Runs the tasks `0..count`, in any order.
    pub fn each(&mut self, count: usize, meter: &mut Meter, task: Task) -> Flow {
        self.run(count, &|_, _| {}, meter, task)
    }

    /// Runs the tasks `0..count`, each after those that it follows, until one halts.
    pub fn run(
        &mut self,
        count: usize,
        followers: Followers,
        meter: &mut Meter,
        task: Task,
    ) -> Flow {
        if self.hands.len() == 1 || !self.is_parallel {
            return (0..count).try_for_each(|number| task(number, &mut self.hands[0], meter));
        }
        let agenda = Mutex::new(Agenda::new(count, followers)?);
        let (is_over, work) = (AtomicBool::new(false), AtomicU64::new(0));
        // The first halt is the true one. The other threads are only interrupted by it.
        let halt = Mutex::new(None);
        let end = |flow: Flow| {
            if let Err(reason) = flow {
                lock(&halt).get_or_insert(reason);
                is_over.store(true, Relaxed);
            }
        };
        let mut report = || {
            end(meter
                .charge(work.swap(0, Relaxed))
                .and_then(|()| meter.look()))
        };
        in_parallel(&mut self.hands, &mut report, |algebra, _, report| {
            // A panic in a task must not leave the others waiting for it.
            let _guard = SetOnPanic(&is_over);
            let mut interrupt = || {
                report();
                is_over.load(Relaxed)
            };
            let (meter, mut idle) = (&mut Meter::new(&mut interrupt), 0);
            while !is_over.load(Relaxed) {
                let Some(number) = lock(&agenda).take() else {
                    if lock(&agenda).left == 0 {
                        break;
                    }
                    idle += 1;
                    if idle < YIELDS {
                        std::thread::yield_now();
                    } else {
                        std::thread::sleep(NAP);
                        end(meter.look());
                    }
                    continue;
                };
                let (before, flow) = (meter.spent(), task(number, algebra, meter));
                work.fetch_add(meter.spent() - before, Relaxed);
                if flow.is_ok() {
                    lock(&agenda).release(number, followers);
                }
                end(flow);
                idle = 0;
            }
            Ok(())
        })?;
        report();
        lock(&halt).take().map_or(Ok(()), Err::<(), Halt>)
    }
}

impl Agenda {
    fn new(count: usize, followers: Followers) -> Result<Self> {
        let (mut waits, mut heights) = (memory::filled(0, count)?, memory::filled(0, count)?);
        for number in (0..count).rev() {
            followers(number, &mut |next| {
                waits[next] += 1;
                heights[number] = u32::max(heights[number], heights[next] + 1);
            });
        }
        let mut ready = BinaryHeap::from(memory::with_capacity(count)?);
        let first = (0..count).filter(|&number| waits[number] == 0);
        ready.extend(first.map(|number| (heights[number], number)));
        Ok(Self {
            waits,
            heights,
            ready,
            left: count,
        })
    }

    fn take(&mut self) -> Option<usize> {
        let (_, number) = self.ready.pop()?;
        self.left -= 1;
        Some(number)
    }

    fn release(&mut self, number: usize, followers: Followers) {
        followers(number, &mut |next| {
            self.waits[next] -= 1;
            if self.waits[next] == 0 {
                self.ready.push((self.heights[next], next));
            }
        });
    }
}

struct SetOnPanic<'a>(&'a AtomicBool);

impl Drop for SetOnPanic<'_> {
    fn drop(&mut self) {
        self.0.fetch_or(std::thread::panicking(), Relaxed);
    }
}

//! The cheapest few of the solutions that a search meets, in any order and any number of times.

use std::sync::Mutex;

use crate::cost::{Cost, FORBIDDEN};
use crate::error::Result;
use crate::memory::{self, Grow};
use crate::table::Value;
use crate::threads::lock;

pub type Priced = (Cost, Vec<Value>);

pub struct Ranking(Mutex<Kept>);

struct Kept {
    solutions: Vec<Priced>,
    /// How many are wanted, of those that cost `floor` or more.
    capacity: usize,
    floor: Cost,
    /// The offers before the next sort, and the least such number. These alone decide when the bound
    /// falls, so that taking solutions out at the ticks of a clock leaves the search repeatable.
    patience: usize,
    slack: usize,
}

impl Kept {
    /// Sorts, and drops what is not wanted. Returns the cost that another solution must stay below.
    fn settle(&mut self) -> Cost {
        self.solutions.sort_unstable();
        self.solutions.dedup();
        self.solutions.truncate(self.capacity);
        let last = self.solutions.get(self.capacity - 1);
        last.map_or(FORBIDDEN, |last| last.0)
    }
}

impl Ranking {
    /// For the cheapest `capacity` solutions, at least one, among those that cost `floor` or more.
    pub fn new(capacity: usize, floor: Cost) -> Self {
        Self(Mutex::new(Kept {
            solutions: Vec::new(),
            capacity,
            floor,
            patience: capacity,
            slack: capacity.div_ceil(8),
        }))
    }

    /// Returns a cost that another solution must stay below. One returned earlier may be lower, and still holds.
    pub fn keep(&self, cost: Cost, solution: Vec<Value>) -> Result<Cost> {
        let mut kept = lock(&self.0);
        if cost >= kept.floor {
            kept.solutions.try_push((cost, solution))?;
        }
        kept.patience -= 1;
        if kept.patience > 0 {
            return Ok(FORBIDDEN);
        }
        let bound = kept.settle();
        kept.patience = (kept.capacity - kept.solutions.len()).max(kept.slack);
        Ok(bound)
    }

    /// Takes out, in order, the solutions whose places are certain once all below `lower` have been met.
    /// If it is full, those that tie with the last stay, since it may have dropped some of them.
    pub fn take_below(&self, lower: Cost) -> Result<Vec<Priced>> {
        let mut kept = lock(&self.0);
        if lower <= kept.floor {
            return Ok(Vec::new());
        }
        let floor = kept.settle().min(lower);
        let count = kept.solutions.partition_point(|priced| priced.0 < floor);
        let mut taken = memory::with_capacity(count)?;
        taken.extend(kept.solutions.drain(..count));
        (kept.capacity, kept.floor) = (kept.capacity - count, floor);
        Ok(taken)
    }

    /// Takes out the rest, in order.
    pub fn take_rest(&self) -> Vec<Priced> {
        let mut kept = lock(&self.0);
        kept.settle();
        std::mem::take(&mut kept.solutions)
    }
}

//! The least costs of one column's values.

use crate::cost::{Cost, FORBIDDEN};
use crate::domain;
use crate::error::Result;
use crate::memory::Grow;
use crate::table::{CHUNK, Table, Value};

/// A value that is in neither set has a tuple of cost 0.
#[derive(Default)]
pub(in crate::propagator) struct Least {
    /// The values with no tuple.
    pub rowless: Vec<u64>,
    /// The values whose tuples all cost something.
    pub costly: Vec<u64>,
    /// Per value: its least cost, if it is costly.
    pub costs: Vec<Cost>,
    /// The last two fields as they were when they were set aside.
    aside: (Vec<u64>, Vec<Cost>),
}

impl Least {
    pub fn reserve(&mut self, table: &Table) -> Result<()> {
        let size = table.largest_size();
        self.rowless.try_grow(domain::word_count(size), 0)?;
        self.costly.try_grow(domain::word_count(size), 0)?;
        self.aside.0.try_grow(domain::word_count(size), 0)?;
        self.aside.1.try_grow((size as usize).max(CHUNK), 0)?;
        self.costs.try_grow((size as usize).max(CHUNK), 0)
    }

    /// Starts on a column whose domain takes this many words.
    #[inline]
    pub fn clear(&mut self, words: usize) {
        (self.rowless[0], self.costly[0]) = (0, 0);
        if words > 1 {
            self.rowless[..words].fill(0);
            self.costly[..words].fill(0);
        }
    }

    /// The rowless values, and the costly ones.
    #[inline(always)]
    pub fn sets(&self, words: usize) -> (&[u64], &[u64]) {
        (&self.rowless[..words], &self.costly[..words])
    }

    /// Enters a value that is in neither set. Returns whether it is unsupported.
    #[inline]
    pub fn note(&mut self, value: Value, least: Cost) -> bool {
        let (word, bit) = domain::locate(value);
        self.rowless[word] |= if least == FORBIDDEN { bit } else { 0 };
        self.costly[word] |= if least > 0 && least != FORBIDDEN {
            bit
        } else {
            0
        };
        self.costs[value as usize] = least;
        least > 0
    }

    /// Like `note`, for a value in either set.
    #[inline]
    pub fn replace(&mut self, value: Value, least: Cost) -> bool {
        domain::remove(&mut self.rowless, value);
        domain::remove(&mut self.costly, value);
        self.note(value, least)
    }

    /// Makes a value costly, whatever the cost.
    #[inline]
    pub fn set_cost(&mut self, value: Value, cost: Cost) {
        domain::insert(&mut self.costly, value);
        self.costs[value as usize] = cost;
    }

    /// The least cost of a value that is not rowless.
    #[inline(always)]
    pub fn cost(&self, value: Value) -> Cost {
        self.costs[value as usize] * Cost::from(domain::contains(&self.costly, value))
    }

    /// Keeps the costs for `cost_set_aside`, while those of other columns are taken.
    #[inline]
    pub fn set_aside(&mut self) {
        std::mem::swap(&mut self.costly, &mut self.aside.0);
        std::mem::swap(&mut self.costs, &mut self.aside.1);
    }

    #[inline(always)]
    pub fn cost_set_aside(&self, value: Value) -> Cost {
        self.aside.1[value as usize] * Cost::from(domain::contains(&self.aside.0, value))
    }

    #[inline]
    pub fn cost_or_forbidden(&self, value: Value) -> Cost {
        match domain::contains(&self.rowless, value) {
            true => FORBIDDEN,
            false => self.cost(value),
        }
    }
}

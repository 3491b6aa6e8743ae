//! A relation's rows, listed by group.

use super::buffer::{Account, Buffer};
use super::relation::Lane;
use crate::meter::{Flow, Meter};

/// So many entries may be read from the start of any group, even past its end.
pub(super) const SHORT_GROUP: usize = 4;

#[derive(Clone, Copy, Default)]
pub(super) struct Entry {
    pub cost: Lane,
    pub row: u32,
}

pub(super) struct Index {
    /// Per group, and once more: its first entry.
    pub starts: Buffer<u32>,
    pub entries: Buffer<Entry>,
    /// The rows of the longest group.
    pub longest: usize,
}

impl Index {
    pub fn new(account: &Account) -> Self {
        Self {
            starts: account.empty(),
            entries: account.empty(),
            longest: 0,
        }
    }

    /// Starts afresh with each row's cost and group, which is below `count`.
    pub fn fill(
        &mut self,
        costs: &[Lane],
        groups: &[u32],
        count: usize,
        meter: &mut Meter,
    ) -> Flow {
        meter.charge(3 * costs.len() as u64)?;
        self.starts.refill(count + 1, 0)?;
        let starts = &mut *self.starts;
        groups.iter().for_each(|&group| starts[group as usize] += 1);
        let mut end = 0;
        self.longest = starts.iter().copied().max().unwrap_or(0) as usize;
        for start in starts.iter_mut() {
            end += *start;
            *start = end;
        }
        let entries = self.entries.scratch(costs.len() + SHORT_GROUP)?;
        for (row, (&group, &cost)) in groups.iter().zip(costs).enumerate().rev() {
            starts[group as usize] -= 1;
            let row = row as u32;
            entries[starts[group as usize] as usize] = Entry { cost, row };
        }
        Ok(())
    }

    /// Puts the cheapest first in each group.
    pub fn sort(&mut self, meter: &mut Meter) -> Flow {
        for ends in self.starts.windows(2) {
            meter.charge(1 + 16 * u64::from(ends[1] - ends[0]))?;
            self.entries[ends[0] as usize..ends[1] as usize]
                .sort_unstable_by_key(|entry| entry.cost);
        }
        Ok(())
    }

    pub fn group(&self, group: u32) -> &[Entry] {
        &self.entries
            [self.starts[group as usize] as usize..self.starts[group as usize + 1] as usize]
    }
}

//! Finds the row that holds a tuple.

use super::tuples::{Value, tuple_count};
use crate::error::Result;
use crate::memory;

const VACANT: u32 = u32::MAX;

/// An open-addressed map from tuples to rows.
///
/// A tuple's key is linear in its values. Where the tuples are few, the key is
/// the tuple's rank and needs no comparison; elsewhere it is a hash.
#[derive(Default)]
pub(super) struct Index {
    pub steps: Vec<u64>,
    /// A row in the bits of `row_mask`, and above them some of its hash, which spares most comparisons.
    slots: Vec<u32>,
    row_mask: u32,
    keys_are_ranks: bool,
}

impl Index {
    /// An empty index with room for `rows` rows.
    pub fn new(sizes: &[u32], rows: usize) -> Result<Self> {
        let tuples = tuple_count(sizes.iter().copied());
        let hashed_slots = (2 * rows).next_power_of_two();
        let keys_are_ranks = tuples <= 2 * hashed_slots;
        let mut steps = memory::filled(0, sizes.len())?;
        let mut stride = 1;
        for (column, step) in steps.iter_mut().enumerate().rev() {
            if keys_are_ranks {
                *step = stride;
                stride *= u64::from(sizes[column]);
            } else {
                *step = scramble(column as u64 + 1) | 1;
            }
        }
        let slots = memory::filled(VACANT, if keys_are_ranks { tuples } else { hashed_slots })?;
        Ok(Self {
            steps,
            slots,
            row_mask: (rows as u32 + 1).next_power_of_two() - 1,
            keys_are_ranks,
        })
    }

    #[inline]
    pub fn key(&self, value_at: impl Fn(usize) -> Value) -> u64 {
        self.steps
            .iter()
            .enumerate()
            .fold(0, |key, (column, step)| {
                key.wrapping_add(step.wrapping_mul(value_at(column).into()))
            })
    }

    /// Like `key`, for a tuple whose rank is known.
    #[inline]
    pub fn key_of_ranked(&self, rank: usize, value_at: impl Fn(usize) -> Value) -> u64 {
        if self.keys_are_ranks {
            rank as u64
        } else {
            self.key(value_at)
        }
    }

    /// The row under `key` that `holds_tuple` accepts.
    #[inline]
    pub fn find(&self, key: u64, holds_tuple: impl Fn(usize) -> bool) -> Option<usize> {
        let entry = self.slots[self.slot(key, holds_tuple).0];
        (entry != VACANT).then_some((entry & self.row_mask) as usize)
    }

    /// Like `find`, but enters `new_row` if there is none.
    #[inline]
    pub fn find_or_insert(
        &mut self,
        key: u64,
        new_row: usize,
        holds_tuple: impl Fn(usize) -> bool,
    ) -> usize {
        let (slot, tag) = self.slot(key, holds_tuple);
        if self.slots[slot] == VACANT {
            self.slots[slot] = tag | new_row as u32;
        }
        (self.slots[slot] & self.row_mask) as usize
    }

    /// The slot that holds a tuple or is vacant for it, and the tuple's tag.
    #[inline]
    fn slot(&self, key: u64, holds_tuple: impl Fn(usize) -> bool) -> (usize, u32) {
        if self.keys_are_ranks {
            return (key as usize, 0);
        }
        let (hash, mask) = (scramble(key), self.slots.len() - 1);
        let (mut slot, tag) = (hash as usize & mask, (hash >> 32) as u32 & !self.row_mask);
        let matches = |entry: u32| {
            entry & !self.row_mask == tag && holds_tuple((entry & self.row_mask) as usize)
        };
        while self.slots[slot] != VACANT && !matches(self.slots[slot]) {
            slot = (slot + 1) & mask;
        }
        (slot, tag)
    }
}

/// Spreads every bit of `key` over the whole word.
#[inline]
pub(super) fn scramble(key: u64) -> u64 {
    const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
    let folded = key.wrapping_mul(ODD);
    let folded = (folded ^ (folded >> 32)).wrapping_mul(ODD);
    folded ^ (folded >> 29)
}

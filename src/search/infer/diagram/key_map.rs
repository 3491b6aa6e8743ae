//! A hash map from keys, which are tuples packed into a word, for a number of entries known beforehand.

use crate::memory;
use crate::meter::Flow;
use crate::search::infer::budget::Budget;

/// No key has this bit.
pub const INVALID: u64 = 1 << 63;

pub struct KeyMap<T> {
    /// In the order of insertion.
    pub keys: Vec<u64>,
    pub items: Vec<T>,
    /// One more than an entry's number, or 0.
    slots: Vec<u32>,
    shift: u32,
}

impl<T> KeyMap<T> {
    /// For up to `count` keys, fewer than 2^31, which have no bit outside `mask`.
    pub fn new(count: usize, mask: u64, budget: &mut Budget) -> Flow<Self> {
        budget.look_up(count)?;
        let count = count.min(1 << mask.count_ones().min(31));
        // A small map has room to spare, since most lookups then end at their first slot.
        let slots = (count * 2).max((count * 8).min(1 << 12)).max(2);
        let slots = slots.next_power_of_two();
        budget.take::<u32>(slots)?;
        budget.take::<(u64, T)>(count)?;
        Ok(Self {
            keys: memory::with_capacity(count)?,
            items: memory::with_capacity(count)?,
            slots: memory::filled(0, slots)?,
            shift: 64 - slots.ilog2(),
        })
    }

    /// A key's entry, or else the slot for it.
    #[inline]
    fn probe(&self, key: u64) -> Result<usize, usize> {
        let mut slot =
            ((key ^ key >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> self.shift) as usize;
        loop {
            match self.slots[slot] as usize {
                0 => return Err(slot),
                entry if self.keys[entry - 1] == key => return Ok(entry - 1),
                _ => slot = (slot + 1) & (self.slots.len() - 1),
            }
        }
    }

    #[inline]
    pub fn get(&self, key: u64) -> Option<&T> {
        self.probe(key).ok().map(|entry| &self.items[entry])
    }

    /// The number of a key's entry. A new one holds `item`.
    #[inline]
    pub fn enter(&mut self, key: u64, item: T) -> usize {
        self.probe(key).unwrap_or_else(|slot| {
            self.keys.push(key);
            self.items.push(item);
            self.slots[slot] = self.keys.len() as u32;
            self.keys.len() - 1
        })
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.slots[..]) + self.keys.capacity() * size_of::<(u64, T)>()
    }
}

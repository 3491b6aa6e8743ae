//! A first-in, first-out queue of numbers that holds each at most once.

use crate::error::Result;
use crate::memory::{self, Grow};

/// How far `pop_least` looks.
const WINDOW: usize = 12;
const WINDOW_SLOTS: usize = 16;

/// The keys of the first numbers that wait in a queue. It is true only while no key of
/// a waiting number changes, and `pop_least` alone takes numbers out.
pub(super) struct Window {
    /// By a number's place, round and round: its key, and in the low half that place.
    /// The least entry then needs no branch, and the first of equals wins.
    entries: [u64; WINDOW_SLOTS],
    count: usize,
}

impl Window {
    pub const EMPTY: Self = Self {
        entries: [u64::MAX; WINDOW_SLOTS],
        count: 0,
    };
}

#[derive(Default)]
pub(super) struct Queue {
    /// A ring whose length is a power of two, and more than can wait.
    ring: Vec<u32>,
    /// How many numbers have been taken out, and put in.
    head: usize,
    tail: usize,
    is_waiting: Vec<bool>,
}

impl Queue {
    /// Makes room for the numbers below `count`, so that `push` never allocates. Those that wait may be dropped.
    pub fn reserve(&mut self, count: usize) -> Result<()> {
        if self.ring.len() <= count {
            self.clear();
            self.ring = memory::filled(0, (count + 1).next_power_of_two())?;
        }
        self.is_waiting.try_grow(count, false)
    }

    pub fn push(&mut self, number: usize) {
        self.push_if(number, true);
    }

    /// Has no branch, since whether a table is waiting cannot be predicted.
    #[inline]
    pub fn push_if(&mut self, number: usize, is_wanted: bool) {
        let (slot, is_waiting) = (self.slot(self.tail), &mut self.is_waiting[number]);
        self.ring[slot] = number as u32;
        self.tail += usize::from(is_wanted & !*is_waiting);
        *is_waiting |= is_wanted;
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Option<usize> {
        if self.is_empty() {
            (self.head, self.tail) = (0, 0);
            return None;
        }
        let number = self.ring[self.slot(self.head)] as usize;
        self.head += 1;
        self.is_waiting[number] = false;
        Some(number)
    }

    /// Takes the number with the least key, of the first few that wait. The first of all takes its place.
    #[inline(always)]
    pub fn pop_least(&mut self, window: &mut Window, key: impl Fn(usize) -> u32) -> Option<usize> {
        let (head, ring) = (self.head, &mut self.ring[..]);
        let (count, last_slot) = ((self.tail - head).min(WINDOW), ring.len().checked_sub(1)?);
        if count > 1 {
            let entries = &mut window.entries;
            for place in head + window.count..head + count {
                let key = key(ring[place & last_slot] as usize);
                entries[place % WINDOW_SLOTS] = u64::from(key) << 32 | u64::from(place as u32);
            }
            let least_of = |[a, b, c, d]: [u64; 4]| a.min(b).min(c.min(d));
            let least = least_of(std::array::from_fn(|it| {
                least_of(entries.as_chunks().0[it])
            })) as u32;
            let front = entries[head % WINDOW_SLOTS];
            entries[least as usize % WINDOW_SLOTS] = front >> 32 << 32 | u64::from(least);
            ring.swap(head & last_slot, least as usize & last_slot);
        }
        window.entries[head % WINDOW_SLOTS] = u64::MAX;
        window.count = count.saturating_sub(1);
        self.pop()
    }

    pub fn is_empty(&self) -> bool {
        self.head == self.tail
    }

    pub fn clear(&mut self) {
        while self.pop().is_some() {}
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self {
            ring: memory::copied(&self.ring)?,
            is_waiting: memory::copied(&self.is_waiting)?,
            ..*self
        })
    }

    fn slot(&self, index: usize) -> usize {
        index & (self.ring.len() - 1)
    }
}

//! A first-in, first-out queue of numbers that holds each at most once.

use crate::error::Result;
use crate::memory::{self, Grow};

/// How far `promote_least` looks.
const WINDOW: usize = 12;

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

    #[inline]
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

    /// Brings to the front the number with the least key, of the first few that wait.
    #[inline(always)]
    pub fn promote_least(&mut self, key: impl Fn(usize) -> u32) {
        let count = (self.tail - self.head).min(WINDOW);
        if count > 1 && !self.ring.is_empty() {
            // With its place in the low bits, the least key needs no branch, and the first of equals wins.
            let (mut least, ring) = (u64::MAX, &self.ring[..]);
            for place in 0..count {
                let number = ring[(self.head + place) & (ring.len() - 1)] as usize;
                least = least.min((u64::from(key(number)) << 32) | place as u64);
            }
            let [front, least] = [0, least as u32].map(|it| self.slot(self.head + it as usize));
            self.ring.swap(front, least);
        }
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

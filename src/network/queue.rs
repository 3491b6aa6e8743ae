//! A first-in, first-out queue of numbers that holds each at most once.

use std::collections::VecDeque;

use crate::error::Result;
use crate::memory::{self, Grow};

#[derive(Default)]
pub(super) struct Queue {
    waiting: VecDeque<u32>,
    is_waiting: Vec<bool>,
}

impl Queue {
    /// Makes room for the numbers below `count`, so that `push` never allocates.
    pub fn reserve(&mut self, count: usize) -> Result<()> {
        self.waiting.try_reserve(count - self.waiting.len())?;
        self.is_waiting.try_grow(count, false)
    }

    #[inline]
    pub fn push(&mut self, number: usize) {
        if !std::mem::replace(&mut self.is_waiting[number], true) {
            self.waiting.push_back(number as u32);
        }
    }

    #[inline]
    pub fn pop(&mut self) -> Option<usize> {
        let number = self.waiting.pop_front()? as usize;
        self.is_waiting[number] = false;
        Some(number)
    }

    #[inline]
    pub fn contains(&self, number: usize) -> bool {
        self.is_waiting[number]
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.waiting.is_empty()
    }

    #[inline]
    pub fn clear(&mut self) {
        while self.pop().is_some() {}
    }

    pub fn try_clone(&self) -> Result<Self> {
        let mut waiting = VecDeque::from(memory::with_capacity(self.is_waiting.len())?);
        waiting.extend(&self.waiting);
        let is_waiting = memory::copied(&self.is_waiting)?;
        Ok(Self {
            waiting,
            is_waiting,
        })
    }
}

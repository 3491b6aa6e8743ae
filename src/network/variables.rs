//! Domains and unary costs, with their undo.

use std::iter::repeat_n;
use std::ops::Range;

use crate::cost::{self, Cost, FORBIDDEN};
use crate::domain;
use crate::error::Result;
use crate::memory::{self, Grow};
use crate::problem::Variable;
use crate::propagator::{Scope, Shown};
use crate::table::Value;
use crate::trail::Trailed;

/// Where a variable's words and unary costs lie.
#[derive(Clone, Copy)]
struct Place {
    first_word: u32,
    first_value: u32,
    size: u32,
}

pub(super) struct Variables {
    places: Vec<Place>,
    words: Trailed<u64>,
    unary: Trailed<Cost>,
    /// Per variable: the values left.
    sizes: Trailed<u32>,
    /// Per variable: at least the unary cost of each value left.
    dearest: Trailed<Cost>,
}

pub(super) type Mark = [usize; 4];

/// Some variables, as the columns of a table.
pub(super) struct Columns<'a>(pub &'a Variables, pub &'a [Variable]);

impl Scope for Columns<'_> {
    #[inline]
    fn show(&self, column: usize) -> Shown<'_> {
        self.0.show(self.1[column] as usize, true)
    }

    #[inline]
    fn glance(&self, column: usize) -> Option<(u64, Cost)> {
        let (variables, variable) = (self.0, self.1[column] as usize);
        let word = variables.words[variables.places[variable].first_word as usize];
        Some((word, variables.dearest[variable]))
    }
}

impl Variables {
    pub fn new() -> Self {
        Self {
            places: Vec::new(),
            words: Trailed::new(Vec::new()),
            unary: Trailed::new(Vec::new()),
            sizes: Trailed::new(Vec::new()),
            dearest: Trailed::new(Vec::new()),
        }
    }

    pub fn add(&mut self, size: u32) -> Result<()> {
        let place = Place {
            first_word: self.words.len() as u32,
            first_value: self.unary.len() as u32,
            size,
        };
        self.words.append(domain::full(size))?;
        self.unary.append(repeat_n(0, size as usize))?;
        self.sizes.append(repeat_n(size, 1))?;
        self.dearest.append(repeat_n(0, 1))?;
        self.places.try_push(place)
    }

    #[inline]
    pub fn count(&self) -> usize {
        self.places.len()
    }

    /// The variable's place in an array with an entry per variable and value.
    #[inline]
    pub fn cells(&self, variable: usize) -> Range<usize> {
        let Place {
            first_value, size, ..
        } = self.places[variable];
        first_value as usize..first_value as usize + size as usize
    }

    pub fn cell_count(&self) -> usize {
        self.unary.len()
    }

    #[inline]
    fn word_range(&self, variable: usize) -> Range<usize> {
        let Place {
            first_word, size, ..
        } = self.places[variable];
        first_word as usize..first_word as usize + domain::word_count(size)
    }

    #[inline]
    pub fn domain(&self, variable: usize) -> &[u64] {
        &self.words[self.word_range(variable)]
    }

    #[inline]
    pub fn unary(&self, variable: usize) -> &[Cost] {
        &self.unary[self.cells(variable)]
    }

    #[inline]
    pub fn sizes(&self) -> &[u32] {
        &self.sizes
    }

    #[inline]
    pub fn dearest(&self, variable: usize) -> Cost {
        self.dearest[variable]
    }

    /// The variable as a column. With `shares_costs` false its unary costs are hidden.
    #[inline]
    pub fn show(&self, variable: usize, shares_costs: bool) -> Shown<'_> {
        Shown {
            domain: self.domain(variable),
            unary: shares_costs.then(|| self.unary(variable)),
            dearest: self.dearest[variable],
        }
    }

    /// Shrinks a domain to `words`, which it includes.
    #[inline]
    pub fn shrink_to(&mut self, variable: usize, words: &[u64]) -> Result<()> {
        let (first_word, mut lost) = (self.places[variable].first_word as usize, 0);
        for (index, &word) in (first_word..).zip(words) {
            if self.words[index] != word {
                lost += (self.words[index] ^ word).count_ones();
                self.words.set(index, word)?;
            }
        }
        if lost > 0 {
            self.sizes.set(variable, self.sizes[variable] - lost)?;
        }
        Ok(())
    }

    /// Removes the values that `is_kept` rejects, given each with its unary cost.
    #[inline]
    pub fn retain(&mut self, variable: usize, is_kept: impl Fn(Value, Cost) -> bool) -> Result<()> {
        let mut size = self.sizes[variable];
        for (word, first) in self.word_range(variable).zip((0..).step_by(64)) {
            let unary = self.unary(variable);
            let mut removed = 0;
            for bit in domain::bits(self.words[word]) {
                removed |= u64::from(!is_kept(first + bit, unary[(first + bit) as usize])) << bit;
            }
            if removed != 0 {
                size -= removed.count_ones();
                self.words.set(word, self.words[word] & !removed)?;
            }
        }
        self.sizes.set(variable, size)
    }

    /// Adds a signed amount to a unary cost. `set_dearest` must follow.
    #[inline]
    pub fn shift(&mut self, variable: usize, value: Value, amount: Cost) -> Result<()> {
        let cell = (self.places[variable].first_value + value) as usize;
        self.unary.set(cell, cost::add(self.unary[cell], amount))
    }

    /// The least and the largest unary cost of the values left.
    #[inline]
    pub fn unary_range(&self, variable: usize) -> (Cost, Cost) {
        let unary = self.unary(variable);
        domain::values(self.domain(variable)).fold((FORBIDDEN, 0), |(least, largest), value| {
            let cost = unary[value as usize];
            (least.min(cost), largest.max(cost))
        })
    }

    /// Takes `amount` from the unary cost of every value left.
    #[inline]
    pub fn take_from_all(&mut self, variable: usize, amount: Cost) -> Result<()> {
        for (word, first) in self.word_range(variable).zip((0..).step_by(64)) {
            for bit in domain::bits(self.words[word]) {
                self.shift(variable, first + bit, -amount)?;
            }
        }
        Ok(())
    }

    #[inline]
    pub fn set_dearest(&mut self, variable: usize, dearest: Cost) -> Result<()> {
        if self.dearest[variable] == dearest {
            return Ok(());
        }
        self.dearest.set(variable, dearest)
    }

    pub fn mark(&mut self) -> Mark {
        [
            self.words.mark(),
            self.unary.mark(),
            self.sizes.mark(),
            self.dearest.mark(),
        ]
    }

    pub fn rewind(&mut self, [words, unary, sizes, dearest]: Mark) {
        self.words.rewind(words);
        self.unary.rewind(unary);
        self.sizes.rewind(sizes);
        self.dearest.rewind(dearest);
    }

    pub fn commit(&mut self) {
        self.words.commit();
        self.unary.commit();
        self.sizes.commit();
        self.dearest.commit();
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self {
            places: memory::copied(&self.places)?,
            words: self.words.try_clone()?,
            unary: self.unary.try_clone()?,
            sizes: self.sizes.try_clone()?,
            dearest: self.dearest.try_clone()?,
        })
    }
}

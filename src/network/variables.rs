//! Domains and unary costs, with their undo.

use std::iter::repeat_n;
use std::ops::Range;

use crate::cost::{self, Cost, FORBIDDEN};
use crate::domain;
use crate::error::Result;
use crate::memory::{self, Grow};
use crate::problem::Variable;
use crate::propagator::{Glance, View};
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
    /// If costs are scaled and a host may read them: the power of two, and `unary` in the user's units, rounded down.
    shift: Option<u32>,
    unscaled: Trailed<Cost>,
    /// Per variable: the values left.
    sizes: Trailed<u32>,
    /// Per variable: at least the unary cost of each value left.
    dearest: Trailed<Cost>,
}

pub(super) type Mark = [usize; 5];

/// Some variables, as the columns of a table. Only those that `shares_costs` accepts show their unary costs.
pub(super) struct Columns<'a, F> {
    pub variables: &'a Variables,
    pub scope: &'a [Variable],
    pub gap: Cost,
    pub shares_costs: F,
}

impl<F: Fn(usize) -> bool> Columns<'_, F> {
    /// The view and a glance at it, as a call takes them.
    #[inline]
    pub fn shown(&self) -> (&Self, impl Glance) {
        let (places, words) = (&self.variables.places[..], &*self.variables.words);
        let (scope, dearest) = (self.scope, &self.variables.dearest[..places.len()]);
        (self, move |column: usize| {
            let variable = scope[column] as usize;
            let word = words[places[variable].first_word as usize];
            (
                word,
                (self.shares_costs)(variable).then_some(dearest[variable]),
            )
        })
    }
}

impl<F: Fn(usize) -> bool> View for Columns<'_, F> {
    #[inline]
    fn domain(&self, column: usize) -> &[u64] {
        self.variables.domain(self.scope[column] as usize)
    }

    #[inline]
    fn unary_costs(&self, column: usize) -> Option<&[Cost]> {
        let variable = self.scope[column] as usize;
        (self.shares_costs)(variable).then(|| self.variables.unary(variable))
    }

    #[inline]
    fn lower_bound(&self) -> Cost {
        0
    }

    #[inline]
    fn upper_bound(&self) -> Cost {
        self.gap
    }
}

impl Variables {
    pub fn new(shown_scale: Option<Cost>) -> Self {
        Self {
            shift: shown_scale.filter(|&scale| scale > 1).map(Cost::ilog2),
            unscaled: Trailed::new(Vec::new()),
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
        if self.shift.is_some() {
            self.unscaled.append(repeat_n(0, size as usize))?;
        }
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

    /// The unary costs in the user's units.
    pub fn shown_unary(&self, variable: usize) -> &[Cost] {
        match self.shift {
            Some(_) => &self.unscaled[self.cells(variable)],
            None => self.unary(variable),
        }
    }

    #[inline]
    pub fn sizes(&self) -> &[u32] {
        &self.sizes
    }

    #[inline]
    pub fn dearest(&self, variable: usize) -> Cost {
        self.dearest[variable]
    }

    /// A scope as a table's columns.
    #[inline]
    pub fn columns<'a, F>(
        &'a self,
        scope: &'a [Variable],
        gap: Cost,
        shares_costs: F,
    ) -> Columns<'a, F>
    where
        F: Fn(usize) -> bool,
    {
        Columns {
            variables: self,
            scope,
            gap,
            shares_costs,
        }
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

    /// Removes the values whose bits are not in `mask(word)`, given each word's number.
    #[inline]
    pub fn mask(&mut self, variable: usize, mask: impl Fn(usize) -> u64) -> Result<()> {
        let mut size = self.sizes[variable];
        for (number, word) in self.word_range(variable).enumerate() {
            let kept = self.words[word] & mask(number);
            if kept != self.words[word] {
                size -= (self.words[word] ^ kept).count_ones();
                self.words.set(word, kept)?;
            }
        }
        self.sizes.update(variable, size)
    }

    /// Adds a signed amount to a unary cost. `set_dearest` must follow.
    #[inline]
    pub fn shift(&mut self, variable: usize, value: Value, amount: Cost) -> Result<()> {
        let cell = (self.places[variable].first_value + value) as usize;
        let cost = cost::add(self.unary[cell], amount);
        if let Some(shift) = self.shift {
            self.unscaled.update(cell, cost >> shift)?;
        }
        self.unary.set(cell, cost)
    }

    /// The least and the largest unary cost of the values left.
    #[inline]
    pub fn unary_range(&self, variable: usize) -> (Cost, Cost) {
        let (unary, domain) = (self.unary(variable), self.domain(variable));
        if let (&[word], ..=8) = (domain, unary.len()) {
            // A loop of fixed length is never mispredicted.
            let costs = unary
                .iter()
                .enumerate()
                .map(|(value, &cost)| (cost, (word >> value) & 1 == 1));
            return costs.fold((FORBIDDEN, 0), |(least, largest), (cost, is_left)| {
                let kept = |other| std::hint::select_unpredictable(is_left, cost, other);
                (least.min(kept(FORBIDDEN)), largest.max(kept(0)))
            });
        }
        domain::values(domain).fold((FORBIDDEN, 0), |(least, largest), value| {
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
        self.dearest.update(variable, dearest)
    }

    pub fn mark(&mut self) -> Mark {
        [
            self.words.mark(),
            self.unary.mark(),
            self.sizes.mark(),
            self.dearest.mark(),
            self.unscaled.mark(),
        ]
    }

    pub fn rewind(&mut self, [words, unary, sizes, dearest, unscaled]: Mark) {
        self.unscaled.rewind(unscaled);
        self.words.rewind(words);
        self.unary.rewind(unary);
        self.sizes.rewind(sizes);
        self.dearest.rewind(dearest);
    }

    pub fn shrunk_since(&self, [_, _, sizes, ..]: Mark) -> impl Iterator<Item = usize> {
        self.sizes.changed_since(sizes)
    }

    pub fn commit(&mut self) {
        self.words.commit();
        self.unary.commit();
        self.sizes.commit();
        self.dearest.commit();
        self.unscaled.commit();
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self {
            places: memory::copied(&self.places)?,
            words: self.words.try_clone()?,
            unary: self.unary.try_clone()?,
            sizes: self.sizes.try_clone()?,
            dearest: self.dearest.try_clone()?,
            shift: self.shift,
            unscaled: self.unscaled.try_clone()?,
        })
    }
}

//! Domains and unary costs, with their undo.

use std::iter::repeat_n;
use std::ops::Range;

use crate::cost::{self, Cost, FORBIDDEN};
use crate::domain;
use crate::error::Result;
use crate::memory::{self, Grow};
use crate::problem::Variable;
use crate::propagator::{Glance, Sight, Transfer, View};
use crate::table::Value;
use crate::trail::{Trailed, reversible};

/// Where a variable's words and unary costs lie.
#[derive(Clone, Copy)]
struct Place {
    first_word: u32,
    first_value: u32,
    size: u32,
}

/// What a network shows as the unary costs.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Shown {
    #[default]
    Unary,
    /// The unary costs in the user's units, which are this power of two larger, rounded down.
    Rounded(u32),
    /// The prices that the consistency gives to `show`.
    Prices,
}

#[derive(Default)]
pub(super) struct Variables {
    places: Vec<Place>,
    words: Trailed<u64>,
    unary: Trailed<Cost>,
    kind: Shown,
    /// Laid out as `unary` is, and empty if that is what is shown.
    shown: Trailed<Cost>,
    /// Per variable: the values left.
    sizes: Trailed<u32>,
    /// Per variable: at least the unary cost of each value left.
    dearest: Trailed<Cost>,
}

reversible!(Variables {
    copied: kind: Shown;
    fixed: places;
    parts: words: Trailed<u64>, unary: Trailed<Cost>, shown: Trailed<Cost>,
        sizes: Trailed<u32>, dearest: Trailed<Cost>;
});

/// Some variables, as the columns of a table. Only those that `shares_costs` accepts show their unary costs.
pub(super) struct Columns<'a, F> {
    variables: &'a Variables,
    scope: &'a [Variable],
    gap: Cost,
    shares_costs: F,
}

impl<F: Fn(usize) -> bool> Columns<'_, F> {
    /// The view and a glance at it, as a call takes them.
    #[inline]
    pub fn shown(&self, tests_unary: bool) -> Sight<'_, Self, impl Glance> {
        let (places, words) = (&self.variables.places[..], &*self.variables.words);
        let (scope, dearest) = (self.scope, &self.variables.dearest[..places.len()]);
        let glance = move |column: usize| {
            let variable = scope[column] as usize;
            let dearest = (self.shares_costs)(variable).then_some(dearest[variable]);
            // Mostly every domain is one word, which spares a load that the next must wait for.
            match words.len() == places.len() {
                true => (words[variable], dearest),
                false => (words[places[variable].first_word as usize], dearest),
            }
        };
        Sight {
            view: self,
            glance,
            tests_unary,
        }
    }
}

impl<F: Fn(usize) -> bool> View for Columns<'_, F> {
    fn domain(&self, column: usize) -> &[u64] {
        self.variables.domain(self.scope[column] as usize)
    }

    fn unary_costs(&self, column: usize) -> Option<&[Cost]> {
        let variable = self.scope[column] as usize;
        (self.shares_costs)(variable).then(|| self.variables.unary(variable))
    }

    fn lower_bound(&self) -> Cost {
        0
    }

    fn upper_bound(&self) -> Cost {
        self.gap
    }
}

impl Variables {
    pub fn new(kind: Shown) -> Self {
        Self {
            kind,
            ..Self::default()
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
        if self.kind != Shown::Unary {
            self.shown.append(repeat_n(0, size as usize))?;
        }
        self.sizes.append(repeat_n(size, 1))?;
        self.dearest.append(repeat_n(0, 1))?;
        self.places.try_push(place)
    }

    pub fn count(&self) -> usize {
        self.places.len()
    }

    /// The variable's place in an array with an entry per variable and value.
    pub fn cells(&self, variable: usize) -> Range<usize> {
        let place = self.places[variable];
        place.first_value as usize..place.first_value as usize + place.size as usize
    }

    pub fn all_unary(&self) -> &[Cost] {
        &self.unary
    }

    pub fn word_range(&self, variable: usize) -> Range<usize> {
        let place = self.places[variable];
        place.first_word as usize..place.first_word as usize + domain::word_count(place.size)
    }

    pub fn domain(&self, variable: usize) -> &[u64] {
        &self.words[self.word_range(variable)]
    }

    pub fn unary(&self, variable: usize) -> &[Cost] {
        &self.unary[self.cells(variable)]
    }

    /// What each value adds to the lower bound, in the user's units.
    pub fn shown(&self, variable: usize) -> &[Cost] {
        match self.kind {
            Shown::Unary => self.unary(variable),
            _ => &self.shown[self.cells(variable)],
        }
    }

    /// The same in the network's.
    pub fn prices(&self, variable: usize) -> &[Cost] {
        match self.kind {
            Shown::Prices => self.shown(variable),
            _ => self.unary(variable),
        }
    }

    /// Sets the prices of the values left.
    pub fn show(&mut self, variable: usize, price: impl Fn(Value) -> Cost) -> Result<()> {
        let first = self.cells(variable).start;
        domain::values(&self.words[self.word_range(variable)])
            .try_for_each(|value| self.shown.update(first + value as usize, price(value)))
    }

    pub fn sizes(&self) -> &[u32] {
        &self.sizes
    }

    pub fn dearest(&self, variable: usize) -> Cost {
        self.dearest[variable]
    }

    /// A scope as a table's columns.
    pub fn columns<'a, F: Fn(usize) -> bool>(
        &'a self,
        scope: &'a [Variable],
        gap: Cost,
        shares_costs: F,
    ) -> Columns<'a, F> {
        Columns {
            variables: self,
            scope,
            gap,
            shares_costs,
        }
    }

    /// Removes the values that `is_kept` rejects, given each with its unary cost.
    pub fn retain(&mut self, variable: usize, is_kept: impl Fn(Value, Cost) -> bool) -> Result<()> {
        self.remove(variable, |all, number, word| {
            let (first, unary) = (64 * number as Value, all.unary(variable));
            domain::bits(word).fold(0, |removed, bit| {
                removed | u64::from(!is_kept(first + bit, unary[(first + bit) as usize])) << bit
            })
        })
    }

    /// Removes the values whose bits are not in `mask(word)`, given each word's number.
    #[inline(always)]
    pub fn mask(&mut self, variable: usize, mask: impl Fn(usize) -> u64) -> Result<()> {
        self.remove(variable, |_, number, word| word & !mask(number))
    }

    #[inline(always)]
    pub fn has_one_word(&self, variable: usize) -> bool {
        self.places[variable].size <= u64::BITS
    }

    /// `mask`, for a variable that has one word.
    #[inline(always)]
    pub fn narrow(&mut self, variable: usize, mask: u64) -> Result<()> {
        let index = self.places[variable].first_word as usize;
        let word = self.words[index] & mask;
        if word == self.words[index] {
            return Ok(());
        }
        self.words.set(index, word)?;
        self.sizes.set(variable, domain::count_word(word))
    }

    /// `lost` is given each word of the domain, after its number, and returns the bits that go.
    #[inline(always)]
    fn remove(&mut self, variable: usize, lost: impl Fn(&Self, usize, u64) -> u64) -> Result<()> {
        let Place {
            first_word, size, ..
        } = self.places[variable];
        let (mut number, mut count) = (0, 0);
        // Most domains have one word, and every domain has that.
        loop {
            let word = first_word as usize + number;
            let removed = lost(self, number, self.words[word]);
            if removed != 0 {
                count += removed.count_ones();
                self.words.set(word, self.words[word] ^ removed)?;
            }
            number += 1;
            if 64 * number >= size as usize {
                break;
            }
        }
        match count {
            0 => Ok(()),
            _ => self.sizes.set(variable, self.sizes[variable] - count),
        }
    }

    /// Gives a variable all its values back.
    pub fn refill(&mut self, variable: usize) -> Result<()> {
        let size = self.places[variable].size;
        let mut words = self.word_range(variable).zip(domain::full(size));
        words.try_for_each(|(word, full)| self.words.update(word, full))?;
        self.sizes.update(variable, size)
    }

    /// Adds a signed amount to a unary cost. `set_dearest` must follow.
    #[inline]
    pub fn shift(&mut self, variable: usize, value: Value, amount: Cost) -> Result<()> {
        self.shift_cell((self.places[variable].first_value + value) as usize, amount)
    }

    #[inline(always)]
    fn shift_cell(&mut self, cell: usize, amount: Cost) -> Result<()> {
        let cost = cost::add(self.unary[cell], amount);
        if let Shown::Rounded(shift) = self.kind {
            self.shown.update(cell, cost >> shift)?;
        }
        self.unary.set(cell, cost)
    }

    /// Shifts by each of some transfers, and returns the largest amount, or 0.
    #[inline(always)]
    pub fn receive(&mut self, variable: usize, transfers: &[Transfer]) -> Result<Cost> {
        let (first, mut largest) = (self.places[variable].first_value, 0);
        for transfer in transfers {
            self.shift_cell((first + transfer.value) as usize, transfer.amount)?;
            largest = transfer.amount.max(largest);
        }
        Ok(largest)
    }

    /// Gives the values left these unary costs, in order.
    pub fn set_unary(&mut self, variable: usize, costs: impl Iterator<Item = Cost>) -> Result<()> {
        let values = memory::collect(domain::values(self.domain(variable)))?;
        for (value, cost) in values.into_iter().zip(costs) {
            self.shift(variable, value, cost - self.unary(variable)[value as usize])?;
        }
        self.set_dearest(variable, self.unary_range(variable).1)
    }

    /// The least and the largest unary cost of the values left.
    #[inline(always)]
    pub fn unary_range(&self, variable: usize) -> (Cost, Cost) {
        let place = self.places[variable];
        let word = self.words[place.first_word as usize];
        if word.is_power_of_two() && place.size <= u64::BITS {
            let cost = self.unary[(place.first_value + word.trailing_zeros()) as usize];
            return (cost, cost);
        }
        let unary = self.unary(variable);
        if unary.len() <= 8 {
            // A loop of fixed length is never mispredicted.
            let costs = unary.iter().enumerate();
            return costs.fold((FORBIDDEN, 0), |(least, largest), (at, &cost)| {
                let kept =
                    |other| std::hint::select_unpredictable(word >> at & 1 == 1, cost, other);
                (least.min(kept(FORBIDDEN)), largest.max(kept(0)))
            });
        }
        domain::values(self.domain(variable)).fold((FORBIDDEN, 0), |(least, largest), value| {
            let cost = unary[value as usize];
            (least.min(cost), largest.max(cost))
        })
    }

    /// Takes `amount` from the unary cost of every value left.
    #[inline]
    pub fn take_from_all(&mut self, variable: usize, amount: Cost) -> Result<()> {
        let mut first = self.places[variable].first_value as usize;
        for word in self.word_range(variable) {
            for bit in domain::bits(self.words[word]) {
                self.shift_cell(first + bit as usize, -amount)?;
            }
            first += 64;
        }
        Ok(())
    }

    pub fn set_dearest(&mut self, variable: usize, dearest: Cost) -> Result<()> {
        self.dearest.update(variable, dearest)
    }

    /// The words of all domains, one variable after the other.
    pub fn words(&self) -> &Trailed<u64> {
        &self.words
    }

    /// The variable that has one of those words, and the value of that word's lowest bit.
    pub fn owner_of(&self, word: u32) -> (Variable, Value) {
        let variable = self.places.partition_point(|it| it.first_word <= word) - 1;
        let number = word - self.places[variable].first_word;
        (variable as Variable, 64 * number)
    }

    pub fn shrunk_since(&self, mark: Mark) -> impl Iterator<Item = usize> {
        self.sizes.changed_since(mark.sizes)
    }
}

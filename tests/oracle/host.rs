//! The state that a host owns, and the changes that a propagator asks of it.

use wstr::{Batch, Cost, FORBIDDEN, Value, View};

use super::costs::Sum;
use super::table::select;

/// A batch, from either interface.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Changes {
    pub conflict: bool,
    pub gain: Cost,
    pub removals: Vec<(usize, Value)>,
    pub transfers: Vec<(usize, Value, Cost)>,
}

impl From<&Batch> for Changes {
    fn from(batch: &Batch) -> Self {
        let (removals, transfers) = (batch.removals().iter(), batch.transfers().iter());
        Self {
            conflict: batch.is_conflict(),
            gain: batch.gain(),
            removals: removals
                .map(|removal| (removal.column as usize, removal.value))
                .collect(),
            transfers: transfers
                .map(|transfer| (transfer.column as usize, transfer.value, transfer.amount))
                .collect(),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Host {
    pub domains: Vec<Vec<u64>>,
    pub unary: Vec<Vec<Cost>>,
    /// The variables that are shown with no unary costs.
    pub hidden: Vec<bool>,
    pub lower: Cost,
    pub upper: Cost,
}

impl Host {
    /// Full domains, no cost and no bound.
    pub fn new(sizes: &[u32]) -> Self {
        let words = |&size: &u32| {
            let mut words = vec![0; size.div_ceil(64) as usize];
            (0..size as usize).for_each(|value| words[value / 64] |= 1 << (value % 64));
            words
        };
        Self {
            domains: sizes.iter().map(words).collect(),
            unary: sizes.iter().map(|&size| vec![0; size as usize]).collect(),
            hidden: vec![false; sizes.len()],
            lower: 0,
            upper: FORBIDDEN,
        }
    }

    /// What a table on this scope is shown.
    pub fn part(&self, scope: &[u32]) -> Self {
        Self {
            domains: select(&self.domains, scope),
            unary: select(&self.unary, scope),
            hidden: select(&self.hidden, scope),
            ..*self
        }
    }

    pub fn count(&self) -> usize {
        self.domains.len()
    }

    pub fn has(&self, variable: usize, value: Value) -> bool {
        has(&self.domains[variable], value)
    }

    pub fn values(&self, variable: usize) -> Vec<Value> {
        values(&self.domains[variable])
    }

    pub fn all_values(&self) -> Vec<Vec<Value>> {
        self.domains.iter().map(|words| values(words)).collect()
    }

    /// Removes a value. Its unary cost becomes rubbish, which the library must ignore.
    pub fn remove(&mut self, variable: usize, value: Value) {
        self.domains[variable][value as usize / 64] &= !(1 << (value % 64));
        let rubbish = [-1, FORBIDDEN, 1, Cost::MIN, 0];
        self.unary[variable][value as usize] = rubbish[(variable + value as usize) % rubbish.len()];
    }

    pub fn retain(&mut self, variable: usize, mut is_kept: impl FnMut(Value) -> bool) {
        for value in self.values(variable) {
            if !is_kept(value) {
                self.remove(variable, value);
            }
        }
    }

    /// A value's unary cost, as far as it is shown.
    pub fn shown_cost(&self, variable: usize, value: Value) -> Sum {
        match self.hidden[variable] {
            true => 0,
            false => self.unary[variable][value as usize].into(),
        }
    }

    /// Moves each variable's least unary cost to the lower bound, where that fits.
    pub fn enforce_nc(&mut self) {
        for (words, costs) in self.domains.iter().zip(&mut self.unary) {
            let values = values(words).into_iter().map(|value| value as usize);
            let least = values.clone().map(|value| costs[value]).min().unwrap_or(0);
            if let Some(lower) = self.lower.checked_add(least) {
                self.lower = lower;
                values.for_each(|value| costs[value] -= least);
            }
        }
    }

    /// Applies the batch of a table on this scope.
    pub fn apply(&mut self, scope: &[u32], changes: &Changes) {
        self.lower = self.lower.checked_add(changes.gain).unwrap();
        for &(column, value, amount) in &changes.transfers {
            let cost = &mut self.unary[scope[column] as usize][value as usize];
            *cost = cost.checked_add(amount).expect("no unary cost overflows");
            assert!(*cost >= 0, "a unary cost became negative: {changes:?}");
        }
        for &(column, value) in &changes.removals {
            self.remove(scope[column] as usize, value);
        }
    }
}

impl View for Host {
    fn domain(&self, column: usize) -> &[u64] {
        &self.domains[column]
    }

    fn unary_costs(&self, column: usize) -> Option<&[Cost]> {
        (!self.hidden[column]).then(|| self.unary[column].as_slice())
    }

    fn lower_bound(&self) -> Cost {
        self.lower
    }

    fn upper_bound(&self) -> Cost {
        self.upper
    }
}

pub fn has(words: &[u64], value: Value) -> bool {
    (words[value as usize / 64] >> (value % 64)) & 1 == 1
}

pub fn values(words: &[u64]) -> Vec<Value> {
    let mut values = Vec::new();
    for (mut word, first) in words.iter().copied().zip((0..).step_by(64)) {
        while word != 0 {
            values.push(first + word.trailing_zeros());
            word &= word - 1;
        }
    }
    values
}

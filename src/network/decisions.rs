//! The host's own decisions, apart from what propagation made of them.

use std::iter::repeat_n;

use crate::domain;
use crate::error::Result;
use crate::memory::{self, Grow};
use crate::problem::Variable;
use crate::table::Value;
use crate::trail::Trailed;

/// A decision: `variable = value`, or its refutation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Decision {
    /// The variable decided on.
    pub variable: Variable,
    /// The value that it must take, or must not.
    pub value: Value,
    /// Whether the value was assigned. Otherwise it was removed.
    pub is_assignment: bool,
}

/// A set of decisions: two bits per value, for its removal and its assignment.
pub(super) struct Decisions {
    /// Per variable: its first word.
    starts: Vec<u32>,
    pub words: Trailed<u64>,
}

impl Decisions {
    pub fn new() -> Self {
        Self {
            starts: Vec::new(),
            words: Trailed::new(Vec::new()),
        }
    }

    /// Makes room for the variables that have been added.
    pub fn catch_up(&mut self, sizes: &[u32]) -> Result<()> {
        for &size in &sizes[self.starts.len()..] {
            self.starts.try_push(self.words.len() as u32)?;
            (self.words).append(repeat_n(0, domain::word_count(2 * size)))?;
        }
        Ok(())
    }

    fn words_of(&self, variable: usize) -> std::ops::Range<usize> {
        let next = self.starts.get(variable + 1);
        self.starts[variable] as usize..next.map_or(self.words.len(), |&next| next as usize)
    }

    pub fn iter(&self) -> impl Iterator<Item = Decision> {
        (0..self.starts.len()).flat_map(|variable| {
            domain::values(&self.words[self.words_of(variable)]).map(move |bit| Decision {
                variable: variable as Variable,
                value: bit / 2,
                is_assignment: bit % 2 == 1,
            })
        })
    }

    #[inline]
    pub fn note(&mut self, decision: Decision) -> Result<()> {
        let (word, bit) = domain::locate(2 * decision.value + u32::from(decision.is_assignment));
        let word = self.starts[decision.variable as usize] as usize + word;
        self.words.update(word, self.words[word] | bit)
    }

    pub fn forget(&mut self, variable: usize) -> Result<()> {
        (self.words_of(variable)).try_for_each(|word| self.words.update(word, 0))
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self {
            starts: memory::copied(&self.starts)?,
            words: self.words.try_clone()?,
        })
    }
}

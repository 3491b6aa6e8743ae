//! The domains of XCSP, whose values are integers.

use std::collections::HashMap;

use crate::error::{Result, fail};
use crate::memory::{self, Grow};

/// Distinct integers in a given order, kept as runs so that a wide range takes no room.
#[derive(Debug, Default)]
pub(super) struct Integers {
    runs: Vec<Run>,
    sorted: Vec<Run>,
}

/// The integers `first..=last`, of which `first` is the value numbered `start`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Run {
    pub first: i64,
    pub last: i64,
    start: usize,
}

impl Integers {
    /// The integers of some ranges that are not empty and may overlap, in rising order.
    pub fn union(ranges: &mut [(i64, i64)]) -> Result<Self> {
        ranges.sort_unstable();
        let mut integers = Self::default();
        for &mut (first, last) in ranges {
            match integers.runs.last_mut() {
                Some(run) if first <= run.last => run.last = run.last.max(last),
                _ => integers.push(first, last)?,
            }
        }
        integers.seal()?;
        Ok(integers)
    }

    /// The number of integers, saturating.
    pub fn len(&self) -> usize {
        self.runs.last().map_or(0, |run| {
            let span = run.last.abs_diff(run.first) as usize;
            run.start.saturating_add(span).saturating_add(1)
        })
    }

    /// Equal for the same integers in the same order.
    pub fn runs(&self) -> &[Run] {
        &self.runs
    }

    /// The runs in rising order.
    pub fn sorted_runs(&self) -> &[Run] {
        &self.sorted
    }

    pub fn is_rising(&self) -> bool {
        self.runs == self.sorted
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self {
            runs: memory::copied(&self.runs)?,
            sorted: memory::copied(&self.sorted)?,
        })
    }

    /// Appends `first..=last`, which is not empty.
    pub fn push(&mut self, first: i64, last: i64) -> Result<()> {
        let start = self.len();
        match self.runs.last_mut() {
            Some(run) if run.last.checked_add(1) == Some(first) => run.last = last,
            _ => self.runs.try_push(Run { first, last, start })?,
        }
        Ok(())
    }

    /// Makes ready for `find`, and refuses a repeated integer.
    pub fn seal(&mut self) -> Result<()> {
        self.sorted = memory::copied(&self.runs)?;
        self.sorted.sort_unstable_by_key(|run| run.first);
        let mut pairs = self.sorted.windows(2);
        match pairs.find(|pair| pair[1].first <= pair[0].last) {
            Some(pair) => fail!(Parse, "the domain holds {} twice", pair[1].first),
            None => Ok(()),
        }
    }

    /// The place of an integer.
    #[inline]
    pub fn find(&self, integer: i64) -> Option<usize> {
        let run = match &self.sorted[..] {
            [only] => only,
            runs => runs.get(runs.partition_point(|run| run.last < integer))?,
        };
        let is_inside = (run.first..=run.last).contains(&integer);
        is_inside.then(|| run.start + integer.abs_diff(run.first) as usize)
    }

    #[inline]
    pub fn at(&self, place: usize) -> i64 {
        let run = self.runs[self.runs.partition_point(|run| run.start <= place) - 1];
        run.first.wrapping_add_unsigned((place - run.start) as u64)
    }

    /// The first and the last integer. There must be one.
    pub fn ends(&self) -> (i64, i64) {
        (self.at(0), self.runs[self.runs.len() - 1].last)
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = i64> + '_ {
        self.runs.iter().flat_map(|run| run.first..=run.last)
    }
}

/// The domains of a file. Equal ones are one, so that they can share tables.
#[derive(Debug, Default)]
pub(super) struct Domains {
    pub all: Vec<Integers>,
    places: HashMap<Vec<Run>, usize>,
}

impl Domains {
    pub fn try_clone(&self) -> Result<Self> {
        let mut copy = Self::default();
        for integers in &self.all {
            copy.add(integers.try_clone()?)?;
        }
        Ok(copy)
    }

    /// The place of these integers in `all`.
    pub fn add(&mut self, integers: Integers) -> Result<usize> {
        if let Some(&place) = self.places.get(integers.runs()) {
            return Ok(place);
        }
        self.places.try_reserve(1)?;
        let (place, runs) = (self.all.len(), memory::copied(integers.runs())?);
        self.all.try_push(integers)?;
        self.places.insert(runs, place);
        Ok(place)
    }
}

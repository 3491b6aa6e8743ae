//! A table as the joins hold it: packed rows with scaled costs, and every other tuple forbidden.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::buffer::{Account, Buffer};
use super::scope::{Field, Move, Rank, Scope};
use crate::error::Result;
use crate::meter::{Flow, Halt};

/// A scaled cost. None that is held passes [`DEAD`], so that two can be added.
pub(super) type Lane = u64;

/// The cost of a row that is in no solution below the ceiling.
pub(super) const DEAD: Lane = Lane::MAX / 2;

/// Rows are handled so many at a time: they stay in the nearest cache, and the meter is charged in between.
pub(super) const BLOCK: usize = 1024;

/// The rows `0..count`, a block at a time.
pub(super) fn blocks(count: usize) -> impl Iterator<Item = Range<usize>> {
    let starts = (0..count).step_by(BLOCK);
    starts.map(move |start| start..count.min(start + BLOCK))
}

/// The scaled bounds between which the joins are kept. Several threads may raise the lower one.
pub(super) struct Bounds {
    lower: AtomicU64,
    /// Only the assignments that cost less than this are kept.
    pub ceiling: Lane,
}

impl Bounds {
    pub fn new(lower: Lane, ceiling: Lane) -> Self {
        let lower = lower.into();
        Self { lower, ceiling }
    }

    /// What every assignment pays besides its rows.
    pub fn lower(&self) -> Lane {
        self.lower.load(Relaxed)
    }

    /// What the rows of an assignment must stay below together.
    pub fn gap(&self) -> Lane {
        self.ceiling.saturating_sub(self.lower())
    }

    /// Takes in cost that has left all the rows of a relation.
    pub fn raise(&self, gain: Lane) -> Flow {
        let raised = |lower: Lane| Some(lower + gain).filter(|&sum| sum < self.ceiling);
        let outcome = self.lower.fetch_update(Relaxed, Relaxed, raised);
        outcome.map(drop).map_err(|_| Halt::Conflict)
    }
}

pub(super) struct Relation {
    pub scope: Scope,
    /// The first word of every row, then the second of every row, and so on.
    pub words: Buffer<u64>,
    pub costs: Buffer<Lane>,
}

impl Relation {
    /// Its scope counts against the memory limit too. A wide one of few rows is most of it.
    pub fn new(scope: Scope, mut words: Buffer<u64>, costs: Buffer<Lane>) -> Result<Self> {
        words.pay(size_of::<Self>() + size_of_val(scope.fields()))?;
        Ok(Self {
            scope,
            words,
            costs,
        })
    }

    /// The one tuple of no variable, at no cost.
    pub fn unit(account: &Account) -> Result<Self> {
        Ok(Self {
            scope: Scope::default(),
            words: account.filled(0, 1)?,
            costs: account.filled(0, 1)?,
        })
    }

    /// Every value of one variable, at no cost.
    pub fn free(field: Field, account: &Account) -> Result<Self> {
        Ok(Self {
            scope: Scope::packing([field].into_iter())?,
            words: account.collect((0..field.size).map(u64::from))?,
            costs: account.filled(0, field.size as usize)?,
        })
    }

    /// The share of its scope's tuples that it lists.
    pub fn density(&self) -> f64 {
        let sizes = self
            .scope
            .fields()
            .iter()
            .map(|field| f64::from(field.size));
        self.rows() as f64 / sizes.product::<f64>()
    }

    #[inline]
    pub fn rows(&self) -> usize {
        self.costs.len()
    }

    pub fn with_costs(&self) -> (&Self, &[Lane]) {
        (self, &self.costs)
    }

    /// The variable in whose bucket it belongs, unless its scope is empty.
    pub fn first(&self) -> Option<Rank> {
        self.scope.fields().first().map(|field| field.rank)
    }

    /// One word of every row.
    #[inline]
    pub fn plane(&self, word: usize) -> &[u64] {
        &self.words[word * self.rows()..][..self.rows()]
    }

    /// Writes what `moves` take from some rows to `keys`, a word of every row after the other.
    pub fn extract(&self, moves: &[Move], rows: Range<usize>, keys: &mut [u64]) {
        keys.fill(0);
        for step in moves {
            let from = self.plane(step.from_word)[rows.clone()].iter().copied();
            step.apply(from, &mut keys[step.to_word * rows.len()..][..rows.len()]);
        }
    }

    /// Moves the cost that all rows pay to the lower bound.
    pub fn normalise(&mut self, bounds: &Bounds) -> Flow {
        let least = self.costs.iter().copied().min().unwrap_or(DEAD);
        bounds.raise(least)?;
        if least > 0 {
            (self.costs.iter_mut()).for_each(|cost| *cost = lessened(*cost, least));
        }
        Ok(())
    }

    /// Drops the rows whose entry of `totals` reaches `gap`, and those entries.
    pub fn sieve(&mut self, totals: &mut Buffer<Lane>, gap: Lane) {
        if totals.iter().all(|&total| total < gap) {
            return;
        }
        for items in [&mut self.words, &mut self.costs] {
            let (slice, mut next) = (&mut **items, 0);
            for start in (0..slice.len()).step_by(totals.len()) {
                for (row, &total) in totals.iter().enumerate() {
                    slice[next] = slice[start + row];
                    next += usize::from(total < gap);
                }
            }
            items.shrink(next);
        }
        let (slice, mut next) = (&mut **totals, 0);
        for row in 0..slice.len() {
            let total = slice[row];
            slice[next] = total;
            next += usize::from(total < gap);
        }
        totals.shrink(next);
    }

    pub fn drop_dead(&mut self) -> Result<()> {
        if self.costs.contains(&DEAD) {
            self.sieve(&mut self.costs.try_clone()?, DEAD);
        }
        Ok(())
    }

    pub fn try_clone(&self) -> Result<Self> {
        Self::new(
            self.scope.try_clone()?,
            self.words.try_clone()?,
            self.costs.try_clone()?,
        )
    }
}

/// A cost after `amount` of it has moved elsewhere. A dead row stays dead.
#[inline]
pub(super) fn lessened(cost: Lane, amount: Lane) -> Lane {
    std::hint::select_unpredictable(cost == DEAD, DEAD, cost.wrapping_sub(amount))
}

/// Two costs together, or [`DEAD`] if they reach `gap`.
#[inline]
pub(super) fn sum(left: Lane, right: Lane, gap: Lane) -> Lane {
    std::hint::select_unpredictable(left + right < gap, left + right, DEAD)
}

/// Lowers each group's entry of `least` to the cost of its cheapest row.
pub(super) fn take_least<T: Copy + Ord>(costs: &[T], groups: &[u32], least: &mut [T]) {
    for (&cost, &group) in costs.iter().zip(groups) {
        let least = &mut least[group as usize];
        *least = cost.min(*least);
    }
}

/// Adds its group's amount to each row. A row that reaches `gap` dies.
pub(super) fn add_amounts(costs: &mut [Lane], groups: &[u32], amounts: &[Lane], gap: Lane) {
    for (cost, &group) in costs.iter_mut().zip(groups) {
        *cost = sum(*cost, amounts[group as usize], gap);
    }
}

/// Takes its group's amount from each row.
pub(super) fn take_amounts(costs: &mut [Lane], groups: &[u32], amounts: &[Lane]) {
    for (cost, &group) in costs.iter_mut().zip(groups) {
        *cost = lessened(*cost, amounts[group as usize]);
    }
}

//! Brings signed costs under any bound into a problem's range, from 0 to below 2^63 − 1.
//!
//! Each table gives up its least cost. Only once the sum of those is known can
//! a cost be said to reach the bound, since another table may pay some of it back.

use super::scope::dense_table;
use crate::cost::{self, Cost, FORBIDDEN, Sum};
use crate::error::{Result, fail};
use crate::problem::Problem;
use crate::table::{Table, Value};

/// The bound of a file that sets none.
pub(super) const UNBOUNDED: Sum = Sum::MAX / 2;

/// A table as read: its costs may be negative, and `FORBIDDEN` is infinite.
#[derive(Default)]
pub(super) struct Draft {
    pub tuples: Vec<Value>,
    pub costs: Vec<Cost>,
    /// None for a dense table.
    pub default: Option<Cost>,
}

/// The least finite cost, or 0.
pub(super) fn least(costs: &[Cost], default: Option<Cost>) -> Cost {
    let least = costs.iter().copied().chain(default).min();
    least.filter(|&least| least != FORBIDDEN).unwrap_or(0)
}

/// What a reader learns of the costs before it can build a table.
#[derive(Default)]
pub(super) struct Survey {
    /// The least of the finite costs that were too large to hold.
    least_oversized: Option<Sum>,
    floor: Sum,
    negative_floor: Sum,
}

impl Survey {
    /// Narrows a finite cost. One that is too large is taken as forbidden, which `close` checks.
    #[inline]
    pub fn narrow(&mut self, cost: Sum) -> Result<Cost> {
        if cost >= FORBIDDEN.into() {
            self.least_oversized = Some(self.least_oversized.map_or(cost, |old| old.min(cost)));
            return Ok(FORBIDDEN);
        }
        Cost::try_from(cost).or_else(|_| too_large("a cost"))
    }

    /// Takes every cost that was too large to hold as infinite, unchecked.
    pub fn forbid_oversized(&mut self) {
        self.least_oversized = None;
    }

    /// Counts a constant, or the least cost of a table on one scope.
    pub fn count(&mut self, least: impl Into<Sum>) {
        let least = least.into();
        self.floor += least;
        self.negative_floor += least.min(0);
    }

    /// `bound` is what the file's total must stay below.
    pub fn close(self, bound: Sum) -> Result<Shift> {
        let is_usable = |cost| cost + self.negative_floor < bound;
        if self.least_oversized.is_some_and(is_usable) {
            return too_large("a cost that the bound allows");
        }
        Ok(Shift {
            bound,
            floor: self.floor,
        })
    }
}

/// Builds tables whose costs start from 0.
pub(super) struct Shift {
    bound: Sum,
    /// The sum of all least costs.
    floor: Sum,
}

impl Shift {
    /// Whether no solution can pay `cost`, in a table whose least cost is `least`.
    #[inline]
    pub fn forbids(&self, cost: Cost, least: Cost) -> bool {
        cost == FORBIDDEN || Sum::from(cost) - Sum::from(least) >= self.bound - self.floor
    }

    /// The table of `draft`, less `least` everywhere.
    pub fn table(&self, sizes: &[u32], mut draft: Draft, least: Cost) -> Result<Table> {
        for cost in draft.costs.iter_mut().chain(&mut draft.default) {
            let shifted = Sum::from(*cost) - Sum::from(least);
            *cost = if self.forbids(*cost, least) {
                FORBIDDEN
            } else if shifted >= FORBIDDEN.into() {
                return too_large("the span of a table's costs");
            } else {
                shifted as Cost
            };
        }
        match draft.default {
            Some(default) => Table::with_wildcards(sizes, &draft.tuples, &draft.costs, default),
            None => dense_table(sizes, &draft.costs),
        }
    }

    /// Gives the problem its constant and bound. Returns the offset, which is what no constant can hold.
    pub fn finish(self, problem: &mut Problem) -> Result<Sum> {
        let offset = self.floor.min(0);
        problem.add_constant(cost::from_sum(self.floor - offset))?;
        set_bound(problem, self.bound - offset)?;
        Ok(offset)
    }
}

/// Sets a bound of any size, unless a forbidden constant has left no solution.
/// A bound past 2^63 − 1 is as good as that, provided no total gets there.
pub(super) fn set_bound(problem: &mut Problem, bound: Sum) -> Result<()> {
    if problem.upper_bound() == 0 {
        return Ok(());
    }
    if bound > FORBIDDEN.into() && dearest_total(problem) == FORBIDDEN {
        return too_large("a total that the bound allows");
    }
    problem.set_upper_bound(cost::from_sum(bound.max(0)))
}

/// No assignment has a finite cost above this.
pub(super) fn dearest_total(problem: &Problem) -> Cost {
    let constraints = problem.constraints().iter();
    constraints
        .map(|constraint| constraint.table().dearest())
        .fold(problem.constant(), cost::add)
}

#[cold]
pub(super) fn too_large<T>(what: &str) -> Result<T> {
    fail!(
        Limit,
        "{what} is past the limit of 2^63 - 1 in the file's smallest unit; \
         use smaller costs, fewer decimals or a tighter bound"
    )
}

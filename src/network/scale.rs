//! The unit in which a network counts, for the methods that move fractions of the user's.

use super::method::Method;
use crate::cost::{self, Cost, FORBIDDEN, Sum};
use crate::problem::Problem;

/// Scaled totals stay below this, which leaves room for sums of a few of them.
const ROOM: Cost = 1 << 60;
/// The scale aims at a typical table whose dearest cost is about this. Less would
/// lose bound to rounding, and more would push common gaps out of 16-bit lanes.
const RESOLUTION: f64 = 2048.0;

/// How large a problem's costs are.
#[derive(Clone, Copy, Default)]
pub(super) struct Magnitude {
    /// The sum of the tables' dearest costs.
    total: Sum,
    /// The sum of the logarithms of those above 0, and their number.
    logarithms: f64,
    count: i32,
}

impl Magnitude {
    /// Counts a table's dearest cost in, or with a `sign` of -1 out again.
    pub fn note(&mut self, dearest: Cost, sign: i32) {
        if dearest > 0 {
            self.total += Sum::from(sign) * Sum::from(dearest);
            self.logarithms += f64::from(sign) * (dearest as f64).log2();
            self.count += sign;
        }
    }

    /// The geometric mean of the tables' dearest costs, or 1.
    pub fn typical(&self) -> f64 {
        (self.logarithms / f64::from(self.count.max(1))).exp2()
    }

    /// VAC's ε in scaled units: one part in 128 of a typical table's dearest cost, and enough units to round in.
    pub fn epsilon(&self, scale: Cost) -> Cost {
        ((self.typical() * scale as f64 / 128.0) as Cost).max(16)
    }

    /// No solution costs more.
    pub fn largest(&self, problem: &Problem) -> Cost {
        cost::from_sum(self.total + Sum::from(problem.constant())).min(problem.upper_bound())
    }

    /// A power of two by which to multiply the costs. It is 1 unless the method moves fractions.
    /// A `current` one is kept unless it is far out.
    pub fn scale(&self, problem: &Problem, method: Method, current: Option<Cost>) -> Cost {
        if !method.moves_fractions() {
            return 1;
        }
        let room = (ROOM / self.largest(problem).max(1)).max(1);
        let wanted = ((RESOLUTION / self.typical()) as u64).next_power_of_two();
        let scale = 1 << (wanted as Cost).min(room).ilog2();
        current
            .filter(|&current| current <= room && current <= 4 * scale && scale <= 2 * current)
            .unwrap_or(scale)
    }
}

/// An upper bound in scaled units: a subtree is closed once its bound passes the dearest cost that a solution may have.
pub(super) fn ceiling(upper_bound: Cost, scale: Cost) -> Cost {
    match upper_bound {
        0 | FORBIDDEN => upper_bound,
        _ => cost::add(cost::scaled(upper_bound - 1, scale), 1),
    }
}

/// A lower bound in the user's units. Solutions cost whole numbers of them, so it is rounded up.
pub(super) fn unscaled(lower_bound: Cost, scale: Cost) -> Cost {
    -(-lower_bound >> scale.trailing_zeros())
}

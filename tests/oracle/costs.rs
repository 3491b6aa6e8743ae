//! Random costs, gathered where the width of an integer runs out.

use fastrand::Rng;
use wstr::{Cost, FORBIDDEN};

use super::{one_in, pick};

/// An exact sum of costs.
pub type Sum = i128;

/// Stands for `FORBIDDEN` in a sum: no transfers bring it below a bound.
pub const INFINITE: Sum = 1 << 100;

pub fn widen(cost: Cost) -> Sum {
    match cost {
        FORBIDDEN => INFINITE,
        _ => cost.into(),
    }
}

pub fn saturate(sum: Sum) -> Cost {
    sum.min(FORBIDDEN.into()) as Cost
}

/// The size of the costs in one case.
#[derive(Clone, Copy, Debug)]
pub struct Scale(pub Cost);

impl Scale {
    pub fn random(rng: &mut Rng) -> Self {
        let small = [1, 3, 6, 20, 127, 255, 255];
        let large = [
            1000,
            32_767,
            65_535,
            65_535,
            10_000_000,
            (1 << 31) - 1,
            (1 << 32) - 1,
            (1 << 32) - 1,
            1_000_000_000_000_000,
            1 << 62,
            FORBIDDEN - 1,
        ];
        let edges: &[Cost] = if rng.bool() { &small } else { &large };
        Self(pick(rng, edges))
    }

    /// Mostly this scale, and now and then another.
    pub fn vary(self, rng: &mut Rng) -> Self {
        match rng.u32(..8) {
            0 => Self::random(rng),
            1 => Self((self.0 / 4).max(1)),
            // Each cost then just fits the narrower type, and their sums do not.
            2 => Self((self.0 - 2).max(1)),
            _ => self,
        }
    }

    /// A cost below `FORBIDDEN`.
    pub fn cost(self, rng: &mut Rng) -> Cost {
        let cost = match rng.u32(..12) {
            0..3 => 0,
            3 => rng.i64(1..3),
            4 => self.0.saturating_add(rng.i64(-1..2)),
            5 => self.0 / rng.i64(2..5) + rng.i64(0..2),
            6..9 => rng.i64(0..=self.0 / 4),
            _ => rng.i64(0..=self.0),
        };
        cost.min(FORBIDDEN - 1)
    }

    pub fn cost_or_forbidden(self, rng: &mut Rng) -> Cost {
        match one_in(rng, 12) {
            true => FORBIDDEN,
            false => self.cost(rng),
        }
    }

    /// Forbidden, free or in between, equally often.
    pub fn default_cost(self, rng: &mut Rng) -> Cost {
        let between = self.cost(rng).max(1);
        pick(rng, &[FORBIDDEN, 0, between])
    }

    /// A distance from the lower to the upper bound.
    pub fn gap(self, rng: &mut Rng) -> Cost {
        match rng.u32(..4) {
            0 => FORBIDDEN,
            1 => self.0.saturating_add(rng.i64(0..3)),
            _ => self.0.saturating_mul(rng.i64(1..5)).saturating_add(1),
        }
    }
}

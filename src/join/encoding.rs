//! How a problem's variables, values and costs are known to the joins.

use super::relation::{DEAD, Lane};
use crate::cost::Cost;
use crate::error::Result;
use crate::memory;
use crate::problem::Variable;
use crate::table::Value;

/// Shares are fractions of a cost, so costs are multiplied by up to this.
const MAX_SCALE: Lane = 1 << 16;

pub(super) struct Encoding {
    /// The variables with several values, by rank.
    pub order: Vec<Variable>,
    /// Per variable: its values. The joins know a value by its place here, its *code*.
    pub domains: Vec<Vec<Value>>,
    scale: Lane,
}

impl Encoding {
    /// For the costs below `upper`.
    pub fn new(order: Vec<Variable>, domains: Vec<Vec<Value>>, upper: Cost) -> Self {
        let scale = 1 << (DEAD / upper.max(1) as Lane).min(MAX_SCALE).ilog2();
        Self {
            order,
            domains,
            scale,
        }
    }

    pub fn scaled(&self, cost: Cost) -> Lane {
        (cost as Lane).saturating_mul(self.scale).min(DEAD)
    }

    /// The least cost that is not below a scaled one.
    pub fn cost(&self, scaled: Lane) -> Cost {
        scaled.div_ceil(self.scale) as Cost
    }

    /// The lowest ceiling that keeps all that costs less than `upper`.
    pub fn ceiling(&self, upper: Cost) -> Lane {
        match upper {
            0 => 0,
            _ => DEAD.min(self.scaled(upper - 1) + 1),
        }
    }

    /// A value per variable, given a code per rank.
    pub fn values(&self, codes: &[u32]) -> Result<Vec<Value>> {
        let mut values = memory::collect(self.domains.iter().map(|values| values[0]))?;
        for (&variable, &code) in self.order.iter().zip(codes) {
            values[variable as usize] = self.domains[variable as usize][code as usize];
        }
        Ok(values)
    }
}

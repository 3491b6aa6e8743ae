//! The linear programme of optimal transfers, approached in floating point.
//!
//! Diffusion can stall short of the programme's value, since a least cost has corners. With a soft minimum
//! in its place there are none, and the same equal shares converge. The temperature then falls in stages.
//! The result is only advice: no bound rests on it.

use crate::error::Result;
use crate::memory::{self, Grow};

/// A table's share of a value's cost is at most this many temperatures, and a row's weight at
/// least this. Both keep the arithmetic clear of underflow, and touch only what is far too dear to matter.
const DEAREST_SHARE: f64 = 100.0;
const LEAST_WEIGHT: f64 = 1e-120;

/// Steps of twice the size would never settle.
const MAX_OVERSHOOT: f64 = 1.85;

/// One open variable of a table. Values are known by their place among those that are left.
pub struct Column {
    pub variable: usize,
    /// Per row: the place of its value, or the number of places for a wildcard.
    pub cells: Vec<u32>,
    /// Per place: the cost projected onto it.
    pub projected: Vec<f64>,
}

pub struct Factor {
    pub columns: Vec<Column>,
    /// Per row, before any transfer.
    pub costs: Vec<f64>,
}

pub struct Relaxation {
    /// Per variable and place, before any transfer.
    unary: Vec<Vec<f64>>,
    pub factors: Vec<Factor>,
    /// Per variable: its factors, each with its column there.
    uses: Vec<Vec<(usize, usize)>>,
    /// Per factor and row: `exp(-cost / temperature)`, up to a constant for each factor.
    weights: Vec<Vec<f64>>,
    /// For one variable: each factor's weight per place, and the total cost per place.
    marginals: Vec<f64>,
    totals: Vec<f64>,
}

impl Column {
    /// What a wildcard has had projected: the soft maximum, or at temperature 0 the largest.
    fn projected_on_wildcard(&self, temperature: f64) -> f64 {
        let largest = self.projected.iter().copied().fold(f64::MIN, f64::max);
        if temperature == 0.0 {
            return largest;
        }
        let weights = self
            .projected
            .iter()
            .map(|cost| ((cost - largest) / temperature).exp());
        largest + temperature * weights.sum::<f64>().ln()
    }
}

impl Factor {
    /// Writes each row's current cost, and returns the least.
    fn price(&self, temperature: f64, costs: &mut [f64]) -> f64 {
        costs.copy_from_slice(&self.costs);
        for column in &self.columns {
            let on_wildcard = column.projected_on_wildcard(temperature);
            for (cost, &cell) in costs.iter_mut().zip(&column.cells) {
                *cost -= column.projected.get(cell as usize).unwrap_or(&on_wildcard);
            }
        }
        costs.iter().copied().fold(f64::MAX, f64::min)
    }
}

impl Relaxation {
    pub fn new(unary: Vec<Vec<f64>>, factors: Vec<Factor>) -> Result<Self> {
        let mut uses = memory::collect(unary.iter().map(|_| Vec::new()))?;
        for (number, factor) in factors.iter().enumerate() {
            for (place, column) in factor.columns.iter().enumerate() {
                uses[column.variable].try_push((number, place))?;
            }
        }
        let sizes = unary
            .iter()
            .zip(&uses)
            .map(|(costs, uses)| (costs.len() + 1) * uses.len().max(1));
        let room = sizes.max().unwrap_or(0);
        Ok(Self {
            weights: memory::try_collect(
                factors.iter().map(|factor| memory::copied(&factor.costs)),
            )?,
            marginals: memory::filled(0.0, room)?,
            totals: memory::filled(0.0, room)?,
            unary,
            factors,
            uses,
        })
    }

    /// About the nanoseconds that a sweep takes.
    pub fn work(&self) -> u64 {
        let columns = self.factors.iter().flat_map(|factor| &factor.columns);
        columns
            .map(|column| (20 + 2 * column.cells.len() + 14 * column.projected.len()) as u64)
            .sum()
    }

    /// The most, in temperatures, by which soft minima lie below the true ones in all.
    pub fn entropy(&self) -> f64 {
        self.factors
            .iter()
            .map(|factor| (factor.costs.len().max(2) as f64).ln())
            .sum()
    }

    /// The bound that the transfers so far would give. `cool_to` must follow before a sweep.
    pub fn bound(&mut self) -> f64 {
        let tables = self
            .factors
            .iter()
            .zip(&mut self.weights)
            .map(|(factor, room)| factor.price(0.0, room));
        let mut bound: f64 = tables.sum();
        for variable in 0..self.unary.len() {
            bound += self
                .gather_unary(variable)
                .iter()
                .copied()
                .fold(f64::MAX, f64::min);
        }
        bound
    }

    pub fn cool_to(&mut self, temperature: f64) {
        for (factor, weights) in self.factors.iter().zip(&mut self.weights) {
            let least = factor.price(temperature, weights);
            for weight in weights {
                *weight = ((least - *weight) / temperature)
                    .max(LEAST_WEIGHT.ln())
                    .exp();
            }
        }
    }

    pub fn sweep(&mut self, temperature: f64) {
        (0..self.unary.len()).for_each(|variable| self.share_out(variable, temperature));
    }

    /// Puts a variable's current unary costs in `totals`.
    fn gather_unary(&mut self, variable: usize) -> &[f64] {
        let totals = &mut self.totals[..self.unary[variable].len()];
        totals.copy_from_slice(&self.unary[variable]);
        for &(factor, column) in &self.uses[variable] {
            let projected = &self.factors[factor].columns[column].projected;
            totals
                .iter_mut()
                .zip(projected)
                .for_each(|(total, cost)| *total += cost);
        }
        totals
    }

    /// Adds up what each value costs in the variable's tables, and hands that back in equal shares.
    fn share_out(&mut self, variable: usize, temperature: f64) {
        let size = self.gather_unary(variable).len();
        let (uses, totals) = (&self.uses[variable], &mut self.totals[..size]);
        totals.iter_mut().for_each(|total| *total /= temperature);
        for (&(factor, column), marginal) in uses.iter().zip(self.marginals.chunks_mut(size + 1)) {
            let column = &self.factors[factor].columns[column];
            marginal.fill(0.0);
            for (&weight, &cell) in self.weights[factor].iter().zip(&column.cells) {
                marginal[cell as usize] += weight;
            }
            let starred = marginal[size];
            let on_wildcard = if starred > 0.0 {
                column.projected_on_wildcard(temperature)
            } else {
                0.0
            };
            for ((weight, total), projected) in
                marginal.iter_mut().zip(&mut *totals).zip(&column.projected)
            {
                if starred > 0.0 {
                    *weight += starred * ((projected - on_wildcard) / temperature).exp();
                }
                *weight = -weight.max(LEAST_WEIGHT).ln();
                *total += *weight;
            }
        }
        // Each of many tables holds so small a share that steps must overshoot to get anywhere.
        let overshoot = (2.0 - 2.0 / uses.len() as f64).clamp(1.0, MAX_OVERSHOOT);
        let least = totals.iter().copied().fold(f64::MAX, f64::min);
        for (&(factor, column), marginal) in uses.iter().zip(self.marginals.chunks_mut(size + 1)) {
            let column = &mut self.factors[factor].columns[column];
            let has_wildcards = marginal[size] > 0.0;
            let before = if has_wildcards {
                column.projected_on_wildcard(temperature)
            } else {
                0.0
            };
            for ((cost, total), projected) in
                marginal.iter_mut().zip(&*totals).zip(&mut column.projected)
            {
                let excess =
                    (*cost - ((total - least) / uses.len() as f64).min(DEAREST_SHARE)) * overshoot;
                *projected += excess * temperature;
                *cost = excess.exp();
            }
            if has_wildcards {
                marginal[size] =
                    ((column.projected_on_wildcard(temperature) - before) / temperature).exp();
            }
            for (weight, &cell) in self.weights[factor].iter_mut().zip(&column.cells) {
                *weight = (*weight * marginal[cell as usize]).max(LEAST_WEIGHT);
            }
        }
    }
}

//! The linear programme of optimal transfers, approached in floating point.
//!
//! Diffusion can stall short of the programme's value, since a least cost has corners. With a soft minimum
//! in its place there are none, and the same equal shares converge. The temperature then falls in stages.
//! The result is only advice: no bound rests on it.

use crate::error::Result;
use crate::memory::{self, Grow};
use crate::meter::{Flow, Meter};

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
    /// Per row: `exp(-cost / temperature)`, up to a constant.
    pub weights: Vec<f64>,
}

#[derive(Clone, Copy)]
struct Use {
    factor: usize,
    column: usize,
}

pub struct Relaxation {
    /// Per variable and place, before any transfer.
    unary: Vec<Vec<f64>>,
    pub factors: Vec<Factor>,
    /// Per variable: its factors, each with its column there.
    uses: Vec<Vec<Use>>,
    /// For one variable: each factor's weight per place, and the total cost per place.
    marginals: Vec<f64>,
    totals: Vec<f64>,
}

impl Column {
    /// About the nanoseconds that it takes in a sweep.
    pub fn work(&self) -> u64 {
        (20 + 2 * self.cells.len() + 14 * self.projected.len()) as u64
    }

    /// What a wildcard has had projected: the soft maximum.
    fn projected_on_wildcard(&self, temperature: f64) -> f64 {
        let largest = self.projected.iter().copied().fold(f64::MIN, f64::max);
        let weight = |cost: &f64| ((cost - largest) / temperature).exp();
        largest + temperature * self.projected.iter().map(weight).sum::<f64>().ln()
    }
}

impl Factor {
    pub fn work(&self) -> u64 {
        self.columns.iter().map(Column::work).sum()
    }

    /// Takes the rows' weights anew, from their current costs.
    pub fn cool_to(&mut self, temperature: f64) {
        let costs = &mut self.weights;
        costs.copy_from_slice(&self.costs);
        for column in &self.columns {
            let on_wildcard = column.projected_on_wildcard(temperature);
            for (cost, &cell) in costs.iter_mut().zip(&column.cells) {
                *cost -= column.projected.get(cell as usize).unwrap_or(&on_wildcard);
            }
        }
        let least = costs.iter().copied().fold(f64::MAX, f64::min);
        for cost in costs {
            *cost = ((least - *cost) / temperature).max(LEAST_WEIGHT.ln()).exp();
        }
    }
}

impl Relaxation {
    pub fn new(unary: Vec<Vec<f64>>, factors: Vec<Factor>) -> Result<Self> {
        let mut uses = memory::collect(unary.iter().map(|_| Vec::new()))?;
        for (factor, Factor { columns, .. }) in factors.iter().enumerate() {
            for (column, Column { variable, .. }) in columns.iter().enumerate() {
                uses[*variable].try_push(Use { factor, column })?;
            }
        }
        let size = |variable: usize| (unary[variable].len() + 1) * uses[variable].len().max(1);
        let room = (0..unary.len()).map(size).max().unwrap_or(0);
        Ok(Self {
            marginals: memory::filled(0.0, room)?,
            totals: memory::filled(0.0, room)?,
            unary,
            factors,
            uses,
        })
    }

    /// The most, in temperatures, by which soft minima lie below the true ones in all.
    pub fn entropy(&self) -> f64 {
        let entropy = |factor: &Factor| (factor.costs.len().max(2) as f64).ln();
        self.factors.iter().map(entropy).sum()
    }

    pub fn sweep(&mut self, temperature: f64, meter: &mut Meter) -> Flow {
        for variable in 0..self.unary.len() {
            let work = |it: &Use| self.factors[it.factor].columns[it.column].work();
            meter.charge(self.uses[variable].iter().map(work).sum())?;
            self.share_out(variable, temperature);
        }
        Ok(())
    }

    /// Adds up what each value costs in the variable's tables, and hands that back in equal shares.
    fn share_out(&mut self, variable: usize, temperature: f64) {
        let size = self.unary[variable].len();
        let (uses, totals) = (&self.uses[variable], &mut self.totals[..size]);
        totals.copy_from_slice(&self.unary[variable]);
        for place in uses {
            let projected = &self.factors[place.factor].columns[place.column].projected;
            (totals.iter_mut().zip(projected)).for_each(|(total, cost)| *total += cost);
        }
        totals.iter_mut().for_each(|total| *total /= temperature);
        for (place, marginal) in uses.iter().zip(self.marginals.chunks_mut(size + 1)) {
            let factor = &self.factors[place.factor];
            let column = &factor.columns[place.column];
            marginal.fill(0.0);
            for (&weight, &cell) in factor.weights.iter().zip(&column.cells) {
                marginal[cell as usize] += weight;
            }
            let starred = marginal[size];
            let on_wildcard = (starred > 0.0).then(|| column.projected_on_wildcard(temperature));
            for ((weight, total), projected) in
                marginal.iter_mut().zip(&mut *totals).zip(&column.projected)
            {
                if let Some(on_wildcard) = on_wildcard {
                    *weight += starred * ((projected - on_wildcard) / temperature).exp();
                }
                *weight = -weight.max(LEAST_WEIGHT).ln();
                *total += *weight;
            }
        }
        // Each of many tables holds so small a share that steps must overshoot to get anywhere.
        let overshoot = (2.0 - 2.0 / uses.len() as f64).clamp(1.0, MAX_OVERSHOOT);
        let least = totals.iter().copied().fold(f64::MAX, f64::min);
        for (place, marginal) in uses.iter().zip(self.marginals.chunks_mut(size + 1)) {
            let factor = &mut self.factors[place.factor];
            let column = &mut factor.columns[place.column];
            let before = (marginal[size] > 0.0).then(|| column.projected_on_wildcard(temperature));
            for ((cost, total), projected) in
                marginal.iter_mut().zip(&*totals).zip(&mut column.projected)
            {
                let excess =
                    (*cost - ((total - least) / uses.len() as f64).min(DEAREST_SHARE)) * overshoot;
                *projected += excess * temperature;
                *cost = excess.exp();
            }
            if let Some(before) = before {
                marginal[size] =
                    ((column.projected_on_wildcard(temperature) - before) / temperature).exp();
            }
            for (weight, &cell) in factor.weights.iter_mut().zip(&column.cells) {
                *weight = (*weight * marginal[cell as usize]).max(LEAST_WEIGHT);
            }
        }
    }
}

//! The entries of a network as energies, and as integer costs.

use super::scope::{Scope, dense_table};
use super::shift;
use super::units::{self, Units};
use crate::cost::{Cost, FORBIDDEN, Sum};
use crate::error::{Result, fail};
use crate::memory;
use crate::problem::Problem;
use crate::table::{Value, tuple_count};

/// Costs count in units of 10^-7 at most.
const LEAST_DECIMALS: usize = 7;
/// Each table loses less than a unit to rounding. Units get finer to keep the sum below this.
const ROUNDING_ERROR: f64 = 5e-4;
/// No finite energy is larger than this, either way. A float holds it to within a few 10^-7.
const MAX_ENERGY: f64 = 4e9;

/// The energy of every tuple of every table: −ln(entry), infinite for what is forbidden.
#[derive(Debug)]
pub(super) struct Energies {
    scopes: Vec<Scope>,
    energies: Vec<f64>,
}

impl Energies {
    /// `entries` holds the dense table of each scope, one after the other.
    pub fn new(scopes: Vec<Scope>, mut entries: Vec<f64>, are_logarithms: bool) -> Self {
        for entry in &mut entries {
            *entry = match *entry {
                logarithm if are_logarithms => -logarithm,
                0.0 => f64::INFINITY,
                1.0 => 0.0,
                factor => -factor.ln(),
            };
        }
        Self {
            scopes,
            energies: entries,
        }
    }

    fn tables(&self) -> impl Iterator<Item = (&Scope, &[f64])> {
        let mut rest = &self.energies[..];
        self.scopes.iter().map(move |scope| {
            let table;
            (table, rest) = rest.split_at(tuple_count(scope.sizes.iter().copied()));
            (scope, table)
        })
    }

    /// The energy of an assignment, whose values must be in range.
    pub fn of(&self, assignment: &[Value]) -> f64 {
        let energies = self.tables().map(|(scope, energies)| {
            let columns = scope.variables.iter().zip(&scope.sizes);
            energies[columns.fold(0, |rank, (&variable, &size)| {
                rank * size as usize + assignment[variable as usize] as usize
            })]
        });
        energies.sum()
    }

    /// Adds each table less its least energy, rounded down, and a bound that only a zero reaches.
    pub fn add_tables(&self, problem: &mut Problem) -> Result<Units> {
        let mut decimals = LEAST_DECIMALS;
        while self.scopes.len() as f64 > ROUNDING_ERROR * units::scale(decimals) {
            decimals += 1;
        }
        let scale = units::scale(decimals);
        let mut offset = 0.0;
        for (scope, energies) in self.tables() {
            let least = least_finite(energies)?;
            offset += least;
            // The cast saturates, so an infinite energy becomes `FORBIDDEN`.
            let costs = energies
                .iter()
                .map(|energy| ((energy - least) * scale) as Cost);
            let costs = memory::collect(costs)?;
            let mut pairs = costs.iter().zip(energies);
            if pairs.any(|(&cost, energy)| cost == FORBIDDEN && energy.is_finite()) {
                return shift::too_large("the span of a table's energies");
            }
            scope.add_table(&dense_table(&scope.sizes, &costs)?, problem)?;
        }
        shift::set_bound(problem, Sum::from(shift::dearest_total(problem)) + 1)?;
        Ok(Units {
            decimals,
            maximises: false,
            offset: (offset * scale).floor() as Sum,
        })
    }
}

/// The least finite energy, or 0.
fn least_finite(energies: &[f64]) -> Result<f64> {
    let mut least = f64::INFINITY;
    for &energy in energies {
        if energy.abs() > MAX_ENERGY && energy != f64::INFINITY {
            return fail!(
                Limit,
                "the logarithm {:e} is past the limit of {MAX_ENERGY:e} either way; \
                 write -inf to forbid a tuple",
                -energy
            );
        }
        if energy < least {
            least = energy;
        }
    }
    Ok(if least.is_finite() { least } else { 0.0 })
}

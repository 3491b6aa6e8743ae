//! OSAC: asks the relaxation for the best transfers, and carries them out exactly, in integers.

use super::relaxation::{Column, Factor, Relaxation};
use crate::cost::{self, Cost, FORBIDDEN, Sum};
use crate::domain;
use crate::error::Result;
use crate::memory::{self, Grow};
use crate::meter::{Flow, Halt, Meter};
use crate::network::propagation::Propagation;
use crate::network::store::Store;
use crate::network::structure::Structure;
use crate::propagator::Step;
use crate::table::{Table, WILDCARD, tuple_count};

/// The first temperature, as a share of a typical table's dearest cost; each stage's ratio to the last; and the stages.
const FIRST_TEMPERATURE: f64 = 0.1;
const COOLING: f64 = 0.7;
const STAGES: u64 = 16;
/// At first, soft minima may lie below the true ones by at most this many times the bound, in all.
const FIRST_BLUR: f64 = 30.0;
/// The sweeps of a stage, if the work allows.
const MAX_SWEEPS: u64 = 60;
/// Each stage takes at least one. Where that comes to more than this many times the work allowed, there is no smoothing.
const MAX_OVERRUN: u64 = 4;
/// A table with no more tuples than this is seen in full. In a larger one,
/// the default is one more row, all wildcards, so dearer rows go unseen.
const MAX_WRITTEN_OUT: usize = 1 << 14;

/// Raises `c0` to about the value of the linear programme, in about so much work.
/// The network is at a fixpoint, and needs to be brought back to one.
pub fn smooth(net: &mut Propagation, allowed: u64) -> Flow {
    let (structure, scale) = (net.structure, net.scalars.scale);
    let largest = cost::scaled(structure.magnitude.largest(&structure.problem), scale);
    let is_seen = |&table: &usize| {
        net.tables.open[table] > 1
            && (!structure.profiles[table].is_drowsy || is_small(structure.table(table)))
    };
    let tables = memory::collect((0..net.tables.count()).filter(is_seen))?;
    if tables.is_empty() || largest > FORBIDDEN / 4 {
        return Ok(());
    }
    let (mut factors, mut work) = (Vec::new(), 0);
    for &table in &tables {
        let factor = factor(net, table)?;
        net.aside(|net| net.meter.charge(10 * factor.work()))?;
        work += factor.work();
        if STAGES * work > MAX_OVERRUN * allowed {
            return Ok(());
        }
        factors.try_push(factor)?;
    }
    let mut relaxation = Relaxation::new(original_unary(net, &factors)?, factors)?;
    let mut temperature = FIRST_TEMPERATURE * structure.magnitude.typical() * scale as f64;
    if net.scalars.c0 > 0 {
        // With very many tables, even the last stage would otherwise blur much of the bound.
        temperature = temperature.min(FIRST_BLUR * net.scalars.c0 as f64 / relaxation.entropy());
    }
    for _ in 0..STAGES {
        for factor in &mut relaxation.factors {
            net.aside(|net| net.meter.charge(factor.work()))?;
            factor.cool_to(temperature);
        }
        for _ in 0..(allowed / STAGES / work).clamp(1, MAX_SWEEPS) {
            relaxation.sweep(temperature, &mut net.meter)?;
        }
        temperature *= COOLING;
    }
    let wanted = tables.into_iter().zip(&relaxation.factors);
    net.aside(|net| net.try_out(|store, meter| carry_out(structure, store, meter, wanted, largest)))
}

fn is_small(table: &Table) -> bool {
    tuple_count(table.domain_sizes().iter().copied()) <= MAX_WRITTEN_OUT
}

/// The unary costs of the values left, but for what the factors have projected.
fn original_unary(store: &Store, factors: &[Factor]) -> Result<Vec<Vec<f64>>> {
    let variables = &store.variables;
    let costs = |variable| {
        let values = domain::values(variables.domain(variable));
        memory::collect(values.map(|value| variables.unary(variable)[value as usize] as f64))
    };
    let mut unary: Vec<Vec<f64>> = memory::try_collect((0..variables.count()).map(costs))?;
    for column in factors.iter().flat_map(|factor| &factor.columns) {
        let pairs = unary[column.variable].iter_mut().zip(&column.projected);
        pairs.for_each(|(cost, projected)| *cost -= projected);
    }
    Ok(unary)
}

/// A table's valid rows, and what it has projected so far.
fn factor(net: &Propagation, number: usize) -> Result<Factor> {
    let (state, scope) = (net.tables.state(number), net.structure.scope(number));
    let table = match is_small(state.table()) {
        true => state.table().written_out()?,
        false => state.table().clone(),
    };
    let is_valid = |&row: &usize| {
        let is_left = |(column, &variable): (usize, &u32)| match table.value(row, column) {
            WILDCARD => true,
            value => domain::contains(net.variables.domain(variable as usize), value),
        };
        table.row_costs()[row] < net.scalars.upper && scope.iter().enumerate().all(is_left)
    };
    let rows = memory::collect((0..table.row_count()).filter(is_valid))?;
    let default = table.has_unlisted().then(|| table.default_cost());
    let (mut columns, mut paid) = (Vec::new(), state.levied());
    for (column, &variable) in scope.iter().enumerate() {
        let values = memory::collect(domain::values(net.variables.domain(variable as usize)))?;
        if let [only] = values[..] {
            paid += state.projected(column, only);
            continue;
        }
        let place = |value| values.binary_search(&value).unwrap_or(values.len()) as u32;
        let cells = rows.iter().map(|&row| table.value(row, column));
        let projected = values.iter().map(|&it| state.projected(column, it) as f64);
        columns.try_push(Column {
            variable: variable as usize,
            cells: memory::collect(cells.chain(default.map(|_| WILDCARD)).map(place))?,
            projected: memory::collect(projected)?,
        })?;
    }
    let current = |cost| (Sum::from(cost) * Sum::from(net.scalars.scale) - paid) as f64;
    let costs = rows.iter().map(|&row| table.row_costs()[row]);
    let costs = memory::collect(costs.chain(default).map(current))?;
    Ok(Factor {
        weights: memory::copied(&costs)?,
        columns,
        costs,
    })
}

/// Any transfers are extensions, but for a constant per column. The variables lend what those take,
/// even past 0, and each table repays its cheapest cost to `c0`. Then `c0` settles with the variables.
/// Returns whether it has risen. No solution costs more than `largest`.
fn carry_out<'a>(
    structure: &Structure,
    store: &mut Store,
    meter: &mut Meter,
    wanted: impl Iterator<Item = (usize, &'a Factor)>,
    largest: Cost,
) -> Flow<bool> {
    // Each loan is cut to this, so that no sum of them can overflow.
    let degrees = structure.links.iter().map(|links| links.all.len());
    let widest = degrees.fold(structure.extreme.arity as usize, usize::max);
    let limit = (FORBIDDEN / 4 / widest as Cost).min(largest);
    let (variables, tables, mut gain) = (&mut store.variables, &mut store.tables, 0);
    // While the unary costs stand for each table's loan in turn, this holds the true ones.
    let mut left = memory::copied(variables.all_unary())?;
    for (table, factor) in wanted {
        meter.charge(tables.work_of(table, true))?;
        let (scope, state) = (structure.scope(table), tables.state(table));
        for open in &factor.columns {
            let column = structure.column_of(table, open.variable);
            let so_far = |value| state.projected(column, value) as f64;
            let totals = domain::values(variables.domain(open.variable)).zip(&open.projected);
            let further = memory::collect(totals.map(|(value, total)| total - so_far(value)))?;
            let most = further.iter().copied().fold(f64::MIN, f64::max);
            let loan = |further: &f64| ((most - further).round() as Cost).clamp(0, limit);
            variables.set_unary(open.variable, further.iter().map(loan))?;
        }
        let columns = variables.columns(scope, FORBIDDEN, |_| true);
        tables.revise(table, columns, true, Step::Absorb)?;
        if tables.work.batch.is_conflict() {
            return Err(Halt::Conflict);
        }
        gain += Sum::from(tables.work.batch.gain());
        for transfer in tables.work.batch.transfers() {
            let cells = variables.cells(scope[transfer.column as usize] as usize);
            left[cells.start + transfer.value as usize] += transfer.amount;
        }
    }
    let scalars = &mut store.scalars;
    for variable in 0..variables.count() {
        let left = &left[variables.cells(variable)];
        let values = domain::values(variables.domain(variable));
        let costs = memory::collect(values.map(|value| left[value as usize]))?;
        let least = costs.iter().copied().min().unwrap_or(0);
        let normalised = costs.iter().map(|&cost| cost.saturating_sub(least));
        variables.set_unary(variable, normalised)?;
        scalars.dearest_unary = scalars.dearest_unary.max(variables.dearest(variable));
        gain += Sum::from(least);
    }
    scalars.raise_c0(cost::from_sum(gain.max(0)))?;
    Ok(gain > 0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::network::tests::definitions::Fixpoint;
    use crate::network::tests::oracle::problem::PlainProblem;
    use crate::network::tests::oracle::{KERNELS, for_seeds, pick};
    use crate::trail::Reversible;
    use crate::{Method, Network};

    /// The relaxation drifts without end where hard constraints leave its programme no solution.
    #[test]
    fn no_advice_can_overflow_a_cost_or_lose_a_solution() {
        for_seeds(100, |rng| {
            let plain = PlainProblem::tangled(rng, 5);
            let kernel = pick(rng, &KERNELS);
            let mut network = Network::from_problem(&plain.build(), Method::Ac, kernel).unwrap();
            assert!(network.propagate().unwrap());
            let (structure, store) = (&*network.structure, &mut network.store);
            let is_open = |variable: &usize| store.variables.sizes()[*variable] > 1;
            let mut advice = |variable: usize| Column {
                variable,
                cells: Vec::new(),
                projected: (0..store.variables.sizes()[variable])
                    .map(|_| pick(rng, &[0.0, 0.0, 3.0, 4e18, -4e18, 1e300, f64::NAN]))
                    .collect(),
            };
            let tables = (0..store.tables.count()).filter(|&it| store.tables.open[it] > 1);
            let factors: Vec<_> = (tables.map(|table| {
                let scope = structure.scope(table).iter().map(|&it| it as usize);
                let factor = Factor {
                    columns: scope.filter(is_open).map(&mut advice).collect(),
                    costs: Vec::new(),
                    weights: Vec::new(),
                };
                (table, factor)
            }))
            .collect();
            let (wanted, never) = (factors.iter().map(|(at, it)| (*at, it)), &mut || false);
            let (mark, largest) = (store.mark(), FORBIDDEN / 4);
            if !carry_out(structure, store, &mut Meter::new(never), wanted, largest).unwrap() {
                store.rewind(mark);
            }
            Fixpoint::of(&network).check_invariant(&plain.assignments());
        });
    }
}

//! The tables, as each layer asks them: by key.

use super::key_map::{INVALID, KeyMap};
use super::layout::Layout;
use crate::cost::{self, Cost, FORBIDDEN};
use crate::memory::{self, Grow};
use crate::meter::Flow;
use crate::problem::{Constraint, Problem};
use crate::search::infer::budget::Budget;
use crate::table::{Values, WILDCARD};

/// The rows that have their wildcards in the same columns, and the bits of their other columns.
type Pattern = (u64, KeyMap<Cost>);

/// A table, the sum of several, or the least costs that one has on its upper variables.
pub struct Lookup {
    patterns: Vec<Pattern>,
    default: Cost,
    /// About the share of keys that it allows.
    density: f64,
}

impl Lookup {
    /// The lookups that one key takes.
    pub fn work(&self) -> usize {
        self.patterns.len().max(1)
    }

    #[inline]
    pub fn cost(&self, key: u64) -> Cost {
        let matches = self.patterns.iter();
        let costs = matches.filter_map(|(mask, rows)| rows.get(key & mask).copied());
        costs.min().unwrap_or(self.default)
    }

    fn row_count(&self) -> usize {
        self.patterns.iter().map(|it| it.1.keys.len()).sum()
    }

    /// What allows just the starts of its rows, without the variable that has `bits`.
    fn without(&self, bits: u64, budget: &mut Budget) -> Flow<Self> {
        let mut patterns = Vec::new();
        for (mask, rows) in &self.patterns {
            let mut starts = KeyMap::new(rows.keys.len(), mask & !bits, budget)?;
            (rows.keys.iter()).for_each(|key| _ = starts.enter(key & !bits, 0));
            patterns.try_push((mask & !bits, starts))?;
        }
        Ok(Self { patterns, ..*self })
    }
}

/// Per layer, the lookups that its arcs pay, the most selective first. Also what every assignment pays.
pub fn by_layer(
    problem: &Problem,
    layout: &Layout,
    budget: &mut Budget,
) -> Flow<(Vec<Vec<Lookup>>, Cost)> {
    let mut lookups = memory::collect(layout.nodes.iter().map(|_| Vec::new()))?;
    let (mut constant, mut additive) = (problem.constant(), Vec::new());
    for constraint in problem.constraints() {
        let (table, layers) = (constraint.table(), layout.layers_of(constraint.scope())?);
        if table.has_unlisted() && table.default_cost() == 0 && !table.has_wildcards() {
            additive.try_push((layers, constraint))?;
            continue;
        }
        let lookup = of_table(constraint, layout, budget)?;
        match layers.is_empty() {
            true => constant = cost::add(constant, lookup.cost(0)),
            false => post(lookup, &layers, layout, &mut lookups, budget)?,
        }
    }
    // Price lists come as many short tables on one scope.
    additive.sort_unstable_by(|left, right| left.0.cmp(&right.0));
    for group in additive.chunk_by(|left, right| left.0 == right.0) {
        let lookup = of_sum(group.iter().map(|it| it.1), layout, budget)?;
        match group[0].0.last() {
            None => constant = cost::add(constant, lookup.cost(0)),
            Some(&last) if lookup.row_count() > 0 => lookups[last].try_push(lookup)?,
            Some(_) => {}
        }
    }
    for lookups in &mut lookups {
        lookups.sort_unstable_by(|left, right| left.density.total_cmp(&right.density));
    }
    Ok((lookups, constant))
}

/// Gives a table to its lowest layer. One that forbids what it does not list also cuts off dead ends above.
fn post(
    mut lookup: Lookup,
    layers: &[usize],
    layout: &Layout,
    lookups: &mut [Vec<Lookup>],
    budget: &mut Budget,
) -> Flow {
    let size = |&layer: &usize| layout.nodes[layer].values.len() as f64;
    for (place, &layer) in layers.iter().enumerate().rev() {
        let tuples: f64 = layers[..=place].iter().map(size).product();
        let rows = lookup.row_count() as f64;
        let is_closed = lookup.default == FORBIDDEN;
        // With wildcards, rows overlap and their number shows nothing.
        let is_complete = lookup.patterns.len() == 1 && rows == tuples;
        let above = (is_closed && !is_complete && place > 0)
            .then(|| lookup.without(layout.nodes[layer].bits, budget))
            .transpose()?;
        if is_closed {
            let starts = (above.as_ref()).map_or(tuples / size(&layer), |it| it.row_count() as f64);
            lookup.density = rows / (starts * size(&layer)).max(1.0);
        }
        let is_free = || lookup.patterns[0].1.items.iter().all(|&cost| cost == 0);
        if !(is_complete && is_free()) {
            lookups[layer].try_push(lookup)?;
        }
        match above {
            Some(above) => lookup = above,
            None => break,
        }
    }
    Ok(())
}

/// The key of each row of a table, with `INVALID` in it if the row has a removed value. A wildcard adds nothing.
fn keys(constraint: &Constraint, layout: &Layout, budget: &mut Budget) -> Flow<Vec<u64>> {
    let table = constraint.table().coded();
    budget.look_up((table.row_count() + 4) * table.arity() / 4)?;
    let mut keys = memory::filled(0, table.row_count())?;
    for (column, &variable) in constraint.scope().iter().enumerate() {
        let codes = layout.codes(variable);
        let add = |(key, value): (&mut u64, usize)| *key |= codes.get(value).unwrap_or(&0);
        match table.column(column) {
            Values::Narrow(values) => {
                (keys.iter_mut().zip(values.iter().map(|&it| it as usize))).for_each(add)
            }
            Values::Wide(values) => {
                (keys.iter_mut().zip(values.iter().map(|&it| it as usize))).for_each(add)
            }
        }
    }
    Ok(keys)
}

fn of_table(constraint: &Constraint, layout: &Layout, budget: &mut Budget) -> Flow<Lookup> {
    let (table, scope) = (constraint.table(), constraint.scope());
    let default = match table.has_unlisted() {
        true => table.default_cost(),
        false => FORBIDDEN,
    };
    let mask_of = |row: Option<usize>| {
        let is_wild = |column| row.is_some_and(|row| table.value(row, column) == WILDCARD);
        let columns = (0..scope.len()).filter(|&column| !is_wild(column));
        columns.fold(0, |mask, column| mask | layout.bits(scope[column]))
    };
    let (whole, mut rows) = (mask_of(None), Vec::new());
    let keys = keys(constraint, layout, budget)?;
    for (row, (&key, &cost)) in keys.iter().zip(table.row_costs()).enumerate() {
        if key & INVALID == 0 && cost.min(default) != FORBIDDEN {
            let mask = match table.has_wildcards() {
                true => mask_of(Some(row)),
                false => whole,
            };
            rows.try_push((mask, key, cost))?;
        }
    }
    rows.sort_unstable_by_key(|row| row.0);
    let mut patterns = Vec::new();
    for rows in rows.chunk_by(|left, right| left.0 == right.0) {
        let mut map = KeyMap::new(rows.len(), rows[0].0, budget)?;
        for &(_, key, cost) in rows {
            let entry = map.enter(key, cost);
            map.items[entry] = cost.min(map.items[entry]);
        }
        patterns.try_push((rows[0].0, map))?;
    }
    Ok(Lookup {
        patterns,
        default,
        density: 1.0,
    })
}

/// The sum of tables with a default of 0, no wildcard, and the same variables that are not fixed.
fn of_sum<'a>(
    constraints: impl Iterator<Item = &'a Constraint> + Clone,
    layout: &Layout,
    budget: &mut Budget,
) -> Flow<Lookup> {
    let scope = constraints.clone().take(1).flat_map(Constraint::scope);
    let mask = scope.fold(0, |mask, &variable| mask | layout.bits(variable));
    let rows = constraints.clone().map(|it| it.table().row_count()).sum();
    let mut map = KeyMap::new(rows, mask, budget)?;
    for constraint in constraints {
        let keys = keys(constraint, layout, budget)?;
        for (&key, &cost) in keys.iter().zip(constraint.table().row_costs()) {
            if key & INVALID == 0 && cost > 0 {
                let entry = map.enter(key, 0);
                map.items[entry] = cost::add(map.items[entry], cost);
            }
        }
    }
    Ok(Lookup {
        patterns: memory::collect([(mask, map)])?,
        default: 0,
        density: 1.0,
    })
}

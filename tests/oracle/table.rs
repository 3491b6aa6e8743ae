//! A table as a map from tuples to costs.

use std::collections::BTreeMap;

use fastrand::Rng;
use wstr::{Cost, FORBIDDEN, Table, Value, WILDCARD};

use super::costs::Scale;
use super::{one_in, pick};

pub type Tuple = Vec<Value>;

#[derive(Clone, Debug)]
pub struct PlainTable {
    pub sizes: Vec<u32>,
    pub default: Cost,
    /// The rows as they are given to the library, duplicates included.
    pub tuples: Vec<Value>,
    pub costs: Vec<Cost>,
    pub rows: BTreeMap<Tuple, Cost>,
    pub has_wildcards: bool,
}

impl PlainTable {
    pub fn new(
        sizes: &[u32],
        default: Cost,
        rows: impl IntoIterator<Item = (Tuple, Cost)>,
    ) -> Self {
        let rows: Vec<_> = rows.into_iter().collect();
        let mut last_of_each = BTreeMap::new();
        for (tuple, cost) in &rows {
            let known = last_of_each.entry(tuple.clone()).or_insert(*cost);
            if *cost < *known || !tuple.contains(&WILDCARD) {
                *known = *cost;
            }
        }
        Self {
            sizes: sizes.to_vec(),
            default,
            tuples: rows.iter().flat_map(|row| row.0.clone()).collect(),
            costs: rows.iter().map(|row| row.1).collect(),
            has_wildcards: rows.iter().any(|row| row.0.contains(&WILDCARD)),
            rows: last_of_each,
        }
    }

    pub fn dense(sizes: &[u32], costs: &[Cost]) -> Self {
        let tuples = product(&full_domains(sizes));
        assert_eq!(tuples.len(), costs.len());
        Self::new(sizes, FORBIDDEN, tuples.into_iter().zip(costs.to_vec()))
    }

    /// Gives random costs to these tuples.
    pub fn priced(
        rng: &mut Rng,
        sizes: &[u32],
        default: Cost,
        tuples: Vec<Tuple>,
        scale: Scale,
    ) -> Self {
        let style = rng.u32(..8);
        let mut cost = || match style {
            0 if default == FORBIDDEN => 0,
            0 => FORBIDDEN,
            1 => scale.cost(rng).max(1),
            2 => scale.cost(rng).min(scale.0 - 1),
            _ => scale.cost_or_forbidden(rng),
        };
        let rows = tuples.into_iter().map(|tuple| (tuple, cost()));
        Self::new(sizes, default, rows)
    }

    /// Any default, and from no row to all. The domains' product must be small.
    pub fn random(rng: &mut Rng, sizes: &[u32], scale: Scale) -> Self {
        let (default, domains) = (scale.default_cost(rng), full_domains(sizes));
        let count = tuple_count(sizes);
        let rows = match rng.u32(..4) {
            _ if default == FORBIDDEN => rng.usize(count / 2..=3 * count),
            // Too few for the table to be written out.
            0 | 1 => rng.usize(count / 32..=(count - 1) / 16),
            _ => rng.usize(..=2 * count),
        };
        let tuples = (0..rows).map(|_| random_tuple(rng, &domains)).collect();
        Self::priced(rng, sizes, default, tuples, scale)
    }

    /// Like `random`, or now and then like `starred`. There are at most 256 tuples in that case.
    pub fn of_any_kind(rng: &mut Rng, sizes: &[u32], scale: Scale) -> Self {
        match tuple_count(sizes) <= 256 && one_in(rng, 4) {
            true => {
                let rows = rng.usize(1..12);
                Self::starred(rng, sizes, (&full_domains(sizes), rows), scale)
            }
            false => Self::random(rng, sizes, scale),
        }
    }

    /// Rows with wildcards, which overlap freely, under any default. Most of their values are in `domains`.
    pub fn starred(
        rng: &mut Rng,
        sizes: &[u32],
        (domains, rows): (&[Vec<Value>], usize),
        scale: Scale,
    ) -> Self {
        let odds: Vec<_> = sizes
            .iter()
            .map(|_| pick(rng, &[2, 2, 3, 8, u32::MAX]))
            .collect();
        let mut row = |_| {
            let cell = |column: usize| match one_in(rng, odds[column]) {
                true => WILDCARD,
                false if one_in(rng, 8) => rng.u32(..sizes[column]),
                false => pick(rng, &domains[column]),
            };
            (0..sizes.len()).map(cell).collect()
        };
        let (tuples, default) = ((0..rows).map(&mut row).collect(), scale.default_cost(rng));
        let table = Self::priced(rng, sizes, default, tuples, scale);
        if one_in(rng, 3) {
            let rows = table
                .rows
                .into_iter()
                .map(|(row, cost)| (row, cost.min(default)));
            return Self::new(sizes, default, rows);
        }
        table
    }

    /// Whether a row with a wildcard costs more than the default.
    pub fn has_dear_wildcards(&self) -> bool {
        let mut rows = self.rows.iter();
        rows.any(|(row, &cost)| cost > self.default && row.contains(&WILDCARD))
    }

    pub fn cost(&self, tuple: &[Value]) -> Cost {
        if self.has_wildcards {
            let costs = self.rows.iter().filter(|row| matches(row.0, tuple));
            return costs.map(|row| *row.1).min().unwrap_or(self.default);
        }
        self.rows.get(tuple).copied().unwrap_or(self.default)
    }

    pub fn build(&self) -> Table {
        let make = if self.has_wildcards {
            Table::with_wildcards
        } else {
            Table::sparse
        };
        make(&self.sizes, &self.tuples, &self.costs, self.default).unwrap()
    }
}

pub fn matches(row: &[Value], tuple: &[Value]) -> bool {
    row.iter()
        .zip(tuple)
        .all(|(&cell, &value)| cell == WILDCARD || cell == value)
}

pub fn full_domains(sizes: &[u32]) -> Vec<Vec<Value>> {
    sizes.iter().map(|&size| (0..size).collect()).collect()
}

/// The number of tuples over domains of these sizes, saturating.
pub fn tuple_count(sizes: &[u32]) -> usize {
    let sizes = sizes.iter().map(|&size| size as usize);
    sizes.fold(1, usize::saturating_mul)
}

pub fn random_tuple(rng: &mut Rng, domains: &[Vec<Value>]) -> Tuple {
    domains.iter().map(|values| pick(rng, values)).collect()
}

/// Every tuple over these domains, the last column varying fastest.
pub fn product(domains: &[Vec<Value>]) -> Vec<Tuple> {
    domains.iter().fold(vec![Vec::new()], |tuples, values| {
        let longer = |tuple: &Tuple| -> Vec<Tuple> {
            let with = |&value| [tuple.as_slice(), &[value]].concat();
            values.iter().map(with).collect()
        };
        tuples.iter().flat_map(longer).collect()
    })
}

/// The entries of `items` that a scope names.
pub fn select<T: Clone>(items: &[T], scope: &[u32]) -> Vec<T> {
    let item = |&variable: &u32| items[variable as usize].clone();
    scope.iter().map(item).collect()
}

//! A table as a map from tuples to costs.

use std::collections::BTreeMap;

use fastrand::Rng;
use wstr::{Cost, FORBIDDEN, Table, Value};

use super::costs::Scale;
use super::pick;

pub type Tuple = Vec<Value>;

#[derive(Clone, Debug)]
pub struct PlainTable {
    pub sizes: Vec<u32>,
    pub default: Cost,
    /// The rows as they are given to the library, duplicates included.
    pub tuples: Vec<Value>,
    pub costs: Vec<Cost>,
    pub rows: BTreeMap<Tuple, Cost>,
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
            last_of_each.insert(tuple.clone(), *cost);
        }
        Self {
            sizes: sizes.to_vec(),
            default,
            tuples: rows.iter().flat_map(|row| row.0.clone()).collect(),
            costs: rows.iter().map(|row| row.1).collect(),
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

    pub fn cost(&self, tuple: &[Value]) -> Cost {
        self.rows.get(tuple).copied().unwrap_or(self.default)
    }

    pub fn build(&self) -> Table {
        Table::sparse(&self.sizes, &self.tuples, &self.costs, self.default).unwrap()
    }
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

//! The consistencies, written from their definitions and checked by enumeration.

use super::oracle::costs::{INFINITE, Sum, widen};
use super::oracle::host;
use super::oracle::table::{Tuple, product, select, tuple_count};
use crate::{Cost, FORBIDDEN, Method, Network, Value};

use std::collections::BTreeMap;

/// Per variable: the values left, each with its unary cost in the network's units.
pub fn unary_costs(network: &Network) -> Vec<BTreeMap<Value, Sum>> {
    let of_variable = |variable| {
        let values = host::values(network.domain(variable).unwrap());
        assert_eq!(
            values.len(),
            network.domain_sizes()[variable as usize] as usize
        );
        let (costs, shown) = (
            network.store.variables.prices(variable as usize),
            network.unary_costs(variable).unwrap(),
        );
        let priced = |value| {
            assert_eq!(
                shown[value as usize],
                costs[value as usize] / network.store.scalars.scale
            );
            (value, costs[value as usize].into())
        };
        values.into_iter().map(priced).collect()
    };
    let variables = 0..network.domain_sizes().len() as u32;
    variables.map(of_variable).collect()
}

#[derive(Debug)]
struct CurrentTable {
    scope: Vec<u32>,
    /// The valid tuples.
    costs: BTreeMap<Tuple, Sum>,
    /// Whether only the polynomial form of GAC^w is promised.
    has_costly_unlisted: bool,
}

/// The state of a network, in its own units.
#[derive(Debug)]
pub struct Fixpoint {
    method: Method,
    scale: Sum,
    epsilon: Sum,
    lower: Sum,
    upper: Sum,
    unary: Vec<BTreeMap<Value, Sum>>,
    tables: Vec<CurrentTable>,
}

impl Fixpoint {
    pub fn of(network: &Network) -> Self {
        let unary = unary_costs(network);
        let domains: Vec<Vec<_>> = unary
            .iter()
            .map(|it| it.keys().copied().collect())
            .collect();
        let constraints = network.problem().constraints().iter().enumerate();
        let tables = constraints.map(|(number, constraint)| {
            let (table, state) = (constraint.table(), network.store.tables.state(number));
            let priced = |tuple: Tuple| {
                let cost = state.signed_price(table.cost(&tuple).unwrap(), |column| tuple[column]);
                // A tuple that has gone negative is in no solution. Only wildcards may still count it.
                let cost = cost
                    .filter(|&cost| cost >= 0 || table.has_wildcards())
                    .unwrap_or(INFINITE);
                (tuple, cost)
            };
            let tuples = product(&select(&domains, constraint.scope()));
            CurrentTable {
                scope: constraint.scope().to_vec(),
                costs: tuples.into_iter().map(priced).collect(),
                has_costly_unlisted: table.has_wildcards()
                    || (![0, FORBIDDEN].contains(&table.default_cost())
                        && table.row_count() < tuple_count(table.domain_sizes())),
            }
        });
        Self {
            method: network.method(),
            scale: network.store.scalars.scale.into(),
            epsilon: network
                .structure
                .magnitude
                .epsilon(network.store.scalars.scale)
                .into(),
            lower: match network.method() {
                Method::Vac | Method::Osac => network.store.scalars.c0.into(),
                _ => network.lower_bound().into(),
            },
            upper: network.store.scalars.ceiling.into(),
            tables: tables.collect(),
            unary,
        }
    }

    pub fn with_epsilon(self, epsilon: Sum) -> Self {
        Self { epsilon, ..self }
    }

    /// Among these assignments, each with its original cost, the solutions are as they were.
    pub fn check_invariant(&self, assignments: &[(Tuple, Cost)]) {
        for (assignment, original) in assignments {
            let original = Some(widen(*original) * self.scale).filter(|&cost| cost < self.upper);
            let unary = self.unary.iter().zip(assignment);
            let Some(unary) = unary.map(|(it, at)| it.get(at)).sum::<Option<Sum>>() else {
                assert_eq!(original, None, "{assignment:?} has lost a value");
                continue;
            };
            if matches!(self.method, Method::PfcMrdac | Method::PfcMrdacGen) {
                assert!(original.is_none_or(|cost| cost >= self.lower));
                continue;
            }
            let tables = self.tables.iter();
            let tables = tables.map(|table| table.costs[&select(assignment, &table.scope)]);
            let tables = tables.map(|cost| if cost < 0 { INFINITE } else { cost });
            let current = Some(self.lower + unary + tables.sum::<Sum>());
            assert_eq!(current.filter(|&cost| cost < self.upper), original);
        }
    }

    pub fn is_nc(&self) -> bool {
        let is_settled = |table: &CurrentTable| {
            let is_open = |unary: &&BTreeMap<_, _>| unary.len() > 1;
            select(&self.unary, &table.scope)
                .iter()
                .filter(is_open)
                .count()
                > 1
                || table.costs.values().all(|&cost| cost <= 0)
        };
        let is_consistent = |unary: &BTreeMap<_, Sum>| {
            unary.values().min() == Some(&0)
                && unary.values().all(|cost| self.lower + cost < self.upper)
        };
        self.lower < self.upper
            && self.unary.iter().all(is_consistent)
            && self.tables.iter().all(is_settled)
    }

    pub fn is_ac(&self) -> bool {
        self.is_nc() && self.all_values(|table, held| self.has_support(table, held, |_| false))
    }

    pub fn is_gacw(&self) -> bool {
        let has_allowed = |table: &CurrentTable, held| {
            self.any_tuple(table, held, |tuple, cost| {
                (cost == 0 || table.has_costly_unlisted)
                    && self.lower + cost + self.unary_of(table, tuple, |_| true) < self.upper
            })
        };
        self.is_ac() && self.all_values(has_allowed)
    }

    /// Keep only the values and tuples that cost less than ε, and GAC empties no domain.
    pub fn is_vac(&self) -> bool {
        let cheap = |unary: &BTreeMap<Value, Sum>| {
            unary
                .iter()
                .filter(|it| *it.1 < self.epsilon)
                .map(|it| *it.0)
                .collect()
        };
        let mut domains: Vec<Vec<Value>> = self.unary.iter().map(cheap).collect();
        loop {
            let before = domains.clone();
            for table in &self.tables {
                let is_valid = |tuple: &Tuple| {
                    table
                        .scope
                        .iter()
                        .zip(tuple)
                        .all(|(&at, value)| before[at as usize].contains(value))
                };
                for &variable in &table.scope {
                    domains[variable as usize].retain(|&value| {
                        self.any_tuple(table, (variable, value), |tuple, cost| {
                            cost < self.epsilon && is_valid(tuple)
                        })
                    });
                }
            }
            if domains == before {
                return self.is_nc() && domains.iter().all(|values| !values.is_empty());
            }
        }
    }

    pub fn is_fdac(&self) -> bool {
        self.is_ac()
            && self.all_values(|table, held| self.has_support(table, held, |other| other > held.0))
    }

    /// A neighbour gives its unary costs to the first table that it shares with the variable.
    pub fn is_edac(&self) -> bool {
        let has_existential_support = |(unary, variable): (&BTreeMap<Value, Sum>, u32)| {
            let tables = self.tables.iter();
            let tables: Vec<_> = tables.filter(|it| it.scope.contains(&variable)).collect();
            let is_supported = |value| {
                tables.iter().enumerate().all(|(rank, table)| {
                    let gives = |other| !tables[..rank].iter().any(|it| it.scope.contains(&other));
                    self.has_support(table, (variable, value), gives)
                })
            };
            let mut values = unary.iter();
            values.any(|(&value, &cost)| cost == 0 && is_supported(value))
        };
        self.is_fdac() && self.unary.iter().zip(0..).all(has_existential_support)
    }

    fn all_values(&self, holds: impl Fn(&CurrentTable, (u32, Value)) -> bool) -> bool {
        self.tables.iter().all(|table| {
            table.scope.iter().all(|&variable| {
                let mut values = self.unary[variable as usize].keys();
                values.all(|&value| holds(table, (variable, value)))
            })
        })
    }

    /// Whether a value has a tuple whose cost, with the unary costs of the variables that count, is 0.
    fn has_support(
        &self,
        table: &CurrentTable,
        held: (u32, Value),
        counts: impl Fn(u32) -> bool,
    ) -> bool {
        self.any_tuple(table, held, |tuple, cost| {
            cost <= 0 && self.unary_of(table, tuple, &counts) == 0
        })
    }

    fn any_tuple(
        &self,
        table: &CurrentTable,
        (variable, value): (u32, Value),
        holds: impl Fn(&Tuple, Sum) -> bool,
    ) -> bool {
        let column = table.scope.iter().position(|&it| it == variable).unwrap();
        let mut tuples = table.costs.iter();
        tuples.any(|(tuple, &cost)| tuple[column] == value && holds(tuple, cost))
    }

    fn unary_of(&self, table: &CurrentTable, tuple: &Tuple, counts: impl Fn(u32) -> bool) -> Sum {
        let counted = table.scope.iter().zip(tuple).filter(|it| counts(*it.0));
        let costs = counted.map(|(&variable, value)| self.unary[variable as usize][value]);
        costs.sum()
    }
}

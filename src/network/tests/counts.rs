//! The bound of PFC-MRDAC, worked out from the original tables for every way to count them.

use super::oracle::costs::{INFINITE, Sum, widen};
use super::oracle::host;
use super::oracle::table::{product, select};
use crate::{Network, Value};

/// With more ways to count the tables than this, a fixpoint is not checked.
const MOST_WAYS: usize = 200;

/// A table: its scope, and per column and value left, the least cost of a valid tuple.
struct Counted<'a> {
    scope: &'a [u32],
    least: Vec<Vec<Sum>>,
}

/// Whether the tables can be counted, each on one variable, so that handing one over raises
/// nothing, the network's bound is at least that count, and no value takes it to the upper bound.
pub fn is_counted(network: &Network) -> bool {
    let variables = 0..network.domain_sizes().len() as u32;
    let domain = |variable| host::values(network.domain(variable).unwrap());
    let domains: Vec<_> = variables.map(domain).collect();
    let (incurred, tables) = least_costs(network, &domains);
    let open_columns = |table: &Counted| -> Vec<u32> {
        let columns = 0..table.scope.len() as u32;
        columns
            .filter(|&at| table.least[at as usize].len() > 1)
            .collect()
    };
    let choices: Vec<_> = tables.iter().map(open_columns).collect();
    if choices.iter().map(Vec::len).product::<usize>() > MOST_WAYS {
        return true;
    }
    // The bound, and the most that choosing one value adds to it.
    let count = |owners: &[u32]| -> (Sum, Sum) {
        let mut totals: Vec<_> = domains.iter().map(|values| vec![0; values.len()]).collect();
        for (table, &owner) in tables.iter().zip(owners) {
            let totals = totals[table.scope[owner as usize] as usize].iter_mut();
            let least = &table.least[owner as usize];
            totals.zip(least).for_each(|(total, least)| *total += least);
        }
        totals
            .iter()
            .fold((incurred, 0), |(bound, spread), totals| {
                let (least, most) = (totals.iter().min().unwrap(), totals.iter().max().unwrap());
                (bound + least, spread.max(most - least))
            })
    };
    product(&choices).iter().any(|owners| {
        let (bound, spread) = count(owners);
        let stays = |(table, columns): (usize, &Vec<u32>)| {
            columns.iter().all(|&column| {
                let mut handed = owners.clone();
                handed[table] = column;
                count(&handed).0 <= bound
            })
        };
        bound <= network.lower_bound().into()
            && bound + spread < network.upper_bound().into()
            && choices.iter().enumerate().all(stays)
    })
}

/// The cost already incurred, and the tables that are still open.
fn least_costs<'a>(network: &'a Network, domains: &[Vec<Value>]) -> (Sum, Vec<Counted<'a>>) {
    let (mut incurred, mut tables) = (widen(network.problem().constant()), Vec::new());
    for constraint in network.problem().constraints() {
        let (scope, domains) = (constraint.scope(), select(domains, constraint.scope()));
        let cost = |tuple: &[Value]| widen(constraint.table().cost(tuple).unwrap());
        let tuples = product(&domains);
        if let [only] = &tuples[..] {
            incurred += cost(only);
            continue;
        }
        let mut least: Vec<_> = domains.iter().map(|it| vec![INFINITE; it.len()]).collect();
        for tuple in &tuples {
            let cost = cost(tuple);
            for ((least, values), value) in least.iter_mut().zip(&domains).zip(tuple) {
                let least = &mut least[values.binary_search(value).unwrap()];
                *least = cost.min(*least);
            }
        }
        tables.push(Counted { scope, least });
    }
    (incurred, tables)
}

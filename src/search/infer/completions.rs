//! The cheapest completion of every value, by an elimination of all variables and a pass back.
//!
//! On the way back, each bucket learns what the rest of the problem adds to each tuple of its neighbours.

use super::elimination::{Bucket, Elimination, Keep};
use super::factor::{Factor, Sweep};
use crate::cost::{self, Cost, FORBIDDEN};
use crate::memory::{self, Grow};
use crate::meter::{Flow, Meter};
use crate::network::Network;
use crate::problem::Variable;
use crate::table::Value;

/// Shows `visit` each value left in a propagated network, with the least cost
/// of an assignment that holds it. `order` has every variable that is not fixed.
pub fn each_completion(
    root: &Network,
    order: &[Variable],
    meter: &mut Meter,
    mut visit: impl FnMut(usize, Value, Cost),
) -> Flow {
    let forward = Elimination::run(root, order, Keep::Factors, meter)?;
    let mut optimum = root.problem().constant();
    for constraint in root.problem().constraints() {
        if forward.first_rank(constraint.scope()) >= order.len() {
            let fixed = |column: usize| forward.domains[constraint.scope()[column] as usize][0];
            optimum = cost::add(optimum, constraint.table().cost_by(fixed));
        }
    }
    let Elimination {
        domains,
        sizes,
        mut buckets,
        results,
        ..
    } = forward;
    optimum = results
        .iter()
        .map(|it| it.costs[0])
        .fold(optimum, cost::add);
    // A factor's sender gets the least totals over its scope, less what it sent.
    let send_back = |buckets: &mut [Bucket], factor: Factor, mut costs: Vec<Cost>| {
        for (total, sent) in costs.iter_mut().zip(factor.costs) {
            *total -= if *total == FORBIDDEN { 0 } else { sent };
        }
        let outside = Factor {
            scope: factor.scope,
            costs,
            sender: None,
        };
        (factor.sender).map_or(Ok(()), |sender| buckets[sender].factors.try_push(outside))
    };
    for result in results {
        send_back(&mut buckets, result, memory::filled(optimum, 1)?)?;
    }
    while let Some(bucket) = buckets.pop() {
        let (variable, factors) = (bucket.variable, &bucket.factors);
        let sweep = Sweep {
            variable,
            factors,
            scope: &bucket.scope,
            sizes: &sizes,
        };
        let (own, totals) = sweep.project(meter)?;
        for (&value, cost) in domains[variable as usize].iter().zip(own) {
            visit(variable as usize, value, cost);
        }
        for (factor, totals) in bucket.factors.into_iter().zip(totals) {
            send_back(&mut buckets, factor, totals)?;
        }
    }
    for (variable, values) in domains.iter().enumerate() {
        if let [only] = values[..] {
            visit(variable, only, optimum);
        }
    }
    Ok(())
}

//! The cheapest completion of every value, by an elimination of all variables and a pass back.
//!
//! Where tables forbid little, this takes a tenth of the time and memory of exact joins, which list each tuple.
//! On the way back, each bucket learns what the rest of the problem adds to each tuple of its neighbours.

use super::elimination::{Elimination, Keep};
use super::factor::{Bucket, Factor};
use crate::cost::{self, Cost, FORBIDDEN};
use crate::error::Result;
use crate::memory::Grow;
use crate::meter::{Flow, Meter};
use crate::network::Network;
use crate::problem::Variable;
use crate::table::Value;

/// Shows `visit` each value left in a propagated network, with the least cost
/// of an assignment that holds it. `order` has every variable that is not fixed.
pub fn each_completion(
    root: &Network,
    order: &[Variable],
    bytes: usize,
    meter: &mut Meter,
    mut visit: impl FnMut(usize, Value, Cost),
) -> Flow {
    let mut forward = Elimination::run(root, order, Keep::Factors, bytes, meter)?;
    let mut optimum = root.problem().constant();
    for constraint in root.problem().constraints() {
        if forward.first_rank(constraint.scope()) >= order.len() {
            let fixed = |column: usize| forward.domains[constraint.scope()[column] as usize][0];
            optimum = cost::add(optimum, constraint.table().cost_by(fixed));
        }
    }
    let (domains, buckets) = (&forward.domains, &mut forward.buckets);
    optimum = (forward.results.iter()).fold(optimum, |sum, it| cost::add(sum, it.costs[0]));
    for result in forward.results {
        send_back(result, &[optimum], buckets)?;
    }
    while let Some(bucket) = buckets.pop() {
        let (own, totals) = bucket.project(&forward.sizes, meter)?;
        for (&value, cost) in domains[bucket.variable as usize].iter().zip(own) {
            visit(bucket.variable as usize, value, cost);
        }
        for (factor, totals) in bucket.factors.into_iter().zip(totals) {
            send_back(factor, &totals, buckets)?;
        }
    }
    for (variable, values) in domains.iter().enumerate() {
        if let [only] = values[..] {
            visit(variable, only, optimum);
        }
    }
    Ok(())
}

/// Gives a factor's sender the least totals over its scope, less what it sent.
fn send_back(mut factor: Factor, totals: &[Cost], buckets: &mut [Bucket]) -> Result<()> {
    for (cost, &total) in factor.costs.iter_mut().zip(totals) {
        *cost = total - if total == FORBIDDEN { 0 } else { *cost };
    }
    (factor.sender.take()).map_or(Ok(()), |sender| buckets[sender].factors.try_push(factor))
}

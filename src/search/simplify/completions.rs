//! The cheapest completion of every value, by an elimination of all variables and a pass back.
//!
//! On the way back, each bucket learns what the rest of the problem adds to each tuple of its neighbours.

use super::elimination::{Budget, Elimination, ranks};
use super::factor::{self, Factor};
use crate::cost::{self, Cost, FORBIDDEN};
use crate::error::Result;
use crate::memory::{self, Grow};
use crate::network::Network;
use crate::problem::Variable;
use crate::table::Value;

#[derive(Default)]
struct Bucket {
    factors: Vec<Factor>,
    /// Those of them that other buckets have sent: each one's place, and its sender's rank.
    received: Vec<(usize, usize)>,
    /// Its neighbours.
    scope: Vec<Variable>,
    /// Per tuple of those: the least cost of all that is not in this bucket or its senders'.
    outside: Vec<Cost>,
}

/// Shows `visit` each value left in a propagated network, with the least cost of an assignment that holds it.
/// `order` has every variable that is not fixed. Returns false if `must_stop` says so.
pub fn each_completion(
    network: &Network,
    order: &[Variable],
    must_stop: &mut dyn FnMut() -> bool,
    mut visit: impl FnMut(usize, Value, Cost),
) -> Result<bool> {
    let (places, mut budget) = (Elimination::new(network)?, Budget::new());
    let (sizes, ranks) = (&places.sizes, ranks(order, places.sizes.len())?);
    let by_rank = |variable: &Variable| ranks[*variable as usize];
    let mut buckets = memory::collect(order.iter().map(|_| Bucket::default()))?;
    let mut optimum = network.problem().constant();
    for constraint in network.problem().constraints() {
        let scope = constraint.scope();
        let first = scope.iter().map(by_rank).min();
        if let Some(bucket) = first.and_then(|rank| buckets.get_mut(rank)) {
            budget.take(factor::count(scope, sizes), size_of::<Cost>())?;
            (bucket.factors).try_push(places.write_out(constraint, by_rank)?)?;
        } else {
            let fixed = |column: usize| places.domains[scope[column] as usize][0];
            optimum = cost::add(optimum, constraint.table().cost_by(fixed));
        }
    }
    for (rank, &variable) in order.iter().enumerate() {
        let factors = &buckets[rank].factors;
        let scope = factor::neighbours(factors, by_rank)?;
        budget.take(factor::count(&scope, sizes), size_of::<Cost>())?;
        let step = factor::eliminate(variable, factors, &scope, sizes, must_stop)?;
        let Some((costs, _)) = step.filter(|_| !must_stop()) else {
            return Ok(false);
        };
        buckets[rank].scope = memory::copied(&scope)?;
        match scope.first().map(|first| &mut buckets[by_rank(first)]) {
            Some(next) => {
                next.received.try_push((next.factors.len(), rank))?;
                next.factors.try_push(Factor { scope, costs })?;
            }
            None => {
                optimum = cost::add(optimum, costs[0]);
                // Its own share, until the optimum is known.
                buckets[rank].outside = costs;
            }
        }
    }
    for (rank, &variable) in order.iter().enumerate().rev() {
        let mut bucket = std::mem::take(&mut buckets[rank]);
        if bucket.scope.is_empty() {
            bucket.outside[0] = without(optimum, bucket.outside[0]);
        }
        bucket.factors.try_push(Factor {
            scope: memory::copied(&bucket.scope)?,
            costs: bucket.outside,
        })?;
        let (factors, received) = (&bucket.factors, bucket.received.iter());
        let wanted = memory::collect(received.map(|&(place, _)| place))?;
        let step = factor::project(
            variable,
            factors,
            (&bucket.scope, &wanted),
            sizes,
            must_stop,
        )?;
        let Some((own, totals)) = step.filter(|_| !must_stop()) else {
            return Ok(false);
        };
        for (&value, cost) in places.domains[variable as usize].iter().zip(own) {
            visit(variable as usize, value, cost);
        }
        for (&(place, sender), mut totals) in bucket.received.iter().zip(totals) {
            for (total, &sent) in totals.iter_mut().zip(&factors[place].costs) {
                *total = without(*total, sent);
            }
            buckets[sender].outside = totals;
        }
    }
    for (variable, values) in places.domains.iter().enumerate() {
        if let [only] = values[..] {
            visit(variable, only, optimum);
        }
    }
    Ok(true)
}

/// A total less a part of it.
fn without(total: Cost, part: Cost) -> Cost {
    match total {
        FORBIDDEN => FORBIDDEN,
        _ => total - part,
    }
}

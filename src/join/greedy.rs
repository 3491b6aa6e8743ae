//! Reads an assignment off the joins that a pass has left.

use super::relation::{self, DEAD, Lane, Relation, blocks};
use crate::memory::{self, Grow};
use crate::meter::{Flow, Meter};

/// From the last variable to the first, the value that is cheapest in the joins of its bucket, given the later ones.
/// There is none if that meets a dead end. With one join per bucket it never does, and no assignment is cheaper.
/// Each join comes with the costs by which its rows are compared.
pub(super) fn greedy<'a>(
    variables: usize,
    joins: impl Iterator<Item = (&'a Relation, &'a [Lane])>,
    meter: &mut Meter,
) -> Flow<Option<Vec<u32>>> {
    let mut buckets = memory::collect((0..variables).map(|_| Vec::new()))?;
    for (join, costs) in joins {
        buckets[join.scope.fields()[0].rank as usize].try_push((join, costs))?;
    }
    let (mut values, mut totals, mut own) = (memory::filled(0, variables)?, Vec::new(), Vec::new());
    for (rank, bucket) in buckets.iter().enumerate().rev() {
        totals.clear();
        for (join, costs) in bucket {
            costs_given(join, costs, &values, &mut own, meter)?;
            totals.try_grow(own.len(), 0)?;
            for (total, &cost) in totals.iter_mut().zip(&own) {
                *total = relation::sum(*total, cost, DEAD);
            }
        }
        match totals.iter().zip(0..).min() {
            Some((&total, value)) if total < DEAD => values[rank] = value,
            _ => return Ok(None),
        }
    }
    Ok(Some(values))
}

/// What a join asks for each value of its first variable, given `values` for the others.
fn costs_given(
    join: &Relation,
    row_costs: &[Lane],
    values: &[u32],
    costs: &mut Vec<Lane>,
    meter: &mut Meter,
) -> Flow {
    let (first, mut key) = (
        join.scope.fields()[0],
        memory::filled(0, join.scope.words())?,
    );
    for field in &join.scope.fields()[1..] {
        key[field.word as usize] |= u64::from(values[field.rank as usize]) << field.shift;
    }
    meter.charge(100 + (2 << first.bits) + 2 * join.scope.fields().len() as u64)?;
    costs.clear();
    costs.try_grow(1 << first.bits, DEAD)?;
    for rows in blocks(join.rows()) {
        meter.charge(rows.len() as u64 / 2)?;
        for (&word, row) in join.plane(0)[rows.clone()].iter().zip(rows) {
            if word >> first.bits == key[0] >> first.bits
                && (1..key.len()).all(|it| join.plane(it)[row] == key[it])
            {
                costs[first.read(word) as usize] = row_costs[row];
            }
        }
    }
    Ok(())
}

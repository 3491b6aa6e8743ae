//! Makes one exact join per variable, from the last variable to the first.
//!
//! A variable's *context* is the later variables on which its bucket depends. Its join starts from the tuples of
//! that context which its parent's join has left. A table is tested at each of its variables, on the columns so far.
//! So the size follows the consistent tuples, even where no ceiling drops a row.

use super::algebra::{Algebra, Excess, Limit};
use super::exceptions::{Exceptions, gathered};
use super::relation::{Lane, Relation};
use super::scope::Scope;
use crate::memory::{self, Grow};
use crate::meter::{Flow, Meter};

/// No join may have so many rows that one pass over it would overrun a time limit.
const MAX_ROWS: usize = 1 << 24;

/// About the work that a row of a join takes in all.
const ROW_WORK: u64 = 20;

/// What is known of one variable before its turn.
#[derive(Default)]
pub(super) struct Layer {
    /// Its own bucket, and the hard part of each earlier relation that has it.
    relations: Vec<Relation>,
    exceptions: Vec<Exceptions>,
    /// Itself and its context.
    scope: Scope,
}

/// By rank: joins that together cost what the layers do, below `gap`. There are none if the meter passes `last_work`.
pub(super) fn descend(
    mut layers: Vec<Layer>,
    gap: Lane,
    last_work: u64,
    algebra: &mut Algebra,
    meter: &mut Meter,
) -> Flow<Option<Vec<Relation>>> {
    let variables = layers.len();
    // The last variable's join comes first.
    let mut joins: Vec<Relation> = memory::with_capacity(variables)?;
    while let Some(Layer {
        mut relations,
        exceptions,
        scope,
    }) = layers.pop()
    {
        let mut join = match scope.fields().get(1) {
            Some(parent) => {
                let parent = &joins[variables - 1 - parent.rank as usize];
                free_projection(parent, scope.without_first()?, algebra, meter)?
            }
            None => Relation::unit(&algebra.account)?,
        };
        if relations.is_empty() {
            relations.try_push(Relation::free(scope.fields()[0], &algebra.account)?)?;
        }
        relations.sort_unstable_by(|left, right| left.density().total_cmp(&right.density()));
        for relation in relations {
            let affordable = last_work.saturating_sub(meter.spent()) / ROW_WORK;
            let rows = MAX_ROWS.min(affordable as usize);
            let limit = Limit {
                rows,
                excess: Excess::Refuse,
                gap,
            };
            match algebra.join(&join, &relation, limit, meter)? {
                Some(joined) => join = joined.relation,
                None => return Ok(None),
            }
        }
        for exceptions in exceptions {
            if meter.spent() > last_work {
                return Ok(None);
            }
            exceptions.add_to(&mut join, gap, algebra, meter)?;
        }
        joins.push(join);
    }
    joins.reverse();
    Ok(Some(joins))
}

/// A layer per rank, unless the meter passes `last_work`.
pub(super) fn layers(
    relations: Vec<Relation>,
    exceptions: Vec<Exceptions>,
    variables: usize,
    last_work: u64,
    algebra: &mut Algebra,
    meter: &mut Meter,
) -> Flow<Option<Vec<Layer>>> {
    let mut layers = memory::collect((0..variables).map(|_| Layer::default()))?;
    for relation in relations {
        layers[relation.scope.fields()[0].rank as usize]
            .relations
            .try_push(relation)?;
    }
    for exceptions in gathered(exceptions, algebra, meter)? {
        let layer = &mut layers[exceptions.listed.scope.fields()[0].rank as usize];
        meter.charge(100 + 5 * layer.scope.fields().len() as u64)?;
        layer.scope = layer.scope.union(&exceptions.listed.scope)?;
        layer.exceptions.try_push(exceptions)?;
    }
    for rank in 0..variables {
        if meter.spent() > last_work {
            return Ok(None);
        }
        let (earlier, later) = layers.split_at_mut(rank + 1);
        let Layer {
            relations, scope, ..
        } = &mut earlier[rank];
        for relation in relations.iter() {
            meter.charge(100 + 5 * scope.fields().len() as u64)?;
            *scope = scope.union(&relation.scope)?;
            if let Some(next) = relation.scope.fields().get(1) {
                let hard_part =
                    free_projection(relation, relation.scope.without_first()?, algebra, meter)?;
                if hard_part.density() < 1.0 {
                    later[next.rank as usize - rank - 1]
                        .relations
                        .try_push(hard_part)?;
                }
            }
        }
        if let Some(parent) = scope.fields().get(1) {
            let parent = &mut later[parent.rank as usize - rank - 1].scope;
            meter.charge(10 * (parent.fields().len() + scope.fields().len()) as u64)?;
            *parent = parent.union(&scope.without_first()?)?;
        }
    }
    Ok(Some(layers))
}

/// The tuples that a relation has on some of its variables, at no cost.
fn free_projection(
    relation: &Relation,
    scope: Scope,
    algebra: &mut Algebra,
    meter: &mut Meter,
) -> Flow<Relation> {
    let mut projection = algebra.project(relation, scope, meter)?;
    projection.costs.fill(0);
    Ok(projection)
}

//! Exact joins as a propagator. They hold every solution below a ceiling, so one pass up their tree
//! and one down give the optimum within any domains, and just the values that are in a solution.

use super::buffer::Buffer;
use super::crew::Crew;
use super::encoding::Encoding;
use super::filter::{self, Totals};
use super::graph::{Edge, Graph};
use super::greedy::greedy;
use super::relation::{Bounds, DEAD, Lane, Relation};
use crate::cost::Cost;
use crate::domain;
use crate::memory::{self, Grow};
use crate::meter::{Flow, Meter};
use crate::problem::Variable;
use crate::table::Value;

/// Once no more than one row in so many is left, those are copied, so that passes further down read no others.
const COPY_ONE_IN: usize = 2;

/// Gives a variable's domain.
pub(crate) type Domains<'a> = &'a (dyn Fn(Variable) -> &'a [u64] + Sync);

pub(crate) struct Junction {
    encoding: Encoding,
    crew: Crew,
    /// What every assignment pays besides its rows.
    lower: Lane,
    edges: Vec<Edge>,
    /// All the rows, and then ever fewer.
    levels: Vec<Level>,
}

/// The rows of the solutions that are below a ceiling, and have none of some values.
struct Level {
    /// One per rank.
    joins: Vec<Relation>,
    graph: Graph,
    ceiling: Lane,
    lacks: Vec<(Variable, Value)>,
}

/// What a pass has found.
pub(crate) struct Verdict {
    /// The least cost on the tables that were joined, and an assignment that has it.
    pub lower: Cost,
    pub cheapest: Vec<Value>,
    /// The values that are in no solution, those that had gone already included.
    pub lost: Vec<(Variable, Value)>,
}

impl Junction {
    /// There is one join per variable.
    pub(super) fn new(
        encoding: Encoding,
        mut joins: Vec<Relation>,
        bounds: Bounds,
        mut crew: Crew,
        meter: &mut Meter,
    ) -> Flow<Self> {
        assert_eq!(joins.len(), encoding.order.len());
        joins.sort_unstable_by_key(Relation::first);
        let edges = joins.iter().enumerate().filter_map(|(rank, join)| {
            let parent = join.scope.ranks().nth(1)? as usize;
            let (ends, is_tree) = ([rank, parent], true);
            Some(Edge { ends, is_tree })
        });
        let edges = memory::collect(edges)?;
        let level = Level {
            graph: Graph::new(&joins, &edges, &mut crew, meter)?,
            joins,
            ceiling: bounds.ceiling,
            lacks: Vec::new(),
        };
        Ok(Self {
            encoding,
            crew,
            lower: bounds.lower(),
            edges,
            levels: memory::collect([level])?,
        })
    }

    /// The domains and the upper bound lie within those of the subject. A conflict says that they leave no solution.
    pub fn pass(&mut self, domains: Domains, upper: Cost, meter: &mut Meter) -> Flow<Verdict> {
        let (encoding, ceiling) = (&self.encoding, self.encoding.ceiling(upper));
        let is_left = |&(variable, value): &_| domain::contains(domains(variable), value);
        while let [_, .., last] = &self.levels[..]
            && (last.ceiling < ceiling.min(self.levels[0].ceiling)
                || last.lacks.iter().any(is_left))
        {
            self.levels.pop();
        }
        let level = &self.levels[self.levels.len() - 1];
        let bounds = Bounds::new(self.lower, ceiling.min(level.ceiling));
        bounds.raise(0)?;
        // Each variable is first in one join, and the pass carries what is struck there to the others.
        let strike = |rank: usize, costs: &mut [Lane]| {
            let (join, variable) = (&level.joins[rank], encoding.order[rank]);
            let (values, domain) = (&encoding.domains[variable as usize], domains(variable));
            for (cost, &word) in costs.iter_mut().zip(join.plane(0)) {
                let value = values[join.scope.fields()[0].read(word) as usize];
                *cost =
                    std::hint::select_unpredictable(domain::contains(domain, value), *cost, DEAD);
            }
        };
        let rows: usize = level.joins.iter().map(Relation::rows).sum();
        self.crew.is_parallel = false;
        let Totals {
            rows: totals,
            least,
        } = filter::totals(
            &level.graph,
            &level.joins,
            &bounds,
            &strike,
            &mut self.crew,
            meter,
        )?;
        let (mut lost, mut left, mut is_used) = (Vec::new(), 0, Vec::new());
        for ((join, totals), &variable) in level.joins.iter().zip(&totals).zip(&encoding.order) {
            let (field, values) = (join.scope.fields()[0], &encoding.domains[variable as usize]);
            meter.charge(50 + 4 * (join.rows() + values.len()) as u64)?;
            is_used.clear();
            is_used.try_grow(values.len(), false)?;
            for (&total, &word) in totals.iter().zip(join.plane(0)) {
                is_used[field.read(word) as usize] |= total < bounds.gap();
                left += usize::from(total < bounds.gap());
            }
            for (&value, _) in values.iter().zip(&is_used).filter(|it| !it.1) {
                lost.try_push((variable, value))?;
            }
        }
        let priced = level
            .joins
            .iter()
            .zip(totals.iter().map(|totals| &totals[..]));
        let codes = greedy(level.joins.len(), priced, meter)?;
        let cheapest = encoding.values(&codes.expect("each row that is left is in a solution"))?;
        let lower = encoding.cost(least);
        if left * COPY_ONE_IN <= rows {
            self.copy_what_is_left(totals, &bounds, &lost, meter)?;
        }
        Ok(Verdict {
            lower,
            cheapest,
            lost,
        })
    }

    fn copy_what_is_left(
        &mut self,
        totals: Vec<Buffer<Lane>>,
        bounds: &Bounds,
        lost: &[(Variable, Value)],
        meter: &mut Meter,
    ) -> Flow {
        let mut joins = memory::with_capacity(totals.len())?;
        for (join, mut totals) in self.levels[self.levels.len() - 1].joins.iter().zip(totals) {
            meter.charge(200 + 4 * join.rows() as u64)?;
            let mut copy = join.try_clone()?;
            copy.sieve(&mut totals, bounds.gap());
            joins.push(copy);
        }
        let level = Level {
            graph: Graph::new(&joins, &self.edges, &mut self.crew, meter)?,
            joins,
            ceiling: bounds.ceiling,
            lacks: memory::copied(lost)?,
        };
        Ok(self.levels.try_push(level)?)
    }
}

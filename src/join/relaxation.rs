//! A problem as joins under a ceiling, and what makes it tighter.

use std::sync::{Arc, Mutex};

use super::algebra::Excess;
use super::buckets::{Joins, Pass};
use super::buffer::Buffer;
use super::crew::{Crew, ROWS_FOR_THREADS};
use super::diffusion::Diffusion;
use super::filter;
use super::graph::{Edge, Graph};
use super::greedy::greedy;
use super::relation::{Bounds, Lane, Relation};
use super::scope::Rank;
use crate::error::Result;
use crate::memory::{self, Grow};
use crate::meter::{Flow, Halt, Meter};
use crate::threads::lock;

/// Diffusion sweeps both ways at least so often, since the first sweeps gain little by themselves. It
/// then goes on while a sweep gains this part of what the whole round has, for the same work.
const FEWEST_SWEEPS: usize = 2;
const LEAST_PACE: f64 = 0.3;

/// The rows whose totals choose a ceiling.
const SAMPLED_ROWS: usize = 4096;

/// Every assignment below the ceiling costs the lower bound plus a row of each join, and no other looks as if it did.
pub(super) struct Relaxation {
    /// The joins whose variable is eliminated for good. Copies share them.
    pub settled: Vec<Arc<Relation>>,
    /// The others, by bucket.
    pub open: Vec<Relation>,
    /// Per open join and row, from `weigh` until the next `join`: its least total above the lower bound.
    totals: Vec<Buffer<Lane>>,
    pub bounds: Bounds,
    /// The elimination tree: per variable, the first later one on which its bucket depends.
    parents: Arc<Vec<Option<Rank>>>,
}

/// What an elimination that cut its joins has found.
pub(super) struct Beam {
    pub cheapest: Option<Assignment>,
    /// No assignment costs less.
    pub lower: Lane,
}

/// A value per rank.
pub(super) struct Assignment {
    pub values: Vec<u32>,
    /// What the joins make it cost, if they tell.
    pub cost: Option<Lane>,
}

impl Relaxation {
    /// The relations are by bucket, and every variable is in one.
    pub fn new(
        variables: usize,
        open: Vec<Relation>,
        bounds: Bounds,
        meter: &mut Meter,
    ) -> Flow<Self> {
        Ok(Self {
            parents: memory::shared(elimination_tree(variables, &open, meter)?)?,
            settled: Vec::new(),
            open,
            totals: Vec::new(),
            bounds,
        })
    }

    pub fn rows(&self) -> usize {
        self.open.iter().map(Relation::rows).sum()
    }

    /// The mean rows of the open joins that have several variables.
    pub fn mean_rows(&self) -> usize {
        self.rows()
            / self
                .open
                .iter()
                .filter(|join| join.scope.fields().len() > 1)
                .count()
                .max(1)
    }

    pub fn is_exact(&self) -> bool {
        self.open.is_empty()
    }

    /// A copy that keeps only what costs less than a lower ceiling. The rows have been weighed.
    pub fn under(&self, ceiling: Lane, meter: &mut Meter) -> Flow<Self> {
        let bounds = Bounds::new(self.bounds.lower(), ceiling);
        let mut open = memory::with_capacity(self.open.len())?;
        for (join, totals) in self.open.iter().zip(&self.totals) {
            meter.charge(200 + 4 * join.rows() as u64)?;
            let mut copy = join.try_clone()?;
            copy.sieve(&mut totals.try_clone()?, bounds.gap());
            open.push(copy);
        }
        Ok(Self {
            settled: memory::collect(self.settled.iter().cloned())?,
            open,
            totals: Vec::new(),
            bounds,
            parents: self.parents.clone(),
        })
    }

    /// Joins the open joins again, within a budget of rows each. Returns the edges between the new ones.
    pub fn join(&mut self, budget: usize, crew: &mut Crew, meter: &mut Meter) -> Flow<Vec<Edge>> {
        crew.is_parallel = self.rows() > ROWS_FOR_THREADS;
        self.totals.clear();
        let buckets = memory::collect(self.parents.iter().map(|_| Mutex::new(Vec::new())))?;
        for join in std::mem::take(&mut self.open) {
            lock(&buckets[join.scope.fields()[0].rank as usize]).try_push(join)?;
        }
        let source = |rank: usize| Ok(std::mem::take(&mut *lock(&buckets[rank])));
        let pass = Pass::new(buckets.len(), &self.bounds, budget, Excess::Refuse)?;
        let Joins {
            settled,
            open,
            edges,
        } = pass.run(&source, &self.parents, crew, meter)?;
        for join in settled {
            self.settled.try_push(memory::shared(join)?)?;
        }
        self.open = open;
        crew.is_parallel = self.rows() > ROWS_FOR_THREADS;
        Ok(edges)
    }

    /// The assignment that a greedy pass gives, straight after `join`. If the joins are exact, none is cheaper.
    pub fn greedy(&self, meter: &mut Meter) -> Flow<Option<Assignment>> {
        let cost = self.is_exact().then(|| self.bounds.lower());
        self.read_off(&self.open, cost, meter)
    }

    fn read_off(
        &self,
        joins: &[Relation],
        cost: Option<Lane>,
        meter: &mut Meter,
    ) -> Flow<Option<Assignment>> {
        let joins = self.settled.iter().map(Arc::as_ref).chain(joins);
        let values = greedy(self.parents.len(), joins.map(Relation::with_costs), meter)?;
        Ok(values.map(|values| Assignment { values, cost }))
    }

    /// Moves cost between the joins while that gains enough, for its work, beside the whole round.
    pub fn diffuse(
        &mut self,
        graph: &Graph,
        mut round: Yield,
        most_sweeps: usize,
        crew: &mut Crew,
        meter: &mut Meter,
    ) -> Flow {
        let mut last = Yield::reached(&self.bounds, meter);
        let diffusion = Diffusion::start(graph, &self.open, &self.bounds, crew, meter)?;
        round.add(last.renew(&self.bounds, meter));
        for sweeps in 1..=most_sweeps {
            diffusion.sweep_both_ways(crew, meter)?;
            let (sweep, gap) = (last.renew(&self.bounds, meter), self.bounds.gap());
            round.add(sweep);
            // Near the ceiling a small gain drops many rows.
            let usual = round.gain.min(gap) as f64 / round.work as f64;
            if sweeps >= FEWEST_SWEEPS
                && sweep.gain as f64 <= LEAST_PACE * usual * sweep.work as f64
            {
                break;
            }
        }
        let joins = memory::collect(self.open.iter_mut().map(Mutex::new))?;
        diffusion.finish(&joins, crew, meter)
    }

    /// Takes each row's least total. Returns the least cost of the relaxation.
    pub fn weigh(&mut self, graph: &Graph, crew: &mut Crew, meter: &mut Meter) -> Flow<Lane> {
        let totals = filter::totals(graph, &self.open, &self.bounds, &|_, _| {}, crew, meter)?;
        self.totals = totals.rows;
        Ok(totals.least)
    }

    /// Drops the rows that have been weighed, and whose totals reach the ceiling.
    pub fn drop_rows(&mut self, crew: &mut Crew, meter: &mut Meter) -> Flow {
        let gap = self.bounds.gap();
        let joins = memory::collect(self.open.iter_mut().zip(&mut self.totals).map(Mutex::new))?;
        crew.each(joins.len(), meter, &|number, _, meter| {
            let (join, totals) = &mut *lock(&joins[number]);
            meter.charge(100 + 2 * join.rows() as u64)?;
            join.sieve(totals, gap);
            Ok(())
        })
    }

    /// A ceiling that would leave about so many of the rows, which have been weighed.
    pub fn ceiling_that_leaves(&self, rows: usize) -> Result<Lane> {
        let stride = self.rows() / SAMPLED_ROWS + 1;
        let all = self.totals.iter().flat_map(|totals| totals.iter().copied());
        let mut sample = memory::collect(all.step_by(stride))?;
        Ok(match rows / stride < sample.len() {
            true => self.bounds.lower() + *sample.select_nth_unstable(rows / stride).1,
            false => self.bounds.ceiling,
        })
    }

    /// Eliminates every variable exactly, except that a join keeps only its cheapest rows, up to a budget.
    pub fn beam(&self, budget: usize, crew: &mut Crew, meter: &mut Meter) -> Flow<Beam> {
        let source = |rank: usize| -> Result<Vec<Relation>> {
            let rank = Some(rank as Rank);
            let joins = &self.open[self.open.partition_point(|join| join.first() < rank)..];
            let own = joins.iter().take_while(|join| join.first() == rank);
            memory::try_collect(own.map(Relation::try_clone))
        };
        let bounds = Bounds::new(self.bounds.lower(), self.bounds.ceiling);
        let pass = Pass::new(self.parents.len(), &bounds, budget, Excess::Cut)?;
        let (cheapest, cost) = match pass.run(&source, &self.parents, crew, meter) {
            Ok(joins) => (
                self.read_off(&joins.settled, Some(bounds.lower()), meter)?,
                bounds.lower(),
            ),
            Err(Halt::Conflict) => (None, bounds.ceiling),
            Err(halt) => return Err(halt),
        };
        let lower = cost.min(pass.complete_below());
        Ok(Beam { cheapest, lower })
    }
}

/// A rise of the lower bound, and the work that it took.
#[derive(Clone, Copy)]
pub(super) struct Yield {
    gain: Lane,
    work: u64,
}

impl Yield {
    /// All that has been gained and spent.
    pub fn reached(bounds: &Bounds, meter: &Meter) -> Self {
        Self {
            gain: bounds.lower(),
            work: meter.spent(),
        }
    }

    /// Becomes what has been reached now, and returns the difference.
    pub fn renew(&mut self, bounds: &Bounds, meter: &Meter) -> Self {
        let before = std::mem::replace(self, Self::reached(bounds, meter));
        Self {
            gain: self.gain - before.gain,
            work: self.work - before.work,
        }
    }

    fn add(&mut self, other: Self) {
        self.gain += other.gain;
        self.work += other.work;
    }
}

/// Liu's algorithm, with path compression.
fn elimination_tree(
    variables: usize,
    relations: &[Relation],
    meter: &mut Meter,
) -> Flow<Vec<Option<Rank>>> {
    let mut earlier = memory::collect((0..variables).map(|_| Vec::new()))?;
    for relation in relations {
        meter.charge(20 * relation.scope.fields().len() as u64)?;
        for pair in relation.scope.fields().windows(2) {
            earlier[pair[1].rank as usize].try_push(pair[0].rank)?;
        }
    }
    let (mut parents, mut ancestors) = (
        memory::filled(None, variables)?,
        memory::filled(None, variables)?,
    );
    for (list, rank) in earlier.into_iter().zip(0..) {
        for mut below in list {
            meter.charge(20)?;
            loop {
                match ancestors[below as usize].replace(rank) {
                    None => parents[below as usize] = Some(rank),
                    Some(next) if next != rank => {
                        below = next;
                        continue;
                    }
                    Some(_) => {}
                }
                break;
            }
        }
    }
    Ok(parents)
}

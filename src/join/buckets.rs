//! One pass of mini-bucket elimination over sparse rows (Dechter and Rish).

use std::cmp::Reverse;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::algebra::{Algebra, Excess, Limit};
use super::crew::Crew;
use super::graph::Edge;
use super::relation::{self, Bounds, Lane, Relation};
use super::scope::Rank;
use crate::error::Result;
use crate::memory::{self, Grow};
use crate::meter::{Flow, Meter};
use crate::threads::lock;

/// The joins of its bucket that a relation tries to enter, before it starts one of its own.
const TRIES: usize = 4;

/// It chooses them among so many of the latest, which keeps a crowded bucket linear.
const CANDIDATES: usize = 64;

/// Hands over the relations of one bucket.
pub(super) type Source<'a> = &'a (dyn Fn(usize) -> Result<Vec<Relation>> + Sync);

pub(super) struct Pass<'a> {
    bounds: &'a Bounds,
    budget: usize,
    excess: Excess,
    complete_below: AtomicU64,
    buckets: Vec<Mutex<Bucket>>,
}

/// What a pass leaves. Each row holds only what it costs beyond the cheapest that agrees with it on the later variables.
#[derive(Default)]
pub(super) struct Joins {
    /// By bucket: the joins whose variable is eliminated exactly, so that no other later join has it.
    pub settled: Vec<Relation>,
    /// By bucket: all the others, and the edges between them.
    pub open: Vec<Relation>,
    pub edges: Vec<Edge>,
}

#[derive(Default)]
struct Bucket {
    /// The projections that earlier buckets have sent.
    received: Vec<Item>,
    joins: Vec<Relation>,
    /// Its edges, each from an earlier join to a place in `joins`.
    edges: Vec<(Place, usize)>,
}

/// Where a join is: its bucket, and its number there.
#[derive(Clone, Copy)]
struct Place {
    rank: usize,
    number: usize,
}

struct Item {
    relation: Relation,
    /// The join whose projection it is, unless that is settled.
    source: Option<Place>,
}

impl Bucket {
    fn is_settled(&self) -> bool {
        self.edges.is_empty()
    }
}

impl<'a> Pass<'a> {
    /// No join will outgrow both `budget` and its parts.
    pub fn new(
        variables: usize,
        bounds: &'a Bounds,
        budget: usize,
        excess: Excess,
    ) -> Result<Self> {
        Ok(Self {
            bounds,
            budget,
            excess,
            complete_below: bounds.ceiling.into(),
            buckets: memory::collect((0..variables).map(|_| Mutex::default()))?,
        })
    }

    /// No assignment that costs less than this has lost a row to a cut.
    pub fn complete_below(&self) -> Lane {
        self.complete_below.load(Relaxed)
    }

    /// Joins the relations of each bucket, and passes each join's projection on. `parents` is the elimination tree.
    pub fn run(
        &self,
        source: Source,
        parents: &[Option<Rank>],
        crew: &mut Crew,
        meter: &mut Meter,
    ) -> Flow<Joins> {
        let followers = |rank: usize, name: &mut dyn FnMut(usize)| {
            parents[rank]
                .into_iter()
                .for_each(|parent| name(parent as usize));
        };
        crew.run(parents.len(), &followers, meter, &|rank, algebra, meter| {
            for relation in source(rank)? {
                meter.charge(100 + relation.rows() as u64)?;
                self.file(relation, None)?;
            }
            self.eliminate(rank, algebra, meter)
        })?;
        let (mut joins, mut firsts) = (Joins::default(), memory::with_capacity(parents.len())?);
        for (rank, bucket) in self.buckets.iter().enumerate() {
            meter.charge(50)?;
            let bucket = std::mem::take(&mut *lock(bucket));
            firsts.push(joins.open.len());
            for &(from, to) in &bucket.edges {
                joins.edges.try_push(Edge {
                    ends: [firsts[from.rank] + from.number, firsts[rank] + to],
                    is_tree: from.rank < rank,
                })?;
            }
            let list = if bucket.is_settled() {
                &mut joins.settled
            } else {
                &mut joins.open
            };
            bucket
                .joins
                .into_iter()
                .try_for_each(|join| list.try_push(join))?;
        }
        Ok(joins)
    }

    fn file(&self, mut relation: Relation, source: Option<Place>) -> Flow {
        relation.normalise(self.bounds)?;
        if let Some(rank) = relation.first() {
            let received = &mut lock(&self.buckets[rank as usize]).received;
            received.try_push(Item { relation, source })?;
        }
        Ok(())
    }

    fn eliminate(&self, rank: usize, algebra: &mut Algebra, meter: &mut Meter) -> Flow {
        let mut bucket = std::mem::take(&mut *lock(&self.buckets[rank]));
        let mut items = std::mem::take(&mut bucket.received);
        arrange(&mut items, self.excess);
        for Item { relation, source } in items {
            let home = self.enter(relation, &mut bucket.joins, algebra, meter)?;
            if let Some(source) = source {
                bucket.edges.try_push((source, home))?;
            }
        }
        for to in 1..bucket.joins.len() {
            let number = closest(&bucket.joins[to], &bucket.joins[..to], meter)?[0];
            bucket.edges.try_push((Place { rank, number }, to))?;
        }
        let is_open = !bucket.is_settled();
        for (number, join) in bucket.joins.iter_mut().enumerate() {
            let projection = algebra.project(join, join.scope.without_first()?, meter)?;
            relation::take_amounts(&mut join.costs, &algebra.groups, &projection.costs);
            self.file(projection, is_open.then_some(Place { rank, number }))?;
        }
        *lock(&self.buckets[rank]) = bucket;
        Ok(())
    }

    /// Joins a relation to one of `joins`, or adds it to them. Returns which it is then part of.
    fn enter(
        &self,
        relation: Relation,
        joins: &mut Vec<Relation>,
        algebra: &mut Algebra,
        meter: &mut Meter,
    ) -> Flow<usize> {
        for home in closest(&relation, joins, meter)?.into_iter().take(TRIES) {
            // Other threads may raise the bound meanwhile, which only makes this one cautious.
            let lower = self.bounds.lower();
            let limit = Limit {
                rows: match self.excess {
                    Excess::Refuse => self.budget.max(joins[home].rows()).max(relation.rows()),
                    Excess::Cut => self.budget,
                },
                excess: self.excess,
                gap: self.bounds.ceiling - lower,
            };
            if let Some(joined) = algebra.join(&joins[home], &relation, limit, meter)? {
                self.complete_below
                    .fetch_min(lower + joined.complete_below, Relaxed);
                joins[home] = joined.relation;
                return Ok(home);
            }
        }
        joins.try_push(relation)?;
        Ok(joins.len() - 1)
    }
}

/// The numbers of some joins, those that share most with a relation first.
fn closest(relation: &Relation, joins: &[Relation], meter: &mut Meter) -> Flow<Vec<usize>> {
    let keyed = joins.iter().enumerate().rev().take(CANDIDATES);
    meter.charge((keyed.len() * (10 + 2 * relation.scope.fields().len())) as u64)?;
    let mut keyed = memory::collect(
        keyed.map(|(number, join)| (Reverse(relation.scope.shared_bits(&join.scope)), number)),
    )?;
    keyed.sort_unstable();
    Ok(memory::collect(
        keyed.into_iter().map(|(_, number)| number),
    )?)
}

/// The widest goes first. Where rows will be cut, the others follow by how little they add to it, so that all that filters comes before any cut.
fn arrange(items: &mut [Item], excess: Excess) {
    let Some(widest) = (0..items.len()).max_by_key(|&it| items[it].relation.scope.bits()) else {
        return;
    };
    items.swap(0, widest);
    let (first, others) = items.split_at_mut(1);
    others.sort_unstable_by_key(
        |Item {
             relation: Relation { scope, .. },
             ..
         }| match excess {
            Excess::Refuse => usize::MAX - scope.bits(),
            Excess::Cut => scope.bits() - scope.shared_bits(&first[0].relation.scope),
        },
    );
}

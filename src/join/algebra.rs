//! The two operations of bucket elimination on sparse rows: the join, and the projection.

use super::buffer::{Account, Buffer};
use super::index::{Index, SHORT_GROUP};
use super::numbering::Numbering;
use super::relation::{self, BLOCK, DEAD, Lane, Relation, blocks};
use super::scope::Scope;
use crate::error::Result;
use crate::meter::{Flow, Meter};

/// Groups that have more rows than this on average are sorted by cost, and read only as far as the gap.
const LONG_GROUP: usize = 8;

/// What a join does when it has more rows than its budget.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Excess {
    Refuse,
    /// It keeps the cheapest.
    Cut,
}

#[derive(Clone, Copy)]
pub(super) struct Limit {
    pub rows: usize,
    pub excess: Excess,
    pub gap: Lane,
}

pub(super) struct Joined {
    pub relation: Relation,
    /// Every row that costs less than this is there. It is the gap, unless rows were cut.
    pub complete_below: Lane,
}

/// A row of a join, by those that it is made of.
#[derive(Clone, Copy, Default)]
struct Pair {
    cost: Lane,
    large: u32,
    small: u32,
}

/// One thread's scratch space.
pub(super) struct Algebra {
    pub account: Account,
    pub numbering: Numbering,
    pub keys: Buffer<u64>,
    pub groups: Buffer<u32>,
    index: Index,
    pairs: Buffer<Pair>,
}

impl Algebra {
    pub fn new(account: &Account) -> Self {
        Self {
            account: account.clone(),
            numbering: Numbering::new(account),
            keys: account.empty(),
            groups: account.empty(),
            index: Index::new(account),
            pairs: account.empty(),
        }
    }

    /// The pairs of rows that agree and together cost less than the gap, unless the limit refuses so many.
    pub fn join(
        &mut self,
        left: &Relation,
        right: &Relation,
        limit: Limit,
        meter: &mut Meter,
    ) -> Flow<Option<Joined>> {
        meter.charge(call_work(left) + call_work(right))?;
        let (large, small) = match left.rows() >= right.rows() {
            true => (left, right),
            false => (right, left),
        };
        let shared = large.scope.intersection(&small.scope)?;
        let groups = self.groups.scratch(small.rows())?;
        self.numbering.number(small, &shared, groups, meter)?;
        // One more group, which is empty, stands for none.
        self.index
            .fill(&small.costs, groups, self.numbering.count() + 1, meter)?;
        let (longest, is_sorted) = (
            self.index.longest,
            small.rows() > LONG_GROUP * self.numbering.count(),
        );
        if is_sorted {
            self.index.sort(meter)?;
        }
        let moves = large.scope.moves_to(&shared)?;
        let (mut count, mut below, mut complete_below) = (0, limit.gap, limit.gap);
        for rows in blocks(large.rows()) {
            let groups = self.groups.scratch(rows.len())?;
            let keys = &mut self.keys;
            meter.charge((self.numbering).find(large, &moves, rows.clone(), keys, groups)?)?;
            // Long groups can make many pairs of few rows, so those go in smaller steps.
            let step = (16 * BLOCK / longest.max(1)).max(1);
            for (groups, first) in groups.chunks(step).zip(rows.step_by(step)) {
                let costs = &large.costs[first..][..groups.len()];
                let room = self.pairs.scratch(count + groups.len() * longest + 1)?;
                let (starts, entries) = (&*self.index.starts, &*self.index.entries);
                let mut visits = 0;
                for ((&group, &own), large) in groups.iter().zip(costs).zip(first as u32..) {
                    let start = starts[group as usize] as usize;
                    let length = starts[group as usize + 1] as usize - start;
                    // Short groups are all read to the same length, which leaves no branch to mispredict.
                    let read = if longest <= SHORT_GROUP {
                        longest
                    } else {
                        length
                    };
                    for (place, entry) in entries[start..][..read].iter().enumerate() {
                        let (cost, small) = (own + entry.cost, entry.row);
                        if is_sorted && cost >= below {
                            break;
                        }
                        room[count] = Pair { cost, large, small };
                        count += usize::from((place < length) & (cost < below));
                        visits += 1;
                    }
                }
                meter.charge(visits + 2 * groups.len() as u64)?;
                let done = first + groups.len();
                match limit.excess {
                    // A join that is on course for twice its budget is given up early.
                    Excess::Refuse if count > limit.rows => return Ok(None),
                    Excess::Refuse
                        if 8 * done > large.rows()
                            && count * large.rows() > 2 * limit.rows * done =>
                    {
                        return Ok(None);
                    }
                    Excess::Cut if count > limit.rows => {
                        meter.charge(2 * count as u64)?;
                        let wanted = limit.rows * (large.rows() + 2 * done) / (4 * large.rows());
                        (count, below) = keep_cheapest(&mut room[..count], wanted.max(1));
                        complete_below = below;
                    }
                    _ => {}
                }
            }
        }
        let relation = self.assemble(large, small, count, meter)?;
        Ok(Some(Joined {
            relation,
            complete_below,
        }))
    }

    fn assemble(
        &self,
        large: &Relation,
        small: &Relation,
        count: usize,
        meter: &mut Meter,
    ) -> Flow<Relation> {
        let (pairs, scope) = (&self.pairs[..count], large.scope.union(&small.scope)?);
        let mut words = self.account.filled(0, count * scope.words())?;
        let is_wider = scope.fields().len() > large.scope.fields().len();
        let from_large = large.scope.moves_to(&scope)?;
        let from_small = if is_wider {
            small.scope.moves_to(&scope)?
        } else {
            Vec::new()
        };
        for rows in blocks(count) {
            meter.charge((rows.len() * (2 + from_large.len() + from_small.len())) as u64)?;
            let pairs = pairs[rows.clone()].iter();
            for step in &from_large {
                let plane = large.plane(step.from_word);
                let from = pairs.clone().map(|pair| plane[pair.large as usize]);
                step.apply(from, &mut words[step.to_word * count..][rows.clone()]);
            }
            for step in &from_small {
                let plane = small.plane(step.from_word);
                let from = pairs.clone().map(|pair| plane[pair.small as usize]);
                step.apply(from, &mut words[step.to_word * count..][rows.clone()]);
            }
        }
        let costs = self.account.collect(pairs.iter().map(|pair| pair.cost))?;
        Ok(Relation::new(scope, words, costs)?)
    }

    /// The least cost of each tuple on some of a relation's variables. Each row's group is left in `groups`.
    pub fn project(
        &mut self,
        relation: &Relation,
        scope: Scope,
        meter: &mut Meter,
    ) -> Flow<Relation> {
        meter.charge(call_work(relation) + 2 * relation.rows() as u64)?;
        let groups = self.groups.scratch(relation.rows())?;
        self.numbering.number(relation, &scope, groups, meter)?;
        let mut costs = self.account.filled(DEAD, self.numbering.count())?;
        relation::take_least(&relation.costs, groups, &mut costs);
        let words = self.group_tuples(scope.words())?;
        Ok(Relation::new(scope, words, costs)?)
    }

    fn group_tuples(&self, words: usize) -> Result<Buffer<u64>> {
        let mut tuples = self.account.empty();
        (0..words).try_for_each(|word| tuples.extend(self.numbering.plane(word)))?;
        Ok(tuples)
    }
}

/// Moves about `wanted` of the cheapest pairs to the front. Returns how many, and the least cost of the others.
fn keep_cheapest(pairs: &mut [Pair], wanted: usize) -> (usize, Lane) {
    const SAMPLES: usize = 128;
    let mut sample: [Lane; SAMPLES] =
        std::array::from_fn(|it| pairs[it * pairs.len() / SAMPLES].cost);
    let place = wanted * SAMPLES / pairs.len();
    let threshold = *sample.select_nth_unstable(place).1;
    let cheaper = pairs.iter().filter(|pair| pair.cost < threshold).count();
    let (mut ties, mut count) = (wanted.saturating_sub(cheaper), 0);
    for place in 0..pairs.len() {
        let pair = pairs[place];
        let is_kept_tie = (pair.cost == threshold) & (ties > 0);
        pairs[count] = pair;
        ties -= usize::from(is_kept_tie);
        count += usize::from((pair.cost < threshold) | is_kept_tie);
    }
    (count, threshold)
}

/// The work of setting up an operation on a relation, whatever its rows.
fn call_work(relation: &Relation) -> u64 {
    300 + 10 * relation.scope.fields().len() as u64
}

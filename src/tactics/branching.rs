//! Which decision to try next.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::tournament::{ABSENT, Tournament};
use crate::auto;
use crate::error::Result;
use crate::memory;
use crate::network::Network;
use crate::table::Value;
use crate::trail::Checkpoint;

/// In a problem with fewer variables and constraints than this, most change at every node, so changes are not followed.
const SMALL_PROBLEM: usize = 150;

/// A table's open variables count exactly up to this, and then by powers of two. Otherwise each
/// decision in a very wide table would change the score of every variable in it.
const WIDE_TABLE: usize = 256;

/// How the next variable is chosen.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Heuristic {
    /// dom/wdeg with last conflict, and the first of the cheapest values.
    Classic,
    /// The variable whose tables are nearest to being decided. Where every variable is close to
    /// every other, conflicts say little about where the difficulty lies, and weights only scatter the search.
    Dense,
    /// Like `Dense`, with each table weighed by its conflicts.
    Sparse,
    /// Like `Classic`, but a value counts for less the more of the gap its unary cost takes. After
    /// diffusion those costs tell which variables are all but decided.
    Discounted,
}

impl Heuristic {
    /// What a network's method branches by at first.
    pub fn for_network(network: &Network) -> Self {
        match network.method().is_automatic() {
            true if auto::is_dense(network.problem()) => Self::Dense,
            true => Self::Sparse,
            false => Self::Classic,
        }
    }
}

/// Some of the numbers below a limit.
struct Changed {
    /// The first `count` of these. One more has room, so that an insertion needs no branch.
    numbers: Vec<u32>,
    count: usize,
    is_in: Vec<bool>,
}

impl Changed {
    fn new(limit: usize) -> Result<Self> {
        Ok(Self {
            numbers: memory::filled(0, limit + 1)?,
            count: 0,
            is_in: memory::filled(false, limit)?,
        })
    }

    #[inline]
    fn insert(&mut self, number: usize) {
        self.insert_if(number, true);
    }

    #[inline]
    fn insert_if(&mut self, number: usize, is_wanted: bool) {
        let is_in = &mut self.is_in[number];
        self.numbers[self.count] = number as u32;
        self.count += usize::from(is_wanted & !*is_in);
        *is_in |= is_wanted;
    }

    #[inline]
    fn pop(&mut self) -> Option<usize> {
        self.count = self.count.checked_sub(1)?;
        let number = self.numbers[self.count] as usize;
        self.is_in[number] = false;
        Some(number)
    }
}

/// What conflicts have taught. The branchings of a network's clones share it, on whatever threads.
pub struct Lessons {
    /// Per constraint: one more than the conflicts that it has found.
    weights: Vec<AtomicU32>,
    /// The variable whose assignment failed last, or `NO_VARIABLE`.
    last_conflict: AtomicU32,
}

const NO_VARIABLE: u32 = u32::MAX;

impl Lessons {
    pub fn new(network: &Network) -> Result<Arc<Self>> {
        let constraints = network.problem().constraints().iter();
        memory::shared(Self {
            weights: memory::collect(constraints.map(|_| 1.into()))?,
            last_conflict: NO_VARIABLE.into(),
        })
    }

    /// An update that another thread overwrites is no great loss.
    fn weigh(&self, constraint: usize) {
        let weight = &self.weights[constraint];
        weight.store(weight.load(Relaxed).saturating_add(1), Relaxed);
    }
}

pub struct Branching {
    pub heuristic: Heuristic,
    lessons: Arc<Lessons>,
    /// Per constraint: its pull on its variables. A variable's score is the pull on it per value.
    pulls: Vec<f64>,
    scores: Tournament,
    /// What has changed since those were true, unless everything may have.
    variables: Changed,
    constraints: Changed,
    has_all_changed: bool,
    follows_changes: bool,
    /// Per value of one variable: its rows in one table, and the product of such counts.
    rows: Vec<u32>,
    promise: Vec<f64>,
}

impl Branching {
    pub fn new(network: &Network, heuristic: Heuristic, lessons: Arc<Lessons>) -> Result<Self> {
        let problem = network.problem();
        let (variables, constraints) = (problem.domain_sizes().len(), problem.constraints().len());
        let sizes = problem.domain_sizes().iter();
        let largest = sizes.max().filter(|_| heuristic != Heuristic::Classic);
        let values = largest.map_or(0, |&size| size as usize);
        Ok(Self {
            heuristic,
            lessons,
            pulls: memory::filled(0.0, constraints)?,
            scores: Tournament::new(variables)?,
            variables: Changed::new(variables)?,
            constraints: Changed::new(constraints)?,
            has_all_changed: true,
            follows_changes: variables + constraints >= SMALL_PROBLEM,
            rows: memory::filled(0, values)?,
            promise: memory::filled(0.0, values)?,
        })
    }

    /// Takes over what another has learnt of the same problem.
    pub fn learn_from(&mut self, other: &Self) {
        for (own, other) in self.lessons.weights.iter().zip(&other.lessons.weights) {
            own.store(other.load(Relaxed), Relaxed);
        }
    }

    /// Learns from the conflict that the network is in, which followed an assignment to `assigned`, if given.
    pub fn note_conflict(&mut self, network: &Network, assigned: Option<usize>) {
        if let Some(constraint) = network.failed_constraint()
            && self.heuristic != Heuristic::Dense
        {
            self.lessons.weigh(constraint);
            self.constraints.insert(constraint);
        }
        if let (Some(variable), Heuristic::Classic | Heuristic::Discounted) =
            (assigned, self.heuristic)
        {
            self.lessons.last_conflict.store(variable as u32, Relaxed);
        }
    }

    /// Learns that an assignment to a variable has failed on a constraint that the network does not have.
    pub fn note_refusal(&mut self, network: &Network, variable: usize) {
        for &constraint in network.constraints_on(variable) {
            self.lessons.weigh(constraint as usize);
            self.constraints.insert(constraint as usize);
        }
        self.lessons.last_conflict.store(variable as u32, Relaxed);
    }

    /// Notes what has changed in the network since a checkpoint. This must come before each choice and each restore.
    #[inline]
    pub fn note_changes(&mut self, network: &Network, since: Checkpoint) -> Result<()> {
        if self.follows_changes {
            let (variables, constraints) = network.changed_since(since)?;
            variables.for_each(|variable| self.variables.insert(variable));
            // Under `Classic` a pull changes only when the last variable but one is fixed.
            let is_classic = self.heuristic == Heuristic::Classic;
            for &(constraint, open) in network.open_counts_since(since)? {
                (self.constraints).insert_if(constraint as usize, (open == 2) | !is_classic);
            }
            if !is_classic {
                constraints.for_each(|constraint| self.constraints.insert(constraint));
            }
        }
        Ok(())
    }

    pub fn note_all_changed(&mut self) {
        self.has_all_changed = true;
    }

    /// The next decision, or `None` if every variable is fixed.
    pub fn choose(&mut self, network: &Network) -> Option<(usize, Value)> {
        let last = self.lessons.last_conflict.load(Relaxed) as usize;
        let variable = match network.domain_sizes().get(last) {
            Some(2..) => last,
            _ => {
                self.lessons.last_conflict.store(NO_VARIABLE, Relaxed);
                self.most_constrained(network)?
            }
        };
        Some((variable, self.best_value(network, variable)?))
    }

    /// The variable with the most pull per value, the first among equals.
    fn most_constrained(&mut self, network: &Network) -> Option<usize> {
        if std::mem::take(&mut self.has_all_changed) || !self.follows_changes {
            for constraint in 0..self.pulls.len() {
                self.pulls[constraint] = self.pull(network, constraint);
            }
            let variables = 0..network.domain_sizes().len();
            let scores = variables.map(|it| score(network, &self.pulls, self.heuristic, it));
            self.scores.set_all(scores);
            return self.scores.winner();
        }
        while let Some(constraint) = self.constraints.pop() {
            let pull = self.pull(network, constraint);
            if std::mem::replace(&mut self.pulls[constraint], pull) != pull
                || self.heuristic == Heuristic::Discounted
            {
                for &variable in network.problem().constraints()[constraint].scope() {
                    let is_open = network.domain_sizes()[variable as usize] > 1;
                    self.variables.insert_if(variable as usize, is_open);
                }
            }
        }
        while let Some(variable) = self.variables.pop() {
            let score = score(network, &self.pulls, self.heuristic, variable);
            self.scores.set(variable, score);
        }
        self.scores.winner()
    }

    #[inline]
    fn pull(&self, network: &Network, constraint: usize) -> f64 {
        let weight = f64::from(self.lessons.weights[constraint].load(Relaxed));
        let open = network.open_variables(constraint);
        let open = match (open, self.heuristic) {
            (0 | 1, _) => return 0.0,
            (_, Heuristic::Classic | Heuristic::Discounted) => return weight,
            (..WIDE_TABLE, _) => open,
            _ => open.next_power_of_two(),
        };
        let rows = network.live_rows(constraint) as f32;
        let discount = f64::from(network.is_drowsy(constraint)) * auto::DROWSY_DISCOUNT;
        1.0 / f64::from(open as f32 * (rows + 1.0).sqrt().sqrt()) * (weight - discount)
    }

    /// The cheapest value. Among equals, the one whose rows of cost 0 combine in the most ways.
    fn best_value(&mut self, network: &Network, variable: usize) -> Option<Value> {
        let values = || network.priced_values(variable);
        let (first, least) = values().min_by_key(|&(_, cost)| cost)?;
        let cheapest = || values().filter(|it| it.1 == least).map(|it| it.0 as usize);
        if self.heuristic == Heuristic::Classic || cheapest().nth(1).is_none() {
            return Some(first);
        }
        let size = network.problem().domain_sizes()[variable] as usize;
        self.promise[..size].fill(1.0);
        for &constraint in network.constraints_on(variable) {
            let constraint = constraint as usize;
            if network.open_variables(constraint) > 1
                && network.count_free_rows(constraint, variable, &mut self.rows[..size])
            {
                cheapest()
                    .for_each(|value| self.promise[value] *= f64::from(self.rows[value].max(1)));
            }
        }
        let best =
            cheapest().min_by(|&left, &right| self.promise[right].total_cmp(&self.promise[left]));
        best.map(|value| value as Value)
    }
}

#[inline]
fn score(network: &Network, pulls: &[f64], heuristic: Heuristic, variable: usize) -> f64 {
    let size = match (network.domain_sizes()[variable], heuristic) {
        (..=1, _) => return ABSENT,
        (_, Heuristic::Discounted) => {
            let gap = network.scaled_gap() as f64;
            let discounted =
                |(_, cost)| (1.0 - cost as i64 as f64 / gap).powi(auto::DISCOUNT_POWER);
            network.priced_values(variable).map(discounted).sum::<f64>()
        }
        (size, _) => f64::from(size),
    };
    let constraints = network.constraints_on(variable).iter();
    constraints.map(|&it| pulls[it as usize]).sum::<f64>() / size
}

//! Which variables share a table, and orders in which to eliminate them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::auto::{MAX_PLANS, TUPLES_PER_PLANNED_VARIABLE};
use crate::error::Result;
use crate::memory::{self, Grow};
use crate::network::Network;
use crate::problem::Variable;
use crate::table::tuple_count;

/// Elimination records each best value in a byte.
const MAX_VALUES: u32 = 256;

/// Elimination expands wildcards, so it takes only such tables as have no more tuples than this.
const MAX_EXPANDED: usize = 1 << 14;

/// An elimination order.
pub struct Plan {
    pub order: Vec<Variable>,
    /// The tuples that it visits.
    pub work: u64,
    /// Whether it leaves only variables that cannot be eliminated at any price.
    pub is_complete: bool,
}

/// The variables that are not fixed, joined where they share a table.
pub struct Graph {
    sizes: Vec<u32>,
    /// Per variable: its neighbours, sorted.
    neighbours: Vec<Vec<Variable>>,
    /// The variables of tables too large to write out.
    is_barred: Vec<bool>,
    /// A variable with more values is barred.
    max_values: u32,
    /// Whether a new edge counts by the domains at its ends. Where tables forbid most tuples, sizes say little.
    pub weighs_domains: bool,
}

impl Graph {
    /// Variables in a table of more than `max_tuples` tuples get no neighbours, and are never eliminated.
    pub fn new(network: &Network, max_tuples: u64) -> Result<Self> {
        Self::within(network, max_tuples, MAX_VALUES, MAX_EXPANDED)
    }

    /// The same with no regard to domains or wildcards, for a plan that writes no table out.
    pub fn unbarred(network: &Network, max_tuples: u64) -> Result<Self> {
        Self::within(network, max_tuples, u32::MAX, usize::MAX)
    }

    fn within(
        network: &Network,
        max_tuples: u64,
        max_values: u32,
        max_expanded: usize,
    ) -> Result<Self> {
        let sizes = memory::copied(network.domain_sizes())?;
        let mut is_barred = memory::collect(sizes.iter().map(|&size| size > max_values))?;
        let mut scopes = Vec::new();
        for constraint in network.problem().constraints() {
            let open = constraint
                .scope()
                .iter()
                .copied()
                .filter(|&variable| sizes[variable as usize] > 1);
            let table = constraint.table();
            let is_unwieldy = table.has_wildcards()
                && tuple_count(table.domain_sizes().iter().copied()) > max_expanded;
            if is_unwieldy || product(&sizes, open.clone()) > max_tuples {
                open.for_each(|variable| is_barred[variable as usize] = true);
            } else {
                scopes.try_push(open)?;
            }
        }
        let mut neighbours = memory::collect(sizes.iter().map(|_| Vec::new()))?;
        for scope in scopes {
            for variable in scope
                .clone()
                .filter(|&variable| !is_barred[variable as usize])
            {
                for other in scope.clone().filter(|&other| other != variable) {
                    neighbours[variable as usize].try_push(other)?;
                }
            }
        }
        for list in &mut neighbours {
            list.sort_unstable();
            list.dedup();
        }
        Ok(Self {
            sizes,
            neighbours,
            is_barred,
            max_values,
            weighs_domains: true,
        })
    }

    /// Like `plan`, with the complete order of least work among as many seeds as are worth
    /// trying before up to `work` tuples are visited. It is incomplete if the first one is.
    pub fn best_plan(
        &self,
        (max_tuples, max_result): (u64, u64),
        work: u64,
        must_stop: &mut dyn FnMut() -> bool,
    ) -> Result<Plan> {
        let mut best = self.plan(max_tuples, max_result, 0)?;
        let effort = TUPLES_PER_PLANNED_VARIABLE * best.order.len() as u64;
        for seed in 1..MAX_PLANS {
            if !best.is_complete || seed * effort >= best.work.min(work) / 2 || must_stop() {
                break;
            }
            let other = self.plan(max_tuples, max_result, seed)?;
            if other.is_complete && other.work < best.work {
                best = other;
            }
        }
        Ok(best)
    }

    /// Eliminates greedily, least fill first, while no step visits more than `max_tuples`
    /// tuples or leaves a table of more than `max_result`. Each `seed` breaks ties its own way.
    pub fn plan(&self, max_tuples: u64, max_result: u64, seed: u64) -> Result<Plan> {
        let mut run = Run {
            graph: self,
            neighbours: memory::try_collect(
                self.neighbours.iter().map(|list| memory::copied(list)),
            )?,
            scores: memory::filled(None, self.sizes.len())?,
            marks: memory::filled(0, self.sizes.len())?,
            mark: 0,
            heap: BinaryHeap::new(),
            limits: (max_tuples, max_result),
            noise: seed,
        };
        let candidates = (0..self.sizes.len()).filter(|&variable| self.sizes[variable] > 1);
        let mut left = candidates
            .clone()
            .filter(|&variable| self.sizes[variable] <= self.max_values)
            .count();
        candidates
            .into_iter()
            .try_for_each(|variable| run.rescore(variable))?;
        let (mut order, mut work) = (Vec::new(), 0u64);
        while let Some(Reverse((score, variable))) = run.heap.pop() {
            if run.scores[variable as usize] == Some(score) {
                work = work.saturating_add(
                    run.result_size(variable as usize)
                        .saturating_mul(self.sizes[variable as usize].into()),
                );
                order.try_push(variable)?;
                run.eliminate(variable as usize)?;
                left -= 1;
            }
        }
        Ok(Plan {
            order,
            work,
            is_complete: left == 0,
        })
    }
}

/// The graph part of the way through an elimination.
struct Run<'a> {
    graph: &'a Graph,
    neighbours: Vec<Vec<Variable>>,
    /// Per variable that could go next: its entry in `heap`. Other entries are stale.
    scores: Vec<Option<u64>>,
    heap: BinaryHeap<Reverse<(u64, Variable)>>,
    /// A set of variables: those whose mark is `mark`.
    marks: Vec<u64>,
    mark: u64,
    limits: (u64, u64),
    noise: u64,
}

impl Run<'_> {
    fn result_size(&self, variable: usize) -> u64 {
        // No domain has fewer than two values, so 64 of them saturate.
        product(
            &self.graph.sizes,
            self.neighbours[variable].iter().copied().take(64),
        )
    }

    fn rescore(&mut self, variable: usize) -> Result<()> {
        let (result, size) = (
            self.result_size(variable),
            u64::from(self.graph.sizes[variable]),
        );
        self.scores[variable] = None;
        if self.graph.is_barred[variable]
            || result > self.limits.1
            || result.saturating_mul(size) > self.limits.0
        {
            return Ok(());
        }
        // A step of a linear congruential generator, whose high bits are its best.
        self.noise = self
            .noise
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1);
        let fill = self.fill(variable);
        // Without sizes to go by, a variable that is tied to many others is the likeliest to decide them, and goes last.
        let score = match self.graph.weighs_domains {
            true => fill * (256 + (self.noise >> 58)) + (self.noise >> 40 & 0xff),
            false => fill << 32 | self.graph.neighbours[variable].len() as u64,
        };
        self.scores[variable] = Some(score);
        self.heap.try_reserve(1)?;
        self.heap.push(Reverse((score, variable as Variable)));
        Ok(())
    }

    /// The pairs of a variable's neighbours that are not yet joined, weighed by their domains.
    fn fill(&mut self, variable: usize) -> u64 {
        let (list, sizes) = (&self.neighbours[variable], &self.graph.sizes);
        let cap = if self.graph.weighs_domains {
            MAX_VALUES
        } else {
            1
        };
        let mut fill = 0;
        for (place, &left) in list.iter().enumerate() {
            for &right in &list[..place] {
                let is_joined =
                    |from: Variable, to| self.neighbours[from as usize].binary_search(&to).is_ok();
                let (from, to) = if self.graph.is_barred[left as usize] {
                    (right, left)
                } else {
                    (left, right)
                };
                if !is_joined(from, to) {
                    fill +=
                        u64::from(sizes[left as usize].min(cap) * sizes[right as usize].min(cap));
                }
            }
        }
        fill
    }

    fn eliminate(&mut self, variable: usize) -> Result<()> {
        let clique = std::mem::take(&mut self.neighbours[variable]);
        self.scores[variable] = None;
        self.mark += 1;
        let mut changed = Vec::new();
        let mut has_fill = false;
        for &member in clique
            .iter()
            .filter(|&&member| !self.graph.is_barred[member as usize])
        {
            let list = &mut self.neighbours[member as usize];
            if let Ok(place) = list.binary_search(&(variable as Variable)) {
                list.remove(place);
            }
            for &other in clique.iter().filter(|&&other| other != member) {
                if let Err(place) = list.binary_search(&other) {
                    list.try_reserve(1)?;
                    list.insert(place, other);
                    has_fill = true;
                }
            }
            self.marks[member as usize] = self.mark;
            changed.try_push(member)?;
        }
        // A new edge also lowers the fill of whoever is next to both its ends.
        for &member in clique.iter().filter(|_| has_fill) {
            for &other in self.neighbours[member as usize].iter().take(64) {
                let is_in_clique = |next: &&Variable| clique.binary_search(next).is_ok();
                if std::mem::replace(&mut self.marks[other as usize], self.mark) != self.mark
                    && self.scores[other as usize].is_some()
                    && self.neighbours[other as usize]
                        .iter()
                        .filter(is_in_clique)
                        .nth(1)
                        .is_some()
                {
                    changed.try_push(other)?;
                }
            }
        }
        changed
            .into_iter()
            .try_for_each(|other| self.rescore(other as usize))
    }
}

fn product(sizes: &[u32], variables: impl Iterator<Item = Variable>) -> u64 {
    variables.fold(1, |product: u64, variable| {
        product.saturating_mul(sizes[variable as usize].into())
    })
}

//! Which decision to try next.

use crate::error::Result;
use crate::memory;
use crate::network::{Method, Network, is_dense};
use crate::table::Value;

/// How the next variable is chosen.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Heuristic {
    /// dom/wdeg with last conflict, and the first of the cheapest values.
    Classic,
    /// The variable whose tables are nearest to being decided. Where every variable is close to
    /// every other, conflicts say little about where the difficulty lies, and weights only scatter the search.
    Dense,
    /// Like `Dense`, with each table weighed by its conflicts.
    Sparse,
}

impl Heuristic {
    fn of(network: &Network) -> Self {
        match network.method() {
            Method::Auto if is_dense(network.problem()) => Self::Dense,
            Method::Auto => Self::Sparse,
            _ => Self::Classic,
        }
    }
}

pub(super) struct Branching {
    pub heuristic: Heuristic,
    /// Per constraint: one more than the conflicts that it has found.
    weights: Vec<f64>,
    /// Per constraint: its pull on its variables, for one choice.
    pulls: Vec<f64>,
    last_conflict: Option<usize>,
    /// Per value of one variable: its rows in one table, and the product of such counts.
    rows: Vec<u32>,
    promise: Vec<f64>,
}

impl Branching {
    pub fn new(network: &Network) -> Result<Self> {
        let (heuristic, problem) = (Heuristic::of(network), network.problem());
        let largest = problem
            .domain_sizes()
            .iter()
            .max()
            .filter(|_| heuristic != Heuristic::Classic);
        let values = largest.map_or(0, |&size| size as usize);
        Ok(Self {
            heuristic,
            weights: memory::filled(1.0, problem.constraints().len())?,
            pulls: memory::filled(0.0, problem.constraints().len())?,
            last_conflict: None,
            rows: memory::filled(0, values)?,
            promise: memory::filled(0.0, values)?,
        })
    }

    /// Takes over what another has learnt of the same problem.
    pub fn learn_from(&mut self, other: &Self) {
        self.weights.copy_from_slice(&other.weights);
    }

    /// Learns from the conflict that the network is in, which followed an assignment to `assigned`, if given.
    pub fn note_conflict(&mut self, network: &Network, assigned: Option<usize>) {
        if let Some(constraint) = network
            .failed_constraint()
            .filter(|_| self.heuristic != Heuristic::Dense)
        {
            self.weights[constraint] += 1.0;
        }
        if self.heuristic == Heuristic::Classic {
            self.last_conflict = assigned.or(self.last_conflict);
        }
    }

    /// The next decision, or `None` if every variable is fixed.
    pub fn choose(&mut self, network: &Network) -> Option<(usize, Value)> {
        self.last_conflict = self
            .last_conflict
            .filter(|&variable| network.domain_sizes()[variable] > 1);
        let variable = self
            .last_conflict
            .or_else(|| self.most_constrained(network))?;
        Some((variable, self.best_value(network, variable)?))
    }

    /// The variable with the most pull per value, the first among equals.
    fn most_constrained(&mut self, network: &Network) -> Option<usize> {
        for (constraint, (pull, &weight)) in self.pulls.iter_mut().zip(&self.weights).enumerate() {
            *pull = match network.open_variables(constraint) {
                0 | 1 => 0.0,
                _ if self.heuristic == Heuristic::Classic => weight,
                open => {
                    weight
                        / f64::from(
                            open as f32
                                * (network.live_rows(constraint) as f32 + 1.0).sqrt().sqrt(),
                        )
                }
            };
        }
        let (mut best, mut best_pull, mut best_size) = (None, -1.0, 1.0);
        for (variable, &size) in network
            .domain_sizes()
            .iter()
            .enumerate()
            .filter(|&(_, &size)| size > 1)
        {
            let constraints = network.constraints_on(variable).iter();
            let pull: f64 = constraints
                .map(|&constraint| self.pulls[constraint as usize])
                .sum();
            if pull * best_size > best_pull * f64::from(size) {
                (best, best_pull, best_size) = (Some(variable), pull, size.into());
            }
        }
        best
    }

    /// The cheapest value. Among equals, the one whose rows of cost 0 combine in the most ways.
    fn best_value(&mut self, network: &Network, variable: usize) -> Option<Value> {
        let (first, least) = network
            .priced_values(variable)
            .min_by_key(|&(_, cost)| cost)?;
        let cheapest = || {
            network
                .priced_values(variable)
                .filter(|&(_, cost)| cost == least)
                .map(|(value, _)| value as usize)
        };
        if self.heuristic == Heuristic::Classic || cheapest().nth(1).is_none() {
            return Some(first);
        }
        let size = network.problem().domain_sizes()[variable] as usize;
        self.promise[..size].fill(1.0);
        for constraint in network
            .constraints_on(variable)
            .iter()
            .map(|&constraint| constraint as usize)
        {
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

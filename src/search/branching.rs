//! Which decision to try next: dom/wdeg with last conflict, and the cheapest value.

use crate::error::Result;
use crate::memory;
use crate::network::Network;
use crate::table::Value;

pub(super) struct Branching {
    /// Per constraint: one more than the conflicts that it has found.
    weights: Vec<f64>,
    /// Per variable: the weights of all its constraints, which its weighted degree cannot pass.
    ceilings: Vec<f64>,
    last_conflict: Option<usize>,
}

impl Branching {
    pub fn new(network: &Network) -> Result<Self> {
        let variables = 0..network.domain_sizes().len();
        Ok(Self {
            weights: memory::filled(1.0, network.problem().constraints().len())?,
            ceilings: memory::collect(
                variables.map(|variable| network.constraints_on(variable).len() as f64),
            )?,
            last_conflict: None,
        })
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self {
            weights: memory::copied(&self.weights)?,
            ceilings: memory::copied(&self.ceilings)?,
            last_conflict: None,
        })
    }

    /// Learns from the conflict that the network is in, which followed an assignment to `assigned`, if given.
    pub fn note_conflict(&mut self, network: &Network, assigned: Option<usize>) {
        if let Some(constraint) = network.failed_constraint() {
            self.weights[constraint] += 1.0;
            for &variable in network.problem().constraints()[constraint].scope() {
                self.ceilings[variable as usize] += 1.0;
            }
        }
        self.last_conflict = assigned.or(self.last_conflict);
    }

    /// The next decision, or `None` if every variable is fixed.
    pub fn choose(&mut self, network: &Network) -> Option<(usize, Value)> {
        self.last_conflict = self
            .last_conflict
            .filter(|&variable| network.domain_sizes()[variable] > 1);
        let variable = self
            .last_conflict
            .or_else(|| self.most_constrained(network))?;
        let (value, _) = network
            .priced_values(variable)
            .min_by_key(|&(_, cost)| cost)?;
        Some((variable, value))
    }

    /// The variable with the largest weighted degree per value, the first among equals.
    fn most_constrained(&self, network: &Network) -> Option<usize> {
        let (mut best, mut best_score) = (None, -1.0);
        for (variable, (&size, &ceiling)) in network
            .domain_sizes()
            .iter()
            .zip(&self.ceilings)
            .enumerate()
        {
            if size > 1 && ceiling > best_score * f64::from(size) {
                let constraints = network
                    .constraints_on(variable)
                    .iter()
                    .map(|&constraint| constraint as usize);
                let binding = constraints.filter(|&constraint| network.is_binding(constraint));
                let score = binding
                    .map(|constraint| self.weights[constraint])
                    .sum::<f64>()
                    / f64::from(size);
                if score > best_score {
                    (best, best_score) = (Some(variable), score);
                }
            }
        }
        best
    }
}

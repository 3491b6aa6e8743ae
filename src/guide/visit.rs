//! What the joins are told at one node, and what they give back.

use std::sync::Arc;

use crate::cost::Cost;
use crate::domain;
use crate::join::{Found, Resources};
use crate::meter::{Flow, Halt};
use crate::network::Network;
use crate::trail::Checkpoint;

/// An assignment to lead the host to.
#[derive(Clone)]
pub struct Hint {
    pub found: Arc<Found>,
    /// The network's newest checkpoint when it last had all these values.
    pub since: Option<Checkpoint>,
}

/// One propagation of a network that lies within the region.
pub struct Visit<'a> {
    pub network: &'a mut Network,
    /// The ceiling that was suggested last.
    pub ceiling: Option<Cost>,
    /// The highest bound that was proved without joins.
    pub searched: Cost,
    /// The work that the host has asked this propagation to spend.
    pub effort: Option<u64>,
    pub resources: Resources,
    /// The hint of the last visit, and that of this one.
    pub last_hint: Option<Hint>,
    pub hint: Option<Hint>,
}

impl Visit<'_> {
    /// Whether an assignment lies within the network's domains and bounds.
    pub fn can_reach(&self, found: &Arc<Found>) -> bool {
        let network = &*self.network;
        let is_left = |variable: usize| {
            let domain = &network.domain_words()[network.word_range(variable)];
            domain::contains(domain, found.values[variable])
        };
        // On the way to a hint, reading every domain at each node would take the square of their number.
        let last = (self.last_hint.as_ref()).filter(|it| Arc::ptr_eq(&it.found, found));
        let is_recent =
            |since: &Checkpoint| network.checkpoints().rev().take(2).any(|it| it == *since);
        let since = last.and_then(|it| it.since).filter(is_recent);
        (network.floors.given..network.upper_bound()).contains(&found.cost)
            && match since.map(|since| network.changed_since(since)) {
                Some(Ok((mut variables, _))) => variables.all(is_left),
                _ => (0..found.values.len()).all(is_left),
            }
    }

    /// Takes an assignment as the hint if the host can still get to it, and returns whether it can.
    pub fn offer(&mut self, found: &Option<Arc<Found>>) -> bool {
        let Some(found) = found.as_ref().filter(|found| self.can_reach(found)) else {
            return false;
        };
        if (self.hint.as_ref()).is_none_or(|hint| found.cost < hint.found.cost) {
            self.lead_to(found);
        }
        true
    }

    /// The network has all the values of this assignment.
    pub fn lead_to(&mut self, found: &Arc<Found>) {
        self.hint = Some(Hint {
            found: found.clone(),
            since: self.network.checkpoints().next_back(),
        });
    }

    pub fn raise(&mut self, floor: Cost) -> Flow {
        let floors = self.network.floors_mut();
        floors.proved = floors.proved.max(floor);
        match floor < self.network.upper_bound() {
            true => Ok(()),
            false => Err(Halt::Conflict),
        }
    }
}

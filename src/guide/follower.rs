//! A branching for a network whose checkpoints someone else takes.

use std::sync::Arc;

use crate::error::Result;
use crate::network::{Decision, Network};
use crate::tactics::{Branching, Heuristic, Lessons};
use crate::trail::Checkpoint;

pub struct Follower {
    pub branching: Branching,
    /// The branching knows of all changes before this checkpoint. With none, it knows of none.
    anchor: Option<Checkpoint>,
}

impl Follower {
    pub fn new(network: &Network, heuristic: Heuristic, lessons: &Arc<Lessons>) -> Result<Self> {
        Ok(Self {
            branching: Branching::new(network, heuristic, lessons.clone())?,
            anchor: None,
        })
    }

    /// It must be the one that it was made with, or `Classic`.
    pub fn branch_by(&mut self, heuristic: Heuristic) {
        if std::mem::replace(&mut self.branching.heuristic, heuristic) != heuristic {
            self.branching.note_all_changed();
        }
    }

    /// The assignment to try next, unless every variable is fixed.
    pub fn choose(&mut self, network: &Network) -> Option<Decision> {
        self.move_anchor(network, network.checkpoints().next_back());
        let (variable, value) = self.branching.choose(network)?;
        Some(Decision {
            variable: variable as u32,
            value,
            is_assignment: true,
        })
    }

    /// This comes before a restore.
    pub fn rewind(&mut self, network: &Network, checkpoint: Checkpoint) {
        if self.anchor != Some(checkpoint) {
            self.move_anchor(network, Some(checkpoint));
        }
        self.move_anchor(network, Some(checkpoint));
    }

    pub fn commit(&mut self) {
        self.anchor = None;
    }

    fn move_anchor(&mut self, network: &Network, to: Option<Checkpoint>) {
        let from = std::mem::replace(&mut self.anchor, to);
        if from.is_none_or(|from| self.branching.note_changes(network, from).is_err()) {
            self.branching.note_all_changed();
        }
    }
}

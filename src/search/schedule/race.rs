//! How far each proof has got, and the weight that this earns it.

use crate::auto::{FEWEST_ROUNDS, ROUND_GROWTH, TRIAL_WEIGHT, TRIAL_WORK, TRICKLE};
use crate::cost::Cost;
use crate::search::run::Board;
use crate::search::tree::Worker;

/// A bound that a proof has reached on its own, and its work by then.
#[derive(Clone, Copy)]
pub struct Milestone {
    pub lower: Cost,
    pub work: u64,
}

/// What one proof has done.
pub struct Record {
    /// Its root, and then each rise of its bound.
    pub milestones: Vec<Milestone>,
    pub work: u64,
    /// Whether it still asks if a solution costs exactly its root bound.
    pub is_in_first_round: bool,
}

impl Record {
    pub fn lower(&self) -> Cost {
        self.at(u64::MAX).lower
    }

    /// Where it stood after so much work.
    fn at(&self, work: u64) -> Milestone {
        let passed = self.milestones.partition_point(|it| it.work <= work);
        self.milestones[passed.saturating_sub(1)]
    }

    /// The rounds that it has yet to make to reach `upper`, going by how its bound has risen.
    pub fn rounds_to(&self, upper: Cost) -> f64 {
        let last = self.at(u64::MAX);
        let earlier = self.at(last.work / ROUND_GROWTH as u64);
        let rounds = |from: u64, to: u64| ((to + 1) as f64 / (from + 1) as f64).log(ROUND_GROWTH);
        let rise = (last.lower - earlier.lower).max(1) as f64;
        let pace = rise / rounds(earlier.work, last.work).max(FEWEST_ROUNDS);
        ((upper - last.lower) as f64 / pace - rounds(last.work, self.work)).max(FEWEST_ROUNDS)
    }
}

#[derive(Default)]
pub struct Race {
    /// In the order in which the proofs started. The first is the light one.
    pub records: Vec<Record>,
    /// A copy that a stronger proof leaves for the search for solutions when it takes the lead, and that proof's number.
    pub model: Option<Worker>,
    pub lender: usize,
}

impl Race {
    /// Whether a proof is the light one, or has proved more than that had after as much work.
    fn keeps_up(&self, proof: usize) -> bool {
        let record = &self.records[proof];
        proof == 0 || record.lower() > self.records[0].at(record.work).lower
    }

    /// The first proof that has proved most, of those that keep up.
    pub fn leader(&self) -> usize {
        let proofs = (0..self.records.len()).filter(|&proof| self.keeps_up(proof));
        let leader = proofs.rev().max_by_key(|&it| self.records[it].lower());
        leader.unwrap_or(0)
    }

    /// A proof that keeps up is judged against the leader by the gap that it has left, or else
    /// by the work forecast for it: a light proof starts low, but climbs faster.
    pub fn weight(&self, proof: usize, board: &Board) -> f64 {
        let (own, leader) = (&self.records[proof], &self.records[self.leader()]);
        if !self.keeps_up(proof) {
            let is_on_trial = own.work - own.milestones[0].work < TRIAL_WORK;
            return if is_on_trial { TRIAL_WEIGHT } else { TRICKLE };
        }
        let (mut upper, mut forecasts) = (2.0 * leader.lower() as f64 + 1.0, 0.0);
        if board.has_solution() {
            let lead = leader.rounds_to(board.upper()) - own.rounds_to(board.upper());
            forecasts = leader.work as f64 / (own.work + 1) as f64 * ROUND_GROWTH.powf(lead);
            upper = board.upper() as f64;
        }
        let gaps = (upper - leader.lower() as f64) / (upper - own.lower() as f64).max(1.0);
        (gaps * gaps).max(forecasts.sqrt()).clamp(TRICKLE, 1.0)
    }
}

//! Chooses the order of the joins, by min-fill.

use super::subject::Subject;
use crate::memory;
use crate::meter::{Flow, Meter};
use crate::order::{Graph, Plan, StepLimit};
use crate::problem::Variable;

/// Min-fill is cubic in the width, so it stops where the tuples no longer fit in a word. The other variables follow by number.
const STEP: StepLimit = StepLimit {
    visited: u64::MAX,
    left: u64::MAX - 1,
};

/// Sizes say little where tables forbid most tuples. So the first order, which goes by the graph
/// alone, gives way only to one that visits so many times fewer. One that is in use needs more to be worth a fresh start.
const ADVANTAGE: u64 = 3;
const RESTART_ADVANTAGE: u64 = 6;

/// The orders that are tried, at most.
const MAX_ORDERS: u64 = 256;

/// Tries one order after another.
pub(crate) struct Planner {
    tried: u64,
    /// The tuples of the last order that was given out.
    given: Option<u64>,
    max_tuples: u64,
}

impl Planner {
    /// It keeps to the first order unless another has fewer than `max_tuples`.
    pub fn within(max_tuples: u64) -> Self {
        Self {
            tried: 0,
            given: None,
            max_tuples,
        }
    }

    /// The tuples that the last order to be given out would visit, saturating.
    pub fn tuples(&self) -> Option<u64> {
        self.given
    }

    /// Tries further orders for about so much work, or a first one. Returns the best, if it is worth a fresh start.
    pub fn improve(
        &mut self,
        subject: &Subject,
        work: u64,
        meter: &mut Meter,
    ) -> Flow<Option<Vec<Variable>>> {
        let (start, sizes) = (meter.spent(), subject.sizes()?);
        let scopes = subject.problem.constraints().iter().map(|it| it.scope());
        let mut graph = Graph::new(&sizes, scopes, STEP.left, meter)?;
        let mut best: Option<Plan> = None;
        let mut to_beat = self.given.map(|tuples| tuples / RESTART_ADVANTAGE);
        // No order saves more than the work of joining all its tuples.
        while to_beat.is_none_or(|tuples| {
            meter.spent() - start < work.min(tuples) && self.tried < MAX_ORDERS
        }) {
            graph.weighs_domains = self.tried > 0;
            let plan = graph.plan(STEP, self.tried, meter)?;
            if to_beat.is_none_or(|tuples| plan.price() < tuples.min(self.max_tuples)) {
                to_beat = Some(plan.price() / if self.tried == 0 { ADVANTAGE } else { 1 });
                best = Some(plan);
            }
            self.tried += 1;
        }
        let Some(plan) = best else {
            return Ok(None);
        };
        self.given = Some(plan.price());
        let mut is_left = memory::collect(sizes.iter().map(|&size| size > 1))?;
        (plan.order.iter()).for_each(|&variable| is_left[variable as usize] = false);
        let others = (0..sizes.len() as Variable).filter(|&variable| is_left[variable as usize]);
        Ok(Some(memory::collect(plan.order.into_iter().chain(others))?))
    }
}

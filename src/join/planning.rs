//! Chooses the order of the joins, by min-fill.

use super::subject::Subject;
use crate::memory;
use crate::meter::{Flow, Meter};
use crate::order::{Graph, StepLimit};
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
    /// The next seed to try, after the first order.
    seed: u64,
    /// The tuples of the last order that was given out.
    given: Option<u64>,
    max_tuples: u64,
}

impl Planner {
    /// It keeps to the first order unless another has fewer than `max_tuples`.
    pub fn within(max_tuples: u64) -> Self {
        Self {
            seed: 1,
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
        let (first, to_beat) = match self.given {
            Some(tuples) => (None, tuples / RESTART_ADVANTAGE),
            None => {
                graph.weighs_domains = false;
                let plan = graph.plan(STEP, 0, meter)?;
                let to_beat = plan.price() / ADVANTAGE;
                (Some(plan), to_beat)
            }
        };
        graph.weighs_domains = true;
        // No order saves more than the work of joining all its tuples.
        let is_worthwhile = |seed: u64, tuples: u64, meter: &Meter| {
            seed < MAX_ORDERS && meter.spent() - start < work.min(tuples)
        };
        let better = graph.plan_below(to_beat, STEP, &mut self.seed, is_worthwhile, meter)?;
        let Some(plan) = better.filter(|it| it.price() < self.max_tuples).or(first) else {
            return Ok(None);
        };
        self.given = Some(plan.price());
        let mut is_left = memory::collect(sizes.iter().map(|&size| size > 1))?;
        (plan.order.iter()).for_each(|&variable| is_left[variable as usize] = false);
        let others = (0..sizes.len() as Variable).filter(|&variable| is_left[variable as usize]);
        Ok(Some(memory::collect(plan.order.into_iter().chain(others))?))
    }
}

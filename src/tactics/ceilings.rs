//! The ceilings of iterative deepening on the cost. Each is set by the work of the rounds before it.

use crate::auto;
use crate::cost::{self, Cost, FORBIDDEN};

/// Each of its choices is a ceiling above `lower`, the bound so far, or `FORBIDDEN` for none. The first is just above it.
#[derive(Default)]
pub struct Ceilings {
    /// How far the last ceiling went past the one before. The first round has no step.
    step: Option<Cost>,
    /// The work of the last round that ended, and how many times that of the one before.
    last_work: u64,
    growth: f64,
}

impl Ceilings {
    /// Notes that a round has refuted its ceiling.
    pub fn note_round(&mut self, work: u64) {
        self.growth = work.max(1) as f64 / self.last_work.max(1) as f64;
        self.last_work = work.max(1);
    }

    /// The work of the last round, or 0 before the first has ended.
    pub fn last_work(&self) -> u64 {
        self.last_work
    }

    /// How far the last ceiling went past the bound.
    pub fn last_step(&self) -> Cost {
        self.step.unwrap_or(1)
    }

    /// Whether the last round was long, yet hardly longer than the one before, so that its ceiling did little.
    pub fn is_crawling(&self) -> bool {
        self.last_work >= auto::SHORT_ROUND && self.growth < auto::CRAWLING_GROWTH
    }

    /// For a search whose best solution costs `upper`, and whose bound was `root` before any round.
    pub fn towards(&mut self, upper: Cost, root: Cost, lower: Cost) -> Cost {
        let first = (upper - root) as f64 * auto::FIRST_STEP;
        let step = self.paced().unwrap_or(first).round().max(1.0);
        match (upper - lower) as f64 <= step * auto::LAST_STEPS {
            true => self.take(FORBIDDEN, lower),
            false => self.take(step as Cost, lower),
        }
    }

    /// For a search that has no solution yet, but other means to find one.
    pub fn blindly(&mut self, lower: Cost) -> Cost {
        let step = match self.step {
            Some(step) if self.growth > auto::BLIND_GROWTH as f64 => step,
            _ if self.last_work >= auto::SHORT_ROUND => FORBIDDEN,
            step => step.map_or(1, |step| step.saturating_mul(auto::BLIND_GROWTH)),
        };
        self.take(step, lower)
    }

    /// For a search that must finish each round that it starts, and so takes no step longer than this.
    pub fn warily(&mut self, longest: f64, lower: Cost) -> Cost {
        let step = match self.is_crawling() {
            true => longest,
            false => (self.paced().unwrap_or(1.0)).clamp(longest * auto::SHORTEST_STEP, longest),
        };
        self.take(step.round().max(1.0) as Cost, lower)
    }

    /// The step that would make the next round the right number of times as long as the last.
    fn paced(&self) -> Option<f64> {
        let change = auto::ROUND_GROWTH.log(self.growth.max(1.0));
        let change = change.clamp(1.0 / auto::STEP_CHANGE, auto::STEP_CHANGE);
        self.step.map(|step| step as f64 * change)
    }

    fn take(&mut self, step: Cost, lower: Cost) -> Cost {
        self.step = (self.last_work > 0).then_some(step);
        cost::add(lower, self.step.unwrap_or(1))
    }
}

//! The state of a network that propagation changes, and the ways in which propagation can end.

use super::counts::Counts;
use super::deferred::Deferred;
use super::diffusion::Rounds;
use super::method::Policy;
use super::queue::Queue;
use super::scale;
use super::tables::Tables;
use super::variables::Variables;
use crate::cost::{self, Cost};
pub(crate) use crate::meter::{Flow, Halt, Interrupt};
use crate::problem::Problem;

/// All that propagation changes.
pub(super) struct Live {
    pub policy: Policy,
    /// Costs are kept in units this many times smaller than the user's.
    pub scale: Cost,
    pub allows_matrix: bool,
    pub scalars: Scalars,
    pub variables: Variables,
    pub tables: Tables,
    pub counts: Counts,
    /// The tables to revise.
    pub queue: Queue,
    pub deferred: Deferred,
    /// The variables to check for an existential support.
    pub existential: Queue,
    pub extensions_left: usize,
    pub rounds: Rounds,
    /// About the nanoseconds spent so far. It follows the calls and their rows, so it is the same on every run and kernel.
    pub work: u64,
    pub scratch: Scratch,
}

/// The part of the state that a checkpoint copies.
#[derive(Clone, Copy)]
pub(super) struct Scalars {
    pub c0: Cost,
    /// `k`, in scaled units as `c0` is.
    pub ceiling: Cost,
    /// In the user's units: a bound known in some other way, as by the methods that move no cost, and `k`.
    pub counted: Cost,
    pub upper: Cost,
    /// At least every unary cost.
    pub dearest_unary: Cost,
    pub health: Health,
    /// The table that last changed something.
    pub culprit: Option<u32>,
    /// Whether the gap has fallen, or a unary cost reached it, since the last sweep.
    pub must_sweep: bool,
    /// Whether the queue has been lost, or tables added.
    pub wake_all: bool,
    /// Whether no propagation has ended since the last addition.
    pub is_fresh: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Health {
    Sound,
    Conflict,
    Starved,
}

/// Memory for one existential check.
#[derive(Default)]
pub(super) struct Scratch {
    /// Per variable: the table to which it gives its costs.
    pub receivers: Vec<u32>,
    /// Per value of the variable checked: its unary cost and least costs in all its tables.
    pub totals: Vec<Cost>,
    /// The same values' least costs in one table.
    pub least: Vec<Cost>,
    pub order: Vec<u32>,
}

impl Live {
    /// A state with no variable and no table yet.
    pub fn new(problem: &Problem, policy: Policy, scale: Cost, shows_unary: bool) -> Self {
        Self {
            policy,
            scale,
            allows_matrix: false,
            scalars: Scalars {
                c0: cost::scaled(problem.constant(), scale),
                ceiling: scale::ceiling(problem.upper_bound(), scale),
                counted: 0,
                dearest_unary: 0,
                upper: problem.upper_bound(),
                health: Health::Sound,
                culprit: None,
                must_sweep: true,
                wake_all: true,
                is_fresh: true,
            },
            variables: Variables::new(shows_unary.then_some(scale)),
            tables: Tables::new(),
            counts: Counts::new(),
            queue: Queue::default(),
            deferred: Deferred::default(),
            existential: Queue::default(),
            extensions_left: 0,
            rounds: Rounds::default(),
            work: 0,
            scratch: Scratch::default(),
        }
    }

    /// In the user's units.
    #[inline]
    pub fn lower_bound(&self) -> Cost {
        scale::unscaled(self.scalars.c0, self.scale).max(self.scalars.counted)
    }
}

impl Scalars {
    #[inline]
    pub fn gap(&self) -> Cost {
        self.ceiling.saturating_sub(self.c0)
    }

    #[inline]
    pub fn raise_c0(&mut self, gain: Cost) -> Flow {
        if gain >= self.gap() {
            return Err(Halt::Conflict);
        }
        self.c0 += gain;
        self.must_sweep |= gain > 0;
        Ok(())
    }
}

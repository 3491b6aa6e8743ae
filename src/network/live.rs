//! The state of a network that propagation changes, and the ways in which propagation can end.

use super::counts::Counts;
use super::deferred::Deferred;
use super::method::{Method, Policy};
use super::queue::Queue;
use super::tables::Tables;
use super::variables::Variables;
use crate::cost::Cost;
use crate::error::Error;
use crate::problem::Problem;

/// Why propagation ends short of a fixpoint.
pub(crate) enum Halt {
    Conflict,
    Interrupted,
    Failed(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

pub(super) type Flow<T = ()> = Result<T, Halt>;

/// Asked now and then whether to give up.
pub(crate) type Interrupt<'a> = &'a mut dyn FnMut() -> bool;

/// All that propagation changes.
pub(super) struct Live {
    pub policy: Policy,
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
    pub scratch: Scratch,
}

/// The part of the state that a checkpoint copies.
#[derive(Clone, Copy)]
pub(super) struct Scalars {
    pub c0: Cost,
    /// The bound of the methods that move no cost.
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
    pub fn new(problem: &Problem, method: Method) -> Self {
        Self {
            policy: Policy::new(method, problem),
            scalars: Scalars {
                c0: problem.constant(),
                counted: 0,
                dearest_unary: 0,
                upper: problem.upper_bound(),
                health: Health::Sound,
                culprit: None,
                must_sweep: true,
                wake_all: true,
            },
            variables: Variables::new(),
            tables: Tables::new(),
            counts: Counts::new(),
            queue: Queue::default(),
            deferred: Deferred::default(),
            existential: Queue::default(),
            extensions_left: 0,
            scratch: Scratch::default(),
        }
    }
}

impl Scalars {
    #[inline]
    pub fn gap(&self) -> Cost {
        self.upper - self.c0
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

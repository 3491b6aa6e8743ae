//! The state that every consistency shares, and that a checkpoint saves.

use std::iter::repeat_n;

use super::scale;
use super::tables::Tables;
use super::variables::{Shown, Variables};
use crate::cost::{self, Cost};
use crate::error::Result;
use crate::meter::{Flow, Halt};
use crate::problem::{Problem, Variable};
use crate::propagator::Setup;
use crate::trail::{Trailed, reversible};

pub(super) struct Store {
    pub scalars: Scalars,
    pub variables: Variables,
    pub tables: Tables,
    /// Per variable and value: bit 0 if a host has removed it, and bit 1 if it has assigned it.
    pub decided: Trailed<u8>,
}

reversible!(Store {
    copied: scalars: Scalars;
    fixed: ;
    parts: variables: Variables, tables: Tables, decided: Trailed<u8>;
});

/// The part of the state that a checkpoint copies.
#[derive(Clone, Copy)]
pub(super) struct Scalars {
    /// Costs are kept in units this many times smaller than the user's.
    pub scale: Cost,
    pub c0: Cost,
    /// `k`, in scaled units as `c0` is.
    pub ceiling: Cost,
    /// `k`, in the user's units.
    pub upper: Cost,
    /// A lower bound in the user's units, found without moving cost. Whoever sets it sees
    /// to it that the unary costs shown can be added to it.
    pub counted: Cost,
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

impl Store {
    /// A problem's bounds, with no variable and no table yet.
    pub fn new(problem: &Problem, setup: Setup, shown: Shown) -> Self {
        Self {
            scalars: Scalars {
                scale: setup.scale,
                c0: cost::scaled(problem.constant(), setup.scale),
                ceiling: scale::ceiling(problem.upper_bound(), setup.scale),
                upper: problem.upper_bound(),
                counted: 0,
                dearest_unary: 0,
                health: Health::Sound,
                culprit: None,
                must_sweep: true,
                wake_all: true,
                is_fresh: true,
            },
            variables: Variables::new(shown),
            tables: Tables::new(setup),
            decided: Trailed::default(),
        }
    }

    /// Takes in the variables and tables that have been added to the problem.
    pub fn catch_up(&mut self, problem: &Problem) -> Result<()> {
        for &size in &problem.domain_sizes()[self.variables.count()..] {
            self.decided.append(repeat_n(0, size as usize))?;
            self.variables.add(size)?;
        }
        for constraint in &problem.constraints()[self.tables.count()..] {
            let is_open = |&&variable: &&Variable| self.variables.sizes()[variable as usize] > 1;
            let open = constraint.scope().iter().filter(is_open).count();
            self.tables.add(constraint.table(), open as u32)?;
        }
        Ok(())
    }
}

impl Scalars {
    /// In the user's units.
    pub fn lower_bound(&self) -> Cost {
        scale::unscaled(self.c0, self.scale).max(self.counted)
    }

    pub fn gap(&self) -> Cost {
        // Neither is negative, so this cannot overflow.
        self.ceiling - self.c0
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

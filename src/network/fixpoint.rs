//! The propagation loop: it wakes tables, applies their batches and maintains NC*.

use super::method::Step;
use super::{Health, Network, structure::Structure};
use crate::cost::{self, Cost};
use crate::error::Error;
use crate::propagator::{Batch, Bounds};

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

/// One propagation may extend cost in this many table calls and existential
/// checks, per table and variable. Past that it only projects, which always ends.
/// Without a cap, cost can circle between tables and raise the bound a unit at a time.
const EXTENSION_ROUNDS: usize = 200;

/// Table calls between two looks at the interrupt.
const CALLS_PER_POLL: u32 = 256;

/// What happened to a variable.
#[derive(Clone, Copy)]
pub(super) struct Change {
    /// Its domain size before.
    pub old_size: u32,
    /// Whether a unary cost moved, and whether one rose.
    pub shifted: bool,
    pub raised: bool,
}

/// A network with its structure at hand, borrowed apart from the rest.
pub(super) struct Engine<'a> {
    pub structure: &'a Structure,
    pub live: &'a mut super::Live,
}

impl Network {
    /// Runs an operation, and records a conflict or failure so that it lasts until a restore.
    #[inline]
    pub(super) fn operate(&mut self, operation: impl FnOnce(&mut Engine) -> Flow) -> Flow {
        match self.live.scalars.health {
            Health::Sound => {}
            Health::Conflict => return Err(Halt::Conflict),
            Health::Starved => return Err(Error::out_of_memory().into()),
        }
        self.checkpoints.touch();
        let flow = operation(&mut Engine {
            structure: &self.structure,
            live: &mut self.live,
        });
        match flow {
            Ok(()) => {}
            Err(Halt::Conflict) => self.live.scalars.health = Health::Conflict,
            Err(Halt::Interrupted) => self.live.scalars.wake_all = true,
            Err(Halt::Failed(_)) => self.live.scalars.health = Health::Starved,
        }
        flow
    }
}

impl Engine<'_> {
    #[inline]
    pub fn gap(&self) -> Cost {
        self.live.scalars.upper - self.live.scalars.c0
    }

    #[inline]
    pub fn bounds(&self) -> Bounds {
        Bounds {
            gap: self.gap(),
            tests_unary: self.live.policy.tests_unary,
        }
    }

    pub fn fixpoint(&mut self, interrupt: Interrupt) -> Flow {
        let live = &mut *self.live;
        live.extensions_left =
            EXTENSION_ROUNDS.saturating_mul(live.tables.count() + live.variables.count());
        live.scalars.culprit = None;
        if std::mem::take(&mut live.scalars.wake_all) {
            self.wake_all();
        }
        let mut calls = 0u32;
        loop {
            calls = calls.wrapping_add(1);
            if calls.is_multiple_of(CALLS_PER_POLL) && interrupt() {
                return Err(Halt::Interrupted);
            }
            if let Some(table) = self.live.queue.pop() {
                self.revise(table, interrupt)?;
            } else if self.live.scalars.must_sweep {
                self.sweep()?;
            } else if let Some(variable) = self.live.existential.pop() {
                self.enforce_existential(variable)?;
            } else if self.live.policy.moves_cost() || !self.count_and_prune()? {
                return Ok(());
            }
        }
    }

    fn wake_all(&mut self) {
        let live = &mut *self.live;
        live.scalars.must_sweep = true;
        for table in 0..live.tables.count() {
            if live.policy.step != Step::Late || live.tables.open[table] <= 1 {
                live.queue.push(table);
            }
        }
    }

    #[inline]
    fn revise(&mut self, table: usize, interrupt: Interrupt) -> Flow {
        let (scope, bounds) = (self.structure.scope(table), self.bounds());
        let live = &mut *self.live;
        if !live.policy.moves_cost() && scope.len() > 1 {
            live.scalars.culprit = Some(table as u32);
            return self.note_least_costs(table, interrupt);
        }
        let mut step = Step::Supports;
        if live.policy.extends() && live.tables.open[table] > 1 && live.extensions_left > 0 {
            live.extensions_left -= 1;
            step = live.policy.step;
        }
        let show = |column: usize| live.variables.show(scope[column] as usize, true);
        if let Some(mut call) = live.tables.call(table, bounds, show)? {
            match step {
                Step::Cheapest => call.enforce_cheapest()?,
                Step::Directional => call.enforce_full_supports(&self.structure.orders[table])?,
                _ => call.enforce_supports()?,
            }
        }
        self.apply(table)?;
        let (gap, live) = (self.gap(), &mut *self.live);
        // With one variable left, every tuple now costs 0.
        if live.tables.open[table] == 1 {
            live.tables.open.set(table, 0)?;
        }
        if live.policy.tests_unary && live.tables.tested_gap[table] != gap {
            live.tables.tested_gap.set(table, gap)?;
        }
        if live.policy.is_existential {
            scope
                .iter()
                .for_each(|&variable| live.existential.push(variable as usize));
        }
        Ok(())
    }

    /// Applies the batch that a table has just made.
    #[inline]
    pub fn apply(&mut self, table: usize) -> Flow {
        let batch = &self.live.tables.work.batch;
        if batch.is_empty() {
            return Ok(());
        }
        self.live.scalars.culprit = Some(table as u32);
        let batch = std::mem::take(&mut self.live.tables.work.batch);
        let flow = self.apply_changes(table, &batch);
        self.live.tables.work.batch = batch;
        flow
    }

    #[inline]
    fn apply_changes(&mut self, table: usize, batch: &Batch) -> Flow {
        if batch.is_conflict() {
            return Err(Halt::Conflict);
        }
        self.raise_c0(batch.gain())?;
        let scope = self.structure.scope(table);
        for removals in batch
            .removals()
            .chunk_by(|left, right| left.column == right.column)
        {
            let variable = scope[removals[0].column as usize] as usize;
            let change = self.unchanged(variable);
            self.live
                .variables
                .remove(variable, removals.iter().map(|removal| removal.value))?;
            self.wake(variable, change, Some(table))?;
        }
        for transfers in batch
            .transfers()
            .chunk_by(|left, right| left.column == right.column)
        {
            let variable = scope[transfers[0].column as usize] as usize;
            let mut change = self.unchanged(variable);
            for transfer in transfers {
                self.live
                    .variables
                    .shift(variable, transfer.value, transfer.amount)?;
                change.shifted = true;
                change.raised |= transfer.amount > 0;
            }
            self.normalise(variable, change)?;
            self.wake(variable, change, Some(table))?;
        }
        // A column that lost values may have lost its value of cost 0, which shows only after its transfers.
        for removals in batch
            .removals()
            .chunk_by(|left, right| left.column == right.column)
        {
            let variable = scope[removals[0].column as usize] as usize;
            self.normalise(variable, self.unchanged(variable))?;
        }
        Ok(())
    }

    #[inline]
    pub fn unchanged(&self, variable: usize) -> Change {
        Change {
            old_size: self.live.variables.sizes()[variable],
            shifted: false,
            raised: false,
        }
    }

    /// Shrinks a domain from outside any table, and follows that up.
    #[inline]
    pub fn retain(&mut self, variable: usize, is_kept: impl Fn(u32, Cost) -> bool) -> Flow {
        let change = self.unchanged(variable);
        self.live.variables.retain(variable, is_kept)?;
        self.wake(variable, change, None)?;
        self.normalise(variable, change)
    }

    /// Moves a variable's least unary cost to `c0`, and leaves the values that reach the gap to the sweep.
    #[inline]
    fn normalise(&mut self, variable: usize, change: Change) -> Flow {
        let live = &mut *self.live;
        if !change.shifted && live.variables.dearest(variable) == 0 {
            return Ok(());
        }
        let (mut least, largest) = live.variables.unary_range(variable);
        if !live.policy.moves_cost() {
            least = 0;
        }
        if least > 0 {
            live.variables.take_from_all(variable, least)?;
        }
        live.variables.set_dearest(variable, largest - least)?;
        self.raise_c0(least)?;
        if largest - least >= self.gap() {
            self.live.scalars.must_sweep = true;
        }
        Ok(())
    }

    #[inline]
    fn raise_c0(&mut self, gain: Cost) -> Flow {
        if gain >= self.gap() {
            return Err(Halt::Conflict);
        }
        self.live.scalars.c0 += gain;
        self.live.scalars.must_sweep |= gain > 0;
        Ok(())
    }

    /// Queues the tables that a change concerns, but for the one that made it.
    #[inline]
    fn wake(&mut self, variable: usize, change: Change, source: Option<usize>) -> Flow {
        let size = self.live.variables.sizes()[variable];
        if size == 0 {
            return Err(Halt::Conflict);
        }
        let (shrank, policy) = (size < change.old_size, self.live.policy);
        if !shrank && !(change.raised && (policy.tests_unary || policy.extends())) {
            return Ok(());
        }
        for &table in &self.structure.tables_of[variable] {
            let (table, open) = (table as usize, self.live.tables.open[table as usize]);
            if open == 0 {
                continue;
            }
            let is_now_fixed = shrank && size == 1;
            if is_now_fixed {
                self.live.tables.open.set(table, open - 1)?;
            }
            let is_concerned = match policy.step {
                _ if source == Some(table) || self.live.queue.contains(table) => false,
                Step::Late => is_now_fixed && open <= 2,
                Step::Supports => shrank || self.may_reach_gap(table),
                _ => true,
            };
            if is_concerned {
                self.live.queue.push(table);
            }
        }
        Ok(())
    }

    /// Whether some tuple of a table may fail the test of extended cost. Both kernels get the same answer.
    #[inline]
    fn may_reach_gap(&self, table: usize) -> bool {
        let unary = self
            .structure
            .scope(table)
            .iter()
            .map(|&variable| self.live.variables.dearest(variable as usize));
        unary.fold(self.live.tables.state(table).table().dearest(), cost::add) >= self.gap()
    }

    /// Follows a fall of the gap: removes the values that reach it, and wakes the tables whose tuples may.
    fn sweep(&mut self) -> Flow {
        let gap = self.gap();
        self.raise_c0(0)?;
        self.live.scalars.must_sweep = false;
        for variable in 0..self.live.variables.count() {
            if self.live.variables.dearest(variable) >= gap {
                self.retain(variable, |_, unary| unary < gap)?;
            }
        }
        if self.live.policy.tests_unary {
            for table in 0..self.live.tables.count() {
                let is_untested =
                    self.live.tables.open[table] > 0 && gap < self.live.tables.tested_gap[table];
                if is_untested && self.may_reach_gap(table) {
                    self.live.queue.push(table);
                }
            }
        }
        Ok(())
    }
}

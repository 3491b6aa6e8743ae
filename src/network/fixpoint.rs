//! The propagation loop: it wakes tables, applies their batches and maintains NC*.

use super::live::{Flow, Halt, Interrupt, Live, Scalars};
use super::method::Step;
use super::structure::Structure;
use super::variables::Variables;
use crate::cost::{self, Cost};
use crate::{domain, propagator};

/// One propagation may extend cost in this many table calls and existential
/// checks, per table and variable. Past that it only projects, which always ends.
/// Without a cap, cost can circle between tables and raise the bound a unit at a time.
const EXTENSION_ROUNDS: usize = 200;

/// About the nanoseconds of a call on a drowsy table.
const DROWSY_WORK: u64 = 300;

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
    pub live: &'a mut Live,
}

impl Engine<'_> {
    #[inline]
    pub fn gap(&self) -> Cost {
        self.live.scalars.gap()
    }

    pub fn fixpoint(&mut self, interrupt: Interrupt) -> Flow {
        let live = &mut *self.live;
        live.extensions_left =
            EXTENSION_ROUNDS.saturating_mul(live.tables.count() + live.variables.count());
        live.scalars.culprit = None;
        if std::mem::take(&mut live.scalars.wake_all) {
            self.wake_all();
        }
        if self.live.policy.step != Step::Balance {
            return self.drain(interrupt);
        }
        self.start_rounds();
        self.drain(interrupt)?;
        if self.live.scalars.is_fresh {
            self.strengthen_root(interrupt)?;
            self.live.scalars.is_fresh = false;
        }
        Ok(())
    }

    /// Runs whatever waits, until nothing does.
    pub fn drain(&mut self, interrupt: Interrupt) -> Flow {
        let mut calls = 0u32;
        loop {
            calls = calls.wrapping_add(1);
            if calls.is_multiple_of(CALLS_PER_POLL) && interrupt() {
                return Err(Halt::Interrupted);
            }
            if self.live.policy.tests_unary && self.live.policy.step != Step::Balance {
                let (tables, is_last) = (&self.live.tables, &self.structure.has_costly_default);
                self.live.queue.promote_least(|table| {
                    std::hint::select_unpredictable(
                        is_last[table],
                        usize::MAX,
                        tables.live_rows(table),
                    )
                });
            }
            if let Some(table) = self.live.queue.pop() {
                self.revise(table, interrupt)?;
            } else if self.live.scalars.must_sweep {
                self.sweep()?;
            } else if self.live.deferred.is_pending() {
                self.wake_deferred();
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
        let (scope, gap) = (self.structure.scope(table), self.gap());
        let live = &mut *self.live;
        if !live.policy.moves_cost() && scope.len() > 1 {
            live.scalars.culprit = Some(table as u32);
            return self.note_least_costs(table, interrupt);
        }
        let mut step = propagator::Step::Supports;
        if live.policy.extends() && live.tables.open[table] > 1 && live.extensions_left > 0 {
            live.extensions_left -= 1;
            step = match live.policy.step {
                Step::Directional => propagator::Step::Directional(&self.structure.orders[table]),
                _ => propagator::Step::Cheapest,
            };
        }
        let is_drowsy = self.structure.is_drowsy[table];
        // A drowsy table is balanced only at the root. That wakes it for good, which costs a search more than it gains.
        let balances = live.policy.step == Step::Balance
            && live.tables.open[table] > 1
            && (!is_drowsy || (live.scalars.is_fresh && live.policy.root_effort.until_vac));
        if balances {
            step = propagator::Step::Balance {
                backwards: live.rounds.count % 2 == 1,
            };
        }
        live.work += if is_drowsy {
            DROWSY_WORK
        } else {
            live.tables.work_of(table, balances)
        };
        live.deferred.note_call(table);
        let columns = live.variables.columns(scope, gap, |_| true);
        let (state, work) = live.tables.open_up(table)?;
        state.revise(work, columns.shown(), live.policy.tests_unary, step)?;
        live.tables.count_rows(table);
        self.apply(table)?;
        let (gap, live) = (self.gap(), &mut *self.live);
        // With one variable left, every tuple now costs 0, unless only shares were projected.
        match live.tables.open[table] {
            1 if balances => live.queue.push(table),
            1 => live.tables.open.set(table, 0)?,
            _ => {}
        }
        if live.policy.retests() && live.tables.tested_gap[table] != gap {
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
        let live = &mut *self.live;
        let batch = &live.tables.work.batch;
        if batch.is_conflict() || batch.gain() > 0 {
            live.scalars.culprit = Some(table as u32);
            live.scalars.raise_c0(if batch.is_conflict() {
                cost::FORBIDDEN
            } else {
                batch.gain()
            })?;
        }
        let scope = self.structure.scope(table);
        for index in 0..batch.changed_columns() {
            let live = &mut *self.live;
            live.scalars.culprit = Some(table as u32);
            let (column, transfers) = live.tables.work.batch.change(index);
            let variable = scope[column] as usize;
            let old_size = live.variables.sizes()[variable];
            if let (1, [transfer], true) = (old_size, transfers, live.policy.moves_cost()) {
                // What a fixed variable receives goes straight on to `c0`.
                live.scalars.raise_c0(transfer.amount)?;
                continue;
            }
            let mut change = Change {
                old_size,
                shifted: !transfers.is_empty(),
                raised: false,
            };
            for transfer in transfers {
                live.variables
                    .shift(variable, transfer.value, transfer.amount)?;
                change.raised |= transfer.amount > live.rounds.threshold;
            }
            let kept = live.tables.state(table).domain(column);
            live.variables.mask(variable, |word| kept[word])?;
            self.follow_up(variable, change, Some(table))?;
        }
        Ok(())
    }

    /// Removes the values that `is_kept` rejects, given each with its unary cost.
    #[inline]
    pub fn retain(&mut self, variable: usize, is_kept: impl Fn(u32, Cost) -> bool) -> Flow {
        self.shrink(variable, |variables| variables.retain(variable, is_kept))
    }

    /// Removes a value, or all others.
    #[inline]
    pub fn decide(&mut self, variable: usize, value: u32, is_assignment: bool) -> Flow {
        let (own_word, bit) = domain::locate(value);
        let flip = if is_assignment { 0 } else { u64::MAX };
        self.shrink(variable, |variables| {
            variables.mask(variable, |word| {
                flip ^ if word == own_word { bit } else { 0 }
            })
        })
    }

    /// Shrinks a domain from outside any table, and follows that up.
    #[inline]
    pub fn shrink(
        &mut self,
        variable: usize,
        change: impl FnOnce(&mut Variables) -> crate::error::Result<()>,
    ) -> Flow {
        let old_size = self.live.variables.sizes()[variable];
        change(&mut self.live.variables)?;
        self.live.deferred.tick();
        if self.live.variables.sizes()[variable] == 0 {
            return Err(Halt::Conflict);
        }
        self.follow_up(
            variable,
            Change {
                old_size,
                shifted: false,
                raised: false,
            },
            None,
        )
    }

    #[inline]
    fn follow_up(&mut self, variable: usize, change: Change, source: Option<usize>) -> Flow {
        if change.shifted || self.live.variables.dearest(variable) > 0 {
            self.normalise(variable)?;
        }
        Ok(self.wake(variable, change, source)?)
    }

    /// Moves a variable's least unary cost to `c0`, and leaves the values that reach the gap to the sweep.
    #[inline]
    fn normalise(&mut self, variable: usize) -> Flow {
        let live = &mut *self.live;
        let (mut least, largest) = live.variables.unary_range(variable);
        if !live.policy.moves_cost() {
            least = 0;
        }
        if least > 0 {
            live.scalars.raise_c0(least)?;
            live.variables.take_from_all(variable, least)?;
        }
        let (dearest, scalars) = (largest - least, &mut live.scalars);
        scalars.dearest_unary = scalars.dearest_unary.max(dearest);
        scalars.must_sweep |= dearest >= scalars.gap();
        Ok(live.variables.set_dearest(variable, dearest)?)
    }

    /// Queues the tables that a change concerns, but for the one that made it.
    #[inline]
    fn wake(
        &mut self,
        variable: usize,
        change: Change,
        source: Option<usize>,
    ) -> crate::error::Result<()> {
        let (size, policy) = (self.live.variables.sizes()[variable], self.live.policy);
        let (live, structure) = (&mut *self.live, self.structure);
        let source = source.unwrap_or(usize::MAX);
        let has_shrunk = size < change.old_size;
        if size == 1 && has_shrunk {
            for table in structure.tables_of[variable]
                .iter()
                .map(|&table| table as usize)
            {
                let open = live.tables.open[table];
                if open > 0 {
                    live.tables.open.set(table, open - 1)?;
                }
                let is_due =
                    open <= 2 || !(policy.step == Step::Late || structure.is_drowsy[table]);
                live.queue
                    .push_if(table, (open > 0) & (table != source) & is_due);
            }
        } else if (has_shrunk && policy.step != Step::Late) || (change.raised && policy.extends()) {
            for table in structure.alert_tables_of[variable]
                .iter()
                .map(|&table| table as usize)
            {
                live.queue
                    .push_if(table, (live.tables.open[table] > 0) & (table != source));
            }
        } else if !(change.raised && (policy.retests() || policy.step == Step::Balance)) {
            return Ok(());
        }
        let is_news = has_shrunk || policy.extends();
        if policy.step != Step::Late && (!is_news || structure.has_drowsy(variable)) {
            live.deferred.note_change(variable, is_news);
        }
        Ok(())
    }

    /// Queues the tables whose wake-up was put off, and that have not run since.
    fn wake_deferred(&mut self) {
        let balances = self.live.policy.step == Step::Balance;
        let is_round_due = balances && self.is_round_due();
        let (live, structure) = (&mut *self.live, self.structure);
        while let Some(variable) = live.deferred.variables.pop() {
            for table in structure.alert_tables_of[variable]
                .iter()
                .map(|&table| table as usize)
            {
                let is_due = live.deferred.missed(table, variable).1
                    && if balances {
                        is_round_due
                    } else {
                        structure.may_reach(table, &live.scalars)
                    };
                live.queue
                    .push_if(table, (live.tables.open[table] > 0) & is_due);
            }
            let (domain, unary) = (
                live.variables.domain(variable),
                live.variables.unary(variable),
            );
            for &(table, column) in &structure.drowsy_tables_of[variable] {
                let (table, column) = (table as usize, column as usize);
                let (has_news, has_rise) = live.deferred.missed(table, variable);
                let is_intact = |values: &[u32]| {
                    domain::contains(domain, values[column]) && unary[values[column] as usize] == 0
                };
                if live.tables.open[table] > 0
                    && (has_news || (has_rise && !balances))
                    && !live.tables.state(table).watched().is_some_and(is_intact)
                {
                    live.queue.push(table);
                }
            }
        }
        if std::mem::take(&mut live.deferred.gap_fell) {
            let (gap, tables) = (live.scalars.gap(), &live.tables);
            for (table, (&open, &tested_gap)) in
                tables.open.iter().zip(&*tables.tested_gap).enumerate()
            {
                if (open > 0) & (gap < tested_gap)
                    && structure.may_reach(table, &live.scalars)
                    && !(structure.is_drowsy[table] && tables.state(table).watched().is_some())
                {
                    live.queue.push(table);
                }
            }
        }
    }

    /// Follows a fall of the gap: removes the values that reach it, and sees that tables test their tuples again.
    fn sweep(&mut self) -> Flow {
        let gap = self.gap();
        self.live.scalars.raise_c0(0)?;
        self.live.scalars.must_sweep = false;
        if self.live.scalars.dearest_unary >= gap {
            for variable in 0..self.live.variables.count() {
                if self.live.variables.dearest(variable) >= gap {
                    self.retain(variable, |_, unary| unary < gap)?;
                }
            }
        }
        self.live.deferred.gap_fell |= self.live.policy.retests();
        Ok(())
    }
}

impl Structure {
    /// Whether some tuple of a table may fail the test of extended cost. No kernel has a say in this.
    #[inline]
    fn may_reach(&self, table: usize, scalars: &Scalars) -> bool {
        let (dearest, arity) = self.extents[table];
        cost::add(dearest, scalars.dearest_unary.saturating_mul(arity)) >= scalars.gap()
    }
}

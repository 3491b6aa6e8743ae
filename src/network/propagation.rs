//! What a consistency may do to a network. Each change maintains NC* and wakes the tables that it concerns.

use std::ops::{Deref, Range};

use super::agenda::{Agenda, News};
use super::queue::{Queue, Window};
use super::store::Store;
use super::structure::Structure;
use crate::cost::Cost;
use crate::domain;
use crate::error::Result;
use crate::meter::{Flow, Halt, Interrupt, Meter};
use crate::propagator::{Change, Measure, Step};
use crate::table::Value;
use crate::trail::{Reversible, Trailed};

/// About the nanoseconds of a call on a drowsy table, and the least of any call per column.
const DROWSY_WORK: u64 = 300;
const COLUMN_WORK: u64 = 10;

/// A variable with more tables than this wakes them only once the queue is empty. Each of
/// them may change it, and to go through them all each time would take the square of their number.
pub(super) const HUB_DEGREE: usize = 256;

/// How a consistency wants changes to be followed up. The default is AC*.
#[derive(Clone, Copy, Default)]
pub(super) struct Rules {
    /// Whether a table is woken only once at most one of its variables is left.
    pub is_late: bool,
    /// Whether unary costs stay where they are, instead of going to `c0`.
    pub keeps_unary: bool,
    /// Whether tables test extended costs.
    pub tests_unary: bool,
    pub on_rise: OnRise,
    /// A unary cost has risen only if it gained more than this at once.
    pub least_rise: Cost,
}

/// What a rise of a unary cost does to the tables on its variable.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum OnRise {
    #[default]
    Nothing,
    Wake,
    /// They are offered to `wake_deferred`.
    Defer,
}

/// A table that has changed a variable, and the most that it added to one of its unary costs.
#[derive(Clone, Copy)]
struct Source {
    table: usize,
    rise: Cost,
}

/// A network during one decision or propagation. The store can be read through it, but not written.
pub(super) struct Propagation<'a> {
    pub structure: &'a Structure,
    pub rules: Rules,
    pub meter: Meter<'a>,
    /// The part of the meter's work that was charged `aside`.
    uncounted: u64,
    store: &'a mut Store,
    agenda: &'a mut Agenda,
    window: Window,
}

impl Deref for Propagation<'_> {
    type Target = Store;

    fn deref(&self) -> &Store {
        self.store
    }
}

impl<'a> Propagation<'a> {
    #[inline]
    pub fn new(
        structure: &'a Structure,
        store: &'a mut Store,
        agenda: &'a mut Agenda,
        rules: Rules,
        interrupt: Interrupt<'a>,
    ) -> Self {
        Self {
            structure,
            rules,
            meter: Meter::new(interrupt),
            uncounted: 0,
            store,
            agenda,
            window: Window::EMPTY,
        }
    }

    /// The work by which searches steer and efforts are measured.
    pub fn work(&self) -> u64 {
        self.meter.spent() - self.uncounted
    }

    /// Runs something whose charges serve only to honour the interrupt: preparation, or a rough upper estimate.
    pub fn aside<T>(&mut self, task: impl FnOnce(&mut Self) -> T) -> T {
        let work = self.work();
        let result = task(self);
        self.uncounted = self.meter.spent() - work;
        result
    }

    /// Lends the whole store to a trial, which wakes nothing. It is undone unless it returns true.
    pub fn try_out(&mut self, trial: impl FnOnce(&mut Store, &mut Meter) -> Flow<bool>) -> Flow {
        let (was_recording, mark) = (self.tables.is_recording(), self.store.mark());
        let flow = trial(self.store, &mut self.meter);
        if !matches!(flow, Ok(true)) {
            self.store.rewind(mark);
        }
        if !was_recording {
            self.store.commit();
        }
        flow.map(drop)
    }

    /// Begins a propagation. If the queue was lost, every table is woken.
    #[inline]
    pub fn begin(&mut self) -> Flow {
        self.store.scalars.culprit = None;
        if std::mem::take(&mut self.store.scalars.wake_all) {
            let problem = &self.structure.problem;
            self.aside(|net| net.store.tables.build(problem, &mut net.meter))?;
            self.store.scalars.must_sweep = true;
            for table in 0..self.tables.count() {
                let is_due = !self.rules.is_late || self.tables.open[table] <= 1;
                self.agenda.tables.push_if(table, is_due);
            }
        }
        Ok(())
    }

    /// Queues a table if it is due, and has something left to give.
    pub fn wake_if(&mut self, table: usize, is_due: bool) {
        let is_open = self.tables.open[table] > 0;
        self.agenda.tables.push_if(table, is_open & is_due);
    }

    /// The table that has waited longest.
    pub fn pop_oldest(&mut self) -> Option<usize> {
        self.agenda.tables.pop()
    }

    /// Of the tables that have waited longest, that with the fewest rows, unless all are short. A consistency
    /// that uses this takes tables in no other way, and calls none while it waits.
    #[inline(always)]
    pub fn pop_smallest(&mut self) -> Option<usize> {
        let (tables, structure) = (&self.store.tables, self.structure);
        if !structure.has_long_table {
            return self.agenda.tables.pop();
        }
        self.agenda.tables.pop_least(&mut self.window, |table| {
            let is_last = structure.extreme.has_costly_default
                && structure.profiles[table].has_costly_default;
            std::hint::select_unpredictable(is_last, u32::MAX, tables.live_rows(table) as u32)
        })
    }

    /// Has a table take a step, and applies its batch.
    pub fn revise(&mut self, table: usize, step: Step) -> Flow {
        let diffuses = matches!(step, Step::Diffuse { .. });
        let is_drowsy = self.structure.profiles[table].is_drowsy;
        let arity = self.structure.profiles[table].arity;
        let awake = self.tables.work_of(table, diffuses);
        let work = if is_drowsy { DROWSY_WORK } else { awake };
        self.meter.charge(work.max(COLUMN_WORK * arity as u64))?;
        self.agenda.note_call(table);
        self.call(table, step, |_| true)?;
        // With one variable left, every tuple now costs 0, unless only shares were projected.
        match self.tables.open[table] {
            1 if diffuses => self.agenda.tables.push(table),
            1 => self.store.tables.open.set(table, 0)?,
            _ => {}
        }
        if is_drowsy && self.tables.state(table).watched().is_none() {
            self.aside(|net| net.meter.charge(awake))?;
        }
        Ok(())
    }

    /// Has a table take a step with the unary costs of some variables only, and queues it for a whole one.
    pub fn revise_part(
        &mut self,
        table: usize,
        step: Step,
        takes_part: impl Fn(usize) -> bool,
    ) -> Flow {
        self.meter.charge(self.tables.work_of(table, false))?;
        self.agenda.tables.push(table);
        self.agenda.tick();
        self.call(table, step, takes_part)
    }

    #[inline(always)]
    fn call(&mut self, table: usize, step: Step, takes_part: impl Fn(usize) -> bool) -> Flow {
        let (scope, store) = (self.structure.scope(table), &mut *self.store);
        let columns = (store.variables).columns(scope, store.scalars.gap(), takes_part);
        (store.tables).revise(table, columns, self.rules.tests_unary, step)?;
        self.apply(table)
    }

    /// Notes that a table is being read in place of a step, and so is to blame for what follows.
    pub fn note_call(&mut self, table: usize) {
        self.store.scalars.culprit = Some(table as u32);
        self.agenda.note_call(table);
    }

    /// Writes the least costs of some columns of a table, which may count the unary costs of the variables that `gives` accepts.
    pub fn least_costs(
        &mut self,
        table: usize,
        wanted: Range<usize>,
        measure: Measure,
        gives: impl Fn(usize) -> bool,
        least: &mut Vec<Cost>,
    ) -> Flow {
        self.meter.charge(self.tables.work_of(table, false))?;
        let (scope, store) = (self.structure.scope(table), &mut *self.store);
        let columns = store.variables.columns(scope, store.scalars.gap(), gives);
        (store.tables).least_costs(table, columns, measure, wanted, least)
    }

    /// Shows a lower bound that was found without moving cost, if it is above `c0`.
    pub fn show_bound(&mut self, counted: Cost) {
        self.store.scalars.counted = counted;
    }

    /// Shows what each value of a variable adds to that bound, in place of its unary cost.
    pub fn show_prices(&mut self, variable: usize, price: impl Fn(Value) -> Cost) -> Flow {
        Ok(self.store.variables.show(variable, price)?)
    }

    /// Applies the batch that a table has just made.
    #[inline(always)]
    fn apply(&mut self, table: usize) -> Flow {
        let (batch, scalars) = (&self.store.tables.work.batch, &mut self.store.scalars);
        if !batch.is_conflict() && batch.gain() == 0 && batch.changes().is_empty() {
            return Ok(());
        }
        scalars.culprit = Some(table as u32);
        if batch.is_conflict() {
            return Err(Halt::Conflict);
        } else if batch.gain() > 0 {
            scalars.raise_c0(batch.gain())?;
        }
        let mut start = 0;
        for index in 0..batch.changes().len() {
            let change = self.store.tables.work.batch.changes()[index];
            self.apply_change(table, change, start)?;
            start = change.transfers_end as usize;
        }
        Ok(())
    }

    /// Applies the part of that batch which concerns one column, and whose transfers begin at `start`.
    #[inline(never)]
    fn apply_change(&mut self, table: usize, change: Change, start: usize) -> Flow {
        let (store, column) = (&mut *self.store, change.column as usize);
        let (work, variables) = (&store.tables.work, &mut store.variables);
        let variable = self.structure.scope(table)[column] as usize;
        let (old_size, mut rise) = (variables.sizes()[variable], 0);
        let has_shifted = start != change.transfers_end as usize;
        if has_shifted {
            let transfers = &work.batch.transfers()[start..change.transfers_end as usize];
            if let (1, [transfer], false) = (old_size, transfers, self.rules.keeps_unary) {
                // What a fixed variable receives goes straight on to `c0`.
                return store.scalars.raise_c0(transfer.amount);
            }
            rise = variables.receive(variable, transfers)?;
        }
        if variables.has_one_word(variable) {
            variables.narrow(variable, change.first_word)?;
        } else {
            let kept = work.domain(store.tables.state(table).table(), column);
            variables.mask(variable, |word| kept[word])?;
        }
        if has_shifted || variables.dearest(variable) > 0 {
            self.normalise(variable)?;
        }
        self.wake(variable, old_size, Some(Source { table, rise }))
    }

    /// Removes the values that `is_kept` rejects, given each with its unary cost.
    pub fn retain(&mut self, variable: usize, is_kept: impl Fn(Value, Cost) -> bool) -> Flow {
        let old_size = self.variables.sizes()[variable];
        self.store.variables.retain(variable, is_kept)?;
        self.follow_removals(variable, old_size)
    }

    /// Removes the values whose bits are not in `mask(word)`, given each word's number.
    pub fn mask(&mut self, variable: usize, mask: impl Fn(usize) -> u64) -> Flow {
        let old_size = self.variables.sizes()[variable];
        self.store.variables.mask(variable, mask)?;
        self.follow_removals(variable, old_size)
    }

    fn follow_removals(&mut self, variable: usize, old_size: u32) -> Flow {
        self.agenda.tick();
        if self.variables.sizes()[variable] == 0 {
            return Err(Halt::Conflict);
        }
        if self.variables.dearest(variable) > 0 {
            self.normalise(variable)?;
        }
        self.wake(variable, old_size, None)
    }

    /// Moves a variable's least unary cost to `c0`, and leaves the values that reach the gap to the sweep.
    #[inline(always)]
    fn normalise(&mut self, variable: usize) -> Flow {
        let (variables, scalars) = (&mut self.store.variables, &mut self.store.scalars);
        let (least, mut dearest) = variables.unary_range(variable);
        if least > 0 && !self.rules.keeps_unary {
            scalars.raise_c0(least)?;
            variables.take_from_all(variable, least)?;
            dearest -= least;
        }
        scalars.dearest_unary = scalars.dearest_unary.max(dearest);
        scalars.must_sweep |= dearest >= scalars.gap();
        Ok(variables.set_dearest(variable, dearest)?)
    }

    /// Queues the tables that a change concerns, but for the one that made it.
    #[inline(always)]
    fn wake(&mut self, variable: usize, old_size: u32, source: Option<Source>) -> Flow {
        let (structure, rules) = (self.structure, &self.rules);
        let (size, links) = (self.variables.sizes()[variable], &structure.links[variable]);
        let has_risen = source.is_some_and(|source| source.rise > rules.least_rise);
        let (has_shrunk, source) = (size < old_size, source.map_or(usize::MAX, |it| it.table));
        if size == 1 && has_shrunk {
            let (open, queue) = (&mut self.store.tables.open, &mut self.agenda.tables);
            match rules.is_late || !links.drowsy.is_empty() {
                true => count_down(&links.all, open, queue, |table, open| {
                    let can_wait = rules.is_late || structure.profiles[table].is_drowsy;
                    (table != source) & (open <= 2 || !can_wait)
                })?,
                false => count_down(&links.all, open, queue, |table, _| table != source)?,
            }
        }
        if (has_shrunk && !rules.is_late) || (has_risen && rules.on_rise == OnRise::Wake) {
            let is_hub = links.alert.len() > HUB_DEGREE;
            if !(is_hub || (size == 1 && has_shrunk)) {
                let (open, queue) = (&self.store.tables.open, &mut self.agenda.tables);
                wake_others(&links.alert, open, queue, source);
            }
            if is_hub || !links.drowsy.is_empty() {
                self.agenda.defer(variable, News::Urgent);
            }
        } else if has_risen && rules.on_rise == OnRise::Defer {
            self.agenda.defer(variable, News::Rise);
        }
        Ok(())
    }

    /// Whether some wake-up has been put off.
    pub fn has_deferred(&self) -> bool {
        !self.agenda.deferred.is_empty()
    }

    /// Queues the tables whose wake-up was put off, and that have not run since. Of those that have
    /// missed only a rise, it takes the ones that `heeds_rise`. Returns whether anything was put off.
    pub fn wake_deferred(&mut self, heeds_rise: impl Fn(usize) -> bool) -> Flow<bool> {
        let (structure, had_deferred) = (self.structure, self.has_deferred());
        while let Some(variable) = self.agenda.deferred.pop() {
            let links = &structure.links[variable];
            let is_due = |agenda: &Agenda, table, was_put_off| {
                (was_put_off && agenda.has_missed(table, variable, News::Urgent))
                    || (agenda.has_missed(table, variable, News::Rise) && heeds_rise(table))
            };
            let is_hub = links.alert.len() > HUB_DEGREE;
            for table in links.alert.iter().map(|&table| table as usize) {
                self.wake_if(table, is_due(self.agenda, table, is_hub));
            }
            let (variables, tables) = (&self.store.variables, &self.store.tables);
            let (domain, unary) = (variables.domain(variable), variables.unary(variable));
            for link in &links.drowsy {
                let (table, column) = (link.table as usize, link.column as usize);
                let is_intact = |values: &[Value]| {
                    domain::contains(domain, values[column]) && unary[values[column] as usize] == 0
                };
                if tables.open[table] > 0
                    && is_due(self.agenda, table, true)
                    && !tables.state(table).watched().is_some_and(is_intact)
                {
                    self.agenda.tables.push(table);
                }
            }
            self.aside(|net| net.meter.charge(links.all.len() as u64))?;
        }
        Ok(had_deferred)
    }

    /// Follows a fall of the gap: removes the values that reach it.
    pub fn sweep(&mut self) -> Flow {
        let gap = self.scalars.gap();
        self.store.scalars.raise_c0(0)?;
        self.store.scalars.must_sweep = false;
        if self.scalars.dearest_unary >= gap {
            self.aside(|net| net.meter.charge(net.store.variables.count() as u64))?;
            for variable in 0..self.variables.count() {
                if self.variables.dearest(variable) >= gap {
                    self.retain(variable, |_, unary| unary < gap)?;
                }
            }
        }
        Ok(())
    }
}

// These two are kept apart, since only then does the compiler know that their arrays do not overlap.

/// Counts one open variable less in each of some tables, and queues those that are due, given what they had.
#[inline(never)]
fn count_down(
    tables: &[u32],
    open: &mut Trailed<u32>,
    queue: &mut Queue,
    is_due: impl Fn(usize, u32) -> bool,
) -> Result<()> {
    for table in tables.iter().map(|&table| table as usize) {
        let had = open[table];
        if had > 0 {
            open.set(table, had - 1)?;
            queue.push_if(table, is_due(table, had));
        }
    }
    Ok(())
}

/// Queues those of some tables that have something left to give, but for `source`.
#[inline(never)]
fn wake_others(tables: &[u32], open: &[u32], queue: &mut Queue, source: usize) {
    for table in tables.iter().map(|&table| table as usize) {
        queue.push_if(table, (open[table] > 0) & (table != source));
    }
}

//! The propagators of a network. Each is marked only when it is first used after a
//! checkpoint, so that a checkpoint costs the same however many tables there are.

use std::iter::repeat_n;
use std::ops::Range;

use super::variables::Columns;
use crate::cost::Cost;
use crate::error::Result;
use crate::memory::{self, Grow};
use crate::meter::{Flow, Halt, Meter};
use crate::problem::Problem;
use crate::propagator::{self, Measure, Setup, State, Step, Workspace};
use crate::table::Table;
use crate::trail::{Reversible, Trailed};

pub(super) struct Tables {
    setup: Setup,
    /// Those of the first tables, as far as `build` has got.
    states: Vec<State>,
    pub work: Workspace,
    /// The tables for which `work` is large enough. A clone sizes its own on first use.
    reserved: usize,
    /// Per table: its variables with more than one value, or 0 once it has nothing left to give.
    pub open: Trailed<u32>,
    ledgers: Vec<Ledger>,
    /// The first `saved` entries count. The others wait to be overwritten, which spares building a whole mark.
    undo: Vec<(u32, propagator::Mark)>,
    saved: usize,
    epoch: u64,
}

/// What every call reads of a table, kept apart from its state so that many lie side by side.
#[derive(Clone, Copy)]
struct Ledger {
    /// As of its last revision.
    live_rows: u32,
    largest_size: u32,
    /// The epoch in which it was last marked. Epoch 0 is for no checkpoint.
    marked_in: u64,
}

pub(super) type Mark = [usize; 2];

impl Tables {
    pub fn new(setup: Setup) -> Self {
        Self {
            setup,
            states: Vec::new(),
            work: Workspace::default(),
            reserved: 0,
            open: Trailed::default(),
            ledgers: Vec::new(),
            undo: Vec::new(),
            saved: 0,
            epoch: 0,
        }
    }

    pub fn add(&mut self, table: &Table, open: u32) -> Result<()> {
        self.open.append(repeat_n(open, 1))?;
        self.ledgers.try_push(Ledger {
            live_rows: table.row_count() as u32,
            largest_size: table.largest_size(),
            marked_in: 0,
        })
    }

    /// Makes the states that are missing. No table may be called until this has ended.
    pub fn build(&mut self, problem: &Problem, meter: &mut Meter) -> Flow {
        for table in self.states.len()..self.count() {
            meter.charge(self.work_of(table, true))?;
            let state = State::new(problem.constraints()[table].table(), self.setup)?;
            self.states.try_push(state)?;
            self.count_rows(table);
        }
        Ok(())
    }

    pub fn is_built(&self) -> bool {
        self.states.len() == self.count()
    }

    /// Takes the place of a table, with the same domain sizes, that has had no call.
    pub fn replace(&mut self, number: usize, table: &Table) -> Result<()> {
        self.states[number] = State::new(table, self.setup)?;
        self.count_rows(number);
        self.reserved = self.reserved.min(number);
        Ok(())
    }

    pub fn count(&self) -> usize {
        self.ledgers.len()
    }

    pub fn state(&self, table: usize) -> &State {
        &self.states[table]
    }

    pub fn live_rows(&self, table: usize) -> usize {
        self.ledgers[table].live_rows as usize
    }

    fn count_rows(&mut self, table: usize) {
        self.ledgers[table].live_rows = self.states[table].live_rows() as u32;
    }

    /// A table's state, ready to be changed, and the workspace for that.
    #[inline(always)]
    fn open_up(&mut self, table: usize) -> Result<(&mut State, &mut Workspace)> {
        if self.reserved < self.states.len() {
            self.reserve_work()?;
        }
        let state = &mut self.states[table];
        let marked_in = &mut self.ledgers[table].marked_in;
        if *marked_in != self.epoch {
            if self.saved == self.undo.len() {
                lengthen(&mut self.undo)?;
            }
            let entry = &mut self.undo[self.saved];
            entry.0 = table as u32;
            state.mark(&mut entry.1);
            self.saved += 1;
            *marked_in = self.epoch;
        }
        Ok((state, &mut self.work))
    }

    #[cold]
    fn reserve_work(&mut self) -> Result<()> {
        while let Some(state) = self.states.get(self.reserved) {
            state.reserve(&mut self.work)?;
            self.reserved += 1;
        }
        Ok(())
    }

    /// Has a table take a step, which leaves its batch in `work`.
    #[inline(always)]
    pub fn revise(
        &mut self,
        table: usize,
        columns: Columns<impl Fn(usize) -> bool>,
        tests_unary: bool,
        step: Step,
    ) -> Result<()> {
        let (state, work) = self.open_up(table)?;
        state.revise(work, columns.shown(tests_unary), step)?;
        self.ledgers[table].live_rows = state.live_rows() as u32;
        Ok(())
    }

    /// Writes the least costs of the `wanted` columns, one after the other. It is a conflict if no tuple is below the gap.
    pub fn least_costs(
        &mut self,
        table: usize,
        columns: Columns<impl Fn(usize) -> bool>,
        measure: Measure,
        wanted: Range<usize>,
        least: &mut Vec<Cost>,
    ) -> Flow {
        let (state, work) = self.open_up(table)?;
        least.try_grow(state.table().value_count(), 0)?;
        let least = &mut least[..state.table().value_count()];
        let any = state.least_costs(work, columns.shown(false), measure, wanted, least)?;
        any.then_some(()).ok_or(Halt::Conflict)
    }

    /// Whether a mark has been taken since the last commit.
    pub fn is_recording(&self) -> bool {
        self.epoch > 0
    }

    pub fn called_since(&self, [undo, ..]: Mark) -> impl Iterator<Item = usize> {
        self.undo[undo..self.saved]
            .iter()
            .map(|entry| entry.0 as usize)
    }

    /// About the nanoseconds that a call on a table will take.
    #[inline]
    pub fn work_of(&self, table: usize, diffuses: bool) -> u64 {
        let open = u64::from(self.open[table]);
        let rows = u64::from(self.ledgers[table].live_rows);
        let values = rows.min(self.ledgers[table].largest_size.into());
        match diffuses {
            true => 500 + open * (200 + 12 * values + 2 * rows),
            false => 450 + open * (50 + 4 * values + rows / 8),
        }
    }
}

#[cold]
fn lengthen(undo: &mut Vec<(u32, propagator::Mark)>) -> Result<()> {
    undo.try_push(Default::default())
}

impl Reversible for Tables {
    type Mark = Mark;

    fn mark(&mut self) -> Mark {
        self.epoch += 1;
        [self.saved, self.open.mark()]
    }

    fn rewind(&mut self, [undo, open]: Mark) {
        self.epoch += 1;
        for (table, mark) in self.undo[undo..self.saved].iter().rev() {
            let state = &mut self.states[*table as usize];
            state.rewind(mark);
            self.ledgers[*table as usize].live_rows = state.live_rows() as u32;
        }
        self.saved = undo;
        self.open.rewind(open);
    }

    fn commit(&mut self) {
        if std::mem::take(&mut self.epoch) > 0 {
            self.saved = 0;
            self.ledgers.iter_mut().for_each(|it| it.marked_in = 0);
            self.states.iter_mut().for_each(State::commit);
            self.open.commit();
        }
    }

    fn try_clone(&self) -> Result<Self> {
        Ok(Self {
            states: memory::try_collect(self.states.iter().map(State::try_clone))?,
            open: self.open.try_clone()?,
            ledgers: memory::collect(self.ledgers.iter().map(|&it| Ledger { marked_in: 0, ..it }))?,
            ..Self::new(self.setup)
        })
    }
}

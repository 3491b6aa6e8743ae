//! The propagators of a network. Each is marked only when it is first used after a
//! checkpoint, so that a checkpoint costs the same however many tables there are.

use std::iter::repeat_n;

use crate::cost::{Cost, FORBIDDEN};
use crate::error::Result;
use crate::memory::{self, Grow};
use crate::propagator::{self, State, Workspace};
use crate::trail::Trailed;

pub(super) struct Tables {
    states: Vec<State>,
    pub work: Workspace,
    /// The tables for which `work` is large enough. A clone sizes its own on first use.
    reserved: usize,
    /// Per table: its variables with more than one value, or 0 once it has nothing left to give.
    pub open: Trailed<u32>,
    /// Per table: the gap under which it last tested its tuples.
    pub tested_gap: Trailed<Cost>,
    /// Per table: its live rows as of its last revision, side by side since they are read so often.
    live_rows: Vec<u32>,
    largest_sizes: Vec<u32>,
    undo: Vec<(u32, propagator::Mark)>,
    /// Per table: the epoch in which it was last marked. Epoch 0 is for no checkpoint.
    marked_in: Vec<u64>,
    epoch: u64,
}

pub(super) type Mark = [usize; 3];

impl Tables {
    pub fn new() -> Self {
        Self {
            states: Vec::new(),
            work: Workspace::default(),
            reserved: 0,
            open: Trailed::new(Vec::new()),
            tested_gap: Trailed::new(Vec::new()),
            live_rows: Vec::new(),
            largest_sizes: Vec::new(),
            undo: Vec::new(),
            marked_in: Vec::new(),
            epoch: 0,
        }
    }

    pub fn add(&mut self, state: State, open: u32) -> Result<()> {
        self.open.append(repeat_n(open, 1))?;
        self.tested_gap.append(repeat_n(FORBIDDEN, 1))?;
        self.marked_in.try_push(0)?;
        self.largest_sizes.try_push(state.table().largest_size())?;
        self.live_rows.try_push(state.live_rows() as u32)?;
        self.states.try_push(state)
    }

    /// Takes the place of a table, with the same domain sizes, that has had no call.
    pub fn replace(&mut self, table: usize, state: State) {
        self.states[table] = state;
        self.count_rows(table);
        self.reserved = self.reserved.min(table);
    }

    #[inline]
    pub fn count(&self) -> usize {
        self.states.len()
    }

    #[inline]
    pub fn state(&self, table: usize) -> &State {
        &self.states[table]
    }

    #[inline]
    pub fn live_rows(&self, table: usize) -> usize {
        self.live_rows[table] as usize
    }

    #[inline]
    pub fn count_rows(&mut self, table: usize) {
        self.live_rows[table] = self.states[table].live_rows() as u32;
    }

    /// A table's state, ready to be changed, and the workspace for that.
    #[inline]
    pub fn open_up(&mut self, table: usize) -> Result<(&mut State, &mut Workspace)> {
        while let Some(state) = self.states.get(self.reserved) {
            state.reserve(&mut self.work)?;
            self.reserved += 1;
        }
        let state = &mut self.states[table];
        if self.marked_in[table] != self.epoch {
            self.undo.try_push((table as u32, state.mark()))?;
            self.marked_in[table] = self.epoch;
        }
        Ok((state, &mut self.work))
    }

    pub fn mark(&mut self) -> Mark {
        self.epoch += 1;
        [self.undo.len(), self.open.mark(), self.tested_gap.mark()]
    }

    pub fn rewind(&mut self, [undo, open, tested_gap]: Mark) {
        self.epoch += 1;
        for (table, mark) in self.undo[undo..].iter().rev() {
            let state = &mut self.states[*table as usize];
            state.rewind(mark);
            self.live_rows[*table as usize] = state.live_rows() as u32;
        }
        self.undo.truncate(undo);
        self.open.rewind(open);
        self.tested_gap.rewind(tested_gap);
    }

    pub fn called_since(&self, [undo, ..]: Mark) -> impl Iterator<Item = usize> {
        self.undo[undo..].iter().map(|entry| entry.0 as usize)
    }

    /// About the nanoseconds that a call on a table will take.
    #[inline]
    pub fn work_of(&self, table: usize, balances: bool) -> u64 {
        let (open, rows) = (
            u64::from(self.open[table]),
            u64::from(self.live_rows[table]),
        );
        let values = rows.min(self.largest_sizes[table].into());
        match balances {
            true => 500 + open * (200 + 12 * values + 2 * rows),
            false => 450 + open * (50 + 4 * values + rows / 8),
        }
    }

    pub fn commit(&mut self) {
        if std::mem::take(&mut self.epoch) > 0 {
            self.undo.clear();
            self.marked_in.fill(0);
            self.states.iter_mut().for_each(State::commit);
            self.open.commit();
            self.tested_gap.commit();
        }
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self {
            states: memory::try_collect(self.states.iter().map(State::try_clone))?,
            open: self.open.try_clone()?,
            tested_gap: self.tested_gap.try_clone()?,
            live_rows: memory::copied(&self.live_rows)?,
            largest_sizes: memory::copied(&self.largest_sizes)?,
            marked_in: memory::filled(0, self.count())?,
            ..Self::new()
        })
    }
}

//! The tables that wait for a call, and the wake-ups that are put off until none does.
//! Many of those then share one call, and a conflict spares them all.

use super::queue::Queue;
use crate::error::Result;
use crate::memory::{self, Grow};

#[derive(Default)]
pub(super) struct Agenda {
    pub tables: Queue,
    /// The variables whose changes some table may have missed.
    pub deferred: Queue,
    /// The calls so far, by which changes and calls are dated. Dates need no undo.
    clock: u64,
    /// Per variable and kind of `News`: the last.
    changed_at: Vec<[u64; 2]>,
    /// Per table: its last call.
    called_at: Vec<u64>,
}

#[derive(Clone, Copy)]
pub(super) enum News {
    /// A change that concerns every table on the variable.
    Urgent,
    /// A rise of its unary costs, of which the consistency chooses whom to tell.
    Rise,
}

impl Agenda {
    /// Makes room after an addition, which wakes every table anyway.
    pub fn reserve(&mut self, variables: usize, tables: usize) -> Result<()> {
        self.tables.reserve(tables)?;
        self.deferred.reserve(variables)?;
        self.changed_at.try_grow(variables, [0; 2])?;
        self.called_at.try_grow(tables, 0)
    }

    /// The changes that follow a call have its date, so its own table does not miss them.
    pub fn note_call(&mut self, table: usize) {
        self.clock += 1;
        self.called_at[table] = self.clock;
    }

    /// Notes that the changes to come are no table's own.
    pub fn tick(&mut self) {
        self.clock += 1;
    }

    pub fn defer(&mut self, variable: usize, news: News) {
        self.changed_at[variable][news as usize] = self.clock;
        self.deferred.push(variable);
    }

    /// Whether a variable has had such news since a table's last call.
    pub fn has_missed(&self, table: usize, variable: usize, news: News) -> bool {
        self.changed_at[variable][news as usize] > self.called_at[table]
    }

    pub fn clear(&mut self) {
        self.tables.clear();
        self.deferred.clear();
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self {
            tables: self.tables.try_clone()?,
            deferred: self.deferred.try_clone()?,
            changed_at: memory::copied(&self.changed_at)?,
            called_at: memory::copied(&self.called_at)?,
            ..*self
        })
    }
}

//! Wake-ups that wait until the queue is empty: those that only test costs again, and those
//! of drowsy tables. Many then share one call, and a conflict spares them all.

use super::queue::Queue;
use crate::error::Result;
use crate::memory::{self, Grow};

#[derive(Default)]
pub(super) struct Deferred {
    /// The variables whose changes some table may have missed.
    pub variables: Queue,
    /// Whether the gap has fallen, for a method that tests tuples again.
    pub gap_fell: bool,
    /// The calls so far, by which changes and calls are dated. Dates need no undo.
    clock: u64,
    /// Per variable: when it last had news for every table, and when it only had costs rise.
    changed_at: Vec<[u64; 2]>,
    /// Per table: its last call.
    called_at: Vec<u64>,
}

impl Deferred {
    pub fn reserve(&mut self, variables: usize, tables: usize) -> Result<()> {
        self.variables.reserve(variables)?;
        self.changed_at.try_grow(variables, [0; 2])?;
        self.called_at.try_grow(tables, 0)
    }

    #[inline]
    pub fn is_pending(&self) -> bool {
        self.gap_fell || !self.variables.is_empty()
    }

    /// The changes that follow a call have its date, so its own table does not miss them.
    #[inline]
    pub fn note_call(&mut self, table: usize) {
        self.clock += 1;
        self.called_at[table] = self.clock;
    }

    /// Notes that the changes to come are no table's own.
    #[inline]
    pub fn tick(&mut self) {
        self.clock += 1;
    }

    #[inline]
    pub fn note_change(&mut self, variable: usize, is_news: bool) {
        self.changed_at[variable][usize::from(!is_news)] = self.clock;
        self.variables.push(variable);
    }

    /// Whether a variable has had news since a table's last call, and whether it has had a rise.
    #[inline]
    pub fn missed(&self, table: usize, variable: usize) -> (bool, bool) {
        let [news, rise] = self.changed_at[variable];
        (news > self.called_at[table], rise > self.called_at[table])
    }

    #[inline]
    pub fn clear(&mut self) {
        self.variables.clear();
        self.gap_fell = false;
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self {
            variables: self.variables.try_clone()?,
            changed_at: memory::copied(&self.changed_at)?,
            called_at: memory::copied(&self.called_at)?,
            ..*self
        })
    }
}

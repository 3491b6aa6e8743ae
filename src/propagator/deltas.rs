//! The cost that has left a table, from which any tuple's current cost follows.

use super::batch::Batch;
use crate::cost::{self, Cost, FORBIDDEN, Sum};
use crate::error::Result;
use crate::memory;
use crate::table::{Table, Value};
use crate::trail::Trailed;

pub(super) struct Deltas {
    /// Per column and value, the net cost projected; and last, the cost that went straight to `c0`.
    pub moved: Trailed<Sum>,
    scale: Cost,
}

impl Deltas {
    pub fn new(table: &Table, scale: Cost) -> Result<Self> {
        let moved = Trailed::new(memory::filled(0, table.value_count() + 1)?);
        Ok(Self { moved, scale })
    }

    pub fn try_clone(&self) -> Result<Self> {
        let moved = self.moved.try_clone()?;
        Ok(Self { moved, ..*self })
    }

    #[inline]
    pub fn record(&mut self, table: &Table, batch: &Batch) -> Result<()> {
        for transfer in batch.transfers() {
            let first = table.shapes()[transfer.column as usize].first_value;
            self.shift((first + transfer.value) as usize, transfer.amount)?;
        }
        match batch.gain() {
            0 => Ok(()),
            gain => self.shift(self.moved.len() - 1, gain),
        }
    }

    #[inline]
    fn shift(&mut self, cell: usize, amount: Cost) -> Result<()> {
        self.moved.set(cell, self.moved[cell] + Sum::from(amount))
    }

    /// The current cost of a tuple that began at `original`, unless that is forbidden.
    pub fn price(
        &self,
        table: &Table,
        original: Cost,
        value_at: impl Fn(usize) -> Value,
    ) -> Option<Sum> {
        let original =
            Some(cost::scaled(original, self.scale)).filter(|&cost| cost != FORBIDDEN)?;
        let cells = table.shapes().iter().enumerate();
        let moved = cells
            .map(|(column, shape)| self.moved[(shape.first_value + value_at(column)) as usize]);
        Some(Sum::from(original) - moved.sum::<Sum>() - self.moved[self.moved.len() - 1])
    }
}

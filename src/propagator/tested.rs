//! The costs under which a large table last tested its rows, so that it need not test them again under the same.

use super::batch::Batch;
use super::view::View;
use crate::cost::{Cost, Sum};
use crate::domain;
use crate::error::Result;
use crate::memory;
use crate::table::Table;

/// The costs are noted only if there are at least this many live rows for each. That then takes little beside the test.
const ROWS_PER_COST: usize = 16;

pub(super) struct Tested {
    /// Per column and value, once the batch is applied. Empty for a table that notes none.
    unary: Vec<Cost>,
    /// Likewise, unless the state has changed since.
    gap: Option<Cost>,
}

impl Tested {
    pub fn new(table: &Table) -> Result<Self> {
        let notes = !table.has_wildcards() && Self::pays(table, table.row_count());
        let unary = memory::filled(0, if notes { table.value_count() } else { 0 })?;
        Ok(Self { unary, gap: None })
    }

    #[inline]
    fn pays(table: &Table, live_rows: usize) -> bool {
        live_rows / ROWS_PER_COST > table.value_count()
    }

    #[inline]
    pub fn forget(&mut self) {
        self.gap = None;
    }

    /// Notes that every live row is allowed under a view, with the batch that it gave.
    pub fn note(&mut self, table: &Table, live_rows: usize, view: &impl View, batch: &Batch) {
        if self.unary.is_empty() || !Self::pays(table, live_rows) {
            return;
        }
        for (column, shape) in table.shapes().iter().enumerate() {
            match view.unary_costs(column) {
                Some(costs) => self.unary[shape.values()].copy_from_slice(costs),
                None => self.unary[shape.values()].fill(0),
            }
        }
        for transfer in batch.transfers() {
            let first = table.shapes()[transfer.column as usize].first_value;
            self.unary[(first + transfer.value) as usize] += transfer.amount;
        }
        self.gap = Some(view.upper_bound() - view.lower_bound() - batch.gain());
    }

    /// Whether no tuple's extended cost has come nearer to the upper bound since.
    #[inline]
    pub fn still_holds(&self, table: &Table, view: &impl View) -> bool {
        let Some(gap) = self.gap else {
            return false;
        };
        let rises = table.shapes().iter().enumerate().map(|(column, shape)| {
            let (now, then) = (view.unary_costs(column), &self.unary[shape.values()]);
            let values = domain::values(view.domain(column)).map(|value| value as usize);
            let rises = values.map(|value| now.map_or(0, |now| now[value]) - then[value]);
            Sum::from(rises.max().unwrap_or(0))
        });
        rises.sum::<Sum>() + Sum::from(gap) <= Sum::from(view.upper_bound() - view.lower_bound())
    }
}

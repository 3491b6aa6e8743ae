//! The reference kernel: Simple Tabular Reduction with least costs, as in the paper.
//!
//! A *cell* is a column and a value, numbered as in the deltas.

use super::context::{Context, Lost, Measure, Priced};
use crate::cost::{self, Cost, FORBIDDEN, Sum};
use crate::domain;
use crate::error::Result;
use crate::memory::{self, Grow};
use crate::table::{Table, Value};

/// The live rows are `position[..current_limit]`. Dropping a row swaps it past
/// the limit, so putting the limit back brings it back.
pub(super) struct Reference {
    position: Vec<u32>,
    current_limit: usize,
}

#[derive(Default)]
pub(super) struct Scratch {
    /// Per cell: its unary cost, `FORBIDDEN` if it is removed.
    unary: Vec<Cost>,
    /// Per cell: the least cost of a live row, as of the scan.
    min_costs: Vec<Cost>,
    /// Per column: how many values have no row of cost 0 yet.
    missing: Vec<u32>,
    /// The columns that shrank: the paper's S^val.
    to_validate: Vec<usize>,
    /// The columns with a value that has no row of cost 0 yet: the paper's S^sup.
    to_support: Vec<usize>,
    /// Whether cost has moved since the scan, and whether into the table.
    projected: bool,
    extended: bool,
}

impl Scratch {
    pub fn reserve(&mut self, table: &Table) -> Result<()> {
        self.unary.try_grow(table.value_count(), 0)?;
        self.min_costs.try_grow(table.value_count(), 0)?;
        self.missing.try_grow(table.arity(), 0)?;
        self.to_validate.try_reserve(table.arity())?;
        Ok(self.to_support.try_reserve(table.arity())?)
    }

    fn start_scan(&mut self, context: Context) {
        self.to_validate.clear();
        self.to_support.clear();
        (self.projected, self.extended) = (false, false);
        for (column, shape) in context.table.shapes().iter().enumerate() {
            let shown = context
                .unary(column)
                .filter(|_| context.snapshot.tests_unary);
            let unary = &mut self.unary[shape.values()];
            unary.fill(FORBIDDEN);
            self.min_costs[shape.values()].fill(FORBIDDEN);
            self.missing[column] = 0;
            for value in domain::values(context.domain(column)) {
                unary[value as usize] = shown.map_or(0, |costs| costs[value as usize]);
                self.missing[column] += 1;
            }
            if context.snapshot.columns[column].shrank {
                self.to_validate.push(column);
            }
            self.to_support.push(column);
        }
    }

    /// Lowers the least costs of a live row's values.
    #[inline]
    fn record(&mut self, cells: &[u32], cost: Cost) {
        let mut index = 0;
        while let Some(&column) = self.to_support.get(index) {
            let least = &mut self.min_costs[cells[column] as usize];
            index += 1;
            if cost < *least {
                *least = cost;
                self.missing[column] -= u32::from(cost == 0);
                if self.missing[column] == 0 {
                    index -= 1;
                    self.to_support.swap_remove(index);
                }
            }
        }
    }
}

impl Reference {
    pub fn new(table: &Table) -> Result<Self> {
        table.prepare_cells()?;
        let costs = table.row_costs().iter().zip(0..);
        let position =
            memory::collect(costs.filter_map(|(&cost, row)| (cost != FORBIDDEN).then_some(row)))?;
        Ok(Self {
            current_limit: position.len(),
            position,
        })
    }

    pub fn live(&self) -> usize {
        self.current_limit
    }

    pub fn rewind(&mut self, live: usize) {
        self.current_limit = live;
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self {
            position: memory::copied(&self.position[..self.current_limit])?,
            current_limit: self.current_limit,
        })
    }

    /// Step 1: one scan drops rows and takes each value's least cost.
    pub fn filter(&mut self, context: Context, scratch: &mut Scratch) -> Result<Lost> {
        scratch.start_scan(context);
        self.retain(context.table, |row, cells| {
            let unary = |cell: u32| scratch.unary[cell as usize];
            let is_valid = |&column: &usize| unary(cells[column]) != FORBIDDEN;
            if !scratch.to_validate.iter().all(is_valid) {
                return false;
            }
            let cost = current_cost(context.table, context.deltas, row, cells);
            let extended = cells
                .iter()
                .fold(cost, |sum, &cell| cost::add(sum, unary(cell)));
            let is_allowed = extended < context.snapshot.gap;
            if is_allowed {
                scratch.record(cells, cost);
            }
            is_allowed
        });
        Ok(Lost::Unknown)
    }

    pub fn unsupported(
        &mut self,
        context: Context,
        column: usize,
        measure: Measure,
        found: &mut Vec<Priced>,
        scratch: &mut Scratch,
    ) -> Result<()> {
        let shape = &context.table.shapes()[column];
        // A projection makes positive least costs stale, but a row of cost 0 stays so.
        let is_stale = scratch.extended || (scratch.projected && scratch.missing[column] > 0);
        if is_stale || measure == Measure::WithUnary {
            scratch.extended |= measure == Measure::WithUnary;
            scratch.min_costs[shape.values()].fill(FORBIDDEN);
            for (row, cells) in self.live_rows(context.table) {
                let mut cost = current_cost(context.table, context.deltas, row, cells);
                if measure == Measure::WithUnary {
                    cost = cost::add(cost, unary_cost(context, cells));
                }
                let least = &mut scratch.min_costs[cells[column] as usize];
                *least = cost.min(*least);
            }
        }
        let min_costs = &scratch.min_costs[shape.values()];
        let values = domain::values(context.domain(column));
        let priced = values.map(|value| (value, min_costs[value as usize]));
        found.extend(priced.filter(|&(_, least)| least > 0));
        Ok(())
    }

    /// Rows are never rewritten: the deltas already hold the transfer.
    pub fn project(
        &mut self,
        _: Context,
        _: usize,
        _: &[Priced],
        scratch: &mut Scratch,
    ) -> Result<()> {
        scratch.projected = true;
        Ok(())
    }

    pub fn extend(
        &mut self,
        context: Context,
        _: usize,
        _: &[Priced],
        scratch: &mut Scratch,
    ) -> Result<()> {
        scratch.extended = true;
        // One extension can carry a cost past the sign bit, but no further.
        self.retain(context.table, |row, cells| {
            (0..context.snapshot.gap).contains(&current_cost(
                context.table,
                context.deltas,
                row,
                cells,
            ))
        });
        Ok(())
    }

    pub fn find(
        &self,
        context: Context,
        column: usize,
        (value, cost): Priced,
        tuple: &mut [Value],
    ) -> bool {
        let table = context.table;
        self.live_rows(table)
            .find(|&(row, cells)| {
                table.value(row, column) == value
                    && current_cost(context.table, context.deltas, row, cells) == cost
            })
            .is_some_and(|(row, _)| table.row(row, tuple).is_ok())
    }

    pub fn count_free(&self, table: &Table, deltas: &[Sum], column: usize, counts: &mut [u32]) {
        for (row, cells) in self.live_rows(table) {
            counts[table.value(row, column) as usize] +=
                u32::from(current_cost(table, deltas, row, cells) == 0);
        }
    }

    fn live_rows<'a>(&'a self, table: &'a Table) -> impl Iterator<Item = (usize, &'a [u32])> {
        let (cells, arity) = (table.cells(), table.arity());
        let rows = self.position[..self.current_limit].iter();
        rows.map(move |&row| (row as usize, &cells[row as usize * arity..][..arity]))
    }

    #[inline]
    fn retain(&mut self, table: &Table, mut keep: impl FnMut(usize, &[u32]) -> bool) {
        let (cells, arity) = (table.cells(), table.arity());
        let mut index = 0;
        while index < self.current_limit {
            let row = self.position[index] as usize;
            if keep(row, &cells[row * arity..][..arity]) {
                index += 1;
            } else {
                self.current_limit -= 1;
                self.position.swap(index, self.current_limit);
            }
        }
    }
}

/// A live row's cost fits in 64 bits, so the low halves of the deltas give it exactly.
#[inline]
fn current_cost(table: &Table, deltas: &[Sum], row: usize, cells: &[u32]) -> Cost {
    let moved = cells.iter().map(|&cell| deltas[cell as usize] as Cost);
    moved.fold(table.row_costs()[row], Cost::wrapping_sub)
}

fn unary_cost(context: Context, cells: &[u32]) -> Cost {
    let costly = (0..cells.len()).filter(|&column| context.unary(column).is_some());
    costly.fold(0, |sum, column| {
        cost::add(sum, context.snapshot.unary[cells[column] as usize])
    })
}

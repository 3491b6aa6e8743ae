//! The reference kernel: Simple Tabular Reduction with least costs, as in the paper.
//!
//! A *cell* is a column and a value, numbered as in the deltas.

use super::{Held, Least, Measure, Rows};
use crate::cost::{self, Cost, FORBIDDEN};
use crate::domain;
use crate::error::Result;
use crate::memory::{self, Grow};
use crate::propagator::survey::Survey;
use crate::table::{Table, Value};
use crate::trail::Trailed;

/// The live rows are `position[..current_limit]`. Dropping a row swaps it past
/// the limit, so putting the limit back brings it back.
pub(in crate::propagator) struct Reference {
    position: Vec<u32>,
    current_limit: usize,
    /// The net cost projected per cell, and last the levies. A live row's
    /// cost fits in 64 bits, so sums that wrap round still give it exactly.
    deltas: Trailed<Cost>,
    scale: Cost,
}

pub(super) type Mark = [usize; 2];

/// The rows during one call.
pub(super) struct Scan<'a> {
    rows: &'a mut Reference,
    scratch: &'a mut Scratch,
}

#[derive(Default)]
pub(super) struct Scratch {
    /// Per cell: its unary cost, `FORBIDDEN` if it is removed.
    unary: Vec<Cost>,
    /// Per cell: the least cost of a live row, as of the scan.
    min_costs: Vec<Cost>,
    /// Per column: how many values have no row of cost 0 yet.
    missing: Vec<u32>,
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
        Ok(self.to_support.try_reserve(table.arity())?)
    }

    fn start_scan(&mut self, survey: &Survey) {
        self.to_support.clear();
        (self.projected, self.extended) = (false, false);
        for (column, shape) in survey.table.shapes().iter().enumerate() {
            let shown = survey.unary(column).filter(|_| survey.tests_unary);
            let unary = &mut self.unary[shape.values()];
            unary.fill(FORBIDDEN);
            self.min_costs[shape.values()].fill(FORBIDDEN);
            self.missing[column] = 0;
            for value in domain::values(survey.domain(column)) {
                unary[value as usize] = shown.map_or(0, |costs| costs[value as usize]);
                self.missing[column] += 1;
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
    pub(super) fn new(table: &Table, scale: Cost) -> Result<Self> {
        table.prepare_cells()?;
        let is_live =
            |&row: &u32| cost::scaled(table.row_costs()[row as usize], scale) != FORBIDDEN;
        let position = memory::collect((0..table.row_count() as u32).filter(is_live))?;
        Ok(Self {
            current_limit: position.len(),
            position,
            deltas: Trailed::new(memory::filled(0, table.value_count() + 1)?),
            scale,
        })
    }

    pub(super) fn open<'a>(&'a mut self, scratch: &'a mut Scratch) -> Scan<'a> {
        Scan {
            rows: self,
            scratch,
        }
    }

    pub(super) fn live(&self) -> usize {
        self.current_limit
    }

    pub(super) fn mark(&mut self) -> Mark {
        [self.current_limit, self.deltas.mark()]
    }

    pub(super) fn rewind(&mut self, [live, deltas]: Mark) {
        self.current_limit = live;
        self.deltas.rewind(deltas);
    }

    pub(super) fn commit(&mut self) {
        self.deltas.commit();
    }

    pub(super) fn try_clone(&self) -> Result<Self> {
        Ok(Self {
            position: memory::copied(&self.position[..self.current_limit])?,
            deltas: self.deltas.try_clone()?,
            ..*self
        })
    }

    pub(super) fn count_free(&self, table: &Table, column: usize, counts: &mut [u32]) {
        for (row, cells) in self.live_rows(table) {
            counts[table.value(row, column) as usize] +=
                u32::from(self.cost(table, row, cells) == 0);
        }
    }

    #[inline]
    fn cost(&self, table: &Table, row: usize, cells: &[u32]) -> Cost {
        let start =
            (table.row_costs()[row] * self.scale).wrapping_sub(self.deltas[self.deltas.len() - 1]);
        let moved = cells.iter().map(|&cell| self.deltas[cell as usize]);
        moved.fold(start, Cost::wrapping_sub)
    }

    /// Each live row's cells, and its cost by some measure.
    fn priced_rows<'a>(
        &'a self,
        survey: &'a Survey,
        measure: Measure,
    ) -> impl Iterator<Item = (&'a [u32], Cost)> {
        let costly = survey
            .costly
            .iter()
            .filter(move |_| measure == Measure::WithUnary);
        self.live_rows(survey.table).map(move |(row, cells)| {
            let unary = |column| {
                let value = survey.table.value(row, column) as usize;
                survey.unary(column).map_or(0, |costs| costs[value])
            };
            (
                cells,
                costly
                    .clone()
                    .map(unary)
                    .fold(self.cost(survey.table, row, cells), cost::add),
            )
        })
    }

    fn live_rows<'a>(&'a self, table: &'a Table) -> impl Iterator<Item = (usize, &'a [u32])> {
        let (cells, arity) = (table.cells(), table.arity());
        let rows = self.position[..self.current_limit].iter();
        rows.map(move |&row| (row as usize, &cells[row as usize * arity..][..arity]))
    }

    #[inline]
    fn retain(&mut self, table: &Table, mut keep: impl FnMut(&Self, usize, &[u32]) -> bool) {
        let (cells, arity) = (table.cells(), table.arity());
        let mut index = 0;
        while index < self.current_limit {
            let row = self.position[index] as usize;
            if keep(self, row, &cells[row * arity..][..arity]) {
                index += 1;
            } else {
                self.current_limit -= 1;
                self.position.swap(index, self.current_limit);
            }
        }
    }

    /// Rows are never rewritten: a transfer changes only the deltas.
    fn shift(&mut self, cell: usize, amount: Cost) -> Result<()> {
        self.deltas
            .update(cell, self.deltas[cell].wrapping_add(amount))
    }

    fn shift_column(
        &mut self,
        first: u32,
        values: &[u64],
        amounts: &[Cost],
        sign: Cost,
    ) -> Result<()> {
        domain::values(values).try_for_each(|value| {
            self.shift((first + value) as usize, sign * amounts[value as usize])
        })
    }
}

impl Rows for Scan<'_> {
    /// One scan drops rows and takes each value's least cost.
    fn filter(&mut self, survey: &Survey) -> Result<bool> {
        let scratch = &mut *self.scratch;
        scratch.start_scan(survey);
        self.rows.retain(survey.table, |rows, row, cells| {
            let unary = |cell: u32| scratch.unary[cell as usize];
            // The columns that shrank are the paper's S^val.
            if !survey
                .shrunk
                .iter()
                .all(|column| unary(cells[column]) != FORBIDDEN)
            {
                return false;
            }
            let cost = rows.cost(survey.table, row, cells);
            let extended = cells
                .iter()
                .fold(cost, |sum, &cell| cost::add(sum, unary(cell)));
            let is_allowed = extended < survey.gap;
            if is_allowed {
                scratch.record(cells, cost);
            }
            is_allowed
        });
        Ok(true)
    }

    fn is_empty(&self) -> bool {
        self.rows.current_limit == 0
    }

    fn least(
        &mut self,
        survey: &Survey,
        column: usize,
        measure: Measure,
        least: &mut Least,
    ) -> Result<bool> {
        let (scratch, shape) = (&mut *self.scratch, &survey.table.shapes()[column]);
        // A projection makes positive least costs stale, but a row of cost 0 stays so.
        let is_stale = scratch.extended || (scratch.projected && scratch.missing[column] > 0);
        if is_stale || measure == Measure::WithUnary {
            scratch.extended |= measure == Measure::WithUnary;
            scratch.min_costs[shape.values()].fill(FORBIDDEN);
            for (cells, cost) in self.rows.priced_rows(survey, measure) {
                let least = &mut scratch.min_costs[cells[column] as usize];
                *least = cost.min(*least);
            }
        }
        let (min_costs, domain) = (&scratch.min_costs[shape.values()], survey.domain(column));
        least.clear(domain.len());
        Ok(domain::values(domain).fold(false, |any, value| {
            least.note(value, min_costs[value as usize]) | any
        }))
    }

    fn cheapest(&mut self, survey: &Survey, measure: Measure) -> Result<Cost> {
        let mut cheapest = FORBIDDEN;
        for (_, cost) in self.rows.priced_rows(survey, measure) {
            cheapest = cheapest.min(cost);
            if cheapest == 0 {
                break;
            }
        }
        Ok(cheapest)
    }

    fn project(
        &mut self,
        survey: &Survey,
        column: usize,
        values: &[u64],
        amounts: &[Cost],
    ) -> Result<()> {
        self.scratch.projected = true;
        self.rows.shift_column(
            survey.table.shapes()[column].first_value,
            values,
            amounts,
            1,
        )
    }

    fn extend(
        &mut self,
        survey: &Survey,
        column: usize,
        values: &[u64],
        amounts: &[Cost],
    ) -> Result<()> {
        self.scratch.extended = true;
        self.rows.shift_column(
            survey.table.shapes()[column].first_value,
            values,
            amounts,
            -1,
        )?;
        // One extension can carry a cost past the sign bit, but no further.
        self.rows.retain(survey.table, |rows, row, cells| {
            (0..survey.gap).contains(&rows.cost(survey.table, row, cells))
        });
        Ok(())
    }

    fn levy(&mut self, _: &Survey, amount: Cost) -> Result<()> {
        self.scratch.projected = true;
        self.rows.shift(self.rows.deltas.len() - 1, amount)
    }

    fn find(
        &mut self,
        survey: &Survey,
        held: Held,
        cost: Cost,
        tuple: &mut [Value],
    ) -> Result<bool> {
        let (table, rows) = (survey.table, &*self.rows);
        let found = rows.live_rows(table).find(|&(row, cells)| {
            table.value(row, held.column) == held.value && rows.cost(table, row, cells) == cost
        });
        Ok(found.is_some_and(|(row, _)| table.row(row, tuple).is_ok()))
    }
}

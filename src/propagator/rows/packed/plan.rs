//! What a call does to the packed rows before its steps begin: it takes the shortcuts
//! that spare most rows the filter, and chooses lanes that hold every cost to come.

use super::{Scratch, Store, large};
use crate::cost::{self, Cost};
use crate::domain;
use crate::error::Result;
use crate::propagator::simd::{Lane, Loops, RowList, Width, with_lane};
use crate::propagator::survey::Survey;
use crate::table::{ByValue, CHUNK, Table};

/// Rows are picked out by an assigned value if one in this many, or fewer, are expected to hold it.
const PINNED_RATIO: usize = 3;

/// Up to this many rows are filtered whole, whatever has changed.
const FEW_ROWS: usize = 4 * CHUNK;

/// The shrunken columns whose removed values no live row holds any more.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Validated {
    None,
    Column(u32),
    All,
}

#[derive(Clone, Copy)]
pub(super) struct Plan {
    /// A row whose cost reaches this is dropped. The lanes hold every lower one.
    pub bound: Cost,
    /// Whether the filter must read the rows, and whether it then adds their unary costs.
    pub needs_pass: bool,
    pub tests_unary: bool,
    validated: Validated,
    /// The rows of cost 0 before the call.
    pub free_before: u32,
    /// If known: a value can lack a row of cost 0 only if it is in one of so many rows, listed in the scratch.
    pub lost_rows: Option<usize>,
}

impl Plan {
    #[inline(always)]
    pub fn make(
        loops: impl Loops,
        store: &mut Store,
        (survey, scratch): (&Survey, &mut Scratch),
        (extends, is_supported): (bool, bool),
    ) -> Result<Self> {
        let tally = store.frame.tally;
        let may_reach_gap = survey.may_reach_gap(tally.dearest);
        let uses_unary =
            (extends || (may_reach_gap && survey.tests_unary)) && !survey.costly.is_empty();
        let unary = if uses_unary { survey.total_dearest } else { 0 };
        let mut plan = Self {
            bound: cost::add(tally.dearest + 1, unary).min(survey.gap),
            needs_pass: false,
            tests_unary: uses_unary && survey.tests_unary,
            validated: Validated::None,
            free_before: tally.free,
            lost_rows: None,
        };
        let has_shrunk = !survey.shrunk.is_empty();
        plan.needs_pass = tally.live > 0 && (has_shrunk || may_reach_gap || plan.tests_unary);
        if has_shrunk && tally.live > 0 && store.frame.length > FEW_ROWS {
            let tests_costs = may_reach_gap || plan.tests_unary;
            with_lane!(store.frame.width, L => {
                plan.take_shortcut::<L>(loops, store, (survey, &mut scratch.rows), tests_costs)
            })?;
            // Rows of cost 0 that the filter drops are not listed.
            plan.lost_rows = plan
                .lost_rows
                .filter(|_| is_supported && !survey.may_reach_gap(0));
        }
        if plan.needs_pass || Width::below(plan.bound) > store.frame.width {
            store.make_writable(plan.bound)?;
        }
        Ok(plan)
    }

    #[inline(always)]
    pub fn has_validated(&self, column: usize) -> bool {
        self.validated == Validated::All || self.validated == Validated::Column(column as u32)
    }

    /// Picks out the few rows that are left, or else drops the few that are not.
    #[inline(always)]
    fn take_shortcut<L: Lane>(
        &mut self,
        loops: impl Loops,
        store: &mut Store,
        (survey, rows): (&Survey, &mut [u32]),
        tests_costs: bool,
    ) -> Result<()> {
        let table = survey.table;
        if let Some(index) = table.by_value().filter(|_| store.is_unpacked()) {
            if let Some(count) = large::list_valid::<L>(store, index, survey, rows) {
                self.validated = Validated::All;
                return store.pack::<L>(table, survey.open.iter(), &RowList::new(rows, count));
            }
            self.lost_rows = large::drop_removed::<L>(store, index, survey, rows)?;
            if self.lost_rows.is_some() {
                (self.validated, self.needs_pass) = (Validated::All, tests_costs);
                return Ok(());
            }
        }
        let assigned = survey.shrunk.without(survey.open);
        let size_before =
            |column: usize| domain::count(&survey.known[table.shapes()[column].words()]);
        let Some((size, pinned)) = assigned.map(|column| (size_before(column), column)).max()
        else {
            return Ok(());
        };
        if store.frame.tally.live as usize * PINNED_RATIO > store.frame.length * size {
            return Ok(());
        }
        let values = store.block(table).column(&table.shapes()[pinned]);
        let pin = Some((values, domain::first(survey.domain(pinned))));
        let count = loops.list_live(store.costs::<L>(), pin, rows);
        let others = survey
            .shrunk
            .without(survey.open)
            .filter(|&column| column != pinned);
        self.validated = Validated::Column(pinned as u32);
        store.pack::<L>(
            table,
            survey.open.iter().chain(others),
            &RowList::new(rows, count),
        )
    }
}

/// The index of a column, if it has one that applies to the current block.
#[inline]
pub(super) fn index_of<'a>(store: &Store, table: &'a Table, column: usize) -> Option<&'a ByValue> {
    table
        .by_value()
        .filter(|index| store.is_unpacked() && index.has(column))
}

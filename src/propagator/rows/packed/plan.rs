//! What a call does to the packed rows before its steps begin: it takes the shortcuts
//! that spare most rows the filter, and chooses lanes that hold every cost to come.

use super::large;
use super::store::Store;
use crate::cost::{self, Cost};
use crate::domain;
use crate::error::Result;
use crate::propagator::rows::Intent;
use crate::propagator::simd::{Isa, Loops, Pin, RowList, Width, with_lane};
use crate::propagator::survey::Survey;
use crate::table::CHUNK;

/// Rows are picked out by an assigned value if one in this many, or fewer, are expected to hold it.
/// That reads one column and packs at once, where the filter would first copy all the costs.
const PINNED_RATIO: usize = 3;

/// Up to this many rows are filtered whole, whatever has changed: on so few chunks a shortcut has little to save.
const FEW_ROWS: usize = 4 * CHUNK;

/// The shrunken columns whose removed values no live row holds any more.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Validated {
    None,
    Column(u32),
    All,
}

/// It is lent and never moved: a wide copy of fields that were just written one by one stalls the processor.
pub(super) struct Plan {
    /// A row whose cost reaches this is dropped. The lanes hold every lower one.
    pub bound: Cost,
    /// Whether the filter must read the rows, and whether it then adds their unary costs.
    pub needs_pass: bool,
    pub tests_unary: bool,
    /// Whether a valid row may be dropped for its cost.
    tests_costs: bool,
    validated: Validated,
    /// The rows of cost 0 before the call.
    pub free_before: u32,
    /// If known: a value can lack a row of cost 0 only if it is in one of so many rows, listed in the scratch.
    pub lost_rows: Option<usize>,
}

impl Plan {
    #[inline(always)]
    pub fn new(store: &Store, survey: &Survey, intent: Intent) -> Self {
        let tally = store.frame.tally;
        let may_reach_gap = survey.may_reach_gap(tally.dearest);
        let uses_unary =
            (intent.extends || (may_reach_gap && survey.tests_unary)) && !survey.costly.is_empty();
        let unary = if uses_unary { survey.total_dearest } else { 0 };
        let tests_unary = uses_unary && survey.tests_unary;
        let tests_costs = may_reach_gap || tests_unary;
        Self {
            bound: cost::add(tally.dearest + 1, unary).min(survey.gap),
            needs_pass: tally.live > 0 && (tests_costs || !survey.shrunk.is_empty()),
            tests_unary,
            tests_costs,
            validated: Validated::None,
            free_before: tally.free,
            lost_rows: None,
        }
    }

    /// Takes any shortcut, and leaves the costs in the lanes that the call needs.
    #[inline(always)]
    pub fn prepare(
        &mut self,
        isa: Isa,
        store: &mut Store,
        survey: &Survey,
        rows: &mut [u32],
        intent: Intent,
    ) -> Result<()> {
        let frame = &store.frame;
        if !survey.shrunk.is_empty() && frame.tally.live > 0 && frame.length > FEW_ROWS {
            self.take_shortcut(isa, store, survey, rows)?;
            // Rows of cost 0 that the filter drops are not listed.
            if !intent.is_supported || survey.may_reach_gap(0) {
                self.lost_rows = None;
            }
        }
        if self.needs_pass || Width::below(self.bound) > store.frame.width {
            store.make_writable(self.bound)?;
        }
        Ok(())
    }

    #[inline(always)]
    pub fn has_validated(&self, column: usize) -> bool {
        self.validated == Validated::All || self.validated == Validated::Column(column as u32)
    }

    /// Picks out the few rows that are left, or else drops the few that are not.
    #[inline(never)]
    fn take_shortcut(
        &mut self,
        isa: Isa,
        store: &mut Store,
        survey: &Survey,
        rows: &mut [u32],
    ) -> Result<()> {
        let (table, width) = (survey.table, store.frame.width);
        if let Some(index) = table.by_value().filter(|_| store.is_unpacked()) {
            let valid = with_lane!(width, L => large::list_valid::<L>(store, index, survey, rows));
            if let Some(count) = valid {
                self.validated = Validated::All;
                return store.pack(survey, None, &row_list(isa, rows, count));
            }
            self.lost_rows =
                with_lane!(width, L => large::drop_removed::<L>(store, index, survey, rows))?;
            if self.lost_rows.is_some() {
                (self.validated, self.needs_pass) = (Validated::All, self.tests_costs);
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
        let pin = Pin {
            values: store.block(table).column(&table.shapes()[pinned]),
            value: domain::first(survey.domain(pinned)),
        };
        let count = with_lane!(width, L => isa.list_live(store.costs::<L>(), Some(pin), rows));
        self.validated = Validated::Column(pinned as u32);
        store.pack(survey, Some(pinned), &row_list(isa, rows, count))
    }
}

/// Making the list takes a pass over it, which vector instructions shorten.
#[inline(always)]
fn row_list(isa: Isa, rows: &mut [u32], count: usize) -> RowList<'_> {
    isa.enabled(
        #[inline(always)]
        || RowList::new(rows, count),
    )
}

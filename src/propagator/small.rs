//! The short way through a call of WSTR, for sliced rows whose [cells](super::domains) fit in a word.
//!
//! The rows of the lost cells go first, with no survey, and one pass over the masks then shows which cells have lost
//! their rows of cost 0. If none has, or if no row has a cost, that is all. Otherwise the usual step runs.

use std::cell::Cell;

use super::domains;
use super::rows::Rows;
use super::rows::sliced::{Sliced, Store};
use super::simd::{Isa, Loops, with_vectors};
use super::steps::{Call, wstr};
use super::survey::{Look, Survey};
use super::view::View;
use super::workspace::Workspace;
use crate::cost::Cost;
use crate::error::Result;
use crate::table::{MAX_MASK_WORDS, Shape, Table};

/// The parts of a small table's state, lent for one call.
pub(super) struct Small<'a> {
    pub table: &'a Table,
    pub store: &'a mut Store,
    pub isa: Isa,
    /// The domains under which the rows were last filtered.
    pub known: &'a mut u64,
    /// Whether every value has a tuple of cost 0.
    pub is_supported: &'a mut bool,
}

impl Small<'_> {
    /// A look at a view, unless the call must go the long way. See [`Look::take`].
    #[inline(always)]
    pub fn look<'v>(
        &self,
        work: &mut Workspace,
        view: &'v impl View,
        glance: impl Fn(usize, &Shape) -> Option<(u64, Option<Cost>)>,
        tests_unary: bool,
    ) -> Option<Look<'v>> {
        let look = Look::take(self.table, view, glance, tests_unary, &mut work.survey)?;
        let is_usual = look.gap > 0 && look.cells & !*self.known == 0;
        (is_usual && !self.store.may_be_outgrown(&look)).then_some(look)
    }

    /// Fills the batch, by the look that has just been taken.
    #[inline(always)]
    pub fn revise(&mut self, work: &mut Workspace, look: &Look) -> Result<()> {
        with_vectors!(self.isa, loops => return match self.store.words {
            1 => loops.enabled(#[inline(always)] || self.revise_sets::<1>(work, look)),
            _ => loops.enabled(#[inline(always)] || self.revise_sets::<MAX_MASK_WORDS>(work, look)),
        });
        unreachable!("the short way is for vector instructions")
    }

    #[inline(always)]
    fn revise_sets<const W: usize>(&mut self, work: &mut Workspace, look: &Look) -> Result<()> {
        let (table, lost) = (self.table, *self.known & !look.cells);
        let rows = &mut Sliced::<W>::new(self.store, table, work.rows.sliced());
        *self.is_supported &= !rows.drop_cells(lost);
        *self.known = look.cells;
        work.batch.reset(rows.is_empty());
        if rows.is_empty() {
            return Ok(());
        }
        if !look.may_reach_gap(rows.dearest()) {
            if *self.is_supported {
                return Ok(());
            }
            let unsupported = rows.find_unsupported(look.cells);
            if rows.dearest() == 0 || (unsupported == 0 && rows.has_free()) {
                (*self.known, *self.is_supported) = (look.cells ^ unsupported, true);
                for column in rows.columns_of(unsupported) {
                    let domain = &mut work.survey.domains[column];
                    *domain &= !(unsupported >> table.shapes()[column].first_value);
                    work.batch.close_column(column, *domain);
                }
                return Ok(());
            }
        }
        let is_supported = Cell::new(*self.is_supported);
        let mut survey = Survey::after(look, table, &mut work.survey);
        let outputs = (&mut work.least, &mut work.batch, &is_supported);
        let call = &mut Call::new(rows, &mut survey, outputs);
        if !wstr::filter(call)? {
            work.batch.reset(true);
            return Ok(());
        }
        wstr::support_all(call, None)?;
        *self.is_supported = is_supported.get();
        for change in &work.batch.changed {
            let shape = &table.shapes()[change.column as usize];
            *self.known = domains::narrowed(*self.known, shape, change.first_word);
        }
        Ok(())
    }
}

//! One call on a table: reading the host's state, step 1 of WSTR, and the moves that later steps are made of.

use super::context::{Context, Lost, Measure, Priced};
use super::snapshot::{Bounds, Column, Shown};
use super::state::{State, Workspace};
use crate::cost::{Cost, Sum};
use crate::error::Result;
use crate::table::Value;

/// A state whose rows have been filtered under what the host showed.
pub(crate) struct Call<'a> {
    pub(super) state: &'a mut State,
    pub(super) work: &'a mut Workspace,
    /// The column, if any, whose values are known to have kept their rows of cost 0.
    pub(super) settled: Option<usize>,
}

impl State {
    /// Starts a call: drops the tuples that are not valid or not allowed under what
    /// the host shows. Returns `None`, with a conflict in the batch, if none is left.
    #[inline]
    pub(crate) fn call<'a, 'h>(
        &'a mut self,
        work: &'a mut Workspace,
        bounds: Bounds,
        show: impl Fn(usize) -> Shown<'h>,
    ) -> Result<Option<Call<'a>>> {
        work.batch.reset(false);
        (work.snapshot.gap, work.snapshot.tests_unary) = (bounds.gap, bounds.tests_unary);
        work.weighed = None;
        let mut is_viable = !self.flags.failed && bounds.gap > 0;
        for column in 0..self.table.arity() {
            is_viable = is_viable && self.load_column(work, column, show(column))?;
        }
        let mut call = Call {
            state: self,
            work,
            settled: None,
        };
        if is_viable && call.filter()? {
            return Ok(Some(call));
        }
        call.fail();
        Ok(None)
    }

    /// Returns whether the domain has a value.
    #[inline(always)]
    fn load_column(&mut self, work: &mut Workspace, column: usize, shown: Shown) -> Result<bool> {
        let shape = self.table.shapes()[column];
        let (mut shrank, mut members, mut last) = (false, 0, 0);
        for (index, &word) in shown.domain.iter().enumerate() {
            let known = self.domains[shape.first_word as usize + index];
            if word != known {
                shrank |= known & !word != 0;
                self.domains
                    .set(shape.first_word as usize + index, known & word)?;
            }
            let kept = known & word;
            members += u32::from(kept != 0) + u32::from(kept & kept.wrapping_sub(1) != 0);
            last = if kept == 0 {
                last
            } else {
                64 * index as Value + kept.trailing_zeros()
            };
        }
        let mut dearest = 0;
        if let Some(unary) = shown.unary.filter(|_| shown.dearest > 0) {
            work.snapshot.unary[shape.values()].copy_from_slice(unary);
            dearest = shown.dearest;
        }
        work.snapshot.columns[column] = Column {
            fixed: (members == 1).then_some(last),
            shrank,
            takes_cost: shown.unary.is_some(),
            extended: false,
            dearest,
        };
        Ok(members > 0)
    }
}

/// Splits a call into its rows, what they read, and their scratch memory.
macro_rules! kernel {
    ($call:expr) => {{
        let (state, work) = (&mut *$call.state, &mut *$call.work);
        let context = Context {
            table: &state.table,
            snapshot: &work.snapshot,
            domains: &state.domains,
            deltas: &state.deltas,
        };
        (&mut state.rows, context, &mut work.found, &mut work.scratch)
    }};
}

impl Call<'_> {
    /// Returns whether a tuple is left.
    #[inline]
    fn filter(&mut self) -> Result<bool> {
        if self.state.table.arity() == 0 {
            return Ok(self.state.tuple_cost(&[]) < self.work.snapshot.gap);
        }
        let (rows, context, _, scratch) = kernel!(self);
        let lost = rows.filter(context, scratch)?;
        if let (Lost::Through(column), true) = (lost, self.state.flags.supported) {
            self.settled = Some(column);
        }
        self.state.flags.supported &= lost == Lost::Nothing;
        self.close_values()?;
        Ok(self.has_tuples())
    }

    #[inline]
    pub(super) fn has_tuples(&self) -> bool {
        self.state.rows.live() > 0 || self.state.flags.any_open
    }

    #[inline]
    pub(super) fn fail(&mut self) {
        self.state.fail(self.work);
    }

    /// The values of a column whose least cost is not 0, in increasing order, each with that cost.
    /// It is `FORBIDDEN` if no tuple is left, and may be if it reaches the gap.
    #[inline]
    pub(crate) fn unsupported(&mut self, column: usize, measure: Measure) -> Result<&[Priced]> {
        let (rows, context, found, scratch) = kernel!(self);
        found.clear();
        rows.unsupported(context, column, measure, found, scratch)?;
        self.lower_by_unlisted(column, measure)?;
        Ok(&self.work.found)
    }

    /// Takes the amounts in `found`, which is not empty, out of the table.
    #[inline]
    pub(super) fn project_found(&mut self, column: usize) -> Result<()> {
        self.shift_deltas(column, 1)?;
        let (rows, context, found, scratch) = kernel!(self);
        rows.project(context, column, found, scratch)
    }

    /// Puts the amounts in `found`, which is not empty, into the table.
    pub(super) fn extend_found(&mut self, column: usize) -> Result<()> {
        (self.state.flags.supported, self.settled) = (false, None);
        self.shift_deltas(column, -1)?;
        let (rows, context, found, scratch) = kernel!(self);
        rows.extend(context, column, found, scratch)
    }

    #[inline]
    pub(super) fn shift_deltas(&mut self, column: usize, sign: Cost) -> Result<()> {
        if self.state.deltas.is_empty() {
            return Ok(());
        }
        let first = self.state.table.shapes()[column].first_value;
        for &(value, amount) in &self.work.found {
            let cell = (first + value) as usize;
            self.state
                .deltas
                .set(cell, self.state.deltas[cell] + Sum::from(sign * amount))?;
        }
        self.reweigh(column);
        Ok(())
    }

    /// Writes a tuple that holds a value and has its least cost, `least`.
    pub(super) fn find_support(
        &mut self,
        column: usize,
        least: Priced,
        tuple: &mut [Value],
    ) -> Result<()> {
        let (rows, context, _, _) = kernel!(self);
        let is_found = rows.find(context, column, least, tuple)
            || self.find_unlisted(column, least.0, tuple)?;
        debug_assert!(is_found, "a least cost is some tuple's cost");
        Ok(())
    }
}

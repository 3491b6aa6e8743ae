//! One table's state in one search, and the working memory of a call on it.

use super::batch::Batch;
use super::rows::{self, Context, Kernel, Lost, Measure, Priced, Rows};
use super::snapshot::{Bounds, Column, Scope, Shown, Snapshot};
use super::walk::Walk;
use crate::cost::{self, Cost, FORBIDDEN, Sum};
use crate::domain;
use crate::error::Result;
use crate::memory::{self, Grow};
use crate::table::{Table, Value};
use crate::trail::Trailed;

/// What lasts from one call to the next.
pub(crate) struct State {
    pub(super) table: Table,
    pub(super) rows: Rows,
    /// The host's last domains, less the values that it was told to remove.
    pub(super) domains: Trailed<u64>,
    /// The values that unlisted tuples may still hold. Empty if the table has none.
    pub(super) open: Trailed<u64>,
    /// The net cost projected, per column and value. Empty if nothing will read it.
    pub(super) deltas: Trailed<Sum>,
    pub(super) flags: Flags,
}

#[derive(Clone, Copy)]
pub(super) struct Flags {
    /// Whether every value has a live row of cost 0. At arity 0: whether the cost is paid.
    pub supported: bool,
    /// Whether some unlisted tuple still counts.
    pub any_open: bool,
    pub failed: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Mark {
    rows: rows::Mark,
    trails: [usize; 3],
    flags: Flags,
}

/// Memory that calls use and leave nothing in but their batch. Many states may share one.
#[derive(Default)]
pub(crate) struct Workspace {
    pub(crate) batch: Batch,
    pub(super) snapshot: Snapshot,
    /// The result of the last search for unsupported values.
    pub(super) found: Vec<Priced>,
    pub(super) scratch: rows::Scratch,
    pub(super) walk: Walk,
    /// The measure for which the walk's weights are true.
    pub(super) weighed: Option<Measure>,
}

/// A state whose rows have been filtered under what the host showed.
pub(crate) struct Call<'a> {
    pub(super) state: &'a mut State,
    pub(super) work: &'a mut Workspace,
    /// The column, if any, whose values are known to have kept their rows of cost 0.
    pub(super) settled: Option<usize>,
}

impl State {
    /// `prices_tuples` tells whether `tuple_cost` will be called.
    pub(crate) fn new(table: &Table, kernel: Kernel, prices_tuples: bool) -> Result<Self> {
        let domains = memory::collect(
            table
                .domain_sizes()
                .iter()
                .flat_map(|&size| domain::full(size)),
        )?;
        let any_open = table.has_unlisted() && table.arity() > 0;
        let keeps_deltas = prices_tuples || any_open || kernel == Kernel::Reference;
        Ok(Self {
            table: table.clone(),
            rows: Rows::new(table, kernel)?,
            open: Trailed::new(memory::copied(if any_open { &domains } else { &[] })?),
            domains: Trailed::new(domains),
            deltas: Trailed::new(memory::filled(
                0,
                if keeps_deltas { table.value_count() } else { 0 },
            )?),
            flags: Flags {
                supported: false,
                any_open,
                failed: false,
            },
        })
    }

    /// Makes a workspace large enough for this state. It may then serve any call.
    pub(crate) fn reserve(&self, work: &mut Workspace) -> Result<()> {
        let (table, values) = (&self.table, self.table.value_count());
        work.batch.reset(false);
        work.batch.changed.try_reserve(table.arity())?;
        work.batch.transfers.try_reserve(values)?;
        work.found.clear();
        work.found.try_reserve(
            table
                .domain_sizes()
                .iter()
                .max()
                .map_or(0, |&size| size as usize),
        )?;
        work.snapshot
            .columns
            .try_grow(table.arity(), Column::default())?;
        work.snapshot.unary.try_grow(values, 0)?;
        if table.has_unlisted() {
            work.walk.reserve(table)?;
        }
        self.rows.reserve(table, &mut work.scratch)
    }

    #[inline]
    pub(crate) fn table(&self) -> &Table {
        &self.table
    }

    /// The values of a column that the last call left.
    #[inline]
    pub(crate) fn domain(&self, column: usize) -> &[u64] {
        &self.domains[self.table.shapes()[column].words()]
    }

    #[inline]
    pub(crate) fn live_rows(&self) -> usize {
        if self.flags.failed {
            0
        } else {
            self.rows.live()
        }
    }

    /// Adds to each value's entry the live rows of cost 0 that hold it, in a column that is
    /// not fixed. Returns false, doing nothing, if unlisted tuples would make that misleading.
    pub(crate) fn count_free_rows(&self, column: usize, counts: &mut [u32]) -> bool {
        if !self.flags.any_open {
            self.rows
                .count_free(&self.table, &self.deltas, column, counts);
        }
        !self.flags.any_open
    }

    /// A whole call that enforces supports, and first moves the cheapest extended cost to `c0` if `raises_bound`.
    #[inline]
    pub(crate) fn revise(
        &mut self,
        work: &mut Workspace,
        bounds: Bounds,
        raises_bound: bool,
        scope: &impl Scope,
    ) -> Result<()> {
        #[cfg(target_arch = "x86_64")]
        if self.try_fused(work, bounds, raises_bound, scope)? {
            return Ok(());
        }
        self.revise_in_steps(work, bounds, raises_bound, scope)
    }

    #[inline(never)]
    fn revise_in_steps(
        &mut self,
        work: &mut Workspace,
        bounds: Bounds,
        raises_bound: bool,
        scope: &impl Scope,
    ) -> Result<()> {
        match self.call(work, bounds, |column| scope.show(column))? {
            Some(mut call) if raises_bound => call.enforce_cheapest(),
            Some(mut call) => call.enforce_supports(),
            None => Ok(()),
        }
    }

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

    /// Reports a conflict, and remembers it.
    #[inline]
    pub(super) fn fail(&mut self, work: &mut Workspace) {
        self.flags.failed = true;
        work.batch.reset(true);
    }

    /// The current cost of a tuple whose values are in range.
    pub(crate) fn tuple_cost(&self, tuple: &[Value]) -> Cost {
        let original = self.table.cost_by(|column| tuple[column]);
        if original == FORBIDDEN {
            return FORBIDDEN;
        }
        if tuple.is_empty() && self.flags.supported {
            return 0;
        }
        let cells = self.table.shapes().iter().zip(tuple);
        let moved: Sum = cells
            .map(|(shape, &value)| self.deltas[(shape.first_value + value) as usize])
            .sum();
        // Projections pass over only those tuples that no solution can hold.
        match Sum::from(original) - moved {
            ..0 => FORBIDDEN,
            cost => cost::from_sum(cost),
        }
    }

    /// The mark may be rewound to once. To go back again, mark again.
    #[inline]
    pub(crate) fn mark(&mut self) -> Mark {
        Mark {
            rows: self.rows.mark(),
            trails: [self.domains.mark(), self.open.mark(), self.deltas.mark()],
            flags: self.flags,
        }
    }

    #[inline]
    pub(crate) fn rewind(&mut self, mark: Mark) {
        self.rows.rewind(mark.rows);
        self.domains.rewind(mark.trails[0]);
        self.open.rewind(mark.trails[1]);
        self.deltas.rewind(mark.trails[2]);
        self.flags = mark.flags;
    }

    /// Forgets every mark.
    pub(crate) fn commit(&mut self) {
        self.rows.commit(&self.table);
        self.domains.commit();
        self.open.commit();
        self.deltas.commit();
    }

    /// A copy of the present, with no marks.
    pub(crate) fn try_clone(&self) -> Result<Self> {
        Ok(Self {
            table: self.table.clone(),
            rows: self.rows.try_clone(&self.table)?,
            domains: self.domains.try_clone()?,
            open: self.open.try_clone()?,
            deltas: self.deltas.try_clone()?,
            flags: self.flags,
        })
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

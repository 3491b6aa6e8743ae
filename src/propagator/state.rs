//! One table's state in one search. It puts a call together: a survey, the rows and a step.

use std::cell::Cell;

use super::batch::Batch;
use super::deltas::Deltas;
use super::domains::Domains;
use super::rows::{self, Demand, Least, Measure, Rows, Setup, Task, Tuples, Visitor};
use super::small::Small;
use super::steps::single::{self, Filtered};
use super::steps::{Call, Step, wstr};
use super::survey::{Glance, Sight, Survey};
use super::view::View;
use super::workspace::Workspace;
use crate::cost::{self, Cost, FORBIDDEN, Sum};
use crate::domain;
use crate::error::Result;
use crate::memory::{self, Grow};
use crate::table::{Shape, Table, Value};
use crate::trail::Reversible;

/// What lasts from one call to the next.
pub(crate) struct State {
    table: Table,
    tuples: Tuples,
    /// The domains under which the rows were last filtered, less the values that the host was told to remove.
    pub(super) domains: Domains,
    /// Kept only if tuples are to be priced.
    deltas: Option<Box<Deltas>>,
    flags: Flags,
}

#[derive(Clone, Copy, Default)]
#[repr(align(4))]
struct Flags {
    /// Whether every value has a tuple of cost 0.
    is_supported: bool,
    /// Whether the last call left the rows unread.
    is_asleep: bool,
    has_failed: bool,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Mark {
    tuples: rows::Mark,
    domains: u64,
    deltas: usize,
    flags: Flags,
}

/// What a call changes besides the rows and the domains.
type Outputs<'a> = (&'a mut Least, &'a mut Batch, &'a Cell<bool>);

/// A step, waiting for its rows. It is lent from call to call, since copying it would stall the processor.
struct Revision<'a> {
    step: &'a Step<'a>,
    least: &'a mut Least,
    batch: &'a mut Batch,
    is_supported: &'a Cell<bool>,
}

impl Revision<'_> {
    #[inline(always)]
    fn run<R: Rows + ?Sized>(&mut self, rows: &mut R, survey: &mut Survey) -> Result<bool> {
        let outputs = (&mut *self.least, &mut *self.batch, self.is_supported);
        self.step.run(&mut Call::new(rows, survey, outputs))
    }
}

impl Visitor for &mut Revision<'_> {
    const IS_HOT: bool = true;

    #[inline(never)]
    fn visit_any(self, rows: &mut dyn Rows, survey: &mut Survey) -> Result<bool> {
        self.run(rows, survey)
    }

    #[inline(always)]
    fn visit<R: Rows>(self, rows: &mut R, survey: &mut Survey) -> Result<bool> {
        self.run(rows, survey)
    }
}

impl State {
    pub(crate) fn new(table: &Table, setup: Setup) -> Result<Self> {
        let table = match setup.allows_expansion {
            true => table.expanded_if_small()?,
            false => table,
        };
        let deltas = setup
            .prices_tuples
            .then(|| memory::boxed(Deltas::new(table, setup.scale)?));
        Ok(Self {
            table: table.clone(),
            tuples: Tuples::new(table, setup)?,
            domains: Domains::full(table)?,
            deltas: deltas.transpose()?,
            flags: Flags::default(),
        })
    }

    /// Makes a workspace large enough for this state. It may then serve any call.
    pub(crate) fn reserve(&self, work: &mut Workspace) -> Result<()> {
        work.batch.reset(false);
        work.batch.changed.try_reserve(self.table.arity())?;
        work.batch.transfers.try_reserve(self.table.value_count())?;
        work.survey.reserve(&self.table)?;
        if let Domains::Cells(_) = self.domains {
            work.known.try_grow(self.table.arity(), 0)?;
        }
        work.least.reserve(&self.table)?;
        self.tuples.reserve(&self.table, &mut work.rows)
    }

    /// A whole propagation, which leaves its changes in the batch.
    #[inline(always)]
    pub(crate) fn revise(
        &mut self,
        work: &mut Workspace,
        shown: Sight<impl View, impl Glance>,
        step: Step,
    ) -> Result<()> {
        let glance = |column, _: &Shape| Some((shown.glance)(column));
        if let Step::Supports = step
            && let Some(mut small) = self.as_small()
            && let Some(look) = small.look(work, shown.view, glance, shown.tests_unary)
        {
            small.revise(work, &look)?;
            return self.leave_small(work);
        }
        self.revise_surveyed(work, shown, step)
    }

    /// The state, if `Step::Supports` may take the short way. After such a call comes `leave_small`.
    #[inline(always)]
    pub(super) fn as_small(&mut self) -> Option<Small<'_>> {
        let (Domains::Cells(known), false) = (&mut self.domains, self.flags.has_failed) else {
            return None;
        };
        let (store, isa) = self.tuples.sliced()?;
        Some(Small {
            table: &self.table,
            store,
            isa,
            known,
            is_supported: &mut self.flags.is_supported,
        })
    }

    #[inline(always)]
    pub(super) fn leave_small(&mut self, work: &Workspace) -> Result<()> {
        (self.flags.has_failed, self.flags.is_asleep) = (work.batch.conflict, false);
        self.record(&work.batch)
    }

    /// `revise`, the long way.
    #[inline(never)]
    pub(super) fn revise_surveyed(
        &mut self,
        work: &mut Workspace,
        shown: Sight<impl View, impl Glance>,
        step: Step,
    ) -> Result<()> {
        self.enter(
            work,
            shown,
            |tuples, survey, scratch, (least, batch, is_supported)| {
                let mut revision = Revision {
                    step: &step,
                    least,
                    batch,
                    is_supported,
                };
                take_step(tuples, survey, scratch, &mut revision)
            },
        )
    }

    /// Filters the tuples by their extended costs and, unless that gives a conflict, does some work on them.
    /// `extends` tells whether that adds unary costs to them, or asks for their sum.
    pub(super) fn call<T>(
        &mut self,
        work: &mut Workspace,
        view: &impl View,
        glances: &[(u64, Option<Cost>)],
        extends: bool,
        mut operation: impl FnMut(&mut Filtered) -> Result<T>,
    ) -> Result<Option<T>> {
        let mut result = None;
        self.call_any(work, view, glances, extends, &mut |call| {
            result = Some(operation(call)?);
            Ok(())
        })?;
        Ok(result.filter(|_| !self.flags.has_failed))
    }

    /// The part of `call` that is the same for every operation.
    #[inline(never)]
    fn call_any(
        &mut self,
        work: &mut Workspace,
        view: &impl View,
        glances: &[(u64, Option<Cost>)],
        extends: bool,
        operation: &mut dyn FnMut(&mut Filtered) -> Result<()>,
    ) -> Result<()> {
        let shown = Sight {
            view,
            glance: |column: usize| glances[column],
            tests_unary: true,
        };
        self.enter(work, shown, |tuples, survey, scratch, outputs| {
            operate(tuples, survey, scratch, outputs, extends, operation)
        })
    }

    /// Writes the least costs of some columns, one column after the other.
    /// Returns false on a conflict.
    pub(crate) fn least_costs(
        &mut self,
        work: &mut Workspace,
        shown: Sight<impl View, impl Glance>,
        measure: Measure,
        columns: std::ops::Range<usize>,
        costs: &mut [Cost],
    ) -> Result<bool> {
        let mut write = |call: &mut Filtered| {
            let mut rest = &mut *costs;
            for column in columns.clone() {
                let own;
                (own, rest) = rest.split_at_mut(call.survey.table.domain_sizes()[column] as usize);
                single::least_costs(call, column, measure, own)?;
            }
            Ok(())
        };
        let extends = measure == Measure::WithUnary;
        self.enter(work, shown, |tuples, survey, scratch, outputs| {
            operate(tuples, survey, scratch, outputs, extends, &mut write)
        })?;
        if self.flags.has_failed {
            costs.fill(FORBIDDEN);
        }
        Ok(!self.flags.has_failed)
    }

    /// What every call does before and after its `body`, which answers as [`Tuples::open`] does.
    #[inline(always)]
    fn enter(
        &mut self,
        work: &mut Workspace,
        shown: Sight<impl View, impl Glance>,
        body: impl FnOnce(&mut Tuples, &mut Survey, &mut rows::Scratch, Outputs) -> Result<Option<bool>>,
    ) -> Result<()> {
        work.batch.reset(false);
        let known = self.domains.words(&self.table, &mut work.known);
        let mut survey = Survey::take(&self.table, known, shown, &mut work.survey);
        let is_supported = Cell::new(self.flags.is_supported);
        let outputs = (&mut work.least, &mut work.batch, &is_supported);
        let outcome = match survey.is_viable() && !self.flags.has_failed {
            true => body(&mut self.tuples, &mut survey, &mut work.rows, outputs)?,
            false => Some(false),
        };
        let shrunk = (survey.shrunk.word()).filter(|_| survey.domains.len() == survey.arity());
        self.flags = Flags {
            is_supported: is_supported.get(),
            is_asleep: outcome.is_none(),
            has_failed: outcome == Some(false),
        };
        if outcome != Some(true) {
            work.batch.reset(self.flags.has_failed);
            return Ok(());
        }
        let (shapes, domains) = (self.table.shapes(), &work.survey.domains[..]);
        match shrunk {
            // Each column has one word, and only these and the batch's can have changed.
            Some(mut columns) => {
                for change in work.batch.changes() {
                    columns = domain::one_at_a_time(columns | 1 << change.column);
                }
                for column in domain::bits(columns).map(|column| column as usize) {
                    self.domains.narrow(&shapes[column], &[domains[column]])?;
                }
            }
            None => {
                for shape in shapes {
                    self.domains.narrow(shape, &domains[shape.words()])?;
                }
            }
        }
        self.record(&work.batch)
    }

    /// Keeps count of the cost that a batch moves, if tuples are to be priced.
    #[inline(always)]
    fn record(&mut self, batch: &Batch) -> Result<()> {
        match &mut self.deltas {
            Some(deltas) if batch.gain() != 0 || !batch.transfers().is_empty() => {
                deltas.record(&self.table, batch)
            }
            _ => Ok(()),
        }
    }

    #[inline]
    pub(crate) fn table(&self) -> &Table {
        &self.table
    }

    /// The rows that were valid and allowed when they were last read.
    #[inline]
    pub(crate) fn live_rows(&self) -> usize {
        if self.flags.has_failed {
            0
        } else {
            self.tuples.live_rows()
        }
    }

    /// A value per column, if a call has nothing to do as long as these stay,
    /// with no unary cost, and every unary cost is below the gap.
    #[inline]
    pub(crate) fn watched(&self) -> Option<&[Value]> {
        self.tuples.watched()
    }

    /// Whether every value is known to have a tuple of cost 0.
    #[inline]
    pub(super) fn is_supported(&self) -> bool {
        self.flags.is_supported && !self.flags.has_failed
    }

    /// Whether the last call left the rows unread.
    #[inline]
    pub(super) fn is_asleep(&self) -> bool {
        self.flags.is_asleep
    }

    /// Adds to each value's entry the live rows of cost 0 that hold it, in a column
    /// that is not fixed. Returns false, doing nothing, where that would mislead.
    pub(crate) fn count_free_rows(&self, column: usize, counts: &mut [u32]) -> bool {
        self.tuples.count_free(&self.table, column, counts)
    }

    /// The current cost of a tuple whose values are in range, and that began at `original`.
    pub(super) fn price(&self, original: Cost, value_at: impl Fn(usize) -> Value) -> Cost {
        // Projections pass over only those tuples that no solution can hold.
        let cost = self
            .signed_price(original, value_at)
            .filter(|&cost| cost >= 0);
        cost.map_or(FORBIDDEN, cost::from_sum)
    }

    /// The same exactly, or `None` if it began as forbidden.
    pub(crate) fn signed_price(
        &self,
        original: Cost,
        value_at: impl Fn(usize) -> Value,
    ) -> Option<Sum> {
        self.deltas().price(&self.table, original, value_at)
    }

    /// The net cost that has been projected onto a value.
    pub(crate) fn projected(&self, column: usize, value: Value) -> Sum {
        self.deltas().moved[(self.table.shapes()[column].first_value + value) as usize]
    }

    /// The cost that has gone straight to `c0`.
    pub(crate) fn levied(&self) -> Sum {
        self.deltas().moved[self.table.value_count()]
    }

    fn deltas(&self) -> &Deltas {
        self.deltas.as_ref().expect("this state prices tuples")
    }

    /// Overwrites the parts of a mark that this state needs. It may be rewound to once: to go back again, mark again.
    #[inline(always)]
    pub(crate) fn mark(&mut self, mark: &mut Mark) {
        self.tuples.mark(&mut mark.tuples);
        (mark.domains, mark.flags) = (self.domains.mark(), self.flags);
        if let Some(deltas) = &mut self.deltas {
            mark.deltas = deltas.moved.mark();
        }
    }

    #[inline(always)]
    pub(crate) fn rewind(&mut self, mark: &Mark) {
        self.tuples.rewind(&mark.tuples);
        self.domains.rewind(mark.domains);
        if let Some(deltas) = &mut self.deltas {
            deltas.moved.rewind(mark.deltas);
        }
        self.flags = mark.flags;
    }

    /// Forgets every mark.
    pub(crate) fn commit(&mut self) {
        self.tuples.commit(&self.table);
        self.domains.commit();
        self.deltas
            .iter_mut()
            .for_each(|deltas| deltas.moved.commit());
    }

    /// A copy of the present, with no marks.
    pub(crate) fn try_clone(&self) -> Result<Self> {
        let deltas = self
            .deltas
            .as_ref()
            .map(|deltas| memory::boxed(deltas.try_clone()?));
        Ok(Self {
            table: self.table.clone(),
            tuples: self.tuples.try_clone(&self.table)?,
            domains: self.domains.try_clone()?,
            deltas: deltas.transpose()?,
            flags: self.flags,
        })
    }
}

/// The part of `revise` that is the same for every host.
#[inline(never)]
fn take_step(
    tuples: &mut Tuples,
    survey: &mut Survey,
    scratch: &mut rows::Scratch,
    revision: &mut Revision,
) -> Result<Option<bool>> {
    let step = revision.step;
    let demand = Demand {
        extends: step.extends(),
        may_sleep: step.may_sleep(),
    };
    tuples.open(survey, scratch, demand, revision.is_supported, revision)
}

/// The part of `call` and `least_costs` that is the same for every host.
#[inline(never)]
fn operate(
    tuples: &mut Tuples,
    survey: &mut Survey,
    scratch: &mut rows::Scratch,
    (least, batch, is_supported): Outputs,
    extends: bool,
    operation: &mut dyn FnMut(&mut Filtered) -> Result<()>,
) -> Result<Option<bool>> {
    let task: Task = &mut |rows, survey| {
        let mut call = Call::new(rows, survey, (least, batch, is_supported));
        Ok(wstr::filter(&mut call)? && operation(&mut call).map(|()| true)?)
    };
    let demand = Demand {
        extends,
        may_sleep: false,
    };
    tuples.open(survey, scratch, demand, is_supported, task)
}

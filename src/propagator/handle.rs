//! The propagator as hosts hold it: a state, the checks on what they show, and its checkpoints.

use super::batch::{Batch, Removal};
use super::call::Call;
use super::rows::Kernel;
use super::snapshot::Scope;
use super::state::{self, State, Workspace};
use super::view::{self, Checked, View};
use crate::cost::{Cost, FORBIDDEN};
use crate::error::{Result, check_index, check_length, fail};
use crate::table::Table;
use crate::trail::{Checkpoint, Checkpoints, Trailed};
use crate::{domain, memory};

/// Propagates one table for a host that owns the domains, unary costs and search.
///
/// Each call takes a [`View`] of the host's state and returns a [`Batch`] of changes
/// to it. A call refused for its arguments changes nothing. After a conflict, calls
/// report that conflict until a restore. After running out of memory they fail until a restore.
///
/// ```
/// use wstr::{Cost, Kernel, Propagator, Table, Transfer, View};
///
/// struct Host {
///     domains: [[u64; 1]; 2],
///     unary: [[Cost; 2]; 2],
/// }
///
/// impl View for Host {
///     fn domain(&self, column: usize) -> &[u64] { &self.domains[column] }
///     fn unary_costs(&self, column: usize) -> Option<&[Cost]> { Some(&self.unary[column]) }
///     fn lower_bound(&self) -> Cost { 0 }
///     fn upper_bound(&self) -> Cost { 10 }
/// }
///
/// let table = Table::dense(&[2, 2], &[0, 0, 3, 4])?;
/// let mut propagator = Propagator::new(&table, Kernel::default())?;
/// let host = Host { domains: [[0b11]; 2], unary: [[0; 2]; 2] };
/// let batch = propagator.propagate(&host)?;
/// assert_eq!(batch.transfers(), [Transfer { column: 0, value: 1, amount: 3 }]);
/// # Ok::<(), wstr::Error>(())
/// ```
pub struct Propagator {
    pub(super) state: State,
    pub(super) work: Workspace,
    /// The domains and bound last shown, against which the next view is checked.
    shown_domains: Trailed<u64>,
    shown_bound: Cost,
    is_starved: bool,
    checkpoints: Checkpoints<Mark>,
    counters: Counters,
    /// Per column, for one call: its largest unary cost, and whether an order has named it.
    dearest: Vec<Cost>,
    is_named: Vec<bool>,
}

static_assertions::assert_impl_all!(Propagator: Send, Sync);

#[derive(Clone, Copy)]
struct Mark {
    state: state::Mark,
    shown_domains: usize,
    shown_bound: Cost,
    is_starved: bool,
}

/// What a propagator has done. Restores take nothing back, and a clone starts from its parent's counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counters {
    /// Batches returned.
    pub calls: u64,
    /// Batches that were conflicts.
    pub conflicts: u64,
    /// Removals in all batches.
    pub removals: u64,
    /// Transfers in all batches.
    pub transfers: u64,
    /// The stored rows that are valid and allowed, as of the last call or restore.
    pub live_rows: u64,
}

impl Propagator {
    /// A propagator with full domains and no cost moved. It shares the table's rows.
    pub fn new(table: &Table, kernel: Kernel) -> Result<Self> {
        let state = State::new(table, kernel, true)?;
        let shown_domains = state.domains.try_clone()?;
        Self::around(state, shown_domains)
    }

    fn around(state: State, shown_domains: Trailed<u64>) -> Result<Self> {
        let mut work = Workspace::default();
        state.reserve(&mut work)?;
        work.batch
            .removals
            .try_reserve_exact(state.table().value_count())?;
        Ok(Self {
            dearest: memory::filled(0, state.table().arity())?,
            is_named: memory::filled(false, state.table().arity())?,
            state,
            work,
            shown_domains,
            shown_bound: FORBIDDEN,
            is_starved: false,
            checkpoints: Checkpoints::new(),
            counters: Counters::default(),
        })
    }

    /// An independent copy of the present state, with no checkpoints. It may outlive this one.
    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self {
            shown_bound: self.shown_bound,
            is_starved: self.is_starved,
            checkpoints: self.checkpoints.successor(),
            counters: self.counters,
            ..Self::around(self.state.try_clone()?, self.shown_domains.try_clone()?)?
        })
    }

    /// The table being propagated.
    pub fn table(&self) -> &Table {
        self.state.table()
    }

    /// What this propagator has done so far.
    pub fn counters(&self) -> Counters {
        Counters {
            live_rows: self.state.live_rows() as u64,
            ..self.counters
        }
    }

    /// Enforces GAC^w by WSTR, projecting in column order: afterwards each value has a valid,
    /// allowed tuple of cost 0. With a finite default above 0, or after an extension,
    /// the tuple that is allowed and the one that costs 0 may be two.
    pub fn propagate(&mut self, view: &impl View) -> Result<&Batch> {
        self.propagate_by(view, |state, work, scope| {
            state.revise(work, scope.bounds(), false, scope)
        })
    }

    /// Like [`propagate`](Self::propagate), and gives each value a *full support*: a tuple whose
    /// cost, with the unary costs of the columns after the value's own in `order`, is 0.
    /// Cost flows towards the start of `order`, which names each column once.
    pub fn propagate_directional(&mut self, view: &impl View, order: &[u32]) -> Result<&Batch> {
        check_length(order.len(), self.is_named.len(), "the order")?;
        self.is_named.fill(false);
        for &column in order {
            check_index(column as usize, order.len(), "column")?;
            if std::mem::replace(&mut self.is_named[column as usize], true) {
                return fail!(InvalidArgument, "the order names column {column} twice");
            }
        }
        self.propagate_by(view, |state, work, scope| {
            filter_and(state, work, scope, |call| call.enforce_full_supports(order)).map(drop)
        })
    }

    /// Like [`propagate`](Self::propagate), and moves the cheapest extended cost of any tuple
    /// to the lower bound, extending unary costs as needed.
    pub fn propagate_bound(&mut self, view: &impl View) -> Result<&Batch> {
        self.propagate_by(view, |state, work, scope| {
            state.revise(work, scope.bounds(), true, scope)
        })
    }

    /// Marks the present state. With no call since the last checkpoint or restore, it is that one.
    pub fn checkpoint(&mut self) -> Result<Checkpoint> {
        self.checkpoints.take(|| Mark {
            state: self.state.mark(),
            shown_domains: self.shown_domains.mark(),
            shown_bound: self.shown_bound,
            is_starved: self.is_starved,
        })
    }

    /// Goes back to a checkpoint, which stays valid while later ones become stale. Allocates nothing.
    pub fn restore(&mut self, checkpoint: Checkpoint) -> Result<()> {
        let mark = self.checkpoints.back_to(checkpoint)?;
        self.state.rewind(mark.state);
        // Marking again protects the same state, so the checkpoint's own mark serves once more.
        self.state.mark();
        self.shown_domains.rewind(mark.shown_domains);
        (self.shown_bound, self.is_starved) = (mark.shown_bound, mark.is_starved);
        Ok(())
    }

    /// Keeps the present state and makes every checkpoint stale, so that no undo data is kept.
    pub fn commit(&mut self) {
        self.checkpoints.clear();
        self.shown_domains.commit();
        self.state.commit();
    }

    /// Runs a propagation, and lists the values that the host shows and the state has lost.
    #[inline]
    fn propagate_by<V: View>(
        &mut self,
        view: &V,
        step: impl FnOnce(&mut State, &mut Workspace, &Checked<V>) -> Result<()>,
    ) -> Result<&Batch> {
        self.run(view, step)?;
        let batch = &mut self.work.batch;
        if !batch.conflict && *self.shown_domains != *self.state.domains {
            for (shape, column) in self.state.table().shapes().iter().zip(0..) {
                for (word, first) in shape.words().zip((0..).step_by(64)) {
                    let lost = self.shown_domains[word] & !self.state.domains[word];
                    batch.removals.extend(domain::bits(lost).map(|bit| Removal {
                        column,
                        value: first + bit,
                    }));
                }
            }
        }
        Ok(self.count_batch())
    }

    /// Runs a single operation that fills the batch, unless filtering already gives a conflict.
    pub(super) fn batch_of(
        &mut self,
        view: &impl View,
        step: impl FnOnce(&mut Call) -> Result<()>,
    ) -> Result<&Batch> {
        self.run(view, |state, work, scope| {
            filter_and(state, work, scope, step).map(drop)
        })?;
        Ok(self.count_batch())
    }

    #[inline]
    fn count_batch(&mut self) -> &Batch {
        let batch = &self.work.batch;
        self.counters.calls += 1;
        self.counters.conflicts += u64::from(batch.is_conflict());
        self.counters.removals += batch.removals().len() as u64;
        self.counters.transfers += batch.transfers().len() as u64;
        batch
    }

    #[inline]
    pub(super) fn check(&mut self, view: &impl View) -> Result<()> {
        if self.is_starved {
            return fail!(
                OutOfMemory,
                "an earlier call ran out of memory: restore a checkpoint"
            );
        }
        let last = (&*self.shown_domains, self.shown_bound);
        view::check(view, self.state.table(), last, &mut self.dearest)
    }

    /// Checks a view, and runs a step that changes the state.
    #[inline]
    fn run<V: View>(
        &mut self,
        view: &V,
        step: impl FnOnce(&mut State, &mut Workspace, &Checked<V>) -> Result<()>,
    ) -> Result<()> {
        self.check(view)?;
        self.checkpoints.touch();
        let result = self.note_shown(view).and_then(|()| {
            let dearest = &self.dearest;
            step(&mut self.state, &mut self.work, &Checked { view, dearest })
        });
        self.is_starved = result.is_err();
        result
    }

    /// Asks a question under a view, unless it gives a conflict. The rows that the view excludes come back.
    pub(super) fn ask<T>(
        &mut self,
        view: &impl View,
        question: impl FnOnce(&mut Call) -> Result<T>,
    ) -> Result<Option<T>> {
        self.check(view)?;
        let (mark, dearest) = (self.state.mark(), &self.dearest);
        let answer = filter_and(
            &mut self.state,
            &mut self.work,
            &Checked { view, dearest },
            question,
        );
        self.state.rewind(mark);
        if self.checkpoints.is_empty() {
            self.state.commit();
        }
        answer
    }

    #[inline]
    fn note_shown(&mut self, view: &impl View) -> Result<()> {
        self.shown_bound = view.upper_bound();
        let mut index = 0;
        for column in 0..self.dearest.len() {
            for &word in view.domain(column) {
                if self.shown_domains[index] != word {
                    self.shown_domains.set(index, word)?;
                }
                index += 1;
            }
        }
        Ok(())
    }
}

/// Filters under a view and runs a step, unless there is a conflict.
fn filter_and<T>(
    state: &mut State,
    work: &mut Workspace,
    scope: &Checked<impl View>,
    step: impl FnOnce(&mut Call) -> Result<T>,
) -> Result<Option<T>> {
    let call = state.call(work, scope.bounds(), |column| scope.show(column))?;
    call.map(|mut call| step(&mut call)).transpose()
}

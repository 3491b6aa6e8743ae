//! The propagator as hosts hold it: a state, the checks on what they show, and its checkpoints.

use super::batch::{Batch, Removal};
use super::domains::Domains;
use super::rows::{Kernel, Setup};
use super::state::{self, State};
use super::steps::Step;
use super::steps::single::Filtered;
use super::survey::Sight;
use super::tested::Tested;
use super::view::{self, View};
use super::workspace::Workspace;
use crate::cost::{self, Cost, FORBIDDEN};
use crate::error::{Result, check_index, check_length, fail};
use crate::table::{Exceptions, Shape, Table, WILDCARD};
use crate::trail::{Checkpoint, Checkpoints, Reversible, Trailed};
use crate::{domain, memory};

/// So few rows are filtered even when they could wait. That costs no more than noting the view for their count.
const FEW_ROWS: usize = 512;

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
    work: Workspace,
    /// The domains and bound last shown, against which the next view is checked.
    shown_domains: Domains,
    shown_bound: Cost,
    /// For a table whose rows may wait: the unary costs of the last view that left them unread, and then its gap.
    shown_costs: Trailed<Cost>,
    tested: Tested,
    is_starved: bool,
    checkpoints: Checkpoints<Mark>,
    counters: Counters,
    /// Per column, for one call: a glance at it, and whether an order has named it.
    glances: Vec<(u64, Option<Cost>)>,
    is_named: Vec<bool>,
}

static_assertions::assert_impl_all!(Propagator: Send, Sync);

#[derive(Clone, Copy)]
struct Mark {
    state: state::Mark,
    shown_domains: u64,
    shown_costs: usize,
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
    /// If that call had no need to read the rows, they are read to count them.
    pub live_rows: u64,
}

impl Propagator {
    /// A propagator with full domains and no cost moved. It shares the table's rows.
    pub fn new(table: &Table, kernel: Kernel) -> Result<Self> {
        let setup = Setup {
            kernel,
            scale: 1,
            allows_matrix: false,
            allows_expansion: false,
            exceptions: Exceptions::All,
            prices_tuples: true,
        };
        let state = State::new(table, setup)?;
        let shown_domains = state.domains.try_clone()?;
        let may_wait = table.has_unlisted() && state.live_rows() > FEW_ROWS;
        let costs = memory::filled(0, if may_wait { table.value_count() + 1 } else { 0 })?;
        Self::around(state, shown_domains, Trailed::new(costs))
    }

    fn around(state: State, shown_domains: Domains, shown_costs: Trailed<Cost>) -> Result<Self> {
        let mut work = Workspace::default();
        state.reserve(&mut work)?;
        work.batch
            .removals
            .try_reserve_exact(state.table().value_count())?;
        Ok(Self {
            glances: memory::filled((0, None), state.table().arity())?,
            is_named: memory::filled(false, state.table().arity())?,
            tested: Tested::new(state.table())?,
            state,
            work,
            shown_domains,
            shown_bound: FORBIDDEN,
            shown_costs,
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
            ..Self::around(
                self.state.try_clone()?,
                self.shown_domains.try_clone()?,
                self.shown_costs.try_clone()?,
            )?
        })
    }

    /// The table being propagated.
    pub fn table(&self) -> &Table {
        self.state.table()
    }

    /// What this propagator has done so far.
    pub fn counters(&self) -> Counters {
        Counters {
            live_rows: self.live_rows() as u64,
            ..self.counters
        }
    }

    /// The counters but for the live rows, which may take time.
    pub(crate) fn tallies(&self) -> Counters {
        self.counters
    }

    pub(crate) fn live_rows(&self) -> usize {
        if !self.state.is_asleep() {
            return self.state.live_rows();
        }
        let (table, shapes) = (self.table(), self.table().shapes());
        let is_shown = |column: usize, value| {
            let shape = &shapes[column];
            self.shown_domains.contains(shape, value) && self.state.domains.contains(shape, value)
        };
        let unary =
            |column: usize, value| self.shown_costs[(shapes[column].first_value + value) as usize];
        // A table that sleeps has moved the same cost for all the values of a column.
        let cheapest = |column: usize| {
            let values = (0..shapes[column].size).filter(|&value| is_shown(column, value));
            values
                .min_by_key(|&value| unary(column, value))
                .unwrap_or(0)
        };
        let is_live = |&row: &usize| {
            let value_at = |column| match table.value(row, column) {
                WILDCARD => cheapest(column),
                value => value,
            };
            let columns = 0..table.arity();
            columns
                .clone()
                .all(|column| is_shown(column, value_at(column)))
                && {
                    let cost = self.state.price(table.row_costs()[row], value_at);
                    let costs = columns.map(|column| unary(column, value_at(column)));
                    costs.fold(cost, cost::add) < self.shown_costs[table.value_count()]
                }
        };
        (0..table.row_count()).filter(is_live).count()
    }

    /// Enforces GAC^w by WSTR, projecting in column order: afterwards each value has a valid,
    /// allowed tuple of cost 0. With a finite default above 0, with wildcards, or after an
    /// extension, the tuple that is allowed and the one that costs 0 may be two.
    ///
    /// Wildcard rows that are dearer than the default are exact once at most 256 tuples or one
    /// unassigned column are left. Until then, a tuple that they match may count at the default.
    #[inline]
    pub fn propagate(&mut self, view: &impl View) -> Result<&Batch> {
        // A look that is refused goes the long way, which finds out why.
        if !self.is_starved
            && view::has_sound_bounds(view, self.shown_bound)
            && let Domains::Cells(shown) = &mut self.shown_domains
            && let Some(mut small) = self.state.as_small()
            && let Some(look) = small.look(
                &mut self.work,
                view,
                #[inline(always)]
                |column, shape: &Shape| view::glance_if_sound(view, column, shape),
                true,
            )
            && look.cells & !*shown == 0
        {
            self.checkpoints.touch();
            self.tested.forget();
            (*shown, self.shown_bound) = (look.cells, view.upper_bound());
            let result = small.revise(&mut self.work, &look);
            let result = result.and_then(|()| self.state.leave_small(&self.work));
            result.inspect_err(|_| self.is_starved = true)?;
            return Ok(self.finish_batch());
        }
        self.propagate_by(view, Step::Supports)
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
        self.propagate_by(view, Step::Directional(order))
    }

    /// Like [`propagate`](Self::propagate), and moves the cheapest extended cost of any tuple
    /// to the lower bound, extending unary costs as needed.
    pub fn propagate_bound(&mut self, view: &impl View) -> Result<&Batch> {
        self.propagate_by(view, Step::Cheapest)
    }

    /// Marks the present state. With no call since the last checkpoint or restore, it is that one.
    pub fn checkpoint(&mut self) -> Result<Checkpoint> {
        self.checkpoints.take(|| {
            let mut state = state::Mark::default();
            self.state.mark(&mut state);
            Mark {
                state,
                shown_domains: self.shown_domains.mark(),
                shown_costs: self.shown_costs.mark(),
                shown_bound: self.shown_bound,
                is_starved: self.is_starved,
            }
        })
    }

    /// Goes back to a checkpoint, which stays valid while later ones become stale. Allocates nothing.
    #[inline]
    pub fn restore(&mut self, checkpoint: Checkpoint) -> Result<()> {
        let mark = self.checkpoints.back_to(checkpoint)?;
        self.state.rewind(&mark.state);
        // Marking again protects the same state, so the checkpoint's own mark serves once more.
        self.state.mark(&mut state::Mark::default());
        self.tested.forget();
        self.shown_domains.rewind(mark.shown_domains);
        self.shown_costs.rewind(mark.shown_costs);
        (self.shown_bound, self.is_starved) = (mark.shown_bound, mark.is_starved);
        Ok(())
    }

    /// Keeps the present state and makes every checkpoint stale, so that no undo data is kept.
    pub fn commit(&mut self) {
        self.checkpoints.clear();
        self.shown_domains.commit();
        self.shown_costs.commit();
        self.state.commit();
    }

    /// Runs a propagation the long way.
    #[inline(never)]
    fn propagate_by(&mut self, view: &impl View, step: Step) -> Result<&Batch> {
        self.run(view, |this| {
            let only_supports = matches!(step, Step::Supports);
            if only_supports
                && this.state.is_supported()
                && this.shown_domains.equals(&this.state.domains)
                && this.tested.still_holds(this.state.table(), view)
            {
                this.work.batch.reset(false);
                return Ok(());
            }
            this.tested.forget();
            let shown = Sight {
                view,
                glance: |column: usize| this.glances[column],
                tests_unary: true,
            };
            this.state.revise_surveyed(&mut this.work, shown, step)?;
            match this.state.is_asleep() {
                false if only_supports => {
                    this.note_tested(view);
                    Ok(())
                }
                false => Ok(()),
                true if this.state.live_rows() > FEW_ROWS => this.note_costs(view),
                true => this
                    .state
                    .call(&mut this.work, view, &this.glances, false, |_| Ok(()))
                    .map(drop),
            }
        })?;
        Ok(self.finish_batch())
    }

    /// Notes the costs, if they are such that the next call would read the rows though no domain had changed.
    #[inline(always)]
    fn note_tested(&mut self, view: &impl View) {
        let table = self.state.table();
        let unary = self.glances.iter().map(|glance| glance.1.unwrap_or(0));
        if unary.fold(table.dearest(), cost::add) >= view.upper_bound() - view.lower_bound() {
            self.tested
                .note(table, self.state.live_rows(), view, &self.work.batch);
        }
    }

    #[inline(always)]
    fn finish_batch(&mut self) -> &Batch {
        if !self.work.batch.conflict && !self.shown_domains.equals(&self.state.domains) {
            self.list_removals();
        }
        self.count_batch()
    }

    /// Lists the values that the host shows and the state has lost.
    fn list_removals(&mut self) {
        for (shape, column) in self.state.table().shapes().iter().zip(0..) {
            for word in 0..shape.words().len() {
                let lost =
                    self.shown_domains.word(shape, word) & !self.state.domains.word(shape, word);
                for bit in domain::bits(lost) {
                    let value = 64 * word as u32 + bit;
                    self.work.batch.removals.push(Removal { column, value });
                }
            }
        }
    }

    /// Runs a single operation that fills the batch, unless filtering already gives a conflict.
    /// `extends` tells whether it may move unary costs into the table.
    pub(super) fn batch_of(
        &mut self,
        view: &impl View,
        extends: bool,
        operation: impl FnMut(&mut Filtered) -> Result<()>,
    ) -> Result<&Batch> {
        self.run(view, |this| {
            this.tested.forget();
            this.state
                .call(&mut this.work, view, &this.glances, extends, operation)
                .map(drop)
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
        view::check(
            view,
            self.state.table(),
            &self.shown_domains,
            self.shown_bound,
            &mut self.glances,
        )
    }

    /// Checks a view, and runs a step that changes the state.
    #[inline]
    fn run(&mut self, view: &impl View, step: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        self.check(view)?;
        self.checkpoints.touch();
        let result = self.note_shown(view).and_then(|()| step(self));
        self.is_starved = result.is_err();
        result
    }

    /// Asks the state a question under a view, given a glance at each column. The rows that the view excludes come back.
    pub(super) fn ask<T>(
        &mut self,
        view: &impl View,
        question: impl FnOnce(&mut State, &mut Workspace, &[(u64, Option<Cost>)]) -> Result<T>,
    ) -> Result<T> {
        self.check(view)?;
        let mut mark = state::Mark::default();
        self.state.mark(&mut mark);
        let answer = question(&mut self.state, &mut self.work, &self.glances);
        self.state.rewind(&mark);
        if self.checkpoints.is_empty() {
            self.state.commit();
        }
        answer
    }

    #[inline(always)]
    fn note_shown(&mut self, view: &impl View) -> Result<()> {
        self.shown_bound = view.upper_bound();
        for (column, shape) in self.state.table().shapes().iter().enumerate() {
            self.shown_domains.narrow(shape, view.domain(column))?;
        }
        Ok(())
    }

    /// Keeps what `live_rows` needs to count rows that have not been filtered.
    fn note_costs(&mut self, view: &impl View) -> Result<()> {
        for (column, shape) in self.state.table().shapes().iter().enumerate() {
            let unary = view.unary_costs(column);
            for value in domain::values(view.domain(column)) {
                let cost = unary.map_or(0, |unary| unary[value as usize]);
                self.shown_costs
                    .update((shape.first_value + value) as usize, cost)?;
            }
        }
        let last = self.shown_costs.len() - 1;
        self.shown_costs
            .update(last, view.upper_bound() - view.lower_bound())
    }
}

//! The propagator: its life, its three strengths of propagation, and its checkpoints.

use libc::size_t;

use super::boundary::{Guarded, Output, array, free, guard, input};
use super::status::{wstr_error, wstr_status};
use super::table::wstr_table;
use super::types::{kernel_from, wstr_checkpoint, wstr_column, wstr_cost, wstr_kernel};
use crate::error::{Result, check_length, fail};
use crate::propagator::{Batch, Propagator, Removal, Transfer, View};
use crate::trail::Checkpoint;

/// One table's state in one search, for a host that owns the domains, the unary costs
/// and the search. It never calls the host.
///
/// A tuple is valid if each of its values is in its domain. Its extended cost is the
/// lower bound, plus the unary costs of its values, plus its current cost in the
/// table. It is allowed if that is below the upper bound.
pub struct wstr_propagator(pub(super) Guarded<Inner>);

pub(super) struct Inner {
    pub propagator: Propagator,
    batch: wstr_batch,
}

/// The host's state, as a propagator is shown it. It is read only during the call, so
/// the columns can point straight at the host's own arrays. A host need not say what
/// changed. Between a checkpoint and its restore, domains only shrink and the upper
/// bound only falls.
///
/// A tuple that one view does not allow is dropped, and stays dropped until a restore, even
/// if a later view would allow it. So a host may move cost between its terms, but must never
/// lower the total of an assignment.
///
/// Each function that takes a view may refuse it with: WSTR_INVALID_ARGUMENT if the
/// arity or a size is not the table's, WSTR_OUT_OF_RANGE for a bit past a size,
/// WSTR_NEGATIVE_COST, or WSTR_NOT_MONOTONE.
#[repr(C)]
pub struct wstr_view {
    /// A column per column of the table, each for a different variable.
    pub columns: *const wstr_column,
    /// The number of columns.
    pub arity: size_t,
    /// The cost that every solution pays, c0.
    pub lower_bound: wstr_cost,
    /// The cost that a solution must stay below, k.
    pub upper_bound: wstr_cost,
}

/// A value that the host must remove.
#[repr(C)]
pub struct wstr_removal {
    /// The column of the table.
    pub column: u32,
    /// The value.
    pub value: u32,
}

/// An amount that the host must add to a unary cost.
#[repr(C)]
pub struct wstr_transfer {
    /// The column of the table.
    pub column: u32,
    /// The value.
    pub value: u32,
    /// Positive for a projection, negative for an extension, never 0.
    pub amount: wstr_cost,
}

/// The changes that a call asks for. It lasts until the next call that takes its
/// propagator as non-const.
///
/// The table has already paid its side. So apply every transfer and the gain, in any
/// order, or else restore a checkpoint: a batch may be abandoned half applied. A value
/// that the host cannot remove is named again by later batches. No value is named
/// twice in one batch, and no unary cost becomes negative or overflows.
#[repr(C)]
pub struct wstr_batch {
    /// No tuple is valid and allowed. The batch is then empty, and later calls
    /// report the same until a restore.
    pub conflict: bool,
    /// What to add to the lower bound.
    pub gain: wstr_cost,
    /// The values to remove.
    pub removals: *const wstr_removal,
    /// The number of removals.
    pub removal_count: size_t,
    /// The changes to unary costs.
    pub transfers: *const wstr_transfer,
    /// The number of transfers.
    pub transfer_count: size_t,
}

static_assertions::assert_eq_size!(wstr_removal, Removal, [u32; 2]);
static_assertions::assert_eq_size!(wstr_transfer, Transfer, [u64; 2]);
static_assertions::const_assert_eq!(
    std::mem::offset_of!(wstr_removal, value),
    std::mem::offset_of!(Removal, value)
);
static_assertions::const_assert_eq!(
    std::mem::offset_of!(wstr_transfer, value),
    std::mem::offset_of!(Transfer, value)
);

/// Something that a propagator counts. Restores take nothing back, and a clone starts from its parent's counts.
pub type wstr_counter = i32;

/// Batches returned.
pub const WSTR_COUNTER_CALLS: wstr_counter = 0;
/// Batches that were conflicts.
pub const WSTR_COUNTER_CONFLICTS: wstr_counter = 1;
/// Removals in all batches.
pub const WSTR_COUNTER_REMOVALS: wstr_counter = 2;
/// Transfers in all batches.
pub const WSTR_COUNTER_TRANSFERS: wstr_counter = 3;
/// The stored rows that are valid and allowed, as of the last batch or restore. If that call
/// had no need to read the rows, as is common with a default of 0, they are read to count them.
pub const WSTR_COUNTER_LIVE_ROWS: wstr_counter = 4;

impl From<&Batch> for wstr_batch {
    #[inline]
    fn from(batch: &Batch) -> Self {
        Self {
            conflict: batch.is_conflict(),
            gain: batch.gain(),
            removals: batch.removals().as_ptr().cast(),
            removal_count: batch.removals().len(),
            transfers: batch.transfers().as_ptr().cast(),
            transfer_count: batch.transfers().len(),
        }
    }
}

impl From<Propagator> for wstr_propagator {
    fn from(propagator: Propagator) -> Self {
        let batch = (&Batch::default()).into();
        Self(Guarded::new(Inner { propagator, batch }))
    }
}

/// A view whose columns have the table's sizes, and domains that are not null.
pub(super) struct CheckedView<'a> {
    view: &'a wstr_view,
    columns: &'a [wstr_column],
}

impl View for CheckedView<'_> {
    #[inline]
    fn domain(&self, column: usize) -> &[u64] {
        let column = &self.columns[column];
        // SAFETY: `with_view` found it not null, and its caller vouched for this many words.
        unsafe { std::slice::from_raw_parts(column.domain, column.size.div_ceil(64)) }
    }

    #[inline]
    fn unary_costs(&self, column: usize) -> Option<&[wstr_cost]> {
        let wstr_column {
            unary_costs, size, ..
        } = self.columns[column];
        // SAFETY: it is not null, and the caller of `with_view` vouched for this many costs.
        (!unary_costs.is_null()).then(|| unsafe { std::slice::from_raw_parts(unary_costs, size) })
    }

    #[inline]
    fn lower_bound(&self) -> wstr_cost {
        self.view.lower_bound
    }

    #[inline]
    fn upper_bound(&self) -> wstr_cost {
        self.view.upper_bound
    }
}

/// Runs `call` on a propagator and a view.
///
/// # Safety
/// The pointers, and those in the view, keep the header's rules.
#[inline]
pub(super) unsafe fn with_view<R>(
    propagator: *mut wstr_propagator,
    view: *const wstr_view,
    call: impl FnOnce(&mut Inner, &CheckedView) -> Result<R>,
) -> Result<R> {
    // SAFETY: the caller vouches for each pointer, and for sole use of the handle.
    unsafe {
        let view = input(view, "view")?;
        input(propagator, "propagator")?.0.change(|inner| {
            let sizes = inner.propagator.table().domain_sizes();
            check_length(view.arity, sizes.len(), "the view")?;
            let columns = array(view.columns, view.arity, "view.columns")?;
            for (number, (column, &size)) in columns.iter().zip(sizes).enumerate() {
if column.size != size as usize {
return fail!(InvalidArgument, "a column of the view has the wrong size: column {number} has {} values, not {size}", column.size);
}
                input(column.domain, "view.columns[].domain")?;
            }
            call(inner, &CheckedView { view, columns })
        })
    }
}

/// The body of a function that returns a batch.
///
/// # Safety
/// The pointers, and those in the view, keep the header's rules.
#[inline]
pub(super) unsafe fn with_batch(
    propagator: *mut wstr_propagator,
    view: *const wstr_view,
    batch: *mut *const wstr_batch,
    call: impl for<'a> FnOnce(&'a mut Propagator, &CheckedView) -> Result<&'a Batch>,
) -> Result<()> {
    // SAFETY: the caller vouches for each pointer.
    unsafe {
        let batch = Output::required(batch, "batch")?;
        with_view(propagator, view, |inner, view| {
            inner.batch = call(&mut inner.propagator, view)?.into();
            batch.set(&inner.batch)
        })
    }
}

/// Makes a propagator with full domains and no cost moved. It shares the table's rows.
///
/// Errors: WSTR_INVALID_ARGUMENT for the kernel.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_propagator_new(
    table: *const wstr_table,
    kernel: wstr_kernel,
    propagator: *mut *mut wstr_propagator,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: the caller keeps the header's rules for each pointer and handle.
    unsafe {
        guard(error, || {
            let propagator = Output::required(propagator, "propagator")?;
            propagator
                .give(Propagator::new(&input(table, "table")?.table, kernel_from(kernel)?)?.into())
        })
    }
}

/// Makes an independent copy of the present state, with no checkpoints. It may outlive
/// the original, on any thread.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_propagator_clone(
    propagator: *const wstr_propagator,
    clone: *mut *mut wstr_propagator,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: the caller keeps the header's rules for each pointer and handle.
    unsafe {
        guard(error, || {
            let clone = Output::required(clone, "clone")?;
            clone.give(
                input(propagator, "propagator")?
                    .0
                    .read()?
                    .propagator
                    .try_clone()?
                    .into(),
            )
        })
    }
}

/// Enforces GAC^w, projecting in column order. Once the batch is applied, each value has a
/// valid, allowed tuple of cost 0. With a finite default above 0, with wildcards, or after
/// an extension, the tuple that is allowed and the one that costs 0 may be two. With
/// wildcards, the latter may cost less than 0 if it is known to be in no solution.
///
/// Wildcard rows that are dearer than the default are propagated at least as clauses are, and
/// exactly once 256 tuples or one unassigned column are left. Until then a tuple that they
/// match may count at the default, here and in the single operations.
///
/// Call it when a domain shrinks, a unary cost rises or the bounds draw closer. There is a
/// gain only if no column has unary costs: it is then the cheapest tuple's cost.
///
/// Errors: see wstr_view.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_propagator_propagate(
    propagator: *mut wstr_propagator,
    view: *const wstr_view,
    batch: *mut *const wstr_batch,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: the caller keeps the header's rules for each pointer and handle.
    unsafe {
        guard(error, || {
            with_batch(propagator, view, batch, |propagator, view| {
                propagator.propagate(view)
            })
        })
    }
}

/// Like wstr_propagator_propagate, and gives each value a full support: a tuple whose cost,
/// with the unary costs of the columns after the value's own in `order`, is 0. Cost flows
/// towards the start of `order`, so transfers may be negative. Use one order of the
/// variables for all tables.
///
/// Errors: see wstr_view; WSTR_INVALID_ARGUMENT or WSTR_OUT_OF_RANGE unless `order` names
/// each column once.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_propagator_propagate_directional(
    propagator: *mut wstr_propagator,
    view: *const wstr_view,
    order: *const u32,
    arity: size_t,
    batch: *mut *const wstr_batch,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: the caller keeps the header's rules for each pointer and handle.
    unsafe {
        guard(error, || {
            let order = array(order, arity, "order")?;
            with_batch(propagator, view, batch, |propagator, view| {
                propagator.propagate_directional(view, order)
            })
        })
    }
}

/// Like wstr_propagator_propagate, and raises the lower bound to the least extended cost of
/// any tuple, so transfers may be negative. Cost can circle between tables and raise the
/// bound a unit at a time: limit the number of such calls per node.
///
/// Errors: see wstr_view.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_propagator_propagate_bound(
    propagator: *mut wstr_propagator,
    view: *const wstr_view,
    batch: *mut *const wstr_batch,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: the caller keeps the header's rules for each pointer and handle.
    unsafe {
        guard(error, || {
            with_batch(propagator, view, batch, |propagator, view| {
                propagator.propagate_bound(view)
            })
        })
    }
}

/// Marks the present state, for the host to keep on its own trail. With no change since the
/// last checkpoint or restore, it is that checkpoint again. With no checkpoint taken, no
/// undo data is kept.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_propagator_checkpoint(
    propagator: *mut wstr_propagator,
    checkpoint: *mut wstr_checkpoint,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: the caller keeps the header's rules for each pointer and handle.
    unsafe {
        guard(error, || {
            let checkpoint = Output::required(checkpoint, "checkpoint")?;
            input(propagator, "propagator")?
                .0
                .change(|inner| checkpoint.set(inner.propagator.checkpoint()?.0))
        })
    }
}

/// Goes back to a checkpoint, across any number of levels and after a conflict too. That
/// checkpoint stays valid, and later ones become stale. The upper bound may be as high
/// again as it was then. This allocates nothing.
///
/// Errors: WSTR_STALE_CHECKPOINT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_propagator_restore(
    propagator: *mut wstr_propagator,
    checkpoint: wstr_checkpoint,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: the caller keeps the header's rules for each pointer and handle.
    unsafe {
        guard(error, || {
            input(propagator, "propagator")?
                .0
                .change(|inner| inner.propagator.restore(Checkpoint(checkpoint)))
        })
    }
}

/// Keeps the present state and makes every checkpoint stale, so that no undo data is kept.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_propagator_commit(
    propagator: *mut wstr_propagator,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: the caller keeps the header's rules for each pointer and handle.
    unsafe {
        guard(error, || {
            input(propagator, "propagator")?.0.change(|inner| {
                inner.propagator.commit();
                Ok(())
            })
        })
    }
}

/// Writes one of a propagator's counters.
///
/// Errors: WSTR_INVALID_ARGUMENT for the counter.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_propagator_counter(
    propagator: *const wstr_propagator,
    counter: wstr_counter,
    count: *mut u64,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: the caller keeps the header's rules for each pointer and handle.
    unsafe {
        guard(error, || {
            let propagator = &input(propagator, "propagator")?.0.read()?.propagator;
            let counters = propagator.tallies();
            Output::required(count, "count")?.set(match counter {
                WSTR_COUNTER_CALLS => counters.calls,
                WSTR_COUNTER_CONFLICTS => counters.conflicts,
                WSTR_COUNTER_REMOVALS => counters.removals,
                WSTR_COUNTER_TRANSFERS => counters.transfers,
                WSTR_COUNTER_LIVE_ROWS => propagator.live_rows() as u64,
                _ => return fail!(InvalidArgument, "there is no counter {counter}"),
            })
        })
    }
}

/// Frees a propagator, in whatever state it is.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_propagator_free(propagator: *mut wstr_propagator) {
    // SAFETY: the caller gives up a handle that this library made, or passes null.
    unsafe { free(propagator) }
}

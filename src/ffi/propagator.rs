//! The propagator: its life, its three strengths of propagation, and its checkpoints.

use libc::size_t;

use super::boundary::{Guarded, Output, array, free, guard, guard_in_place, input};
use super::status::{wstr_error, wstr_status};
use super::table::wstr_table;
use super::types::{kernel_from, wstr_checkpoint, wstr_column, wstr_cost, wstr_kernel};
use crate::domain;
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
/// propagator as non-const, so apply or copy it before a query too.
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
        // One wide load of a pointer and a length that has just been written would stall the processor.
        let removal_count = batch.removals().len();
        let transfer_count = domain::one_at_a_time(batch.transfers().len());
        Self {
            conflict: batch.is_conflict(),
            gain: batch.gain(),
            removals: batch.removals().as_ptr().cast(),
            removal_count,
            transfers: batch.transfers().as_ptr().cast(),
            transfer_count,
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
        // SAFETY: `ViewCall::run` found it not null, and a column has this many words by the header.
        unsafe { std::slice::from_raw_parts(column.domain, domain::word_count(column.size as u32)) }
    }

    #[inline]
    fn unary_costs(&self, column: usize) -> Option<&[wstr_cost]> {
        let wstr_column {
            unary_costs, size, ..
        } = self.columns[column];
        // SAFETY: it is not null, and a column has `size` costs by the header.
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

/// The pointers that every call on a propagator takes. The code that a call then runs is safe code.
pub(super) struct Call {
    propagator: *const wstr_propagator,
    error: *mut wstr_error,
}

impl Call {
    /// # Safety
    /// `propagator` is null or a live handle, and `error` is null or valid for writing. While this
    /// lives, no other thread changes the propagator, nor reads it if this call changes it.
    #[inline]
    pub unsafe fn new(propagator: *const wstr_propagator, error: *mut wstr_error) -> Self {
        Self { propagator, error }
    }

    /// Adds the host's view.
    ///
    /// # Safety
    /// `view` is null, or else it, its columns and their arrays have the lengths that they state,
    /// and do not change during the call.
    #[inline]
    pub unsafe fn under(self, view: *const wstr_view) -> ViewCall {
        ViewCall { call: self, view }
    }

    #[inline]
    pub fn read(self, body: impl FnOnce(&Propagator) -> Result<()>) -> wstr_status {
        // SAFETY: by `new`, the handle is live and has no writer, and `error` may be written.
        unsafe {
            guard(self.error, || {
                body(&input(self.propagator, "propagator")?.0.read()?.propagator)
            })
        }
    }

    #[inline]
    fn change(self, body: impl FnOnce(&mut Inner) -> Result<()>) -> wstr_status {
        // SAFETY: by `new`, the handle is live and this thread's alone, and `error` may be written.
        unsafe {
            guard_in_place(self.error, || {
                input(self.propagator, "propagator")?.0.change(body)
            })
        }
    }
}

/// A call that shows the propagator a view.
pub(super) struct ViewCall {
    call: Call,
    view: *const wstr_view,
}

impl ViewCall {
    /// Runs a query.
    #[inline]
    pub fn ask(
        self,
        query: impl FnOnce(&mut Propagator, &CheckedView) -> Result<()>,
    ) -> wstr_status {
        self.run(|inner, view| query(&mut inner.propagator, view))
    }

    /// Runs a step, and points `batch` at what it asks for.
    #[inline]
    pub fn step(
        self,
        batch: Output<*const wstr_batch>,
        step: impl for<'a> FnOnce(&'a mut Propagator, &CheckedView) -> Result<&'a Batch>,
    ) -> wstr_status {
        self.run(|inner, view| {
            let batch = batch.needed("batch")?;
            inner.batch = step(&mut inner.propagator, view)?.into();
            batch.set(&inner.batch)
        })
    }

    #[inline]
    fn run(self, body: impl FnOnce(&mut Inner, &CheckedView) -> Result<()>) -> wstr_status {
        self.call.change(|inner| {
            // SAFETY: by `under`, the view is null or valid, and stays as it is.
            let view = unsafe { input(self.view, "view") }?;
            let sizes = inner.propagator.table().domain_sizes();
            if view.arity != sizes.len() {
                return wrong_arity(view.arity, sizes.len());
            }
            // SAFETY: by `under`, the view has `arity` columns.
            let columns = unsafe { array(view.columns, view.arity, "view.columns") }?;
            check_columns(columns, sizes)?;
            body(inner, &CheckedView { view, columns })
        })
    }
}

#[inline]
fn check_columns(columns: &[wstr_column], sizes: &[u32]) -> Result<()> {
    for (number, (column, &size)) in columns.iter().zip(sizes).enumerate() {
        if column.size != size as usize {
            return wrong_size(number, column.size, size);
        }
        if column.domain.is_null() {
            return fail!(NullPointer, "`view.columns[].domain` is a null pointer");
        }
    }
    Ok(())
}

#[cold]
#[inline(never)]
fn wrong_arity(shown: usize, arity: usize) -> Result<()> {
    check_length(shown, arity, "the view")
}

#[cold]
fn wrong_size(column: usize, shown: usize, size: u32) -> Result<()> {
    fail!(
        InvalidArgument,
        "a column of the view has the wrong size: column {column} has {shown} values, not {size}"
    )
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
    // SAFETY: a table never changes, and the host keeps this one alive during the call.
    let table = unsafe { input(table, "table") };
    // SAFETY: `propagator` is null or has room for a handle.
    let propagator = unsafe { Output::required(propagator, "propagator") };
    let make = || propagator?.give(Propagator::new(&table?.table, kernel_from(kernel)?)?.into());
    // SAFETY: `error` is null or has room for a wstr_error.
    unsafe { guard(error, make) }
}

/// Makes an independent copy of the present state, with no checkpoints. It may outlive
/// the original, on any thread.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_propagator_clone(
    propagator: *const wstr_propagator,
    clone: *mut *mut wstr_propagator,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: while a call has the propagator as `const`, the host makes none that changes it.
    let call = unsafe { Call::new(propagator, error) };
    // SAFETY: `clone` is null or has room for a handle.
    let clone = unsafe { Output::required(clone, "clone") };
    call.read(|propagator| clone?.give(propagator.try_clone()?.into()))
}

/// Enforces GAC^w, generalised arc consistency for weighted constraints, projecting in column
/// order. Once the batch is applied, each value has a valid, allowed tuple of cost 0.
///
/// With a finite default above 0, with wildcards, or after an extension, the tuple that is
/// allowed and the one that costs 0 may be two. With wildcards, the latter may cost less
/// than 0 if it is known to be in no solution.
///
/// Wildcard rows that are dearer than the default are propagated at least as clauses are, and
/// exactly once 256 tuples or one unassigned column are left. Until then a tuple that they
/// match may count at the default, here and in the single operations.
///
/// Call it when a domain shrinks, a unary cost rises or the bounds draw closer. Cost goes to
/// the unary costs, from which the host moves it to the lower bound. If no column has unary
/// costs, the cheapest tuple's cost comes as the batch's gain instead; otherwise the gain is 0.
/// A host that always adds the gain can apply the batches of all calls with one function.
///
/// Errors: see wstr_view.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_propagator_propagate(
    propagator: *mut wstr_propagator,
    view: *const wstr_view,
    batch: *mut *const wstr_batch,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: the host lends this call the propagator, a view that stays as it is, and room for a pointer.
    let (call, batch) = unsafe {
        (
            Call::new(propagator, error).under(view),
            Output::optional(batch),
        )
    };
    call.step(batch, |propagator, view| propagator.propagate(view))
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
    // SAFETY: the host lends this call the propagator, a view that stays as it is, and room for a pointer.
    let (call, batch) = unsafe {
        (
            Call::new(propagator, error).under(view),
            Output::optional(batch),
        )
    };
    // SAFETY: `order` has `arity` entries.
    let order = unsafe { array(order, arity, "order") };
    call.step(batch, |propagator, view| {
        propagator.propagate_directional(view, order?)
    })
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
    // SAFETY: the host lends this call the propagator, a view that stays as it is, and room for a pointer.
    let (call, batch) = unsafe {
        (
            Call::new(propagator, error).under(view),
            Output::optional(batch),
        )
    };
    call.step(batch, |propagator, view| propagator.propagate_bound(view))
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
    // SAFETY: a propagator that is not `const` is lent to this call alone.
    let call = unsafe { Call::new(propagator, error) };
    // SAFETY: `checkpoint` is null or has room for a checkpoint.
    let checkpoint = unsafe { Output::required(checkpoint, "checkpoint") };
    call.change(|inner| checkpoint?.set(inner.propagator.checkpoint()?.0))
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
    // SAFETY: a propagator that is not `const` is lent to this call alone.
    let call = unsafe { Call::new(propagator, error) };
    call.change(|inner| inner.propagator.restore(Checkpoint(checkpoint)))
}

/// Keeps the present state and makes every checkpoint stale, so that no undo data is kept.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_propagator_commit(
    propagator: *mut wstr_propagator,
    error: *mut wstr_error,
) -> wstr_status {
    // SAFETY: a propagator that is not `const` is lent to this call alone.
    let call = unsafe { Call::new(propagator, error) };
    call.change(|inner| {
        inner.propagator.commit();
        Ok(())
    })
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
    // SAFETY: while a call has the propagator as `const`, the host makes none that changes it.
    let call = unsafe { Call::new(propagator, error) };
    // SAFETY: `count` is null or has room for a count.
    let count = unsafe { Output::required(count, "count") };
    call.read(|propagator| {
        let counters = propagator.tallies();
        count?.set(match counter {
            WSTR_COUNTER_CALLS => counters.calls,
            WSTR_COUNTER_CONFLICTS => counters.conflicts,
            WSTR_COUNTER_REMOVALS => counters.removals,
            WSTR_COUNTER_TRANSFERS => counters.transfers,
            WSTR_COUNTER_LIVE_ROWS => propagator.live_rows() as u64,
            _ => return fail!(InvalidArgument, "there is no counter {counter}"),
        })
    })
}

/// Frees a propagator, in whatever state it is.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wstr_propagator_free(propagator: *mut wstr_propagator) {
    // SAFETY: the caller gives up a handle that this library made, or passes null.
    unsafe { free(propagator) }
}

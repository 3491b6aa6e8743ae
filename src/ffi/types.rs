//! Costs, kernels and variables.

use libc::size_t;

use crate::error::{Result, fail};
use crate::propagator::Kernel;

/// A cost. Only the amount of a transfer may be negative.
pub type wstr_cost = i64;

/// The cost of what no solution may contain, whatever the upper bound.
pub const WSTR_FORBIDDEN: wstr_cost = i64::MAX;

/// A state to go back to. It is positive, so 0 can stand for none.
pub type wstr_checkpoint = i32;

/// The code that scans a table's rows. All kernels give the same batches and costs, call for call.
pub type wstr_kernel = i32;

/// The fastest: packed columns and narrow costs, with AVX2 or NEON where the processor has it.
pub const WSTR_KERNEL_TUNED: wstr_kernel = 0;
/// WSTR as in the paper: the oracle and the baseline.
pub const WSTR_KERNEL_REFERENCE: wstr_kernel = 1;
/// The tuned kernel as it runs on a processor with neither AVX2 nor NEON.
pub const WSTR_KERNEL_PORTABLE: wstr_kernel = 2;

/// The current state of one variable.
#[repr(C)]
pub struct wstr_column {
    /// The domain, in (size + 63) / 64 words: value v is bit v % 64 of word v / 64.
    /// No bit from `size` on is set.
    pub domain: *const u64,
    /// A unary cost for each of the `size` values; those of removed values are ignored.
    /// NULL in a view is a column that neither gives nor takes cost: propagation leaves each
    /// of its values an allowed tuple, but not always one of cost 0.
    pub unary_costs: *const wstr_cost,
    /// The number of values that the variable began with.
    pub size: size_t,
}

static_assertions::assert_eq_size!(wstr_column, [usize; 3]);

pub(super) fn kernel_from(kernel: wstr_kernel) -> Result<Kernel> {
    match kernel {
        WSTR_KERNEL_TUNED => Ok(Kernel::Tuned),
        WSTR_KERNEL_REFERENCE => Ok(Kernel::Reference),
        WSTR_KERNEL_PORTABLE => Ok(Kernel::Portable),
        _ => fail!(InvalidArgument, "there is no kernel {kernel}"),
    }
}

//! The live rows of a table: what a kernel must do, and the choice between the kernels.

use super::context::{Context, Lost, Measure, Priced};
use super::reference::{self, Reference};
use super::tuned::{self, Tuned};
use super::vector::Isa;
use crate::cost::Sum;
use crate::error::Result;
use crate::table::{Table, Value};

/// The code that scans a table's rows. All kernels give the same batches, call for call.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kernel {
    /// Packed columns and narrow costs, with AVX2 where the processor has it.
    #[default]
    Tuned,
    /// WSTR as in the paper: the oracle and the baseline.
    Reference,
    /// The tuned kernel as it runs on a processor without AVX2.
    Portable,
}

/// Memory that the kernels use within one call.
#[derive(Default)]
pub(super) struct Scratch {
    reference: reference::Scratch,
    pub tuned: tuned::Scratch,
}

/// A row is *live* until it is found invalid or not allowed; only a restore brings it back.
/// A live row's current cost is at least 0 and below the gap.
pub(super) enum Rows {
    Reference(Reference),
    Tuned(Tuned),
}

#[derive(Clone, Copy)]
pub(super) enum Mark {
    Reference(usize),
    Tuned(tuned::Frame),
}

/// Calls a method on whichever kernel this is, with that kernel's scratch memory.
macro_rules! dispatch {
    ($rows:expr, $scratch:expr, $method:ident($($argument:expr),*)) => {
        match $rows {
            Rows::Reference(rows) => rows.$method($($argument,)* &mut $scratch.reference),
            Rows::Tuned(rows) => rows.$method($($argument,)* &mut $scratch.tuned),
        }
    };
}

impl Rows {
    pub fn new(table: &Table, kernel: Kernel) -> Result<Self> {
        Ok(match kernel {
            Kernel::Reference => Self::Reference(Reference::new(table)?),
            Kernel::Tuned => Self::Tuned(Tuned::new(table, Isa::best())?),
            Kernel::Portable => Self::Tuned(Tuned::new(table, Isa::Portable)?),
        })
    }

    /// Makes `scratch` large enough for this table.
    pub fn reserve(&self, table: &Table, scratch: &mut Scratch) -> Result<()> {
        match self {
            Self::Reference(_) => scratch.reference.reserve(table),
            Self::Tuned(_) => scratch.tuned.reserve(table),
        }
    }

    #[inline]
    pub fn live(&self) -> usize {
        match self {
            Self::Reference(rows) => rows.live(),
            Self::Tuned(rows) => rows.live(),
        }
    }

    /// Drops the rows that are not valid or not allowed. Each call starts with this.
    #[inline]
    pub fn filter(&mut self, context: Context, scratch: &mut Scratch) -> Result<Lost> {
        dispatch!(self, scratch, filter(context))
    }

    /// Appends, in increasing order, the values of a column whose least cost over
    /// the live rows is not 0. It is `FORBIDDEN` with no live row, and may be from the gap upwards.
    #[inline]
    pub fn unsupported(
        &mut self,
        context: Context,
        column: usize,
        measure: Measure,
        found: &mut Vec<Priced>,
        scratch: &mut Scratch,
    ) -> Result<()> {
        dispatch!(self, scratch, unsupported(context, column, measure, found))
    }

    /// Follows a projection. No amount is above its value's least cost.
    #[inline]
    pub fn project(
        &mut self,
        context: Context,
        column: usize,
        amounts: &[Priced],
        scratch: &mut Scratch,
    ) -> Result<()> {
        dispatch!(self, scratch, project(context, column, amounts))
    }

    /// Follows an extension, and drops the rows whose cost reaches the gap.
    #[inline]
    pub fn extend(
        &mut self,
        context: Context,
        column: usize,
        amounts: &[Priced],
        scratch: &mut Scratch,
    ) -> Result<()> {
        dispatch!(self, scratch, extend(context, column, amounts))
    }

    /// Writes a live row that holds the value and has this current cost. Returns whether there is one.
    pub fn find(
        &self,
        context: Context,
        column: usize,
        wanted: Priced,
        tuple: &mut [Value],
    ) -> bool {
        match self {
            Self::Reference(rows) => rows.find(context, column, wanted, tuple),
            Self::Tuned(rows) => rows.find(context, column, wanted, tuple),
        }
    }

    /// Adds to each value's entry the live rows of cost 0 that hold it, in a column that is not fixed.
    pub fn count_free(&self, table: &Table, deltas: &[Sum], column: usize, counts: &mut [u32]) {
        match self {
            Self::Reference(rows) => rows.count_free(table, deltas, column, counts),
            Self::Tuned(rows) => rows.count_free(table, column, counts),
        }
    }

    /// The mark may be rewound to once. To go back again, mark again.
    #[inline]
    pub fn mark(&mut self) -> Mark {
        match self {
            Self::Reference(rows) => Mark::Reference(rows.live()),
            Self::Tuned(rows) => Mark::Tuned(rows.mark()),
        }
    }

    #[inline]
    pub fn rewind(&mut self, mark: Mark) {
        match (self, mark) {
            (Self::Reference(rows), Mark::Reference(live)) => rows.rewind(live),
            (Self::Tuned(rows), Mark::Tuned(frame)) => rows.rewind(frame),
            _ => unreachable!("a mark goes back to the kernel that made it"),
        }
    }

    /// Frees for reuse what only checkpoints needed.
    pub fn commit(&mut self, table: &Table) {
        if let Self::Tuned(rows) = self {
            rows.commit(table);
        }
    }

    pub fn try_clone(&self, table: &Table) -> Result<Self> {
        Ok(match self {
            Self::Reference(rows) => Self::Reference(rows.try_clone()?),
            Self::Tuned(rows) => Self::Tuned(rows.try_clone(table)?),
        })
    }
}

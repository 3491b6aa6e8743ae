//! The listed rows between calls, and the choice of the kernel that reads them.

use super::matrix::{self, Matrix};
use super::packed::{self, Frame, Store};
use super::reference::{self, Reference};
use super::{Intent, Visitor};
use crate::cost::{Cost, FORBIDDEN};
use crate::error::Result;
use crate::propagator::simd::Isa;
use crate::propagator::survey::Survey;
use crate::table::Table;

/// The code that scans a table's rows. All kernels give the same batches, call for call.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kernel {
    /// Packed columns and narrow costs, with AVX2 or NEON where the processor has it.
    #[default]
    Tuned,
    /// WSTR as in the paper: the oracle and the baseline.
    Reference,
    /// The tuned kernel as it runs on a processor with neither AVX2 nor NEON.
    Portable,
}

/// How a table's state is to be kept.
#[derive(Clone, Copy)]
pub(crate) struct Setup {
    pub kernel: Kernel,
    /// Every cost is multiplied by this power of two.
    pub scale: Cost,
    /// Whether a binary table may be a matrix, whatever the kernel. No gap may then be above [`MAX_MATRIX_GAP`](super::MAX_MATRIX_GAP).
    pub allows_matrix: bool,
    /// Whether tuples will be priced.
    pub prices_tuples: bool,
}

/// Memory that the kernels use within one call.
#[derive(Default)]
pub(in crate::propagator) struct Scratch {
    reference: reference::Scratch,
    packed: packed::Scratch,
    matrix: matrix::Scratch,
}

/// The rows of a table without wildcards. A row is *live* while it counts.
pub(in crate::propagator) enum Listed {
    Reference(Reference),
    Packed(Store, Isa),
    /// This one holds the unlisted tuples too.
    Matrix(Matrix),
}

#[derive(Clone, Copy)]
pub(in crate::propagator) enum Mark {
    Reference(reference::Mark),
    Packed(Frame),
    Matrix(matrix::Mark),
}

impl Listed {
    pub fn new(table: &Table, setup: Setup) -> Result<Self> {
        let scale = setup.scale;
        Ok(match setup.kernel {
            _ if setup.allows_matrix => Self::Matrix(Matrix::new(table, scale)?),
            Kernel::Reference => Self::Reference(Reference::new(table, scale)?),
            Kernel::Tuned => Self::Packed(Store::new(table, scale, Isa::best())?, Isa::best()),
            Kernel::Portable => {
                Self::Packed(Store::new(table, scale, Isa::Portable)?, Isa::Portable)
            }
        })
    }

    /// Makes `scratch` large enough for this table.
    pub fn reserve(&self, table: &Table, scratch: &mut Scratch) -> Result<()> {
        match self {
            Self::Reference(_) => scratch.reference.reserve(table),
            Self::Packed(..) => scratch.packed.reserve(table),
            Self::Matrix(_) => scratch.matrix.reserve(table),
        }
    }

    #[inline]
    pub fn live(&self) -> usize {
        match self {
            Self::Reference(rows) => rows.live(),
            Self::Matrix(matrix) => matrix.live(),
            Self::Packed(store, _) => store.frame.tally.live as usize,
        }
    }

    /// At least the cost of each live row.
    pub fn dearest(&self) -> Cost {
        match self {
            Self::Reference(_) | Self::Matrix(_) => FORBIDDEN,
            Self::Packed(store, _) => store.frame.tally.dearest,
        }
    }

    /// Opens the rows for one call.
    #[inline(always)]
    pub fn open(
        &mut self,
        survey: &mut Survey,
        scratch: &mut Scratch,
        intent: Intent,
        visitor: impl Visitor,
    ) -> Result<bool> {
        match self {
            Self::Reference(rows) => {
                visitor.visit_any(&mut rows.open(&mut scratch.reference), survey)
            }
            Self::Matrix(matrix) => matrix.open(survey, &mut scratch.matrix, visitor),
            Self::Packed(store, isa) => {
                packed::open(store, *isa, survey, &mut scratch.packed, intent, visitor)
            }
        }
    }

    /// Adds to each value's entry the live rows of cost 0 that hold it, in a column that is not fixed.
    /// Returns whether it could.
    pub fn count_free(&self, table: &Table, column: usize, counts: &mut [u32]) -> bool {
        match self {
            Self::Matrix(_) => return false,
            Self::Reference(rows) => rows.count_free(table, column, counts),
            Self::Packed(store, isa) => store.count_free(table, *isa, column, counts),
        }
        true
    }

    /// The mark may be rewound to once. To go back again, mark again.
    #[inline]
    pub fn mark(&mut self) -> Mark {
        match self {
            Self::Reference(rows) => Mark::Reference(rows.mark()),
            Self::Matrix(matrix) => Mark::Matrix(matrix.mark()),
            Self::Packed(store, _) => Mark::Packed(store.mark()),
        }
    }

    #[inline]
    pub fn rewind(&mut self, mark: Mark) {
        match (self, mark) {
            (Self::Reference(rows), Mark::Reference(mark)) => rows.rewind(mark),
            (Self::Packed(store, _), Mark::Packed(frame)) => store.rewind(frame),
            (Self::Matrix(matrix), Mark::Matrix(mark)) => matrix.rewind(mark),
            _ => unreachable!("a mark goes back to the kernel that made it"),
        }
    }

    /// Frees for reuse what only checkpoints needed.
    pub fn commit(&mut self, table: &Table) {
        match self {
            Self::Reference(rows) => rows.commit(),
            Self::Matrix(matrix) => matrix.commit(),
            Self::Packed(store, _) => store.commit(table),
        }
    }

    pub fn try_clone(&self, table: &Table) -> Result<Self> {
        Ok(match self {
            Self::Reference(rows) => Self::Reference(rows.try_clone()?),
            Self::Matrix(matrix) => Self::Matrix(matrix.try_clone()?),
            Self::Packed(store, isa) => Self::Packed(store.try_clone(table)?, *isa),
        })
    }
}

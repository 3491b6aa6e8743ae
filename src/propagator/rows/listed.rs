//! The listed rows between calls, and the choice of the kernel that reads them.

use super::matrix::{self, Matrix};
use super::packed::{self, Frame, Store};
use super::reference::{self, Reference};
use super::sliced;
use super::{Intent, Visitor};
use crate::cost::{Cost, FORBIDDEN};
use crate::error::Result;
use crate::memory;
use crate::propagator::simd::Isa;
use crate::propagator::survey::Survey;
use crate::table::{Exceptions, MAX_MASK_WORDS, Table};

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
    /// Whether a small table with wildcards may be written out, whatever the kernel.
    pub allows_expansion: bool,
    /// With `Dear`, a value's support may be a cheap row that has been dropped, taken at the default.
    pub exceptions: Exceptions,
    /// Whether tuples will be priced.
    pub prices_tuples: bool,
}

/// Memory that the kernels use within one call.
#[derive(Default)]
pub(in crate::propagator) struct Scratch {
    reference: reference::Scratch,
    packed: packed::Scratch,
    pub sliced: sliced::Scratch,
    matrix: matrix::Scratch,
}

/// The rows of a table without wildcards. A row is *live* while it counts.
pub(in crate::propagator) struct Listed {
    kind: Kind,
    /// Once sliced rows have been handed over to packed ones: whichever of the two is not in use.
    /// A restore may bring the sliced rows back, and the packed ones are then kept for their memory.
    spare: Option<Box<Kind>>,
}

// A tag of its own is quicker to test than one hidden in a field.
#[repr(u8)]
enum Kind {
    Reference(Reference),
    Packed(Store, Isa),
    Sliced(sliced::Store, Isa),
    /// This one holds the unlisted tuples too.
    Matrix(Matrix),
}

#[derive(Clone, Copy)]
// With a whole word for the tag, a frame is copied straight into place.
#[repr(u64)]
pub(in crate::propagator) enum Mark {
    Reference(reference::Mark),
    Packed(Frame),
    Sliced(sliced::Frame),
    Matrix(matrix::Mark),
}

impl Default for Mark {
    fn default() -> Self {
        Self::Matrix(Default::default())
    }
}

impl Listed {
    pub fn new(table: &Table, setup: Setup) -> Result<Self> {
        let scale = setup.scale;
        let kind = match setup.kernel {
            _ if setup.allows_matrix => Kind::Matrix(Matrix::new(table, scale)?),
            Kernel::Reference => Kind::Reference(Reference::new(table, scale)?),
            Kernel::Tuned => Self::tuned(table, scale, Isa::best())?,
            Kernel::Portable => Self::tuned(table, scale, Isa::Portable)?,
        };
        Ok(Self { kind, spare: None })
    }

    fn tuned(table: &Table, scale: Cost, isa: Isa) -> Result<Kind> {
        Ok(match sliced::Store::suits(table, scale) {
            true => Kind::Sliced(sliced::Store::new(table)?, isa),
            false => Kind::Packed(Store::new(table, scale, isa)?, isa),
        })
    }

    /// Makes `scratch` large enough for this table.
    pub fn reserve(&self, table: &Table, scratch: &mut Scratch) -> Result<()> {
        match &self.kind {
            Kind::Reference(_) => scratch.reference.reserve(table),
            Kind::Packed(..) if self.spare.is_none() => scratch.packed.reserve(table),
            Kind::Packed(..) | Kind::Sliced(..) => scratch
                .sliced
                .reserve(table)
                .and(scratch.packed.reserve(table)),
            Kind::Matrix(_) => scratch.matrix.reserve(table),
        }
    }

    #[inline]
    pub fn live(&self) -> usize {
        match &self.kind {
            Kind::Reference(rows) => rows.live(),
            Kind::Matrix(matrix) => matrix.live(),
            Kind::Packed(store, _) => store.frame.tally.live as usize,
            Kind::Sliced(store, _) => store.live(),
        }
    }

    /// At least the cost of each live row.
    pub fn dearest(&self) -> Cost {
        match &self.kind {
            Kind::Reference(_) | Kind::Matrix(_) => FORBIDDEN,
            Kind::Packed(store, _) => store.frame.tally.dearest,
            Kind::Sliced(store, _) => store.dearest(),
        }
    }

    /// The rows, if they are sliced and have vector instructions.
    #[inline(always)]
    pub fn sliced(&mut self) -> Option<(&mut sliced::Store, Isa)> {
        match &mut self.kind {
            Kind::Sliced(store, isa) if !matches!(isa, Isa::Portable) => Some((store, *isa)),
            _ => None,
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
        if matches!(&self.kind, Kind::Sliced(store, _) if store.is_outgrown(survey, intent)) {
            self.hand_over(survey.table)?;
        }
        match &mut self.kind {
            Kind::Reference(rows) => {
                visitor.visit_any(&mut rows.open(&mut scratch.reference), survey)
            }
            Kind::Matrix(matrix) => matrix.open(survey, &mut scratch.matrix, visitor),
            Kind::Packed(store, isa) => {
                packed::open(store, *isa, survey, &mut scratch.packed, intent, visitor)
            }
            Kind::Sliced(store, isa) => {
                sliced::open(store, *isa, survey, &mut scratch.sliced, visitor)
            }
        }
    }

    /// Puts packed rows in the place of the sliced ones. No mark of earlier packed rows is still in use.
    #[cold]
    fn hand_over(&mut self, table: &Table) -> Result<()> {
        let Kind::Sliced(sliced, isa) = &self.kind else {
            return Ok(());
        };
        let spare = match &mut self.spare {
            Some(spare) => spare,
            none => none.insert(memory::boxed(Kind::Packed(
                Store::new(table, 1, *isa)?,
                *isa,
            ))?),
        };
        if let Kind::Packed(packed, _) = &mut **spare {
            let costs = &mut [0; 64 * MAX_MASK_WORDS][..table.row_count()];
            sliced.write_costs(costs);
            packed.restart(costs, sliced.dearest(), *isa)?;
        }
        std::mem::swap(&mut self.kind, spare);
        Ok(())
    }

    #[cold]
    fn take_back(&mut self, frame: &sliced::Frame) {
        let spare = self
            .spare
            .as_mut()
            .expect("sliced rows are kept once they are handed over");
        std::mem::swap(&mut self.kind, spare);
        if let Kind::Sliced(store, _) = &mut self.kind {
            store.rewind(*frame);
        }
    }

    /// Adds to each value's entry the live rows of cost 0 that hold it, in a column that is not fixed.
    /// Returns whether it could.
    pub fn count_free(&self, table: &Table, column: usize, counts: &mut [u32]) -> bool {
        match &self.kind {
            Kind::Matrix(_) => return false,
            Kind::Reference(rows) => rows.count_free(table, column, counts),
            Kind::Packed(store, isa) => store.count_free(table, *isa, column, counts),
            Kind::Sliced(store, _) => store.count_free(table, column, counts),
        }
        true
    }

    /// The mark may be rewound to once. To go back again, mark again.
    #[inline(always)]
    pub fn mark(&mut self, mark: &mut Mark) {
        match &mut self.kind {
            Kind::Reference(rows) => *mark = Mark::Reference(rows.mark()),
            Kind::Matrix(matrix) => *mark = Mark::Matrix(matrix.mark()),
            Kind::Packed(store, _) => *mark = Mark::Packed(store.mark()),
            Kind::Sliced(store, _) => *mark = Mark::Sliced(store.mark()),
        }
    }

    #[inline(always)]
    pub fn rewind(&mut self, mark: &Mark) {
        match (&mut self.kind, mark) {
            (Kind::Sliced(store, _), Mark::Sliced(frame)) => store.rewind(*frame),
            (Kind::Packed(store, _), Mark::Packed(frame)) => store.rewind(*frame),
            _ => self.rewind_other(mark),
        }
    }

    fn rewind_other(&mut self, mark: &Mark) {
        match (&mut self.kind, mark) {
            (Kind::Reference(rows), Mark::Reference(mark)) => rows.rewind(*mark),
            (Kind::Matrix(matrix), Mark::Matrix(mark)) => matrix.rewind(*mark),
            (Kind::Packed(..), Mark::Sliced(frame)) => self.take_back(frame),
            _ => unreachable!("a mark goes back to the kernel that made it"),
        }
    }

    /// Frees for reuse what only checkpoints needed.
    pub fn commit(&mut self, table: &Table) {
        match &mut self.kind {
            Kind::Reference(rows) => rows.commit(),
            Kind::Matrix(matrix) => matrix.commit(),
            Kind::Packed(store, _) => store.commit(table),
            Kind::Sliced(store, _) => store.commit(),
        }
    }

    pub fn try_clone(&self, table: &Table) -> Result<Self> {
        let kind = match &self.kind {
            Kind::Reference(rows) => Kind::Reference(rows.try_clone()?),
            Kind::Matrix(matrix) => Kind::Matrix(matrix.try_clone()?),
            Kind::Packed(store, isa) => Kind::Packed(store.try_clone(table)?, *isa),
            Kind::Sliced(store, isa) => Kind::Sliced(store.try_clone()?, *isa),
        };
        Ok(Self { kind, spare: None })
    }
}

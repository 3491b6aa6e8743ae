//! Rows stored column by column, each column in the narrowest type that fits its domain.

use super::tuples::Value;
use crate::error::Result;
use crate::memory;

/// Columns are padded to a multiple of this many rows: one vector of bytes.
pub(crate) const CHUNK: usize = 32;

/// `rows`, rounded up to whole chunks.
#[inline]
pub(crate) fn padded(rows: usize) -> usize {
    rows.next_multiple_of(CHUNK)
}

/// The bytes of a cell in a column of `size` values.
#[inline]
pub(super) fn cell_bytes(size: u32) -> usize {
    if size <= 256 { 1 } else { size_of::<Value>() }
}

/// Where one column's data lies in the flat arrays of a table and of its propagators.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shape {
    /// The domain size.
    pub size: u32,
    /// The column's rank among those stored in the same type.
    pub slot: u32,
    /// The values of all earlier columns.
    pub first_value: u32,
    /// The domain words of all earlier columns.
    pub first_word: u32,
}

impl Shape {
    pub fn lay_out(sizes: &[u32]) -> Result<Vec<Self>> {
        let (mut slots, mut values, mut words) = ([0, 0], 0, 0);
        memory::collect(sizes.iter().map(|&size| {
            let mut shape = Self {
                size,
                slot: 0,
                first_value: values,
                first_word: words,
            };
            let slot = &mut slots[usize::from(shape.is_narrow())];
            shape.slot = *slot;
            *slot += 1;
            values += size;
            words += size.div_ceil(u64::BITS);
            shape
        }))
    }

    /// Whether values are stored as bytes.
    #[inline]
    pub fn is_narrow(&self) -> bool {
        cell_bytes(self.size) == 1
    }

    /// The column's place in an array with an entry per column and value.
    #[inline]
    pub fn values(&self) -> std::ops::Range<usize> {
        self.first_value as usize..self.first_value as usize + self.size as usize
    }

    /// The column's place in an array of domain words.
    #[inline]
    pub fn words(&self) -> std::ops::Range<usize> {
        let first = self.first_word as usize;
        first..first + (self.size as usize).div_ceil(64)
    }
}

/// One column of some rows.
#[derive(Clone, Copy)]
pub(crate) enum Values<'a> {
    Narrow(&'a [u8]),
    Wide(&'a [u32]),
}

impl Values<'_> {
    /// The column without its first rows.
    #[inline]
    pub fn skip(self, rows: usize) -> Self {
        match self {
            Self::Narrow(values) => Self::Narrow(&values[rows..]),
            Self::Wide(values) => Self::Wide(&values[rows..]),
        }
    }

    #[inline]
    pub fn get(self, row: usize) -> Value {
        match self {
            Self::Narrow(values) => values[row].into(),
            Self::Wide(values) => values[row],
        }
    }
}

/// Storage for columns of equal length, one after the other.
#[derive(Default)]
pub(crate) struct Columns {
    pub narrow: Vec<u8>,
    pub wide: Vec<u32>,
}

impl Columns {
    /// Stores `rows` rows, whose values `fill` writes for one column at a time.
    pub(super) fn build(
        shapes: &[Shape],
        rows: usize,
        mut fill: impl FnMut(usize, &mut [Value]),
    ) -> Result<Self> {
        let length = padded(rows);
        let narrow = shapes.iter().filter(|shape| shape.is_narrow()).count();
        let mut columns = Self {
            narrow: memory::with_capacity(narrow.saturating_mul(length))?,
            wide: memory::with_capacity((shapes.len() - narrow).saturating_mul(length))?,
        };
        let mut values = memory::filled(0, length)?;
        for (column, shape) in shapes.iter().enumerate() {
            fill(column, &mut values[..rows]);
            if shape.is_narrow() {
                columns
                    .narrow
                    .extend(values.iter().map(|&value| value as u8));
            } else {
                columns.wide.extend_from_slice(&values);
            }
        }
        Ok(columns)
    }

    /// The block of `length` rows that starts at these offsets among the narrow and wide columns.
    #[inline]
    pub fn block(&self, [narrow, wide]: [usize; 2], length: usize) -> Block<'_> {
        Block {
            narrow: &self.narrow[narrow..],
            wide: &self.wide[wide..],
            length,
        }
    }
}

/// All the columns of some rows.
#[derive(Clone, Copy)]
pub(crate) struct Block<'a> {
    pub narrow: &'a [u8],
    pub wide: &'a [u32],
    pub length: usize,
}

impl<'a> Block<'a> {
    #[inline]
    pub fn column(&self, shape: &Shape) -> Values<'a> {
        let start = shape.slot as usize * self.length;
        if shape.is_narrow() {
            Values::Narrow(&self.narrow[start..][..self.length])
        } else {
            Values::Wide(&self.wide[start..][..self.length])
        }
    }
}

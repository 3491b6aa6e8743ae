//! The domains of a table's columns, as they are kept between calls.
//!
//! A *cell* is a column with one of its values, numbered from the column's `first_value` on. If the
//! cells fit in one word, that is all there is: a call compares it, and a checkpoint copies it.

use crate::domain;
use crate::error::Result;
use crate::memory;
use crate::table::{Shape, Table, Value};
use crate::trail::{Reversible, Trailed};

#[repr(u8)]
pub(super) enum Domains {
    Cells(u64),
    /// Laid out as the shapes say.
    Words(Trailed<u64>),
}

/// Every value of every column, laid out as the shapes say.
pub(super) fn full_words(table: &Table) -> Result<Vec<u64>> {
    let sizes = table.domain_sizes().iter();
    memory::collect(sizes.flat_map(|&size| domain::full(size)))
}

/// The cells of a column, if all those of its table fit in a word.
#[inline(always)]
fn cells_of(shape: &Shape) -> u64 {
    u64::MAX >> (u64::BITS - shape.size) << shape.first_value
}

/// Some cells, with a column's domain replaced by a part of it.
#[inline(always)]
pub(super) fn narrowed(cells: u64, shape: &Shape, domain: u64) -> u64 {
    cells & (domain << shape.first_value | !cells_of(shape))
}

impl Domains {
    pub fn full(table: &Table) -> Result<Self> {
        Ok(match table.value_count() <= u64::BITS as usize {
            true => Self::Cells(table.shapes().iter().map(cells_of).sum()),
            false => Self::Words(Trailed::new(full_words(table)?)),
        })
    }

    /// One of the words of a column's domain, counted from its first.
    #[inline(always)]
    pub fn word(&self, shape: &Shape, number: usize) -> u64 {
        match self {
            Self::Cells(cells) => (cells & cells_of(shape)) >> shape.first_value,
            Self::Words(words) => words[shape.first_word as usize + number],
        }
    }

    pub fn contains(&self, shape: &Shape, value: Value) -> bool {
        let (number, bit) = domain::locate(value);
        self.word(shape, number) & bit != 0
    }

    /// All the words, laid out as the shapes say. `room` takes them if they are not kept so.
    #[inline(always)]
    pub fn words<'a>(&'a self, table: &Table, room: &'a mut [u64]) -> &'a [u64] {
        if let Self::Words(words) = self {
            return words;
        }
        let room = &mut room[..table.shapes().len()];
        for (word, shape) in room.iter_mut().zip(table.shapes()) {
            *word = self.word(shape, 0);
        }
        room
    }

    /// Replaces a column's domain by a part of it.
    #[inline(always)]
    pub fn narrow(&mut self, shape: &Shape, domain: &[u64]) -> Result<()> {
        match (self, domain) {
            (Self::Cells(cells), _) => *cells = narrowed(*cells, shape, domain[0]),
            (Self::Words(words), &[word]) => words.update(shape.first_word as usize, word)?,
            (Self::Words(words), _) => {
                for (index, &word) in shape.words().zip(domain) {
                    words.update(index, word)?;
                }
            }
        }
        Ok(())
    }

    /// Whether two sets of domains of one table are the same.
    #[inline(always)]
    pub fn equals(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Cells(own), Self::Cells(other)) => own == other,
            (Self::Words(own), Self::Words(other)) => own.iter().eq(other.iter()),
            _ => false,
        }
    }
}

impl Reversible for Domains {
    /// The cells, or a place on the trail.
    type Mark = u64;

    #[inline(always)]
    fn mark(&mut self) -> u64 {
        match self {
            Self::Cells(cells) => *cells,
            Self::Words(words) => words.mark() as u64,
        }
    }

    #[inline(always)]
    fn rewind(&mut self, mark: u64) {
        match self {
            Self::Cells(cells) => *cells = mark,
            Self::Words(words) => words.rewind(mark as usize),
        }
    }

    fn commit(&mut self) {
        if let Self::Words(words) = self {
            words.commit();
        }
    }

    fn try_clone(&self) -> Result<Self> {
        Ok(match self {
            Self::Cells(cells) => Self::Cells(*cells),
            Self::Words(words) => Self::Words(words.try_clone()?),
        })
    }
}

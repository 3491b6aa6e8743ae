//! Which lines cross a row. A *line* is the tuples that differ in one given column alone.
//!
//! Where rows are few among the tuples, most lines cross none. One probe then shows
//! that a tuple stays unlisted whatever value that column takes.

use super::index::scramble;
use super::{Table, Value, build_once};
use crate::error::Result;
use crate::memory;

/// With at least this many bits for each cell of the table, about one clear line in twenty looks crossed.
const BITS_PER_CELL: usize = 8;

/// A Bloom filter of the lines through the rows, with both bits of a line in one word.
pub(super) struct Lines(Vec<u64>);

impl Lines {
    /// `key` is that of the line's tuple with value 0 in `column`.
    #[inline]
    fn locate(&self, key: u64, column: usize) -> (usize, u64) {
        let hash = scramble(key.wrapping_add((column as u64).rotate_right(24)));
        let bits = (1 << (hash >> 58)) | (1 << ((hash >> 52) & 63));
        (hash as usize & (self.0.len() - 1), bits)
    }
}

impl Table {
    /// Builds what `may_cross` reads.
    pub(crate) fn prepare_lines(&self) -> Result<()> {
        let (plain, steps) = (self.coded(), self.key_steps());
        build_once(&self.0.lines, || {
            let cells = plain.row_count().saturating_mul(plain.arity());
            let words = (cells / (64 / BITS_PER_CELL)).next_power_of_two();
            let mut lines = Lines(memory::filled(0, words)?);
            for row in 0..plain.row_count() {
                let value_at = |column| plain.column(column).get(row);
                let key = plain.0.index.key(value_at);
                for (column, step) in steps.iter().enumerate() {
                    let start = key.wrapping_sub(step.wrapping_mul(value_at(column).into()));
                    let (word, bits) = lines.locate(start, column);
                    lines.0[word] |= bits;
                }
            }
            Ok(lines)
        })
    }

    /// False if no tuple of the line through `tuple` along `column` is
    /// [listed](Self::lists). True seldom otherwise. `key` is the tuple's.
    #[inline(always)]
    pub(crate) fn may_cross(&self, tuple: &[Value], key: u64, column: usize) -> bool {
        let Some(lines) = self.0.lines.get() else {
            return true;
        };
        let own = self.key_steps()[column].wrapping_mul(tuple[column].into());
        let (word, bits) = lines.locate(key.wrapping_sub(own), column);
        lines.0[word] & bits == bits
    }
}

//! Which lines cross a row. A *line* is the tuples that differ in one given column alone.
//!
//! Where rows are few among the tuples, most lines cross none. One probe then shows
//! that a tuple stays unlisted whatever value that column takes.

use super::index::scramble;
use crate::error::Result;
use crate::memory;

/// With at least this many bits for each cell of the table, about one clear line in twenty looks crossed.
const BITS_PER_CELL: usize = 8;

/// A Bloom filter of the lines through the rows, with both bits of a line in one word.
pub(super) struct Lines(Vec<u64>);

impl Lines {
    /// A filter with no line in it, and room for those through so many cells.
    pub fn new(cells: usize) -> Result<Self> {
        let words = (cells / (64 / BITS_PER_CELL)).next_power_of_two();
        memory::filled(0, words).map(Self)
    }

    /// Here and below, `key` is that of the line's tuple with value 0 in `column`.
    #[inline]
    pub fn insert(&mut self, key: u64, column: usize) {
        let (word, bits) = self.locate(key, column);
        self.0[word] |= bits;
    }

    #[inline(always)]
    pub fn may_hold(&self, key: u64, column: usize) -> bool {
        let (word, bits) = self.locate(key, column);
        self.0[word] & bits == bits
    }

    #[inline]
    fn locate(&self, key: u64, column: usize) -> (usize, u64) {
        let hash = scramble(key.wrapping_add((column as u64).rotate_right(24)));
        let bits = (1 << (hash >> 58)) | (1 << ((hash >> 52) & 63));
        (hash as usize & (self.0.len() - 1), bits)
    }
}

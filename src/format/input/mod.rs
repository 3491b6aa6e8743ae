//! From raw bytes to words, a block at a time: decompression, then decoding, then scanning.

mod copies;
mod decompress;
mod encoding;
pub(super) mod gzip;
mod messages;
mod scanner;

use std::cell::Cell;
use std::fmt::Display;
use std::io::Read;

use crate::error::Result;
pub(super) use copies::Copies;
pub(super) use messages::{Quoted, io_error, refuse_keyword, unexpected, within};
pub(super) use scanner::{Scanner, check_count, check_token_length, is_blank, row_size, words};

/// Runs `parse` over the text of `reader`. A failure gets `name` and the line put before it.
pub(super) fn scan<T>(
    reader: &mut dyn Read,
    name: &dyn Display,
    parse: impl FnOnce(&mut Scanner<'_>) -> Result<T>,
) -> Result<T> {
    let compressed_bytes = Cell::new(0);
    let mut scanner = decompress::Bytes::open(reader, &compressed_bytes)
        .and_then(encoding::Text::open)
        .and_then(|text| Scanner::new(text, name, &compressed_bytes))
        .map_err(|error| within(name, &error))?;
    parse(&mut scanner)
        .map_err(|error| within(&format_args!("{name}: line {}", scanner.blamed()), &error))
}

//! Standard output.

use std::io::{self, BufWriter, StdoutLock};

use wstr::Outcome;

use crate::failure::Result;

pub type Output = BufWriter<StdoutLock<'static>>;

/// What a search has found, and whether all of that could be printed.
pub struct Answer {
    pub outcome: Outcome,
    pub printed: Result,
}

/// The capacity of a pipe, so that a long answer takes few system calls.
const BUFFER_BYTES: usize = 1 << 16;

pub fn open() -> Output {
    BufWriter::with_capacity(BUFFER_BYTES, io::stdout().lock())
}

/// Runs `write` on standard output, and flushes it.
pub fn print(write: impl FnOnce(&mut Output) -> Result) -> Result {
    let mut output = open();
    write(&mut output)?;
    Ok(io::Write::flush(&mut output)?)
}

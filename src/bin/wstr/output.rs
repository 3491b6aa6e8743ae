//! Standard output.

use std::io::{self, BufWriter, StdoutLock};

use crate::failure::Result;

pub type Output = BufWriter<StdoutLock<'static>>;

pub fn open() -> Output {
    BufWriter::new(io::stdout().lock())
}

/// Runs `write` on standard output, and flushes it.
pub fn print(write: impl FnOnce(&mut Output) -> Result) -> Result {
    let mut output = open();
    write(&mut output)?;
    Ok(io::Write::flush(&mut output)?)
}

//! Standard output.

use std::io::{self, BufWriter, StdoutLock};

use crate::failure::Result;

pub type Output = BufWriter<StdoutLock<'static>>;

/// Runs `write` on standard output, and flushes it.
pub fn print(write: impl FnOnce(&mut Output) -> Result) -> Result {
    let mut output = BufWriter::new(io::stdout().lock());
    write(&mut output)?;
    Ok(io::Write::flush(&mut output)?)
}

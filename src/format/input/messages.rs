//! The parts that the readers' messages share.

use std::fmt::{self, Display};
use std::io;

use crate::error::{Error, ErrorKind, Result, fail};

/// The same error, said of `place`.
pub(in crate::format) fn within(place: &dyn Display, error: &Error) -> Error {
    Error::new(error.kind(), format_args!("{place}: {error}"))
}

/// A failure of the operating system, said of `place`.
pub(in crate::format) fn io_error(place: &dyn Display, error: &io::Error) -> Error {
    // The system's wording comes in a `String`.
    if error.kind() == io::ErrorKind::OutOfMemory || crate::memory::headroom(1024).is_err() {
        return Error::out_of_memory();
    }
    Error::new(ErrorKind::Io, format_args!("{place}: {error}"))
}

/// A word of the input as a message shows it: in quotes, shortened, with nothing invisible.
pub(in crate::format) struct Quoted<T>(pub T);

impl<T: AsRef<[u8]>> Display for Quoted<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 60;
        let chunks = self.0.as_ref().utf8_chunks();
        let mut characters = chunks.flat_map(|chunk| chunk.valid().chars());
        formatter.write_str("`")?;
        for character in characters.by_ref().take(SHOWN) {
            match character {
                '"' | '\'' | '\\' => write!(formatter, "{character}")?,
                _ => write!(formatter, "{}", character.escape_debug())?,
            }
        }
        formatter.write_str(if characters.next().is_some() {
            "...`"
        } else {
            "`"
        })
    }
}

/// The error for finding `word`, or the end of the file if it is empty, in place of `what`.
#[cold]
pub(in crate::format) fn unexpected(word: &[u8], what: impl Display) -> Error {
    if word.is_empty() {
        let message = format_args!("the file is cut short: expected {what}");
        return Error::new(ErrorKind::Parse, message);
    }
    let message = format_args!("expected {what}, found {}", Quoted(word));
    Error::new(ErrorKind::Parse, message)
}

/// Refuses a cost function that is given by a keyword.
pub(in crate::format) fn refuse_keyword<T>(keyword: &[u8]) -> Result<T> {
    fail!(
        Unsupported,
        "the cost function {} is not a table; list its tuples instead",
        Quoted(keyword)
    )
}

//! Why a call failed. Building an error never aborts, even with no memory left.

use std::collections::TryReserveError;
use std::fmt::{self, Write};

/// The result of a fallible call.
pub type Result<T> = std::result::Result<T, Error>;

/// The class of a failure. Each has a status number of its own in the C interface.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A pointer that is required is null.
    NullPointer,
    /// Arguments do not fit each other, or name no known option.
    InvalidArgument,
    /// A value, column, variable or constraint does not exist.
    OutOfRange,
    /// A cost is negative.
    NegativeCost,
    /// A sum that must be exact does not fit in a cost.
    Overflow,
    /// The checkpoint was never given, or an earlier one has been restored since.
    StaleCheckpoint,
    /// The transfer takes more cost than is there.
    InvalidTransfer,
    /// A domain grew, or the upper bound rose, with no restore.
    NotMonotone,
    /// One of the [`limits`](crate::limits) is passed.
    Limit,
    /// An allocation failed.
    OutOfMemory,
    /// A file cannot be read or written.
    Io,
    /// The input is malformed, ambiguous or cut short.
    Parse,
    /// The input is well formed, but asks for something that this library does not do.
    Unsupported,
    /// A fault in this library.
    Internal,
}

/// A failure, with a message that names its cause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    // Boxed text keeps `Result` small on hot paths. Empty if there was no memory for it.
    message: Box<str>,
}

impl Error {
    #[cold]
    pub(crate) fn new(kind: ErrorKind, message: fmt::Arguments<'_>) -> Self {
        let message = try_format(message).unwrap_or_default().into_boxed_str();
        Self { kind, message }
    }

    #[cold]
    pub(crate) fn out_of_memory() -> Self {
        Self {
            kind: ErrorKind::OutOfMemory,
            message: Box::default(),
        }
    }

    /// The class of the failure.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&*self.message, self.kind) {
            ("", ErrorKind::OutOfMemory) => formatter.write_str("out of memory"),
            ("", kind) => write!(formatter, "{kind:?} (no memory left for the details)"),
            (message, _) => formatter.write_str(message),
        }
    }
}

impl std::error::Error for Error {}

impl From<TryReserveError> for Error {
    fn from(_: TryReserveError) -> Self {
        Self::out_of_memory()
    }
}

/// Like `format!`, but with one allocation of the exact size, which may fail.
pub(crate) fn try_format(text: fmt::Arguments<'_>) -> Result<String> {
    struct Length(usize);
    impl Write for Length {
        fn write_str(&mut self, piece: &str) -> fmt::Result {
            self.0 += piece.len();
            Ok(())
        }
    }
    let mut length = Length(0);
    let mut formatted = String::new();
    // Neither writer can fail.
    let _ = length.write_fmt(text);
    formatted.try_reserve_exact(length.0)?;
    let _ = formatted.write_fmt(text);
    Ok(formatted)
}

/// An `Err` of the given kind with a formatted message.
macro_rules! fail {
    ($kind:ident, $($message:tt)+) => {
        Err($crate::error::Error::new(
            $crate::error::ErrorKind::$kind,
            format_args!($($message)+),
        ))
    };
}
pub(crate) use fail;

/// Refuses an `index` that is not below `count`.
#[inline]
pub(crate) fn check_index(index: usize, count: usize, what: &str) -> Result<()> {
    if index >= count {
        return fail!(OutOfRange, "there is no {what} {index}: there are {count}");
    }
    Ok(())
}

/// Refuses an array whose length is not the one that its role calls for.
pub(crate) fn check_length(length: usize, expected: usize, what: &str) -> Result<()> {
    if length != expected {
        return fail!(
            InvalidArgument,
            "{what} has {length} entries, where {expected} are needed"
        );
    }
    Ok(())
}

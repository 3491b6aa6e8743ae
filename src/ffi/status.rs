//! Statuses and errors. A number is never reused.

use std::fmt::{self, Write};

use libc::c_char;

use crate::error::{Error, ErrorKind};

/// WSTR_OK, or why a call failed. Later releases may add numbers.
pub type wstr_status = i32;

/// Success.
pub const WSTR_OK: wstr_status = 0;
/// A required pointer is NULL.
pub const WSTR_NULL_POINTER: wstr_status = 1;
/// Arguments do not fit each other, or name no known option.
pub const WSTR_INVALID_ARGUMENT: wstr_status = 2;
/// A value is outside its domain, or a column, row, variable or constraint does not exist.
pub const WSTR_OUT_OF_RANGE: wstr_status = 3;
/// A cost is negative.
pub const WSTR_NEGATIVE_COST: wstr_status = 4;
/// A sum that must be exact does not fit in a wstr_cost.
pub const WSTR_OVERFLOW: wstr_status = 5;
/// The handle has no such checkpoint: it never gave that number, or a commit or the
/// restore of an earlier one ended it. Different handles may give the same numbers.
pub const WSTR_STALE_CHECKPOINT: wstr_status = 6;
/// The transfer takes more cost than is there.
pub const WSTR_INVALID_TRANSFER: wstr_status = 7;
/// A domain grew, or the upper bound rose, with no restore.
pub const WSTR_NOT_MONOTONE: wstr_status = 8;
/// A size is past a limit, which the message names.
pub const WSTR_LIMIT: wstr_status = 9;
/// An allocation failed. A propagator or network that was changing then refuses
/// to go on until a restore. Any handle can still be freed.
pub const WSTR_OUT_OF_MEMORY: wstr_status = 10;
/// A file cannot be read or written.
pub const WSTR_IO: wstr_status = 11;
/// The input is malformed, ambiguous or cut short.
pub const WSTR_PARSE: wstr_status = 12;
/// The input is well formed, but asks for something that this library, or this build of it, does not do.
pub const WSTR_UNSUPPORTED: wstr_status = 13;
/// A fault in this library. A handle that the call could change now accepts only its _free function.
pub const WSTR_INTERNAL: wstr_status = 14;

/// Why a call failed. It is written only on failure, and needs no freeing.
#[repr(C)]
pub struct wstr_error {
    /// The status that the call returned.
    pub status: wstr_status,
    /// The cause, as UTF-8 that ends in a NUL. A longer text is cut.
    pub message: [c_char; 1020],
}

static_assertions::assert_eq_size!(wstr_error, [u8; 1024]);

/// The library's version, such as "1.2.3". The text lasts for ever.
#[unsafe(no_mangle)]
pub extern "C" fn wstr_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

pub(super) fn status_of(error: &Error) -> wstr_status {
    match error.kind() {
        ErrorKind::NullPointer => WSTR_NULL_POINTER,
        ErrorKind::InvalidArgument => WSTR_INVALID_ARGUMENT,
        ErrorKind::OutOfRange => WSTR_OUT_OF_RANGE,
        ErrorKind::NegativeCost => WSTR_NEGATIVE_COST,
        ErrorKind::Overflow => WSTR_OVERFLOW,
        ErrorKind::StaleCheckpoint => WSTR_STALE_CHECKPOINT,
        ErrorKind::InvalidTransfer => WSTR_INVALID_TRANSFER,
        ErrorKind::NotMonotone => WSTR_NOT_MONOTONE,
        ErrorKind::Limit => WSTR_LIMIT,
        ErrorKind::OutOfMemory => WSTR_OUT_OF_MEMORY,
        ErrorKind::Io => WSTR_IO,
        ErrorKind::Parse => WSTR_PARSE,
        ErrorKind::Unsupported => WSTR_UNSUPPORTED,
        ErrorKind::Internal => WSTR_INTERNAL,
    }
}

impl From<&Error> for wstr_error {
    fn from(error: &Error) -> Self {
        let mut report = Self {
            status: status_of(error),
            message: [0; _],
        };
        let [room @ .., _final_nul] = &mut report.message;
        // Running out of room only cuts the text.
        let _ = write!(Cut(room), "{error}");
        report
    }
}

/// Writes whole characters while they fit.
struct Cut<'a>(&'a mut [c_char]);

impl Write for Cut<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for character in text.chars() {
            let mut bytes = [0; 4];
            let bytes = character.encode_utf8(&mut bytes).as_bytes();
            let room = self.0.split_off_mut(..bytes.len()).ok_or(fmt::Error)?;
            room.iter_mut()
                .zip(bytes)
                .for_each(|(slot, &byte)| *slot = byte as c_char);
        }
        Ok(())
    }
}

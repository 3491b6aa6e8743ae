//! Text that comes from C, and text that goes to it.

#![cfg_attr(
    not(feature = "formats"),
    allow(dead_code, reason = "only the functions on files take or give text")
)]

use std::ffi::CStr;
use std::fmt::Display;
use std::path::Path;

use libc::{c_char, size_t};

use super::boundary::{Output, array_mut, input};
use crate::error::{Result, fail, try_format};

/// # Safety
/// `text` is null, or ends in a NUL and is unchanged during `'a`.
pub(super) unsafe fn c_string<'a>(text: *const c_char, name: &str) -> Result<&'a [u8]> {
    // SAFETY: `input` has refused null, and the caller vouches for the rest.
    unsafe {
        input(text, name)?;
        Ok(CStr::from_ptr(text).to_bytes())
    }
}

/// # Safety
/// As for `c_string`.
pub(super) unsafe fn utf8<'a>(text: *const c_char, name: &str) -> Result<&'a str> {
    // SAFETY: the caller vouches for it.
    let bytes = unsafe { c_string(text, name)? };
    match str::from_utf8(bytes) {
        Ok(text) => Ok(text),
        Err(_) => fail!(InvalidArgument, "`{name}` is not UTF-8"),
    }
}

/// A path: any bytes on Unix, and UTF-8 elsewhere.
///
/// # Safety
/// As for `c_string`.
pub(super) unsafe fn c_path<'a>(text: *const c_char, name: &str) -> Result<&'a Path> {
    #[cfg(unix)]
    let path = {
        use std::os::unix::ffi::OsStrExt;
        // SAFETY: the caller vouches for it.
        std::ffi::OsStr::from_bytes(unsafe { c_string(text, name)? })
    };
    #[cfg(not(unix))]
    // SAFETY: the caller vouches for it.
    let path = unsafe { utf8(text, name)? };
    Ok(Path::new(path))
}

/// Like `utf8`, and null is the empty text.
///
/// # Safety
/// As for `c_string`.
pub(super) unsafe fn optional_utf8<'a>(text: *const c_char, name: &str) -> Result<&'a str> {
    match text.is_null() {
        true => Ok(""),
        // SAFETY: the caller vouches for it.
        false => unsafe { utf8(text, name) },
    }
}

/// Writes `content` and a NUL, or with no capacity only tells the length. It is never
/// cut, since half a number or name would pass for a whole one.
///
/// # Safety
/// `text` is null or valid for `capacity` bytes, and `length` is null or valid for writing.
pub(super) unsafe fn give_text(
    content: impl Display,
    text: *mut c_char,
    capacity: size_t,
    length: *mut size_t,
) -> Result<()> {
    let content = try_format(format_args!("{content}\0"))?;
    // SAFETY: the caller vouches for both.
    unsafe { give_bytes(content.as_bytes(), text, capacity, length) }
}

/// Like `give_text`, for content that ends in its NUL.
///
/// # Safety
/// As for `give_text`.
pub(super) unsafe fn give_bytes(
    content: &[u8],
    text: *mut c_char,
    capacity: size_t,
    length: *mut size_t,
) -> Result<()> {
    // SAFETY: the caller vouches for both.
    let (room, length) = unsafe {
        let room = array_mut(text.cast::<u8>(), capacity, "text")?;
        (room, Output::optional(length))
    };
    match room.get_mut(..content.len()) {
        Some(room) => room.copy_from_slice(content),
        None if capacity == 0 => {}
        None => {
            return fail!(
                InvalidArgument,
                "the text needs a capacity of {}, not {capacity}",
                content.len()
            );
        }
    }
    length.set(content.len() - 1)
}

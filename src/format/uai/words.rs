//! The words of `.uai` and `.evid` files, between their comments.

use crate::error::Result;
use crate::format::input::{Scanner, check_count, is_blank, unexpected};
use crate::format::number;

#[inline]
fn ends_word(byte: u8) -> bool {
    is_blank(byte) || byte == b'#'
}

/// Passes comments, which run from `#`, or from a word that starts with `c`, to the end of the line.
#[inline]
fn skip_comments(scanner: &mut Scanner<'_>) -> Result<()> {
    while let Some(b'c' | b'#') = scanner.skip(is_blank)? {
        scanner.skip_line()?;
    }
    Ok(())
}

/// Passes the `#` that comes next on this line, if one does.
pub(super) fn open_remark(scanner: &mut Scanner<'_>) -> Result<bool> {
    let is_remark = scanner.skip(|byte| matches!(byte, b' ' | b'\t'))? == Some(b'#');
    scanner.advance(is_remark.into());
    Ok(is_remark)
}

#[inline]
pub(super) fn word<'a>(scanner: &'a mut Scanner<'_>) -> Result<&'a [u8]> {
    skip_comments(scanner)?;
    scanner.take_until(ends_word)
}

pub(super) fn integer(scanner: &mut Scanner<'_>, what: &str) -> Result<i128> {
    let word = word(scanner)?;
    number::integer(word).ok_or_else(|| unexpected(word, what))
}

pub(super) fn count(scanner: &mut Scanner<'_>, what: &str, limit: usize) -> Result<usize> {
    check_count(integer(scanner, what)?, what, limit)
}

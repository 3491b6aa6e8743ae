//! The words of `.uai` and `.evid` files, between their comments.

use crate::error::Result;
use crate::format::input::{Scanner, check_count, is_blank};

/// Passes comments, which run from a word that starts with `c` to the end of the line.
#[inline]
fn skip_comments(scanner: &mut Scanner<'_>) -> Result<()> {
    while scanner.skip(is_blank)? == Some(b'c') {
        scanner.skip_line()?;
    }
    Ok(())
}

#[inline]
pub(super) fn word<'a>(scanner: &'a mut Scanner<'_>) -> Result<&'a [u8]> {
    skip_comments(scanner)?;
    scanner.take_until(is_blank)
}

pub(super) fn integer(scanner: &mut Scanner<'_>, what: &str) -> Result<i128> {
    skip_comments(scanner)?;
    scanner.integer(what)
}

pub(super) fn count(scanner: &mut Scanner<'_>, what: &str, limit: usize) -> Result<usize> {
    check_count(integer(scanner, what)?, what, limit)
}

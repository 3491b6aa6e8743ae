//! Turns UTF-16, Latin-1 and UTF-8 with a byte-order mark into plain UTF-8.

use super::decompress::Bytes;
use crate::error::{Result, fail};
use crate::memory::{self, Grow};

const BLOCK: usize = 1 << 15;

#[derive(Clone, Copy)]
enum Encoding {
    /// UTF-8, in which a byte that breaks the rules stands for its Latin-1 character.
    Utf8,
    Utf16(fn([u8; 2]) -> u16),
}

/// The text of a file, in UTF-8.
pub(super) struct Text<'a> {
    bytes: Bytes<'a>,
    encoding: Encoding,
    block: Vec<u8>,
    /// The part of `block` that is yet to be decoded.
    start: usize,
    end: usize,
}

impl<'a> Text<'a> {
    pub fn open(mut bytes: Bytes<'a>) -> Result<Self> {
        let mut block = memory::filled(0, BLOCK)?;
        let end = bytes.read(&mut block)?;
        let (encoding, start) = match block[..end] {
            [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
                return fail!(Unsupported, "UTF-32 is not read; save the file as UTF-8");
            }
            [0xef, 0xbb, 0xbf, ..] => (Encoding::Utf8, 3),
            [0xff, 0xfe, ..] => (Encoding::Utf16(u16::from_le_bytes), 2),
            [0xfe, 0xff, ..] => (Encoding::Utf16(u16::from_be_bytes), 2),
            [1..=255, 0, ..] => (Encoding::Utf16(u16::from_le_bytes), 0),
            [0, 1..=255, ..] => (Encoding::Utf16(u16::from_be_bytes), 0),
            _ => (Encoding::Utf8, 0),
        };
        Ok(Self {
            bytes,
            encoding,
            block,
            start,
            end,
        })
    }

    /// Appends the next block to `text`. Returns false if there is none.
    pub fn append_to(&mut self, text: &mut Vec<u8>) -> Result<bool> {
        let is_last = self.end < BLOCK;
        let undecoded = &self.block[self.start..self.end];
        if is_last && undecoded.is_empty() {
            return Ok(false);
        }
        self.start += match self.encoding {
            Encoding::Utf8 => decode_utf8(undecoded, is_last, text)?,
            Encoding::Utf16(unit) => decode_utf16(undecoded, unit, is_last, text)?,
        };
        if !is_last {
            self.block.copy_within(self.start.., 0);
            let kept = BLOCK - self.start;
            self.end = kept + self.bytes.read(&mut self.block[kept..])?;
            self.start = 0;
        }
        Ok(true)
    }
}

fn push(character: char, text: &mut Vec<u8>) -> Result<()> {
    text.try_extend(character.encode_utf8(&mut [0; 4]).as_bytes())
}

/// Returns the number of bytes used: all but a character that the next block may complete.
fn decode_utf8(bytes: &[u8], is_last: bool, text: &mut Vec<u8>) -> Result<usize> {
    let mut rest = bytes;
    while let Err(error) = str::from_utf8(rest) {
        let (valid, invalid) = rest.split_at(error.valid_up_to());
        text.try_extend(valid)?;
        if error.error_len().is_none() && !is_last {
            return Ok(bytes.len() - invalid.len());
        }
        push(char::from(invalid[0]), text)?;
        rest = &invalid[1..];
    }
    text.try_extend(rest)?;
    Ok(bytes.len())
}

/// Like `decode_utf8`.
fn decode_utf16(
    bytes: &[u8],
    unit: fn([u8; 2]) -> u16,
    is_last: bool,
    text: &mut Vec<u8>,
) -> Result<usize> {
    let (pairs, odd) = bytes.as_chunks();
    if is_last && !odd.is_empty() {
        return fail!(Parse, "the UTF-16 text is cut short within a character");
    }
    let mut used = 0;
    for decoded in char::decode_utf16(pairs.iter().copied().map(unit)) {
        match decoded {
            Ok(character) => {
                push(character, text)?;
                used += character.len_utf16();
            }
            Err(_) if used + 1 == pairs.len() && !is_last => break,
            Err(_) => return fail!(Parse, "the UTF-16 text holds half a surrogate pair"),
        }
    }
    Ok(2 * used)
}

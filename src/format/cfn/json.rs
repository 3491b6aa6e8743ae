//! Tells whether a text is JSON, and finds the way round one that is.
//!
//! It is the JSON of RFC 8259, with the `Infinity`, `-Infinity` and `NaN` that Python writes.

use std::collections::HashMap;

use crate::error::{Result, fail};
use crate::format::limits::MAX_NESTING;
use crate::memory::Grow;

/// The end of a container is remembered if it is this long. A shorter one is quicker to scan again.
const LONG: usize = 1 << 10;
const LITERALS: [&[u8]; 6] = [
    b"true",
    b"false",
    b"null",
    b"Infinity",
    b"-Infinity",
    b"NaN",
];

pub(super) enum Verdict {
    Json(Outline),
    /// The fault is so near the end that more text may mend it.
    Unfinished {
        place: usize,
    },
    Fault {
        place: usize,
    },
}

/// Where the long arrays and objects of a text end, by where they start.
#[derive(Default)]
pub(super) struct Outline(HashMap<usize, usize>);

impl Outline {
    /// The length of the value that opens `text`, which is at `place` of the whole.
    pub fn value_length(&self, text: &[u8], place: usize) -> usize {
        if let Some(end) = self.0.get(&place) {
            return end - place;
        }
        let (mut length, mut depth) = (0, 0);
        loop {
            length += match text[length] {
                b'"' => string_length(&text[length..]),
                _ if depth == 0 && !matches!(text[0], b'{' | b'[') => word_length(text),
                byte => {
                    depth += i32::from(matches!(byte, b'{' | b'['));
                    depth -= i32::from(matches!(byte, b'}' | b']'));
                    1
                }
            };
            if depth == 0 {
                return length;
            }
        }
    }
}

#[inline]
fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\n' | b'\r' | b'\t')
}

/// The length of the blanks, commas and colons that open a piece of JSON.
#[inline]
pub(super) fn gap_length(text: &[u8]) -> usize {
    let is_gap = |byte: u8| byte <= b' ' || matches!(byte, b',' | b':');
    let length = text.iter().position(|&byte| !is_gap(byte));
    length.unwrap_or(text.len())
}

/// The length of the number or literal that opens a piece of JSON.
#[inline]
pub(super) fn word_length(text: &[u8]) -> usize {
    let ends = |byte: u8| byte <= b' ' || matches!(byte, b',' | b']' | b'}');
    let length = text.iter().position(|&byte| ends(byte));
    length.unwrap_or(text.len())
}

/// The length of the string that opens a piece of JSON, with its quotes.
#[inline]
pub(super) fn string_length(text: &[u8]) -> usize {
    let mut length = 1;
    while text[length] != b'"' {
        length += 1 + usize::from(text[length] == b'\\');
    }
    length + 1
}

/// Whether the string that has just ended is a key.
pub(super) fn follows_key(text: &[u8]) -> bool {
    text.iter().find(|&&byte| !is_space(byte)) == Some(&b':')
}

/// Appends what the inside of a string stands for.
pub(super) fn unescape(mut inside: &[u8], text: &mut Vec<u8>) -> Result<()> {
    while let Some(start) = inside.iter().position(|&byte| byte == b'\\') {
        text.try_extend(&inside[..start])?;
        inside = &inside[start..];
        let (character, length) = match inside[1] {
            b'b' => ('\u{8}', 2),
            b'f' => ('\u{c}', 2),
            b'n' => ('\n', 2),
            b'r' => ('\r', 2),
            b't' => ('\t', 2),
            b'u' => match char::decode_utf16(inside.chunks(6).map_while(code_unit)).next() {
                Some(Ok('\0')) => return fail!(Parse, "a name cannot hold a NUL"),
                Some(Ok(character)) => (character, 6 * character.len_utf16()),
                _ => return fail!(Parse, "a string holds half a surrogate pair"),
            },
            other => (other.into(), 2),
        };
        text.try_extend(character.encode_utf8(&mut [0; 4]).as_bytes())?;
        inside = &inside[length..];
    }
    text.try_extend(inside)
}

/// The value of an escape such as `\u00e9`.
fn code_unit(escape: &[u8]) -> Option<u16> {
    let digits: &[u8; 4] = escape.strip_prefix(b"\\u")?.first_chunk()?;
    digits.iter().try_fold(0, |unit, &digit| {
        Some(unit << 4 | char::from(digit).to_digit(16)? as u16)
    })
}

/// Checks a text against the grammar. Its first byte is at `origin` of the whole.
pub(super) fn check(text: &[u8], origin: usize) -> Result<Verdict> {
    let mut checker = Checker { text, place: 0 };
    let mut outline = Outline::default();
    // Where each open container starts.
    let (mut starts, mut depth) = ([0; MAX_NESTING], 0);
    'values: loop {
        let mut is_empty = false;
        match checker.peek() {
            opener @ (b'{' | b'[') if depth < MAX_NESTING => {
                starts[depth] = checker.place;
                depth += 1;
                checker.place += 1;
                is_empty = checker.peek() == closer(opener);
                if !is_empty && opener == b'{' && !checker.key() {
                    break;
                }
                if !is_empty {
                    continue;
                }
            }
            _ if checker.scalar() => {}
            _ => break,
        }
        while let Some(&start) = starts[..depth].last() {
            let (next, opener) = (checker.peek(), text[start]);
            if next == b',' && !is_empty {
                checker.place += 1;
                match opener == b'[' || checker.key() {
                    true => continue 'values,
                    false => break 'values,
                }
            } else if next != closer(opener) {
                break 'values;
            }
            (checker.place, depth, is_empty) = (checker.place + 1, depth - 1, false);
            if checker.place - start >= LONG {
                outline.0.try_reserve(1)?;
                outline.0.insert(origin + start, origin + checker.place);
            }
        }
        checker.peek();
        match checker.place == text.len() {
            true => return Ok(Verdict::Json(outline)),
            false => break,
        }
    }
    // The end of the text may have cut a literal or an escape short.
    let rest = &text[checker.place..];
    Ok(match rest.len() < b"-Infinity".len() {
        true => Verdict::Unfinished {
            place: origin + checker.place,
        },
        false => Verdict::Fault {
            place: origin + checker.place,
        },
    })
}

fn closer(opener: u8) -> u8 {
    if opener == b'{' { b'}' } else { b']' }
}

/// Each method passes what it names and returns true, or stops at the fault.
struct Checker<'a> {
    text: &'a [u8],
    place: usize,
}

impl Checker<'_> {
    /// The byte at hand, or at the end 0, which JSON has nowhere.
    #[inline(always)]
    fn byte(&self) -> u8 {
        if self.place < self.text.len() {
            self.text[self.place]
        } else {
            0
        }
    }

    /// The byte after any blanks.
    #[inline(always)]
    fn peek(&mut self) -> u8 {
        while is_space(self.byte()) {
            self.place += 1;
        }
        self.byte()
    }

    #[inline(always)]
    fn accept(&mut self, byte: u8) -> bool {
        let matches = self.byte() == byte;
        self.place += usize::from(matches);
        matches
    }

    fn key(&mut self) -> bool {
        self.peek() == b'"' && self.string() && self.peek() == b':' && self.accept(b':')
    }

    #[inline(always)]
    fn scalar(&mut self) -> bool {
        match self.byte() {
            b'0'..=b'9' => self.unsigned(),
            b'"' => self.string(),
            _ => self.literal() || self.accept(b'-') && self.unsigned(),
        }
    }

    fn literal(&mut self) -> bool {
        let rest = &self.text[self.place..];
        let literal = LITERALS.iter().find(|literal| rest.starts_with(literal));
        literal
            .inspect(|literal| self.place += literal.len())
            .is_some()
    }

    #[inline(always)]
    fn unsigned(&mut self) -> bool {
        if !(self.accept(b'0') || self.digits()) || self.accept(b'.') && !self.digits() {
            return false;
        }
        if !matches!(self.byte(), b'e' | b'E') {
            return true;
        }
        self.place += 1;
        self.place += usize::from(matches!(self.byte(), b'+' | b'-'));
        self.digits()
    }

    #[inline(always)]
    fn digits(&mut self) -> bool {
        let start = self.place;
        while self.byte().is_ascii_digit() {
            self.place += 1;
        }
        self.place > start
    }

    fn string(&mut self) -> bool {
        self.place += 1;
        loop {
            self.place += match self.text[self.place..] {
                [b'"', ..] => return self.accept(b'"'),
                [
                    b'\\',
                    b'"' | b'\\' | b'/' | b'b' | b'f' | b'n' | b'r' | b't',
                    ..,
                ] => 2,
                [b'\\', ..] if code_unit(&self.text[self.place..]).is_some() => 6,
                [] | [b'\\' | ..b' ', ..] => return false,
                _ => 1,
            };
        }
    }
}

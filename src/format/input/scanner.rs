//! Cuts text into words and numbers with no allocation, and knows the line it is on.

use std::cell::Cell;
use std::fmt::{self, Display};

use super::encoding::Text;
use super::messages::unexpected;
use crate::error::{Result, fail, try_format};
use crate::format::limits::{MAX_EXPANSION, MAX_TOKEN_LENGTH, MAX_UNFOLDED_SIZE};
use crate::format::number;
use crate::limits;
use crate::memory::Grow;

/// Whether a byte is blank space.
#[inline]
pub(in crate::format) fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

/// The words of a text that is at hand whole.
pub(in crate::format) fn words(text: &[u8]) -> impl Iterator<Item = &[u8]> + Clone {
    let words = text.split(|&byte| is_blank(byte));
    words.filter(|word| !word.is_empty())
}

/// A window on the text. After a word it rests on the byte that ended it, hence on the word's line.
pub(in crate::format) struct Scanner<'a> {
    text: Text<'a>,
    window: Vec<u8>,
    position: usize,
    has_ended: bool,
    lines: Lines,
    /// How much of the window `lines` has seen.
    counted: usize,
    blamed: Option<u64>,
    name: &'a dyn Display,
    warnings: Vec<String>,
    /// The bytes read of the file as it is stored.
    taken: &'a Cell<u64>,
    unfolded: u64,
}

impl<'a> Scanner<'a> {
    pub(super) fn new(text: Text<'a>, name: &'a dyn Display, taken: &'a Cell<u64>) -> Result<Self> {
        let mut scanner = Self {
            text,
            window: Vec::new(),
            position: 0,
            has_ended: false,
            lines: Lines::default(),
            counted: 0,
            blamed: None,
            name,
            warnings: Vec::new(),
            taken,
            unfolded: 0,
        };
        scanner.extend()?;
        Ok(scanner)
    }

    /// The text at hand. It may stop short of the end, and even be empty.
    #[inline]
    pub fn at_hand(&self) -> &[u8] {
        &self.window[self.position..]
    }

    /// Passes `length` bytes of the text at hand.
    #[inline]
    pub fn advance(&mut self, length: usize) {
        self.position += length;
    }

    /// Brings more text to hand. Returns false at the end.
    #[cold]
    pub fn extend(&mut self) -> Result<bool> {
        self.line();
        self.window.drain(..self.position);
        (self.position, self.counted) = (0, 0);
        self.has_ended = !self.text.append_to(&mut self.window)?;
        Ok(!self.has_ended)
    }

    /// Brings all the rest of the text to hand. Returns false if there was none.
    pub fn extend_to_end(&mut self) -> Result<bool> {
        let length = self.window.len();
        while self.text.append_to(&mut self.window)? {}
        self.has_ended = true;
        Ok(self.window.len() > length)
    }

    /// Frees the text, all of which has been passed.
    pub fn release(&mut self) {
        self.line();
        (self.window, self.position, self.counted) = (Vec::new(), 0, 0);
    }

    /// The position. It holds until more text is brought to hand.
    #[inline]
    pub fn place(&self) -> usize {
        self.position
    }

    /// Moves either way, to a [place](Self::place) that is not within a line end.
    pub fn seek(&mut self, place: usize) {
        if place < self.counted {
            let mut undone = Lines::default();
            undone.pass(&self.window[place..self.counted]);
            self.lines = Lines {
                ends: self.lines.ends - undone.ends,
                last: 0,
            };
            self.counted = place;
        }
        self.position = place;
    }

    /// Passes the bytes that `is_skipped` accepts, and returns the next one.
    #[inline]
    pub fn skip(&mut self, mut is_skipped: impl FnMut(u8) -> bool) -> Result<Option<u8>> {
        loop {
            if let Some(length) = self.at_hand().iter().position(|&byte| !is_skipped(byte)) {
                self.position += length;
                return Ok(Some(self.window[self.position]));
            }
            self.position = self.window.len();
            if !self.extend()? {
                return Ok(None);
            }
        }
    }

    /// Passes the rest of the line, but not its end.
    pub fn skip_line(&mut self) -> Result<()> {
        self.skip(|byte| !matches!(byte, b'\n' | b'\r')).map(drop)
    }

    /// Takes the bytes up to one that `is_end` accepts, or to the end of the text.
    #[inline]
    pub fn take_until(&mut self, is_end: impl Fn(u8) -> bool) -> Result<&[u8]> {
        let length = loop {
            match self.at_hand().iter().position(|&byte| is_end(byte)) {
                Some(length) => break length,
                None if self.at_hand().len() <= MAX_TOKEN_LENGTH && self.extend()? => {}
                None => break self.at_hand().len(),
            }
        };
        check_token_length(length)?;
        self.position += length;
        Ok(&self.window[self.position - length..self.position])
    }

    /// The next word between blanks. It is empty at the end of the text.
    #[inline]
    pub fn word(&mut self) -> Result<&[u8]> {
        self.skip(is_blank)?;
        self.take_until(is_blank)
    }

    /// The next word as an integer, saturating. `what` names it in an error.
    #[inline]
    pub fn integer(&mut self, what: &str) -> Result<i128> {
        if let Some((natural, length)) = number::short_natural(self.at_hand(), is_blank) {
            self.position += length;
            return Ok(natural.into());
        }
        self.any_integer(what)
    }

    fn any_integer(&mut self, what: &str) -> Result<i128> {
        let word = self.word()?;
        number::integer(word).ok_or_else(|| unexpected(word, what))
    }

    /// The next word as a count of at most `limit`.
    pub fn count(&mut self, what: &str, limit: usize) -> Result<usize> {
        check_count(self.integer(what)?, what, limit)
    }

    /// The line of the position, from 1.
    pub fn line(&mut self) -> u64 {
        self.lines.pass(&self.window[self.counted..self.position]);
        self.counted = self.position;
        let is_past_last_line =
            self.has_ended && self.at_hand().is_empty() && matches!(self.lines.last, b'\n' | b'\r');
        self.lines.ends + u64::from(!is_past_last_line)
    }

    /// Puts later errors on `line`, for what can be checked only once the text is read.
    pub fn blame(&mut self, line: u64) {
        self.blamed = Some(line);
    }

    /// Notes something doubtful on `line`. A reader says each kind of doubt once.
    pub fn warn(&mut self, line: u64, doubt: fmt::Arguments<'_>) -> Result<()> {
        let warning = try_format(format_args!("{}: line {line}: {doubt}", self.name))?;
        self.warnings.try_push(warning)
    }

    pub fn take_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.warnings)
    }

    /// The bytes read so far of the file as it is stored.
    pub fn stored_bytes(&self) -> u64 {
        self.taken.get()
    }

    /// Accounts for `count` items of about `size` bytes that the file asks for without listing them.
    pub fn unfold(&mut self, count: usize, size: usize, what: impl Display) -> Result<()> {
        self.unfolded = self.check_unfolding(count, size, what)?;
        Ok(())
    }

    /// What the unfolded size would be with these items, unless that is past the limit.
    pub fn check_unfolding(&self, count: usize, size: usize, what: impl Display) -> Result<u64> {
        let unfolded = self
            .unfolded
            .saturating_add(count.saturating_mul(size) as u64);
        let earned = self.stored_bytes().saturating_mul(MAX_EXPANSION);
        if unfolded.saturating_sub(earned) > MAX_UNFOLDED_SIZE {
            return fail!(
                Limit,
                "{what} takes the unfolded size past the limit of {MAX_UNFOLDED_SIZE} bytes plus \
                 {MAX_EXPANSION} times the size of the file"
            );
        }
        Ok(unfolded)
    }

    /// Puts later errors on the line of the position again.
    pub fn clear_blame(&mut self) {
        self.blamed = None;
    }

    pub(super) fn blamed(&mut self) -> u64 {
        self.blamed.unwrap_or_else(|| self.line())
    }
}

/// About the bytes that a table takes for a row, for [`Scanner::unfold`].
pub(in crate::format) fn row_size(arity: usize) -> usize {
    4 * arity + 32
}

/// Refuses a word of more than [`MAX_TOKEN_LENGTH`] bytes.
#[inline]
pub(in crate::format) fn check_token_length(length: usize) -> Result<()> {
    if length > MAX_TOKEN_LENGTH {
        return fail!(
            Limit,
            "the length of a word is past the limit of {MAX_TOKEN_LENGTH} bytes"
        );
    }
    Ok(())
}

/// Refuses a `count` that is negative or above `limit`.
pub(in crate::format) fn check_count(count: i128, what: &str, limit: usize) -> Result<usize> {
    if count < 0 {
        return fail!(Parse, "{what} is negative: {count}");
    }
    let count = usize::try_from(count).unwrap_or(usize::MAX);
    limits::check(count, limit, what)?;
    Ok(count)
}

/// Counts line ends: LF, CRLF or CR.
#[derive(Default)]
struct Lines {
    ends: u64,
    last: u8,
}

impl Lines {
    fn pass(&mut self, text: &[u8]) {
        let is_end = |before: u8, byte: u8| (byte == b'\r') | ((byte == b'\n') & (before != b'\r'));
        let (Some(&first), Some(&last)) = (text.first(), text.last()) else {
            return;
        };
        self.ends += u64::from(is_end(self.last, first));
        // Sums that fit a byte let the compiler use its widest vectors.
        for (befores, bytes) in text.chunks(224).zip(text[1..].chunks(224)) {
            let pairs = befores.iter().zip(bytes);
            let ends = pairs.fold(0_u8, |ends, (&before, &byte)| {
                ends.wrapping_add(is_end(before, byte).into())
            });
            self.ends += u64::from(ends);
        }
        self.last = last;
    }
}

//! The tokens of `.cfn`: brackets and words, with one token of look-ahead.
//!
//! In a file that is JSON, a string is one word. In any other, quotes only part words, as in toulbar2.

use std::fmt;

use super::json::{self, Outline, Verdict};
use crate::error::{Error, ErrorKind, Result, fail};
use crate::format::input::{Quoted, Scanner, check_token_length, is_blank, unexpected};
use crate::format::limits::MAX_NESTING;
use crate::format::names;
use crate::limits;
use crate::memory::Grow;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Open,
    Close,
    /// A word that starts as a number does.
    Number,
    Name,
    End,
}

/// Whether a byte only parts tokens.
#[inline]
pub(super) fn is_separator(byte: u8) -> bool {
    is_blank(byte) || matches!(byte, b'"' | b',' | b':')
}

/// Whether a byte cannot be part of a word.
#[inline]
pub(super) fn ends_word(byte: u8) -> bool {
    is_separator(byte) || matches!(byte, b'{' | b'}' | b'[' | b']' | b'/')
}

/// Whether a word with this first byte is a number.
#[inline]
pub(super) fn starts_number(byte: u8) -> bool {
    matches!(byte, b'0'..=b'9' | b'+' | b'-' | b'.')
}

/// What is warned of, once for each kind.
#[derive(Clone, Copy)]
pub(super) enum Doubt {
    SplitString,
    Name,
    Escape,
    FieldOrder,
    IndexAfterSorting,
    Exponent,
    Infinity,
    CutDigits,
}

/// The token that is next to be used, and the text after it.
pub(super) struct Tokens<'a, 'b> {
    pub scanner: &'a mut Scanner<'b>,
    pub kind: Kind,
    text: Vec<u8>,
    /// Whether the token is a string of JSON, which may be a name whatever its kind.
    pub is_string: bool,
    /// Whether fields carry their tags, such as `scope`.
    pub is_tagged: bool,
    /// Set if the file is JSON. All of it is then at hand.
    outline: Option<Outline>,
    /// Where a file that starts as JSON does stops being that.
    fault_line: Option<u64>,
    /// A bit for each doubt that has been warned of.
    voiced: u8,
}

impl<'a, 'b> Tokens<'a, 'b> {
    /// There is no token until [`start`](Self::start).
    pub fn new(scanner: &'a mut Scanner<'b>) -> Result<Self> {
        let mut verdict = json::check(scanner.at_hand(), scanner.place())?;
        if !matches!(verdict, Verdict::Fault { .. }) && scanner.extend_to_end()? {
            verdict = json::check(scanner.at_hand(), scanner.place())?;
        }
        let (start, text) = (scanner.place(), scanner.at_hand());
        let end = start + text.trim_ascii_end().len();
        // A comment may come before the first brace.
        let first_key = text.splitn(2, |&byte| byte == b'{').nth(1);
        let first_key = first_key.map(<[u8]>::trim_ascii_start);
        let mut fault_line = None;
        let outline = match verdict {
            Verdict::Json(outline) => Some(outline),
            Verdict::Fault { place } | Verdict::Unfinished { place }
                if first_key.is_some_and(|key| key.starts_with(b"\"")) =>
            {
                scanner.seek(place.min(end));
                fault_line = Some(scanner.line());
                scanner.seek(start);
                None
            }
            _ => None,
        };
        Ok(Self {
            scanner,
            kind: Kind::End,
            text: Vec::new(),
            is_string: false,
            is_tagged: false,
            outline,
            fault_line,
            voiced: 0,
        })
    }

    /// Moves to the first token.
    pub fn start(&mut self) -> Result<()> {
        match self.is_json() {
            true => self.scan_json()?,
            false => self.scan(true)?,
        }
        // An object has keys, and the only keys that the file may have are tags.
        self.is_tagged = self.is_json() && self.text == b"{";
        Ok(())
    }

    #[inline]
    pub fn is_json(&self) -> bool {
        self.outline.is_some()
    }

    #[inline]
    pub fn text(&self) -> &[u8] {
        &self.text
    }

    /// Moves on to the next token.
    #[inline]
    pub fn advance(&mut self) -> Result<()> {
        match self.is_json() {
            true => self.scan_json(),
            false => self.scan(false),
        }
    }

    #[inline]
    fn scan_json(&mut self) -> Result<()> {
        self.text.clear();
        self.is_string = false;
        self.scanner
            .advance(json::gap_length(self.scanner.at_hand()));
        let text = self.scanner.at_hand();
        let (kind, length) = match text.first() {
            Some(b'0'..=b'9' | b'-') => (Kind::Number, json::word_length(text)),
            Some(b'"') => return self.scan_string(),
            Some(b'{' | b'[') => (Kind::Open, 1),
            Some(b'}' | b']') => (Kind::Close, 1),
            Some(_) => (Kind::Name, json::word_length(text)),
            None => (Kind::End, 0),
        };
        check_token_length(length)?;
        self.kind = kind;
        self.text.try_extend(&text[..length])?;
        self.scanner.advance(length);
        Ok(())
    }

    fn scan_string(&mut self) -> Result<()> {
        let text = self.scanner.at_hand();
        let (string, after) = text.split_at(json::string_length(text));
        json::unescape(&string[1..string.len() - 1], &mut self.text)?;
        check_token_length(self.text.len())?;
        let is_number = self.text.first().is_some_and(|&first| starts_number(first));
        self.kind = match is_number && !json::follows_key(after) {
            true => Kind::Number,
            false => Kind::Name,
        };
        self.is_string = true;
        let length = string.len();
        self.scanner.advance(length);
        if self.text.len() + 2 != length {
            let doubt = format_args!("is written with an escape, which toulbar2 does not decode");
            self.warn_of_word(Doubt::Escape, doubt)?;
        }
        Ok(())
    }

    /// Passes the value after a key of JSON unread, and returns its place.
    pub fn skip_json_value(&mut self) -> usize {
        self.scanner
            .advance(json::gap_length(self.scanner.at_hand()));
        let (place, text) = (self.scanner.place(), self.scanner.at_hand());
        let length = self.outline.as_ref().map(|it| it.value_length(text, place));
        self.scanner.advance(length.unwrap_or(0));
        place
    }

    fn scan(&mut self, mut opens_line: bool) -> Result<()> {
        let mut touches_word = matches!(self.kind, Kind::Name | Kind::Number);
        self.text.clear();
        let mut is_quoted;
        let first = loop {
            is_quoted = false;
            let next = self.scanner.skip(|byte| {
                opens_line |= matches!(byte, b'\n' | b'\r');
                let is_skipped = is_separator(byte);
                if is_skipped {
                    // A quote that touches the word before it closes that word.
                    is_quoted = byte == b'"' && !touches_word;
                    touches_word = false;
                }
                is_skipped
            })?;
            match next {
                Some(b'#') if is_quoted => break b'#',
                Some(b'#') if opens_line => self.scanner.skip_line()?,
                Some(b'#') => {
                    return fail!(
                        Parse,
                        "`#` opens a comment only at the start of a line; elsewhere use `//`"
                    );
                }
                Some(b'/') => self.skip_comment()?,
                Some(first) => break first,
                None => {
                    self.kind = Kind::End;
                    return Ok(());
                }
            }
        };
        self.kind = match first {
            b'{' | b'[' => Kind::Open,
            b'}' | b']' => Kind::Close,
            _ if starts_number(first) => Kind::Number,
            _ => Kind::Name,
        };
        if matches!(self.kind, Kind::Open | Kind::Close) {
            self.scanner.advance(1);
            return self.text.try_push(first);
        }
        self.text.try_extend(self.scanner.take_until(ends_word)?)?;
        if is_quoted
            && self
                .scanner
                .at_hand()
                .first()
                .is_some_and(|&next| next != b'"')
        {
            let doubt = "is cut off from the rest of its string, since quotes protect nothing \
                         in a file that is not strict JSON";
            self.warn_of_word(Doubt::SplitString, format_args!("{doubt}"))?;
        }
        Ok(())
    }

    fn skip_comment(&mut self) -> Result<()> {
        self.scanner.advance(1);
        if self.scanner.skip(|_| false)? != Some(b'/') {
            return fail!(Parse, "found a lone `/`, which no name or number may hold");
        }
        self.scanner.skip_line()
    }

    /// The error for finding this token in place of `what`.
    #[cold]
    pub fn unexpected(&mut self, what: impl fmt::Display) -> Error {
        let is_empty_string = self.is_string && self.text.is_empty();
        let found: &[u8] = if is_empty_string { b"\"\"" } else { &self.text };
        let (error, line) = (unexpected(found, what), self.scanner.line());
        // The grammar has a fixed depth. Brackets without end are still told as what they are.
        let mut depth = 0;
        while self.kind == Kind::Open && self.advance().is_ok() {
            depth += 1;
            if let Err(error) = limits::check(depth, MAX_NESTING, "the nesting depth") {
                return error;
            }
        }
        self.scanner.blame(line);
        error
    }

    /// Passes a token of this kind, if that is what comes next.
    #[inline]
    pub fn accept(&mut self, kind: Kind) -> Result<bool> {
        let matches = self.kind == kind;
        if matches {
            self.advance()?;
        }
        Ok(matches)
    }

    pub fn open(&mut self, what: &str) -> Result<()> {
        if self.accept(Kind::Open)? {
            return Ok(());
        }
        Err(self.unexpected(format_args!("a bracket to open {what}")))
    }

    pub fn close(&mut self, what: &str) -> Result<()> {
        if self.accept(Kind::Close)? {
            return Ok(());
        }
        Err(self.unexpected(format_args!("a bracket to close {what}")))
    }

    /// Passes a word that gives something its name, and returns that.
    pub fn name(&mut self) -> Result<String> {
        if self.is_string && !is_name_to_toulbar2(&self.text) {
            let doubt =
                "is one name, as JSON has it; toulbar2 would split it or take it for a number";
            self.warn_of_word(Doubt::Name, format_args!("{doubt}"))?;
        }
        let name = names::owned(&self.text)?;
        self.advance().map(|()| name)
    }

    fn has_voiced(&self, doubt: Doubt) -> bool {
        self.voiced & (1 << doubt as u8) != 0
    }

    /// Warns on the line of the token, unless a doubt of this kind has come before.
    #[cold]
    pub fn warn(&mut self, doubt: Doubt, sentence: fmt::Arguments<'_>) -> Result<()> {
        if self.has_voiced(doubt) {
            return Ok(());
        }
        self.voiced |= 1 << doubt as u8;
        let line = self.scanner.line();
        self.scanner.warn(line, sentence)
    }

    /// The same, with the token as the subject of the sentence.
    pub fn warn_of_word(&mut self, doubt: Doubt, predicate: fmt::Arguments<'_>) -> Result<()> {
        let word = std::mem::take(&mut self.text);
        let outcome = self.warn(doubt, format_args!("{} {predicate}", Quoted(&word)));
        self.text = word;
        outcome
    }

    /// Adds to an error what may lie behind it, since the warnings go with the file.
    pub fn explain(&self, error: Error) -> Error {
        match (error.kind(), self.fault_line) {
            (ErrorKind::Parse, Some(line)) => Error::new(
                ErrorKind::Parse,
                format_args!(
                    "{error}; the file was read as toulbar2 would, since it is not strict JSON at line {line}"
                ),
            ),
            (ErrorKind::Parse, None) if self.has_voiced(Doubt::IndexAfterSorting) => Error::new(
                ErrorKind::Parse,
                format_args!(
                    "{error}; a scope gives a variable by its index, which sorting the keys may have changed"
                ),
            ),
            _ => error,
        }
    }
}

/// Whether toulbar2 reads a text as one word.
pub(super) fn is_word_to_toulbar2(text: &[u8]) -> bool {
    !text.is_empty() && !text.iter().copied().any(ends_word)
}

fn is_name_to_toulbar2(text: &[u8]) -> bool {
    is_word_to_toulbar2(text) && !starts_number(text[0])
}

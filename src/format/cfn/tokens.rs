//! The tokens of `.cfn`: brackets and words, with one token of look-ahead.

use crate::error::{Error, Result, fail};
use crate::format::input::{Scanner, is_blank, unexpected};
use crate::format::limits::MAX_NESTING;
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

/// The token that is next to be used, and the text after it.
pub(super) struct Tokens<'a, 'b> {
    pub scanner: &'a mut Scanner<'b>,
    pub kind: Kind,
    text: Vec<u8>,
    /// Whether fields carry their tags, such as `scope`.
    pub is_tagged: bool,
}

impl<'a, 'b> Tokens<'a, 'b> {
    pub fn new(scanner: &'a mut Scanner<'b>) -> Result<Self> {
        let mut tokens = Self {
            scanner,
            kind: Kind::End,
            text: Vec::new(),
            is_tagged: false,
        };
        tokens.scan(true)?;
        Ok(tokens)
    }

    #[inline]
    pub fn text(&self) -> &[u8] {
        &self.text
    }

    /// Moves on to the next token.
    #[inline]
    pub fn advance(&mut self) -> Result<()> {
        self.scan(false)
    }

    fn scan(&mut self, mut opens_line: bool) -> Result<()> {
        let mut touches_word = matches!(self.kind, Kind::Name | Kind::Number);
        self.text.clear();
        let first = loop {
            let mut is_quoted = false;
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
        self.text.try_extend(self.scanner.take_until(ends_word)?)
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
    pub fn unexpected(&mut self, what: impl std::fmt::Display) -> Error {
        let (error, line) = (unexpected(&self.text, what), self.scanner.line());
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

    /// Passes a field's tag, in a file that has them.
    pub fn tag(&mut self, tag: &str) -> Result<()> {
        if !self.is_tagged {
            Ok(())
        } else if self.text == tag.as_bytes() {
            self.advance()
        } else {
            Err(self.unexpected(format_args!("`{tag}` (the order of the fields is fixed)")))
        }
    }
}

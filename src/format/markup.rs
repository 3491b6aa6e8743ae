//! XML as the XCSP readers need it: elements from `quick_xml`, and their text straight from the scanner.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::{self, BufRead, Read};

use quick_xml::XmlVersion;
use quick_xml::events::attributes::Attributes;
use quick_xml::events::{BytesStart, Event};

use crate::error::{Error, ErrorKind, Result, fail};
use crate::format::input::{Quoted, Scanner, check_token_length, is_blank, unexpected};
use crate::format::limits::{MAX_MARKUP_LENGTH, MAX_NESTING};
use crate::format::{names, number};
use crate::limits;
use crate::memory::{self, Grow};

/// An opening tag.
pub(super) struct Tag {
    /// The name, then the attributes.
    content: String,
    name_length: usize,
}

impl Tag {
    fn new(start: &BytesStart<'_>) -> Result<Self> {
        let name_length = start.name().0.len();
        check_token_length(name_length)?;
        Ok(Self {
            content: names::owned(start.as_bytes())?,
            name_length,
        })
    }

    pub fn name(&self) -> &str {
        &self.content[..self.name_length]
    }

    /// Its bytes.
    pub fn size(&self) -> usize {
        self.content.len()
    }

    pub fn optional(&self, key: &str) -> Result<Option<Cow<'_, str>>> {
        let mut found = None;
        // The crate's own check for repeats allocates.
        for attribute in Attributes::new(&self.content, self.name_length).with_checks(false) {
            let attribute = attribute.map_err(malformed)?;
            if attribute.key.0 == key && found.replace(attribute).is_some() {
                return fail!(Parse, "the attribute `{key}` is given twice");
            }
        }
        let Some(attribute) = found else {
            return Ok(None);
        };
        if !attribute.value.contains('&') {
            return Ok(Some(attribute.value));
        }
        memory::headroom(4 * attribute.value.len())?;
        let value = attribute.normalized_value(XmlVersion::Implicit1_0);
        value.map(Some).map_err(malformed)
    }

    pub fn keys(&self) -> impl Iterator<Item = Result<&str>> {
        let mut attributes = Attributes::new(&self.content, self.name_length);
        attributes.with_checks(false);
        attributes.map(|attribute| Ok(attribute.map_err(malformed)?.key.0))
    }

    pub fn required(&self, key: &str) -> Result<Cow<'_, str>> {
        match self.optional(key)? {
            Some(value) => Ok(value),
            None => fail!(Parse, "<{}> lacks the attribute `{key}`", self.name()),
        }
    }
}

fn malformed(cause: impl Display) -> Error {
    // The cause may quote the input, at any length.
    match crate::error::try_format(format_args!("{cause}")) {
        Ok(cause) => {
            let message = format_args!("malformed XML: {}", Quoted(cause));
            Error::new(ErrorKind::Parse, message)
        }
        Err(error) => error,
    }
}

/// What comes next within an element.
enum Piece {
    Child(Tag),
    End,
    /// A comment or the like. Any text that it stands for is in `Markup::pending`.
    Other,
}

/// A token in the text of an element.
#[derive(Clone, Copy)]
pub(super) enum Token {
    Integer(i32),
    /// Anything else between separators: see [`Markup::word`].
    Word,
    Bar,
    Colon,
    End,
}

pub(super) struct Markup<'a, 'b> {
    reader: quick_xml::Reader<Metered<'a, 'b>>,
    event: Vec<u8>,
    depth: usize,
    /// Whether the last tag closed itself, and its end is yet to be reported.
    is_empty: bool,
    /// Text from a CDATA section or a reference, last byte first.
    pending: Vec<u8>,
    word: Vec<u8>,
}

impl<'a, 'b> Markup<'a, 'b> {
    pub fn new(scanner: &'a mut Scanner<'b>) -> Self {
        Self {
            reader: quick_xml::Reader::from_reader(Metered {
                scanner,
                taken: 0,
                failure: None,
            }),
            event: Vec::new(),
            depth: 0,
            is_empty: false,
            pending: Vec::new(),
            word: Vec::new(),
        }
    }

    pub fn scanner(&mut self) -> &mut Scanner<'b> {
        self.reader.get_mut().scanner
    }

    /// The next child of the open element, which must hold no text. None closes the element.
    pub fn child(&mut self) -> Result<Option<Tag>> {
        loop {
            let is_text = |byte: u8| !is_blank(byte) && !matches!(byte, b'<' | b'&');
            if !self.is_empty && self.scanner().skip(is_blank)?.is_some_and(is_text) {
                return Err(unexpected(self.scanner().word()?, "a tag"));
            }
            match self.piece()? {
                Piece::Child(tag) => return Ok(Some(tag)),
                Piece::End => return Ok(None),
                Piece::Other if self.pending.drain(..).all(is_blank) => {}
                Piece::Other => return fail!(Parse, "expected a tag, found text"),
            }
        }
    }

    /// Passes all that the open element holds, and closes it.
    pub fn skip_element(&mut self) -> Result<()> {
        let depth = self.depth;
        while self.depth >= depth {
            if !self.is_empty {
                self.scanner().skip(|byte| byte != b'<')?;
            }
            self.piece()?;
            self.pending.clear();
        }
        Ok(())
    }

    /// Shows `take` the text of the open element, a line or less at a time, up to its next child.
    /// None closes the element.
    pub fn content(&mut self, mut take: impl FnMut(&[u8]) -> Result<()>) -> Result<Option<Tag>> {
        loop {
            while !self.is_empty
                && self
                    .scanner()
                    .skip(|_| false)?
                    .is_some_and(|byte| !matches!(byte, b'<' | b'&'))
            {
                let scanner = self.scanner();
                let text = scanner.at_hand();
                let rest = text[1..]
                    .iter()
                    .position(|byte| matches!(byte, b'<' | b'&' | b'\n'));
                let length = rest.map_or(text.len(), |rest| rest + 1);
                let taken = take(&text[..length]);
                // A piece may open with the end of the line before, and a fault lies after that.
                scanner.advance(length);
                taken?;
            }
            match self.piece()? {
                Piece::Child(tag) => return Ok(Some(tag)),
                Piece::End => return Ok(None),
                Piece::Other => {
                    self.pending.reverse();
                    take(&self.pending)?;
                    self.pending.clear();
                }
            }
        }
    }

    /// Refuses anything after the root, which has just closed.
    pub fn finish(&mut self) -> Result<()> {
        match self.child()? {
            Some(tag) => fail!(Parse, "found {} after </instance>", Quoted(tag.name())),
            None => Ok(()),
        }
    }

    /// Refuses `tag`, or the nesting within it if that is the greater fault.
    pub fn misplaced(&mut self, tag: &Tag, place: impl Display) -> Error {
        let line = self.scanner().line();
        if let Err(error) = self.skip_element()
            && error.kind() == ErrorKind::Limit
        {
            return error;
        }
        self.scanner().blame(line);
        let name = Quoted(tag.name());
        let message = format_args!("the element {name} does not belong {place}");
        Error::new(ErrorKind::Parse, message)
    }

    /// The next token of the open element, which must hold no child. `End` closes the element.
    #[inline]
    pub fn token(&mut self) -> Result<Token> {
        if self.pending.is_empty() && !self.is_empty {
            let scanner = self.scanner();
            let text = scanner.at_hand();
            let blanks = text.iter().take_while(|&&byte| is_blank(byte)).count();
            let quick = match text.get(blanks) {
                Some(b'|') => Some((Token::Bar, 1)),
                Some(b':') => Some((Token::Colon, 1)),
                _ => number::short_integer(&text[blanks..], is_separator)
                    .map(|(integer, length)| (Token::Integer(integer), length)),
            };
            scanner.advance(blanks + quick.map_or(0, |(_, length)| length));
            if let Some((token, _)) = quick {
                return Ok(token);
            }
        }
        self.any_token()
    }

    /// Appends up to `most` short integers, each after a single space. The rest is left to `token`.
    #[inline]
    pub fn spaced_integers(&mut self, most: usize, integers: &mut Vec<i32>) -> Result<()> {
        if !self.pending.is_empty() || self.is_empty {
            return Ok(());
        }
        let scanner = self.scanner();
        let mut text = scanner.at_hand();
        for _ in 0..most {
            let [b' ', rest @ ..] = text else { break };
            let Some((integer, length)) = number::short_integer(rest, is_separator) else {
                break;
            };
            integers.try_push(integer)?;
            text = &rest[length..];
        }
        scanner.advance(scanner.at_hand().len() - text.len());
        Ok(())
    }

    /// The text of the last [`Token::Word`].
    pub fn word(&self) -> &[u8] {
        &self.word
    }

    /// A word may run on across blocks, comments, references and CDATA sections.
    fn any_token(&mut self) -> Result<Token> {
        self.word.clear();
        loop {
            let byte = self.text_byte()?;
            match byte {
                Some(byte) if !is_separator(byte) => {
                    self.word.try_push(byte)?;
                    check_token_length(self.word.len())?;
                }
                _ if !self.word.is_empty() => {
                    self.put_back(byte)?;
                    let integer = number::integer(&self.word).and_then(|wide| wide.try_into().ok());
                    return Ok(integer.map_or(Token::Word, Token::Integer));
                }
                Some(b'|') => return Ok(Token::Bar),
                Some(b':') => return Ok(Token::Colon),
                Some(_) if self.pending.is_empty() => drop(self.scanner().skip(is_blank)?),
                Some(_) => {}
                None => return Ok(Token::End),
            }
        }
    }

    fn put_back(&mut self, byte: Option<u8>) -> Result<()> {
        match byte {
            Some(byte) => self.pending.try_push(byte)?,
            None => (self.is_empty, self.depth) = (true, self.depth + 1),
        }
        Ok(())
    }

    fn text_byte(&mut self) -> Result<Option<u8>> {
        loop {
            if let Some(byte) = self.pending.pop() {
                return Ok(Some(byte));
            }
            if !self.is_empty
                && let Some(byte) = self.scanner().skip(|_| false)?
                && !matches!(byte, b'<' | b'&')
            {
                self.scanner().advance(1);
                return Ok(Some(byte));
            }
            match self.piece()? {
                Piece::End => return Ok(None),
                Piece::Other => {}
                Piece::Child(tag) => {
                    return fail!(
                        Unsupported,
                        "the element {} belongs to the tagged notation, which is not read; \
                         use the abridged one, as in `0 1|1 0`",
                        Quoted(tag.name())
                    );
                }
            }
        }
    }

    /// Reads the markup at which the scanner stands.
    fn piece(&mut self) -> Result<Piece> {
        if std::mem::take(&mut self.is_empty) {
            self.depth -= 1;
            return Ok(Piece::End);
        }
        self.event.clear();
        self.reader.get_mut().taken = 0;
        let event = self.reader.read_event_into(&mut self.event);
        if let Some(failure) = self.reader.get_mut().failure.take() {
            return Err(failure);
        }
        let event = event.map_err(malformed)?;
        let mut encoded = [0; 4];
        let text: &str = match &event {
            Event::Start(start) | Event::Empty(start) => {
                self.is_empty = matches!(event, Event::Empty(_));
                self.depth += 1;
                limits::check(self.depth, MAX_NESTING, "the nesting depth")?;
                return Tag::new(start).map(Piece::Child);
            }
            Event::End(_) => {
                self.depth -= 1;
                return Ok(Piece::End);
            }
            Event::Eof if self.depth == 0 => return Ok(Piece::End),
            Event::Eof => return Err(unexpected(b"", "a closing tag")),
            Event::Text(text) => text,
            Event::CData(text) => text,
            Event::GeneralRef(reference) => match reference.resolve_char_ref() {
                Ok(Some(character)) => character.encode_utf8(&mut encoded),
                _ => return Err(unexpected(reference.as_bytes(), "a character reference")),
            },
            Event::Comment(_) | Event::Decl(_) | Event::PI(_) | Event::DocType(_) => "",
        };
        self.pending.try_extend(text.as_bytes())?;
        self.pending.reverse();
        Ok(Piece::Other)
    }
}

#[inline]
fn is_separator(byte: u8) -> bool {
    is_blank(byte) || matches!(byte, b'|' | b':')
}

/// The scanner as `quick_xml` sees it. That crate grows its buffers with no
/// way to fail, so this bounds each piece of markup and checks for room first.
struct Metered<'a, 'b> {
    scanner: &'a mut Scanner<'b>,
    taken: usize,
    failure: Option<Error>,
}

impl Metered<'_, '_> {
    /// The most that is shown at once, so that the room to check for stays small.
    const STEP: usize = 256;

    fn prepare(&mut self) -> Result<()> {
        if self.taken > MAX_MARKUP_LENGTH {
            return fail!(
                Limit,
                "the length of a tag, comment or CDATA section is past the limit of \
                 {MAX_MARKUP_LENGTH} bytes"
            );
        }
        self.scanner.skip(|_| false)?;
        memory::headroom(4 * (self.taken + Self::STEP))
    }
}

impl BufRead for Metered<'_, '_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        // The parser allocates to pass an error on, and there may be no memory. So it sees an end of input.
        if self.failure.is_none() {
            self.failure = self.prepare().err();
        }
        if self.failure.is_some() {
            return Ok(&[]);
        }
        let text = self.scanner.at_hand();
        Ok(&text[..text.len().min(self.taken + Self::STEP)])
    }

    fn consume(&mut self, length: usize) {
        self.taken += length;
        self.scanner.advance(length);
    }
}

impl Read for Metered<'_, '_> {
    fn read(&mut self, block: &mut [u8]) -> io::Result<usize> {
        let length = self.fill_buf()?.read(block)?;
        self.consume(length);
        Ok(length)
    }
}

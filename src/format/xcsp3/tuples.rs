//! The text of `<supports>` and `<conflicts>`, which is nearly all of a large file.

use super::model::{Model, Source};
use crate::error::{Result, fail};
use crate::format::declared::{self, Declared};
use crate::format::input::{Quoted, check_token_length, is_blank, unexpected};
use crate::format::integers::Integers;
use crate::format::markup::Markup;
use crate::format::number;
use crate::format::rows::{Rows, STAR};
use crate::limits::{self, MAX_ROWS};
use crate::memory::Grow;

/// Reads the open element to its end.
pub(super) fn read(
    markup: &mut Markup<'_, '_>,
    are_allowed: bool,
    model: &mut Model,
) -> Result<Source> {
    let mut parser = Parser {
        declared: &model.declared,
        rows: Rows::new(are_allowed),
        ranges: Vec::new(),
        place: Place::Between,
        start: 0,
        word: Vec::new(),
    };
    if let Some(child) = markup.content(|text| parser.feed(text))? {
        return Err(markup.misplaced(&child, "among tuples"));
    }
    parser.feed(b" ")?;
    let Parser {
        rows,
        mut ranges,
        place,
        ..
    } = parser;
    if place != Place::Between {
        fail!(Parse, "the last tuple lacks its `)`")
    } else if ranges.is_empty() {
        model.add_rows(rows)
    } else if rows.count == 0 {
        Ok(Source::Values(
            model.declared.domains.add(Integers::union(&mut ranges)?)?,
            are_allowed,
        ))
    } else {
        fail!(
            Parse,
            "there are values outside the parentheses of the tuples"
        )
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Between,
    BeforeCell,
    AfterCell,
}

/// Takes the text in pieces, which may end anywhere.
struct Parser<'a> {
    declared: &'a Declared,
    rows: Rows,
    /// The values of a unary table, which has no parentheses.
    ranges: Vec<(i64, i64)>,
    place: Place,
    /// Where the open tuple starts among the cells.
    start: usize,
    /// The part of a word that has passed.
    word: Vec<u8>,
}

impl Parser<'_> {
    fn feed(&mut self, mut text: &[u8]) -> Result<()> {
        while let [byte, rest @ ..] = text {
            if self.place == Place::BeforeCell && self.word.is_empty() {
                let ends_cell = |byte| matches!(byte, b',' | b')');
                if let Some((cell, length)) = number::short_integer(text, ends_cell) {
                    self.rows.cells.try_push(cell.into())?;
                    if text[length] == b')' {
                        self.close_tuple()?;
                    }
                    text = &text[length + 1..];
                    continue;
                }
            }
            self.step(*byte)?;
            text = rest;
        }
        Ok(())
    }

    fn step(&mut self, byte: u8) -> Result<()> {
        if !is_blank(byte) && !matches!(byte, b'(' | b',' | b')') {
            self.word.try_push(byte)?;
            return check_token_length(self.word.len());
        }
        if !self.word.is_empty() {
            self.close_word()?;
        }
        match (byte, self.place) {
            (b'(', Place::Between) => {
                (self.place, self.start) = (Place::BeforeCell, self.rows.cells.len());
            }
            (b',', Place::AfterCell) => self.place = Place::BeforeCell,
            (b')', Place::AfterCell) => self.close_tuple()?,
            _ if is_blank(byte) => {}
            _ => return Err(unexpected(&[byte], "tuples such as `(0,1)(2,*)`")),
        }
        Ok(())
    }

    fn close_word(&mut self) -> Result<()> {
        let word = &self.word[..];
        match self.place {
            Place::Between if word == b"*" => self.ranges.try_push((-i64::MAX, i64::MAX))?,
            Place::Between => self
                .ranges
                .try_push(match self.declared.symbols.get(word) {
                    Some(symbol) => (symbol as i64, symbol as i64),
                    None => declared::range(word)?,
                })?,
            Place::BeforeCell if is_condition(word) => {
                return fail!(
                    Unsupported,
                    "the cell {} of a hybrid or compressed table is not read, only values and `*`",
                    Quoted(word)
                );
            }
            Place::BeforeCell => {
                let cell = self.declared.value(word)?;
                self.rows.has_stars |= cell == STAR;
                self.rows.cells.try_push(cell)?;
                self.place = Place::AfterCell;
            }
            Place::AfterCell => return Err(unexpected(word, "`,` or `)`")),
        }
        self.word.clear();
        Ok(())
    }

    fn close_tuple(&mut self) -> Result<()> {
        let (length, count) = (self.rows.cells.len() - self.start, self.rows.count);
        if length.saturating_mul(count) != self.start {
            let arity = self.start / count;
            return fail!(
                Parse,
                "a tuple has {length} values, but those before it have {arity}"
            );
        }
        (self.place, self.rows.count) = (Place::Between, count + 1);
        limits::check(self.rows.count, MAX_ROWS, "the number of rows")
    }
}

/// Whether a cell is a set, a range or a comparison.
fn is_condition(word: &[u8]) -> bool {
    const OPENINGS: [&str; 10] = ["{", "=", "≠", "<", "﹤", "≤", ">", "﹥", "≥", "∁"];
    OPENINGS.iter().any(|it| word.starts_with(it.as_bytes()))
        || word.windows(2).any(|pair| pair == b"..")
}

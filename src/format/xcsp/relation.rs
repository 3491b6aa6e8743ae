//! The text of domains and relations.

use super::markup::{Markup, Tag, Token};
use crate::cost::{Cost, FORBIDDEN};
use crate::error::{Error, ErrorKind, Result, fail};
use crate::format::input::{Quoted, check_count, unexpected};
use crate::format::names::Integers;
use crate::format::number;
use crate::format::shift::{self, Draft, Survey};
use crate::limits::{self, MAX_ARITY, MAX_DOMAIN_SIZE, MAX_ROWS};
use crate::memory::{self, Grow};

/// A count in an attribute, which what follows must match.
pub(super) struct Announced {
    key: &'static str,
    count: Option<usize>,
}

impl Announced {
    pub fn new(tag: &Tag, key: &'static str, limit: usize) -> Result<Self> {
        let text = tag.optional(key)?;
        let count = text.map(|text| check_count(integer(&text, key)?, key, limit));
        Ok(Self {
            key,
            count: count.transpose()?,
        })
    }

    pub fn check(&self, found: usize) -> Result<()> {
        match self.count {
            Some(count) if count != found => {
                fail!(Parse, "{} is {count}, but there are {found}", self.key)
            }
            _ => Ok(()),
        }
    }
}

pub(super) fn integer(text: &str, key: &str) -> Result<i128> {
    match number::integer(text.trim().as_bytes()) {
        Some(integer) => Ok(integer),
        None => fail!(Parse, "{key} is {}, not an integer", Quoted(text)),
    }
}

pub(super) fn is_infinity(word: &[u8]) -> bool {
    matches!(word.trim_ascii(), b"infinity" | b"+infinity")
}

/// A cost in an attribute.
pub(super) fn cost(text: &str, key: &str, survey: &mut Survey) -> Result<Cost> {
    if is_infinity(text.as_bytes()) {
        return Ok(FORBIDDEN);
    }
    survey.narrow(integer(text, key)?)
}

fn value(word: &[u8]) -> Result<i32> {
    let value = number::integer(word).ok_or_else(|| unexpected(word, "an integer value"))?;
    value.try_into().map_err(|_| {
        let message = format_args!("the value {} is past the limit of 32 bits", Quoted(word));
        Error::new(ErrorKind::Limit, message)
    })
}

pub(super) fn read_domain(markup: &mut Markup<'_, '_>, tag: &Tag) -> Result<Integers> {
    let announced = Announced::new(tag, "nbValues", MAX_DOMAIN_SIZE)?;
    let mut integers = Integers::default();
    loop {
        let (first, last) = match markup.token()? {
            Token::Integer(integer) => (integer, integer),
            Token::Word => range(markup.word())?,
            Token::Bar | Token::Colon => return fail!(Parse, "a domain holds no `|` or `:`"),
            Token::End => break,
        };
        integers.push(first, last)?;
    }
    announced.check(integers.len())?;
    integers.seal()?;
    Ok(integers)
}

fn range(word: &[u8]) -> Result<(i32, i32)> {
    match number::split_point(word) {
        (first @ [_, ..], [b'.', last @ ..]) if !last.is_empty() => {
            let (first, last) = (value(first)?, value(last)?);
            if first > last {
                return fail!(Parse, "the range {first}..{last} is empty");
            }
            Ok((first, last))
        }
        _ => value(word).map(|value| (value, value)),
    }
}

/// Tuples of integers, which become values only once a scope gives their domains.
pub(super) struct Relation {
    pub arity: usize,
    pub least: Cost,
    tuples: Vec<i32>,
    costs: Vec<Cost>,
    default: Cost,
}

impl Relation {
    pub fn read(markup: &mut Markup<'_, '_>, tag: &Tag, survey: &mut Survey) -> Result<Self> {
        let arity = integer(&tag.required("arity")?, "arity")?;
        let arity = check_count(arity, "the arity", MAX_ARITY)?;
        if arity == 0 {
            return fail!(Parse, "a relation needs an arity of at least 1");
        }
        let announced = Announced::new(tag, "nbTuples", MAX_ROWS)?;
        let (default, listed) = match tag.required("semantics")?.trim() {
            "supports" => (FORBIDDEN, Some(0)),
            "conflicts" => (0, Some(FORBIDDEN)),
            "soft" => (
                cost(&tag.required("defaultCost")?, "defaultCost", survey)?,
                None,
            ),
            other => {
                return fail!(
                    Parse,
                    "semantics is {}, not supports, conflicts or soft",
                    Quoted(other)
                );
            }
        };
        let mut relation = Self {
            arity,
            least: 0,
            tuples: Vec::new(),
            costs: Vec::new(),
            default,
        };
        relation.read_tuples(markup, listed, survey)?;
        announced.check(relation.costs.len())?;
        relation.least = shift::least(&relation.costs, Some(default));
        Ok(relation)
    }

    /// `listed` is the cost of every tuple of a hard relation.
    fn read_tuples(
        &mut self,
        markup: &mut Markup<'_, '_>,
        listed: Option<Cost>,
        survey: &mut Survey,
    ) -> Result<()> {
        let mut cost = listed.unwrap_or(self.default);
        let mut start = 0;
        loop {
            let token = markup.token()?;
            let length = self.tuples.len() - start;
            let takes_prefix = listed.is_none();
            match token {
                Token::Integer(integer) if length < self.arity => {
                    self.tuples.try_push(integer)?;
                    markup.spaced_integers(self.arity - length - 1, &mut self.tuples)?;
                }
                Token::Integer(_) => {
                    return fail!(
                        Parse,
                        "a tuple has more values than the arity of {}; `|` goes between tuples",
                        self.arity
                    );
                }
                // What looked like a first value was a cost.
                Token::Colon if takes_prefix && length == 1 => {
                    cost = self.tuples.pop().map_or(cost, Cost::from);
                }
                Token::Colon => {
                    return fail!(Parse, "`:` belongs after a cost, in a soft relation");
                }
                Token::Word if takes_prefix && length == 0 => cost = wide_prefix(markup, survey)?,
                Token::Word => self.tuples.try_push(value(markup.word())?)?,
                Token::Bar | Token::End if length == self.arity => {
                    limits::check(self.costs.len() + 1, MAX_ROWS, "the number of rows")?;
                    self.costs.try_push(cost)?;
                    start = self.tuples.len();
                }
                // A last `|`, or a cost with no tuple, says nothing. `nbTuples` is still checked.
                Token::End if length == 0 => {}
                Token::Bar | Token::End => {
                    return fail!(
                        Parse,
                        "a tuple has {length} values, but the arity is {}",
                        self.arity
                    );
                }
            }
            if matches!(token, Token::End) {
                return Ok(());
            }
        }
    }

    /// The tuples that lie within `domains`, as values.
    pub fn over(&self, domains: &[&Integers]) -> Result<Draft> {
        let mut tuples = memory::with_capacity(self.tuples.len())?;
        let mut costs = memory::with_capacity(self.costs.len())?;
        for (tuple, &cost) in self.tuples.chunks_exact(self.arity).zip(&self.costs) {
            let (start, mut is_inside) = (tuples.len(), true);
            tuples.extend(tuple.iter().zip(domains).map(|(&integer, domain)| {
                let value = domain.find(integer);
                is_inside &= value.is_some();
                value.unwrap_or(0)
            }));
            if is_inside {
                costs.push(cost);
            } else {
                tuples.truncate(start);
            }
        }
        Ok(Draft {
            tuples,
            costs,
            default: Some(self.default),
        })
    }
}

/// Reads a cost that no value could be taken for, with its colon.
fn wide_prefix(markup: &mut Markup<'_, '_>, survey: &mut Survey) -> Result<Cost> {
    let word = markup.word();
    let cost = match number::integer(word) {
        Some(cost) => survey.narrow(cost)?,
        None if is_infinity(word) => FORBIDDEN,
        None => return Err(unexpected(word, "an integer cost or value")),
    };
    match markup.token()? {
        Token::Colon => Ok(cost),
        _ => fail!(
            Parse,
            "expected `:` after a cost; as a value, it is past the limit of 32 bits"
        ),
    }
}

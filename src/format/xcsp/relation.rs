//! The text of domains and relations.

use super::dialect::{self, Dialect, Written};
use crate::cost::{Cost, FORBIDDEN};
use crate::error::{Result, fail};
use crate::format::input::{Quoted, check_count, unexpected};
use crate::format::integers::Integers;
use crate::format::markup::{Markup, Tag, Token};
use crate::format::number;
use crate::format::shift::{self, Draft};
use crate::limits::{self, MAX_ARITY, MAX_DOMAIN_SIZE, MAX_ROWS};
use crate::memory::{self, Grow};
use crate::table::Value;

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

pub(super) fn read_domain(
    markup: &mut Markup<'_, '_>,
    tag: &Tag,
    dialect: &mut Dialect,
) -> Result<Integers> {
    let announced = Announced::new(tag, "nbValues", MAX_DOMAIN_SIZE)?;
    let mut integers = Integers::default();
    loop {
        let (first, last) = match markup.token()? {
            Token::Integer(integer) => (dialect.integer(integer)?, integer),
            Token::Word => range(markup.word(), dialect)?,
            Token::Bar | Token::Colon => return fail!(Parse, "a domain holds no `|` or `:`"),
            Token::End => break,
        };
        integers.push(first.into(), last.into())?;
        limits::check(integers.len(), MAX_DOMAIN_SIZE, "the domain size")?;
    }
    announced.check(integers.len())?;
    integers.seal()?;
    Ok(integers)
}

fn range(word: &[u8], dialect: &mut Dialect) -> Result<(i32, i32)> {
    match number::split_point(word) {
        (first @ [_, ..], [b'.', last @ ..]) if !last.is_empty() => {
            let (first, last) = (dialect.value(first)?, dialect.value(last)?);
            if dialect.fraction(first.min(last).into()).is_some() {
                return Err(unexpected(word, "a range of integers"));
            }
            if first > last {
                return fail!(Parse, "the range {first}..{last} is empty");
            }
            Ok((first, last))
        }
        _ => dialect.value(word).map(|value| (value, value)),
    }
}

/// Tuples of integers, which become values only once a scope gives their domains.
pub(super) struct Relation {
    pub arity: usize,
    pub least: Cost,
    /// Costs count in units of 10^-`decimals`.
    pub decimals: usize,
    /// FRODO gives no default to a relation that lists every tuple.
    pub lacks_default: bool,
    pub tuples: Vec<i32>,
    pub costs: Vec<Cost>,
    pub default: Cost,
}

impl Relation {
    pub fn read(markup: &mut Markup<'_, '_>, tag: &Tag, dialect: &mut Dialect) -> Result<Self> {
        let arity = integer(&tag.required("arity")?, "arity")?;
        let arity = check_count(arity, "the arity", MAX_ARITY)?;
        if arity == 0 {
            return fail!(Parse, "a relation needs an arity of at least 1");
        }
        let announced = Announced::new(tag, "nbTuples", MAX_ROWS)?;
        let mut relation = Self {
            arity,
            least: 0,
            decimals: 0,
            lacks_default: false,
            tuples: Vec::new(),
            costs: Vec::new(),
            default: FORBIDDEN,
        };
        let listed = match tag.required("semantics")?.trim() {
            "supports" => Some(0),
            "conflicts" => {
                relation.default = 0;
                Some(FORBIDDEN)
            }
            "soft" if dialect.is_frodo && tag.optional("defaultCost")?.is_none() => {
                relation.lacks_default = true;
                None
            }
            "soft" => {
                let default = tag.required("defaultCost")?;
                let default = dialect.cost(default.as_bytes(), "defaultCost")?;
                relation.default = relation.adopt(default, dialect)?;
                None
            }
            other => {
                return fail!(
                    Parse,
                    "semantics is {}, not supports, conflicts or soft",
                    Quoted(other)
                );
            }
        };
        relation.read_tuples(markup, listed, dialect)?;
        announced.check(relation.costs.len())?;
        relation.least = shift::least(&relation.costs, Some(relation.default));
        Ok(relation)
    }

    /// Makes the unit 10^-`decimals`, unless it is as fine already.
    pub fn refine(&mut self, decimals: usize) -> Result<()> {
        if decimals > self.decimals {
            let costs = self.costs.iter_mut();
            let costs = costs.chain([&mut self.default, &mut self.least]);
            dialect::refine(costs, decimals - self.decimals)?;
            self.decimals = decimals;
        }
        Ok(())
    }

    fn adopt(&mut self, cost: Written, dialect: &mut Dialect) -> Result<Cost> {
        self.refine(cost.decimals())?;
        dialect.narrow(cost, self.decimals)
    }

    /// `listed` is the cost of every tuple of a hard relation.
    fn read_tuples(
        &mut self,
        markup: &mut Markup<'_, '_>,
        listed: Option<Cost>,
        dialect: &mut Dialect,
    ) -> Result<()> {
        let mut cost = listed.unwrap_or(self.default);
        let (mut start, mut looked_ahead, mut word) = (0, None, Vec::new());
        loop {
            let token = match looked_ahead.take() {
                Some(token) => token,
                None => markup.token()?,
            };
            let length = self.tuples.len() - start;
            let takes_prefix = listed.is_none();
            match token {
                Token::Integer(integer) if length < self.arity => {
                    self.tuples.try_push(dialect.integer(integer)?)?;
                    markup.spaced_integers(self.arity - length - 1, &mut self.tuples)?;
                }
                Token::Word if takes_prefix && length == 0 => {
                    word.clear();
                    word.try_extend(markup.word())?;
                    match markup.token()? {
                        Token::Colon => {
                            cost = self.adopt(dialect.cost(&word, "a cost")?, dialect)?;
                        }
                        next => {
                            self.tuples.try_push(dialect.value(&word)?)?;
                            looked_ahead = Some(next);
                        }
                    }
                }
                Token::Word if length < self.arity => {
                    self.tuples.try_push(dialect.value(markup.word())?)?;
                }
                Token::Integer(_) | Token::Word => {
                    return fail!(
                        Parse,
                        "a tuple has more values than the arity of {}; `|` goes between tuples",
                        self.arity
                    );
                }
                // What looked like a first value was a cost.
                Token::Colon if takes_prefix && length == 1 => {
                    let amount = self.tuples.pop().unwrap_or_default();
                    cost = self.adopt(dialect.whole_cost(amount.into()), dialect)?;
                }
                Token::Colon => {
                    return fail!(Parse, "`:` belongs after a cost, in a soft relation");
                }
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
                let value = domain.find(integer.into());
                is_inside &= value.is_some();
                value.unwrap_or(0) as Value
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

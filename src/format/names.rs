//! What a file calls its variables, values and constraints.

use std::collections::HashMap;
use std::fmt::{self, Display};
use std::ops::Range;

use super::input::Quoted;
use super::integers::{Integers, Run};
use super::number;
use super::scope::check_index;
use crate::error::{Result, fail, try_format};
use crate::memory::{self, Grow};
use crate::problem::{Problem, Variable};
use crate::table::Value;

/// The names in a file. Whatever has none goes by its number.
#[derive(Debug, Default)]
pub(super) struct Names {
    pub problem: String,
    /// Empty if the format has no names.
    pub variables: Vec<VariableNames>,
    pub domains: Vec<Domain>,
    pub constraints: ConstraintNames,
}

/// The names of the constraints in one text, since they may be millions. One that is empty is none.
#[derive(Debug, Default)]
pub(super) struct ConstraintNames {
    text: String,
    /// Neighbours with one name, such as the members of a group, share its text.
    spans: Vec<Range<usize>>,
}

impl ConstraintNames {
    /// Names the constraint that a problem has just gained, if it has: a table on no variable makes none.
    pub fn note(&mut self, name: &str, problem: &Problem) -> Result<()> {
        if self.spans.len() < problem.constraints().len() {
            if !self.text.ends_with(name) {
                self.text.try_reserve(name.len())?;
                self.text.push_str(name);
            }
            (self.spans).try_push(self.text.len() - name.len()..self.text.len())?;
        }
        Ok(())
    }

    /// The name in the file, or an empty text.
    pub fn given(&self, constraint: usize) -> &str {
        let span = self.spans.get(constraint);
        span.map_or("", |span| &self.text[span.clone()])
    }

    pub fn get(&self, constraint: usize) -> Name<'_> {
        match self.given(constraint) {
            "" => Name::Function(constraint),
            name => Name::Word(name),
        }
    }
}

#[derive(Debug)]
pub(super) struct VariableNames {
    pub name: String,
    /// A place in [`Names::domains`], unless the values are plain indices.
    pub domain: Option<usize>,
}

#[derive(Debug)]
pub(super) enum Domain {
    Words(Vec<String>),
    Integers(Integers),
}

impl Domain {
    /// Whether some value goes by anything but its index.
    pub fn has_names(&self) -> bool {
        match self {
            Self::Words(_) => true,
            Self::Integers(integers) => !matches!(integers.runs(), [Run { first: 0, .. }]),
        }
    }
}

/// The name of a variable, a value or a constraint.
#[derive(Clone, Copy)]
pub(super) enum Name<'a> {
    Word(&'a str),
    Integer(i64),
    Unnamed(Variable),
    Function(usize),
}

impl Display for Name<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Word(word) => formatter.write_str(word),
            Self::Integer(integer) => write!(formatter, "{integer}"),
            Self::Unnamed(variable) => write!(formatter, "x{variable}"),
            Self::Function(constraint) => write!(formatter, "f{constraint}"),
        }
    }
}

impl Names {
    /// A copy of all but the names of the constraints.
    pub fn try_clone(&self) -> Result<Self> {
        let copy = |name: &String| owned(name.as_bytes());
        let variables = self.variables.iter().map(|names| {
            Ok(VariableNames {
                name: copy(&names.name)?,
                domain: names.domain,
            })
        });
        let domains = self.domains.iter().map(|domain| match domain {
            Domain::Words(words) => memory::try_collect(words.iter().map(copy)).map(Domain::Words),
            Domain::Integers(integers) => integers.try_clone().map(Domain::Integers),
        });
        Ok(Self {
            problem: copy(&self.problem)?,
            variables: memory::try_collect(variables)?,
            domains: memory::try_collect(domains)?,
            constraints: ConstraintNames::default(),
        })
    }

    pub fn variable(&self, variable: Variable) -> Name<'_> {
        let names = self.variables.get(variable as usize);
        names.map_or(Name::Unnamed(variable), |names| Name::Word(&names.name))
    }

    pub fn domain(&self, variable: Variable) -> Option<&Domain> {
        Some(&self.domains[self.variables.get(variable as usize)?.domain?])
    }

    pub fn has_value_names(&self, variable: Variable) -> bool {
        self.domain(variable).is_some_and(Domain::has_names)
    }

    /// Whether anything goes by another name than it would have with none.
    pub fn has_any(&self) -> bool {
        (0..).zip(&self.variables).any(|(variable, names)| {
            let number = names
                .name
                .strip_prefix('x')
                .and_then(|digits| digits.parse().ok());
            number != Some(variable) || self.has_value_names(variable)
        })
    }

    pub fn value(&self, variable: Variable, value: Value) -> Name<'_> {
        match self.domain(variable) {
            Some(Domain::Words(words)) => Name::Word(&words[value as usize]),
            Some(Domain::Integers(integers)) => Name::Integer(integers.at(value as usize)),
            None => Name::Integer(value.into()),
        }
    }

    /// The value that `word` stands for, among the `size` of a variable. An integer is an index,
    /// unless the variable `is_named` with it and has integers of its own as values.
    pub fn find_value(
        &self,
        variable: Variable,
        size: usize,
        word: &[u8],
        is_named: bool,
    ) -> Result<Value> {
        let found = match (self.domain(variable), number::integer(word)) {
            (Some(Domain::Integers(integers)), Some(integer)) if is_named => {
                let integer = integer.try_into().ok();
                let place = integer.and_then(|integer| integers.find(integer));
                place.map(|place| place as i128)
            }
            (Some(Domain::Words(words)), index) if is_named || index.is_none() => {
                let named = words.iter().position(|name| name.as_bytes() == word);
                named.map(|index| index as i128).or(index)
            }
            (_, Some(index)) => Some(index),
            (Some(_), None) => None,
            (None, None) => unnamed_value(word),
        };
        match found {
            Some(index) => check_index(index, size, "value"),
            None => {
                let name = try_format(format_args!("{}", self.variable(variable)))?;
                fail!(Parse, "{} is not a value of {}", Quoted(word), Quoted(name))
            }
        }
    }
}

/// Numbers distinct names in the order they come.
#[derive(Debug, Default)]
pub(super) struct Directory(HashMap<Vec<u8>, usize>);

impl Directory {
    pub fn try_clone(&self) -> Result<Self> {
        let mut copy = HashMap::new();
        copy.try_reserve(self.0.len())?;
        for (name, &number) in &self.0 {
            copy.insert(memory::copied(name)?, number);
        }
        Ok(Self(copy))
    }

    /// Enters the name of a `what`, which must be new.
    pub fn add(&mut self, name: &[u8], what: &str) -> Result<()> {
        self.0.try_reserve(1)?;
        let number = self.0.len();
        if self.0.insert(memory::copied(name)?, number).is_some() {
            return fail!(Parse, "there is already a {what} named {}", Quoted(name));
        }
        Ok(())
    }

    /// Takes back the last `add`, which was of this name.
    pub fn remove_last(&mut self, name: &[u8]) {
        self.0.remove(name);
    }

    pub fn get(&self, name: &[u8]) -> Option<usize> {
        self.0.get(name).copied()
    }

    /// The number of a `what` that must exist.
    pub fn find(&self, name: &[u8], what: &str) -> Result<usize> {
        match self.get(name) {
            Some(number) => Ok(number),
            None => fail!(Parse, "there is no {what} named {}", Quoted(name)),
        }
    }
}

/// The index that a name such as `v3` stands for, where values have no names of their own.
pub(super) fn unnamed_value(name: &[u8]) -> Option<i128> {
    let digits = name.strip_prefix(b"v")?;
    number::integer(digits).filter(|_| digits[0].is_ascii_digit())
}

/// Whether a name will do in XCSP3. Such a name needs no escape in XML.
pub(super) fn is_identifier(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_alphabetic())
        && name
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
}

/// A copy of a word of the input. Words end at ASCII bytes, so they are whole UTF-8.
pub(super) fn owned(word: &[u8]) -> Result<String> {
    try_format(format_args!("{}", str::from_utf8(word).unwrap_or_default()))
}

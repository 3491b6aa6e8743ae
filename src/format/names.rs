//! What a file calls its variables, values and constraints.

use std::collections::HashMap;
use std::fmt::{self, Display};

use super::input::Quoted;
use super::integers::{Integers, Run};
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
    ends: Vec<usize>,
}

impl ConstraintNames {
    /// Names the constraint that a problem has just gained, if it has: a table on no variable makes none.
    pub fn note(&mut self, name: &str, problem: &Problem) -> Result<()> {
        if self.ends.len() < problem.constraints().len() {
            self.text.try_reserve(name.len())?;
            self.text.push_str(name);
            self.ends.try_push(self.text.len())?;
        }
        Ok(())
    }

    pub fn get(&self, constraint: usize) -> Name<'_> {
        let start = |number: usize| number.checked_sub(1).map_or(0, |before| self.ends[before]);
        match self.ends.get(constraint) {
            Some(&end) if start(constraint) < end => Name::Word(&self.text[start(constraint)..end]),
            _ => Name::Function(constraint),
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
}

/// Numbers distinct names in the order they come.
#[derive(Debug, Default)]
pub(super) struct Directory(HashMap<Vec<u8>, usize>);

impl Directory {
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
    super::number::integer(digits).filter(|_| digits[0].is_ascii_digit())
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

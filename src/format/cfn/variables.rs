//! The variables of a `.cfn` file, and references to them and their values.

use super::tokens::{Kind, Tokens};
use crate::error::{Result, fail, try_format};
use crate::format::input::Quoted;
use crate::format::names::{self, Directory, Domain, Name, Names, VariableNames};
use crate::format::number;
use crate::format::scope::{Scope, add_variable, check_index};
use crate::limits::{self, MAX_DOMAIN_SIZE};
use crate::memory::Grow;
use crate::problem::{Problem, Variable};
use crate::table::Value;

/// The variables, and the ways to refer to them and their values.
#[derive(Default)]
pub(super) struct Variables {
    pub problem: Problem,
    pub names: Names,
    directory: Directory,
    /// One for each of `names.domains`.
    value_directories: Vec<Directory>,
}

impl Variables {
    pub fn read_one(&mut self, tokens: &mut Tokens<'_, '_>) -> Result<()> {
        let is_named = tokens.kind == Kind::Name;
        let name = if is_named {
            names::owned(tokens.text())?
        } else {
            let variable = self.names.variables.len() as Variable;
            try_format(format_args!("{}", Name::Unnamed(variable)))?
        };
        self.directory.add(name.as_bytes(), "variable")?;
        tokens.accept(Kind::Name)?;
        let (size, domain) = if tokens.accept(Kind::Open)? {
            (
                self.read_values(tokens)?,
                Some(self.names.domains.len() - 1),
            )
        } else if let Some(size) = number::integer(tokens.text()) {
            // A negative size marks an interval, which has the same values.
            (size.abs(), None)
        } else {
            return Err(tokens.unexpected("a domain size or a list of value names"));
        };
        add_variable(&mut self.problem, size)?;
        self.names
            .variables
            .try_push(VariableNames { name, domain })?;
        tokens.advance()
    }

    /// Stops on the closing bracket, and returns the number of values.
    fn read_values(&mut self, tokens: &mut Tokens<'_, '_>) -> Result<i128> {
        let (mut words, mut directory) = (Vec::new(), Directory::default());
        while tokens.kind != Kind::Close {
            if tokens.kind != Kind::Name {
                let what = "a value name, which cannot start with a digit, `+`, `-` or `.`";
                return Err(tokens.unexpected(what));
            }
            limits::check(words.len() + 1, MAX_DOMAIN_SIZE, "the domain size")?;
            directory.add(tokens.text(), "value")?;
            words.try_push(names::owned(tokens.text())?)?;
            tokens.advance()?;
        }
        let size = words.len() as i128;
        self.names.domains.try_push(Domain::Words(words))?;
        self.value_directories.try_push(directory)?;
        Ok(size)
    }

    pub fn read_scope(&self, tokens: &mut Tokens<'_, '_>) -> Result<Scope> {
        let mut scope = Scope::default();
        tokens.tag("scope")?;
        tokens.open("a scope")?;
        while !tokens.accept(Kind::Close)? {
            let variable = match number::integer(tokens.text()) {
                Some(index) => index,
                None if tokens.kind == Kind::Name => {
                    self.directory.find(tokens.text(), "variable")? as i128
                }
                None => return Err(tokens.unexpected("a variable of the scope")),
            };
            scope.push(variable, &self.problem)?;
            tokens.advance()?;
        }
        Ok(scope)
    }

    #[inline]
    pub fn read_value(&self, tokens: &mut Tokens<'_, '_>, variable: Variable) -> Result<Value> {
        let index = match number::integer(tokens.text()) {
            Some(index) => index,
            None if tokens.kind == Kind::Name => self.find_value(tokens.text(), variable)?,
            None => return Err(tokens.unexpected("a value of a row")),
        };
        let size = self.problem.domain_sizes()[variable as usize];
        let value = check_index(index, size as usize, "value")?;
        tokens.advance()?;
        Ok(value)
    }

    fn find_value(&self, name: &[u8], variable: Variable) -> Result<i128> {
        let names = &self.names.variables[variable as usize];
        let index = match names.domain {
            Some(domain) => self.value_directories[domain]
                .get(name)
                .map(|index| index as i128),
            None => names::unnamed_value(name),
        };
        match index {
            Some(index) => Ok(index),
            None => fail!(
                Parse,
                "the variable {} has no value named {}",
                Quoted(&names.name),
                Quoted(name)
            ),
        }
    }
}

//! The variables of a `.cfn` file, and references to them and their values.

use super::tokens::{Doubt, Kind, Tokens};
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
    /// Whether whatever wrote the file may have moved the variables, as it does in sorting keys.
    pub may_be_reordered: bool,
    directory: Directory,
    /// One for each of `names.domains`.
    value_directories: Vec<Directory>,
}

impl Variables {
    pub fn read_one(&mut self, tokens: &mut Tokens<'_, '_>) -> Result<()> {
        let mut name = String::new();
        let line = tokens.scanner.line();
        if tokens.kind == Kind::Name {
            name = tokens.name()?;
            self.may_be_reordered = !self.names.variables.is_empty();
        }
        if name.is_empty() {
            let variable = self.names.variables.len() as Variable;
            name = try_format(format_args!("{}", Name::Unnamed(variable)))?;
        }
        let added = self.directory.add(name.as_bytes(), "variable");
        added.inspect_err(|_| tokens.scanner.blame(line))?;
        let (size, domain) = if tokens.accept(Kind::Open)? {
            (
                self.read_values(tokens)?,
                Some(self.names.domains.len() - 1),
            )
        } else if let Some(size) = index(tokens) {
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
            if tokens.kind != Kind::Name && !tokens.is_string {
                return Err(tokens.unexpected(match tokens.is_json() {
                    true => "a value name, in quotes",
                    false => "a value name, which cannot start with a digit, `+`, `-` or `.`",
                }));
            }
            limits::check(words.len() + 1, MAX_DOMAIN_SIZE, "the domain size")?;
            directory.add(tokens.text(), "value")?;
            words.try_push(tokens.name()?)?;
        }
        let size = words.len() as i128;
        self.names.domains.try_push(Domain::Words(words))?;
        self.value_directories.try_push(directory)?;
        Ok(size)
    }

    pub fn read_scope(&self, tokens: &mut Tokens<'_, '_>) -> Result<Scope> {
        let mut scope = Scope::default();
        tokens.open("a scope")?;
        while !tokens.accept(Kind::Close)? {
            let is_name = tokens.is_string && self.directory.get(tokens.text()).is_some();
            let variable = match index(tokens).filter(|_| !is_name) {
                Some(index) => {
                    if self.may_be_reordered {
                        let doubt = "counts the variables as the file lists them; if its keys were \
                                     sorted, that may no longer be the variable that was meant";
                        tokens.warn_of_word(Doubt::IndexAfterSorting, format_args!("{doubt}"))?;
                    }
                    index
                }
                None if tokens.kind == Kind::Name || tokens.is_string => {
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
        let index = if tokens.kind == Kind::Name || tokens.is_string {
            self.find_value(tokens, variable)?
        } else {
            match index(tokens) {
                Some(index) => index,
                None => return Err(tokens.unexpected("a value of a row")),
            }
        };
        let size = self.problem.domain_sizes()[variable as usize];
        let value = check_index(index, size as usize, "value")?;
        tokens.advance()?;
        Ok(value)
    }

    /// A string that is no value's name may still be an index.
    fn find_value(&self, tokens: &Tokens<'_, '_>, variable: Variable) -> Result<i128> {
        let (name, names) = (tokens.text(), &self.names.variables[variable as usize]);
        let named = match names.domain {
            Some(domain) => self.value_directories[domain]
                .get(name)
                .map(|index| index as i128),
            None => names::unnamed_value(name),
        };
        match named.or_else(|| index(tokens)) {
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

/// The token as an index or a size. JSON has one kind of number, so there `2.0` will do.
#[inline]
fn index(tokens: &Tokens<'_, '_>) -> Option<i128> {
    number::integer(tokens.text()).or_else(|| {
        match number::truncated(tokens.text().trim_ascii(), 0)? {
            (whole, false) if tokens.is_json() => Some(whole),
            _ => None,
        }
    })
}

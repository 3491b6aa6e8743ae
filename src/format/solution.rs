//! Reads an assignment, as toulbar2's solution files and the `wstr` tool write it.

use std::collections::HashMap;
use std::io::Read;

use super::Instance;
use super::input::{self, Quoted, Scanner};
use super::names::Domain;
use super::number;
use super::scope::check_index;
use crate::error::{Result, fail};
use crate::memory;
use crate::problem::Variable;
use crate::table::Value;

impl Instance {
    /// Reads a value for each variable. `name` stands in messages.
    ///
    /// The text holds a word per variable: an index or a value's name, in the order of the
    /// variables, or `variable=value` in any order, with the value as [`value_name`](Self::value_name) gives it.
    pub fn read_assignment(&self, mut reader: impl Read, name: &str) -> Result<Vec<Value>> {
        input::scan(&mut reader, &name, |scanner| read(scanner, self))
    }
}

fn read(scanner: &mut Scanner<'_>, instance: &Instance) -> Result<Vec<Value>> {
    let variables = instance.problem.domain_sizes().len();
    let mut named = HashMap::new();
    named.try_reserve(instance.names.variables.len())?;
    named.extend(
        instance
            .names
            .variables
            .iter()
            .map(|each| each.name.as_bytes())
            .zip(0..),
    );
    let mut values = memory::filled(None, variables)?;
    for place in 0..variables {
        let word = scanner.word()?;
        if word.is_empty() {
            return fail!(Parse, "there are {place} values for {variables} variables");
        }
        let (variable, value) = match split_pair(word, &named, variables) {
            Some((variable, value)) => (variable, find_value(instance, variable, value, true)?),
            None => (
                place as Variable,
                find_value(instance, place as Variable, word, false)?,
            ),
        };
        if values[variable as usize].replace(value).is_some() {
            return fail!(Parse, "{} gives a variable its second value", Quoted(word));
        }
    }
    if !scanner.word()?.is_empty() {
        return fail!(
            Parse,
            "there are more values than the {variables} variables"
        );
    }
    memory::collect(values.into_iter().flatten())
}

/// A name may hold `=` too, so the pair parts where a variable's name ends.
fn split_pair<'a>(
    word: &'a [u8],
    named: &HashMap<&[u8], Variable>,
    variables: usize,
) -> Option<(Variable, &'a [u8])> {
    let mut signs = (0..word.len()).filter(|&place| word[place] == b'=');
    signs.find_map(|place| {
        let variable = match &word[..place] {
            name if !named.is_empty() => *named.get(name)?,
            name => number::integer(name.strip_prefix(b"x")?)?.try_into().ok()?,
        };
        ((variable as usize) < variables).then_some((variable, &word[place + 1..]))
    })
}

/// A bare integer is an index. In a pair, it is the integer that an XCSP value stands for.
fn find_value(
    instance: &Instance,
    variable: Variable,
    word: &[u8],
    is_paired: bool,
) -> Result<Value> {
    let found = match (instance.names.domain(variable), number::integer(word)) {
        (Some(Domain::Integers(integers)), Some(integer)) if is_paired => {
            let integer = integer.try_into().ok();
            integer
                .and_then(|integer| integers.find(integer))
                .map(|place| place as i128)
        }
        (Some(Domain::Words(words)), index) if is_paired || index.is_none() => {
            let named = words.iter().position(|name| name.as_bytes() == word);
            named.map(|index| index as i128).or(index)
        }
        (_, Some(index)) => Some(index),
        (Some(_), None) => None,
        (None, None) => super::names::unnamed_value(word),
    };
    let size = instance.problem.domain_sizes()[variable as usize];
    match found {
        Some(index) => check_index(index, size as usize, "value"),
        None => fail!(
            Parse,
            "{} is not a value of variable {variable}",
            Quoted(word)
        ),
    }
}

//! The choices of `--fix`, each of the form `VARIABLE=VALUE`.

use std::collections::{HashMap, HashSet};
use std::fmt::Write;

use wstr::format::{Expansion, Instance};
use wstr::{Value, Variable};

use crate::failure::{Failure, Result};

#[derive(Clone, Copy)]
pub struct Choice {
    pub variable: Variable,
    pub value: Value,
}

/// Each way to part a choice into two names, since either may hold an `=` of its own.
fn readings(choice: &str) -> impl Iterator<Item = (&str, &str)> {
    let signs = choice.rmatch_indices('=');
    signs.map(|(place, _)| (&choice[..place], &choice[place + 1..]))
}

fn names(choices: &[String]) -> impl Iterator<Item = &str> {
    let readings = choices.iter().flat_map(|choice| readings(choice));
    readings.map(|(name, _)| name)
}

/// The integers among the chosen values.
pub fn integers(choices: &[String]) -> Vec<i64> {
    let readings = choices.iter().flat_map(|choice| readings(choice));
    readings
        .filter_map(|(_, value)| value.parse().ok())
        .collect()
}

/// What makes a variable of each cost variable that is chosen, if any is.
pub fn expansion(instance: &Instance, choices: &[String]) -> Result<Option<Expansion>> {
    let (names, mut expansion) = (names(choices).collect::<HashSet<_>>(), None);
    let total = instance.objective_variable();
    for number in 0..instance.cost_variable_count() {
        if names.contains(instance.cost_variable_name(number)?) {
            if total == Some(number) {
                return Ok(Some(Expansion::All));
            }
            expansion = Some(Expansion::Terms);
        }
    }
    Ok(expansion)
}

pub fn find(instance: &Instance, choices: &[String]) -> Result<Vec<Choice>> {
    if choices.is_empty() {
        return Ok(Vec::new());
    }
    // One pass finds all the names, where asking for each would take a pass each.
    let mut named: HashMap<_, _> = names(choices).map(|name| (name, None)).collect();
    let mut name = String::new();
    for variable in 0..instance.problem().domain_sizes().len() as Variable {
        name.clear();
        let _ = write!(name, "{}", instance.variable_name(variable)?);
        if let Some(found) = named.get_mut(&*name) {
            found.get_or_insert(variable);
        }
    }
    let find = |choice: &String| {
        let mut cause = "expected VARIABLE=VALUE".to_owned();
        for (name, value) in readings(choice) {
            let variable = named[name].map_or_else(|| instance.find_variable(name), Ok);
            let found = variable.and_then(|variable| {
                let value = instance.find_value(variable, value)?;
                Ok(Choice { variable, value })
            });
            match found {
                Ok(found) => return Ok(found),
                Err(error) => cause = error.to_string(),
            }
        }
        Err(Failure::Error(format!("--fix {choice}: {cause}")))
    };
    choices.iter().map(find).collect()
}

//! Writes `.cfn`, as strict JSON and in the part of the format that every toulbar2 reads right.
//!
//! So no table is dense, a forbidden cost is a number and not `inf`,
//! and a table is shared only at arity 2 or 3, by the name of a later function.

use std::fmt::Display;

use super::functions::{WIDEST_CONSTANT, too_wide};
use super::tokens::{ends_word, starts_number};
use crate::cost::{Cost, Sum};
use crate::error::{Result, try_format};
use crate::format::Instance;
use crate::format::limits::MAX_TOKEN_LENGTH;
use crate::format::names::{Directory, Domain, Name};
use crate::format::units::{Amount, Units};
use crate::format::write::{self, Losses, Output};
use crate::table::Table;

pub(in crate::format) fn write(instance: &Instance, output: &mut Output<'_>) -> Result<()> {
    let top = write::top(instance.problem());
    if instance.units.offset < -WIDEST_CONSTANT {
        return too_wide();
    }
    writeln!(
        output,
        "{{\"problem\": {{\"name\": \"{}\", \"mustbe\": \"{}{}\"}},",
        write::problem_name(instance, is_word),
        if instance.maximises() { '>' } else { '<' },
        instance.amount(top)
    )?;
    write_variables(instance, output)?;
    write_functions(instance, top, output)
}

fn write_variables(instance: &Instance, output: &mut Output<'_>) -> Result<()> {
    let names = &instance.names;
    let (keeps_variables, keeps_values) = (keeps_variables(instance), keeps_values(instance));
    write!(output, "\"variables\": {{")?;
    for (variable, &size) in (0..).zip(instance.problem().domain_sizes()) {
        let name = if keeps_variables {
            names.variable(variable)
        } else {
            Name::Unnamed(variable)
        };
        let comma = if variable == 0 { "" } else { "," };
        write!(output, "{comma}\n \"{name}\": ")?;
        if keeps_values && names.has_value_names(variable) {
            let values = (0..size).map(|value| names.value(variable, value));
            write_list(values.map(ValueName), output)?;
        } else {
            write!(output, "{size}")?;
        }
    }
    writeln!(output, "}},")
}

fn write_functions(instance: &Instance, top: Cost, output: &mut Output<'_>) -> Result<()> {
    let (problem, units) = (instance.problem(), instance.units);
    write!(output, "\"functions\": {{")?;
    let (last_users, keeps_names) = (write::last_users(problem)?, keeps_functions(instance)?);
    let name = |place: usize| match keeps_names {
        true => instance.names.constraints.get(place),
        false => Name::Function(place),
    };
    for (place, (constraint, last_user)) in problem.constraints().iter().zip(last_users).enumerate()
    {
        write!(output, "\n \"{}\": {{\"scope\": ", name(place))?;
        write_list(constraint.scope(), output)?;
        if last_user > place && can_share(constraint.table()) {
            write!(output, ", \"costs\": \"{}\"", name(last_user))?;
        } else {
            write_rows(&write::plain(constraint.table())?, top, units, output)?;
        }
        write!(output, "}},")?;
    }
    let constant = units.total(write::constant(problem, top));
    writeln!(
        output,
        "\n \"constant\": {{\"scope\": [], \"costs\": [{constant}]}}}}}}"
    )
}

fn write_rows(table: &Table, top: Cost, units: Units, output: &mut Output<'_>) -> Result<()> {
    let amount = |cost: Cost| Amount::exact(units.signed(cost.into()), units.decimals);
    let default = amount(table.default_cost().min(top));
    write!(output, ", \"defaultcost\": {default}, \"costs\": [")?;
    let mut comma = "";
    for (row, cost) in write::rows(table, top) {
        write!(output, "{comma}\n  ")?;
        output.each(write::tuple(table, row), ", ")?;
        write!(output, "{}", amount(cost))?;
        comma = ",";
    }
    write!(output, "]")
}

fn write_list(items: impl IntoIterator<Item: Display>, output: &mut Output<'_>) -> Result<()> {
    write!(output, "[")?;
    for (place, item) in items.into_iter().enumerate() {
        write!(output, "{}{item}", if place == 0 { "" } else { ", " })?;
    }
    write!(output, "]")
}

/// A value's name in quotes. No name may look like a number, so an integer gets a `v` before it.
struct ValueName<'a>(Name<'a>);

impl Display for ValueName<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let is_integer = matches!(self.0, Name::Integer(_));
        write!(
            formatter,
            "\"{}{}\"",
            if is_integer { "v" } else { "" },
            self.0
        )
    }
}

fn can_share(table: &Table) -> bool {
    matches!(table.arity(), 2 | 3)
}

/// Whether a name is one token to toulbar2, and needs no escape, which toulbar2 would not decode.
fn is_word(name: &str) -> bool {
    let is_unfit = |byte: u8| ends_word(byte) || byte.is_ascii_control() || byte == b'\\';
    (1..=MAX_TOKEN_LENGTH).contains(&name.len())
        && !name.starts_with('#')
        && !name.bytes().any(is_unfit)
}

fn is_name(name: &str) -> bool {
    is_word(name) && !starts_number(name.as_bytes()[0])
}

/// All names go or none, since a made-up one could clash with one that is kept.
fn keeps_variables(instance: &Instance) -> bool {
    instance
        .names
        .variables
        .iter()
        .all(|variable| is_name(&variable.name))
}

fn keeps_functions(instance: &Instance) -> Result<bool> {
    let mut seen = Directory::default();
    for place in 0..instance.problem().constraints().len() {
        let name = try_format(format_args!("{}", instance.names.constraints.get(place)))?;
        let is_reserved = ["constant", "scope", "inf"].contains(&&*name);
        if is_reserved || !is_name(&name) || seen.get(name.as_bytes()).is_some() {
            return Ok(false);
        }
        seen.add(name.as_bytes(), "function")?;
    }
    Ok(true)
}

fn keeps_values(instance: &Instance) -> bool {
    instance.names.domains.iter().all(|domain| match domain {
        Domain::Words(words) => words.iter().all(|word| is_name(word)),
        Domain::Integers(_) => true,
    })
}

pub(in crate::format) fn losses(instance: &Instance, losses: &mut Losses) -> Result<()> {
    let (problem, units) = (instance.problem(), instance.units);
    write::check_problem_name(instance, write::problem_name(instance, is_word), losses)?;
    if !keeps_variables(instance) {
        losses.add(format_args!(
            ".cfn cannot hold some variable's name, so the variables become x0, x1 and so on"
        ))?;
    }
    if !keeps_functions(instance)? {
        losses.add(format_args!(
            ".cfn cannot hold some table's name, so the tables become f0, f1 and so on"
        ))?;
    }
    if !keeps_values(instance) {
        losses.add(format_args!(
            ".cfn cannot hold some value's name, so values are numbered from 0, in order"
        ))?;
    }
    let is_renamed = |domain: &Domain| matches!(domain, Domain::Integers(_)) && domain.has_names();
    if instance.names.domains.iter().any(is_renamed) {
        losses.add(format_args!(
            ".cfn has no integer values: they become names, such as v5 for 5 and v-1 for -1"
        ))?;
    }
    let mut users = problem
        .constraints()
        .iter()
        .zip(write::last_users(problem)?)
        .enumerate();
    if users.any(|(place, (each, last_user))| last_user > place && each.table().arity() > 3) {
        losses.add(format_args!(
            "shared tables of arity 4 or more are written once per use, since toulbar2 cannot \
             share them in .cfn; .wcsp keeps them shared"
        ))?;
    }
    let bound = units.signed(Sum::from(write::top(problem)) + units.offset);
    if bound < 0 && -bound < Sum::from(10).pow(units.decimals as u32) {
        losses.add(format_args!(
            "the bound lies between -1 and 0, where toulbar2 drops its sign"
        ))?;
    }
    Ok(())
}

//! A solution and its price, as text and as JSON.

use std::fmt::Display;
use std::io::{self, Write};

use wstr::format::{Amount, Instance};
use wstr::{FORBIDDEN, Outcome, Status, Value};

use crate::failure::Result;
use crate::json::{self, Nullable, Quoted};
use crate::output::Output;
use crate::text::{self, Printable};

pub fn price(instance: &Instance, outcome: &Outcome) -> Result<Option<Amount>> {
    match &outcome.solution {
        Some(solution) => Ok(instance.price(solution)?),
        None => Ok(None),
    }
}

/// No solution is better than this.
pub fn bound(instance: &Instance, outcome: &Outcome) -> Result<Option<Amount>> {
    match (outcome.status, outcome.lower_bound) {
        (Status::Optimal, _) => price(instance, outcome),
        (_, FORBIDDEN) => Ok(None),
        (_, bound) => Ok(Some(instance.amount(bound))),
    }
}

pub fn write_indices(
    output: &mut impl Write,
    solution: &[Value],
    separator: &str,
) -> io::Result<()> {
    for (place, value) in solution.iter().enumerate() {
        write!(output, "{}{value}", if place == 0 { "" } else { separator })?;
    }
    Ok(())
}

/// Shows `visit` the name and the value of each variable in a solution, cost variables last.
fn each_value(
    instance: &Instance,
    solution: &[Value],
    mut visit: impl FnMut(&dyn Display, &dyn Display) -> io::Result<()>,
) -> Result {
    for (variable, &value) in (0..).zip(solution) {
        visit(
            &instance.variable_name(variable)?,
            &instance.value_name(variable, value)?,
        )?;
    }
    for (number, value) in instance.cost_variable_values(solution)?.iter().enumerate() {
        visit(&instance.cost_variable_name(number)?, value)?;
    }
    Ok(())
}

/// The rest of a line: each value after a space.
pub fn write_text(output: &mut Output, instance: &Instance, solution: &[Value]) -> Result {
    each_value(instance, solution, |name, value| {
        match text::has_names(instance) {
            true => write!(output, " {}={}", Printable(name), Printable(value)),
            false => write!(output, " {value}"),
        }
    })?;
    Ok(writeln!(output)?)
}

/// The field `solution` after a comma, and `assignment` if the file has names.
pub fn write_json(output: &mut Output, instance: &Instance, solution: Option<&[Value]>) -> Result {
    let Some(solution) = solution else {
        return Ok(write!(output, ", \"solution\": null")?);
    };
    write!(output, ", \"solution\": [")?;
    write_indices(output, solution, ", ")?;
    write!(output, "]")?;
    if text::has_names(instance) {
        write!(output, ", \"assignment\": {{")?;
        let mut comma = "";
        each_value(instance, solution, |name, value| {
            let comma = std::mem::replace(&mut comma, ", ");
            write!(output, "{comma}{}: {}", Quoted(name), Quoted(value))
        })?;
        write!(output, "}}")?;
    }
    Ok(())
}

/// The fields from `status` to `root_bound`.
pub fn write_outcome(output: &mut Output, instance: &Instance, outcome: &Outcome) -> Result {
    let bound = bound(instance, outcome)?;
    json::write_status(output, outcome)?;
    write!(output, ", ")?;
    json::write_cost(output, instance, price(instance, outcome)?)?;
    write!(output, ", \"lower_bound\": {}", Nullable(bound))?;
    write_json(output, instance, outcome.solution.as_deref())?;
    // Rounded energies can put a bound a hair past the exact cost that it meets.
    let root = match outcome.root_bound {
        root if root == outcome.lower_bound => bound,
        root => Some(instance.amount(root)),
    };
    Ok(write!(output, ", \"root_bound\": {}", Nullable(root))?)
}

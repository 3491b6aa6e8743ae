//! Writes JSON. Numbers go out as their own text, so that a 63-bit or decimal cost loses no digit.

use std::fmt::{self, Display, Write as _};
use std::io::Write;

use wstr::format::{Amount, Instance};
use wstr::{Outcome, Status, Stop};

use crate::failure::Result;
use crate::output::Output;
use crate::question::Asking;
use crate::text;

/// A string, escaped to ASCII.
pub struct Quoted<T>(pub T);

impl<T: Display> Display for Quoted<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_char('"')?;
        for unit in self.0.to_string().encode_utf16() {
            match u8::try_from(unit).map(char::from) {
                Ok(special @ ('"' | '\\')) => write!(formatter, "\\{special}")?,
                Ok(plain @ ' '..='~') => formatter.write_char(plain)?,
                _ => write!(formatter, "\\u{unit:04x}")?,
            }
        }
        formatter.write_char('"')
    }
}

/// A value, or `null`.
pub struct Nullable<T>(pub Option<T>);

impl<T: Display> Display for Nullable<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Some(value) => value.fmt(formatter),
            None => formatter.write_str("null"),
        }
    }
}

/// The field `cost`, and for a network `probability`.
pub fn write_cost(output: &mut Output, instance: &Instance, cost: Option<Amount>) -> Result {
    write!(output, "\"cost\": {}", Nullable(cost))?;
    if instance.is_probabilistic() {
        // Some parsers refuse a number too large for a float. One too small reads as 0.
        let fitting = cost.filter(|energy| (-energy.to_f64()).exp().is_finite());
        write!(
            output,
            ", \"probability\": {}",
            Nullable(fitting.map(text::probability))
        )?;
    }
    Ok(())
}

/// The fields `evidence` and `warnings`, each after a comma, unless it would be empty.
pub fn write_remarks(output: &mut Output, evidence: &[String], warnings: &[String]) -> Result {
    for (field, items) in [("evidence", evidence), ("warnings", warnings)] {
        if !items.is_empty() {
            write!(output, ", \"{field}\": ")?;
            write_list(output, items, |output, item| {
                Ok(write!(output, "{}", Quoted(item))?)
            })?;
        }
    }
    Ok(())
}

/// A list, of which `write` writes each item.
pub fn write_list<T>(
    output: &mut Output,
    items: impl IntoIterator<Item = T>,
    mut write: impl FnMut(&mut Output, T) -> Result,
) -> Result {
    write!(output, "[")?;
    for (place, item) in items.into_iter().enumerate() {
        write!(output, "{}", if place == 0 { "" } else { ", " })?;
        write(output, item)?;
    }
    Ok(write!(output, "]")?)
}

/// The field `status`.
pub fn write_status(output: &mut Output, outcome: &Outcome) -> Result {
    let status = match outcome.status {
        Status::Optimal => "optimal",
        Status::Infeasible => "infeasible",
        Status::Feasible => "feasible",
        Status::Unknown => "unknown",
    };
    Ok(write!(output, "\"status\": \"{status}\"")?)
}

/// The last fields of a search's object, each after a comma, and the end of its line.
pub fn write_ending(output: &mut Output, asking: &Asking, outcome: &Outcome) -> Result {
    let stop = match outcome.stop {
        Stop::Finished => "finished",
        Stop::TimeLimit => "time_limit",
        Stop::NodeLimit => "node_limit",
        Stop::SolutionLimit => "solution_limit",
        _ => "cancelled",
    };
    write_remarks(
        output,
        asking.instance.evidence(),
        asking.instance.warnings(),
    )?;
    let (nodes, seconds) = (outcome.nodes, asking.seconds());
    Ok(writeln!(
        output,
        ", \"stop\": \"{stop}\", \"nodes\": {nodes}, \"seconds\": {seconds:.6}}}"
    )?)
}

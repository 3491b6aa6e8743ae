//! Writes JSON. Numbers go out as their own text, so that a 63-bit or decimal cost loses no digit.

use std::fmt::{self, Display, Write as _};
use std::io::Write;

use wstr::format::{Amount, Instance};

use crate::failure::Result;
use crate::output::Output;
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
        if let [first, rest @ ..] = items {
            write!(output, ", \"{field}\": [{}", Quoted(first))?;
            for item in rest {
                write!(output, ", {}", Quoted(item))?;
            }
            write!(output, "]")?;
        }
    }
    Ok(())
}

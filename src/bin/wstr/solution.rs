//! A solution and its price, as text and as JSON.

use std::io::{self, Write};

use serde_core::ser::{Error, Serialize, SerializeMap, Serializer};
use wstr::format::{Amount, Instance};
use wstr::{FORBIDDEN, Outcome, Status, Value, Variable};

use crate::failure::Result;
use crate::fields;
use crate::json::{Fields, Name, Number, Text, field};
use crate::output::Output;
use crate::question::Asking;
use crate::text::{self, Printable};

pub fn price(instance: &Instance, outcome: &Outcome) -> Result<Option<Amount>> {
    match &outcome.solution {
        // Only an energy is more exact than the cost, and pricing takes a pass over the tables.
        Some(solution) if instance.is_probabilistic() => Ok(instance.price(solution)?),
        _ => Ok(outcome.cost.map(|cost| instance.amount(cost))),
    }
}

/// No solution is better than this. `price` is that of the outcome.
pub fn bound(instance: &Instance, outcome: &Outcome, price: Option<Amount>) -> Option<Amount> {
    match (outcome.status, outcome.lower_bound) {
        (Status::Optimal, _) => price,
        (_, FORBIDDEN) => None,
        (_, bound) => Some(instance.amount(bound)),
    }
}

/// The variables of an instance that its file has too.
pub fn variables(instance: &Instance) -> std::ops::Range<Variable> {
    let count = instance.problem().domain_sizes().len() - instance.auxiliary_variable_count();
    0..count as Variable
}

pub fn write_indices(output: &mut impl Write, solution: &[Value]) -> io::Result<()> {
    for (place, value) in solution.iter().enumerate() {
        write!(output, "{}{value}", if place == 0 { "" } else { " " })?;
    }
    writeln!(output)
}

/// The value of each variable of the file in a solution, cost variables last.
struct Assignment<'a> {
    instance: &'a Instance,
    solution: &'a [Value],
    cost_values: Vec<i64>,
}

impl<'a> Assignment<'a> {
    fn new(instance: &'a Instance, solution: &'a [Value]) -> Result<Self> {
        let cost_values = match instance.cost_variable_count() {
            0 => Vec::new(),
            _ => instance.cost_variable_values(solution)?,
        };
        Ok(Self {
            instance,
            solution,
            cost_values,
        })
    }
}

impl Serialize for Assignment<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        let (instance, mut map) = (self.instance, serializer.serialize_map(None)?);
        for (variable, &value) in variables(instance).zip(self.solution) {
            let name = Name(instance.variable_name(variable));
            map.serialize_entry(&name, &Name(instance.value_name(variable, value)))?;
        }
        for (number, value) in self.cost_values.iter().enumerate() {
            let name = instance.cost_variable_name(number);
            map.serialize_entry(name.map_err(S::Error::custom)?, &Text(value))?;
        }
        map.end()
    }
}

/// The rest of a line: each value after a space.
pub fn write_text(output: &mut Output, instance: &Instance, solution: &[Value]) -> Result {
    for (variable, &value) in variables(instance).zip(solution) {
        if text::has_names(instance) {
            let name = Printable(instance.variable_name(variable)?);
            let value = Printable(instance.value_name(variable, value)?);
            write!(output, " {name}={value}")?;
        } else {
            write!(output, " {value}")?;
        }
    }
    let cost_values = Assignment::new(instance, solution)?.cost_values;
    for (number, value) in cost_values.into_iter().enumerate() {
        write!(output, " {}={value}", instance.cost_variable_name(number)?)?;
    }
    Ok(writeln!(output)?)
}

/// `solution`, and `assignment` if there is one and the file has names.
pub fn solution_fields<'a>(asking: &Asking, outcome: &'a Outcome) -> Result<impl Fields + use<'a>> {
    let (instance, solution) = (asking.instance, outcome.solution.as_deref());
    let named = solution.filter(|_| text::has_names(instance));
    let assignment = named.map(|solution| Assignment::new(instance, solution));
    Ok(field("solution", solution.map(|all| asking.indices(all)))
        .with_some("assignment", assignment.transpose()?))
}

/// The fields from `status` to `root_bound`.
pub fn outcome_fields<'a>(asking: &Asking, outcome: &'a Outcome) -> Result<impl Fields + use<'a>> {
    let instance = asking.instance;
    let price = price(instance, outcome)?;
    let bound = bound(instance, outcome, price);
    // Rounded energies can put a bound a hair past the exact cost that it meets.
    let root = match outcome.root_bound {
        root if root == outcome.lower_bound => bound,
        root => Some(instance.amount(root)),
    };
    Ok(fields::status(outcome.status)
        .plus(fields::cost(instance, price))
        .with("lower_bound", bound.map(Number))
        .plus(solution_fields(asking, outcome)?)
        .with("root_bound", root.map(Number)))
}

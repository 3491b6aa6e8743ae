//! `wstr marginals`.

use std::io::Write;
use std::time::Instant;

use wstr::format::{Amount, Instance};
use wstr::{Cost, FORBIDDEN, Marginals, Status, Value, Variable};

use crate::arguments::Question;
use crate::failure::Result;
use crate::json::{self, Nullable, Quoted};
use crate::output::{Output, print};
use crate::question::Asking;
use crate::text::{self, Printable};
use crate::{explain, input, solution};

pub fn run(arguments: &Question) -> Result {
    let start = Instant::now();
    let instance = input::load(&arguments.source)?;
    let asking = Asking::new(&instance, arguments, start)?;
    let problem = asking.problem()?;
    let found =
        asking.watch(|observer| wstr::marginals_with(&problem, &asking.options(), observer))?;
    print(|output| match arguments.json {
        true => write_json(output, &asking, &found),
        false => write_text(output, &asking, &found),
    })
}

fn variables(instance: &Instance) -> std::ops::Range<Variable> {
    0..instance.problem().domain_sizes().len() as Variable
}

/// Each value of a variable, with its cost and its lower bound.
fn entries(
    found: &Marginals,
    variable: Variable,
) -> Result<impl Iterator<Item = (Value, Cost, Cost)>> {
    let bounds = (found.costs(variable)?.iter()).zip(found.lower_bounds(variable)?);
    Ok((0..)
        .zip(bounds)
        .map(|(value, (&cost, &lower))| (value, cost, lower)))
}

fn amount(instance: &Instance, cost: Cost) -> Option<Amount> {
    (cost != FORBIDDEN).then(|| instance.amount(cost))
}

fn write_json(output: &mut Output, asking: &Asking, found: &Marginals) -> Result {
    let (instance, outcome) = (asking.instance, found.outcome());
    write!(output, "{{")?;
    solution::write_outcome(output, instance, outcome)?;
    write!(output, ", \"marginals\": ")?;
    json::write_list(output, variables(instance), |output, variable| {
        json::write_list(output, found.costs(variable)?, |output, &cost| {
            Ok(write!(output, "{}", Nullable(amount(instance, cost)))?)
        })
    })?;
    write!(output, ", \"exact\": {}, \"bounds\": [", found.is_exact())?;
    let mut comma = "";
    for variable in variables(instance) {
        for (value, _, lower) in entries(found, variable)?.filter(|entry| entry.1 != entry.2) {
            let (comma, lower) = (std::mem::replace(&mut comma, ", "), instance.amount(lower));
            write!(
                output,
                "{comma}{{\"variable\": {variable}, \"value\": {value}, \"lower_bound\": {lower}}}"
            )?;
        }
    }
    write!(output, "]")?;
    if text::has_names(instance) {
        write!(output, ", \"variables\": ")?;
        json::write_list(output, variables(instance), |output, variable| {
            let name = Quoted(instance.variable_name(variable)?);
            write!(output, "{{\"name\": {name}, \"values\": ")?;
            json::write_list(output, entries(found, variable)?, |output, (value, ..)| {
                Ok(write!(
                    output,
                    "{}",
                    Quoted(instance.value_name(variable, value)?)
                )?)
            })?;
            Ok(write!(output, "}}")?)
        })?;
    }
    explain::write_json(output, instance, explain::unasked(asking, outcome).as_ref())?;
    json::write_ending(output, asking, outcome)
}

fn write_text(output: &mut Output, asking: &Asking, found: &Marginals) -> Result {
    let (instance, outcome) = (asking.instance, found.outcome());
    input::note_evidence(instance);
    let Some(price) = solution::price(instance, outcome)? else {
        explain::write_unasked(output, asking, outcome)?;
        return Ok(writeln!(output, "{}", explain::verdict(asking, outcome))?);
    };
    let optimum = outcome.cost.filter(|_| outcome.status == Status::Optimal);
    let heading = ["Variable", "Value", "Best", "Extra"].map(String::from);
    // Two passes, so that no row need be kept.
    let each_row = |visit: &mut dyn FnMut(&[String; 4]) -> Result| -> Result {
        visit(&heading)?;
        for variable in variables(instance) {
            for (value, cost, lower) in entries(found, variable)? {
                let [best, extra] = cells(instance, (cost, lower), optimum);
                visit(&[
                    Printable(instance.variable_name(variable)?).to_string(),
                    Printable(instance.value_name(variable, value)?).to_string(),
                    best,
                    extra,
                ])?;
            }
        }
        Ok(())
    };
    let mut widths = [0; 4];
    each_row(&mut |row| {
        for (width, cell) in widths.iter_mut().zip(row) {
            *width = cell.chars().count().clamp(*width, MAX_WIDTH);
        }
        Ok(())
    })?;
    let [first, second, third, fourth] = widths;
    each_row(&mut |[variable, value, best, extra]| {
        let line = format!("{variable:first$}  {value:second$}  {best:>third$}  {extra:>fourth$}");
        Ok(writeln!(output, "{}", line.trim_end())?)
    })?;
    if !found.is_exact() {
        writeln!(
            output,
            "The search was stopped: an entry in brackets gives only bounds."
        )?;
    }
    let label = optimum.map_or("Primal bound", |_| "Optimum");
    let (price, effort) = (text::cost(instance, price), asking.effort(outcome));
    Ok(writeln!(output, "{label}: {price} {effort}.")?)
}

/// A longer cell pushes the rest of its row aside.
const MAX_WIDTH: usize = 60;

/// A value's best total, and how far that is from the optimum.
fn cells(instance: &Instance, (cost, lower): (Cost, Cost), optimum: Option<Cost>) -> [String; 2] {
    match amount(instance, cost) {
        found if lower < cost => {
            let found = found.map_or("?".to_owned(), |found| found.to_string());
            let range = match instance.maximises() {
                true => format!("[{found}, {}]", instance.amount(lower)),
                false => format!("[{}, {found}]", instance.amount(lower)),
            };
            [range, String::new()]
        }
        None => ["none".to_owned(), String::new()],
        Some(best) => {
            let extra = optimum.filter(|&optimum| optimum < cost).map(|optimum| {
                let sign = if instance.maximises() { "" } else { "+" };
                format!("{sign}{}", instance.difference(cost - optimum))
            });
            [best.to_string(), extra.unwrap_or_default()]
        }
    }
}

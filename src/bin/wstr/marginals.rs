//! `wstr marginals`.

use std::fmt::Write as _;
use std::io::Write;
use std::time::Duration;

use wstr::format::{Expansion, Instance};
use wstr::{Cost, FORBIDDEN, Outcome, Status, Value, Variable};

use crate::arguments::{Question, Style};
use crate::explain::{self, Clash};
use crate::failure::Result;
use crate::json::{self, Fields, List, Name, Number, Object, field};
use crate::output::{Output, print};
use crate::question::Asking;
use crate::text::{self, Printable};
use crate::totals::Totals;
use crate::watch::{Asked, Watch};
use crate::{input, solution};

/// About the time to print one value. The search leaves that much of a time limit for each.
const PRINTING_TIME: Duration = Duration::from_nanos(500);
/// A longer cell pushes the rest of its row aside.
const MAX_WIDTH: usize = 60;

/// The marginals of one variable.
struct Column<'a> {
    /// The instance that has the variable's names.
    owner: &'a Instance,
    variable: Variable,
    costs: &'a [Cost],
    lower_bounds: &'a [Cost],
}

#[derive(Clone, Copy)]
struct Entry {
    value: Value,
    cost: Cost,
    lower_bound: Cost,
}

impl Column<'_> {
    fn entries(&self) -> impl Iterator<Item = Entry> + Clone {
        (0..self.costs.len()).map(|value| Entry {
            value: value as Value,
            cost: self.costs[value],
            lower_bound: self.lower_bounds[value],
        })
    }

    fn is_exact(&self) -> bool {
        self.costs == self.lower_bounds
    }
}

pub fn run(arguments: &Question) -> Result {
    let watch = Watch::start(arguments, Asked::Marginals, None)?;
    let mut asking = Asking::new(arguments, Some(Expansion::Terms), &watch)?;
    let (instance, problem) = (asking.instance, asking.problem(asking.instance)?);
    let mut totals = Totals::prepare(&mut asking)?;
    drop(watch);
    let mut options = asking.options();
    let printing = PRINTING_TIME * problem.domain_sizes().iter().sum();
    options.time_limit = (options.time_limit).map(|limit| limit.saturating_sub(printing));
    let found = asking.with_progress(instance, |observer| {
        wstr::marginals_with(problem, &options, observer)
    })?;
    let (mut outcome, mut columns) = (found.outcome().clone(), Vec::new());
    for variable in solution::variables(instance) {
        columns.push(Column {
            owner: instance,
            variable,
            costs: found.costs(variable)?,
            lower_bounds: found.lower_bounds(variable)?,
        });
    }
    if let Some(totals) = &mut totals {
        totals.find(&asking, &mut outcome)?;
        columns.push(Column {
            owner: totals.whole,
            variable: totals.variable,
            costs: &totals.costs,
            lower_bounds: &totals.lower_bounds,
        });
    }
    print(|output| match arguments.style {
        Style::Json => write_json(output, &asking, &outcome, &columns),
        _ => write_text(output, &asking, &outcome, &columns),
    })
}

fn write_json(
    output: &mut Output,
    asking: &Asking,
    outcome: &Outcome,
    columns: &[Column],
) -> Result {
    let instance = asking.instance;
    let amount = |&cost: &Cost| (cost != FORBIDDEN).then(|| Number(instance.amount(cost)));
    let marginals = (columns.iter()).map(|column| List(column.costs.iter().map(amount)));
    let bounds = columns.iter().enumerate().flat_map(|(number, column)| {
        let open = (column.entries()).filter(|entry| entry.cost != entry.lower_bound);
        open.map(move |entry| {
            Object(
                field("variable", number)
                    .with("value", entry.value)
                    .with("lower_bound", amount(&entry.lower_bound)),
            )
        })
    });
    let variables = columns.iter().map(|column| {
        let (owner, variable) = (column.owner, column.variable);
        let values = (column.entries()).map(move |it| Name(owner.value_name(variable, it.value)));
        Object(field("name", Name(owner.variable_name(variable))).with("values", List(values)))
    });
    let answer = solution::outcome_fields(asking, outcome)?
        .with("marginals", List(marginals))
        .with("exact", columns.iter().all(Column::is_exact))
        .with("bounds", List(bounds))
        .with_some(
            "variables",
            text::has_names(instance).then_some(List(variables)),
        )
        .with_some("explanation", Clash::unasked(asking, outcome))
        .plus(asking.ending(outcome));
    Ok(json::write_line(output, answer)?)
}

fn write_text(
    output: &mut Output,
    asking: &Asking,
    outcome: &Outcome,
    columns: &[Column],
) -> Result {
    let instance = asking.instance;
    input::note_evidence(instance);
    let Some(price) = solution::price(instance, outcome)? else {
        return explain::write_no_solution(output, asking, outcome);
    };
    let optimum = outcome.cost.filter(|_| outcome.status == Status::Optimal);
    // Two passes, so that no row need be kept.
    let each_row = |visit: &mut dyn FnMut(&[String; 4]) -> Result| -> Result {
        let mut row = ["Variable", "Value", "Best", "Extra"].map(String::from);
        visit(&row)?;
        for column in columns {
            let (owner, variable) = (column.owner, column.variable);
            row[0] = Printable(owner.variable_name(variable)?).to_string();
            for entry in column.entries() {
                let [_, value, best, extra] = &mut row;
                [&mut *value, best, extra]
                    .into_iter()
                    .for_each(String::clear);
                write!(
                    value,
                    "{}",
                    Printable(owner.value_name(variable, entry.value)?)
                )?;
                write_best(best, instance, entry)?;
                if let Some(optimum) = optimum {
                    write_extra(extra, instance, entry, optimum)?;
                }
                visit(&row)?;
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
    let (spaces, mut line) = (" ".repeat(MAX_WIDTH), String::new());
    each_row(&mut |row| {
        line.clear();
        for (place, (cell, width)) in row.iter().zip(widths).enumerate() {
            let padding = &spaces[..width.saturating_sub(cell.chars().count())];
            // Names are set flush left, and numbers flush right.
            line.extend(if place < 2 {
                [cell, padding, "  "]
            } else {
                [padding, cell, "  "]
            });
        }
        Ok(writeln!(output, "{}", line.trim_end())?)
    })?;
    if !columns.iter().all(Column::is_exact) {
        writeln!(
            output,
            "The search was stopped: an entry in brackets gives only bounds."
        )?;
    }
    let label = optimum.map_or("Primal bound", |_| "Optimum");
    let (price, effort) = (text::cost(instance, price), asking.effort(outcome));
    Ok(writeln!(output, "{label}: {price} {effort}.")?)
}

/// A value's best total, or the bounds on it.
fn write_best(cell: &mut String, instance: &Instance, entry: Entry) -> std::fmt::Result {
    let (found, bound) = (
        instance.amount(entry.cost),
        instance.amount(entry.lower_bound),
    );
    let found: &dyn std::fmt::Display = if entry.cost == FORBIDDEN {
        &"?"
    } else {
        &found
    };
    match entry.cost {
        cost if entry.lower_bound < cost && instance.maximises() => {
            write!(cell, "[{found}, {bound}]")
        }
        cost if entry.lower_bound < cost => write!(cell, "[{bound}, {found}]"),
        FORBIDDEN => write!(cell, "none"),
        _ => write!(cell, "{found}"),
    }
}

/// How far an exact total is from the optimum, unless it is that.
fn write_extra(
    cell: &mut String,
    instance: &Instance,
    entry: Entry,
    optimum: Cost,
) -> std::fmt::Result {
    if entry.lower_bound < entry.cost || !(optimum + 1..FORBIDDEN).contains(&entry.cost) {
        return Ok(());
    }
    let sign = if instance.maximises() { "" } else { "+" };
    write!(cell, "{sign}{}", instance.difference(entry.cost - optimum))
}

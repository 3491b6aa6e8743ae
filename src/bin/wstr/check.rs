//! `wstr check`.

use std::fmt::Write as _;
use std::io::Write;

use wstr::FORBIDDEN;
use wstr::format::{Instance, Solution};

use crate::arguments::Check;
use crate::failure::{Failure, Result};
use crate::json::{self, Fields, Name, field};
use crate::output::print;
use crate::text::{self, Printable};
use crate::{fields, input};

pub fn run(arguments: &Check) -> Result {
    input::check_sources(&arguments.source, Some(&arguments.solution))?;
    let instance = input::load(&arguments.source)?;
    if !arguments.json {
        input::note_evidence(instance);
    }
    let solution = input::solution(instance, &arguments.solution)?;
    let verdict = match solution.price {
        Some(amount) => Ok(amount),
        None => Err(reason(instance, &solution)?),
    };
    let printed = print(|output| {
        Ok(match &verdict {
            _ if arguments.json => {
                let warnings = [instance.warnings(), &solution.warnings].concat();
                let table = solution.broken_constraint;
                let answer = field("feasible", verdict.is_ok())
                    .plus(fields::cost(instance, solution.price))
                    .with_some("reason", verdict.as_ref().err())
                    .with_some("table", table.map(|it| Name(instance.constraint_name(it))))
                    .plus(fields::remarks(instance, &warnings));
                json::write_line(output, answer)
            }
            Ok(amount) => writeln!(output, "Solution cost: {}", text::cost(instance, *amount)),
            Err(reason) => writeln!(output, "Not a solution: {}", Printable(reason)),
        }?)
    });
    match printed {
        Ok(()) | Err(Failure::ClosedOutput) if verdict.is_err() => Err(Failure::NotASolution),
        printed => printed,
    }
}

/// Why an assignment is not a solution.
fn reason(instance: &Instance, solution: &Solution) -> Result<String> {
    let (problem, assignment) = (instance.problem(), &solution.assignment);
    let misfit = (solution.misfit).map(|number| instance.cost_variable_name(number));
    let misfit = misfit.transpose()?;
    if let Some(number) = solution.broken_constraint {
        let mut reason = format!("table {} forbids", instance.constraint_name(number)?);
        if let Some(name) = misfit {
            write!(reason, " this value of {name} with")?;
        }
        for &variable in problem.constraints()[number].scope() {
            let value = instance.value_name(variable, assignment[variable as usize])?;
            write!(reason, " {}={value}", instance.variable_name(variable)?)?;
        }
        return Ok(reason);
    }
    let bound = problem.upper_bound();
    Ok(match (misfit, problem.cost(assignment)?) {
        (Some(name), _) => format!("the value of {name} does not go with the others"),
        _ if bound == 0 => "the problem has none".to_owned(),
        (_, FORBIDDEN) => "its total is past the bound".to_owned(),
        (_, cost) => {
            let (total, bound) = (instance.amount(cost), instance.amount(bound));
            format!("its total of {total} is no better than the bound of {bound}")
        }
    })
}

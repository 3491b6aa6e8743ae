//! `wstr explain`, and the explanation with which other commands follow a quick refutation.

use std::io::Write;
use std::time::{Duration, Instant};

use wstr::format::Instance;
use wstr::{Explanation, Outcome, Status};

use crate::arguments::Question;
use crate::failure::Result;
use crate::input;
use crate::json::{self, Quoted};
use crate::output::{Output, print};
use crate::question::Asking;
use crate::text::Printable;

/// An explanation that nobody has asked for follows a search of at most so many seconds and nodes, and gets
/// this long. It takes a search per table, so after a real search it would multiply the time and seldom finish.
const QUICK_REFUTATION: (f64, u64) = (0.25, 100);
const UNASKED_TIME: Duration = Duration::from_millis(500);

pub fn run(arguments: &Question) -> Result {
    let start = Instant::now();
    let instance = input::load(&arguments.source)?;
    let asking = Asking::new(&instance, arguments, start)?;
    let network = asking.network()?;
    let found =
        asking.watch(|observer| wstr::explain_with(&network, &asking.options(), observer))?;
    let (outcome, is_infeasible) = (&found.outcome, found.outcome.status == Status::Infeasible);
    print(|output| {
        if arguments.json {
            write!(output, "{{")?;
            json::write_status(output, outcome)?;
            write_json(output, &instance, is_infeasible.then_some(&found))?;
            return json::write_ending(output, &asking, outcome);
        }
        input::note_evidence(&instance);
        if is_infeasible {
            write_text(output, &instance, &found)?;
        }
        Ok(writeln!(output, "{}", verdict(&asking, outcome))?)
    })
}

/// The last line of a search that has no solution to show.
pub fn verdict(asking: &Asking, outcome: &Outcome) -> String {
    let effort = asking.effort(outcome);
    match outcome.status {
        Status::Infeasible => format!("No solution {effort}."),
        Status::Unknown => format!("No solution found {effort}: the search was stopped."),
        _ => format!("Nothing to explain: a solution was found {effort}."),
    }
}

/// Explains an outcome with no solution, if that is quick. Under `--upper-bound`, such an outcome is no surprise.
pub fn unasked(asking: &Asking, outcome: &Outcome) -> Option<Explanation> {
    let is_wanted = outcome.status == Status::Infeasible && asking.arguments.upper_bound.is_none();
    if !is_wanted || outcome.seconds > QUICK_REFUTATION.0 || outcome.nodes > QUICK_REFUTATION.1 {
        return None;
    }
    let mut options = asking.options();
    options.time_limit = Some(options.time_limit.unwrap_or(UNASKED_TIME).min(UNASKED_TIME));
    // The answer stands without it, so a failure here is not the command's.
    let found = wstr::explain(&asking.network().ok()?, &options).ok()?;
    found.is_minimal.then_some(found)
}

/// What comes before the verdict of such an outcome.
pub fn write_unasked(output: &mut Output, asking: &Asking, outcome: &Outcome) -> Result {
    match unasked(asking, outcome) {
        Some(found) => write_text(output, asking.instance, &found),
        None if outcome.status == Status::Infeasible && asking.arguments.upper_bound.is_none() => {
            Ok(writeln!(
                output,
                "`wstr explain` finds the tables that clash."
            )?)
        }
        None => Ok(()),
    }
}

fn write_text(output: &mut Output, instance: &Instance, found: &Explanation) -> Result {
    let heading = match found.constraints.len() + found.decisions.len() {
        0 => "The bound leaves no solution, whatever the tables hold.",
        1 if found.needs_bound => "This cannot hold within the bound:",
        1 => "This cannot hold:",
        _ if found.needs_bound => "These cannot hold together within the bound:",
        _ => "These cannot hold together:",
    };
    writeln!(output, "{heading}")?;
    for decision in &found.decisions {
        let name = Printable(instance.variable_name(decision.variable)?);
        let value = Printable(instance.value_name(decision.variable, decision.value)?);
        writeln!(output, "  choice {name}={value}")?;
    }
    for &number in &found.constraints {
        let name = Printable(instance.constraint_name(number)?);
        write!(output, "  table {name} on")?;
        for &variable in instance.problem().constraints()[number].scope() {
            write!(output, " {}", Printable(instance.variable_name(variable)?))?;
        }
        writeln!(output)?;
    }
    if !found.is_minimal {
        writeln!(
            output,
            "Some of them may be needless: the search was stopped."
        )?;
    }
    Ok(())
}

/// The field `explanation` after a comma, if there is one.
pub fn write_json(output: &mut Output, instance: &Instance, found: Option<&Explanation>) -> Result {
    let Some(found) = found else {
        return Ok(());
    };
    write!(output, ", \"explanation\": {{\"tables\": ")?;
    json::write_list(output, &found.constraints, |output, &number| {
        let name = Quoted(instance.constraint_name(number)?);
        write!(
            output,
            "{{\"number\": {number}, \"name\": {name}, \"scope\": "
        )?;
        let scope = instance.problem().constraints()[number].scope();
        json::write_list(output, scope, |output, &variable| {
            Ok(write!(
                output,
                "{}",
                Quoted(instance.variable_name(variable)?)
            )?)
        })?;
        Ok(write!(output, "}}")?)
    })?;
    write!(output, ", \"choices\": ")?;
    json::write_list(output, &found.decisions, |output, decision| {
        let name = Quoted(instance.variable_name(decision.variable)?);
        let value = Quoted(instance.value_name(decision.variable, decision.value)?);
        Ok(write!(
            output,
            "{{\"variable\": {name}, \"value\": {value}}}"
        )?)
    })?;
    let (needs_bound, minimal) = (found.needs_bound, found.is_minimal);
    Ok(write!(
        output,
        ", \"needs_bound\": {needs_bound}, \"minimal\": {minimal}}}"
    )?)
}

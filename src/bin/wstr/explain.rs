//! `wstr explain`, and the explanation with which other commands follow a quick refutation.

use std::collections::BTreeSet;
use std::io::Write;
use std::time::Duration;

use serde_core::ser::{Serialize, Serializer};
use wstr::format::{Expansion, Instance};
use wstr::{Constraint, Explanation, Outcome, Status, Variable};

use crate::arguments::{Question, Style};
use crate::failure::Result;
use crate::json::{self, Fields, List, Name, Object, field};
use crate::output::{Output, print};
use crate::question::Asking;
use crate::text::Printable;
use crate::watch::{Asked, Watch};
use crate::{fields, heap, input, solution};

// An explanation that nobody has asked for takes a search per table. After a real search it would
// multiply the time and seldom finish, so it follows only a refutation as quick as this.
const QUICK_SECONDS: f64 = 0.25;
const QUICK_NODES: u64 = 100;
/// Its network is built with no look at the clock, which takes under 0.1 s up to this size.
const QUICK_CONSTRAINTS: usize = 20_000;
const UNASKED_TIME: Duration = Duration::from_millis(500);

pub fn run(arguments: &Question) -> Result {
    let watch = Watch::start(arguments, Asked::Explanation, None)?;
    let asking = Asking::new(arguments, Some(Expansion::Terms), &watch)?;
    let (instance, network) = (asking.instance, asking.network(asking.instance)?);
    drop(watch);
    let found = asking.with_progress(instance, |observer| {
        wstr::explain_with(network, &asking.options(), observer)
    })?;
    let outcome = &found.outcome.clone();
    let clash = (outcome.status == Status::Infeasible).then(|| Clash::new(instance, found));
    print(|output| {
        if arguments.style == Style::Json {
            let answer = fields::status(outcome.status)
                .with_some("explanation", clash)
                .plus(asking.ending(outcome));
            return Ok(json::write_line(output, answer)?);
        }
        input::note_evidence(instance);
        clash.map_or(Ok(()), |clash| clash.write_text(output))?;
        write_verdict(output, &asking, outcome)
    })
}

/// The last lines of a search that has no solution to show.
pub fn write_no_solution(output: &mut Output, asking: &Asking, outcome: &Outcome) -> Result {
    if let Some(clash) = Clash::unasked(asking, outcome) {
        clash.write_text(output)?;
    } else if is_surprise(asking, outcome) {
        writeln!(output, "`wstr explain` finds the tables that clash.")?;
    }
    write_verdict(output, asking, outcome)
}

fn write_verdict(output: &mut Output, asking: &Asking, outcome: &Outcome) -> Result {
    let effort = asking.effort(outcome);
    Ok(match outcome.status {
        Status::Infeasible => writeln!(output, "No solution {effort}."),
        Status::Unknown => writeln!(
            output,
            "No solution found {effort}: the search was stopped."
        ),
        _ => writeln!(output, "Nothing to explain: a solution was found {effort}."),
    }?)
}

/// Under `--upper-bound`, it is none that there is no solution.
fn is_surprise(asking: &Asking, outcome: &Outcome) -> bool {
    outcome.status == Status::Infeasible && asking.arguments.upper_bound.is_none()
}

/// An explanation in the file's terms.
pub struct Clash {
    instance: &'static Instance,
    found: Explanation,
    tables: Vec<Blamed>,
}

/// A constraint, and the variables of the file that it is on.
struct Blamed {
    number: usize,
    scope: Vec<Variable>,
}

impl Clash {
    fn new(instance: &'static Instance, found: Explanation) -> Self {
        let (own, constraints) = (
            solution::variables(instance),
            instance.problem().constraints(),
        );
        let is_link = |scope: &[Variable]| !scope.iter().all(|variable| own.contains(variable));
        let (mut tables, mut link) = (Vec::new(), None);
        for &number in &found.constraints {
            match constraints[number].scope() {
                scope if is_link(scope) => link = link.or(Some(number)),
                scope => tables.push(Blamed {
                    number,
                    scope: scope.to_vec(),
                }),
            }
        }
        // The links between partial sums are one equation in the file.
        tables.extend(link.map(|number| {
            let links = constraints
                .iter()
                .map(Constraint::scope)
                .filter(|scope| is_link(scope));
            let variables = links
                .flatten()
                .copied()
                .filter(|variable| own.contains(variable));
            let scope = Vec::from_iter(variables.collect::<BTreeSet<_>>());
            Blamed { number, scope }
        }));
        Self {
            instance,
            found,
            tables,
        }
    }

    /// Explains an outcome with no solution, if that is quick.
    pub fn unasked(asking: &Asking, outcome: &Outcome) -> Option<Self> {
        let is_quick = outcome.seconds <= QUICK_SECONDS
            && outcome.nodes <= QUICK_NODES
            && asking.instance.problem().constraints().len() <= QUICK_CONSTRAINTS;
        let has_time = asking.options().time_limit != Some(Duration::ZERO);
        if !is_surprise(asking, outcome) || !is_quick || !has_time {
            return None;
        }
        // The answer stands without it, so a failure here is not the command's.
        let expanded = asking.instance.expand(Expansion::Terms).ok().flatten();
        let instance = expanded.map_or(asking.instance, heap::keep);
        let network = asking.network(instance).ok()?;
        let mut options = asking.options();
        options.time_limit = Some(options.time_limit.unwrap_or(UNASKED_TIME).min(UNASKED_TIME));
        options.start = None;
        let found = wstr::explain(network, &options).ok()?;
        found.is_minimal.then(|| Self::new(instance, found))
    }

    fn write_text(&self, output: &mut Output) -> Result {
        let (instance, found) = (self.instance, &self.found);
        let heading = match self.tables.len() + found.decisions.len() {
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
        for table in &self.tables {
            let name = Printable(instance.constraint_name(table.number)?);
            write!(output, "  table {name} on")?;
            for &variable in &table.scope {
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
}

impl Serialize for Clash {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        let (instance, found) = (self.instance, &self.found);
        let name = |&variable: &Variable| Name(instance.variable_name(variable));
        let tables = self.tables.iter().map(|table| {
            Object(
                field("number", table.number)
                    .with("name", Name(instance.constraint_name(table.number)))
                    .with("scope", List(table.scope.iter().map(name))),
            )
        });
        let choices = found.decisions.iter().map(|choice| {
            let value = Name(instance.value_name(choice.variable, choice.value));
            Object(field("variable", name(&choice.variable)).with("value", value))
        });
        let explanation = field("tables", List(tables))
            .with("choices", List(choices))
            .with("needs_bound", found.needs_bound)
            .with("minimal", found.is_minimal);
        Object(explanation).serialize(serializer)
    }
}

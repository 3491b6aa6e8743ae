//! `wstr solve`.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::time::Instant;

use wstr::format::{Amount, Instance};
use wstr::{Cancel, FORBIDDEN, Observer, Outcome, SolveOptions, Status, Value};

use crate::arguments::{Solve, Style};
use crate::failure::{Failure, Result, on_file};
use crate::json::{self, Nullable, Quoted};
use crate::output::{Output, print};
use crate::progress::{self, Progress};
use crate::text::{self, Printable};
use crate::{competition, input, signals};

pub fn run(arguments: &Solve) -> Result {
    let start = Instant::now();
    let instance = match arguments.style {
        Style::Competition => competition::load(&arguments.source)?,
        _ => input::load(&arguments.source)?,
    };
    let cancel = Cancel::new();
    let options = options(arguments, &instance, start, &cancel)?;
    let solution_path = arguments.write_solution.as_deref();
    if let Some(path) = solution_path {
        // A path that cannot be written should not cost a whole search.
        on_file(path, File::options().append(true).create(true).open(path))?;
    }
    let switch = cancel.clone();
    signals::on_interrupt(move || switch.cancel())?;

    let mut report = Report {
        instance: &instance,
        arguments,
        start,
        cancel,
        progress: Progress::new(),
        printing: Ok(()),
    };
    report.print_text(|report, output| report.write_opening(output));
    let outcome = wstr::solve_with(instance.problem(), &options, &mut report);
    report.progress.erase();
    let outcome = outcome?;
    let printed = print(|output| report.write_result(output, &outcome));
    if let Some(path) = solution_path {
        on_file(path, save(path, outcome.solution.as_deref()))?;
    }
    report.printing.and(printed)
}

fn options(
    arguments: &Solve,
    instance: &Instance,
    start: Instant,
    cancel: &Cancel,
) -> Result<SolveOptions> {
    let mut options = arguments.options.clone();
    options.time_limit = options
        .time_limit
        .map(|limit| limit.saturating_sub(start.elapsed()));
    options.cancel = Some(cancel.clone());
    if let Some(amount) = &arguments.upper_bound {
        let bound = instance.parse_bound(amount);
        options.upper_bound =
            bound.map_err(|error| Failure::Error(format!("--upper-bound: {error}")))?;
    }
    Ok(options)
}

/// With no solution the file is empty, as toulbar2 leaves it.
fn save(path: &Path, solution: Option<&[Value]>) -> io::Result<()> {
    let mut file = BufWriter::new(File::create(path)?);
    if let Some(solution) = solution {
        write_indices(&mut file, solution, " ")?;
        writeln!(file)?;
    }
    file.flush()
}

fn write_indices(output: &mut impl Write, solution: &[Value], separator: &str) -> io::Result<()> {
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

struct Report<'a> {
    instance: &'a Instance,
    arguments: &'a Solve,
    start: Instant,
    cancel: Cancel,
    progress: Progress,
    /// The first failure to print during the search.
    printing: Result,
}

impl Observer for Report<'_> {
    fn solution(&mut self, outcome: &Outcome) {
        self.print_text(|report, output| {
            if report.arguments.style == Style::Competition {
                return competition::write_progress(
                    output,
                    report.instance,
                    report.price(outcome)?,
                );
            }
            if let Some(amount) = report.price(outcome)? {
                let (cost, seconds) = (text::cost(report.instance, amount), report.seconds());
                let nodes = outcome.nodes;
                writeln!(
                    output,
                    "New solution: {cost} ({nodes} nodes, {seconds:.3} seconds)"
                )?;
            }
            Ok(())
        });
    }

    fn progress(&mut self, outcome: &Outcome) {
        self.progress.show(self.instance, outcome, self.seconds());
    }
}

impl Report<'_> {
    fn seconds(&self) -> f64 {
        self.start.elapsed().as_secs_f64()
    }

    fn price(&self, outcome: &Outcome) -> Result<Option<Amount>> {
        match &outcome.solution {
            Some(solution) => Ok(self.instance.price(solution)?),
            None => Ok(None),
        }
    }

    /// Prints a line that JSON does not have.
    fn print_text(&mut self, write: impl FnOnce(&Self, &mut Output) -> Result) {
        if self.arguments.style == Style::Json || self.printing.is_err() {
            return;
        }
        self.progress.erase();
        self.printing = print(|output| write(self, output));
        if self.printing.is_err() && self.arguments.write_solution.is_none() {
            // The result has nowhere to go.
            self.cancel.cancel();
        }
    }

    fn write_opening(&self, output: &mut Output) -> Result {
        let prefix = if self.arguments.style == Style::Competition {
            "c "
        } else {
            ""
        };
        let problem = self.instance.problem();
        let (sizes, constraints) = (problem.domain_sizes(), problem.constraints());
        let arities = constraints
            .iter()
            .map(|constraint| constraint.scope().len());
        writeln!(
            output,
            "{prefix}Read {} variables, with {} values at most, and {} cost functions, with maximum arity {}.",
            sizes.len(),
            sizes.iter().max().unwrap_or(&0),
            constraints.len(),
            arities.max().unwrap_or(0)
        )?;
        for name in self.instance.evidence() {
            writeln!(output, "{prefix}Evidence: {}", Printable(name))?;
        }
        Ok(())
    }

    fn write_result(&self, output: &mut Output, outcome: &Outcome) -> Result {
        let cost = self.price(outcome)?;
        let bound = match (outcome.status, outcome.lower_bound) {
            (Status::Optimal, _) => cost,
            (_, FORBIDDEN) => None,
            (_, bound) => Some(self.instance.amount(bound)),
        };
        match self.arguments.style {
            Style::Text => self.write_text(output, outcome, cost.zip(bound)),
            Style::Json => self.write_json(output, outcome, cost, bound),
            Style::Competition => {
                competition::write_result(output, self.instance, outcome, self.seconds())
            }
        }
    }

    fn write_text(
        &self,
        output: &mut Output,
        outcome: &Outcome,
        cost_and_bound: Option<(Amount, Amount)>,
    ) -> Result {
        let effort = format!(
            "in {} nodes and {:.3} seconds",
            outcome.nodes,
            self.seconds()
        );
        let (Some(solution), Some((cost, bound))) = (&outcome.solution, cost_and_bound) else {
            let is_proved = outcome.status == Status::Infeasible;
            let found = if is_proved { "" } else { "found " };
            let doubt = if is_proved {
                ""
            } else {
                ": the search was stopped"
            };
            return Ok(writeln!(output, "No solution {found}{effort}{doubt}.")?);
        };
        write!(output, "Solution:")?;
        each_value(
            self.instance,
            solution,
            |name, value| match text::has_names(self.instance) {
                true => write!(output, " {}={}", Printable(name), Printable(value)),
                false => write!(output, " {value}"),
            },
        )?;
        writeln!(output)?;
        let priced = text::cost(self.instance, cost);
        if outcome.status == Status::Optimal {
            return Ok(writeln!(output, "Optimum: {priced} {effort}.")?);
        }
        let (low, high) = if self.instance.maximises() {
            (cost, bound)
        } else {
            (bound, cost)
        };
        let gap = progress::gap(cost, bound);
        writeln!(output, "Optimality gap: [{low}, {high}] {gap:.3} %")?;
        Ok(writeln!(output, "Primal bound: {priced} {effort}.")?)
    }

    fn write_json(
        &self,
        output: &mut Output,
        outcome: &Outcome,
        cost: Option<Amount>,
        bound: Option<Amount>,
    ) -> Result {
        let status = match outcome.status {
            Status::Optimal => "optimal",
            Status::Infeasible => "infeasible",
            Status::Feasible => "feasible",
            Status::Unknown => "unknown",
        };
        write!(output, "{{\"status\": \"{status}\", ")?;
        json::write_cost(output, self.instance, cost)?;
        write!(
            output,
            ", \"lower_bound\": {}, \"solution\": ",
            Nullable(bound)
        )?;
        match &outcome.solution {
            Some(solution) => self.write_json_solution(output, solution)?,
            None => write!(output, "null")?,
        }
        // Rounded energies can put a bound a hair past the exact cost that it meets.
        let root = match outcome.root_bound {
            root if root == outcome.lower_bound => bound,
            root => Some(self.instance.amount(root)),
        };
        write!(output, ", \"root_bound\": {}", Nullable(root))?;
        json::write_remarks(output, self.instance.evidence(), self.instance.warnings())?;
        let (nodes, seconds) = (outcome.nodes, self.seconds());
        Ok(writeln!(
            output,
            ", \"nodes\": {nodes}, \"seconds\": {seconds:.6}}}"
        )?)
    }

    fn write_json_solution(&self, output: &mut Output, solution: &[Value]) -> Result {
        write!(output, "[")?;
        write_indices(output, solution, ", ")?;
        write!(output, "]")?;
        if text::has_names(self.instance) {
            write!(output, ", \"assignment\": {{")?;
            let mut comma = "";
            each_value(self.instance, solution, |name, value| {
                let comma = std::mem::replace(&mut comma, ", ");
                write!(output, "{comma}{}: {}", Quoted(name), Quoted(value))
            })?;
            write!(output, "}}")?;
        }
        Ok(())
    }
}

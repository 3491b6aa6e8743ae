//! `wstr solve`.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use wstr::format::{Amount, Expansion};
use wstr::{Observer, Outcome, Problem, Status, Value};

use crate::arguments::{Solve, Style};
use crate::explain::{self, Clash};
use crate::failure::{Result, on_file};
use crate::json::{self, Fields, List, Number, Object, field};
use crate::listing::Listing;
use crate::output::{Answer, Output, print};
use crate::progress::{self, Progress};
use crate::question::Asking;
use crate::text::{self, Printable};
use crate::watch::{Asked, Watch};
use crate::{competition, solution, statistics};

pub fn run(arguments: &Solve) -> Result {
    let (asking, problem) = prepare(arguments).inspect_err(|failure| {
        if arguments.question.style == Style::Competition {
            competition::report(failure);
        }
    })?;
    let mut report = Report {
        asking: &asking,
        arguments,
        progress: Progress::new(),
        printing: Ok(()),
        improvements: Vec::new(),
    };
    report.print_text(|report, output| report.write_opening(output));
    let Answer { outcome, printed } = match arguments.solutions {
        Some(count) => Listing::new(&asking, problem, count).run(arguments.statistics)?,
        None => report.solve(problem)?,
    };
    if let Some(path) = &arguments.write_solution {
        let solution = outcome.solution.as_deref().map(|all| asking.indices(all));
        on_file(path, save(path, solution))?;
    }
    report.printing.and(printed)
}

fn prepare(arguments: &Solve) -> Result<(Asking<'_>, &'static Problem)> {
    let lists_improvements = arguments.improvements;
    let (asked, wanted) = match arguments.solutions {
        Some(_) => (Asked::Solutions, Some(Expansion::Terms)),
        None => (Asked::Optimum { lists_improvements }, None),
    };
    let solution_file = arguments.write_solution.as_deref();
    let watch = Watch::start(&arguments.question, asked, solution_file)?;
    let asking = Asking::new(&arguments.question, wanted, &watch)?;
    let problem = asking.problem(asking.instance)?;
    if let Some(path) = solution_file {
        // A path that cannot be written should not cost a whole search.
        on_file(path, File::options().append(true).create(true).open(path))?;
    }
    Ok((asking, problem))
}

/// With no solution the file is empty, as toulbar2 leaves it.
fn save(path: &Path, solution: Option<&[Value]>) -> io::Result<()> {
    let mut file = BufWriter::new(File::create(path)?);
    if let Some(solution) = solution {
        solution::write_indices(&mut file, solution)?;
    }
    file.flush()
}

struct Report<'a> {
    asking: &'a Asking<'a>,
    arguments: &'a Solve,
    progress: Progress,
    /// The first failure to print during the search.
    printing: Result,
    improvements: Vec<Improvement>,
}

/// A better solution's cost, and the nodes and seconds by then.
struct Improvement {
    cost: Amount,
    nodes: u64,
    seconds: f64,
}

impl Observer for Report<'_> {
    fn solution(&mut self, outcome: &Outcome) {
        if self.arguments.improvements {
            match solution::price(self.asking.instance, outcome) {
                Ok(price) => self.improvements.extend(price.map(|cost| Improvement {
                    cost,
                    nodes: outcome.nodes,
                    seconds: self.asking.seconds(),
                })),
                Err(failure) => self.printing = Err(failure),
            }
        }
        self.print_text(|report, output| {
            let instance = report.asking.instance;
            let price = solution::price(instance, outcome)?;
            if report.style() == Style::Competition {
                return competition::write_progress(output, instance, price);
            }
            if let Some(amount) = price {
                let (cost, seconds) = (text::cost(instance, amount), report.asking.seconds());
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
        (self.progress).show(self.asking.instance, outcome, self.asking.seconds());
    }
}

impl Report<'_> {
    fn style(&self) -> Style {
        self.arguments.question.style
    }

    /// What opens a line that only informs.
    fn prefix(&self) -> &'static str {
        if self.style() == Style::Competition {
            "c "
        } else {
            ""
        }
    }

    fn solve(&mut self, problem: &Problem) -> Result<Answer> {
        let outcome = wstr::solve_with(problem, &self.asking.options(), self);
        self.progress.erase();
        let outcome = outcome?;
        let printed = print(|output| self.write_result(output, &outcome));
        Ok(Answer { outcome, printed })
    }

    /// Prints a line that JSON does not have.
    fn print_text(&mut self, write: impl FnOnce(&Self, &mut Output) -> Result) {
        if self.style() == Style::Json || self.printing.is_err() {
            return;
        }
        self.progress.erase();
        self.printing = print(|output| write(self, output));
        if self.printing.is_err() && self.arguments.write_solution.is_none() {
            // The result has nowhere to go.
            self.asking.cancel.cancel();
        }
    }

    fn write_opening(&self, output: &mut Output) -> Result {
        let (prefix, problem) = (self.prefix(), self.asking.compact.problem());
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
        for name in self.asking.instance.evidence() {
            writeln!(output, "{prefix}Evidence: {}", Printable(name))?;
        }
        Ok(())
    }

    fn write_result(&self, output: &mut Output, outcome: &Outcome) -> Result {
        let (asking, instance) = (self.asking, self.asking.instance);
        if self.arguments.statistics && self.style() != Style::Json {
            statistics::write_text(output, self.prefix(), instance, outcome)?;
        }
        match self.style() {
            Style::Text => self.write_text(output, outcome),
            Style::Json => self.write_json(output, outcome),
            Style::Competition => {
                competition::write_result(output, instance, outcome, asking.seconds())
            }
        }
    }

    fn write_json(&self, output: &mut Output, outcome: &Outcome) -> Result {
        let (asking, lists_improvements) = (self.asking, self.arguments.improvements);
        let improvements = self.improvements.iter().map(|one| {
            Object(
                field("cost", Number(one.cost))
                    .with("nodes", one.nodes)
                    .with("seconds", json::seconds(one.seconds)),
            )
        });
        let answer = solution::outcome_fields(asking, outcome)?
            .with_some("explanation", Clash::unasked(asking, outcome))
            .with_some(
                "improvements",
                lists_improvements.then_some(List(improvements)),
            )
            .plus(statistics::fields(asking.instance, outcome))
            .plus(asking.ending(outcome));
        Ok(json::write_line(output, answer)?)
    }

    fn write_text(&self, output: &mut Output, outcome: &Outcome) -> Result {
        let (asking, instance) = (self.asking, self.asking.instance);
        let price = solution::price(instance, outcome)?;
        let bound = solution::bound(instance, outcome, price);
        let (Some(values), Some(cost), Some(bound)) = (&outcome.solution, price, bound) else {
            return explain::write_no_solution(output, asking, outcome);
        };
        write!(output, "Solution:")?;
        solution::write_text(output, instance, values)?;
        let (priced, effort) = (text::cost(instance, cost), asking.effort(outcome));
        if outcome.status == Status::Optimal {
            return Ok(writeln!(output, "Optimum: {priced} {effort}.")?);
        }
        let (low, high) = if instance.maximises() {
            (cost, bound)
        } else {
            (bound, cost)
        };
        let gap = progress::gap(cost, bound);
        writeln!(output, "Optimality gap: [{low}, {high}] {gap:.3} %")?;
        Ok(writeln!(output, "Primal bound: {priced} {effort}.")?)
    }
}

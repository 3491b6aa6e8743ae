//! `wstr solve --solutions`. Each solution is printed as it comes, so that none need be kept.

use std::io::Write;
use std::ops::ControlFlow;

use wstr::{Observer, Outcome, Problem, Status, Stop};

use crate::failure::Result;
use crate::output::Output;
use crate::progress::Progress;
use crate::question::Asking;
use crate::{explain, json, solution, text};

struct Listing<'a> {
    asking: &'a Asking<'a>,
    output: &'a mut Output,
    progress: Progress,
    /// The first failure to print.
    printing: Result,
}

/// Returns the outcome, and whether all of it could be printed.
pub fn run(
    output: &mut Output,
    asking: &Asking,
    problem: &Problem,
    count: Option<u64>,
) -> Result<(Outcome, Result)> {
    let mut listing = Listing {
        asking,
        output,
        progress: Progress::new(),
        printing: Ok(()),
    };
    let outcome = wstr::enumerate_with(problem, &asking.options(), count, &mut listing);
    listing.progress.erase();
    let outcome = outcome?;
    listing.attempt(|listing| listing.write_ending(&outcome));
    Ok((outcome, listing.printing))
}

impl Observer for Listing<'_> {
    fn ranked(&mut self, next: &Outcome) -> ControlFlow<()> {
        self.progress.erase();
        self.attempt(|listing| listing.write_solution(next));
        match self.printing {
            Ok(()) => ControlFlow::Continue(()),
            Err(_) => ControlFlow::Break(()),
        }
    }

    fn progress(&mut self, outcome: &Outcome) {
        self.attempt(|listing| Ok(listing.output.flush()?));
        if !self.asking.arguments.json || outcome.solution_count == 0 {
            (self.progress).show(self.asking.instance, outcome, self.asking.seconds());
        }
    }
}

impl Listing<'_> {
    fn attempt(&mut self, write: impl FnOnce(&mut Self) -> Result) {
        if self.printing.is_ok() {
            self.printing = write(self);
        }
    }

    fn write_solution(&mut self, next: &Outcome) -> Result {
        let (output, instance) = (&mut *self.output, self.asking.instance);
        let (price, rank) = (solution::price(instance, next)?, next.solution_count);
        let is_proved = next.status == Status::Optimal;
        if self.asking.arguments.json {
            let opening = if rank == 1 { "{\"solutions\": [" } else { ", " };
            write!(output, "{opening}{{")?;
            json::write_cost(output, instance, price)?;
            solution::write_json(output, instance, next.solution.as_deref())?;
            return Ok(write!(output, ", \"proved\": {is_proved}}}")?);
        }
        if let Some((price, values)) = price.zip(next.solution.as_deref()) {
            let (price, doubt) = (
                text::cost(instance, price),
                if is_proved { "" } else { "?" },
            );
            write!(output, "Solution {rank}{doubt} at {price}:")?;
            solution::write_text(output, instance, values)?;
        }
        Ok(())
    }

    fn write_ending(&mut self, outcome: &Outcome) -> Result {
        let (output, asking, count) = (&mut *self.output, self.asking, outcome.solution_count);
        if asking.arguments.json {
            let opening = if count == 0 { "{\"solutions\": [" } else { "" };
            write!(output, "{opening}], ")?;
            solution::write_outcome(output, asking.instance, outcome)?;
            let explanation = explain::unasked(asking, outcome);
            explain::write_json(output, asking.instance, explanation.as_ref())?;
            json::write_ending(output, asking, outcome)?;
        } else if count == 0 {
            explain::write_unasked(output, asking, outcome)?;
            writeln!(output, "{}", explain::verdict(asking, outcome))?;
        } else {
            let remark = match outcome.stop {
                Stop::Finished => "there are no more",
                Stop::SolutionLimit => "no other is better",
                _ => "the search was stopped",
            };
            let (plural, effort) = (if count == 1 { "" } else { "s" }, asking.effort(outcome));
            writeln!(output, "{count} solution{plural} {effort}: {remark}.")?;
        }
        Ok(output.flush()?)
    }
}

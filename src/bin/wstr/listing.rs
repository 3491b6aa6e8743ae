//! `wstr solve --solutions`. Each solution is printed as it comes, so that none need be kept.

use std::cell::{OnceCell, RefCell};
use std::io::{self, Write};
use std::ops::ControlFlow;
use std::time::Duration;

use serde_core::ser::{Error, Serialize, SerializeSeq, Serializer};
use wstr::{Observer, Outcome, Problem, Status, Stop};

use crate::arguments::Style;
use crate::explain::{self, Clash};
use crate::failure::{Failure, Result};
use crate::json::{self, Fields, Later, Object, field};
use crate::output::{self, Answer, Output};
use crate::progress::Progress;
use crate::question::Asking;
use crate::watch::GRACE;
use crate::{fields, solution, statistics, text};

pub struct Listing<'a> {
    asking: &'a Asking<'a>,
    problem: &'a Problem,
    /// None for all.
    count: Option<u64>,
    /// The search flushes it while `serde_json` holds it.
    output: RefCell<Output>,
    outcome: OnceCell<wstr::Result<Outcome>>,
}

impl<'a> Listing<'a> {
    pub fn new(asking: &'a Asking<'a>, problem: &'a Problem, count: Option<u64>) -> Self {
        Self {
            asking,
            problem,
            count,
            output: RefCell::new(output::open()),
            outcome: OnceCell::new(),
        }
    }

    pub fn run(self, shows_statistics: bool) -> Result<Answer> {
        let printed = match self.asking.arguments.style {
            Style::Json => self.write_json(),
            _ => self.write_text(shows_statistics),
        };
        let printed = printed.and_then(|()| Ok(self.output.borrow_mut().flush()?));
        match self.outcome.into_inner() {
            Some(outcome) => Ok(Answer {
                outcome: outcome?,
                printed,
            }),
            None => Err(printed.err().unwrap_or(Failure::ClosedOutput)),
        }
    }

    /// Shows `write` each solution, until it fails. Returns the outcome unless the search failed.
    fn enumerate<E>(
        &self,
        mut write: impl FnMut(&Outcome) -> std::result::Result<(), E>,
    ) -> std::result::Result<Option<&Outcome>, E> {
        let mut written = Ok(());
        let mut relay = Relay {
            listing: self,
            progress: Progress::new(),
            write: &mut |next| {
                written = write(next);
                written.is_ok()
            },
            cancelled_at: None,
            cut_short: None,
        };
        let options = self.asking.options();
        let mut outcome = wstr::enumerate_with(self.problem, &options, self.count, &mut relay);
        relay.progress.erase();
        if let (Ok(outcome), Some(stop)) = (&mut outcome, relay.cut_short) {
            outcome.stop = stop;
        }
        let outcome = self.outcome.get_or_init(|| outcome);
        written.map(|()| outcome.as_ref().ok())
    }

    fn write_json(&self) -> Result {
        let (asking, failure) = (self.asking, RefCell::new(Ok(())));
        let rest = || {
            let outcome = self.outcome.get()?.as_ref().ok()?;
            let fields = solution::outcome_fields(asking, outcome);
            let fields = fields.map_err(|error| failure.replace(Err(error))).ok()?;
            Some(
                fields
                    .with_some("explanation", Clash::unasked(asking, outcome))
                    .plus(statistics::fields(asking.instance, outcome))
                    .plus(asking.ending(outcome)),
            )
        };
        json::write_line(self, field("solutions", self).plus(Later(rest)))?;
        failure.into_inner()
    }

    fn write_text(&self, shows_statistics: bool) -> Result {
        let (asking, instance) = (self.asking, self.asking.instance);
        let outcome = self.enumerate(|next| {
            let (Some(price), Some(values)) = (solution::price(instance, next)?, &next.solution)
            else {
                return Ok(());
            };
            let (output, rank) = (&mut *self.output.borrow_mut(), next.solution_count);
            let doubt = if next.status == Status::Optimal {
                ""
            } else {
                "?"
            };
            let price = text::cost(instance, price);
            write!(output, "Solution {rank}{doubt} at {price}:")?;
            solution::write_text(output, instance, values)
        })?;
        let (output, Some(outcome)) = (&mut *self.output.borrow_mut(), outcome) else {
            return Ok(());
        };
        if shows_statistics {
            statistics::write_text(output, "", instance, outcome)?;
        }
        let count = outcome.solution_count;
        if count == 0 {
            return explain::write_no_solution(output, asking, outcome);
        }
        let remark = match outcome.stop {
            Stop::Finished => "there are no more",
            Stop::SolutionLimit => "no other is better",
            _ => "the search was stopped",
        };
        let (plural, effort) = (if count == 1 { "" } else { "s" }, asking.effort(outcome));
        Ok(writeln!(
            output,
            "{count} solution{plural} {effort}: {remark}."
        )?)
    }

    fn entry<'o>(&self, next: &'o Outcome) -> Result<impl Serialize + use<'o>> {
        let instance = self.asking.instance;
        Ok(Object(
            fields::cost(instance, solution::price(instance, next)?)
                .plus(solution::solution_fields(self.asking, next)?)
                .with("proved", next.status == Status::Optimal),
        ))
    }
}

/// The list of solutions, which is searched for as it is written.
impl Serialize for Listing<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        let mut list = serializer.serialize_seq(None)?;
        let outcome = self.enumerate(|next| {
            list.serialize_element(&self.entry(next).map_err(S::Error::custom)?)
        })?;
        // An unfinished list must not pass for a whole one.
        outcome.ok_or_else(|| S::Error::custom("the search failed"))?;
        list.end()
    }
}

impl Write for &Listing<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.output.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.borrow_mut().flush()
    }
}

/// Passes the solutions of a search on to be printed.
struct Relay<'a> {
    listing: &'a Listing<'a>,
    progress: Progress,
    /// Returns whether it could.
    write: &'a mut dyn FnMut(&Outcome) -> bool,
    cancelled_at: Option<Duration>,
    cut_short: Option<Stop>,
}

impl Relay<'_> {
    /// A stopped search hands over all that it has ranked, which may be more than there is time to print.
    fn overdue(&mut self) -> Option<Stop> {
        let asking = self.listing.asking;
        let (limit, is_cancelled) = (
            asking.arguments.options.time_limit,
            asking.cancel.is_cancelled(),
        );
        let is_past = |moment: Duration| asking.elapsed() > moment.saturating_add(GRACE);
        if is_cancelled && is_past(*self.cancelled_at.get_or_insert_with(|| asking.elapsed())) {
            return Some(Stop::Cancelled);
        }
        limit.is_some_and(is_past).then_some(Stop::TimeLimit)
    }
}

impl Observer for Relay<'_> {
    fn ranked(&mut self, next: &Outcome) -> ControlFlow<()> {
        self.progress.erase();
        let is_written = (self.write)(next);
        self.cut_short = self.overdue();
        match is_written && self.cut_short.is_none() {
            true => ControlFlow::Continue(()),
            false => ControlFlow::Break(()),
        }
    }

    fn progress(&mut self, outcome: &Outcome) {
        let (asking, has_begun) = (self.listing.asking, outcome.solution_count > 0);
        // The failure comes again with the last flush.
        if has_begun && self.listing.output.borrow_mut().flush().is_err() {
            asking.cancel.cancel();
        }
        // The progress line would erase an unfinished line of JSON.
        if !has_begun || asking.arguments.style != Style::Json {
            (self.progress).show(asking.instance, outcome, asking.seconds());
        }
    }
}

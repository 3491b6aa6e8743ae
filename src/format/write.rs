//! What the writers have in common.

use std::collections::HashMap;
use std::fmt;
use std::io::{self, BufWriter, Write};

use super::input::io_error;
use super::{Instance, shift};
use crate::cost::Cost;
use crate::error::{Error, Result, try_format};
use crate::memory::{self, Grow};
use crate::problem::Problem;
use crate::table::Table;

/// toulbar2 refuses a larger bound.
pub(super) const LARGEST_TOULBAR2_COST: Cost = 512_409_557_603_043_100;
/// Wildcards are expanded to rows of at most this many cells in all, per table.
pub(super) const MAX_EXPANDED_CELLS: usize = 1 << 26;
const BUFFER: usize = 1 << 16;

pub(super) fn cannot_write(error: io::Error) -> Error {
    io_error(&"cannot write", &error)
}

#[derive(Default)]
pub(super) struct Losses(pub Vec<String>);

impl Losses {
    pub fn add(&mut self, sentence: fmt::Arguments<'_>) -> Result<()> {
        self.0.try_push(try_format(sentence)?)
    }
}

/// A buffered stream on which `write!` gives this library's errors.
pub(super) struct Output<'a>(BufWriter<Counted<'a>>);

struct Counted<'a> {
    writer: &'a mut dyn Write,
    bytes: u64,
}

impl Write for Counted<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let length = self.writer.write(bytes)?;
        self.bytes += length as u64;
        Ok(length)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

impl<'a> Output<'a> {
    pub fn new(writer: &'a mut dyn Write) -> Result<Self> {
        memory::headroom(BUFFER)?;
        Ok(Self(BufWriter::with_capacity(
            BUFFER,
            Counted { writer, bytes: 0 },
        )))
    }

    /// Flushes, and returns the number of bytes written.
    pub fn finish(mut self) -> Result<u64> {
        self.0.flush().map_err(cannot_write)?;
        Ok(self.0.get_ref().bytes)
    }

    pub fn write_fmt(&mut self, text: fmt::Arguments<'_>) -> Result<()> {
        self.0.write_fmt(text).map_err(cannot_write)
    }

    /// Writes each item, and `separator` after it.
    pub fn each(&mut self, items: impl IntoIterator<Item = u32>, separator: &str) -> Result<()> {
        let mut items = items.into_iter();
        items.try_for_each(|item| write!(self, "{item}{separator}"))
    }
}

/// The bound to write, which is also the cost to write for what is forbidden.
///
/// An infinite bound gives way to the least one that excludes nothing.
pub(super) fn top(problem: &Problem) -> Cost {
    match problem.upper_bound() {
        // toulbar2 needs a positive bound. `constant` then reaches it.
        0 => 1,
        bound if bound <= LARGEST_TOULBAR2_COST => bound,
        bound => bound.min(shift::dearest_total(problem).saturating_add(1)),
    }
}

/// The constant to write under the bound `top`.
pub(super) fn constant(problem: &Problem, top: Cost) -> Cost {
    match problem.upper_bound() {
        0 => top,
        _ => problem.constant().min(top),
    }
}

/// A table as `.wcsp` and `.cfn` can hold it: with its wildcards expanded.
pub(super) fn plain(table: &Table) -> Result<Table> {
    table.expanded(MAX_EXPANDED_CELLS / table.arity().max(1))
}

/// The rows to write under the bound `top`, with their costs: those that the default does not cover.
pub(super) fn rows(table: &Table, top: Cost) -> impl Iterator<Item = (usize, Cost)> {
    let default = table.default_cost().min(top);
    let costs = table.row_costs().iter().map(move |&cost| cost.min(top));
    costs.enumerate().filter(move |&(_, cost)| cost != default)
}

/// The values of a row.
pub(super) fn tuple(table: &Table, row: usize) -> impl Iterator<Item = u32> {
    (0..table.arity()).map(move |column| table.value(row, column))
}

/// For each constraint, the last one that has the same table.
pub(super) fn last_users(problem: &Problem) -> Result<Vec<usize>> {
    let identities = || {
        problem
            .constraints()
            .iter()
            .map(|each| each.table().identity())
    };
    let mut last = HashMap::new();
    last.try_reserve(problem.constraints().len())?;
    for (place, identity) in identities().enumerate() {
        last.insert(identity, place);
    }
    memory::collect(identities().map(|identity| last[&identity]))
}

/// The problem's name if `is_fit` accepts it as a single word.
pub(super) fn problem_name(instance: &Instance, is_fit: impl Fn(&str) -> bool) -> &str {
    Some(instance.name())
        .filter(|name| is_fit(name))
        .unwrap_or("unnamed")
}

/// Notes that `written` stands for a name that the format cannot hold.
pub(super) fn check_problem_name(
    instance: &Instance,
    written: &str,
    losses: &mut Losses,
) -> Result<()> {
    if instance.name().is_empty() || instance.name() == written {
        return Ok(());
    }
    losses.add(format_args!(
        "the format cannot hold the problem's name, which becomes {written}"
    ))
}

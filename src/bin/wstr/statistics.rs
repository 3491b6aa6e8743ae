//! What each strategy of a search has spent and gained.

use std::io::Write;

use wstr::format::{Amount, Instance};
use wstr::{FORBIDDEN, Outcome, StrategyStatistics};

use crate::failure::Result;
use crate::json::{self, Fields, List, Number, Object, field};
use crate::output::Output;

/// How far a strategy moved the bound, in the file's units. None if it moved it to infinity.
fn gain(instance: &Instance, outcome: &Outcome, strategy: &StrategyStatistics) -> Option<Amount> {
    let gain = strategy.lower_bound_gain;
    let mut gains = outcome.strategies.iter().map(|each| each.lower_bound_gain);
    let is_infinite = outcome.lower_bound == FORBIDDEN && gain > 0 && gains.all(|it| it <= gain);
    (!is_infinite).then(|| instance.difference(if instance.maximises() { -gain } else { gain }))
}

/// The field `strategies`.
pub fn fields<'a>(instance: &'a Instance, outcome: &'a Outcome) -> impl Fields + 'a {
    let strategies = outcome.strategies.iter().map(|strategy| {
        Object(
            field("name", strategy.name)
                .with("seconds", json::seconds(strategy.seconds))
                .with("work", strategy.work)
                .with("nodes", strategy.nodes)
                .with("solutions", strategy.solutions)
                .with(
                    "lower_bound_gain",
                    gain(instance, outcome, strategy).map(Number),
                ),
        )
    });
    field("strategies", List(strategies))
}

/// A table with a row per strategy. `prefix` opens each line.
pub fn write_text(
    output: &mut Output,
    prefix: &str,
    instance: &Instance,
    outcome: &Outcome,
) -> Result {
    let heading = [
        "Strategy",
        "Seconds",
        "Work",
        "Nodes",
        "Solutions",
        "Bound gain",
    ];
    let mut rows = vec![heading.map(String::from)];
    rows.extend(outcome.strategies.iter().map(|strategy| {
        let gain = gain(instance, outcome, strategy);
        [
            strategy.name.to_owned(),
            format!("{:.3}", strategy.seconds),
            strategy.work.to_string(),
            strategy.nodes.to_string(),
            strategy.solutions.to_string(),
            gain.map_or("infinite".to_owned(), |gain| gain.to_string()),
        ]
    }));
    let width = |column: usize| rows.iter().map(|row| row[column].len()).max().unwrap_or(0);
    for row in &rows {
        write!(output, "{prefix}{:1$}", row[0], width(0))?;
        for (column, cell) in row.iter().enumerate().skip(1) {
            write!(output, "  {cell:>0$}", width(column))?;
        }
        writeln!(output)?;
    }
    Ok(())
}

//! The JSON fields that several commands have.

use wstr::format::{Amount, Instance};
use wstr::{Status, Stop};

use crate::json::{self, Fields, Number, field};
use crate::text;

pub fn status(status: Status) -> impl Fields {
    let name = match status {
        Status::Optimal => "optimal",
        Status::Infeasible => "infeasible",
        Status::Feasible => "feasible",
        Status::Unknown => "unknown",
    };
    field("status", name)
}

/// `cost`, and for a network `probability`.
pub fn cost(instance: &Instance, cost: Option<Amount>) -> impl Fields + use<> {
    // Some parsers refuse a number too large for a float. One too small reads as 0.
    let fitting = cost.filter(|energy| (-energy.to_f64()).exp().is_finite());
    let probability = || fitting.map(text::probability).map(Number);
    field("cost", cost.map(Number))
        .with_some("probability", instance.is_probabilistic().then(probability))
}

/// `evidence` and `warnings`, each unless it would be empty.
pub fn remarks<'a>(instance: &'a Instance, warnings: &'a [String]) -> impl Fields + 'a {
    let unless_empty = |name, items: &'a [String]| (!items.is_empty()).then(|| field(name, items));
    unless_empty("evidence", instance.evidence()).plus(unless_empty("warnings", warnings))
}

/// The last fields of a search's object.
pub fn effort(stop: Stop, nodes: u64, seconds: f64) -> impl Fields {
    let stop = match stop {
        Stop::Finished => "finished",
        Stop::TimeLimit => "time_limit",
        Stop::NodeLimit => "node_limit",
        Stop::SolutionLimit => "solution_limit",
        _ => "cancelled",
    };
    field("stop", stop)
        .with("nodes", nodes)
        .with("seconds", json::seconds(seconds))
}

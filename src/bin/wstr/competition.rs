//! The `o`, `s` and `v` lines of the XCSP3 competition. Every other line opens with `c`.

use std::io::Write;

use wstr::format::{Amount, Instance};
use wstr::{Outcome, Status};

use crate::failure::{Failure, Result};
use crate::output::{Output, print};

/// Gives its `s` line to a problem that asks for more than is read.
pub fn report(failure: &Failure) {
    if matches!(failure, Failure::Unsupported(_)) {
        // The refusal is the failure to report.
        let _ = print(|output| Ok(writeln!(output, "s UNSUPPORTED")?));
    }
}

/// Tells of a better solution.
pub fn write_progress(output: &mut Output, instance: &Instance, price: Option<Amount>) -> Result {
    match price {
        Some(price) if instance.has_objective() => Ok(writeln!(output, "o {price}")?),
        _ => Ok(()),
    }
}

pub fn write_result(
    output: &mut Output,
    instance: &Instance,
    outcome: &Outcome,
    seconds: f64,
) -> Result {
    let verdict = match outcome.status {
        Status::Optimal if instance.has_objective() => "OPTIMUM FOUND",
        Status::Optimal | Status::Feasible => "SATISFIABLE",
        Status::Infeasible => "UNSATISFIABLE",
        Status::Unknown => "UNKNOWN",
    };
    writeln!(output, "s {verdict}")?;
    if let Some(solution) = &outcome.solution {
        let is_optimum = outcome.status == Status::Optimal;
        writeln!(
            output,
            "v {}",
            instance.instantiation(solution, is_optimum)?
        )?;
    }
    Ok(writeln!(
        output,
        "c {} nodes and {seconds:.3} seconds",
        outcome.nodes
    )?)
}

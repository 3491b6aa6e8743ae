//! What `Method::Auto` does: it simplifies the problem, and then shares its time between strategies.

mod elimination;
mod joins;
mod neighbourhoods;
mod proof;
mod race;
mod scheduler;
mod strategy;
#[cfg(test)]
mod tests;

use super::infer;
use super::run::{Board, Lift, Reporter};
use crate::auto::LIGHT_STEP;
use crate::error::Result;
use crate::meter::Flow;
use crate::network::{Method, Network};
use crate::tactics::Joining;
use elimination::WholeElimination;
use neighbourhoods::Neighbourhoods;
use proof::Proof;
use scheduler::Scheduler;

/// Searches from a propagated root, until the search is over.
pub fn solve(root: Box<Network>, reporter: &mut Reporter) -> Flow {
    reporter.begin("simplification")?;
    let plan = reporter.metered(|meter| {
        infer::graph(&root, LIGHT_STEP.visited, meter)?.plan(LIGHT_STEP, 0, meter)
    })?;
    let solver = match reporter.board.options().method {
        Method::Join => with_joins,
        _ => with_every_strategy,
    };
    if !plan.order.is_empty() {
        infer::solve_without(&plan, &root, &Ok, reporter, solver)?;
    }
    solver(root, &Ok, reporter)
}

fn with_every_strategy(root: Box<Network>, lift: Lift, reporter: &mut Reporter) -> Flow {
    let mut scheduler = searches(infer::merged(root, reporter)?, reporter.board, lift)?;
    scheduler.add(WholeElimination::new(with_searches))?;
    scheduler.add(Joining::new(scheduler.context.root.problem()))?;
    scheduler.run(u64::MAX, reporter)
}

/// Joins alone, and search only if they end short of a proof.
fn with_joins(root: Box<Network>, lift: Lift, reporter: &mut Reporter) -> Flow {
    let mut scheduler = Scheduler::new(infer::merged(root, reporter)?, reporter.board, lift);
    scheduler.add(Joining::at_once())?;
    scheduler.run(u64::MAX, reporter)?;
    with_searches(scheduler.context.root, lift, reporter)
}

fn with_searches(root: Box<Network>, lift: Lift, reporter: &mut Reporter) -> Flow {
    searches(root, reporter.board, lift)?.run(u64::MAX, reporter)
}

/// A scheduler with the strategies that pass over no solution below the upper bound, and so can also rank them.
pub fn searches<'a>(
    root: Box<Network>,
    board: &'a Board<'a>,
    lift: Lift<'a>,
) -> Result<Scheduler<'a>> {
    let mut scheduler = Scheduler::new(root, board, lift);
    scheduler.add(Neighbourhoods::default())?;
    for method in [Method::Auto, Method::Edac, Method::Vac] {
        scheduler.add(Proof::new(method, &scheduler.context.root))?;
    }
    Ok(scheduler)
}

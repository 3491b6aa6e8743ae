//! Inference, which rewrites a problem into a smaller one with the same optimum, or answers it with no search.

mod budget;
mod completions;
pub mod diagram;
mod elimination;
mod factor;
mod merging;
#[cfg(test)]
mod tests;

use super::run::{Lift, Reporter};
use crate::meter::Flow;
use crate::network::{Method, Network};
use crate::order::Plan;
pub use budget::unless_too_large;
pub use completions::each_completion;
pub use elimination::graph;
use elimination::{Elimination, Keep};

/// Searches from a propagated root, until it is interrupted because the search is over.
pub type Solver = fn(Box<Network>, Lift, &mut Reporter) -> Flow;

/// Eliminates the variables of a plan, and hands the rest to a solver. Returns `Ok` only if that takes too much memory.
pub fn solve_without(
    plan: &Plan,
    root: &Network,
    lift: Lift,
    reporter: &mut Reporter,
    solver: Solver,
) -> Flow {
    let eliminated = reporter.metered(|meter| {
        let elimination = Elimination::run(root, &plan.order, Keep::Choices, meter)?;
        Ok((elimination.remainder(root, meter)?, elimination))
    });
    let Some((remainder, elimination)) = unless_too_large(eliminated)? else {
        return Ok(());
    };
    let root = reporter.root(&remainder, Method::Auto)?;
    solver(root, &|solution| lift(elimination.lift(solution)), reporter)
}

/// A propagated network in which nested tables are merged. It is interrupted if that ends the search.
pub fn merged(root: Box<Network>, reporter: &mut Reporter) -> Flow<Box<Network>> {
    match reporter.metered(|meter| merging::merge_nested(&root, meter))? {
        Some(merged) => reporter.root(&merged, Method::Auto),
        None => Ok(root),
    }
}

//! Inference, which rewrites a problem into a smaller one with the same optimum, or answers it with no search.

mod completions;
mod elimination;
mod factor;
mod merging;
#[cfg(test)]
mod tests;

use super::run::{Board, Lift, Reporter};
use crate::cost::Cost;
use crate::error::Result;
use crate::join::{Resources, Subject, Tree};
use crate::meter::{Flow, unless_too_large};
use crate::network::{Method, Network};
use crate::order::Plan;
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
    let bytes = reporter.board.options().memory_limit;
    let eliminated = reporter.metered(|meter| {
        let elimination = Elimination::run(root, &plan.order, Keep::Choices, bytes, meter)?;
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

/// What the joins are to be made of.
pub fn subject(root: &Network, upper: Cost) -> Result<Subject<'_>> {
    let upper = upper.min(root.upper_bound());
    Subject::new(root.problem(), |variable| root.domain(variable), upper)
}

pub fn resources(board: &Board) -> Resources {
    Resources {
        bytes: board.options().memory_limit,
        threads: board.options().threads,
    }
}

/// The exact joins of a root, if they take no more than about so much work, and fit in the memory.
pub fn tree(root: &Network, work: u64, reporter: &mut Reporter) -> Flow<Option<Tree>> {
    if work == 0 {
        return Ok(None);
    }
    let (subject, resources) = (
        subject(root, root.upper_bound())?,
        resources(reporter.board),
    );
    let tree = reporter.metered(|meter| Tree::new(subject, work, resources, meter));
    Ok(unless_too_large(tree)?.flatten())
}

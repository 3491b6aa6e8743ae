//! The search for a cheapest solution, by each method.

use super::options::{Observer, Outcome, SolveOptions};
use super::run::{Board, Clock, Reporter};
use super::schedule;
use super::tree::{Amount, Team, Worker};
use crate::cost::FORBIDDEN;
use crate::error::Result;
use crate::meter::{Flow, Halt};
use crate::network::Network;
use crate::problem::Problem;
use crate::tactics::Heuristic;

/// Finds a cheapest solution, or as much as the limits allow.
///
/// ```
/// use wstr::{Problem, SolveOptions, Status, Table};
///
/// let mut problem = Problem::new();
/// let scope = [problem.add_variable(2)?, problem.add_variable(3)?];
/// problem.add_table(&Table::sparse(&[2, 3], &[1, 2], &[1], 4)?, &scope)?;
/// let outcome = wstr::solve(&problem, &SolveOptions::default())?;
/// assert_eq!((outcome.status, outcome.cost), (Status::Optimal, Some(1)));
/// assert_eq!(outcome.solution, Some(vec![1, 2]));
/// # Ok::<(), wstr::Error>(())
/// ```
pub fn solve(problem: &Problem, options: &SolveOptions) -> Result<Outcome> {
    solve_with(problem, options, &mut ())
}

/// Like [`solve`], and tells an observer of solutions and progress.
pub fn solve_with(
    problem: &Problem,
    options: &SolveOptions,
    observer: &mut dyn Observer,
) -> Result<Outcome> {
    let clock = Clock::start(problem, options)?;
    let board = Board::with_start(problem, &clock)?;
    let mut reporter = Reporter::new(&board, observer);
    ended(search(problem, &mut reporter))?;
    Ok(reporter.finish(board.is_closed()))
}

/// Searches by the options' method, until the board is closed or must stop.
pub(super) fn search(problem: &Problem, reporter: &mut Reporter) -> Flow {
    reporter.begin("root-propagation")?;
    let root = reporter.root(problem, reporter.board.options().method)?;
    match root.method().is_automatic() {
        true => schedule::solve(root, reporter),
        false => branch_and_bound(root, reporter),
    }
}

/// One pass over one tree, which meets no solution twice.
pub(super) fn branch_and_bound(root: Box<Network>, reporter: &mut Reporter) -> Flow {
    reporter.begin("branch-and-bound")?;
    let heuristic = Heuristic::for_network(&root);
    let mut team = Team::new(Worker::new(root, heuristic)?)?;
    team.start(reporter.board.lower()..FORBIDDEN, reporter)?;
    team.resume(Amount::ANY, &Ok, reporter).map(drop)
}

/// Keeps only the failure of a search. Its board tells how else it ended.
pub(super) fn ended<T>(flow: Flow<T>) -> Result<()> {
    match flow {
        Err(Halt::Failed(error)) => Err(error),
        _ => Ok(()),
    }
}

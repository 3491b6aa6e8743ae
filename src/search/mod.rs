//! Branch and bound over a network, and the questions that it answers.

mod automatic;
mod board;
mod branching;
mod clock;
mod diagram;
mod ladder;
mod neighbourhood;
mod options;
mod pool;
mod portfolio;
mod questions;
mod ranking;
mod reporter;
mod simplify;
mod team;
mod tournament;
mod worker;

use crate::cost::FORBIDDEN;
use crate::error::{Result, fail};
use crate::limits::{self, MAX_THREADS};
use crate::network::Method;
use crate::problem::Problem;
use board::Board;
use branching::Heuristic;
use clock::Clock;
pub use options::{Cancel, Observer, Outcome, SolveOptions, Status, Stop, StrategyStatistics};
pub(crate) use questions::check_count;
pub use questions::{
    Explanation, Marginals, enumerate, enumerate_with, explain, explain_with, marginals,
    marginals_with,
};
use reporter::Reporter;
use team::Team;
use worker::Limit;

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
    search(problem, &board, &mut reporter)?;
    Ok(reporter.finish(board.is_closed()))
}

/// Searches by the options' method, until the board is closed or must stop.
fn search(problem: &Problem, board: &Board, reporter: &mut Reporter) -> Result<()> {
    match board.options().method {
        Method::Auto => automatic::solve(problem, board, reporter),
        _ => search_plainly(problem, board, reporter),
    }
}

/// One pass over one tree, which meets no solution twice.
fn search_plainly(problem: &Problem, board: &Board, reporter: &mut Reporter) -> Result<()> {
    if let Some(network) = board.root(problem, board.options().method, reporter)? {
        let heuristic = Heuristic::for_network(&network);
        let mut team = Team::new(network, heuristic, board, &Ok)?;
        let pool = team.whole_tree(board.lower())?;
        team.resume(&pool, FORBIDDEN, Limit::NONE, &mut || reporter.report())?;
    }
    Ok(())
}

pub(crate) fn check_threads(threads: usize) -> Result<()> {
    if threads == 0 {
        return fail!(InvalidArgument, "a search needs at least one thread");
    }
    limits::check(threads, MAX_THREADS, "the number of threads")
}

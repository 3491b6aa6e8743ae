//! Branch and bound over a network.

mod automatic;
mod board;
mod branching;
mod ladder;
mod neighbourhood;
mod options;
mod pool;
mod portfolio;
mod simplify;
mod team;
mod tournament;
mod worker;

use crate::cost::{self, FORBIDDEN};
use crate::error::{Result, fail};
use crate::limits::{self, MAX_THREADS};
use crate::network::{Method, Network};
use crate::problem::Problem;
use board::{Board, Reporter};
use branching::Heuristic;
pub use options::{Cancel, Observer, Outcome, SolveOptions, Status};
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
    cost::check(options.upper_bound, "the upper bound")?;
    check_threads(options.threads)?;
    let board = Board::new(problem, options);
    let mut reporter = Reporter::new(&board, observer);
    if options.method == Method::Auto {
        automatic::solve(problem, &board, &mut reporter)?;
    } else {
        let mut network = Network::for_search(problem, options.method, None, options.kernel)?;
        if board.propagate_root(&mut network, &mut reporter)? {
            let mut team = Team::new(network, Heuristic::Classic, &board, &Ok)?;
            let pool = team.whole_tree(board.lower())?;
            team.resume(&pool, FORBIDDEN, Limit::NONE, &mut || reporter.report())?;
        }
    }
    Ok(reporter.finish())
}

pub(crate) fn check_threads(threads: usize) -> Result<()> {
    if threads == 0 {
        return fail!(InvalidArgument, "a search needs at least one thread");
    }
    limits::check(threads, MAX_THREADS, "the number of threads")
}

//! The questions that follow the first optimum. Each takes many searches, under one clock.

mod enumeration;
mod explanation;
mod marginals;
#[cfg(test)]
mod tests;

use super::board::{Board, Goal};
use super::clock::Clock;
use super::diagram::{self, Diagram};
use super::options::{Observer, Outcome, SolveOptions};
use super::reporter::Reporter;
use crate::domain;
use crate::error::Result;
use crate::memory;
use crate::network::{Decision, Method, Network};
use crate::problem::{Problem, Variable};
pub(crate) use enumeration::check_count;
pub use enumeration::{enumerate, enumerate_with};
pub use explanation::{Explanation, explain, explain_with};
pub use marginals::{Marginals, marginals, marginals_with};

/// What each way to an answer may spend before the next is tried.
#[derive(Clone, Copy)]
struct Allowance {
    /// The lookups for a diagram: before any search, and once search has had `search_work` without an end.
    first_diagram: u64,
    second_diagram: u64,
    search_work: u64,
    /// The tuples of an elimination for the marginals. Search first gets as much work as it would before any elimination.
    elimination: u64,
    /// The work of a plain search for one value's marginal. After that it gets all of `auto`.
    value_work: u64,
    /// The bytes of the solutions that are ranked at a time.
    ranking_bytes: usize,
}

const ALLOWANCE: Allowance = Allowance {
    // A diagram that fails costs about a tenth of a second at first, and up to a few seconds later.
    first_diagram: 1 << 22,
    second_diagram: 1 << 27,
    search_work: 1_000_000_000,
    elimination: 1 << 29,
    value_work: 30_000_000,
    ranking_bytes: 32 << 20,
};

/// One question, with the board and the reporter of the search for its best solution.
struct Inquiry<'a, 'b> {
    problem: &'a Problem,
    board: &'a Board<'a>,
    reporter: &'a mut Reporter<'b>,
    allowance: Allowance,
}

/// Runs `answer`, which returns whether it is complete.
fn inquire(
    problem: &Problem,
    (options, allowance): (&SolveOptions, Allowance),
    observer: &mut dyn Observer,
    answer: impl FnOnce(&mut Inquiry) -> Result<bool>,
) -> Result<Outcome> {
    let clock = Clock::start(problem, options)?;
    let board = Board::with_start(problem, &clock)?;
    let mut reporter = Reporter::new(&board, observer);
    let is_complete = answer(&mut Inquiry {
        problem,
        board: &board,
        reporter: &mut reporter,
        allowance,
    })?;
    Ok(reporter.finish(is_complete))
}

impl<'a> Inquiry<'a, '_> {
    fn is_automatic(&self) -> bool {
        self.board.options().method == Method::Auto
    }

    /// Whether it is proved that there is no solution.
    fn is_infeasible(&self) -> bool {
        self.board.lower() >= self.board.bound
    }

    /// A board that keeps every solution in view, whatever has been found.
    fn open_board(&self) -> Board<'a> {
        Board::new(self.problem, self.board.clock, Goal::Best, self.board.bound)
    }

    /// A propagated network that has lost no solution, unless there is none or the search must stop.
    fn root(&mut self) -> Result<Option<Network>> {
        let (board, method) = (self.open_board(), self.board.options().method);
        let network = board.root(self.problem, method, self.reporter)?;
        self.board.raise_root(board.lower());
        Ok(network)
    }

    /// The diagram of a network from `root`, if `auto` can afford it. The board then has the optimum.
    fn diagram(&mut self, root: &Network, work: u64) -> Result<Option<Diagram>> {
        let work = if self.is_automatic() { work } else { 0 };
        let diagram = diagram::compile(root, work, &mut || self.reporter.poll())?;
        if let Some(diagram) = &diagram {
            diagram.walk(self.board.upper(), |cost, solution| {
                self.board.offer(cost, memory::copied(solution)?)?;
                Ok(0)
            })?;
            self.board.raise_lower(diagram.optimum);
            self.reporter.report();
        }
        Ok(diagram)
    }

    /// Searches for the optimum. Returns whether there is one, and it is proved.
    fn solve(&mut self) -> Result<bool> {
        super::search(self.problem, self.board, self.reporter)?;
        self.reporter.report();
        Ok(self.board.is_closed() && self.board.has_solution())
    }
}

/// Holds `variable` to what some decisions allow, whichever variable they name.
fn impose(problem: &mut Problem, variable: Variable, decisions: &[Decision]) -> Result<()> {
    let mut words = memory::collect(domain::full(problem.domain_sizes()[variable as usize]))?;
    for decision in decisions {
        let is_kept = decision.is_assignment && domain::contains(&words, decision.value);
        match decision.is_assignment {
            true => words.fill(0),
            false => domain::remove(&mut words, decision.value),
        }
        if is_kept {
            domain::insert(&mut words, decision.value);
        }
    }
    problem.restrict(variable, &memory::collect(domain::values(&words))?)
}

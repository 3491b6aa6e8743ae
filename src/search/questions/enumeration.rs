//! The solutions in order of cost, in bounded memory.
//!
//! A *round* ranks as many of the solutions from some cost on as memory allows, and hands them over as
//! its lower bound passes them. A cost that more solutions share than a round holds gets a pass of its own, which keeps none.

use std::ops::ControlFlow;

use super::{ALLOWANCE, Allowance, Inquiry, inquire};
use crate::cost::{self, Cost, FORBIDDEN};
use crate::error::{Result, fail};
use crate::memory;
use crate::network::Network;
use crate::problem::Problem;
use crate::search::board::{Board, Goal};
use crate::search::diagram::{self, Diagram};
use crate::search::options::{Observer, Outcome, SolveOptions, Stop};
use crate::search::ranking::{Priced, Ranking};
use crate::search::reporter::Reporter;
use crate::search::{automatic, search_plainly};
use crate::table::Value;

/// Gives `each` the `count` cheapest solutions, or with `None` all, each once and in order of cost.
/// To have all below some cost, set the options' upper bound.
///
/// Each comes as an outcome, whose status is `Optimal` if no cheaper one is left out. That holds for all,
/// unless the search is stopped: it then ends with those that it has found, which may be `Feasible`.
/// The outcome returned has the best solution. Memory does not grow with the number of solutions.
///
/// ```
/// use std::ops::ControlFlow;
/// use wstr::{Problem, SolveOptions, Stop, Table};
///
/// let mut problem = Problem::new();
/// let size = problem.add_variable(3)?;
/// problem.add_table(&Table::dense(&[3], &[7, 2, 4])?, &[size])?;
/// let mut costs = Vec::new();
/// let outcome = wstr::enumerate(&problem, &SolveOptions::default(), Some(2), |next| {
///     costs.extend(next.cost);
///     ControlFlow::Continue(())
/// })?;
/// assert_eq!((costs, outcome.stop), (vec![2, 4], Stop::SolutionLimit));
/// # Ok::<(), wstr::Error>(())
/// ```
pub fn enumerate(
    problem: &Problem,
    options: &SolveOptions,
    count: Option<u64>,
    each: impl FnMut(&Outcome) -> ControlFlow<()>,
) -> Result<Outcome> {
    struct Each<F>(F);
    impl<F: FnMut(&Outcome) -> ControlFlow<()>> Observer for Each<F> {
        fn ranked(&mut self, outcome: &Outcome) -> ControlFlow<()> {
            self.0(outcome)
        }
    }
    enumerate_with(problem, options, count, &mut Each(each))
}

/// Like [`enumerate`], with the solutions going to [`Observer::ranked`].
pub fn enumerate_with(
    problem: &Problem,
    options: &SolveOptions,
    count: Option<u64>,
    observer: &mut dyn Observer,
) -> Result<Outcome> {
    enumerate_within(problem, (options, ALLOWANCE), count, observer)
}

pub(super) fn enumerate_within(
    problem: &Problem,
    settings: (&SolveOptions, Allowance),
    count: Option<u64>,
    observer: &mut dyn Observer,
) -> Result<Outcome> {
    let (count, mut has_all) = (count.unwrap_or(u64::MAX), false);
    check_count(count)?;
    let mut outcome = inquire(problem, settings, observer, |inquiry| {
        let mut enumeration = Enumeration {
            source: Source::default(),
            outlet: Outlet {
                inquiry,
                count,
                is_shut: false,
                has_gaps: false,
                failure: Ok(()),
            },
        };
        let is_exhausted = enumeration.run()?;
        let outlet = enumeration.outlet;
        has_all = outlet.wanted() == 0 && !outlet.has_gaps;
        outlet.failure.map(|()| is_exhausted && !outlet.is_shut)
    })?;
    if has_all {
        outcome.stop = Stop::SolutionLimit;
    }
    Ok(outcome)
}

pub(crate) fn check_count(count: u64) -> Result<()> {
    match count {
        0 => fail!(InvalidArgument, "ask for at least one solution"),
        _ => Ok(()),
    }
}

/// Hands solutions to the observer, until it has enough.
struct Outlet<'a, 'b, 'c> {
    inquiry: &'a mut Inquiry<'b, 'c>,
    count: u64,
    is_shut: bool,
    /// Whether a solution has been given that may not be the next.
    has_gaps: bool,
    /// What has gone wrong where no error can be returned.
    failure: Result<()>,
}

impl Outlet<'_, '_, '_> {
    fn wanted(&self) -> u64 {
        self.count - self.inquiry.reporter.solution_count()
    }

    /// No solution that is not among these, or given earlier, costs less than `lower`.
    fn give(&mut self, solutions: impl IntoIterator<Item = Priced>, lower: Cost) {
        for priced in solutions {
            if self.is_shut {
                return;
            }
            self.has_gaps |= priced.0 > lower;
            if self.inquiry.reporter.rank(priced, lower).is_break() || self.wanted() == 0 {
                self.shut();
            }
        }
    }

    fn shut(&mut self) {
        self.is_shut = true;
        self.inquiry.board.clock.stop();
    }

    fn give_or_fail(&mut self, solutions: Result<impl IntoIterator<Item = Priced>>, lower: Cost) {
        match solutions {
            Ok(solutions) => self.give(solutions, lower),
            Err(error) => {
                self.failure = Err(error);
                self.shut();
            }
        }
    }
}

/// Follows a round, or with no ranking the pass over one cost.
struct Follower<'a, 'b, 'c, 'd> {
    outlet: &'a mut Outlet<'b, 'c, 'd>,
    ranking: Option<&'a Ranking>,
}

impl Observer for Follower<'_, '_, '_, '_> {
    fn solution(&mut self, found: &Outcome) {
        if let (Some(cost), Some(solution)) = (found.cost, &found.solution) {
            let priced = memory::copied(solution).map(|solution| [(cost, solution)]);
            self.outlet.give_or_fail(priced, cost);
        }
    }

    fn progress(&mut self, round: &Outcome) {
        if let Some(ranking) = self.ranking {
            let certain = ranking.take_below(round.lower_bound);
            self.outlet.give_or_fail(certain, round.lower_bound);
        }
        self.outlet.inquiry.reporter.report();
    }
}

/// Where the solutions come from: the diagram if there is one, and else search.
#[derive(Default)]
struct Source {
    diagram: Option<Diagram>,
    /// The network for a second try at a diagram, until that has been made.
    root: Option<Network>,
}

struct Enumeration<'a, 'b, 'c> {
    source: Source,
    outlet: Outlet<'a, 'b, 'c>,
}

impl Enumeration<'_, '_, '_> {
    /// Returns whether no solution is left.
    fn run(&mut self) -> Result<bool> {
        let inquiry = &mut *self.outlet.inquiry;
        if let Some(root) = inquiry.root()? {
            self.source.diagram = inquiry.diagram(&root, inquiry.allowance.first_diagram)?;
            self.source.root = Some(root);
            if self.source.diagram.is_none() {
                inquiry.solve()?;
            }
        }
        let (board, variables) = (inquiry.board, inquiry.problem.domain_sizes().len());
        let bytes_each = size_of::<Priced>() + size_of::<Value>() * variables;
        let room = (inquiry.allowance.ranking_bytes / bytes_each).max(2);
        if !board.has_solution() {
            return Ok(inquiry.is_infeasible());
        }
        if self.outlet.count == 1 || board.must_stop() {
            let best = board.best()?.map(|best| (board.upper(), best));
            self.outlet.give(best, board.lower());
            return Ok(false);
        }
        let mut floor = self.round(board.lower(), room)?;
        while floor < board.bound && !board.must_stop() {
            floor = self.round(floor, room)?;
        }
        Ok(floor >= board.bound)
    }

    /// Gives the next solutions, which cost `floor` or more. Returns the cost below which all have then been given.
    fn round(&mut self, floor: Cost, room: usize) -> Result<Cost> {
        let (wanted, whole) = (self.outlet.wanted(), self.outlet.inquiry.board);
        let capacity = wanted.min(room as u64) as usize;
        let ranking = Ranking::new(capacity, floor);
        let problem = self.outlet.inquiry.problem;
        let board = Board::new(problem, whole.clock, Goal::Ranked(&ranking), whole.bound);
        if let Some(best) = whole.best()? {
            board.offer(whole.upper(), best)?;
        }
        self.pass(&board, floor, Some(&ranking))?;
        let lower = board.lower();
        self.outlet.give(ranking.take_below(lower)?, lower);
        let rest = ranking.take_rest();
        let Some(&(last, _)) = rest.last().filter(|_| board.is_closed()) else {
            self.outlet.give(rest, lower);
            return Ok(if board.is_closed() { FORBIDDEN } else { floor });
        };
        // What is left of a closed round are ties, of which there may be more.
        if rest.len() as u64 >= self.outlet.wanted() {
            self.outlet.give(rest, last);
            return Ok(last);
        }
        if 2 * rest.len() < capacity {
            return Ok(last);
        }
        drop(rest);
        let board = Board::new(problem, whole.clock, Goal::Level, last + 1);
        self.pass(&board, last, None)?;
        Ok(last + Cost::from(board.is_closed()))
    }

    /// Offers a board its solutions from `floor` on, until it is closed or must stop.
    fn pass(&mut self, board: &Board, floor: Cost, ranking: Option<&Ranking>) -> Result<()> {
        let inquiry = &*self.outlet.inquiry;
        let (problem, allowance) = (inquiry.problem, inquiry.allowance);
        let has_portfolio = inquiry.is_automatic() && ranking.is_some();
        let mut follower = Follower {
            outlet: &mut self.outlet,
            ranking,
        };
        let reporter = &mut Reporter::new(board, &mut follower);
        let source = &mut self.source;
        board.raise_lower(floor);
        match source.diagram {
            Some(_) => {}
            None if has_portfolio => source.search(problem, allowance, board, reporter)?,
            None => search_plainly(problem, board, reporter)?,
        }
        if let Some(diagram) = &source.diagram {
            walk(diagram, board, reporter)?;
        }
        reporter.report();
        Ok(())
    }
}

impl Source {
    /// Runs the portfolio, unless a diagram turns out to be affordable after all.
    fn search(
        &mut self,
        problem: &Problem,
        allowance: Allowance,
        board: &Board,
        reporter: &mut Reporter,
    ) -> Result<()> {
        let Some(network) = board.root(problem, board.options().method, reporter)? else {
            return Ok(());
        };
        let Some(network) = automatic::merged(network, board, reporter)? else {
            return Ok(());
        };
        let mut portfolio = automatic::portfolio(network, board, &Ok)?;
        portfolio.run(allowance.search_work, reporter)?;
        if let Some(root) = self.root.take_if(|_| !board.is_over()) {
            let work = allowance.second_diagram;
            self.diagram = diagram::compile(&root, work, &mut || reporter.poll())?;
        }
        match self.diagram {
            Some(_) => Ok(()),
            None => portfolio.run(u64::MAX, reporter),
        }
    }
}

/// Walks a diagram under ever higher ceilings, so that few solutions are offered only to be dropped.
fn walk(diagram: &Diagram, board: &Board, reporter: &mut Reporter) -> Result<()> {
    let floor = board.lower();
    while !board.is_over() {
        let lower = board.lower();
        let ceiling = cost::add(lower, 1 + (lower - floor) / 2);
        let left = diagram.walk(ceiling.min(board.upper()), |cost, solution| {
            if cost >= lower {
                board.clock.add_nodes(1);
                board.offer(cost, memory::copied(solution)?)?;
            }
            Ok(match reporter.poll() || board.is_closed() {
                true => 0,
                false => ceiling.min(board.upper()),
            })
        })?;
        board.raise_lower(left);
    }
    Ok(())
}

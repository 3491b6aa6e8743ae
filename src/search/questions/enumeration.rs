//! The solutions in order of cost, in bounded memory.
//!
//! A *round* ranks as many of the solutions from some cost on as memory allows, and hands them over as
//! its lower bound passes them. A cost that more solutions share than a round holds gets a pass of its own, which keeps none.

use std::ops::ControlFlow;

use super::bounds::Bounds;
use super::inquiry::{Inquiry, inquire};
use crate::auto::{ALLOWANCE, Allowance};
use crate::cost::{self, Cost, FORBIDDEN};
use crate::error::{Result, fail};
use crate::join::Tree;
use crate::memory;
use crate::meter::{Flow, unless_too_large};
use crate::network::Network;
use crate::problem::Problem;
use crate::search::infer;
use crate::search::optimum::{branch_and_bound, ended};
use crate::search::options::{Observer, Outcome, SolveOptions, Stop};
use crate::search::run::{Board, Goal, Priced, Ranking, Reporter};
use crate::search::schedule;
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
    enumerate_within(problem, options, ALLOWANCE, count, observer)
}

pub(super) fn enumerate_within(
    problem: &Problem,
    options: &SolveOptions,
    allowance: Allowance,
    count: Option<u64>,
    observer: &mut dyn Observer,
) -> Result<Outcome> {
    let (count, mut has_all) = (count.unwrap_or(u64::MAX), false);
    check_count(count)?;
    let mut outcome = inquire(problem, options, allowance, observer, |inquiry| {
        let mut outlet = Outlet {
            inquiry,
            count,
            is_shut: false,
            has_gaps: false,
            failure: Ok(()),
        };
        let is_exhausted = outlet.run(&mut Source::default())?;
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
struct Outlet<'a, 'b> {
    inquiry: &'a mut Inquiry<'b>,
    count: u64,
    is_shut: bool,
    /// Whether a solution has been given that may not be the next.
    has_gaps: bool,
    /// What has gone wrong where no error can be returned.
    failure: Result<()>,
}

impl Outlet<'_, '_> {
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
struct Follower<'a, 'b, 'c> {
    outlet: &'a mut Outlet<'b, 'c>,
    ranking: Option<&'a Ranking>,
}

impl Observer for Follower<'_, '_, '_> {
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

/// Where the solutions come from: exact joins if there are any, and else search.
#[derive(Default)]
struct Source {
    tree: Option<Tree>,
    /// The network for a second try at the joins, until that has been made.
    root: Option<Box<Network>>,
}

impl Outlet<'_, '_> {
    /// Returns whether no solution is left.
    fn run(&mut self, source: &mut Source) -> Result<bool> {
        let inquiry = &mut *self.inquiry;
        ended(source.prepare(inquiry))?;
        inquiry.reporter.begin("enumeration")?;
        let (board, variables) = (inquiry.board, inquiry.board.original.domain_sizes().len());
        let bytes_each = size_of::<Priced>() + size_of::<Value>() * variables;
        let room = (inquiry.allowance.ranking_bytes / bytes_each).max(2);
        if !board.has_solution() {
            return Ok(board.lower() >= board.bound);
        }
        if self.count == 1 || board.must_stop() {
            let best = board.best()?.map(|best| (board.upper(), best));
            self.give(best, board.lower());
            return Ok(false);
        }
        let mut floor = self.round(source, board.lower(), room)?;
        while floor < board.bound && !board.must_stop() {
            floor = self.round(source, floor, room)?;
        }
        Ok(floor >= board.bound)
    }

    /// Gives the next solutions, which cost `floor` or more. Returns the cost below which all have then been given.
    fn round(&mut self, source: &mut Source, floor: Cost, room: usize) -> Result<Cost> {
        let (wanted, whole) = (self.wanted(), self.inquiry.board);
        let capacity = wanted.min(room as u64) as usize;
        let ranking = Ranking::new(capacity, floor);
        let board = whole.sibling(Goal::Ranked(&ranking), FORBIDDEN);
        if let Some(best) = whole.best()? {
            board.offer(whole.upper(), best)?;
        }
        // Solutions next to the best give a search its upper bound before any dive.
        if self.inquiry.is_automatic() && source.tree.is_none() && self.count <= room as u64 {
            let reporter = &mut self.inquiry.reporter;
            ended(reporter.metered(|meter| Bounds::offer_around(whole, &board, capacity, meter)))?;
        }
        board.raise_lower(floor);
        self.pass(source, &board, Some(&ranking))?;
        let lower = board.lower();
        self.give(ranking.take_below(lower)?, lower);
        let rest = ranking.take_rest();
        let Some(&(last, _)) = rest.last().filter(|_| board.is_closed()) else {
            self.give(rest, lower);
            return Ok(if board.is_closed() { FORBIDDEN } else { floor });
        };
        // What is left of a closed round are ties, of which there may be more.
        if rest.len() as u64 >= self.wanted() {
            self.give(rest, last);
            return Ok(last);
        }
        if 2 * rest.len() < capacity {
            return Ok(last);
        }
        drop(rest);
        let board = whole.sibling(Goal::Level, last + 1);
        board.raise_lower(last);
        self.pass(source, &board, None)?;
        Ok(last + Cost::from(board.is_closed()))
    }

    /// Offers a board its solutions from its lower bound on, until it is closed or must stop.
    fn pass(
        &mut self,
        source: &mut Source,
        board: &Board,
        ranking: Option<&Ranking>,
    ) -> Result<()> {
        // Strategies may meet a solution more than once, which only a ranking can tell.
        let allowance = ranking.map(|_| self.inquiry.allowance);
        let allowance = allowance.filter(|_| self.inquiry.is_automatic());
        let mut follower = Follower {
            outlet: self,
            ranking,
        };
        let reporter = &mut Reporter::new(board, &mut follower);
        if source.tree.is_none() {
            ended(source.search(allowance, reporter))?;
        }
        if let Some(tree) = &source.tree {
            walk(tree, reporter)?;
        }
        reporter.report();
        Ok(())
    }
}

impl Source {
    /// Finds the optimum, from exact joins if those are cheap.
    fn prepare(&mut self, inquiry: &mut Inquiry) -> Flow {
        let root = self.root.insert(inquiry.root()?);
        let tree = inquiry.tree(root, inquiry.allowance.first_joins)?;
        self.tree = indexed(tree, &mut inquiry.reporter)?;
        if self.tree.is_none() {
            inquiry.solve()?;
        }
        Ok(())
    }

    /// Searches plainly, or with an allowance by `auto`'s strategies, unless exact joins turn out to be affordable after all.
    fn search(&mut self, allowance: Option<Allowance>, reporter: &mut Reporter) -> Flow {
        let board = reporter.board;
        let root = reporter.root(board.original, board.options().method)?;
        let Some(allowance) = allowance else {
            return branch_and_bound(root, reporter);
        };
        let mut scheduler = schedule::searches(infer::merged(root, reporter)?, board, &Ok)?;
        scheduler.run(allowance.search_work, reporter)?;
        if let Some(root) = self.root.take() {
            self.tree = indexed(
                infer::tree(&root, allowance.second_joins, reporter)?,
                reporter,
            )?;
        }
        match self.tree {
            Some(_) => Ok(()),
            None => scheduler.run(u64::MAX, reporter),
        }
    }
}

/// Exact joins that are ready to be walked, if there is room for that.
fn indexed(tree: Option<Tree>, reporter: &mut Reporter) -> Flow<Option<Tree>> {
    let Some(mut tree) = tree else {
        return Ok(None);
    };
    let flow = reporter.metered(|meter| tree.index(meter));
    Ok(unless_too_large(flow)?.map(|()| tree))
}

/// Walks exact joins under ever higher ceilings, so that few solutions are offered only to be dropped.
fn walk(tree: &Tree, reporter: &mut Reporter) -> Result<()> {
    let (board, floor) = (reporter.board, reporter.board.lower());
    while !board.is_over() {
        let lower = board.lower();
        let ceiling = cost::add(lower, 1 + (lower - floor) / 2);
        let left = tree.walk(ceiling.min(board.upper()), &mut |cost, solution| {
            if cost >= lower {
                board.clock.add_nodes(1);
                board.offer(cost, solution)?;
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

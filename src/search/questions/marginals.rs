//! The cost of the cheapest solution that holds each value.
//!
//! Exact joins or an elimination give them all at once. Without either, each value takes a search, and these help each other:
//! a solution bounds all its values from above, and a value known to be dear is removed from the search for a cheaper one.

use std::ops::Range;
use std::sync::Mutex;

use super::bounds::Bounds;
use super::inquiry::{Inquiry, impose, inquire};
use crate::auto::{self, ALLOWANCE, Allowance, HEAVY_STEP};
use crate::cost::{self, Cost, FORBIDDEN};
use crate::error::{Result, check_index};
use crate::memory;
use crate::meter::{Flow, Meter, unless_too_large};
use crate::network::Network;
use crate::order::Plan;
use crate::problem::{Problem, Variable};
use crate::search::infer::{self, each_completion};
use crate::search::optimum::{ended, search};
use crate::search::options::{Observer, Outcome, SolveOptions};
use crate::search::run::{Goal, Ranking, Reporter, copy_of};
use crate::search::tree::{Amount, Worker, muster};
use crate::tactics::Heuristic;
use crate::threads::{in_parallel, lock};

/// For each value, the cost of the cheapest solution that holds it: its *marginal*.
///
/// That is [`FORBIDDEN`] if no solution holds it. A search that was stopped leaves some of them
/// between two bounds.
#[derive(Clone, Debug)]
pub struct Marginals {
    outcome: Outcome,
    bounds: Bounds,
}

impl Marginals {
    /// The best solution, and why the search stopped.
    pub fn outcome(&self) -> &Outcome {
        &self.outcome
    }

    /// Per value: the cost of the cheapest solution found that holds it, or [`FORBIDDEN`].
    pub fn costs(&self, variable: Variable) -> Result<&[Cost]> {
        Ok(&self.bounds.upper[self.cells(variable)?])
    }

    /// Per value: no solution that holds it costs less. Where this equals the cost, that is exact.
    pub fn lower_bounds(&self, variable: Variable) -> Result<&[Cost]> {
        Ok(&self.bounds.lower[self.cells(variable)?])
    }

    /// Whether every cost is exact.
    pub fn is_exact(&self) -> bool {
        self.bounds.is_exact()
    }

    /// Each variable's start and then the end, the costs, and the lower bounds.
    pub(crate) fn arrays(&self) -> (&[usize], &[Cost], &[Cost]) {
        (&self.bounds.starts, &self.bounds.upper, &self.bounds.lower)
    }

    fn cells(&self, variable: Variable) -> Result<Range<usize>> {
        check_index(variable as usize, self.bounds.starts.len() - 1, "variable")?;
        Ok(self.bounds.cells(variable as usize))
    }
}

/// Finds, for each value, the cost of the cheapest solution that holds it.
///
/// For those under a network's decisions, pass its [remaining problem](Network::remaining_problem).
///
/// ```
/// use wstr::{FORBIDDEN, Problem, SolveOptions, Table};
///
/// let mut problem = Problem::new();
/// let scope = [problem.add_variable(2)?, problem.add_variable(3)?];
/// problem.add_table(&Table::sparse(&[2, 3], &[0, 0, 1, 0, 1, 2], &[5, 8, 6], FORBIDDEN)?, &scope)?;
/// let marginals = wstr::marginals(&problem, &SolveOptions::default())?;
/// assert_eq!(marginals.costs(0)?, [5, 6]);
/// assert_eq!(marginals.costs(1)?, [5, FORBIDDEN, 6]);
/// # Ok::<(), wstr::Error>(())
/// ```
pub fn marginals(problem: &Problem, options: &SolveOptions) -> Result<Marginals> {
    marginals_with(problem, options, &mut ())
}

/// Like [`marginals`], and tells an observer of progress and of the solutions on the way to the best.
pub fn marginals_with(
    problem: &Problem,
    options: &SolveOptions,
    observer: &mut dyn Observer,
) -> Result<Marginals> {
    marginals_within(problem, options, ALLOWANCE, observer)
}

pub(super) fn marginals_within(
    problem: &Problem,
    options: &SolveOptions,
    allowance: Allowance,
    observer: &mut dyn Observer,
) -> Result<Marginals> {
    let mut bounds = Bounds::new(problem, options)?;
    let outcome = inquire(problem, options, allowance, observer, |inquiry| {
        ended(find(inquiry, &mut bounds))?;
        bounds.follow(inquiry.board)?;
        Ok(bounds.is_exact() && inquiry.board.is_closed())
    })?;
    Ok(Marginals { outcome, bounds })
}

/// Tries each way to the marginals in turn, until they are exact.
fn find(inquiry: &mut Inquiry, bounds: &mut Bounds) -> Flow {
    let (root, board, allowance) = (&inquiry.root()?, inquiry.board, inquiry.allowance);
    let is_automatic = inquiry.is_automatic();
    for variable in 0..root.domain_sizes().len() {
        let mut left = root.priced_values(variable).peekable();
        for (cell, value) in bounds.cells(variable).zip(0..) {
            // Under `auto`, a value's unary cost adds to the root's bound in the user's units.
            let lower = match left.next_if(|it| it.0 == value) {
                Some((_, unary)) if is_automatic => cost::add(root.lower_bound(), unary as Cost),
                Some(_) => 0,
                None => FORBIDDEN,
            };
            bounds.raise(cell, lower);
        }
    }
    if by_joins(inquiry, root, allowance.first_joins, bounds)? {
        return Ok(());
    }
    let is_solved = inquiry.solve()?;
    inquiry.reporter.begin("marginals")?;
    bounds.follow(board)?;
    (inquiry.reporter).metered(|meter| bounds.note_around(board, meter))?;
    if !is_solved || bounds.is_exact() {
        return Ok(());
    }
    let mut searches = Searches::new(copy_of(root)?, inquiry)?;
    if is_automatic
        && (searches.list(inquiry, bounds)?
            || by_elimination(inquiry, root, &mut searches, bounds)?)
    {
        return Ok(());
    }
    if searches.run(inquiry, bounds, allowance.search_work)?
        || by_joins(inquiry, root, allowance.second_joins, bounds)?
        || searches.run(inquiry, bounds, u64::MAX)?
    {
        return Ok(());
    }
    drop(searches);
    by_whole_searches(inquiry, bounds)
}

/// Returns whether exact joins have given them all.
fn by_joins(inquiry: &mut Inquiry, root: &Network, work: u64, bounds: &mut Bounds) -> Flow<bool> {
    let Some(tree) = inquiry.tree(root, work)? else {
        return Ok(false);
    };
    let note = &mut |variable, value, cost| bounds.note(variable, value, cost);
    let flow = (inquiry.reporter).metered(|meter| tree.each_marginal(meter, note));
    let done = unless_too_large(flow)?.map(|()| bounds.lower.copy_from_slice(&bounds.upper));
    Ok(done.is_some())
}

/// An order that eliminates every variable within so many tuples.
fn plan(root: &Network, tuples: u64, meter: &mut Meter) -> Flow<Option<Plan>> {
    let graph = infer::graph(root, auto::HEAVY_TABLE, meter)?;
    let first = graph.plan(HEAVY_STEP, 0, meter)?;
    if first.order.len() < root.domain_sizes().iter().filter(|&&size| size > 1).count() {
        return Ok(None);
    }
    let best = graph.improve(first, HEAVY_STEP, tuples, meter)?;
    Ok((best.tuples <= tuples).then_some(best))
}

/// Returns whether it, or the search that goes first, has given them all.
fn by_elimination(
    inquiry: &mut Inquiry,
    root: &Network,
    searches: &mut Searches,
    bounds: &mut Bounds,
) -> Flow<bool> {
    let tuples = inquiry.allowance.elimination;
    let Some(plan) = (inquiry.reporter).metered(|meter| plan(root, tuples, meter))? else {
        return Ok(false);
    };
    if searches.run(inquiry, bounds, auto::SEARCH_PER_TUPLE * plan.tuples)? {
        return Ok(true);
    }
    inquiry.reporter.begin("bucket-elimination")?;
    let bytes = inquiry.board.options().memory_limit;
    let note = |variable, value, cost| bounds.note(variable, value, cost);
    let flow =
        (inquiry.reporter).metered(|meter| each_completion(root, &plan.order, bytes, meter, note));
    let done = unless_too_large(flow)?.map(|()| bounds.lower.copy_from_slice(&bounds.upper));
    Ok(done.is_some())
}

/// A plain search per value, each from the same propagated root. Threads take a value each.
struct Searches {
    workers: Vec<Worker>,
    /// The cells that have yet to have one.
    cells: Range<usize>,
    limit: Amount,
}

impl Searches {
    fn new(mut root: Box<Network>, inquiry: &mut Inquiry) -> Flow<Self> {
        let mut limit = Amount::ANY;
        if inquiry.is_automatic() {
            root = inquiry.openly(|reporter| infer::merged(root, reporter))?;
            limit.work = inquiry.allowance.value_work;
        }
        inquiry.reporter.begin("marginals")?;
        let heuristic = Heuristic::for_network(&root);
        let mut workers = memory::collect([Worker::new(root, heuristic)?])?;
        muster(&mut workers, &mut inquiry.reporter)?;
        let sizes = inquiry.board.original.domain_sizes().iter();
        let cells = 0..sizes.map(|&size| size as usize).sum();
        Ok(Self {
            workers,
            cells,
            limit,
        })
    }

    /// Lists solutions for a few nodes. Returns whether that has made all exact.
    fn list(&mut self, inquiry: &mut Inquiry, bounds: &mut Bounds) -> Flow<bool> {
        let (whole, mut limit) = (inquiry.board, Amount::ANY);
        limit.nodes = inquiry.allowance.listing_nodes;
        let ranking = Ranking::new(usize::MAX, 0);
        let board = whole.sibling(Goal::Ranked(&ranking), FORBIDDEN);
        let report = &mut || inquiry.reporter.report();
        let lower = self.workers[0].search_under(Vec::new(), limit, &board, &Ok, report)?;
        for (cost, solution) in ranking.take_rest() {
            bounds.note_solution(cost, &solution);
        }
        (0..bounds.upper.len()).for_each(|cell| bounds.raise(cell, lower.min(bounds.upper[cell])));
        Ok(bounds.is_exact())
    }

    /// Goes on through the values for about so much work. Returns whether all are exact, or the search must stop.
    fn run(&mut self, inquiry: &mut Inquiry, bounds: &mut Bounds, work: u64) -> Flow<bool> {
        inquiry.reporter.begin("marginals")?;
        let (whole, limit, before) = (inquiry.board, self.limit, inquiry.board.clock.work());
        let (cells, shared) = (Mutex::new(&mut self.cells), Mutex::new(&mut *bounds));
        let search = |worker: &mut Worker, _, report: &mut dyn FnMut()| {
            while whole.clock.work() - before < work && !whole.must_stop() {
                let bounds = lock(&shared);
                let Some(cell) = lock(&cells).find(|&cell| bounds.is_open(cell)) else {
                    break;
                };
                let (path, board) = (bounds.decisions(cell)?, bounds.board(cell, whole));
                drop(bounds);
                board.raise_lower(worker.search_under(path, limit, &board, &Ok, report)?);
                whole.metered(report, |meter| {
                    lock(&shared).follow_part(cell, &board, meter)
                })?;
            }
            Ok(())
        };
        in_parallel(&mut self.workers, &mut || inquiry.reporter.report(), search)?;
        Ok(bounds.is_exact() || whole.must_stop())
    }
}

/// Gives each value that is still open a search with all that the method has.
fn by_whole_searches(inquiry: &mut Inquiry, bounds: &mut Bounds) -> Flow {
    let (board, reporter) = (inquiry.board, &mut inquiry.reporter);
    for cell in 0..bounds.lower.len() {
        if !bounds.is_open(cell) {
            continue;
        } else if reporter.poll() {
            break;
        }
        let (mut part, decisions) = (board.original.try_clone()?, bounds.decisions(cell)?);
        let mut groups = decisions.chunk_by(|left, right| left.variable == right.variable);
        reporter.metered(|meter| {
            groups.try_for_each(|it| impose(&mut part, it[0].variable, it, meter))
        })?;
        let own = bounds.board(cell, board);
        ended(search(&part, &mut Reporter::new(&own, reporter)))?;
        reporter.metered(|meter| bounds.follow_part(cell, &own, meter))?;
    }
    Ok(())
}

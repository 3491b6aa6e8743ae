//! The cost of the cheapest solution that holds each value.
//!
//! A diagram or an elimination gives them all at once. Without either, each value takes a search, and these help each other:
//! a solution bounds all its values from above, and a value known to be dear is removed from the search for a cheaper one.

use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::{ALLOWANCE, Allowance, Inquiry, inquire};
use crate::auto;
use crate::cost::{self, Cost, FORBIDDEN};
use crate::domain;
use crate::error::{ErrorKind, Result, check_index};
use crate::memory::{self, Grow};
use crate::network::{Decision, Network};
use crate::problem::{Problem, Variable};
use crate::search::board::{Board, Goal, lock};
use crate::search::branching::Heuristic;
use crate::search::options::{Observer, Outcome, SolveOptions};
use crate::search::pool::{Job, Pool};
use crate::search::reporter::Reporter;
use crate::search::simplify::{Graph, Plan, each_completion};
use crate::search::team::in_parallel;
use crate::search::worker::{Limit, Round, Worker};
use crate::search::{automatic, search};
use crate::table::Value;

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
    marginals_within(problem, (options, ALLOWANCE), observer)
}

pub(super) fn marginals_within(
    problem: &Problem,
    settings: (&SolveOptions, Allowance),
    observer: &mut dyn Observer,
) -> Result<Marginals> {
    let mut bounds = Bounds::new(problem, settings.0)?;
    let outcome = inquire(problem, settings, observer, |inquiry| {
        find(inquiry, &mut bounds)?;
        bounds.follow(inquiry.board)?;
        Ok(bounds.is_exact() && inquiry.board.is_closed())
    })?;
    Ok(Marginals { outcome, bounds })
}

/// What is known of each value's marginal. All variables' values are *cells* of one array.
#[derive(Clone, Debug)]
struct Bounds {
    starts: Vec<usize>,
    lower: Vec<Cost>,
    upper: Vec<Cost>,
    /// What a solution must stay below.
    bound: Cost,
}

impl Bounds {
    fn new(problem: &Problem, options: &SolveOptions) -> Result<Self> {
        let mut starts = memory::filled(0, problem.domain_sizes().len() + 1)?;
        let mut cells = 0;
        for (end, &size) in starts[1..].iter_mut().zip(problem.domain_sizes()) {
            cells += size as usize;
            *end = cells;
        }
        Ok(Self {
            starts,
            lower: memory::filled(0, cells)?,
            upper: memory::filled(FORBIDDEN, cells)?,
            bound: problem.upper_bound().min(options.upper_bound),
        })
    }

    fn cells(&self, variable: usize) -> Range<usize> {
        self.starts[variable]..self.starts[variable + 1]
    }

    fn is_exact(&self) -> bool {
        self.lower == self.upper
    }

    fn raise(&mut self, cell: usize, lower: Cost) {
        let lower = if lower < self.bound { lower } else { FORBIDDEN };
        self.lower[cell] = self.lower[cell].max(lower);
    }

    /// Takes in an assignment that holds a value, and may be no solution.
    #[inline]
    fn note(&mut self, variable: usize, value: Value, cost: Cost) {
        let upper = &mut self.upper[self.starts[variable] + value as usize];
        if cost < self.bound.min(*upper) {
            *upper = cost;
        }
    }

    fn note_solution(&mut self, cost: Cost, solution: &[Value]) {
        for (variable, &value) in solution.iter().enumerate() {
            self.note(variable, value, cost);
        }
    }

    /// Takes in a solution, and all that differ from it in one value.
    fn note_around(&mut self, network: &Network, cost: Cost, solution: &[Value]) {
        self.note_solution(cost, solution);
        let constraints = network.problem().constraints();
        for (variable, &own) in solution.iter().enumerate() {
            let share = |value: Value| {
                let tables = network.constraints_on(variable).iter().map(|&number| {
                    let constraint = &constraints[number as usize];
                    (constraint.table()).cost_by(|column| {
                        match constraint.scope()[column] as usize {
                            other if other == variable => value,
                            other => solution[other],
                        }
                    })
                });
                tables.fold(0, cost::add)
            };
            let mut rest = None;
            for (cell, value) in self.cells(variable).zip(0..) {
                if self.lower[cell].max(cost) < self.upper[cell] {
                    let rest = *rest.get_or_insert_with(|| cost - share(own));
                    self.note(variable, value, cost::add(rest, share(value)));
                }
            }
        }
    }

    /// Takes in what the search for the optimum has found and proved.
    fn follow(&mut self, board: &Board) -> Result<()> {
        if let Some(best) = board.best()? {
            self.note_solution(board.upper(), &best);
        }
        (0..self.lower.len()).for_each(|cell| self.raise(cell, board.lower()));
        Ok(())
    }

    /// Takes in what the search for one cell has found and proved.
    fn follow_part(&mut self, network: &Network, cell: usize, part: &Board) -> Result<()> {
        self.raise(cell, part.lower());
        if let Some(best) = part.best()? {
            self.note_around(network, part.upper(), &best);
        }
        Ok(())
    }

    /// The decisions under which to look for a better solution with a cell's value, unless there is none.
    fn decisions(&self, cell: usize) -> Result<Option<Vec<Decision>>> {
        if self.lower[cell] == self.upper[cell] {
            return Ok(None);
        }
        let mut decisions = Vec::new();
        for variable in 0..self.starts.len() - 1 {
            for (other, value) in self.cells(variable).zip(0..) {
                if other == cell || self.lower[other] >= self.upper[cell] {
                    decisions.try_push(Decision {
                        variable: variable as Variable,
                        value,
                        is_assignment: other == cell,
                    })?;
                }
            }
        }
        Ok(Some(decisions))
    }

    /// The board for that search.
    fn board<'a>(&self, cell: usize, problem: &'a Problem, whole: &Board<'a>) -> Board<'a> {
        let bound = self.upper[cell].min(self.bound);
        let board = Board::new(problem, whole.clock, Goal::Best, bound);
        board.raise_lower(self.lower[cell]);
        board
    }
}

fn find(inquiry: &mut Inquiry, bounds: &mut Bounds) -> Result<()> {
    let Some(root) = inquiry.root()? else {
        return Ok(());
    };
    for variable in 0..root.domain_sizes().len() {
        let domain = root.domain(variable as Variable)?;
        for (cell, value) in bounds.cells(variable).zip(0..) {
            if !domain::contains(domain, value) {
                bounds.raise(cell, FORBIDDEN);
            }
        }
    }
    let allowance = inquiry.allowance;
    if by_diagram(inquiry, &root, allowance.first_diagram, bounds)? {
        return Ok(());
    }
    let is_solved = inquiry.solve()?;
    bounds.follow(inquiry.board)?;
    if let Some(best) = inquiry.board.best()? {
        bounds.note_around(&root, inquiry.board.upper(), &best);
    }
    if !is_solved || bounds.is_exact() {
        return Ok(());
    }
    let network = match inquiry.is_automatic() {
        true => automatic::merged(root.try_clone()?, &inquiry.open_board(), inquiry.reporter)?,
        false => Some(root.try_clone()?),
    };
    let Some(network) = network else {
        return Ok(());
    };
    let mut searches = Searches::new(network, inquiry)?;
    if let Some(plan) = plan_elimination(inquiry, &root)? {
        searches.run(inquiry, bounds, auto::work_before_elimination(plan.work))?;
        if bounds.is_exact() || by_elimination(inquiry, &root, &plan, bounds)? {
            return Ok(());
        }
    }
    searches.run(inquiry, bounds, allowance.search_work)?;
    if bounds.is_exact() || by_diagram(inquiry, &root, allowance.second_diagram, bounds)? {
        return Ok(());
    }
    searches.run(inquiry, bounds, u64::MAX)?;
    drop(searches);
    by_whole_searches(inquiry, &root, bounds)
}

/// Returns whether a diagram has given them all.
fn by_diagram(
    inquiry: &mut Inquiry,
    root: &Network,
    work: u64,
    bounds: &mut Bounds,
) -> Result<bool> {
    let Some(diagram) = inquiry.diagram(root, work)? else {
        return Ok(false);
    };
    diagram.each_completion(|variable, value, cost| bounds.note(variable, value, cost))?;
    bounds.lower.copy_from_slice(&bounds.upper);
    Ok(true)
}

/// An order in which `auto` can afford to eliminate every variable.
fn plan_elimination(inquiry: &mut Inquiry, root: &Network) -> Result<Option<Plan>> {
    let work = inquiry.allowance.elimination;
    if !inquiry.is_automatic() || work == 0 {
        return Ok(None);
    }
    let graph = Graph::new(root, auto::HEAVY.1)?;
    let plan = graph.best_plan(auto::HOPEFUL, work, &mut || inquiry.reporter.poll())?;
    let open = root.domain_sizes().iter().filter(|&&size| size > 1).count();
    Ok(Some(plan).filter(|plan| plan.order.len() == open && plan.work <= work))
}

/// Returns whether it has given them all. Where tables forbid little, it takes less time and memory than a diagram.
fn by_elimination(
    inquiry: &mut Inquiry,
    root: &Network,
    plan: &Plan,
    bounds: &mut Bounds,
) -> Result<bool> {
    let note = |variable, value, cost| bounds.note(variable, value, cost);
    match each_completion(root, &plan.order, &mut || inquiry.reporter.poll(), note) {
        Ok(true) => bounds.lower.copy_from_slice(&bounds.upper),
        Err(error) if error.kind() != ErrorKind::OutOfMemory => return Err(error),
        _ => return Ok(false),
    }
    Ok(true)
}

/// A plain search per value, each from the same propagated root. Threads take a value each.
struct Searches {
    workers: Vec<Worker>,
    next_cell: usize,
    limit: Limit,
}

impl Searches {
    fn new(network: Network, inquiry: &Inquiry) -> Result<Self> {
        let heuristic = Heuristic::for_network(&network);
        let mut workers = memory::collect([Worker::new(network, heuristic)?])?;
        while workers.len() < inquiry.board.options().threads {
            let worker = workers[0].try_clone(heuristic)?;
            workers.try_push(worker)?;
        }
        let mut limit = Limit::NONE;
        if inquiry.is_automatic() {
            limit.work = inquiry.allowance.value_work;
        }
        Ok(Self {
            workers,
            next_cell: 0,
            limit,
        })
    }

    /// Goes on through the values for about so much work.
    fn run(&mut self, inquiry: &mut Inquiry, bounds: &mut Bounds, work: u64) -> Result<()> {
        let (problem, whole, limit) = (inquiry.problem, inquiry.board, self.limit);
        let (shared, spent) = (Mutex::new((bounds, &mut self.next_cell)), AtomicU64::new(0));
        let next = || -> Result<_> {
            let (bounds, next_cell) = &mut *lock(&shared);
            while **next_cell < bounds.lower.len() {
                let cell = std::mem::replace(*next_cell, **next_cell + 1);
                if let Some(path) = bounds.decisions(cell)? {
                    return Ok(Some((cell, path, bounds.board(cell, problem, whole))));
                }
            }
            Ok(None)
        };
        let search = |worker: &mut Worker, _, report: &mut dyn FnMut()| {
            while spent.load(Relaxed) < work && !whole.must_stop() {
                let Some((cell, path, board)) = next()? else {
                    break;
                };
                let pool = Pool::new(1, Job { path, lower: 0 })?;
                let round = Round::new((&board, &Ok), &pool, FORBIDDEN, limit, true);
                worker.abandon();
                worker.run(0, &round, report)?;
                round.publish_lower();
                spent.fetch_add(round.spent().work, Relaxed);
                lock(&shared)
                    .0
                    .follow_part(worker.network(), cell, &board)?;
            }
            Ok(())
        };
        let report = &mut || inquiry.reporter.report();
        in_parallel(whole, &mut self.workers, report, search)
    }
}

/// Gives each value that is still open a search with all that the method has.
fn by_whole_searches(inquiry: &mut Inquiry, root: &Network, bounds: &mut Bounds) -> Result<()> {
    for cell in 0..bounds.lower.len() {
        let Some(decisions) = bounds.decisions(cell)? else {
            continue;
        };
        if inquiry.reporter.poll() {
            break;
        }
        let mut part = inquiry.problem.try_clone()?;
        for decisions in decisions.chunk_by(|left, right| left.variable == right.variable) {
            super::impose(&mut part, decisions[0].variable, decisions)?;
        }
        let board = bounds.board(cell, inquiry.problem, inquiry.board);
        search(&part, &board, &mut Reporter::new(&board, inquiry.reporter))?;
        bounds.follow_part(root, cell, &board)?;
    }
    Ok(())
}

//! Why there is no solution: a minimal unsatisfiable subset of the constraints and decisions.
//!
//! Runs of them are left out, and split when the rest then has a solution. Costs are never negative,
//! so leaving one out never takes a solution away, and one that is needed once stays needed.

use std::ops::Range;

use super::inquiry::impose;
use crate::cost::{self, Cost, FORBIDDEN};
use crate::error::Result;
use crate::memory::{self, Grow};
use crate::meter::{Flow, Meter};
use crate::network::{Decision, Method, Network};
use crate::problem::{Problem, Variable};
use crate::search::optimum::{ended, search};
use crate::search::options::{Observer, Outcome, SolveOptions};
use crate::search::run::{Board, Clock, Goal, Reporter};
use crate::table::{Table, Value};

/// A trial first gets this many nodes beyond a multiple of the first proof's. Those that
/// need more are put off, since they get easier as others succeed.
const SPARE_NODES: u64 = 1000;
const GROWTH: u64 = 8;

/// Constraints and decisions that leave no solution, whatever the other ones are.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Explanation {
    /// Its status is `Infeasible` if there is something to explain. Otherwise the lists are empty,
    /// and it has a solution unless the search was stopped.
    pub outcome: Outcome,
    /// The numbers of the constraints, rising.
    pub constraints: Vec<usize>,
    /// The decisions, by variable and value.
    pub decisions: Vec<Decision>,
    /// False if they forbid every assignment outright. Otherwise it takes the upper bound: all that they allow costs too much.
    pub needs_bound: bool,
    /// Whether it is proved that there is a solution without any one of them. Only a stopped search leaves this open.
    pub is_minimal: bool,
}

/// Finds why a network has no solution under its decisions and upper bound.
///
/// ```
/// use wstr::{FORBIDDEN, Kernel, Method, Network, SolveOptions, Table};
///
/// let mut network = Network::new(Method::default(), Kernel::default())?;
/// let scope = [network.add_variable(2)?, network.add_variable(2)?];
/// network.add_unary_costs(scope[0], &[3, 4])?;
/// let equal = network.add_table(&Table::dense(&[2, 2], &[0, FORBIDDEN, FORBIDDEN, 0])?, &scope)?;
/// network.assign(scope[0], 0)?;
/// network.assign(scope[1], 1)?;
/// let explanation = wstr::explain(&network, &SolveOptions::default())?;
/// assert_eq!(explanation.constraints, [equal]);
/// assert!(network.decisions().eq(explanation.decisions));
/// # Ok::<(), wstr::Error>(())
/// ```
pub fn explain(network: &Network, options: &SolveOptions) -> Result<Explanation> {
    explain_with(network, options, &mut ())
}

/// Like [`explain`], and tells an observer of progress.
pub fn explain_with(
    network: &Network,
    options: &SolveOptions,
    observer: &mut dyn Observer,
) -> Result<Explanation> {
    network.check_sound()?;
    let problem = network.problem();
    let clock = Clock::start(problem, options)?;
    let bound = network.upper_bound().min(options.upper_bound);
    let board = Board::new(problem, &clock, Goal::Best, bound);
    let dearest = problem.constraints().iter().map(|it| it.table().dearest());
    let mut clash = Clash {
        board: &board,
        reporter: Reporter::new(&board, observer),
        members: Vec::new(),
        is_hard: dearest.fold(problem.constant(), cost::add) < board.bound,
        is_refuted: false,
        is_minimal: false,
        needs_bound: false,
    };
    let flow = clash.explain(network);
    let is_complete = matches!(flow, Ok(true));
    ended(flow)?;
    let (mut constraints, mut decisions) = (Vec::new(), Vec::new());
    for member in clash.members.into_iter().filter(|_| clash.is_refuted) {
        match member.part {
            Part::Decision(decision) => decisions.try_push(decision)?,
            Part::Constraint(number, _) => constraints.try_push(number)?,
        }
    }
    Ok(Explanation {
        outcome: clash.reporter.finish(is_complete),
        constraints,
        decisions,
        needs_bound: clash.needs_bound,
        is_minimal: clash.is_minimal,
    })
}

enum Part {
    Decision(Decision),
    Constraint(usize, Table),
}

struct Member {
    part: Part,
    is_needed: bool,
}

#[derive(Clone, Copy)]
enum Effort {
    Propagation,
    Nodes(u64),
}

enum Trial {
    Refuted,
    Solved(Vec<Value>),
    Open,
}

/// Decisions and constraints that leave no solution.
struct Clash<'a> {
    board: &'a Board<'a>,
    reporter: Reporter<'a>,
    /// Decisions come first, so that an explanation blames few of them.
    members: Vec<Member>,
    /// Whether finite costs cannot add up to the bound, and so are left out.
    is_hard: bool,
    /// What is established so far.
    is_refuted: bool,
    is_minimal: bool,
    needs_bound: bool,
}

impl Clash<'_> {
    /// Returns whether the answer is complete.
    fn explain(&mut self, network: &Network) -> Flow<bool> {
        let (board, is_hard) = (self.board, self.is_hard);
        self.reporter.begin("explanation")?;
        self.members = self
            .reporter
            .metered(|meter| members(network, is_hard, meter))?;
        match self.trial(0..0, Effort::Nodes(u64::MAX), board.bound)? {
            Trial::Refuted => board.raise_lower(FORBIDDEN),
            Trial::Open => return Ok(false),
            Trial::Solved(solution) => {
                board.offer(board.original.cost(&solution)?, solution)?;
                return Ok(board.has_solution());
            }
        }
        (self.is_refuted, self.needs_bound) = (true, !is_hard);
        self.is_minimal = self.shrink()?;
        let verdict = match is_hard {
            true => Trial::Refuted,
            false => self.trial(0..0, Effort::Nodes(u64::MAX), FORBIDDEN)?,
        };
        self.needs_bound = !matches!(verdict, Trial::Refuted);
        Ok(self.is_minimal && !matches!(verdict, Trial::Open))
    }

    /// Returns whether all that are left are needed.
    fn shrink(&mut self) -> Flow<bool> {
        let proof = self.board.clock.nodes();
        if let Trial::Refuted = self.trial(0..0, Effort::Propagation, self.board.bound)? {
            self.sweep(Effort::Propagation)?;
        }
        let variables = self.board.original.domain_sizes().len() as u64;
        let mut nodes = SPARE_NODES + 2 * (proof + variables);
        while !self.members.iter().all(|member| member.is_needed) {
            if self.reporter.poll() {
                return Ok(false);
            }
            self.sweep(Effort::Nodes(nodes))?;
            nodes = nodes.saturating_mul(GROWTH);
        }
        Ok(true)
    }

    /// Drops the members that this much effort shows to be needless. A run of them is
    /// twice as long after one that could go, and half as long after one that could not.
    fn sweep(&mut self, effort: Effort) -> Flow {
        let (mut start, mut length) = (0, 1);
        while start < self.members.len() && !self.reporter.poll() {
            let open = self.members[start..].iter().take(length);
            length = open.take_while(|member| !member.is_needed).count();
            if length == 0 {
                (start, length) = (start + 1, 1);
                continue;
            }
            match self.trial(start..start + length, effort, self.board.bound)? {
                Trial::Refuted => {
                    self.members.drain(start..start + length);
                    length *= 2;
                }
                _ if length > 1 => length /= 2,
                trial => {
                    self.members[start].is_needed = matches!(trial, Trial::Solved(_));
                    start += 1;
                }
            }
        }
        Ok(())
    }

    /// Looks for an assignment below `bound` under all members but some.
    fn trial(&mut self, left_out: Range<usize>, effort: Effort, bound: Cost) -> Flow<Trial> {
        let (problem, members) = (self.board.original, &self.members);
        let kept = members[..left_out.start]
            .iter()
            .chain(&members[left_out.end..]);
        let (part, variables) = self
            .reporter
            .metered(|meter| part_of(problem, kept, meter))?;
        let mut board = Board::new(&part, self.board.clock, Goal::Any, bound);
        if let Effort::Nodes(nodes) = effort {
            board.last_node = (board.clock.nodes().saturating_add(nodes)).min(board.last_node);
        }
        let reporter = &mut Reporter::new(&board, &mut self.reporter);
        ended(match effort {
            Effort::Propagation => reporter.root(&part, Method::Auto).map(drop),
            Effort::Nodes(_) => search(&part, reporter),
        })?;
        let Some(values) = board.best()? else {
            return Ok(match board.is_closed() {
                true => Trial::Refuted,
                false => Trial::Open,
            });
        };
        let value = |own: &Option<Variable>| own.map_or(0, |own| values[own as usize]);
        Ok(Trial::Solved(memory::collect(variables.iter().map(value))?))
    }
}

/// The decisions of a network, and the constraints that can take part in a clash.
fn members(network: &Network, is_hard: bool, meter: &mut Meter) -> Flow<Vec<Member>> {
    let mut parts = memory::collect(network.decisions().map(Part::Decision))?;
    for (number, constraint) in network.problem().constraints().iter().enumerate() {
        let table = constraint.table();
        meter.charge(500 + (table.row_count() * table.arity()) as u64)?;
        if is_hard && table.may_forbid() {
            parts.try_push(Part::Constraint(number, table.hardened()?))?;
        } else if !is_hard && (table.may_forbid() || table.dearest() > 0) {
            parts.try_push(Part::Constraint(number, table.clone()))?;
        }
    }
    let members = parts.into_iter().map(|part| Member {
        part,
        is_needed: false,
    });
    Ok(memory::collect(members)?)
}

/// The problem of some members, over the variables that they name, and each variable's number there.
fn part_of<'a>(
    problem: &Problem,
    members: impl Iterator<Item = &'a Member>,
    meter: &mut Meter,
) -> Flow<(Problem, Vec<Option<Variable>>)> {
    let sizes = problem.domain_sizes();
    let (mut part, mut variables) = (Problem::new(), memory::filled(None, sizes.len())?);
    part.add_constant(problem.constant())?;
    let mut own = |variable: Variable, part: &mut Problem| match variables[variable as usize] {
        Some(own) => Ok(own),
        None => (part.add_variable(sizes[variable as usize]))
            .inspect(|&own| variables[variable as usize] = Some(own)),
    };
    let mut decisions = Vec::new();
    for member in members {
        match &member.part {
            Part::Decision(decision) => decisions.try_push(*decision)?,
            Part::Constraint(number, table) => {
                meter.charge(100 * table.arity() as u64)?;
                let scope = problem.constraints()[*number].scope().iter();
                let scope = memory::try_collect(scope.map(|&it| own(it, &mut part)))?;
                part.add_table(table, &scope)?;
            }
        }
    }
    for decisions in decisions.chunk_by(|left, right| left.variable == right.variable) {
        let variable = own(decisions[0].variable, &mut part)?;
        impose(&mut part, variable, decisions, meter)?;
    }
    Ok((part, variables))
}

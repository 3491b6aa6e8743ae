//! Why there is no solution: constraints and decisions that clash, none of which can be spared.
//!
//! Runs of them are left out, and split when the rest then has a solution. Costs are never negative,
//! so leaving one out never takes a solution away, and one that is needed once stays needed.

use std::ops::Range;

use crate::cost::{self, Cost, FORBIDDEN};
use crate::error::Result;
use crate::memory::{self, Grow};
use crate::network::{Decision, Method, Network};
use crate::problem::{Problem, Variable};
use crate::search::board::{Board, Goal};
use crate::search::clock::Clock;
use crate::search::options::{Observer, Outcome, SolveOptions};
use crate::search::reporter::Reporter;
use crate::search::search;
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
    let mut reporter = Reporter::new(&board, observer);
    let mut clash = Clash::new(network, &board, &mut reporter)?;
    let (mut needs_bound, mut is_minimal) = (false, false);
    let is_complete = match clash.trial(0..0, Effort::Nodes(u64::MAX), board.bound)? {
        Trial::Refuted => {
            board.raise_lower(FORBIDDEN);
            is_minimal = clash.shrink()?;
            let verdict = match clash.is_hard {
                true => Trial::Refuted,
                false => clash.trial(0..0, Effort::Nodes(u64::MAX), FORBIDDEN)?,
            };
            needs_bound = !matches!(verdict, Trial::Refuted);
            is_minimal && !matches!(verdict, Trial::Open)
        }
        trial => {
            clash.members.clear();
            if let Trial::Solved(solution) = &trial {
                board.offer(problem.cost(solution)?, memory::copied(solution)?)?;
            }
            board.has_solution()
        }
    };
    let (mut constraints, mut decisions) = (Vec::new(), Vec::new());
    for member in clash.members {
        match member.part {
            Part::Decision(decision) => decisions.try_push(decision)?,
            Part::Constraint(number, _) => constraints.try_push(number)?,
        }
    }
    Ok(Explanation {
        outcome: reporter.finish(is_complete),
        constraints,
        decisions,
        needs_bound,
        is_minimal,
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
struct Clash<'a, 'b> {
    problem: &'a Problem,
    board: &'a Board<'a>,
    reporter: &'a mut Reporter<'b>,
    /// Decisions come first, so that an explanation blames few of them.
    members: Vec<Member>,
    /// Whether finite costs cannot add up to the bound, and so are left out.
    is_hard: bool,
}

impl<'a, 'b> Clash<'a, 'b> {
    fn new(
        network: &'a Network,
        board: &'a Board<'a>,
        reporter: &'a mut Reporter<'b>,
    ) -> Result<Self> {
        let problem = network.problem();
        let tables = problem.constraints().iter().map(|it| it.table());
        let dearest = tables.clone().map(Table::dearest);
        let is_hard = dearest.fold(problem.constant(), cost::add) < board.bound;
        let mut parts = memory::collect(network.decisions().map(Part::Decision))?;
        for (number, table) in tables.enumerate() {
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
        Ok(Self {
            problem,
            board,
            reporter,
            members: memory::collect(members)?,
            is_hard,
        })
    }

    /// Returns whether all that are left are needed.
    fn shrink(&mut self) -> Result<bool> {
        let proof = self.board.clock.nodes();
        if let Trial::Refuted = self.trial(0..0, Effort::Propagation, self.board.bound)? {
            self.sweep(Effort::Propagation)?;
        }
        let variables = self.problem.domain_sizes().len() as u64;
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
    fn sweep(&mut self, effort: Effort) -> Result<()> {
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
    fn trial(&mut self, left_out: Range<usize>, effort: Effort, bound: Cost) -> Result<Trial> {
        let (part, variables) = self.part_without(left_out)?;
        let mut board = Board::new(&part, self.board.clock, Goal::Any, bound);
        match effort {
            Effort::Propagation => _ = board.root(&part, Method::Auto, self.reporter)?,
            Effort::Nodes(nodes) => {
                board.last_node = (board.clock.nodes().saturating_add(nodes)).min(board.last_node);
                search(&part, &board, &mut Reporter::new(&board, self.reporter))?;
            }
        }
        let Some(values) = board.best()? else {
            return Ok(match board.is_closed() {
                true => Trial::Refuted,
                false => Trial::Open,
            });
        };
        let solution = variables
            .iter()
            .map(|own| own.map_or(0, |own| values[own as usize]));
        Ok(Trial::Solved(memory::collect(solution)?))
    }

    /// The problem of all members but some, over the variables that they name, and each variable's number there.
    fn part_without(&self, left_out: Range<usize>) -> Result<(Problem, Vec<Option<Variable>>)> {
        let sizes = self.problem.domain_sizes();
        let (mut part, mut variables) = (Problem::new(), memory::filled(None, sizes.len())?);
        part.add_constant(self.problem.constant())?;
        let mut own = |variable: Variable, part: &mut Problem| match variables[variable as usize] {
            Some(own) => Ok(own),
            None => (part.add_variable(sizes[variable as usize]))
                .inspect(|&own| variables[variable as usize] = Some(own)),
        };
        let (before, after) = (
            &self.members[..left_out.start],
            &self.members[left_out.end..],
        );
        let mut decisions = Vec::new();
        for member in before.iter().chain(after) {
            match &member.part {
                Part::Decision(decision) => decisions.try_push(*decision)?,
                Part::Constraint(number, table) => {
                    let scope = self.problem.constraints()[*number].scope().iter();
                    let scope = memory::try_collect(scope.map(|&it| own(it, &mut part)))?;
                    part.add_table(table, &scope)?;
                }
            }
        }
        for decisions in decisions.chunk_by(|left, right| left.variable == right.variable) {
            let variable = own(decisions[0].variable, &mut part)?;
            super::impose(&mut part, variable, decisions)?;
        }
        Ok((part, variables))
    }
}

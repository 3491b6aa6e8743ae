//! The steps that the questions have in common.

use crate::auto::Allowance;
use crate::cost::FORBIDDEN;
use crate::domain;
use crate::error::Result;
use crate::join::Tree;
use crate::memory;
use crate::meter::{Flow, Halt, Meter};
use crate::network::{Decision, Network};
use crate::problem::{Problem, Variable};
use crate::search::infer;
use crate::search::optimum::{ended, search};
use crate::search::options::{Observer, Outcome, SolveOptions};
use crate::search::run::{Board, Clock, Goal, Reporter};

/// One question, with the board and the reporter of the search for its best solution.
pub struct Inquiry<'a> {
    pub board: &'a Board<'a>,
    pub reporter: Reporter<'a>,
    pub allowance: Allowance,
}

/// Runs `answer`, which returns whether it is complete.
pub fn inquire(
    problem: &Problem,
    options: &SolveOptions,
    allowance: Allowance,
    observer: &mut dyn Observer,
    answer: impl FnOnce(&mut Inquiry) -> Result<bool>,
) -> Result<Outcome> {
    let clock = Clock::start(problem, options)?;
    let board = &Board::with_start(problem, &clock)?;
    let reporter = Reporter::new(board, observer);
    let mut inquiry = Inquiry {
        board,
        reporter,
        allowance,
    };
    let is_complete = answer(&mut inquiry)?;
    Ok(inquiry.reporter.finish(is_complete))
}

impl Inquiry<'_> {
    pub fn is_automatic(&self) -> bool {
        self.board.options().method.is_automatic()
    }

    /// Makes a root on a board that keeps every solution in view, whatever has been found.
    pub fn openly(
        &mut self,
        make: impl FnOnce(&mut Reporter) -> Flow<Box<Network>>,
    ) -> Flow<Box<Network>> {
        let board = self.board.sibling(Goal::Best, FORBIDDEN);
        self.reporter.begin("root-propagation")?;
        let root = make(&mut Reporter::new(&board, &mut self.reporter));
        self.board.raise_root(board.lower());
        root
    }

    /// A propagated network that has lost no solution. It is interrupted if there is none, or the search must stop.
    pub fn root(&mut self) -> Flow<Box<Network>> {
        let board = self.board;
        self.openly(|reporter| reporter.root(board.original, board.options().method))
    }

    /// The exact joins of a network from `root`, if the method has them and they take about so much work. The board then has the optimum.
    pub fn tree(&mut self, root: &Network, work: u64) -> Flow<Option<Tree>> {
        if !self.is_automatic() {
            return Ok(None);
        }
        self.reporter.begin("exact-joins")?;
        let tree = infer::tree(root, work, &mut self.reporter).inspect_err(|halt| {
            if let Halt::Conflict = halt {
                self.board.raise_lower(FORBIDDEN);
            }
        })?;
        if let Some(tree) = &tree {
            let best = self.reporter.metered(|meter| tree.best(meter))?;
            self.board.offer(tree.optimum(), best)?;
            self.board.raise_lower(tree.optimum());
            self.reporter.report();
        }
        Ok(tree)
    }

    /// Searches for the optimum. Returns whether there is one, and it is proved.
    pub fn solve(&mut self) -> Result<bool> {
        ended(search(self.board.original, &mut self.reporter))?;
        self.reporter.report();
        Ok(self.board.is_closed() && self.board.has_solution())
    }
}

/// Holds `variable` to what some decisions allow, whichever variable they name.
pub fn impose(
    problem: &mut Problem,
    variable: Variable,
    decisions: &[Decision],
    meter: &mut Meter,
) -> Flow {
    let size = problem.domain_sizes()[variable as usize];
    meter.charge(1000 + 20 * u64::from(size))?;
    let mut words = memory::collect(domain::full(size))?;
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
    Ok(problem.restrict(variable, &memory::collect(domain::values(&words))?)?)
}

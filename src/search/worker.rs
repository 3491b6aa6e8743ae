//! Depth-first branch and bound on one thread, on an explicit stack.

use super::board::Board;
use super::branching::Branching;
use super::pool::{Job, Literal, Pool};
use crate::cost::Cost;
use crate::error::Result;
use crate::memory::{self, Grow};
use crate::network::{Halt, Network};
use crate::table::Value;
use crate::trail::Checkpoint;

/// Nodes between two looks at the clock and the other workers.
const NODES_PER_POLL: u64 = 32;

/// Turns a solution of the problem searched into one of the original problem.
pub(super) type Lift<'a> = &'a (dyn Fn(Vec<Value>) -> Result<Vec<Value>> + Sync);

/// One pass over the tree.
pub(super) struct Round<'a> {
    pub board: &'a Board<'a>,
    pub lift: Lift<'a>,
    pub pool: Pool,
    /// Only solutions below this are looked for.
    pub ceiling: Cost,
    /// The pass ends when the search as a whole has made this many nodes.
    pub last_node: u64,
}

impl Round<'_> {
    #[inline]
    fn upper(&self) -> Cost {
        self.ceiling.min(self.board.upper())
    }

    fn is_over(&self) -> bool {
        self.board.nodes() >= self.last_node
            || self.board.lower() >= self.upper()
            || self.board.must_stop()
    }

    /// Raises the search's lower bound to what this pass has proved so far.
    pub fn publish_lower(&self) {
        // Read in this order, the upper bound is no higher than any that closed a subtree.
        let lower = self.pool.lower();
        self.board.raise_lower(lower.min(self.upper()));
    }
}

/// An assignment whose refutation has yet to be searched.
#[derive(Clone, Copy)]
struct Choice {
    /// The state before the assignment, and its lower bound.
    checkpoint: Checkpoint,
    lower: Cost,
    /// The assignment's place in the path.
    depth: usize,
}

pub(super) struct Worker {
    network: Network,
    root: Checkpoint,
    pub branching: Branching,
    /// The decisions from the root to the current node.
    path: Vec<Literal>,
    choices: Vec<Choice>,
    /// The choices at the bottom of the stack whose refutations other workers have taken.
    given: usize,
    /// Nodes that the board has not been told of, and how many may gather.
    nodes: u64,
    allowance: u64,
}

impl Worker {
    pub fn new(mut network: Network) -> Result<Self> {
        Ok(Self {
            root: network.checkpoint()?,
            branching: Branching::new(&network)?,
            network,
            path: Vec::new(),
            choices: Vec::new(),
            given: 0,
            nodes: 0,
            allowance: 0,
        })
    }

    /// The network, with no decision made.
    pub fn root(&mut self) -> Result<&Network> {
        self.network.restore(self.root)?;
        Ok(&self.network)
    }

    /// Another worker at the root, which starts with what this one has learnt.
    pub fn try_clone(&mut self) -> Result<Self> {
        let mut clone = Self::new(self.root()?.try_clone()?)?;
        clone.branching.learn_from(&self.branching);
        Ok(clone)
    }

    /// Searches jobs until the round is done or over. `report` is called now and then.
    pub fn run(&mut self, number: usize, round: &Round, report: &mut dyn FnMut()) -> Result<()> {
        let mut is_over = || {
            report();
            round.is_over()
        };
        while let Some(job) = round.pool.take(number, &mut is_over) {
            let flow = self.search(number, job, round, &mut is_over);
            round.board.add_nodes(std::mem::take(&mut self.nodes));
            match flow {
                Err(Halt::Failed(error)) => return Err(error),
                Err(Halt::Interrupted) => break,
                _ => {}
            }
        }
        Ok(())
    }

    fn search(
        &mut self,
        number: usize,
        job: Job,
        round: &Round,
        is_over: &mut dyn FnMut() -> bool,
    ) -> std::result::Result<(), Halt> {
        self.network.restore(self.root)?;
        self.choices.clear();
        (self.path, self.given, self.allowance) = (job.path, 0, 0);
        for index in 0..self.path.len() {
            self.post(self.path[index])?;
        }
        let mut assigned = None;
        loop {
            self.network.tighten(round.upper())?;
            let next = match self.network.propagate_until(is_over) {
                Ok(()) => self.descend(round)?,
                Err(Halt::Conflict) => {
                    self.branching.note_conflict(&self.network, assigned);
                    None
                }
                Err(halt) => return Err(halt),
            };
            let literal = match next {
                Some(literal) => literal,
                None => self.backtrack(round.upper())?.ok_or(Halt::Conflict)?,
            };
            if self.nodes >= self.allowance {
                self.poll(number, round, is_over)?;
            }
            self.nodes += 1;
            self.path.try_push(literal)?;
            self.post(literal)?;
            assigned = literal.is_assignment.then_some(literal.variable as usize);
        }
    }

    /// Opens a choice and returns its assignment, or else hands in the solution that the network is at.
    fn descend(&mut self, round: &Round) -> Result<Option<Literal>> {
        let lower = self.network.lower_bound();
        let Some((variable, value)) = self.branching.choose(&self.network) else {
            let variables = 0..self.network.domain_sizes().len();
            let values = variables
                .flat_map(|variable| self.network.priced_values(variable))
                .map(|(value, _)| value);
            round
                .board
                .offer(lower, (round.lift)(memory::collect(values)?)?)?;
            self.allowance = 0;
            return Ok(None);
        };
        self.choices.try_push(Choice {
            checkpoint: self.network.checkpoint()?,
            lower,
            depth: self.path.len(),
        })?;
        Ok(Some(Literal {
            variable: variable as u32,
            value,
            is_assignment: true,
        }))
    }

    /// Goes back to the deepest choice that may still hold a solution, and returns its refutation.
    fn backtrack(&mut self, upper: Cost) -> Result<Option<Literal>> {
        while self.choices.len() > self.given {
            if let Some(choice) = self.choices.pop().filter(|choice| choice.lower < upper) {
                self.network.restore(choice.checkpoint)?;
                let refutation = self.refutation(choice);
                self.path.truncate(choice.depth);
                return Ok(Some(refutation));
            }
        }
        Ok(None)
    }

    fn refutation(&self, choice: Choice) -> Literal {
        Literal {
            is_assignment: false,
            ..self.path[choice.depth]
        }
    }

    fn post(&mut self, literal: Literal) -> Result<()> {
        match literal.is_assignment {
            true => self.network.assign(literal.variable, literal.value),
            false => self.network.remove(literal.variable, literal.value),
        }
    }

    /// Shares work and bounds, and ends the search if the round is over.
    fn poll(
        &mut self,
        number: usize,
        round: &Round,
        is_over: &mut dyn FnMut() -> bool,
    ) -> std::result::Result<(), Halt> {
        round.board.add_nodes(std::mem::take(&mut self.nodes));
        // The newest choice has no place in the path yet.
        if let Some(&choice) = self
            .choices
            .get(self.given)
            .filter(|choice| choice.depth < self.path.len())
            && round.pool.is_hungry()
        {
            let mut path = memory::copied(&self.path[..=choice.depth])?;
            path[choice.depth] = self.refutation(choice);
            round.pool.give(Job {
                path,
                lower: choice.lower,
            })?;
            self.given += 1;
        }
        // Bounds only rise along a branch, so the oldest choice has the lowest.
        let oldest = self.choices.get(self.given).map(|choice| choice.lower);
        round
            .pool
            .raise(number, oldest.unwrap_or(self.network.lower_bound()));
        round.publish_lower();
        if is_over() {
            return Err(Halt::Interrupted);
        }
        let last_node = round
            .last_node
            .min(round.board.options.node_limit.unwrap_or(u64::MAX));
        self.allowance = NODES_PER_POLL.min(last_node.saturating_sub(round.board.nodes()));
        Ok(())
    }
}

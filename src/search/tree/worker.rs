//! Depth-first branch and bound on one thread, on an explicit stack.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::pool::{Job, Pool};
use crate::auto::NODE_WORK;
use crate::cost::{Cost, FORBIDDEN};
use crate::error::Result;
use crate::memory::{self, Grow};
use crate::meter::{Flow, Halt};
use crate::network::{Decision, Network};
use crate::search::run::{Board, Lift, copy_of};
use crate::tactics::{Branching, Heuristic, Lessons};
use crate::trail::Checkpoint;

/// Nodes between two looks at the clock and the other workers. A node may visit every
/// variable and constraint, so they are fewer where that comes to more than so many visits.
const NODES_PER_POLL: u64 = 32;
const VISITS_PER_POLL: u64 = 1 << 19;

/// An amount of search, in the network's units of work and in nodes.
#[derive(Clone, Copy)]
pub struct Amount {
    pub work: u64,
    pub nodes: u64,
}

impl Amount {
    pub const ANY: Self = Self {
        work: u64::MAX,
        nodes: u64::MAX,
    };
}

/// One stretch of a pass over a tree. At its limit the workers pause, and a later one may go on from there.
pub struct Round<'a> {
    board: &'a Board<'a>,
    lift: Lift<'a>,
    pool: &'a Pool,
    limit: Amount,
    work: AtomicU64,
    nodes: AtomicU64,
}

impl<'a> Round<'a> {
    pub fn new(board: &'a Board<'a>, lift: Lift<'a>, pool: &'a Pool, limit: Amount) -> Self {
        Self {
            board,
            lift,
            pool,
            limit,
            work: 0.into(),
            nodes: 0.into(),
        }
    }

    #[inline]
    fn upper(&self) -> Cost {
        self.pool.ceiling.min(self.board.upper())
    }

    fn spent(&self) -> Amount {
        Amount {
            work: self.work.load(Relaxed),
            nodes: self.nodes.load(Relaxed),
        }
    }

    fn is_over(&self) -> bool {
        let spent = self.spent();
        spent.work >= self.limit.work || spent.nodes >= self.limit.nodes || self.board.is_over()
    }

    /// Raises the search's lower bound to what this pass has proved so far, and returns what the round has spent.
    pub fn publish(&self) -> Amount {
        if self.pool.is_whole {
            // Read in this order, the upper bound is no higher than any that closed a subtree.
            let lower = self.pool.lower();
            self.board.raise_lower(lower.min(self.upper()));
        }
        self.spent()
    }
}

/// Stops the other workers when one ends by an error or a panic, since its subtree will never be finished.
struct StopOnDrop<'a>(&'a Board<'a>);

impl Drop for StopOnDrop<'_> {
    fn drop(&mut self) {
        self.0.clock.stop();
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

pub struct Worker {
    network: Box<Network>,
    root: Checkpoint,
    /// The checkpoint last taken or restored. The branching knows of all changes before it.
    anchor: Checkpoint,
    branching: Branching,
    /// The decisions from the root to the current node.
    path: Vec<Decision>,
    choices: Vec<Choice>,
    /// The choices at the bottom of the stack whose refutations other workers have taken.
    given: usize,
    /// Whether it is in the middle of a job, with the last decision of its path yet to be propagated.
    is_paused: bool,
    /// Nodes that the round has not been told of, and how many may gather.
    nodes: u64,
    allowance: u64,
    /// The network's work, as far as the round has been told.
    work: u64,
}

impl Worker {
    /// The network is propagated.
    pub fn new(mut network: Box<Network>, heuristic: Heuristic) -> Result<Self> {
        let root = network.checkpoint()?;
        Ok(Self {
            root,
            anchor: root,
            branching: Branching::new(&network, heuristic, Lessons::new(&network)?)?,
            work: network.work(),
            network,
            path: Vec::new(),
            choices: Vec::new(),
            given: 0,
            is_paused: false,
            nodes: 0,
            allowance: 0,
        })
    }

    /// Forgets the job that it has paused in.
    pub fn abandon(&mut self) {
        self.is_paused = false;
    }

    /// The network, with no decision made. This abandons any job.
    pub fn root(&mut self) -> Result<&Network> {
        self.abandon();
        self.restore(self.root)?;
        Ok(&self.network)
    }

    /// Changes the root for good.
    pub fn change_root(&mut self, change: impl FnOnce(&mut Network) -> Flow) -> Flow {
        self.root()?;
        self.network.commit();
        change(&mut self.network)?;
        self.root = self.network.checkpoint()?;
        (self.anchor, self.work) = (self.root, self.network.work());
        self.branching.note_all_changed();
        Ok(())
    }

    /// Another worker at the root, which starts with what this one has learnt. This abandons any job.
    pub fn try_clone(&mut self) -> Result<Self> {
        let mut clone = Self::new(copy_of(self.root()?)?, self.branching.heuristic)?;
        clone.branching.learn_from(&self.branching);
        Ok(clone)
    }

    fn restore(&mut self, checkpoint: Checkpoint) -> Result<()> {
        self.branching.note_changes(&self.network, checkpoint)?;
        self.anchor = checkpoint;
        self.network.restore(checkpoint)
    }

    /// Searches alone under some decisions, up to a limit. Returns a bound on the solutions left there.
    pub fn search_under(
        &mut self,
        path: Vec<Decision>,
        limit: Amount,
        board: &Board,
        lift: Lift,
        report: &mut dyn FnMut(),
    ) -> Result<Cost> {
        let pool = Pool::new(1, path, 0..FORBIDDEN)?;
        let round = Round::new(board, lift, &pool, limit);
        self.abandon();
        self.run(0, &round, report)?;
        round.publish();
        Ok(pool.lower().min(board.upper()))
    }

    /// Searches jobs until the round is done or over. `report` is called now and then.
    pub fn run(&mut self, number: usize, round: &Round, report: &mut dyn FnMut()) -> Result<()> {
        let guard = StopOnDrop(round.board);
        loop {
            if !std::mem::take(&mut self.is_paused) {
                let is_over = || {
                    report();
                    round.is_over()
                };
                match round.pool.take(number, is_over) {
                    Some(job) => self.begin(job)?,
                    None => break,
                }
            }
            self.allowance = 0;
            let flow = self.search(number, round, report);
            self.account(round);
            match flow {
                Err(Halt::Failed(error)) => return Err(error),
                Err(Halt::Interrupted) => {
                    self.is_paused = true;
                    break;
                }
                _ => {}
            }
        }
        std::mem::forget(guard);
        Ok(())
    }

    fn begin(&mut self, job: Job) -> Result<()> {
        self.restore(self.root)?;
        self.choices.clear();
        (self.path, self.given) = (job.path, 0);
        (0..self.path.len()).try_for_each(|index| self.network.post(self.path[index]))
    }

    fn search(&mut self, number: usize, round: &Round, report: &mut dyn FnMut()) -> Flow {
        let mut must_stop = || {
            report();
            round.board.is_over()
        };
        loop {
            self.network.tighten(round.upper())?;
            let next = match self.network.propagate_until(&mut must_stop) {
                Ok(()) => self.descend(round)?,
                Err(Halt::Conflict) => {
                    let last = self.path.last().filter(|decision| decision.is_assignment);
                    let assigned = last.map(|decision| decision.variable as usize);
                    self.branching.note_conflict(&self.network, assigned);
                    None
                }
                Err(halt) => return Err(halt),
            };
            let decision = match next {
                Some(decision) => decision,
                None => self.backtrack(round.upper())?.ok_or(Halt::Conflict)?,
            };
            let is_over = self.nodes >= self.allowance && {
                self.poll(number, round)?;
                must_stop() || round.is_over()
            };
            // A search that must stop makes no more nodes. One that only pauses keeps its place.
            self.nodes += u64::from(!is_over || !round.board.must_stop());
            self.path.try_push(decision)?;
            self.network.post(decision)?;
            if is_over {
                return Err(Halt::Interrupted);
            }
        }
    }

    /// Opens a choice and returns its assignment, or else hands in the solution that the network is at.
    fn descend(&mut self, round: &Round) -> Result<Option<Decision>> {
        let lower = self.network.lower_bound();
        self.branching.note_changes(&self.network, self.anchor)?;
        let Some((variable, value)) = self.branching.choose(&self.network) else {
            let variables = 0..self.network.domain_sizes().len();
            let values = variables.flat_map(|variable| self.network.priced_values(variable));
            let solution = (round.lift)(memory::collect(values.map(|(value, _)| value))?)?;
            round.board.offer(lower, solution)?;
            self.allowance = 0;
            return Ok(None);
        };
        self.anchor = self.network.checkpoint()?;
        self.choices.try_push(Choice {
            checkpoint: self.anchor,
            lower,
            depth: self.path.len(),
        })?;
        Ok(Some(Decision {
            variable: variable as u32,
            value,
            is_assignment: true,
        }))
    }

    /// Goes back to the deepest choice that may still hold a solution, and returns its refutation.
    fn backtrack(&mut self, upper: Cost) -> Result<Option<Decision>> {
        while self.choices.len() > self.given {
            if let Some(choice) = self.choices.pop().filter(|choice| choice.lower < upper) {
                self.restore(choice.checkpoint)?;
                let refutation = self.refutation(choice);
                self.path.truncate(choice.depth);
                return Ok(Some(refutation));
            }
        }
        Ok(None)
    }

    fn refutation(&self, choice: Choice) -> Decision {
        Decision {
            is_assignment: false,
            ..self.path[choice.depth]
        }
    }

    /// Tells the round and the board what has been spent.
    fn account(&mut self, round: &Round) {
        let (nodes, before) = (std::mem::take(&mut self.nodes), self.work);
        self.work = self.network.work();
        let work = self.work - before + nodes * NODE_WORK;
        round.board.clock.add_nodes(nodes);
        round.board.clock.add_work(work);
        round.nodes.fetch_add(nodes, Relaxed);
        round.work.fetch_add(work, Relaxed);
    }

    /// Shares jobs and bounds.
    fn poll(&mut self, number: usize, round: &Round) -> Result<()> {
        self.account(round);
        if number > 0 {
            round.board.wait_for_reporter();
        }
        // The newest choice has no place in the path yet.
        if let Some(&choice) = self.choices.get(self.given)
            && choice.depth < self.path.len()
            && round.pool.is_hungry()
        {
            let mut path = memory::copied(&self.path[..=choice.depth])?;
            path[choice.depth] = self.refutation(choice);
            let lower = choice.lower;
            round.pool.give(Job { path, lower })?;
            self.given += 1;
        }
        // Bounds only rise along a branch, so the oldest choice has the lowest.
        let oldest = self.choices.get(self.given);
        let lower = oldest.map_or(self.network.lower_bound(), |choice| choice.lower);
        round.pool.raise(number, lower);
        let (spent, problem) = (round.publish(), self.network.problem());
        let visits = 1 + problem.domain_sizes().len() + problem.constraints().len();
        // Dear nodes are counted sooner.
        let affordable =
            round.limit.work.saturating_sub(spent.work) / (spent.work / (spent.nodes + 1) + 1);
        self.allowance = (VISITS_PER_POLL / visits as u64)
            .min(NODES_PER_POLL)
            .min(round.board.nodes_left())
            .min(affordable)
            .min(round.limit.nodes.saturating_sub(spent.nodes));
        Ok(())
    }
}

//! A proof at one strength of propagation, by iterative deepening on the cost.
//!
//! Each *round* searches the whole tree for solutions below its ceiling. A tight one drops far more rows than a
//! poor solution would, and its refutation raises the lower bound. Where costs are mostly 0, the first
//! round, just above the bound, turns the problem into a hard one.

use super::race::{Milestone, Record};
use super::strategy::{Context, Strategy};
use crate::auto;
use crate::cost::{self, Cost, FORBIDDEN};
use crate::memory::{self, Grow};
use crate::meter::Flow;
use crate::network::{Effort, Method, Network};
use crate::search::run::{Reporter, copy_of, new_network};
use crate::search::tree::{Amount, Team, Worker};
use crate::tactics::{Ceilings, Claim, Heuristic, diffusion_wait};

pub struct Proof {
    /// `Auto` for the light proof, `Edac` or `Vac`.
    method: Method,
    /// When it starts, if ever, and its state from then on.
    start: Claim,
    rounds: Option<Rounds>,
}

impl Proof {
    pub fn new(method: Method, root: &Network) -> Self {
        let (problem, sweep) = (root.problem(), root.sweep_work());
        let start = match method {
            Method::Auto => Claim::At(0),
            Method::Edac if !auto::is_binary(problem) => Claim::Retire,
            Method::Edac => Claim::At(auto::EDAC_SWEEPS_TO_WAIT * sweep),
            _ => Claim::At(diffusion_wait(root, !auto::is_binary(problem))),
        };
        Self {
            method,
            start,
            rounds: None,
        }
    }
}

impl Strategy for Proof {
    fn name(&self) -> &'static str {
        match self.method {
            Method::Edac => "proof-edac",
            Method::Vac => "proof-vac",
            _ => "proof-light",
        }
    }

    fn claim(&self, context: &Context) -> Claim {
        let share =
            |rounds: &Rounds| Claim::Share(context.race.weight(rounds.number, context.board));
        let stronger = context.race.records.iter().skip(1);
        let roots: u64 = stronger.map(|record| record.milestones[0].work).sum();
        let start = match self.start {
            Claim::At(moment) => Claim::At(moment + auto::ROOTS_TO_WAIT * roots),
            other => other,
        };
        self.rounds.as_ref().map_or(start, share)
    }

    fn advance(&mut self, context: &mut Context, slice: u64, reporter: &mut Reporter) -> Flow {
        match &mut self.rounds {
            Some(rounds) => rounds.advance(context, slice, reporter),
            None => Rounds::new(self.method, context, reporter).map(|it| self.rounds = Some(it)),
        }
    }
}

/// A proof that has started.
struct Rounds {
    team: Team,
    /// Its place in the race.
    number: usize,
    /// Its work when the present round began, unless it is between two.
    began: Option<u64>,
    ceilings: Ceilings,
    /// The nodes from one restart to the next, and those left. Only the first round restarts.
    restart_nodes: u64,
    nodes_left: u64,
    /// No assignment costs less than this, unless it costs just the problem's constant.
    least_rise: Cost,
}

impl Rounds {
    fn new(method: Method, context: &mut Context, reporter: &mut Reporter) -> Flow<Self> {
        let (problem, kernel) = (context.root.problem(), context.root.kernel());
        let effort = Effort::while_it_gains(context.work.max(auto::LEAST_ROOT_WORK));
        let mut network = match method {
            Method::Auto => copy_of(&context.root)?,
            _ => new_network(problem, method, Some(effort), kernel)?,
        };
        reporter.propagate_root(&mut network)?;
        let (lower, work) = (network.lower_bound(), network.work());
        context.race.records.try_push(Record {
            milestones: memory::collect([Milestone { lower, work }])?,
            work,
            is_in_first_round: true,
        })?;
        let heuristic = match method {
            Method::Vac => Heuristic::Discounted,
            _ => Heuristic::for_network(&network),
        };
        // Weights find the hard part of a sparse problem, and a restart goes there first.
        let restart_nodes = match heuristic {
            Heuristic::Sparse => auto::dive_nodes(problem) / 2,
            _ => u64::MAX,
        };
        let costs = auto::tables(problem).map(|table| table.least_positive());
        Ok(Self {
            team: Team::new(Worker::new(network, heuristic)?)?,
            number: context.race.records.len() - 1,
            began: None,
            ceilings: Ceilings::default(),
            restart_nodes,
            nodes_left: restart_nodes,
            least_rise: cost::add(problem.constant(), costs.min().unwrap_or(FORBIDDEN)),
        })
    }

    /// Goes on for about so much work, or to the end of a round.
    fn advance(&mut self, context: &mut Context, work: u64, reporter: &mut Reporter) -> Flow {
        // The search for solutions follows the leader, but never back to a lighter network, which would cost what it has learnt.
        let race = &mut context.race;
        if self.began.is_none() && self.number > race.lender && race.leader() == self.number {
            (race.model, race.lender) = (Some(self.team.lend()?), self.number);
        }
        let (board, record) = (context.board, &mut race.records[self.number]);
        let began = match self.began.take() {
            Some(began) => began,
            None => self.begin(record, reporter).map(|()| record.work)?,
        };
        let nodes = self.nodes_left;
        let spent = (self.team).resume(Amount { work, nodes }, context.lift, reporter)?;
        record.work += spent.work;
        let ceiling = self.team.pool.ceiling.min(board.upper());
        let mut lower = self.team.pool.lower().min(ceiling);
        if lower > record.lower() {
            if lower > context.root.problem().constant() {
                lower = lower.max(self.least_rise);
            }
            let work = record.work;
            record.milestones.try_push(Milestone { lower, work })?;
            board.raise_lower(lower);
        }
        if record.lower() >= ceiling {
            self.ceilings.note_round(record.work - began);
            self.nodes_left = u64::MAX;
            record.is_in_first_round = false;
        } else if spent.nodes >= nodes {
            self.restart_nodes = (self.restart_nodes as f64 * auto::RESTART_GROWTH) as u64;
            self.nodes_left = self.restart_nodes;
        } else {
            (self.began, self.nodes_left) = (Some(began), nodes - spent.nodes);
        }
        Ok(())
    }

    fn begin(&mut self, record: &mut Record, reporter: &mut Reporter) -> Flow {
        let (board, lower) = (reporter.board, record.lower());
        let (root, last_work) = (record.milestones[0].lower, self.ceilings.last_work());
        let ceiling = match board.has_solution() {
            true => self.ceilings.towards(board.upper(), root, lower),
            false => self.ceilings.blindly(lower),
        };
        if last_work > auto::SHORT_ROUND {
            let effort = Effort::while_it_gains(last_work / auto::ROOT_ONE_IN);
            let before = board.clock.work();
            self.team.improve_root(effort, reporter)?;
            record.work += board.clock.work() - before;
        }
        self.team.start(lower..ceiling, reporter)
    }
}

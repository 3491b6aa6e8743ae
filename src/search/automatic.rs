//! The search of `Method::Auto`: simplify, eliminate what is affordable, and probe bounds on the rest.

use super::board::{Board, Reporter};
use super::probing;
use super::simplify::{Elimination, Graph, Plan, merge_nested};
use super::team::Team;
use super::worker::Lift;
use crate::cost::FORBIDDEN;
use crate::error::{ErrorKind, Result};
use crate::network::{Halt, Method, Network};
use crate::problem::Problem;

/// A variable is eliminated outright if that visits and leaves no more tuples than these.
const LIGHT: (u64, u64) = (1 << 14, 1 << 7);
/// The same limits for eliminating every variable.
const HEAVY: (u64, u64) = (1 << 28, 1 << 25);
/// Other orders are tried only if the first one fits in these.
const HOPEFUL: (u64, u64) = (1 << 34, 1 << 31);
/// A whole elimination visits at most this many tuples, and keeps a byte for every two or more.
const MAX_WORK: u64 = 1 << 30;
/// Planning an order takes about as long as visiting this many tuples per variable.
const WORK_PER_PLANNED_VARIABLE: u64 = 1 << 13;
/// Before an elimination, search gets a node for this many tuples: about a quarter of the time.
const WORK_PER_NODE: u64 = 1 << 14;
/// So few tuples are visited whatever the gain.
const TRIVIAL_WORK: u64 = 1 << 16;
/// The orders tried, at most.
const MAX_PLANS: u64 = 64;

pub(super) fn solve(problem: &Problem, board: &Board, reporter: &mut Reporter) -> Result<()> {
    let mut run = Run { board, reporter };
    let Some(network) = run.root(problem)? else {
        return Ok(());
    };
    let plan = Graph::new(&network, LIGHT.0)?.plan(LIGHT.0, LIGHT.1, 0)?;
    if !plan.order.is_empty() && run.eliminate(&network, &plan, &Ok, Run::merge_and_solve)? {
        return Ok(());
    }
    run.merge_and_solve(network, &Ok)
}

struct Run<'a, 'b> {
    board: &'a Board<'a>,
    reporter: &'a mut Reporter<'b>,
}

impl Run<'_, '_> {
    /// A propagated network, unless that ends the search.
    fn root(&mut self, problem: &Problem) -> Result<Option<Network>> {
        let mut network = Network::from_problem(problem, Method::Auto, self.board.options.kernel)?;
        network.tighten(self.board.upper())?;
        match network.propagate_until(&mut || self.reporter.poll()) {
            Ok(()) => self.board.raise_lower(network.lower_bound()),
            Err(Halt::Conflict) => self.board.raise_lower(FORBIDDEN),
            Err(Halt::Interrupted) => {}
            Err(Halt::Failed(error)) => return Err(error),
        }
        Ok((!self.board.is_over()).then_some(network))
    }

    /// Carries out a plan, and hands what is left to `next`. Returns false if the plan takes too much memory.
    fn eliminate(
        &mut self,
        network: &Network,
        plan: &Plan,
        lift: Lift,
        next: impl FnOnce(&mut Self, Network, Lift) -> Result<()>,
    ) -> Result<bool> {
        let (elimination, reduced) =
            match Elimination::run(network, &plan.order, &mut || self.reporter.poll()) {
                Ok(Some(done)) => done,
                Ok(None) => return Ok(true),
                Err(error) if error.kind() == ErrorKind::OutOfMemory => return Ok(false),
                Err(error) => return Err(error),
            };
        let lift_further = |mut solution: Vec<_>| {
            elimination.lift(&mut solution);
            lift(solution)
        };
        if let Some(reduced) = self.root(&reduced)? {
            next(self, reduced, &lift_further)?;
        }
        Ok(true)
    }

    fn merge_and_solve(&mut self, mut network: Network, lift: Lift) -> Result<()> {
        if let Some(merged) = merge_nested(&network)? {
            match self.root(&merged)? {
                Some(merged) => network = merged,
                None => return Ok(()),
            }
        }
        let mut team = Team::new(network, self.board.options.threads, self.board, lift)?;
        if let Some(plan) = self.plan_whole(&mut team)? {
            // Search may be far quicker, and leaves a solution behind should the time run out.
            team.round(FORBIDDEN, plan.work / WORK_PER_NODE, &mut || {
                self.reporter.report()
            })?;
            if self.board.is_over() {
                return Ok(());
            }
            let finish = |run: &mut Self, reduced, lift: Lift| {
                probing::search(
                    &mut Team::new(reduced, run.board.options.threads, run.board, lift)?,
                    run.reporter,
                )
            };
            if self.eliminate(team.root()?, &plan, lift, finish)? {
                return Ok(());
            }
        }
        probing::search(&mut team, self.reporter)
    }

    /// An affordable order in which to eliminate every variable, if one can be found.
    fn plan_whole(&mut self, team: &mut Team) -> Result<Option<Plan>> {
        let network = team.root()?;
        let graph = Graph::new(network, HEAVY.1)?;
        let first = graph.plan(HOPEFUL.0, HOPEFUL.1, 0)?;
        if !first.is_complete || first.order.is_empty() {
            return Ok(None);
        }
        let search_bits: f64 = first
            .order
            .iter()
            .map(|&variable| f64::from(network.domain_sizes()[variable as usize]).log2())
            .sum();
        // Elimination prunes nothing, so it pays only where it shrinks the problem a great deal.
        let affordable = MAX_WORK.min(TRIVIAL_WORK.max((search_bits / 2.0).exp2() as u64));
        let effort = WORK_PER_PLANNED_VARIABLE * first.order.len() as u64;
        if first.work <= effort.min(affordable).min(HEAVY.1) {
            return Ok(Some(first));
        }
        if affordable > TRIVIAL_WORK {
            // A dive or two may make further planning needless.
            team.round(FORBIDDEN, 2 * first.order.len() as u64, &mut || {
                self.reporter.report()
            })?;
        }
        let mut best: Option<Plan> = None;
        for seed in 0..MAX_PLANS {
            let work = best.as_ref().map_or(affordable, |plan| plan.work);
            if seed * effort > work / 2 || self.reporter.poll() || self.board.is_closed() {
                break;
            }
            let plan = graph.plan(HEAVY.0, HEAVY.1, seed)?;
            if plan.is_complete && plan.work < work {
                best = Some(plan);
            }
        }
        Ok(best)
    }
}

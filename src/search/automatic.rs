//! The search of `Method::Auto`: simplify, eliminate what is affordable, and give the rest to a portfolio.

use super::board::Board;
use super::branching::Heuristic;
use super::portfolio::Portfolio;
use super::reporter::Reporter;
use super::simplify::{Elimination, Graph, Plan, merge_nested};
use super::team::Team;
use super::worker::Lift;
use crate::auto::{
    self, HEAVY, HOPEFUL, LIGHT, MAX_PLANS, TRIVIAL_TUPLES, TUPLES_PER_PLANNED_VARIABLE,
};
use crate::error::{ErrorKind, Result};
use crate::network::{Method, Network};
use crate::problem::Problem;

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
        self.board.root(problem, Method::Auto, self.reporter)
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

    fn merge_and_solve(&mut self, network: Network, lift: Lift) -> Result<()> {
        let Some(network) = merged(network, self.board, self.reporter)? else {
            return Ok(());
        };
        let mut portfolio = portfolio(network, self.board, lift)?;
        if let Some(plan) = self.plan_whole(&mut portfolio)? {
            portfolio.run(auto::work_before_elimination(plan.work), self.reporter)?;
            if self.board.is_over() {
                return Ok(());
            }
            let finish = |run: &mut Self, reduced, lift: Lift| {
                self::portfolio(reduced, run.board, lift)?.run(u64::MAX, run.reporter)
            };
            if self.eliminate(portfolio.root()?, &plan, lift, finish)? {
                return Ok(());
            }
        }
        portfolio.run(u64::MAX, self.reporter)
    }

    /// An affordable order in which to eliminate every variable, if one can be found.
    fn plan_whole(&mut self, portfolio: &mut Portfolio) -> Result<Option<Plan>> {
        let network = portfolio.root()?;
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
        let affordable = auto::affordable_tuples(search_bits);
        let effort = TUPLES_PER_PLANNED_VARIABLE * first.order.len() as u64;
        if first.work <= effort.min(affordable).min(HEAVY.1) {
            return Ok(Some(first));
        }
        if affordable > TRIVIAL_TUPLES {
            // A dive or two may make further planning needless.
            portfolio.run(auto::work_before_elimination(effort), self.reporter)?;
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

/// A propagated network in which nested tables are merged, unless that ends the search.
pub(super) fn merged(
    network: Network,
    board: &Board,
    reporter: &mut Reporter,
) -> Result<Option<Network>> {
    match merge_nested(&network)? {
        Some(merged) => board.root(&merged, Method::Auto, reporter),
        None => Ok(Some(network)),
    }
}

pub(super) fn portfolio<'a>(
    network: Network,
    board: &'a Board<'a>,
    lift: Lift<'a>,
) -> Result<Portfolio<'a>> {
    let heuristic = Heuristic::for_network(&network);
    Portfolio::new(Team::new(network, heuristic, board, lift)?)
}

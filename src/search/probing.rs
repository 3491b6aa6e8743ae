//! Tries tight upper bounds before loose ones.
//!
//! Where costs are mostly 0, a bound just above the lower one turns the problem into a hard one,
//! whose tables filter far more. Where they are not, a tight bound is refuted almost at once.

use super::board::Reporter;
use super::branching::Heuristic;
use super::team::Team;
use crate::cost::{self, Cost, FORBIDDEN};
use crate::error::Result;
use crate::network::Network;
use crate::problem::Problem;

/// The nodes of a dive under the loose bound, on top of two per variable.
const DIVE_NODES: u64 = 200;
/// While the first probe goes on, one node in this many goes to dives.
const DIVE_SHARE: u64 = 32;

pub(super) fn search(team: &mut Team, reporter: &mut Reporter) -> Result<()> {
    let (board, problem) = (team.board, team.root()?.problem());
    let (constant, quantum) = (problem.constant(), least_positive_cost(problem));
    let dive = DIVE_NODES + 2 * problem.domain_sizes().len() as u64;
    let floor = board.lower();

    probe_floor(team, dive, reporter)?;
    if board.lower() > constant {
        board.raise_lower(cost::add(constant, quantum));
    }
    team.round(FORBIDDEN, dive, &mut || reporter.report())?;
    // With no solution in sight, each probe might cost as much as the whole proof.
    let mut step = 1.max((board.upper() - floor) / 64);
    while board.has_solution() && !board.is_over() {
        let ceiling = cost::add(board.lower(), step);
        // Near the optimum, branch and bound does better than a refutation and a fresh start.
        if ceiling - floor > (board.upper() - floor) / 2 && board.lower() - constant > quantum {
            break;
        }
        team.round(ceiling, u64::MAX, &mut || reporter.report())?;
        step = step.saturating_mul(2).max(quantum);
    }
    team.round(FORBIDDEN, u64::MAX, &mut || reporter.report())
}

/// Settles whether a solution costs exactly the lower bound. If that takes long, a scout
/// dives now and then, so that a search which is stopped has a solution to show.
fn probe_floor(team: &mut Team, dive: u64, reporter: &mut Reporter) -> Result<()> {
    let (board, lift, floor) = (team.board, team.lift, team.board.lower());
    // Weights find the hard part of a sparse problem, and a restart goes there first.
    let mut nodes = if team.heuristic() == Heuristic::Sparse {
        dive / 2
    } else {
        u64::MAX
    };
    let problem = team.root()?.problem().try_clone()?;
    let (mut scout, mut next_dive, mut scouting) =
        (None, board.nodes() + DIVE_SHARE * dive, Ok(()));
    let mut send_scout = |nodes: u64, reporter: &mut Reporter| {
        if scout.is_none() {
            let network =
                Network::from_problem(&problem, board.options.method, board.options.kernel)?;
            scout = Some(Team::new(network, 1, board, lift)?);
        }
        let mut report = || reporter.report();
        scout
            .iter_mut()
            .try_for_each(|scout| scout.round(FORBIDDEN, nodes, &mut report))
    };
    while board.lower() == floor && !board.is_over() {
        team.round(cost::add(floor, 1), nodes, &mut || {
            reporter.report();
            if board.nodes() >= next_dive && scouting.is_ok() {
                scouting = send_scout(next_dive / DIVE_SHARE, reporter);
                next_dive = board.nodes().saturating_mul(2);
            }
        })?;
        nodes = nodes.saturating_add(nodes / 2);
    }
    scouting
}

/// No assignment costs more than the constant by less than this.
fn least_positive_cost(problem: &Problem) -> Cost {
    let tables = problem
        .constraints()
        .iter()
        .map(|constraint| constraint.table());
    tables
        .map(|table| table.least_positive())
        .min()
        .unwrap_or(FORBIDDEN)
}

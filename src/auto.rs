//! What `Method::Auto` decides, and why. The network and the search carry it out.
//!
//! *Work* is counted in about nanoseconds, from the calls made and the rows that they
//! read. It is never read off a clock, so a run on one thread is repeatable.

use std::time::Duration;

use crate::cost::{Cost, FORBIDDEN};
use crate::network::Method;
use crate::problem::{Constraint, Problem, Variable};

const MILLISECOND: u64 = 1_000_000;

// The light propagation.

/// Whether a variable shares tables with a tenth of the others, on average. Conflicts
/// then say little about where the difficulty lies, and weights only scatter the search.
pub fn is_dense(problem: &Problem) -> bool {
    let is_open = |&&variable: &&Variable| problem.domain_sizes()[variable as usize] > 1;
    let constraints = problem.constraints().iter();
    let arities =
        constraints.map(|constraint| constraint.scope().iter().filter(is_open).count() as u64);
    let pairs = arities.fold(0u64, |pairs, arity| {
        pairs.saturating_add(arity * arity.saturating_sub(1))
    });
    let open = problem
        .domain_sizes()
        .iter()
        .filter(|&&size| size > 1)
        .count() as u64;
    pairs >= open * open / 10
}

/// Whether tables move their cheapest extended cost to `c0`. That adds up what distant parts of a sparse
/// problem must pay, what a default keeps off the unary costs, and what unary costs force each other to. Elsewhere it saves about as much as it takes.
pub fn raises_bound(problem: &Problem) -> bool {
    let has_costly_default = |constraint: &Constraint| {
        constraint.table().has_unlisted() && constraint.table().default_cost() > 0
    };
    let tables = problem.constraints().iter().map(Constraint::table);
    let unary = tables
        .filter(|table| table.arity() == 1 && table.dearest() > 0)
        .count();
    !is_dense(problem)
        || 4 * unary >= problem.domain_sizes().len()
        || problem.constraints().iter().any(has_costly_default)
}

// Elimination. Each pair is the most tuples that one step visits, and the most that it leaves.

/// A variable within these is eliminated outright.
pub const LIGHT: (u64, u64) = (1 << 14, 1 << 7);
/// The limits for eliminating every variable.
pub const HEAVY: (u64, u64) = (1 << 28, 1 << 25);
/// Other orders are tried only if the first one fits in these.
pub const HOPEFUL: (u64, u64) = (1 << 34, 1 << 31);
/// Planning an order takes about as long as visiting this many tuples per variable.
pub const TUPLES_PER_PLANNED_VARIABLE: u64 = 1 << 13;
/// So few tuples are visited whatever the gain.
pub const TRIVIAL_TUPLES: u64 = 1 << 16;
/// The orders tried, at most.
pub const MAX_PLANS: u64 = 64;

/// The most tuples that a whole elimination may visit, given the logarithm of the search space. It
/// prunes nothing, so it pays only where it shrinks the problem a great deal. It keeps a byte for every two or more.
pub fn affordable_tuples(search_bits: f64) -> u64 {
    ((search_bits / 2.0).exp2() as u64).clamp(TRIVIAL_TUPLES, 1 << 30)
}

/// The work that search gets before so many tuples are visited: about a third of that time.
/// It may be far quicker, and leaves a solution behind should the time run out.
pub fn work_before_elimination(tuples: u64) -> u64 {
    tuples * 2
}

// The strengths.

/// The methods to try beside the light one, in order. Existential supports are cheap where tables are
/// binary, and there they often beat diffusion.
pub fn other_methods(problem: &Problem) -> impl DoubleEndedIterator<Item = Method> + use<> {
    let tables = || problem.constraints().iter().map(Constraint::table);
    let has_costs = tables().any(|table| table.least_positive() < problem.upper_bound());
    let binary = tables().filter(|table| table.arity() == 2).count();
    let is_binary = binary > 3 * tables().filter(|table| table.arity() > 2).count();
    [(Method::Edac, is_binary), (Method::Vac, true)]
        .into_iter()
        .filter(move |it| has_costs && it.1)
        .map(|it| it.0)
}

/// Whether to try the next method now, given the work so far and that of balancing every table once.
/// Where even light propagation has raised the bound, costs matter, and a cheap look comes first of all.
/// Otherwise it waits until it costs little beside the light search.
pub fn is_time_to_strengthen(
    method: Method,
    has_root_gained: bool,
    [work, sweep_work]: [u64; 2],
) -> bool {
    let is_cheap = method == Method::Vac && sweep_work <= 10 * MILLISECOND;
    (has_root_gained && is_cheap)
        || work >= (100 * sweep_work).clamp(10 * MILLISECOND, 200 * MILLISECOND + 4 * sweep_work)
}

/// The work for the root of a method that balances, while that still gains.
pub fn root_work(work: u64) -> u64 {
    work.max(20 * MILLISECOND)
}

/// The work of one turn, for one that has this share of the time.
pub fn slice(work: u64, share: f64) -> u64 {
    ((work as f64 * share / 12.0) as u64).max(MILLISECOND)
}

/// What the search for solutions owes at the start. It begins with a network of its own and a whole dive,
/// which would double the time of an easy problem.
pub fn head_start(sweep_work: u64) -> f64 {
    (4 * MILLISECOND + sweep_work) as f64
}

/// Whether a limit is so near that a first solution must wait no longer. `nodes` are those made and those left.
pub fn is_hurried(problem: &Problem, nodes: [u64; 2], work: u64, limit: Option<Duration>) -> bool {
    nodes[1] <= (3 * nodes[0]).max(4 * dive_nodes(problem))
        || limit.is_some_and(|limit| limit.as_nanos() <= 8 * u128::from(work))
}

/// The least weight that anything has. The leading proof has 1.
const TRICKLE: f64 = 1.0 / 50.0;

/// The weight of another method that has proved no more than the light one had after as
/// much work, given its work in search. It gets a trial, and then a trickle with which it may yet overtake.
pub fn weight_of_laggard(work: u64) -> f64 {
    if work < 15 * MILLISECOND {
        0.25
    } else {
        TRICKLE
    }
}

/// How the search stands, by the proof that has got furthest.
pub struct Standing {
    pub work: u64,
    /// Its own work, and how many times that must yet grow eightfold.
    pub leader_work: u64,
    pub distance: f64,
    pub lower: Cost,
    /// The cost of the best solution.
    pub upper: Option<Cost>,
    pub is_on_first_rung: bool,
    /// Whether its method is not the light one.
    pub is_led_by_stronger: bool,
    pub is_hurried: bool,
}

impl Standing {
    /// The weight of any other proof, which has reached `lower`. It is judged by the gap
    /// that it has left, or else by the work forecast for it: a light proof starts low, but climbs faster.
    pub fn weight_of_proof(&self, lower: Cost, work: u64, distance: f64) -> f64 {
        let upper = self
            .upper
            .map_or(2.0 * self.lower as f64 + 1.0, |upper| upper as f64);
        let gaps = (upper - self.lower as f64) / (upper - lower as f64).max(1.0);
        let forecasts =
            self.leader_work as f64 / (work + 1) as f64 * 8f64.powf(self.distance - distance);
        (gaps * gaps)
            .max(self.upper.map_or(0.0, |_| forecasts.sqrt()))
            .clamp(TRICKLE, 1.0)
    }

    /// The weight of the search for solutions, given its work in all and by its last gain.
    pub fn weight_of_exploring(&self, [work, work_at_gain]: [u64; 2]) -> f64 {
        // Most light searches end soon, and gain little from this. While a solution
        // may yet cost just the root bound, their first rung is the quickest way to it.
        let milliseconds = match (self.is_led_by_stronger, self.is_on_first_rung) {
            (true, _) => 200,
            (false, false) => 4000,
            (false, true) => 16_000,
        };
        let patience = (self.work as f64 / (milliseconds * MILLISECOND) as f64).min(1.0);
        if self.upper.is_none() {
            return patience.clamp(if self.is_hurried { 0.5 } else { TRICKLE }, 0.5);
        }
        // The further off the proof is, the more a solution is all that there will be.
        let despair = (self.distance / 3.0).min(1.0).powi(2);
        let freshness =
            ((work_at_gain + 20 * MILLISECOND) as f64 / (work + 1) as f64).clamp(0.25, 1.0);
        (2.0 * despair * freshness * patience).max(TRICKLE)
    }
}

// The rungs of a proof.

/// How far the next ceiling lies above the bound, or `FORBIDDEN` for no ceiling. `range` is the root
/// bound, the present one and the best solution's cost; `work` is that of the last rung and the one before.
pub fn next_step(
    (floor, lower, upper): (Cost, Cost, Option<Cost>),
    last_step: Option<Cost>,
    work: [u64; 2],
) -> Cost {
    // Work grows about exponentially with the ceiling. Each rung aims at eight times the work of the
    // last, so that all but the final one add little.
    let growth = (work[0].max(1) as f64 / work[1].max(1) as f64).max(1.01);
    let Some(upper) = upper else {
        // If there is no solution, each rung may cost as much as the whole proof. So climb only while that is cheap.
        let is_cheap = work[0] < 5 * MILLISECOND || (last_step.is_some() && growth > 3.0);
        return if is_cheap {
            last_step.map_or(1, |step| {
                step.saturating_mul(if growth > 3.0 { 1 } else { 3 })
            })
        } else {
            FORBIDDEN
        };
    };
    let step = match last_step {
        Some(step) => step as f64 * (8f64.ln() / growth.ln()).clamp(0.5, 2.0),
        None => (upper - floor) as f64 / 32.0,
    };
    let step = (step.round() as Cost).max(1);
    // Near the optimum, branch and bound does better than a refutation and a fresh start.
    if (upper - lower) as f64 <= step as f64 * 3.0 {
        FORBIDDEN
    } else {
        step
    }
}

/// The work for the root after a rung that took so much, if it is worth going back to. A better
/// solution drops rows there once and for all, and balancing may have more to gain.
pub fn work_between_rungs(work: u64) -> Option<u64> {
    (work > 5 * MILLISECOND).then_some(work / 8)
}

// The search for solutions.

/// The nodes of a dive.
pub fn dive_nodes(problem: &Problem) -> u64 {
    200 + 2 * problem.domain_sizes().len() as u64
}

/// The nodes of the dives that look for a first solution, which grow by a third each time.
pub fn restart_nodes(problem: &Problem, dives: u32) -> u64 {
    (dive_nodes(problem) as f64 * (4.0f64 / 3.0).powi(dives as i32 - 1)) as u64
}

/// The variables that the first neighbourhood frees.
pub const FIRST_NEIGHBOURHOOD: f64 = 8.0;

/// The nodes for a neighbourhood. They grow while nothing is found, and the neighbourhoods with them.
pub fn neighbourhood_nodes(failures: u32) -> u64 {
    50 + 2 * u64::from(failures)
}

/// Neighbourhoods settle at the size where about two in three are searched to the end.
pub fn next_neighbourhood(size: f64, was_closed: bool) -> f64 {
    if was_closed {
        size * 1.06
    } else {
        (size / 1.12).max(2.0)
    }
}

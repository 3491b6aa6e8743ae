//! Every threshold of `Method::Auto` and `Method::Adaptive`, with its reason. The layers above apply them.
//!
//! Amounts of *work* are in the meter's units, so a run on one thread is repeatable.

use crate::meter::MILLISECOND;
use crate::order::StepLimit;
use crate::problem::{Constraint, Problem};
use crate::table::Table;

// The shape of a problem.

/// A problem is dense if a variable shares tables with one in so many of the others, on average.
const DENSE_ONE_IN: u64 = 10;
/// Unary costs are common if one variable in so many has some.
const UNARY_ONE_IN: usize = 4;
/// A problem is binary if it has more than so many binary tables for each wider one.
const BINARY_PER_WIDER: usize = 3;

pub fn tables(problem: &Problem) -> impl Iterator<Item = &Table> {
    problem.constraints().iter().map(Constraint::table)
}

/// In a dense problem, conflicts say little about where the difficulty lies, and weights only scatter the search.
pub fn is_dense(problem: &Problem) -> bool {
    let sizes = problem.domain_sizes();
    let pairs = problem.constraints().iter().map(|constraint| {
        let open = constraint
            .scope()
            .iter()
            .filter(|&&it| sizes[it as usize] > 1);
        let arity = open.count() as u64;
        arity * arity.saturating_sub(1)
    });
    let open = sizes.iter().filter(|&&size| size > 1).count() as u64;
    pairs.fold(0, u64::saturating_add) >= open * open / DENSE_ONE_IN
}

/// Whether tables move their cheapest extended cost to `c0`. That adds up what distant parts of a sparse
/// problem must pay, what a default keeps off the unary costs, and what unary costs force each other to.
/// Elsewhere it saves about as much as it takes.
pub fn raises_bound(problem: &Problem) -> bool {
    let unary = tables(problem).filter(|table| table.arity() == 1 && table.dearest() > 0);
    !is_dense(problem)
        || UNARY_ONE_IN * unary.count() >= problem.domain_sizes().len()
        || tables(problem).any(|table| table.has_unlisted() && table.default_cost() > 0)
}

/// Whether to try EDAC. Existential supports are cheap where tables are binary, and there they often beat diffusion.
pub fn is_binary(problem: &Problem) -> bool {
    let wider = tables(problem).filter(|table| table.arity() > 2).count();
    tables(problem).filter(|table| table.arity() == 2).count() > BINARY_PER_WIDER * wider
}

// Merging.

/// A table with unlisted tuples or wildcards takes in others only if it has no more tuples than this,
/// and one that is shared between scopes only if it has no more rows.
pub const MAX_MERGED_ROWS: usize = 1 << 12;
/// All merges together look up at most this many tuples.
pub const MAX_MERGING_LOOKUPS: usize = 1 << 26;
/// At most this many tables are tried as the home of one.
pub const MAX_HOMES: usize = 1 << 11;

// Bucket elimination.

/// A variable within this is eliminated outright.
pub const LIGHT_STEP: StepLimit = StepLimit {
    visited: 1 << 14,
    left: 1 << 7,
};
/// The limit when every variable is eliminated. An order is first sought after this wait, and is
/// carried out once the search has done this work for each of its tuples, about what they will take.
pub const WHOLE_STEP: StepLimit = StepLimit {
    visited: 1 << 28,
    left: 1 << 25,
};
pub const ELIMINATION_WAIT: u64 = 40 * MILLISECOND;
pub const WORK_PER_TUPLE: u64 = 5;
/// For marginals, every variable is eliminated if a first order is within this, and no table has more tuples than that.
pub const HEAVY_STEP: StepLimit = StepLimit {
    visited: 1 << 34,
    left: 1 << 31,
};
pub const HEAVY_TABLE: u64 = 1 << 25;
/// The searches per value first get this work for each tuple, as they may be far quicker.
pub const SEARCH_PER_TUPLE: u64 = 2;

// Joins.

/// They wait for this work per row that they start with, which is about that of a first pass, and at least the shortest wait.
const JOIN_WORK_PER_ROW: f64 = 50.0;
const SHORTEST_JOIN_WAIT: u64 = 6 * MILLISECOND;
/// Tables with more rows than this on average are wide already, and joins seldom pay on those.
const NARROW_ROWS: f64 = 1024.0;
const NARROWNESS_POWER: i32 = 4;
pub const LEAST_NARROWNESS: f64 = 1.0 / 200.0;
/// A step of the joins cannot pause, and may double their work. It waits until that would be no more of all the work than this times their narrowness.
pub const JOIN_SHARE_PER_NARROWNESS: f64 = 4.0;
/// Where columns have more values than this in geometric mean, a budget spans few variables. If an
/// order then visits more tuples than that, the tables count as the widest.
const LARGE_DOMAIN: f64 = 6.0;
pub const HOPELESS_TUPLES: u64 = 1 << 48;
/// Joins that have closed this part of the gap that the other proofs have left count as narrow, whatever the tables.
pub const CLEAR_LEAD: f64 = 0.2;
/// Within so many rounds of their forecast end, joins have a weight of 1. Further off, it falls by this power.
pub const NEAR_ROUNDS: f64 = 3.0;
pub const NEARNESS_POWER: i32 = 4;
/// It is so many times more while they have proved more than any other proof.
pub const JOINS_AHEAD: f64 = 16.0;
/// The work for the first choice of an order. Each time that the joins' work has grown by the period, one part
/// in so many goes to the search for a better one, unless they are within the last rounds of their end.
pub const FIRST_PLANNING: u64 = 3 * MILLISECOND;
pub const PLANNING_PERIOD: u64 = 3;
pub const PLANNING_ONE_IN: u64 = 8;
pub const LAST_ROUNDS: f64 = 1.5;

pub fn join_wait(rows: u64, narrowness: f64) -> u64 {
    SHORTEST_JOIN_WAIT.max((rows as f64 * JOIN_WORK_PER_ROW / narrowness) as u64)
}

pub fn has_large_domains(problem: &Problem) -> bool {
    let sizes = tables(problem).flat_map(Table::domain_sizes);
    sizes
        .map(|&size| (f64::from(size) / LARGE_DOMAIN).ln())
        .sum::<f64>()
        > 0.0
}

/// What the joins' weight is multiplied by, and their wait divided by, given the rows that they would start with.
pub fn narrowness(problem: &Problem, rows: u64) -> f64 {
    let count = tables(problem).filter(|table| table.arity() > 1).count();
    let ratio = NARROW_ROWS * count as f64 / rows.max(1) as f64;
    ratio.powi(NARROWNESS_POWER).clamp(LEAST_NARROWNESS, 1.0)
}

// Sharing the time. The leading proof has a weight of 1.

/// The work of a node, besides its propagation.
pub const NODE_WORK: u64 = 1000;
/// A turn is one in so many of the work that its strategy's share has come to, and no shorter than this.
pub const TURNS_PER_SHARE: f64 = 12.0;
pub const SHORTEST_TURN: u64 = MILLISECOND;
/// The least weight, with which a strategy that is behind may yet overtake.
pub const TRICKLE: f64 = 1.0 / 50.0;
/// A stronger proof that has proved no more than the light one has this weight, for so much search.
pub const TRIAL_WEIGHT: f64 = 0.25;
pub const TRIAL_WORK: u64 = 15 * MILLISECOND;

// When a stronger proof starts. A *sweep* is the work of diffusing over every table once.

/// If even light propagation has raised the bound, costs matter, and VAC comes first unless a sweep takes more.
pub const CHEAP_SWEEP: u64 = 10 * MILLISECOND;
/// Otherwise it waits until it costs little beside the light search:
/// for so many sweeps, but at most the longest wait and a few sweeps more.
pub const SWEEPS_TO_WAIT: u64 = 100;
pub const LONGEST_WAIT: u64 = 200 * MILLISECOND;
pub const FEWEST_SWEEPS_TO_WAIT: u64 = 4;
/// EDAC is cheap where it is tried at all, and waits for only so many.
pub const EDAC_SWEEPS_TO_WAIT: u64 = 10;
/// After another stronger proof has started, it also waits for so many times that one's root, which is wasted unless its search gets a chance.
pub const ROOTS_TO_WAIT: u64 = 6;
/// Its root may take as much work as the search so far, or this.
pub const LEAST_ROOT_WORK: u64 = 20 * MILLISECOND;

// The rounds of a proof.

/// Work grows about exponentially with the ceiling. Each round aims at so many
/// times the work of the last, so that all but the final one add little.
pub const ROUND_GROWTH: f64 = 8.0;
/// The first step is this part of the gap, and each other is within this factor of the last.
pub const FIRST_STEP: f64 = 1.0 / 32.0;
pub const STEP_CHANGE: f64 = 2.0;
/// Within so many steps of the best solution, branch and bound beats a refutation and a fresh start.
pub const LAST_STEPS: f64 = 3.0;
/// With no solution, each round may cost as much as the whole proof. So there is a next ceiling only after a short
/// round, or one that grew by more than this factor. After one that grew less, the step grows by that factor.
pub const SHORT_ROUND: u64 = 5 * MILLISECOND;
pub const BLIND_GROWTH: i64 = 3;
/// After a longer round, the root gets one in so many of its work. A better solution
/// drops rows there once and for all, and diffusion may have more to gain.
pub const ROOT_ONE_IN: u64 = 8;
/// Each restart of the first round gets so many times the nodes of the last.
pub const RESTART_GROWTH: f64 = 1.5;
/// A forecast counts a proof's past and future as at least so many rounds.
pub const FEWEST_ROUNDS: f64 = 0.3;

// Branching.

/// After diffusion, a value counts as the part of the gap that its unary cost leaves, to this power.
pub const DISCOUNT_POWER: i32 = 8;
/// A wide table of default 0 has few live rows, but is far from decided. Its weight starts lower by this.
pub const DROWSY_DISCOUNT: f64 = 0.99;

// The method `adaptive`, and suggestions.

/// A host cannot leave a round half way, and has no solution to aim at. So a step is at most this part
/// of a typical table's dearest cost, or that part of the way that the ceilings have come.
pub const STEP_PER_TYPICAL_COST: f64 = 0.5;
pub const STEP_PER_WAY: f64 = 1.0 / 8.0;
/// The limit is so many times more once rounds are long enough for their growth to be known.
pub const PACED_STEP: f64 = 2.0;
/// It is at least this part of that limit.
pub const SHORTEST_STEP: f64 = 1.0 / 256.0;
/// A long round that grew by less than this owed little to its ceiling. The next step is the limit. If it was
/// near that already, the limit grows by the next factor, or by the last where no joins would suffer from a loose ceiling.
pub const CRAWLING_GROWTH: f64 = 1.5;
pub const BOLDNESS_CHANGE: f64 = 2.0;
pub const BOLDNESS_WITHOUT_JOINS: f64 = 16.0;
/// Diffusion runs where its bound at the root closes one part in so many of the gap.
pub const DIFFUSION_ONE_IN: f64 = 16.0;
/// Its root may take so much work, and that of so many sweeps.
pub const HOSTED_ROOT_WORK: u64 = 100 * MILLISECOND;
pub const HOSTED_ROOT_SWEEPS: u64 = 10;
/// Joins that claim this weight go on without the host, which would only search what they are about to settle.
pub const SOLE_WEIGHT: f64 = 4.0;
/// Joins below the root get one part in so many of the memory, if the tables are at least this narrow.
pub const LOCAL_MEMORY_ONE_IN: usize = 4;
pub const LOCAL_NARROWNESS: f64 = 0.25;
/// They are given up when their end is more rounds off than this.
pub const LOCAL_ROUNDS: f64 = 4.0;
/// Their weight changes by this factor with each that ends in time or does not, between a trickle and the most.
pub const LOCAL_CHANGE: f64 = 2.0;
pub const LOCAL_MOST_WEIGHT: f64 = 4.0;

// Large neighbourhood search.

/// It begins with a network of its own and a whole dive, which would double the time
/// of an easy problem. So it first owes the others this and a sweep.
pub const HEAD_START: u64 = 4 * MILLISECOND;
/// It reaches its full weight only after so much work in all, by what the leading proof is. Most light proofs
/// end soon, and while a solution may cost just the root bound, their first round is the quickest way to it.
pub const PATIENCE_WITH_STRONGER: u64 = 200 * MILLISECOND;
pub const PATIENCE_WITH_LIGHT: u64 = 4000 * MILLISECOND;
pub const PATIENCE_IN_FIRST_ROUND: u64 = 16_000 * MILLISECOND;
/// Its full weight with no solution, and with one once the proof is so many rounds off.
pub const DIVING_WEIGHT: f64 = 0.5;
pub const IMPROVING_WEIGHT: f64 = 2.0;
pub const HOPELESS_ROUNDS: f64 = 3.0;
/// Its weight fades once it has done this much more work than at its last gain, down to this part.
pub const FRESH_WORK: u64 = 20 * MILLISECOND;
pub const STALEST: f64 = 0.25;
/// A first solution waits no longer once one in so many of the time or the nodes is spent, or so many dives are left.
pub const HURRY_TIME_ONE_IN: u128 = 8;
pub const HURRY_NODES_ONE_IN: u64 = 4;
pub const HURRY_DIVES: u64 = 4;
/// The variables that the first neighbourhood frees, and the factors after one that was searched to
/// its end and one that was not. The size settles where about two in three are.
pub const FIRST_NEIGHBOURHOOD: f64 = 8.0;
pub const WIDENING: f64 = 1.06;
pub const NARROWING: f64 = 1.12;
/// A neighbourhood's nodes, which grow with each one that finds nothing.
pub const NEIGHBOURHOOD_NODES: u64 = 50;
pub const NODES_PER_FAILURE: u64 = 2;

/// The nodes of a dive: enough for a few mistakes on the way to every variable.
pub fn dive_nodes(problem: &Problem) -> u64 {
    200 + 2 * problem.domain_sizes().len() as u64
}

// The questions.

/// What each way to an answer may spend before the next is tried.
#[derive(Clone, Copy)]
pub struct Allowance {
    /// The work for exact joins: before any search, and once search has had `search_work` without an end.
    pub first_joins: u64,
    pub second_joins: u64,
    pub search_work: u64,
    /// For the marginals: the nodes in which to try listing every solution, and the tuples of an elimination.
    pub listing_nodes: u64,
    pub elimination: u64,
    /// The work of a plain search for one value's marginal. After that it gets all of `auto`.
    pub value_work: u64,
    /// The bytes of the solutions that are ranked at a time.
    pub ranking_bytes: usize,
}

pub const ALLOWANCE: Allowance = Allowance {
    first_joins: 40 * MILLISECOND,
    second_joins: 3000 * MILLISECOND,
    search_work: 1000 * MILLISECOND,
    listing_nodes: 256,
    elimination: 1 << 29,
    value_work: 30 * MILLISECOND,
    ranking_bytes: 32 << 20,
};

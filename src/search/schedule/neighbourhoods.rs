//! Looks for solutions: by dives until there is one, and then by large neighbourhood search around the best.

use super::strategy::{Context, Strategy};
use crate::auto;
use crate::domain;
use crate::memory::{self, Grow};
use crate::meter::{Flow, Meter};
use crate::network::{Decision, Network};
use crate::random::Random;
use crate::search::run::{Board, Lift, Reporter, copy_of};
use crate::search::tree::{Amount, Worker, muster};
use crate::table::Value;
use crate::tactics::Claim;
use crate::tactics::Heuristic;
use crate::threads::in_parallel;

#[derive(Default)]
pub struct Neighbourhoods {
    /// One per thread, from the first turn on.
    explorers: Vec<Explorer>,
    /// Its work in all, and by its last better solution.
    work: u64,
    work_at_gain: u64,
    /// Whether it has had a turn with a limit near and no solution found.
    has_hurried: bool,
}

impl Strategy for Neighbourhoods {
    fn name(&self) -> &'static str {
        "neighbourhood-search"
    }

    fn debt(&self, context: &Context) -> u64 {
        auto::HEAD_START + context.root.sweep_work()
    }

    fn claim(&self, context: &Context) -> Claim {
        let (board, race) = (context.board, &context.race);
        let Some(leader) = race.records.get(race.leader()) else {
            return Claim::Share(auto::DIVING_WEIGHT);
        };
        let patience = match (race.leader(), leader.is_in_first_round) {
            (0, true) => auto::PATIENCE_IN_FIRST_ROUND,
            (0, false) => auto::PATIENCE_WITH_LIGHT,
            _ => auto::PATIENCE_WITH_STRONGER,
        };
        let impatience = (context.work as f64 / patience as f64).min(1.0);
        if !board.has_solution() {
            let weight = impatience.clamp(auto::TRICKLE, auto::DIVING_WEIGHT);
            return match (self.has_hurried, is_hurried(context)) {
                (true, _) => Claim::Share(auto::DIVING_WEIGHT),
                (false, true) => Claim::At(0),
                (false, false) => Claim::Share(weight),
            };
        }
        // The further off the proof is, the more a solution is all that there will be.
        let despair = (leader.rounds_to(board.upper()) / auto::HOPELESS_ROUNDS).min(1.0);
        let freshness = (self.work_at_gain + auto::FRESH_WORK) as f64 / (self.work + 1) as f64;
        let weight = despair * despair * freshness.clamp(auto::STALEST, 1.0) * impatience;
        Claim::Share((auto::IMPROVING_WEIGHT * weight).max(auto::TRICKLE))
    }

    fn advance(&mut self, context: &mut Context, slice: u64, reporter: &mut Reporter) -> Flow {
        self.has_hurried |= is_hurried(context);
        if self.explorers.is_empty() || context.race.model.is_some() {
            self.explorers.clear();
            (self.explorers, self.work_at_gain) = (explorers(context, reporter)?, self.work);
        }
        let (board, lift) = (context.board, context.lift);
        let (upper, before) = (board.upper(), board.clock.work());
        let report = &mut || reporter.report();
        in_parallel(&mut self.explorers, report, |explorer, _, report| {
            while board.clock.work() - before <= slice {
                board.check()?;
                explorer.try_once(board, lift, report)?;
            }
            Ok(())
        })?;
        self.work += board.clock.work() - before;
        if board.upper() < upper {
            self.work_at_gain = self.work;
        }
        Ok(())
    }
}

/// Whether a limit is so near that a first solution must wait no longer.
fn is_hurried(context: &Context) -> bool {
    let (board, time) = (
        context.board,
        auto::HURRY_TIME_ONE_IN * u128::from(context.work),
    );
    board.nodes_left() <= auto::HURRY_DIVES * auto::dive_nodes(context.root.problem())
        || board.nodes_left() <= (auto::HURRY_NODES_ONE_IN - 1) * board.clock.nodes()
        || (board.options().time_limit).is_some_and(|limit| limit.as_nanos() <= time)
}

/// An explorer per thread, on the network that the leading proof has left, or else on the root.
fn explorers(context: &mut Context, reporter: &mut Reporter) -> Flow<Vec<Explorer>> {
    let model = match context.race.model.take() {
        Some(model) => model,
        None => {
            reporter.propagate_root(&mut context.root)?;
            // A heuristic that learns nothing would repeat its dives, and may never find the small core of an infeasible problem.
            let heuristic = match Heuristic::for_network(&context.root) {
                Heuristic::Dense => Heuristic::Classic,
                other => other,
            };
            Worker::new(copy_of(&context.root)?, heuristic)?
        }
    };
    let mut workers = memory::collect([model])?;
    muster(&mut workers, reporter)?;
    let explorers = workers.into_iter().zip(0..).map(|(worker, seed)| Explorer {
        worker,
        random: Random(seed),
        size: auto::FIRST_NEIGHBOURHOOD,
        failures: 0,
    });
    Ok(memory::collect(explorers)?)
}

/// One thread's search.
struct Explorer {
    worker: Worker,
    random: Random,
    /// How many variables a neighbourhood frees. It follows what the nodes allow.
    size: f64,
    /// The tries since the last gain.
    failures: u64,
}

impl Explorer {
    fn try_once(&mut self, board: &Board, lift: Lift, report: &mut dyn FnMut()) -> Flow {
        let (before, best) = (board.upper(), board.best()?);
        let (mut path, mut limit) = (Vec::new(), Amount::ANY);
        limit.nodes = auto::dive_nodes(board.original);
        if let Some(best) = &best {
            path = board.metered(report, |meter| self.fix_around(best, meter))?;
            limit.nodes = auto::NEIGHBOURHOOD_NODES + auto::NODES_PER_FAILURE * self.failures;
        }
        board.clock.add_work(100 * path.len() as u64 + 1000);
        let lower = self.worker.search_under(path, limit, board, lift, report)?;
        self.failures += 1;
        if board.upper() < before {
            self.failures = 0;
        }
        if let Some(best) = best {
            self.size = match lower >= board.upper() {
                true => (self.size * auto::WIDENING).min(best.len() as f64),
                false => (self.size / auto::NARROWING).max(2.0),
            };
        }
        Ok(())
    }

    /// The decisions that hold all but a neighbourhood to their values in `best`.
    fn fix_around(&mut self, best: &[Value], meter: &mut Meter) -> Flow<Vec<Decision>> {
        let (network, mut path) = (self.worker.root()?, Vec::new());
        let is_held = held_variables(network, self.size, &mut self.random, meter)?;
        for ((variable, &value), is_held) in (0..).zip(best).zip(is_held) {
            // A value that is gone is in no better solution.
            if is_held && domain::contains(network.domain(variable)?, value) {
                path.try_push(Decision {
                    variable,
                    value,
                    is_assignment: true,
                })?;
            }
        }
        Ok(path)
    }
}

/// Per variable: whether it is open, and outside a region grown to `size` from a random one, a whole table at a time.
fn held_variables(
    network: &Network,
    size: f64,
    random: &mut Random,
    meter: &mut Meter,
) -> Flow<Vec<bool>> {
    let mut is_held = memory::collect(network.domain_sizes().iter().map(|&size| size > 1))?;
    let size = size.min(is_held.iter().filter(|&&is_held| is_held).count() as f64);
    let constraints = network.problem().constraints();
    let (mut freed, mut idle): (Vec<usize>, _) = (Vec::new(), usize::MAX);
    for _ in 0..16 * is_held.len() {
        if freed.len() as f64 >= size {
            break;
        }
        // A region that has stopped growing is a whole component, so another begins.
        let from = match idle > 4 * freed.len() {
            true => random.below(is_held.len()),
            false => freed[random.below(freed.len())],
        };
        let tables = network.alert_constraints_on(from);
        let table = tables.get(random.below(tables.len()));
        let scope = table.map_or(&[][..], |&table| constraints[table as usize].scope());
        meter.charge(10 + scope.len() as u64)?;
        idle = idle.saturating_add(1);
        for variable in scope.iter().map(|&it| it as usize).chain([from]) {
            if std::mem::take(&mut is_held[variable]) {
                freed.try_push(variable)?;
                idle = 0;
            }
        }
    }
    Ok(is_held)
}

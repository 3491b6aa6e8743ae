//! A proof by joins, which also finds solutions, and never branches.

use super::strategy::{Claim, Context, Strategy};
use crate::auto;
use crate::cost::Cost;
use crate::join::{self, Planner, Prover};
use crate::meter::{Flow, Meter};
use crate::network::Network;
use crate::search::infer::{self, unless_too_large};
use crate::search::run::Reporter;

pub struct Joins {
    /// When it starts, and `Retire` once it is over.
    start: Claim,
    /// How narrow the tables are, from 0 to 1.
    narrowness: f64,
    /// Whether a hopeless first order would put it off.
    has_large_domains: bool,
    planner: Planner,
    prover: Option<Prover>,
    work: u64,
    /// Its work by when it will next look for a better order.
    next_planning: u64,
    /// After a fresh start, it keeps this weight until its work is that.
    kept_weight: f64,
    kept_until: u64,
}

impl Joins {
    /// For a search in which nothing else competes for the time.
    pub fn at_once() -> Self {
        Self {
            start: Claim::At(0),
            narrowness: 1.0,
            has_large_domains: false,
            planner: Planner::within(u64::MAX),
            prover: None,
            work: 0,
            next_planning: 0,
            kept_weight: 0.0,
            kept_until: 0,
        }
    }

    /// It waits for as long as its first round would take, and longer if the tables are wide already.
    pub fn new(root: &Network) -> Self {
        let rows = join::starting_rows(root.problem());
        let narrowness = auto::narrowness(root.problem(), rows);
        Self {
            start: Claim::At(auto::join_wait(rows, narrowness)),
            narrowness,
            has_large_domains: auto::has_large_domains(root.problem()),
            ..Self::at_once()
        }
    }

    /// A clear lead over the other proofs outweighs what the tables' width foretold.
    fn narrowness(&self, prover: &Prover, context: &Context) -> f64 {
        let others = best_other(context) as f64;
        let lead = (prover.lower() as f64 - others) / (context.board.upper() as f64 - others);
        match lead >= auto::CLEAR_LEAD {
            true => 1.0,
            false => self.narrowness,
        }
    }

    /// Joins that are forecast to end soon get much, and nearly all if no other proof has got as far.
    fn weight(&self, prover: &Prover, context: &Context) -> f64 {
        let nearness = |rounds: f64| (auto::NEAR_ROUNDS / rounds).powi(auto::NEARNESS_POWER);
        let promise =
            prover.rounds_left().map_or(1.0, nearness).min(1.0) * self.narrowness(prover, context);
        let is_ahead = prover.lower() > best_other(context);
        let weight = promise.max(auto::TRICKLE) * if is_ahead { auto::JOINS_AHEAD } else { 1.0 };
        weight.max(if self.work < self.kept_until {
            self.kept_weight
        } else {
            0.0
        })
    }

    /// Starts with a first order, or again with a much better one.
    fn plan(&mut self, context: &Context, meter: &mut Meter) -> Flow {
        let subject = infer::subject(&context.root, context.board.upper())?;
        let work = (self.work / auto::PLANNING_ONE_IN).max(auto::FIRST_PLANNING);
        self.next_planning = work * auto::PLANNING_ONE_IN * auto::PLANNING_PERIOD;
        if let Some(order) = self.planner.improve(&subject, work, meter)? {
            if std::mem::take(&mut self.has_large_domains)
                && self.planner.tuples() > Some(auto::HOPELESS_TUPLES)
            {
                self.put_off(context);
                return Ok(());
            }
            // The old joins give their memory back first.
            if let Some(prover) = self.prover.take() {
                (self.kept_weight, self.kept_until) =
                    (self.weight(&prover, context), 2 * self.work);
            }
            let resources = infer::resources(context.board);
            self.prover = Some(Prover::new(subject, order, resources, meter)?);
        }
        Ok(())
    }

    /// Waits again, for as long as it would on the widest tables.
    fn put_off(&mut self, context: &Context) {
        let rows = join::starting_rows(context.root.problem());
        *self = Self {
            start: Claim::At(auto::join_wait(rows, auto::LEAST_NARROWNESS)),
            narrowness: auto::LEAST_NARROWNESS,
            ..Self::at_once()
        };
    }

    fn step(&mut self, context: &Context, meter: &mut Meter) -> Flow {
        let rounds_left = self.prover.as_ref().and_then(Prover::rounds_left);
        if self.work >= self.next_planning && rounds_left.is_none_or(|it| it > auto::LAST_ROUNDS) {
            self.plan(context, meter)?;
        }
        let (Some(prover), board) = (&mut self.prover, context.board) else {
            return Ok(());
        };
        let stepped = prover.step(context.root.problem(), board.upper(), meter);
        let offered = stepped.and_then(|found| match found {
            Some(found) => Ok(board.offer(found.cost, (context.lift)(found.values)?)?),
            None => Ok(()),
        });
        board.raise_lower(prover.lower());
        offered
    }
}

/// The highest bound that another proof has reached.
fn best_other(context: &Context) -> Cost {
    let bounds = context.race.records.iter().map(|record| record.lower());
    bounds.max().unwrap_or(0)
}

impl Strategy for Joins {
    fn name(&self) -> &'static str {
        "joins"
    }

    fn claim(&self, context: &Context) -> Claim {
        let Some(prover) = &self.prover else {
            return self.start;
        };
        let most = self.narrowness(prover, context) * auto::JOIN_SHARE_PER_NARROWNESS;
        let due = (2.0 * self.work as f64 / most) as u64;
        match most < 1.0 && context.work < due {
            true => Claim::At(due),
            false => Claim::Share(self.weight(prover, context)),
        }
    }

    fn advance(&mut self, context: &mut Context, _: u64, reporter: &mut Reporter) -> Flow {
        let before = context.board.clock.work();
        let stepped = unless_too_large(reporter.metered(|meter| self.step(context, meter)))?;
        self.work += context.board.clock.work() - before;
        if stepped.is_none() || self.prover.as_ref().is_some_and(Prover::is_over) {
            (self.prover, self.start) = (None, Claim::Retire);
        }
        Ok(())
    }
}

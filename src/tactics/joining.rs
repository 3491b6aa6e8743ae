//! When joins get time, and what they do with it: choose an order, take steps, and start again with a better order.

use super::claim::Claim;
use crate::auto;
use crate::cost::Cost;
use crate::error::Result;
use crate::join::{self, Found, Junction, Planner, Prover, Resources, Subject};
use crate::meter::{Flow, Meter};
use crate::problem::Problem;

/// Where the search stands, beside which the joins run.
#[derive(Clone, Copy)]
pub struct Standing {
    /// All its work, that of the joins included.
    pub work: u64,
    /// The highest bound that it has proved without them.
    pub lower: Cost,
    /// It never rises.
    pub upper: Cost,
}

pub struct Joining {
    /// When it starts, and `Retire` once it is over.
    start: Claim,
    /// How narrow the tables are, from 0 to 1.
    narrowness: f64,
    /// Whether a hopeless first order would put it off.
    has_large_domains: bool,
    planner: Planner,
    prover: Option<Prover>,
    lower: Cost,
    /// Whether it keeps every solution below the upper bound, and the exact joins of those.
    keeps_all: bool,
    junction: Option<Junction>,
    work: u64,
    /// Its work by when it will next look for a better order.
    next_planning: u64,
    /// After a fresh start, it keeps this weight until its work is that.
    kept_weight: f64,
    kept_until: u64,
}

impl Joining {
    /// For a search in which nothing else competes for the time.
    pub fn at_once() -> Self {
        Self {
            start: Claim::At(0),
            narrowness: 1.0,
            has_large_domains: false,
            planner: Planner::within(u64::MAX),
            prover: None,
            lower: 0,
            keeps_all: false,
            junction: None,
            work: 0,
            next_planning: 0,
            kept_weight: 0.0,
            kept_until: 0,
        }
    }

    /// For joins that keep every solution below the upper bound, instead of seeking the best.
    pub fn keeping_all() -> Self {
        Self {
            keeps_all: true,
            ..Self::at_once()
        }
    }

    /// It waits for as long as its first round would take, and longer if the tables are wide already.
    pub fn new(problem: &Problem) -> Self {
        let rows = join::starting_rows(problem);
        let narrowness = auto::narrowness(problem, rows);
        Self {
            start: Claim::At(auto::join_wait(rows, narrowness)),
            narrowness,
            has_large_domains: auto::has_large_domains(problem),
            ..Self::at_once()
        }
    }

    /// What it wants of the time.
    pub fn claim(&self, standing: Standing) -> Claim {
        let Some(prover) = &self.prover else {
            return self.start;
        };
        let most = self.narrowness(prover, standing) * auto::JOIN_SHARE_PER_NARROWNESS;
        let due = (2.0 * self.work as f64 / most) as u64;
        match most < 1.0 && standing.work < due {
            true => Claim::At(due),
            false => Claim::Share(self.weight(prover, standing)),
        }
    }

    /// What it claims before its first step.
    pub fn start(&self) -> Claim {
        self.start
    }

    /// No solution below the upper bound costs less.
    pub fn lower(&self) -> Cost {
        self.lower
    }

    /// How narrow the tables are, from 0 to 1.
    pub fn table_narrowness(&self) -> f64 {
        self.narrowness
    }

    /// The rounds that it has yet to make, once it can tell.
    pub fn rounds_left(&self) -> Option<f64> {
        self.prover.as_ref().and_then(Prover::rounds_left)
    }

    /// Takes a step, which may find a solution. A conflict says that none is below the upper bound.
    /// It retires after any halt, and once further steps can do nothing. `subject` is the same at each step.
    pub fn step<'a>(
        &mut self,
        problem: &'a Problem,
        subject: impl FnOnce() -> Result<Subject<'a>>,
        resources: Resources,
        standing: Standing,
        meter: &mut Meter,
    ) -> Flow<Option<Found>> {
        let (before, mut planned) = (meter.spent(), Ok(()));
        if self.work >= self.next_planning
            && self.rounds_left().is_none_or(|it| it > auto::LAST_ROUNDS)
        {
            planned = subject()
                .map_err(Into::into)
                .and_then(|subject| self.plan(subject, resources, standing, meter));
        }
        let found = planned.and_then(|()| match &mut self.prover {
            Some(prover) => prover.step(problem, standing.upper, meter),
            None => Ok(None),
        });
        self.work += meter.spent() - before;
        self.lower = self
            .lower
            .max(self.prover.as_ref().map_or(0, Prover::lower));
        if found.is_err() || self.prover.as_ref().is_some_and(Prover::is_over) {
            self.start = Claim::Retire;
            let prover = self
                .prover
                .take()
                .filter(|_| self.keeps_all && found.is_ok());
            self.junction = prover.map_or(Ok(None), |it| it.into_junction(meter))?;
        }
        found
    }

    /// The joins that it has ended with, if it kept every solution and they are exact.
    pub fn take_junction(&mut self) -> Option<Junction> {
        self.junction.take()
    }

    /// A clear lead over the other proofs outweighs what the tables' width foretold.
    fn narrowness(&self, prover: &Prover, standing: Standing) -> f64 {
        let others = standing.lower as f64;
        let lead = (prover.lower() as f64 - others) / (standing.upper as f64 - others);
        match lead >= auto::CLEAR_LEAD {
            true => 1.0,
            false => self.narrowness,
        }
    }

    /// Joins that are forecast to end soon get much, and nearly all if no other proof has got as far.
    fn weight(&self, prover: &Prover, standing: Standing) -> f64 {
        let nearness = |rounds: f64| (auto::NEAR_ROUNDS / rounds).powi(auto::NEARNESS_POWER);
        let promise =
            prover.rounds_left().map_or(1.0, nearness).min(1.0) * self.narrowness(prover, standing);
        let is_ahead = prover.lower() > standing.lower;
        let weight = promise.max(auto::TRICKLE) * if is_ahead { auto::JOINS_AHEAD } else { 1.0 };
        weight.max(if self.work < self.kept_until {
            self.kept_weight
        } else {
            0.0
        })
    }

    /// Starts with a first order, or again with a much better one.
    fn plan(
        &mut self,
        subject: Subject,
        resources: Resources,
        standing: Standing,
        meter: &mut Meter,
    ) -> Flow {
        let work = (self.work / auto::PLANNING_ONE_IN).max(auto::FIRST_PLANNING);
        self.next_planning = work * auto::PLANNING_ONE_IN * auto::PLANNING_PERIOD;
        if let Some(order) = self.planner.improve(&subject, work, meter)? {
            if std::mem::take(&mut self.has_large_domains)
                && self.planner.tuples() > Some(auto::HOPELESS_TUPLES)
            {
                self.put_off(subject.problem);
                return Ok(());
            }
            // The old joins give their memory back first.
            if let Some(prover) = self.prover.take() {
                (self.kept_weight, self.kept_until) =
                    (self.weight(&prover, standing), 2 * self.work);
            }
            let prover = self
                .prover
                .insert(Prover::new(subject, order, resources, meter)?);
            prover.keeps_all = self.keeps_all;
        }
        Ok(())
    }

    /// Waits again, for as long as it would on the widest tables.
    fn put_off(&mut self, problem: &Problem) {
        let rows = join::starting_rows(problem);
        *self = Self {
            start: Claim::At(auto::join_wait(rows, auto::LEAST_NARROWNESS)),
            narrowness: auto::LEAST_NARROWNESS,
            ..Self::at_once()
        };
    }
}

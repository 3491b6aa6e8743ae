//! Closes the gap in rounds: join, diffuse, drop, and again with a larger budget.

use std::sync::Arc;

use super::crew::{Crew, Resources};
use super::encoding::Encoding;
use super::graph::{Edge, Graph};
use super::junction::Junction;
use super::reader::{Defaults, Encoded};
use super::relation::Lane;
use super::relaxation::{Assignment, Relaxation, Yield};
use super::subject::Subject;
use crate::cost::Cost;
use crate::error::fail;
use crate::memory::{self, Grow};
use crate::meter::{Flow, Halt, Meter};
use crate::problem::{Problem, Variable};
use crate::table::Value;

/// The rows of a join in the first round, unless the tables have more, and how many times that grows from one round to the next.
const FIRST_BUDGET: usize = 16;
const GROWTH: usize = 4;

/// The sweeps of a round, at most. Joining further soon gains more. The first has fewer, so that a search learns early whether joins pay.
const FIRST_SWEEPS: usize = 5;
const MOST_SWEEPS: usize = 10;

/// A beam needs no diffusion, so it can afford so many times the round's budget.
const BEAM_WIDTH: usize = 2;

/// No pass over one join may take long enough to overrun a time limit.
const MAX_BUDGET: usize = 1 << 22;

/// A trial ceiling is set to leave one row in so many.
const TRIAL_SHARE: usize = 16;

/// A trial that has had to lower its ceiling so often is given up.
const MAX_CUTS: usize = 8;

pub(crate) struct Prover {
    encoding: Encoding,
    /// Whether every table takes part.
    is_whole: bool,
    /// Whether it must keep every solution below the upper bound. It then makes no beam and no trial.
    pub keeps_all: bool,
    /// Under the true upper bound.
    main: Relaxation,
    /// Under a lower ceiling. What it drops says nothing about dearer solutions.
    trial: Option<Trial>,
    crew: Crew,
    budget: usize,
    next: Step,
    /// One for each budget so far.
    rounds: Vec<Round>,
    /// No solution costs less, scaled.
    lower: Lane,
}

/// Where things stood once a budget had been joined.
#[derive(Clone, Copy)]
struct Round {
    budget: usize,
    lower: Lane,
    /// The joins beyond one per bucket.
    splits: usize,
}

struct Trial {
    relaxation: Relaxation,
    cuts: usize,
}

enum Step {
    Join,
    Tighten {
        edges: Vec<Edge>,
        joining: Yield,
    },
    Beam,
    /// Starts a trial, or the next round. So many rows were joined in this one.
    Choose {
        rows: usize,
    },
    Over,
}

/// A solution, with its cost on the problem's own tables.
pub(crate) struct Found {
    pub cost: Cost,
    pub values: Vec<Value>,
}

impl Prover {
    /// A conflict says that the subject has no solution.
    pub fn new(
        subject: Subject,
        order: Vec<Variable>,
        resources: Resources,
        meter: &mut Meter,
    ) -> Flow<Self> {
        let mut crew = Crew::new(resources)?;
        let Encoded {
            encoding,
            relations,
            bounds,
            is_whole,
            ..
        } = Encoded::new(subject, order, Defaults::WriteOut, crew.algebra(), meter)?;
        let main = Relaxation::new(encoding.order.len(), relations, bounds, meter)?;
        Ok(Self {
            lower: main.bounds.lower(),
            budget: FIRST_BUDGET.max(main.mean_rows()),
            rounds: Vec::new(),
            encoding,
            is_whole,
            keeps_all: false,
            main,
            trial: None,
            crew,
            next: Step::Join,
        })
    }

    /// No solution below the upper bound costs less than this. It holds whatever has halted a step.
    pub fn lower(&self) -> Cost {
        self.encoding.cost(self.lower.max(self.main.bounds.lower()))
    }

    /// Whether further steps can do nothing. Unless tables have stayed out or a step has failed, the bounds have then met.
    pub fn is_over(&self) -> bool {
        matches!(self.next, Step::Over)
    }

    /// The rounds that it has yet to make, going by how fast the last two have closed the gap or mended split buckets.
    pub fn rounds_left(&self) -> Option<f64> {
        let recent = &self.rounds[self.rounds.len().saturating_sub(3)..];
        let [first, .., last] = recent else {
            return None;
        };
        let by_gap = self.main.bounds.ceiling.saturating_sub(last.lower) as f64
            / (last.lower - first.lower) as f64;
        let by_splits = last.splits as f64 / first.splits.saturating_sub(last.splits) as f64;
        Some(by_gap.min(by_splits) * (recent.len() - 1) as f64)
    }

    /// Its joins, if they are exact.
    pub fn into_junction(self, meter: &mut Meter) -> Flow<Option<Junction>> {
        if !self.main.is_exact() {
            return Ok(None);
        }
        drop(self.trial);
        let joins = self.main.settled.into_iter().filter_map(Arc::into_inner);
        let (joins, bounds) = (memory::collect(joins)?, self.main.bounds);
        Junction::new(self.encoding, joins, bounds, self.crew, meter).map(Some)
    }

    #[cfg(test)]
    pub(super) fn set_budget(&mut self, budget: usize) {
        self.budget = budget;
    }

    /// Takes the next step, which may find a solution below `upper`. That bound must never rise.
    ///
    /// A conflict says that there is none. After any halt, it is over.
    pub fn step(
        &mut self,
        problem: &Problem,
        upper: Cost,
        meter: &mut Meter,
    ) -> Flow<Option<Found>> {
        let ceiling = self.encoding.ceiling(upper);
        let trial = self.trial.as_mut().map(|trial| &mut trial.relaxation);
        for Relaxation { bounds, .. } in trial.into_iter().chain([&mut self.main]) {
            bounds.ceiling = bounds.ceiling.min(ceiling);
        }
        let step = std::mem::replace(&mut self.next, Step::Over);
        if self.lower >= self.main.bounds.ceiling {
            return Err(Halt::Conflict);
        }
        let found = match (self.take(step, meter), &self.trial) {
            (Err(Halt::Conflict), Some(trial)) => {
                self.lower = self.lower.max(trial.relaxation.bounds.ceiling);
                self.next_round();
                None
            }
            (found, _) => found?,
        };
        let Some(Assignment {
            values,
            cost: claimed,
        }) = found
        else {
            return Ok(None);
        };
        meter.charge(100 * problem.constraints().len() as u64)?;
        let values = self.encoding.values(&values)?;
        let cost = problem.cost(&values)?;
        if self.is_whole && claimed.is_some_and(|it| it != self.encoding.scaled(cost)) {
            fail!(
                Internal,
                "the joins have mispriced a solution of cost {cost}"
            )?;
        }
        Ok((cost < upper).then_some(Found { cost, values }))
    }

    fn take(&mut self, step: Step, meter: &mut Meter) -> Flow<Option<Assignment>> {
        let trial = self.trial.as_mut().map(|trial| &mut trial.relaxation);
        let (relaxation, crew) = (trial.unwrap_or(&mut self.main), &mut self.crew);
        relaxation.bounds.raise(0)?;
        match step {
            Step::Join => {
                let mut start = Yield::reached(&relaxation.bounds, meter);
                relaxation.drop_rows(crew, meter)?;
                let edges = relaxation.join(self.budget, crew, meter)?;
                let found = relaxation.greedy(meter)?;
                self.lower = self.lower.max(relaxation.bounds.lower());
                if self
                    .rounds
                    .last()
                    .is_none_or(|round| round.budget < self.budget)
                {
                    let splits = edges.iter().filter(|edge| !edge.is_tree).count();
                    self.rounds.try_push(Round {
                        budget: self.budget,
                        lower: self.lower,
                        splits,
                    })?;
                }
                if !relaxation.is_exact() {
                    let joining = start.renew(&relaxation.bounds, meter);
                    self.next = Step::Tighten { edges, joining };
                }
                return Ok(found);
            }
            Step::Tighten { edges, joining } => {
                let (graph, rows) = (
                    Graph::new(&relaxation.open, &edges, crew, meter)?,
                    relaxation.rows(),
                );
                let sweeps = if self.rounds.len() == 1 {
                    FIRST_SWEEPS
                } else {
                    MOST_SWEEPS
                };
                relaxation.diffuse(&graph, joining, sweeps, crew, meter)?;
                self.lower = self.lower.max(relaxation.weigh(&graph, crew, meter)?);
                drop(graph);
                relaxation.drop_rows(crew, meter)?;
                let has_shrunk = relaxation.rows() * GROWTH <= rows;
                self.next = match has_shrunk || self.trial.is_some() || self.keeps_all {
                    true => Step::Choose { rows },
                    false => Step::Beam,
                };
            }
            Step::Beam => {
                let beam = relaxation.beam(BEAM_WIDTH * self.budget, crew, meter)?;
                self.lower = self.lower.max(beam.lower);
                self.next = Step::Choose {
                    rows: relaxation.rows(),
                };
                return Ok(beam.cheapest);
            }
            Step::Choose { rows } => self.choose(rows, meter)?,
            Step::Over => {}
        }
        Ok(None)
    }

    /// Where most rows have gone, the same budget spans more variables. Otherwise a ceiling
    /// is tried that would drop them, provided that refuting it would raise the bound.
    fn choose(&mut self, rows: usize, meter: &mut Meter) -> Flow {
        let trial = self.trial.as_mut().map(|trial| &mut trial.relaxation);
        let relaxation = trial.unwrap_or(&mut self.main);
        relaxation.drop_rows(&mut self.crew, meter)?;
        if relaxation.rows() * GROWTH <= rows {
            self.next = Step::Join;
            return Ok(());
        }
        let total = relaxation.ceiling_that_leaves(rows / TRIAL_SHARE)?;
        let ceiling = self.encoding.ceiling(self.encoding.cost(total + 1));
        let is_useful = self.lower < ceiling && ceiling < relaxation.bounds.ceiling;
        match &mut self.trial {
            Some(trial) if is_useful && trial.cuts < MAX_CUTS => {
                trial.relaxation.bounds.ceiling = ceiling;
                trial.cuts += 1;
                self.next = Step::Join;
            }
            None if is_useful && !self.keeps_all => {
                let relaxation = self.main.under(ceiling, meter)?;
                self.trial = Some(Trial {
                    relaxation,
                    cuts: 0,
                });
                self.next = Step::Join;
            }
            _ => self.next_round(),
        }
        Ok(())
    }

    fn next_round(&mut self) {
        self.trial = None;
        self.budget *= GROWTH;
        if self.budget <= MAX_BUDGET {
            self.next = Step::Join;
        }
    }
}

//! A proof by one strength of propagation, as a ladder of ever higher ceilings. It can be paused.
//!
//! Each rung searches the whole tree for solutions below its ceiling. A tight one drops far more rows than a
//! poor solution would, and its refutation raises the lower bound. Where costs are mostly 0, the first
//! rung, just above the bound, turns the problem into a hard one.

use super::branching::Heuristic;
use super::pool::Pool;
use super::reporter::Reporter;
use super::team::Team;
use super::worker::{Limit, Worker};
use crate::auto;
use crate::cost::{self, Cost, FORBIDDEN};
use crate::error::Result;
use crate::memory::Grow;
use crate::network::{Effort, Network};
use crate::problem::Problem;

struct Rung {
    ceiling: Cost,
    pool: Pool,
    /// The ladder's work when the rung began.
    start: u64,
}

pub(super) struct Ladder<'a> {
    pub team: Team<'a>,
    /// What this ladder alone has proved, and its root bound.
    pub lower: Cost,
    floor: Cost,
    /// Its work in all, and that of its root.
    pub work: u64,
    pub root_work: u64,
    /// Each bound that it has proved, with the work by then.
    history: Vec<(u64, Cost)>,
    rung: Option<Rung>,
    /// Whether the workers have lost their places in it.
    is_lost: bool,
    /// How far the last rung went past the one before, and the work of those two.
    step: Cost,
    rung_work: [u64; 2],
    /// On the first rung of a sparse problem: the nodes before the next restart, and those of the last.
    restart: [u64; 2],
    /// No assignment costs more than `constant` by less than `quantum`.
    constant: Cost,
    quantum: Cost,
}

impl<'a> Ladder<'a> {
    /// The team's network is propagated.
    pub fn new(mut team: Team<'a>) -> Result<Self> {
        let restarts = team.heuristic() == Heuristic::Sparse;
        let root = team.root()?;
        let (lower, problem) = (root.lower_bound(), root.problem());
        let nodes = if restarts {
            auto::dive_nodes(problem) / 2
        } else {
            u64::MAX
        };
        Ok(Self {
            lower,
            floor: lower,
            work: root.work(),
            root_work: root.work(),
            history: crate::memory::collect([(root.work(), lower)])?,
            rung: None,
            is_lost: false,
            step: 0,
            rung_work: [0; 2],
            restart: [nodes; 2],
            constant: problem.constant(),
            quantum: least_positive_cost(problem),
            team,
        })
    }

    /// The network, with no decision made. The present rung starts again.
    pub fn root(&mut self) -> Result<&Network> {
        self.model().root()
    }

    /// A worker to copy. The present rung starts again.
    pub fn model(&mut self) -> &mut Worker {
        self.is_lost = true;
        self.team.model()
    }

    /// What it had proved after so much work.
    pub fn lower_after(&self, work: u64) -> Cost {
        let proved = self.history.iter().take_while(|entry| entry.0 <= work);
        proved.last().map_or(self.floor, |entry| entry.1)
    }

    /// How many times its work must yet grow eightfold to reach `upper`, going by how its bound has risen.
    pub fn distance_to(&self, upper: Cost) -> f64 {
        let (work, lower) = self.history.last().copied().unwrap_or_default();
        let (earlier, start) = (self.history.iter().rev())
            .find(|entry| entry.0 <= work / 8)
            .copied()
            .unwrap_or(self.history[0]);
        let eightfolds = |from: u64, to: u64| ((to + 1) as f64 / (from + 1) as f64).log(8.0);
        let pace = (lower - start).max(1) as f64 / eightfolds(earlier, work).max(0.3);
        ((upper - lower) as f64 / pace - eightfolds(work, self.work)).max(0.3)
    }

    /// Whether it is still asking if a solution costs exactly its root bound.
    pub fn is_on_first_rung(&self) -> bool {
        self.step == 0
    }

    /// Goes on for about so much work, or to the end of a rung.
    pub fn climb(&mut self, work: u64, reporter: &mut Reporter) -> Result<()> {
        let board = self.team.board;
        let rung = match self.rung.take() {
            Some(rung) if self.is_lost => Rung {
                pool: self.team.whole_tree(self.lower)?,
                ..rung
            },
            Some(rung) => rung,
            None => self.next_rung(reporter)?,
        };
        self.is_lost = false;
        let limit = Limit {
            work,
            nodes: if self.is_on_first_rung() {
                self.restart[0]
            } else {
                u64::MAX
            },
        };
        let spent = self
            .team
            .resume(&rung.pool, rung.ceiling, limit, &mut || reporter.report())?;
        self.work += spent.work;
        let ceiling = rung.ceiling.min(board.upper());
        let lower = rung.pool.lower().min(ceiling);
        if lower > self.lower {
            self.lower = if lower > self.constant {
                lower.max(cost::add(self.constant, self.quantum))
            } else {
                lower
            };
            self.history.try_push((self.work, self.lower))?;
            board.raise_lower(self.lower);
        }
        if self.lower >= ceiling {
            self.rung_work = [(self.work - rung.start).max(1), self.rung_work[0]];
            self.step = self.step.max(1);
        } else if spent.nodes >= limit.nodes {
            // Weights find the hard part of a sparse problem, and a restart goes there first.
            self.restart = [self.restart[1].saturating_add(self.restart[1] / 2); 2];
        } else {
            self.restart[0] -= spent.nodes.min(self.restart[0]);
            self.rung = Some(rung);
        }
        Ok(())
    }

    fn next_rung(&mut self, reporter: &mut Reporter) -> Result<Rung> {
        let board = self.team.board;
        let mut ceiling = cost::add(self.lower, 1);
        if !self.is_on_first_rung() {
            let range = (
                self.floor,
                self.lower,
                board.has_solution().then(|| board.upper()),
            );
            let is_first_step = self.rung_work[1] == 0;
            self.step =
                auto::next_step(range, (!is_first_step).then_some(self.step), self.rung_work);
            ceiling = if self.step == FORBIDDEN {
                FORBIDDEN
            } else {
                cost::add(self.lower, self.step)
            };
            if let Some(work) = auto::work_between_rungs(self.rung_work[0]) {
                self.work += self
                    .team
                    .improve_root(Effort::while_it_gains(work), reporter)?;
            }
        }
        Ok(Rung {
            ceiling,
            pool: self.team.whole_tree(self.lower)?,
            start: self.work,
        })
    }
}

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

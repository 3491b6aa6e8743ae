//! Looks for solutions, and proves nothing: by dives until there is one, and then around the best.

use super::board::Board;
use super::branching::Heuristic;
use super::pool::{Job, Pool};
use super::reporter::Reporter;
use super::team::in_parallel;
use super::worker::{Lift, Limit, Round, Worker};
use crate::auto;
use crate::cost::{Cost, FORBIDDEN};
use crate::domain;
use crate::error::Result;
use crate::memory::{self, Grow};
use crate::network::{Decision, Network};
use crate::table::Value;

/// One thread's search.
struct Explorer {
    worker: Worker,
    /// The state of a linear congruential generator.
    noise: u64,
    /// How many variables a neighbourhood frees. It follows what the nodes allow.
    size: f64,
    /// The dives so far, and the neighbourhoods since the last gain.
    dives: u32,
    failures: u32,
    is_free: Vec<bool>,
    freed: Vec<usize>,
    spent: u64,
}

pub(super) struct Neighbourhoods<'a> {
    board: &'a Board<'a>,
    lift: Lift<'a>,
    explorers: Vec<Explorer>,
    pub work: u64,
    /// The work by the time of the last better solution.
    pub work_at_gain: u64,
}

impl<'a> Neighbourhoods<'a> {
    /// Searches on copies of a worker at its root.
    pub fn new(model: &mut Worker, board: &'a Board<'a>, lift: Lift<'a>) -> Result<Self> {
        let count = model.root()?.domain_sizes().len();
        // A heuristic that learns nothing would repeat its dives, and may never find the small core of an infeasible problem.
        let heuristic = match model.branching.heuristic {
            Heuristic::Dense => Heuristic::Classic,
            other => other,
        };
        let explorer = |seed: usize| {
            Ok(Explorer {
                worker: model.try_clone(heuristic)?,
                noise: seed as u64,
                size: auto::FIRST_NEIGHBOURHOOD,
                dives: 0,
                failures: 0,
                is_free: memory::filled(false, count)?,
                freed: memory::with_capacity(count)?,
                spent: 0,
            })
        };
        Ok(Self {
            board,
            lift,
            explorers: memory::try_collect((0..board.options().threads).map(explorer))?,
            work: 0,
            work_at_gain: 0,
        })
    }

    /// Goes on for about so much work.
    pub fn explore(&mut self, work: u64, reporter: &mut Reporter) -> Result<()> {
        let (board, lift, before) = (self.board, self.lift, self.board.upper());
        let share = work / self.explorers.len() as u64;
        in_parallel(
            board,
            &mut self.explorers,
            &mut || reporter.report(),
            |explorer, _, report| {
                explorer.spent = 0;
                while explorer.spent <= share && !board.is_over() {
                    explorer.try_once(board, lift, report)?;
                }
                Ok(())
            },
        )?;
        self.work += self
            .explorers
            .iter()
            .map(|explorer| explorer.spent)
            .sum::<u64>();
        if board.upper() < before {
            self.work_at_gain = self.work;
        }
        Ok(())
    }
}

impl Explorer {
    fn try_once(&mut self, board: &Board, lift: Lift, report: &mut dyn FnMut()) -> Result<()> {
        let (before, best): (Cost, _) = (board.upper(), board.best()?);
        let (path, nodes) = match &best {
            Some(best) => (
                self.fix_around(best)?,
                auto::neighbourhood_nodes(self.failures),
            ),
            None => {
                self.dives += 1;
                (
                    Vec::new(),
                    auto::restart_nodes(self.worker.root()?.problem(), self.dives),
                )
            }
        };
        self.spent += 100 * path.len() as u64 + 1000;
        let is_whole = path.is_empty();
        let pool = Pool::new(1, Job { path, lower: 0 })?;
        let limit = Limit {
            work: u64::MAX,
            nodes,
        };
        let round = Round::new((board, lift), &pool, FORBIDDEN, limit, is_whole);
        self.worker.abandon();
        self.worker.run(0, &round, report)?;
        round.publish_lower();
        self.spent += round.spent().work;
        self.failures = if board.upper() < before {
            0
        } else {
            self.failures + 1
        };
        if best.is_some() {
            self.size = auto::next_neighbourhood(self.size, pool.lower() >= board.upper())
                .min(self.is_free.len() as f64);
        }
        Ok(())
    }

    fn random(&mut self, limit: usize) -> usize {
        // The high bits are the best.
        self.noise = self
            .noise
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1);
        (((self.noise >> 32) * limit as u64) >> 32) as usize
    }

    /// The decisions that hold all but a neighbourhood to their values in `best`.
    fn fix_around(&mut self, best: &[Value]) -> Result<Vec<Decision>> {
        self.worker.root()?;
        self.choose_free();
        let (network, mut path) = (self.worker.network(), Vec::new());
        for (variable, &value) in (0..).zip(best) {
            let is_open = network.domain_sizes()[variable as usize] > 1;
            // A value that is gone is in no better solution.
            if is_open
                && !self.is_free[variable as usize]
                && domain::contains(network.domain(variable)?, value)
            {
                path.try_push(Decision {
                    variable,
                    value,
                    is_assignment: true,
                })?;
            }
        }
        Ok(path)
    }

    /// Grows a region from a random variable, a whole table at a time.
    fn choose_free(&mut self) {
        self.freed
            .drain(..)
            .for_each(|variable| self.is_free[variable] = false);
        let count = self.is_free.len();
        let mut idle = usize::MAX;
        for _ in 0..16 * count {
            if self.freed.len() as f64 >= self.size {
                break;
            }
            let (before, draws) = (self.freed.len(), [0; 2].map(|_| self.random(1 << 30)));
            // A region that has stopped growing is a whole component, so another begins.
            let from = if idle > 4 * before {
                draws[0] % count
            } else {
                self.freed[draws[0] % before]
            };
            let network: &Network = self.worker.network();
            let tables = network.alert_constraints_on(from);
            let table = tables.get(draws[1] % tables.len().max(1));
            let scope = table.map_or(&[][..], |&table| {
                network.problem().constraints()[table as usize].scope()
            });
            for variable in scope
                .iter()
                .map(|&variable| variable as usize)
                .chain([from])
            {
                if network.domain_sizes()[variable] > 1
                    && !std::mem::replace(&mut self.is_free[variable], true)
                {
                    self.freed.push(variable);
                }
            }
            idle = if self.freed.len() > before {
                0
            } else {
                idle.saturating_add(1)
            };
        }
    }
}

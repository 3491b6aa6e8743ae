//! How long to go on balancing: in search while it pays, and at the root up to virtual arc consistency.

use super::fixpoint::Engine;
use super::live::{Flow, Halt, Interrupt};
use super::queue::Queue;
use crate::cost::Cost;
use crate::domain;
use crate::memory::{self, Grow};
use crate::propagator::{Measure, View};

/// A gain is measured against the gap, or against this many times a typical table's dearest cost if that is less.
const REACH: f64 = 4.0;
/// In search, a round must gain one part in so many of that for another to follow, up to a limit.
const GAIN_PARTS: Cost = 32;
const MAX_ROUNDS: u32 = 50;
/// A table takes part in a round if one of its unary costs has risen by one part in so many.
const RISE_PARTS: Cost = 16;
/// At the root, sweeps come in batches that grow from the first size to the second. A batch must gain one part in so many.
const BATCH: [u32; 2] = [4, 32];
const ROOT_GAIN_PARTS: Cost = 64;
/// Diffusion that has not reached VAC after this many sweeps is crawling along a ridge, and smoothing takes it to the end.
const CRAWLING_SWEEPS: u32 = 200;
/// The sweeps of a root, at most. Cost can creep round a cycle for as long as the costs are large.
const MAX_SWEEPS: u32 = 3000;

/// The rounds of one propagation, and whether another is due.
#[derive(Clone, Copy, Default)]
pub(super) struct Rounds {
    pub count: u32,
    /// `c0` before the last round.
    earlier: Cost,
    /// A shift of a unary cost by less than this calls for no new round. It is `Cost::MAX` during a sweep.
    pub threshold: Cost,
}

impl Engine<'_> {
    /// What a gain is measured against: the gap, unless that is far beyond what bounds ever make up.
    fn yardstick(&self) -> Cost {
        let reach = REACH * self.structure.magnitude.typical() * self.live.scale as f64;
        self.gap().min(reach as Cost)
    }

    pub fn start_rounds(&mut self) {
        self.live.rounds = Rounds {
            count: 0,
            earlier: self.live.scalars.c0,
            threshold: self.yardstick() / RISE_PARTS,
        };
    }

    /// Whether the last rounds gained enough to call for one more.
    pub fn is_round_due(&mut self) -> bool {
        let (c0, yardstick) = (self.live.scalars.c0, self.yardstick());
        let rounds = &mut self.live.rounds;
        if rounds.threshold == Cost::MAX {
            return false;
        }
        let gain = c0 - std::mem::replace(&mut rounds.earlier, c0);
        (rounds.count, rounds.threshold) = (rounds.count + 1, yardstick / RISE_PARTS);
        rounds.count == 1 || (rounds.count <= MAX_ROUNDS && gain > yardstick / GAIN_PARTS)
    }

    /// The work of a first propagation, after the ordinary fixpoint.
    pub fn strengthen_root(&mut self, interrupt: Interrupt) -> Flow {
        let effort = self.live.policy.root_effort;
        let last_work = self.live.work.saturating_add(effort.work);
        let mut has_smoothed = effort.smooths;
        if effort.smooths {
            self.sweep_all(2 * BATCH[0], interrupt)?;
            self.smooth(interrupt)?;
        }
        let (mut sweeps, mut swept, start) = (BATCH[0], 0, self.live.scalars.c0);
        while self.live.work < last_work && swept < MAX_SWEEPS {
            let before = self.live.scalars.c0;
            self.sweep_all(sweeps, interrupt)?;
            let gain = self.live.scalars.c0 - before;
            let is_done = match effort.until_vac {
                true => self.is_vac()?,
                false => {
                    gain <= (self.live.scalars.c0 - start).min(self.yardstick()) / ROOT_GAIN_PARTS
                }
            };
            if is_done {
                break;
            }
            if effort.until_vac
                && swept >= CRAWLING_SWEEPS
                && !std::mem::replace(&mut has_smoothed, true)
            {
                self.smooth(interrupt)?;
            }
            (swept, sweeps) = (swept + sweeps, BATCH[1].min(sweeps + sweeps / 2));
        }
        Ok(())
    }

    /// Balances every table, so many times.
    fn sweep_all(&mut self, sweeps: u32, interrupt: Interrupt) -> Flow {
        for sweep in 0..sweeps {
            let (live, count) = (&mut *self.live, self.structure.orders.len());
            for place in 0..count {
                let table = if sweep % 2 == 0 {
                    place
                } else {
                    count - 1 - place
                };
                live.queue.push_if(table, live.tables.open[table] > 0);
            }
            (live.rounds.count, live.rounds.threshold) = (sweep, Cost::MAX);
            self.drain(interrupt)?;
            if interrupt() {
                return Err(Halt::Interrupted);
            }
        }
        Ok(())
    }

    /// Whether GAC on the tuples and values that cost less than ε leaves every domain a value. Nothing changes.
    fn is_vac(&mut self) -> Flow<bool> {
        let (epsilon, live, structure) = (
            self.structure.magnitude.epsilon(self.live.scale),
            &mut *self.live,
            self.structure,
        );
        let mut domains = Vec::new();
        for variable in 0..live.variables.count() {
            let mut words = memory::copied(live.variables.domain(variable))?;
            for value in domain::values(live.variables.domain(variable)) {
                if live.variables.unary(variable)[value as usize] >= epsilon {
                    domain::remove(&mut words, value);
                }
            }
            domains.try_push(words)?;
        }
        let (mut queue, mut least) = (Queue::default(), Vec::new());
        queue.reserve(live.tables.count())?;
        (0..live.tables.count())
            .for_each(|table| queue.push_if(table, live.tables.open[table] > 0));
        while let Some(table) = queue.pop() {
            let scope = structure.scope(table);
            let view = Hardened {
                domains: &domains,
                scope,
                epsilon,
            };
            let shown = (&view, |column| (view.domain(column)[0], None));
            let (state, work) = live.tables.open_up(table)?;
            least.try_grow(state.table().value_count(), 0)?;
            let mark = state.mark();
            let wanted = (0..scope.len(), &mut least[..]);
            let has_tuple = state.least_costs(work, shown, (false, Measure::Plain), wanted);
            state.rewind(&mark);
            live.work += 500 + (state.live_rows() * scope.len()) as u64 / 4;
            if !has_tuple? {
                return Ok(false);
            }
            for (shape, &variable) in live.tables.state(table).table().shapes().iter().zip(scope) {
                let domain = &mut domains[variable as usize];
                let before = domain::count(domain);
                for (value, _) in (0..)
                    .zip(&least[shape.values()])
                    .filter(|it| *it.1 >= epsilon)
                {
                    domain::remove(domain, value);
                }
                for &other in structure.tables_of[variable as usize]
                    .iter()
                    .filter(|_| domain::count(domain) < before)
                {
                    queue.push_if(
                        other as usize,
                        other as usize != table && live.tables.open[other as usize] > 0,
                    );
                }
            }
        }
        Ok(true)
    }
}

/// The hard problem in which only what costs less than ε is allowed.
struct Hardened<'a> {
    domains: &'a [Vec<u64>],
    scope: &'a [u32],
    epsilon: Cost,
}

impl View for Hardened<'_> {
    fn domain(&self, column: usize) -> &[u64] {
        &self.domains[self.scope[column] as usize]
    }

    fn unary_costs(&self, _: usize) -> Option<&[Cost]> {
        None
    }

    fn lower_bound(&self) -> Cost {
        0
    }

    fn upper_bound(&self) -> Cost {
        self.epsilon
    }
}

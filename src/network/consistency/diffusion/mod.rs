//! Diffusion: in search while it pays, and at the root up to virtual arc consistency.

mod relaxation;
mod smoothing;

use super::fixpoint::{Consistency, boxed};
use crate::cost::Cost;
use crate::error::Result;
use crate::meter::{Flow, Halt, MILLISECOND, Meter};
use crate::network::method::{Effort, Method};
use crate::network::propagation::{OnRise, Propagation};
use crate::network::queue::Queue;
use crate::network::store::Store;
use crate::network::structure::Structure;
use crate::problem::Problem;
use crate::propagator::{Measure, Step};
use crate::table::tuple_count;

/// A gain is measured against the gap, or against this many times a typical table's dearest cost if that is less.
const REACH: f64 = 4.0;
/// In search, a round must gain one part in so many of that for another to follow, up to a limit.
const GAIN_PARTS: Cost = 32;
const MAX_ROUNDS: u32 = 50;
/// A table takes part in a round if one of its unary costs has risen by one part in so many.
const RISE_PARTS: Cost = 16;
/// At the root, passes come in batches that grow from the first size to the second. A batch must gain one part in so many.
const FIRST_BATCH: u32 = 4;
const LARGEST_BATCH: u32 = 32;
const ROOT_GAIN_PARTS: Cost = 64;
/// Diffusion that has not reached VAC after this many passes is crawling along a ridge, and smoothing takes it to the end.
const CRAWLING_PASSES: u32 = 200;
/// The passes of a root, at most. Cost can creep round a cycle for as long as the costs are large.
const MAX_PASSES: u32 = 3000;
/// The work of a root after which no batch begins, under `vac` and under `osac`, and that of smoothing.
const VAC_WORK: u64 = 1000 * MILLISECOND;
const OSAC_WORK: u64 = 200 * MILLISECOND;
const SMOOTHING_WORK: u64 = 600 * MILLISECOND;
/// Nor does a root take more than pricing every assignment would, at this much per table, unless that is next to nothing.
const PRICING_WORK: u64 = 20;
const TRIFLING_WORK: u64 = 30 * MILLISECOND;

#[derive(Clone, Copy, Default)]
pub struct Diffusion {
    is_osac: bool,
    /// With none, the root goes on up to VAC.
    effort: Option<Effort>,
    /// The rounds of this propagation, or the passes of this batch.
    rounds: u32,
    /// `c0` before the last round, or `None` in a pass, which no round follows.
    earlier: Option<Cost>,
}

impl Consistency for Diffusion {
    fn catch_up(&mut self, _: &Problem) -> Result<()> {
        self.effort = None;
        Ok(())
    }

    fn set_effort(&mut self, effort: Effort) {
        self.effort = Some(effort);
    }

    fn propagate(&mut self, net: &mut Propagation) -> Flow {
        // A bound that was kept through a change of unit holds only while no value has a unary cost.
        net.show_bound(0);
        (net.rules.tests_unary, net.rules.on_rise) = (true, OnRise::Defer);
        (self.rounds, self.earlier) = (0, Some(net.scalars.c0));
        net.rules.least_rise = yardstick(net) / RISE_PARTS;
        self.drain(net)?;
        match net.scalars.is_fresh {
            true => self.strengthen_root(net),
            false => Ok(()),
        }
    }

    fn revise(&mut self, net: &mut Propagation, table: usize) -> Flow {
        // A drowsy table diffuses only on the way to VAC. That wakes it for good, which costs a search more than it gains.
        let seeks_vac = net.scalars.is_fresh && self.effort.is_none();
        let backwards = self.rounds % 2 == 1;
        match net.tables.open[table] > 1 && (seeks_vac || !net.structure.profiles[table].is_drowsy)
        {
            true => net.revise(table, Step::Diffuse { backwards }),
            false => net.revise(table, Step::Supports),
        }
    }

    fn resume(&mut self, net: &mut Propagation) -> Flow<bool> {
        let is_due = net.has_deferred() && self.begin_round(net);
        let profiles = &net.structure.profiles;
        net.wake_deferred(|table| is_due && !profiles[table].is_drowsy)
    }

    fn try_clone(&self) -> Result<Box<dyn Consistency>> {
        boxed(*self)
    }
}

impl Diffusion {
    pub fn new(method: Method) -> Self {
        Self {
            is_osac: method == Method::Osac,
            ..Self::default()
        }
    }

    /// Returns whether the last round gained enough to call for this one.
    fn begin_round(&mut self, net: &mut Propagation) -> bool {
        let Some(earlier) = &mut self.earlier else {
            return false;
        };
        let gain = net.scalars.c0 - std::mem::replace(earlier, net.scalars.c0);
        (self.rounds, net.rules.least_rise) = (self.rounds + 1, yardstick(net) / RISE_PARTS);
        self.rounds == 1 || (self.rounds <= MAX_ROUNDS && gain > yardstick(net) / GAIN_PARTS)
    }

    /// The work of a first propagation, after the ordinary fixpoint.
    fn strengthen_root(&mut self, net: &mut Propagation) -> Flow {
        let assignments = tuple_count(net.variables.sizes().iter().copied()) as u64;
        let pricing = assignments.saturating_mul(PRICING_WORK * net.tables.count() as u64);
        let worthwhile = |work: u64| work.min(pricing.max(TRIFLING_WORK));
        let own_work = worthwhile(if self.is_osac { OSAC_WORK } else { VAC_WORK });
        let last_work = (net.work()).saturating_add(self.effort.map_or(own_work, |it| it.work));
        let mut may_smooth = self.effort.is_none();
        if self.is_osac && std::mem::take(&mut may_smooth) {
            self.pass(net, 2 * FIRST_BATCH)?;
            smoothing::smooth(net, worthwhile(SMOOTHING_WORK))?;
            self.drain(net)?;
        }
        let (mut batch, mut passes, start) = (FIRST_BATCH, 0, net.scalars.c0);
        while net.work() < last_work && passes < MAX_PASSES {
            let before = net.scalars.c0;
            self.pass(net, batch)?;
            let (gain, total_gain) = (net.scalars.c0 - before, net.scalars.c0 - start);
            let is_done = match self.effort {
                None => is_vac(net)?,
                Some(_) => gain <= total_gain.min(yardstick(net)) / ROOT_GAIN_PARTS,
            };
            if is_done {
                break;
            }
            if passes >= CRAWLING_PASSES && std::mem::take(&mut may_smooth) {
                smoothing::smooth(net, worthwhile(SMOOTHING_WORK))?;
                self.drain(net)?;
            }
            (passes, batch) = (passes + batch, LARGEST_BATCH.min(batch + batch / 2));
        }
        Ok(())
    }

    /// Has every table diffuse so many times, forwards and backwards by turns.
    fn pass(&mut self, net: &mut Propagation, times: u32) -> Flow {
        let count = net.tables.count();
        (self.earlier, net.rules.least_rise) = (None, Cost::MAX);
        for pass in 0..times {
            net.aside(|net| net.meter.charge(count as u64))?;
            for place in 0..count {
                let from_end = count - 1 - place;
                net.wake_if(if pass % 2 == 0 { place } else { from_end }, true);
            }
            self.rounds = pass;
            self.drain(net)?;
        }
        Ok(())
    }
}

/// What a gain is measured against: the gap, unless that is far beyond what bounds ever make up.
fn yardstick(net: &Propagation) -> Cost {
    let reach = REACH * net.structure.magnitude.typical() * net.scalars.scale as f64;
    net.scalars.gap().min(reach as Cost)
}

/// Whether GAC on the tuples and values that cost less than ε leaves every domain a value. Nothing changes.
fn is_vac(net: &mut Propagation) -> Flow<bool> {
    let structure = net.structure;
    match net.try_out(|store, meter| harden(structure, store, meter).map(|()| false)) {
        Err(Halt::Conflict) => Ok(false),
        flow => flow.map(|()| true),
    }
}

/// Enforces GAC on the hard problem in which only what costs less than ε is allowed.
fn harden(structure: &Structure, store: &mut Store, meter: &mut Meter) -> Flow {
    let epsilon = structure.magnitude.epsilon(store.scalars.scale);
    for variable in 0..store.variables.count() {
        (store.variables).retain(variable, |_, unary| unary < epsilon)?;
    }
    let (mut queue, mut least) = (Queue::default(), Vec::new());
    queue.reserve(store.tables.count())?;
    (0..store.tables.count()).for_each(|table| queue.push_if(table, store.tables.open[table] > 0));
    while let Some(table) = queue.pop() {
        let scope = structure.scope(table);
        meter.charge(500 + (store.tables.live_rows(table) * scope.len()) as u64 / 4)?;
        let columns = store.variables.columns(scope, epsilon, |_| false);
        (store.tables).least_costs(table, columns, Measure::Plain, 0..scope.len(), &mut least)?;
        for (shape, &variable) in structure.table(table).shapes().iter().zip(scope) {
            let (variable, least) = (variable as usize, &least[shape.values()]);
            let old_size = store.variables.sizes()[variable];
            (store.variables).retain(variable, |value, _| least[value as usize] < epsilon)?;
            if store.variables.sizes()[variable] < old_size {
                for other in structure.links[variable].all.iter().map(|&it| it as usize) {
                    queue.push_if(other, other != table && store.tables.open[other] > 0);
                }
            }
        }
    }
    Ok(())
}

//! Builds a diagram from the top down, a layer at a time, or finds that it is too large.

use super::key_map::KeyMap;
use super::layout::{Layout, Node};
use super::lookup::{self, Lookup};
use super::{Diagram, Layer};
use crate::auto::TRIVIAL_TUPLES;
use crate::cost::{self, Cost};
use crate::domain;
use crate::error::{Error, ErrorKind, Result};
use crate::memory::{self, Grow};
use crate::network::Network;
use crate::search::simplify::{Graph, Plan};

/// A diagram is given up rather than take more than this.
const MAX_BYTES: usize = 640 << 20;
/// A key has 63 bits.
const MAX_TUPLES: u64 = 1 << 63;
/// The candidates for arcs that are tested together, so that one table's rows stay in the cache.
const BATCH: usize = 1 << 12;
/// The work between two looks at the interrupt.
const WORK_PER_POLL: u64 = 1 << 16;
/// An order whose domains multiply to no more than this many times the work allowed is sure to end
/// soon, so it gets the square of that factor.
const NEAR: u64 = 4;

/// What one attempt may still take. Passing it looks like running out of memory.
pub struct Budget<'a> {
    /// In lookups.
    work: u64,
    bytes: usize,
    unpolled: u64,
    must_stop: &'a mut dyn FnMut() -> bool,
}

impl Budget<'_> {
    pub fn spend(&mut self, work: usize) -> Result<()> {
        self.work = (self.work.checked_sub(work as u64)).ok_or_else(Error::out_of_memory)?;
        self.unpolled += work as u64;
        if self.unpolled >= WORK_PER_POLL {
            self.unpolled = 0;
            if (self.must_stop)() {
                return Err(Error::out_of_memory());
            }
        }
        Ok(())
    }

    fn take(&mut self, bytes: usize) -> Result<()> {
        self.bytes = (self.bytes.checked_sub(bytes)).ok_or_else(Error::out_of_memory)?;
        Ok(())
    }

    /// A map into which `count` keys will go.
    pub fn map<T>(&mut self, count: usize, mask: u64) -> Result<KeyMap<T>> {
        self.spend(count)?;
        // The room is checked before it is taken.
        let most = count.saturating_mul(size_of::<(u64, T, [u32; 4])>());
        self.take(most)?;
        self.bytes += most;
        let map = KeyMap::new(count, mask)?;
        self.take(map.bytes()).map(|()| map)
    }
}

/// The diagram of a propagated network's problem within its domains, if one can be built in
/// about `work` lookups beyond those of reading the tables. Gives `None` also if `must_stop` says so.
pub fn compile(
    network: &Network,
    work: u64,
    must_stop: &mut dyn FnMut() -> bool,
) -> Result<Option<Diagram>> {
    if work == 0 {
        return Ok(None);
    }
    let tables = network.problem().constraints().iter().map(|it| it.table());
    let cells: usize = tables.map(|it| (it.row_count() + 8) * it.arity()).sum();
    for plan in plans(network, work, must_stop)? {
        let work = work * if is_near(&plan, work) { NEAR * NEAR } else { 1 };
        let mut budget = Budget {
            work: work.saturating_add(4 * cells as u64),
            bytes: MAX_BYTES,
            unpolled: WORK_PER_POLL,
            must_stop,
        };
        match attempt(network, &plan, &mut budget) {
            Ok(None) => {}
            Err(error) if error.kind() == ErrorKind::OutOfMemory => {}
            done => return done,
        }
    }
    Ok(None)
}

fn is_near(plan: &Plan, work: u64) -> bool {
    plan.work <= NEAR * work
}

/// Up to two orders: the best by the product of the domains, and one that goes by the graph alone.
/// The second comes first unless the first has fewer tuples, and few enough.
fn plans(network: &Network, work: u64, must_stop: &mut dyn FnMut() -> bool) -> Result<Vec<Plan>> {
    let mut graph = Graph::unbarred(network, MAX_TUPLES)?;
    let weighed = graph.best_plan((MAX_TUPLES, MAX_TUPLES), work, must_stop)?;
    let mut plans = memory::with_capacity(2)?;
    if !weighed.is_complete || weighed.work > TRIVIAL_TUPLES {
        graph.weighs_domains = false;
        plans.push(graph.plan(MAX_TUPLES, MAX_TUPLES, 0)?);
    }
    let is_first = |other: &Plan| weighed.work < other.work && is_near(&weighed, work);
    let place = plans.iter().take_while(|other| !is_first(other)).count();
    plans.insert(place, weighed);
    plans.retain(|plan| plan.is_complete);
    Ok(plans)
}

fn attempt(network: &Network, plan: &Plan, budget: &mut Budget) -> Result<Option<Diagram>> {
    let Some(layout) = Layout::new(network, &plan.order)? else {
        return Ok(None);
    };
    let (mut lookups, constant) = lookup::by_layer(network.problem(), &layout, budget)?;
    let gap = network.upper_bound().saturating_sub(constant);
    let mut layers = memory::collect(layout.nodes.iter().map(|node| Layer {
        variable: node.variable,
        parent: node.parent,
        ..Layer::default()
    }))?;
    // Per layer: the keys of its states, from its parent's turn until its own.
    let mut states = memory::collect(layers.iter().map(|_| Vec::new()))?;
    for (number, node) in layout.nodes.iter().enumerate() {
        let (own, lookups) = (
            std::mem::take(&mut states[number]),
            std::mem::take(&mut lookups[number]),
        );
        let keys = node.parent.map_or(&[0][..], |_| &own);
        let arcs = expand(keys, node, (&lookups, gap), &mut layers[number], budget)?;
        budget.bytes += size_of_val(&own[..]);
        for &child in &node.children {
            let context = layout.nodes[child].context;
            states[child] = if context == node.context | node.bits {
                memory::copied(&arcs)?
            } else {
                let mut map = budget.map(arcs.len(), context)?;
                budget.take(arcs.len() * size_of::<u32>())?;
                let links = arcs.iter().map(|key| map.enter(key & context, ()) as u32);
                layers[child].links = memory::collect(links)?;
                budget.bytes += map.bytes();
                memory::copied(&map.keys)?
            };
            budget.take(size_of_val(&states[child][..]))?;
        }
        budget.bytes += size_of_val(&arcs[..]);
    }
    let variables = 0..network.domain_sizes().len() as u32;
    let fixed = variables.map(|variable| Ok(domain::first(network.domain(variable)?)));
    Diagram::new(layers, memory::try_collect(fixed)?, constant).map(Some)
}

/// A value tried at a state.
#[derive(Clone, Copy)]
struct Candidate {
    key: u64,
    cost: Cost,
    state: u32,
    value: u32,
}

/// Gives a layer the arcs from its states that cost less than `gap`, and returns their keys.
fn expand(
    states: &[u64],
    node: &Node,
    (lookups, gap): (&[Lookup], Cost),
    layer: &mut Layer,
    budget: &mut Budget,
) -> Result<Vec<u64>> {
    let per_batch = (BATCH / node.values.len()).clamp(1, states.len().max(1));
    let mut candidates = memory::with_capacity(per_batch * node.values.len())?;
    let mut keys = Vec::new();
    budget.take(states.len() * size_of::<u32>())?;
    layer.starts = memory::filled(0, states.len() + 1)?;
    for (batch, first) in states.chunks(per_batch).zip((0..).step_by(per_batch)) {
        candidates.clear();
        for (&key, state) in batch.iter().zip(first..) {
            candidates.extend(node.values.iter().map(|&(value, code)| Candidate {
                key: key | code,
                cost: 0,
                state,
                value,
            }));
        }
        budget.spend(candidates.len())?;
        for lookup in lookups {
            budget.spend(candidates.len() * lookup.work())?;
            let mut kept = 0;
            for index in 0..candidates.len() {
                let mut candidate = candidates[index];
                candidate.cost = cost::add(candidate.cost, lookup.cost(candidate.key));
                candidates[kept] = candidate;
                kept += usize::from(candidate.cost < gap);
            }
            candidates.truncate(kept);
        }
        budget.take(candidates.len() * (size_of::<[u64; 2]>() + size_of::<u32>()))?;
        for candidate in &candidates {
            keys.try_push(candidate.key)?;
            layer.values.try_push(candidate.value)?;
            layer.slacks.try_push(candidate.cost)?;
            layer.starts[candidate.state as usize + 1] += 1;
        }
    }
    for state in 0..states.len() {
        layer.starts[state + 1] += layer.starts[state];
    }
    Ok(keys)
}

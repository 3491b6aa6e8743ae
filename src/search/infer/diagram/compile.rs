//! Builds a diagram from the top down, a layer at a time, or finds that it is too large.

use super::graph::{Diagram, Layer};
use super::key_map::KeyMap;
use super::layout::{Layout, Node};
use super::lookup::{self, Lookup};
use crate::auto::{NEAR_DIAGRAM as NEAR, TRIVIAL_TUPLES};
use crate::cost::{self, Cost};
use crate::domain;
use crate::memory::{self, Grow};
use crate::meter::{Flow, Meter};
use crate::network::Network;
use crate::order::{Graph, Plan, StepLimit};
use crate::search::infer::budget::{Budget, unless_too_large};

/// A key has 63 bits.
const KEY_LIMIT: StepLimit = StepLimit {
    visited: 1 << 63,
    left: 1 << 63,
};
/// The candidates for arcs that are tested together, so that one table's rows stay in the cache.
const BATCH: usize = 1 << 12;

/// The diagram of a propagated network's problem within its domains, if one
/// can be built in about `work` lookups beyond those of reading the tables.
pub fn compile(network: &Network, work: u64, meter: &mut Meter) -> Flow<Option<Diagram>> {
    if work == 0 {
        return Ok(None);
    }
    let tables = network.problem().constraints().iter().map(|it| it.table());
    let cells: usize = tables.map(|it| (it.row_count() + 8) * it.arity()).sum();
    for plan in plans(network, work, meter)? {
        let work = work * if is_near(&plan, work) { NEAR * NEAR } else { 1 };
        let budget = &mut Budget::new(work.saturating_add(4 * cells as u64), meter);
        if let Some(diagram) = unless_too_large(attempt(network, &plan, budget))? {
            return Ok(Some(diagram));
        }
    }
    Ok(None)
}

fn is_near(plan: &Plan, work: u64) -> bool {
    plan.tuples <= NEAR * work
}

/// Up to two orders: the best by the product of the domains, and one that goes by the graph alone.
/// The second comes first unless the first has fewer tuples, and few enough.
fn plans(network: &Network, work: u64, meter: &mut Meter) -> Flow<Vec<Plan>> {
    let scopes = network.problem().constraints().iter().map(|it| it.scope());
    let mut graph = Graph::new(network.domain_sizes(), scopes, KEY_LIMIT.visited, meter)?;
    let mut weighed = graph.plan(KEY_LIMIT, 0, meter)?;
    if weighed.is_complete {
        weighed = graph.improve(weighed, KEY_LIMIT, work, meter)?;
    }
    let mut plans = memory::with_capacity(2)?;
    if weighed.price() > TRIVIAL_TUPLES {
        graph.weighs_domains = false;
        plans.push(graph.plan(KEY_LIMIT, 0, meter)?);
    }
    let is_first = |other: &Plan| weighed.tuples < other.tuples && is_near(&weighed, work);
    let place = plans.iter().take_while(|other| !is_first(other)).count();
    plans.insert(place, weighed);
    plans.retain(|plan| plan.is_complete);
    Ok(plans)
}

fn attempt(network: &Network, plan: &Plan, budget: &mut Budget) -> Flow<Diagram> {
    let layout = Layout::new(network, &plan.order, budget.meter)?;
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
        let own = std::mem::take(&mut states[number]);
        let lookups = std::mem::take(&mut lookups[number]);
        let keys = node.parent.map_or(&[0][..], |_| &own);
        let arcs = expand(keys, node, &lookups, gap, &mut layers[number], budget)?;
        budget.bytes += size_of_val(&own[..]);
        for &child in &node.children {
            let context = layout.nodes[child].context;
            states[child] = if context == node.context | node.bits {
                memory::copied(&arcs)?
            } else {
                let mut map = KeyMap::new(arcs.len(), context, budget)?;
                budget.take::<u32>(arcs.len())?;
                layers[child].links = memory::with_capacity(arcs.len())?;
                for key in &arcs {
                    budget.meter.charge(10)?;
                    let state = map.enter(key & context, ());
                    layers[child].links.push(state as u32);
                }
                budget.bytes += map.bytes();
                memory::copied(&map.keys)?
            };
            budget.take::<u64>(states[child].len())?;
        }
        budget.bytes += size_of_val(&arcs[..]);
    }
    let variables = 0..network.domain_sizes().len() as u32;
    let fixed = variables.map(|variable| Ok(domain::first(network.domain(variable)?)));
    Diagram::new(layers, memory::try_collect(fixed)?, constant, budget.meter)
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
    lookups: &[Lookup],
    gap: Cost,
    layer: &mut Layer,
    budget: &mut Budget,
) -> Flow<Vec<u64>> {
    let per_batch = (BATCH / node.values.len()).clamp(1, states.len().max(1));
    let mut candidates = memory::with_capacity(per_batch * node.values.len())?;
    let mut keys = Vec::new();
    budget.take::<u32>(states.len())?;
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
        budget.look_up(candidates.len())?;
        for lookup in lookups {
            budget.look_up(candidates.len() * lookup.work())?;
            let mut kept = 0;
            for index in 0..candidates.len() {
                let mut candidate = candidates[index];
                candidate.cost = cost::add(candidate.cost, lookup.cost(candidate.key));
                candidates[kept] = candidate;
                kept += usize::from(candidate.cost < gap);
            }
            candidates.truncate(kept);
        }
        // An arc has a key, a slack and a value.
        budget.take::<[u32; 5]>(candidates.len())?;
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

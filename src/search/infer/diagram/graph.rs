//! A finished diagram, and the passes that read answers off it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::cost::{self, Cost, FORBIDDEN};
use crate::error::Result;
use crate::memory;
use crate::meter::{Flow, Meter};
use crate::problem::Variable;
use crate::table::Value;

pub struct Diagram {
    /// Each after its parent.
    layers: Vec<Layer>,
    /// The value of each variable that has no layer.
    fixed: Vec<Value>,
    /// The least cost of an assignment, which may reach the upper bound.
    pub optimum: Cost,
}

#[derive(Default)]
pub struct Layer {
    pub variable: Variable,
    pub parent: Option<usize>,
    /// Per arc of the parent: the state that it leads to. Empty if each has the state of its own number.
    pub links: Vec<u32>,
    /// Per state, and once more: its first arc.
    pub starts: Vec<u32>,
    /// Per arc. A slack is `FORBIDDEN` on a dead end.
    pub values: Vec<Value>,
    pub slacks: Vec<Cost>,
}

impl Layer {
    #[inline]
    fn state_after(&self, parent_arc: usize) -> usize {
        (self.links.get(parent_arc)).map_or(parent_arc, |&state| state as usize)
    }

    #[inline]
    fn arcs(&self, state: usize) -> std::ops::Range<usize> {
        self.starts[state] as usize..self.starts[state + 1] as usize
    }

    fn state_count(&self) -> usize {
        self.starts.len() - 1
    }
}

impl Diagram {
    /// Takes layers that hold each arc's own cost in the place of its slack.
    pub fn new(
        mut layers: Vec<Layer>,
        fixed: Vec<Value>,
        constant: Cost,
        meter: &mut Meter,
    ) -> Flow<Self> {
        let mut optimum = constant;
        for number in (0..layers.len()).rev() {
            let (above, [layer, ..]) = layers.split_at_mut(number) else {
                continue;
            };
            meter.charge(100 + 5 * layer.slacks.len() as u64)?;
            let mut cheapest = memory::with_capacity(layer.state_count())?;
            for state in 0..layer.state_count() {
                let arcs = layer.arcs(state);
                let costs = &mut layer.slacks[arcs];
                let least = costs.iter().copied().min().unwrap_or(FORBIDDEN);
                for cost in costs.iter_mut().filter(|cost| **cost != FORBIDDEN) {
                    *cost -= least;
                }
                cheapest.push(least);
            }
            match layer.parent {
                None => optimum = cost::add(optimum, cheapest[0]),
                Some(parent) => {
                    for (arc, cost) in above[parent].slacks.iter_mut().enumerate() {
                        *cost = cost::add(*cost, cheapest[layer.state_after(arc)]);
                    }
                }
            }
        }
        Ok(Self {
            layers,
            fixed,
            optimum,
        })
    }

    /// Shows `visit` costs of assignments that hold a value, the least for each value among them.
    pub fn each_completion(
        mut self,
        meter: &mut Meter,
        mut visit: impl FnMut(usize, Value, Cost),
    ) -> Flow {
        let mut has_layer = memory::filled(false, self.fixed.len())?;
        // From the top down, each slack becomes the cost of the cheapest assignment through its arc.
        for number in 0..self.layers.len() {
            let (above, [layer, ..]) = self.layers.split_at_mut(number) else {
                continue;
            };
            meter.charge(100 + 5 * layer.slacks.len() as u64)?;
            let mut reached = memory::filled(FORBIDDEN, layer.state_count())?;
            let root = [self.optimum];
            let incoming = (layer.parent).map_or(&root[..], |parent| &above[parent].slacks);
            for (arc, &cost) in incoming.iter().enumerate() {
                let least = &mut reached[layer.state_after(arc)];
                *least = cost.min(*least);
            }
            for (state, &cost) in reached.iter().enumerate() {
                for arc in layer.arcs(state) {
                    let total = cost::add(layer.slacks[arc], cost);
                    layer.slacks[arc] = total;
                    visit(layer.variable as usize, layer.values[arc], total);
                }
            }
            has_layer[layer.variable as usize] = true;
        }
        for (variable, &value) in self.fixed.iter().enumerate() {
            if !has_layer[variable] {
                visit(variable, value, self.optimum);
            }
        }
        Ok(())
    }

    /// Shows `visit` the assignments below `ceiling`, a cheapest first. It returns the ceiling from then on.
    ///
    /// Returns the least cost of an assignment that was not shown, or `FORBIDDEN`.
    pub fn walk(
        &self,
        mut ceiling: Cost,
        mut visit: impl FnMut(Cost, &[Value]) -> Result<Cost>,
    ) -> Result<Cost> {
        if self.optimum >= ceiling {
            return Ok(self.optimum);
        }
        let mut values = memory::copied(&self.fixed)?;
        // Per layer so far: its arc, and the cost before it.
        let mut path: Vec<(usize, Cost)> = memory::with_capacity(self.layers.len())?;
        // Per layer so far: the other arcs of its state that are yet to be tried, by slack.
        let mut heaps = memory::collect(self.layers.iter().map(|_| BinaryHeap::new()))?;
        let (mut cost, mut is_new_state, mut least_left) = (self.optimum, true, FORBIDDEN);
        loop {
            if let Some(layer) = self.layers.get(path.len()) {
                let untried: &mut BinaryHeap<_> = &mut heaps[path.len()];
                if is_new_state {
                    let parent_arc = layer.parent.map_or(0, |parent| path[parent].0);
                    let arcs = layer.arcs(layer.state_after(parent_arc));
                    untried.clear();
                    untried.try_reserve(arcs.len())?;
                    untried.extend(arcs.map(|arc| Reverse((layer.slacks[arc], arc))));
                }
                if let Some(Reverse((slack, arc))) = untried.pop() {
                    let total = cost::add(cost, slack);
                    if total < ceiling {
                        path.push((arc, std::mem::replace(&mut cost, total)));
                        values[layer.variable as usize] = layer.values[arc];
                        is_new_state = true;
                        continue;
                    }
                    least_left = least_left.min(total);
                }
            } else {
                ceiling = visit(cost, &values)?;
            }
            match path.pop() {
                Some((_, before)) => (is_new_state, cost) = (false, before),
                None => return Ok(least_left),
            }
        }
    }
}

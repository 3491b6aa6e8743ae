//! The tree of variables, and the bits that each has in a key.
//!
//! A variable takes bits that none of its context has. It keeps them in every layer below, so one
//! mask projects a key on any context or scope.

use super::key_map::INVALID;
use crate::domain;
use crate::error::{Error, Result};
use crate::memory::{self, Grow};
use crate::meter::{Flow, Meter};
use crate::network::Network;
use crate::problem::Variable;
use crate::table::Value;

/// The depth of a variable that is fixed.
const FIXED: usize = usize::MAX;

pub struct Layout {
    /// Per layer, from the top down.
    pub nodes: Vec<Node>,
    /// Per variable: its layer, and each value's bits, which are `INVALID` if it is removed.
    layers: Vec<usize>,
    codes: Vec<Vec<u64>>,
}

#[derive(Default)]
pub struct Node {
    pub variable: Variable,
    pub parent: Option<usize>,
    pub children: Vec<usize>,
    /// The bits of its context, and its own.
    pub context: u64,
    pub bits: u64,
    /// The values left, each with its bits.
    pub values: Vec<(Value, u64)>,
}

impl Layout {
    /// `order` eliminates every variable that is not fixed. It is too large if some key would not fit in a word.
    pub fn new(network: &Network, order: &[Variable], meter: &mut Meter) -> Flow<Self> {
        let problem = network.problem();
        let mut this = Self {
            nodes: memory::collect(order.iter().map(|_| Node::default()))?,
            layers: memory::filled(FIXED, problem.domain_sizes().len())?,
            codes: memory::try_collect(
                (problem.domain_sizes().iter()).map(|&size| memory::filled(INVALID, size as usize)),
            )?,
        };
        for (layer, &variable) in order.iter().rev().enumerate() {
            (this.layers[variable as usize], this.nodes[layer].variable) = (layer, variable);
        }
        for (layer, context) in this.link(network)?.iter().enumerate() {
            let taken = (context.iter()).fold(0, |bits, &above| bits | this.nodes[above].bits);
            let node = &mut this.nodes[layer];
            let size = network.domain_sizes()[node.variable as usize];
            meter.charge(1000 + 20 * u64::from(size))?;
            let free = domain::bits(!(taken | INVALID)).take((size - 1).ilog2() as usize + 1);
            if 1u64 << free.clone().count() < u64::from(size) {
                return Err(Error::out_of_memory().into());
            }
            let spread = |place: u64| {
                let bits = free.clone().zip(0..);
                bits.fold(0, |code, (bit, from)| code | (place >> from & 1) << bit)
            };
            (node.context, node.bits) = (taken, spread(u64::MAX));
            let values = domain::values(network.domain(node.variable)?);
            node.values = memory::collect(values.zip((0..).map(spread)))?;
            for &(value, code) in &node.values {
                this.codes[node.variable as usize][value as usize] = code;
            }
        }
        for (variable, codes) in (0..).zip(&mut this.codes) {
            if this.layers[variable as usize] == FIXED {
                codes[domain::first(network.domain(variable)?) as usize] = 0;
            }
        }
        Ok(this)
    }

    /// Gives each node its parent and children, and returns the layers of each one's context.
    fn link(&mut self, network: &Network) -> Result<Vec<Vec<usize>>> {
        let mut contexts = memory::collect(self.nodes.iter().map(|_| Vec::new()))?;
        for constraint in network.problem().constraints() {
            if let Some((&last, above)) = self.layers_of(constraint.scope())?.split_last() {
                contexts[last].try_extend(above)?;
            }
        }
        for layer in (0..contexts.len()).rev() {
            let mut context = std::mem::take(&mut contexts[layer]);
            context.sort_unstable();
            context.dedup();
            if let Some((&parent, above)) = context.split_last() {
                contexts[parent].try_extend(above)?;
                self.nodes[layer].parent = Some(parent);
                self.nodes[parent].children.try_push(layer)?;
            }
            contexts[layer] = context;
        }
        Ok(contexts)
    }

    /// The layers of a scope's variables that are not fixed, from the top down.
    pub fn layers_of(&self, scope: &[Variable]) -> Result<Vec<usize>> {
        let layers = scope.iter().map(|&variable| self.layers[variable as usize]);
        let mut layers = memory::collect(layers.filter(|&layer| layer != FIXED))?;
        layers.sort_unstable();
        Ok(layers)
    }

    pub fn codes(&self, variable: Variable) -> &[u64] {
        &self.codes[variable as usize]
    }

    /// A variable's bits. One that is fixed has none.
    pub fn bits(&self, variable: Variable) -> u64 {
        let node = self.nodes.get(self.layers[variable as usize]);
        node.map_or(0, |node| node.bits)
    }
}

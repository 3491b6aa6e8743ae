//! FDAC, and weak EDAC: each variable also has a value of unary cost 0 with a full support in every table.
//!
//! A neighbour gives its unary costs to one table only, the first posted of those
//! that it shares with the variable. Were they counted twice, the gain that a check
//! promises might not come, and cost would move to and fro for ever.

use super::fixpoint::{Consistency, Extensions, boxed};
use crate::cost::{self, Cost};
use crate::domain;
use crate::error::Result;
use crate::memory::{self, Grow};
use crate::meter::Flow;
use crate::network::method::Method;
use crate::network::propagation::{OnRise, Propagation};
use crate::network::queue::Queue;
use crate::network::structure::Structure;
use crate::problem::Problem;
use crate::propagator::{Measure, Step};

/// A table with more columns than this takes no part in existential supports, since a check of each
/// variable would read them all. FDAC already gives one to a variable that is in no other table.
const MAX_EXISTENTIAL_ARITY: u32 = 256;

#[derive(Default)]
pub struct Directional {
    is_existential: bool,
    extensions: Extensions,
    /// The variables to check for an existential support.
    unchecked: Queue,
    /// Per neighbour of the variable checked: the table to which it gives its costs.
    receivers: Vec<u32>,
    /// Per value of that variable: its unary cost and least costs in all its tables, and those in one.
    totals: Vec<Cost>,
    least: Vec<Cost>,
    order: Vec<u32>,
}

impl Consistency for Directional {
    fn catch_up(&mut self, problem: &Problem) -> Result<()> {
        self.unchecked.reserve(problem.domain_sizes().len())?;
        self.receivers.try_grow(problem.domain_sizes().len(), 0)
    }

    fn propagate(&mut self, net: &mut Propagation) -> Flow {
        (self.extensions, net.rules.on_rise) = (Extensions::new(net), OnRise::Wake);
        self.unchecked.clear();
        self.drain(net)
    }

    fn revise(&mut self, net: &mut Propagation, table: usize) -> Flow {
        match net.tables.open[table] > 1 && self.extensions.take() {
            true => net.revise(table, Step::Directional(&net.structure.orders[table]))?,
            false => net.revise(table, Step::Supports)?,
        }
        if self.is_existential {
            for &variable in net.structure.scope(table) {
                self.unchecked.push(variable as usize);
            }
        }
        Ok(())
    }

    /// Gathers cost on a variable, if that leaves none of its values free and so raises `c0`.
    fn resume(&mut self, net: &mut Propagation) -> Flow<bool> {
        if net.wake_deferred(|_| false)? {
            return Ok(true);
        }
        while let Some(variable) = self.unchecked.pop() {
            let is_due = net.variables.sizes()[variable] > 1 && self.extensions.take();
            if is_due && !self.has_free_value(net, variable)? {
                for table in tables_on(net.structure, variable) {
                    self.gather(net, variable, table)?;
                }
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn try_clone(&self) -> Result<Box<dyn Consistency>> {
        boxed(Self {
            is_existential: self.is_existential,
            unchecked: self.unchecked.try_clone()?,
            receivers: memory::copied(&self.receivers)?,
            ..Self::default()
        })
    }

    #[cfg(test)]
    fn is_capped(&self) -> bool {
        self.extensions.0 == 0
    }
}

impl Directional {
    pub fn new(method: Method) -> Self {
        Self {
            is_existential: method == Method::Edac,
            ..Self::default()
        }
    }

    fn has_free_value(&mut self, net: &mut Propagation, variable: usize) -> Flow<bool> {
        let structure = net.structure;
        for table in tables_on(structure, variable).rev() {
            net.meter.charge(structure.scope(table).len() as u64)?;
            for &neighbour in structure.scope(table) {
                self.receivers[neighbour as usize] = table as u32;
            }
        }
        self.totals.clear();
        self.totals.try_extend(net.variables.unary(variable))?;
        for table in tables_on(structure, variable) {
            let gives = |other: usize| other != variable && self.receivers[other] == table as u32;
            let has_cost = |other: usize| gives(other) && net.variables.dearest(other) > 0;
            let mut scope = structure.scope(table).iter();
            // With no unary cost in play, the simple supports are full ones.
            if net.tables.open[table] > 1 && scope.any(|&other| has_cost(other as usize)) {
                let column = structure.column_of(table, variable);
                let wanted = column..column + 1;
                net.least_costs(table, wanted, Measure::WithUnary, gives, &mut self.least)?;
                for (total, &least) in self.totals.iter_mut().zip(&self.least) {
                    *total = cost::add(*total, least);
                }
            }
        }
        let mut values = domain::values(net.variables.domain(variable));
        Ok(values.any(|value| self.totals[value as usize] == 0))
    }

    /// Gives the variable full supports in one table.
    fn gather(&mut self, net: &mut Propagation, variable: usize, table: usize) -> Flow {
        if net.tables.open[table] <= 1 {
            return Ok(());
        }
        let first = net.structure.column_of(table, variable) as u32;
        self.order.clear();
        self.order.try_extend(&net.structure.orders[table])?;
        let place = self.order.iter().position(|&column| column == first);
        self.order[..=place.unwrap_or(0)].rotate_right(1);
        let takes_part = |other: usize| other == variable || self.receivers[other] == table as u32;
        net.revise_part(table, Step::Directional(&self.order), takes_part)
    }
}

/// The tables that take part in a variable's existential support.
fn tables_on(structure: &Structure, variable: usize) -> impl DoubleEndedIterator<Item = usize> {
    let tables = structure.links[variable].all.iter().map(|&it| it as usize);
    tables.filter(|&table| structure.profiles[table].arity <= MAX_EXISTENTIAL_ARITY)
}

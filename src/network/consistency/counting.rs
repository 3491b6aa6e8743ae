//! PFC-MRDAC: a bound from least costs, each table counted on one of its variables. No cost moves.

use std::iter::repeat_n;

use super::fixpoint::{Consistency, boxed};
use crate::cost::{self, Cost, FORBIDDEN, Sum};
use crate::domain;
use crate::error::{Error, Result};
use crate::memory::{self, Grow};
use crate::meter::{Flow, Halt};
use crate::network::method::Method;
use crate::network::propagation::{Propagation, Rules};
use crate::problem::Problem;
use crate::propagator::{Measure, Step};
use crate::table::{Value, advance};
use crate::trail::Trailed;

/// About the nanoseconds that a count takes per value, and an enumerated tuple per column.
const CELL_WORK: u64 = 5;

#[derive(Default)]
pub struct Counting {
    /// Whether least costs are found by enumeration, rather than by WSTR.
    enumerates: bool,
    is_hosted: bool,
    /// Per table, column and value: the least cost of a valid tuple.
    least: Trailed<Cost>,
    /// Per table: its start in `least`.
    starts: Vec<usize>,
    /// Per table: the column on which it is counted. Any is sound, so this needs no undo.
    owners: Vec<usize>,
    /// Per variable and value: its unary cost and the least costs counted on it.
    totals: Vec<Sum>,
    /// The least costs of one table, as they are found.
    found: Vec<Cost>,
}

impl Consistency for Counting {
    fn rules(&self) -> Rules {
        Rules {
            keeps_unary: true,
            ..Rules::default()
        }
    }

    fn catch_up(&mut self, problem: &Problem) -> Result<()> {
        for constraint in &problem.constraints()[self.starts.len()..] {
            self.starts.try_push(self.least.len())?;
            self.owners.try_push(0)?;
            (self.least).append(repeat_n(0, constraint.table().value_count()))?;
        }
        Ok(())
    }

    fn trail(&mut self) -> Option<&mut Trailed<Cost>> {
        Some(&mut self.least)
    }

    /// Takes a table's least costs anew, and removes the values that have no tuple below the gap.
    fn revise(&mut self, net: &mut Propagation, table: usize) -> Flow {
        let (scope, gap) = (net.structure.scope(table), net.scalars.gap());
        if scope.len() <= 1 {
            return net.revise(table, Step::Supports);
        }
        net.note_call(table);
        let wanted = 0..scope.len();
        match self.enumerates {
            true => self.enumerate(net, table)?,
            false => net.least_costs(table, wanted, Measure::Plain, |_| false, &mut self.found)?,
        }
        for (shape, &variable) in net.structure.table(table).shapes().iter().zip(scope) {
            let least = &self.found[shape.values()];
            for value in domain::values(net.variables.domain(variable as usize)) {
                let cell = self.starts[table] + (shape.first_value + value) as usize;
                self.least.update(cell, least[value as usize])?;
            }
            net.retain(variable as usize, |value, _| least[value as usize] < gap)?;
        }
        Ok(())
    }

    fn resume(&mut self, net: &mut Propagation) -> Flow<bool> {
        Ok(net.wake_deferred(|_| false)? || self.count_and_prune(net)?)
    }

    fn try_clone(&self) -> Result<Box<dyn Consistency>> {
        boxed(Self {
            least: self.least.try_clone()?,
            starts: memory::copied(&self.starts)?,
            owners: memory::copied(&self.owners)?,
            totals: Vec::new(),
            found: Vec::new(),
            ..*self
        })
    }
}

impl Counting {
    pub fn new(method: Method, is_hosted: bool) -> Self {
        Self {
            enumerates: method == Method::PfcMrdacGen,
            is_hosted,
            ..Self::default()
        }
    }

    /// Tries each value's valid tuples in turn, until one costs 0.
    fn enumerate(&mut self, net: &mut Propagation, table: usize) -> Flow {
        let (scope, table) = (net.structure.scope(table), net.structure.table(table));
        let values_of =
            |&variable: &u32| memory::collect(domain::values(net.variables.domain(variable as _)));
        let domains: Vec<Vec<Value>> = memory::try_collect(scope.iter().map(values_of))?;
        let mut sizes = memory::collect(domains.iter().map(|values| values.len() as u32))?;
        let mut places = memory::filled(0, sizes.len())?;
        self.found.try_grow(table.value_count(), 0)?;
        for (column, values) in domains.iter().enumerate() {
            let size = std::mem::replace(&mut sizes[column], 1);
            for &value in values {
                let mut least = FORBIDDEN;
                places.fill(0);
                loop {
                    net.meter.charge(CELL_WORK * scope.len() as u64)?;
                    least = least.min(table.cost_by(|at| match at == column {
                        true => value,
                        false => domains[at][places[at] as usize],
                    }));
                    if least == 0 || !advance(&mut places, &sizes) {
                        break;
                    }
                }
                self.found[(table.shapes()[column].first_value + value) as usize] = least;
            }
            sizes[column] = size;
        }
        Ok(())
    }

    /// Computes the bound, and removes the values that would take it to the upper bound. Returns whether any went.
    fn count_and_prune(&mut self, net: &mut Propagation) -> Flow<bool> {
        self.count_all(net)?;
        let mut is_settled = false;
        while !std::mem::replace(&mut is_settled, true) {
            for table in 0..net.tables.count() {
                is_settled &= net.tables.open[table] < 2 || !self.hand_over(net, table)?;
            }
        }
        let (variables, mut any_removed) = (0..net.variables.count(), false);
        let least_total = |variable| self.least_total(net, variable, |_| 0);
        let counted: Sum = variables.clone().map(least_total).sum();
        let slack = Sum::from(net.scalars.gap()) - counted;
        if slack <= 0 {
            return Err(Halt::Conflict);
        }
        let bound = net.scalars.c0 + cost::from_sum(counted);
        net.show_bound(bound.max(net.scalars.counted));
        // An earlier count may have been higher. A host adds the prices to that, so they fall by as much.
        let excess = Sum::from(net.scalars.counted - bound) * Sum::from(self.is_hosted);
        for variable in variables {
            let least = self.least_total(net, variable, |_| 0);
            let totals = &self.totals[net.variables.cells(variable)];
            let price = |value: Value| totals[value as usize] - least;
            let old_size = net.variables.sizes()[variable];
            if old_size > 1 {
                net.retain(variable, |value, _| price(value) < slack)?;
                any_removed |= net.variables.sizes()[variable] < old_size;
            }
            let lowered = |value| cost::from_sum((price(value) - excess).max(0));
            net.show_prices(variable, lowered)?;
        }
        Ok(any_removed)
    }

    fn count_all(&mut self, net: &mut Propagation) -> Flow {
        let cells = net.variables.all_unary().len() + self.least.len();
        net.meter.charge(CELL_WORK * cells as u64)?;
        let unary = net.variables.all_unary();
        self.totals.clear();
        self.totals.try_reserve(unary.len()).map_err(Error::from)?;
        self.totals.extend(unary.iter().map(|&it| Sum::from(it)));
        for table in 0..net.tables.count() {
            let (scope, owner) = (net.structure.scope(table), self.owners[table]);
            if scope.len() > 1 {
                let is_open = |&column: &usize| net.variables.sizes()[scope[column] as usize] > 1;
                let open = std::iter::once(owner).chain(0..scope.len()).find(is_open);
                self.count_on(net, table, open.unwrap_or(owner), 1);
            }
        }
        Ok(())
    }

    /// Hands a table to the variable on which it raises the bound most. Returns whether there is one.
    fn hand_over(&mut self, net: &mut Propagation, table: usize) -> Flow<bool> {
        (net.meter).charge(CELL_WORK * net.structure.table(table).value_count() as u64)?;
        let (scope, owner) = (net.structure.scope(table), self.owners[table]);
        self.count_on(net, table, owner, -1);
        let worth = |column: usize| {
            let variable = scope[column] as usize;
            let least = &self.least[self.start(net, table, column)..];
            self.least_total(net, variable, |value| least[value].into())
                - self.least_total(net, variable, |_| 0)
        };
        let is_open = |&column: &usize| net.variables.sizes()[scope[column] as usize] > 1;
        let open = (0..scope.len()).filter(is_open);
        let best = open.max_by_key(|&column| (worth(column), column == owner));
        self.count_on(net, table, best.unwrap_or(owner), 1);
        Ok(self.owners[table] != owner)
    }

    fn count_on(&mut self, net: &Propagation, table: usize, column: usize, sign: Sum) {
        let variable = net.structure.scope(table)[column] as usize;
        let least = &self.least[self.start(net, table, column)..];
        self.owners[table] = column;
        let totals = &mut self.totals[net.variables.cells(variable)];
        for (total, &least) in totals.iter_mut().zip(least) {
            *total += sign * Sum::from(least);
        }
    }

    /// The place of a column in `least`.
    fn start(&self, net: &Propagation, table: usize, column: usize) -> usize {
        self.starts[table] + net.structure.table(table).shapes()[column].first_value as usize
    }

    /// The least, over a variable's values, of its total and an `extra`.
    fn least_total(&self, net: &Propagation, variable: usize, extra: impl Fn(usize) -> Sum) -> Sum {
        let totals = &self.totals[net.variables.cells(variable)];
        let values = domain::values(net.variables.domain(variable));
        let sums = values.map(|value| totals[value as usize] + extra(value as usize));
        sums.min().unwrap_or(0)
    }
}

//! PFC-MRDAC: a bound from least costs, each table counted on one of its variables. No cost moves.

use super::fixpoint::Engine;
use super::live::{Flow, Halt, Interrupt};
use super::method::Step;
use crate::cost::{self, Cost, FORBIDDEN, Sum};
use crate::domain;
use crate::error::Result;
use crate::memory::{self, Grow};
use crate::propagator::Measure;
use crate::table::{Value, advance};

/// Enumerated tuples between two looks at the interrupt.
const TUPLES_PER_POLL: u32 = 1 << 14;

impl Engine<'_> {
    /// Takes a table's least costs anew, and removes the values that have no tuple below the gap.
    pub fn note_least_costs(&mut self, table: usize, interrupt: Interrupt) -> Flow {
        self.live.deferred.note_call(table);
        let mut found = std::mem::take(&mut self.live.counts.found);
        let flow = self.take_least_costs(table, &mut found, interrupt);
        self.live.counts.found = found;
        flow
    }

    fn take_least_costs(
        &mut self,
        table: usize,
        found: &mut Vec<Cost>,
        interrupt: Interrupt,
    ) -> Flow {
        let constraint = &self.structure.problem.constraints()[table];
        found.clear();
        found.try_grow(constraint.table().value_count(), 0)?;
        match self.live.policy.step {
            Step::Enumerate => self.enumerate(table, found, interrupt)?,
            _ => self.scan(table, found)?,
        }
        let (gap, start) = (self.gap(), self.live.counts.starts[table]);
        for (shape, &variable) in constraint.table().shapes().iter().zip(constraint.scope()) {
            let least = &found[shape.values()];
            for value in domain::values(self.live.variables.domain(variable as usize)) {
                let cell = start + (shape.first_value + value) as usize;
                if self.live.counts.least[cell] != least[value as usize] {
                    self.live.counts.least.set(cell, least[value as usize])?;
                }
            }
            self.retain(variable as usize, |value, _| least[value as usize] < gap)?;
        }
        Ok(())
    }

    fn scan(&mut self, table: usize, found: &mut [Cost]) -> Flow {
        let (gap, live, scope) = (self.gap(), &mut *self.live, self.structure.scope(table));
        let columns = live.variables.columns(scope, gap, |_| false);
        let (state, work) = live.tables.open_up(table)?;
        let wanted = (0..scope.len(), found);
        let is_viable =
            state.least_costs(work, columns.shown(), (false, Measure::Plain), wanted)?;
        is_viable.then_some(()).ok_or(Halt::Conflict)
    }

    /// Tries each value's valid tuples in turn, until one costs 0.
    fn enumerate(&mut self, table: usize, found: &mut [Cost], interrupt: Interrupt) -> Flow {
        let constraint = &self.structure.problem.constraints()[table];
        let (table, shapes) = (constraint.table(), constraint.table().shapes());
        let values_of = |&variable: &u32| {
            memory::collect(domain::values(
                self.live.variables.domain(variable as usize),
            ))
        };
        let domains: Vec<Vec<Value>> =
            memory::try_collect(constraint.scope().iter().map(values_of))?;
        let mut sizes = memory::collect(domains.iter().map(|values| values.len() as u32))?;
        let mut places = memory::filled(0, sizes.len())?;
        let mut tuples = 0u32;
        for (column, values) in domains.iter().enumerate() {
            let size = std::mem::replace(&mut sizes[column], 1);
            for &value in values {
                let mut least = FORBIDDEN;
                places.fill(0);
                loop {
                    let value_at = |at: usize| {
                        if at == column {
                            value
                        } else {
                            domains[at][places[at] as usize]
                        }
                    };
                    least = least.min(table.cost_by(value_at));
                    tuples = tuples.wrapping_add(1);
                    if tuples.is_multiple_of(TUPLES_PER_POLL) && interrupt() {
                        return Err(Halt::Interrupted);
                    }
                    if least == 0 || !advance(&mut places, &sizes) {
                        break;
                    }
                }
                found[(shapes[column].first_value + value) as usize] = least;
            }
            sizes[column] = size;
        }
        Ok(())
    }

    /// Computes the bound, and removes the values that would take it to the upper bound. Returns whether any went.
    pub fn count_and_prune(&mut self) -> Flow<bool> {
        self.count_all()?;
        let tables = 0..self.live.tables.count();
        while tables
            .clone()
            .filter(|&table| self.hand_over(table))
            .count()
            > 0
        {}
        let variables = 0..self.live.variables.count();
        let counted: Sum = variables
            .clone()
            .map(|variable| self.least_total(variable, |_| 0))
            .sum();
        let slack = Sum::from(self.gap()) - counted;
        if slack <= 0 {
            return Err(Halt::Conflict);
        }
        let scalars = &mut self.live.scalars;
        scalars.counted = scalars.counted.max(scalars.c0 + cost::from_sum(counted));
        let mut any_removed = false;
        for variable in variables {
            let (limit, old_size) = (
                slack + self.least_total(variable, |_| 0),
                self.live.variables.sizes()[variable],
            );
            if old_size > 1 {
                let (totals, cells) = (
                    std::mem::take(&mut self.live.counts.totals),
                    self.live.variables.cells(variable),
                );
                let flow = self.retain(variable, |value, _| {
                    totals[cells.start + value as usize] < limit
                });
                self.live.counts.totals = totals;
                flow?;
                any_removed |= self.live.variables.sizes()[variable] < old_size;
            }
        }
        Ok(any_removed)
    }

    fn count_all(&mut self) -> Result<()> {
        let live = &mut *self.live;
        live.counts.totals.clear();
        live.counts
            .totals
            .try_reserve(live.variables.cell_count())?;
        let unary = (0..live.variables.count()).flat_map(|variable| live.variables.unary(variable));
        live.counts
            .totals
            .extend(unary.map(|&cost| Sum::from(cost)));
        for table in 0..live.tables.count() {
            let scope = self.structure.scope(table);
            if scope.len() > 1 {
                let is_open =
                    |column: &usize| self.live.variables.sizes()[scope[*column] as usize] > 1;
                let owner = self.live.counts.owners[table] as usize;
                let owner = std::iter::once(owner)
                    .chain(0..scope.len())
                    .find(is_open)
                    .unwrap_or(owner);
                self.count_on(table, owner, 1);
            }
        }
        Ok(())
    }

    /// Hands a table to the variable on which it raises the bound most. Returns whether there is one.
    fn hand_over(&mut self, table: usize) -> bool {
        let scope = self.structure.scope(table);
        if self.live.tables.open[table] < 2 {
            return false;
        }
        let owner = self.live.counts.owners[table] as usize;
        self.count_on(table, owner, -1);
        let worth = |column: usize| {
            let (variable, least) = (scope[column] as usize, self.least_costs(table, column));
            self.least_total(variable, |value| least[value].into())
                - self.least_total(variable, |_| 0)
        };
        let open = (0..scope.len())
            .filter(|&column| self.live.variables.sizes()[scope[column] as usize] > 1);
        let best = open
            .max_by_key(|&column| (worth(column), column == owner))
            .unwrap_or(owner);
        self.count_on(table, best, 1);
        best != owner
    }

    fn count_on(&mut self, table: usize, column: usize, sign: Sum) {
        let cells = self
            .live
            .variables
            .cells(self.structure.scope(table)[column] as usize);
        let start = self.least_start(table, column);
        let counts = &mut self.live.counts;
        counts.owners[table] = column as u32;
        for (total, &least) in counts.totals[cells].iter_mut().zip(&counts.least[start..]) {
            *total += sign * Sum::from(least);
        }
    }

    fn least_start(&self, table: usize, column: usize) -> usize {
        self.live.counts.starts[table]
            + self.live.tables.state(table).table().shapes()[column].first_value as usize
    }

    fn least_costs(&self, table: usize, column: usize) -> &[Cost] {
        &self.live.counts.least[self.least_start(table, column)..]
    }

    /// The least, over a variable's values, of its total and an `extra`.
    fn least_total(&self, variable: usize, extra: impl Fn(usize) -> Sum) -> Sum {
        let totals = self.live.counts.totals(self.live.variables.cells(variable));
        let values = domain::values(self.live.variables.domain(variable));
        values
            .map(|value| totals[value as usize] + extra(value as usize))
            .min()
            .unwrap_or(0)
    }
}

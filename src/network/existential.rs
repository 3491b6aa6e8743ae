//! Weak existential arc consistency: each variable has a value of unary cost 0
//! with a full support in every table.
//!
//! A neighbour gives its unary costs to one table only, the first posted of those
//! that it shares with the variable. Were they counted twice, the gain that a check
//! promises might not come, and cost would move to and fro for ever.

use super::fixpoint::Engine;
use super::live::{Flow, Halt, Scratch};
use crate::cost;
use crate::domain;
use crate::error::Result;
use crate::memory::Grow;
use crate::propagator::{Measure, Step};

impl Engine<'_> {
    /// Gathers cost on a variable, if that leaves none of its values free and so raises `c0`.
    pub fn enforce_existential(&mut self, variable: usize) -> Flow {
        if self.live.variables.sizes()[variable] == 1 || self.live.extensions_left == 0 {
            return Ok(());
        }
        self.live.extensions_left -= 1;
        self.choose_receivers(variable)?;
        if self.has_free_value(variable)? {
            return Ok(());
        }
        for &table in &self.structure.tables_of[variable] {
            if self.live.tables.open[table as usize] > 1 {
                self.gather(variable, table as usize)?;
            }
        }
        Ok(())
    }

    fn choose_receivers(&mut self, variable: usize) -> Result<()> {
        let receivers = &mut self.live.scratch.receivers;
        receivers.try_grow(self.live.variables.count(), 0)?;
        for &table in self.structure.tables_of[variable].iter().rev() {
            for &neighbour in self.structure.scope(table as usize) {
                receivers[neighbour as usize] = table;
            }
        }
        Ok(())
    }

    fn has_free_value(&mut self, variable: usize) -> Flow<bool> {
        let (gap, live) = (self.gap(), &mut *self.live);
        let Scratch {
            receivers,
            totals,
            least,
            ..
        } = &mut live.scratch;
        totals.clear();
        totals.try_extend(live.variables.unary(variable))?;
        least.try_grow(totals.len(), 0)?;
        let least = &mut least[..totals.len()];
        for &table in &self.structure.tables_of[variable] {
            let scope = self.structure.scope(table as usize);
            let gives =
                |other: u32| other as usize != variable && receivers[other as usize] == table;
            let has_cost =
                |&other: &u32| gives(other) && live.variables.dearest(other as usize) > 0;
            // With no unary cost in play, the simple supports are full ones.
            if live.tables.open[table as usize] <= 1 || !scope.iter().any(has_cost) {
                continue;
            }
            let columns = live
                .variables
                .columns(scope, gap, |other| gives(other as u32));
            let column = self.structure.column_of(table as usize, variable);
            live.work += live.tables.work_of(table as usize, false);
            let (state, work) = live.tables.open_up(table as usize)?;
            let wanted = (column..column + 1, &mut *least);
            if !state.least_costs(work, columns.shown(), (false, Measure::WithUnary), wanted)? {
                return Err(Halt::Conflict);
            }
            for (total, &least) in totals.iter_mut().zip(&*least) {
                *total = cost::add(*total, least);
            }
        }
        Ok(
            domain::values(live.variables.domain(variable))
                .any(|value| totals[value as usize] == 0),
        )
    }

    fn gather(&mut self, variable: usize, table: usize) -> Flow {
        let (gap, live) = (self.gap(), &mut *self.live);
        let (
            scope,
            Scratch {
                receivers, order, ..
            },
        ) = (self.structure.scope(table), &mut live.scratch);
        let first = self.structure.column_of(table, variable) as u32;
        order.clear();
        order.try_extend(&self.structure.orders[table])?;
        let place = order
            .iter()
            .position(|&column| column == first)
            .unwrap_or(0);
        order[..=place].rotate_right(1);
        let takes_part = |other: usize| other == variable || receivers[other] as usize == table;
        let columns = live.variables.columns(scope, gap, takes_part);
        let (state, work) = live.tables.open_up(table)?;
        state.revise(work, columns.shown(), false, Step::Directional(order))?;
        live.queue.push(table);
        live.deferred.tick();
        self.apply(table)
    }
}

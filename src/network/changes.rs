//! Additions to a network, and changes that may lower a cost or bring a value back.
//!
//! After an addition, propagation goes on from where it was. After a change it cannot, since it
//! has drawn conclusions from the old costs, so it starts again from the host's decisions. The rows
//! and indexes of all tables stay. A change that follows another, with no propagation between them,
//! touches only what it names.

use std::sync::Arc;

use super::handle::{Floors, Network};
use super::scale;
use super::store::{Health, Store};
use super::structure::Structure;
use crate::cost::{self, Cost};
use crate::error::{Result, check_index};
use crate::memory;
use crate::problem::{Problem, Variable};
use crate::table::Table;

impl Network {
    /// Adds a variable with the values `0..size`. Like every addition, this [commits](Self::commit).
    pub fn add_variable(&mut self, size: u32) -> Result<Variable> {
        self.add(|problem| problem.add_variable(size))
    }

    /// Puts a table on a scope, as [`Problem::add_table`] does. This [commits](Self::commit).
    pub fn add_table(&mut self, table: &Table, scope: &[Variable]) -> Result<usize> {
        self.add(|problem| problem.add_table(table, scope))
    }

    /// Adds a cost per value to a variable, as a table of arity 1. This [commits](Self::commit).
    pub fn add_unary_costs(&mut self, variable: Variable, costs: &[Cost]) -> Result<usize> {
        let size = self.problem().domain_sizes()[self.check_variable(variable)?];
        self.add_table(&Table::dense(&[size], costs)?, &[variable])
    }

    /// Adds to the cost of every assignment. This [commits](Self::commit).
    pub fn add_constant(&mut self, cost: Cost) -> Result<()> {
        self.add(|problem| problem.add_constant(cost))
    }

    /// Gives a constraint other costs, as [`Problem::replace_table`] does.
    ///
    /// Like every change, this [commits](Self::commit), keeps the [decisions](Self::decisions)
    /// and the upper bound, and takes back what propagation has concluded, a conflict too.
    ///
    /// ```
    /// use wstr::{Kernel, Method, Network, Table};
    ///
    /// let mut network = Network::new(Method::default(), Kernel::default())?;
    /// let size = network.add_variable(2)?;
    /// let prices = network.add_unary_costs(size, &[5, 8])?;
    /// network.assign(size, 1)?;
    /// network.replace_table(prices, &Table::dense(&[2], &[5, 3])?)?;
    /// assert!(network.propagate()?);
    /// assert_eq!(network.lower_bound(), 3);
    /// # Ok::<(), wstr::Error>(())
    /// ```
    pub fn replace_table(&mut self, constraint: usize, table: &Table) -> Result<()> {
        self.change(constraint, |problem| {
            problem.replace_table(constraint, table)
        })
    }

    /// Switches a constraint off, so that all its tuples cost 0, or on again. This is a [change](Self::replace_table).
    pub fn set_enabled(&mut self, constraint: usize, is_enabled: bool) -> Result<()> {
        self.change(constraint, |problem| {
            problem.set_enabled(constraint, is_enabled)
        })
    }

    /// Makes these the costs of a variable's values, and returns the constraint that holds them.
    /// This is a [change](Self::replace_table).
    ///
    /// Of the variable's constraints of arity 1 that are switched on, the first gets these costs and
    /// the others get 0 for every value. If it has none, one is added.
    pub fn set_unary_costs(&mut self, variable: Variable, costs: &[Cost]) -> Result<usize> {
        let size = self.problem().domain_sizes()[self.check_variable(variable)?];
        let (table, free) = (Table::dense(&[size], costs)?, Table::free(&[size])?);
        let constraints = self.problem().constraints();
        let unary = (self.structure.links[variable as usize].all.iter())
            .map(|&constraint| constraint as usize)
            .filter(|&each| constraints[each].scope().len() == 1 && constraints[each].is_enabled());
        let unary = memory::collect(unary)?;
        let Some((&first, others)) = unary.split_first() else {
            let added = self.add_table(&table, &[variable])?;
            return self.replace_table(added, &table).map(|()| added);
        };
        self.replace_table(first, &table)?;
        let cleared = (others.iter()).try_for_each(|&other| self.replace_table(other, &free));
        self.tear_unless(cleared).map(|()| first)
    }

    /// Sets the cost that a solution must stay below, which may be higher than it was.
    /// This is a [change](Self::replace_table).
    pub fn set_upper_bound(&mut self, upper_bound: Cost) -> Result<()> {
        cost::check(upper_bound, "the upper bound")?;
        self.own_structure()?.set_upper_bound(upper_bound)?;
        let scalars = &mut self.store.scalars;
        scalars.upper = upper_bound;
        scalars.ceiling = scale::ceiling(upper_bound, scalars.scale);
        self.follow_change(|_, _| Ok(()))
    }

    /// Takes back every decision on a variable, whenever it was made. This is a [change](Self::replace_table).
    pub fn retract(&mut self, variable: Variable) -> Result<()> {
        let variable = self.check_variable(variable)?;
        self.commit();
        let mut cells = self.store.variables.cells(variable);
        let (size, left) = (cells.len(), self.domain_sizes()[variable]);
        cells.try_for_each(|cell| self.store.decided.update(cell, 0))?;
        // The decisions that came after the one that emptied a domain have yet to be carried out.
        self.has_propagated |= left == 0;
        self.follow_change(|store, structure| {
            if left == 1 && size > 1 {
                for table in structure.links[variable].all.iter().map(|&it| it as usize) {
                    store.tables.open.set(table, store.tables.open[table] + 1)?;
                }
            }
            store.variables.refill(variable)
        })
    }

    fn add<T>(&mut self, addition: impl FnOnce(&mut Problem) -> Result<T>) -> Result<T> {
        let structure = self.own_structure()?;
        let constant = structure.problem.constant();
        let added = addition(&mut structure.problem)?;
        let rise = structure.problem.constant() - constant;
        let indexed = structure.catch_up();
        self.forget();
        let scalars = &mut self.store.scalars;
        scalars.c0 = cost::add(scalars.c0, cost::scaled(rise, scalars.scale));
        (scalars.wake_all, scalars.is_fresh) = (true, true);
        let built = indexed.and_then(|()| match self.has_fitting_scale() {
            true => self.catch_up(),
            false => self.rescale(),
        });
        self.tear_unless(built).map(|()| added)
    }

    fn change(
        &mut self,
        constraint: usize,
        change: impl FnOnce(&mut Problem) -> Result<()>,
    ) -> Result<()> {
        check_index(constraint, self.problem().constraints().len(), "constraint")?;
        let structure = self.own_structure()?;
        change(&mut structure.problem)?;
        let indexed = structure.index(constraint);
        self.tear_unless(indexed)?;
        let table = self.structure.table(constraint).clone();
        self.follow_change(|store, _| store.tables.replace(constraint, &table))
    }

    /// Has `mend` bring the store into line with a change, if it holds only decisions. Otherwise starts again.
    fn follow_change(
        &mut self,
        mend: impl FnOnce(&mut Store, &Structure) -> Result<()>,
    ) -> Result<()> {
        self.forget();
        self.agenda.clear();
        let is_untouched = !self.has_propagated && self.check_sound().is_ok();
        let built = match is_untouched && self.has_fitting_scale() {
            true => mend(&mut self.store, &self.structure).and_then(|()| self.catch_up()),
            false => self.start_again(),
        };
        self.tear_unless(built)
    }

    /// Commits, and drops what was known of the problem as it was.
    fn forget(&mut self) {
        self.tell_adviser(|adviser, _| adviser.forget());
        self.floors = Floors::default();
        self.commit();
    }

    /// Goes back to the original costs, and makes the decisions again.
    fn start_again(&mut self) -> Result<()> {
        let decisions = memory::collect(self.decisions())?;
        let upper_bound = self.reset()?.scalars.upper;
        self.has_propagated = false;
        self.catch_up()?;
        self.tighten(upper_bound)?;
        decisions.into_iter().try_for_each(|it| self.post(it))
    }

    /// Goes back to the original costs in another unit, and keeps the present domains.
    fn rescale(&mut self) -> Result<()> {
        let old = self.reset()?;
        self.catch_up()?;
        (0..old.decided.len()).try_for_each(|at| self.store.decided.set(at, old.decided[at]))?;
        self.tighten(old.scalars.upper)?;
        for variable in 0..old.variables.count() {
            self.restrict(variable, |word| old.variables.domain(variable)[word])?;
        }
        if old.scalars.health != Health::Sound {
            self.store.scalars.health = old.scalars.health;
        }
        self.store.scalars.counted = old.scalars.lower_bound().min(old.scalars.upper - 1).max(0);
        Ok(())
    }

    /// Whether the network's unit of cost still suits the problem.
    fn has_fitting_scale(&self) -> bool {
        let (magnitude, scale) = (&self.structure.magnitude, self.store.scalars.scale);
        magnitude.scale(self.problem(), self.method(), Some(scale)) == scale
    }

    /// The structure, once no clone shares it.
    fn own_structure(&mut self) -> Result<&mut Structure> {
        self.check_whole()?;
        if Arc::get_mut(&mut self.structure).is_none() {
            self.structure = memory::shared(Structure::new(self.problem())?)?;
        }
        Ok(Arc::get_mut(&mut self.structure).expect("the structure has just been made unique"))
    }

    /// Records that the work on an addition or a change has failed half way, if it has.
    fn tear_unless(&mut self, work: Result<()>) -> Result<()> {
        if work.is_err() {
            (self.is_torn, self.store.scalars.health) = (true, Health::Starved);
        }
        work
    }
}

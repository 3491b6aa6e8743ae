//! What does not change during search, and so is shared by a network and its clones.

use super::scale::Magnitude;
use crate::cost::Cost;
use crate::error::Result;
use crate::memory::{self, Grow};
use crate::problem::{Problem, Variable};
use crate::table::Table;

/// A problem, with the indexes that propagation needs.
pub(super) struct Structure {
    pub problem: Problem,
    /// Per variable: the constraints on it, in the order of posting.
    pub tables_of: Vec<Vec<u32>>,
    /// Per constraint: whether it is wide and its unlisted tuples are free. Such a table seldom has anything to say.
    pub is_drowsy: Vec<bool>,
    /// Per constraint: whether it has unlisted tuples that are not free. Its rows then say little of what a call takes or gives.
    pub has_costly_default: Vec<bool>,
    /// Per variable: its constraints that are not drowsy.
    pub alert_tables_of: Vec<Vec<u32>>,
    /// Per variable: the others, each with its column there.
    pub drowsy_tables_of: Vec<Vec<(u32, u32)>>,
    /// Per constraint: its columns, by increasing variable.
    pub orders: Vec<Vec<u32>>,
    /// Per constraint: its dearest finite cost, and its arity.
    pub extents: Vec<(Cost, i64)>,
    pub magnitude: Magnitude,
}

impl Structure {
    pub fn new(problem: Problem) -> Result<Self> {
        let mut structure = Self {
            problem,
            tables_of: Vec::new(),
            is_drowsy: Vec::new(),
            has_costly_default: Vec::new(),
            alert_tables_of: Vec::new(),
            drowsy_tables_of: Vec::new(),
            orders: Vec::new(),
            extents: Vec::new(),
            magnitude: Magnitude::default(),
        };
        structure.catch_up()?;
        Ok(structure)
    }

    /// Indexes what has been added to the problem.
    pub fn catch_up(&mut self) -> Result<()> {
        while self.tables_of.len() < self.problem.domain_sizes().len() {
            self.alert_tables_of.try_push(Vec::new())?;
            self.drowsy_tables_of.try_push(Vec::new())?;
            self.tables_of.try_push(Vec::new())?;
        }
        for (table, constraint) in self
            .problem
            .constraints()
            .iter()
            .enumerate()
            .skip(self.orders.len())
        {
            let scope = constraint.scope();
            let mut order = memory::collect(0..scope.len() as u32)?;
            order.sort_unstable_by_key(|&column| scope[column as usize]);
            self.orders.try_push(order)?;
            let rows = constraint.table();
            self.extents.try_push(extent(rows))?;
            self.magnitude.note(rows, self.problem.upper_bound());
            let is_drowsy = is_drowsy(rows);
            self.is_drowsy.try_push(is_drowsy)?;
            self.has_costly_default.try_push(has_costly_default(rows))?;
            for (&variable, column) in scope.iter().zip(0..) {
                match is_drowsy {
                    true => {
                        self.drowsy_tables_of[variable as usize].try_push((table as u32, column))?
                    }
                    false => self.alert_tables_of[variable as usize].try_push(table as u32)?,
                }
                self.tables_of[variable as usize].try_push(table as u32)?;
            }
        }
        Ok(())
    }

    /// Indexes a constraint's new table, but for the magnitude.
    pub fn follow_replacement(&mut self, table: usize) -> Result<()> {
        let constraint = &self.problem.constraints()[table];
        let (rows, number) = (constraint.table(), table as u32);
        self.extents[table] = extent(rows);
        self.has_costly_default[table] = has_costly_default(rows);
        if std::mem::replace(&mut self.is_drowsy[table], is_drowsy(rows)) == is_drowsy(rows) {
            return Ok(());
        }
        for (&variable, column) in constraint.scope().iter().zip(0..) {
            let alert = &mut self.alert_tables_of[variable as usize];
            let drowsy = &mut self.drowsy_tables_of[variable as usize];
            let alert_place = alert.partition_point(|&other| other < number);
            let drowsy_place = drowsy.partition_point(|other| other.0 < number);
            if is_drowsy(rows) {
                drowsy.try_reserve(1)?;
                drowsy.insert(drowsy_place, (alert.remove(alert_place), column));
            } else {
                alert.try_reserve(1)?;
                alert.insert(alert_place, drowsy.remove(drowsy_place).0);
            }
        }
        Ok(())
    }

    /// Takes the magnitude anew, after costs may have fallen.
    pub fn weigh_again(&mut self) {
        self.magnitude = Magnitude::default();
        for constraint in self.problem.constraints() {
            self.magnitude
                .note(constraint.table(), self.problem.upper_bound());
        }
    }

    #[inline]
    pub fn has_drowsy(&self, variable: usize) -> bool {
        !self.drowsy_tables_of[variable].is_empty()
    }

    /// The column of a variable that is in a table's scope.
    pub fn column_of(&self, table: usize, variable: usize) -> usize {
        let (scope, order) = (self.scope(table), &self.orders[table]);
        order[order.partition_point(|&column| (scope[column as usize] as usize) < variable)]
            as usize
    }

    #[inline]
    pub fn scope(&self, table: usize) -> &[Variable] {
        self.problem.constraints()[table].scope()
    }
}

fn extent(table: &Table) -> (Cost, i64) {
    (table.dearest(), table.arity() as i64)
}

fn is_drowsy(table: &Table) -> bool {
    table.arity() > 2 && table.has_unlisted() && table.default_cost() == 0
}

fn has_costly_default(table: &Table) -> bool {
    table.has_unlisted() && table.default_cost() > 0
}

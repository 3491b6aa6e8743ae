//! What does not change during search, and so is shared by a network and its clones.

use super::scale::Magnitude;
use crate::cost::Cost;
use crate::error::Result;
use crate::memory::{self, Grow};
use crate::problem::{Problem, Variable};
use crate::table::Table;

/// A problem, with the indexes that propagation needs.
#[derive(Default)]
pub(super) struct Structure {
    pub problem: Problem,
    /// Per variable.
    pub links: Vec<Links>,
    /// Per constraint.
    pub profiles: Vec<Profile>,
    /// Per constraint: its columns, by increasing variable.
    pub orders: Vec<Vec<u32>>,
    /// At least the dearest cost and the arity of each table. It has a costly default if one has.
    pub extreme: Profile,
    pub magnitude: Magnitude,
    /// Whether a table has so many rows that they decide what its call takes.
    pub has_long_table: bool,
}

/// A call on a table of up to so many rows takes about the same time, whatever is left of them.
const SHORT_TABLE: usize = 256;

/// The constraints on a variable, in the order of posting: all, those that are not drowsy, and those that are.
#[derive(Default)]
pub(super) struct Links {
    pub all: Vec<u32>,
    pub alert: Vec<u32>,
    pub drowsy: Vec<Link>,
}

pub(super) struct Link {
    pub table: u32,
    pub column: u32,
}

/// What the queue needs to know of a table.
#[derive(Clone, Copy, Default)]
pub(super) struct Profile {
    /// Its dearest finite cost.
    pub dearest: Cost,
    pub arity: u32,
    /// Whether it is wide and its unlisted tuples are free. Such a table seldom has anything to say.
    pub is_drowsy: bool,
    /// Whether it has unlisted tuples that are not free. Its rows then say little of what a call takes or gives.
    pub has_costly_default: bool,
}

impl Structure {
    pub fn new(problem: &Problem) -> Result<Self> {
        let mut structure = Self {
            problem: problem.try_clone()?,
            ..Self::default()
        };
        structure.catch_up()?;
        Ok(structure)
    }

    /// Indexes what has been added to the problem.
    pub fn catch_up(&mut self) -> Result<()> {
        while self.links.len() < self.problem.domain_sizes().len() {
            self.links.try_push(Links::default())?;
        }
        for table in self.profiles.len()..self.problem.constraints().len() {
            let scope = self.problem.constraints()[table].scope();
            let mut order = memory::collect(0..scope.len() as u32)?;
            order.sort_unstable_by_key(|&column| scope[column as usize]);
            self.orders.try_push(order)?;
            for &variable in scope {
                self.links[variable as usize].all.try_push(table as u32)?;
            }
            self.profiles.try_push(Profile::default())?;
            self.index(table)?;
        }
        Ok(())
    }

    /// Indexes a constraint's table, in place of any that it had.
    pub fn index(&mut self, number: usize) -> Result<()> {
        let constraint = &self.problem.constraints()[number];
        let new = Profile::of(constraint.table());
        let old = std::mem::replace(&mut self.profiles[number], new);
        self.extreme.dearest = self.extreme.dearest.max(new.dearest);
        self.extreme.has_costly_default |= new.has_costly_default;
        self.extreme.arity = self.extreme.arity.max(new.arity);
        self.has_long_table |= constraint.table().row_count() > SHORT_TABLE;
        let (bound, table) = (self.problem.upper_bound(), number as u32);
        self.magnitude.note(old.dearest.min(bound), -1);
        self.magnitude.note(new.dearest.min(bound), 1);
        let is_linked = old.arity > 0;
        if is_linked && old.is_drowsy == new.is_drowsy {
            return Ok(());
        }
        for (&variable, column) in constraint.scope().iter().zip(0..) {
            let Links { alert, drowsy, .. } = &mut self.links[variable as usize];
            let alert_place = alert.partition_point(|&other| other < table);
            let drowsy_place = drowsy.partition_point(|other| other.table < table);
            if new.is_drowsy {
                drowsy.try_reserve(1)?;
                drowsy.insert(drowsy_place, Link { table, column });
                alert.drain(alert_place..alert_place + usize::from(is_linked));
            } else {
                alert.try_reserve(1)?;
                alert.insert(alert_place, table);
                drowsy.drain(drowsy_place..drowsy_place + usize::from(is_linked));
            }
        }
        Ok(())
    }

    /// Sets the problem's upper bound, which caps the costs that the magnitude counts.
    pub fn set_upper_bound(&mut self, upper_bound: Cost) -> Result<()> {
        let lowest = upper_bound.min(self.problem.upper_bound());
        self.problem.set_upper_bound(upper_bound)?;
        if lowest < self.extreme.dearest {
            self.magnitude = Magnitude::default();
            for profile in &self.profiles {
                self.magnitude.note(profile.dearest.min(upper_bound), 1);
            }
        }
        Ok(())
    }

    /// The column of a variable that is in a table's scope.
    pub fn column_of(&self, table: usize, variable: usize) -> usize {
        let (scope, order) = (self.scope(table), &self.orders[table]);
        order[order.partition_point(|&column| (scope[column as usize] as usize) < variable)]
            as usize
    }

    pub fn scope(&self, table: usize) -> &[Variable] {
        self.problem.constraints()[table].scope()
    }

    /// The table as it was given, with no cost moved.
    pub fn table(&self, table: usize) -> &Table {
        self.problem.constraints()[table].table()
    }
}

impl Profile {
    fn of(table: &Table) -> Self {
        Self {
            dearest: table.dearest(),
            arity: table.arity() as u32,
            is_drowsy: table.arity() > 2 && table.has_unlisted() && table.default_cost() == 0,
            has_costly_default: table.has_unlisted() && table.default_cost() > 0,
        }
    }
}

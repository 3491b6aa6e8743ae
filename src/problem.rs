//! A whole weighted CSP: variables, tables on scopes, a constant and an upper bound.

use crate::cost::{self, Cost, FORBIDDEN};
use crate::error::{Result, check_index, check_length, fail};
use crate::limits::{self, MAX_CONSTRAINTS, MAX_VARIABLES};
use crate::memory::{self, Grow};
use crate::table::{Table, Value, check_tuple};

/// A variable, numbered from 0 in the order of creation.
pub type Variable = u32;

/// A table on a scope of distinct variables.
#[derive(Clone, Debug)]
pub struct Constraint {
    table: Table,
    scope: Vec<Variable>,
}

impl Constraint {
    /// The costs, with a column per variable of the scope.
    #[inline]
    pub fn table(&self) -> &Table {
        &self.table
    }

    /// The variable of each column.
    #[inline]
    pub fn scope(&self) -> &[Variable] {
        &self.scope
    }
}

/// A weighted CSP. An assignment costs the constant plus its cost in each
/// table, and is a solution if that is strictly below the upper bound.
///
/// Unary costs are tables of arity 1.
#[derive(Clone, Debug)]
pub struct Problem {
    sizes: Vec<u32>,
    total_values: usize,
    constraints: Vec<Constraint>,
    constant: Cost,
    upper_bound: Cost,
}

impl Default for Problem {
    fn default() -> Self {
        Self::new()
    }
}

impl Problem {
    /// A problem with no variable, a constant of 0 and an upper bound of [`FORBIDDEN`].
    pub fn new() -> Self {
        Self {
            sizes: Vec::new(),
            total_values: 0,
            constraints: Vec::new(),
            constant: 0,
            upper_bound: FORBIDDEN,
        }
    }

    /// Adds a variable with the values `0..size`.
    pub fn add_variable(&mut self, size: u32) -> Result<Variable> {
        limits::check(
            self.sizes.len() + 1,
            MAX_VARIABLES,
            "the number of variables",
        )?;
        limits::check_domain(size, self.total_values)?;
        self.sizes.try_push(size)?;
        self.total_values += size as usize;
        Ok(self.sizes.len() as Variable - 1)
    }

    /// Puts a table on a scope, and returns the number of the new constraint.
    ///
    /// Each column must have its variable's domain size. A variable that stands
    /// twice is handled as by [`Table::merge_repeated`].
    pub fn add_table(&mut self, table: &Table, scope: &[Variable]) -> Result<usize> {
        limits::check(
            self.constraints.len() + 1,
            MAX_CONSTRAINTS,
            "the number of constraints",
        )?;
        check_length(scope.len(), table.arity(), "the scope")?;
        for (column, (&variable, &size)) in scope.iter().zip(table.domain_sizes()).enumerate() {
            check_index(variable as usize, self.sizes.len(), "variable")?;
            if self.sizes[variable as usize] != size {
                return fail!(
                    InvalidArgument,
                    "column {column} has {size} values, but its variable {variable} has {}",
                    self.sizes[variable as usize]
                );
            }
        }
        let (table, scope) = table.merge_repeated(scope)?;
        self.constraints.try_push(Constraint { table, scope })?;
        Ok(self.constraints.len() - 1)
    }

    /// Adds to the cost of every assignment. The constant saturates at [`FORBIDDEN`].
    pub fn add_constant(&mut self, cost: Cost) -> Result<()> {
        cost::check(cost, "the constant")?;
        self.constant = cost::add(self.constant, cost);
        Ok(())
    }

    /// Sets the cost that a solution must stay below.
    pub fn set_upper_bound(&mut self, upper_bound: Cost) -> Result<()> {
        cost::check(upper_bound, "the upper bound")?;
        self.upper_bound = upper_bound;
        Ok(())
    }

    /// The domain size of each variable.
    #[inline]
    pub fn domain_sizes(&self) -> &[u32] {
        &self.sizes
    }

    /// The constraints, in the order of creation.
    #[inline]
    pub fn constraints(&self) -> &[Constraint] {
        &self.constraints
    }

    /// The cost that every assignment pays.
    pub fn constant(&self) -> Cost {
        self.constant
    }

    /// The cost that a solution must stay below.
    pub fn upper_bound(&self) -> Cost {
        self.upper_bound
    }

    /// The cost of a value per variable, saturating at [`FORBIDDEN`]. It may reach the upper bound.
    pub fn cost(&self, assignment: &[Value]) -> Result<Cost> {
        check_length(assignment.len(), self.sizes.len(), "the assignment")?;
        check_tuple(assignment, &self.sizes)?;
        let costs = self.constraints.iter().map(|Constraint { table, scope }| {
            table.cost_by(|column| assignment[scope[column] as usize])
        });
        Ok(costs.fold(self.constant, cost::add))
    }

    /// Like `clone`, but running out of memory is an error. The tables are shared.
    pub fn try_clone(&self) -> Result<Self> {
        let constraints = self.constraints.iter().map(|constraint| {
            Ok(Constraint {
                table: constraint.table.clone(),
                scope: memory::copied(&constraint.scope)?,
            })
        });
        Ok(Self {
            constraints: memory::try_collect(constraints)?,
            ..self.without_constraints()?
        })
    }

    /// The same variables, constant and bound.
    pub(crate) fn without_constraints(&self) -> Result<Self> {
        Ok(Self {
            sizes: memory::copied(&self.sizes)?,
            constraints: Vec::new(),
            ..*self
        })
    }

    /// Forbids a variable all but these distinct values.
    pub(crate) fn restrict(&mut self, variable: Variable, values: &[Value]) -> Result<()> {
        let size = self.sizes[variable as usize];
        if values.len() < size as usize {
            let free = memory::filled(0, values.len())?;
            self.add_table(
                &Table::sparse(&[size], values, &free, FORBIDDEN)?,
                &[variable],
            )?;
        }
        Ok(())
    }
}

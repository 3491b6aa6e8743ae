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
    /// Its own table while it is switched off.
    parked: Option<Table>,
}

impl Constraint {
    /// The costs, with a column per variable of the scope. All are 0 while it is switched off.
    #[inline]
    pub fn table(&self) -> &Table {
        &self.table
    }

    /// The variable of each column.
    #[inline]
    pub fn scope(&self) -> &[Variable] {
        &self.scope
    }

    /// False while it is [switched off](Problem::set_enabled).
    pub fn is_enabled(&self) -> bool {
        self.parked.is_none()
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
        self.check_fit(table, scope)?;
        let (table, scope) = table.merge_repeated(scope)?;
        self.constraints.try_push(Constraint {
            table,
            scope,
            parked: None,
        })?;
        Ok(self.constraints.len() - 1)
    }

    /// Gives a constraint other costs. One that is switched off stays so.
    ///
    /// The table has a column for each variable of the constraint's [scope](Constraint::scope).
    pub fn replace_table(&mut self, constraint: usize, table: &Table) -> Result<()> {
        check_index(constraint, self.constraints.len(), "constraint")?;
        self.check_fit(table, &self.constraints[constraint].scope)?;
        let constraint = &mut self.constraints[constraint];
        *constraint.parked.as_mut().unwrap_or(&mut constraint.table) = table.clone();
        Ok(())
    }

    /// Switches a constraint off, so that all its tuples cost 0, or on again.
    pub fn set_enabled(&mut self, constraint: usize, is_enabled: bool) -> Result<()> {
        check_index(constraint, self.constraints.len(), "constraint")?;
        let Constraint { table, parked, .. } = &mut self.constraints[constraint];
        if let Some(own) = parked.take_if(|_| is_enabled) {
            *table = own;
        } else if !is_enabled && parked.is_none() {
            let free = Table::free(table.domain_sizes())?;
            *parked = Some(std::mem::replace(table, free));
        }
        Ok(())
    }

    fn check_fit(&self, table: &Table, scope: &[Variable]) -> Result<()> {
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
        Ok(())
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
        self.check_assignment(assignment, "the assignment")?;
        let costs = self
            .constraints
            .iter()
            .map(|Constraint { table, scope, .. }| {
                table.cost_by(|column| assignment[scope[column] as usize])
            });
        Ok(costs.fold(self.constant, cost::add))
    }

    /// Refuses what is not a value per variable, naming it `what`.
    pub(crate) fn check_assignment(&self, assignment: &[Value], what: &str) -> Result<()> {
        check_length(assignment.len(), self.sizes.len(), what)?;
        check_tuple(assignment, &self.sizes)
    }

    /// Like `clone`, but running out of memory is an error. The tables are shared.
    pub fn try_clone(&self) -> Result<Self> {
        let constraints = self.constraints.iter().map(|constraint| {
            Ok(Constraint {
                table: constraint.table.clone(),
                scope: memory::copied(&constraint.scope)?,
                parked: constraint.parked.clone(),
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

    /// Drops the constraints that are switched off, and so renumbers the others.
    pub(crate) fn drop_disabled(&mut self) {
        self.constraints.retain(Constraint::is_enabled);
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

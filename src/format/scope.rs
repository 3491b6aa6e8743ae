//! Variables, scopes and indices, as every reader checks them.

use std::borrow::Cow;

use super::input::{Scanner, check_count};
use crate::cost::{Cost, FORBIDDEN};
use crate::error::{Result, fail};
use crate::limits::{self, MAX_ARITY, MAX_DOMAIN_SIZE};
use crate::memory::{self, Grow};
use crate::problem::{Problem, Variable};
use crate::table::Table;

/// A dense table with more than this many tuples, and as many variables of one value, has no columns
/// for those. They would take a byte for each tuple, while a file spends next to nothing on them.
const MOST_FIXED_COLUMNS: usize = 256;

/// The table of one cost per tuple, for [`Scope::add_table`].
pub(super) fn dense_table(sizes: &[u32], costs: &[Cost]) -> Result<Table> {
    let varying = sizes.iter().copied().filter(|&size| size > 1);
    let fixed = sizes.len() - varying.clone().count();
    if fixed.min(costs.len()) > MOST_FIXED_COLUMNS {
        return Table::dense(&memory::collect(varying)?, costs);
    }
    Table::dense(sizes, costs)
}

/// Adds a variable of the size that a file gives.
pub(super) fn add_variable(problem: &mut Problem, size: i128) -> Result<Variable> {
    match check_count(size, "the domain size", MAX_DOMAIN_SIZE)? {
        0 => fail!(Parse, "a domain needs at least one value"),
        size => problem.add_variable(size as u32),
    }
}

/// Refuses an `index` of a `what` that is not in `0..count`.
#[inline]
pub(super) fn check_index(index: i128, count: usize, what: &str) -> Result<u32> {
    if !(0..count as i128).contains(&index) {
        return fail!(
            Parse,
            "there is no {what} {index}: there are {count}, numbered from 0"
        );
    }
    Ok(index as u32)
}

/// The variables of a table, and the domain size of each.
#[derive(Debug, Default)]
pub(super) struct Scope {
    pub variables: Vec<Variable>,
    pub sizes: Vec<u32>,
}

impl Scope {
    /// Reads `arity` variable numbers.
    pub fn read(scanner: &mut Scanner<'_>, arity: usize, problem: &Problem) -> Result<Self> {
        let mut scope = Self::default();
        for _ in 0..arity {
            scope.push(scanner.integer("a variable of the scope")?, problem)?;
        }
        Ok(scope)
    }

    /// Puts a table on this scope. With no variable it is a constant, or leaves no solution.
    pub fn add_table(&self, table: &Table, problem: &mut Problem) -> Result<()> {
        if !self.variables.is_empty() {
            return problem
                .add_table(table, &self.variables_of(table)?)
                .map(drop);
        }
        match table.cost(&[])? {
            FORBIDDEN => problem.set_upper_bound(0),
            constant => problem.add_constant(constant),
        }
    }

    /// The variable of each column of a table on this scope. [`dense_table`] may have left some out.
    pub fn variables_of(&self, table: &Table) -> Result<Cow<'_, [Variable]>> {
        if table.arity() == self.variables.len() {
            return Ok(Cow::Borrowed(&self.variables));
        }
        let columns = self.variables.iter().zip(&self.sizes);
        let varying = columns.filter_map(|(&variable, &size)| (size > 1).then_some(variable));
        memory::collect(varying).map(Cow::Owned)
    }

    pub fn push(&mut self, variable: i128, problem: &Problem) -> Result<()> {
        limits::check(self.sizes.len() + 1, MAX_ARITY, "the arity")?;
        let sizes = problem.domain_sizes();
        let variable = check_index(variable, sizes.len(), "variable")?;
        self.variables.try_push(variable)?;
        self.sizes.try_push(sizes[variable as usize])
    }
}

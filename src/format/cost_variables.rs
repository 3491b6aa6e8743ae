//! The variables of an XCSP3 file that became costs, and the values that they take in a solution.

use std::sync::Arc;

use super::declared::{Declaration, Declared};
use super::integers::Integers;
use super::rows::{Rows, STAR};
use crate::cost::{Cost, Sum};
use crate::error::Result;
use crate::memory::{self, Grow};
use crate::problem::Variable;
use crate::table::Value;

/// What a variable of the file has become.
#[derive(Clone, Copy, Debug)]
pub(super) enum Role {
    Variable(Variable),
    /// A place in [`CostVariables::variables`].
    Cost(usize),
}

#[derive(Debug)]
pub(super) struct CostVariable {
    pub name: String,
    pub declaration: Declaration,
    /// What a unit of it adds to the cost. It is 0 for a variable that equals the whole objective.
    pub weight: i64,
}

impl CostVariable {
    pub fn is_total(&self) -> bool {
        self.weight == 0
    }
}

/// A table as the file has it, with its cost columns.
#[derive(Debug)]
pub(super) struct CostTable {
    pub rows: Arc<Rows>,
    pub scope: Vec<Declaration>,
    /// The constraint that it has become, and the least cost that this gave up to the constant.
    pub constraint: usize,
    pub least: Cost,
}

/// The sum that has taken the place of the objective's variable, as a cost to be minimised.
#[derive(Debug)]
pub(super) struct Total {
    pub declaration: Declaration,
    pub constant: Sum,
    /// Each with its weight.
    pub variables: Vec<(Declaration, i64)>,
    pub terms: Vec<TabulatedTerm>,
}

/// A term of a sum that is not a variable. Its rows do not overlap, and each ends in the term's value.
#[derive(Debug)]
pub(super) struct TabulatedTerm {
    pub rows: Arc<Rows>,
    pub scope: Vec<Declaration>,
    pub weight: i64,
}

/// The last variables of an expanded problem, which the file does not have.
#[derive(Debug, Default)]
pub(super) struct PartialSums {
    pub count: usize,
    /// From this constraint on, each decides one of them, in its last column.
    pub first_link: usize,
}

#[derive(Debug, Default)]
pub(super) struct CostVariables {
    /// For each variable of the file. Empty in the other formats.
    pub roles: Vec<Role>,
    pub variables: Vec<CostVariable>,
    /// In the order of their constraints.
    pub tables: Vec<CostTable>,
    pub total: Option<Arc<Total>>,
    /// The id of the objective, or of the equation that defines it. It may be empty.
    pub objective_name: String,
    pub partial_sums: PartialSums,
}

/// The values of a domain, from the cheapest under `weight` to the dearest.
pub(super) fn cheapest_first(domain: &Integers, weight: i64) -> impl Iterator<Item = i64> {
    let mut values = domain.iter();
    std::iter::from_fn(move || {
        if weight < 0 {
            values.next_back()
        } else {
            values.next()
        }
    })
}

/// The cheapest value of a domain that a cell of a support stands for.
#[inline]
pub(super) fn cheapest_in(cell: i64, domain: &Integers, weight: i64) -> Option<i64> {
    match cell {
        STAR => cheapest_first(domain, weight).next(),
        _ => domain.find(cell).map(|_| cell),
    }
}

impl CostVariables {
    /// The name of the variable that equals the whole objective, or an empty text.
    pub fn total_name(&self) -> &str {
        let total = self.variables.iter().find(|variable| variable.is_total());
        total.map_or("", |variable| &variable.name)
    }

    /// The constraint in which a cost variable stands, if it is a column of one.
    pub fn constraint_of(&self, number: usize) -> Option<usize> {
        let declaration = &self.variables[number].declaration;
        let mut tables = self.tables.iter();
        Some((tables.find(|table| table.scope.contains(declaration))?).constraint)
    }

    /// The cheapest values that go with an assignment and with those that are `given`,
    /// or the number of a given variable that nothing goes with. A total is left for the caller.
    pub fn settle(
        &self,
        declared: &Declared,
        assignment: &[Value],
        given: &[Option<i64>],
    ) -> Result<std::result::Result<Vec<i64>, usize>> {
        let alone = self.variables.iter().zip(given).map(|(variable, given)| {
            given.unwrap_or_else(|| declared.domain(variable.declaration).ends().0)
        });
        let mut values = memory::collect(alone)?;
        for table in &self.tables {
            let (mut fixed, mut free, mut suspect) = (Vec::new(), Vec::new(), None);
            for (column, &variable) in table.scope.iter().enumerate() {
                let domain = declared.domain(variable);
                match self.roles[variable as usize] {
                    Role::Variable(own) => {
                        fixed.try_push((column, domain.at(assignment[own as usize] as usize)))?;
                    }
                    Role::Cost(number) => match given[number] {
                        Some(value) => {
                            suspect = Some(number);
                            fixed.try_push((column, value))?;
                        }
                        None => {
                            suspect = suspect.or(Some(number));
                            let weight = self.variables[number].weight;
                            free.try_push(Free {
                                column,
                                number,
                                domain,
                                weight,
                            })?;
                        }
                    },
                }
            }
            let matching = table.rows.iter().filter(|row| {
                let mut cells = fixed.iter();
                cells.all(|&(column, value)| row[column] == value || row[column] == STAR)
            });
            let is_settled = match table.rows.are_allowed {
                true => settle_by_supports(matching, &free, &mut values),
                false => settle_by_conflicts(matching, free.first(), &mut values)?,
            };
            if !is_settled {
                return Ok(Err(suspect.unwrap_or_default()));
            }
        }
        Ok(Ok(values))
    }

    /// What these values add to the cost. Each term has fitted a cost, or is checked to.
    pub fn cost(&self, values: &[i64]) -> Sum {
        let terms = self.variables.iter().zip(values);
        terms.fold(0, |sum: Sum, (variable, &value)| {
            sum.saturating_add(Sum::from(variable.weight) * Sum::from(value))
        })
    }
}

/// A cost column with no value yet.
#[derive(Clone, Copy)]
struct Free<'a> {
    column: usize,
    /// Its place among the cost variables.
    number: usize,
    domain: &'a Integers,
    weight: i64,
}

fn settle_by_supports<'a>(
    rows: impl Iterator<Item = &'a [i64]>,
    free: &[Free<'_>],
    values: &mut [i64],
) -> bool {
    let priced = rows.filter_map(|row| {
        let cost = free.iter().try_fold(0, |sum: Sum, free| {
            let value = cheapest_in(row[free.column], free.domain, free.weight)?;
            Some(sum.saturating_add(Sum::from(free.weight) * Sum::from(value)))
        });
        Some((cost?, row))
    });
    let Some((_, row)) = priced.min() else {
        return false;
    };
    for free in free {
        values[free.number] =
            cheapest_in(row[free.column], free.domain, free.weight).unwrap_or_default();
    }
    true
}

/// A table of conflicts has one cost column, and no star.
fn settle_by_conflicts<'a>(
    mut rows: impl Iterator<Item = &'a [i64]>,
    free: Option<&Free<'_>>,
    values: &mut [i64],
) -> Result<bool> {
    let Some(&Free {
        column,
        number,
        domain,
        weight,
    }) = free
    else {
        return Ok(rows.next().is_none());
    };
    let mut excluded = memory::collect(rows.map(|row| row[column]))?;
    let value = cheapest_but(&mut excluded, domain, weight);
    Ok(value.inspect(|&value| values[number] = value).is_some())
}

/// The cheapest value of a domain that is not among `excluded`.
pub(super) fn cheapest_but(excluded: &mut [i64], domain: &Integers, weight: i64) -> Option<i64> {
    excluded.sort_unstable();
    cheapest_first(domain, weight).find(|value| excluded.binary_search(value).is_err())
}

//! Ties the objective's variable to its sum again, by a chain of tables.
//!
//! One table over the whole sum would be exponential. Each link instead adds one term to a partial
//! sum. The terms decide the partial sums, so the solutions stay as many as the file has.

use super::growing::Growing;
use crate::cost::{FORBIDDEN, Sum};
use crate::error::{Result, fail, try_format};
use crate::format::cost_variables::{PartialSums, Role, Total};
use crate::format::declared::{Array, Cell, Declaration};
use crate::format::input::Quoted;
use crate::format::integers::Integers;
use crate::format::limits::MAX_TABULATED_CELLS;
use crate::format::rows::STAR;
use crate::format::shift::too_large;
use crate::memory::{self, Grow};
use crate::problem::Variable;
use crate::table::{Table, Value, WILDCARD};

/// One term of the sum, as rows that do not overlap.
#[derive(Default)]
struct Addend {
    scope: Vec<Variable>,
    tuples: Vec<Value>,
    /// What each row adds to the cost.
    costs: Vec<Sum>,
}

impl Addend {
    fn least(&self) -> Sum {
        self.costs.iter().copied().min().unwrap_or(0)
    }
}

/// Adds the objective's variable, which bears all the cost, then the partial sums and their links.
pub(super) fn add(total: &Total, growing: &mut Growing<'_>) -> Result<()> {
    let source = growing.source;
    let name = source.cost_variables.total_name();
    let addends = addends(total, name, growing)?;
    // The partial sums are in the file's sign, and the addends are costs.
    let signed = |sum: Sum| source.units.signed(sum);
    let ends = source.declared.domain(total.declaration).ends();
    let dearest = signed(ends.0.into()).max(signed(ends.1.into()));
    let mut rest = (addends.iter().map(Addend::least)).fold(0, Sum::saturating_add);
    let mut levels = memory::collect([memory::copied(&[signed(total.constant)])?])?;
    let mut cells = 0_usize;
    for (place, addend) in addends.iter().enumerate() {
        let rows = levels[place].len().saturating_mul(addend.costs.len());
        cells = cells.saturating_add(rows.saturating_mul(addend.scope.len() + 2));
        check_cells(cells, name)?;
        rest = rest.saturating_sub(addend.least());
        let mut sums = memory::with_capacity(rows)?;
        for &before in &levels[place] {
            let costs = addend.costs.iter();
            let reached = costs.map(|&cost| cost.saturating_add(signed(before)));
            sums.extend((reached.filter(|sum| sum.saturating_add(rest) <= dearest)).map(signed));
        }
        sums.sort_unstable();
        sums.dedup();
        if sums.iter().any(|sum| sum.unsigned_abs() > i64::MAX as u128) {
            return too_large("a partial sum");
        }
        levels.try_push(memory::copied(&sums)?)?;
    }

    let totals = levels[addends.len()].iter().map(|&sum| sum as i64);
    let declared = source.declared.domain_places[total.declaration as usize];
    let domain = growing.narrow(declared, totals)?;
    growing.add_variable(name, total.declaration, domain)?;
    growing.add_weight(total.declaration, signed(1) as i64)?;
    let mut results = declare(&levels[1..addends.len()], growing)?;
    growing.partial_sums = PartialSums {
        count: results.len(),
        first_link: growing.problem.constraints().len(),
    };
    results.try_push(total.declaration)?;
    for (place, addend) in addends.iter().enumerate() {
        let link = Link {
            before: place.checked_sub(1).map(|before| results[before]),
            sums_before: &levels[place],
            addend,
            after: results[place],
        };
        link.add(growing)?;
    }
    Ok(())
}

/// The terms of the sum. There is at least one.
fn addends(total: &Total, name: &str, growing: &Growing<'_>) -> Result<Vec<Addend>> {
    let (mut addends, mut cells) = (Vec::new(), 0);
    for &(variable, weight) in &total.variables {
        let integers = growing.integers(variable);
        cells += integers.len();
        check_cells(cells, name)?;
        let cost = |integer| Sum::from(weight) * Sum::from(integer);
        addends.try_push(Addend {
            scope: memory::copied(&[growing.variable(variable)])?,
            tuples: memory::collect(0..integers.len() as Value)?,
            costs: memory::collect(integers.iter().map(cost))?,
        })?;
    }
    for term in &total.terms {
        cells += term.rows.cells.len();
        check_cells(cells, name)?;
        let mut addend = Addend {
            scope: memory::collect(term.scope.iter().map(|&it| growing.variable(it)))?,
            ..Addend::default()
        };
        for row in term.rows.iter() {
            for (&cell, &variable) in row.iter().zip(&term.scope) {
                // These rows were made from the domains, so only a star is not found there.
                let value = growing.integers(variable).find(cell);
                debug_assert_eq!(value.is_none(), cell == STAR);
                (addend.tuples).try_push(value.map_or(WILDCARD, |value| value as Value))?;
            }
            (addend.costs).try_push(Sum::from(term.weight) * Sum::from(row[term.scope.len()]))?;
        }
        addends.try_push(addend)?;
    }
    if addends.is_empty() {
        addends.try_push(Addend {
            costs: memory::copied(&[0])?,
            ..Addend::default()
        })?;
    }
    Ok(addends)
}

fn check_cells(cells: usize, name: &str) -> Result<()> {
    if cells > MAX_TABULATED_CELLS {
        return fail!(
            Limit,
            "{} equals the objective, whose partial sums are past the limit of \
             {MAX_TABULATED_CELLS} cells; bound the objective instead",
            Quoted(name)
        );
    }
    Ok(())
}

/// Declares an array with a variable for each of these sets of sums, so that the instance can be written.
fn declare(levels: &[Vec<Sum>], growing: &mut Growing<'_>) -> Result<Vec<Declaration>> {
    if levels.is_empty() {
        return Ok(Vec::new());
    }
    let mut name = try_format(format_args!("partial_sum"))?;
    let declared = &growing.declared;
    while [&declared.directory, &declared.symbols]
        .iter()
        .any(|known| known.get(name.as_bytes()).is_some())
    {
        name = try_format(format_args!("{name}_"))?;
    }
    let (dimensions, mut cells) = (memory::copied(&[levels.len()])?, Vec::new());
    for (place, sums) in levels.iter().enumerate() {
        // A domain needs a value even if no sum is left.
        let sums = sums.iter().chain(sums.is_empty().then_some(&0));
        let mut ranges = memory::collect(sums.map(|&sum| (sum as i64, sum as i64)))?;
        let domain = (growing.declared.domains).add(Integers::union(&mut ranges)?)?;
        let declaration = growing.roles.len() as Declaration;
        growing.declared.domain_places.try_push(domain)?;
        growing.roles.try_push(Role::Cost(0))?;
        let cell = try_format(format_args!("{}", Cell(&name, &dimensions, place)))?;
        growing.add_variable(&cell, declaration, domain)?;
        cells.try_push(declaration)?;
    }
    (growing.declared.directory).add(name.as_bytes(), "variable")?;
    growing.declared.arrays.try_push(Array {
        name,
        dimensions,
        cells: memory::collect(cells.iter().copied().map(Some))?,
    })?;
    Ok(cells)
}

/// That `before` plus the addend is `after`. The first link has a constant for `before`.
struct Link<'a> {
    before: Option<Declaration>,
    sums_before: &'a [Sum],
    addend: &'a Addend,
    after: Declaration,
}

impl Link<'_> {
    fn add(&self, growing: &mut Growing<'_>) -> Result<()> {
        let (source, addend) = (growing.source, self.addend);
        let (results, arity) = (growing.integers(self.after), addend.scope.len());
        let (mut tuples, mut rows) = (Vec::new(), 0);
        for (value_before, &before) in (0..).zip(self.sums_before) {
            for (row, &cost) in addend.costs.iter().enumerate() {
                let sum = i64::try_from(before.saturating_add(source.units.signed(cost)));
                if let Some(result) = sum.ok().and_then(|sum| results.find(sum)) {
                    tuples.try_extend(&addend.tuples[row * arity..][..arity])?;
                    tuples.try_extend(self.before.map(|_| value_before).as_slice())?;
                    tuples.try_push(result as Value)?;
                    rows += 1;
                }
            }
        }
        let sums = self.before.into_iter().chain([self.after]);
        let sums = sums.map(|declaration| growing.variable(declaration));
        let scope = memory::collect(addend.scope.iter().copied().chain(sums))?;
        let sizes = growing.problem.domain_sizes();
        let sizes = memory::collect(scope.iter().map(|&variable| sizes[variable as usize]))?;
        let table = Table::with_wildcards(&sizes, &tuples, &memory::filled(0, rows)?, FORBIDDEN)?;
        growing.add_table(&source.cost_variables.objective_name, &table, &scope)
    }
}

//! Turns a formula into rows.
//!
//! The domains are halved until the formula is settled on a whole box of tuples, so a functional
//! constraint costs about its rows and not the product of its domains. A column that was never
//! halved is a star.

use super::evaluate::{Evaluator, NO_COLUMN, Outcome, Span};
use super::formula::{Formula, Operator, USE_A_HOST};
use crate::error::{Result, fail};
use crate::format::integers::Integers;
use crate::format::limits::{MAX_TABULATED_CELLS, MAX_TABULATION_STEPS};
use crate::format::rows::{Rows, STAR};
use crate::memory::{self, Grow};

/// Over more tuples than this, a disjunction is the union of its parts' rows. Those overlap,
/// where boxes that may not would be exponentially many.
const MOST_TUPLES_UNSPLIT: usize = 1 << 16;
/// Stars are written out if that makes at most so many rows, or so many times the rows.
const FEW_ROWS: usize = 1 << 10;
const FEW_TIMES: usize = 4;

/// For each column, the places of its first and last value.
type Bounds = [(usize, usize)];

/// The rows of one table in the making.
pub(super) struct Tabulator<'a> {
    domains: &'a [&'a Integers],
    /// Each is a term evaluated once.
    pub steps: u64,
}

impl<'a> Tabulator<'a> {
    pub fn new(domains: &'a [&'a Integers]) -> Self {
        Self { domains, steps: 0 }
    }

    /// The supports of a constraint, or its conflicts if they are fewer.
    pub fn constraint(&mut self, formula: &Formula) -> Result<Rows> {
        if let Some(rows) = self.disjunction(formula)? {
            return Ok(rows);
        }
        let (columns, most) = (self.all_columns()?, self.most_rows(0));
        let (mut starred, mut supports, mut conflicts) = (0_usize, 0_usize, 0_usize);
        let domains = self.domains;
        self.explore(formula, &columns, true, |bounds, span| {
            let tuples = row_count(bounds, domains, false);
            if span.truth() == Some(true) {
                starred = starred.saturating_add(row_count(bounds, domains, true));
                supports = supports.saturating_add(tuples);
            } else {
                conflicts = conflicts.saturating_add(tuples);
            }
            check_rows(starred.min(conflicts), most)
        })?;
        let has_stars = supports > FEW_ROWS.max(starred.saturating_mul(FEW_TIMES)).min(most);
        let supports = if has_stars { starred } else { supports };
        let mut rows = Rows::new(supports <= conflicts && conflicts > 0);
        rows.cells = memory::with_capacity(supports.min(conflicts) * domains.len())?;
        if conflicts > 0 {
            let has_stars = has_stars && rows.are_allowed;
            self.explore(formula, &columns, true, |bounds, span| {
                match span.truth() == Some(rows.are_allowed) {
                    true => append(&mut rows, bounds, domains, has_stars, None),
                    false => Ok(()),
                }
            })?;
        }
        Ok(rows)
    }

    /// The supports of a term, with its value in one more column.
    pub fn term(&mut self, formula: &Formula) -> Result<Rows> {
        let (columns, most, domains) = (self.all_columns()?, self.most_rows(1), self.domains);
        let mut rows = Rows::new(true);
        self.explore(formula, &columns, false, |bounds, span| {
            let Span::Within(value, _) = span else {
                return Ok(());
            };
            let has_stars = row_count(bounds, domains, false)
                > FEW_TIMES * row_count(bounds, domains, true).min(most);
            check_rows(
                rows.count
                    .saturating_add(row_count(bounds, domains, has_stars)),
                most,
            )?;
            append(&mut rows, bounds, domains, has_stars, Some(value))
        })?;
        Ok(rows)
    }

    /// None unless the formula is a large disjunction of narrower parts.
    fn disjunction(&mut self, formula: &Formula) -> Result<Option<Rows>> {
        let sizes = self.domains.iter().map(|domain| domain.len());
        let is_large = sizes.fold(1, usize::saturating_mul) > MOST_TUPLES_UNSPLIT;
        if !is_large || formula.applied(formula.root(), Operator::Or).is_none() {
            return Ok(None);
        }
        let (mut open, mut parts) = (memory::copied(&[formula.root()])?, Vec::new());
        while let Some(term) = open.pop() {
            if let Some(operands) = formula.applied(term, Operator::Or) {
                open.try_extend(operands)?;
                self.spend(operands.len())?;
                continue;
            }
            let (part, columns) = formula.extract(term)?;
            if columns.len() == self.domains.len() {
                return Ok(None);
            }
            self.spend(EXTRACTION_STEPS * part.size())?;
            parts.try_push(term)?;
        }
        let (mut rows, most, domains) = (Rows::new(true), self.most_rows(0), self.domains);
        for &term in parts.iter().rev() {
            let (part, columns) = formula.extract(term)?;
            self.explore(&part, &columns, true, |bounds, span| {
                if span.truth() != Some(true) {
                    return Ok(());
                }
                check_rows(
                    rows.count.saturating_add(row_count(bounds, domains, true)),
                    most,
                )?;
                append(&mut rows, bounds, domains, true, None)
            })?;
        }
        Ok(Some(rows))
    }

    fn all_columns(&self) -> Result<Vec<u32>> {
        memory::collect(0..self.domains.len() as u32)
    }

    fn most_rows(&self, extra_columns: usize) -> usize {
        MAX_TABULATED_CELLS / (self.domains.len() + extra_columns).max(1)
    }

    fn spend(&mut self, steps: usize) -> Result<()> {
        self.steps += steps as u64;
        if self.steps > MAX_TABULATION_STEPS {
            return too_large(MAX_TABULATION_STEPS, "steps");
        }
        Ok(())
    }

    /// Shows `visit` boxes that part all tuples, on each of which the formula has one value, or
    /// with `is_constraint` one truth value. `columns` has the table's column for each of the formula's.
    fn explore(
        &mut self,
        formula: &Formula,
        columns: &[u32],
        is_constraint: bool,
        mut visit: impl FnMut(&Bounds, Span) -> Result<()>,
    ) -> Result<()> {
        let domains = self.domains;
        let domain = |own: usize| domains[columns[own] as usize];
        // The largest domain comes last, where it is most likely a function of the others.
        let mut by_rank = memory::collect(0..columns.len())?;
        by_rank.sort_unstable_by_key(|&own| (domain(own).len(), own));
        let mut inputs: Vec<Outcome> = memory::filled((Span::Unknown, 0), columns.len())?;
        for (rank, &own) in (0..).zip(&by_rank) {
            let (first, last) = domain(own).ends();
            inputs[own] = (Span::Within(first, last), rank);
        }
        let mut bounds = memory::collect(domains.iter().map(|domain| (0, domain.len() - 1)))?;
        let mut evaluator = Evaluator::new(formula)?;
        // For each halving: the formula's column, its bounds before, and whether the second half is yet to come.
        let mut halvings: Vec<(usize, (usize, usize), bool)> = Vec::new();
        let middle = |(first, last): (usize, usize)| first + (last - first) / 2;
        loop {
            self.spend(formula.size() + domains.len())?;
            let (span, rank) = evaluator.run(&inputs);
            let mut narrow = |own: usize, (first, last), bounds: &mut Bounds| {
                bounds[columns[own] as usize] = (first, last);
                inputs[own].0 = Span::Within(domain(own).at(first), domain(own).at(last));
            };
            if !(span.is_settled() || is_constraint && span.truth().is_some()) {
                if rank == NO_COLUMN {
                    return fail!(Limit, "its arithmetic goes past the limit of 64 bits");
                }
                let own = by_rank[rank as usize];
                let whole = bounds[columns[own] as usize];
                halvings.try_push((own, whole, true))?;
                narrow(own, (whole.0, middle(whole)), &mut bounds);
                continue;
            }
            visit(&bounds, span)?;
            loop {
                let Some((own, whole, has_more)) = halvings.pop() else {
                    return Ok(());
                };
                if has_more {
                    halvings.push((own, whole, false));
                    narrow(own, (middle(whole) + 1, whole.1), &mut bounds);
                    break;
                }
                narrow(own, whole, &mut bounds);
            }
        }
    }
}

/// Copying a term out of its formula takes about as long as evaluating it so many times.
pub(super) const EXTRACTION_STEPS: usize = 16;

fn is_star(first: usize, last: usize, domain: &Integers) -> bool {
    first < last && last - first == domain.len() - 1
}

/// The rows that a box makes, saturating.
fn row_count(bounds: &Bounds, domains: &[&Integers], has_stars: bool) -> usize {
    let columns = bounds.iter().zip(domains);
    let listed =
        columns.filter(|&(&(first, last), domain)| !(has_stars && is_star(first, last, domain)));
    listed.fold(1, |count: usize, (&(first, last), _)| {
        count.saturating_mul(last - first + 1)
    })
}

fn append(
    rows: &mut Rows,
    bounds: &Bounds,
    domains: &[&Integers],
    has_stars: bool,
    value: Option<i64>,
) -> Result<()> {
    let count = row_count(bounds, domains, has_stars);
    for mut rank in 0..count {
        let start = rows.cells.len();
        rows.cells.try_grow(start + domains.len(), STAR)?;
        for (column, (&(first, last), domain)) in bounds.iter().zip(domains).enumerate().rev() {
            if has_stars && is_star(first, last, domain) {
                rows.has_stars = true;
            } else {
                rows.cells[start + column] = domain.at(first + rank % (last - first + 1));
                rank /= last - first + 1;
            }
        }
        rows.cells.try_extend(value.as_slice())?;
    }
    rows.count += count;
    Ok(())
}

fn check_rows(count: usize, most: usize) -> Result<()> {
    match count > most {
        true => too_large(MAX_TABULATED_CELLS as u64, "cells"),
        false => Ok(()),
    }
}

#[cold]
fn too_large<T>(limit: u64, what: &str) -> Result<T> {
    fail!(
        Limit,
        "it is too large to become a table: past the limit of {limit} {what}; {USE_A_HOST}"
    )
}

//! Rows with wildcards during one call: what each step makes of the kernel's coded rows.

use crate::cost::{self, Cost, FORBIDDEN, Sum};
use crate::domain;
use crate::error::Result;
use crate::propagator::rows::{Held, Least, Measure, Rows};
use crate::propagator::survey::Survey;
use crate::table::{Table, Value};
use crate::trail::Trailed;

/// A column's star, if it has wildcards.
#[inline]
pub(super) fn star_of(table: &Table, column: usize) -> Option<Value> {
    let size = table.domain_sizes()[column];
    (table.coded().domain_sizes()[column] > size).then_some(size)
}

/// The values of a coded domain but its star.
#[inline]
pub(super) fn real(domain: &[u64], star: Value) -> impl Iterator<Item = Value> {
    domain::values(domain).take_while(move |&value| value < star)
}

#[inline]
pub(super) fn unary_cost(unary: Option<&[Cost]>, value: Value) -> Sum {
    unary.map_or(0, |unary| unary[value as usize].into())
}

/// The rows during one call.
pub(super) struct Starred<'a, 's> {
    pub rows: &'a mut dyn Rows,
    pub coded: &'a mut Survey<'s>,
    pub slacks: &'a mut Trailed<Sum>,
    pub least: &'a mut Least,
    /// Whether the call has already dropped or raised rows.
    pub has_changed: bool,
}

impl Starred<'_, '_> {
    /// Filters, closes values, and raises each star by its least slack. Returns whether a tuple of cost 0 may be gone.
    /// One pass is enough, since all the values of an allowed tuple stay open.
    pub fn close_and_rise(&mut self, survey: &Survey) -> Result<bool> {
        let (table, mut has_changed) = (survey.table, self.rows.filter(self.coded)?);
        let starred =
            || (0..table.arity()).filter_map(|column| Some((column, star_of(table, column)?)));
        for (column, star) in starred() {
            self.rows
                .least(self.coded, column, Measure::WithUnary, self.least)?;
            let words = self.coded.table.shapes()[column].words();
            for (word, first) in words.zip((0..).step_by(64)) {
                let mut closed = 0;
                for bit in domain::bits(self.coded.domains[word]).filter(|bit| first + bit != star)
                {
                    let cost = self.cost_of(
                        table,
                        Held {
                            column,
                            value: first + bit,
                        },
                        star,
                        Measure::WithUnary,
                    );
                    closed |= u64::from(cost >= survey.gap) << bit;
                }
                self.coded.domains[word] &= !closed;
                has_changed |= closed != 0;
            }
        }
        for (column, _) in starred() {
            has_changed |= self.shift(table, column, &[], &[], 0)?;
        }
        Ok(has_changed)
    }

    /// An open value's least cost, through its own rows or a star, once `self.least` is the column's.
    #[inline]
    fn cost_of(
        &self,
        table: &Table,
        Held { column, value }: Held,
        star: Value,
        measure: Measure,
    ) -> Cost {
        let (own, starred) = (
            self.least.cost_or_forbidden(value),
            self.least.cost_or_forbidden(star),
        );
        if starred == FORBIDDEN {
            return own;
        }
        let unary = (measure == Measure::WithUnary)
            .then(|| self.coded.unary(column))
            .flatten();
        let slack = self.slacks[(table.shapes()[column].first_value + value) as usize];
        let extra = slack + unary_cost(unary, value) - unary_cost(unary, star);
        own.min(cost::from_sum(Sum::from(starred) + extra))
    }

    /// Extends (`sign` 1) or projects (-1) some amounts, and moves the column's star
    /// so that its least slack is 0 again. Returns whether the star moved.
    fn shift(
        &mut self,
        table: &Table,
        column: usize,
        values: &[u64],
        amounts: &[Cost],
        sign: Cost,
    ) -> Result<bool> {
        let (first, open) = (
            table.shapes()[column].first_value,
            self.coded.domain(column),
        );
        let (star, mut rise) = (star_of(table, column), 0);
        self.least.clear(open.len());
        for value in domain::values(values).filter(|&value| domain::contains(open, value)) {
            let (cell, amount) = ((first + value) as usize, amounts[value as usize]);
            self.least.set_cost(value, amount);
            if star.is_some() {
                self.slacks
                    .update(cell, self.slacks[cell] + Sum::from(sign * amount))?;
            }
        }
        if let Some(star) = star {
            let cells = || real(open, star).map(|value| (first + value) as usize);
            rise = cells().map(|cell| self.slacks[cell]).min().unwrap_or(0);
            for cell in cells().filter(|_| rise != 0) {
                self.slacks.set(cell, self.slacks[cell] - rise)?;
            }
            // The star moves against a projection only if no row holds it.
            if rise != 0 && (rise < 0) == (sign < 0) {
                self.least.set_cost(star, cost::from_sum(rise.abs()));
            }
        }
        let (values, amounts) = (self.least.sets(open.len()).1, &self.least.costs);
        match sign {
            _ if values.iter().all(|&word| word == 0) => {}
            ..0 => self.rows.project(self.coded, column, values, amounts)?,
            _ => self.rows.extend(self.coded, column, values, amounts)?,
        }
        Ok(rise != 0)
    }
}

impl Rows for Starred<'_, '_> {
    fn filter(&mut self, _: &Survey) -> Result<bool> {
        Ok(self.rows.filter(self.coded)? || self.has_changed)
    }

    fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    fn least(
        &mut self,
        survey: &Survey,
        column: usize,
        measure: Measure,
        least: &mut Least,
    ) -> Result<bool> {
        let Some(star) = star_of(survey.table, column) else {
            return self.rows.least(self.coded, column, measure, least);
        };
        self.rows.least(self.coded, column, measure, self.least)?;
        let (domain, open) = (survey.domain(column), self.coded.domain(column));
        least.clear(domain.len());
        Ok(domain::values(domain).fold(false, |any, value| {
            let cost = match domain::contains(open, value) {
                true => self.cost_of(survey.table, Held { column, value }, star, measure),
                false => FORBIDDEN,
            };
            least.note(value, cost) | any
        }))
    }

    fn cheapest(&mut self, _: &Survey, measure: Measure) -> Result<Cost> {
        self.rows.cheapest(self.coded, measure)
    }

    fn project(
        &mut self,
        survey: &Survey,
        column: usize,
        values: &[u64],
        amounts: &[Cost],
    ) -> Result<()> {
        self.shift(survey.table, column, values, amounts, -1)
            .map(drop)
    }

    fn extend(
        &mut self,
        survey: &Survey,
        column: usize,
        values: &[u64],
        amounts: &[Cost],
    ) -> Result<()> {
        self.shift(survey.table, column, values, amounts, 1)
            .map(drop)
    }

    fn levy(&mut self, _: &Survey, amount: Cost) -> Result<()> {
        self.rows.levy(self.coded, amount)
    }

    fn find(
        &mut self,
        survey: &Survey,
        Held { column, value }: Held,
        cost: Cost,
        tuple: &mut [Value],
    ) -> Result<bool> {
        let table = survey.table;
        let slack = |column: usize, value: Value| {
            self.slacks[(table.shapes()[column].first_value + value) as usize]
        };
        let by_star =
            star_of(table, column).zip(Cost::try_from(Sum::from(cost) - slack(column, value)).ok());
        let mut is_found = false;
        for (cell, cost) in [(value, cost)].into_iter().chain(by_star) {
            is_found = is_found
                || (domain::contains(self.coded.domain(column), value)
                    && self.rows.find(
                        self.coded,
                        Held {
                            column,
                            value: cell,
                        },
                        cost,
                        tuple,
                    )?);
        }
        for (other, cell) in tuple.iter_mut().enumerate().filter(|_| is_found) {
            if other == column {
                *cell = value;
            } else if star_of(table, other) == Some(*cell) {
                let unary = survey.unary(other);
                let values = real(self.coded.domain(other), *cell);
                *cell = values
                    .min_by_key(|&value| (slack(other, value), unary_cost(unary, value)))
                    .unwrap_or(0);
            }
        }
        Ok(is_found)
    }
}

/// The rows once none is left.
pub(super) struct NoRows;

impl Rows for NoRows {
    fn filter(&mut self, _: &Survey) -> Result<bool> {
        Ok(true)
    }

    fn is_empty(&self) -> bool {
        true
    }

    fn least(
        &mut self,
        survey: &Survey,
        column: usize,
        _: Measure,
        least: &mut Least,
    ) -> Result<bool> {
        let domain = survey.domain(column);
        least.clear(domain.len());
        least.rowless[..domain.len()].copy_from_slice(domain);
        Ok(true)
    }

    fn cheapest(&mut self, _: &Survey, _: Measure) -> Result<Cost> {
        Ok(FORBIDDEN)
    }

    fn project(&mut self, _: &Survey, _: usize, _: &[u64], _: &[Cost]) -> Result<()> {
        Ok(())
    }

    fn extend(&mut self, _: &Survey, _: usize, _: &[u64], _: &[Cost]) -> Result<()> {
        Ok(())
    }

    fn levy(&mut self, _: &Survey, _: Cost) -> Result<()> {
        Ok(())
    }

    fn find(&mut self, _: &Survey, _: Held, _: Cost, _: &mut [Value]) -> Result<bool> {
        Ok(false)
    }
}

//! Rows with wildcards, on any kernel.
//!
//! The kernel holds the table's coded rows, in which a column's wildcard is one more value, the
//! *star*. There a row costs what its cheapest tuple does. Each real value has a *slack*: how much
//! dearer a row gets if its star stands for that value. The least slack of a column is kept at 0.
//!
//! As with unlisted tuples, a value is closed once no row gives it an allowed tuple,
//! and a star stands for every value that is still open.

use super::{Held, Intent, Least, Listed, Measure, Rows, Task, listed};
use crate::cost::{self, Cost, FORBIDDEN, Sum};
use crate::domain;
use crate::error::Result;
use crate::memory::{self, Grow};
use crate::propagator::domains::full_words;
use crate::propagator::survey::{self, Sight, Survey};
use crate::propagator::view::View;
use crate::table::{Table, Value};
use crate::trail::Trailed;

/// What lasts from one call to the next.
pub(super) struct Stars {
    /// The open values and the stars, as domains of the coded table.
    domains: Trailed<u64>,
    /// Per column and real value.
    slacks: Trailed<Sum>,
    /// False once a column has no open value. The kernel is then left alone.
    has_rows: bool,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Mark([usize; 2], bool);

#[derive(Default)]
pub(super) struct Scratch {
    /// What the kernel is shown.
    domains: Vec<u64>,
    unary: Vec<Cost>,
    dearest: Vec<Cost>,
    survey: survey::Scratch,
    least: Least,
}

impl Scratch {
    pub fn reserve(&mut self, coded: &Table) -> Result<()> {
        self.domains.try_grow(coded.word_count(), 0)?;
        self.unary.try_grow(coded.value_count(), 0)?;
        self.dearest.try_grow(coded.arity(), 0)?;
        self.least.reserve(coded)?;
        self.survey.reserve(coded)
    }
}

/// The kernel that holds the coded rows.
pub(super) struct Kernel<'a> {
    pub listed: &'a mut Listed,
    pub scratch: &'a mut listed::Scratch,
}

/// One call on that kernel.
#[derive(Clone, Copy)]
struct CodedCall<'a> {
    table: &'a Table,
    gap: Cost,
    tests_unary: bool,
    extends: bool,
}

/// The host's state in the coded table's terms.
struct CodedView<'a> {
    coded: &'a Table,
    domains: &'a [u64],
    unary: &'a [Cost],
    gap: Cost,
}

impl View for CodedView<'_> {
    fn domain(&self, column: usize) -> &[u64] {
        &self.domains[self.coded.shapes()[column].words()]
    }

    fn unary_costs(&self, column: usize) -> Option<&[Cost]> {
        Some(&self.unary[self.coded.shapes()[column].values()])
    }

    fn lower_bound(&self) -> Cost {
        0
    }

    fn upper_bound(&self) -> Cost {
        self.gap
    }
}

/// A column's star, if it has wildcards.
#[inline]
fn star_of(table: &Table, column: usize) -> Option<Value> {
    let size = table.domain_sizes()[column];
    (table.coded().domain_sizes()[column] > size).then_some(size)
}

/// The values of a coded domain but its star.
#[inline]
fn real(domain: &[u64], star: Value) -> impl Iterator<Item = Value> {
    domain::values(domain).take_while(move |&value| value < star)
}

#[inline]
fn unary_cost(unary: Option<&[Cost]>, value: Value) -> Sum {
    unary.map_or(0, |unary| unary[value as usize].into())
}

impl Stars {
    pub fn new(table: &Table) -> Result<Self> {
        Ok(Self {
            domains: Trailed::new(full_words(table.coded())?),
            slacks: Trailed::new(memory::filled(0, table.value_count())?),
            has_rows: true,
        })
    }

    pub fn has_rows(&self) -> bool {
        self.has_rows
    }

    /// Opens the rows for one call, as [`Listed::open`] does.
    pub fn open(
        &mut self,
        mut kernel: Kernel,
        survey: &mut Survey,
        scratch: &mut Scratch,
        extends: bool,
        task: Task,
    ) -> Result<bool> {
        // First come the tests of cost, if any can fail, and the stars' rise to the open values that are left.
        let (most_added, must_rise) = self.show(survey, survey.tests_unary, scratch);
        let mut has_changed = false;
        let test = CodedCall {
            table: survey.table,
            gap: survey.gap,
            tests_unary: true,
            extends: true,
        };
        if self.has_rows
            && (must_rise || cost::add(kernel.listed.dearest(), most_added) >= survey.gap)
        {
            self.call_kernel(&mut kernel, scratch, test, &mut |rows| {
                has_changed = rows.close_and_rise(survey)?;
                Ok(true)
            })?;
        }
        self.show(survey, extends, scratch);
        if !self.has_rows {
            return task(&mut NoRows, survey);
        }
        let call = CodedCall {
            tests_unary: false,
            extends,
            ..test
        };
        self.call_kernel(&mut kernel, scratch, call, &mut |rows| {
            rows.has_changed = has_changed;
            task(rows, survey)
        })
    }

    /// Writes the coded view, with or without the host's unary costs. A star's cost is the least that one of
    /// its values adds. Returns the most that all this and one slack add to a row, and whether a star must rise.
    fn show(&mut self, survey: &Survey, with_unary: bool, scratch: &mut Scratch) -> (Cost, bool) {
        let (table, mut total, mut dearest_slack, mut must_rise) = (survey.table, 0, 0, false);
        for (column, shape) in table.coded().shapes().iter().enumerate() {
            let (domain, shown) = (&mut scratch.domains[shape.words()], survey.domain(column));
            domain.copy_from_slice(&self.domains[shape.words()]);
            domain
                .iter_mut()
                .zip(shown)
                .for_each(|(word, shown)| *word &= shown);
            let (unary, costs) = (
                survey.unary(column).filter(|_| with_unary),
                &mut scratch.unary[shape.values()],
            );
            let mut dearest = unary.map_or(0, |_| survey.dearest(column));
            let mut least = 0;
            if let Some(star) = star_of(table, column) {
                domain::insert(domain, star);
                let slacks = &self.slacks[table.shapes()[column].values()];
                let (mut least_added, mut least_slack) = (Sum::MAX, Sum::MAX);
                for value in real(domain, star) {
                    let slack = slacks[value as usize];
                    least_added = least_added.min(slack + unary_cost(unary, value));
                    (least_slack, dearest_slack) =
                        (least_slack.min(slack), dearest_slack.max(slack));
                }
                self.has_rows &= least_slack < Sum::MAX;
                must_rise |= least_slack > 0;
                least = cost::from_sum(least_added);
                (costs[star as usize], dearest) = (least, dearest.max(least));
            }
            self.has_rows &= domain.iter().any(|&word| word != 0);
            let size = table.domain_sizes()[column] as usize;
            match unary {
                Some(unary) => costs[..size].copy_from_slice(unary),
                None if least > 0 => costs[..size].fill(0),
                None => {}
            }
            (scratch.dearest[column], total) = (dearest, cost::add(total, dearest));
        }
        (cost::add(total, cost::from_sum(dearest_slack)), must_rise)
    }

    /// One call on the kernel, under the view that `show` wrote.
    fn call_kernel(
        &mut self,
        kernel: &mut Kernel,
        scratch: &mut Scratch,
        call: CodedCall,
        work: &mut dyn FnMut(&mut Starred) -> Result<bool>,
    ) -> Result<bool> {
        let coded = call.table.coded();
        let view = CodedView {
            coded,
            domains: &scratch.domains,
            unary: &scratch.unary,
            gap: call.gap,
        };
        let glance = |column| (view.domain(column)[0], Some(scratch.dearest[column]));
        let shown = Sight {
            view: &view,
            glance,
            tests_unary: call.tests_unary,
        };
        let mut survey = Survey::take(coded, &self.domains, shown, &mut scratch.survey);
        let task: Task = &mut |rows, coded| {
            work(&mut Starred {
                rows,
                coded,
                slacks: &mut self.slacks,
                least: &mut scratch.least,
                has_changed: false,
            })
        };
        let intent = Intent {
            extends: call.extends,
            is_supported: false,
        };
        let is_viable = kernel
            .listed
            .open(&mut survey, kernel.scratch, intent, task)?;
        self.domains.assign(&scratch.survey.domains)?;
        Ok(is_viable)
    }

    pub fn mark(&mut self) -> Mark {
        Mark([self.domains.mark(), self.slacks.mark()], self.has_rows)
    }

    pub fn rewind(&mut self, Mark([domains, slacks], has_rows): Mark) {
        self.domains.rewind(domains);
        self.slacks.rewind(slacks);
        self.has_rows = has_rows;
    }

    pub fn commit(&mut self) {
        self.domains.commit();
        self.slacks.commit();
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self {
            domains: self.domains.try_clone()?,
            slacks: self.slacks.try_clone()?,
            has_rows: self.has_rows,
        })
    }
}

/// The rows during one call.
struct Starred<'a, 's> {
    rows: &'a mut dyn Rows,
    coded: &'a mut Survey<'s>,
    slacks: &'a mut Trailed<Sum>,
    least: &'a mut Least,
    /// Whether the call has already dropped or raised rows.
    has_changed: bool,
}

impl Starred<'_, '_> {
    /// Filters, closes values, and raises each star by its least slack. Returns whether a tuple of cost 0 may be gone.
    /// One pass is enough, since all the values of an allowed tuple stay open.
    fn close_and_rise(&mut self, survey: &Survey) -> Result<bool> {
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
struct NoRows;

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

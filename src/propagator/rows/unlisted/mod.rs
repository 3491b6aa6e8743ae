//! The tuples that a table with a finite default does not list.
//!
//! They cannot be dropped one by one as rows are. Instead a value is *closed* once no
//! allowed unlisted tuple holds it, and only tuples of *open* values count from then
//! on. A projection onto an open value respects all those, so none ever costs less than 0.

mod closing;
mod sleep;
mod walk;
mod weights;

use std::ops::Range;

use super::{Held, Least, Measure, Rows, Setup};
use crate::cost::{self, Cost, Sum};
use crate::domain;
use crate::error::Result;
use crate::memory;
use crate::propagator::survey::Survey;
use crate::table::{Exceptions, Table, Value};
use crate::trail::Trailed;
pub(super) use walk::Walk;
use weights::{Extremes, MODEST, Weights};

/// What lasts from one call to the next.
pub(super) struct Unlisted {
    exceptions: Exceptions,
    open: Trailed<u64>,
    /// The net cost projected, per column and value; and last, the default less the levies.
    deltas: Trailed<Sum>,
    /// Per column: the extremes of its open values, weighed by their deltas.
    plain: Trailed<Extremes>,
    flags: Flags,
    /// A value per column, which made a good support last time.
    witness: Trailed<Value>,
}

#[derive(Clone, Copy, Default)]
struct Flags {
    /// Whether some unlisted tuple still counts.
    any_open: bool,
    /// Whether every value left is open, and every valid unlisted tuple costs 0.
    is_level: bool,
    /// Whether the last call slept on the witness, and found no unary cost on it.
    is_watching: bool,
    /// Whether the delta of every value has been [`MODEST`] so far.
    is_modest: bool,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Mark([usize; 4], Flags);

impl Unlisted {
    /// `domains` are the full ones.
    pub fn new(table: &Table, domains: Vec<u64>, setup: Setup) -> Result<Self> {
        // Under a default of 0 nearly every row is dear, so a second filter would gain nothing.
        let exceptions = match table.default_cost() > 0 && !table.has_wildcards() {
            true => setup.exceptions,
            false => Exceptions::All,
        };
        table.prepare_lines(exceptions)?;
        let mut deltas = memory::filled(0, table.value_count() + 1)?;
        deltas[table.value_count()] = cost::scaled(table.default_cost(), setup.scale).into();
        Ok(Self {
            exceptions,
            open: Trailed::new(domains),
            deltas: Trailed::new(deltas),
            plain: Trailed::new(memory::filled(Extremes::at(0, 0), table.arity())?),
            flags: Flags {
                any_open: true,
                is_level: table.default_cost() == 0,
                is_watching: false,
                is_modest: true,
            },
            witness: Trailed::new(memory::filled(0, table.arity())?),
        })
    }

    #[inline]
    pub fn any_open(&self) -> bool {
        self.flags.any_open
    }

    #[inline]
    pub fn is_level(&self) -> bool {
        self.flags.is_level
    }

    /// What an unlisted tuple costs, before the weights of its values.
    #[inline]
    fn base(&self) -> Sum {
        self.deltas[self.deltas.len() - 1]
    }

    #[inline(always)]
    fn weights<'a>(&'a self, survey: &'a Survey, measure: Measure) -> Weights<'a> {
        Weights {
            survey,
            open: &self.open,
            deltas: &self.deltas,
            plain: &self.plain,
            is_modest: self.flags.is_modest && survey.total_dearest < MODEST,
            measure: if survey.costly.is_empty() {
                Measure::Plain
            } else {
                measure
            },
        }
    }

    #[inline]
    fn shift(
        &mut self,
        table: &Table,
        column: usize,
        (values, amounts): (&[u64], &[Cost]),
        sign: Cost,
    ) -> Result<()> {
        let first = table.shapes()[column].first_value;
        self.flags.is_level = false;
        for value in domain::values(values) {
            let cell = (first + value) as usize;
            let delta = self.deltas[cell] + Sum::from(sign * amounts[value as usize]);
            self.flags.is_modest &= delta.abs() < MODEST.into();
            self.deltas.set(cell, delta)?;
        }
        self.refresh(table, column)
    }

    /// Follows a change in a column's deltas or open values.
    #[inline]
    fn refresh(&mut self, table: &Table, column: usize) -> Result<()> {
        let shape = &table.shapes()[column];
        let deltas = &self.deltas[shape.values()];
        let extremes = Extremes::of(
            &self.open[shape.words()],
            None,
            deltas,
            self.flags.is_modest,
        );
        self.plain.update(column, extremes)
    }

    fn levy(&mut self, amount: Cost) -> Result<()> {
        self.flags.is_level = false;
        self.deltas
            .update(self.deltas.len() - 1, self.base() - Sum::from(amount))
    }

    #[inline]
    pub fn mark(&mut self) -> Mark {
        Mark(
            [
                self.open.mark(),
                self.deltas.mark(),
                self.plain.mark(),
                self.witness.mark(),
            ],
            self.flags,
        )
    }

    #[inline(never)]
    pub fn rewind(&mut self, Mark([open, deltas, plain, witness], flags): Mark) {
        self.plain.rewind(plain);
        self.witness.rewind(witness);
        self.open.rewind(open);
        self.deltas.rewind(deltas);
        self.flags = flags;
    }

    pub fn commit(&mut self) {
        self.open.commit();
        self.deltas.commit();
        self.plain.commit();
        self.witness.commit();
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self {
            exceptions: self.exceptions,
            open: self.open.try_clone()?,
            deltas: self.deltas.try_clone()?,
            plain: self.plain.try_clone()?,
            flags: self.flags,
            witness: self.witness.try_clone()?,
        })
    }
}

/// Some rows and the unlisted tuples, during a call in which values have been closed.
pub(super) struct WithUnlisted<'a, R: ?Sized> {
    pub rows: &'a mut R,
    pub unlisted: &'a mut Unlisted,
    pub walk: &'a mut Walk,
}

impl<R: Rows + ?Sized> Rows for WithUnlisted<'_, R> {
    #[inline(always)]
    fn filter(&mut self, survey: &Survey) -> Result<bool> {
        self.rows.filter(survey)
    }

    #[inline(always)]
    fn is_empty(&self) -> bool {
        self.rows.is_empty() && !self.unlisted.any_open()
    }

    #[inline(always)]
    fn least(
        &mut self,
        survey: &Survey,
        column: usize,
        measure: Measure,
        least: &mut Least,
    ) -> Result<bool> {
        let (weights, base) = (self.unlisted.weights(survey, measure), self.unlisted.base());
        let words = self.rows.words(survey.table, column);
        let any_open = self.unlisted.any_open() && self.walk.weigh(&weights);
        // Unlisted tuples of cost 0 along one line may spare the scan of the rows.
        if any_open
            && self.walk.is_clear_below(&weights, column, 1 - base)
            && self.unlisted.open[words.clone()]
                .iter()
                .eq(&survey.domains[words.clone()])
        {
            least.clear(words.len());
            return Ok(false);
        }
        let any_unsupported = self.rows.least(survey, column, measure, least)?;
        if !any_unsupported || !any_open {
            return Ok(any_unsupported);
        }
        let (line, weight, mut any) = (self.walk.line(&weights, column), weights.of(column), 0);
        for (word, &open) in self.unlisted.open[words].iter().enumerate() {
            for bit in domain::bits((least.rowless[word] | least.costly[word]) & open) {
                let value = 64 * word as Value + bit;
                let limit = Sum::from(least.cost_or_forbidden(value)) - base;
                if let Some(weight) =
                    self.walk
                        .least(&weights, &line, (value, weight(value)), limit)?
                {
                    least.replace(value, cost::from_sum(base + weight));
                }
            }
            any |= least.rowless[word] | least.costly[word];
        }
        Ok(any != 0)
    }

    #[inline(always)]
    fn cheapest(&mut self, survey: &Survey, measure: Measure) -> Result<Cost> {
        let listed = self.rows.cheapest(survey, measure)?;
        if listed == 0 || !self.unlisted.any_open() {
            return Ok(listed);
        }
        let (weights, base) = (self.unlisted.weights(survey, measure), self.unlisted.base());
        self.walk.weigh(&weights);
        let weight = self.walk.least_of_all(&weights, Sum::from(listed) - base)?;
        Ok(weight.map_or(listed, |weight| cost::from_sum(base + weight)))
    }

    #[inline(always)]
    fn project(
        &mut self,
        survey: &Survey,
        column: usize,
        values: &[u64],
        amounts: &[Cost],
    ) -> Result<()> {
        self.unlisted
            .shift(survey.table, column, (values, amounts), 1)?;
        self.walk
            .reweigh(&self.unlisted.weights(survey, Measure::Plain), column);
        self.rows.project(survey, column, values, amounts)
    }

    fn extend(
        &mut self,
        survey: &Survey,
        column: usize,
        values: &[u64],
        amounts: &[Cost],
    ) -> Result<()> {
        self.unlisted
            .shift(survey.table, column, (values, amounts), -1)?;
        self.walk.forget();
        self.rows.extend(survey, column, values, amounts)
    }

    #[inline(always)]
    fn levy(&mut self, survey: &Survey, amount: Cost) -> Result<()> {
        self.unlisted.levy(amount)?;
        self.rows.levy(survey, amount)
    }

    #[inline(always)]
    fn absorb(&mut self, survey: &Survey, kept: Option<usize>, levy: Cost) -> Result<()> {
        for column in survey.costly.iter().filter(|&column| Some(column) != kept) {
            if let Some(unary) = survey.unary(column) {
                self.unlisted
                    .shift(survey.table, column, (survey.domain(column), unary), -1)?;
            }
        }
        self.walk.forget();
        // Extended costs are as they were; only a test of plain costs can now exclude more.
        if !survey.tests_unary {
            self.unlisted.close_values(survey, self.walk)?;
        }
        self.unlisted.levy(levy)?;
        self.rows.absorb(survey, kept, levy)
    }

    fn find(
        &mut self,
        survey: &Survey,
        held: Held,
        cost: Cost,
        tuple: &mut [Value],
    ) -> Result<bool> {
        if self.rows.find(survey, held, cost, tuple)? {
            return Ok(true);
        }
        let weights = self.unlisted.weights(survey, Measure::Plain);
        if !self.unlisted.any_open() || !domain::contains(weights.open(held.column), held.value) {
            return Ok(false);
        }
        self.walk.weigh(&weights);
        self.walk.find(&weights, held, tuple)
    }

    #[inline(always)]
    fn words(&self, table: &Table, column: usize) -> Range<usize> {
        self.rows.words(table, column)
    }
}

//! A whole call in one AVX2 function, for compact tables with costs below 2^32.
//!
//! Deep in a search a table has a chunk or two of rows left, and going through the steps
//! of `wstr.rs` a column at a time costs far more than scanning them. This gives the same
//! batch, with each domain and each set of columns in one word.

#![allow(unsafe_code, reason = "the way into code that enables AVX2")]

use super::batch::Batch;
use super::rows::Rows;
use super::snapshot::{Bounds, Scope};
use super::state::{State, Workspace};
use super::tuned::{MAX_COMPACT_ARITY, Scratch, Store, Tuned};
use super::vector::avx2::{self, Least};
use super::vector::{Isa, Lane, Width, view_mut, with_lane};
use crate::cost::{self, Cost, Sum};
use crate::domain::bits;
use crate::error::Result;
use crate::memory::Grow;
use crate::table::{CHUNK, Table};

/// Rows are picked out by an assigned value if one in this many, or fewer, are expected to hold it.
const PINNED_RATIO: usize = 3;

/// What a first look at the columns shows. Sets of columns are bits of a word.
#[derive(Clone, Copy, Default)]
struct Survey {
    shrunk: u64,
    /// The columns with more than one value.
    open: u64,
    /// The columns with a unary cost. All are open.
    costly: u64,
    /// The most that unary costs add to a row.
    dearest: Cost,
    /// Whether a value past the first 16 may be in a row.
    is_long: bool,
}

/// One call.
struct Fused<'a, S> {
    table: &'a Table,
    isa: Isa,
    store: &'a mut Store,
    scope: &'a S,
    survey: Survey,
    scratch: &'a mut Scratch,
    batch: &'a mut Batch,
    raises_bound: bool,
    /// The column, if any, whose removed values `pack_pinned` has dealt with.
    pinned: u64,
    /// The rows of cost 0 before this call, if every value had one.
    free_before: Option<u32>,
}

impl State {
    /// Does what `revise` does, and returns true; or changes nothing, if the case is not one for this path.
    #[inline]
    pub(super) fn try_fused(
        &mut self,
        work: &mut Workspace,
        bounds: Bounds,
        raises_bound: bool,
        scope: &impl Scope,
    ) -> Result<bool> {
        match &self.rows {
            Rows::Tuned(Tuned {
                isa: Isa::Avx2(_),
                is_compact: true,
                ..
            }) if bounds.tests_unary
                && bounds.gap > 0
                && !self.flags.any_open
                && !self.flags.failed =>
            {
                // SAFETY: an `Isa::Avx2` exists only if the processor has these features.
                unsafe { self.fused(work, bounds.gap, raises_bound, scope) }
            }
            _ => Ok(false),
        }
    }

    #[target_feature(enable = "avx2,bmi1,popcnt")]
    fn fused(
        &mut self,
        work: &mut Workspace,
        gap: Cost,
        raises_bound: bool,
        scope: &impl Scope,
    ) -> Result<bool> {
        let (Rows::Tuned(rows), scratch) = (&mut self.rows, &mut work.scratch.tuned) else {
            return Ok(false);
        };
        let Some(survey) = survey(&self.domains, scope, &mut scratch.domains) else {
            return Ok(false);
        };
        let tally = rows.store.frame.tally;
        let past_dearest = cost::add(tally.dearest + 1, survey.dearest);
        let may_reach_gap = cost::add(tally.dearest, survey.dearest) >= gap;
        let uses_unary = may_reach_gap || (raises_bound && survey.costly != 0);
        if survey.shrunk == 0 && !uses_unary && self.flags.supported {
            work.batch.reset(false);
            return Ok(true);
        }
        let bound = if uses_unary {
            past_dearest.min(gap)
        } else {
            tally.dearest + 1
        };
        if Width::below(bound).max(rows.store.frame.width) == Width::Eight {
            return Ok(false);
        }
        work.batch.reset(false);
        let pinned = pack_pinned(&self.table, rows, &self.domains, survey, scratch)?;
        rows.store.make_writable(bound)?;
        let mut call = Fused {
            table: &self.table,
            isa: rows.isa,
            store: &mut rows.store,
            scope,
            survey: if uses_unary {
                survey
            } else {
                Survey {
                    costly: 0,
                    dearest: 0,
                    ..survey
                }
            },
            scratch,
            batch: &mut work.batch,
            raises_bound,
            pinned,
            free_before: self.flags.supported.then_some(tally.free),
        };
        let changed = match call.store.frame.width {
            Width::One => call.run::<u8>(bound)?,
            Width::Two => call.run::<u16>(bound)?,
            _ => call.run::<u32>(bound)?,
        };
        let Some(changed) = changed else {
            self.fail(work);
            return Ok(true);
        };
        for column in bits(changed | survey.shrunk) {
            let domain = work.scratch.tuned.domains[column as usize % MAX_COMPACT_ARITY];
            self.domains.set(column as usize, domain.into())?;
        }
        self.flags.supported = true;
        if !self.deltas.is_empty() {
            self.record_deltas(&work.batch)?;
        }
        Ok(true)
    }

    /// A gain counts as projected onto the first column, and taken from there.
    fn record_deltas(&mut self, batch: &Batch) -> Result<()> {
        let gains = bits(if batch.gain > 0 { self.domains[0] } else { 0 })
            .map(|value| (0, value, batch.gain));
        let transfers = batch
            .transfers
            .iter()
            .map(|transfer| (transfer.column, transfer.value, transfer.amount));
        transfers
            .chain(gains)
            .try_for_each(|(column, value, amount)| {
                let cell = (self.table.shapes()[column as usize].first_value + value) as usize;
                self.deltas.set(cell, self.deltas[cell] + Sum::from(amount))
            })
    }
}

/// Writes the current domains. Gives `None` for a column that takes no cost, or is fixed and has some.
#[inline(always)]
fn survey(known: &[u64], scope: &impl Scope, domains: &mut [u32]) -> Option<Survey> {
    let (mut survey, mut all_values) = (Survey::default(), 0);
    for (column, (&known, domain)) in known.iter().zip(domains).enumerate() {
        let (shown, dearest) = scope.glance(column)?;
        let current = shown & known;
        *domain = current as u32;
        all_values |= known;
        survey.shrunk |= u64::from(current != known) << column;
        survey.open |= u64::from(current & current.wrapping_sub(1) != 0) << column;
        survey.costly |= u64::from(dearest > 0) << column;
        survey.dearest = cost::add(survey.dearest, dearest);
    }
    survey.is_long = all_values >> 16 != 0;
    (survey.costly & !survey.open == 0).then_some(survey)
}

/// An assignment leaves few of many rows. Picking those out first spares the others the whole filter.
/// Returns the column by which it did so, as a set.
#[inline]
fn pack_pinned(
    table: &Table,
    rows: &mut Tuned,
    known: &[u64],
    survey: Survey,
    scratch: &mut Scratch,
) -> Result<u64> {
    let (fixed, frame) = (survey.shrunk & !survey.open, &rows.store.frame);
    if fixed == 0 || frame.length <= 2 * CHUNK {
        return Ok(0);
    }
    let by_size = bits(fixed).map(|column| {
        (
            known[column as usize].count_ones() as usize,
            column as usize,
        )
    });
    let (size, column) = by_size.max().unwrap_or_default();
    if frame.tally.live as usize * PINNED_RATIO > frame.length * size {
        return Ok(0);
    }
    let value = scratch.domains[column].trailing_zeros() as u8;
    let others = bits((survey.open | survey.shrunk) & !(1 << column)).map(|column| column as usize);
    with_lane!(frame.width, L => rows.store.pack::<L>(table, others, Some((column, value)), (rows.isa, &mut scratch.rows)))?;
    Ok(1 << column)
}

impl<S: Scope> Fused<'_, S> {
    /// Returns the columns that lost values, or `None` on a conflict.
    #[inline]
    #[target_feature(enable = "avx2,bmi1,popcnt")]
    fn run<L: Lane>(&mut self, bound: Cost) -> Result<Option<u64>> {
        let Survey {
            shrunk,
            open,
            costly,
            ..
        } = self.survey;
        let is_extended = self.filter::<L>(bound)?;
        let tally = self.store.frame.tally;
        if tally.live == 0 {
            return Ok(None);
        }
        if self.store.is_sparse() {
            let open = bits(open).map(|column| column as usize);
            self.store
                .pack::<L>(self.table, open, None, (self.isa, &mut self.scratch.rows))?;
        }
        let mut unsettled = open;
        if let Some(free_before) = self.free_before.filter(|_| !is_extended) {
            if tally.free == free_before {
                return Ok(Some(0));
            }
            // A column's own losses leave its other values their rows of cost 0.
            if shrunk.is_power_of_two() && self.survey.dearest < bound {
                unsettled &= !shrunk;
            }
        }
        if tally.free == 0 && open & 1 == 0 {
            self.project_on_fixed_first::<L>();
        }
        let mut changed = 0;
        for column in bits(unsettled) {
            let gave_all = is_extended && (costly >> column) & 1 == 1;
            changed |= u64::from(self.support::<L>(column as usize, gave_all)) << column;
        }
        Ok(Some(changed))
    }

    /// Step 1. Returns whether the unary costs were then extended, to give a gain.
    #[inline]
    #[target_feature(enable = "avx2,bmi1,popcnt")]
    fn filter<L: Lane>(&mut self, bound: Cost) -> Result<bool> {
        let (
            Scratch {
                terms,
                domains,
                sums: room,
                ..
            },
            survey,
        ) = (&mut *self.scratch, self.survey);
        let mut count = 0;
        for column in
            bits((survey.shrunk & !self.pinned) | survey.costly).map(|column| column as usize)
        {
            let shown = ((survey.costly >> column) & 1 == 1).then(|| self.scope.show(column));
            let unary = shown.and_then(|shown| Some((shown.unary?, shown.dearest)));
            terms[count].column = column;
            terms[count]
                .planes
                .set::<L>(domains[column % domains.len()], unary);
            count += 1;
        }
        let (costs, block) = self.store.split::<L>(self.table);
        let mut sums: &mut [L] = &mut [];
        if self.raises_bound {
            room.try_grow(size_of_val(costs) / size_of::<u64>(), 0)?;
            sums = &mut view_mut(room)[..costs.len()];
        }
        let bound = L::saturate(bound as u64);
        let (mut tally, cheapest) = match survey.is_long {
            true => avx2::filter::<L, true>(costs, block.narrow, &terms[..count], bound, sums),
            false => avx2::filter::<L, false>(costs, block.narrow, &terms[..count], bound, sums),
        };
        let has_gain = cheapest > L::ZERO && cheapest < bound;
        if has_gain {
            for (cost, &sum) in costs.iter_mut().zip(&*sums) {
                *cost = if sum == L::DEAD {
                    sum
                } else {
                    sum.wrapping_sub(cheapest)
                };
            }
            tally = avx2::sift(costs, None, L::DEAD);
            self.batch.gain = cheapest.to_cost();
        }
        self.store.frame.tally = tally;
        Ok(has_gain)
    }

    /// Any projection leaves a row of cost 0, so no later fixed column has anything to take.
    #[inline]
    #[target_feature(enable = "avx2,bmi1,popcnt")]
    fn project_on_fixed_first<L: Lane>(&mut self) {
        let (costs, _) = self.store.split::<L>(self.table);
        let least = avx2::least(costs);
        self.store.frame.tally.free = self.isa.subtract_from_all(costs, least);
        self.batch
            .transfer(0, self.scratch.domains[0].trailing_zeros(), least.to_cost());
        self.batch.close_column(0);
    }

    /// Steps 2 and 3 for one column. Returns whether it lost values.
    #[inline]
    #[target_feature(enable = "avx2,bmi1,popcnt")]
    fn support<L: Lane>(&mut self, column: usize, gave_all: bool) -> bool {
        let tally = self.store.frame.tally;
        let (costs, block) = self.store.split::<L>(self.table);
        let values = &block.narrow[column * costs.len()..][..costs.len()];
        let domain = &mut self.scratch.domains[column % MAX_COMPACT_ARITY];
        let mut amounts = [L::ZERO; CHUNK];
        let Least { rowless, costly } = avx2::least_costs(
            costs,
            values,
            *domain,
            tally.free == tally.live,
            &mut amounts,
        );
        if rowless | costly == 0 && !gave_all {
            return false;
        }
        *domain &= !rowless;
        let given = gave_all.then(|| self.scope.show(column).unary).flatten();
        for value in bits(if gave_all { *domain } else { costly }.into()) {
            let given = given.map_or(0, |unary| unary[value as usize]);
            self.batch.transfer(
                column,
                value,
                amounts[value as usize % CHUNK].widen() as Cost - given,
            );
        }
        self.batch.close_column(column);
        if costly != 0 {
            let size = u32::BITS - domain.leading_zeros();
            self.store.frame.tally.free = avx2::subtract(costs, values, &amounts, size);
        }
        rowless != 0
    }
}

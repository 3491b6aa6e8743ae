//! The tuned kernel for a small table. As in Compact-Table, the live rows are a bit set and each
//! value has a mask of its rows. The costs are *bit-sliced*, so that they are sets of rows too.
//!
//! A table with no costs has no planes, and a call on it is then Compact-Table's.

mod planes;
mod store;

use std::ops::Range;

use super::{Held, Least, Measure, Rows, Visitor};
use crate::cost::{self, Cost, FORBIDDEN};
use crate::domain;
use crate::error::Result;
use crate::memory::Grow;
use crate::propagator::simd::{Isa, Loops, with_vectors};
use crate::propagator::survey::{ColumnSet, Survey};
use crate::table::{MAX_MASK_WORDS, Shape, Table, Value};
use planes::{MAX_DEPTH, Plane, Set, depth_for};
pub(in crate::propagator) use store::{Frame, Store};

#[derive(Default)]
pub(in crate::propagator) struct Scratch {
    /// The planes of the rows' costs with unary costs.
    sums: Vec<u64>,
}

impl Scratch {
    pub fn reserve(&mut self, table: &Table) -> Result<()> {
        self.sums.try_grow(MAX_DEPTH * table.mask_words(), 0)
    }
}

/// The rows during one call, in sets of `W` words.
pub(in crate::propagator) struct Sliced<'a, const W: usize> {
    store: &'a mut Store,
    shapes: &'a [Shape],
    masks: &'a [Plane<W>],
    live: Set<W>,
    /// The live rows of cost 0.
    free: Set<W>,
    sums: &'a mut [Plane<W>],
    /// Set while `sums` holds the costs with all the unary costs.
    summed: Option<Summed<W>>,
    /// The cells with no row of cost 0, once `find_unsupported` has found them.
    unsupported: Option<u64>,
}

/// What is known of some sums.
#[derive(Clone, Copy)]
struct Summed<const W: usize> {
    depth: usize,
    /// The live rows whose sum is below the gap. The sums of the others mean nothing.
    allowed: Set<W>,
}

/// Gives the visitor the rows. See [`Listed::open`](super::Listed::open).
#[inline(always)]
pub(super) fn open<V: Visitor>(
    store: &mut Store,
    isa: Isa,
    survey: &mut Survey,
    scratch: &mut Scratch,
    visitor: V,
) -> Result<bool> {
    match store.words {
        1 => open_in::<1, V>(store, isa, survey, scratch, visitor),
        _ => open_in::<MAX_MASK_WORDS, V>(store, isa, survey, scratch, visitor),
    }
}

#[inline(always)]
fn open_in<const W: usize, V: Visitor>(
    store: &mut Store,
    isa: Isa,
    survey: &mut Survey,
    scratch: &mut Scratch,
    visitor: V,
) -> Result<bool> {
    let table = survey.table;
    #[allow(
        clippy::collapsible_if,
        reason = "a constant test on its own keeps the branch from being compiled"
    )]
    if const { V::IS_HOT } {
        with_vectors!(isa, loops => return loops.enabled(#[inline(always)] || {
            visitor.visit(&mut Sliced::<W>::new(store, table, scratch), survey)
        }));
    }
    visitor.visit_any(&mut Sliced::<W>::new(store, table, scratch), survey)
}

impl<'a, const W: usize> Sliced<'a, W> {
    #[inline(always)]
    pub fn new(store: &'a mut Store, table: &'a Table, scratch: &'a mut Scratch) -> Self {
        let live = store.live_set();
        Self {
            shapes: table.shapes(),
            masks: table.masks().as_chunks().0,
            live,
            free: match store.dearest() {
                0 => live,
                _ => live & !planes::positive(store.costs()),
            },
            sums: scratch.sums.as_chunks_mut().0,
            summed: None,
            unsupported: None,
            store,
        }
    }

    /// At least the cost of each live row.
    #[inline(always)]
    pub fn dearest(&self) -> Cost {
        self.store.dearest()
    }

    /// Drops the rows that hold one of some cells. Returns false if none of them cost 0.
    #[inline(always)]
    pub fn drop_cells(&mut self, cells: u64) -> bool {
        let free_before = self.free;
        self.keep(without(self.masks, cells, self.live));
        !(free_before & !self.live).is_empty()
    }

    /// Whether a live row costs 0.
    #[inline(always)]
    pub fn has_free(&self) -> bool {
        !self.free.is_empty()
    }

    /// The columns that have one of some cells, in order.
    #[inline(always)]
    pub fn columns_of(&self, mut cells: u64) -> impl Iterator<Item = usize> + use<W> {
        let first_cells = self.store.first_cells;
        std::iter::from_fn(
            #[inline(always)]
            move || {
                let up_to_next = cells ^ cells.checked_sub(1)?;
                let later = first_cells & !up_to_next;
                // This clears all the cells before the next column's first.
                cells &= later | later.wrapping_neg();
                Some((first_cells & up_to_next).count_ones() as usize - 1)
            },
        )
    }

    /// Those of some cells that no row of cost 0 holds. No row may be dropped after this.
    #[inline(always)]
    pub fn find_unsupported(&mut self, cells: u64) -> u64 {
        let groups = (u64::BITS - cells.leading_zeros()).div_ceil(4) as usize;
        // Testing every cell takes no branch that depends on the domains.
        let mut absent = 0;
        for group in self.masks.as_chunks().0[..groups].iter().rev() {
            absent = domain::one_at_a_time(absent << 4 | absent_of_four(group, self.free));
        }
        *self.unsupported.insert(absent & cells)
    }

    /// The rows of each value of a column, live or not.
    #[inline(always)]
    fn masks_of(&self, column: usize) -> &'a [Plane<W>] {
        &self.masks[self.shapes[column].first_value as usize..]
    }

    #[inline(always)]
    fn keep(&mut self, rows: Set<W>) {
        (self.live, self.free) = (rows, self.free & rows);
        self.store.frame.live[..W].copy_from_slice(&rows.0);
        self.store.frame.live_count = rows.count();
    }

    /// Starts `sums` as the costs, with room for `most_added` more, or else for all below the gap.
    #[inline(always)]
    fn start_sums(&mut self, survey: &Survey, most_added: Cost) -> Summed<W> {
        let largest = cost::add(self.store.dearest(), most_added).min(survey.gap - 1);
        let depth = depth_for(largest);
        let overflow = planes::copy(&mut self.sums[..depth], self.store.costs());
        Summed {
            depth,
            allowed: self.live & !overflow,
        }
    }

    /// Adds to the sums the amounts of some values of a column.
    #[inline(always)]
    fn add_column(&mut self, summed: &mut Summed<W>, column: usize, values: u64, amounts: &[Cost]) {
        let (masks, sums) = (self.masks_of(column), &mut self.sums[..summed.depth]);
        let is_positive = |value: u32| u64::from(amounts[value as usize] > 0) << value;
        // Which amounts are 0 cannot be predicted, so they are left out beforehand.
        let values = domain::bits(values).fold(0, |set, value| set | is_positive(value));
        for value in domain::bits(values) {
            let (rows, amount) = (Set(masks[value as usize]), amounts[value as usize]);
            let too_large = rows & Set::all_if(amount >> sums.len() != 0);
            summed.allowed = summed.allowed & !(planes::add(sums, rows, amount) | too_large);
        }
    }

    /// Ends `sums` with the test against the gap.
    #[inline(always)]
    fn test_sums(&self, survey: &Survey, summed: &mut Summed<W>) {
        if (survey.gap - 1) >> summed.depth == 0 {
            let too_dear = planes::above(&self.sums[..summed.depth], survey.gap - 1);
            summed.allowed = summed.allowed & !too_dear;
        }
    }

    /// Makes `sums` the costs with the unary costs of every column but `kept`.
    #[inline(always)]
    fn add_unary(&mut self, survey: &Survey, kept: Option<usize>) -> Summed<W> {
        let mut summed = self.start_sums(survey, survey.total_dearest);
        for column in survey.costly.iter() {
            if let Some(unary) = survey.unary(column).filter(|_| Some(column) != kept) {
                self.add_column(&mut summed, column, survey.domains[column], unary);
            }
        }
        self.test_sums(survey, &mut summed);
        summed
    }

    /// `add_unary`, for the uses that are not worth a copy of it.
    #[inline(never)]
    fn sum_apart(&mut self, survey: &Survey, kept: Option<usize>) -> Summed<W> {
        self.add_unary(survey, kept)
    }

    /// The rows' numbers by some measure, and the rows for which they hold.
    #[inline(always)]
    fn measure(&mut self, survey: &Survey, measure: Measure) -> (&[Plane<W>], Set<W>) {
        if measure == Measure::Plain || survey.costly.is_empty() {
            return (self.store.costs(), self.live);
        }
        let summed = match self.summed {
            Some(summed) => summed,
            None => self.sum_apart(survey, None),
        };
        self.summed = Some(summed);
        (&self.sums[..summed.depth], summed.allowed)
    }

    /// Makes the sums, less a levy, the costs.
    #[inline(always)]
    fn adopt_sums(&mut self, summed: Summed<W>, levy: Cost) -> Result<()> {
        self.keep(summed.allowed);
        let sums = &mut self.sums[..summed.depth];
        self.free = self.live & !planes::subtract(sums, self.live, levy);
        self.summed = None;
        self.store.set_costs(sums, planes::largest(sums, self.live))
    }
}

/// Some rows, less those that hold one of some values.
#[inline(always)]
fn without<const W: usize>(masks: &[Plane<W>], values: u64, rows: Set<W>) -> Set<W> {
    domain::bits(values).fold(rows, |rows, value| rows & !Set(masks[value as usize]))
}

/// The values of a domain that none of some rows holds.
#[inline(always)]
fn absent<const W: usize>(masks: &[Plane<W>], domain: u64, rows: Set<W>) -> u64 {
    match masks.first_chunk() {
        // For so few values a loop would cost more than the tests that it spares.
        Some(four) if W == 1 && domain < 1 << 4 => domain & absent_of_four(four, rows),
        _ => {
            let mut absent = 0;
            for value in domain::bits(domain) {
                absent |= u64::from((Set(masks[value as usize]) & rows).is_empty()) << value;
            }
            absent
        }
    }
}

#[inline(always)]
fn absent_of_four<const W: usize>(masks: &[Plane<W>; 4], rows: Set<W>) -> u64 {
    let mut absent = 0;
    for &mask in masks.iter().rev() {
        absent = 2 * absent + u64::from((Set(mask) & rows).is_empty());
    }
    absent
}

impl<const W: usize> Rows for Sliced<'_, W> {
    #[inline(always)]
    fn filter(&mut self, survey: &Survey) -> Result<bool> {
        let (free_before, mut live) = (self.free, self.live);
        for column in survey.shrunk.iter() {
            let lost = survey.known[column] & !survey.domains[column];
            live = without(self.masks_of(column), lost, live);
        }
        self.live = live;
        let dearest = self.store.dearest();
        if survey.may_reach_gap(dearest) {
            let summed = match survey.tests_unary {
                true => {
                    let summed = self.add_unary(survey, None);
                    *self.summed.insert(summed)
                }
                false => {
                    let mut summed = self.start_sums(survey, 0);
                    self.test_sums(survey, &mut summed);
                    summed
                }
            };
            live = summed.allowed;
            self.store.frame.dearest = planes::largest(self.store.costs(), live);
        }
        if !survey.shrunk.is_empty() || survey.may_reach_gap(dearest) {
            self.keep(live);
        }
        Ok(!(free_before & !live).is_empty())
    }

    #[inline(always)]
    fn is_empty(&self) -> bool {
        self.live.is_empty()
    }

    #[inline(always)]
    fn least(
        &mut self,
        survey: &Survey,
        column: usize,
        measure: Measure,
        least: &mut Least,
    ) -> Result<bool> {
        let (masks, mut free) = (self.masks_of(column), self.free);
        if measure == Measure::WithUnary {
            let (costs, live) = self.measure(survey, measure);
            free = live & !planes::positive(costs);
        }
        let unsupported = absent(masks, survey.domains[column], free);
        let mut rowless = unsupported;
        if unsupported != 0 && (measure == Measure::WithUnary || self.store.dearest() > 0) {
            let (costs, live) = self.measure(survey, measure);
            for value in domain::bits(unsupported) {
                let rows = Set(masks[value as usize]) & live;
                least.costs[value as usize] = planes::least(costs, rows);
                rowless ^= u64::from(!rows.is_empty()) << value;
            }
        }
        (least.rowless[0], least.costly[0]) = (rowless, unsupported ^ rowless);
        Ok(unsupported != 0)
    }

    #[inline(always)]
    fn doubtful<'s>(&self, survey: &Survey<'s>) -> ColumnSet<'s> {
        if let Some(cells) = self.unsupported {
            let mut columns = 0;
            for column in self.columns_of(cells) {
                columns |= 1 << column;
            }
            return survey.open.among(columns);
        }
        survey.open.narrowed(
            #[inline(always)]
            |column| absent(self.masks_of(column), survey.domains[column], self.free) != 0,
        )
    }

    #[inline(always)]
    fn cheapest(&mut self, survey: &Survey, measure: Measure) -> Result<Cost> {
        if measure == Measure::Plain && !self.free.is_empty() {
            return Ok(0);
        }
        let (costs, live) = self.measure(survey, measure);
        Ok(match live.is_empty() {
            true => FORBIDDEN,
            false => planes::least(costs, live),
        })
    }

    #[inline(always)]
    fn project(
        &mut self,
        _: &Survey,
        column: usize,
        values: &[u64],
        amounts: &[Cost],
    ) -> Result<()> {
        let (masks, costs) = (self.masks_of(column), self.store.costs_mut()?);
        for value in domain::bits(values[0]) {
            let (rows, amount) = (Set(masks[value as usize]), amounts[value as usize]);
            self.free = self.live & !planes::subtract(costs, rows, amount);
        }
        self.summed = None;
        Ok(())
    }

    fn extend(
        &mut self,
        survey: &Survey,
        column: usize,
        values: &[u64],
        amounts: &[Cost],
    ) -> Result<()> {
        let added = domain::bits(values[0]).map(|value| amounts[value as usize]);
        let mut summed = self.start_sums(survey, added.max().unwrap_or(0));
        self.add_column(&mut summed, column, values[0], amounts);
        self.test_sums(survey, &mut summed);
        self.adopt_sums(summed, 0)
    }

    #[inline(always)]
    fn levy(&mut self, _: &Survey, amount: Cost) -> Result<()> {
        self.free = self.live & !planes::subtract(self.store.costs_mut()?, self.live, amount);
        self.summed = None;
        Ok(())
    }

    #[inline(always)]
    fn absorb(&mut self, survey: &Survey, kept: Option<usize>, levy: Cost) -> Result<()> {
        let summed = match self.summed.filter(|_| kept.is_none()) {
            Some(summed) => summed,
            None => self.sum_apart(survey, kept),
        };
        self.adopt_sums(summed, levy)
    }

    fn find(
        &mut self,
        survey: &Survey,
        held: Held,
        cost: Cost,
        tuple: &mut [Value],
    ) -> Result<bool> {
        let costs = self.store.costs();
        let mut rows = Set(self.masks_of(held.column)[held.value as usize]) & self.live;
        rows = rows & Set::all_if(cost >> costs.len() == 0);
        for (bit, &plane) in costs.iter().enumerate() {
            rows = rows & !(Set(plane) ^ Set::plane_of(cost, bit));
        }
        let row = domain::values(&rows.0).next();
        Ok(row.is_some_and(|row| survey.table.row(row as usize, tuple).is_ok()))
    }

    #[inline(always)]
    fn words(&self, _: &Table, column: usize) -> Range<usize> {
        column..column + 1
    }
}

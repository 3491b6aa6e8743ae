//! The tuned kernel: each row's current cost in the narrowest lane that holds it,
//! scanned a column at a time, with the live rows packed together as they thin out.

mod lanes;
mod large;
mod plan;
mod store;

use std::marker::PhantomData;
use std::ops::Range;

use super::{Held, Intent, Least, Measure, Rows, Visitor};
use crate::cost::{self, Cost};
use crate::domain;
use crate::error::Result;
use crate::memory::Grow;
use crate::propagator::simd::{
    Isa, LOOKUP, Lane, Loops, RowList, SMALL, Tally, Term, Terms, Unary, Width, view, view_mut,
    with_lane, with_vectors,
};
use crate::propagator::survey::Survey;
use crate::table::{Block, CHUNK, Table, Value, Values, padded};
use lanes::{copy_to, signed, with_lookup};
use large::Lost;
use plan::Plan;
pub(in crate::propagator) use store::{Frame, Store};

/// One pass adds up the terms of small columns among the first so many. Any other column takes a pass of its own.
const MAX_TERMS: usize = 64;

#[derive(Default)]
pub(super) struct Scratch {
    terms: Vec<Term>,
    /// A lane per value: all 0 between uses, and all `DEAD`.
    amounts: Vec<u64>,
    minima: Vec<u64>,
    /// A lane per row: its cost with unary costs.
    sums: Vec<u64>,
    /// The numbers of some rows.
    rows: Vec<u32>,
}

impl Scratch {
    pub fn reserve(&mut self, table: &Table) -> Result<()> {
        let lanes = (table.largest_size() as usize)
            .next_multiple_of(CHUNK)
            .max(LOOKUP);
        self.amounts.try_grow(lanes, 0)?;
        self.minima.try_grow(lanes, u64::MAX)?;
        self.terms
            .try_grow(table.arity().min(MAX_TERMS), Term::default())?;
        self.rows.try_grow(padded(table.row_count()) + CHUNK, 0)
    }
}

/// The rows during one call, in lanes `L`. A *compact* table has only columns
/// that make terms, and its whole call runs within `Loops::enabled`.
struct Packed<'a, I, L, const IS_COMPACT: bool> {
    loops: I,
    store: &'a mut Store,
    scratch: &'a mut Scratch,
    plan: &'a mut Plan,
    /// The cheapest cost with unary costs, if filtering came upon it.
    cheapest: Option<Cost>,
    /// The tally of `scratch.sums`, once those are made.
    sums: Option<Tally>,
    lane: PhantomData<L>,
}

/// Chooses the lanes for a call, and gives the visitor the rows. See [`Listed::open`](super::Listed::open).
///
/// Only a hot visitor of a compact table, on vector instructions, gets code of its own for each lane:
/// there the passes are so quick that the code between them counts. All else shares one copy.
#[inline(always)]
pub(super) fn open<V: Visitor>(
    store: &mut Store,
    isa: Isa,
    survey: &mut Survey,
    scratch: &mut Scratch,
    intent: Intent,
    visitor: V,
) -> Result<bool> {
    let plan = &mut Plan::new(store, survey, intent);
    plan.prepare(isa, store, survey, &mut scratch.rows, intent)?;
    #[allow(
        clippy::collapsible_if,
        reason = "a constant test on its own keeps the branch from being compiled"
    )]
    if const { V::IS_HOT } {
        if survey.table.largest_size() <= SMALL && survey.table.arity() <= MAX_TERMS {
            with_vectors!(isa, loops => with_lane!(store.frame.width, L => {
                return loops.enabled(#[inline(always)] || {
                    visitor.visit(&mut Packed::<_, L, true>::new(loops, store, scratch, plan), survey)
                });
            }));
        }
    }
    with_lane!(store.frame.width, L => {
        visitor.visit_any(&mut Packed::<_, L, false>::new(isa, store, scratch, plan), survey)
    })
}

impl<'a, I: Loops, L: Lane, const IS_COMPACT: bool> Packed<'a, I, L, IS_COMPACT> {
    #[inline(always)]
    fn new(loops: I, store: &'a mut Store, scratch: &'a mut Scratch, plan: &'a mut Plan) -> Self {
        Self {
            loops,
            store,
            scratch,
            plan,
            cheapest: None,
            sums: None,
            lane: PhantomData,
        }
    }

    /// A column's rank among the narrow ones, if it makes a term.
    #[inline(always)]
    fn term_slot(table: &Table, column: usize) -> Option<usize> {
        if IS_COMPACT {
            return Some(column);
        }
        let shape = &table.shapes()[column];
        (shape.size <= SMALL && (shape.slot as usize) < MAX_TERMS).then_some(shape.slot as usize)
    }

    #[inline(always)]
    fn domain<'s>(&self, survey: &'s Survey, column: usize) -> &'s [u64] {
        &survey.domains[self.words(survey.table, column)]
    }

    /// Makes terms of the unary costs of the columns that suit that, but for `kept`. Returns their number, what
    /// every row pays through the fixed columns, and whether there are other columns for `add_others`.
    #[inline(always)]
    fn make_unary_terms(&mut self, survey: &Survey, kept: Option<usize>) -> (usize, Cost, bool) {
        let (mut count, mut common, mut has_others) = (0, 0, false);
        for column in survey.costly.iter() {
            let Some(unary) = survey.unary(column).filter(|_| Some(column) != kept) else {
                continue;
            };
            let domain = self.domain(survey, column);
            if !survey.is_open(column) {
                common = cost::add(common, unary[domain::first(domain) as usize]);
            } else if let Some(slot) = Self::term_slot(survey.table, column) {
                let term = &mut self.scratch.terms[count];
                term.slot = slot;
                self.loops.set_term::<L>(
                    term,
                    domain[0] as u32,
                    Some(Unary {
                        costs: unary,
                        dearest: survey.dearest(column),
                    }),
                );
                count += 1;
            } else {
                has_others = true;
            }
        }
        (count, common, has_others)
    }

    /// Adds to `target` the unary costs of the open columns that make no term, but for `kept`.
    fn add_others(
        loops: I,
        survey: &Survey,
        kept: Option<usize>,
        target: &mut [L],
        block: Block,
        lookup: &mut [u64],
    ) {
        for column in survey
            .costly
            .iter()
            .filter(|&column| survey.is_open(column) && Some(column) != kept)
        {
            if let (None, Some(unary)) =
                (Self::term_slot(survey.table, column), survey.unary(column))
            {
                let shape = &survey.table.shapes()[column];
                with_lookup(lookup, survey.domain(column), unary, |lookup| {
                    loops.add(target, block.column(shape), lookup, shape.size)
                });
            }
        }
    }

    /// Adds unary costs as `Rows::absorb` does: to the rows' costs, or to a copy in `scratch.sums`.
    #[inline(always)]
    fn add_unary(
        &mut self,
        survey: &Survey,
        kept: Option<usize>,
        levy: Cost,
        to_sums: bool,
    ) -> Result<Tally> {
        let (count, common, has_others) = self.make_unary_terms(survey, kept);
        let Scratch {
            terms,
            amounts,
            sums,
            ..
        } = &mut *self.scratch;
        let (mut target, block) = self.store.split::<L>(survey.table);
        if to_sums {
            target = copy_to(sums, target)?;
        }
        if has_others {
            Self::add_others(self.loops, survey, kept, target, block, amounts);
        }
        let terms = Terms {
            terms: &terms[..count],
            columns: block.narrow,
            is_long: survey.table.largest_size() > 16,
        };
        let bound = L::saturate((self.plan.bound - common).max(0) as u64);
        Ok(self
            .loops
            .absorb(target, terms, bound, signed(levy - common)))
    }

    /// The rows' costs by some measure, with their tally.
    #[inline(always)]
    fn measure(&mut self, survey: &Survey, measure: Measure) -> Result<Option<Tally>> {
        if measure == Measure::Plain || survey.costly.is_empty() {
            return Ok(None);
        }
        self.make_sums(survey).map(Some)
    }

    #[inline(never)]
    fn make_sums(&mut self, survey: &Survey) -> Result<Tally> {
        if self.sums.is_none() {
            self.sums = Some(self.add_unary(survey, None, 0, true)?);
        }
        Ok(self.sums.unwrap_or_default())
    }

    /// Adds a signed amount to every row, and drops those that reach the bound.
    #[inline(always)]
    fn raise_all(&mut self, survey: &Survey, amount: Cost) -> Result<()> {
        self.store.thaw()?;
        let bound = L::saturate((self.plan.bound - amount.max(0)).max(0) as u64);
        let (costs, _) = self.store.split::<L>(survey.table);
        self.store.frame.tally = self
            .loops
            .absorb(costs, Terms::default(), bound, signed(-amount));
        Ok(())
    }
}

impl<I: Loops, L: Lane, const IS_COMPACT: bool> Rows for Packed<'_, I, L, IS_COMPACT> {
    #[inline(always)]
    fn filter(&mut self, survey: &Survey) -> Result<bool> {
        let (table, tests_unary) = (survey.table, self.plan.tests_unary);
        if self.plan.needs_pass {
            let (mut count, common, has_others) = match tests_unary {
                true => self.make_unary_terms(survey, None),
                false => (0, 0, false),
            };
            for column in survey.shrunk.iter() {
                if self.plan.has_validated(column) {
                    continue;
                }
                let domain = self.domain(survey, column);
                match Self::term_slot(table, column) {
                    // A term of unary costs also drops the removed values.
                    Some(_)
                        if tests_unary && survey.dearest(column) > 0 && survey.is_open(column) => {}
                    Some(slot) => {
                        self.scratch.terms[count].slot = slot;
                        self.loops.set_term::<L>(
                            &mut self.scratch.terms[count],
                            domain[0] as u32,
                            None,
                        );
                        count += 1;
                    }
                    None => {
                        let (costs, block) = self.store.split::<L>(table);
                        self.loops
                            .restrict(costs, block.column(&table.shapes()[column]), domain);
                    }
                }
            }
            let Scratch {
                terms,
                amounts,
                sums,
                ..
            } = &mut *self.scratch;
            let (costs, block) = self.store.split::<L>(table);
            let mut base = None;
            if has_others {
                let sums = copy_to(sums, costs)?;
                Self::add_others(self.loops, survey, None, sums, block, amounts);
                base = Some(&*sums);
            }
            let terms = Terms {
                terms: &terms[..count],
                columns: block.narrow,
                is_long: survey.table.largest_size() > 16,
            };
            let bound = L::saturate((self.plan.bound - common).max(0) as u64);
            let (tally, least) = self.loops.filter(costs, base, terms, bound);
            self.store.frame.tally = tally;
            self.cheapest = (tests_unary && tally.live > 0).then(|| least.to_cost() + common);
        }
        if self.store.is_sparse() {
            let rows = &mut self.scratch.rows;
            let live = self.loops.list_live(self.store.costs::<L>(), None, rows);
            self.store.pack(survey, None, &RowList::new(rows, live))?;
            self.plan.lost_rows = None;
        }
        Ok(self.store.frame.tally.free != self.plan.free_before)
    }

    #[inline(always)]
    fn is_empty(&self) -> bool {
        self.store.frame.tally.live == 0
    }

    #[inline(always)]
    fn least(
        &mut self,
        survey: &Survey,
        column: usize,
        measure: Measure,
        least: &mut Least,
    ) -> Result<bool> {
        let sums = self.measure(survey, measure)?;
        let (table, length) = (survey.table, self.store.frame.length);
        let (costs, tally) = match sums {
            Some(tally) => (&view(&self.scratch.sums)[..length], tally),
            None => (self.store.costs::<L>(), self.store.frame.tally),
        };
        let (block, shape) = (self.store.block(table), &table.shapes()[column]);
        if !IS_COMPACT && shape.size > SMALL {
            let (domain, minima) = (survey.domain(column), view_mut(&mut self.scratch.minima));
            least.clear(domain.len());
            return Ok(match self.store.index_of(table, column) {
                Some(index) => {
                    let lost = self.plan.lost_rows.filter(|_| sums.is_none());
                    let lost = lost.map(|count| Lost {
                        rows: &self.scratch.rows[..count],
                        values: block.column(shape),
                    });
                    large::least_by_index(costs, index, column, domain, lost, least)
                }
                None => large::least_by_scan(costs, block.column(shape), domain, minima, least),
            });
        }
        let slot = if IS_COMPACT {
            column
        } else {
            shape.slot as usize
        };
        let (values, mut lanes) = (&block.narrow[slot * length..][..length], [L::ZERO; CHUNK]);
        let domain = self.domain(survey, column)[0] as u32;
        let found = self
            .loops
            .unsupported(costs, values, tally, domain, &mut lanes);
        (least.rowless[0], least.costly[0]) = (found.rowless.into(), found.costly.into());
        for value in domain::bits(found.costly.into()) {
            least.costs[value as usize] = lanes[value as usize % CHUNK].widen() as Cost;
        }
        Ok(found.rowless | found.costly != 0)
    }

    #[inline(always)]
    fn cheapest(&mut self, survey: &Survey, measure: Measure) -> Result<Cost> {
        if let (Measure::WithUnary, Some(cheapest)) = (measure, self.cheapest) {
            return Ok(cheapest);
        }
        let costs = match self.measure(survey, measure)? {
            Some(_) => &view(&self.scratch.sums)[..self.store.frame.length],
            None if self.store.frame.tally.free > 0 => return Ok(0),
            None => self.store.costs::<L>(),
        };
        Ok(self.loops.least(costs).to_cost())
    }

    #[inline(always)]
    fn project(
        &mut self,
        survey: &Survey,
        column: usize,
        values: &[u64],
        amounts: &[Cost],
    ) -> Result<()> {
        let (table, loops) = (survey.table, self.loops);
        if self.is_empty() {
            return Ok(());
        }
        if !survey.is_open(column) {
            return self.levy(survey, amounts[domain::first(values) as usize]);
        }
        if !IS_COMPACT && large::project_by_index::<L>(self.store, table, column, values, amounts)?
        {
            return Ok(());
        }
        self.store.thaw()?;
        let (shape, (costs, block)) = (&table.shapes()[column], self.store.split::<L>(table));
        self.store.frame.tally.free = match IS_COMPACT {
            true => {
                let mut lookup = [L::ZERO; CHUNK];
                for value in domain::bits(values[0]) {
                    lookup[value as usize % CHUNK] = L::saturate(amounts[value as usize] as u64);
                }
                let size = u64::BITS - survey.domains[column].leading_zeros();
                let column = Values::Narrow(&block.narrow[column * costs.len()..][..costs.len()]);
                loops.subtract(costs, column, &lookup, size.min(SMALL))
            }
            false => with_lookup(&mut self.scratch.amounts, values, amounts, |lookup| {
                loops.subtract(costs, block.column(shape), lookup, shape.size)
            }),
        };
        Ok(())
    }

    fn extend(
        &mut self,
        survey: &Survey,
        column: usize,
        values: &[u64],
        amounts: &[Cost],
    ) -> Result<()> {
        self.plan.lost_rows = None;
        if !survey.is_open(column) {
            return self.raise_all(survey, amounts[domain::first(values) as usize]);
        }
        self.store.thaw()?;
        let (shape, (costs, block)) = (
            &survey.table.shapes()[column],
            self.store.split::<L>(survey.table),
        );
        with_lookup(&mut self.scratch.amounts, values, amounts, |lookup| {
            self.loops
                .add(costs, block.column(shape), lookup, shape.size)
        });
        self.raise_all(survey, 0)
    }

    #[inline(always)]
    fn levy(&mut self, survey: &Survey, amount: Cost) -> Result<()> {
        self.raise_all(survey, -amount)
    }

    #[inline(always)]
    fn absorb(&mut self, survey: &Survey, kept: Option<usize>, levy: Cost) -> Result<()> {
        self.plan.lost_rows = None;
        self.store.thaw()?;
        self.store.frame.tally = self.add_unary(survey, kept, levy, false)?;
        Ok(())
    }

    fn find(
        &mut self,
        survey: &Survey,
        held: Held,
        cost: Cost,
        tuple: &mut [Value],
    ) -> Result<bool> {
        let (block, shapes) = (self.store.block(survey.table), survey.table.shapes());
        let value_at = |row: usize, column: usize| match survey.is_open(column) {
            true => block.column(&shapes[column]).get(row),
            false => domain::first(survey.domain(column)),
        };
        let mut rows = self.store.costs::<L>().iter().enumerate();
        let row = rows.position(|(row, lane)| {
            lane.to_cost() == cost && value_at(row, held.column) == held.value
        });
        if let Some(row) = row {
            for (column, value) in tuple.iter_mut().enumerate() {
                *value = value_at(row, column);
            }
        }
        Ok(row.is_some())
    }

    #[inline(always)]
    fn words(&self, table: &Table, column: usize) -> Range<usize> {
        match IS_COMPACT {
            true => column..column + 1,
            false => table.shapes()[column].words(),
        }
    }
}

//! The tuned kernel: each row's current cost in the narrowest lane that holds it,
//! scanned a column at a time, with the live rows packed together as they thin out.

mod store;

use super::context::{Context, Lost, Measure, Priced};
use super::vector::{self, Isa, LOOKUP, Lane, Width, view_mut, with_lane};
use crate::cost::{self, Cost};
use crate::error::Result;
use crate::memory::Grow;
use crate::table::{Block, CHUNK, Table, Value, padded};
pub(super) use store::{Frame, Store};

/// A compact table has a bit of one word for each column, and a byte of one vector for each value.
pub(super) const MAX_COMPACT_ARITY: usize = 32;

pub(super) struct Tuned {
    pub isa: Isa,
    pub store: Store,
    /// Whether the table's shape suits the fused call.
    pub is_compact: bool,
}

#[derive(Default)]
pub(super) struct Scratch {
    /// A lane per value.
    lookup: Vec<u64>,
    /// A lane per row: its cost with its unary costs.
    pub sums: Vec<u64>,
    /// The numbers of the live rows, while packing.
    pub rows: Vec<u32>,
    /// For the fused call: the columns that may drop rows, and each column's domain.
    #[cfg(target_arch = "x86_64")]
    pub terms: Vec<vector::avx2::Term>,
    pub domains: [u32; MAX_COMPACT_ARITY],
}

impl Scratch {
    pub fn reserve(&mut self, table: &Table) -> Result<()> {
        let largest = table
            .domain_sizes()
            .iter()
            .max()
            .map_or(0, |&size| size as usize);
        let lanes = largest.next_multiple_of(CHUNK).max(LOOKUP);
        self.lookup.try_grow(lanes, 0)?;
        #[cfg(target_arch = "x86_64")]
        self.terms
            .try_grow(table.arity().min(MAX_COMPACT_ARITY), Default::default())?;
        self.rows.try_grow(padded(table.row_count()) + CHUNK, 0)
    }
}

/// The unary costs of a scope.
#[derive(Clone, Copy, Default)]
struct UnaryCosts {
    /// What every row pays, through the columns that are fixed.
    common: Cost,
    /// The most that a row can pay through the others.
    dearest: Cost,
}

impl UnaryCosts {
    #[inline]
    fn of(context: Context) -> Self {
        let mut total = Self::default();
        for (index, column) in context.snapshot.columns[..context.table.arity()]
            .iter()
            .enumerate()
        {
            if let Some(unary) = context.unary(index) {
                match column.fixed {
                    Some(value) => total.common = cost::add(total.common, unary[value as usize]),
                    None => total.dearest = cost::add(total.dearest, column.dearest),
                }
            }
        }
        total
    }
}

impl Tuned {
    pub fn new(table: &Table, isa: Isa) -> Result<Self> {
        let store = Store::new(table, isa)?;
        let is_compact = (1..=MAX_COMPACT_ARITY).contains(&table.arity())
            && table
                .domain_sizes()
                .iter()
                .all(|&size| size as usize <= CHUNK);
        Ok(Self {
            isa,
            store,
            is_compact,
        })
    }

    #[inline]
    pub fn live(&self) -> usize {
        self.store.frame.tally.live as usize
    }

    #[inline]
    pub fn mark(&mut self) -> Frame {
        let frame = self.store.frame;
        self.store.freeze();
        frame
    }

    #[inline]
    pub fn rewind(&mut self, frame: Frame) {
        self.store.frame = frame;
    }

    pub fn commit(&mut self, table: &Table) {
        self.store.commit(table);
    }

    pub fn try_clone(&self, table: &Table) -> Result<Self> {
        let store = self.store.try_clone(table)?;
        Ok(Self { store, ..*self })
    }

    #[inline]
    pub fn filter(&mut self, context: Context, scratch: &mut Scratch) -> Result<Lost> {
        let before = self.store.frame.tally;
        let unary = match context.snapshot.tests_unary {
            true => UnaryCosts::of(context),
            false => UnaryCosts::default(),
        };
        let gap = (context.snapshot.gap - unary.common).max(0);
        let may_reach_gap = cost::add(before.dearest, unary.dearest) >= gap;
        let columns = &context.snapshot.columns[..context.table.arity()];
        let mut shrunk = (0..columns.len()).filter(|&column| columns[column].shrank);
        let lost = match (shrunk.next(), shrunk.next()) {
            _ if before.live == 0 => return Ok(Lost::Nothing),
            (None, _) if !may_reach_gap => return Ok(Lost::Nothing),
            (Some(only), None) if unary.dearest < gap => Lost::Through(only),
            _ => Lost::Unknown,
        };
        let bound = if may_reach_gap {
            gap
        } else {
            before.dearest + 1
        };
        self.store.make_writable(bound)?;
        let with_unary = may_reach_gap && unary.dearest > 0;
        with_lane!(self.store.frame.width, L => self.drop_rows::<L>(context, bound, with_unary, scratch))?;
        let is_unharmed = self.store.frame.tally.free == before.free;
        Ok(if is_unharmed { Lost::Nothing } else { lost })
    }

    fn drop_rows<L: Lane>(
        &mut self,
        context: Context,
        bound: Cost,
        with_unary: bool,
        scratch: &mut Scratch,
    ) -> Result<()> {
        let (isa, table) = (self.isa, context.table);
        let columns = &context.snapshot.columns;
        let (costs, block) = self.store.split::<L>(table);
        for (shape, _) in table
            .shapes()
            .iter()
            .zip(columns)
            .filter(|(_, column)| column.shrank)
        {
            isa.restrict(costs, block.column(shape), &context.domains[shape.words()]);
        }
        let tested = match with_unary {
            true => Some(&*sum_with_unary(
                isa,
                context,
                costs,
                block,
                &mut scratch.sums,
                &mut scratch.lookup,
            )?),
            false => None,
        };
        self.store.frame.tally = isa.sift(costs, tested, L::saturate(bound as u64));
        if self.store.is_sparse() {
            let open = (0..table.arity()).filter(|&column| columns[column].fixed.is_none());
            self.store
                .pack::<L>(table, open, None, (isa, &mut scratch.rows))?;
        }
        Ok(())
    }

    #[inline]
    pub fn unsupported(
        &mut self,
        context: Context,
        column: usize,
        measure: Measure,
        found: &mut Vec<Priced>,
        scratch: &mut Scratch,
    ) -> Result<()> {
        if measure == Measure::WithUnary {
            return self.unsupported_with_unary(context, column, found, scratch);
        }
        let tally = self.store.frame.tally;
        if tally.free > 0 && context.snapshot.columns[column].fixed.is_some() {
            return Ok(());
        }
        with_lane!(self.store.frame.width, L => {
            let costs = self.store.costs::<L>();
            self.scan(context, column, costs, tally.free == tally.live, found, &mut scratch.lookup);
        });
        Ok(())
    }

    fn unsupported_with_unary(
        &mut self,
        context: Context,
        column: usize,
        found: &mut Vec<Priced>,
        scratch: &mut Scratch,
    ) -> Result<()> {
        let unary = UnaryCosts::of(context);
        let past_dearest = cost::add(
            self.store.frame.tally.dearest + 1,
            cost::add(unary.dearest, unary.common),
        );
        let bound = past_dearest.min(context.snapshot.gap);
        if Width::below(bound) > self.store.frame.width {
            self.store.make_writable(bound)?;
        }
        with_lane!(self.store.frame.width, L => {
            let (costs, block) = (self.store.costs::<L>(), self.store.block(context.table));
            let sums = sum_with_unary(self.isa, context, costs, block, &mut scratch.sums, &mut scratch.lookup)?;
            if unary.common > 0 {
                vector::add_to_all(sums, L::saturate(unary.common as u64));
            }
            self.scan(context, column, sums, false, found, &mut scratch.lookup);
        });
        Ok(())
    }

    #[inline]
    fn scan<L: Lane>(
        &self,
        context: Context,
        column: usize,
        costs: &[L],
        all_free: bool,
        found: &mut Vec<Priced>,
        lookup: &mut [u64],
    ) {
        if let Some(value) = context.snapshot.columns[column].fixed {
            let least = self.isa.least(costs).to_cost();
            return found.extend((least > 0).then_some((value, least)));
        }
        let shape = &context.table.shapes()[column];
        let values = self.store.block(context.table).column(shape);
        let scanned = (values, context.domain(column), shape.size);
        self.isa
            .unsupported(costs, scanned, all_free, view_mut(lookup), found);
    }

    #[inline]
    pub fn project(
        &mut self,
        context: Context,
        column: usize,
        amounts: &[Priced],
        scratch: &mut Scratch,
    ) -> Result<()> {
        if self.live() == 0 {
            return Ok(());
        }
        self.store
            .make_writable(self.store.frame.tally.dearest + 1)?;
        let (isa, shape) = (self.isa, &context.table.shapes()[column]);
        self.store.frame.tally.free = with_lane!(self.store.frame.width, L => {
            let (costs, block) = self.store.split::<L>(context.table);
            match context.snapshot.columns[column].fixed {
                Some(_) => isa.subtract_from_all(costs, L::saturate(amounts[0].1 as u64)),
                None => {
                    let lookup = spread(amounts, shape.size, &mut scratch.lookup);
                    isa.subtract(costs, block.column(shape), lookup, shape.size)
                }
            }
        });
        Ok(())
    }

    pub fn extend(
        &mut self,
        context: Context,
        column: usize,
        amounts: &[Priced],
        scratch: &mut Scratch,
    ) -> Result<()> {
        let largest = amounts
            .iter()
            .fold(0, |largest, &(_, amount)| amount.max(largest));
        let dearest = self.store.frame.tally.dearest;
        let bound = cost::add(dearest + 1, largest).min(context.snapshot.gap);
        self.store.make_writable(bound)?;
        let (isa, shape) = (self.isa, &context.table.shapes()[column]);
        self.store.frame.tally = with_lane!(self.store.frame.width, L => {
            let (costs, block) = self.store.split::<L>(context.table);
            match context.snapshot.columns[column].fixed {
                Some(_) => vector::add_to_all(costs, L::saturate(largest as u64)),
                None => {
                    let lookup = spread(amounts, shape.size, &mut scratch.lookup);
                    isa.add(costs, block.column(shape), lookup, shape.size);
                }
            }
            isa.sift(costs, None, L::saturate(bound as u64))
        });
        Ok(())
    }

    pub fn count_free(&self, table: &Table, column: usize, counts: &mut [u32]) {
        let values = self.store.block(table).column(&table.shapes()[column]);
        with_lane!(self.store.frame.width, L => self.isa.count_free(self.store.costs::<L>(), values, counts));
    }

    pub fn find(
        &self,
        context: Context,
        column: usize,
        (value, cost): Priced,
        tuple: &mut [Value],
    ) -> bool {
        let block = self.store.block(context.table);
        let value_at = |row: usize, column: usize| {
            let stored = || block.column(&context.table.shapes()[column]).get(row);
            context.snapshot.columns[column]
                .fixed
                .unwrap_or_else(stored)
        };
        let row = with_lane!(self.store.frame.width, L => {
            let mut rows = self.store.costs::<L>().iter().enumerate();
            rows.position(|(row, lane)| lane.to_cost() == cost && value_at(row, column) == value)
        });
        if let Some(row) = row {
            for (column, value) in tuple.iter_mut().enumerate() {
                *value = value_at(row, column);
            }
        }
        row.is_some()
    }
}

/// Each row's cost with the unary costs of its columns that are not fixed.
#[inline]
fn sum_with_unary<'a, L: Lane>(
    isa: Isa,
    context: Context,
    costs: &[L],
    block: Block,
    sums: &'a mut Vec<u64>,
    lookup: &mut [u64],
) -> Result<&'a mut [L]> {
    sums.try_grow(size_of_val(costs) / size_of::<u64>(), 0)?;
    let (sums, lookup) = (
        &mut view_mut::<L>(sums)[..costs.len()],
        view_mut::<L>(lookup),
    );
    sums.copy_from_slice(costs);
    for (column, shape) in context.table.shapes().iter().enumerate() {
        if let (Some(unary), None) = (
            context.unary(column),
            context.snapshot.columns[column].fixed,
        ) {
            vector::narrow(lookup, unary);
            isa.add(sums, block.column(shape), lookup, shape.size);
        }
    }
    Ok(sums)
}

/// A lookup with these amounts, and 0 for the other values of a domain of `size`.
#[inline]
fn spread<'a, L: Lane>(amounts: &[Priced], size: u32, lookup: &'a mut [u64]) -> &'a [L] {
    let lookup = view_mut::<L>(lookup);
    for chunk in &mut lookup.as_chunks_mut::<CHUNK>().0[..(size as usize).div_ceil(CHUNK)] {
        *chunk = [L::ZERO; CHUNK];
    }
    for &(value, amount) in amounts {
        lookup[value as usize] = L::saturate(amount as u64);
    }
    lookup
}

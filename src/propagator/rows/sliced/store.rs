//! A small table's rows between calls: the live set, and a stack of the planes of their costs.
//!
//! The planes are copied on the first write after a checkpoint, so going back is putting a [`Frame`] back.

use super::planes::{self, Plane, Set, depth_for};
use crate::cost::{self, Cost, FORBIDDEN};
use crate::domain;
use crate::error::Result;
use crate::memory::{self, Grow};
use crate::propagator::rows::Intent;
use crate::propagator::survey::{Look, Survey};
use crate::table::{MAX_MASK_WORDS, Table};

/// A pass takes a step per bit of the costs, where packed lanes take one per byte. So only tables of small costs are sliced.
const MAX_COST: Cost = 255;
/// Likewise, the rows are handed over to packed lanes once unary costs would take their sums past this.
const MAX_SUM: Cost = 511;

#[derive(Clone, Copy)]
pub(in crate::propagator) struct Frame {
    pub(super) live: [u64; MAX_MASK_WORDS],
    /// At least the cost of each live row. The planes in use are just those that it needs.
    pub(super) dearest: Cost,
    /// The first plane, and the first one that is not this frame's.
    start: usize,
    end: usize,
    pub(super) live_count: u32,
    /// Whether a checkpoint refers to these planes.
    is_frozen: bool,
}

pub(in crate::propagator) struct Store {
    pub(super) frame: Frame,
    stack: Vec<u64>,
    /// The words of a set of rows: 1 or [`MAX_MASK_WORDS`].
    pub words: usize,
    /// Of the first 64 [cells](crate::propagator::domains), those that start a column.
    pub(super) first_cells: u64,
}

impl Store {
    /// Under a scale, costs are shared out in fractions, and so fill many planes.
    ///
    /// The last 64 rows of a large table stay packed. Most calls are on those, but only about ten follow each
    /// slicing, and with unary costs planes are little quicker than two chunks. Whole searches would gain next to nothing.
    pub fn suits(table: &Table, scale: Cost) -> bool {
        table.suits_masks() && scale == 1 && table.dearest() <= MAX_COST
    }

    /// Whether a call would add unary costs that fill too many planes.
    #[inline(always)]
    pub fn is_outgrown(&self, survey: &Survey, intent: Intent) -> bool {
        cost::add(self.dearest(), survey.total_dearest) > MAX_SUM
            && survey.gap - 1 > MAX_SUM
            && (intent.extends || survey.tests_unary && survey.may_reach_gap(self.dearest()))
    }

    /// False if no call that only projects can find the rows [outgrown](Self::is_outgrown).
    #[inline(always)]
    pub fn may_be_outgrown(&self, look: &Look) -> bool {
        look.gap - 1 > MAX_SUM && look.may_reach_gap(self.dearest())
    }

    /// Writes the cost of each row, or `FORBIDDEN` if it is not live.
    pub fn write_costs(&self, costs: &mut [Cost]) {
        costs.fill(FORBIDDEN);
        let planes = self.stack[self.own_words()]
            .chunks(self.words)
            .take(depth_for(self.dearest()));
        for row in domain::values(&self.frame.live) {
            let bits = planes
                .clone()
                .map(|plane| Cost::from(domain::contains(plane, row)));
            costs[row as usize] = bits.enumerate().map(|(bit, is_set)| is_set << bit).sum();
        }
    }

    pub fn new(table: &Table) -> Result<Self> {
        table.prepare_masks()?;
        let (words, dearest) = (table.mask_words(), table.dearest());
        let mut stack = memory::filled(0, words * depth_for(dearest))?;
        let mut live = [0; MAX_MASK_WORDS];
        for (&cost, row) in table.row_costs().iter().zip(0..) {
            if cost != FORBIDDEN {
                domain::insert(&mut live, row);
                for bit in domain::bits(cost as u64) {
                    domain::insert(&mut stack[bit as usize * words..], row);
                }
            }
        }
        let frame = Frame {
            live,
            dearest,
            start: 0,
            end: depth_for(dearest),
            live_count: domain::count(&live) as u32,
            is_frozen: false,
        };
        let starts = table.shapes().iter().map(|shape| shape.first_value);
        Ok(Self {
            frame,
            stack,
            words,
            first_cells: starts.map(|cell| 1u64.unbounded_shl(cell)).sum(),
        })
    }

    #[inline]
    pub fn live(&self) -> usize {
        self.frame.live_count as usize
    }

    #[inline]
    pub fn dearest(&self) -> Cost {
        self.frame.dearest
    }

    #[inline(always)]
    pub(super) fn live_set<const W: usize>(&self) -> Set<W> {
        Set(std::array::from_fn(|word| self.frame.live[word]))
    }

    #[inline(always)]
    pub(super) fn costs<const W: usize>(&self) -> &[Plane<W>] {
        &self.stack.as_chunks().0[self.frame.start..][..depth_for(self.frame.dearest)]
    }

    /// The planes, for writing costs that do not rise.
    #[inline(always)]
    pub(super) fn costs_mut<const W: usize>(&mut self) -> Result<&mut [Plane<W>]> {
        let (old_start, depth) = (self.frame.start, depth_for(self.frame.dearest));
        self.claim::<W>(depth)?;
        let (below, own) = self.stack.as_chunks_mut().0.split_at_mut(self.frame.start);
        if let Some(old) = below.get(old_start..old_start + depth) {
            planes::copy(&mut own[..depth], old);
        }
        Ok(&mut own[..depth])
    }

    /// Replaces the costs, of which no live row's is above `dearest`.
    #[inline(always)]
    pub(super) fn set_costs<const W: usize>(
        &mut self,
        costs: &[Plane<W>],
        dearest: Cost,
    ) -> Result<()> {
        let depth = depth_for(dearest);
        self.claim::<W>(depth)?;
        self.frame.dearest = dearest;
        let own = &mut self.stack.as_chunks_mut().0[self.frame.start..];
        planes::copy(&mut own[..depth], costs);
        Ok(())
    }

    /// Gives the frame so many planes that no checkpoint refers to.
    #[inline(always)]
    fn claim<const W: usize>(&mut self, depth: usize) -> Result<()> {
        let frame = &mut self.frame;
        let start = if frame.is_frozen {
            frame.end
        } else {
            frame.start
        };
        self.stack.try_grow(W * (start + depth), 0)?;
        (frame.start, frame.end, frame.is_frozen) = (start, start + depth, false);
        Ok(())
    }

    /// Adds to each value's entry the live rows of cost 0 that hold it.
    pub fn count_free(&self, table: &Table, column: usize, counts: &mut [u32]) {
        match self.words {
            1 => self.count_free_in::<1>(table, column, counts),
            _ => self.count_free_in::<MAX_MASK_WORDS>(table, column, counts),
        }
    }

    fn count_free_in<const W: usize>(&self, table: &Table, column: usize, counts: &mut [u32]) {
        let free = self.live_set::<W>() & !planes::positive(self.costs());
        let masks = &table.masks().as_chunks().0[table.shapes()[column].values()];
        for (count, &mask) in counts.iter_mut().zip(masks) {
            *count += (free & Set(mask)).count();
        }
    }

    /// The mark may be rewound to once.
    #[inline]
    pub fn mark(&mut self) -> Frame {
        let frame = self.frame;
        self.frame.is_frozen = true;
        frame
    }

    #[inline]
    pub fn rewind(&mut self, frame: Frame) {
        self.frame = frame;
    }

    /// Moves the current frame to the bottom of the stack.
    pub fn commit(&mut self) {
        let own = self.own_words();
        self.stack.copy_within(own, 0);
        self.frame = self.at_bottom();
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self {
            frame: self.at_bottom(),
            stack: memory::copied(&self.stack[self.own_words()])?,
            ..*self
        })
    }

    fn own_words(&self) -> std::ops::Range<usize> {
        self.words * self.frame.start..self.words * self.frame.end
    }

    fn at_bottom(&self) -> Frame {
        Frame {
            start: 0,
            end: self.frame.end - self.frame.start,
            is_frozen: false,
            ..self.frame
        }
    }
}

//! The tuned kernel's rows: a stack of ever smaller blocks, and of their current costs.
//!
//! What a checkpoint can go back to is not overwritten. Costs are copied
//! on the first write after a checkpoint, and blocks are only appended, so going
//! back is putting a [`Frame`] back. The exception is a write to a few rows of many, which is logged.

use crate::cost::{self, Cost};
use crate::error::Result;
use crate::memory::{self, Grow};
use crate::propagator::simd::{
    Isa, Lane, Loops, RowList, Tally, Terms, Width, view, view_mut, with_lane,
};
use crate::propagator::survey::Survey;
use crate::table::{Block, ByValue, CHUNK, Columns, Table, Values, padded};

/// The live rows are packed once they are at most one in this many. Packing copies every open
/// column a row at a time, where a pass reads 32 rows at once, so it must spare most of each later pass.
const PACKING_RATIO: usize = 4;

/// Where the current rows and costs lie.
#[derive(Clone, Copy)]
pub(in crate::propagator) struct Frame {
    /// Rows in the block, dead ones and padding included.
    pub length: usize,
    /// The block's start among the narrow and wide columns. `None` for the table's own rows.
    block: Option<[usize; 2]>,
    /// The costs' start, in words.
    costs: usize,
    pub width: Width,
    pub tally: Tally,
    /// Whether a checkpoint refers to these costs.
    frozen: bool,
    /// The length of the log.
    logged: u32,
}

impl Frame {
    /// The table's own rows at some costs, which go to the bottom of `stack`.
    fn first(
        stack: &mut Vec<u64>,
        costs: &[Cost],
        dearest: Cost,
        scale: Cost,
        isa: Isa,
    ) -> Result<Self> {
        let width = Width::below(cost::add(cost::scaled(dearest, scale), 1));
        let length = padded(costs.len());
        stack.clear();
        stack.try_reserve_exact(width.words(length))?;
        stack.resize(width.words(length), u64::MAX);
        let tally = with_lane!(width, L => {
            let lanes = view_mut::<L>(stack);
            isa.enabled(#[inline(always)] || fill(lanes, costs, scale));
            isa.absorb(lanes, Terms::default(), L::DEAD, L::ZERO)
        });
        Ok(Self {
            length,
            block: None,
            costs: 0,
            width,
            tally,
            frozen: false,
            logged: 0,
        })
    }

    #[inline]
    fn cost_words(&self) -> std::ops::Range<usize> {
        self.costs..self.costs + self.width.words(self.length)
    }

    #[inline]
    fn block<'a>(&self, blocks: &'a Columns, table: &'a Table) -> Block<'a> {
        match self.block {
            Some(start) => blocks.block(start, self.length),
            None => table.block(),
        }
    }

    /// The block's place among the narrow and wide columns.
    #[inline]
    fn block_ranges(&self, table: &Table) -> [std::ops::Range<usize>; 2] {
        let counts = table.column_counts();
        [0, 1].map(|kind| match self.block {
            Some(start) => start[kind]..start[kind] + counts[kind] * self.length,
            None => 0..0,
        })
    }
}

pub(in crate::propagator) struct Store {
    pub frame: Frame,
    /// A packed block leaves out the columns that were fixed when it was made.
    blocks: Columns,
    costs: Vec<u64>,
    /// The words of frozen costs that were overwritten, each with its place.
    log: Vec<(usize, u64)>,
}

impl Store {
    pub fn new(table: &Table, scale: Cost, isa: Isa) -> Result<Self> {
        table.prepare_by_value()?;
        let mut costs = Vec::new();
        Ok(Self {
            frame: Frame::first(&mut costs, table.row_costs(), table.dearest(), scale, isa)?,
            blocks: Columns::default(),
            costs,
            log: Vec::new(),
        })
    }

    /// Starts again, with no marks, from other costs for all the table's rows. None that is finite is above `dearest`.
    pub fn restart(&mut self, costs: &[Cost], dearest: Cost, isa: Isa) -> Result<()> {
        self.log.clear();
        self.frame = Frame::first(&mut self.costs, costs, dearest, 1, isa)?;
        Ok(())
    }

    #[inline]
    pub fn costs<L: Lane>(&self) -> &[L] {
        view(&self.costs[self.frame.cost_words()])
    }

    /// The costs, which must be writable, and a way to each column that is not fixed.
    #[inline]
    pub fn split<'a, L: Lane>(&'a mut self, table: &'a Table) -> (&'a mut [L], Block<'a>) {
        let block = self.frame.block(&self.blocks, table);
        (view_mut(&mut self.costs[self.frame.cost_words()]), block)
    }

    #[inline]
    pub fn block<'a>(&'a self, table: &'a Table) -> Block<'a> {
        self.frame.block(&self.blocks, table)
    }

    /// Whether the block is the table's own, so that its indexes apply.
    #[inline]
    pub fn is_unpacked(&self) -> bool {
        self.frame.block.is_none()
    }

    /// The index of a column, if it has one that applies to the current block.
    #[inline]
    pub fn index_of<'a>(&self, table: &'a Table, column: usize) -> Option<&'a ByValue> {
        table
            .by_value()
            .filter(|index| self.is_unpacked() && index.has(column))
    }

    /// The mark may be rewound to once.
    #[inline]
    pub fn mark(&mut self) -> Frame {
        let frame = self.frame;
        self.frame.frozen = true;
        frame
    }

    #[inline]
    pub fn rewind(&mut self, frame: Frame) {
        if frame.logged < self.frame.logged {
            for (place, word) in self.log.drain(frame.logged as usize..).rev() {
                self.costs[place] = word;
            }
        }
        self.frame = frame;
    }

    /// Whether `set_cost` may be called this many times. The log is kept shorter than the costs.
    pub fn can_set(&self, rows: usize) -> bool {
        !self.frame.frozen || self.log.len() + rows <= 2 * self.frame.length
    }

    /// Changes one live row's cost, with no copy of the others.
    #[inline]
    pub fn set_cost<L: Lane>(&mut self, row: usize, cost: L) -> Result<()> {
        if self.frame.frozen {
            let place = self.frame.costs + row * size_of::<L>() / size_of::<u64>();
            self.log.try_push((place, self.costs[place]))?;
            self.frame.logged += 1;
        }
        let old = std::mem::replace(
            &mut view_mut(&mut self.costs[self.frame.costs..])[row],
            cost,
        );
        let tally = &mut self.frame.tally;
        tally.live -= u32::from(cost == L::DEAD);
        tally.free = tally.free + u32::from(cost == L::ZERO) - u32::from(old == L::ZERO);
        Ok(())
    }

    /// Makes the costs writable, in the lanes that they have.
    #[inline]
    pub fn thaw(&mut self) -> Result<()> {
        match self.frame.frozen {
            true => self.copy_costs(self.frame.width),
            false => Ok(()),
        }
    }

    /// Makes the costs writable, in lanes that hold each cost below `bound`. Dearer rows may be dropped.
    #[inline]
    pub fn make_writable(&mut self, bound: Cost) -> Result<()> {
        let width = Width::below(bound);
        if self.frame.frozen || width > self.frame.width {
            self.copy_costs(width)?;
        }
        Ok(())
    }

    fn copy_costs(&mut self, width: Width) -> Result<()> {
        let (old, length) = (self.frame.cost_words(), self.frame.length);
        self.costs.try_grow(old.end + width.words(length), 0)?;
        let (below, above) = self.costs.split_at_mut(old.end);
        let source = &below[old.start..];
        if width == self.frame.width {
            above[..source.len()].copy_from_slice(source);
        } else {
            with_lane!(self.frame.width, Old => with_lane!(width, New => {
                convert::<Old, New>(view(source), view_mut(above));
            }));
        }
        (self.frame.costs, self.frame.width, self.frame.frozen) = (old.end, width, false);
        Ok(())
    }

    /// Whether so few rows are live, though some are, that `pack` pays.
    #[inline]
    pub fn is_sparse(&self) -> bool {
        let (live, length) = (self.frame.tally.live as usize, self.frame.length);
        live > 0 && length > 2 * CHUNK && live * PACKING_RATIO <= length
    }

    /// Moves the open columns of some live rows to a fresh block, which is writable.
    /// Unless they are all the live rows, the tally must then be taken again.
    ///
    /// If the rows were picked by the value of one `pinned` column, the other columns
    /// that have just been assigned move too, since the rows have yet to be filtered on them.
    pub fn pack(&mut self, survey: &Survey, pinned: Option<usize>, rows: &RowList) -> Result<()> {
        let table = survey.table;
        let old = self.frame;
        let live = rows.count();
        let new = Frame {
            length: padded(live),
            block: Some(old.block_ranges(table).map(|range| range.end)),
            costs: old.cost_words().end,
            frozen: false,
            ..old
        };
        let [narrow, wide] = new.block_ranges(table);
        self.blocks.narrow.try_grow(narrow.end, 0)?;
        self.blocks.wide.try_grow(wide.end, 0)?;
        self.costs.try_grow(new.cost_words().end, 0)?;

        let (below, above) = self.costs.split_at_mut(new.costs);
        with_lane!(old.width, L => {
            gather_costs::<L>(rows, &mut view_mut(above)[..new.length], view(&below[old.costs..]))
        });

        let (old_narrow, new_narrow) = self.blocks.narrow.split_at_mut(narrow.start);
        let (old_wide, new_wide) = self.blocks.wide.split_at_mut(wide.start);
        let source = match old.block {
            Some([narrow, wide]) => Block {
                narrow: &old_narrow[narrow..],
                wide: &old_wide[wide..],
                length: old.length,
            },
            None => table.block(),
        };
        // Any byte may follow the live rows of a narrow column, but a wide value must be in its domain.
        let mut copy = |column: usize| {
            let shape = &table.shapes()[column];
            let start = shape.slot as usize * new.length;
            match source.column(shape) {
                Values::Narrow(values) => rows.gather(&mut new_narrow[start..], values),
                Values::Wide(values) => rows.gather_padded(&mut new_wide[start..], values),
            }
        };
        survey.open.iter().for_each(&mut copy);
        if let Some(pinned) = pinned {
            let assigned = survey.shrunk.without(survey.open);
            assigned.filter(|&column| column != pinned).for_each(copy);
        }
        self.frame = new;
        Ok(())
    }

    /// Adds to each value's entry the live rows of cost 0 that hold it, in a column that is not fixed.
    pub fn count_free(&self, table: &Table, isa: Isa, column: usize, counts: &mut [u32]) {
        let values = self.block(table).column(&table.shapes()[column]);
        with_lane!(self.frame.width, L => isa.count_free(self.costs::<L>(), values, counts));
    }

    /// Moves the current frame to the bottom of the stacks.
    pub fn commit(&mut self, table: &Table) {
        let [narrow, wide] = self.frame.block_ranges(table);
        self.blocks.narrow.copy_within(narrow, 0);
        self.blocks.wide.copy_within(wide, 0);
        self.costs.copy_within(self.frame.cost_words(), 0);
        self.frame = self.at_bottom();
        self.log.clear();
    }

    pub fn try_clone(&self, table: &Table) -> Result<Self> {
        let [narrow, wide] = self.frame.block_ranges(table);
        Ok(Self {
            frame: self.at_bottom(),
            blocks: Columns {
                narrow: memory::copied(&self.blocks.narrow[narrow])?,
                wide: memory::copied(&self.blocks.wide[wide])?,
            },
            costs: memory::copied(&self.costs[self.frame.cost_words()])?,
            log: Vec::new(),
        })
    }

    fn at_bottom(&self) -> Frame {
        Frame {
            block: self.frame.block.map(|_| [0, 0]),
            costs: 0,
            frozen: false,
            logged: 0,
            ..self.frame
        }
    }
}

/// Copies the costs of some rows, and pads them with dead ones.
#[inline(always)]
fn gather_costs<L: Lane>(rows: &RowList, target: &mut [L], source: &[L]) {
    if let Some(last) = target.last_chunk_mut() {
        *last = [L::DEAD; CHUNK];
    }
    rows.gather(target, source);
    for cost in target[rows.count()..].iter_mut().take(8) {
        *cost = L::DEAD;
    }
}

fn convert<Old: Lane, New: Lane>(source: &[Old], target: &mut [New]) {
    for (target, &cost) in target.iter_mut().zip(source) {
        *target = if cost == Old::DEAD {
            New::DEAD
        } else {
            New::saturate(cost.widen())
        };
    }
}

#[inline(always)]
fn fill<L: Lane>(lanes: &mut [L], costs: &[Cost], scale: Cost) {
    let pairs = lanes.iter_mut().zip(costs);
    match scale {
        1 => pairs.for_each(|(lane, &cost)| *lane = L::from_cost(cost)),
        _ => pairs.for_each(|(lane, &cost)| *lane = L::from_cost(cost::scaled(cost, scale))),
    }
}

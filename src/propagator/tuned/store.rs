//! The tuned kernel's rows: a stack of ever smaller blocks, and of their current costs.
//!
//! Nothing that a checkpoint can go back to is ever overwritten. Costs are copied
//! on the first write after a checkpoint, and blocks are only appended, so going
//! back is putting a [`Frame`] back.

use crate::cost::Cost;
use crate::error::Result;
use crate::memory::{self, Grow};
use crate::propagator::vector::{Isa, Lane, Tally, Width, view, view_mut, with_lane};
use crate::table::{Block, CHUNK, Columns, Table, Values, padded};

/// The live rows are packed once they are at most one in this many.
const PACKING_RATIO: usize = 5;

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
}

impl Frame {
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
}

impl Store {
    pub fn new(table: &Table, isa: Isa) -> Result<Self> {
        let (length, width) = (padded(table.row_count()), Width::below(table.dearest() + 1));
        let mut costs = memory::filled(u64::MAX, width.words(length))?;
        let tally = with_lane!(width, L => {
            let lanes = view_mut::<L>(&mut costs);
            for (lane, &cost) in lanes.iter_mut().zip(table.row_costs()) {
                *lane = L::from_cost(cost);
            }
            isa.sift(lanes, None, L::DEAD)
        });
        Ok(Self {
            frame: Frame {
                length,
                block: None,
                costs: 0,
                width,
                tally,
                frozen: false,
            },
            blocks: Columns::default(),
            costs,
        })
    }

    #[inline]
    pub fn costs<L: Lane>(&self) -> &[L] {
        view(&self.costs[self.frame.cost_words()])
    }

    /// The costs, once `make_writable` has been called, and a way to each column that is not fixed.
    #[inline]
    pub fn split<'a, L: Lane>(&'a mut self, table: &'a Table) -> (&'a mut [L], Block<'a>) {
        let block = self.frame.block(&self.blocks, table);
        (view_mut(&mut self.costs[self.frame.cost_words()]), block)
    }

    #[inline]
    pub fn block<'a>(&'a self, table: &'a Table) -> Block<'a> {
        self.frame.block(&self.blocks, table)
    }

    /// Keeps the current costs from being overwritten.
    #[inline]
    pub fn freeze(&mut self) {
        self.frame.frozen = true;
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
        live > 0 && length > CHUNK && live * PACKING_RATIO <= length
    }

    /// Moves the live rows of some columns to a fresh block, which is writable. With a
    /// `pin`, a narrow column and a value, only the rows that hold it; the tally must then be taken again.
    pub fn pack<L: Lane>(
        &mut self,
        table: &Table,
        columns: impl Iterator<Item = usize>,
        pin: Option<(usize, u8)>,
        (isa, rows): (Isa, &mut [u32]),
    ) -> Result<()> {
        let old = self.frame;
        let pin = pin.and_then(|(column, value)| {
            match self.block(table).column(&table.shapes()[column]) {
                Values::Narrow(values) => Some((values, value)),
                Values::Wide(_) => None,
            }
        });
        let rows = isa.list_live(self.costs::<L>(), pin, rows);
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
        let (source, target) = (
            view::<L>(&below[old.costs..]),
            &mut view_mut::<L>(above)[..new.length],
        );

        if let Some(last) = target.last_chunk_mut() {
            *last = [L::DEAD; CHUNK];
        }
        rows.gather(target, source);
        for cost in target[live..].iter_mut().take(8) {
            *cost = L::DEAD;
        }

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
        for shape in columns.map(|column| &table.shapes()[column]) {
            let start = shape.slot as usize * new.length;
            match source.column(shape) {
                Values::Narrow(values) => rows.gather(&mut new_narrow[start..], values),
                Values::Wide(values) => rows.gather_padded(&mut new_wide[start..], values),
            }
        }
        self.frame = new;
        Ok(())
    }

    /// Moves the current frame to the bottom of the stacks.
    pub fn commit(&mut self, table: &Table) {
        let [narrow, wide] = self.frame.block_ranges(table);
        self.blocks.narrow.copy_within(narrow, 0);
        self.blocks.wide.copy_within(wide, 0);
        self.costs.copy_within(self.frame.cost_words(), 0);
        self.frame = self.at_bottom();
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
        })
    }

    fn at_bottom(&self) -> Frame {
        Frame {
            block: self.frame.block.map(|_| [0, 0]),
            costs: 0,
            frozen: false,
            ..self.frame
        }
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

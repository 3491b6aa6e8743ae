//! One table's state in one search, and the working memory of a call on it.

use super::batch::Batch;
use super::context::{Measure, Priced};
use super::rows::{self, Kernel, Rows};
use super::snapshot::{Column, Snapshot};
use super::walk::Walk;
use crate::cost::{self, Cost, FORBIDDEN, Sum};
use crate::domain;
use crate::error::Result;
use crate::memory::{self, Grow};
use crate::table::{Table, Value};
use crate::trail::Trailed;

/// What lasts from one call to the next.
pub(crate) struct State {
    pub(super) table: Table,
    pub(super) rows: Rows,
    /// The host's last domains, less the values that it was told to remove.
    pub(super) domains: Trailed<u64>,
    /// The values that unlisted tuples may still hold. Empty if the table has none.
    pub(super) open: Trailed<u64>,
    /// The net cost projected, per column and value. Empty if nothing will read it.
    pub(super) deltas: Trailed<Sum>,
    pub(super) flags: Flags,
}

#[derive(Clone, Copy)]
pub(super) struct Flags {
    /// Whether every value has a live row of cost 0. At arity 0: whether the cost is paid.
    pub supported: bool,
    /// Whether some unlisted tuple still counts.
    pub any_open: bool,
    pub failed: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Mark {
    rows: rows::Mark,
    trails: [usize; 3],
    flags: Flags,
}

/// Memory that calls use and leave nothing in but their batch. Many states may share one.
#[derive(Default)]
pub(crate) struct Workspace {
    pub(crate) batch: Batch,
    pub(super) snapshot: Snapshot,
    /// The result of the last search for unsupported values.
    pub(super) found: Vec<Priced>,
    pub(super) scratch: rows::Scratch,
    pub(super) walk: Walk,
    /// The measure for which the walk's weights are true.
    pub(super) weighed: Option<Measure>,
}

impl State {
    /// `prices_tuples` tells whether `tuple_cost` will be called.
    pub(crate) fn new(table: &Table, kernel: Kernel, prices_tuples: bool) -> Result<Self> {
        let domains = memory::collect(
            table
                .domain_sizes()
                .iter()
                .flat_map(|&size| domain::full(size)),
        )?;
        let any_open = table.has_unlisted() && table.arity() > 0;
        let keeps_deltas = prices_tuples || any_open || kernel == Kernel::Reference;
        Ok(Self {
            table: table.clone(),
            rows: Rows::new(table, kernel)?,
            open: Trailed::new(memory::copied(if any_open { &domains } else { &[] })?),
            domains: Trailed::new(domains),
            deltas: Trailed::new(memory::filled(
                0,
                if keeps_deltas { table.value_count() } else { 0 },
            )?),
            flags: Flags {
                supported: false,
                any_open,
                failed: false,
            },
        })
    }

    /// Makes a workspace large enough for this state. It may then serve any call.
    pub(crate) fn reserve(&self, work: &mut Workspace) -> Result<()> {
        let (table, values) = (&self.table, self.table.value_count());
        work.batch.reset(false);
        work.batch.changed.try_reserve(table.arity())?;
        work.batch.transfers.try_reserve(values)?;
        work.found.clear();
        work.found.try_reserve(
            table
                .domain_sizes()
                .iter()
                .max()
                .map_or(0, |&size| size as usize),
        )?;
        work.snapshot
            .columns
            .try_grow(table.arity(), Column::default())?;
        work.snapshot.unary.try_grow(values, 0)?;
        if table.has_unlisted() {
            work.walk.reserve(table)?;
        }
        self.rows.reserve(table, &mut work.scratch)
    }

    #[inline]
    pub(crate) fn table(&self) -> &Table {
        &self.table
    }

    /// The values of a column that the last call left.
    #[inline]
    pub(crate) fn domain(&self, column: usize) -> &[u64] {
        &self.domains[self.table.shapes()[column].words()]
    }

    #[inline]
    pub(crate) fn live_rows(&self) -> usize {
        if self.flags.failed {
            0
        } else {
            self.rows.live()
        }
    }

    /// Adds to each value's entry the live rows of cost 0 that hold it, in a column that is
    /// not fixed. Returns false, doing nothing, if unlisted tuples would make that misleading.
    pub(crate) fn count_free_rows(&self, column: usize, counts: &mut [u32]) -> bool {
        if !self.flags.any_open {
            self.rows
                .count_free(&self.table, &self.deltas, column, counts);
        }
        !self.flags.any_open
    }

    /// Reports a conflict, and remembers it.
    #[inline]
    pub(super) fn fail(&mut self, work: &mut Workspace) {
        self.flags.failed = true;
        work.batch.reset(true);
    }

    /// The current cost of a tuple whose values are in range.
    pub(crate) fn tuple_cost(&self, tuple: &[Value]) -> Cost {
        let original = self.table.cost_by(|column| tuple[column]);
        if original == FORBIDDEN {
            return FORBIDDEN;
        }
        if tuple.is_empty() && self.flags.supported {
            return 0;
        }
        let cells = self.table.shapes().iter().zip(tuple);
        let moved: Sum = cells
            .map(|(shape, &value)| self.deltas[(shape.first_value + value) as usize])
            .sum();
        // Projections pass over only those tuples that no solution can hold.
        match Sum::from(original) - moved {
            ..0 => FORBIDDEN,
            cost => cost::from_sum(cost),
        }
    }

    /// The mark may be rewound to once. To go back again, mark again.
    #[inline]
    pub(crate) fn mark(&mut self) -> Mark {
        Mark {
            rows: self.rows.mark(),
            trails: [self.domains.mark(), self.open.mark(), self.deltas.mark()],
            flags: self.flags,
        }
    }

    #[inline]
    pub(crate) fn rewind(&mut self, mark: Mark) {
        self.rows.rewind(mark.rows);
        self.domains.rewind(mark.trails[0]);
        self.open.rewind(mark.trails[1]);
        self.deltas.rewind(mark.trails[2]);
        self.flags = mark.flags;
    }

    /// Forgets every mark.
    pub(crate) fn commit(&mut self) {
        self.rows.commit(&self.table);
        self.domains.commit();
        self.open.commit();
        self.deltas.commit();
    }

    /// A copy of the present, with no marks.
    pub(crate) fn try_clone(&self) -> Result<Self> {
        Ok(Self {
            table: self.table.clone(),
            rows: self.rows.try_clone(&self.table)?,
            domains: self.domains.try_clone()?,
            open: self.open.try_clone()?,
            deltas: self.deltas.try_clone()?,
            flags: self.flags,
        })
    }
}

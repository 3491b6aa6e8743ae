//! What one call derives from the host's [`View`], in one pass over the columns.

use super::view::View;
use crate::cost::{self, Cost};
use crate::error::Result;
use crate::memory::Grow;
use crate::table::Table;

/// Stands in `dearest` for a column that neither gives nor takes cost.
const NO_COSTS: Cost = -1;

pub(crate) struct Survey<'a> {
    pub table: &'a Table,
    view: &'a dyn View,
    /// The domains under which the rows were last filtered.
    pub known: &'a [u64],
    /// Those of their values that the host still shows, less the ones that this call has removed.
    pub domains: &'a mut [u64],
    /// The columns that have lost a value since `known`.
    pub shrunk: &'a [u32],
    /// The columns that had more than one value when the call began. The others are *fixed*.
    pub open: &'a [u32],
    /// The columns that may have a unary cost above 0.
    pub costly: &'a [u32],
    is_open: &'a [bool],
    dearest: &'a [Cost],
    /// The most that unary costs add to a tuple.
    pub total_dearest: Cost,
    /// `k - c0`.
    pub gap: Cost,
    /// Whether a tuple's unary costs count against the gap, as in GAC^w, or only its own cost.
    pub tests_unary: bool,
    /// Whether a known domain has one of the values 16 to 63.
    pub is_long: bool,
    /// Whether the gap and every domain leave room for a tuple.
    pub is_viable: bool,
}

/// The arrays that a survey fills. They are sized for the largest table that they serve.
#[derive(Default)]
pub(super) struct Scratch {
    pub domains: Vec<u64>,
    lists: Vec<u32>,
    is_open: Vec<bool>,
    dearest: Vec<Cost>,
}

impl Scratch {
    pub fn reserve(&mut self, table: &Table) -> Result<()> {
        self.domains.try_grow(table.word_count(), 0)?;
        self.lists.try_grow(3 * table.arity(), 0)?;
        self.is_open.try_grow(table.arity(), false)?;
        self.dearest.try_grow(table.arity(), 0)
    }

    /// The last survey's `shrunk`, given its length.
    #[inline]
    pub fn shrunk(&self, count: usize) -> &[u32] {
        &self.lists[..count]
    }
}

impl<'a> Survey<'a> {
    /// `dearest` gives at least the unary cost of each value in a column's domain,
    /// or `None` if the view has no unary costs for it.
    #[inline(always)]
    pub(super) fn take<V: View>(
        (table, known): (&'a Table, &'a [u64]),
        (view, dearest): (&'a V, impl Fn(usize) -> Option<Cost>),
        tests_unary: bool,
        scratch: &'a mut Scratch,
    ) -> Self {
        let arity = table.arity();
        let domains = &mut scratch.domains[..known.len()];
        let (shrunk, rest) = scratch.lists.split_at_mut(arity);
        let (open, costly) = rest.split_at_mut(arity);
        let (is_open, dearests) = (&mut scratch.is_open[..arity], &mut scratch.dearest[..arity]);
        let (mut shrunk_count, mut open_count, mut costly_count) = (0, 0, 0);
        let (mut total_dearest, mut first_words, mut has_values) = (0, 0, true);
        let has_one_word_each = known.len() == arity;
        for column in 0..arity {
            let shown = view.domain(column);
            let (mut lost, mut any, mut several) = (0, 0, false);
            let mut read = |index: usize, shown: u64| {
                let word = shown & known[index];
                domains[index] = word;
                lost |= word ^ known[index];
                several |= (word & word.wrapping_sub(1) != 0) | ((any != 0) & (word != 0));
                any |= word;
            };
            if has_one_word_each {
                read(column, shown[0]);
                first_words |= known[column];
            } else {
                let words = table.shapes()[column].words();
                first_words |= known[words.start];
                words
                    .zip(shown)
                    .for_each(|(index, &word)| read(index, word));
            }
            let largest = dearest(column).unwrap_or(NO_COSTS);
            (is_open[column], dearests[column]) = (several, largest);
            has_values &= any != 0;
            total_dearest = cost::add(total_dearest, largest.max(0));
            // Which lists a column joins cannot be predicted, so there is no branch.
            for (list, count, joins) in [
                (&mut *shrunk, &mut shrunk_count, lost != 0),
                (&mut *open, &mut open_count, several),
                (&mut *costly, &mut costly_count, largest > 0),
            ] {
                list[*count] = column as u32;
                *count += usize::from(joins);
            }
        }
        let gap = view.upper_bound() - view.lower_bound();
        Self {
            table,
            view,
            known,
            domains,
            shrunk: &shrunk[..shrunk_count],
            open: &open[..open_count],
            costly: &costly[..costly_count],
            is_open,
            dearest: dearests,
            total_dearest,
            gap,
            tests_unary,
            is_long: first_words >> 16 != 0,
            is_viable: has_values && gap > 0,
        }
    }

    #[inline]
    pub fn domain(&self, column: usize) -> &[u64] {
        &self.domains[self.table.shapes()[column].words()]
    }

    #[inline]
    pub fn is_open(&self, column: usize) -> bool {
        self.is_open[column]
    }

    #[inline]
    pub fn takes_cost(&self, column: usize) -> bool {
        self.dearest[column] != NO_COSTS
    }

    /// At least the unary cost of each value of a column.
    #[inline]
    pub fn dearest(&self, column: usize) -> Cost {
        self.dearest[column].max(0)
    }

    /// The unary costs that the host shows, unless all are known to be 0. Those of removed values mean nothing.
    #[inline]
    pub fn unary(&self, column: usize) -> Option<&'a [Cost]> {
        match self.dearest[column] > 0 {
            true => self.view.unary_costs(column),
            false => None,
        }
    }

    /// Whether a tuple of this cost may be kept from being allowed by its unary costs, or by that cost.
    #[inline]
    pub fn may_reach_gap(&self, cost: Cost) -> bool {
        let unary = if self.tests_unary {
            self.total_dearest
        } else {
            0
        };
        cost::add(cost, unary) >= self.gap
    }
}

/// A list of columns, as indexes.
#[inline(always)]
pub(super) fn each(columns: &[u32]) -> impl Iterator<Item = usize> + Clone {
    columns.iter().map(|&column| column as usize)
}

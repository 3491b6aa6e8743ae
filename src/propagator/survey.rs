//! What one call derives from the host's [`View`], in one pass over the columns.

use super::view::View;
use crate::cost::{Cost, FORBIDDEN};
use crate::domain;
use crate::error::Result;
use crate::memory::Grow;
use crate::table::{Shape, Table};

/// Stands in `dearest` for a column that neither gives nor takes cost.
const NO_COSTS: Cost = -1;

/// A quick look at a column of a view: the first word of its domain, and at least
/// the unary cost of each value there, or `None` if it has no unary costs.
pub(crate) trait Glance: Fn(usize) -> (u64, Option<Cost>) {}

impl<F: Fn(usize) -> (u64, Option<Cost>)> Glance for F {}

/// What a call is shown.
pub(crate) struct Sight<'a, V, G> {
    pub view: &'a V,
    pub glance: G,
    /// Whether a tuple's unary costs count against the gap, as in GAC^w, or only its own cost.
    pub tests_unary: bool,
}

/// What a small table is shown, in brief. Each column's domain and dearest unary cost are in the scratch.
pub(super) struct Look<'a> {
    view: &'a dyn View,
    /// The domains, as [cells](super::domains).
    pub cells: u64,
    total_dearest: Cost,
    pub gap: Cost,
    tests_unary: bool,
}

impl<'a> Look<'a> {
    /// The table's cells fit in a word. `glance` is a [`Glance`] that may refuse a column, and so the look.
    #[inline(always)]
    pub fn take(
        table: &Table,
        view: &'a impl View,
        glance: impl Fn(usize, &Shape) -> Option<(u64, Option<Cost>)>,
        tests_unary: bool,
        scratch: &mut Scratch,
    ) -> Option<Self> {
        let shapes = table.shapes();
        let domains = &mut scratch.domains[..shapes.len()];
        let dearest = &mut scratch.dearest[..shapes.len()];
        let (mut cells, mut total) = (0, 0u64);
        for (column, shape) in shapes.iter().enumerate() {
            let (word, largest) = glance(column, shape)?;
            (domains[column], dearest[column]) = (word, largest.unwrap_or(NO_COSTS));
            cells |= word << shape.first_value;
            total = total.saturating_add(largest.unwrap_or(0) as u64);
        }
        Some(Self {
            view,
            cells,
            total_dearest: total.min(FORBIDDEN as u64) as Cost,
            gap: view.upper_bound() - view.lower_bound(),
            tests_unary,
        })
    }

    /// See [`Survey::may_reach_gap`].
    #[inline(always)]
    pub fn may_reach_gap(&self, cost: Cost) -> bool {
        may_reach(self.gap, cost, self.tests_unary, self.total_dearest)
    }
}

#[inline(always)]
fn may_reach(gap: Cost, cost: Cost, tests_unary: bool, total_dearest: Cost) -> bool {
    let unary = if tests_unary { total_dearest } else { 0 };
    // No cost is negative, so two of them add up without a sign.
    cost as u64 + unary as u64 >= gap.max(0) as u64
}

pub(crate) struct Survey<'a> {
    pub table: &'a Table,
    view: &'a dyn View,
    /// The domains under which the rows were last filtered. It may be read only for the columns that have shrunk.
    pub known: &'a [u64],
    /// Those of their values that the host still shows, less the ones that this call has removed.
    pub domains: &'a mut [u64],
    /// The columns that have lost a value since `known`.
    pub shrunk: ColumnSet<'a>,
    /// The columns that had more than one value when the call began. The others are *fixed*.
    pub open: ColumnSet<'a>,
    /// The columns that may have a unary cost above 0.
    pub costly: ColumnSet<'a>,
    dearest: &'a [Cost],
    has_empty_domain: bool,
    /// The most that unary costs add to a tuple.
    pub total_dearest: Cost,
    /// `k - c0`.
    pub gap: Cost,
    pub tests_unary: bool,
}

/// The arrays that a survey fills. They are sized for the largest table that they serve.
#[derive(Default)]
pub(super) struct Scratch {
    pub domains: Vec<u64>,
    /// The words of the three sets of columns.
    sets: [Vec<u64>; 3],
    dearest: Vec<Cost>,
}

impl Scratch {
    pub fn reserve(&mut self, table: &Table) -> Result<()> {
        self.domains.try_grow(table.word_count(), 0)?;
        for set in &mut self.sets {
            set.try_grow(table.arity().div_ceil(64), 0)?;
        }
        self.dearest.try_grow(table.arity(), 0)
    }
}

/// Some columns, as bits. Nearly every table needs just the first word.
#[derive(Clone, Copy)]
pub(crate) struct ColumnSet<'a> {
    first: u64,
    rest: &'a [u64],
}

impl<'a> ColumnSet<'a> {
    #[inline(always)]
    pub fn iter(self) -> impl Iterator<Item = usize> + Clone + use<'a> {
        domain::values_from(self.first, self.rest).map(|column| column as usize)
    }

    #[inline(always)]
    pub fn contains(self, column: usize) -> bool {
        let word = if column < 64 {
            self.first
        } else {
            self.rest[column / 64 - 1]
        };
        (word >> (column % 64)) & 1 == 1
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.first == 0 && self.rest.iter().all(|&word| word == 0)
    }

    /// All of it, unless the table has over 64 columns.
    #[inline(always)]
    pub fn word(self) -> Option<u64> {
        self.rest.is_empty().then_some(self.first)
    }

    /// The same, less those of its first 64 columns that fail a test.
    #[inline(always)]
    pub fn narrowed(self, test: impl Fn(usize) -> bool) -> Self {
        let mut first = 0;
        for column in domain::bits(self.first) {
            first |= u64::from(test(column as usize)) << column;
        }
        Self { first, ..self }
    }

    /// Those of its columns that are among some of the first 64.
    #[inline(always)]
    pub fn among(self, columns: u64) -> Self {
        let first = self.first & columns;
        Self { first, rest: &[] }
    }

    /// Its column, if it has just one.
    #[inline(always)]
    pub fn only(self) -> Option<usize> {
        let mut columns = self.iter();
        columns.next().filter(|_| columns.next().is_none())
    }

    /// Its columns that are not in `other`.
    #[inline(always)]
    pub fn without(self, other: Self) -> impl Iterator<Item = usize> + use<'a> {
        let columns = Self {
            first: self.first & !other.first,
            ..self
        }
        .iter();
        columns.filter(move |&column| column < 64 || !other.contains(column))
    }
}

impl<'a> Survey<'a> {
    #[inline(always)]
    pub(super) fn take<V: View>(
        table: &'a Table,
        known: &'a [u64],
        Sight {
            view,
            glance,
            tests_unary,
        }: Sight<'a, V, impl Glance>,
        scratch: &'a mut Scratch,
    ) -> Self {
        let arity = table.arity();
        let domains = &mut scratch.domains[..known.len()];
        let dearests = &mut scratch.dearest[..arity];
        let (mut first, mut total_dearest): (_, u64) = ([0; 3], 0);
        let (mut has_empty_domain, mut rest): (_, [&[u64]; 3]) = (false, [&[]; 3]);
        if known.len() == arity && arity <= 64 {
            // Backwards, so that each column's bit is shifted into place.
            let (known, domains) = (&known[..arity], &mut domains[..arity]);
            for column in (0..arity).rev() {
                let ((shown, largest), known) = (glance(column), known[column]);
                let (word, largest) = (shown & known, largest.unwrap_or(NO_COSTS));
                (domains[column], dearests[column]) = (word, largest);
                has_empty_domain |= word == 0;
                total_dearest = total_dearest.saturating_add(largest.max(0) as u64);
                let joins = [word != known, word & word.wrapping_sub(1) != 0, largest > 0];
                first = [0, 1, 2].map(|set| 2 * first[set] + u64::from(joins[set]));
            }
        } else {
            scratch
                .sets
                .iter_mut()
                .for_each(|set| set[..arity.div_ceil(64)].fill(0));
            for (column, shape) in table.shapes().iter().enumerate() {
                let (domain, known) = (&mut domains[shape.words()], &known[shape.words()]);
                let (mut lost, largest) = (0, glance(column).1.unwrap_or(NO_COSTS));
                for ((word, known), shown) in domain.iter_mut().zip(known).zip(view.domain(column))
                {
                    (*word, lost) = (known & shown, lost | (known & !shown));
                }
                dearests[column] = largest;
                has_empty_domain |= domain.iter().all(|&word| word == 0);
                total_dearest = total_dearest.saturating_add(largest.max(0) as u64);
                let joins = [lost != 0, domain::has_several(domain), largest > 0];
                for (set, joins) in scratch.sets.iter_mut().zip(joins) {
                    set[column / 64] |= u64::from(joins) << (column % 64);
                }
            }
            first = [0, 1, 2].map(|set| scratch.sets[set][0]);
            rest = scratch
                .sets
                .each_ref()
                .map(|set| &set[1..arity.div_ceil(64)]);
        }
        let set = |set: usize| ColumnSet {
            first: first[set],
            rest: rest[set],
        };
        let gap = view.upper_bound() - view.lower_bound();
        Self {
            table,
            view,
            known,
            domains,
            shrunk: set(0),
            open: set(1),
            costly: set(2),
            dearest: dearests,
            has_empty_domain,
            total_dearest: total_dearest.min(FORBIDDEN as u64) as Cost,
            gap,
            tests_unary,
        }
    }

    /// The survey of a look, once the rows of the lost values have been dropped and some are left.
    #[inline(always)]
    pub(super) fn after(look: &Look<'a>, table: &'a Table, scratch: &'a mut Scratch) -> Self {
        let arity = table.shapes().len();
        let (domains, dearest) = (&mut scratch.domains[..arity], &scratch.dearest[..arity]);
        let (mut open, mut costly) = (0, 0);
        for (&word, &dearest) in domains.iter().zip(dearest).rev() {
            open = domain::one_at_a_time(2 * open + u64::from(word & word.wrapping_sub(1) != 0));
            costly = 2 * costly + u64::from(dearest > 0);
        }
        let set = |first| ColumnSet { first, rest: &[] };
        Self {
            table,
            view: look.view,
            known: &[],
            domains,
            shrunk: set(0),
            open: set(open),
            costly: set(costly),
            dearest,
            has_empty_domain: false,
            total_dearest: look.total_dearest,
            gap: look.gap,
            tests_unary: look.tests_unary,
        }
    }

    /// Whether the gap and every domain leave room for a tuple.
    #[inline(always)]
    pub fn is_viable(&self) -> bool {
        self.gap > 0 && !self.has_empty_domain
    }

    #[inline(always)]
    pub fn arity(&self) -> usize {
        self.dearest.len()
    }

    #[inline(always)]
    pub fn domain(&self, column: usize) -> &[u64] {
        &self.domains[self.table.shapes()[column].words()]
    }

    #[inline(always)]
    pub fn is_open(&self, column: usize) -> bool {
        self.open.contains(column)
    }

    #[inline(always)]
    pub fn takes_cost(&self, column: usize) -> bool {
        self.dearest[column] != NO_COSTS
    }

    /// At least the unary cost of each value of a column.
    #[inline(always)]
    pub fn dearest(&self, column: usize) -> Cost {
        self.dearest[column].max(0)
    }

    /// The unary costs that the host shows, unless all are known to be 0. Those of removed values mean nothing.
    #[inline(always)]
    pub fn unary(&self, column: usize) -> Option<&'a [Cost]> {
        match self.dearest[column] > 0 {
            true => self.view.unary_costs(column),
            false => None,
        }
    }

    /// Whether a tuple of this cost may be kept from being allowed by its unary costs, or by that cost.
    #[inline(always)]
    pub fn may_reach_gap(&self, cost: Cost) -> bool {
        may_reach(self.gap, cost, self.tests_unary, self.total_dearest)
    }
}

//! Rows in which a cell may stand for every value of its column.

use super::build::Listing;
use super::{Data, Index, Table, Value, advance, is_finite, tuple_count};
use crate::cost::{Cost, FORBIDDEN};
use crate::error::{Result, fail};
use crate::memory::{self, Grow};

/// A cell that matches every value of its column: see [`Table::with_wildcards`].
pub const WILDCARD: Value = Value::MAX;

pub(crate) struct Wildcards {
    /// All rows as a plain table, with every other tuple forbidden. A column that
    /// has wildcards has one more value there, which stands for them.
    coded: Table,
    /// The rows that have a wildcard, cheapest first: each one's cost and place in `cells`.
    rows: Vec<(Cost, std::ops::Range<usize>)>,
    cells: Vec<(u32, Value)>,
    /// The first of `rows` that is dearer than the default.
    first_dear: usize,
}

impl Wildcards {
    fn new(coded: Table, sizes: &[u32], default: Cost) -> Result<Self> {
        let (mut rows, mut cells) = (Vec::new(), Vec::new());
        for (row, &cost) in coded.row_costs().iter().enumerate() {
            let start = cells.len();
            for (column, &size) in sizes.iter().enumerate() {
                let value = coded.column(column).get(row);
                if value < size {
                    cells.try_push((column as u32, value))?;
                }
            }
            if cells.len() - start < sizes.len() {
                rows.try_push((cost, start..cells.len()))?;
            } else {
                cells.truncate(start);
            }
        }
        rows.sort_unstable_by_key(|(cost, cells)| (*cost, cells.start));
        Ok(Self {
            first_dear: rows.partition_point(|row| row.0 <= default),
            coded,
            rows,
            cells,
        })
    }

    /// The least cost of the rows with a wildcard that match a tuple.
    pub(super) fn least(&self, value_at: impl Fn(usize) -> Value) -> Option<Cost> {
        let agrees = |&(column, value): &(u32, Value)| value_at(column as usize) == value;
        let mut rows = self.rows.iter();
        rows.find(|row| self.cells[row.1.clone()].iter().all(agrees))
            .map(|row| row.0)
    }

    /// How many rows with a wildcard are dearer than the default. The others are no
    /// exceptions to it: their tuples may count at both costs, since the least is right.
    pub fn dear_count(&self) -> usize {
        self.rows.len() - self.first_dear
    }

    /// The cells of one of those that are no wildcards, each a column and a value.
    #[inline]
    pub fn dear(&self, number: usize) -> &[(u32, Value)] {
        &self.cells[self.rows[self.first_dear + number].1.clone()]
    }
}

impl Table {
    /// Like [`sparse`](Self::sparse), but a cell may be [`WILDCARD`].
    ///
    /// A tuple costs the least among the rows that match it, and `default` if none does. Of equal
    /// rows without wildcards the last wins. Rows are never expanded, so memory follows their number.
    ///
    /// ```
    /// use wstr::{Table, WILDCARD};
    ///
    /// let table = Table::with_wildcards(&[2, 3], &[0, WILDCARD, WILDCARD, 2], &[4, 1], 7)?;
    /// assert_eq!(table.cost(&[0, 0])?, 4);
    /// assert_eq!(table.cost(&[0, 2])?, 1);
    /// assert_eq!(table.cost(&[1, 0])?, 7);
    /// # Ok::<(), wstr::Error>(())
    /// ```
    pub fn with_wildcards(
        sizes: &[u32],
        tuples: &[Value],
        costs: &[Cost],
        default: Cost,
    ) -> Result<Self> {
        if !tuples.contains(&WILDCARD) {
            return Self::sparse(sizes, tuples, costs, default);
        }
        let given = Listing::checked(sizes, tuples, costs, default)?;
        given.check_values(|value| value == WILDCARD)?;
        let (mut coded_sizes, mut codes) = (memory::copied(sizes)?, memory::copied(tuples)?);
        for (code, column) in codes.iter_mut().zip((0..sizes.len()).cycle()) {
            if *code == WILDCARD {
                (*code, coded_sizes[column]) = (sizes[column], sizes[column] + 1);
            }
        }
        let rows = Listing {
            sizes: &coded_sizes,
            tuples: &codes,
            ..given
        };
        let (sources, index) = rows.distinct(|later, earlier| {
            costs[later as usize] < costs[earlier as usize]
                || !given.tuple(later).contains(&WILDCARD)
        })?;
        let coded = rows.store(sources, index, FORBIDDEN)?;
        let costs = memory::copied(coded.row_costs())?;
        let mut data = Data::new(
            sizes,
            costs,
            (default, is_finite(default)),
            Index::default(),
        )?;
        data.wildcards = Some(Wildcards::new(coded, sizes, default)?);
        Ok(Self(memory::shared(data)?))
    }

    /// Whether a stored row may hold [`WILDCARD`].
    #[inline]
    pub fn has_wildcards(&self) -> bool {
        self.0.wildcards.is_some()
    }

    /// The same costs with no wildcard, for code that cannot take them. A table that has none is itself.
    ///
    /// Refused with [`ErrorKind::Limit`](crate::ErrorKind::Limit) if both the tuples that the rows
    /// match, counted row by row, and all tuples are more than `max_rows`.
    pub fn expanded(&self, max_rows: usize) -> Result<Self> {
        if !self.has_wildcards() {
            return Ok(self.clone());
        }
        let sizes = self.domain_sizes();
        let matched_by = |row: usize| {
            let wild = (0..sizes.len()).filter(|&column| self.value(row, column) == WILDCARD);
            tuple_count(wild.map(|column| sizes[column]))
        };
        let matched = (0..self.row_count())
            .map(matched_by)
            .fold(0, usize::saturating_add);
        let all = tuple_count(sizes.iter().copied());
        if matched.min(all) > max_rows {
            return fail!(
                Limit,
                "a table with wildcards would expand to more than the limit of {max_rows} rows"
            );
        }
        if all <= matched {
            return self.written_out();
        }
        let (mut tuples, mut costs) = (Vec::new(), Vec::new());
        self.each_listed_tuple(|tuple, cost| {
            tuples.try_extend(tuple)?;
            costs.try_push(cost)
        })?;
        Self::sparse(sizes, &tuples, &costs, self.0.default)
    }

    #[inline]
    pub(crate) fn wildcards(&self) -> Option<&Wildcards> {
        self.0.wildcards.as_ref()
    }

    /// The table that holds the rows: this one, unless it has wildcards.
    /// A column's wildcard is then the value just past its domain.
    #[inline]
    pub(crate) fn coded(&self) -> &Self {
        self.wildcards().map_or(self, |wildcards| &wildcards.coded)
    }

    /// The rows in an order in which the last one to match a tuple has its cost.
    pub(super) fn rows_dearest_first(&self) -> Result<Vec<usize>> {
        let mut rows = memory::collect(0..self.row_count())?;
        if self.has_wildcards() {
            rows.sort_unstable_by_key(|&row| (std::cmp::Reverse(self.0.costs[row]), row));
        }
        Ok(rows)
    }

    /// Visits the tuples that each row matches. The last visit to a tuple gives its cost.
    pub(super) fn each_listed_tuple(
        &self,
        mut visit: impl FnMut(&[Value], Cost) -> Result<()>,
    ) -> Result<()> {
        let zeros = || memory::filled(0, self.arity());
        let (mut first, mut counts, mut offsets, mut tuple) =
            (zeros()?, zeros()?, zeros()?, zeros()?);
        for row in self.rows_dearest_first()? {
            for (column, &size) in self.domain_sizes().iter().enumerate() {
                (first[column], counts[column]) = match self.value(row, column) {
                    WILDCARD => (0, size),
                    value => (value, 1),
                };
            }
            loop {
                for (value, (first, offset)) in tuple.iter_mut().zip(first.iter().zip(&offsets)) {
                    *value = first + offset;
                }
                visit(&tuple, self.0.costs[row])?;
                if !advance(&mut offsets, &counts) {
                    break;
                }
            }
        }
        Ok(())
    }
}

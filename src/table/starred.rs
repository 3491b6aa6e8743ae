//! Makes and expands tables in which a cell may stand for every value of its column.

use super::build::Listing;
use super::index::Index;
use super::stored::{Data, Starred, Table, is_finite};
use super::tuples::{Value, WILDCARD, advance, tuple_count};
use super::wildcards::Wildcards;
use crate::cost::{Cost, FORBIDDEN};
use crate::error::{Result, fail};
use crate::memory::{self, Grow};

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
        let code_at = |row, column| coded.column(column).get(row);
        let wildcards = Wildcards::new(sizes, &costs, default, code_at)?;
        let mut data = Data::new(sizes, costs, default, is_finite(default), Index::default())?;
        data.starred = Some(Starred { coded, wildcards });
        Ok(Self(memory::shared(data)?))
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

    /// Puts rows in an order in which the last one to match a tuple has its cost.
    pub(super) fn sort_dearest_first(&self, rows: &mut [usize]) {
        if self.has_wildcards() {
            rows.sort_unstable_by_key(|&row| (std::cmp::Reverse(self.0.costs[row]), row));
        }
    }

    /// Visits the tuples that each row matches. The last visit to a tuple gives its cost.
    pub(super) fn each_listed_tuple(
        &self,
        mut visit: impl FnMut(&[Value], Cost) -> Result<()>,
    ) -> Result<()> {
        let zeros = || memory::filled(0, self.arity());
        let (mut first, mut counts, mut offsets, mut tuple) =
            (zeros()?, zeros()?, zeros()?, zeros()?);
        let mut rows = memory::collect(0..self.row_count())?;
        self.sort_dearest_first(&mut rows);
        for row in rows {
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

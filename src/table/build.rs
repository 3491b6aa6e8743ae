//! The ways to make a table.

use super::columns::{Columns, Shape};
use super::index::Index;
use super::stored::{Data, Table, is_finite};
use super::tuples::{Value, advance, check_cells, rank, tuple_count};
use crate::cost::{self, Cost, FORBIDDEN};
use crate::error::{Result, check_length, fail};
use crate::limits::{self, MAX_ARITY, MAX_ROWS};
use crate::memory;

/// A table with a finite default is written out if it lists one tuple in this many,
/// since scanning rows is that much cheaper than walking the unlisted tuples.
const WRITE_OUT_SHARE: usize = 16;
/// Past this many tuples, it must list one in two.
const WRITE_OUT_TUPLES: usize = 1 << 20;

/// Rows as a caller gives them.
#[derive(Clone, Copy)]
pub(super) struct Listing<'a> {
    pub sizes: &'a [u32],
    pub tuples: &'a [Value],
    pub costs: &'a [Cost],
    pub default: Cost,
}

impl<'a> Listing<'a> {
    /// Checks all but the values.
    pub fn checked(
        sizes: &'a [u32],
        tuples: &'a [Value],
        costs: &'a [Cost],
        default: Cost,
    ) -> Result<Self> {
        check_sizes(sizes)?;
        check_costs(costs)?;
        cost::check(default, "the default cost")?;
        let cells = costs.len().saturating_mul(sizes.len());
        check_length(tuples.len(), cells, "the array of tuples")?;
        Ok(Self {
            sizes,
            tuples,
            costs,
            default,
        })
    }

    #[inline]
    pub fn tuple(&self, row: u32) -> &'a [Value] {
        &self.tuples[row as usize * self.sizes.len()..][..self.sizes.len()]
    }

    /// Refuses a value outside its domain, unless `is_excused` accepts it.
    pub fn check_values(&self, is_excused: impl Fn(Value) -> bool) -> Result<()> {
        for row in 0..self.costs.len() as u32 {
            if let Err(cause) = check_cells(self.tuple(row), self.sizes, &is_excused) {
                return fail!(OutOfRange, "row {row}: {cause}");
            }
        }
        Ok(())
    }

    /// One row for each set of equal ones, and their index. `replaces(later, earlier)` chooses.
    pub fn distinct(&self, replaces: impl Fn(u32, u32) -> bool) -> Result<(Vec<u32>, Index)> {
        let mut index = Index::new(self.sizes, self.costs.len())?;
        let mut sources: Vec<u32> = memory::with_capacity(self.costs.len())?;
        for source in 0..self.costs.len() as u32 {
            let values = self.tuple(source);
            let key = index.key(|column| values[column]);
            let row =
                index.find_or_insert(key, sources.len(), |row| self.tuple(sources[row]) == values);
            match sources.get_mut(row) {
                Some(earlier) if replaces(source, *earlier) => *earlier = source,
                Some(_) => {}
                None => sources.push(source),
            }
        }
        Ok((sources, index))
    }

    /// A table of the distinct rows `sources`, less those that a forbidden default covers.
    pub fn store(&self, mut sources: Vec<u32>, mut index: Index, default: Cost) -> Result<Table> {
        let distinct = sources.len();
        sources.retain(|&source| is_finite(self.default) || is_finite(self.costs[source as usize]));
        if sources.len() < distinct {
            index = Index::new(self.sizes, sources.len())?;
            for (row, &source) in sources.iter().enumerate() {
                let key = index.key(|column| self.tuple(source)[column]);
                index.find_or_insert(key, row, |_| false);
            }
        }
        let costs = memory::collect(sources.iter().map(|&source| self.costs[source as usize]))?;
        Table::assemble(self.sizes, costs, default, None, index, |column, values| {
            for (value, &source) in values.iter_mut().zip(&sources) {
                *value = self.tuples[source as usize * self.sizes.len() + column];
            }
        })
    }
}

impl Table {
    /// A table that lists `costs.len()` rows; every other tuple costs `default`.
    ///
    /// `tuples` holds the rows one after the other. Of duplicate rows the last wins.
    ///
    /// ```
    /// let table = wstr::Table::sparse(&[2, 3], &[0, 2, 1, 1], &[4, 0], 7)?;
    /// assert_eq!(table.cost(&[0, 2])?, 4);
    /// assert_eq!(table.cost(&[0, 0])?, 7);
    /// # Ok::<(), wstr::Error>(())
    /// ```
    pub fn sparse(sizes: &[u32], tuples: &[Value], costs: &[Cost], default: Cost) -> Result<Self> {
        let rows = Listing::checked(sizes, tuples, costs, default)?;
        rows.check_values(|_| false)?;
        let (sources, index) = rows.distinct(|_, _| true)?;
        if is_finite(default) && is_worth_writing_out(sizes, sources.len()) {
            let mut all = memory::filled(default, tuple_count(sizes.iter().copied()))?;
            for &source in &sources {
                all[rank(rows.tuple(source), sizes)] = costs[source as usize];
            }
            return Self::from_every_cost(sizes, &all, default, Some(sources.len()));
        }
        rows.store(sources, index, default)
    }

    /// A table with one cost per tuple, the last column varying fastest.
    pub fn dense(sizes: &[u32], costs: &[Cost]) -> Result<Self> {
        check_sizes(sizes)?;
        check_costs(costs)?;
        check_length(
            costs.len(),
            tuple_count(sizes.iter().copied()),
            "the array of costs",
        )?;
        Self::from_every_cost(sizes, costs, FORBIDDEN, None)
    }

    /// The fewest bytes that a table takes, given its [`listed_count`](Self::listed_count).
    #[cfg(feature = "formats")]
    pub(crate) fn least_bytes(sizes: &[u32], listed: usize, default: Cost) -> u64 {
        let rows = match is_finite(default) && is_worth_writing_out(sizes, listed) {
            true => tuple_count(sizes.iter().copied()),
            false => listed,
        };
        let cells: usize = sizes
            .iter()
            .map(|&size| super::columns::cell_bytes(size))
            .sum();
        let row_and_slot = cells + size_of::<Cost>() + size_of::<u32>();
        (rows as u64).saturating_mul(row_and_slot as u64)
    }

    /// A table in which every tuple costs 0.
    pub(crate) fn free(sizes: &[u32]) -> Result<Self> {
        Self::sparse(sizes, &[], &[], 0)
    }

    /// A table that forbids the same tuples, and in which all others cost 0.
    pub(crate) fn hardened(&self) -> Result<Self> {
        if self.dearest() == 0 {
            return Ok(self.clone());
        }
        let hard = |cost: Cost| if is_finite(cost) { 0 } else { FORBIDDEN };
        let mut tuples = memory::with_capacity(self.row_count() * self.arity())?;
        for row in 0..self.row_count() {
            tuples.extend((0..self.arity()).map(|column| self.value(row, column)));
        }
        let costs = memory::collect(self.row_costs().iter().copied().map(hard))?;
        Self::with_wildcards(self.domain_sizes(), &tuples, &costs, hard(self.0.default))
    }

    /// Stores the tuples of `all`, but for those that a forbidden default covers.
    fn from_every_cost(
        sizes: &[u32],
        all: &[Cost],
        default: Cost,
        listed: Option<usize>,
    ) -> Result<Self> {
        let is_kept = |cost: &Cost| is_finite(default) || is_finite(*cost);
        let mut costs = memory::with_capacity(all.iter().copied().filter(is_kept).count())?;
        let mut index = Index::new(sizes, costs.capacity())?;
        let mut tuple = memory::filled(0, sizes.len())?;
        for (rank, cost) in all.iter().enumerate() {
            if is_kept(cost) {
                let key = index.key_of_ranked(rank, |column| tuple[column]);
                index.find_or_insert(key, costs.len(), |_| false);
                costs.push(*cost);
            }
            advance(&mut tuple, sizes);
        }
        // A value lasts for `run` tuples. Columns come in order, so runs only get shorter.
        let (mut run, is_whole) = (all.len(), costs.len() == all.len());
        Self::assemble(sizes, costs, default, listed, index, |column, values| {
            let period = run;
            run /= sizes[column] as usize;
            if is_whole {
                values
                    .chunks_mut(run)
                    .zip(0..sizes[column])
                    .for_each(|(values, value)| values.fill(value));
                return repeat_start(values, period);
            }
            let mut rows = values.iter_mut();
            for (costs, value) in all.chunks(run).zip((0..sizes[column]).cycle()) {
                let kept = costs.iter().copied().filter(is_kept).count();
                rows.by_ref().take(kept).for_each(|row| *row = value);
            }
        })
    }

    /// The same costs, with no unlisted tuple and no wildcard. The caller knows that the tuples are few.
    pub(crate) fn written_out(&self) -> Result<Self> {
        if !self.has_unlisted() && !self.has_wildcards() {
            return Ok(self.clone());
        }
        let sizes = self.domain_sizes();
        let mut all = memory::filled(self.0.default, tuple_count(sizes.iter().copied()))?;
        self.each_listed_tuple(|tuple, cost| {
            all[rank(tuple, sizes)] = cost;
            Ok(())
        })?;
        Self::dense(sizes, &all)
    }

    /// The same rows, which have no wildcard, at other costs, and every other tuple forbidden.
    pub(crate) fn with_costs(&self, costs: &[Cost]) -> Result<Self> {
        let rows =
            memory::collect((0..costs.len() as u32).filter(|&row| is_finite(costs[row as usize])))?;
        let mut index = Index::new(self.domain_sizes(), rows.len())?;
        let columns = memory::collect((0..self.arity()).map(|column| self.column(column)))?;
        for (new_row, &row) in rows.iter().enumerate() {
            let key = index.key(|column| columns[column].get(row as usize));
            index.find_or_insert(key, new_row, |_| false);
        }
        let costs = memory::collect(rows.iter().map(|&row| costs[row as usize]))?;
        Self::assemble(
            self.domain_sizes(),
            costs,
            FORBIDDEN,
            None,
            index,
            |column, values| {
                for (value, &row) in values.iter_mut().zip(&rows) {
                    *value = columns[column].get(row as usize);
                }
            },
        )
    }

    fn assemble(
        sizes: &[u32],
        costs: Vec<Cost>,
        default: Cost,
        listed: Option<usize>,
        index: Index,
        fill: impl FnMut(usize, &mut [Value]),
    ) -> Result<Self> {
        let has_unlisted = is_finite(default) && costs.len() < tuple_count(sizes.iter().copied());
        let mut data = Data::new(sizes, costs, default, has_unlisted, index)?;
        data.columns = Columns::build(&data.shapes, data.costs.len(), fill)?;
        data.listed = listed.unwrap_or(data.listed);
        Ok(Self(memory::shared(data)?))
    }
}

impl Data {
    /// All but the columns.
    pub fn new(
        sizes: &[u32],
        costs: Vec<Cost>,
        default: Cost,
        has_unlisted: bool,
        index: Index,
    ) -> Result<Self> {
        let shapes = Shape::lay_out(sizes)?;
        let in_use = costs.iter().copied().chain(has_unlisted.then_some(default));
        let positive = in_use.clone().filter(|&cost| cost > 0);
        Ok(Self {
            sizes: memory::copied(sizes)?,
            columns: Columns::default(),
            narrow_columns: shapes.iter().filter(|shape| shape.is_narrow()).count(),
            largest_size: sizes.iter().copied().max().unwrap_or(1),
            starred: None,
            cells: Default::default(),
            lines: Default::default(),
            matrix: Default::default(),
            by_value: Default::default(),
            masks: Default::default(),
            expanded: Default::default(),
            merges: Default::default(),
            shapes,
            default,
            listed: costs.len(),
            has_unlisted,
            least_positive: positive.min().unwrap_or(FORBIDDEN),
            dearest: in_use.filter(|&cost| is_finite(cost)).max().unwrap_or(0),
            costs,
            index,
        })
    }
}

/// Fills `values` with copies of its first `period` entries.
fn repeat_start(values: &mut [Value], mut period: usize) {
    while period < values.len() {
        values.copy_within(..period.min(values.len() - period), period);
        period *= 2;
    }
}

fn is_worth_writing_out(sizes: &[u32], rows: usize) -> bool {
    let tuples = tuple_count(sizes.iter().copied());
    let share = if tuples <= WRITE_OUT_TUPLES {
        WRITE_OUT_SHARE
    } else {
        2
    };
    tuples <= rows.saturating_mul(share).min(MAX_ROWS)
}

fn check_sizes(sizes: &[u32]) -> Result<()> {
    limits::check(sizes.len(), MAX_ARITY, "the arity")?;
    let mut values = 0;
    for &size in sizes {
        limits::check_domain(size, values)?;
        values += size as usize;
    }
    Ok(())
}

fn check_costs(costs: &[Cost]) -> Result<()> {
    limits::check(costs.len(), MAX_ROWS, "the number of rows")?;
    match costs.iter().position(|&cost| cost < 0) {
        Some(row) => cost::check(costs[row], format_args!("the cost of row {row}")),
        None => Ok(()),
    }
}

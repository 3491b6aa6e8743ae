//! The ways to make a table.

use super::{
    Columns, Data, Index, Shape, Table, Value, advance, check_tuple, is_finite, tuple_count,
};
use crate::cost::{self, Cost, FORBIDDEN};
use crate::error::{Result, check_length, fail};
use crate::limits::{self, MAX_ARITY, MAX_ROWS};
use crate::memory::{self, Grow};

/// A table with a finite default is written out if it lists one tuple in this many,
/// since scanning rows is that much cheaper than walking the unlisted tuples.
const WRITE_OUT_SHARE: usize = 16;
/// Past this many tuples, it must list one in two.
const WRITE_OUT_TUPLES: usize = 1 << 20;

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
        check_sizes(sizes)?;
        check_costs(costs)?;
        cost::check(default, "the default cost")?;
        let arity = sizes.len();
        check_length(
            tuples.len(),
            costs.len().saturating_mul(arity),
            "the array of tuples",
        )?;
        let tuple = |row: usize| &tuples[row * arity..][..arity];

        let mut index = Index::new(sizes, costs.len())?;
        let mut sources: Vec<u32> = memory::with_capacity(costs.len())?;
        for source in 0..costs.len() {
            let values = tuple(source);
            if let Err(cause) = check_tuple(values, sizes) {
                return fail!(OutOfRange, "row {source}: {cause}");
            }
            let key = index.key(|column| values[column]);
            let row = index.find_or_insert(key, sources.len(), |row| {
                tuple(sources[row] as usize) == values
            });
            match sources.get_mut(row) {
                Some(earlier) => *earlier = source as u32,
                None => sources.push(source as u32),
            }
        }

        if is_finite(default) && is_worth_writing_out(sizes, sources.len()) {
            let mut all = memory::filled(default, tuple_count(sizes.iter().copied()))?;
            for &source in &sources {
                all[rank(tuple(source as usize), sizes)] = costs[source as usize];
            }
            return Self::from_every_cost(sizes, &all, default, Some(sources.len()));
        }
        let distinct = sources.len();
        sources.retain(|&source| is_finite(default) || is_finite(costs[source as usize]));
        if sources.len() < distinct {
            index = Index::new(sizes, sources.len())?;
            for (row, &source) in sources.iter().enumerate() {
                let key = index.key(|column| tuple(source as usize)[column]);
                index.find_or_insert(key, row, |_| false);
            }
        }
        let costs = memory::collect(sources.iter().map(|&source| costs[source as usize]))?;
        Self::assemble(sizes, costs, default, None, index, |column, values| {
            for (value, &source) in values.iter_mut().zip(&sources) {
                *value = tuples[source as usize * arity + column];
            }
        })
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

    /// The table for a scope in which a variable may stand more than once.
    ///
    /// `scope` names a variable per column. Tuples that give a variable two values
    /// are dropped, and its columns become one. Returns that table and its scope,
    /// in order of first appearance. With no repeat, the table is this one.
    pub fn merge_repeated(&self, scope: &[u32]) -> Result<(Self, Vec<u32>)> {
        check_length(scope.len(), self.arity(), "the scope")?;
        let mut by_variable = memory::collect(0..scope.len())?;
        by_variable.sort_unstable_by_key(|&column| (scope[column], column));
        let mut first = memory::filled(0, scope.len())?;
        for columns in by_variable.chunk_by(|&left, &right| scope[left] == scope[right]) {
            for &column in columns {
                if self.0.sizes[column] != self.0.sizes[columns[0]] {
                    return fail!(
                        InvalidArgument,
                        "variable {} stands in columns {} and {column}, whose domain sizes differ",
                        scope[column],
                        columns[0]
                    );
                }
                first[column] = columns[0];
            }
        }
        let kept = memory::collect((0..scope.len()).filter(|&column| first[column] == column))?;
        let merged_scope = memory::collect(kept.iter().map(|&column| scope[column]))?;
        if kept.len() == scope.len() {
            return Ok((self.clone(), merged_scope));
        }
        let (mut tuples, mut costs) = (Vec::new(), Vec::new());
        for (row, &cost) in self.row_costs().iter().enumerate() {
            let agrees = |column| self.value(row, column) == self.value(row, first[column]);
            if (0..scope.len()).all(agrees) {
                costs.try_push(cost)?;
                for &column in &kept {
                    tuples.try_push(self.value(row, column))?;
                }
            }
        }
        let sizes = memory::collect(kept.iter().map(|&column| self.0.sizes[column]))?;
        let table = Self::sparse(&sizes, &tuples, &costs, self.0.default)?;
        Ok((table, merged_scope))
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

    /// The same costs, with no unlisted tuple. The caller knows that the tuples are few.
    pub(crate) fn written_out(&self) -> Result<Self> {
        if !self.has_unlisted() {
            return Ok(self.clone());
        }
        let sizes = self.domain_sizes();
        let mut tuple = memory::filled(0, sizes.len())?;
        let mut all = memory::filled(self.0.default, tuple_count(sizes.iter().copied()))?;
        for row in 0..self.row_count() {
            let cost = self.row(row, &mut tuple)?;
            all[rank(&tuple, sizes)] = cost;
        }
        Self::dense(sizes, &all)
    }

    /// The same rows at other costs, and every other tuple forbidden.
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
        let shapes = Shape::lay_out(sizes)?;
        let has_unlisted = is_finite(default) && costs.len() < tuple_count(sizes.iter().copied());
        let in_use = costs.iter().copied().chain(has_unlisted.then_some(default));
        Ok(Self(memory::shared(Data {
            sizes: memory::copied(sizes)?,
            columns: Columns::build(&shapes, costs.len(), fill)?,
            narrow_columns: shapes.iter().filter(|shape| shape.is_narrow()).count(),
            cells: Default::default(),
            shapes,
            default,
            listed: listed.unwrap_or(costs.len()),
            has_unlisted,
            least_positive: in_use
                .clone()
                .filter(|&cost| cost > 0)
                .min()
                .unwrap_or(FORBIDDEN),
            dearest: in_use.filter(|&cost| is_finite(cost)).max().unwrap_or(0),
            costs,
            index,
        })?))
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

/// The place of a tuple among all tuples, the last column varying fastest.
fn rank(tuple: &[Value], sizes: &[u32]) -> usize {
    let digits = tuple.iter().zip(sizes);
    digits.fold(0, |rank, (&value, &size)| {
        rank * size as usize + value as usize
    })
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

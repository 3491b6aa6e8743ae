//! Columns of many values. Each value lies in few rows, so work follows the values that changed.
//!
//! Until the rows are first packed, the table's index finds each value's own. After
//! that they are few, and nothing here takes time in proportion to a column's size but its words.

use super::store::Store;
use crate::cost::Cost;
use crate::domain;
use crate::error::Result;
use crate::propagator::rows::Least;
use crate::propagator::simd::{Lane, lower_minima};
use crate::propagator::survey::Survey;
use crate::table::{ByValue, CHUNK, Table, Value, Values};

/// The valid rows are picked out if they are at most one in this many. With more, following the index
/// from row to row costs more than the scan that it spares.
const KEPT_RATIO: usize = 3;
/// Rows are written one at a time if they are at most one in this many. Each such write is a
/// random access and an entry in the log, where a pass writes a whole chunk at once.
const WRITTEN_RATIO: usize = 12;

/// The rows that hold some values, if they are at most `limit`.
#[inline]
fn count_rows(
    index: &ByValue,
    column: usize,
    mut values: impl Iterator<Item = Value>,
    limit: usize,
) -> Option<usize> {
    values.try_fold(0, |count, value| {
        Some(count + index.rows(column, value).len()).filter(|&count| count <= limit)
    })
}

/// Lists the live rows that are valid, and returns how many, if an indexed column leaves few.
pub(super) fn list_valid<L: Lane>(
    store: &Store,
    index: &ByValue,
    survey: &Survey,
    rows: &mut [u32],
) -> Option<usize> {
    let (table, costs) = (survey.table, store.costs::<L>());
    let share = |column: usize| {
        domain::count(survey.domain(column)) as f32 / table.domain_sizes()[column] as f32
    };
    let indexed = survey.shrunk.iter().filter(|&column| index.has(column));
    let (share, picked) = indexed
        .map(|column| (share(column), column))
        .min_by(|left, right| left.0.total_cmp(&right.0))?;
    let values = || domain::values(survey.domain(picked)).take_while(|_| share <= 0.5);
    values().next()?;
    count_rows(index, picked, values(), costs.len() / KEPT_RATIO)?;
    let mut count = 0;
    for value in values() {
        for &row in index.rows(picked, value) {
            rows[count] = row;
            count += usize::from(costs[row as usize] != L::DEAD);
        }
    }
    for column in survey.shrunk.iter().filter(|&column| column != picked) {
        let (values, domain, listed) = (table.column(column), survey.domain(column), count);
        count = 0;
        for place in 0..listed {
            rows[count] = rows[place];
            count += usize::from(domain::contains(domain, values.get(rows[place] as usize)));
        }
    }
    Some(count)
}

/// Drops the rows of the removed values, if they are few and indexed. Then lists
/// those that cost 0, and returns how many.
pub(super) fn drop_removed<L: Lane>(
    store: &mut Store,
    index: &ByValue,
    survey: &Survey,
    lost: &mut [u32],
) -> Result<Option<usize>> {
    let removed = |column: usize| {
        let words = survey.table.shapes()[column].words().zip((0..).step_by(64));
        words.flat_map(|(word, first)| {
            domain::bits(survey.known[word] & !survey.domains[word]).map(move |bit| first + bit)
        })
    };
    let limit = store.frame.length / WRITTEN_RATIO;
    let rows = survey.shrunk.iter().try_fold(0, |rows, column| {
        let own = index
            .has(column)
            .then(|| count_rows(index, column, removed(column), limit - rows));
        Some(rows + own??)
    });
    if !rows.is_some_and(|rows| store.can_set(rows)) {
        return Ok(None);
    }
    let mut count = 0;
    for column in survey.shrunk.iter() {
        for &row in removed(column).flat_map(|value| index.rows(column, value)) {
            let cost = store.costs::<L>()[row as usize];
            if cost != L::DEAD {
                store.set_cost(row as usize, L::DEAD)?;
                lost[count] = row;
                count += usize::from(cost == L::ZERO);
            }
        }
    }
    Ok(Some(count))
}

/// Projects through the index, if few rows hold the values. Returns whether it did.
pub(super) fn project_by_index<L: Lane>(
    store: &mut Store,
    table: &Table,
    column: usize,
    values: &[u64],
    amounts: &[Cost],
) -> Result<bool> {
    let Some(index) = store.index_of(table, column) else {
        return Ok(false);
    };
    let rows = count_rows(
        index,
        column,
        domain::values(values),
        store.frame.length / WRITTEN_RATIO,
    );
    if !rows.is_some_and(|rows| store.can_set(rows)) {
        return Ok(false);
    }
    for value in domain::values(values) {
        let amount = L::saturate(amounts[value as usize] as u64);
        for &row in index.rows(column, value) {
            let cost = store.costs::<L>()[row as usize];
            if cost != L::DEAD {
                store.set_cost(row as usize, cost.wrapping_sub(amount))?;
            }
        }
    }
    Ok(true)
}

/// The rows of cost 0 that the call has dropped, and a column in which to read their values.
pub(super) struct Lost<'a> {
    pub rows: &'a [u32],
    pub values: Values<'a>,
}

/// Finds least costs through the index. Given the `lost` rows, only their values can have one above 0.
pub(super) fn least_by_index<L: Lane>(
    costs: &[L],
    index: &ByValue,
    column: usize,
    domain: &[u64],
    lost: Option<Lost>,
    least: &mut Least,
) -> bool {
    let check = |any: bool, value: Value| {
        let mut cost = L::DEAD;
        for &row in index.rows(column, value) {
            cost = cost.min(costs[row as usize]);
            if cost == L::ZERO {
                return any;
            }
        }
        least.note(value, cost.to_cost())
    };
    match lost {
        Some(Lost { rows, values }) => rows
            .iter()
            .map(|&row| values.get(row as usize))
            .filter(|&value| domain::contains(domain, value))
            .fold(false, check),
        None => domain::values(domain).fold(false, check),
    }
}

/// Finds least costs by a scan. `minima` is all `DEAD`, and is left so.
pub(super) fn least_by_scan<L: Lane>(
    costs: &[L],
    values: Values,
    domain: &[u64],
    minima: &mut [L],
    least: &mut Least,
) -> bool {
    let size = domain::count(domain);
    // Blocks double in length, so that looking for an early end costs little.
    let mut pending = domain::values(domain).peekable();
    let (mut start, mut length) = (0, (4 * size).max(4 * CHUNK));
    while start < costs.len() && pending.peek().is_some() {
        let end = costs.len().min(start + length);
        lower_minima(&costs[start..end], values.skip(start), minima);
        while pending
            .next_if(|&value| minima[value as usize] == L::ZERO)
            .is_some()
        {}
        (start, length) = (end, 2 * length);
    }
    let mut note = |any: bool, value: Value| {
        least.note(
            value,
            std::mem::replace(&mut minima[value as usize], L::DEAD).to_cost(),
        ) | any
    };
    if size <= 2 * costs.len() {
        return domain::values(domain).fold(false, &mut note);
    }
    // Most values have no row, so visit the rows and not the values.
    least.rowless[..domain.len()].copy_from_slice(domain);
    for row in (0..costs.len()).filter(|&row| costs[row] != L::DEAD) {
        let cost = std::mem::replace(&mut minima[values.get(row) as usize], L::DEAD);
        if cost != L::DEAD {
            least.replace(values.get(row), cost.to_cost());
        }
    }
    true
}

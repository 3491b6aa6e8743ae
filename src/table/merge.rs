//! Tables for scopes in which a variable stands more than once.

use std::sync::{Arc, Mutex, PoisonError, Weak};

use super::columns::Values;
use super::stored::{Merges, Table};
use super::tuples::{Value, WILDCARD};
use crate::error::{Result, check_length, fail};
use crate::memory::{self, Grow};

/// Parts the groups of columns in a [`Merge`].
const GAP: u32 = u32::MAX;

/// How a scope joins the columns of a table. Scopes with equal merges get the same table.
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct Merge {
    /// For each variable, in order of first appearance, its columns. Of columns
    /// that hold the same cells, the first in the table stands for all.
    groups: Vec<u32>,
}

impl Merge {
    fn groups(&self) -> impl Iterator<Item = &[u32]> {
        self.groups.split(|&column| column == GAP)
    }
}

impl Table {
    /// The table for a scope in which a variable may stand more than once.
    ///
    /// `scope` names a variable per column. Tuples that give a variable two values
    /// are dropped, and its columns become one. Returns that table and its scope,
    /// in order of first appearance. With no repeat, the table is this one.
    /// Scopes that repeat their variables in the same columns share one table.
    pub fn merge_repeated(&self, scope: &[u32]) -> Result<(Self, Vec<u32>)> {
        let Some(firsts) = self.first_columns(scope)? else {
            return Ok((self.clone(), memory::copied(scope)?));
        };
        let kept = (0..scope.len()).filter(|&column| firsts[column] == column);
        let merged_scope = memory::collect(kept.map(|column| scope[column]))?;
        Ok((self.merged(self.plan(&firsts)?)?, merged_scope))
    }

    /// What [`merge_repeated`](Self::merge_repeated) would do, if anything.
    #[cfg(feature = "formats")]
    pub(crate) fn merge_for(&self, scope: &[u32]) -> Result<Option<Merge>> {
        let firsts = self.first_columns(scope)?;
        firsts.map(|firsts| self.plan(&firsts)).transpose()
    }

    /// The fewest bytes that a merged table takes, at far less cost than making it.
    #[cfg(feature = "formats")]
    pub(crate) fn least_merged_bytes(&self, merge: &Merge) -> Result<u64> {
        // Rows with wildcards may become one row.
        if self.has_wildcards() {
            return Ok(0);
        }
        let rows = self.agreement(merge)?.iter().filter(|&&it| it).count();
        let sizes = self.merged_sizes(merge)?;
        Ok(Self::least_bytes(&sizes, rows, self.0.default))
    }

    /// For each column, the first one that has its variable. None if no variable stands twice.
    fn first_columns(&self, scope: &[u32]) -> Result<Option<Vec<usize>>> {
        check_length(scope.len(), self.arity(), "the scope")?;
        if scope.is_sorted_by(|left, right| left < right) {
            return Ok(None);
        }
        let firsts = first_alike(scope.len(), |left, right| scope[left].cmp(&scope[right]))?;
        let mut has_repeat = false;
        for (column, &first) in firsts.iter().enumerate() {
            if self.0.sizes[column] != self.0.sizes[first] {
                return fail!(
                    InvalidArgument,
                    "variable {} stands in columns {first} and {column}, whose domain sizes differ",
                    scope[column]
                );
            }
            has_repeat |= first != column;
        }
        Ok(has_repeat.then_some(firsts))
    }

    fn plan(&self, firsts: &[usize]) -> Result<Merge> {
        let twins = self.merges()?.twins.iter().copied();
        let mut members = memory::collect(firsts.iter().copied().zip(twins))?;
        members.sort_unstable();
        members.dedup();
        let mut groups = memory::with_capacity(2 * members.len())?;
        for group in members.chunk_by(|left, right| left.0 == right.0) {
            groups.extend(group.iter().map(|&(_, twin)| twin).chain([GAP]));
        }
        groups.pop();
        Ok(Merge { groups })
    }

    fn merges(&self) -> Result<&Merges> {
        if let Some(merges) = self.0.merges.get() {
            return Ok(merges);
        }
        let content = |column: usize| {
            let cells = (0..self.row_count()).map(move |row| self.value(row, column));
            [self.0.sizes[column]].into_iter().chain(cells)
        };
        let twins = first_alike(self.arity(), |left, right| {
            content(left).cmp(content(right))
        })?;
        let merges = memory::boxed(Merges {
            twins: memory::collect(twins.into_iter().map(|twin| twin as u32))?,
            made: Mutex::default(),
        })?;
        Ok(self.0.merges.get_or_init(|| merges))
    }

    fn merged(&self, merge: Merge) -> Result<Self> {
        let made = &self.merges()?.made;
        let lock = || made.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(data) = lock().get(&merge.groups).and_then(Weak::upgrade) {
            return Ok(Self(data));
        }
        let table = self.join_columns(&merge)?;
        let mut made = lock();
        if made.len() == made.capacity() {
            // Room for as many again spreads the cost of this sweep.
            made.retain(|_, data| data.strong_count() > 0);
            let room = made.len() + 1;
            made.try_reserve(room)?;
        }
        made.insert(merge.groups, Arc::downgrade(&table.0));
        Ok(table)
    }

    fn join_columns(&self, merge: &Merge) -> Result<Self> {
        let agreement = self.agreement(merge)?;
        let mut rows = memory::collect((0..self.row_count()).filter(|&row| agreement[row]))?;
        self.sort_dearest_first(&mut rows);
        let sizes = self.merged_sizes(merge)?;
        let mut tuples = memory::with_capacity(rows.len() * sizes.len())?;
        let mut costs = Vec::new();
        for row in rows {
            let start = tuples.len();
            tuples.extend(
                merge
                    .groups()
                    .map_while(|group| self.joint_cell(row, group)),
            );
            if tuples.len() - start == sizes.len() {
                costs.try_push(self.0.costs[row])?;
            } else {
                tuples.truncate(start);
            }
        }
        Self::with_wildcards(&sizes, &tuples, &costs, self.0.default)
    }

    /// The cell that matches what a row's cells in all these columns match, unless that is nothing.
    fn joint_cell(&self, row: usize, columns: &[u32]) -> Option<Value> {
        let mut cells = columns
            .iter()
            .map(|&column| self.value(row, column as usize));
        cells.try_fold(WILDCARD, |joint, cell| {
            (joint == cell || joint.max(cell) == WILDCARD).then_some(joint.min(cell))
        })
    }

    /// For each row, whether it gives every variable one value. With wildcards, every row may.
    fn agreement(&self, merge: &Merge) -> Result<Vec<bool>> {
        fn compare<T: PartialEq>(agreement: &mut [bool], left: &[T], right: &[T]) {
            for (agrees, (left, right)) in agreement.iter_mut().zip(left.iter().zip(right)) {
                *agrees &= left == right;
            }
        }
        let mut agreement = memory::filled(true, self.row_count())?;
        let groups = merge.groups().filter(|_| !self.has_wildcards());
        for pair in groups.flat_map(|group| group.windows(2)) {
            match [pair[0], pair[1]].map(|column| self.column(column as usize)) {
                [Values::Narrow(left), Values::Narrow(right)] => {
                    compare(&mut agreement, left, right)
                }
                [Values::Wide(left), Values::Wide(right)] => compare(&mut agreement, left, right),
                _ => unreachable!("the columns of one variable have one size"),
            }
        }
        Ok(agreement)
    }

    fn merged_sizes(&self, merge: &Merge) -> Result<Vec<u32>> {
        memory::collect(merge.groups().map(|group| self.0.sizes[group[0] as usize]))
    }
}

/// For each of `count` items, the first one that is equal to it.
fn first_alike(
    count: usize,
    compare: impl Fn(usize, usize) -> std::cmp::Ordering,
) -> Result<Vec<usize>> {
    let mut order = memory::collect(0..count)?;
    order.sort_unstable_by(|&left, &right| compare(left, right).then(left.cmp(&right)));
    let mut firsts = memory::filled(0, count)?;
    for alike in order.chunk_by(|&left, &right| compare(left, right).is_eq()) {
        alike.iter().for_each(|&item| firsts[item] = alike[0]);
    }
    Ok(firsts)
}

//! Finds the lightest unlisted tuple, where a tuple weighs the sum of its values' weights.
//!
//! Tuples are visited best first, as departures from the lightest one. Each one
//! passed over is a listed row, so a walk takes at most one step more than there are rows.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::cost::Sum;
use crate::error::Result;
use crate::memory::Grow;
use crate::table::{Table, Value};

/// A value that tuples may hold, and how much heavier it is than its column's lightest.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Choice {
    extra: Sum,
    value: Value,
}

/// A tuple that departs from the lightest in the column `ranked[place]`, where it holds
/// the choice of this `rank`, and in earlier ranked columns as its `parent` does.
#[derive(Clone, Copy)]
struct Step {
    parent: Option<usize>,
    place: usize,
    rank: usize,
    /// The parent's extra weight.
    before: Sum,
}

#[derive(Default)]
pub(super) struct Walk {
    /// Each column's choices, from its first value on, the lightest first.
    choices: Vec<Choice>,
    /// Per column: the number of choices, and the weight of the lightest.
    columns: Vec<(usize, Sum)>,
    lightest: Vec<Value>,
    lightest_key: u64,
    lightest_weight: Sum,
    /// The columns with a second choice, by its weight. Made, and the choices sorted, for the first walk.
    ranked: Vec<usize>,
    is_ranked: bool,
    /// The extra weight of the lightest unlisted tuple, once known, and its departures.
    overall: Option<Option<Sum>>,
    overall_departures: Vec<(usize, Value)>,
    departures: Vec<(usize, Value)>,
    steps: Vec<Step>,
    frontier: BinaryHeap<Reverse<(Sum, usize)>>,
}

impl Walk {
    pub fn reserve(&mut self, table: &Table) -> Result<()> {
        self.choices
            .try_grow(table.value_count(), Choice::default())?;
        self.columns.try_grow(table.arity(), (0, 0))?;
        self.lightest.try_grow(table.arity(), 0)?;
        for list in [&mut self.departures, &mut self.overall_departures] {
            list.try_reserve(table.arity())?;
        }
        Ok(self.ranked.try_reserve(table.arity())?)
    }

    /// Starts over. Every column must then be weighed.
    pub fn clear(&mut self, table: &Table) {
        self.columns[..table.arity()].fill((0, 0));
        self.lightest[..table.arity()].fill(0);
        (self.lightest_key, self.lightest_weight) = (0, 0);
    }

    /// Sets the values that tuples may hold in a column, with their weights. Returns whether there is one.
    pub fn weigh(
        &mut self,
        table: &Table,
        column: usize,
        weights: impl Iterator<Item = (Value, Sum)>,
    ) -> bool {
        let choices = &mut self.choices[table.shapes()[column].values()];
        let (mut count, mut best) = (0, 0);
        for (value, extra) in weights {
            choices[count] = Choice { extra, value };
            if extra < choices[best].extra {
                best = count;
            }
            count += 1;
        }
        if count == 0 {
            return false;
        }
        choices.swap(0, best);
        let Choice {
            extra: weight,
            value,
        } = choices[0];
        for choice in &mut choices[..count] {
            choice.extra -= weight;
        }
        self.lightest_key = self.key_with(table, self.lightest_key, column, value);
        self.lightest_weight += weight - self.columns[column].1;
        self.columns[column] = (count, weight);
        self.lightest[column] = value;
        (self.is_ranked, self.overall) = (false, None);
        true
    }

    /// The weight of the lightest tuple, listed or not.
    pub fn lightest_weight(&self) -> Sum {
        self.lightest_weight
    }

    /// The least weight of an unlisted tuple that holds a value of this `weight`, if that is below `limit`.
    #[inline]
    pub fn least(
        &mut self,
        table: &Table,
        column: usize,
        value: Value,
        weight: Sum,
        limit: Sum,
    ) -> Result<Option<Sum>> {
        let start = self.lightest_weight + weight - self.columns[column].1;
        if start >= limit {
            return Ok(None);
        }
        if value != self.lightest[column]
            && !table.may_list(self.key_with(table, self.lightest_key, column, value))
        {
            return Ok(Some(start));
        }
        self.least_by_walk(table, (column, value), start, limit)
    }

    /// `start` is the weight of the lightest tuple that holds the value, listed or not.
    fn least_by_walk(
        &mut self,
        table: &Table,
        (column, value): (usize, Value),
        start: Sum,
        limit: Sum,
    ) -> Result<Option<Sum>> {
        if value == self.lightest[column] {
            // Most columns of a wide table share this answer, so it is worth keeping.
            if self.overall.is_none() {
                self.overall = Some(self.walk(table, None, Sum::MAX)?);
                std::mem::swap(&mut self.departures, &mut self.overall_departures);
            }
            if self
                .overall_departures
                .iter()
                .all(|departure| departure.0 != column)
            {
                let weight = self.overall.flatten().map(|extra| start + extra);
                return Ok(weight.filter(|&weight| weight < limit));
            }
        }
        let extra = self.walk(table, Some((column, value)), limit - start)?;
        Ok(extra.map(|extra| start + extra))
    }

    /// Writes the lightest unlisted tuple that holds a value. Returns whether there is one.
    pub fn find(
        &mut self,
        table: &Table,
        column: usize,
        value: Value,
        tuple: &mut [Value],
    ) -> Result<bool> {
        let is_found = self.walk(table, Some((column, value)), Sum::MAX)?.is_some();
        tuple.copy_from_slice(&self.lightest[..table.arity()]);
        for &(column, value) in &self.departures {
            tuple[column] = value;
        }
        Ok(is_found)
    }

    /// The least extra weight, in the columns other than the pinned one, of an unlisted
    /// tuple. If there is one, it is left in `departures`.
    #[inline]
    fn walk(
        &mut self,
        table: &Table,
        pinned: Option<(usize, Value)>,
        limit: Sum,
    ) -> Result<Option<Sum>> {
        self.departures.clear();
        self.departures.extend(pinned);
        if !self.is_listed(table) {
            return Ok(Some(0));
        }
        self.walk_on(table, pinned, limit)
    }

    fn walk_on(
        &mut self,
        table: &Table,
        pinned: Option<(usize, Value)>,
        limit: Sum,
    ) -> Result<Option<Sum>> {
        self.rank(table);
        self.steps.clear();
        self.frontier.clear();
        let skipped = pinned.map(|(column, _)| column);
        self.depart(table, skipped, None, 0, 0)?;
        while let Some(Reverse((extra, index))) =
            self.frontier.pop().filter(|entry| entry.0.0 < limit)
        {
            self.departures.truncate(usize::from(pinned.is_some()));
            let mut link = Some(index);
            while let Some(step) = link.map(|index| self.steps[index]) {
                let departure = (self.ranked[step.place], self.choice(table, step).value);
                self.departures.push(departure);
                link = step.parent;
            }
            if !self.is_listed(table) {
                return Ok(Some(extra));
            }
            // These three moves reach each tuple once, and never lower the weight.
            let step = self.steps[index];
            if step.rank + 1 < self.columns[self.ranked[step.place]].0 {
                self.visit(
                    table,
                    Step {
                        rank: step.rank + 1,
                        ..step
                    },
                )?;
            }
            self.depart(table, skipped, Some(index), extra, step.place + 1)?;
            if step.rank == 1 {
                self.depart(table, skipped, step.parent, step.before, step.place + 1)?;
            }
        }
        self.departures.clear();
        Ok(None)
    }

    /// Queues the tuple that adds to `parent` the second choice of the next ranked column from `place` on.
    fn depart(
        &mut self,
        table: &Table,
        skipped: Option<usize>,
        parent: Option<usize>,
        before: Sum,
        place: usize,
    ) -> Result<()> {
        match (place..self.ranked.len()).find(|&place| Some(self.ranked[place]) != skipped) {
            Some(place) => self.visit(
                table,
                Step {
                    parent,
                    place,
                    rank: 1,
                    before,
                },
            ),
            None => Ok(()),
        }
    }

    fn visit(&mut self, table: &Table, step: Step) -> Result<()> {
        self.frontier.try_reserve(1)?;
        let extra = step.before + self.choice(table, step).extra;
        self.frontier.push(Reverse((extra, self.steps.len())));
        self.steps.try_push(step)
    }

    fn choice(&self, table: &Table, step: Step) -> Choice {
        self.choices[table.shapes()[self.ranked[step.place]].first_value as usize + step.rank]
    }

    fn rank(&mut self, table: &Table) {
        if std::mem::replace(&mut self.is_ranked, true) {
            return;
        }
        self.ranked.clear();
        for (column, shape) in table.shapes().iter().enumerate() {
            let count = self.columns[column].0;
            if count > 1 {
                self.choices[shape.values()][1..count].sort_unstable();
                self.ranked.push(column);
            }
        }
        let second =
            |column: usize| self.choices[table.shapes()[column].first_value as usize + 1].extra;
        self.ranked
            .sort_unstable_by_key(|&column| (second(column), column));
    }

    /// Whether the lightest tuple, changed by `departures`, is a row.
    #[inline]
    fn is_listed(&self, table: &Table) -> bool {
        let departures = self.departures.iter();
        let key = departures
            .clone()
            .fold(self.lightest_key, |key, &(column, value)| {
                self.key_with(table, key, column, value)
            });
        let departure = |column| departures.clone().find(|departure| departure.0 == column);
        let value_at =
            |column| departure(column).map_or(self.lightest[column], |departure| departure.1);
        table.find(key, value_at).is_some()
    }

    /// `key`, with `value` in place of the lightest value of a column.
    #[inline]
    fn key_with(&self, table: &Table, key: u64, column: usize, value: Value) -> u64 {
        let change = u64::from(value).wrapping_sub(self.lightest[column].into());
        key.wrapping_add(change.wrapping_mul(table.key_step(column)))
    }
}

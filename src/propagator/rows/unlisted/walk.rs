//! Finds the lightest unlisted tuple, where a tuple weighs the sum of its values' weights.
//!
//! Tuples are visited best first, as departures from the lightest one. Each one
//! passed over is a listed row, so a walk takes at most one step more than there are rows.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::weights::{Extremes, Weights};
use crate::cost::Sum;
use crate::domain;
use crate::error::Result;
use crate::memory::Grow;
use crate::propagator::rows::{Held, Measure};
use crate::propagator::survey::Survey;
use crate::table::{Exceptions, Table, Value};

/// The tuples that differ from the lightest in one column alone.
pub(super) struct Line {
    column: usize,
    /// The weight of the other columns.
    others: Sum,
    /// Whether one of these tuples may be listed.
    is_crossed: bool,
}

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
pub(in crate::propagator) struct Walk {
    /// The measure for which the next four fields are true.
    weighed: Option<Measure>,
    lightest: Vec<Value>,
    lightest_key: u64,
    lightest_weight: Sum,
    /// Per column. The heaviest value may since have been closed.
    extremes: Vec<Extremes>,
    /// The first 64 columns whose lines through the lightest tuple have been probed, and those that are clear.
    probed: u64,
    clear: u64,
    /// The rows that count as listed, and the wildcard rows whose tuples do.
    pub(super) exceptions: Exceptions,
    pub(super) dear_rows: Vec<u32>,
    /// Each column's choices, from its first value on, the lightest first; and how many it has.
    choices: Vec<Choice>,
    counts: Vec<usize>,
    /// The columns with a second choice, by its weight. Made, like the choices, for the first walk.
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
        self.extremes.try_grow(table.arity(), Extremes::NONE)?;
        self.counts.try_grow(table.arity(), 0)?;
        self.lightest.try_grow(table.arity(), 0)?;
        for list in [&mut self.departures, &mut self.overall_departures] {
            list.try_reserve(table.arity())?;
        }
        Ok(self.ranked.try_reserve(table.arity())?)
    }

    /// Notes that weights have changed.
    #[inline]
    pub(super) fn forget(&mut self) {
        (self.weighed, self.probed, self.clear) = (None, 0, 0);
    }

    /// Finds the lightest tuple, listed or not. Returns whether each column has a value.
    #[inline(always)]
    pub(super) fn weigh(&mut self, weights: &Weights) -> bool {
        self.weighed == Some(weights.measure) || self.weigh_anew(weights)
    }

    #[inline(never)]
    fn weigh_anew(&mut self, weights: &Weights) -> bool {
        let steps = weights.survey.table.key_steps();
        let extremes = &mut self.extremes[..steps.len()];
        extremes.copy_from_slice(weights.plain);
        if weights.measure == Measure::WithUnary {
            for column in weights.survey.costly.iter() {
                extremes[column] = weights.extremes(column);
            }
        }
        let (mut total, mut key, mut moved, mut all) = (0, 0u64, 0, 0);
        let lightest = &mut self.lightest[..steps.len()];
        for (column, step) in steps.iter().enumerate() {
            let Extremes { value, least, .. } = extremes[column];
            moved |= value ^ std::mem::replace(&mut lightest[column], value);
            (total, all) = (total + least, all | value);
            key = key.wrapping_add(step.wrapping_mul(value.into()));
        }
        self.keep_probes_unless(moved != 0);
        if all == Extremes::NONE.value {
            self.weighed = None;
            return false;
        }
        (self.lightest_weight, self.lightest_key) = (total, key);
        (self.weighed, self.is_ranked, self.overall) = (Some(weights.measure), false, None);
        true
    }

    /// Follows a change in the weights of one column.
    #[inline]
    pub(super) fn reweigh(&mut self, weights: &Weights, column: usize) {
        self.weighed = self.weighed.filter(|&measure| measure == weights.measure);
        let extremes = self.weighed.map(|_| weights.extremes(column));
        if let Some(extremes @ Extremes { value, least, .. }) =
            extremes.filter(|&it| it != Extremes::NONE)
        {
            self.lightest_key =
                self.key_with(weights.survey.table, self.lightest_key, column, value);
            self.lightest_weight += least - self.extremes[column].least;
            self.keep_probes_unless(value != self.lightest[column]);
            (self.lightest[column], self.extremes[column]) = (value, extremes);
            (self.is_ranked, self.overall) = (false, None);
        }
    }

    /// Follows the closing of some values of a column.
    #[inline]
    pub(super) fn narrow(&mut self, weights: &Weights, column: usize) {
        match domain::contains(weights.open(column), self.lightest[column]) {
            true => self.is_ranked = false,
            false => self.reweigh(weights, column),
        }
    }

    #[inline]
    fn keep_probes_unless(&mut self, has_moved: bool) {
        let kept = u64::from(has_moved).wrapping_sub(1);
        (self.probed, self.clear) = (self.probed & kept, self.clear & kept);
    }

    /// Probes the lines of all open columns at once. With no branch between them, the probes overlap.
    #[inline]
    pub(super) fn probe_lines(&mut self, survey: &Survey) {
        if let Some(open) = survey.open.word().filter(|_| self.dear_rows.is_empty()) {
            for column in domain::bits(open) {
                let (lightest, key) = (&self.lightest, self.lightest_key);
                let is_clear =
                    !survey
                        .table
                        .may_cross(self.exceptions, lightest, key, column as usize);
                self.clear |= u64::from(is_clear) << column;
            }
            self.probed = open;
        }
    }

    #[inline(always)]
    pub(super) fn line(&self, weights: &Weights, column: usize) -> Line {
        let (table, bit) = (weights.survey.table, 1u64.unbounded_shl(column as u32));
        Line {
            column,
            others: self.lightest_weight - self.extremes[column].least,
            is_crossed: match self.probed & bit {
                0 => {
                    !self.dear_rows.is_empty()
                        || table.may_cross(
                            self.exceptions,
                            &self.lightest,
                            self.lightest_key,
                            column,
                        )
                }
                _ => self.clear & bit == 0,
            },
        }
    }

    /// Whether all tuples of a line are known to be unlisted and lighter than `limit`.
    #[inline]
    pub(super) fn is_lighter(&self, line: &Line, limit: Sum) -> bool {
        !line.is_crossed && line.others + self.extremes[line.column].most < limit
    }

    /// The same for a column's line, which is probed only if its tuples are that light.
    #[inline(always)]
    pub(super) fn is_clear_below(&self, weights: &Weights, column: usize, limit: Sum) -> bool {
        let Extremes { least, most, .. } = self.extremes[column];
        self.lightest_weight - least + most < limit && !self.line(weights, column).is_crossed
    }

    /// The least weight of an unlisted tuple that holds a value of some weight in a line's column, if that is below `limit`.
    #[inline(always)]
    pub(super) fn least(
        &mut self,
        weights: &Weights,
        line: &Line,
        (value, weight): (Value, Sum),
        limit: Sum,
    ) -> Result<Option<Sum>> {
        let start = line.others + weight;
        if line.is_crossed && start < limit {
            return self.least_by_walk(weights, (line.column, value), start, limit);
        }
        Ok((start < limit).then_some(start))
    }

    /// The least weight of any unlisted tuple, if that is below `limit`.
    #[inline]
    pub(super) fn least_of_all(&mut self, weights: &Weights, limit: Sum) -> Result<Option<Sum>> {
        if self.lightest_weight >= limit {
            return Ok(None);
        }
        if self.clear != 0 {
            // The lightest tuple lies on every line.
            self.overall = Some(Some(0));
            self.overall_departures.clear();
        } else if self.overall.is_none() {
            self.overall = Some(self.walk(weights, None, Sum::MAX)?);
            std::mem::swap(&mut self.departures, &mut self.overall_departures);
        }
        let weight = self
            .overall
            .flatten()
            .map(|extra| self.lightest_weight + extra);
        Ok(weight.filter(|&weight| weight < limit))
    }

    /// `start` is the weight of the lightest tuple that holds the value, listed or not.
    fn least_by_walk(
        &mut self,
        weights: &Weights,
        (column, value): (usize, Value),
        start: Sum,
        limit: Sum,
    ) -> Result<Option<Sum>> {
        if value == self.lightest[column] {
            // Most columns of a wide table share this answer.
            let least = self.least_of_all(weights, limit)?;
            if self
                .overall_departures
                .iter()
                .all(|departure| departure.0 != column)
            {
                return Ok(least);
            }
        }
        let extra = self.walk(weights, Some((column, value)), limit - start)?;
        Ok(extra.map(|extra| start + extra))
    }

    /// Writes the lightest unlisted tuple that holds a value. Returns whether there is one.
    pub(super) fn find(
        &mut self,
        weights: &Weights,
        held: Held,
        tuple: &mut [Value],
    ) -> Result<bool> {
        let is_found = self
            .walk(weights, Some((held.column, held.value)), Sum::MAX)?
            .is_some();
        tuple.copy_from_slice(&self.lightest[..tuple.len()]);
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
        weights: &Weights,
        pinned: Option<(usize, Value)>,
        limit: Sum,
    ) -> Result<Option<Sum>> {
        self.departures.clear();
        self.departures.extend(pinned);
        if !self.is_listed(weights.survey.table) {
            return Ok(Some(0));
        }
        // The next lightest tuple is seldom listed too, and finding it takes no sorting.
        match self.nearest_departure(weights, pinned.map(|(column, _)| column)) {
            Some((column, Choice { extra, value })) if extra < limit => {
                self.departures.push((column, value));
                if !self.is_listed(weights.survey.table) {
                    return Ok(Some(extra));
                }
            }
            _ => {
                self.departures.clear();
                return Ok(None);
            }
        }
        self.rank(weights);
        self.walk_on(weights.survey.table, pinned, limit)
    }

    /// The lightest way to depart from the lightest tuple in one column, other than `skipped`.
    fn nearest_departure(
        &self,
        weights: &Weights,
        skipped: Option<usize>,
    ) -> Option<(usize, Choice)> {
        let mut nearest: Option<(usize, Choice)> = None;
        for column in weights
            .survey
            .open
            .iter()
            .filter(|&column| Some(column) != skipped)
        {
            let (weight, least) = (weights.of(column), self.extremes[column].least);
            for value in domain::values(weights.open(column)) {
                let extra = weight(value) - least;
                if value != self.lightest[column] && nearest.is_none_or(|it| extra < it.1.extra) {
                    nearest = Some((column, Choice { extra, value }));
                    if extra == 0 {
                        return nearest;
                    }
                }
            }
        }
        nearest
    }

    fn walk_on(
        &mut self,
        table: &Table,
        pinned: Option<(usize, Value)>,
        limit: Sum,
    ) -> Result<Option<Sum>> {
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
            if step.rank + 1 < self.counts[self.ranked[step.place]] {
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

    fn rank(&mut self, weights: &Weights) {
        if std::mem::replace(&mut self.is_ranked, true) {
            return;
        }
        let table = weights.survey.table;
        self.ranked.clear();
        for (column, shape) in table.shapes().iter().enumerate() {
            let (choices, weight) = (&mut self.choices[shape.values()], weights.of(column));
            let others = domain::values(weights.open(column))
                .filter(|&value| value != self.lightest[column]);
            let mut count = 1;
            for value in others {
                let extra = weight(value) - self.extremes[column].least;
                choices[count] = Choice { extra, value };
                count += 1;
            }
            choices[1..count].sort_unstable();
            self.counts[column] = count;
            self.ranked.extend((count > 1).then_some(column));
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
        let is_covered = |&row: &u32| {
            let cells = table
                .wildcards()
                .map_or(&[][..], |all| all.dear(row as usize));
            cells
                .iter()
                .all(|&(column, value)| value_at(column as usize) == value)
        };
        table.lists(self.exceptions, key, value_at) || self.dear_rows.iter().any(is_covered)
    }

    /// `key`, with `value` in place of the lightest value of a column.
    #[inline]
    fn key_with(&self, table: &Table, key: u64, column: usize, value: Value) -> u64 {
        let change = u64::from(value).wrapping_sub(self.lightest[column].into());
        key.wrapping_add(change.wrapping_mul(table.key_steps()[column]))
    }
}

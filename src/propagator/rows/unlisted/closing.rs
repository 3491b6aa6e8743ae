//! Step 1 for unlisted tuples: closes the values that no allowed one holds. It reads no row.

use super::{Unlisted, Walk};
use crate::cost::Sum;
use crate::domain;
use crate::error::Result;
use crate::memory::Grow;
use crate::propagator::rows::Measure;
use crate::propagator::survey::Survey;
use crate::table::{Table, Value, Wildcards, tuple_count};

/// Wildcard rows that are dearer than the default are passed over one tuple at a
/// time, and so exactly, once at most this many tuples are open.
const FEW_TUPLES: usize = 256;

impl Unlisted {
    /// Returns whether the open values have changed.
    #[inline]
    pub fn close_values(&mut self, survey: &Survey, walk: &mut Walk) -> Result<bool> {
        self.flags.is_watching = false;
        let mut has_changed = self.close_removed(survey)?;
        walk.exceptions = self.exceptions;
        walk.dear_rows.clear();
        let wildcards = survey.table.wildcards().filter(|all| all.dear_count() > 0);
        loop {
            if let Some(wildcards) = wildcards {
                has_changed |= self.close_covered(survey, wildcards, &mut walk.dear_rows)?;
            }
            let has_closed = self.flags.any_open && self.close_too_dear(survey, walk)?;
            has_changed |= has_closed;
            if !has_closed || wildcards.is_none() {
                break;
            }
        }
        self.flags.is_level = self.flags.any_open
            && (self.flags.is_level || self.costs_nothing())
            && self.open.iter().eq(&*survey.domains);
        Ok(has_changed)
    }

    /// Closes the values that have left their domains, and returns whether there were any.
    #[inline(always)]
    fn close_removed(&mut self, survey: &Survey) -> Result<bool> {
        let (shapes, mut start) = (survey.table.shapes(), 0);
        loop {
            let mut pairs = self.open[start..].iter().zip(&survey.domains[start..]);
            let Some(place) = pairs.position(|(open, domain)| open & !domain != 0) else {
                return Ok(start > 0);
            };
            let column = match shapes.len() == survey.domains.len() {
                true => start + place,
                false => shapes.partition_point(|shape| shape.words().end <= start + place),
            };
            for word in shapes[column].words() {
                self.open
                    .update(word, self.open[word] & survey.domains[word])?;
            }
            self.refresh(survey.table, column)?;
            start = shapes[column].words().end;
        }
    }

    /// Returns whether a value was closed. One pass is enough, since all the values of an allowed tuple stay open.
    #[inline]
    fn close_too_dear(&mut self, survey: &Survey, walk: &mut Walk) -> Result<bool> {
        let measure = if survey.tests_unary {
            Measure::WithUnary
        } else {
            Measure::Plain
        };
        let (weights, limit) = (
            self.weights(survey, measure),
            Sum::from(survey.gap) - self.base(),
        );
        walk.forget();
        let has_tuple = walk.weigh(&weights);
        if has_tuple {
            walk.probe_lines(survey);
        }
        if !has_tuple || walk.least_of_all(&weights, limit)?.is_none() {
            self.flags.any_open = false;
            return Ok(true);
        }
        // That tuple keeps open the value of each fixed column.
        let mut has_closed = false;
        for column in survey.open.iter() {
            let weights = self.weights(survey, measure);
            let line = walk.line(&weights, column);
            if walk.is_lighter(&line, limit) {
                continue;
            }
            let (words, mut is_narrowed) = (survey.table.shapes()[column].words(), false);
            for (word, first) in words.zip((0..).step_by(64)) {
                let (mut open, weights) = (self.open[word], self.weights(survey, measure));
                let weight = weights.of(column);
                for held in domain::bits(open).map(move |bit| (first + bit, weight(first + bit))) {
                    let is_closed = walk.least(&weights, &line, held, limit)?.is_none();
                    open ^= u64::from(is_closed) << (held.0 - first);
                }
                is_narrowed |= open != self.open[word];
                self.open.update(word, open)?;
            }
            if is_narrowed {
                self.refresh(survey.table, column)?;
                walk.narrow(&self.weights(survey, measure), column);
                has_closed = true;
            }
        }
        Ok(has_closed)
    }

    /// Treats each dear wildcard row as a clause: if all its cells but one are the only open values of their
    /// columns, the last is closed. Returns whether any was. Leaves in `valid` the rows that the walk must pass over.
    fn close_covered(
        &mut self,
        survey: &Survey,
        wildcards: &Wildcards,
        valid: &mut Vec<u32>,
    ) -> Result<bool> {
        let shapes = survey.table.shapes();
        let (mut has_closed, mut is_stable) = (false, false);
        while self.flags.any_open && !std::mem::replace(&mut is_stable, true) {
            valid.clear();
            for row in 0..wildcards.dear_count() {
                let open = |column: u32| &self.open[shapes[column as usize].words()];
                let cells = wildcards.dear(row);
                if !cells
                    .iter()
                    .all(|&(column, value)| domain::contains(open(column), value))
                {
                    continue;
                }
                let mut undecided = cells
                    .iter()
                    .filter(|cell| domain::has_several(open(cell.0)));
                match (undecided.next().copied(), undecided.next()) {
                    (None, _) => (self.flags.any_open, has_closed) = (false, true),
                    (Some((column, value)), None) => {
                        self.close(survey.table, column as usize, value)?;
                        (has_closed, is_stable) = (true, false);
                    }
                    _ => valid.try_push(row as u32)?,
                }
            }
        }
        let sizes = shapes
            .iter()
            .map(|shape| domain::count(&self.open[shape.words()]) as u32);
        if tuple_count(sizes) > FEW_TUPLES {
            valid.clear();
        }
        Ok(has_closed)
    }

    fn close(&mut self, table: &Table, column: usize, value: Value) -> Result<()> {
        let (word, bit) = domain::locate(value);
        let word = table.shapes()[column].first_word as usize + word;
        self.open.set(word, self.open[word] & !bit)?;
        self.refresh(table, column)
    }

    /// Whether every unlisted tuple of open values costs 0.
    #[inline]
    fn costs_nothing(&self) -> bool {
        let columns = self.plain.iter();
        columns.clone().all(|column| column.least == column.most)
            && columns.fold(self.base(), |cost, column| cost + column.least) == 0
    }
}

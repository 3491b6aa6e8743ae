//! Tests, in time that follows the arity alone, that every value has an allowed
//! unlisted tuple of cost 0. A call then has nothing to do, and the rows can wait.

use super::Unlisted;
use crate::cost::{self, Cost};
use crate::domain;
use crate::error::Result;
use crate::propagator::survey::Survey;
use crate::table::Value;

/// Among more columns than this, the Bloom filter is likely to give a false alarm for one, and so keep
/// the table awake for good. Its alarms are then checked against the rows.
const MAX_FILTERED_ARITY: usize = 64;

impl Unlisted {
    /// With `needs_full_supports`, the tuple's other values must also have no unary cost.
    #[inline]
    pub fn is_asleep(&mut self, survey: &Survey, needs_full_supports: bool) -> Result<bool> {
        let has_clauses = survey
            .table
            .wildcards()
            .is_some_and(|all| all.dear_count() > 0);
        self.flags.is_watching = false;
        if !self.flags.is_level || has_clauses {
            return Ok(false);
        }
        if let Some(unary) = self.find_witness(survey)? {
            self.flags.is_watching = unary == 0;
            if unary == 0 || !needs_full_supports {
                return Ok(true);
            }
        }
        let unary_matters =
            survey.may_reach_gap(0) || (needs_full_supports && !survey.costly.is_empty());
        Ok(!unary_matters && outnumbers_rows(survey))
    }

    /// The witness, if the last call slept on it. A call has nothing to do as long as its values
    /// stay, with no unary cost, and every unary cost is below the gap.
    #[inline]
    pub fn watched(&self) -> Option<&[Value]> {
        self.flags.is_watching.then_some(&self.witness)
    }

    /// If the cheapest values make a tuple that stays unlisted and allowed when any one of them is replaced, returns their unary costs.
    #[inline]
    fn find_witness(&mut self, survey: &Survey) -> Result<Option<Cost>> {
        let (table, mut key) = (survey.table, 0u64);
        let (mut total, mut dearest_change): (Cost, Cost) = (0, 0);
        for (column, step) in table.key_steps().iter().enumerate() {
            let (domain, unary) = (survey.domain(column), survey.unary(column));
            let cost = |value: u32| unary.map_or(0, |unary| unary[value as usize]);
            let mut value = self.witness[column];
            if !domain::contains(domain, value) || cost(value) > 0 {
                value = domain::first(domain);
                for other in domain::values(domain) {
                    if cost(value) == 0 {
                        break;
                    } else if cost(other) < cost(value) {
                        value = other;
                    }
                }
                self.witness.update(column, value)?;
            }
            total = cost::add(total, cost(value));
            dearest_change = dearest_change.max(survey.dearest(column) - cost(value));
            key = key.wrapping_add(step.wrapping_mul(value.into()));
        }
        let is_allowed = !survey.tests_unary || cost::add(total, dearest_change) < survey.gap;
        let is_listed = |column: usize, value: Value| {
            let change = u64::from(value).wrapping_sub(self.witness[column].into());
            let key = key.wrapping_add(change.wrapping_mul(table.key_steps()[column]));
            table.lists(self.exceptions, key, |at| {
                if at == column {
                    value
                } else {
                    self.witness[at]
                }
            })
        };
        let is_clear = |column| {
            !table.may_cross(self.exceptions, &self.witness, key, column)
                || (table.arity() > MAX_FILTERED_ARITY
                    && !domain::values(survey.domain(column)).any(|value| is_listed(column, value)))
        };
        Ok(
            (is_allowed && !survey.open.is_empty() && survey.open.iter().all(is_clear))
                .then_some(total),
        )
    }
}

/// Whether each value is in more valid tuples than the table has rows.
#[inline]
fn outnumbers_rows(survey: &Survey) -> bool {
    // The product of all sizes so far but the largest.
    let (mut others, mut largest) = (1usize, 1);
    survey.open.iter().any(|column| {
        let size = domain::count(survey.domain(column));
        (others, largest) = (others.saturating_mul(size.min(largest)), size.max(largest));
        others > survey.table.row_count()
    })
}

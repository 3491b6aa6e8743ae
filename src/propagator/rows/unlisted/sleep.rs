//! Tests, in time that follows the arity alone, that every value has an allowed
//! unlisted tuple of cost 0. A call then has nothing to do, and the rows can wait.

use super::Unlisted;
use crate::cost::{self, Cost};
use crate::domain;
use crate::propagator::survey::Survey;

impl Unlisted {
    /// With `needs_full_supports`, the tuple's other values must also have no unary cost.
    #[inline]
    pub fn is_asleep(&mut self, survey: &Survey, needs_full_supports: bool) -> bool {
        let has_clauses = survey
            .table
            .wildcards()
            .is_some_and(|all| all.dear_count() > 0);
        if !self.flags.is_level || has_clauses {
            return false;
        }
        let unary_matters =
            survey.may_reach_gap(0) || (needs_full_supports && !survey.costly.is_empty());
        (!unary_matters && outnumbers_rows(survey)) || self.has_witness(survey, needs_full_supports)
    }

    /// Whether the cheapest values make a tuple that stays unlisted and allowed when any one of them is replaced.
    #[inline]
    fn has_witness(&mut self, survey: &Survey, needs_full_supports: bool) -> bool {
        let (table, mut key) = (survey.table, 0u64);
        let (mut total, mut dearest_change): (Cost, Cost) = (0, 0);
        for ((column, value), step) in self.witness.iter_mut().enumerate().zip(table.key_steps()) {
            let (domain, unary) = (survey.domain(column), survey.unary(column));
            let cost = |value: u32| unary.map_or(0, |unary| unary[value as usize]);
            if !domain::contains(domain, *value) || cost(*value) > 0 {
                *value = domain::first(domain);
                for other in domain::values(domain) {
                    if cost(*value) == 0 {
                        break;
                    } else if cost(other) < cost(*value) {
                        *value = other;
                    }
                }
            }
            total = cost::add(total, cost(*value));
            dearest_change = dearest_change.max(survey.dearest(column) - cost(*value));
            key = key.wrapping_add(step.wrapping_mul((*value).into()));
        }
        let is_allowed = !survey.tests_unary || cost::add(total, dearest_change) < survey.gap;
        is_allowed
            && (total == 0 || !needs_full_supports)
            && !survey.open.is_empty()
            && survey
                .open
                .iter()
                .all(|column| !table.may_cross(&self.witness, key, column))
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

//! The marginals of a variable that equals the whole objective: which totals some solution has.
//!
//! That is a subset-sum question, and often far harder than the optimum. So it has a search of its
//! own, after the other marginals, which its partial sums would slow down.

use std::time::Duration;

use wstr::format::{Expansion, Instance};
use wstr::{Cost, FORBIDDEN, Observer, Outcome, Problem, Stop, Variable};

use crate::failure::Result;
use crate::question::Asking;
use crate::{heap, solution};

/// Without a limit of the user's, the search gets as long as the command has taken, but at least this.
const LEAST_TIME: Duration = Duration::from_secs(1);

pub struct Totals {
    /// The expansion that has the objective's variable.
    pub whole: &'static Instance,
    pub variable: Variable,
    problem: &'static Problem,
    /// These two have an entry per value, in the costs of the searched instance.
    pub costs: Vec<Cost>,
    pub lower_bounds: Vec<Cost>,
}

impl Totals {
    /// None if there is no such variable, or with a warning if its sum is too long.
    pub fn prepare(asking: &mut Asking) -> Result<Option<Self>> {
        let (instance, total) = (asking.instance, asking.instance.objective_variable());
        let whole = match total.map(|_| instance.expand(Expansion::All)) {
            Some(Ok(Some(whole))) => heap::keep(whole),
            Some(Err(error)) => {
                asking.warn(format!("one variable has no marginals: {error}"));
                return Ok(None);
            }
            _ => return Ok(None),
        };
        Ok(Some(Self {
            whole,
            variable: solution::variables(whole).end - 1,
            problem: asking.problem(whole)?,
            costs: Vec::new(),
            lower_bounds: Vec::new(),
        }))
    }

    /// `outcome` is that of the other marginals, and takes on the nodes and the stop of this search.
    pub fn find(&mut self, asking: &Asking, outcome: &mut Outcome) -> Result {
        let (instance, mut options) = (asking.instance, asking.options());
        let bound = options.upper_bound.min(instance.problem().upper_bound());
        options.upper_bound = asking.upper_bound(self.whole)?;
        options.node_limit = (options.node_limit).map(|limit| limit.saturating_sub(outcome.nodes));
        if options.node_limit.is_none() {
            (options.time_limit).get_or_insert(asking.elapsed().max(LEAST_TIME));
        }
        let search =
            |observer: &mut dyn Observer| wstr::marginals_with(self.problem, &options, observer);
        let found = match outcome.stop == Stop::Finished && outcome.cost.is_some() {
            true => Some(asking.with_progress(self.whole, search)?),
            false => None,
        };
        for value in 0..self.problem.domain_sizes()[self.variable as usize] {
            let total = self.whole.value_name(self.variable, value)?.to_string();
            let cost = instance.parse_bound(&total)?;
            let mut is_reached = outcome.cost == Some(cost);
            let mut is_possible = (outcome.lower_bound..bound).contains(&cost)
                && instance.amount(cost).to_string() == total;
            if let Some(found) = &found {
                is_reached |= found.costs(self.variable)?[value as usize] != FORBIDDEN;
                is_possible &= found.lower_bounds(self.variable)?[value as usize] != FORBIDDEN;
            }
            let cost_if = |holds| if holds { cost } else { FORBIDDEN };
            self.costs.push(cost_if(is_possible && is_reached));
            self.lower_bounds.push(cost_if(is_possible));
        }
        if let Some(found) = found {
            outcome.nodes += found.outcome().nodes;
            if self.costs != self.lower_bounds {
                outcome.stop = found.outcome().stop;
            }
        }
        Ok(())
    }
}

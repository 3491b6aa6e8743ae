//! Changes of costs, and decisions taken back.

use std::ptr::{null, null_mut};

use fastrand::Rng;
use wstr::ErrorKind::*;
use wstr::FORBIDDEN;

use super::CNetwork;
use crate::driver::call::{call, refused, start};
use crate::driver::table::CTable;
use crate::oracle::table::PlainTable;
use crate::oracle::{one_in, pick};

impl CNetwork {
    pub(super) fn change(&mut self, rng: &mut Rng) {
        let (it, model) = (self.handle.pointer, &mut self.model);
        let constraint = rng.choice(0..model.problem.tables.len());
        let variable = rng.choice(0..model.problem.sizes.len() as u32);
        match (rng.u32(..9), constraint, variable) {
            (0..2, Some(constraint), _) => {
                let table = CTable::new(&model.replace(rng, constraint, self.scale));
                call!(wstr_network_replace_table(
                    it,
                    constraint as u32,
                    table.0.pointer
                ))
                .unwrap();
            }
            (2..4, Some(constraint), _) => {
                let is_enabled = model.is_enabled(constraint) == one_in(rng, 5);
                model.set_enabled(constraint, is_enabled);
                call!(wstr_network_set_enabled(it, constraint as u32, is_enabled)).unwrap();
            }
            (4..6, _, Some(variable)) => {
                let values = 0..model.problem.sizes[variable as usize];
                let costs: Vec<_> = values.map(|_| self.scale.cost_or_forbidden(rng)).collect();
                let number = call!(wstr_network_set_unary_costs(it, variable, start(&costs), costs.len()) -> _);
                assert_eq!(number, Ok(model.set_unary_costs(variable, &costs) as u32));
            }
            (6..8, _, Some(variable)) => {
                call!(wstr_network_retract(it, variable)).unwrap();
                self.decisions.made.retain(|it| it.variable != variable);
            }
            _ => {
                let cost = self.assignments[rng.usize(..self.assignments.len())].1;
                self.decisions.upper = pick(rng, &[cost, FORBIDDEN]);
                call!(wstr_network_set_upper_bound(it, self.decisions.upper)).unwrap();
            }
        }
        (self.decisions.has_failed, self.decisions.is_cut_off) = (false, false);
        self.follow_addition();
    }

    pub(super) fn misuse_changes(&self) {
        let (it, problem) = (self.handle.pointer, &self.model.problem);
        let (variables, constraints) = (problem.sizes.len() as u32, problem.tables.len() as u32);
        let table = CTable::new(&PlainTable::new(&[5], 1, []));
        let table = table.0.pointer;
        refused(
            call!(wstr_network_replace_table(it, constraints, table)),
            OutOfRange,
        );
        refused(
            call!(wstr_network_replace_table(it, 0, null())),
            NullPointer,
        );
        refused(
            call!(wstr_network_set_enabled(it, constraints, false)),
            OutOfRange,
        );
        refused(
            call!(wstr_network_set_enabled(null_mut(), 0, false)),
            NullPointer,
        );
        refused(
            call!(wstr_network_set_unary_costs(it, variables, &0, 1) -> _),
            OutOfRange,
        );
        refused(call!(wstr_network_set_upper_bound(it, -1)), NegativeCost);
        refused(call!(wstr_network_retract(it, variables)), OutOfRange);
        if constraints > 0 && !problem.sizes.contains(&5) {
            refused(
                call!(wstr_network_replace_table(it, 0, table)),
                InvalidArgument,
            );
        }
        if let Some(&size) = problem.sizes.first() {
            let costs = vec![-1; size as usize];
            refused(
                call!(wstr_network_set_unary_costs(it, 0, start(&costs), costs.len()) -> _),
                NegativeCost,
            );
            refused(
                call!(wstr_network_set_unary_costs(it, 0, null(), 0) -> _),
                InvalidArgument,
            );
        }
    }
}

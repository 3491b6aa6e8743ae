//! What a network shows, and what the model says of that.

use std::ptr::null;

use wstr::{Cost, Value};

use super::CNetwork;
use crate::driver::call::{call, copied};
use crate::oracle::answers::holds;
use crate::oracle::costs::Sum;
use crate::oracle::host;
use crate::oracle::table::Tuple;

#[derive(Clone, Debug, PartialEq)]
pub struct Observed {
    lower: Cost,
    upper: Cost,
    pub floor: Cost,
    /// Per variable: the values left, each with its unary cost, rounded and in full.
    values: Vec<Vec<(Value, Cost, Cost)>>,
}

impl Observed {
    pub fn domains(&self) -> Vec<Vec<Value>> {
        let values = |priced: &Vec<(Value, Cost, Cost)>| priced.iter().map(|it| it.0).collect();
        self.values.iter().map(values).collect()
    }
}

impl CNetwork {
    pub(super) fn take_pointers(&mut self) {
        let it = self.handle.pointer;
        let count = call!(wstr_network_domain_sizes(it, &mut self.sizes) -> _).unwrap();
        let column = |variable| call!(wstr_network_variable(it, variable) -> _).unwrap();
        self.columns = (0..count as u32).map(column).collect();
        let sizes = self.columns.iter().map(|column| column.size as u32);
        assert_eq!(sizes.collect::<Vec<_>>(), self.model.problem.sizes);
        let fine = |variable| {
            let mut costs = null();
            let parts = call!(wstr_network_fine_costs(it, variable, &mut costs) -> _).unwrap();
            assert!(parts == 1 || (parts > 1 && self.moves_fractions));
            (costs, parts)
        };
        self.fine = (0..count as u32).map(fine).collect();
    }

    pub(super) fn observe(&self) -> Observed {
        let mut lower = -1;
        let upper = call!(wstr_network_bounds(self.handle.pointer, &mut lower) -> _).unwrap();
        let columns = self
            .columns
            .iter()
            .zip(copied(self.sizes, self.columns.len()));
        let values = columns
            .zip(&self.fine)
            .map(|((column, left), &(fine, parts))| {
                let values = host::values(&copied(column.domain, column.size.div_ceil(64)));
                let [costs, fine] = [column.unary_costs, fine].map(|it| copied(it, column.size));
                assert_eq!(values.len(), left as usize);
                let priced = |at: Value| {
                    let (cost, fine) = (costs[at as usize], fine[at as usize]);
                    assert_eq!(cost, fine.div_euclid(parts));
                    (at, cost, fine)
                };
                values.into_iter().map(priced).collect()
            });
        Observed {
            lower,
            upper,
            floor: call!(wstr_network_floor(self.handle.pointer) -> _).unwrap(),
            values: values.collect(),
        }
    }

    /// The assignments within the decisions that cost less than the upper bound.
    pub(super) fn solutions(&self) -> impl Iterator<Item = &(Tuple, Cost)> {
        self.assignments.iter().filter(|(assignment, cost)| {
            let mut made = self.decisions.made.iter();
            *cost < self.decisions.upper && made.all(|decision| holds(decision, assignment))
        })
    }

    /// Each solution still has its values, and costs at least the bound plus their unary costs.
    pub(super) fn check_solutions_remain(&self) {
        let observed = self.observe();
        assert_eq!(observed.upper, self.decisions.upper);
        for (assignment, cost) in self.solutions() {
            assert!(observed.floor <= self.decisions.floor.max(*cost));
            let mut bound = Sum::from(observed.lower);
            for (values, &value) in observed.values.iter().zip(assignment) {
                let kept = values.iter().find(|priced| priced.0 == value);
                let unary = kept.expect("a solution keeps its values").1;
                assert!(unary >= 0);
                bound += Sum::from(unary);
            }
            assert!(bound <= Sum::from(*cost), "{assignment:?} in {observed:?}");
        }
    }

    /// The decisions hold, and if they leave one assignment the bound is its cost.
    pub(super) fn check_fixpoint(&self) {
        let observed = self.observe();
        assert!((0..observed.upper).contains(&observed.lower));
        assert!((observed.lower..observed.upper).contains(&observed.floor));
        assert!(observed.values.iter().all(|values| !values.is_empty()));
        for made in &self.decisions.made {
            let mut values = observed.values[made.variable as usize].iter();
            assert!(values.all(|it| (it.0 == made.value) == made.is_assignment));
        }
        if observed.values.iter().all(|values| values.len() == 1) {
            let only: Tuple = observed.values.iter().map(|values| values[0].0).collect();
            assert_eq!(observed.lower, self.model.problem.cost(&only));
            assert!(observed.lower >= self.decisions.floor);
        }
    }
}

//! What the joins are made of.

use crate::cost::Cost;
use crate::domain;
use crate::error::Result;
use crate::memory;
use crate::problem::{Problem, Variable};
use crate::table::Value;

/// A problem within some domains, below an upper bound.
pub(crate) struct Subject<'a> {
    pub problem: &'a Problem,
    /// Per variable: the values that it has left, in order. None is empty.
    pub domains: Vec<Vec<Value>>,
    pub upper: Cost,
}

impl<'a> Subject<'a> {
    /// `domain` gives each variable's values as bits.
    pub fn new(
        problem: &'a Problem,
        domain: impl Fn(Variable) -> Result<&'a [u64]>,
        upper: Cost,
    ) -> Result<Self> {
        let variables = 0..problem.domain_sizes().len() as Variable;
        let values = |variable| memory::collect(domain::values(domain(variable)?));
        Ok(Self {
            problem,
            domains: memory::try_collect(variables.map(values))?,
            upper,
        })
    }

    pub fn sizes(&self) -> Result<Vec<u32>> {
        memory::collect(self.domains.iter().map(|values| values.len() as u32))
    }
}

//! Bucket elimination: each variable in turn is replaced by a table over its neighbours.

use super::factor::{self, Factor};
use crate::cost::{Cost, FORBIDDEN};
use crate::domain;
use crate::error::{Error, Result};
use crate::memory::{self, Grow};
use crate::network::Network;
use crate::problem::{Constraint, Problem, Variable};
use crate::table::{Table, Value, advance};

/// The rank of a variable that stays.
const KEPT: usize = usize::MAX;

/// An elimination gives up, as if out of memory, rather than hold more than this.
const MAX_BYTES: usize = 640 << 20;

/// The bytes that an elimination may still take.
pub(super) struct Budget(usize);

impl Budget {
    pub fn new() -> Self {
        Self(MAX_BYTES)
    }

    pub fn take(&mut self, tuples: usize, bytes_each: usize) -> Result<()> {
        self.0 = self
            .0
            .checked_sub(tuples.saturating_mul(bytes_each))
            .ok_or_else(Error::out_of_memory)?;
        Ok(())
    }
}

/// Each variable's place in `order`, or `KEPT`.
pub(super) fn ranks(order: &[Variable], variables: usize) -> Result<Vec<usize>> {
    let mut ranks = memory::filled(KEPT, variables)?;
    for (rank, &variable) in order.iter().enumerate() {
        ranks[variable as usize] = rank;
    }
    Ok(ranks)
}

/// What is needed to give the eliminated variables their values.
///
/// Factors know a value by its *place* among those that its variable has left.
pub struct Elimination {
    /// Per variable: the values left, and how many.
    pub(super) domains: Vec<Vec<Value>>,
    pub(super) sizes: Vec<u32>,
    /// Per eliminated variable, in order: its neighbours then, and its best place for each of their tuples.
    steps: Vec<(Variable, Vec<Variable>, Vec<u8>)>,
}

impl Elimination {
    /// With no variable eliminated yet.
    pub(super) fn new(network: &Network) -> Result<Self> {
        let sizes = memory::copied(network.domain_sizes())?;
        let values_of = |variable| memory::collect(domain::values(network.domain(variable)?));
        Ok(Self {
            domains: memory::try_collect((0..sizes.len() as Variable).map(values_of))?,
            steps: Vec::new(),
            sizes,
        })
    }

    /// Eliminates `order` from a propagated network's problem, within its domains. In the
    /// problem returned those variables have a single value. Gives `None` if `must_stop` says so.
    pub fn run(
        network: &Network,
        order: &[Variable],
        must_stop: &mut dyn FnMut() -> bool,
    ) -> Result<Option<(Self, Problem)>> {
        let mut this = Self::new(network)?;
        this.steps.try_reserve_exact(order.len())?;
        let ranks = ranks(order, this.sizes.len())?;
        // The variable to go first varies slowest, so the inner loops of its step read memory in order.
        let by_rank = |variable: &Variable| (ranks[*variable as usize], *variable);
        let first_rank = |scope: &[Variable]| {
            scope
                .iter()
                .map(|&variable| ranks[variable as usize])
                .min()
                .unwrap_or(KEPT)
        };

        let mut budget = Budget::new();
        let mut reduced = this.variables_left(network, &ranks)?;
        let mut buckets = memory::collect(order.iter().map(|_| (Vec::new(), Vec::new())))?;
        for constraint in network.problem().constraints() {
            match buckets.get_mut(first_rank(constraint.scope())) {
                Some((constraints, _)) => constraints.try_push(constraint)?,
                None => _ = reduced.add_table(constraint.table(), constraint.scope())?,
            }
        }
        for (rank, &variable) in order.iter().enumerate() {
            let (constraints, mut factors) = std::mem::take(&mut buckets[rank]);
            for constraint in constraints {
                budget.take(
                    factor::count(constraint.scope(), &this.sizes),
                    size_of::<Cost>(),
                )?;
                factors.try_push(this.write_out(constraint, by_rank)?)?;
            }
            let scope = factor::neighbours(&factors, by_rank)?;
            budget.take(factor::count(&scope, &this.sizes), size_of::<Cost>() + 1)?;
            let step = factor::eliminate(variable, &factors, &scope, &this.sizes, must_stop)?;
            let Some((costs, choices)) = step.filter(|_| !rank.is_multiple_of(64) || !must_stop())
            else {
                return Ok(None);
            };
            budget.0 += factors
                .iter()
                .map(|factor| size_of_val(&factor.costs[..]))
                .sum::<usize>();
            this.steps
                .push((variable, memory::copied(&scope)?, choices));
            match buckets.get_mut(first_rank(&scope)) {
                Some((_, factors)) => factors.try_push(Factor { scope, costs })?,
                None => this.post(&scope, &costs, &mut reduced)?,
            }
        }
        Ok(Some((this, reduced)))
    }

    /// Turns a solution of the reduced problem into one of the same cost before the elimination.
    pub fn lift(&self, solution: &mut [Value]) {
        for (variable, scope, choices) in self.steps.iter().rev() {
            let tuple = scope.iter().fold(0, |tuple, &other| {
                let place = self.place(other, solution[other as usize]).unwrap_or(0);
                tuple * self.sizes[other as usize] as usize + place
            });
            solution[*variable as usize] =
                self.domains[*variable as usize][usize::from(choices[tuple])];
        }
    }

    fn place(&self, variable: Variable, value: Value) -> Option<usize> {
        self.domains[variable as usize].binary_search(&value).ok()
    }

    /// A problem with the variables that stay, each held to the values that it has left.
    fn variables_left(&self, network: &Network, ranks: &[usize]) -> Result<Problem> {
        let mut reduced = Problem::new();
        reduced.add_constant(network.problem().constant())?;
        reduced.set_upper_bound(network.upper_bound())?;
        for ((&size, &rank), values) in network
            .problem()
            .domain_sizes()
            .iter()
            .zip(ranks)
            .zip(&self.domains)
        {
            let variable = reduced.add_variable(if rank == KEPT { size } else { 1 })?;
            if rank == KEPT {
                reduced.restrict(variable, values)?;
            }
        }
        Ok(reduced)
    }

    /// A constraint as a factor over its variables that are not fixed.
    pub(super) fn write_out<K: Ord>(
        &self,
        constraint: &Constraint,
        by_rank: impl Fn(&Variable) -> K,
    ) -> Result<Factor> {
        let table = constraint.table().expanded(usize::MAX)?;
        let open = constraint
            .scope()
            .iter()
            .copied()
            .filter(|&variable| self.sizes[variable as usize] > 1);
        let mut scope = memory::collect(open)?;
        scope.sort_unstable_by_key(by_rank);
        let mut costs = memory::filled(table.default_cost(), factor::count(&scope, &self.sizes))?;
        // A removed value carries its row's index past the end.
        let mut indexes = memory::filled(0usize, table.row_count())?;
        for (column, &variable) in constraint.scope().iter().enumerate() {
            let later = scope
                .iter()
                .position(|&other| other == variable)
                .map_or(&[][..], |at| &scope[at + 1..]);
            let mut steps = memory::filled(usize::MAX, table.domain_sizes()[column] as usize)?;
            let stride = factor::count(later, &self.sizes);
            for (place, &value) in self.domains[variable as usize].iter().enumerate() {
                steps[value as usize] = place * stride;
            }
            let values = table.column(column);
            for (row, index) in indexes.iter_mut().enumerate() {
                *index = index.saturating_add(steps[values.get(row) as usize]);
            }
        }
        for (&index, &cost) in indexes.iter().zip(table.row_costs()) {
            if let Some(entry) = costs.get_mut(index) {
                *entry = cost;
            }
        }
        Ok(Factor { scope, costs })
    }

    /// Adds a factor to a problem, as a table over the original values.
    fn post(&self, scope: &[Variable], costs: &[Cost], problem: &mut Problem) -> Result<()> {
        if scope.is_empty() {
            return problem.add_constant(costs[0]);
        }
        let sizes = memory::collect(scope.iter().map(|&variable| self.sizes[variable as usize]))?;
        let (mut places, mut tuples, mut listed) =
            (memory::filled(0, scope.len())?, Vec::new(), Vec::new());
        for &cost in costs {
            if cost < problem.upper_bound() {
                listed.try_push(cost)?;
                for (&variable, &place) in scope.iter().zip(&places) {
                    tuples.try_push(self.domains[variable as usize][place as usize])?;
                }
            }
            advance(&mut places, &sizes);
        }
        let full_sizes = memory::collect(
            scope
                .iter()
                .map(|&variable| problem.domain_sizes()[variable as usize]),
        )?;
        problem
            .add_table(
                &Table::sparse(&full_sizes, &tuples, &listed, FORBIDDEN)?,
                scope,
            )
            .map(drop)
    }
}

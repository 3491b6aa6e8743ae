//! Bucket elimination: each variable in turn is replaced by a table over its neighbours.

use super::factor::{self, Bucket, Factor};
use crate::cost::{Cost, FORBIDDEN};
use crate::domain;
use crate::error::{Error, Result};
use crate::memory::{self, Grow};
use crate::meter::{Flow, Meter};
use crate::network::Network;
use crate::order::Graph;
use crate::problem::{Constraint, Problem, Variable};
use crate::table::{Table, Value, advance, tuple_count};

/// The rank of a variable that stays.
const KEPT: usize = usize::MAX;
/// Each best value is recorded in a byte.
const MAX_VALUES: u32 = 256;
/// Wildcards are expanded, so a table that has some may have no more tuples than this.
const MAX_EXPANDED: usize = 1 << 14;

/// The graph on which to plan an elimination that writes out no table of more than `max_tuples` tuples.
pub fn graph<'a>(root: &'a Network, max_tuples: u64, meter: &mut Meter) -> Flow<Graph<'a>> {
    let constraints = root.problem().constraints().iter();
    let scopes = constraints.clone().map(Constraint::scope);
    let mut graph = Graph::new(root.domain_sizes(), scopes, max_tuples, meter)?;
    graph.keep(MAX_VALUES);
    for constraint in constraints.filter(|it| it.table().has_wildcards()) {
        if tuple_count(constraint.table().domain_sizes().iter().copied()) > MAX_EXPANDED {
            graph.bar(constraint.scope());
        }
    }
    Ok(graph)
}

/// What the buckets hold on to: what a solution needs, or what a pass back does.
#[derive(Clone, Copy, PartialEq)]
pub enum Keep {
    Choices,
    Factors,
}

/// Factors know a value by its *place* among those that its variable has left.
pub struct Elimination {
    /// Per variable: the values left, how many, and its bucket or `KEPT`.
    pub domains: Vec<Vec<Value>>,
    pub sizes: Vec<u32>,
    ranks: Vec<usize>,
    pub buckets: Vec<Bucket>,
    /// The factors that buckets have left over the variables that stay.
    pub results: Vec<Factor>,
    /// What it may still take of the memory limit.
    bytes: usize,
}

impl Elimination {
    /// Eliminates `order` from a propagated network's problem, within its domains.
    pub fn run(
        root: &Network,
        order: &[Variable],
        keep: Keep,
        bytes: usize,
        meter: &mut Meter,
    ) -> Flow<Self> {
        let sizes = memory::copied(root.domain_sizes())?;
        let values_of = |variable| memory::collect(domain::values(root.domain(variable)?));
        let mut this = Self {
            domains: memory::try_collect((0..sizes.len() as Variable).map(values_of))?,
            ranks: memory::filled(KEPT, sizes.len())?,
            sizes,
            buckets: memory::collect(order.iter().map(|_| Bucket::default()))?,
            results: Vec::new(),
            bytes,
        };
        for (rank, &variable) in order.iter().enumerate() {
            (this.ranks[variable as usize], this.buckets[rank].variable) = (rank, variable);
        }
        let mut tables = memory::collect(order.iter().map(|_| Vec::new()))?;
        for constraint in root.problem().constraints() {
            if let Some(tables) = tables.get_mut(this.first_rank(constraint.scope())) {
                tables.try_push(constraint)?;
            }
        }
        for (rank, tables) in tables.into_iter().enumerate() {
            for constraint in tables {
                let factor = this.write_out(constraint, meter)?;
                this.buckets[rank].factors.try_push(factor)?;
            }
            this.eliminate(rank, keep, meter)?;
        }
        Ok(this)
    }

    /// The bucket to which a scope belongs, or `KEPT`.
    pub fn first_rank(&self, scope: &[Variable]) -> usize {
        let ranks = scope.iter().map(|&variable| self.ranks[variable as usize]);
        ranks.min().unwrap_or(KEPT)
    }

    /// Makes some variables a factor's scope. The one to go first varies slowest, so that its step reads memory in order.
    fn arrange(&self, scope: &mut Vec<Variable>) {
        scope.retain(|&variable| self.sizes[variable as usize] > 1);
        scope.sort_unstable_by_key(|&variable| (self.ranks[variable as usize], variable));
        scope.dedup();
    }

    fn eliminate(&mut self, rank: usize, keep: Keep, meter: &mut Meter) -> Flow {
        let mut bucket = std::mem::take(&mut self.buckets[rank]);
        // The variable may have been fixed since it was planned, and is then in no factor.
        let others = bucket.factors.iter().flat_map(|factor| &factor.scope);
        bucket.scope = memory::collect(others.copied().filter(|&it| it != bucket.variable))?;
        self.arrange(&mut bucket.scope);
        take(
            &mut self.bytes,
            factor::count(&bucket.scope, &self.sizes),
            size_of::<Cost>() + 1,
        )?;
        let (costs, choices) = bucket.eliminate(&self.sizes, meter)?;
        let result = Factor {
            scope: memory::copied(&bucket.scope)?,
            costs,
            sender: Some(rank),
        };
        if keep == Keep::Choices {
            bucket.choices = choices;
            for factor in std::mem::take(&mut bucket.factors) {
                self.bytes += size_of_val(&factor.costs[..]);
            }
        }
        self.buckets[rank] = bucket;
        let next = self.first_rank(&result.scope);
        let next = self.buckets.get_mut(next).map(|next| &mut next.factors);
        Ok(next.unwrap_or(&mut self.results).try_push(result)?)
    }

    /// A constraint as a factor over its variables that are not fixed.
    fn write_out(&mut self, constraint: &Constraint, meter: &mut Meter) -> Flow<Factor> {
        let table = constraint.table().expanded(usize::MAX)?;
        let mut scope = memory::copied(constraint.scope())?;
        self.arrange(&mut scope);
        let tuples = factor::count(&scope, &self.sizes);
        take(&mut self.bytes, tuples, size_of::<Cost>())?;
        meter.charge(500 + tuples as u64)?;
        let mut costs = memory::filled(table.default_cost(), tuples)?;
        // A removed value carries its row's index past the end.
        let mut indexes = memory::filled(0usize, table.row_count())?;
        for (column, &variable) in constraint.scope().iter().enumerate() {
            let mut steps = memory::filled(usize::MAX, table.domain_sizes()[column] as usize)?;
            meter.charge((steps.len() + indexes.len()) as u64)?;
            let stride = factor::stride(&scope, variable, &self.sizes);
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
        Ok(Factor {
            scope,
            costs,
            sender: None,
        })
    }

    /// The problem that is left. The eliminated variables have a single value there, and the others those that they had left.
    pub fn remainder(&self, root: &Network, meter: &mut Meter) -> Flow<Problem> {
        let (problem, mut remainder) = (root.problem(), Problem::new());
        remainder.add_constant(problem.constant())?;
        remainder.set_upper_bound(root.upper_bound())?;
        for (variable, &size) in problem.domain_sizes().iter().enumerate() {
            meter.charge(100 + u64::from(size))?;
            let is_kept = self.ranks[variable] == KEPT;
            remainder.add_variable(if is_kept { size } else { 1 })?;
            if is_kept {
                remainder.restrict(variable as Variable, &self.domains[variable])?;
            }
        }
        for constraint in problem.constraints() {
            meter.charge(50 * constraint.scope().len() as u64)?;
            if self.first_rank(constraint.scope()) == KEPT {
                remainder.add_table(constraint.table(), constraint.scope())?;
            }
        }
        for result in &self.results {
            self.post(result, &mut remainder, meter)?;
        }
        Ok(remainder)
    }

    /// Adds a factor to a problem, as a table over the original values.
    fn post(&self, factor: &Factor, problem: &mut Problem, meter: &mut Meter) -> Flow {
        let Factor { scope, costs, .. } = factor;
        if scope.is_empty() {
            return Ok(problem.add_constant(costs[0])?);
        }
        let of_scope = |sizes: &[u32]| memory::collect(scope.iter().map(|&it| sizes[it as usize]));
        let (sizes, mut places) = (of_scope(&self.sizes)?, memory::filled(0, scope.len())?);
        let (mut tuples, mut listed) = (Vec::new(), Vec::new());
        for &cost in costs {
            meter.charge(100)?;
            if cost < problem.upper_bound() {
                listed.try_push(cost)?;
                for (&variable, &place) in scope.iter().zip(&places) {
                    tuples.try_push(self.domains[variable as usize][place as usize])?;
                }
            }
            advance(&mut places, &sizes);
        }
        let full_sizes = of_scope(problem.domain_sizes())?;
        let table = Table::sparse(&full_sizes, &tuples, &listed, FORBIDDEN)?;
        Ok(problem.add_table(&table, scope).map(drop)?)
    }

    /// Turns a solution of the remainder into one of the same cost before the elimination.
    pub fn lift(&self, mut solution: Vec<Value>) -> Vec<Value> {
        for bucket in self.buckets.iter().rev() {
            let tuple = bucket.scope.iter().fold(0, |tuple, &other| {
                let values = &self.domains[other as usize];
                tuple * values.len() + values.binary_search(&solution[other as usize]).unwrap_or(0)
            });
            let variable = bucket.variable as usize;
            solution[variable] = self.domains[variable][usize::from(bucket.choices[tuple])];
        }
        solution
    }
}

/// Takes the room for so many items. Passing the limit counts as running out of memory.
fn take(bytes: &mut usize, count: usize, size: usize) -> Result<()> {
    *bytes = (bytes.checked_sub(count.saturating_mul(size))).ok_or_else(Error::out_of_memory)?;
    Ok(())
}

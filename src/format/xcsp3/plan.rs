//! What a written file will hold, and what it will not.

use crate::cost::{Cost, FORBIDDEN, Sum};
use crate::error::Result;
use crate::format::identifiers::Identifiers;
use crate::format::integers::Integers;
use crate::format::names::Domain;
use crate::format::units::Amount;
use crate::format::write::{self, Losses};
use crate::format::{Instance, shift};
use crate::memory::{self, Grow};
use crate::problem::{Constraint, Variable};
use crate::table::Table;

/// Constraints with one table and the same integers in each column.
pub(super) struct Group<'a> {
    pub constraints: Vec<&'a Constraint>,
    /// The finite costs, in rising order. Empty if the table only forbids.
    pub costs: Vec<Cost>,
}

/// What the file will hold.
pub(super) struct Plan<'a> {
    pub instance: &'a Instance,
    pub identifiers: Identifiers<'a>,
    pub groups: Vec<Group<'a>>,
    /// What every total has in it, in the file's sign.
    pub constant: Sum,
    /// The cost variables, of which the last holds the constant if it needs one.
    pub cost_variables: usize,
    pub is_infeasible: bool,
}

impl<'a> Plan<'a> {
    pub fn new(instance: &'a Instance) -> Result<Self> {
        let problem = instance.problem();
        let (constraints, bound) = (problem.constraints(), problem.upper_bound());
        // ACE fails on a table with no rows, so none is written.
        let is_empty = |each: &Constraint| is_uniform(each.table(), FORBIDDEN);
        let is_infeasible = problem.constant() >= bound || constraints.iter().any(is_empty);
        let last_users = write::last_users(problem)?;
        let domains = |place: usize| {
            let scope = constraints[place].scope().iter();
            scope.map(|&variable| {
                integers(instance, variable).map(|domain| std::ptr::from_ref(domain).addr())
            })
        };
        let compare = |&left: &usize, &right: &usize| {
            let by_table = last_users[left].cmp(&last_users[right]);
            by_table.then_with(|| domains(left).cmp(domains(right)))
        };
        let is_needed =
            |&place: &usize| !is_infeasible && !is_uniform(constraints[place].table(), 0);
        let mut order = memory::collect((0..constraints.len()).filter(is_needed))?;
        order.sort_unstable_by(|left, right| compare(left, right).then(left.cmp(right)));
        let (mut groups, mut cost_variables) = (Vec::new(), 0);
        for places in order.chunk_by(|left, right| compare(left, right).is_eq()) {
            let table = constraints[places[0]].table();
            let costs = table.row_costs().iter().copied();
            let costs = costs.chain(table.has_unlisted().then(|| table.default_cost()));
            let mut costs = memory::collect(costs.filter(|&cost| cost != FORBIDDEN))?;
            costs.sort_unstable();
            costs.dedup();
            if costs == [0] {
                costs.clear();
            }
            cost_variables += if costs.is_empty() { 0 } else { places.len() };
            let constraints = memory::collect(places.iter().map(|&place| &constraints[place]))?;
            groups.try_push(Group { constraints, costs })?;
        }
        let units = instance.units;
        let constant = match is_infeasible {
            true => 0,
            false => units.signed(Sum::from(problem.constant()) + units.offset),
        };
        if i64::try_from(constant.abs()).is_err() {
            return shift::too_large("the constant");
        }
        cost_variables += usize::from(constant != 0 || is_infeasible);
        Ok(Self {
            instance,
            identifiers: Identifiers::new(instance),
            groups,
            constant,
            cost_variables,
            is_infeasible,
        })
    }

    pub fn signed(&self, cost: Cost) -> Sum {
        self.instance.units.signed(cost.into())
    }

    /// The total that a solution must better, in the file's sign, unless every assignment does.
    pub fn bound(&self) -> Option<Sum> {
        let (problem, units) = (self.instance.problem(), self.instance.units);
        let is_binding = problem.upper_bound() <= shift::dearest_total(problem)
            && problem.upper_bound() != FORBIDDEN;
        match self.is_infeasible {
            true => Some(0),
            false => {
                is_binding.then(|| units.signed(Sum::from(problem.upper_bound()) + units.offset))
            }
        }
    }
}

/// Whether every tuple has this cost.
fn is_uniform(table: &Table, cost: Cost) -> bool {
    let is_full = table.default_cost() != FORBIDDEN && !table.has_unlisted();
    (is_full || table.default_cost() == cost) && table.row_costs().iter().all(|&own| own == cost)
}

/// A variable's domain, unless its values go by their indices.
pub(super) fn integers(instance: &Instance, variable: Variable) -> Option<&Integers> {
    match instance.names.domain(variable) {
        Some(Domain::Integers(integers)) => Some(integers),
        _ => None,
    }
}

pub(in crate::format) fn losses(instance: &Instance, losses: &mut Losses) -> Result<()> {
    let (plan, units, domains) = (
        Plan::new(instance)?,
        instance.units,
        &instance.names.domains,
    );
    if !plan.identifiers.keeps_names() {
        losses.add(format_args!(
            "XCSP3 cannot hold some variable's name, so the variables become x0, x1 and so on"
        ))?;
    }
    if domains
        .iter()
        .any(|domain| matches!(domain, Domain::Words(_)))
    {
        losses.add(format_args!(
            "named values become integers from 0, in order"
        ))?;
    }
    if domains
        .iter()
        .any(|domain| matches!(domain, Domain::Integers(integers) if !integers.is_rising()))
    {
        losses.add(format_args!(
            "XCSP3 has the values of a domain in rising order, which changes their indices"
        ))?;
    }
    if units.decimals > 0 {
        let unit = Amount::exact(1, units.decimals);
        losses.add(format_args!(
            "XCSP3 has only integers: a total c of the new file stands for c * {unit}"
        ))?;
    }
    let dearest =
        Sum::from(shift::dearest_total(instance.problem()) - instance.problem().constant());
    if plan.constant.abs() + dearest > i32::MAX.into() {
        losses.add(format_args!(
            "totals may pass 32 bits, which ACE and cosoco do not handle"
        ))?;
    }
    Ok(())
}

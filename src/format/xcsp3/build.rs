//! Makes the instance: decides which variables are costs, and builds each distinct table once.

use std::collections::HashMap;
use std::sync::Arc;

use super::drafts::{self, Column, Recipe};
use super::model::{Model, Origin};
use super::objective::Objective;
use super::relations::{self, Relation};
use crate::cost::{Cost, Sum};
use crate::error::Result;
use crate::format::cost_variables::{
    CostTable, CostVariable, CostVariables, Role, TabulatedTerm, Total,
};
use crate::format::declared::Declaration;
use crate::format::input::{Quoted, Scanner, row_size, within};
use crate::format::integers::Integers;
use crate::format::names::{self, Domain, Names, VariableNames};
use crate::format::rows::Rows;
use crate::format::scope::{Scope, add_variable};
use crate::format::shift::{self, Draft, Shift, Survey};
use crate::format::units::Units;
use crate::format::{Format, Instance};
use crate::memory::{self, Grow};
use crate::problem::Problem;

/// The bytes that a network takes for a value.
const VALUE_SIZE: usize = 8;

pub(super) fn instance(
    mut model: Model,
    mut objective: Option<Objective>,
    scanner: &mut Scanner<'_>,
) -> Result<Instance> {
    let last_line = scanner.line();
    if let Some(objective) = &mut objective {
        objective.absorb(&mut model, scanner)?;
    }
    model.close();
    let relations = relations::of(&mut model, scanner)?;
    let mut weights = memory::filled(0, model.names.len())?;
    for &(variable, weight) in objective
        .iter()
        .flat_map(|objective| &objective.linear.variables)
    {
        weights[variable as usize] = weight;
    }
    let total = objective.as_ref().and_then(|objective| objective.total);
    let (are_costs, constant) = choose_costs(&model, &relations, &weights, total)?;

    let mut builder = Builder::default();
    if let Some(objective) = &objective {
        builder.costs.objective_name = names::owned(model.id(objective.origin.id).as_bytes())?;
        builder.costs.total = sum_behind(objective, &relations)?;
    }
    builder.add_variables(&mut model, &are_costs, &weights, scanner)?;
    let any_integer = model
        .declared
        .domains
        .add(Integers::union(&mut [(-i64::MAX, i64::MAX)])?)?;
    for relation in relations {
        let origin = relation.origin;
        let added = builder.add_relation(relation, any_integer, &model, scanner);
        added.map_err(|error| origin.blame(&error, scanner))?;
    }
    let mut units = Units::default();
    let mut bound = 1;
    if let Some(objective) = &objective {
        let added = builder.add_objective(objective, constant, &model, scanner);
        added.map_err(|error| objective.origin.blame(&error, scanner))?;
        (units.maximises, bound) = (objective.maximises, objective.bound);
    }
    scanner.blame(
        objective
            .as_ref()
            .map_or(last_line, |objective| objective.origin.line),
    );
    let shift = std::mem::take(&mut builder.survey).close(bound)?;
    builder.add_tables(&shift, &model, scanner)?;
    units.offset = shift.finish(&mut builder.problem)?;
    Ok(Instance {
        format: Format::Xcsp3,
        names: builder.names,
        units,
        has_objective: objective.is_some(),
        declared: model.declared,
        cost_variables: builder.costs,
        ..builder.problem.into()
    })
}

/// The sum that has taken the place of the objective's variable, if one has.
fn sum_behind(objective: &Objective, relations: &[Relation]) -> Result<Option<Arc<Total>>> {
    let Some(declaration) = objective.total else {
        return Ok(None);
    };
    let mut terms = Vec::new();
    for relation in relations {
        if let Some(weight) = relation.weight {
            terms.try_push(TabulatedTerm {
                rows: relation.rows.clone(),
                scope: memory::copied(&relation.scope)?,
                weight,
            })?;
        }
    }
    let total = Total {
        declaration,
        constant: objective.linear.constant,
        variables: memory::copied(&objective.linear.variables)?,
        terms,
    };
    memory::shared(total).map(Some)
}

/// Which variables become costs, and what those of them that stand in no table add to every total.
///
/// A cost column is a variable of the objective that stands in one column of one table.
fn choose_costs(
    model: &Model,
    relations: &[Relation],
    weights: &[i64],
    total: Option<Declaration>,
) -> Result<(Vec<bool>, Sum)> {
    let mut uses = memory::filled(0_u8, weights.len())?;
    for &variable in relations.iter().flat_map(|relation| &relation.scope) {
        uses[variable as usize] = uses[variable as usize].saturating_add(1);
    }
    let mut are_costs = memory::filled(false, weights.len())?;
    let size = |&variable: &Declaration| model.declared.domain(variable).len();
    for Relation { rows, scope, .. } in relations
        .iter()
        .filter(|relation| relation.weight.is_none())
    {
        let is_eligible = |&variable: &Declaration| {
            uses[variable as usize] == 1 && weights[variable as usize] != 0
        };
        let mut eligible = memory::collect(scope.iter().copied().filter(is_eligible))?;
        // The table keeps a column, and gives up its largest domains first.
        let most = match rows.are_allowed {
            true => usize::MAX,
            false => (!rows.has_stars).into(),
        };
        eligible.sort_unstable_by_key(|variable| (size(variable), *variable));
        for &variable in eligible
            .iter()
            .rev()
            .take(most.min(scope.len().saturating_sub(1)))
        {
            are_costs[variable as usize] = true;
        }
    }
    let mut constant: Sum = 0;
    for (variable, &weight) in (0..).zip(weights) {
        if weight != 0 && uses[variable as usize] == 0 && size(&variable) == 1 {
            are_costs[variable as usize] = true;
            let value = model.declared.domain(variable).ends().0;
            constant = constant.saturating_add(Sum::from(weight) * Sum::from(value));
        }
    }
    if let Some(total) = total {
        are_costs[total as usize] = true;
    }
    Ok((are_costs, constant))
}

#[derive(Default)]
struct Builder {
    problem: Problem,
    names: Names,
    costs: CostVariables,
    survey: Survey,
    /// Each with its least cost.
    drafts: Vec<(Draft, Cost)>,
    /// Places in `drafts`.
    known: HashMap<Recipe, usize>,
    /// The rows that `known` has the address of.
    rows: HashMap<usize, Arc<Rows>>,
    uses: Vec<Use>,
}

/// A table on a scope.
struct Use {
    /// A place in [`Builder::drafts`].
    place: usize,
    scope: Scope,
    origin: Origin,
    /// A place among the cost tables, if it has given up a column.
    cost_table: Option<usize>,
}

impl Builder {
    fn add_variables(
        &mut self,
        model: &mut Model,
        are_costs: &[bool],
        weights: &[i64],
        scanner: &mut Scanner<'_>,
    ) -> Result<()> {
        let mut named_domains = HashMap::new();
        for (declaration, name) in std::mem::take(&mut model.names).into_iter().enumerate() {
            if are_costs[declaration] {
                self.costs
                    .roles
                    .try_push(Role::Cost(self.costs.variables.len()))?;
                self.costs.variables.try_push(CostVariable {
                    name,
                    declaration: declaration as Declaration,
                    weight: weights[declaration],
                })?;
                continue;
            }
            scanner.blame(model.lines[declaration]);
            let key = (
                model.declared.domain_places[declaration],
                model.are_symbolic[declaration],
            );
            let integers = &model.declared.domains.all[key.0];
            let variable = add_variable(&mut self.problem, integers.len() as i128)
                .and_then(|variable| {
                    scanner
                        .unfold(integers.len(), VALUE_SIZE, "its domain")
                        .map(|()| variable)
                })
                .map_err(|error| within(&format_args!("the variable {}", Quoted(&name)), &error))?;
            self.costs.roles.try_push(Role::Variable(variable))?;
            named_domains.try_reserve(1)?;
            let domain = *named_domains.entry(key).or_insert(self.names.domains.len());
            if domain == self.names.domains.len() {
                let symbol = |symbol: i64| names::owned(model.symbols[symbol as usize].as_bytes());
                self.names.domains.try_push(match key.1 {
                    true => Domain::Words(memory::try_collect(integers.iter().map(symbol))?),
                    false => Domain::Integers(integers.try_clone()?),
                })?;
            }
            let domain = Some(domain);
            self.names
                .variables
                .try_push(VariableNames { name, domain })?;
        }
        Ok(())
    }

    fn add_relation(
        &mut self,
        relation: Relation,
        any_integer: usize,
        model: &Model,
        scanner: &mut Scanner<'_>,
    ) -> Result<()> {
        let (mut scope, mut columns) = (Scope::default(), Vec::new());
        for &declaration in &relation.scope {
            let weight = match self.costs.roles[declaration as usize] {
                Role::Variable(variable) => {
                    scope.push(variable.into(), &self.problem).map(|()| 0)?
                }
                Role::Cost(number) => self.costs.variables[number].weight,
            };
            let domain = model.declared.domain_places[declaration as usize];
            columns.try_push(Column { domain, weight })?;
        }
        if let Some(weight) = relation.weight {
            columns.try_push(Column {
                domain: any_integer,
                weight,
            })?;
        }
        let (rows, address) = (&relation.rows, Arc::as_ptr(&relation.rows).addr());
        self.rows.try_reserve(1)?;
        let is_first_use = self.rows.insert(address, rows.clone()).is_none();
        let arity = scope.sizes.len();
        self.add(
            Recipe {
                rows: address,
                columns,
            },
            scope,
            relation.origin,
            |columns, survey| {
                // The rows that a file lists are paid for once, by its size.
                if !(relation.is_listed && is_first_use) {
                    scanner.unfold(rows.count, row_size(arity), "its table")?;
                }
                drafts::draft(rows, columns, &model.declared.domains.all, survey)
            },
        )?;
        if arity < relation.scope.len() {
            let Relation { rows, scope, .. } = relation;
            if let Some(last) = self.uses.last_mut() {
                last.cost_table = Some(self.costs.tables.len());
                self.costs.tables.try_push(CostTable {
                    rows,
                    scope,
                    constraint: 0,
                    least: self.drafts[last.place].1,
                })?;
            }
        }
        Ok(())
    }

    /// Adds the constant, and the variables of the objective that did not become costs.
    fn add_objective(
        &mut self,
        objective: &Objective,
        constant: Sum,
        model: &Model,
        scanner: &mut Scanner<'_>,
    ) -> Result<()> {
        match Cost::try_from(constant.saturating_add(objective.linear.constant)) {
            Ok(constant) => self.survey.count(constant),
            Err(_) => return shift::too_large("its constant"),
        }
        for &(declaration, weight) in &objective.linear.variables {
            if let Role::Variable(variable) = self.costs.roles[declaration as usize] {
                let mut scope = Scope::default();
                scope.push(variable.into(), &self.problem)?;
                let domain = model.declared.domain_places[declaration as usize];
                let columns = memory::copied(&[Column { domain, weight }])?;
                let key = Recipe { rows: 0, columns };
                self.add(key, scope, objective.origin, |_, survey| {
                    let integers = model.declared.domain(declaration);
                    scanner.unfold(integers.len(), row_size(1), "a table")?;
                    drafts::weighted(integers, weight, survey)
                })?;
            }
        }
        Ok(())
    }

    /// Puts the table for `key` on a scope. `make` drafts it the first time.
    fn add(
        &mut self,
        key: Recipe,
        scope: Scope,
        origin: Origin,
        make: impl FnOnce(&[Column], &mut Survey) -> Result<Draft>,
    ) -> Result<()> {
        let place = self.known.get(&key).copied().unwrap_or(self.drafts.len());
        if place == self.drafts.len() {
            let draft = make(&key.columns, &mut self.survey)?;
            let least = shift::least(&draft.costs, draft.default);
            self.drafts.try_push((draft, least))?;
            self.known.try_reserve(1)?;
            self.known.insert(key, place);
        }
        self.survey.count(self.drafts[place].1);
        self.uses.try_push(Use {
            place,
            scope,
            origin,
            cost_table: None,
        })
    }

    fn add_tables(
        &mut self,
        shift: &Shift,
        model: &Model,
        scanner: &mut Scanner<'_>,
    ) -> Result<()> {
        self.rows.clear();
        let mut tables = memory::with_capacity(self.drafts.len())?;
        for Use {
            place,
            scope,
            origin,
            cost_table,
        } in std::mem::take(&mut self.uses)
        {
            if let Some(cost_table) = cost_table {
                self.costs.tables[cost_table].constraint = self.problem.constraints().len();
            }
            let mut add = || {
                // Drafts are in the order of first use.
                if place == tables.len() {
                    let (draft, least) = std::mem::take(&mut self.drafts[place]);
                    let listed = draft.costs.len();
                    tables.push(shift.table(&scope.sizes, draft, least)?);
                    let written_out = tables[place].row_count().saturating_sub(listed);
                    scanner.unfold(written_out, row_size(scope.sizes.len()), "its table")?;
                }
                let table = &tables[place];
                scope.add_table(table, &mut self.problem)?;
                (self.names.constraints).note(model.id(origin.id), &self.problem)?;
                let Some(added) = self
                    .problem
                    .constraints()
                    .last()
                    .filter(|_| table.arity() > 0)
                else {
                    return Ok(());
                };
                // A variable that stands twice gives the constraint a table of its own.
                if added.table().identity() != table.identity() {
                    scanner.unfold(
                        added.table().row_count(),
                        row_size(table.arity()),
                        "its table",
                    )?;
                }
                // Each use takes a solver at least a byte per value and per support.
                let supports = if table.default_cost() == 0 {
                    0
                } else {
                    table.row_count()
                };
                scanner.unfold(table.value_count() + supports, 1, "it")
            };
            add().map_err(|error| origin.blame(&error, scanner))?;
        }
        Ok(())
    }
}

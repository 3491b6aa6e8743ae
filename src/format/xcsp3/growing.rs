//! A copy of an instance that is gaining variables, as its cost variables are given back.

use std::collections::HashMap;

use super::drafts;
use crate::cost::{Cost, FORBIDDEN, Sum};
use crate::error::Result;
use crate::format::Instance;
use crate::format::cost_variables::{CostVariable, CostVariables, PartialSums, Role};
use crate::format::declared::{Declaration, Declared};
use crate::format::integers::Integers;
use crate::format::names::{self, Domain, Names, VariableNames};
use crate::format::scope::add_variable;
use crate::format::shift::{self, Survey, UNBOUNDED};
use crate::format::units::Units;
use crate::memory::{self, Grow};
use crate::problem::{Problem, Variable};
use crate::table::Table;

pub(super) struct Growing<'a> {
    pub source: &'a Instance,
    pub problem: Problem,
    /// It gains the narrowed domains, but each variable's own stays as the file has it.
    pub declared: Declared,
    pub roles: Vec<Role>,
    pub survey: Survey,
    pub partial_sums: PartialSums,
    names: Names,
    /// For a place among the declared domains, its place among the named ones.
    named_domains: HashMap<usize, usize>,
    /// For a named domain and a weight, the unary table and the least cost that it has given up.
    weighted: HashMap<(Option<usize>, i64), (Table, Cost)>,
    /// A larger domain is narrowed.
    most_values: usize,
    kept_integers: &'a [i64],
}

impl<'a> Growing<'a> {
    /// Starts with the variables of `source`, and none of its costs.
    pub fn new(source: &'a Instance, most_values: usize, kept_integers: &'a [i64]) -> Result<Self> {
        let mut problem = Problem::new();
        for &size in source.problem.domain_sizes() {
            problem.add_variable(size)?;
        }
        Ok(Self {
            source,
            problem,
            declared: source.declared.try_clone()?,
            roles: memory::copied(&source.cost_variables.roles)?,
            survey: Survey::default(),
            partial_sums: PartialSums::default(),
            names: source.names.try_clone()?,
            named_domains: HashMap::new(),
            weighted: HashMap::new(),
            most_values,
            kept_integers,
        })
    }

    /// The place of a domain that has all the `possible` integers of the one at `place`.
    pub fn narrow(&mut self, place: usize, possible: impl Iterator<Item = i64>) -> Result<usize> {
        let domain = &self.declared.domains.all[place];
        if domain.len() <= self.most_values {
            return Ok(place);
        }
        let wanted = possible.chain(self.kept_integers.iter().copied());
        let inside = wanted.filter(|&integer| domain.find(integer).is_some());
        let mut ranges = memory::collect(inside.map(|integer| (integer, integer)))?;
        if ranges.is_empty() {
            ranges.try_push((domain.at(0), domain.at(0)))?;
        }
        self.declared.domains.add(Integers::union(&mut ranges)?)
    }

    /// Makes a declaration a variable of the problem. `domain` is a place among the declared ones.
    pub fn add_variable(
        &mut self,
        name: &str,
        declaration: Declaration,
        domain: usize,
    ) -> Result<Variable> {
        let integers = &self.declared.domains.all[domain];
        let variable = add_variable(&mut self.problem, integers.len() as i128)?;
        self.roles[declaration as usize] = Role::Variable(variable);
        self.named_domains.try_reserve(1)?;
        let count = self.names.domains.len();
        let named = *self.named_domains.entry(domain).or_insert(count);
        if named == count {
            (self.names.domains).try_push(Domain::Integers(integers.try_clone()?))?;
        }
        self.names.variables.try_push(VariableNames {
            name: names::owned(name.as_bytes())?,
            domain: Some(named),
        })?;
        Ok(variable)
    }

    /// The variable that a declaration has become.
    pub fn variable(&self, declaration: Declaration) -> Variable {
        match self.roles[declaration as usize] {
            Role::Variable(variable) => variable,
            Role::Cost(_) => unreachable!("a variable is added before its tables"),
        }
    }

    /// The integers that its values stand for.
    pub fn integers(&self, declaration: Declaration) -> &Integers {
        match self.names.domain(self.variable(declaration)) {
            Some(Domain::Integers(integers)) => integers,
            _ => self.declared.domain(declaration),
        }
    }

    pub fn add_table(&mut self, name: &str, table: &Table, scope: &[Variable]) -> Result<()> {
        self.problem.add_table(table, scope)?;
        self.names.constraints.note(name, &self.problem)
    }

    pub fn add_constant(&mut self, constant: Sum) -> Result<()> {
        match Cost::try_from(constant) {
            Ok(constant) => self.survey.count(constant),
            Err(_) => return shift::too_large("the least total"),
        }
        Ok(())
    }

    /// Makes each unit of a variable cost `weight`.
    pub fn add_weight(&mut self, declaration: Declaration, weight: i64) -> Result<()> {
        let variable = self.variable(declaration);
        let key = (self.names.variables[variable as usize].domain, weight);
        if !self.weighted.contains_key(&key) {
            let mut survey = std::mem::take(&mut self.survey);
            let draft = drafts::weighted(self.integers(declaration), weight, &mut survey)?;
            self.survey = survey;
            let (least, size) = (shift::least(&draft.costs, None), draft.costs.len() as u32);
            let unbounded = Survey::default().close(UNBOUNDED)?;
            let table = unbounded.table(&[size], draft, least)?;
            self.weighted.try_reserve(1)?;
            self.weighted.insert(key, (table, least));
        }
        let (table, least) = self.weighted[&key].clone();
        self.survey.count(least);
        let source = self.source;
        self.add_table(&source.cost_variables.objective_name, &table, &[variable])
    }

    pub fn finish(mut self) -> Result<Instance> {
        let (source, costs) = (self.source, &self.source.cost_variables);
        let bound = match source.problem.upper_bound() {
            FORBIDDEN => UNBOUNDED,
            bound => Sum::from(bound) + source.units.offset,
        };
        // Under such a bound the reader has made every table forbid everything.
        if source.problem.constant() >= source.problem.upper_bound() {
            self.problem.set_upper_bound(0)?;
        }
        let offset = self.survey.close(bound)?.finish(&mut self.problem)?;
        let mut variables = Vec::new();
        for variable in &costs.variables {
            if let Role::Cost(number) = &mut self.roles[variable.declaration as usize] {
                *number = variables.len();
                variables.try_push(CostVariable {
                    name: names::owned(variable.name.as_bytes())?,
                    ..*variable
                })?;
            }
        }
        let copies = |texts: &[String]| {
            memory::try_collect(texts.iter().map(|text| names::owned(text.as_bytes())))
        };
        Ok(Instance {
            format: source.format,
            names: self.names,
            units: Units {
                offset,
                ..source.units
            },
            declared: self.declared,
            cost_variables: CostVariables {
                roles: self.roles,
                total: costs.total.clone().filter(|_| !variables.is_empty()),
                variables,
                tables: Vec::new(),
                objective_name: names::owned(costs.objective_name.as_bytes())?,
                partial_sums: self.partial_sums,
            },
            warnings: copies(&source.warnings)?,
            evidence: copies(&source.evidence)?,
            ..self.problem.into()
        })
    }
}

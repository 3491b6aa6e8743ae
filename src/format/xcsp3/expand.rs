//! Makes the cost variables of an instance variables again.
//!
//! Each table takes back its cost columns and keeps its number. It also keeps its costs wherever a
//! row can hold them, so that the bounds stay as strong as they were.

use std::collections::HashMap;
use std::sync::Arc;

use super::drafts::{self, Column, Recipe};
use super::growing::Growing;
use super::partial_sums;
use crate::cost::{Cost, Sum};
use crate::error::{Result, fail};
use crate::format::Instance;
use crate::format::cost_variables::{CostTable, CostVariable, Role};
use crate::format::input::Quoted;
use crate::format::limits::MAX_UNFOLDED_SIZE;
use crate::format::options::Expansion;
use crate::format::rows::STAR;
use crate::format::shift::{self, Survey, UNBOUNDED};
use crate::memory::{self, Grow};
use crate::table::Table;

/// Cost variables keep their declared domains while those share this many values evenly. Models
/// often declare far more than a table lists, and every node of a search would pay for them.
const SHARED_VALUES: usize = 1 << 14;
/// A domain of this size is kept however many cost variables there are.
const FEW_VALUES: usize = 16;
/// The values of all the cost variables whose tables do not list them. Each takes a row of a unary table.
const MAX_UNLISTED_VALUES: usize = MAX_UNFOLDED_SIZE as usize / 64;

impl Instance {
    /// The same problem with its [cost variables](Self::cost_variable_count) as variables, or
    /// `None` if it has none to give back.
    ///
    /// The problem as read has each cost variable at its best. That is enough for the optimum, and
    /// faster. Ask this one to list every solution, to fix a cost variable, or for marginals and
    /// explanations that name them.
    ///
    /// Variables, values and constraints keep their numbers, and the new ones follow. A large domain
    /// loses the values that its table does not list, and an explanation takes that domain as given.
    /// Totals are the same as [amounts](Self::amount), but the costs that stand for them may differ by a constant.
    ///
    /// Fails with [`Limit`](crate::ErrorKind::Limit) if the values or the partial sums are too many to list.
    ///
    /// ```
    /// use wstr::format::{Expansion, Instance};
    ///
    /// let text = "<instance format='XCSP3' type='COP'>
    ///     <variables> <var id='size'> 1 2 </var> <var id='price'> 0..9 </var> </variables>
    ///     <constraints> <extension>
    ///         <list> size price </list> <supports> (1,3)(2,5)(2,8) </supports>
    ///     </extension> </constraints>
    ///     <objectives> <minimize> price </minimize> </objectives> </instance>";
    /// let read = Instance::from_reader(text.as_bytes(), "shop.xml", None)?;
    /// let whole = read.expand(Expansion::Terms)?.unwrap_or(read);
    /// let price = whole.find_variable("price")?;
    /// let dear = [whole.find_value(0, "2")?, whole.find_value(price, "8")?];
    /// assert_eq!(whole.price(&dear)?.unwrap().to_string(), "8");
    /// # Ok::<(), wstr::Error>(())
    /// ```
    pub fn expand(&self, expansion: Expansion) -> Result<Option<Self>> {
        self.expand_keeping(expansion, &[])
    }

    /// Like [`expand`](Self::expand), but no domain loses one of these integers. A question about
    /// such a value then has an answer, even if that is that no solution holds it.
    pub fn expand_keeping(&self, expansion: Expansion, integers: &[i64]) -> Result<Option<Self>> {
        let costs = &self.cost_variables;
        let total = costs.total.as_ref().filter(|_| expansion == Expansion::All);
        if total.is_none() && costs.variables.iter().all(CostVariable::is_total) {
            return Ok(None);
        }
        let most_values = (SHARED_VALUES / costs.variables.len()).max(FEW_VALUES);
        let mut expander = Expander {
            source: self,
            growing: Growing::new(self, most_values, integers)?,
            has_costs: total.is_none(),
            layouts: HashMap::new(),
            tables: HashMap::new(),
            hardened: HashMap::new(),
            unpaid: Vec::new(),
        };
        expander.add_variables()?;
        expander.add_constraints()?;
        let mut growing = expander.growing;
        if let Some(total) = total {
            partial_sums::add(total, &mut growing)?;
        }
        growing.finish().map(Some)
    }
}

/// A column of a table that has taken back its cost columns.
#[derive(Clone, Copy)]
struct Restored {
    column: Column,
    /// Whether it is a cost column with a value in each row, so that the rows can hold its cost.
    is_listed: bool,
}

struct Expander<'a> {
    source: &'a Instance,
    growing: Growing<'a>,
    /// False if the objective's variable is to bear all the cost, so that the tables only forbid.
    has_costs: bool,
    layouts: HashMap<Recipe, Vec<Restored>>,
    /// Each with the least cost that it has given up.
    tables: HashMap<Recipe, (Table, Cost)>,
    hardened: HashMap<usize, Table>,
    /// The cost variables whose cost is in no row.
    unpaid: Vec<&'a CostVariable>,
}

impl Expander<'_> {
    fn recipe(&self, table: &CostTable) -> Result<Recipe> {
        let (costs, declared) = (&self.source.cost_variables, &self.source.declared);
        let columns = table.scope.iter().map(|&variable| Column {
            domain: declared.domain_places[variable as usize],
            weight: match costs.roles[variable as usize] {
                Role::Variable(_) => 0,
                Role::Cost(number) => costs.variables[number].weight,
            },
        });
        Ok(Recipe {
            rows: Arc::as_ptr(&table.rows).addr(),
            columns: memory::collect(columns)?,
        })
    }

    fn add_variables(&mut self) -> Result<()> {
        let (costs, declared) = (&self.source.cost_variables, &self.source.declared);
        let places = costs.variables.iter().map(|variable| variable.declaration);
        let mut domains = memory::collect(places.map(|it| declared.domain_places[it as usize]))?;
        let mut unlisted_values = 0_usize;
        for table in &costs.tables {
            let recipe = self.recipe(table)?;
            if !self.layouts.contains_key(&recipe) {
                let layout = self.layout(table, &recipe.columns)?;
                self.layouts.try_reserve(1)?;
                self.layouts.insert(self.recipe(table)?, layout);
            }
            for (&variable, restored) in table.scope.iter().zip(&self.layouts[&recipe]) {
                let Role::Cost(number) = costs.roles[variable as usize] else {
                    continue;
                };
                domains[number] = restored.column.domain;
                if !restored.is_listed {
                    self.unpaid.try_push(&costs.variables[number])?;
                    let size = declared.domain(variable).len();
                    unlisted_values = unlisted_values.saturating_add(size);
                    check_unlisted(unlisted_values, &costs.variables[number])?;
                }
            }
        }
        for (variable, domain) in costs.variables.iter().zip(domains) {
            if !variable.is_total() {
                (self.growing).add_variable(&variable.name, variable.declaration, domain)?;
            }
        }
        Ok(())
    }

    fn layout(&mut self, table: &CostTable, columns: &[Column]) -> Result<Vec<Restored>> {
        memory::try_collect(columns.iter().enumerate().map(|(place, &(mut column))| {
            let cells = || table.rows.iter().map(|row| row[place]);
            let is_listed =
                column.weight != 0 && table.rows.are_allowed && cells().all(|cell| cell != STAR);
            if is_listed {
                column.domain = self.growing.narrow(column.domain, cells())?;
            }
            Ok(Restored { column, is_listed })
        }))
    }

    fn add_constraints(&mut self) -> Result<()> {
        let source = self.source;
        let mut floor = Sum::from(source.problem.constant()) + source.units.offset;
        let mut cost_tables = source.cost_variables.tables.iter().peekable();
        for (number, constraint) in source.problem.constraints().iter().enumerate() {
            let name = source.names.constraints.given(number);
            if let Some(cost_table) = cost_tables.next_if(|table| table.constraint == number) {
                let (table, least) = self.restored(cost_table)?;
                floor += Sum::from(least) - Sum::from(cost_table.least);
                let scope = cost_table.scope.iter();
                let scope = memory::collect(scope.map(|&it| self.growing.variable(it)))?;
                self.growing.add_table(name, &table, &scope)?;
            } else {
                let table = self.carried_over(constraint.table())?;
                self.growing.add_table(name, &table, constraint.scope())?;
            }
        }
        if self.has_costs {
            self.growing.add_constant(floor)?;
            for variable in &self.unpaid {
                (self.growing).add_weight(variable.declaration, variable.weight)?;
            }
        }
        Ok(())
    }

    /// A table with its cost columns, and the least cost that it has given up.
    fn restored(&mut self, table: &CostTable) -> Result<(Table, Cost)> {
        let recipe = self.recipe(table)?;
        if let Some(known) = self.tables.get(&recipe) {
            return Ok(known.clone());
        }
        let (layout, domains) = (&self.layouts[&recipe], &self.growing.declared.domains.all);
        let plain = memory::collect(layout.iter().map(|restored| Column {
            weight: 0,
            ..restored.column
        }))?;
        let survey = &mut self.growing.survey;
        let mut draft = drafts::draft(&table.rows, &plain, domains, survey)?;
        if self.has_costs && table.rows.are_allowed {
            for (tuple, cost) in draft.tuples.chunks(layout.len()).zip(&mut draft.costs) {
                let paid = tuple.iter().zip(layout).filter(|(_, it)| it.is_listed);
                *cost = survey.narrow(paid.fold(0, |sum: Sum, (&value, restored)| {
                    let Column { domain, weight } = restored.column;
                    let integer = domains[domain].at(value as usize);
                    sum.saturating_add(Sum::from(weight) * Sum::from(integer))
                }))?;
            }
        }
        let sizes = memory::collect(plain.iter().map(|it| domains[it.domain].len() as u32))?;
        let least = shift::least(&draft.costs, draft.default);
        // A row past the bound keeps its cost, so that an explanation blames the bound for it.
        let unbounded = Survey::default().close(UNBOUNDED)?;
        let made = (unbounded.table(&sizes, draft, least)?, least);
        self.tables.try_reserve(1)?;
        self.tables.insert(recipe, made.clone());
        Ok(made)
    }

    /// A table that has no cost column.
    fn carried_over(&mut self, table: &Table) -> Result<Table> {
        if self.has_costs {
            return Ok(table.clone());
        }
        if let Some(known) = self.hardened.get(&table.identity()) {
            return Ok(known.clone());
        }
        let hard = match table.dearest() {
            0 => table.clone(),
            _ => table.hardened()?,
        };
        self.hardened.try_reserve(1)?;
        self.hardened.insert(table.identity(), hard.clone());
        Ok(hard)
    }
}

fn check_unlisted(values: usize, last: &CostVariable) -> Result<()> {
    if values > MAX_UNLISTED_VALUES {
        return fail!(
            Limit,
            "the table of {} does not list its values, and the domains of such cost variables are \
             past the limit of {MAX_UNLISTED_VALUES} values in all; declare a smaller domain",
            Quoted(&last.name)
        );
    }
    Ok(())
}

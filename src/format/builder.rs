//! Makes an instance in memory, in the terms that a file has.

use std::collections::HashMap;

use super::input::{Quoted, unexpected};
use super::integers::Integers;
use super::limits::MAX_DECIMALS;
use super::names::{self, Directory, Domain, Names, VariableNames};
use super::scope::Scope;
use super::shift::{self, Draft, Survey, UNBOUNDED};
use super::units::Units;
use super::{Format, Instance, number};
use crate::cost::{self, Cost, FORBIDDEN, Sum};
use crate::error::{Result, check_index, fail, try_format};
use crate::limits::{self, MAX_CONSTRAINTS};
use crate::memory::{self, Grow};
use crate::problem::{Problem, Variable};
use crate::table::{Table, Value};

/// Builds an [`Instance`] with names, signed decimal costs and a direction.
///
/// An *amount* counts in the last decimal: with two decimals, −450 is −4.50. [`FORBIDDEN`] forbids
/// in either direction. Under minimisation with no negative amount, the problem's costs are the amounts.
///
/// ```
/// use wstr::format::{Builder, Format};
///
/// let mut builder = Builder::minimising("tea", 2)?;
/// let leaf = builder.add_variable_with_values("leaf", &["green", "black"])?;
/// builder.add_dense("price", &[leaf], &[200, builder.parse_amount("-0.5")?])?;
/// let instance = builder.build()?;
/// assert_eq!(instance.price(&[1])?.unwrap().to_string(), "-0.50");
/// instance.write_to(Vec::new(), Format::Cfn)?;
/// # Ok::<(), wstr::Error>(())
/// ```
#[derive(Debug)]
pub struct Builder {
    /// The variables alone.
    variables: Problem,
    names: Names,
    variable_names: Directory,
    units: Units,
    /// As costs: negated under maximisation.
    bound: Sum,
    constant: Cost,
    /// In the order of addition. One that has been removed leaves a gap.
    functions: Vec<Option<Function>>,
    function_names: HashMap<String, usize>,
}

#[derive(Debug)]
struct Function {
    name: String,
    scope: Scope,
    /// Its costs less `shift`, which is not positive.
    table: Table,
    shift: Cost,
}

impl Builder {
    /// For the least total, with so many digits after the point. The name may be empty.
    pub fn minimising(name: &str, decimals: usize) -> Result<Self> {
        limits::check(decimals, MAX_DECIMALS, "the number of decimals")?;
        Ok(Self {
            variables: Problem::new(),
            names: Names {
                problem: checked_name(name)?,
                ..Names::default()
            },
            variable_names: Directory::default(),
            units: Units {
                decimals,
                ..Units::default()
            },
            bound: UNBOUNDED,
            constant: 0,
            functions: Vec::new(),
            function_names: HashMap::new(),
        })
    }

    /// The same for the largest total.
    pub fn maximising(name: &str, decimals: usize) -> Result<Self> {
        let mut builder = Self::minimising(name, decimals)?;
        builder.units.maximises = true;
        Ok(builder)
    }

    /// The amount of a plain decimal such as `-4.5`. One with a digit that would be lost is refused.
    pub fn parse_amount(&self, text: &str) -> Result<i64> {
        let (word, decimals) = (text.trim().as_bytes(), self.units.decimals);
        let Some(amount) = number::decimal(word, decimals) else {
            let shown = if word.is_empty() { b" " } else { word };
            return Err(unexpected(shown, "a plain decimal number"));
        };
        let mut surplus = number::split_point(word).1.iter().skip(decimals);
        if surplus.any(|&digit| digit != b'0') {
            return fail!(Parse, "{} has more than {decimals} decimals", Quoted(word));
        }
        match amount.abs() < FORBIDDEN.into() {
            true => Ok(amount as i64),
            false => shift::too_large("an amount"),
        }
    }

    /// Adds a variable whose values go by their indices, `0..size`. Its name is new, and not empty.
    pub fn add_variable(&mut self, name: &str, size: u32) -> Result<Variable> {
        self.declare(name, size, None)
    }

    /// Adds a variable whose values have these names, which are distinct and not empty.
    pub fn add_variable_with_values(
        &mut self,
        name: &str,
        values: &[impl AsRef<str>],
    ) -> Result<Variable> {
        limits::check(values.len(), limits::MAX_DOMAIN_SIZE, "the domain size")?;
        let mut seen = Directory::default();
        for value in values {
            check_new(&seen, value.as_ref(), "value")?;
            seen.add(value.as_ref().as_bytes(), "value")?;
        }
        let words = memory::try_collect(values.iter().map(|value| checked_name(value.as_ref())))?;
        self.declare(name, values.len() as u32, Some(domain_of(words)?))
    }

    fn declare(&mut self, name: &str, size: u32, domain: Option<Domain>) -> Result<Variable> {
        check_new(&self.variable_names, name, "variable")?;
        let names = VariableNames {
            name: checked_name(name)?,
            domain: domain.as_ref().map(|_| self.names.domains.len()),
        };
        // All room is made first, so that a failure changes nothing.
        self.names.variables.try_reserve(1)?;
        self.names.domains.try_reserve(1)?;
        self.variable_names.add(name.as_bytes(), "variable")?;
        let variable = (self.variables.add_variable(size))
            .inspect_err(|_| self.variable_names.remove_last(name.as_bytes()))?;
        self.names.variables.push(names);
        self.names.domains.extend(domain);
        Ok(variable)
    }

    /// Adds a table with an amount per tuple, the last variable varying fastest.
    ///
    /// A table's name is new, or empty. The tables become the constraints, in order, but for those with no variable.
    pub fn add_dense(&mut self, name: &str, scope: &[Variable], amounts: &[i64]) -> Result<()> {
        self.add_draft(name, scope, &[], amounts, None)
    }

    /// Adds a table that lists rows, as [`Table::with_wildcards`] does: a tuple has the best amount among
    /// the rows that match it.
    pub fn add_sparse(
        &mut self,
        name: &str,
        scope: &[Variable],
        tuples: &[Value],
        amounts: &[i64],
        default: i64,
    ) -> Result<()> {
        self.add_draft(name, scope, tuples, amounts, Some(default))
    }

    /// Puts the table named `original` on a further scope with the same domain sizes. The rows are shared.
    pub fn add_shared(&mut self, name: &str, scope: &[Variable], original: &str) -> Result<()> {
        let (scope, place) = (self.scope(scope)?, self.find(original)?);
        match &self.functions[place] {
            Some(other) if other.scope.sizes == scope.sizes => {
                self.add_function(name, scope, other.table.clone(), other.shift)
            }
            _ => fail!(
                InvalidArgument,
                "the table {} has another arity or other domain sizes",
                Quoted(original)
            ),
        }
    }

    /// Takes a table out, so that another may bear its name. Those after it move up a number.
    pub fn remove_table(&mut self, name: &str) -> Result<()> {
        let place = self.find(name)?;
        self.function_names.remove(name);
        self.functions[place] = None;
        while self.functions.pop_if(|last| last.is_none()).is_some() {}
        Ok(())
    }

    /// Adds to every total.
    pub fn add_constant(&mut self, amount: i64) -> Result<()> {
        if amount == FORBIDDEN {
            return self.add_dense("", &[], &[FORBIDDEN]);
        }
        self.constant = cost::add_exactly(self.constant, self.cost(amount)?, "the constant")?;
        Ok(())
    }

    /// Admits only the totals that are strictly better than this. [`FORBIDDEN`], as at first, admits all.
    pub fn set_bound(&mut self, amount: i64) {
        self.bound = match amount {
            FORBIDDEN => UNBOUNDED,
            _ => self.units.signed(amount.into()),
        };
    }

    /// The instance so far, as if read from a `.cfn` file. It shares its tables with the builder and with other builds.
    pub fn build(&self) -> Result<Instance> {
        let (mut problem, mut names) = (self.variables.try_clone()?, self.names.try_clone()?);
        let mut survey = Survey::default();
        survey.count(self.constant);
        for function in self.functions.iter().flatten() {
            survey.count(function.shift);
            function.scope.add_table(&function.table, &mut problem)?;
            names.constraints.note(&function.name, &problem)?;
        }
        let offset = survey.close(self.bound)?.finish(&mut problem)?;
        Ok(Instance {
            format: Format::Cfn,
            names,
            units: Units {
                offset,
                ..self.units
            },
            ..problem.into()
        })
    }

    fn add_draft(
        &mut self,
        name: &str,
        scope: &[Variable],
        tuples: &[Value],
        amounts: &[i64],
        default: Option<i64>,
    ) -> Result<()> {
        let scope = self.scope(scope)?;
        let draft = Draft {
            tuples: memory::copied(tuples)?,
            costs: memory::try_collect(amounts.iter().map(|&amount| self.cost(amount)))?,
            default: default.map(|amount| self.cost(amount)).transpose()?,
        };
        let shift = shift::least(&draft.costs, draft.default).min(0);
        let unbounded = Survey::default().close(UNBOUNDED)?;
        let table = unbounded.table(&scope.sizes, draft, shift)?;
        self.add_function(name, scope, table, shift)
    }

    fn add_function(&mut self, name: &str, scope: Scope, table: Table, shift: Cost) -> Result<()> {
        let place = self.functions.len();
        limits::check(place + 1, MAX_CONSTRAINTS, "the number of tables")?;
        if self.function_names.contains_key(name) {
            let name = Quoted(name);
            return fail!(InvalidArgument, "there is already a table named {name}");
        }
        let key = checked_name(name)?;
        self.function_names.try_reserve(1)?;
        self.functions.try_push(Some(Function {
            name: checked_name(name)?,
            scope,
            table,
            shift,
        }))?;
        if !key.is_empty() {
            self.function_names.insert(key, place);
        }
        Ok(())
    }

    fn find(&self, name: &str) -> Result<usize> {
        match self.function_names.get(name) {
            Some(&place) => Ok(place),
            None => fail!(OutOfRange, "there is no table named {}", Quoted(name)),
        }
    }

    fn scope(&self, variables: &[Variable]) -> Result<Scope> {
        let (mut scope, count) = (Scope::default(), self.variables.domain_sizes().len());
        for &variable in variables {
            check_index(variable as usize, count, "variable")?;
            scope.push(variable.into(), &self.variables)?;
        }
        Ok(scope)
    }

    fn cost(&self, amount: i64) -> Result<Cost> {
        match amount {
            FORBIDDEN => Ok(FORBIDDEN),
            _ if amount <= -FORBIDDEN => shift::too_large("an amount"),
            _ => Ok(self.units.signed(amount.into()) as Cost),
        }
    }
}

/// A copy of a name that C can be given back.
fn checked_name(name: &str) -> Result<String> {
    if name.contains('\0') {
        return fail!(InvalidArgument, "a name cannot hold a NUL");
    }
    names::owned(name.as_bytes())
}

fn check_new(known: &Directory, name: &str, what: &str) -> Result<()> {
    if name.is_empty() {
        return fail!(InvalidArgument, "a {what} needs a name");
    }
    if known.get(name.as_bytes()).is_some() {
        let name = Quoted(name);
        return fail!(InvalidArgument, "there is already a {what} named {name}");
    }
    Ok(())
}

/// Names that are all integers stand for those, which more formats can hold.
fn domain_of(words: Vec<String>) -> Result<Domain> {
    let mut integers = Integers::default();
    for word in &words {
        match word.parse::<i64>() {
            Ok(integer) if try_format(format_args!("{integer}"))? == *word => {
                integers.push(integer, integer)?;
            }
            _ => return Ok(Domain::Words(words)),
        }
    }
    integers.seal().map(|()| Domain::Integers(integers))
}

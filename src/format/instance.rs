//! A problem together with its file's own terms.

use std::fmt::Display;

use super::Format;
use super::cost_variables::{CostVariable, CostVariables, Role};
use super::declared::Declared;
use super::energies::Energies;
use super::input::Quoted;
use super::names::{Domain, Names};
use super::units::{Amount, Units};
use crate::cost::{Cost, Sum};
use crate::error::{Result, check_index, fail};
use crate::memory;
use crate::problem::{Problem, Variable};
use crate::table::Value;

/// A problem read from a file or [built](super::Builder), with the names, units and direction that the file uses.
#[derive(Debug)]
pub struct Instance {
    pub(super) problem: Problem,
    pub(super) format: Format,
    pub(super) names: Names,
    pub(super) units: Units,
    /// The original entries of a `.uai` or `.LG` file.
    pub(super) energies: Option<Energies>,
    pub(super) has_objective: bool,
    /// The arrays and variables of an XCSP3 file, and those of them that became costs.
    pub(super) declared: Declared,
    pub(super) cost_variables: CostVariables,
    pub(super) warnings: Vec<String>,
    /// Whether the last warning is of an evidence file that lies unused.
    pub(super) has_unused_evidence: bool,
    pub(super) evidence: Vec<String>,
}

static_assertions::assert_impl_all!(Instance: Send, Sync);

/// A problem built in code, as if read from a `.wcsp` file.
impl From<Problem> for Instance {
    fn from(problem: Problem) -> Self {
        Self {
            problem,
            format: Format::Wcsp,
            names: Names::default(),
            units: Units::default(),
            energies: None,
            has_objective: true,
            declared: Declared::default(),
            cost_variables: CostVariables::default(),
            warnings: Vec::new(),
            has_unused_evidence: false,
            evidence: Vec::new(),
        }
    }
}

impl Instance {
    /// The problem to minimise. In a file, costs that reach its bound are [`FORBIDDEN`](crate::FORBIDDEN).
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// The format of the file.
    pub fn format(&self) -> Format {
        self.format
    }

    /// The name that the file gives the problem. It may be empty.
    pub fn name(&self) -> &str {
        &self.names.problem
    }

    /// Whether the file asks for the largest total, so that a lower cost is a larger amount.
    pub fn maximises(&self) -> bool {
        self.units.maximises
    }

    /// False for an XCSP satisfaction problem, in which any solution will do.
    pub fn has_objective(&self) -> bool {
        self.has_objective
    }

    /// Whether amounts are energies: the probability of an amount `e` is `exp(-e)`.
    pub fn is_probabilistic(&self) -> bool {
        self.energies.is_some()
    }

    /// What was accepted in doubt, a sentence each, with its file and line. Show these to the user.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The name of each evidence file that has been read, in order.
    pub fn evidence(&self) -> &[String] {
        &self.evidence
    }

    /// A variable's name. Where the file gives none, variable 3 is `x3`.
    pub fn variable_name(&self, variable: Variable) -> Result<impl Display + '_> {
        self.domain_size(variable)?;
        Ok(self.names.variable(variable))
    }

    /// A value's name in a `.cfn` file, the integer it stands for in XCSP, and otherwise its index.
    pub fn value_name(&self, variable: Variable, value: Value) -> Result<impl Display + '_> {
        check_index(value as usize, self.domain_size(variable)?, "value")?;
        Ok(self.names.value(variable, value))
    }

    /// A constraint's name in a `.cfn` or XCSP 2.1 file. In XCSP3 it is the nearest `id`: that of the
    /// element, or of a group, slide or block around it, so several may share one.
    /// Where there is none, constraint 3 is `f3`.
    pub fn constraint_name(&self, constraint: usize) -> Result<impl Display + '_> {
        check_index(constraint, self.problem.constraints().len(), "constraint")?;
        Ok(self.names.constraints.get(constraint))
    }

    /// The variable that has a [name](Self::variable_name). Failing that, a number stands for its variable.
    pub fn find_variable(&self, name: &str) -> Result<Variable> {
        let (named, count) = (&self.names.variables, self.problem.domain_sizes().len());
        let digits = name.strip_prefix('x').filter(|_| named.is_empty());
        let number = || digits.unwrap_or(name).parse().ok();
        match named.iter().position(|it| it.name == name).or_else(number) {
            Some(variable) if variable < count => Ok(variable as Variable),
            _ if self.find_cost_variable(name).is_some() => fail!(
                OutOfRange,
                "{} has become a cost, and is a variable only of the expanded problem",
                Quoted(name)
            ),
            _ => fail!(OutOfRange, "there is no variable named {}", Quoted(name)),
        }
    }

    /// The value that has a [name](Self::value_name). Failing that, a number stands for its value,
    /// unless the names are integers.
    pub fn find_value(&self, variable: Variable, name: &str) -> Result<Value> {
        let owner = self.variable_name(variable)?;
        let size = self.domain_size(variable)?;
        match self.names.find_value(variable, size, name.as_bytes(), true) {
            Ok(value) => Ok(value),
            Err(_) if self.is_declared(variable, name) => fail!(
                OutOfRange,
                "no solution gives {owner} the value {name}, so its domain was narrowed"
            ),
            Err(_) => fail!(OutOfRange, "{owner} has no value named {}", Quoted(name)),
        }
    }

    /// Whether the file gives a variable this integer, which an expansion may have left out.
    fn is_declared(&self, variable: Variable, name: &str) -> bool {
        let mut roles = self.cost_variables.roles.iter();
        let own = roles.position(|role| matches!(*role, Role::Variable(own) if own == variable));
        let has_integers = matches!(self.names.domain(variable), Some(Domain::Integers(_)));
        own.zip(name.parse().ok()).is_some_and(|(own, integer)| {
            has_integers && self.declared.domain(own as u32).find(integer).is_some()
        })
    }

    fn find_cost_variable(&self, name: &str) -> Option<usize> {
        let mut variables = self.cost_variables.variables.iter();
        variables.position(|variable| variable.name == name)
    }

    /// The number of variables of an XCSP3 file that are not variables of the problem, but costs:
    /// such as one that stands only in a table and in the objective. [`expand`](Self::expand) gives them back.
    pub fn cost_variable_count(&self) -> usize {
        self.cost_variables.variables.len()
    }

    /// The name of a cost variable. They are numbered from 0, in the file's order.
    pub fn cost_variable_name(&self, number: usize) -> Result<&str> {
        check_index(number, self.cost_variable_count(), "cost variable")?;
        Ok(&self.cost_variables.variables[number].name)
    }

    /// The cost variable that equals the whole objective, if one does.
    pub fn objective_variable(&self) -> Option<usize> {
        let mut variables = self.cost_variables.variables.iter();
        variables.position(CostVariable::is_total)
    }

    /// How many of the last variables are not in the file, but partial sums that
    /// [`Expansion::All`](super::Expansion::All) has added. The others decide their values.
    pub fn auxiliary_variable_count(&self) -> usize {
        self.cost_variables.partial_sums.count
    }

    /// The integer that each cost variable takes in a solution: the best that its table allows.
    pub fn cost_variable_values(&self, solution: &[Value]) -> Result<Vec<i64>> {
        let (costs, cost) = (&self.cost_variables, self.problem.cost(solution)?);
        let none = memory::filled(None, costs.variables.len())?;
        let mut values = match costs.settle(&self.declared, solution, &none)? {
            Ok(values) if cost < self.problem.upper_bound() => values,
            _ => return fail!(InvalidArgument, "the assignment is not a solution"),
        };
        for (value, variable) in values.iter_mut().zip(&costs.variables) {
            if variable.is_total() {
                // The bound keeps the total within this variable's domain.
                *value = self.units.signed(Sum::from(cost) + self.units.offset) as i64;
            }
        }
        Ok(values)
    }

    /// Every variable of the file, in its order.
    pub(super) fn roles(&self) -> impl Iterator<Item = Role> + '_ {
        let roles = &self.cost_variables.roles;
        let declared = &roles[..roles.len() - self.auxiliary_variable_count()];
        let plain = if declared.is_empty() {
            self.problem.domain_sizes().len()
        } else {
            0
        };
        declared
            .iter()
            .copied()
            .chain((0..plain as Variable).map(Role::Variable))
    }

    /// What an assignment costs in the file's terms, or `None` if it is not a solution.
    ///
    /// An energy is computed from the file's entries, not from the problem's rounded costs.
    pub fn price(&self, assignment: &[Value]) -> Result<Option<Amount>> {
        let cost = self.problem.cost(assignment)?;
        let price = || match &self.energies {
            Some(energies) => Amount::energy(energies.of(assignment)),
            None => self.units.total(cost),
        };
        Ok((cost < self.problem.upper_bound()).then(price))
    }

    /// A total cost of the problem, or a bound on it, in the file's terms.
    ///
    /// Energies were rounded down to make costs, so a lower bound stays one.
    pub fn amount(&self, cost: Cost) -> Amount {
        self.units.total(cost)
    }

    /// What so much more cost does to a total, in the file's terms. Under maximisation it lowers it.
    pub fn difference(&self, cost: Cost) -> Amount {
        Amount::exact(self.units.signed(cost.into()), self.units.decimals)
    }

    /// The upper bound on the problem's costs that admits just the totals better than `amount`,
    /// a plain decimal in the file's terms.
    pub fn parse_bound(&self, amount: &str) -> Result<Cost> {
        self.units.bound(amount)
    }

    fn domain_size(&self, variable: Variable) -> Result<usize> {
        let sizes = self.problem.domain_sizes();
        check_index(variable as usize, sizes.len(), "variable")?;
        Ok(sizes[variable as usize] as usize)
    }
}

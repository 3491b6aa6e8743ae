//! Reads a solution, as toulbar2, the `wstr` tool, and the solvers of the XCSP3 and UAI competitions write it.

mod given;
mod instantiation;
mod result;
mod words;

use std::io::Read;

use super::cost_variables::Role;
use super::declared::Declaration;
use super::input::{self, Scanner};
use super::names::Domain;
use super::{Amount, Instance};
use crate::cost::{Cost, FORBIDDEN};
use crate::error::{Result, fail};
use crate::memory::{self, Grow};
use crate::problem::Constraint;
use crate::table::Value;
use given::Given;

/// An assignment read from a file, with its verdict.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// A value for each variable of the problem.
    pub assignment: Vec<Value>,
    /// What it costs in the instance's terms, with the values that it gives to any
    /// [cost variables](Instance::cost_variable_count). None if it is not a solution.
    pub price: Option<Amount>,
    /// If the assignment is a solution but has no price, a cost variable whose given value does not go with it.
    pub misfit: Option<usize>,
    /// What was accepted in doubt, a sentence each.
    pub warnings: Vec<String>,
    /// If it is not a solution, the first constraint that forbids it, or else that of the `misfit`.
    /// None if only the bound or the objective's variable is at fault.
    pub broken_constraint: Option<usize>,
    /// If it is a solution, the value of each cost variable: the given one, or else the best.
    cost_values: Vec<(Declaration, i64)>,
}

impl Instance {
    /// Reads a value for each variable. `name` stands in messages. The text is one of these:
    ///
    /// - a word per variable: an index or a value's name, in the order of the variables, or
    ///   `variable=value` in any order, with the value as [`value_name`](Self::value_name) gives it;
    /// - an XCSP3 `<instantiation>`, alone or in a solver's output, where the last one counts;
    /// - a UAI result file of the task `MPE` or `MAP`, where the last solution counts.
    pub fn read_assignment(&self, reader: impl Read, name: &str) -> Result<Vec<Value>> {
        Ok(self.read_solution(reader, name)?.assignment)
    }

    /// Like [`read_assignment`](Self::read_assignment), and judges all that the text gives.
    pub fn read_solution(&self, mut reader: impl Read, name: &str) -> Result<Solution> {
        // Which kind it is may show only at its end.
        let text = input::scan(&mut reader, &name, whole_text)?;
        let instantiation = instantiation::last_in(&text)?;
        let mut source = instantiation.as_deref().unwrap_or(&text);
        input::scan(&mut source, &name, |scanner| {
            let mut given = Given::new(self)?;
            if instantiation.is_some() {
                instantiation::read(scanner, &mut given)?;
            } else if result::is_result(&text, self) {
                result::read(scanner, &mut given)?;
            } else if let Err(error) = words::read(scanner, &mut given) {
                return match instantiation::bare_verdict(&text) {
                    Some(verdict) => fail!(
                        Parse,
                        "this output says `{verdict}`, and has no <instantiation>"
                    ),
                    None => Err(error),
                };
            }
            self.judge(&given, scanner)
        })
    }

    /// The assignment of this instance for a solution that was read with the one it was
    /// [expanded](Self::expand) from. None if that is not a solution.
    pub fn expand_solution(&self, solution: &Solution) -> Result<Option<Vec<Value>>> {
        let (sizes, costs) = (self.problem.domain_sizes(), &self.cost_variables);
        let mut assignment = memory::copied(&solution.assignment)?;
        assignment.try_grow(sizes.len(), 0)?;
        self.problem.check_assignment(&assignment, "the solution")?;
        for &(declaration, integer) in &solution.cost_values {
            if let Some(&Role::Variable(variable)) = costs.roles.get(declaration as usize)
                && let Some(Domain::Integers(integers)) = self.names.domain(variable)
            {
                assignment[variable as usize] = integers.find(integer).unwrap_or(0) as Value;
            }
        }
        self.fill_partial_sums(&mut assignment);
        let is_solution = solution.price.is_some() && self.price(&assignment)? == solution.price;
        Ok(is_solution.then_some(assignment))
    }

    /// Gives each auxiliary variable the one value that the variables before it leave.
    fn fill_partial_sums(&self, assignment: &mut [Value]) {
        let (sizes, sums) = (
            self.problem.domain_sizes(),
            &self.cost_variables.partial_sums,
        );
        let links = &self.problem.constraints()[sums.first_link..];
        for (sum, link) in (sizes.len() - sums.count..sizes.len()).zip(links) {
            assignment[sum] = 0;
            while assignment[sum] + 1 < sizes[sum] && forbids(link, assignment) {
                assignment[sum] += 1;
            }
        }
    }

    fn judge(&self, given: &Given<'_>, scanner: &mut Scanner<'_>) -> Result<Solution> {
        let mut assignment =
            memory::collect(given.variables.iter().map(|value| value.unwrap_or(0)))?;
        self.fill_partial_sums(&mut assignment);
        let (mut price, mut misfit, mut cost_values) = (self.price(&assignment)?, None, Vec::new());
        let mut broken_constraint = None;
        if price.is_none() {
            let mut constraints = self.problem.constraints().iter();
            broken_constraint = constraints.position(|each| forbids(each, &assignment));
        } else if !given.costs.is_empty() {
            match self.settle(&assignment, &given.costs)? {
                Verdict::Fits { total, values } => {
                    let variables = self.cost_variables.variables.iter();
                    let declarations = variables.map(|variable| variable.declaration);
                    cost_values = memory::collect(declarations.zip(values))?;
                    price = Some(self.amount(total));
                }
                Verdict::NotInTable(number) => {
                    (price, misfit) = (None, Some(number));
                    broken_constraint = self.cost_variables.constraint_of(number);
                }
                Verdict::WrongTotal(number) => (price, misfit) = (None, Some(number)),
            }
        }
        if let (Some(price), Some((claim, line))) = (price, given.claim)
            && price != Amount::exact(claim, 0)
        {
            scanner.warn(
                line,
                format_args!("it claims a cost of {claim}, but costs {price}"),
            )?;
        }
        Ok(Solution {
            assignment,
            price,
            misfit,
            warnings: scanner.take_warnings(),
            broken_constraint,
            cost_values,
        })
    }

    /// Judges the `given` values of cost variables beside a solution of the problem.
    fn settle(&self, assignment: &[Value], given: &[Option<i64>]) -> Result<Verdict> {
        let costs = &self.cost_variables;
        let best = self.cost_variable_values(assignment)?;
        let mut values = match costs.settle(&self.declared, assignment, given)? {
            Ok(values) => values,
            Err(misfit) => return Ok(Verdict::NotInTable(misfit)),
        };
        let surcharge = costs.cost(&values).saturating_sub(costs.cost(&best));
        let total = surcharge.saturating_add(self.problem.cost(assignment)?.into());
        if total >= self.problem.upper_bound().into() {
            let mut numbers = 0..values.len();
            let dearer =
                numbers.find(|&number| given[number].is_some_and(|value| value != best[number]));
            return Ok(Verdict::WrongTotal(dearer.unwrap_or_default()));
        }
        if let Some(number) = self.objective_variable() {
            // The bound keeps the total within this variable's domain.
            values[number] = self.units.signed(total + self.units.offset) as i64;
            if given[number].is_some_and(|value| value != values[number]) {
                return Ok(Verdict::WrongTotal(number));
            }
        }
        let total = total as Cost;
        Ok(Verdict::Fits { total, values })
    }
}

/// What the given values of cost variables make of a solution. A number is that of the one at fault.
enum Verdict {
    Fits {
        total: Cost,
        values: Vec<i64>,
    },
    NotInTable(usize),
    /// It takes the total past the bound, or is the objective's variable and differs from the total.
    WrongTotal(usize),
}

fn forbids(constraint: &Constraint, assignment: &[Value]) -> bool {
    let value = |column: usize| assignment[constraint.scope()[column] as usize];
    constraint.table().cost_by(value) == FORBIDDEN
}

fn whole_text(scanner: &mut Scanner<'_>) -> Result<Vec<u8>> {
    let mut text = Vec::new();
    loop {
        text.try_extend(scanner.at_hand())?;
        scanner.advance(scanner.at_hand().len());
        if !scanner.extend()? {
            return Ok(text);
        }
    }
}

//! Reads a solution, as toulbar2, the `wstr` tool, and the solvers of the XCSP3 and UAI competitions write it.

pub(super) mod given;
mod instantiation;
mod result;
mod words;

use std::io::Read;

use super::input::{self, Scanner};
use super::{Amount, Instance};
use crate::cost::{Cost, Sum};
use crate::error::{Result, fail};
use crate::memory::{self, Grow};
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

    fn judge(&self, given: &Given<'_>, scanner: &mut Scanner<'_>) -> Result<Solution> {
        let assignment = memory::collect(given.variables.iter().map(|value| value.unwrap_or(0)))?;
        let (mut price, mut misfit) = (self.price(&assignment)?, None);
        if price.is_some() && given.costs.iter().any(Option::is_some) {
            let total = self.total_with(&assignment, &given.costs)?;
            (price, misfit) = (total.ok().map(|cost| self.amount(cost)), total.err());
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
        })
    }

    /// The cost of a solution with these values of its cost variables, or one that does not fit.
    fn total_with(
        &self,
        assignment: &[Value],
        given: &[Option<i64>],
    ) -> Result<std::result::Result<Cost, usize>> {
        let costs = &self.cost_variables;
        let best = self.cost_variable_values(assignment)?;
        let values = match costs.settle(&self.declared, assignment, given)? {
            Ok(values) => values,
            Err(misfit) => return Ok(Err(misfit)),
        };
        let surcharge = costs.cost(&values).saturating_sub(costs.cost(&best));
        let total = surcharge.saturating_add(self.problem.cost(assignment)?.into());
        if total >= self.problem.upper_bound().into() {
            let mut numbers = 0..values.len();
            let dearer =
                numbers.find(|&number| given[number].is_some_and(|value| value != best[number]));
            return Ok(Err(dearer.unwrap_or_default()));
        }
        let amount = self.units.signed(total + self.units.offset);
        let mut variables = costs.variables.iter().zip(given);
        let wrong_total = variables.position(|(variable, given)| {
            variable.weight == 0 && given.is_some_and(|value| Sum::from(value) != amount)
        });
        Ok(wrong_total.map_or(Ok(total as Cost), Err))
    }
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

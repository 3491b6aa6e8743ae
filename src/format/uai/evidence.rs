//! Reads `.evid` files, which fix variables.

use crate::cost::FORBIDDEN;
use crate::error::{Result, fail};
use crate::format::input::{Scanner, unexpected};
use crate::format::number;
use crate::format::scope::check_index;
use crate::memory::Grow;
use crate::problem::Problem;
use crate::table::Table;

/// A copy of `problem` with a unary table for each observation.
pub(in crate::format) fn with_evidence(
    scanner: &mut Scanner<'_>,
    problem: &Problem,
) -> Result<Problem> {
    // The layout shows only in the count of numbers, so each keeps its line until then.
    let mut numbers: Vec<(i128, u64)> = Vec::new();
    loop {
        let word = super::words::word(scanner)?;
        if word.is_empty() {
            break;
        }
        let number = number::integer(word).ok_or_else(|| unexpected(word, "an integer"))?;
        numbers.try_push((number, scanner.line()))?;
    }
    let pairs = match &numbers[..] {
        [] => &[],
        [(count, _), pairs @ ..] | [(1, _), (count, _), pairs @ ..]
            if 2 * count == pairs.len() as i128 =>
        {
            pairs
        }
        _ => {
            return fail!(
                Parse,
                "expected a count and that many pairs of a variable and a value; \
                 evidence of several samples is not read, so keep one"
            );
        }
    };
    let mut problem = problem.try_clone()?;
    for &[(variable, line), (value, _)] in pairs.as_chunks().0 {
        scanner.blame(line);
        let variable = check_index(variable, problem.domain_sizes().len(), "variable")?;
        let size = problem.domain_sizes()[variable as usize];
        let value = check_index(value, size as usize, "value")?;
        let table = Table::sparse(&[size], &[value], &[0], FORBIDDEN)?;
        problem.add_table(&table, &[variable])?;
    }
    Ok(problem)
}

//! Reads `.evid` files, which fix variables.

use std::fmt::Display;

use crate::cost::FORBIDDEN;
use crate::error::{Result, fail};
use crate::format::input::{Scanner, unexpected};
use crate::format::number;
use crate::format::scope::check_index;
use crate::memory::{self, Grow};
use crate::problem::Problem;
use crate::table::Table;

/// A number and its line. The layout shows only once all of them are known.
type Number = (i128, u64);

/// A copy of `problem` with a unary table for each observation.
pub(in crate::format) fn with_evidence(
    scanner: &mut Scanner<'_>,
    problem: &Problem,
) -> Result<Problem> {
    let mut numbers: Vec<Number> = Vec::new();
    loop {
        let word = super::words::word(scanner)?;
        if word.is_empty() {
            break;
        }
        let number = number::integer(word).ok_or_else(|| unexpected(word, "an integer"))?;
        numbers.try_push((number, scanner.line()))?;
    }
    let pairs = pairs(&numbers, scanner)?;
    let mut problem = problem.try_clone()?;
    let mut observed = memory::filled(None, problem.domain_sizes().len())?;
    let mut is_consistent = true;
    for &[(variable, line), (value, _)] in pairs.as_chunks().0 {
        scanner.blame(line);
        let variable = check_index(variable, problem.domain_sizes().len(), "variable")?;
        let size = problem.domain_sizes()[variable as usize];
        let value = check_index(value, size as usize, "value")?;
        if *observed[variable as usize].get_or_insert(value) != value && is_consistent {
            is_consistent = false;
            let doubt = "is observed with two values, which leaves no solution";
            scanner.warn(line, format_args!("variable {variable} {doubt}"))?;
        }
        let table = Table::sparse(&[size], &[value], &[0], FORBIDDEN)?;
        problem.add_table(&table, &[variable])?;
    }
    Ok(problem)
}

/// The variables and values of the one sample.
fn pairs<'a>(numbers: &'a [Number], scanner: &mut Scanner<'_>) -> Result<&'a [Number]> {
    let (count, line, pairs) = match *numbers {
        [] => return Ok(&[]),
        [(1, _), (count, line), ref pairs @ ..] if pairs.len().is_multiple_of(2) => {
            (count, line, pairs)
        }
        [(count, line), ref pairs @ ..] => (count, line, pairs),
    };
    scanner.blame(line);
    let is_one_sample = 2 * count == pairs.len() as i128;
    match Samples::of(numbers) {
        Some(samples) if !is_one_sample || (samples.open_lines && samples.keep_pairs) => fail!(
            Parse,
            "there are {count} samples; evidence of several samples is not read, so keep one"
        ),
        Some(samples) if samples.open_lines => {
            let doubt =
                format_args!("read as {count} observations, but it could be {count} samples");
            scanner.warn(line, doubt).map(|()| pairs)
        }
        _ if is_one_sample => Ok(pairs),
        _ => {
            let several = format_args!("{} pairs follow", pairs.len() / 2);
            let follow: &dyn Display = match pairs.len() {
                2 => &"a pair follows",
                length if length % 2 == 0 => &several,
                _ => &"an odd number of integers follows",
            };
            fail!(
                Parse,
                "the count is {count}, but {follow}; \
                 expected a count and that many pairs of a variable and a value"
            )
        }
    }
}

/// How a reading as two samples or more fits the lines, which alone may tell it from one sample.
struct Samples {
    /// Whether each sample after the first opens a line.
    open_lines: bool,
    /// Whether no line ends between a variable and its value.
    keep_pairs: bool,
}

impl Samples {
    fn of(numbers: &[Number]) -> Option<Self> {
        let samples = numbers.first().filter(|&&(samples, _)| samples > 1)?.0;
        let (mut open_lines, mut keep_pairs, mut place) = (true, true, 1);
        for _ in 0..samples {
            let &(count, line) = numbers.get(place)?;
            let pairs = numbers[place + 1..].as_chunks::<2>().0;
            let pairs = pairs.get(..usize::try_from(count).ok()?)?;
            open_lines &= place == 1 || numbers[place - 1].1 < line;
            keep_pairs &= pairs.iter().all(|[variable, value]| variable.1 == value.1);
            place += 1 + 2 * pairs.len();
        }
        (place == numbers.len()).then_some(Self {
            open_lines,
            keep_pairs,
        })
    }
}

//! The result files of the UAI competitions: a task, and then solutions with `-BEGIN-` between them.

use super::given::Given;
use crate::error::{Result, fail};
use crate::format::input::{Quoted, Scanner, words};
use crate::format::names::Domain;
use crate::format::scope::check_index;
use crate::format::{Instance, number};
use crate::memory::Grow;

/// Whether the text opens with a task, which is not also a value of the first variable.
pub(super) fn is_result(text: &[u8], instance: &Instance) -> bool {
    let first = words(text).next();
    let Some(task @ (b"MPE" | b"MAP" | b"MMAP" | b"MAR" | b"PR")) = first else {
        return false;
    };
    !matches!(instance.names.domain(0), Some(Domain::Words(words)) if words.iter().any(|word| word.as_bytes() == task))
}

pub(super) fn read(scanner: &mut Scanner<'_>, given: &mut Given<'_>) -> Result<()> {
    let task = scanner.word()?;
    if !matches!(task, b"MPE" | b"MAP") {
        return fail!(
            Unsupported,
            "a result of the task {} is not an assignment, as MPE and MAP are",
            Quoted(task)
        );
    }
    let (mut numbers, mut line, mut is_open) = (Vec::new(), scanner.line(), true);
    loop {
        let word = scanner.word()?;
        match number::integer(word) {
            Some(number) if is_open => {
                numbers.try_push(number)?;
                line = scanner.line();
            }
            None if word.is_empty() => break,
            None if word == b"-BEGIN-" => {
                numbers.clear();
                is_open = true;
            }
            // Some solvers go on with their status.
            _ => is_open = false,
        }
    }
    scanner.blame(line);
    let sizes = given.instance.problem.domain_sizes();
    let values = match &numbers[..] {
        // The older layout opens with the number of samples.
        [count, values @ ..] | [1, count, values @ ..]
            if values.len() == sizes.len() && *count == sizes.len() as i128 =>
        {
            values
        }
        _ => {
            return fail!(
                Parse,
                "expected the number of variables, which is {}, and a value for each",
                sizes.len()
            );
        }
    };
    for ((slot, &value), &size) in given.variables.iter_mut().zip(values).zip(sizes) {
        *slot = Some(check_index(value, size as usize, "value")?);
    }
    Ok(())
}

//! Opens what the command line names: a path, or `-` for standard input.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use wstr::format::{Instance, Solution};

use crate::arguments::Source;
use crate::failure::{Failure, Result, on_file, tell};
use crate::heap;

const STANDARD_INPUT: &str = "standard input";

pub fn is_standard(path: &Path) -> bool {
    path == "-"
}

/// Hands `read` the stream and the name to use in messages.
pub fn with_stream<T>(
    path: &Path,
    read: impl FnOnce(&mut dyn Read, &str) -> wstr::Result<T>,
) -> Result<T> {
    if is_standard(path) {
        return Ok(read(&mut io::stdin().lock(), STANDARD_INPUT)?);
    }
    Ok(read(
        &mut on_file(path, File::open(path))?,
        &path.to_string_lossy(),
    )?)
}

/// Reads the problem, and shows its warnings.
pub fn load(source: &Source) -> Result<&'static Instance> {
    check_sources(source, None)?;
    let mut instance = if is_standard(&source.file) {
        Instance::from_reader_with(io::stdin().lock(), STANDARD_INPUT, &source.options)?
    } else {
        Instance::read_with(&source.file, &source.options)?
    };
    if let Some(evidence) = &source.evidence {
        with_stream(evidence, |stream, name| {
            instance.read_evidence(stream, name)
        })?;
    }
    warn(instance.warnings());
    Ok(heap::keep(instance))
}

/// Refuses to read standard input twice.
pub fn check_sources(source: &Source, solution: Option<&Path>) -> Result {
    let inputs = [
        ("problem", Some(source.file.as_path())),
        ("evidence", source.evidence.as_deref()),
        ("solution", solution),
    ];
    let mut piped = inputs
        .iter()
        .filter(|input| input.1.is_some_and(is_standard));
    match (piped.next(), piped.next()) {
        (Some((first, _)), Some((second, _))) => Err(Failure::Error(format!(
            "the {first} and the {second} cannot both come from standard input"
        ))),
        _ => Ok(()),
    }
}

/// Reads a solution, and shows its warnings.
pub fn solution(instance: &Instance, path: &Path) -> Result<Solution> {
    let solution = with_stream(path, |stream, name| instance.read_solution(stream, name))?;
    warn(&solution.warnings);
    Ok(solution)
}

pub fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| tell("warning", warning));
}

/// Says which evidence was used, for a command whose output has no place for that.
pub fn note_evidence(instance: &Instance) {
    for name in instance.evidence() {
        tell("note", &format!("the evidence in {name} is applied"));
    }
}

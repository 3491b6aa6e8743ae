//! Opens what the command line names: a path, or `-` for standard input.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use wstr::format::Instance;

use crate::arguments::Source;
use crate::failure::{Result, on_file};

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

pub fn load(source: &Source) -> Result<Instance> {
    let mut instance = if is_standard(&source.file) {
        Instance::from_reader(io::stdin().lock(), STANDARD_INPUT, source.format)?
    } else {
        Instance::read_as(&source.file, source.format)?
    };
    if let Some(evidence) = &source.evidence {
        with_stream(evidence, |stream, name| {
            instance.read_evidence(stream, name)
        })?;
    }
    Ok(instance)
}

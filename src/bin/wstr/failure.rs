//! How a command ends when it does not succeed.

use std::fmt::{self, Display};
use std::io::{self, Write};
use std::process::ExitCode;

use wstr::ErrorKind;

use crate::text::Printable;

pub type Result<T = ()> = std::result::Result<T, Failure>;

pub enum Failure {
    /// The assignment given to `check` is not a solution, and the output says why.
    NotASolution,
    /// Whoever read the output has stopped, as `head` does.
    ClosedOutput,
    /// The input is sound, but asks for more than is read.
    Unsupported(String),
    Error(String),
}

impl Failure {
    pub fn report(self) -> ExitCode {
        match self {
            Self::ClosedOutput => ExitCode::SUCCESS,
            Self::NotASolution => ExitCode::from(1),
            Self::Unsupported(message) | Self::Error(message) => {
                tell("error", &message);
                ExitCode::from(2)
            }
        }
    }
}

impl Display for Failure {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::NotASolution => "the assignment is not a solution",
            Self::ClosedOutput => "the output is closed",
            Self::Unsupported(message) | Self::Error(message) => message,
        })
    }
}

/// Writes a line to standard error. If that is closed, there is nobody left to tell.
pub fn tell(kind: &str, message: &str) {
    let _ = io::stderr().write_all(format!("{kind}: {}\n", Printable(message)).as_bytes());
}

impl From<wstr::Error> for Failure {
    fn from(error: wstr::Error) -> Self {
        match error.kind() {
            ErrorKind::Unsupported | ErrorKind::Limit => Self::Unsupported(error.to_string()),
            _ => Self::Error(error.to_string()),
        }
    }
}

impl From<fmt::Error> for Failure {
    fn from(error: fmt::Error) -> Self {
        Self::Error(error.to_string())
    }
}

/// For standard output. A failure on a file goes through [`on_file`], which names it.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedOutput,
            _ => Self::Error(format!("cannot write the output: {error}")),
        }
    }
}

pub fn on_file<T>(path: &std::path::Path, outcome: io::Result<T>) -> Result<T> {
    outcome.map_err(|error| Failure::Error(format!("{}: {error}", path.display())))
}

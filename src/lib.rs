//! Propagation of soft table constraints of large arity in weighted CSPs.

mod cost;
mod error;
pub mod limits;
mod memory;

mod table;

mod problem;

#[cfg(feature = "formats")]
pub mod format;

pub use cost::{Cost, FORBIDDEN};
pub use error::{Error, ErrorKind, Result};
pub use problem::{Constraint, Problem, Variable};
pub use table::{Table, Value};

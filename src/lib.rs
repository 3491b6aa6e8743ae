//! Propagation of soft table constraints of large arity in weighted CSPs.

mod cost;
mod domain;
mod error;
pub mod limits;
mod memory;
mod trail;

mod table;

mod propagator;

mod problem;

#[cfg(feature = "formats")]
pub mod format;

pub use cost::{Cost, FORBIDDEN};
pub use error::{Error, ErrorKind, Result};
pub use problem::{Constraint, Problem, Variable};
pub use propagator::{Batch, Counters, Kernel, Propagator, Removal, Transfer, View};
pub use trail::Checkpoint;
pub use table::{Table, Value};

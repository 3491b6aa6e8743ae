//! Propagation of soft table constraints of large arity in weighted CSPs.

// The models in `tests/oracle`, which unit tests include too, name this crate as its users do.
#[cfg(test)]
extern crate self as wstr;

mod cost;
mod domain;
mod error;
pub mod limits;
mod memory;
mod panic;
mod trail;

mod table;

mod propagator;

mod problem;

#[cfg(feature = "formats")]
pub mod format;

mod network;

mod search;

mod ffi;

pub use cost::{Cost, FORBIDDEN};
pub use error::{Error, ErrorKind, Result};
pub use network::{Method, Network};
pub use problem::{Constraint, Problem, Variable};
pub use propagator::{Batch, Counters, Kernel, Propagator, Removal, Transfer, View};
pub use search::{Cancel, Observer, Outcome, SolveOptions, Status, solve, solve_with};
pub use table::{Table, Value};
pub use trail::Checkpoint;

//! Propagation of soft table constraints of large arity in weighted CSPs, by WSTR
//! (Lecoutre, Paris, Roussel and Tabary, CP 2012) and the cost transfers around it.
//!
//! | To | Use |
//! |---|---|
//! | give each tuple of some variables a cost | [`Table`] |
//! | propagate a table in a solver that has its own domains, unary costs and search | [`Propagator`] |
//! | propagate many tables together, under a search of your own | [`Network`] |
//! | be told what that search should decide next | [`Network::suggest`] |
//! | find the optimum | [`Problem`] and [`solve`] |
//! | list the best solutions, price each value, or learn why there is no solution | [`enumerate`], [`marginals`], [`explain`] |
//! | read and write files, or build a problem with names | the module `format`, with the feature `formats` |
//!
//! A solution costs strictly less than the upper bound. A function that returns a [`Result`]
//! gives an [`Error`] when memory runs out, rather than abort. The C interface to all this is `include/wstr.h`.

// The unit tests share the oracles of `tests/`, which name this crate.
#[cfg(test)]
extern crate self as wstr;

// The layers, lowest first. Each uses only those before it.
mod cost;
mod domain;
mod error;
pub mod limits;
mod memory;
mod meter;
mod panic;
mod random;
mod threads;
mod trail;

mod table;

mod propagator;

mod problem;

#[cfg(feature = "formats")]
pub mod format;

mod order;

mod join;

mod auto;

mod network;

mod tactics;

mod search;

mod guide;

mod ffi;

pub use cost::{Cost, FORBIDDEN};
pub use error::{Error, ErrorKind, Result};
pub use guide::Suggestion;
pub use network::{Decision, Method, Network, RemovedValue};
pub use problem::{Constraint, Problem, Variable};
pub use propagator::{Batch, Counters, Kernel, Propagator, Removal, Transfer, View};
pub use search::{
    Cancel, Explanation, Marginals, Observer, Outcome, SolveOptions, Status, Stop,
    StrategyStatistics, enumerate, enumerate_with, explain, explain_with, marginals,
    marginals_with, solve, solve_with,
};
pub use table::{Table, Value, WILDCARD};
pub use trail::Checkpoint;

//! The search for an optimum, and the questions that follow it.

// Lowest first. Each uses only those before it.
mod options;

mod run;

mod infer;
mod tree;

mod schedule;

mod optimum;

mod questions;

pub use optimum::{solve, solve_with};
pub(crate) use options::check_threads;
pub use options::{Cancel, Observer, Outcome, SolveOptions, Status, Stop, StrategyStatistics};
pub(crate) use questions::check_count;
pub use questions::{
    Explanation, Marginals, enumerate, enumerate_with, explain, explain_with, marginals,
    marginals_with,
};
pub(crate) use run::{copy_of, new_network};

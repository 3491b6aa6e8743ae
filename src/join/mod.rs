//! Joins: wide tables that we make ourselves, to which WSTR's two ideas then apply.
//!
//! Tables are joined along an elimination order within a budget of rows (`buckets`). Cost moves between the
//! joins (`diffusion`), and the rows whose least total reaches the ceiling are dropped (`filter`). The joins
//! are then sparser, so they can be joined further (`prover`). Once no bucket is split, the bound is the optimum.
//! The questions need every solution, so their joins are exact from the start (`descent`, `tree`).
//! Exact joins under a tight ceiling also propagate a host's decisions (`junction`).

mod algebra;
mod buckets;
mod buffer;
mod crew;
mod descent;
mod diffusion;
mod encoding;
mod exceptions;
mod filter;
mod graph;
mod greedy;
mod index;
mod junction;
mod numbering;
mod planning;
mod prover;
mod reader;
mod relation;
mod relaxation;
mod scope;
mod subject;
#[cfg(test)]
mod tests;
mod tree;

pub(crate) use crew::Resources;
pub(crate) use junction::Junction;
pub(crate) use planning::Planner;
pub(crate) use prover::{Found, Prover};
pub(crate) use reader::starting_rows;
pub(crate) use subject::Subject;
pub(crate) use tree::Tree;

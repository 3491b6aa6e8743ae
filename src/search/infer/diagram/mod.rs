//! All solutions of a problem at once, as an AND/OR graph over a tree of variables: the *diagram*.
//!
//! An elimination order gives each variable a *context*: the variables above it on which all at
//! or below it depends. Its layer has a *state* for each tuple of the context that the tables allow,
//! and from each state an *arc* for each value that they allow. So the size follows the consistent
//! tuples, and not the product of the domains as elimination's does.
//!
//! An arc's *slack* is what taking it adds to the cheapest way on from its state. A solution costs
//! the optimum plus the slacks of its arcs, which gives the marginals in one pass and the solutions with no dead end.

mod compile;
mod graph;
mod key_map;
mod layout;
mod lookup;

pub use compile::compile;
pub use graph::Diagram;

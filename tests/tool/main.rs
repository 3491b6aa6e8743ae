//! The `wstr` tool, run as its users run it.

mod check;
mod competition;
mod convert;
mod cost_variables;
mod info;
mod limits;
mod questions;
mod solve;
mod stopping;
mod support;
mod warnings;

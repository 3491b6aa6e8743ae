//! Seeded property tests of the Rust interface, against the models in `tests/oracle`.

#[path = "../oracle/mod.rs"]
mod oracle;

mod advice;
mod kernels;
mod methods;
mod optima;
mod propagator;
mod questions;
mod search;
mod tables;

//! The C interface. It checks pointers, converts types and contains panics; it holds no algorithm.
//!
//! Each module below becomes a section of `include/wstr.h`, in this order (`make header`).
//! The first line of its comment is that section's title, and its entry in the contents.
//! The header opens with `preamble.h`, which states the rules for
//! every pointer. Those rules are the safety contract of each function here.

#![allow(unsafe_code, reason = "C hands us raw pointers")]
#![allow(non_camel_case_types, reason = "these are the names in the header")]

mod boundary;

#[cfg(test)]
mod tests;

mod status;

mod types;

mod table;

mod propagator;

mod operations;

mod network;

mod steering;

mod changes;

mod search;

mod advice;

mod questions;

mod text;

mod problem;

mod terms;

mod reading;

mod builder;

//! The C interface, as a C or C++ compiler sees it.

mod contracts;
mod examples;
mod gecode;
mod guides;
mod header;
mod program;
#[cfg(feature = "formats")]
mod solvers;
mod surface;
mod wrapper;

//! The C interface, as a C or C++ compiler sees it.

#[cfg(feature = "formats")]
mod configurator;
mod contracts;
mod examples;
mod gecode;
mod guides;
mod header;
mod program;
mod small_stack;
#[cfg(feature = "formats")]
mod solvers;
mod surface;
mod wrapper;

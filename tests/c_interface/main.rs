//! The C interface, as a C or C++ compiler sees it.

mod examples;
mod header;
mod program;
mod surface;

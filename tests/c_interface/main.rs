//! The C interface, as a C or C++ compiler sees it.

mod header;

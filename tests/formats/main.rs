//! The readers and writers, checked against enumeration and a plain model of each file.

mod as_written;
mod corners;
mod files;
mod from_c;
mod growth;
mod json;
mod limits;
mod meaning;
mod model;
mod refusals;
mod round_trips;
mod saved;
mod support;
mod toulbar2;
mod version_1;
mod writers;
mod xcsp3;

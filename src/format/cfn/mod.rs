//! The `.cfn` format.

mod functions;
mod read;
mod tokens;

pub(super) use read::read;

//! The `.cfn` format.

mod functions;
mod read;
mod tokens;
mod variables;
mod write;

pub(super) use read::read;
pub(super) use write::{losses, write};

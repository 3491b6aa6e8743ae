//! The `.cfn` format.

mod costs;
mod functions;
mod json;
mod read;
mod record;
mod tokens;
mod variables;
mod write;

pub(super) use read::read;
pub(super) use write::{losses, write};

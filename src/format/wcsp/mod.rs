//! The `.wcsp` format.

mod read;
mod shared;
mod write;

pub(super) use read::read;
pub(super) use write::{losses, write};

//! The `.wcsp` format.

mod read;

pub(super) use read::read;

//! Depth-first branch and bound over a network, on one thread or several.

mod pool;
mod team;
mod worker;

pub use team::{Team, muster};
pub use worker::{Amount, Worker};

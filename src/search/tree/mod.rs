//! Depth-first branch and bound over a network, on one thread or several.

mod branching;
mod pool;
mod team;
mod tournament;
mod worker;

pub use branching::Heuristic;
pub use team::{Team, muster};
pub use worker::{Amount, Worker};

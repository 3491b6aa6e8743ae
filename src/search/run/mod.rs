//! What every part of a running search shares: its limits, bounds, solutions and statistics.

mod board;
mod clock;
mod networks;
mod ranking;
mod reporter;

pub use board::{Board, Goal, Lift};
pub use clock::Clock;
pub use networks::{copy_of, new_network};
pub use ranking::{Priced, Ranking};
pub use reporter::Reporter;

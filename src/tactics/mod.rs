//! The choices that our own search and a network's advice to its host have in common.

mod branching;
mod ceilings;
mod claim;
mod joining;
mod tournament;

pub use branching::{Branching, Heuristic, Lessons};
pub use ceilings::Ceilings;
pub use claim::{Claim, diffusion_wait};
pub use joining::{Joining, Standing};

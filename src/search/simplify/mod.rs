//! Rewrites a problem into a smaller one with the same optimum, or into none.

mod completions;
mod elimination;
mod factor;
mod graph;
mod merging;

pub use completions::each_completion;
pub use elimination::Elimination;
pub use graph::{Graph, Plan};
pub use merging::merge_nested;

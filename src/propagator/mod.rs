//! The propagator: one table's state in one search.
//!
//! | Part | Job |
//! |---|---|
//! | `handle`, `operations` | the public [`Propagator`] |
//! | `view`, `survey` | what the host shows, and what a call derives from it |
//! | `state` | what lasts between calls; it puts a call together |
//! | `steps` | WSTR and the stronger steps, generic over the rows |
//! | `rows` | the kinds of rows |
//! | `simd` | the loops over packed rows |

mod batch;
mod deltas;
mod handle;
mod operations;
mod rows;
mod simd;
mod state;
mod steps;
mod survey;
mod view;

pub use batch::{Batch, Removal, Transfer};
pub use handle::{Counters, Propagator};
pub use rows::Kernel;
pub use view::View;

// The network checks its own state, so it calls the same code without the handle around it.
pub(crate) use rows::{MAX_MATRIX_GAP, Measure, Setup};
pub(crate) use state::{Mark, State, Workspace};
pub(crate) use steps::Step;
pub(crate) use survey::{Glance, Sight};

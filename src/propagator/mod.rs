//! The propagator: one table's state in one search.
//!
//! | Part | Job |
//! |---|---|
//! | `handle`, `operations` | the public [`Propagator`] |
//! | `tested` | what spares it a second scan under the same costs |
//! | `view`, `survey` | what the host shows, and what a call derives from it |
//! | `state`, `domains`, `deltas` | what lasts between calls; `state` puts a call together |
//! | `workspace`, `batch` | the memory that a call uses, and what it leaves there |
//! | `small` | the short way through a call on a small table |
//! | `steps` | WSTR and the stronger steps, generic over the rows |
//! | `rows` | the kinds of rows |
//! | `simd` | the loops over packed rows |

mod batch;
mod deltas;
mod domains;
mod handle;
mod operations;
mod rows;
mod simd;
mod small;
mod state;
mod steps;
mod survey;
mod tested;
mod view;
mod workspace;

pub use batch::{Batch, Removal, Transfer};
pub use handle::{Counters, Propagator};
pub use rows::Kernel;
pub use view::View;

// The network checks its own state, so it calls the same code without the handle around it.
pub(crate) use batch::Change;
pub(crate) use rows::{MAX_MATRIX_GAP, Measure, Setup};
pub(crate) use state::{Mark, State};
pub(crate) use steps::Step;
pub(crate) use survey::{Glance, Sight};
pub(crate) use workspace::Workspace;

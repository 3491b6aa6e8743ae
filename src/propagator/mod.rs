//! The propagator: one table's state in one search.

mod batch;
mod call;
mod context;
#[cfg(target_arch = "x86_64")]
mod fused;
mod handle;
mod operations;
mod reference;
mod rows;
mod snapshot;
mod state;
mod tuned;
mod unlisted;
mod vector;
mod view;
mod walk;
mod wstr;

pub use batch::{Batch, Removal, Transfer};
pub use handle::{Counters, Propagator};
pub use rows::Kernel;
pub use view::View;

// The network checks its own state, so it calls the same code without the handle around it.
pub(crate) use call::Call;
pub(crate) use context::Measure;
pub(crate) use snapshot::{Bounds, Scope, Shown};
pub(crate) use state::{Mark, State, Workspace};

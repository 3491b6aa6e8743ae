//! Reads `.wcsp`, `.cfn`, `.uai`, `.LG` and XCSP 2.1 files, plain or compressed, and writes the first two.
//!
//! An [`Instance`] holds a [`Problem`](crate::Problem), whose costs are integers
//! from 0 up, and what it takes to speak of it in the file's own terms.
//!
//! ```
//! use wstr::format::Instance;
//!
//! let text = "{problem {name tea mustbe <9.0}
//!              variables {leaf [green black]}
//!              functions {f {scope [leaf] costs [2 -0.5]}}}";
//! let instance = Instance::from_reader(text.as_bytes(), "tea.cfn", None)?;
//! assert_eq!(instance.value_name(0, 1)?.to_string(), "black");
//! assert_eq!(instance.price(&[1])?.unwrap().to_string(), "-0.5");
//! # Ok::<(), wstr::Error>(())
//! ```

mod cfn;
mod convert;
mod detect;
mod energies;
mod foreign;
mod input;
mod instance;
mod integers;
pub mod limits;
mod load;
mod names;
mod number;
mod options;
mod save;
mod scope;
mod shift;
mod solution;
mod uai;
mod units;
mod wcsp;
mod write;
mod xcsp;

pub use detect::Format;
pub use instance::Instance;
pub use options::{ReadOptions, TableOrder};
pub use units::Amount;

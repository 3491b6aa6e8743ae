//! Reads `.wcsp`, `.cfn`, `.uai`, `.LG`, XCSP 2.1 and XCSP3 files, plain or compressed, and writes the first two and the last.
//!
//! An [`Instance`] holds a [`Problem`](crate::Problem), whose costs are integers
//! from 0 up, and what it takes to speak of it in the file's own terms. A [`Builder`] makes one in memory.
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

mod builder;
mod cfn;
mod convert;
mod cost_variables;
mod declared;
mod detect;
mod energies;
mod foreign;
mod identifiers;
mod input;
mod instance;
mod integers;
pub mod limits;
mod load;
mod markup;
mod names;
mod number;
mod options;
mod rows;
mod save;
mod scope;
mod shift;
mod solution;
mod uai;
mod units;
mod wcsp;
mod write;
mod xcsp;
mod xcsp3;

pub use builder::Builder;
pub use detect::Format;
pub use instance::Instance;
pub use options::{Expansion, ReadOptions, TableOrder};
pub use solution::Solution;
pub use units::Amount;

//! Immutable soft tables, shared between scopes and threads.

mod build;
mod by_value;
mod columns;
mod derived;
mod index;
mod lines;
mod merge;
mod starred;
mod stored;
mod tuples;
mod wildcards;

pub(crate) use by_value::ByValue;
pub(crate) use columns::{Block, CHUNK, Columns, Shape, Values, padded};
pub(crate) use derived::MAX_MASK_WORDS;
#[cfg(feature = "formats")]
pub(crate) use merge::Merge;
pub(crate) use stored::Exceptions;
pub use stored::Table;
pub use tuples::{Value, WILDCARD};
pub(crate) use tuples::{advance, check_tuple, tuple_count};
pub(crate) use wildcards::Wildcards;

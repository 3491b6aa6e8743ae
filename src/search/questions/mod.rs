//! The questions that follow the first optimum. Each takes many searches, under one clock.

mod bounds;
mod enumeration;
mod explanation;
mod inquiry;
mod marginals;
#[cfg(test)]
mod tests;

pub(crate) use enumeration::check_count;
pub use enumeration::{enumerate, enumerate_with};
pub use explanation::{Explanation, explain, explain_with};
pub use marginals::{Marginals, marginals, marginals_with};

//! A cost network: domains, unary costs, bounds and a queue over many propagators.
//!
//! | Part, lowest first | Job |
//! |---|---|
//! | `structure`, `scale` | the problem with its indexes, and the unit of its costs |
//! | `store`, of `variables` and `tables` | what a checkpoint saves |
//! | `agenda` | the tables that wait for a call |
//! | `propagation` | the only ways to change the store; each wakes the tables concerned |
//! | `consistency` | a type per method, with its own state and its own step |
//! | `handle`, `history`, `changes`, `steering` | the public [`Network`], and what a search asks of it |

mod agenda;
mod changes;
mod consistency;
mod handle;
mod history;
mod method;
mod propagation;
mod queue;
mod scale;
mod steering;
mod store;
mod structure;
mod tables;
#[cfg(test)]
pub(crate) mod tests;
mod variables;

#[allow(unused_imports, reason = "the terms of `Network::propagate_until`")]
pub(crate) use crate::meter::{Halt, Interrupt};
pub(crate) use handle::{Adviser, is_sound};
pub use handle::{Decision, Network};
pub use history::RemovedValue;
pub(crate) use method::Effort;
pub use method::Method;

//! The propagation loop, and what it asks of a consistency.

use std::panic::{RefUnwindSafe, UnwindSafe};

use crate::cost::Cost;
use crate::error::Result;
use crate::memory;
use crate::meter::Flow;
use crate::network::method::Effort;
use crate::network::propagation::{Propagation, Rules};
use crate::problem::Problem;
use crate::trail::Trailed;

/// One propagation may extend cost in this many table calls and existential
/// checks, per table and variable. Past that it only projects, which always ends.
/// Without a cap, cost can circle between tables and raise the bound a unit at a time.
const EXTENSION_ROUNDS: usize = 200;

/// A way to bound and filter. It changes the network only through a [`Propagation`], which may
/// halt at any charge. Every table is then woken again, so no list of pending work need last.
pub(in crate::network) trait Consistency:
    Send + Sync + UnwindSafe + RefUnwindSafe
{
    /// The step of a table that has been woken.
    fn revise(&mut self, net: &mut Propagation, table: usize) -> Flow;

    fn try_clone(&self) -> Result<Box<dyn Consistency>>;

    /// How decisions are to be followed up. A propagation starts from these, and may add to them.
    fn rules(&self) -> Rules {
        Rules::default()
    }

    /// Follows an addition or a change, in time that follows what has been added.
    fn catch_up(&mut self, _: &Problem) -> Result<()> {
        Ok(())
    }

    /// Its own state that a restore must take back.
    fn trail(&mut self) -> Option<&mut Trailed<Cost>> {
        None
    }

    /// Replaces what it would spend at the root, until the next addition or change.
    fn set_effort(&mut self, _: Effort) {}

    /// One whole propagation.
    fn propagate(&mut self, net: &mut Propagation) -> Flow {
        self.drain(net)
    }

    /// Takes a table from the queue.
    fn pop(&mut self, net: &mut Propagation) -> Option<usize> {
        net.pop_oldest()
    }

    /// Follows a fall of the gap, once no table waits.
    fn sweep(&mut self, net: &mut Propagation) -> Flow {
        net.sweep()
    }

    /// Takes up some of the work that comes last of all. Returns false if there is none.
    fn resume(&mut self, net: &mut Propagation) -> Flow<bool> {
        net.wake_deferred(|_| false)
    }

    /// Runs whatever waits, until nothing does.
    fn drain(&mut self, net: &mut Propagation) -> Flow {
        loop {
            if let Some(table) = self.pop(net) {
                self.revise(net, table)?;
            } else if net.scalars.must_sweep {
                self.sweep(net)?;
            } else if !self.resume(net)? {
                return Ok(());
            }
        }
    }

    /// Whether the last propagation used up its [`Extensions`].
    #[cfg(test)]
    fn is_capped(&self) -> bool {
        false
    }
}

pub(super) fn boxed(consistency: impl Consistency + 'static) -> Result<Box<dyn Consistency>> {
    Ok(memory::boxed(consistency)?)
}

/// How often one propagation may yet extend cost.
#[derive(Clone, Copy, Default)]
pub(super) struct Extensions(pub usize);

impl Extensions {
    pub fn new(net: &Propagation) -> Self {
        Self(EXTENSION_ROUNDS.saturating_mul(net.tables.count() + net.variables.count()))
    }

    /// Uses one up, if one is left.
    pub fn take(&mut self) -> bool {
        self.0.checked_sub(1).map(|left| self.0 = left).is_some()
    }
}

//! Going back, and going on apart: a network's checkpoints and copies.

use super::handle::{Mark, Network};
use super::store::Health;
use crate::cost::FORBIDDEN;
use crate::error::Result;
use crate::problem::Problem;
use crate::trail::{Checkpoint, Reversible, Trailed};
use crate::{domain, memory};

impl Network {
    /// Marks the present state. With no change since the last checkpoint or restore, it is that one.
    #[inline]
    pub fn checkpoint(&mut self) -> Result<Checkpoint> {
        self.checkpoints.take(|| {
            let mut store = self.store.mark();
            // Queues are not saved: waking every table covers whatever they held.
            store.scalars.wake_all |=
                !self.agenda.tables.is_empty() || !self.agenda.deferred.is_empty();
            Mark {
                store,
                consistency: self.consistency.trail().map_or(0, Trailed::mark),
            }
        })
    }

    /// Goes back to a checkpoint, which stays valid while later ones become stale.
    /// The upper bound goes back too. Allocates nothing.
    #[inline]
    pub fn restore(&mut self, checkpoint: Checkpoint) -> Result<()> {
        let mark = *self.checkpoints.back_to(checkpoint)?;
        self.store.rewind(mark.store);
        if let Some(trail) = self.consistency.trail() {
            trail.rewind(mark.consistency);
        }
        self.agenda.clear();
        Ok(())
    }

    /// The variables and the constraints that may have changed since a checkpoint, some more than once.
    pub(crate) fn changed_since(
        &self,
        checkpoint: Checkpoint,
    ) -> Result<(impl Iterator<Item = usize>, impl Iterator<Item = usize>)> {
        let mark = &self.checkpoints.mark_of(checkpoint)?.store;
        Ok((
            self.store.variables.shrunk_since(mark.variables),
            self.store.tables.called_since(mark.tables),
        ))
    }

    /// Keeps the present state and makes every checkpoint stale, so that no undo data is kept.
    pub fn commit(&mut self) {
        self.checkpoints.clear();
        self.store.commit();
        self.consistency.trail().map(Trailed::commit);
    }

    /// The problem that is left to solve: the original tables, within the current domains and upper bound.
    /// Those that are switched off are left out.
    pub fn remaining_problem(&self) -> Result<Problem> {
        let mut problem = self.problem().try_clone()?;
        problem.drop_disabled();
        problem.set_upper_bound(self.upper_bound())?;
        self.check_sound()?;
        if self.store.scalars.health == Health::Conflict {
            problem.add_constant(FORBIDDEN)?;
        }
        for variable in 0..self.domain_sizes().len() as u32 {
            let values = memory::collect(domain::values(self.domain(variable)?))?;
            problem.restrict(variable, &values)?;
        }
        Ok(problem)
    }

    /// An independent copy of the present state, with no checkpoints. It may outlive this one.
    pub fn try_clone(&self) -> Result<Self> {
        self.check_whole()?;
        Ok(Self {
            structure: self.structure.clone(),
            store: memory::boxed(self.store.try_clone()?)?,
            agenda: self.agenda.try_clone()?,
            consistency: self.consistency.try_clone()?,
            checkpoints: self.checkpoints.successor(),
            ..*self
        })
    }
}

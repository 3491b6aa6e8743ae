//! Going back, and going on apart: a network's checkpoints and copies.

use super::live::{Health, Live, Scalars, Scratch};
use super::{Network, tables, variables};
use crate::cost::FORBIDDEN;
use crate::error::{Error, Result};
use crate::problem::Problem;
use crate::trail::Checkpoint;
use crate::{domain, memory};

#[derive(Clone, Copy)]
pub(super) struct Mark {
    scalars: Scalars,
    variables: variables::Mark,
    tables: tables::Mark,
    least_costs: usize,
    decisions: usize,
}

impl Network {
    /// Marks the present state. With no change since the last checkpoint or restore, it is that one.
    #[inline]
    pub fn checkpoint(&mut self) -> Result<Checkpoint> {
        let live = &mut self.live;
        self.checkpoints.take(|| Mark {
            scalars: Scalars {
                // Queues are not saved: waking every table covers whatever they held.
                wake_all: live.scalars.wake_all
                    || !live.queue.is_empty()
                    || live.deferred.is_pending()
                    || !live.existential.is_empty(),
                ..live.scalars
            },
            variables: live.variables.mark(),
            tables: live.tables.mark(),
            least_costs: live.counts.least.mark(),
            decisions: self.decisions.words.mark(),
        })
    }

    /// Goes back to a checkpoint, which stays valid while later ones become stale.
    /// The upper bound goes back too. Allocates nothing.
    #[inline]
    pub fn restore(&mut self, checkpoint: Checkpoint) -> Result<()> {
        let (mark, live) = (self.checkpoints.back_to(checkpoint)?, &mut self.live);
        live.scalars = mark.scalars;
        live.variables.rewind(mark.variables);
        live.tables.rewind(mark.tables);
        live.counts.least.rewind(mark.least_costs);
        self.decisions.words.rewind(mark.decisions);
        live.queue.clear();
        live.deferred.clear();
        live.existential.clear();
        Ok(())
    }

    /// The variables and the constraints that may have changed since a checkpoint, some more than once.
    pub(crate) fn changed_since(
        &self,
        checkpoint: Checkpoint,
    ) -> Result<(impl Iterator<Item = usize>, impl Iterator<Item = usize>)> {
        let mark = self.checkpoints.mark_of(checkpoint)?;
        Ok((
            self.live.variables.shrunk_since(mark.variables),
            self.live.tables.called_since(mark.tables),
        ))
    }

    /// Keeps the present state and makes every checkpoint stale, so that no undo data is kept.
    pub fn commit(&mut self) {
        self.checkpoints.clear();
        self.decisions.words.commit();
        self.live.variables.commit();
        self.live.tables.commit();
        self.live.counts.least.commit();
    }

    /// The problem that is left to solve: the original tables, within the current domains and upper bound.
    /// Those that are switched off are left out.
    pub fn remaining_problem(&self) -> Result<Problem> {
        let mut problem = self.problem().try_clone()?;
        problem.drop_disabled();
        problem.set_upper_bound(self.upper_bound())?;
        self.check_sound()?;
        if self.live.scalars.health == Health::Conflict {
            problem.add_constant(FORBIDDEN)?;
        }
        for variable in 0..self.domain_sizes().len() as u32 {
            problem.restrict(
                variable,
                &memory::collect(domain::values(self.domain(variable)?))?,
            )?;
        }
        Ok(problem)
    }

    /// Refuses a network that has run out of memory, and has not been restored since.
    pub(crate) fn check_sound(&self) -> Result<()> {
        match self.live.scalars.health {
            Health::Starved => Err(Error::out_of_memory()),
            _ => Ok(()),
        }
    }

    /// An independent copy of the present state, with no checkpoints. It may outlive this one.
    pub fn try_clone(&self) -> Result<Self> {
        self.check_whole()?;
        let live = &self.live;
        Ok(Self {
            structure: self.structure.clone(),
            live: Live {
                variables: live.variables.try_clone()?,
                tables: live.tables.try_clone()?,
                counts: live.counts.try_clone()?,
                queue: live.queue.try_clone()?,
                deferred: live.deferred.try_clone()?,
                existential: live.existential.try_clone()?,
                scratch: Scratch::default(),
                ..*live
            },
            checkpoints: self.checkpoints.successor(),
            decisions: self.decisions.try_clone()?,
            ..*self
        })
    }
}

//! Going back, and going on apart: a network's checkpoints and copies.

use super::handle::{Adviser, Mark, Network};
use super::store::Health;
use crate::cost::{Cost, FORBIDDEN};
use crate::error::Result;
use crate::problem::{Problem, Variable};
use crate::table::Value;
use crate::trail::{Checkpoint, Reversible, Trailed};
use crate::{domain, memory};

/// A value that a variable has lost.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[repr(C)]
pub struct RemovedValue {
    /// The variable.
    pub variable: Variable,
    /// The value.
    pub value: Value,
}

impl Network {
    /// Marks the present state. With no change since the last checkpoint or restore, it is that one.
    #[inline]
    pub fn checkpoint(&mut self) -> Result<Checkpoint> {
        let checkpoint = self.checkpoints.take(|| {
            let mut store = self.store.mark();
            // Queues are not saved: waking every table covers whatever they held.
            store.scalars.wake_all |=
                !self.agenda.tables.is_empty() || !self.agenda.deferred.is_empty();
            Mark {
                store,
                consistency: self.consistency.trail().map_or(0, Trailed::mark),
                floors: self.floors,
            }
        })?;
        self.tell_adviser(|adviser, network| adviser.mark(network));
        Ok(checkpoint)
    }

    /// Goes back to a checkpoint, which stays valid while later ones become stale.
    /// The upper bound and the floor go back too. Allocates nothing.
    #[inline]
    pub fn restore(&mut self, checkpoint: Checkpoint) -> Result<()> {
        if self.adviser.is_some() {
            self.checkpoints.mark_of(checkpoint)?;
            self.tell_adviser(|adviser, network| adviser.rewind(network, checkpoint));
        }
        let mark = *self.checkpoints.back_to(checkpoint)?;
        self.floors = mark.floors;
        self.store.rewind(mark.store);
        if let Some(trail) = self.consistency.trail() {
            trail.rewind(mark.consistency);
        }
        self.agenda.clear();
        Ok(())
    }

    #[inline]
    pub(super) fn tell_adviser(&mut self, tell: impl FnOnce(&mut dyn Adviser, &Self)) {
        if let Some(mut adviser) = self.adviser.take() {
            tell(&mut *adviser, self);
            self.adviser = Some(adviser);
        }
    }

    /// The checkpoints that can still be restored, oldest first.
    pub(crate) fn checkpoints(
        &self,
    ) -> impl DoubleEndedIterator<Item = Checkpoint> + ExactSizeIterator {
        self.checkpoints.all()
    }

    /// The values that have gone since a checkpoint, by decisions or by propagation. Each is there
    /// once, by variable and value. The time that this takes follows the changes, not the variables.
    pub fn removals_since(&self, checkpoint: Checkpoint) -> Result<Vec<RemovedValue>> {
        let (variables, mark) = (&self.store.variables, self.checkpoints.mark_of(checkpoint)?);
        self.check_sound()?;
        let mut past = memory::copied(variables.words().past_since(mark.store.variables.words))?;
        // A word only loses bits, so its oldest state is its largest.
        past.sort_unstable_by_key(|&(word, bits)| (word, !bits));
        past.dedup_by_key(|&mut (word, _)| word);
        memory::collect(past.into_iter().flat_map(|(word, bits)| {
            let (variable, first) = variables.owner_of(word);
            domain::bits(bits & !variables.words()[word as usize]).map(move |bit| RemovedValue {
                variable,
                value: first + bit,
            })
        }))
    }

    /// The words of all domains, and the upper bound, in the oldest state to which it can go back.
    pub(crate) fn oldest_state(&self) -> Result<(Vec<u64>, Cost)> {
        let trailed = self.store.variables.words();
        let mut words = memory::copied(trailed)?;
        let Some(oldest) = self.checkpoints().next() else {
            return Ok((words, self.upper_bound()));
        };
        let mark = &self.checkpoints.mark_of(oldest)?.store;
        for &(word, bits) in trailed.past_since(mark.variables.words) {
            words[word as usize] |= bits;
        }
        Ok((words, mark.scalars.upper))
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

    /// The constraints whose number of open variables has fallen since a checkpoint, each time with the number before.
    pub(crate) fn open_counts_since(&self, checkpoint: Checkpoint) -> Result<&[(u32, u32)]> {
        let [_, open] = self.checkpoints.mark_of(checkpoint)?.store.tables;
        Ok(self.store.tables.open.past_since(open))
    }

    /// Keeps the present state and makes every checkpoint stale, so that no undo data is kept.
    pub fn commit(&mut self) {
        self.checkpoints.clear();
        self.store.commit();
        self.consistency.trail().map(Trailed::commit);
        self.tell_adviser(|adviser, _| adviser.commit());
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
    /// The two go on pooling what they learn for their [suggestions](Self::suggest).
    pub fn try_clone(&self) -> Result<Self> {
        self.check_whole()?;
        Ok(Self {
            structure: self.structure.clone(),
            store: memory::boxed(self.store.try_clone()?)?,
            agenda: self.agenda.try_clone()?,
            consistency: self.consistency.try_clone()?,
            checkpoints: self.checkpoints.successor(),
            adviser: (self.adviser.as_ref().map(|it| it.try_clone())).transpose()?,
            ..*self
        })
    }
}

//! One propagation and one suggestion, over light propagation, diffusion and joins.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::diffusing::Diffusing;
use super::family::Family;
use super::follower::Follower;
use super::limits::Limits;
use super::visit::{Hint, Visit};
use crate::auto::NODE_WORK;
use crate::cost::Cost;
use crate::domain;
use crate::error::Result;
use crate::memory;
use crate::meter::{Flow, Halt, Meter, unless_too_large};
use crate::network::{Decision, Network};
use crate::tactics::Heuristic;
use crate::threads::lock;
use crate::trail::Checkpoint;

/// What one network has for itself.
pub struct Member {
    family: Arc<Family>,
    /// A clone makes its own when it needs one.
    follower: Option<Follower>,
    diffusing: Option<Diffusing>,
    hint: Option<Hint>,
}

impl Member {
    /// The first of a family.
    pub fn new(network: &Network) -> Result<Self> {
        Ok(Self {
            family: memory::shared(Family::new(network)?)?,
            follower: None,
            diffusing: None,
            hint: None,
        })
    }

    pub fn try_clone(&self) -> Result<Self> {
        let diffusing = self.diffusing.as_ref();
        Ok(Self {
            family: self.family.clone(),
            follower: None,
            diffusing: (diffusing.map(|it| it.try_clone(&self.family.lessons))).transpose()?,
            hint: (self.hint.clone()).map(|hint| Hint {
                since: None,
                ..hint
            }),
        })
    }

    pub fn mark(&mut self, network: &Network) {
        (self.diffusing).take_if(|it| it.mark(network.checkpoints().len()).is_err());
    }

    pub fn rewind(&mut self, network: &Network, checkpoint: Checkpoint) {
        if let Some(follower) = &mut self.follower {
            follower.rewind(network, checkpoint);
        }
        let later = network
            .checkpoints()
            .rev()
            .take_while(|&it| it != checkpoint);
        let kept = network.checkpoints().len() - later.count();
        self.diffusing.take_if(|it| it.rewind(kept).is_err());
    }

    pub fn commit(&mut self) {
        self.follower.as_mut().map(Follower::commit);
        self.diffusing.as_mut().map(Diffusing::commit);
    }

    /// `before` is the network's work when this propagation began.
    pub fn propagate(
        &mut self,
        network: &mut Network,
        limits: &Limits,
        effort: Option<u64>,
        before: u64,
    ) -> Flow {
        self.family.add_work(effort.unwrap_or(0));
        let mut aside = 0;
        let flow = self.run(network, limits, effort, &mut aside);
        self.family.add_work(network.work() - before + NODE_WORK);
        network.add_work(aside);
        if let Err(Halt::Conflict) = flow {
            self.learn(network);
        }
        flow
    }

    /// Diffusion comes first, as it finds most conflicts. Neither it nor the joins are needed, so each may run out
    /// of time or memory. `aside` gets the work that is not the search's own.
    fn run(
        &mut self,
        network: &mut Network,
        limits: &Limits,
        effort: Option<u64>,
        aside: &mut u64,
    ) -> Flow {
        let is_open = network.floor() < network.upper_bound() && !network.is_in_conflict();
        if self.family.strength.is_none() || !is_open || limits.are_reached() {
            return propagate_above_floor(network);
        }
        network.check_sound()?;
        let diffused = unless_too_large(self.diffuse(network, limits, aside));
        if let Ok(None) = diffused {
            self.diffusing = None;
        }
        settle(network, diffused.map(drop))?;
        let joined = unless_too_large(self.join(network, limits, effort, aside));
        settle(network, joined.map(drop))
    }

    fn diffuse(&mut self, network: &mut Network, limits: &Limits, aside: &mut u64) -> Flow {
        let (family, interrupt) = (&*self.family, &mut || limits.are_reached());
        let Some(strength) = &family.strength else {
            return Ok(());
        };
        if let Ok(mut trial) = strength.trial.try_lock() {
            let work = family.work.load(Relaxed);
            if trial.is_due(work) {
                trial.run(network, &strength.origin, strength.upper, interrupt, aside)?;
            }
            let floors = network.floors_mut();
            floors.proved = floors.proved.max(trial.bound);
            let Some(root) = trial.root_under(network.upper_bound()) else {
                return Ok(());
            };
            if self.diffusing.is_none() {
                let checkpoints = network.checkpoints().len();
                self.diffusing = Some(Diffusing::new(root, checkpoints, &family.lessons)?);
            }
        }
        while let Some(diffusing) = self
            .diffusing
            .as_mut()
            .filter(|it| !it.agrees_with(network))
        {
            diffusing.propagate(network, interrupt)?;
            network.propagate_until(&mut || false)?;
        }
        Ok(())
    }

    fn join(
        &mut self,
        network: &mut Network,
        limits: &Limits,
        effort: Option<u64>,
        aside: &mut u64,
    ) -> Flow {
        let family = &*self.family;
        let Some(Ok(mut joins)) = family.strength.as_ref().map(|it| it.joins.try_lock()) else {
            return Ok(());
        };
        let notes = lock(&family.notes);
        let mut visit = Visit {
            ceiling: notes.rounds.last_ceiling(),
            searched: notes.rounds.searched,
            network,
            effort,
            resources: limits.resources,
            last_hint: self.hint.take(),
            hint: None,
        };
        drop(notes);
        let mut interrupt = || limits.are_reached();
        let mut meter = Meter::new(&mut interrupt);
        let flow = joins.visit(&mut visit, family.work.load(Relaxed), &mut meter);
        self.hint = visit.hint;
        *aside += meter.spent();
        lock(&family.notes).outlook = joins.outlook();
        flow
    }

    /// Learns from the conflict that the network is in.
    fn learn(&mut self, network: &Network) {
        let suggested = lock(&self.family.notes).suggested.take();
        let assigned = suggested.filter(|&it| network.has_decided(it));
        let assigned = assigned.map(|it| it.variable as usize);
        // The two branchings share their lessons, so one is told.
        let branching = match &mut self.diffusing {
            Some(diffusing) if diffusing.is_in_conflict() => &mut diffusing.follower.branching,
            _ => match follower(&mut self.follower, &self.family, network) {
                Ok(follower) => &mut follower.branching,
                Err(_) => return,
            },
        };
        branching.note_conflict(network, assigned);
    }

    pub fn suggest(&mut self, network: &Network) -> Result<(Option<Decision>, Option<Cost>)> {
        let follower = follower(&mut self.follower, &self.family, network)?;
        let mut notes = lock(&self.family.notes);
        let is_refuted = |it: &Decision| {
            network.has_decided(Decision {
                is_assignment: false,
                ..*it
            })
        };
        if let Some(refused) = notes.suggested.take().filter(is_refuted) {
            (follower.branching).note_refusal(network, refused.variable as usize);
        }
        // Under a loose bound the host is after any solution, and must get out of dead ends by conflicts alone.
        let is_loose = (notes.rounds.last_ceiling()).is_some_and(|it| it < network.upper_bound());
        follower.branch_by(match self.family.heuristic {
            Heuristic::Dense | Heuristic::Sparse if is_loose => Heuristic::Classic,
            heuristic => heuristic,
        });
        drop(notes);
        let chosen = match self.diffusing.as_mut().filter(|it| it.agrees_with(network)) {
            Some(diffusing) => diffusing.choose(),
            None => follower.choose(network),
        };
        let Some(mut decision) = chosen else {
            return Ok((None, None));
        };
        if let Some(hint) = &self.hint
            && let value = hint.found.values[decision.variable as usize]
            && domain::contains(network.domain(decision.variable)?, value)
        {
            decision.value = value;
        }
        notes = lock(&self.family.notes);
        let (outlook, work) = (notes.outlook, self.family.work.load(Relaxed));
        notes.suggested = Some(decision);
        Ok((
            Some(decision),
            notes
                .rounds
                .ceiling(network, network.floor(), outlook, work),
        ))
    }
}

fn follower<'a>(
    place: &'a mut Option<Follower>,
    family: &Family,
    network: &Network,
) -> Result<&'a mut Follower> {
    match place {
        Some(follower) => Ok(follower),
        none => Ok(none.insert(Follower::new(network, family.heuristic, &family.lessons)?)),
    }
}

/// The network's own propagation, and the conflicts that a floor makes with the upper bound or a whole assignment.
pub fn propagate_above_floor(network: &mut Network) -> Flow {
    let (given, proved) = (network.floors.given, network.floors.proved);
    let floor = given.max(proved);
    if floor == 0 || network.is_in_conflict() || network.check_sound().is_err() {
        return network.propagate_until(&mut || false);
    }
    if floor < network.upper_bound() && given <= network.largest_cost() {
        network.propagate_until(&mut || false)?;
        if given <= network.lower_bound() || network.domain_sizes().iter().any(|&size| size > 1) {
            return Ok(());
        }
    }
    network.fail(None);
    Err(Halt::Conflict)
}

/// Has the network take in what diffusion or joins have found.
fn settle(network: &mut Network, flow: Flow) -> Flow {
    match flow {
        Ok(()) | Err(Halt::Interrupted) => propagate_above_floor(network),
        Err(Halt::Conflict) if !network.is_in_conflict() => {
            network.fail(None);
            flow
        }
        _ => flow,
    }
}

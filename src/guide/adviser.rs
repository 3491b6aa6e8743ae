//! One propagation and one suggestion, over light propagation, diffusion and joins.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use super::diffusing::{Diffusing, Trial};
use super::follower::Follower;
use super::joins::Joins;
use super::limits::Limits;
use super::region::Visit;
use super::rounds::{Outlook, Rounds};
use crate::auto::NODE_WORK;
use crate::cost::{Cost, FORBIDDEN};
use crate::domain;
use crate::error::Result;
use crate::join::Found;
use crate::memory;
use crate::meter::{Flow, Halt, Meter, unless_too_large};
use crate::network::{Adviser, Decision, Method, Network};
use crate::tactics::{Heuristic, Lessons};
use crate::threads::lock;
use crate::trail::Checkpoint;

pub struct Guide {
    pub limits: Limits,
    /// The work that the host has asked the next propagation to spend.
    pub effort: Option<u64>,
    /// It starts from the first propagated state after an addition or a change.
    member: Option<Box<Member>>,
}

/// What one network has for itself.
struct Member {
    family: Arc<Family>,
    /// A clone makes its own when it needs one.
    follower: Option<Follower>,
    diffusing: Option<Diffusing>,
    /// The assignment to lead the host to.
    hint: Option<Arc<Found>>,
}

/// What a network and its clones pool. A host that copies would otherwise lose all with each clone that fails.
struct Family {
    heuristic: Heuristic,
    lessons: Arc<Lessons>,
    /// That of the host's search, which leaves out the joins and the root of diffusion.
    work: AtomicU64,
    notes: Mutex<Notes>,
    strength: Option<Strength>,
}

/// No lock on these is held for long.
struct Notes {
    rounds: Rounds,
    outlook: Outlook,
    /// The last assignment to be suggested, unless a conflict or a solution has followed.
    suggested: Option<Decision>,
}

/// What the method `Adaptive` adds. A thread that finds one of the two in use goes on without it.
struct Strength {
    /// The domains and the upper bound within which every state lies.
    origin: Vec<u64>,
    upper: Cost,
    trial: Mutex<Trial>,
    joins: Mutex<Joins>,
}

impl Guide {
    pub fn new(limits: Limits) -> Self {
        Self {
            limits,
            effort: None,
            member: None,
        }
    }

    pub fn propagate(&mut self, network: &mut Network) -> Flow {
        let (before, effort) = (network.work(), self.effort.take());
        if self.member.is_none() {
            propagate_above_floor(network)?;
            // With no memory for more, light propagation is enough.
            if network.method() != Method::Adaptive || self.member(network).is_err() {
                return Ok(());
            }
        }
        let Some(member) = &mut self.member else {
            return Ok(());
        };
        member.family.add_work(effort.unwrap_or(0));
        let mut aside = 0;
        let flow = member.propagate(network, &self.limits, effort, &mut aside);
        member.family.add_work(network.work() - before + NODE_WORK);
        network.add_work(aside);
        if let Err(Halt::Conflict) = flow {
            member.learn(network);
        }
        flow
    }

    /// An assignment and a ceiling, for a network that is not in conflict.
    pub fn suggest(&mut self, network: &Network) -> Result<(Option<Decision>, Option<Cost>)> {
        self.member(network)?.suggest(network)
    }

    fn member(&mut self, network: &Network) -> Result<&mut Member> {
        match &mut self.member {
            Some(member) => Ok(member),
            none => Ok(none.insert(memory::boxed(Member {
                family: memory::shared(Family::new(network)?)?,
                follower: None,
                diffusing: None,
                hint: None,
            })?)),
        }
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

impl Family {
    fn new(network: &Network) -> Result<Self> {
        let strength = || -> Result<Strength> {
            let (origin, upper) = network.oldest_state()?;
            Ok(Strength {
                trial: Mutex::new(Trial::new(network)),
                joins: Mutex::new(Joins::new(network, memory::copied(&origin)?, upper)?),
                origin,
                upper,
            })
        };
        Ok(Self {
            heuristic: match network.method().moves_fractions() {
                true => Heuristic::Discounted,
                false => Heuristic::for_network(network),
            },
            lessons: Lessons::new(network)?,
            work: 0.into(),
            notes: Mutex::new(Notes {
                rounds: Rounds::new(network),
                outlook: Outlook {
                    lower: 0,
                    best: FORBIDDEN,
                },
                suggested: None,
            }),
            strength: (network.method() == Method::Adaptive)
                .then(strength)
                .transpose()?,
        })
    }

    fn add_work(&self, work: u64) {
        _ = (self.work).fetch_update(Relaxed, Relaxed, |it| Some(it.saturating_add(work)));
    }
}

impl Member {
    /// Diffusion comes first, as it finds most conflicts. Neither it nor the joins are needed, so each may run out
    /// of time or memory. `aside` gets the work that is not the search's own.
    fn propagate(
        &mut self,
        network: &mut Network,
        limits: &Limits,
        effort: Option<u64>,
        aside: &mut u64,
    ) -> Flow {
        self.hint = None;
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

    fn suggest(&mut self, network: &Network) -> Result<(Option<Decision>, Option<Cost>)> {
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
            && let value = hint.values[decision.variable as usize]
            && domain::contains(network.domain(decision.variable)?, value)
        {
            decision.value = value;
        }
        let lower = (network.lower_bound()).max(network.floors.given.max(network.floors.proved));
        notes = lock(&self.family.notes);
        let (outlook, work) = (notes.outlook, self.family.work.load(Relaxed));
        notes.suggested = Some(decision);
        Ok((
            Some(decision),
            notes.rounds.ceiling(network, lower, outlook, work),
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

impl Adviser for Guide {
    fn mark(&mut self, network: &Network) {
        if let Some(member) = &mut self.member {
            (member.diffusing).take_if(|it| it.mark(network.checkpoints().len()).is_err());
        }
    }

    fn rewind(&mut self, network: &Network, checkpoint: Checkpoint) {
        let Some(member) = &mut self.member else {
            return;
        };
        if let Some(follower) = &mut member.follower {
            follower.rewind(network, checkpoint);
        }
        let later = network
            .checkpoints()
            .rev()
            .take_while(|&it| it != checkpoint);
        let kept = network.checkpoints().len() - later.count();
        member.diffusing.take_if(|it| it.rewind(kept).is_err());
    }

    fn commit(&mut self) {
        if let Some(member) = &mut self.member {
            member.follower.as_mut().map(Follower::commit);
            member.diffusing.as_mut().map(Diffusing::commit);
        }
    }

    fn forget(&mut self) {
        self.member = None;
    }

    fn try_clone(&self) -> Result<Box<dyn Adviser>> {
        let clone = |member: &Member| {
            let diffusing = member.diffusing.as_ref();
            memory::boxed(Member {
                family: member.family.clone(),
                follower: None,
                diffusing: (diffusing.map(|it| it.try_clone(&member.family.lessons)))
                    .transpose()?,
                hint: member.hint.clone(),
            })
        };
        Ok(memory::boxed(Self {
            limits: self.limits.clone(),
            effort: self.effort,
            member: self.member.as_deref().map(clone).transpose()?,
        })?)
    }
}

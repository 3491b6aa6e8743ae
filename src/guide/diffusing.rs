//! A second network that diffuses, in step with the host's. Its fractions need a unit of cost of their own.

use std::sync::Arc;

use super::follower::Follower;
use crate::auto;
use crate::cost::Cost;
use crate::error::Result;
use crate::memory::{self, Grow};
use crate::meter::{Flow, Halt, Interrupt};
use crate::network::{Decision, Effort, Method, Network};
use crate::search::{copy_of, new_network};
use crate::tactics::{Heuristic, Lessons, diffusion_wait};
use crate::trail::Checkpoint;

/// What diffusion gains at the root. A network and its clones find that out once.
pub struct Trial {
    /// The host's work after which to try it, unless that has been done.
    due: Option<u64>,
    /// The bounds of light propagation and of diffusion, and the network that gave the second if that is higher.
    light: Cost,
    pub bound: Cost,
    root: Option<Box<Network>>,
}

impl Trial {
    pub fn new(light: &Network) -> Self {
        Self {
            due: Some(diffusion_wait(light, true)),
            light: light.lower_bound(),
            bound: 0,
            root: None,
        }
    }

    pub fn is_due(&self, host_work: u64) -> bool {
        self.due.is_some_and(|due| due <= host_work)
    }

    /// Diffuses within the domains that the host started from, and adds its work to `spent`.
    pub fn run(
        &mut self,
        host: &Network,
        origin: &[u64],
        upper: Cost,
        interrupt: Interrupt,
        spent: &mut u64,
    ) -> Flow {
        self.due = None;
        let work = auto::HOSTED_ROOT_WORK + auto::HOSTED_ROOT_SWEEPS * host.sweep_work();
        let effort = Some(Effort::while_it_gains(work));
        let mut root = new_network(host.problem(), Method::Vac, effort, host.kernel())?;
        root.tighten(upper)?;
        narrow(&mut root, origin)?;
        let flow = root.propagate_until(interrupt);
        *spent += root.work();
        match flow {
            Ok(()) => self.bound = root.lower_bound(),
            Err(Halt::Conflict) => self.bound = upper,
            halt => return halt,
        }
        self.root = (flow.is_ok() && self.bound > self.light).then_some(root);
        Ok(())
    }

    /// Its root, if diffusion closes enough of the gap to repay nodes that take several times as long.
    pub fn root_under(&self, upper: Cost) -> Option<&Network> {
        let root = self.root.as_deref()?;
        // The bound is rounded up, by half a unit on average. An upper bound that has yet to fall says nothing of the gap.
        let gain = (self.bound - self.light) as f64 - 0.5;
        let pays = upper >= root.upper_bound()
            || gain * auto::DIFFUSION_ONE_IN >= (upper - self.light) as f64;
        pays.then_some(root)
    }
}

/// It is always in a state that the host's network has been in, or in a wider one.
pub struct Diffusing {
    network: Box<Network>,
    pub follower: Follower,
    /// Its checkpoint for each of the host's.
    marks: Vec<Checkpoint>,
}

impl Diffusing {
    /// `from` is a state within which lie all that the host's network can go back to.
    pub fn new(from: &Network, checkpoints: usize, lessons: &Arc<Lessons>) -> Result<Self> {
        let mut network = copy_of(from)?;
        Ok(Self {
            follower: Follower::new(&network, Heuristic::Discounted, lessons)?,
            marks: match checkpoints {
                0 => Vec::new(),
                _ => memory::filled(network.checkpoint()?, checkpoints)?,
            },
            network,
        })
    }

    pub fn try_clone(&self, lessons: &Arc<Lessons>) -> Result<Self> {
        Self::new(&self.network, 0, lessons)
    }

    /// Takes the host's domains, propagates, and gives back the removals and the bound.
    pub fn propagate(&mut self, host: &mut Network, interrupt: Interrupt) -> Flow {
        let before = self.network.work();
        self.network.tighten(host.upper_bound())?;
        narrow(&mut self.network, host.domain_words())?;
        let flow = self.network.propagate_until(interrupt);
        host.add_work(self.network.work() - before + host.domain_words().len() as u64);
        if let Err(Halt::Conflict) = flow {
            host.fail(self.network.failed_constraint());
        }
        flow?;
        let floors = host.floors_mut();
        floors.proved = floors.proved.max(self.network.lower_bound());
        Ok(narrow(host, self.network.domain_words())?)
    }

    /// Whether it has all that the host's network has.
    pub fn agrees_with(&self, host: &Network) -> bool {
        self.network.upper_bound() == host.upper_bound()
            && self.network.domain_words() == host.domain_words()
            && !self.network.is_in_conflict()
    }

    pub fn is_in_conflict(&self) -> bool {
        self.network.is_in_conflict()
    }

    pub fn choose(&mut self) -> Option<Decision> {
        self.follower.choose(&self.network)
    }

    /// The host's network now has so many checkpoints, of which the last is its present state.
    pub fn mark(&mut self, checkpoints: usize) -> Result<()> {
        self.marks.truncate(checkpoints - 1);
        self.marks.try_push(self.network.checkpoint()?)
    }

    /// The host's network goes back to the last of so many checkpoints.
    pub fn rewind(&mut self, checkpoints: usize) -> Result<()> {
        self.marks.truncate(checkpoints);
        let mark = self.marks[checkpoints - 1];
        self.follower.rewind(&self.network, mark);
        self.network.restore(mark)
    }

    pub fn commit(&mut self) {
        self.marks.clear();
        self.follower.commit();
        self.network.commit();
    }
}

/// Keeps the values that are also in the domains of another network of the same problem.
fn narrow(network: &mut Network, words: &[u64]) -> Result<()> {
    let mut word = 0;
    loop {
        let mut pairs = network.domain_words()[word..].iter().zip(&words[word..]);
        let Some(skipped) = pairs.position(|(own, kept)| own & !kept != 0) else {
            return Ok(());
        };
        let variable = network.owner_of_word(word + skipped);
        let range = network.word_range(variable);
        network.restrict(variable, |number| words[range.start + number])?;
        word = range.end;
    }
}

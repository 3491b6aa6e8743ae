//! What a network holds once it has been asked for advice.

use super::limits::Limits;
use super::member::{Member, propagate_above_floor};
use crate::error::Result;
use crate::memory;
use crate::meter::Flow;
use crate::network::{Adviser, Method, Network};
use crate::trail::Checkpoint;

pub struct Guide {
    pub limits: Limits,
    /// The work that the host has asked the next propagation to spend.
    pub effort: Option<u64>,
    /// It starts from the first propagated state after an addition or a change.
    member: Option<Box<Member>>,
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
            if network.method() == Method::Adaptive {
                // With no memory for more, light propagation is enough.
                _ = self.member(network);
            }
        }
        match &mut self.member {
            Some(member) => member.propagate(network, &self.limits, effort, before),
            None => Ok(()),
        }
    }

    pub fn member(&mut self, network: &Network) -> Result<&mut Member> {
        match &mut self.member {
            Some(member) => Ok(member),
            none => Ok(none.insert(memory::boxed(Member::new(network)?)?)),
        }
    }
}

impl Adviser for Guide {
    fn mark(&mut self, network: &Network) {
        if let Some(member) = &mut self.member {
            member.mark(network);
        }
    }

    fn rewind(&mut self, network: &Network, checkpoint: Checkpoint) {
        if let Some(member) = &mut self.member {
            member.rewind(network, checkpoint);
        }
    }

    fn commit(&mut self) {
        if let Some(member) = &mut self.member {
            member.commit();
        }
    }

    fn forget(&mut self) {
        self.member = None;
    }

    fn try_clone(&self) -> Result<Box<dyn Adviser>> {
        let member = self.member.as_deref();
        Ok(memory::boxed(Self {
            limits: self.limits.clone(),
            effort: self.effort,
            member: (member.map(|it| memory::boxed(it.try_clone()?))).transpose()?,
        })?)
    }
}

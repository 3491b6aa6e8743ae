//! What a network and its clones pool.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use super::diffusing::Trial;
use super::joins::Joins;
use super::rounds::{Outlook, Rounds};
use crate::cost::{Cost, FORBIDDEN};
use crate::error::Result;
use crate::memory;
use crate::network::{Decision, Method, Network};
use crate::tactics::{Heuristic, Lessons};

/// Without this, a host that copies would lose all that it has learnt with each clone that fails.
pub struct Family {
    pub heuristic: Heuristic,
    pub lessons: Arc<Lessons>,
    /// That of the host's search, which leaves out the joins and the root of diffusion.
    pub work: AtomicU64,
    pub notes: Mutex<Notes>,
    pub strength: Option<Strength>,
}

/// No lock on these is held for long.
pub struct Notes {
    pub rounds: Rounds,
    pub outlook: Outlook,
    /// The last assignment to be suggested, unless a conflict or a solution has followed.
    pub suggested: Option<Decision>,
}

/// What the method `Adaptive` adds. A thread that finds one of the two in use goes on without it.
pub struct Strength {
    /// The domains and the upper bound within which every state lies.
    pub origin: Vec<u64>,
    pub upper: Cost,
    pub trial: Mutex<Trial>,
    pub joins: Mutex<Joins>,
}

impl Family {
    pub fn new(network: &Network) -> Result<Self> {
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
                    may_pay: false,
                },
                suggested: None,
            }),
            strength: (network.method() == Method::Adaptive)
                .then(strength)
                .transpose()?,
        })
    }

    pub fn add_work(&self, work: u64) {
        _ = (self.work).fetch_update(Relaxed, Relaxed, |it| Some(it.saturating_add(work)));
    }
}

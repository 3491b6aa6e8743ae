//! What diffusion and joins may use beside a host's network.

use std::time::Instant;

use crate::join::Resources;
use crate::search::{Cancel, SolveOptions};

#[derive(Clone)]
pub struct Limits {
    deadline: Option<Instant>,
    cancel: Option<Cancel>,
    pub resources: Resources,
}

impl Limits {
    /// The time counts from now.
    pub fn new(options: &SolveOptions) -> Self {
        Self {
            deadline: (options.time_limit).and_then(|limit| Instant::now().checked_add(limit)),
            cancel: options.cancel.clone(),
            resources: Resources {
                bytes: options.memory_limit,
                threads: options.threads,
            },
        }
    }

    pub fn are_reached(&self) -> bool {
        self.cancel.as_ref().is_some_and(Cancel::is_cancelled)
            || self.deadline.is_some_and(|end| Instant::now() >= end)
    }
}

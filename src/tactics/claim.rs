//! What a way to make progress wants of the time.

use crate::auto;
use crate::network::Network;

#[derive(Clone, Copy, PartialEq)]
pub enum Claim {
    /// Time in proportion to this positive weight. The leading proof has 1, and a trickle is `auto::TRICKLE`.
    Share(f64),
    /// One turn outside the shares, once the search has done this much work, and nothing until then.
    At(u64),
    /// Nothing ever again. The search goes on without it.
    Retire,
}

/// The work of light search after which diffusion is tried, given a root that light propagation has reached.
pub fn diffusion_wait(root: &Network, may_come_first: bool) -> u64 {
    let sweep = root.sweep_work();
    let is_promising = root.lower_bound() > root.problem().constant() && sweep <= auto::CHEAP_SWEEP;
    let longest = auto::LONGEST_WAIT + auto::FEWEST_SWEEPS_TO_WAIT * sweep;
    match is_promising && may_come_first {
        true => 0,
        false => (auto::SWEEPS_TO_WAIT * sweep).min(longest),
    }
}

//! Which domains get joins: those that the host started from, and those of a subtree in which it is stuck.

use super::region::Region;
use super::rounds::Outlook;
use super::visit::Visit;
use crate::auto;
use crate::cost::Cost;
use crate::error::Result;
use crate::memory;
use crate::meter::{Flow, Meter};
use crate::network::Network;
use crate::tactics::{Claim, Joining};

pub struct Joins {
    /// Every state of the network and its clones lies within this one.
    whole: Region,
    /// The host's work at the last visit.
    host_work: u64,
    /// Absent where the tables are too wide for it.
    subtree: Option<Subtree>,
}

/// The last node that lay outside the one before. As the host backtracks this climbs its tree, and it rests above the host while that is stuck.
struct Subtree {
    words: Vec<u64>,
    upper: Cost,
    lower: Cost,
    /// The host's work within it, and how much of that it takes to start joins there.
    work: u64,
    wait: u64,
    region: Option<Region>,
    weight: f64,
}

impl Joins {
    pub fn new(network: &Network, words: Vec<u64>, upper: Cost) -> Result<Self> {
        let joining = Joining::new(network.problem());
        let subtree = match joining.start() {
            Claim::At(wait) if joining.table_narrowness() >= auto::LOCAL_NARROWNESS => {
                Some(Subtree {
                    words: memory::filled(0, words.len())?,
                    upper: 0,
                    lower: 0,
                    work: 0,
                    wait,
                    region: None,
                    weight: 1.0,
                })
            }
            _ => None,
        };
        Ok(Self {
            whole: Region::new(words, upper, joining),
            host_work: 0,
            subtree,
        })
    }

    pub fn outlook(&self) -> Outlook {
        Outlook {
            lower: self.whole.floor(),
            best: self.whole.best_cost(),
            may_pay: self.subtree.is_some(),
        }
    }

    /// `host_work` is all that the host has done so far.
    pub fn visit(&mut self, visit: &mut Visit, host_work: u64, meter: &mut Meter) -> Flow {
        let work = host_work.saturating_sub(self.host_work);
        self.host_work += work;
        let Some(subtree) = &mut self.subtree else {
            return self.whole.visit(visit, work, meter);
        };
        let local_bytes = visit.resources.bytes / auto::LOCAL_MEMORY_ONE_IN;
        visit.resources.bytes -= local_bytes;
        self.whole.visit(visit, work, meter)?;
        if !self.whole.is_beyond(auto::LOCAL_ROUNDS) {
            subtree.leave();
            return Ok(());
        }
        visit.resources.bytes = local_bytes;
        subtree.visit(visit, work, meter)
    }
}

impl Subtree {
    fn visit(&mut self, visit: &mut Visit, work: u64, meter: &mut Meter) -> Flow {
        let (words, upper) = (visit.network.domain_words(), visit.network.upper_bound());
        meter.charge(words.len() as u64 / 4)?;
        let outside = (words.iter().zip(&self.words)).fold(0, |bits, (own, it)| bits | own & !it);
        if outside != 0 || upper > self.upper {
            self.leave();
            self.words.copy_from_slice(words);
            (self.upper, self.lower) = (upper, visit.network.lower_bound());
            return Ok(());
        }
        self.work += work;
        if self.region.is_none() && self.work as f64 * self.weight.min(1.0) >= self.wait as f64 {
            let words = memory::copied(&self.words)?;
            let region = self
                .region
                .insert(Region::new(words, upper, Joining::at_once()));
            region.weight = Some(self.weight);
        }
        let Some(region) = &mut self.region else {
            return Ok(());
        };
        visit.searched = self.lower;
        region.visit(visit, work, meter)?;
        if region.is_beyond(auto::LOCAL_ROUNDS) {
            self.leave();
        }
        Ok(())
    }

    /// Drops its joins, and has the next node take its place.
    fn leave(&mut self) {
        if let Some(region) = self.region.take() {
            let has_paid = region.is_settled() && !region.is_beyond(auto::LOCAL_ROUNDS);
            let change = auto::LOCAL_CHANGE.powi(if has_paid { 1 } else { -1 });
            self.weight = (self.weight * change).clamp(auto::TRICKLE, auto::LOCAL_MOST_WEIGHT);
        }
        (self.upper, self.work) = (0, 0);
    }
}

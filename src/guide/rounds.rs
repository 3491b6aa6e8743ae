//! Iterative deepening in a host's tree. A round is the branch under a suggested ceiling.

use crate::auto;
use crate::cost::{self, Cost};
use crate::network::Network;
use crate::tactics::Ceilings;

/// What the joins know of the whole problem.
#[derive(Clone, Copy)]
pub struct Outlook {
    pub lower: Cost,
    /// The cost of their best assignment, or `FORBIDDEN`. The host's other constraints may not allow it.
    pub best: Cost,
    /// Whether the tables are narrow enough for joins to be likely to pay.
    pub may_pay: bool,
}

#[derive(Clone, Copy)]
struct Round {
    ceiling: Cost,
    /// The host's work when it began.
    began: u64,
}

pub struct Rounds {
    ceilings: Ceilings,
    current: Option<Round>,
    /// The bounds before the first round.
    root: Cost,
    first_upper: Cost,
    /// The highest bound that was proved without joins.
    pub searched: Cost,
    /// How many times the usual length a step may have.
    boldness: f64,
}

impl Rounds {
    pub fn new(network: &Network) -> Self {
        Self {
            ceilings: Ceilings::default(),
            current: None,
            root: network.lower_bound(),
            first_upper: network.upper_bound(),
            searched: network.lower_bound(),
            boldness: 1.0,
        }
    }

    /// The ceiling that was suggested last.
    pub fn last_ceiling(&self) -> Option<Cost> {
        self.current.map(|round| round.ceiling)
    }

    /// The ceiling to suggest, given the bound of the network's state, and the host's work so far.
    pub fn ceiling(
        &mut self,
        network: &Network,
        lower: Cost,
        outlook: Outlook,
        work: u64,
    ) -> Option<Cost> {
        let refuted = network.floors.given.max(outlook.lower);
        let ceiling = match self.current {
            Some(round) if refuted < round.ceiling => round.ceiling,
            _ => self.begin(network, lower, outlook, work),
        };
        (lower < ceiling && ceiling < network.upper_bound()).then_some(ceiling)
    }

    fn begin(&mut self, network: &Network, lower: Cost, outlook: Outlook, work: u64) -> Cost {
        let do_joins_lead = outlook.lower >= lower;
        match self.current {
            None => self.root = lower,
            Some(round) => {
                self.ceilings.note_round(work - round.began);
            }
        }
        if !do_joins_lead {
            self.searched = self.searched.max(lower);
        }
        let upper = network.upper_bound();
        let way = lower.saturating_sub(self.root) as f64 * auto::STEP_PER_WAY;
        let mut longest = way.max(network.typical_cost() * auto::STEP_PER_TYPICAL_COST);
        if self.ceilings.last_work() >= auto::SHORT_ROUND {
            longest *= auto::PACED_STEP;
        }
        let was_long =
            self.ceilings.last_step() as f64 >= longest * self.boldness / auto::BOLDNESS_CHANGE;
        if !do_joins_lead && was_long && self.ceilings.is_crawling() {
            self.boldness *= if outlook.may_pay {
                auto::BOLDNESS_CHANGE
            } else {
                auto::BOLDNESS_WITHOUT_JOINS
            };
        }
        // A ceiling above the optimum would hold the host in a subtree where the joins cannot show it their solution.
        let mut ceiling = if do_joins_lead {
            self.ceilings.warily(1.0, lower)
        } else if upper < self.first_upper {
            self.ceilings.towards(upper, self.root.min(lower), lower)
        } else {
            self.ceilings.warily(longest * self.boldness, lower)
        };
        if outlook.best >= lower {
            ceiling = ceiling.min(cost::add(outlook.best, 1));
        }
        if ceiling > network.largest_cost() {
            ceiling = cost::FORBIDDEN;
        }
        self.current = Some(Round {
            ceiling,
            began: work,
        });
        ceiling
    }
}

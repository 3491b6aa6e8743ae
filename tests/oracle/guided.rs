//! A host that searches over a network, with constraints of its own, and holds each node to enumeration.

use fastrand::Rng;
use wstr::{Cost, Decision, FORBIDDEN, Network, RemovedValue, Value};

use super::answers::holds;
use super::host;
use super::table::{Tuple, select};
use super::{distinct, one_in, pick};

const MOST_NODES: u64 = 200_000;

pub type Priced = (Tuple, Cost);

/// It forbids about one tuple in `odds`, by a hash.
#[derive(Clone, Debug)]
pub struct SideConstraint {
    scope: Vec<u32>,
    seed: u64,
    odds: u32,
}

impl SideConstraint {
    pub fn random(rng: &mut Rng, variables: usize) -> Self {
        let arity = pick(rng, &[1, 2, 3, variables]);
        Self {
            scope: distinct(rng, variables, arity),
            seed: rng.u64(..),
            odds: rng.u32(2..5),
        }
    }

    pub fn allows(&self, assignment: &[Value]) -> bool {
        let values = select(assignment, &self.scope).into_iter();
        let hash = values.fold(self.seed, |hash, it| {
            Rng::with_seed(hash ^ u64::from(it)).u64(..)
        });
        !one_in(&mut Rng::with_seed(hash), self.odds)
    }

    /// Forward checking. Returns `None` on a conflict, and otherwise the removals.
    fn check(&self, domains: &[Vec<Value>]) -> Option<Vec<Decision>> {
        let mut assignment: Tuple = domains.iter().map(|values| values[0]).collect();
        let is_open = |&&variable: &&u32| domains[variable as usize].len() > 1;
        let open: Vec<_> = self.scope.iter().filter(is_open).collect();
        match open[..] {
            [] => self.allows(&assignment).then(Vec::new),
            [&variable] => {
                let forbidden = domains[variable as usize].iter().filter(|&&value| {
                    assignment[variable as usize] = value;
                    !self.allows(&assignment)
                });
                Some(
                    forbidden
                        .map(|&value| decision(variable, value, false))
                        .collect(),
                )
            }
            _ => Some(Vec::new()),
        }
    }
}

fn decision(variable: u32, value: Value, is_assignment: bool) -> Decision {
    Decision {
        variable,
        value,
        is_assignment,
    }
}

pub fn domains(network: &Network) -> Vec<Vec<Value>> {
    let variables = 0..network.domain_sizes().len() as u32;
    variables
        .map(|it| host::values(network.domain(it).unwrap()))
        .collect()
}

/// One side of a choice.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Side {
    Decided(Decision),
    Below(Cost),
    From(Cost),
}

impl Side {
    fn other(self) -> Self {
        match self {
            Self::Decided(it) => Self::Decided(decision(it.variable, it.value, !it.is_assignment)),
            Self::Below(cost) => Self::From(cost),
            Self::From(cost) => Self::Below(cost),
        }
    }

    fn post(self, network: &mut Network) -> wstr::Result<()> {
        match self {
            Self::Decided(it) if it.is_assignment => network.assign(it.variable, it.value),
            Self::Decided(it) => network.remove(it.variable, it.value),
            Self::Below(cost) => network.tighten(cost),
            Self::From(cost) => network.raise_floor(cost),
        }
    }

    /// Passes it on, and returns the assignments that it leaves.
    pub fn take<'a>(self, network: &mut Network, within: &[&'a Priced]) -> Vec<&'a Priced> {
        self.post(network).unwrap();
        let is_kept = |(assignment, cost): &&Priced| match self {
            Self::Decided(it) => holds(&it, assignment),
            Self::Below(ceiling) => *cost < ceiling,
            Self::From(floor) => *cost >= floor,
        };
        within.iter().copied().filter(is_kept).collect()
    }
}

#[derive(Clone, Debug)]
pub struct GuidedHost {
    rng: Rng,
    /// In so many cases of four it follows the suggestion.
    pub obedience: u32,
    pub copies: bool,
    /// Whether each solution lowers the upper bound. Otherwise all below it are wanted.
    pub optimises: bool,
    /// Small searches end before diffusion and joins are due, so at one node in so many it asks for effort.
    pub effort_odds: u32,
    pub constraints: Vec<SideConstraint>,
    pub upper: Cost,
    pub found: Vec<Priced>,
    /// The first side of each choice.
    pub trace: Vec<Side>,
}

impl GuidedHost {
    pub fn random(rng: &mut Rng, variables: usize, upper: Cost) -> Self {
        let constraints = (0..rng.usize(..3)).map(|_| SideConstraint::random(rng, variables));
        Self {
            constraints: constraints.collect(),
            obedience: pick(rng, &[0, 2, 3, 4, 4]),
            copies: rng.bool(),
            optimises: !one_in(rng, 3),
            effort_odds: pick(rng, &[1, 3, 10, u32::MAX]),
            upper,
            found: Vec::new(),
            trace: Vec::new(),
            rng: rng.fork(),
        }
    }

    pub fn allows(&self, assignment: &[Value]) -> bool {
        self.constraints.iter().all(|it| it.allows(assignment))
    }

    /// `within` has the assignments that the network has not been told to rule out.
    pub fn search(&mut self, network: &mut Network, within: &[&Priced]) {
        let mut within = within.to_vec();
        while let Some(side) = self.node(network, &mut within) {
            self.trace.push(side);
            if self.copies {
                let mut clone = network.try_clone().unwrap();
                let within = side.take(&mut clone, &within);
                self.search(&mut clone, &within);
            } else {
                let (before, checkpoint) = (domains(network), network.checkpoint().unwrap());
                let (floor, within) = (network.floor(), side.take(network, &within));
                self.search(network, &within);
                let removals = network.removals_since(checkpoint).unwrap();
                assert_eq!(removals, difference(&before, &domains(network)));
                network.restore(checkpoint).unwrap();
                assert_eq!((domains(network), network.floor()), (before, floor));
            }
            within = side.other().take(network, &within);
        }
    }

    /// Propagates everything, and makes a choice unless that ends in a conflict or a solution.
    fn node(&mut self, network: &mut Network, within: &mut Vec<&Priced>) -> Option<Side> {
        *within = Side::Below(self.upper).take(network, within);
        if one_in(&mut self.rng, self.effort_odds) {
            let work = pick(&mut self.rng, &[1000, 7_000_000, 1_000_000_000]);
            network.set_effort(work).unwrap();
        }
        let domains = loop {
            let domains = propagated(network, within)?;
            let removals: Option<Vec<_>> = self
                .constraints
                .iter()
                .map(|it| it.check(&domains))
                .collect();
            let removals = removals?.concat();
            if removals.is_empty() {
                break domains;
            }
            for removal in removals {
                *within = Side::Decided(removal).take(network, within);
            }
        };
        let suggestion = network.suggest().unwrap();
        let Some(suggested) = suggestion.assignment else {
            let assignment: Tuple = domains.concat();
            let solution = (assignment, network.lower_bound());
            assert_eq!((&within[..], suggestion.ceiling), (&[&solution][..], None));
            self.upper = if self.optimises {
                solution.1
            } else {
                self.upper
            };
            self.found.push(solution);
            return None;
        };
        let values = &domains[suggested.variable as usize];
        assert!(suggested.is_assignment && values.len() > 1 && values.contains(&suggested.value));
        let inside = network.floor() + 1..network.upper_bound();
        assert!(suggestion.ceiling.is_none_or(|it| inside.contains(&it)));
        if self.rng.u32(..4) < self.obedience {
            return Some(
                suggestion
                    .ceiling
                    .map_or(Side::Decided(suggested), Side::Below),
            );
        }
        let cost = self.rng.choice(within.iter()).map(|it| it.1);
        let side = match cost.filter(|it| inside.contains(it) && one_in(&mut self.rng, 5)) {
            Some(cost) => Side::Below(cost),
            None => {
                let open = (0..).zip(&domains).filter(|it| it.1.len() > 1);
                let (variable, values) = pick(&mut self.rng, &open.collect::<Vec<_>>());
                Side::Decided(decision(variable, pick(&mut self.rng, values), true))
            }
        };
        Some(if self.rng.bool() { side } else { side.other() })
    }
}

/// The domains, unless there is a conflict. Nothing in `within` may be lost, or cost less than a bound.
fn propagated(network: &mut Network, within: &[&Priced]) -> Option<Vec<Vec<Value>>> {
    if !network.propagate().unwrap() {
        assert_eq!(within.first(), None, "a conflict leaves nothing");
        return None;
    }
    let domains = domains(network);
    for (assignment, cost) in within {
        assert!(network.floor() <= *cost, "{assignment:?} costs {cost}");
        assert!(
            assignment
                .iter()
                .zip(&domains)
                .all(|(value, left)| left.contains(value))
        );
    }
    Some(domains)
}

fn difference(before: &[Vec<Value>], after: &[Vec<Value>]) -> Vec<RemovedValue> {
    let mut removals = Vec::new();
    for ((before, after), variable) in before.iter().zip(after).zip(0..) {
        let gone = before.iter().filter(|it| !after.contains(it));
        removals.extend(gone.map(|&value| RemovedValue { variable, value }));
    }
    removals
}

/// Follows every suggestion, and returns the least cost of the solutions that it `accepts`. It allocates nothing of its own.
pub fn follow(network: &mut Network, accepts: impl Fn(&Network) -> bool) -> wstr::Result<Cost> {
    let (mut best, mut choices, mut depth) = (FORBIDDEN, [None; 300], 0);
    for _ in 0..MOST_NODES {
        network.tighten(best)?;
        if network.propagate()? {
            let suggestion = network.suggest()?;
            if let Some(decision) = suggestion.assignment {
                let side = suggestion
                    .ceiling
                    .map_or(Side::Decided(decision), Side::Below);
                (choices[depth], depth) = (Some((network.checkpoint()?, side)), depth + 1);
                side.post(network)?;
                continue;
            } else if accepts(network) {
                best = network.lower_bound();
            }
        }
        let Some(last) = depth.checked_sub(1) else {
            return Ok(best);
        };
        let (checkpoint, side) = choices[last].unwrap();
        depth = last;
        network.restore(checkpoint)?;
        side.other().post(network)?;
    }
    panic!("no proof in {MOST_NODES} nodes");
}

//! Each method's fixpoint satisfies its definition. These tests live here because a network
//! does not show its tables' current costs.

mod counts;
pub(super) mod definitions;
mod growth;
#[path = "../../../tests/oracle/mod.rs"]
pub(crate) mod oracle;

use fastrand::Rng;

use super::{Method, Network};
use crate::{Cost, FORBIDDEN, Value};
use definitions::Fixpoint;
use oracle::problem::PlainProblem;
use oracle::table::{PlainTable, Tuple, full_domains, select};
use oracle::{KERNELS, distinct, for_seeds, host, one_in, pick};

/// What the host has decided so far.
#[derive(Clone)]
struct Decisions {
    domains: Vec<Vec<Value>>,
    /// Whether the cap on rounds has cut a propagation short.
    is_capped: bool,
}

/// A network per kernel, the reference first, led through the same random search.
struct Walk {
    networks: [Network; 3],
    assignments: Vec<(Tuple, Cost)>,
    decisions: Decisions,
}

impl Walk {
    fn new(problem: &PlainProblem, method: Method) -> Self {
        let built = problem.build();
        Self {
            networks: KERNELS.map(|kernel| Network::from_problem(&built, method, kernel).unwrap()),
            assignments: problem.assignments(),
            decisions: Decisions {
                domains: full_domains(&problem.sizes),
                is_capped: false,
            },
        }
    }

    fn agree<T: PartialEq + std::fmt::Debug>(&mut self, call: impl FnMut(&mut Network) -> T) -> T {
        let [reference, tuned, portable] = self.networks.each_mut().map(call);
        assert_eq!([&tuned, &portable], [&reference; 2], "the kernels differ");
        reference
    }

    /// Propagates and checks the result. Returns false on a conflict.
    fn propagate(&mut self) -> bool {
        let is_root = self.networks[0].store.scalars.is_fresh;
        let is_sound = self.agree(|network| network.propagate().unwrap());
        let domains = &self.decisions.domains;
        let is_within = |all: &Tuple| domains.iter().zip(all).all(|(it, at)| it.contains(at));
        let mut within = self.assignments.clone();
        within.retain(|priced| is_within(&priced.0));
        if !is_sound {
            let upper = self.networks[0].upper_bound();
            assert!(within.iter().all(|priced| priced.1 >= upper));
            return false;
        }
        self.agree(|network| (network.lower_bound(), definitions::unary_costs(network)));
        self.decisions.is_capped |= self.networks[0].consistency.is_capped();
        let fixpoint = Fixpoint::of(&self.networks[0]);
        fixpoint.check_invariant(&within);
        let is_met = match self.networks[0].method() {
            Method::Nc => fixpoint.is_nc(),
            Method::Ac | Method::Auto | Method::Join | Method::Adaptive => fixpoint.is_ac(),
            Method::Gacw => fixpoint.is_gacw(),
            Method::Fdac | Method::Edac if self.decisions.is_capped => fixpoint.is_ac(),
            Method::Fdac => fixpoint.is_fdac(),
            Method::Edac => fixpoint.is_edac(),
            Method::Vac | Method::Osac if is_root => fixpoint.is_vac(),
            Method::Vac | Method::Osac => fixpoint.is_nc(),
            Method::PfcMrdac | Method::PfcMrdacGen => counts::is_counted(&self.networks[0]),
        };
        assert!(is_met, "{fixpoint:?}");
        true
    }

    fn decide(&mut self, rng: &mut Rng) {
        let count = self.decisions.domains.len();
        if count == 0 || one_in(rng, 3) {
            let bound = self.assignments[rng.usize(..self.assignments.len())].1;
            let bound = bound.saturating_add(rng.i64(0..2));
            return self.agree(|network| network.tighten(bound).unwrap());
        }
        let variable = rng.u32(..count as u32);
        let mut values = host::values(self.networks[0].domain(variable).unwrap());
        if values.len() < 2 {
            values.push(0);
        }
        let (value, assigns) = (pick(rng, &values), rng.bool());
        self.decisions.domains[variable as usize].retain(|&other| (other == value) == assigns);
        self.agree(|network| match assigns {
            true => network.assign(variable, value).unwrap(),
            false => network.remove(variable, value).unwrap(),
        });
    }

    fn run(&mut self, rng: &mut Rng) {
        let (mut saved, mut is_sound) = (Vec::new(), self.propagate());
        for _ in 0..12 {
            if !is_sound || (!saved.is_empty() && one_in(rng, 5)) {
                saved.truncate(rng.usize(..=saved.len()).max(1));
                let Some((checkpoint, decisions)) = saved.last() else {
                    return;
                };
                self.agree(|network| network.restore(*checkpoint).unwrap());
                self.decisions = Decisions::clone(decisions);
                // What waited at the checkpoint must not need a further decision to wake it.
                if one_in(rng, 4) && !self.propagate() {
                    is_sound = false;
                    continue;
                }
            }
            // A checkpoint or clone may come between a decision and its propagation.
            let is_pending = one_in(rng, 6);
            if is_pending {
                self.decide(rng);
            }
            if one_in(rng, 12) {
                self.agree(|network| *network = network.try_clone().unwrap());
                saved.clear();
            }
            let checkpoint = self.agree(|network| network.checkpoint().unwrap());
            saved.push((checkpoint, self.decisions.clone()));
            if !is_pending {
                self.decide(rng);
            }
            is_sound = self.propagate();
        }
    }
}

/// Tables that share several variables, with costs of a few units beside huge ones.
fn overlapping(rng: &mut Rng) -> PlainProblem {
    let sizes: Vec<_> = (0..rng.usize(3..6)).map(|_| rng.u32(2..4)).collect();
    let (mut problem, huge) = (PlainProblem::new(&sizes), pick(rng, &[3, 1 << 50]));
    for _ in 0..rng.usize(3..9) {
        let arity = rng.usize(1..4);
        let scope = distinct(rng, sizes.len(), arity);
        let count = select(&sizes, &scope).iter().product();
        let costs = (0..count).map(|_| pick(rng, &[0, 0, 0, 1, huge, huge]));
        let table = PlainTable::dense(&select(&sizes, &scope), &costs.collect::<Vec<_>>());
        problem.tables.push((table, scope));
    }
    problem
}

#[test]
fn each_fixpoint_meets_its_definition_and_keeps_the_invariant() {
    for_seeds(500, |rng| {
        let problem = match one_in(rng, 3) {
            true => overlapping(rng),
            false => PlainProblem::small(rng),
        };
        for &method in Method::ALL {
            Walk::new(&problem, method).run(rng);
        }
    });
}

#[test]
fn drowsy_tables_wake_whenever_a_definition_needs_them() {
    for_seeds(400, |rng| {
        let problem = PlainProblem::drowsy(rng);
        for method in [Method::Ac, Method::Gacw, Method::Fdac] {
            Walk::new(&problem, method).run(rng);
        }
    });
}

#[test]
fn fdac_and_edac_end_on_overlapping_tables_and_only_huge_costs_reach_the_cap() {
    let mut capped = 0;
    for_seeds(3000, |rng| {
        let problem = overlapping(rng);
        for method in [Method::Fdac, Method::Edac] {
            let mut walk = Walk::new(&problem, method);
            assert!(walk.propagate());
            if walk.decisions.is_capped {
                let mut tables = problem.tables.iter();
                assert!(tables.any(|entry| entry.0.costs.contains(&(1 << 50))));
                capped += 1;
            }
        }
    });
    assert!(capped > 0, "no problem creeps, so the cap is not tested");
}

/// A table that gathers for an existential support is woken by the next one that does, unless it has fixed the variable.
#[test]
fn edac_revises_a_table_whose_gathering_has_fixed_the_variable() {
    let [y, z, v, x, w] = [0, 1, 2, 3, 4];
    // Here x = 1 needs y = z = 1, and x = 0 charges for w = 1.
    let mut wide = [0, 1, FORBIDDEN, FORBIDDEN].repeat(4);
    wide[14..].fill(0);
    let problem = PlainProblem::new(&[2, 2, 3, 2, 2])
        .with(&[y], &[0, 3])
        .with(&[z], &[0, 3])
        .with(&[v], &[0, 0, 1])
        // This takes the unary costs of w, so the wide table gathers without that column.
        .with(&[x, w], &[0; 4])
        .with(&[y, z, x, w], &wide)
        .with(&[v, x], &[0, 0, 1, 0, 0, 0]);
    for kernel in KERNELS {
        let mut network = Network::from_problem(&problem.build(), Method::Edac, kernel).unwrap();
        assert!(network.propagate().unwrap());
        network.tighten(6).unwrap();
        network.remove(v, 0).unwrap();
        assert!(network.propagate().unwrap());
        assert_eq!(network.lower_bound(), 1);
        assert_eq!(network.unary_costs(w).unwrap(), [0, 1]);
    }
}

#[test]
fn edac_holds_as_the_upper_bound_closes_in() {
    for_seeds(500, |rng| {
        let sizes: Vec<_> = (0..rng.usize(5..10)).map(|_| rng.u32(2..4)).collect();
        let mut problem = PlainProblem::new(&sizes);
        for _ in 0..3 * sizes.len() {
            let arity = rng.usize(1..4);
            let scope = distinct(rng, sizes.len(), arity);
            let count = select(&sizes, &scope).iter().product();
            let costs: Vec<_> = (0..count).map(|_| pick(rng, &[0, 0, 1, 2, 9])).collect();
            problem = problem.with(&scope, &costs);
        }
        let mut network =
            Network::from_problem(&problem.build(), Method::Edac, KERNELS[1]).unwrap();
        let mut gap = 8;
        while network.propagate().unwrap() {
            assert!(Fixpoint::of(&network).is_edac());
            gap = (gap - rng.i64(1..4)).max(0);
            network.tighten(network.lower_bound() + gap).unwrap();
        }
    });
}

#[test]
fn vac_and_osac_reach_virtual_arc_consistency_on_problems_with_many_cycles() {
    for_seeds(400, |rng| {
        let problem = match rng.u32(..3) {
            0 => PlainProblem::tangled(rng, 10),
            1 => PlainProblem::banded(rng).0,
            _ => PlainProblem::grid(rng, 4, 4),
        };
        for method in [Method::Vac, Method::Osac] {
            let mut network = Network::from_problem(&problem.build(), method, KERNELS[1]).unwrap();
            assert!(network.propagate().unwrap());
            assert!(Fixpoint::of(&network).is_vac(), "{method}");
        }
    });
}

#[test]
fn each_checker_rejects_some_fixpoint_of_the_method_below() {
    type Checker = fn(&Network) -> bool;
    let pairs: [(Method, Checker); 6] = [
        (Method::Nc, |network| Fixpoint::of(network).is_ac()),
        (Method::Ac, |network| Fixpoint::of(network).is_gacw()),
        (Method::Ac, |network| Fixpoint::of(network).is_fdac()),
        (Method::Fdac, |network| Fixpoint::of(network).is_edac()),
        (Method::Edac, |network| {
            Fixpoint::of(network).with_epsilon(1).is_vac()
        }),
        (Method::Nc, counts::is_counted),
    ];
    for (method, checker) in pairs {
        let is_rejected = |seed| {
            let mut problem = overlapping(&mut Rng::with_seed(seed));
            problem.upper = problem.least_cost() + 3;
            let mut network = Network::from_problem(&problem.build(), method, KERNELS[0]).unwrap();
            network.propagate().unwrap() && !checker(&network)
        };
        assert!((0..2000).any(is_rejected), "the one above {method}");
    }
}

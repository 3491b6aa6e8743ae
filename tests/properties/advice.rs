//! A host stays right whichever suggestions it follows, and gains by following them.

use std::time::Duration;

use fastrand::Rng;
use wstr::{Cancel, Cost, ErrorKind, FORBIDDEN, Kernel, Method, Network, SolveOptions};

use crate::optima::Known;
use crate::oracle::answers::Changing;
use crate::oracle::costs::Scale;
use crate::oracle::guided::{GuidedHost, Priced, Side, domains, follow};
use crate::oracle::problem::PlainProblem;
use crate::oracle::table::PlainTable;
use crate::oracle::{KERNELS, for_seeds, one_in, pick};

const PLENTY: u64 = 1_000_000_000;

fn problem(rng: &mut Rng) -> PlainProblem {
    match rng.u32(..4) {
        0 => PlainProblem::small(rng),
        1 => PlainProblem::grid(rng, 2, 3),
        2 => PlainProblem::planted(rng, 5).0,
        _ => PlainProblem::tangled(rng, 5),
    }
}

fn network(rng: &mut Rng, plain: &PlainProblem) -> Network {
    let method = match one_in(rng, 4) {
        true => pick(rng, Method::ALL),
        false => Method::Adaptive,
    };
    let mut network = Network::from_problem(&plain.build(), method, pick(rng, &KERNELS)).unwrap();
    if one_in(rng, 3) {
        let mut options = SolveOptions::default();
        options.memory_limit = 1 << rng.u32(8..17);
        network.set_limits(&options).unwrap();
    }
    network
}

/// A host for a problem. One that wants every solution gets an upper bound that leaves a few dozen.
fn host(rng: &mut Rng, plain: &PlainProblem, all: &[Priced]) -> GuidedHost {
    let mut host = GuidedHost::random(rng, plain.sizes.len(), plain.upper);
    let mut costs: Vec<_> = all.iter().map(|it| it.1).collect();
    costs.sort();
    if !host.optimises {
        host.upper = host
            .upper
            .min(*costs.get(rng.usize(..60)).unwrap_or(&FORBIDDEN));
    }
    host
}

/// The host has found the optimum, or each solution once.
fn check(host: &GuidedHost, mut found: Vec<Priced>, all: &[Priced], upper: Cost) {
    let wanted = all.iter().filter(|it| it.1 < upper && host.allows(&it.0));
    if host.optimises {
        assert_eq!(
            found.iter().map(|it| it.1).min(),
            wanted.map(|it| it.1).min()
        );
    } else {
        let mut wanted: Vec<_> = wanted.cloned().collect();
        wanted.sort();
        found.sort();
        assert_eq!(found, wanted);
    }
}

fn search(mut host: GuidedHost, network: &mut Network, all: &[Priced]) -> GuidedHost {
    let upper = host.upper;
    host.search(network, &all.iter().collect::<Vec<_>>());
    check(&host, host.found.clone(), all, upper);
    host
}

#[test]
fn a_host_with_constraints_of_its_own_agrees_with_enumeration_and_is_repeatable() {
    let (mut ceilings, mut solved) = (0, 0);
    for_seeds(400, |rng| {
        let plain = problem(rng);
        let all = plain.assignments();
        let host = host(rng, &plain, &all);
        let [first, second] =
            [(); 2].map(|()| search(host.clone(), &mut network(&mut rng.clone(), &plain), &all));
        assert_eq!(first.trace, second.trace);
        ceilings += usize::from(first.trace.iter().any(|it| matches!(it, Side::Below(_))));
        solved += usize::from(!first.found.is_empty());
    });
    assert!(ceilings > 0 && solved > 0);
}

#[test]
fn nothing_that_was_learnt_outlives_a_change_or_reaches_a_clone_that_has_changed() {
    for_seeds(100, |rng| {
        let plain = problem(rng);
        let (mut network, mut model) = (network(rng, &plain), Changing::new(plain.clone()));
        network.set_effort(PLENTY).unwrap();
        network.propagate().unwrap();
        let mut unchanged = network.try_clone().unwrap();
        for _ in 0..2 {
            let Some(constraint) = rng.choice(0..plain.tables.len()) else {
                return;
            };
            let table = model.replace(rng, constraint, Scale(5));
            network.replace_table(constraint, &table.build()).unwrap();
            let (all, root) = (model.problem.assignments(), network.checkpoint().unwrap());
            search(host(rng, &plain, &all), &mut network, &all);
            network.restore(root).unwrap();
        }
        let all = plain.assignments();
        search(host(rng, &plain, &all), &mut unchanged, &all);
    });
}

#[test]
fn what_the_host_did_before_the_first_propagation_can_be_taken_back() {
    for_seeds(100, |rng| {
        let plain = problem(rng);
        let (all, mut network) = (plain.assignments(), network(rng, &plain));
        let root = network.checkpoint().unwrap();
        if rng.bool() && !plain.sizes.is_empty() {
            network.assign(0, 0).unwrap();
        } else {
            let least = all.iter().map(|it| it.1).min();
            network.tighten(least.unwrap_or(0)).unwrap();
        }
        network.set_effort(PLENTY).unwrap();
        network.propagate().unwrap();
        network.restore(root).unwrap();
        search(host(rng, &plain, &all), &mut network, &all);
    });
}

#[test]
fn clones_on_two_threads_find_every_solution_between_them() {
    for_seeds(40, |rng| {
        let plain = PlainProblem::tangled(rng, 5);
        let (all, mut root) = (plain.assignments(), network(rng, &plain));
        let host = host(rng, &plain, &all);
        assert!(root.propagate().unwrap());
        let half = |is_assignment| {
            let (mut network, mut host) = (root.try_clone().unwrap(), host.clone());
            let side = Side::Decided(wstr::Decision {
                variable: 0,
                value: 0,
                is_assignment,
            });
            let within = side.take(&mut network, &all.iter().collect::<Vec<_>>());
            host.search(&mut network, &within);
            host.found
        };
        let found = std::thread::scope(|scope| {
            let other = scope.spawn(|| half(true));
            [half(false), other.join().unwrap()].concat()
        });
        check(&host, found, &all, host.upper);
    });
}

fn adaptive(plain: &PlainProblem) -> Network {
    Network::from_problem(&plain.build(), Method::Adaptive, Kernel::Tuned).unwrap()
}

#[test]
fn following_every_suggestion_finds_the_optimum_of_larger_problems() {
    for_seeds(30, |rng| {
        let known = match rng.u32(..3) {
            0 => Known::banded(rng),
            1 => Known::planted(rng, 25),
            _ => Known::tangled(rng, 14),
        };
        assert_eq!(
            follow(&mut adaptive(&known.plain), |_| true).unwrap(),
            known.least
        );
    });
}

/// Triangles that share no variable, each of which must pay 1 for two equal values. No transfer of cost shows that.
fn triangles(count: u32) -> PlainProblem {
    let sides = (0..3 * count).map(|it| [it, it / 3 * 3 + (it + 1) % 3]);
    let empty = PlainProblem::new(&vec![2; 3 * count as usize]);
    sides.fold(empty, |problem, scope| problem.with(&scope, &[1, 0, 0, 1]))
}

#[test]
fn joins_prove_in_few_nodes_what_search_could_not() {
    assert_eq!(follow(&mut adaptive(&triangles(60)), |_| true), Ok(60));
}

#[test]
fn joins_go_on_below_the_root_when_the_host_rejects_their_optimum() {
    let mut network = adaptive(&triangles(60));
    network.set_effort(PLENTY).unwrap();
    assert!(network.propagate().unwrap());
    assert_eq!((network.lower_bound(), network.floor()), (0, 60));
    // A triangle of three equal values costs 3.
    for variable in [0, 1, 2] {
        network.assign(variable, 1).unwrap();
    }
    let accepts = |network: &Network| domains(network).concat()[177..] != [0, 0, 1];
    assert_eq!(follow(&mut network, accepts), Ok(62));
}

#[test]
fn joins_start_in_a_subtree_when_the_whole_problem_is_too_large_for_them() {
    // While the last variable is 0, every pair of the clique's variables clashes as the triangles' do.
    let (mut plain, switch) = (triangles(40), 120);
    plain.sizes.extend([2; 41]);
    for first in switch + 1..=switch + 40 {
        for second in first + 1..=switch + 40 {
            plain = plain.with(&[switch, first, second], &[1, 0, 0, 1, 0, 0, 0, 0]);
        }
    }
    let (mut network, mut options) = (adaptive(&plain), SolveOptions::default());
    options.memory_limit = 4 << 20;
    network.set_limits(&options).unwrap();
    assert!(network.propagate().unwrap());
    for variable in switch..=switch + 40 {
        network.assign(variable, 1).unwrap();
    }
    network.tighten(41).unwrap();
    assert_eq!(follow(&mut network, |_| true), Ok(40));
}

#[test]
fn limits_stop_the_joins_and_leave_light_propagation() {
    let limits: [fn(&mut SolveOptions); 3] = [
        |options| options.memory_limit = 100,
        |options| options.time_limit = Some(Duration::ZERO),
        |options| options.cancel.insert(Cancel::new()).cancel(),
    ];
    for limit in limits {
        let (mut network, mut options) = (adaptive(&triangles(4)), SolveOptions::default());
        limit(&mut options);
        network.set_limits(&options).unwrap();
        let mut clone = network.try_clone().unwrap();
        clone.set_effort(PLENTY).unwrap();
        assert!(clone.propagate().unwrap());
        assert_eq!(clone.floor(), 0);
        assert_eq!(follow(&mut clone, |_| true), Ok(4));
    }
}

#[test]
fn diffusion_raises_the_floor_where_light_propagation_leaves_the_bound_low() {
    // A cover of a ring of five needs three vertices, and transfers can show two and a half.
    let ring = (0..5).fold(PlainProblem::new(&[2; 5]), |problem, it| {
        problem
            .with(&[it], &[0, 10])
            .with(&[it, (it + 1) % 5], &[FORBIDDEN, 0, 0, 0])
    });
    let (mut network, mut options) = (adaptive(&ring), SolveOptions::default());
    options.memory_limit = 0;
    network.set_limits(&options).unwrap();
    network.set_effort(PLENTY).unwrap();
    assert!(network.propagate().unwrap());
    assert!(network.lower_bound() < 25 && network.floor() == 25);
}

#[test]
fn a_variable_whose_value_the_host_refutes_is_suggested_again() {
    let plain = PlainProblem::new(&[4; 4]).with(&[0, 1, 2, 3], &[0; 256]);
    let mut network = adaptive(&plain);
    assert!(network.propagate().unwrap());
    let refused = network.suggest().unwrap().assignment.unwrap();
    let other = (refused.variable + 1) % 4;
    // With fewer values, the other would otherwise be the better choice.
    network.remove(refused.variable, refused.value).unwrap();
    network.remove(other, 0).unwrap();
    network.remove(other, 1).unwrap();
    assert!(network.propagate().unwrap());
    assert_eq!(
        network.suggest().unwrap().assignment.unwrap().variable,
        refused.variable
    );
}

#[test]
fn a_ceiling_stays_until_it_is_refuted_and_has_none_below_it() {
    let mut plain = triangles(9);
    // With costs of a unit, every step would be 1.
    (plain.tables.iter_mut()).for_each(|it| it.0 = PlainTable::dense(&[2, 2], &[999, 0, 0, 999]));
    let mut network = Network::from_problem(&plain.build(), Method::Auto, Kernel::Tuned).unwrap();
    for _ in 0..4 {
        assert!(network.propagate().unwrap());
        let ceiling = network.suggest().unwrap().ceiling.unwrap();
        let mut below = network.try_clone().unwrap();
        below.tighten(ceiling).unwrap();
        assert!(below.propagate().unwrap());
        for _ in 0..5 {
            assert_eq!(below.suggest().unwrap().ceiling, None);
            assert_eq!(network.suggest().unwrap().ceiling, Some(ceiling));
        }
        network.raise_floor(ceiling).unwrap();
    }
}

#[test]
fn once_joins_have_the_optimum_the_ceiling_is_just_above_it() {
    let mut network = adaptive(&triangles(60));
    for (effort, ceiling) in [(0, 1), (PLENTY, 61)] {
        network.set_effort(effort).unwrap();
        assert!(network.propagate().unwrap());
        assert_eq!(network.suggest().unwrap().ceiling, Some(ceiling));
    }
}

#[test]
fn no_ceiling_is_suggested_that_every_assignment_is_below() {
    let mut network = adaptive(&PlainProblem::new(&[2; 2]).with(&[0, 1], &[0; 4]));
    assert!(network.propagate().unwrap());
    assert_eq!(network.suggest().unwrap().ceiling, None);
}

#[test]
fn a_value_of_the_joins_optimum_is_not_suggested_once_it_has_gone() {
    let mut network = adaptive(&PlainProblem::new(&[4]).with(&[0], &[1, 1, 0, 1]));
    network.set_effort(PLENTY).unwrap();
    assert!(network.propagate().unwrap());
    assert_eq!(network.suggest().unwrap().assignment.unwrap().value, 2);
    // Past this limit the joins hear no more of the domains.
    let mut options = SolveOptions::default();
    options.time_limit = Some(Duration::ZERO);
    network.set_limits(&options).unwrap();
    network.remove(0, 2).unwrap();
    assert!(network.propagate().unwrap());
    assert_ne!(network.suggest().unwrap().assignment.unwrap().value, 2);
}

#[test]
fn a_network_in_conflict_suggests_nothing() {
    let mut network = adaptive(&triangles(1));
    network.raise_floor(4).unwrap();
    assert!(!network.propagate().unwrap());
    assert_eq!(
        network.suggest().unwrap_err().kind(),
        ErrorKind::InvalidArgument
    );
}

//! Work follows the size of a problem, and can be interrupted anywhere.

use fastrand::Rng;

use super::definitions::Fixpoint;
use super::oracle::problem::PlainProblem;
use super::oracle::{KERNELS, for_seeds};
use super::{Walk, overlapping};
use crate::meter::{Halt, MILLISECOND};
use crate::network::propagation::HUB_DEGREE;
use crate::{Method, Network, Problem, Table};

fn with_random_table(problem: PlainProblem, rng: &mut Rng, scope: [u32; 2]) -> PlainProblem {
    let count = scope.map(|at| problem.sizes[at as usize]).iter().product();
    let costs: Vec<_> = (0..count).map(|_: u32| rng.i64(0..10)).collect();
    problem.with(&scope, &costs)
}

fn pairs(variables: u32, scopes: impl Iterator<Item = [u32; 2]>) -> Problem {
    let (problem, rng) = (
        PlainProblem::new(&vec![3; variables as usize]),
        &mut Rng::with_seed(1),
    );
    scopes
        .fold(problem, |all, scope| with_random_table(all, rng, scope))
        .build()
}

fn star(size: u32) -> Problem {
    pairs(size, (1..size).map(|leaf| [0, leaf]))
}

fn parallel(size: u32) -> Problem {
    pairs(2, (0..size).map(|_| [0, 1]))
}

/// Two tables of default 0 span all the variables, which have unary costs.
fn wide(size: u32) -> Problem {
    let (mut problem, mut rng) = (Problem::new(), Rng::with_seed(1));
    for variable in 0..size {
        problem.add_variable(2).unwrap();
        let unary = Table::sparse(&[2], &[rng.u32(..2)], &[3], 0).unwrap();
        problem.add_table(&unary, &[variable]).unwrap();
    }
    for _ in 0..2 {
        let rows: Vec<_> = (0..20 * size).map(|_| rng.u32(..2)).collect();
        let table = Table::sparse(&vec![2; size as usize], &rows, &[7; 20], 0).unwrap();
        problem.add_table(&table, &Vec::from_iter(0..size)).unwrap();
    }
    problem
}

fn root_work(problem: &Problem, method: Method) -> u64 {
    let mut network = Network::from_problem(problem, method, KERNELS[1]).unwrap();
    assert!(network.propagate().unwrap());
    network.work()
}

#[test]
fn four_times_the_problem_takes_at_most_eight_times_the_work() {
    for (kind, make) in [star, parallel, wide].into_iter().enumerate() {
        let problems = [make(300), make(1200)];
        for method in [Method::Auto, Method::Gacw, Method::Edac, Method::PfcMrdac] {
            let [small, large] = problems.each_ref().map(|it| root_work(it, method));
            assert!(
                small > 0 && large <= 8 * small,
                "{method} on {kind}: {small}, {large}"
            );
        }
    }
}

#[test]
fn a_wide_table_of_default_0_sleeps_through_a_dive_along_free_values() {
    let mut network = Network::from_problem(&wide(4000), Method::Auto, KERNELS[1]).unwrap();
    assert!(network.propagate().unwrap());
    let root = network.work();
    for variable in 0..100 {
        let free = u32::from(network.unary_costs(variable).unwrap()[1] == 0);
        network.assign(variable, free).unwrap();
        assert!(network.propagate().unwrap());
    }
    assert_eq!(network.work(), root);
}

#[test]
fn a_variable_of_many_tables_puts_off_waking_them() {
    let mut network = Network::from_problem(&star(1000), Method::Ac, KERNELS[1]).unwrap();
    network.propagate().unwrap();
    network.remove(0, 0).unwrap();
    assert!(network.agenda.tables.is_empty() && !network.agenda.deferred.is_empty());
}

#[test]
fn fixpoints_meet_their_definitions_around_such_variables() {
    for_seeds(6, |rng| {
        let mut problem = overlapping(rng);
        for _ in 0..=HUB_DEGREE {
            let other = rng.u32(1..3);
            problem = with_random_table(problem, rng, [0, other]);
        }
        for method in [Method::Auto, Method::Ac, Method::Gacw, Method::Edac] {
            Walk::new(&problem, method).run(rng);
        }
    });
}

#[test]
fn a_root_takes_little_work_where_there_are_few_assignments() {
    // Smoothing writes these tables out, to thousands of rows each.
    let (mut problem, mut rng) = (Problem::new(), Rng::with_seed(1));
    let scope = [2, 129, 32].map(|size| problem.add_variable(size).unwrap());
    for _ in 0..12 {
        let row = [2, 129, 32].map(|size| rng.u32(..size));
        let table = Table::sparse(&[2, 129, 32], &row, &[9], 0).unwrap();
        problem.add_table(&table, &scope).unwrap();
    }
    assert!(root_work(&problem, Method::Osac) < 50 * MILLISECOND);
}

#[test]
fn every_method_stops_when_asked_and_goes_on_afterwards() {
    let (mut rng, mut plain) = (Rng::with_seed(1), PlainProblem::new(&[3; 4]));
    for table in 0..1500 {
        plain = with_random_table(plain, &mut rng, [table % 4, (table + 1) % 4]);
    }
    let (problem, assignments) = (plain.build(), plain.assignments());
    for &method in Method::ALL {
        let fresh = || Network::from_problem(&problem, method, KERNELS[1]).unwrap();
        let (mut whole, mut looks) = (fresh(), 0);
        let mut count = || {
            looks += 1;
            false
        };
        whole.propagate_until(&mut count).unwrap();
        assert!(looks >= whole.work() / MILLISECOND, "{method}");
        assert!(looks > 0 || method == Method::Nc, "{method}");
        for mut left in (0..looks).step_by((looks as usize / 3).max(1)) {
            let mut network = fresh();
            let flow =
                network.propagate_until(&mut || left.checked_sub(1).map(|it| left = it).is_none());
            assert!(matches!(flow, Err(Halt::Interrupted)), "{method}");
            assert!(network.propagate().unwrap());
            Fixpoint::of(&network).check_invariant(&assignments);
        }
    }
}

#[test]
fn a_search_can_stop_while_its_tables_are_being_built() {
    let mut network = Network::for_search(&star(1000), Method::Nc, None, KERNELS[1]).unwrap();
    assert!(matches!(
        network.propagate_until(&mut || true),
        Err(Halt::Interrupted)
    ));
    assert!(!network.store.tables.is_built());
    assert!(network.try_clone().unwrap().propagate().unwrap());
}

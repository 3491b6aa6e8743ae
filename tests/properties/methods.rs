//! Each method gives a higher bound than the one below it on some problem, and always ends.

use wstr::{Cost, Kernel, Method, Network};

use crate::oracle::KERNELS;
use crate::oracle::problem::PlainProblem;

fn root_bound(problem: &PlainProblem, method: Method) -> Cost {
    let bound = |kernel: Kernel| {
        let mut network = Network::from_problem(&problem.build(), method, kernel).unwrap();
        assert!(network.propagate().unwrap());
        network.lower_bound()
    };
    let bounds = KERNELS.map(bound);
    assert_eq!(bounds, [bounds[0]; 3]);
    assert!(bounds[0] <= problem.least_cost());
    bounds[0]
}

fn root_bounds(problem: &PlainProblem, methods: [Method; 2]) -> [Cost; 2] {
    methods.map(|method| root_bound(problem, method))
}

#[test]
fn nc_counts_unary_costs_and_tables_with_one_variable_left() {
    let problem = PlainProblem::new(&[2, 1]).with(&[0], &[1, 3]);
    assert_eq!(root_bound(&problem, Method::Nc), 1);
    assert_eq!(root_bound(&problem.with(&[0, 1], &[4, 1]), Method::Nc), 4);
}

#[test]
fn ac_beats_nc_where_every_tuple_costs() {
    let problem = PlainProblem::new(&[2, 2]).with(&[0, 1], &[1, 2, 2, 1]);
    assert_eq!(root_bounds(&problem, [Method::Nc, Method::Ac]), [0, 1]);
}

#[test]
fn gacw_beats_ac_where_the_free_tuples_are_not_allowed() {
    // Value 0 of the first variable is free only with two values that reach the bound together.
    let mut problem = PlainProblem::new(&[2, 2, 2])
        .with(&[0], &[0, 1])
        .with(&[1], &[0, 2])
        .with(&[2], &[0, 2])
        .with(&[0, 1, 2], &[1, 1, 1, 0, 0, 0, 0, 0]);
    problem.upper = 4;
    assert_eq!(root_bounds(&problem, [Method::Ac, Method::Gacw]), [0, 1]);
}

/// Two variables that should differ, and that both prefer value 0.
fn rivals() -> PlainProblem {
    PlainProblem::new(&[2, 2])
        .with(&[0], &[0, 1])
        .with(&[1], &[0, 1])
        .with(&[0, 1], &[1, 0, 0, 1])
}

#[test]
fn fdac_beats_ac_and_gacw_by_extending_unary_costs() {
    assert_eq!(root_bounds(&rivals(), [Method::Ac, Method::Fdac]), [0, 1]);
    assert_eq!(root_bound(&rivals(), Method::Gacw), 0);
}

#[test]
fn edac_beats_fdac_where_cost_must_gather_on_the_last_variable() {
    let problem = PlainProblem::new(&[2, 2, 2])
        .with(&[0], &[0, 1])
        .with(&[1], &[0, 1])
        .with(&[0, 2], &[1, 0, 0, 1])
        .with(&[1, 2], &[0, 1, 1, 0]);
    assert_eq!(root_bounds(&problem, [Method::Fdac, Method::Edac]), [0, 1]);
}

#[test]
fn directed_counts_beat_nc_by_handing_a_table_to_its_better_variable() {
    // Counted on its first variable the table adds nothing.
    let problem = PlainProblem::new(&[2, 2])
        .with(&[1], &[0, 3])
        .with(&[0, 1], &[2, 0, 2, 0]);
    for method in [Method::PfcMrdac, Method::PfcMrdacGen] {
        assert_eq!(root_bounds(&problem, [Method::Nc, method]), [0, 2]);
    }
}

#[test]
fn edac_ends_where_two_tables_could_both_claim_a_unary_cost() {
    // Each table alone, given the unary costs of variable 0, makes one value of variable 1 cost.
    let problem = PlainProblem::new(&[2, 2, 2])
        .with(&[0], &[0, 1])
        .with(&[0, 1], &[1, 0, 0, 0])
        .with(&[0, 1, 2], &[0, 0, 1, 1, 0, 0, 0, 0]);
    assert!(root_bound(&problem, Method::Edac) >= root_bound(&problem, Method::Fdac));
}

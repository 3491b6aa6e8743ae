//! Each method gives a higher bound than the one below it on some problem, and always ends.

use wstr::{Cost, FORBIDDEN, Kernel, Method, Network};

use crate::oracle::costs::Scale;
use crate::oracle::problem::PlainProblem;
use crate::oracle::table::{PlainTable, select};
use crate::oracle::{KERNELS, for_seeds, pick};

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

/// A ring of variables that should each differ from the next, and that all prefer value 0.
fn odd_ring(length: u32, clash: Cost) -> PlainProblem {
    (0..length).fold(
        PlainProblem::new(&vec![2; length as usize]),
        |problem, at| {
            problem
                .with(&[at], &[0, 1])
                .with(&[at, (at + 1) % length], &[clash, 0, 0, 0])
        },
    )
}

#[test]
fn fractions_beat_edac_on_an_odd_ring_and_the_bound_is_rounded_up() {
    // Half of each variable takes value 1, so the linear programme gives half the length.
    for length in [3, 5, 9] {
        let problem = odd_ring(length, FORBIDDEN);
        let expected = Cost::from(length).unsigned_abs().div_ceil(2) as Cost;
        assert!(root_bound(&problem, Method::Edac) < expected);
        assert_eq!(
            root_bounds(&problem, [Method::Vac, Method::Osac]),
            [expected; 2]
        );
    }
}

#[test]
fn osac_gives_the_optimum_of_a_tree_with_any_kind_of_table() {
    for_seeds(150, |rng| {
        // Each table shares one variable with those before it, so the linear programme is exact.
        let (mut problem, scale) = (PlainProblem::new(&[3]), Scale(pick(rng, &[3, 20])));
        while problem.sizes.len() < 7 {
            let mut scope = vec![rng.u32(..problem.sizes.len() as u32)];
            for _ in 0..rng.usize(..3) {
                scope.push(problem.sizes.len() as u32);
                problem.sizes.push(rng.u32(2..4));
            }
            let table = PlainTable::of_any_kind(rng, &select(&problem.sizes, &scope), scale);
            problem.tables.push((table, scope));
        }
        if problem.least_cost() < FORBIDDEN {
            assert_eq!(root_bound(&problem, Method::Osac), problem.least_cost());
        }
    });
}

#[test]
fn a_network_that_moves_fractions_takes_in_far_larger_costs_later() {
    for method in [Method::Vac, Method::Osac] {
        let mut network =
            Network::from_problem(&odd_ring(5, 9).build(), method, Kernel::Tuned).unwrap();
        network.remove(0, 1).unwrap();
        assert!(network.propagate().unwrap());
        assert_eq!(network.lower_bound(), 3);
        network.add_unary_costs(0, &[1 << 62, 0]).unwrap();
        assert!(network.lower_bound() >= 3 && network.propagate().unwrap());
        assert_eq!(
            (
                network.lower_bound() - (1 << 62),
                network.domain(0).unwrap()
            ),
            (3, &[1][..])
        );
    }
}

/// Propagates, and then no solution may cost less than the bound and its unary costs.
fn check_sums(network: &mut Network, problem: &PlainProblem) {
    assert!(network.propagate().unwrap());
    for (assignment, cost) in problem.assignments() {
        let unary = |(variable, &value): (u32, &u32)| {
            network.unary_costs(variable).unwrap()[value as usize]
        };
        let sum = (0..)
            .zip(&assignment)
            .map(unary)
            .fold(network.lower_bound(), Cost::saturating_add);
        assert!(sum <= cost, "{assignment:?} costs {cost}, and shows {sum}");
    }
}

#[test]
fn unary_costs_add_to_the_bound_after_a_change_of_unit() {
    let mut ternary = [0; 16];
    ternary[5] = 13;
    let mut problem = PlainProblem::new(&[2, 4, 2])
        .with(&[2, 1], &[517, 309, 0, 317, 524, 838, 0, 0])
        .with(&[2, 0], &[360, 881, 349, 527])
        .with(&[2, 1, 0], &ternary)
        .with(&[0, 2], &[307, 307, 134, 0])
        .with(&[0], &[413, 645]);
    problem.constant = 690;
    let mut network = Network::new(Method::Vac, Kernel::Tuned).unwrap();
    for &size in &problem.sizes {
        network.add_variable(size).unwrap();
    }
    for (table, scope) in &problem.tables {
        network.add_table(&table.build(), scope).unwrap();
    }
    network.add_constant(problem.constant).unwrap();
    check_sums(&mut network, &problem);
    const B: Cost = 1 << 62;
    let costs = [B + 2, 0, 0, B, 0, B - 2, B + 2, 0, B, 1, 1, 0, 0, 0, 0, B];
    let problem = problem.with(&[1, 0, 2], &costs);
    let (table, scope) = problem.tables.last().unwrap();
    network.add_table(&table.build(), scope).unwrap();
    assert_eq!(problem.cost(&[0, 2, 1]), 1760);
    check_sums(&mut network, &problem);
}

#[test]
fn directed_counts_show_what_a_value_adds_to_their_bound() {
    let problem = PlainProblem::new(&[2, 2])
        .with(&[0], &[0, 5])
        .with(&[0, 1], &[9, 9, 0, 0]);
    for method in [Method::PfcMrdac, Method::PfcMrdacGen] {
        let mut network = Network::from_problem(&problem.build(), method, Kernel::Tuned).unwrap();
        check_sums(&mut network, &problem);
        assert_eq!(network.lower_bound(), 5);
        assert_eq!(network.unary_costs(0).unwrap(), [4, 0]);
    }
}

/// Propagates, and then every assignment must still have its own cost.
fn check_every_cost(network: &mut Network, problem: &PlainProblem) {
    network.propagate().unwrap();
    let root = network.checkpoint().unwrap();
    for (assignment, cost) in problem.assignments() {
        for (variable, &value) in (0..).zip(&assignment) {
            network.assign(variable, value).unwrap();
        }
        let found = network.propagate().unwrap().then(|| network.lower_bound());
        assert_eq!(found, (cost < problem.upper).then_some(cost));
        network.restore(root).unwrap();
    }
}

#[test]
fn a_network_that_moves_fractions_makes_room_for_the_costs_that_a_higher_bound_admits() {
    let mut problem = odd_ring(3, 1 << 60);
    for method in [Method::Vac, Method::Osac] {
        problem.upper = 3;
        let mut network = Network::from_problem(&problem.build(), method, Kernel::Tuned).unwrap();
        check_every_cost(&mut network, &problem);
        problem.upper = FORBIDDEN;
        network.set_upper_bound(FORBIDDEN).unwrap();
        check_every_cost(&mut network, &problem);
    }
}

#[test]
fn osac_keeps_the_solutions_whose_costs_are_all_but_forbidden() {
    for_seeds(600, |rng| {
        let (mut problem, largest) = (PlainProblem::new(&[3; 4]), 1 << rng.u32(50..60));
        for scope in [[0, 1], [1, 2], [2, 3], [3, 0], [0, 2], [1, 3]] {
            let costs = [0; 9].map(|_| rng.i64(-largest / 2..largest).max(0));
            problem = problem.with(&scope, &costs);
        }
        // One tuple takes the cheapest assignment to the highest cost that there is.
        let cheapest = problem.assignments().into_iter().min_by_key(|it| it.1);
        let (values, cost) = cheapest.unwrap();
        let mut costs = problem.tables[0].0.costs.clone();
        costs[(3 * values[0] + values[1]) as usize] += FORBIDDEN - 1 - cost;
        problem.tables[0].0 = PlainTable::dense(&[3, 3], &costs);
        let network = Network::from_problem(&problem.build(), Method::Osac, pick(rng, &KERNELS));
        check_every_cost(&mut network.unwrap(), &problem);
    });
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

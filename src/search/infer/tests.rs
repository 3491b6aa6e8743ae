//! Inference stops when it is told to, and its work follows its input.

use fastrand::Rng;

use super::elimination::{Elimination, Keep};
use super::{each_completion, graph, merging, subject};
use crate::auto::{HEAVY_STEP, HEAVY_TABLE};
use crate::join::{Planner, Prover, Resources, Tree};
use crate::meter::{Flow, Halt, Meter};
use crate::network::tests::oracle::for_seeds;
use crate::network::tests::oracle::problem::PlainProblem;
use crate::{FORBIDDEN, Kernel, Method, Network, Problem, Table, Variable};

fn root(problem: &Problem) -> Network {
    let mut network = Network::for_search(problem, Method::Auto, None, Kernel::default()).unwrap();
    assert!(network.propagate().unwrap());
    network
}

/// A table on each pair.
fn on_pairs(variables: u32, pairs: impl Iterator<Item = [Variable; 2]>) -> Network {
    let mut problem = PlainProblem::new(&vec![2; variables as usize]).build();
    let table = Table::dense(&[2, 2], &[0, 3, 2, 0]).unwrap();
    pairs.for_each(|pair| _ = problem.add_table(&table, &pair).unwrap());
    root(&problem)
}

fn order(root: &Network) -> Vec<Variable> {
    let never = &mut || false;
    let meter = &mut Meter::new(never);
    let plan = graph(root, HEAVY_TABLE, meter)
        .unwrap()
        .plan(HEAVY_STEP, 0, meter);
    plan.unwrap().order
}

const PLENTY: Resources = Resources {
    bytes: 1 << 30,
    threads: 1,
};

type Step = fn(&Network, &mut Meter) -> Flow;

const STEPS: [Step; 6] = [
    |root, meter| {
        graph(root, HEAVY_TABLE, meter)?
            .plan(HEAVY_STEP, 0, meter)
            .map(drop)
    },
    |root, meter| merging::merge_nested(root, meter).map(drop),
    |root, meter| {
        Elimination::run(root, &order(root), Keep::Choices, PLENTY.bytes, meter).map(drop)
    },
    |root, meter| each_completion(root, &order(root), PLENTY.bytes, meter, |_, _, _| {}),
    |root, meter| {
        Tree::new(subject(root, FORBIDDEN)?, 1 << 30, PLENTY, meter).map(|it| assert!(it.is_some()))
    },
    |root, meter| {
        let subject = subject(root, FORBIDDEN)?;
        let order = Planner::within(0).improve(&subject, 0, meter)?.unwrap();
        let found =
            Prover::new(subject, order, PLENTY, meter)?.step(root.problem(), FORBIDDEN, meter);
        found.map(|it| assert!(it.is_some()))
    },
];

fn star(count: u32) -> Network {
    on_pairs(count, (1..count).map(|leaf| [0, leaf]))
}

fn parallel(count: u32) -> Network {
    on_pairs(2, (0..count).map(|_| [0, 1]))
}

#[test]
fn a_cancellation_at_any_look_interrupts_and_is_not_taken_for_a_lack_of_memory() {
    let root = star(3000);
    for step in STEPS {
        for last in (0..).map(|power| 1 << power) {
            let mut looks = 0;
            let interrupt = &mut || {
                looks += 1;
                looks >= last
            };
            match step(&root, &mut Meter::new(interrupt)) {
                Err(Halt::Interrupted) => assert_eq!(looks, last),
                flow => {
                    assert!(flow.is_ok() && looks < last && last > 1);
                    break;
                }
            }
        }
    }
}

#[test]
fn ten_times_the_degree_takes_at_most_twenty_times_the_work() {
    for shape in [star, parallel] {
        let roots = [shape(2000), shape(20_000)];
        for step in STEPS {
            let [small, large] = roots.each_ref().map(|root| {
                let never = &mut || false;
                let mut meter = Meter::new(never);
                step(root, &mut meter).map(|()| meter.spent()).unwrap()
            });
            assert!(large <= 20 * small, "{small} and {large}");
        }
    }
}

#[test]
fn min_fill_adds_no_edge_to_a_tree_with_hubs() {
    let mut rng = Rng::with_seed(1);
    let root = on_pairs(
        2000,
        (1..2000).map(|child| [rng.u32(..child.min(4)), child]),
    );
    let never = &mut || false;
    let meter = &mut Meter::new(never);
    let plan = graph(&root, 4, meter)
        .unwrap()
        .plan(HEAVY_STEP, 0, meter)
        .unwrap();
    assert_eq!((plan.is_complete, plan.tuples), (true, 1999 * 4 + 2));
}

#[test]
fn a_variable_may_be_fixed_between_planning_and_elimination() {
    for_seeds(30, |rng| {
        let mut plain = PlainProblem::grid(rng, 3, 2);
        plain.upper = FORBIDDEN;
        let mut root = root(&plain.build());
        let (order, fixed) = (order(&root), rng.usize(..6));
        let solutions = plain
            .assignments()
            .into_iter()
            .filter(|it| it.0[fixed] == 0);
        let least = solutions.map(|it| it.1).min().unwrap();
        root.assign(fixed as Variable, 0).unwrap();
        if root.propagate().unwrap() {
            let never = &mut || false;
            let meter = &mut Meter::new(never);
            let elimination =
                Elimination::run(&root, &order, Keep::Choices, PLENTY.bytes, meter).unwrap();
            let rest = crate::solve(
                &elimination.remainder(&root, meter).unwrap(),
                &Default::default(),
            );
            let solution = rest.unwrap().solution.map(|it| elimination.lift(it));
            assert_eq!(solution.map_or(FORBIDDEN, |it| plain.cost(&it)), least);
        }
    });
}

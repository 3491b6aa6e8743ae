//! Each way to an answer, on problems small enough to enumerate. With the real allowances, the first exact joins would answer them all.

use std::ops::ControlFlow;

use fastrand::Rng;

use super::enumeration::enumerate_within;
use super::marginals::marginals_within;
use crate::auto::{ALLOWANCE, Allowance};
use crate::network::tests::oracle::answers::{self, Priced};
use crate::network::tests::oracle::problem::PlainProblem;
use crate::network::tests::oracle::{for_seeds, one_in, pick};
use crate::{FORBIDDEN, Method, Observer, Outcome, Problem, SolveOptions, Status, Stop, Table};

fn case(rng: &mut Rng) -> (PlainProblem, Vec<Priced>, SolveOptions, Allowance) {
    let mut plain = match one_in(rng, 3) {
        true => PlainProblem::tangled(rng, 6),
        false => PlainProblem::small(rng),
    };
    if rng.bool() {
        plain.upper = FORBIDDEN;
    }
    let options = SolveOptions {
        method: if one_in(rng, 4) {
            pick(rng, Method::ALL)
        } else {
            Method::Auto
        },
        threads: pick(rng, &[1, 1, 2]),
        ..SolveOptions::default()
    };
    let allowance = Allowance {
        first_joins: pick(rng, &[0, 0, 0, 1, 1 << 24]),
        second_joins: pick(rng, &[0, 0, 1 << 24]),
        search_work: pick(rng, &[0, 20_000, 1 << 30]),
        listing_nodes: pick(rng, &[0, 0, 5, 256]),
        elimination: pick(rng, &[0, 1 << 20]),
        value_work: pick(rng, &[0, 5000, 1 << 30]),
        ranking_bytes: pick(rng, &[0, 500, 5000, 1 << 20]),
    };
    let solutions = answers::solutions(&plain, &[], plain.upper);
    (plain, solutions, options, allowance)
}

struct Collector(Vec<(Priced, bool)>);

impl Observer for Collector {
    fn ranked(&mut self, next: &Outcome) -> ControlFlow<()> {
        let priced = (next.solution.clone().unwrap(), next.cost.unwrap());
        self.0.push((priced, next.status == Status::Optimal));
        ControlFlow::Continue(())
    }
}

#[test]
fn solutions_come_in_order_from_any_source_and_in_any_memory() {
    for_seeds(400, |rng| {
        let (plain, solutions, options, allowance) = case(rng);
        // Each round searches afresh, so a small memory gets a short list.
        let most = (allowance.ranking_bytes as u64 / 4).max(30);
        let count =
            (solutions.len() as u64 > most || rng.bool()).then(|| rng.u64(1..most.min(2000)));
        let mut given = Collector(Vec::new());
        let outcome = enumerate_within(&plain.build(), &options, allowance, count, &mut given);
        let expected = count.unwrap_or(u64::MAX).min(solutions.len() as u64);
        answers::check_ranking(&solutions, &given.0);
        assert!(given.0.len() as u64 == expected && given.0.iter().all(|it| it.1));
        let stop = match count == Some(expected) {
            true => Stop::SolutionLimit,
            false => Stop::Finished,
        };
        assert_eq!(outcome.unwrap().stop, stop);
    });
}

#[test]
fn the_values_of_a_large_domain_are_listed_without_a_scan_for_each() {
    let size = 1 << 17;
    let costs: Vec<_> = (0..i64::from(size)).rev().collect();
    let (mut problem, table) = (Problem::new(), Table::dense(&[size], &costs).unwrap());
    let scope = [problem.add_variable(size).unwrap()];
    problem.add_table(&table, &scope).unwrap();
    let mut given = Collector(Vec::new());
    crate::enumerate_with(&problem, &SolveOptions::default(), None, &mut given).unwrap();
    assert!(given.0.iter().map(|it| it.0.1).eq(0..i64::from(size)));
}

#[test]
fn marginals_are_exact_from_any_source() {
    for_seeds(600, |rng| {
        let (plain, solutions, options, allowance) = case(rng);
        let found = marginals_within(&plain.build(), &options, allowance, &mut ()).unwrap();
        assert!(found.is_exact() && found.outcome().stop == Stop::Finished);
        for (variable, expected) in (0..).zip(answers::marginals(&plain.sizes, &solutions)) {
            assert_eq!(found.costs(variable).unwrap(), expected);
        }
    });
}

#[test]
fn elimination_and_the_joins_agree_on_larger_problems() {
    for_seeds(20, |rng| {
        let plain = match rng.bool() {
            true => PlainProblem::banded(rng).0,
            false => PlainProblem::grid(rng, 7, 7),
        };
        let (problem, options) = (plain.build(), SolveOptions::default());
        let allowance = Allowance {
            first_joins: 0,
            value_work: 0,
            ..ALLOWANCE
        };
        let eliminated = marginals_within(&problem, &options, allowance, &mut ()).unwrap();
        let drawn = crate::marginals(&problem, &options).unwrap();
        assert_eq!(eliminated.arrays(), drawn.arrays());
    });
}

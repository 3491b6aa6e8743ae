//! Limits, cancellation, depth, and networks that grow between solves.

use std::ops::ControlFlow;
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use fastrand::Rng;
use wstr::{Cancel, ErrorKind, Method, Network, Observer, Outcome, Problem, Status, Table};

use crate::optima::{Known, options};
use crate::oracle::problem::PlainProblem;
use crate::oracle::{KERNELS, for_seeds, one_in, pick};

/// Far too hard to finish: it has solutions, but no bound that comes near them.
fn endless() -> Problem {
    let (mut rng, mut problem) = (Rng::with_seed(0), PlainProblem::new(&[4; 60]));
    for first in 0..60 {
        for second in (0..first).step_by(2) {
            let costs: Vec<_> = (0..16).map(|_| rng.i64(0..10)).collect();
            problem = problem.with(&[first, second], &costs);
        }
    }
    problem.build()
}

fn is_stopped(outcome: &Outcome) -> bool {
    matches!(outcome.status, Status::Feasible | Status::Unknown)
}

struct OnSolution<F>(F);

impl<F: FnMut()> Observer for OnSolution<F> {
    fn solution(&mut self, _: &Outcome) {
        self.0();
    }
}

#[test]
fn a_search_stopped_at_any_node_has_a_true_lower_bound() {
    let mut stopped = 0;
    for_seeds(60, |rng| {
        let known = match rng.bool() {
            true => Known::banded(rng),
            false => Known::tangled(rng, 11),
        };
        for limit in [0, 1, 2, 5, 13, 33, 64, 150, 400] {
            let other = pick(rng, Method::ALL);
            let method = pick(rng, &[Method::Auto, other]);
            let mut options = known.varied(rng, method);
            options.node_limit = Some(limit);
            options.threads = if one_in(rng, 4) { 3 } else { 1 };
            let outcome = known.search(&options);
            assert!(options.threads > 1 || outcome.nodes <= limit, "{outcome:?}");
            assert!(
                outcome.nodes >= limit || !is_stopped(&outcome),
                "{outcome:?}"
            );
            stopped += u32::from(is_stopped(&outcome));
        }
    });
    assert!(stopped > 0);
}

#[test]
fn a_time_limit_stops_every_method() {
    let problem = endless();
    for &method in Method::ALL {
        for (milliseconds, threads) in [(0, 1), (20, 1), (20, 2)] {
            let (mut options, limit) = (options(method), Duration::from_millis(milliseconds));
            (options.time_limit, options.threads) = (Some(limit), threads);
            let outcome = wstr::solve(&problem, &options).unwrap();
            assert!(is_stopped(&outcome) && outcome.seconds >= limit.as_secs_f64());
        }
    }
}

#[test]
fn a_time_limit_stops_the_enumeration_of_a_huge_table() {
    let mut problem = PlainProblem::new(&[4; 40]).build();
    let table = Table::sparse(&[4; 40], &[], &[], 1).unwrap();
    problem.add_table(&table, &Vec::from_iter(0..40)).unwrap();
    let mut options = options(Method::PfcMrdacGen);
    options.time_limit = Some(Duration::from_millis(10));
    assert!(wstr::solve(&problem, &options).unwrap().lower_bound <= 1);
}

#[test]
fn another_thread_cancels_a_search_which_keeps_its_best_solution() {
    let problem = endless();
    for (method, threads) in [(Method::Auto, 1), (Method::Auto, 3), (Method::Gacw, 2)] {
        let (mut options, cancel) = (options(method), Cancel::new());
        (options.cancel, options.threads) = (Some(cancel.clone()), threads);
        let (sender, receiver) = mpsc::channel();
        let canceller = thread::spawn(move || receiver.recv().map(|()| cancel.cancel()));
        let mut observer = OnSolution(|| _ = sender.send(()));
        let outcome = wstr::solve_with(&problem, &options, &mut observer).unwrap();
        canceller.join().unwrap().unwrap();
        assert_eq!(outcome.status, Status::Feasible);
        assert_eq!(problem.cost(&outcome.solution.unwrap()).ok(), outcome.cost);
        // The switch stays cancelled.
        assert!(is_stopped(&wstr::solve(&problem, &options).unwrap()));
    }
}

#[test]
fn progress_is_reported_while_a_search_runs() {
    struct CancelOnProgress(Cancel);
    impl Observer for CancelOnProgress {
        fn progress(&mut self, _: &Outcome) {
            self.0.cancel();
        }
    }
    let (mut options, mut observer) = (options(Method::Auto), CancelOnProgress(Cancel::new()));
    options.cancel = Some(observer.0.clone());
    let outcome = wstr::solve_with(&endless(), &options, &mut observer).unwrap();
    assert!(is_stopped(&outcome));
}

#[test]
fn a_branch_of_tens_of_thousands_of_decisions_fits_a_small_stack() {
    const LENGTH: u32 = 20_000;
    let mut problem = PlainProblem::new(&[3; LENGTH as usize]).build();
    let differ = Table::dense(&[3, 3], &[1, 0, 0, 0, 1, 0, 0, 0, 1]).unwrap();
    for variable in (1..LENGTH).step_by(1000) {
        let scope = [variable - 1, variable];
        problem.add_table(&differ, &scope).unwrap();
    }
    let solve = move || [Method::Gacw, Method::Auto].map(|it| wstr::solve(&problem, &options(it)));
    let searcher = thread::Builder::new().stack_size(64 << 10).spawn(solve);
    let [plain, automatic] = searcher.unwrap().join().unwrap().map(Result::unwrap);
    assert!(plain.nodes >= LENGTH.into());
    assert_eq!((plain.status, plain.cost), (Status::Optimal, Some(0)));
    assert_eq!(
        (automatic.status, automatic.cost),
        (Status::Optimal, Some(0))
    );
}

#[test]
fn every_strategy_and_question_fits_a_small_stack() {
    let ask = || {
        let mut options = options(Method::Auto);
        let grid = PlainProblem::grid(&mut Rng::with_seed(1), 9, 9).build();
        let optimum = wstr::solve(&grid, &options).unwrap();
        let marginals = wstr::marginals(&grid, &options).unwrap();
        let listed = wstr::enumerate(&grid, &options, Some(3), |_| ControlFlow::Continue(()));
        assert_eq!(
            (marginals.outcome().cost, listed.unwrap().cost),
            (optimum.cost, optimum.cost)
        );

        (options.node_limit, options.upper_bound) = (Some(12_000), 100_000);
        // No node limit stops the joins.
        options.memory_limit = 4 << 20;
        let network = Network::from_problem(&endless(), Method::Auto, options.kernel).unwrap();
        let stopped = wstr::marginals(network.problem(), &options).unwrap();
        let names = Vec::from_iter(stopped.outcome().strategies.iter().map(|it| it.name));
        for name in [
            "proof-light",
            "proof-edac",
            "proof-vac",
            "neighbourhood-search",
        ] {
            assert!(names.contains(&name), "{names:?}");
        }
        assert!(
            wstr::explain(&network, &options)
                .unwrap()
                .outcome
                .cost
                .is_some()
        );
    };
    let asker = thread::Builder::new().stack_size(64 << 10).spawn(ask);
    asker.unwrap().join().unwrap();
}

/// One table over every variable, with a few rows that cost more than its default of 0, and a unary cost on each.
fn one_wide_table(arity: usize) -> Problem {
    let (mut rng, sizes) = (Rng::with_seed(1), vec![2; arity]);
    let mut problem = PlainProblem::new(&sizes).build();
    let rows = Vec::from_iter((0..3 * arity).map(|_| rng.u32(..2)));
    let table = Table::sparse(&sizes, &rows, &[5, 7, 9], 0).unwrap();
    let scope = Vec::from_iter(0..arity as u32);
    problem.add_table(&table, &scope).unwrap();
    for variable in scope {
        let unary = Table::dense(&[2], &[1 + i64::from(variable % 9), 0]).unwrap();
        problem.add_table(&unary, &[variable]).unwrap();
    }
    problem
}

#[test]
fn the_questions_on_a_very_wide_table_take_work_in_proportion_to_it() {
    let work = |outcome: &Outcome| outcome.strategies.iter().map(|it| it.work).sum::<u64>();
    let [small, large] = [300, 3000].map(|arity| {
        let (problem, options) = (one_wide_table(arity), options(Method::Auto));
        let marginals = wstr::marginals(&problem, &options).unwrap();
        assert!(marginals.is_exact() && marginals.costs(4).unwrap() == [5, 0]);
        let listed = wstr::enumerate(&problem, &options, Some(3), |_| ControlFlow::Continue(()));
        [work(marginals.outcome()), work(&listed.unwrap())]
    });
    assert!(
        large[0] <= 20 * small[0] && large[1] <= 20 * small[1],
        "{small:?} and {large:?}"
    );
}

#[test]
fn tables_can_be_added_between_solves() {
    for_seeds(400, |rng| {
        let whole = PlainProblem::small(rng);
        let (method, mut part) = (pick(rng, Method::ALL), whole.clone());
        part.tables.clear();
        let mut network =
            Network::from_problem(&part.build(), method, pick(rng, &KERNELS)).unwrap();
        for (table, scope) in whole.tables {
            network.add_table(&table.build(), &scope).unwrap();
            part.tables.push((table, scope));
            let least = part.least_cost();
            let is_sound = network.propagate().unwrap();
            assert!(least >= part.upper || (is_sound && network.lower_bound() <= least));
            let mut known = Known::new(part.clone(), least);
            known.problem = network.remaining_problem().unwrap();
            known.prove(&options(method));
        }
    });
}

#[test]
fn options_that_make_no_sense_are_refused() {
    let refusal = |upper_bound, threads| {
        let mut options = options(Method::Auto);
        (options.upper_bound, options.threads) = (upper_bound, threads);
        wstr::solve(&Problem::new(), &options).unwrap_err().kind()
    };
    assert_eq!(refusal(-1, 1), ErrorKind::NegativeCost);
    assert_eq!(refusal(1, 0), ErrorKind::InvalidArgument);
    assert_eq!(refusal(1, wstr::limits::MAX_THREADS + 1), ErrorKind::Limit);
}

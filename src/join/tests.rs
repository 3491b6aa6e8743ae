//! The joins against enumeration and dynamic programming, in any order and under budgets far below the real ones.

use fastrand::Rng;

use super::buffer::Account;
use super::crew::Resources;
use super::{Planner, Prover, Subject, Tree};
use crate::meter::{Halt, Meter};
use crate::network::tests::oracle::answers;
use crate::network::tests::oracle::problem::PlainProblem;
use crate::network::tests::oracle::table::{PlainTable, Tuple, full_domains, product};
use crate::network::tests::oracle::{distinct, for_seeds, host, one_in, pick};
use crate::{Cost, ErrorKind, FORBIDDEN, Method, Problem, SolveOptions, Status, Table};

const PLENTY: Resources = Resources {
    bytes: 1 << 30,
    threads: 1,
};

fn whole(problem: &Problem) -> Subject<'_> {
    let sizes = problem.domain_sizes().iter();
    Subject {
        problem,
        domains: sizes.map(|&size| (0..size).collect()).collect(),
        upper: problem.upper_bound(),
    }
}

fn resources(rng: &mut Rng) -> Resources {
    Resources {
        bytes: if one_in(rng, 5) {
            1 << rng.u32(8..20)
        } else {
            1 << 30
        },
        threads: if one_in(rng, 20) { 3 } else { 1 },
    }
}

/// Runs a prover to its end, and checks every bound and solution on the way. Returns whether it closed the gap.
fn prove(rng: &mut Rng, plain: &PlainProblem, least: Cost, is_shuffled: bool) -> bool {
    let (problem, never) = (plain.build(), &mut || false);
    let (subject, meter) = (whole(&problem), &mut Meter::new(never));
    let mut order = Planner::within(u64::MAX)
        .improve(&subject, 0, meter)
        .unwrap()
        .unwrap();
    if is_shuffled {
        rng.shuffle(&mut order);
    }
    let (mut upper, mut lower) = (plain.upper, 0);
    let halt = Prover::new(subject, order, resources(rng), meter).and_then(|mut prover| {
        prover.set_budget(pick(rng, &[1, 1, 2, 8]));
        // Without solutions, only the trial ceilings drop rows.
        let is_heeded = rng.bool();
        while !prover.is_over() {
            let found = prover.step(&problem, upper, meter);
            lower = prover.lower();
            assert!(lower <= least, "the bound {lower} passes {least}");
            if let Some(found) = found? {
                assert!(found.cost == plain.cost(&found.values) && found.cost < upper);
                if is_heeded || prover.is_over() {
                    upper = found.cost;
                }
            } else if one_in(rng, 10) && least < upper {
                // Someone else has found a solution.
                upper = rng.i64(least..=upper);
            }
        }
        Ok(())
    });
    match halt {
        Err(Halt::Conflict) => assert!(least >= upper, "{least} is lost below {upper}"),
        Err(Halt::Failed(error)) if error.kind() == ErrorKind::OutOfMemory => return false,
        Ok(()) => return lower >= upper,
        Err(halt) => panic!("{halt:?}"),
    }
    true
}

/// Most runs must end in a proof. The others run out of memory, or have tables that stay out.
fn check_proofs(count: u64, mut run: impl FnMut(&mut Rng) -> bool) {
    let (mut runs, mut proofs) = (0, 0);
    for_seeds(count, |rng| {
        (runs, proofs) = (runs + 1, proofs + u32::from(run(rng)))
    });
    assert!(
        runs < 20 || 4 * proofs > 3 * runs,
        "{proofs} proofs in {runs}"
    );
}

#[test]
fn every_kind_of_table_is_solved_in_any_order() {
    check_proofs(3000, |rng| {
        let plain = PlainProblem::small(rng);
        prove(rng, &plain, plain.least_cost(), true)
    });
}

#[test]
fn split_buckets_and_ceilings_lose_no_optimum() {
    check_proofs(1500, |rng| {
        let (width, height) = (rng.u32(3..7), rng.u32(3..7));
        let (plain, order) = match rng.u32(0..3) {
            0 => PlainProblem::banded(rng),
            1 => (
                PlainProblem::grid(rng, width, height),
                (0..width * height).collect(),
            ),
            _ => (PlainProblem::tangled(rng, 7), (0..7).collect()),
        };
        let is_shuffled = plain.sizes.len() < 10;
        prove(rng, &plain, plain.least_cost_along(&order), is_shuffled)
    });
}

/// Diffusion sees only the high bits of such costs, and the bound comes closer to the ceiling than it can tell.
#[test]
fn large_costs_lose_no_solution_just_below_the_bound() {
    check_proofs(300, |rng| {
        let mut plain = PlainProblem::new(&[2; 8]);
        for _ in 0..rng.usize(8..14) {
            let costs: Vec<Cost> = (0..4).map(|_| rng.i64(0..1 << 58)).collect();
            plain = plain.with(&distinct(rng, 8, 2), &costs);
        }
        let least = plain.least_cost();
        plain.upper = least + 1;
        prove(rng, &plain, least, true)
    });
}

#[test]
fn tables_that_stay_out_leave_the_bound_true() {
    for_seeds(6, |rng| {
        let mut plain = PlainProblem::new(&[2; 17]);
        for _ in 0..20 {
            let costs: Vec<Cost> = (0..4).map(|_| rng.i64(0..9)).collect();
            plain = plain.with(&distinct(rng, 17, 2), &costs);
        }
        // The table that stays out charges for just the assignments that the others like best.
        let mut cheapest = plain.assignments();
        cheapest.sort_by_key(|it| it.1);
        let rows = cheapest
            .into_iter()
            .take(rng.usize(0..3))
            .map(|it| (it.0, 50));
        plain.tables.push((
            PlainTable::new(&[2; 17], rng.i64(0..2), rows),
            (0..17).collect(),
        ));
        let least = plain.least_cost();
        prove(rng, &plain, least, true);
        let options = SolveOptions {
            method: Method::Join,
            ..SolveOptions::default()
        };
        let outcome = crate::solve(&plain.build(), &options).unwrap();
        assert_eq!(
            (outcome.status, outcome.cost),
            (Status::Optimal, Some(least))
        );
    });
}

/// Tables of few rows over hundreds of bits. They share their rows' numbers, so those are all the solutions.
#[test]
fn rows_may_take_many_words() {
    for_seeds(100, |rng| {
        let (variables, rows) = (rng.usize(40..150), rng.usize(2..12));
        let mut problem = Problem::new();
        let sizes: Vec<u32> = (0..variables)
            .map(|_| pick(rng, &[12, 16, 33, 1000]))
            .collect();
        sizes
            .iter()
            .for_each(|&size| _ = problem.add_variable(size));
        let value =
            |row: usize, variable: u32| (row as u32 + 7 * variable) % sizes[variable as usize];
        let mut totals = vec![0; rows];
        for _ in 0..rng.usize(2..8) {
            let scope: Vec<u32> = (0..variables as u32)
                .filter(|&it| it == 0 || rng.bool())
                .collect();
            let tuples: Vec<u32> = (0..rows)
                .flat_map(|row| scope.iter().map(move |&it| value(row, it)))
                .collect();
            let costs: Vec<Cost> = (0..rows).map(|_| rng.i64(0..1 << 59)).collect();
            totals
                .iter_mut()
                .zip(&costs)
                .for_each(|(total, cost)| *total += cost);
            let columns: Vec<u32> = scope.iter().map(|&it| sizes[it as usize]).collect();
            let table = Table::sparse(&columns, &tuples, &costs, FORBIDDEN).unwrap();
            problem.add_table(&table, &scope).unwrap();
        }
        let (never, mut order) = (&mut || false, (0..variables as u32).collect::<Vec<_>>());
        let meter = &mut Meter::new(never);
        rng.shuffle(&mut order);
        let (mut prover, mut upper) = (
            Prover::new(whole(&problem), order, PLENTY, meter).unwrap(),
            FORBIDDEN,
        );
        while let (false, Ok(found)) = (prover.is_over(), prover.step(&problem, upper, meter)) {
            upper = found.map_or(upper, |found| found.cost);
        }
        assert_eq!(Some(upper), totals.into_iter().min());
    });
}

/// Each table gets the same columns of one value in a thousand, so most rows agree on most of their words.
#[test]
fn rows_that_differ_only_in_a_later_word_are_told_apart() {
    check_proofs(40, |rng| {
        let mut plain = PlainProblem::tangled(rng, 5);
        let least = plain.least_cost();
        plain.sizes.extend([1000; 20]);
        for (table, scope) in &mut plain.tables {
            let padded = |tuple: Tuple| ([&tuple[..], &[7; 20]].concat(), table.cost(&tuple));
            let rows = product(&full_domains(&table.sizes)).into_iter().map(padded);
            *table = PlainTable::new(&[&table.sizes[..], &[1000; 20]].concat(), FORBIDDEN, rows);
            scope.extend(5..25);
        }
        prove(rng, &plain, least, true)
    });
}

#[test]
fn a_junction_gives_the_optimum_and_the_values_within_any_domains() {
    for_seeds(150, |rng| {
        let mut plain = PlainProblem::tangled(rng, 6);
        let mut all = plain.assignments();
        all.sort_by_key(|it| it.1);
        plain.upper = all[rng.usize(..all.len() / 2)].1.saturating_add(1);
        let (problem, never) = (plain.build(), &mut || false);
        let (meter, budget) = (&mut Meter::new(never), rng.usize(1..9));
        let start = |meter: &mut Meter| {
            let mut prover = Prover::new(whole(&problem), (0..6).collect(), PLENTY, meter).unwrap();
            prover.keeps_all = true;
            prover.set_budget(budget);
            prover
        };
        assert!(start(meter).into_junction(meter).unwrap().is_none());
        let mut prover = start(meter);
        while !prover.is_over() {
            prover.step(&problem, plain.upper, meter).unwrap();
        }
        let mut junction = prover.into_junction(meter).unwrap().unwrap();
        for _ in 0..10 {
            let (words, upper) = (
                [(); 6].map(|()| [rng.u64(..) | rng.u64(..) | rng.u64(..)]),
                all[rng.usize(..all.len())].1.min(plain.upper),
            );
            let mut left = all.clone();
            left.retain(|(values, cost)| {
                *cost < upper && (words.iter().zip(values)).all(|(word, &it)| host::has(word, it))
            });
            let verdict = match junction.pass(&|it| &words[it as usize], upper, meter) {
                Err(Halt::Conflict) if left.is_empty() => continue,
                verdict => verdict.unwrap(),
            };
            assert!(left.contains(&(verdict.cheapest, verdict.lower)));
            assert_eq!(verdict.lower, left[0].1);
            let values =
                (0..6).flat_map(|it| (0..plain.sizes[it as usize]).map(move |at| (it, at)));
            let is_lost = |&(it, at): &(u32, u32)| left.iter().all(|all| all.0[it as usize] != at);
            assert_eq!(verdict.lost, values.filter(is_lost).collect::<Vec<_>>());
        }
    });
}

#[test]
fn a_buffer_gives_back_just_the_memory_that_it_took() {
    let account = Account::new(800).unwrap();
    for _ in 0..2 {
        let held = account.filled(0u64, 100).unwrap();
        let refusal = account.filled(0u8, 1).map(drop).unwrap_err();
        assert_eq!(refusal.kind(), ErrorKind::OutOfMemory);
        drop(held);
    }
}

#[test]
fn exact_joins_hold_every_solution_and_marginal() {
    for_seeds(1000, |rng| {
        let plain = match one_in(rng, 4) {
            true => PlainProblem::tangled(rng, 5),
            false => PlainProblem::small(rng),
        };
        let (problem, never) = (plain.build(), &mut || false);
        let (mut solutions, meter) = (
            answers::solutions(&plain, &[], plain.upper),
            &mut Meter::new(never),
        );
        let plenty = Resources {
            bytes: 1 << 30,
            ..resources(rng)
        };
        let mut tree = match Tree::new(whole(&problem), 1 << 40, plenty, meter) {
            Err(Halt::Conflict) => return assert_eq!(solutions, []),
            tree => tree.unwrap().unwrap(),
        };
        let mut walked = Vec::new();
        tree.index(meter).unwrap();
        let note = &mut |cost, values| {
            walked.push((values, cost));
            Ok(plain.upper)
        };
        assert!(tree.walk(plain.upper, note).unwrap() >= plain.upper);
        assert_eq!(walked[0].1, solutions[0].1);
        let mut marginals: Vec<_> = plain
            .sizes
            .iter()
            .map(|&it| vec![FORBIDDEN; it as usize])
            .collect();
        let note =
            &mut |variable: usize, value: u32, cost| marginals[variable][value as usize] = cost;
        tree.each_marginal(meter, note).unwrap();
        assert_eq!(marginals, answers::marginals(&plain.sizes, &solutions));
        walked.sort();
        solutions.sort();
        assert_eq!(walked, solutions);
    });
}

#[test]
fn a_step_looks_at_the_interrupt_and_keeps_its_bound() {
    for_seeds(20, |rng| {
        let plain = PlainProblem::grid(rng, 8, 8);
        let (problem, least) = (
            plain.build(),
            plain.least_cost_along(&(0..64).collect::<Vec<_>>()),
        );
        let mut looks = rng.u32(1..4);
        let interrupt = &mut || {
            looks = looks.saturating_sub(1);
            looks == 0
        };
        let (meter, threads) = (&mut Meter::new(interrupt), rng.usize(1..3));
        let order = (0..64).filter(|&it| plain.sizes[it as usize] > 1).collect();
        let Ok(mut prover) = Prover::new(
            whole(&problem),
            order,
            Resources { threads, ..PLENTY },
            meter,
        ) else {
            return;
        };
        prover.set_budget(1);
        let halt = std::iter::repeat_with(|| prover.step(&problem, FORBIDDEN, meter))
            .take(1000)
            .find_map(Result::err);
        assert!(matches!(halt, Some(Halt::Interrupted)) && prover.lower() <= least);
    });
}

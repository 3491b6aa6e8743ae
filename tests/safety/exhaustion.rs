//! Wherever memory runs out, the call says so, nothing leaks, and what is promised to survive does.

use std::fmt::Debug;
use std::ops::ControlFlow;

use wstr::{
    ErrorKind, FORBIDDEN, Method, Network, Propagator, Result, SolveOptions, Status, Table,
};

use crate::allocator::{Budget, squeeze, sweep};
use crate::isolated;
use crate::oracle::costs::Scale;
use crate::oracle::guided::follow;
use crate::oracle::host::Host;
use crate::oracle::layout::Layout;
use crate::oracle::problem::PlainProblem;
use crate::oracle::table::{PlainTable, full_domains};
use crate::oracle::{KERNELS, for_seeds, pick};

/// With too little memory there is that error, or else the answer that plenty gives.
#[track_caller]
fn check<T: PartialEq + Debug>(answer: Result<T>, expected: &T) {
    match answer {
        Ok(answer) => assert_eq!(answer, *expected),
        Err(error) => assert_eq!(error.kind(), ErrorKind::OutOfMemory, "{error}"),
    }
}

fn dive(network: &mut Network) -> Result<(bool, i64)> {
    for variable in 0..network.domain_sizes().len() as u32 / 2 {
        network.propagate()?;
        network.checkpoint()?;
        network.assign(variable, 0)?;
    }
    let is_sound = network.propagate()?;
    Ok((is_sound, if is_sound { network.lower_bound() } else { 0 }))
}

fn sweep_search(plain: &PlainProblem, options: &SolveOptions) -> usize {
    let solve = |problem: &_| wstr::solve(problem, options).map(|it| (it.status, it.cost));
    let expected = solve(&plain.build()).unwrap();
    assert!(matches!(expected.0, Status::Optimal | Status::Infeasible));
    sweep(|budget| {
        // A table keeps the indexes that a search makes, and a starved search may make others.
        let problem = plain.build();
        check(budget.spend(|| solve(&problem)), &expected);
    })
}

isolated! {
    fn building_a_table_reports_exhaustion() {
        for_seeds(60, |rng| {
            let layouts = [Layout::small(rng), Layout::unlisted(rng, 99), Layout::long(rng, 99), Layout::starred(rng, 20, 99)];
            for (plain, _) in layouts.iter().flat_map(|layout| &layout.tables) {
                // Columns of one size get the same variable.
                let build = || {
                    let table = Table::with_wildcards(&plain.sizes, &plain.tuples, &plain.costs, plain.default)?;
                    let merged = table.merge_repeated(&plain.sizes)?.0;
                    match merged.expanded(300) {
                        Err(error) if error.kind() == ErrorKind::Limit => Ok(merged.row_count()),
                        expanded => Ok(expanded?.row_count()),
                    }
                };
                let expected = build().unwrap();
                assert!(sweep(|budget| check(budget.spend(build), &expected)) > 0);
            }
        });
    }

    fn a_starved_propagator_is_as_good_as_new_after_a_restore() {
        let mut refusals = 0;
        for_seeds(220, |rng| {
            let layout = match rng.u32(..3) {
                0 => Layout::unlisted(rng, 99),
                1 => Layout::starred(rng, 20, 99),
                _ => Layout::long(rng, 400),
            };
            let (table, kernel) = (layout.tables[0].0.build(), pick(rng, &KERNELS));
            let mut host = layout.host;
            host.retain(0, |value| value % 4 == 0);
            let mut least = vec![0; host.unary[0].len()];
            let mut work = |propagator: &mut Propagator| {
                propagator.least_extended_costs(&host, 0, &mut least)?;
                let batch = propagator.propagate_bound(&host)?;
                let summary = (batch.gain(), batch.removals().len(), batch.transfers().len());
                propagator.checkpoint()?;
                Ok((least[0], summary, propagator.try_clone()?.counters().live_rows))
            };
            let expected = work(&mut Propagator::new(&table, kernel).unwrap()).unwrap();
            sweep(|budget| check(budget.spend(|| work(&mut Propagator::new(&table, kernel)?)), &expected));
            refusals += sweep(|budget| {
                let mut propagator = Propagator::new(&table, kernel).unwrap();
                let root = propagator.checkpoint().unwrap();
                check(budget.spend(|| work(&mut propagator)), &expected);
                propagator.restore(root).unwrap();
                assert_eq!(work(&mut propagator).unwrap(), expected);
            });
        });
        assert!(refusals > 0);
    }

    fn a_propagator_that_ran_out_while_changing_refuses_to_go_on() {
        let (table, host) = (Table::dense(&[2, 2], &[1, 2, 3, 4]).unwrap(), Host::new(&[2, 2]));
        for kernel in KERNELS {
            let mut propagator = Propagator::new(&table, kernel).unwrap();
            propagator.checkpoint().unwrap();
            let starved = Budget::default().spend(|| propagator.propagate(&host).map(drop));
            for answer in [starved, propagator.propagate(&host).map(drop)] {
                assert_eq!(answer.unwrap_err().kind(), ErrorKind::OutOfMemory);
            }
        }
    }

    fn a_starved_network_is_as_good_as_new_after_a_restore() {
        for_seeds(3, |rng| {
            let problem = PlainProblem::tangled(rng, 5).build();
            // Short of memory, the adaptive method goes on with a weaker bound.
            for &method in Method::ALL.iter().filter(|&&it| it != Method::Adaptive) {
                let kernel = pick(rng, &KERNELS);
                let fresh = || Network::from_problem(&problem, method, kernel).unwrap();
                let expected = dive(&mut fresh()).unwrap();
                let trial = |budget: &mut Budget| {
                    let mut network = fresh();
                    let root = network.checkpoint().unwrap();
                    check(budget.spend(|| dive(&mut network)), &expected);
                    network.restore(root).unwrap();
                    // Counts keep their owners across a restore, and so may give another bound.
                    let (again, is_counted) = (dive(&mut network).unwrap(), method.name().starts_with("pfc"));
                    assert!(again == expected || is_counted, "{method}: {again:?}");
                };
                assert!(sweep(trial) > 0 && squeeze(20, trial) > 0);
            }
        });
    }

    fn suggestions_diffusion_and_joins_report_exhaustion_or_do_without() {
        let mut refusals = 0;
        for_seeds(3, |rng| {
            let plain = if rng.bool() { PlainProblem::grid(rng, 2, 3) } else { PlainProblem::tangled(rng, 5) };
            let (problem, least) = (plain.build(), plain.least_cost());
            let costs = plain.assignments().into_iter().map(|it| it.1);
            let second_best = costs.filter(|&cost| cost > least).min().unwrap_or(FORBIDDEN);
            // Rejecting the optimum has the joins made again, to propagate.
            let search = |network: &mut Network| {
                network.set_effort(1 << 30)?;
                network.propagate()?;
                follow(&mut network.try_clone()?, |network| network.lower_bound() > least)
            };
            refusals += sweep(|budget| {
                let mut network = Network::from_problem(&problem, Method::Adaptive, KERNELS[1]).unwrap();
                let root = network.checkpoint().unwrap();
                check(budget.spend(|| search(&mut network)), &second_best);
                network.restore(root).unwrap();
                assert_eq!(search(&mut network).unwrap(), second_best);
            });
        });
        assert!(refusals > 0);
    }

    fn a_network_that_ran_out_while_growing_never_gives_a_wrong_answer() {
        for_seeds(40, |rng| {
            let (plain, method) = (PlainProblem::small(rng), pick(rng, Method::ALL));
            let tables: Vec<_> = plain.tables.iter().map(|it| (it.0.build(), &it.1)).collect();
            let solutions = plain.assignments();
            sweep(|budget| {
                let mut network = Network::new(method, KERNELS[1]).unwrap();
                // A clone shares the structure, so the first addition must copy it.
                let _clone = network.try_clone().unwrap();
                let grown = budget.spend(|| {
                    plain.sizes.iter().try_for_each(|&size| network.add_variable(size).map(drop))?;
                    tables.iter().try_for_each(|it| network.add_table(&it.0, it.1).map(drop))
                });
                check(grown, &());
                let (problem, assignment) = (network.problem().clone(), &solutions[0].0);
                let assignment = &assignment[..problem.domain_sizes().len()];
                let cost = Some(problem.cost(assignment).unwrap()).filter(|&it| it < FORBIDDEN);
                let mut price = || {
                    (0..).zip(assignment).try_for_each(|(at, &value)| network.assign(at, value))?;
                    Ok(network.propagate()?.then(|| network.lower_bound()))
                };
                check(price(), &cost);
            });
        });
    }

    fn a_search_reports_exhaustion() {
        let mut options = SolveOptions::default();
        for_seeds(3, |rng| {
            let problem = PlainProblem::tangled(rng, 6);
            for &method in Method::ALL {
                (options.method, options.kernel) = (method, pick(rng, &KERNELS));
                assert!(sweep_search(&problem, &options) > 0);
            }
        });
        options = SolveOptions::default();
        for_seeds(30, |rng| _ = sweep_search(&PlainProblem::small(rng), &options));
        for_seeds(2, |rng| _ = sweep_search(&PlainProblem::banded(rng).0, &options));
    }

    fn the_proofs_and_neighbourhoods_of_auto_report_exhaustion() {
        // Enough for the search for solutions to get past its first dive.
        const NODES: u64 = 2500;
        for_seeds(2, |rng| {
            let (plain, least) = PlainProblem::planted(rng, 80);
            let (problem, mut options) = (plain.build(), SolveOptions::default());
            options.node_limit = Some(NODES);
            let refusals = squeeze(40, |budget| {
                let is_true = budget.spend(|| wstr::solve(&problem, &options)).map(|outcome| {
                    let price = outcome.solution.map(|solution| plain.cost(&solution));
                    outcome.lower_bound <= least && outcome.cost == price && (outcome.status == Status::Optimal || outcome.nodes == NODES)
                });
                check(is_true, &true);
            });
            assert!(refusals > 0);
        });
    }

    fn the_questions_report_exhaustion() {
        for_seeds(8, |rng| {
            let (problem, mut options) = (PlainProblem::tangled(rng, 4).build(), SolveOptions::default());
            options.method = pick(rng, &[Method::Auto, Method::Auto, Method::Gacw]);
            let mut bounded = Network::from_problem(&problem, options.method, KERNELS[1]).unwrap();
            bounded.tighten(wstr::solve(&problem, &options).unwrap().lower_bound).unwrap();
            let ask = || {
                let mut total = 0_i64;
                wstr::enumerate(&problem, &options, Some(9), |next| {
                    total = total.wrapping_add(next.cost.unwrap());
                    ControlFlow::Continue(())
                })?;
                let marginal = wstr::marginals(&problem, &options)?.costs(0)?[0];
                Ok((total, marginal, wstr::explain(&bounded, &options)?.is_minimal))
            };
            let expected = ask().unwrap();
            let trial = |budget: &mut Budget| check(budget.spend(ask), &expected);
            assert!(sweep(trial) > 0 && squeeze(150, trial) > 0);
        });
    }

    fn a_network_that_ran_out_while_changing_never_gives_a_wrong_answer() {
        let problem = PlainProblem::new(&[2; 3]).with(&[0, 1, 2], &[1, 2, 3, 4, 5, 6, 7, 8]).build();
        for_seeds(20, |rng| {
            let table = PlainTable::starred(rng, &[2; 3], (&full_domains(&[2; 3]), 4), Scale(9)).build();
            let method = pick(rng, Method::ALL);
            let trial = |budget: &mut Budget| {
                let mut network = Network::from_problem(&problem, method, KERNELS[1]).unwrap();
                let _clone = network.try_clone().unwrap();
                network.assign(0, 1).unwrap();
                network.propagate().unwrap();
                let changed = budget.spend(|| {
                    network.replace_table(0, &table)?;
                    network.set_unary_costs(1, &[20, 1 << 60])?;
                    network.set_enabled(0, false)?;
                    network.retract(0)?;
                    network.set_upper_bound(FORBIDDEN)?;
                    network.set_enabled(0, true)
                });
                check(changed, &());
                let cost = Some(network.problem().cost(&[1; 3]).unwrap()).filter(|&it| it < FORBIDDEN);
                let mut price = || {
                    (0..3).try_for_each(|variable| network.assign(variable, 1))?;
                    Ok(network.propagate()?.then(|| network.lower_bound()))
                };
                check(price(), &cost);
            };
            assert!(sweep(trial) > 0 && squeeze(1000, trial) > 0);
        });
    }

    fn a_search_on_several_threads_reports_exhaustion() {
        let mut options = SolveOptions::default();
        options.threads = 3;
        for_seeds(2, |rng| {
            options.method = pick(rng, &[Method::Auto, Method::Gacw]);
            assert!(sweep_search(&PlainProblem::tangled(rng, 9), &options) > 0);
        });
    }
}

//! Calls allocate nothing once warm, restores never do, and no undo data piles up unasked.

use fastrand::Rng;
use wstr::{Method, Network, Problem, Propagator, Table};

use crate::allocator::{counting, live_bytes};
use crate::isolated;
use crate::oracle::host::{Changes, Host};
use crate::oracle::layout::Layout;
use crate::oracle::problem::PlainProblem;
use crate::oracle::{KERNELS, for_seeds};

/// Fixes one column after another with every strength and question, and goes back.
/// Returns the allocations that the library made.
fn dive(propagator: &mut Propagator, mut host: Host) -> usize {
    let scope: Vec<_> = (0..host.count() as u32).collect();
    let (root, mut total) = counting(|| propagator.checkpoint().unwrap());
    for column in 0..host.count() {
        let (mut least, mut tuple) = (vec![0; host.unary[column].len()], scope.clone());
        let (batch, allocations) = counting(|| {
            propagator.checkpoint()?;
            propagator.least_costs(&host, column, &mut least)?;
            propagator.least_extended_costs(&host, column, &mut least)?;
            propagator.support(&host, column, 0, &mut tuple)?;
            match column % 3 {
                0 => propagator.propagate(&host),
                1 => propagator.propagate_bound(&host),
                _ => propagator.propagate_directional(&host, &scope),
            }
        });
        total += allocations;
        host.apply(&scope, &Changes::from(batch.unwrap()));
        let first = host.values(column)[0];
        host.retain(column, |value| value == first);
    }
    assert_eq!(counting(|| propagator.restore(root)), (Ok(()), 0));
    total
}

fn dive_in_network(network: &mut Network) -> usize {
    let (root, mut total) = counting(|| network.checkpoint().unwrap());
    for variable in 0..network.domain_sizes().len() as u32 {
        let mut node = || {
            network.checkpoint()?;
            let value = network.domain(variable)?[0].trailing_zeros();
            network.assign(variable, value)?;
            network.propagate()
        };
        let (is_sound, allocations) = counting(&mut node);
        total += allocations;
        if !is_sound.unwrap() {
            break;
        }
    }
    assert_eq!(counting(|| network.restore(root)), (Ok(()), 0));
    total
}

/// A chain of tables of arity 4 that overlap on two variables. Diffusion creeps along it for a long time.
fn chain(links: u32) -> Problem {
    let (mut problem, mut rng) = (Problem::new(), Rng::with_seed(1));
    for _ in 0..2 * links + 2 {
        problem.add_variable(2).unwrap();
    }
    for first in (0..2 * links).step_by(2) {
        let costs = [0; 16].map(|_| rng.i64(0..4));
        let scope = [0, 1, 2, 3].map(|column| first + column);
        problem
            .add_table(&Table::dense(&[2; 4], &costs).unwrap(), &scope)
            .unwrap();
    }
    problem
}

isolated! {
    fn the_way_to_vac_leaves_no_undo_data() {
        let mut network = Network::from_problem(&chain(60), Method::Vac, KERNELS[1]).unwrap();
        let before = live_bytes();
        assert!(network.propagate().unwrap());
        assert!(live_bytes() < before + 60 * 2000, "{} bytes", live_bytes() - before);
    }

    fn a_change_after_a_change_allocates_for_its_own_table_at_most() {
        let (problem, table) = (chain(200), Table::dense(&[2; 4], &[3; 16]).unwrap());
        for &method in Method::ALL {
            let mut network = Network::from_problem(&problem, method, KERNELS[1]).unwrap();
            (0..402).for_each(|variable| network.assign(variable, 0).unwrap());
            assert!(network.propagate().unwrap());
            assert!(counting(|| network.retract(0)).1 > 200);
            for link in 1..200 {
                let (changed, allocations) = counting(|| {
                    network.retract(link as u32)?;
                    network.replace_table(link, &table)?;
                    network.set_enabled(link - 1, link % 2 == 0)?;
                    network.set_upper_bound(10_000 + link as i64)
                });
                assert!(changed.is_ok() && allocations < 100, "{method}: {allocations}");
            }
        }
    }

    fn a_warm_propagator_allocates_nothing_and_a_restore_never_does() {
        for_seeds(60, |rng| {
            for layout in [Layout::small(rng), Layout::unlisted(rng, 300), Layout::long(rng, 1500), Layout::starred(rng, 50, 300), Layout::large_domains(rng)] {
                let table = layout.tables[0].0.build();
                for kernel in KERNELS {
                    let mut propagator = Propagator::new(&table, kernel).unwrap();
                    let dives = [(); 4].map(|()| dive(&mut propagator, layout.host.clone()));
                    assert!(dives[0] > 0 && dives[2..] == [0, 0], "{kernel:?}: {dives:?}");
                }
            }
        });
    }

    fn a_warm_network_allocates_nothing_and_a_restore_never_does() {
        for_seeds(20, |rng| {
            let problem = PlainProblem::tangled(rng, 10).build();
            for &method in Method::ALL {
                let mut network = Network::from_problem(&problem, method, KERNELS[1]).unwrap();
                // The first propagation of the methods that balance has scratch memory of its own.
                network.propagate().unwrap();
                let dives = [(); 6].map(|()| dive_in_network(&mut network));
                // The paper's baseline makes no such promise, and joins may begin at any node.
                let is_exempt = matches!(method, Method::PfcMrdacGen | Method::Adaptive);
                assert!(dives[5] == 0 || is_exempt, "{method}: {dives:?}");
            }
        });
    }

    fn no_undo_data_piles_up_without_a_checkpoint_or_after_a_commit() {
        let table = Table::sparse(&[40, 40], &[0, 0, 1, 1], &[0, 9], 300).unwrap();
        let dense = Table::dense(&[40, 40], &[300; 1600]).unwrap();
        for (table, kernel) in [&table, &dense].into_iter().flat_map(|it| KERNELS.map(|kernel| (it, kernel))) {
            let (mut propagator, mut host) = (Propagator::new(table, kernel).unwrap(), Host::new(&[40, 40]));
            let mut bytes_after = |rounds: usize, commits: bool| {
                for _ in 0..rounds {
                    if commits {
                        propagator.checkpoint().unwrap();
                    }
                    propagator.least_costs(&host, 1, &mut [0; 40]).unwrap();
                    let projected = Changes::from(propagator.project(&host, 0, 5, 200).unwrap());
                    host.apply(&[0, 1], &projected);
                    let extended = Changes::from(propagator.extend(&host, 0, 5, 200).unwrap());
                    host.apply(&[0, 1], &extended);
                    if commits {
                        propagator.commit();
                    }
                }
                live_bytes()
            };
            for commits in [false, true, false] {
                assert_eq!(bytes_after(5, commits), bytes_after(300, commits), "{kernel:?}");
            }
        }
    }

    fn a_network_with_no_checkpoint_keeps_no_undo_data() {
        let costs: Vec<_> = (0..4000).map(|cell| cell / 2 + cell % 2).collect();
        let problem = PlainProblem::new(&[2000, 2]).with(&[0, 1], &costs).build();
        for method in [Method::Gacw, Method::Edac, Method::PfcMrdac, Method::Adaptive] {
            let mut network = Network::from_problem(&problem, method, KERNELS[0]).unwrap();
            network.checkpoint().unwrap();
            network.commit();
            let mut bytes_after = |values: std::ops::Range<u32>| {
                for value in values {
                    network.remove(0, value).unwrap();
                    assert!(network.propagate().unwrap());
                }
                live_bytes()
            };
            assert_eq!(bytes_after(0..3), bytes_after(3..200), "{method}");
        }
    }
}

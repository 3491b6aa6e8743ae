//! Random sequences of calls keep the invariant and reach the promised consistency, on every kernel.

use fastrand::Rng;
use wstr::{ErrorKind, WILDCARD};

use crate::kernels::Kernels;
use crate::oracle::host::Host;
use crate::oracle::layout::Layout;
use crate::oracle::session::Session;
use crate::oracle::subject::{Request, Subject};
use crate::oracle::table::PlainTable;
use crate::oracle::{distinct, for_seeds, one_in, pick};

/// Runs a session, going on now with a clone and now with its parent.
fn exercise(rng: &mut Rng, layout: &Layout, steps: usize) {
    let mut sessions = vec![Session::new(layout, Kernels::new)];
    if !one_in(rng, 4) {
        sessions[0].checkpoint();
    }
    for _ in 0..steps {
        let Some(session) = sessions.last_mut() else {
            return;
        };
        session.step(rng);
        if session.is_over() {
            session.step(rng);
            sessions.pop();
        } else if one_in(rng, 30) {
            let clone = session.fork();
            sessions.push(clone);
        } else if sessions.len() > 1 && one_in(rng, 10) {
            sessions.remove(rng.usize(..sessions.len()));
        }
    }
}

#[test]
fn small_tables_of_every_default_keep_their_promises() {
    for_seeds(2500, |rng| {
        let layout = Layout::small(rng);
        exercise(rng, &layout, 50);
    });
}

#[test]
fn tables_that_share_variables_keep_every_solution_and_its_cost() {
    for_seeds(800, |rng| {
        let layout = Layout::shared(rng);
        exercise(rng, &layout, 80);
    });
}

#[test]
fn unlisted_tuples_are_priced_without_being_stored() {
    for_seeds(750, |rng| {
        let layout = Layout::unlisted(rng, 400);
        let table = &layout.tables[0].0;
        assert_eq!(table.build().row_count(), table.rows.len());
        exercise(rng, &layout, 50);
    });
}

#[test]
fn long_tables_keep_their_promises_at_every_width_of_lane_and_column() {
    for_seeds(1000, |rng| {
        let layout = Layout::long(rng, 600);
        exercise(rng, &layout, 60);
    });
}

#[test]
fn bit_sliced_rows_keep_their_promises_on_both_sides_of_each_limit() {
    for_seeds(700, |rng| {
        let layout = Layout::sliced(rng);
        exercise(rng, &layout, 50);
    });
}

#[test]
fn tables_that_are_packed_many_times_keep_their_promises() {
    for_seeds(80, |rng| {
        let layout = Layout::long(rng, 9000);
        exercise(rng, &layout, 100);
    });
}

#[test]
fn wildcard_rows_of_every_default_keep_their_promises() {
    for_seeds(1250, |rng| {
        let layout = Layout::starred(rng, 14, 200);
        exercise(rng, &layout, 50);
    });
}

#[test]
fn many_wildcard_rows_over_many_tuples_keep_their_promises() {
    for_seeds(150, |rng| {
        let layout = Layout::starred(rng, 500, 1000);
        exercise(rng, &layout, 50);
    });
}

#[test]
fn rows_that_are_left_unread_count_when_they_are_needed() {
    for_seeds(150, |rng| {
        let layout = Layout::drowsy(rng);
        exercise(rng, &layout, 60);
    });
}

#[test]
fn large_domains_keep_their_promises_through_the_index() {
    for_seeds(200, |rng| {
        let layout = Layout::large_domains(rng);
        exercise(rng, &layout, 60);
    });
}

#[test]
fn a_dropped_row_stays_dropped_until_a_restore() {
    let table = PlainTable::dense(&[2, 2], &[0; 4]);
    let (mut kernels, mut host) = (Kernels::new(&table).0, Host::new(&table.sizes));
    (host.unary, host.upper) = (vec![vec![0, 6]; 2], 10);
    let root = kernels.checkpoint();
    assert!(!kernels.run(&host, &Request::Propagate).unwrap().conflict);
    host.unary[0][1] = 0;
    (0..2).for_each(|column| host.remove(column, 0));
    assert!(kernels.run(&host, &Request::Propagate).unwrap().conflict);
    kernels.restore(root).unwrap();
    assert!(!kernels.run(&host, &Request::Propagate).unwrap().conflict);
}

#[test]
fn a_dear_wildcard_row_acts_as_a_clause_among_any_number_of_tuples() {
    let row = [vec![1, 2], vec![WILDCARD; 30]].concat();
    let table = PlainTable::new(&[3; 32], 0, [(row, 4)]);
    let (mut kernels, mut host) = (Kernels::new(&table).0, Host::new(&table.sizes));
    host.retain(0, |value| value == 1);
    let changes = kernels.run(&host, &Request::Propagate).unwrap();
    assert_eq!(changes.transfers, [(1, 2, 4)]);
}

#[test]
fn one_call_follows_a_chain_of_clauses_in_whatever_order_they_are_listed() {
    for_seeds(10, |rng| {
        // Value 1 of each of the first seven columns forbids value 0 of the next.
        let clause = |column: u32| {
            let mut row = vec![WILDCARD; 32];
            row[column as usize..][..2].copy_from_slice(&[1, 0]);
            (row, wstr::FORBIDDEN)
        };
        let table = PlainTable::new(&[2; 32], 0, distinct(rng, 7, 7).into_iter().map(clause));
        let (mut kernels, mut host) = (Kernels::new(&table).0, Host::new(&table.sizes));
        host.remove(0, 0);
        let changes = kernels.run(&host, &Request::Propagate).unwrap();
        assert_eq!(changes.removals, Vec::from_iter((1..8).map(|at| (at, 0))));
    });
}

fn square() -> (Kernels, Host) {
    let table = PlainTable::dense(&[2, 2], &[0, 1, 2, 3]);
    (Kernels::new(&table).0, Host::new(&table.sizes))
}

#[test]
fn a_conflict_lasts_until_a_restore_even_if_its_cause_goes() {
    let (mut kernels, mut host) = square();
    let root = kernels.checkpoint();
    (host.lower, host.upper) = (5, 5);
    assert!(kernels.run(&host, &Request::Propagate).unwrap().conflict);
    host.lower = 0;
    for request in [
        Request::Propagate,
        Request::Bound,
        Request::Project(0, 0, 0),
    ] {
        assert!(kernels.run(&host, &request).unwrap().conflict);
    }
    kernels.restore(root).unwrap();
    assert!(!kernels.run(&host, &Request::Propagate).unwrap().conflict);
}

#[test]
fn a_clone_does_not_mistake_its_parents_checkpoint_for_its_own() {
    let (mut parent, _) = square();
    let parents = parent.checkpoint();
    let mut clone = parent.duplicate();
    clone.checkpoint();
    assert_eq!(clone.restore(parents), Err(ErrorKind::StaleCheckpoint));
}

#[test]
fn packed_rows_survive_a_commit_and_a_clone() {
    for_seeds(30, |rng| {
        let size = pick(rng, &[20, 256, 700]);
        let row = |_| (vec![rng.u32(..200), rng.u32(..size)], rng.i64(0..300));
        let table = PlainTable::new(&[200, size], wstr::FORBIDDEN, (0..4000).map(row));
        let (mut kernels, mut host) = (Kernels::new(&table).0, Host::new(&table.sizes));
        // Each step is steep enough to pack the rows, so the second block lies above the first.
        for values_left in [16, 1] {
            kernels.checkpoint();
            host.retain(0, |value| value < values_left);
            let changes = kernels.run(&host, &Request::Propagate).unwrap();
            host.apply(&[0, 1], &changes);
            let least = kernels.least_extended_costs(&host, 1);
            match rng.bool() {
                true => kernels.commit(),
                false => kernels = kernels.duplicate(),
            }
            assert_eq!(kernels.least_extended_costs(&host, 1), least);
        }
    });
}

#[test]
fn a_transfer_on_one_value_of_a_large_domain_leaves_the_others_alone() {
    for size in [33, 256, 257, 700] {
        let table = PlainTable::dense(&[size], &vec![9; size as usize]);
        let (mut kernels, mut host) = (Kernels::new(&table).0, Host::new(&table.sizes));
        let changes = kernels.run(&host, &Request::Project(0, 1, 4)).unwrap();
        host.apply(&[0], &changes);
        let mut expected = vec![9; size as usize];
        expected[1] = 5;
        assert_eq!(kernels.least_costs(&host, 0), expected);
    }
}

#[test]
fn any_one_value_can_be_removed_from_a_domain_of_several_words() {
    for size in [65, 128, 129, 192, 193, 256, 257] {
        let table = PlainTable::dense(&[size], &vec![0; size as usize]);
        for value in (0..size).rev().step_by(7) {
            let (mut kernels, mut host) = (Kernels::new(&table).0, Host::new(&table.sizes));
            host.remove(0, value);
            let changes = kernels.run(&host, &Request::Propagate).unwrap();
            assert_eq!(
                (changes.removals, kernels.counters()[4]),
                (vec![], u64::from(size) - 1)
            );
        }
    }
}

#[test]
fn cost_can_move_on_a_value_that_the_host_has_yet_to_remove() {
    let table = PlainTable::new(&[3], wstr::FORBIDDEN, [(vec![0], 0), (vec![1], 20)]);
    let (mut kernels, mut host) = (Kernels::new(&table).0, Host::new(&table.sizes));
    host.upper = 10;
    assert_eq!(
        kernels.run(&host, &Request::Propagate).unwrap().removals,
        [(0, 1), (0, 2)]
    );
    kernels.run(&host, &Request::Project(0, 1, 3)).unwrap();
    assert!([17, wstr::FORBIDDEN].contains(&kernels.tuple_cost(&[1])));
}

#[test]
fn a_large_table_that_is_called_again_answers_as_its_clone_does() {
    for_seeds(12, |rng| {
        let (sizes, scope) = ([9; 4], [0, 1, 2, 3]);
        let default = pick(rng, &[wstr::FORBIDDEN, 30]);
        let row = |_| (sizes.map(|size| rng.u32(..size)).to_vec(), rng.i64(0..40));
        let table = PlainTable::new(&sizes, default, (0..1500).map(row));
        let (mut kernels, mut host) = (Kernels::new(&table).0, Host::new(&sizes));
        host.upper = 40;
        let (root, start) = (kernels.checkpoint(), host.clone());
        for _ in 0..30 {
            let (column, value) = (rng.usize(..4), rng.u32(..9));
            match rng.u32(..8) {
                0 => host.upper -= 1,
                1 => host.lower += 1,
                2 if host.has(column, value) => host.unary[column][value as usize] += 1,
                3 => host.enforce_nc(),
                4 if host.values(column).len() > 7 => host.remove(column, value),
                5 => {
                    kernels.restore(root).unwrap();
                    host = start.clone();
                }
                _ => {}
            }
            // A clone remembers nothing of the costs under which the rows were tested.
            let mut clone = kernels.duplicate();
            let changes = kernels.run(&host, &Request::Propagate).unwrap();
            assert_eq!(changes, clone.run(&host, &Request::Propagate).unwrap());
            assert_eq!(kernels.counters(), clone.counters());
            host.apply(&scope, &changes);
        }
    });
}

#[test]
fn a_table_whose_values_just_fill_a_word_loses_its_last_ones() {
    for sizes in [
        [16, 16, 16, 15, 1],
        [1, 15, 16, 16, 16],
        [1, 16, 16, 16, 16],
    ] {
        let diagonal = |row: u32| (sizes.map(|size| row.min(size - 1)).to_vec(), 0);
        let table = PlainTable::new(&sizes, wstr::FORBIDDEN, (0..16).map(diagonal));
        let (mut kernels, mut host) = (Kernels::new(&table).0, Host::new(&sizes));
        host.retain(2, |value| value < 14);
        let others = [0, 1, 3, 4].into_iter();
        let expected = others.flat_map(|column| (14..sizes[column]).map(move |it| (column, it)));
        let changes = kernels.run(&host, &Request::Propagate).unwrap();
        assert_eq!(changes.removals, expected.collect::<Vec<_>>());
    }
}

//! Random sequences of calls keep the invariant and reach the promised consistency, on every kernel.

use fastrand::Rng;

use crate::kernels::Kernels;
use crate::oracle::layout::Layout;
use crate::oracle::session::Session;
use crate::oracle::{for_seeds, one_in};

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
    for_seeds(1500, |rng| {
        let layout = Layout::unlisted(rng, 400);
        let table = &layout.tables[0].0;
        assert_eq!(table.build().row_count(), table.rows.len());
        exercise(rng, &layout, 50);
    });
}

#[test]
fn long_tables_keep_their_promises_at_every_width_of_lane_and_column() {
    for_seeds(1200, |rng| {
        let layout = Layout::long(rng, 600);
        exercise(rng, &layout, 60);
    });
}

#[test]
fn tables_that_are_packed_many_times_keep_their_promises() {
    for_seeds(80, |rng| {
        let layout = Layout::long(rng, 9000);
        exercise(rng, &layout, 100);
    });
}

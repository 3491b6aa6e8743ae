//! Illegal calls on a propagator. The model is not told of them, so any trace that one leaves shows later.

use std::ptr::{null, null_mut};

use fastrand::Rng;
use wstr::ErrorKind::{self, *};

use super::call::{call, refused};
use super::header::wstr_view;
use super::propagator::{CPropagator, columns, view_of};
use crate::oracle::host::Host;
use crate::oracle::session::Session;
use crate::oracle::subject::Request;
use crate::oracle::{distinct, pick};

pub fn misuse(rng: &mut Rng, session: &Session<CPropagator>) {
    let table = rng.usize(..session.subjects.len());
    let (subject, mut host) = (&session.subjects[table], session.view(table));
    let last_shown = session.last_shown(table);
    match rng.u32(..4) {
        0 => pass_bad_arguments(rng, subject, &host),
        1 => show_bad_pointers(rng, subject, &host),
        _ => {
            if let Some(kind) = spoil(rng, &mut host, last_shown) {
                show(rng, subject, &host, &view_of(&host, &columns(&host)), kind);
            }
        }
    }
}

/// Puts one fault in a view, which is also narrowed so that taking any of it in would do harm.
fn spoil(rng: &mut Rng, host: &mut Host, last_shown: Option<&Host>) -> Option<ErrorKind> {
    host.upper /= 2;
    if host.count() > 1 {
        host.retain(0, |value| value == 0);
    }
    let column = rng.choice(0..host.count());
    match rng.u32(..6) {
        0 => host.lower = pick(rng, &[-1, i64::MIN]),
        1 => host.upper = pick(rng, &[-1, i64::MIN]),
        2 => {
            let (column, value) = (column?, rng.choice(host.values(column?))?);
            host.unary[column][value as usize] = pick(rng, &[-1, i64::MIN]);
            host.hidden[column] = false;
        }
        3 => {
            let size = host.unary[column?].len();
            let bit = rng.choice(size..size.next_multiple_of(64))?;
            host.domains[column?][bit / 64] |= 1 << (bit % 64);
            return Some(OutOfRange);
        }
        4 => {
            host.upper = last_shown?.upper.checked_add(1)?;
            return Some(NotMonotone);
        }
        _ => {
            let (column, last) = (column?, last_shown?);
            let mut gone: Vec<_> = (0..host.unary[column].len()).collect();
            gone.retain(|&value| !last.has(column, value as u32));
            let value = rng.choice(gone)?;
            host.domains[column][value / 64] |= 1 << (value % 64);
            host.unary[column][value] = 0;
            return Some(NotMonotone);
        }
    }
    Some(NegativeCost)
}

fn show_bad_pointers(rng: &mut Rng, subject: &CPropagator, host: &Host) {
    let mut columns = columns(host);
    let (fault, column) = (rng.u32(..5), rng.choice(0..columns.len()));
    match (fault, column) {
        (0, Some(column)) => columns[column].domain = null(),
        (1, Some(column)) => columns[column].size -= 1,
        _ => {}
    }
    let mut view = view_of(host, &columns);
    let kind = match (fault, column) {
        (0, Some(_)) => NullPointer,
        (1, Some(_)) => InvalidArgument,
        (2, Some(_)) => {
            view.arity -= 1;
            InvalidArgument
        }
        (3, Some(_)) => {
            view.columns = null();
            NullPointer
        }
        _ => return show(rng, subject, host, null(), NullPointer),
    };
    show(rng, subject, host, &view, kind);
}

/// Shows a bad view to any one of the functions that take a view.
fn show(
    rng: &mut Rng,
    subject: &CPropagator,
    host: &Host,
    view: *const wstr_view,
    kind: ErrorKind,
) {
    let (it, arity) = (subject.0.pointer, host.count());
    let size = host.unary.first().map_or(0, Vec::len);
    let (mut values, mut least) = (vec![0; arity], vec![-1; size]);
    let (tuple, costs) = (values.as_mut_ptr(), least.as_mut_ptr());
    let run = |request| subject.run_on(view, &request).map(drop);
    let answer = match rng.u32(..if arity == 0 { 4 } else { 10 }) {
        0 => run(Request::Propagate),
        1 => run(Request::Directional(distinct(rng, arity, arity))),
        2 => run(Request::Bound),
        3 => call!(wstr_propagator_tuple_extended_cost(it, view, tuple, arity) -> _).map(drop),
        4 => run(Request::Project(0, 0, 0)),
        5 => run(Request::Extend(0, 0, 0)),
        6 => run(Request::UnaryProject(0, 0)),
        7 => call!(wstr_propagator_least_costs(it, view, 0, costs, size)),
        8 => call!(wstr_propagator_least_extended_costs(
            it, view, 0, costs, size
        )),
        _ => call!(wstr_propagator_support(it, view, 0, 0, tuple, arity) -> _).map(drop),
    };
    refused(answer, kind);
    assert_eq!((values, least), (vec![0; arity], vec![-1; size]));
}

fn pass_bad_arguments(rng: &mut Rng, subject: &CPropagator, host: &Host) {
    let (it, arity, columns) = (subject.0.pointer, host.count(), columns(host));
    let view = &view_of(host, &columns);
    let (past, mut room) = (pick(rng, &[arity as u32, u32::MAX]), vec![0; arity + 1]);
    let tuple = room.as_mut_ptr();
    let run = |request| subject.run_on(view, &request);
    refused(
        call!(wstr_propagator_propagate(null_mut(), view) -> _),
        NullPointer,
    );
    refused(
        call!(wstr_propagator_propagate(it, view, null_mut())),
        NullPointer,
    );
    refused(
        call!(wstr_propagator_checkpoint(it, null_mut())),
        NullPointer,
    );
    refused(call!(wstr_propagator_clone(it, null_mut())), NullPointer);
    refused(call!(wstr_propagator_commit(null_mut())), NullPointer);
    refused(call!(wstr_propagator_counter(it, -1) -> _), InvalidArgument);
    refused(
        call!(wstr_propagator_tuple_cost(it, tuple, arity + 1) -> _),
        InvalidArgument,
    );
    refused(
        run(Request::Directional(distinct(rng, arity + 1, arity + 1))),
        InvalidArgument,
    );
    refused(run(Request::UnaryProject(past as usize, 0)), OutOfRange);
    refused(run(Request::Project(past as usize, 0, 0)), OutOfRange);
    let Some(column) = rng.choice(0..arity) else {
        return;
    };
    let (size, mut order) = (host.unary[column].len(), distinct(rng, arity, arity));
    let mut least = vec![0; size + 1];
    let (costs, at, outside) = (least.as_mut_ptr(), column as u32, size as u32);
    refused(
        call!(wstr_propagator_least_costs(it, view, at, costs, size + 1)),
        InvalidArgument,
    );
    refused(
        call!(wstr_propagator_least_costs(it, view, past, costs, size)),
        OutOfRange,
    );
    refused(
        call!(wstr_propagator_least_costs(it, view, at, null_mut(), size)),
        NullPointer,
    );
    refused(
        call!(wstr_propagator_support(it, view, at, outside, tuple, arity) -> _),
        OutOfRange,
    );
    refused(
        call!(wstr_propagator_support(it, view, at, 0, tuple, arity - 1) -> _),
        InvalidArgument,
    );
    refused(run(Request::Project(column, outside, 0)), OutOfRange);
    refused(run(Request::Project(column, 0, -1)), NegativeCost);
    refused(run(Request::Extend(column, 0, i64::MIN)), NegativeCost);
    refused(run(Request::UnaryProject(column, -1)), NegativeCost);
    room[column] = outside;
    refused(
        call!(wstr_propagator_tuple_cost(it, room.as_ptr(), arity) -> _),
        OutOfRange,
    );
    if arity > 1 {
        order[column] = order[(column + 1) % arity];
        refused(run(Request::Directional(order.clone())), InvalidArgument);
    }
    order[column] = past;
    refused(run(Request::Directional(order)), OutOfRange);
}

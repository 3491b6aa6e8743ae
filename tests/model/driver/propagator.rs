//! Legal calls on a propagator.

use std::ptr::null;

use wstr::{Cost, ErrorKind, Value, View};

use super::call::{Owned, call, copied, read, start};
use super::header::{wstr_column, wstr_propagator, wstr_propagator_free, wstr_view};
use super::table::CTable;
use crate::oracle::host::{Changes, Host};
use crate::oracle::subject::{Request, Subject, UNWRITTEN};
use crate::oracle::table::Tuple;

pub struct CPropagator(pub Owned<wstr_propagator>);

pub fn columns(host: &Host) -> Vec<wstr_column> {
    let column = |at: usize| wstr_column {
        domain: host.domains[at].as_ptr(),
        unary_costs: host.unary_costs(at).map_or(null(), <[_]>::as_ptr),
        size: host.unary[at].len(),
    };
    (0..host.count()).map(column).collect()
}

pub fn view_of(host: &Host, columns: &[wstr_column]) -> wstr_view {
    wstr_view {
        columns: start(columns),
        arity: columns.len(),
        lower_bound: host.lower,
        upper_bound: host.upper,
    }
}

/// The view lasts only for the call, so a library that kept it would read freed memory.
fn showing<T>(host: &Host, call: impl FnOnce(*const wstr_view) -> T) -> T {
    call(&view_of(host, &columns(host)))
}

impl CPropagator {
    pub fn new(table: &CTable, kernel: i32) -> Self {
        let made = call!(wstr_propagator_new(table.0.pointer, kernel) -> _);
        Self(Owned::new(made, wstr_propagator_free))
    }

    pub fn run_on(&self, view: *const wstr_view, request: &Request) -> Result<Changes, ErrorKind> {
        let it = self.0.pointer;
        let batch = read(match *request {
            Request::Propagate => call!(wstr_propagator_propagate(it, view) -> _),
            Request::Directional(ref order) => {
                call!(wstr_propagator_propagate_directional(it, view, start(order), order.len()) -> _)
            }
            Request::Bound => call!(wstr_propagator_propagate_bound(it, view) -> _),
            Request::Project(column, value, amount) => {
                call!(wstr_propagator_project(it, view, column as u32, value, amount) -> _)
            }
            Request::Extend(column, value, amount) => {
                call!(wstr_propagator_extend(it, view, column as u32, value, amount) -> _)
            }
            Request::TransferColumn(column, ref amounts) => {
                call!(wstr_propagator_transfer_column(it, view, column as u32, start(amounts), amounts.len()) -> _)
            }
            Request::UnaryProject(column, amount) => {
                call!(wstr_propagator_unary_project(it, view, column as u32, amount) -> _)
            }
        }?);
        let removals = copied(batch.removals, batch.removal_count).into_iter();
        let transfers = copied(batch.transfers, batch.transfer_count).into_iter();
        Ok(Changes {
            conflict: batch.conflict,
            gain: batch.gain,
            removals: removals.map(|it| (it.column as usize, it.value)).collect(),
            transfers: transfers
                .map(|it| (it.column as usize, it.value, it.amount))
                .collect(),
        })
    }
}

impl Subject for CPropagator {
    fn run(&mut self, view: &Host, request: &Request) -> Result<Changes, ErrorKind> {
        showing(view, |view| self.run_on(view, request))
    }

    fn least_costs(&mut self, view: &Host, column: usize) -> Vec<Cost> {
        let mut costs = vec![-1; view.unary[column].len()];
        let (it, output, size) = (self.0.pointer, costs.as_mut_ptr(), costs.len());
        let ask = |view| {
            call!(wstr_propagator_least_costs(
                it,
                view,
                column as u32,
                output,
                size
            ))
        };
        showing(view, ask).unwrap();
        costs
    }

    fn all_least_costs(&mut self, view: &Host) -> Vec<Cost> {
        let (it, mut costs) = (
            self.0.pointer,
            vec![-1; view.unary.iter().map(Vec::len).sum()],
        );
        let (output, count) = (costs.as_mut_ptr(), costs.len());
        showing(view, |view| {
            call!(wstr_propagator_all_least_costs(it, view, output, count))
        })
        .unwrap();
        costs
    }

    fn least_extended_costs(&mut self, view: &Host, column: usize) -> Vec<Cost> {
        let mut costs = vec![-1; view.unary[column].len()];
        let (it, output, size) = (self.0.pointer, costs.as_mut_ptr(), costs.len());
        let column = column as u32;
        let ask = |view| {
            call!(wstr_propagator_least_extended_costs(
                it, view, column, output, size
            ))
        };
        showing(view, ask).unwrap();
        costs
    }

    fn support(&mut self, view: &Host, column: usize, value: Value) -> (Cost, Vec<Tuple>) {
        let mut tuple = vec![UNWRITTEN; view.count()];
        let (it, output, arity) = (self.0.pointer, tuple.as_mut_ptr(), tuple.len());
        let column = column as u32;
        let ask =
            |view| call!(wstr_propagator_support(it, view, column, value, output, arity) -> _);
        (showing(view, ask).unwrap(), vec![tuple])
    }

    fn tuple_cost(&mut self, tuple: &[Value]) -> Cost {
        call!(wstr_propagator_tuple_cost(self.0.pointer, start(tuple), tuple.len()) -> _).unwrap()
    }

    fn tuple_extended_cost(&mut self, view: &Host, tuple: &[Value]) -> Cost {
        let (it, arity) = (self.0.pointer, tuple.len());
        let ask =
            |view| call!(wstr_propagator_tuple_extended_cost(it, view, start(tuple), arity) -> _);
        showing(view, ask).unwrap()
    }

    fn checkpoint(&mut self) -> i32 {
        call!(wstr_propagator_checkpoint(self.0.pointer) -> _).unwrap()
    }

    fn restore(&mut self, checkpoint: i32) -> Result<(), ErrorKind> {
        call!(wstr_propagator_restore(self.0.pointer, checkpoint))
    }

    fn commit(&mut self) {
        call!(wstr_propagator_commit(self.0.pointer)).unwrap();
    }

    fn duplicate(&self) -> Self {
        let made = call!(wstr_propagator_clone(self.0.pointer) -> _);
        Self(Owned::new(made, wstr_propagator_free))
    }

    fn counters(&mut self) -> [u64; 5] {
        let count = |counter| call!(wstr_propagator_counter(self.0.pointer, counter) -> _);
        [0, 1, 2, 3, 4].map(|counter| count(counter).unwrap())
    }
}

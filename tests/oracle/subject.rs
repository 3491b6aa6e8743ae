//! A propagator under test, behind either interface.

use wstr::{Cost, ErrorKind, Value};

use super::host::{Changes, Host};
use super::table::Tuple;

/// A call that returns a batch.
#[derive(Clone, Debug)]
pub enum Request {
    Propagate,
    Directional(Vec<u32>),
    Bound,
    Project(usize, Value, Cost),
    Extend(usize, Value, Cost),
    UnaryProject(usize, Cost),
    TransferColumn(usize, Vec<Cost>),
}

pub trait Subject: Sized {
    fn run(&mut self, view: &Host, request: &Request) -> Result<Changes, ErrorKind>;
    fn least_costs(&mut self, view: &Host, column: usize) -> Vec<Cost>;
    fn all_least_costs(&mut self, view: &Host) -> Vec<Cost>;
    fn least_extended_costs(&mut self, view: &Host, column: usize) -> Vec<Cost>;
    /// The cost, and the tuples given for it: one per kernel that is run.
    fn support(&mut self, view: &Host, column: usize, value: Value) -> (Cost, Vec<Tuple>);
    fn tuple_cost(&mut self, tuple: &[Value]) -> Cost;
    fn tuple_extended_cost(&mut self, view: &Host, tuple: &[Value]) -> Cost;
    fn checkpoint(&mut self) -> i32;
    fn restore(&mut self, checkpoint: i32) -> Result<(), ErrorKind>;
    fn commit(&mut self);
    fn duplicate(&self) -> Self;
    /// Calls, conflicts, removals, transfers and live rows.
    fn counters(&mut self) -> [u64; 5];
}

/// What a tuple holds before `support` writes to it.
pub const UNWRITTEN: Value = Value::MAX;

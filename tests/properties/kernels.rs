//! A propagator per kernel, run in step: each call must give all of them the same answer.

use std::fmt::Debug;

use wstr::{Checkpoint, Cost, ErrorKind, Propagator, Value};

use crate::oracle::KERNELS;
use crate::oracle::host::{Changes, Host};
use crate::oracle::subject::{Request, Subject, UNWRITTEN};
use crate::oracle::table::{PlainTable, Tuple};

pub struct Kernels([Propagator; 3]);

impl Kernels {
    /// Also gives the number of stored rows.
    pub fn new(table: &PlainTable) -> (Self, usize) {
        let table = table.build();
        let propagators = KERNELS.map(|kernel| Propagator::new(&table, kernel).unwrap());
        (Self(propagators), table.row_count())
    }

    fn agree<T: PartialEq + Debug>(&mut self, call: impl FnMut(&mut Propagator) -> T) -> T {
        let [reference, tuned, portable] = self.0.each_mut().map(call);
        assert_eq!(reference, tuned, "the tuned kernel differs");
        assert_eq!(reference, portable, "the portable kernel differs");
        reference
    }
}

impl Subject for Kernels {
    fn run(&mut self, view: &Host, request: &Request) -> Result<Changes, ErrorKind> {
        self.agree(|it| {
            let batch = match *request {
                Request::Propagate => it.propagate(view),
                Request::Directional(ref order) => it.propagate_directional(view, order),
                Request::Bound => it.propagate_bound(view),
                Request::Project(column, value, amount) => it.project(view, column, value, amount),
                Request::Extend(column, value, amount) => it.extend(view, column, value, amount),
                Request::TransferColumn(column, ref amounts) => {
                    it.transfer_column(view, column, amounts)
                }
                Request::UnaryProject(column, amount) => it.unary_project(view, column, amount),
            };
            let batch = batch.map_err(|error| error.kind())?;
            let changes = Changes::from(batch);
            assert_eq!(batch.is_empty(), changes == Changes::default());
            Ok(changes)
        })
    }

    fn least_costs(&mut self, view: &Host, column: usize) -> Vec<Cost> {
        self.agree(|it| {
            let mut costs = vec![-1; view.unary[column].len()];
            it.least_costs(view, column, &mut costs).unwrap();
            costs
        })
    }

    fn all_least_costs(&mut self, view: &Host) -> Vec<Cost> {
        self.agree(|it| {
            let mut costs = vec![-1; view.unary.iter().map(Vec::len).sum()];
            it.all_least_costs(view, &mut costs).unwrap();
            costs
        })
    }

    fn least_extended_costs(&mut self, view: &Host, column: usize) -> Vec<Cost> {
        self.agree(|it| {
            let mut costs = vec![-1; view.unary[column].len()];
            it.least_extended_costs(view, column, &mut costs).unwrap();
            costs
        })
    }

    fn support(&mut self, view: &Host, column: usize, value: Value) -> (Cost, Vec<Tuple>) {
        let mut tuples = Vec::new();
        let cost = self.agree(|it| {
            let mut tuple = vec![UNWRITTEN; view.count()];
            let cost = it.support(view, column, value, &mut tuple).unwrap();
            tuples.push(tuple);
            cost
        });
        (cost, tuples)
    }

    fn tuple_cost(&mut self, tuple: &[Value]) -> Cost {
        self.agree(|it| it.tuple_cost(tuple).unwrap())
    }

    fn tuple_extended_cost(&mut self, view: &Host, tuple: &[Value]) -> Cost {
        self.agree(|it| it.tuple_extended_cost(view, tuple).unwrap())
    }

    fn checkpoint(&mut self) -> i32 {
        self.agree(|it| it.checkpoint().unwrap().0)
    }

    fn restore(&mut self, checkpoint: i32) -> Result<(), ErrorKind> {
        let restored = self.agree(|it| it.restore(Checkpoint(checkpoint)));
        restored.map_err(|error| error.kind())
    }

    fn commit(&mut self) {
        self.agree(Propagator::commit);
    }

    fn duplicate(&self) -> Self {
        Self(self.0.each_ref().map(|it| it.try_clone().unwrap()))
    }

    fn counters(&mut self) -> [u64; 5] {
        let all = self.agree(|it| it.counters());
        [
            all.calls,
            all.conflicts,
            all.removals,
            all.transfers,
            all.live_rows,
        ]
    }
}

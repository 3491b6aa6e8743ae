//! A network beside its model: the problem so far, and the decisions.

mod advice;
mod changes;
mod observe;
mod questions;
mod search;
mod steering;

use std::ptr::{null, null_mut};
use std::rc::Rc;

use fastrand::Rng;
use wstr::ErrorKind::*;
use wstr::{Cost, Decision};

use super::call::{Owned, call, refused, start};
use super::header::{wstr_column, wstr_network, wstr_network_free};
use super::table::CTable;
use crate::oracle::answers::Changing;
use crate::oracle::costs::Scale;
use crate::oracle::problem::PlainProblem;
use crate::oracle::table::{PlainTable, Tuple, select, tuple_count};
use crate::oracle::{one_in, pick};
use observe::Observed;

/// No variable is added that would make more assignments than this.
const MOST_ASSIGNMENTS: usize = 200;

/// All that a restore takes back.
#[derive(Clone)]
struct Decisions {
    made: Vec<Decision>,
    upper: Cost,
    floor: Cost,
    has_failed: bool,
    /// Whether the conflict came while a floor stood.
    is_cut_off: bool,
}

pub struct CNetwork {
    handle: Owned<wstr_network>,
    moves_fractions: bool,
    scale: Scale,
    model: Changing,
    assignments: Rc<Vec<(Tuple, Cost)>>,
    decisions: Decisions,
    /// Pointers that the library gave after the last addition, and must keep current.
    columns: Vec<wstr_column>,
    sizes: *const u32,
    /// Per variable: its unary costs with their fractions, and how many parts make a unit.
    fine: Vec<(*const Cost, Cost)>,
    saved: Vec<(i32, Decisions, Observed)>,
    stale: Vec<i32>,
}

impl CNetwork {
    pub fn new(rng: &mut Rng) -> Self {
        // The last method has the most to it, and so is picked most.
        let (method, kernel, problem) = (
            rng.i32(0..15).min(11),
            rng.i32(0..3),
            PlainProblem::new(&[]),
        );
        let mut network = Self {
            handle: Owned::new(
                call!(wstr_network_new(method, kernel) -> _),
                wstr_network_free,
            ),
            moves_fractions: matches!(method, 8 | 9),
            scale: Scale::random(rng),
            assignments: Rc::new(problem.assignments()),
            decisions: Decisions {
                made: Vec::new(),
                upper: problem.upper,
                floor: 0,
                has_failed: false,
                is_cut_off: false,
            },
            model: Changing::new(problem),
            columns: Vec::new(),
            sizes: null(),
            fine: Vec::new(),
            saved: Vec::new(),
            stale: Vec::new(),
        };
        (0..rng.usize(..7)).for_each(|_| network.add_variable(rng));
        (0..rng.usize(..6)).for_each(|_| network.add_table(rng));
        network.follow_addition();
        network.check_solutions_remain();
        network
    }

    pub fn fork(&self) -> Self {
        let made = call!(wstr_network_clone(self.handle.pointer) -> _);
        let mut clone = Self {
            handle: Owned::new(made, wstr_network_free),
            model: self.model.clone(),
            assignments: self.assignments.clone(),
            decisions: self.decisions.clone(),
            columns: Vec::new(),
            fine: Vec::new(),
            saved: Vec::new(),
            stale: self.saved.iter().map(|entry| entry.0).collect(),
            ..*self
        };
        clone.take_pointers();
        assert_eq!(clone.observe(), self.observe());
        clone
    }

    pub fn is_over(&self) -> bool {
        self.decisions.has_failed && self.saved.is_empty()
    }

    pub fn step(&mut self, rng: &mut Rng) {
        let work = self.work();
        match rng.u32(..150) {
            0..60 if self.decisions.has_failed => self.restore(rng),
            0..20 => {
                self.checkpoint();
                self.decide(rng);
            }
            20..26 => self.decide(rng),
            26..56 => self.propagate(),
            56..70 => self.restore(rng),
            70..76 => self.checkpoint(),
            76..78 => {
                call!(wstr_network_commit(self.handle.pointer)).unwrap();
                self.end_checkpoints(0);
            }
            78..84 => self.add(rng),
            // A search pays no heed to the floor, but would see a conflict that it has made.
            84..90 | 103..111 if self.decisions.is_cut_off => self.restore(rng),
            84..90 => self.search(rng),
            90..95 => {
                let (assignment, cost) = &self.assignments[rng.usize(..self.assignments.len())];
                let (it, count) = (self.handle.pointer, assignment.len());
                assert_eq!(
                    call!(wstr_network_cost(it, start(assignment), count) -> _),
                    Ok(*cost)
                );
            }
            95..103 => self.change(rng),
            103..111 => self.ask(rng),
            111..115 => self.set_effort(rng),
            115..145 => self.take_advice(rng),
            _ => self.misuse(rng),
        }
        assert!(self.work() >= work);
        self.check_solutions_remain();
    }

    fn add(&mut self, rng: &mut Rng) {
        match rng.u32(..5) {
            0 => self.add_variable(rng),
            1 => {
                let cost = self.scale.cost(rng);
                call!(wstr_network_add_constant(self.handle.pointer, cost)).unwrap();
                self.model.problem.constant = self.model.problem.constant.saturating_add(cost);
            }
            _ => self.add_table(rng),
        }
        self.follow_addition();
    }

    fn add_variable(&mut self, rng: &mut Rng) {
        let room = MOST_ASSIGNMENTS / tuple_count(&self.model.problem.sizes);
        let size = pick(rng, &[1, 2, 2, 2, 3, 3, 4, 70]).min(room as u32);
        let number = call!(wstr_network_add_variable(self.handle.pointer, size) -> _);
        assert_eq!(number, Ok(self.model.problem.sizes.len() as u32));
        self.model.problem.sizes.push(size);
    }

    /// The table's handle is freed as soon as the network has it.
    fn add_table(&mut self, rng: &mut Rng) {
        let (it, scope) = (self.handle.pointer, self.model.problem.random_scope(rng));
        // Costs of another size make a network that moves fractions change its unit.
        let scale = if one_in(rng, 8) {
            Scale::random(rng)
        } else {
            self.scale
        };
        let table = PlainTable::of_any_kind(rng, &select(&self.model.problem.sizes, &scope), scale);
        let number = match scope[..] {
            [variable] if rng.bool() => {
                let costs: Vec<_> = (0..table.sizes[0]).map(|at| table.cost(&[at])).collect();
                call!(wstr_network_add_unary_costs(it, variable, start(&costs), costs.len()) -> _)
            }
            _ => {
                let table = CTable::new(&table);
                call!(wstr_network_add_table(it, table.0.pointer, start(&scope), scope.len()) -> _)
            }
        };
        assert_eq!(number, Ok(self.model.problem.tables.len() as u32));
        self.model.problem.tables.push((table, scope));
    }

    fn follow_addition(&mut self) {
        self.assignments = Rc::new(self.model.problem.assignments());
        self.decisions.floor = 0;
        self.end_checkpoints(0);
        self.take_pointers();
    }

    fn decide(&mut self, rng: &mut Rng) {
        let sizes = &self.model.problem.sizes;
        if sizes.is_empty() || one_in(rng, 3) {
            let cost = self.assignments[rng.usize(..self.assignments.len())].1;
            return self.tighten(cost.saturating_add(rng.i64(0..2)));
        }
        let variable = rng.u32(..sizes.len() as u32);
        self.post(variable, rng.u32(..sizes[variable as usize]), rng.bool());
    }

    fn tighten(&mut self, bound: Cost) {
        call!(wstr_network_tighten(self.handle.pointer, bound)).unwrap();
        self.decisions.upper = self.decisions.upper.min(bound);
    }

    fn post(&mut self, variable: u32, value: u32, assigns: bool) {
        let it = self.handle.pointer;
        match assigns {
            true => call!(wstr_network_assign(it, variable, value)).unwrap(),
            false => call!(wstr_network_remove(it, variable, value)).unwrap(),
        }
        self.decisions.made.push(Decision {
            variable,
            value,
            is_assignment: assigns,
        });
    }

    fn propagate(&mut self) {
        let conflict = call!(wstr_network_propagate(self.handle.pointer) -> _).unwrap();
        let failed = call!(wstr_network_failed_constraint(self.handle.pointer) -> _).unwrap();
        assert!(
            failed == u32::MAX || (conflict && (failed as usize) < self.model.problem.tables.len())
        );
        assert!(conflict || !self.decisions.has_failed, "a conflict lasts");
        let was_cut_off = self.decisions.is_cut_off;
        self.decisions.has_failed = conflict;
        self.decisions.is_cut_off |= conflict && self.decisions.floor > 0;
        match conflict {
            true => assert!(was_cut_off || self.solutions().all(|it| it.1 < self.decisions.floor)),
            false => self.check_fixpoint(),
        }
    }

    fn checkpoint(&mut self) {
        let take = || call!(wstr_network_checkpoint(self.handle.pointer) -> _).unwrap();
        let number = take();
        assert!(number > 0 && take() == number);
        self.saved
            .push((number, self.decisions.clone(), self.observe()));
    }

    fn restore(&mut self, rng: &mut Rng) {
        let Some(depth) = rng.choice(0..self.saved.len()) else {
            return;
        };
        self.end_checkpoints(depth + 1);
        let (number, decisions, observed) = &self.saved[depth];
        let work = self.work();
        call!(wstr_network_restore(self.handle.pointer, *number)).unwrap();
        assert_eq!((&self.observe(), self.work()), (observed, work));
        self.decisions = decisions.clone();
    }

    fn end_checkpoints(&mut self, kept: usize) {
        self.stale
            .extend(self.saved.drain(kept..).map(|entry| entry.0));
    }

    fn misuse(&self, rng: &mut Rng) {
        let (it, sizes, before) = (
            self.handle.pointer,
            &self.model.problem.sizes,
            self.observe(),
        );
        let (count, table) = (sizes.len(), CTable::new(&PlainTable::new(&[5], 1, [])));
        let (past, table) = (pick(rng, &[count as u32, u32::MAX]), table.0.pointer);
        let stale = rng.choice(&self.stale).map_or(0, |&number| number);
        let stale = (self.saved.iter().all(|entry| entry.0 != stale)).then_some(stale);
        if let Some(stale) = stale {
            refused(call!(wstr_network_restore(it, stale)), StaleCheckpoint);
        }
        self.misuse_advice(stale);
        refused(call!(wstr_network_new(-1, 0) -> _), InvalidArgument);
        refused(call!(wstr_network_new(0, -1) -> _), InvalidArgument);
        refused(call!(wstr_network_propagate(it, null_mut())), NullPointer);
        refused(call!(wstr_network_propagate(null_mut()) -> _), NullPointer);
        refused(
            call!(wstr_network_add_variable(it, 0) -> _),
            InvalidArgument,
        );
        refused(call!(wstr_network_add_variable(it, u32::MAX) -> _), Limit);
        refused(
            call!(wstr_network_add_table(it, null(), null(), 0) -> _),
            NullPointer,
        );
        refused(
            call!(wstr_network_add_table(it, table, null(), 0) -> _),
            InvalidArgument,
        );
        refused(
            call!(wstr_network_add_table(it, table, &past, 1) -> _),
            OutOfRange,
        );
        refused(
            call!(wstr_network_add_unary_costs(it, past, &0, 1) -> _),
            OutOfRange,
        );
        refused(call!(wstr_network_add_constant(it, -1)), NegativeCost);
        refused(call!(wstr_network_tighten(it, -1)), NegativeCost);
        refused(call!(wstr_network_assign(it, past, 0)), OutOfRange);
        refused(call!(wstr_network_variable(it, past) -> _), OutOfRange);
        if let Some(variable) = rng.choice(0..count as u32) {
            let size = sizes[variable as usize];
            let negative = vec![-1; size as usize];
            let (costs, length) = (negative.as_ptr(), negative.len());
            refused(call!(wstr_network_assign(it, variable, size)), OutOfRange);
            refused(call!(wstr_network_remove(it, variable, size)), OutOfRange);
            refused(
                call!(wstr_network_add_unary_costs(it, variable, costs, length) -> _),
                NegativeCost,
            );
            refused(
                call!(wstr_network_add_unary_costs(it, variable, costs, 0) -> _),
                InvalidArgument,
            );
            refused(
                call!(wstr_network_cost(it, start(sizes), count) -> _),
                OutOfRange,
            );
            refused(
                call!(wstr_network_cost(it, start(sizes), count - 1) -> _),
                InvalidArgument,
            );
            if size != 5 {
                refused(
                    call!(wstr_network_add_table(it, table, &variable, 1) -> _),
                    InvalidArgument,
                );
            }
        }
        self.misuse_changes();
        self.misuse_steering();
        assert_eq!(self.observe(), before);
    }
}

//! The calls that a session makes on one propagator.

use fastrand::Rng;
use wstr::{Cost, ErrorKind, FORBIDDEN};

use super::super::costs::{Sum, saturate};
use super::super::host::Host;
use super::super::subject::{Request, Subject};
use super::super::table::{full_domains, random_tuple};
use super::super::{distinct, one_in, pick};
use super::Session;

impl<S: Subject> Session<S> {
    pub(super) fn propagate(&mut self, rng: &mut Rng, table: usize) {
        if self.keeps_nc {
            self.state.host.enforce_nc();
        }
        let arity = self.scopes[table].len();
        let request = match rng.u32(..5) {
            0 => Request::Directional(distinct(rng, arity, arity)),
            1 => Request::Bound,
            _ => Request::Propagate,
        };
        self.request(rng, table, &request, &[]);
    }

    /// Projects, extends or unary projects: all that is there, a part of it, or too much.
    pub(super) fn transfer(&mut self, rng: &mut Rng, table: usize) {
        let view = self.view(table);
        if view.count() == 0 {
            return;
        }
        let column = rng.usize(..view.count());
        if one_in(rng, 4) {
            return self.transfer_column(rng, table, column);
        }
        let (values, unary) = (view.values(column), &view.unary[column]);
        let value = match values.is_empty() || one_in(rng, 16) {
            true => rng.u32(..unary.len() as u32),
            false => pick(rng, &values),
        };
        let kind = rng.u32(..5);
        let held = unary[value as usize].max(0);
        let (there, room) = match kind {
            0 | 1 => {
                let least = self.least_costs(table, &view, column)[value as usize];
                (least, FORBIDDEN - held)
            }
            2 | 3 => (held, FORBIDDEN),
            _ => {
                let least = values.iter().map(|&value| unary[value as usize]).min();
                (least.unwrap_or(FORBIDDEN), FORBIDDEN - view.lower)
            }
        };
        let amount = match rng.u32(..6) {
            0 => there.saturating_add(1),
            1 | 2 => rng.i64(0..=there),
            _ => there,
        };
        let request = match kind {
            0 | 1 => Request::Project(column, value, amount),
            2 | 3 => Request::Extend(column, value, amount),
            _ => Request::UnaryProject(column, amount),
        };
        let faults = [
            (view.hidden[column], ErrorKind::InvalidArgument),
            (kind < 4 && !view.has(column, value), ErrorKind::OutOfRange),
            (amount > there, ErrorKind::InvalidTransfer),
            (amount > room, ErrorKind::Overflow),
        ];
        let refusals = faults.iter().filter(|fault| fault.0).map(|fault| fault.1);
        self.request(rng, table, &request, &refusals.collect::<Vec<_>>());
    }

    /// Moves something either way for each value, and now and then too much for one.
    fn transfer_column(&mut self, rng: &mut Rng, table: usize, column: usize) {
        let view = self.view(table);
        let (least, unary) = (self.least_costs(table, &view, column), &view.unary[column]);
        let mut amounts: Vec<_> = unary.iter().map(|_| rng.i64(..)).collect();
        let mut refusals =
            Vec::from_iter(view.hidden[column].then_some(ErrorKind::InvalidArgument));
        let (values, is_greedy) = (view.values(column), one_in(rng, 6));
        for value in values.iter().map(|&value| value as usize) {
            let (lowest, highest) = (-unary[value], least[value].min(FORBIDDEN - unary[value]));
            amounts[value] = match rng.u32(..6) {
                0 if is_greedy => pick(rng, &[lowest - 1, highest.saturating_add(1), Cost::MIN]),
                0 | 1 => 0,
                2 => lowest,
                3 => highest,
                _ => rng.i64(lowest..=highest),
            };
            if amounts[value] < lowest || amounts[value] > least[value] {
                refusals.push(ErrorKind::InvalidTransfer);
            }
            if amounts[value] > FORBIDDEN - unary[value] {
                refusals.push(ErrorKind::Overflow);
            }
        }
        self.request(
            rng,
            table,
            &Request::TransferColumn(column, amounts),
            &refusals,
        );
    }

    /// Makes a call that must be refused in one of these ways, or else must succeed.
    fn request(&mut self, rng: &mut Rng, table: usize, request: &Request, refusals: &[ErrorKind]) {
        let view = self.view(table);
        let mut changes = match self.subjects[table].run(&view, request) {
            Ok(changes) => changes,
            Err(kind) => {
                assert!(refusals.contains(&kind), "{request:?} gave {kind:?}");
                return self.check_counters(table);
            }
        };
        assert_eq!(refusals, [], "{request:?} was accepted");
        self.state.ledgers[table].record(&view, request, &changes);
        self.state.shown[table] = Some(view);
        let (removals, transfers) = (changes.removals.len(), changes.transfers.len());
        let news = [1, changes.conflict.into(), removals, transfers];
        for (count, new) in self.counts[table].iter_mut().zip(news) {
            *count += new as u64;
        }
        self.check_counters(table);
        if !self.saved.is_empty() && one_in(rng, 16) {
            // The host fails half way through the batch, and backtracks.
            return self.restore(rng);
        }
        if self.subjects.len() == 1 && one_in(rng, 10) {
            // The host cannot remove some values, so later batches must name them again.
            changes.removals.retain(|_| rng.bool());
        }
        self.state.host.apply(&self.scopes[table], &changes);
        self.check_invariant();
    }

    fn least_costs(&mut self, table: usize, view: &Host, column: usize) -> Vec<Cost> {
        let least = self.subjects[table].least_costs(view, column);
        self.ledger(table).check_least_costs(view, column, &least);
        least
    }

    /// Asks a question, perhaps under a view that the host only contemplates.
    pub(super) fn ask(&mut self, rng: &mut Rng, table: usize) {
        let view = match rng.bool() {
            true => self.narrowed(rng, table).part(&self.scopes[table]),
            false => self.view(table),
        };
        let kind = rng.u32(..3);
        if kind == 0 || view.count() == 0 {
            return self.price_tuple(rng, table, &view);
        }
        let column = rng.usize(..view.count());
        if one_in(rng, 8) && view.count() < 8 {
            let each = (0..view.count()).flat_map(|column| self.least_costs(table, &view, column));
            let expected: Vec<_> = each.collect();
            assert_eq!(self.subjects[table].all_least_costs(&view), expected);
        } else if kind == 1 {
            let least = self.subjects[table].least_extended_costs(&view, column);
            let ledger = self.ledger(table);
            ledger.check_least_extended_costs(&view, column, &least);
        } else {
            let least = self.least_costs(table, &view, column);
            let mut values = view.values(column);
            values.push(rng.u32(..least.len() as u32));
            let value = pick(rng, &values);
            let (cost, tuples) = self.subjects[table].support(&view, column, value);
            assert_eq!(cost, least[value as usize]);
            for tuple in tuples {
                let ledger = self.ledger(table);
                ledger.check_support(&view, (column, value), cost, &tuple);
            }
        }
        self.check_counters(table);
    }

    fn price_tuple(&mut self, rng: &mut Rng, table: usize, view: &Host) {
        let (ledger, subject) = (&self.state.ledgers[table], &mut self.subjects[table]);
        let valid = ledger.valid(view);
        let tuple = match valid.is_empty() || one_in(rng, 4) {
            true => random_tuple(rng, &full_domains(&ledger.table.sizes)),
            false => pick(rng, &valid).tuple.to_vec(),
        };
        let cost = subject.tuple_cost(&tuple);
        ledger.check_tuple_cost(view, &tuple, cost);
        let unary = |(column, &value)| match view.has(column, value) {
            true => view.shown_cost(column, value),
            false => FORBIDDEN.into(),
        };
        let unary: Sum = tuple.iter().enumerate().map(unary).sum();
        let extended = saturate(Sum::from(view.lower) + unary + Sum::from(cost));
        assert_eq!(subject.tuple_extended_cost(view, &tuple), extended);
    }
}

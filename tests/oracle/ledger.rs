//! The model of one propagator: each tuple's current cost, worked out from the batches alone.
//!
//! When unary costs go to another table, a tuple that was not allowed can look allowed again,
//! though no solution holds it. A propagator may count such a tuple or not. So an answer must
//! lie between that over the tuples *allowed* now and that over the *live* ones, which have been
//! allowed at every call. With one table the two are the same, and the answer is exact.
//!
//! Wildcard rows that are dearer than the default are promised less while many tuples are left.
//! Only the soundness of an answer is then checked.

use std::collections::HashSet;
use std::ops::RangeInclusive;
use std::rc::Rc;

use wstr::{Cost, FORBIDDEN, Value};

use super::costs::{Sum, saturate, widen};
use super::host::{Changes, Host, has};
use super::subject::{Request, UNWRITTEN};
use super::table::{PlainTable, Tuple, product, tuple_count};

#[derive(Clone)]
pub struct Ledger {
    pub table: Rc<PlainTable>,
    /// In order, all tuples that a solution could hold at the start, and perhaps more.
    tuples: Rc<Vec<Tuple>>,
    /// Whether the library stores every tuple of finite cost as a row.
    pub is_written_out: bool,
    has_dear_wildcards: bool,
    /// The rows that the last call allowed.
    allowed_rows: u64,
    costs: Vec<Sum>,
    is_live: Vec<bool>,
    /// The values that no batch has asked to remove.
    pub kept: Vec<Vec<u64>>,
    has_extended: bool,
    pub has_failed: bool,
}

/// A valid tuple, under some view.
#[derive(Clone, Copy)]
pub struct Valid<'a> {
    index: usize,
    pub tuple: &'a [Value],
    pub cost: Sum,
    pub extended: Sum,
    pub is_allowed: bool,
    pub is_live: bool,
}

impl Ledger {
    /// With a finite default, the product of the view's domains must be small.
    pub fn new(table: &PlainTable, stored_rows: usize, view: &Host) -> Self {
        let tuples = match table.default {
            FORBIDDEN if !table.has_wildcards => table.rows.keys().cloned().collect(),
            _ => product(&view.all_values()),
        };
        Self {
            table: Rc::new(table.clone()),
            is_written_out: !table.has_wildcards
                && (table.default == FORBIDDEN || stored_rows == tuple_count(&table.sizes)),
            has_dear_wildcards: table.has_dear_wildcards(),
            allowed_rows: 0,
            costs: tuples.iter().map(|row| widen(table.cost(row))).collect(),
            is_live: vec![true; tuples.len()],
            tuples: Rc::new(tuples),
            kept: Host::new(&table.sizes).domains,
            has_extended: false,
            has_failed: false,
        }
    }

    fn judge(&self, view: &Host, index: usize) -> Option<Valid<'_>> {
        let (tuple, cost) = (&self.tuples[index], self.costs[index]);
        let mut extended = cost + Sum::from(view.lower);
        for (column, &value) in tuple.iter().enumerate() {
            if !view.has(column, value) || !has(&self.kept[column], value) {
                return None;
            }
            extended += view.shown_cost(column, value);
        }
        // A tuple that has gone negative may still count at the cost of a dearer wildcard row.
        let may_count = cost >= 0 || self.table.has_wildcards;
        let is_allowed = !self.has_failed && may_count && extended < view.upper.into();
        Some(Valid {
            index,
            tuple,
            cost,
            extended,
            is_allowed,
            is_live: is_allowed && cost >= 0 && self.is_live[index],
        })
    }

    pub fn valid(&self, view: &Host) -> Vec<Valid<'_>> {
        let indexes = 0..self.tuples.len();
        indexes.filter_map(|at| self.judge(view, at)).collect()
    }

    fn find(&self, view: &Host, tuple: &[Value]) -> Option<Valid<'_>> {
        let index = self.tuples.binary_search_by(|row| row[..].cmp(tuple));
        self.judge(view, index.ok()?)
    }

    fn is_row(&self, tuple: &[Value]) -> bool {
        self.is_written_out || self.table.rows.contains_key(tuple)
    }

    /// What the count of live rows may be. Rows that were left unread are counted by the last view alone.
    pub fn live_rows(&self) -> RangeInclusive<u64> {
        let tuples = self.tuples.iter().zip(&self.is_live);
        let live = tuples
            .filter(|&(row, &live)| live && self.is_row(row))
            .count() as u64;
        match self.table.rows.len() as u64 {
            rows if self.table.has_wildcards => 0..=rows,
            513.. if !self.is_written_out => live..=self.allowed_rows,
            _ => live..=live,
        }
    }

    /// Whether the promises of exactness hold under a view with these valid tuples.
    fn is_exact(&self, view: &Host, valid: &[Valid]) -> bool {
        let open = view
            .all_values()
            .iter()
            .filter(|values| values.len() > 1)
            .count();
        !self.has_dear_wildcards || valid.len() <= 256 || open <= 1
    }

    /// Checks a batch against all that its request promises, and takes it in.
    pub fn record(&mut self, view: &Host, request: &Request, changes: &Changes) {
        let valid = self.valid(view);
        let mut is_live = vec![false; self.tuples.len()];
        valid
            .iter()
            .for_each(|row| is_live[row.index] = row.is_live);
        if changes.conflict {
            assert!(!is_live.contains(&true), "a conflict with a tuple left");
            let nothing = Changes {
                conflict: true,
                ..Changes::default()
            };
            assert_eq!(*changes, nothing, "a conflict comes with no change");
            (self.is_live, self.has_failed) = (is_live, true);
            return;
        }
        let is_exact = self.is_exact(view, &valid);
        assert!(
            !is_exact || valid.iter().any(|row| row.is_allowed),
            "a missed conflict"
        );
        check_form(view, changes);
        check_gain(view, request, changes, &valid, is_exact);
        let allowed_rows = valid
            .iter()
            .filter(|row| row.is_allowed && self.is_row(row.tuple))
            .count();
        self.allowed_rows = allowed_rows as u64;

        let mut paid: Vec<_> = view.unary.iter().map(|all| vec![0; all.len()]).collect();
        for &(column, value, amount) in &changes.transfers {
            paid[column][value as usize] = Sum::from(amount);
            self.has_extended |= amount < 0 && !matches!(request, Request::UnaryProject(..));
        }
        // A gain that no unary cost pays for is an extension and a projection in one.
        self.has_extended |= changes.gain > 0 && matches!(request, Request::Bound);
        for (tuple, cost) in self.tuples.iter().zip(&mut self.costs) {
            let shares = paid.iter().zip(tuple).map(|(all, &at)| all[at as usize]);
            *cost -= Sum::from(changes.gain) + shares.sum::<Sum>();
        }
        for &(column, value) in &changes.removals {
            self.kept[column][value as usize / 64] &= !(1 << (value % 64));
        }
        self.is_live = is_live;

        let mut after = view.clone();
        after.apply(&(0..view.count() as u32).collect::<Vec<_>>(), changes);
        let valid = self.valid(&after);
        assert_eq!(
            valid.iter().filter(|row| row.is_live).count(),
            self.is_live.iter().filter(|&&live| live).count(),
            "a live tuple lost a value or went negative: {request:?} gave {changes:?}"
        );
        match request {
            _ if !is_exact => {}
            Request::Propagate | Request::Bound => self.check_supports(&after, &valid, &[]),
            Request::Directional(order) => self.check_supports(&after, &valid, order),
            _ => {}
        }
    }

    /// GAC^w, with full supports along `order` unless that is empty.
    fn check_supports(&self, view: &Host, valid: &[Valid], order: &[u32]) {
        // Full supports come by extension, even where all that is extended comes back.
        let only_projects = !self.has_extended && order.is_empty();
        let is_one_tuple = self.is_written_out
            || (self.table.default == 0 && only_projects && !self.table.has_wildcards);
        for column in 0..view.count() {
            let later = order
                .iter()
                .skip_while(|&&at| at as usize != column)
                .skip(1);
            let is_free = |row: &Valid| {
                let unary = |&at: &u32| view.shown_cost(at as usize, row.tuple[at as usize]);
                (row.cost == 0 || (row.cost < 0 && self.table.has_wildcards))
                    && (row.is_allowed || !is_one_tuple)
                    && later.clone().all(|at| unary(at) == 0)
            };
            let allowed = least_by(view, valid, column, |row| row.is_allowed.then_some(0));
            let free = least_by(view, valid, column, |row| is_free(row).then_some(0));
            for value in view.values(column).into_iter().map(|value| value as usize) {
                assert_eq!(
                    allowed[value], 0,
                    "({column}, {value}) has no allowed tuple"
                );
                let is_supported = view.hidden[column] || free[value] == 0;
                assert!(is_supported, "({column}, {value}) has no tuple of cost 0");
            }
        }
    }

    pub fn check_least_costs(&self, view: &Host, column: usize, answer: &[Cost]) {
        let valid = self.valid(view);
        let least = |counts: &dyn Fn(&Valid) -> bool| {
            least_by(view, &valid, column, |row| counts(row).then_some(row.cost))
        };
        // An unlisted tuple counts while each of its values is in some allowed one.
        let open: Vec<_> = (0..view.count())
            .map(|at| least_by(view, &valid, at, |row| row.is_allowed.then_some(0)))
            .collect();
        let may_count = |row: &Valid| {
            let mut values = open.iter().zip(row.tuple);
            row.is_allowed
                || (!self.is_written_out
                    && values.all(|(open, &value)| open[value as usize] == 0)
                    && (self.table.has_wildcards || (row.cost >= 0 && !self.is_row(row.tuple))))
        };
        let lowest = self.is_exact(view, &valid).then(|| least(&may_count));
        check_between(lowest.as_deref(), answer, &least(&|row| row.is_live));
    }

    pub fn check_least_extended_costs(&self, view: &Host, column: usize, answer: &[Cost]) {
        let valid = self.valid(view);
        let least = |counts: fn(&Valid) -> bool| {
            let measure = |row: &Valid| counts(row).then_some(row.extended);
            least_by(view, &valid, column, measure)
        };
        let (lowest, highest) = (least(|row| row.is_allowed), least(|row| row.is_live));
        let is_exact = self.is_exact(view, &valid);
        check_between(is_exact.then_some(&lowest), answer, &highest);
    }

    pub fn check_support(&self, view: &Host, held: (usize, Value), cost: Cost, tuple: &[Value]) {
        if cost == FORBIDDEN {
            return assert!(tuple.iter().all(|&value| value == UNWRITTEN));
        }
        let row = self.find(view, tuple).expect("a support is valid");
        assert_eq!(tuple[held.0], held.1);
        let may_cost_less = self.table.has_wildcards && !row.is_live && row.cost < cost.into();
        assert!(
            row.cost == cost.into() || may_cost_less || !self.is_exact(view, &self.valid(view))
        );
        assert!(row.is_allowed || !self.is_written_out);
    }

    pub fn check_tuple_cost(&self, view: &Host, tuple: &[Value], answer: Cost) {
        assert!(answer >= 0);
        if self.table.cost(tuple) == FORBIDDEN {
            assert_eq!(answer, FORBIDDEN);
        }
        let row = self.find(view, tuple);
        if let Some(row) = row.filter(|row| row.is_live || answer != FORBIDDEN) {
            assert_eq!(Sum::from(answer), row.cost, "the cost of {tuple:?}");
        }
    }
}

/// Per value of a column, the least that `measure` gives a tuple that holds it.
fn least_by(
    view: &Host,
    valid: &[Valid],
    column: usize,
    measure: impl Fn(&Valid) -> Option<Sum>,
) -> Vec<Cost> {
    let mut least = vec![FORBIDDEN; view.unary[column].len()];
    for row in valid {
        let least = &mut least[row.tuple[column] as usize];
        *least = measure(row).map_or(*least, |cost| saturate(cost).min(*least));
    }
    least
}

fn check_between(lowest: Option<&[Cost]>, answer: &[Cost], highest: &[Cost]) {
    assert_eq!(answer.len(), highest.len());
    for (value, cost) in answer.iter().enumerate() {
        let range = lowest.map_or(0, |lowest| lowest[value].max(0))..=highest[value];
        assert!(
            range.contains(cost),
            "value {value}: {cost} not in {range:?}"
        );
    }
}

fn check_form(view: &Host, changes: &Changes) {
    let mut named = HashSet::new();
    let transferred = changes.transfers.iter().map(|entry| (entry.0, entry.1));
    for (column, value) in changes.removals.iter().copied().chain(transferred) {
        assert!(view.has(column, value), "({column}, {value}) is gone");
        assert!(named.insert((column, value)), "a value is named twice");
    }
    for &(column, _, amount) in &changes.transfers {
        assert!(amount != 0 && !view.hidden[column], "{changes:?}");
    }
}

/// Checks the gain and the signs of a propagation, and the whole batch of a single transfer.
fn check_gain(view: &Host, request: &Request, changes: &Changes, valid: &[Valid], is_exact: bool) {
    let alone = |gain, mut transfers: Vec<(usize, Value, Cost)>| {
        transfers.retain(|transfer| transfer.2 != 0);
        let expected = Changes {
            gain,
            transfers,
            ..Changes::default()
        };
        assert_eq!(*changes, expected, "{request:?}");
    };
    match *request {
        Request::Project(column, value, amount) => alone(0, vec![(column, value, amount)]),
        Request::Extend(column, value, amount) => alone(0, vec![(column, value, -amount)]),
        Request::TransferColumn(column, ref amounts) => {
            let values = view.values(column).into_iter();
            alone(
                0,
                values
                    .map(|at| (column, at, amounts[at as usize]))
                    .collect(),
            );
        }
        Request::UnaryProject(column, amount) => {
            let values = view.values(column).into_iter();
            alone(amount, values.map(|at| (column, at, -amount)).collect());
        }
        Request::Propagate | Request::Directional(_) if view.hidden.contains(&false) => {
            assert_eq!(changes.gain, 0);
            let only_projects = changes.transfers.iter().all(|transfer| transfer.2 > 0);
            assert!(only_projects || matches!(request, Request::Directional(_)));
        }
        _ => {
            let cheapest = |counts: fn(&&Valid) -> bool| {
                let costs = valid.iter().filter(counts).map(|row| row.extended);
                [costs.min().map_or(FORBIDDEN, saturate)]
            };
            let (lowest, highest) = (cheapest(|row| row.is_allowed), cheapest(|row| row.is_live));
            check_between(
                is_exact.then_some(&lowest),
                &[view.lower + changes.gain],
                &highest,
            );
        }
    }
}

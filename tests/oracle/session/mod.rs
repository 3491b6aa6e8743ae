//! A host that makes random calls on its propagators, and checks each against the model.

mod calls;
mod invariant;

use fastrand::Rng;
use wstr::{Cost, ErrorKind};

use super::costs::{Scale, saturate};
use super::host::Host;
use super::layout::Layout;
use super::ledger::Ledger;
use super::subject::Subject;
use super::table::PlainTable;
use super::{one_in, pick};

/// All that a restore takes back.
#[derive(Clone)]
struct State {
    host: Host,
    /// The host with its own decisions and costs, and none of the propagators' changes.
    original: Host,
    ledgers: Vec<Ledger>,
    /// Per table: the view of its last batch, which later views may not go back on.
    shown: Vec<Option<Host>>,
}

pub struct Session<S> {
    pub subjects: Vec<S>,
    scopes: Vec<Vec<u32>>,
    scale: Scale,
    keeps_nc: bool,
    state: State,
    /// The checkpoints that are valid, with a number per table.
    saved: Vec<(Vec<i32>, State)>,
    stale: Vec<Vec<i32>>,
    /// Per table: the calls, conflicts, removals and transfers so far.
    counts: Vec<[u64; 4]>,
}

impl<S: Subject> Session<S> {
    /// `make` gives a propagator for a table, and the number of rows that the library stores.
    pub fn new(layout: &Layout, mut make: impl FnMut(&PlainTable) -> (S, usize)) -> Self {
        let start = |(table, scope): &(PlainTable, Vec<u32>)| {
            let (subject, stored_rows) = make(table);
            let ledger = Ledger::new(table, stored_rows, &layout.host.part(scope));
            (subject, ledger)
        };
        let (subjects, ledgers) = layout.tables.iter().map(start).unzip();
        Self {
            subjects,
            scopes: layout.tables.iter().map(|entry| entry.1.clone()).collect(),
            scale: layout.scale,
            keeps_nc: layout.keeps_nc,
            state: State {
                host: layout.host.clone(),
                original: layout.host.clone(),
                ledgers,
                shown: vec![None; layout.tables.len()],
            },
            saved: Vec::new(),
            stale: Vec::new(),
            counts: vec![[0; 4]; layout.tables.len()],
        }
    }

    /// A session over clones, for which this one's checkpoints are stale.
    pub fn fork(&self) -> Self {
        Self {
            subjects: self.subjects.iter().map(S::duplicate).collect(),
            scopes: self.scopes.clone(),
            scale: self.scale,
            keeps_nc: self.keeps_nc,
            state: self.state.clone(),
            saved: Vec::new(),
            stale: self.saved.iter().map(|entry| entry.0.clone()).collect(),
            counts: self.counts.clone(),
        }
    }

    pub fn view(&self, table: usize) -> Host {
        self.state.host.part(&self.scopes[table])
    }

    pub fn last_shown(&self, table: usize) -> Option<&Host> {
        self.state.shown[table].as_ref()
    }

    pub fn ledger(&self, table: usize) -> &Ledger {
        &self.state.ledgers[table]
    }

    pub fn has_failed(&self) -> bool {
        self.state.ledgers.iter().any(|ledger| ledger.has_failed)
    }

    /// Whether there is a conflict and no way back from it.
    pub fn is_over(&self) -> bool {
        self.has_failed() && self.saved.is_empty()
    }

    pub fn step(&mut self, rng: &mut Rng) {
        let table = rng.usize(..self.subjects.len());
        if self.has_failed() && !one_in(rng, 3) {
            return self.restore(rng);
        }
        match rng.u32(..100) {
            0..16 => {
                // As in a search, most decisions can be taken back and are propagated at once.
                if !one_in(rng, 4) {
                    self.checkpoint();
                }
                self.decide(rng, table);
                if !one_in(rng, 4) {
                    self.propagate(rng, table);
                }
            }
            16..22 => self.decide(rng, table),
            22..28 => self.add_costs(rng),
            28..46 => self.propagate(rng, table),
            46..62 => self.transfer(rng, table),
            62..78 => self.ask(rng, table),
            78..85 => self.checkpoint(),
            85..94 => self.restore(rng),
            94..96 => self.restore_stale(rng, table),
            96..98 => self.hide(rng),
            _ => self.commit(),
        }
    }

    /// Shrinks the domains or lowers the bound.
    fn decide(&mut self, rng: &mut Rng, table: usize) {
        let before = self.state.host.clone();
        self.state.host = self.narrowed(rng, table);
        let State { host, original, .. } = &mut self.state;
        original.upper = host.upper;
        for variable in 0..host.count() {
            let is_kept = |value| host.has(variable, value) || !before.has(variable, value);
            original.retain(variable, is_kept);
        }
    }

    /// The host after a decision that, as a rule, leaves the table a tuple.
    fn narrowed(&self, rng: &mut Rng, table: usize) -> Host {
        let (mut host, scope) = (self.state.host.clone(), &self.scopes[table]);
        let mut live = self.ledger(table).valid(&self.view(table));
        live.retain(|row| row.is_live);
        let spared = (!live.is_empty() && !one_in(rng, 12)).then(|| pick(rng, &live));
        if scope.is_empty() || one_in(rng, 3) {
            let bound = match spared {
                Some(row) if !one_in(rng, 4) => saturate(row.extended + rng.i128(0..2)),
                _ => host.lower.saturating_add(self.scale.vary(rng).gap(rng) - 1),
            };
            host.upper = host.upper.min(bound);
            return host;
        }
        for _ in 0..pick(rng, &[1, 1, 1, 2, 3]) {
            let column = rng.usize(..scope.len());
            let (variable, odds) = (scope[column] as usize, pick(rng, &[1, 2, 2, 4, 16, 64]));
            let is_spared = |value| spared.is_some_and(|row| row.tuple[column] == value);
            host.retain(variable, |value| is_spared(value) || !one_in(rng, odds));
        }
        host
    }

    /// Raises a unary cost or the lower bound, as a cost function of the host's own would.
    fn add_costs(&mut self, rng: &mut Rng) {
        let (scale, State { host, original, .. }) = (self.scale.vary(rng), &mut self.state);
        let raise = |current: &mut Cost, first: &mut Cost, amount: Cost| {
            if let (Some(left), Some(right)) =
                (current.checked_add(amount), first.checked_add(amount))
            {
                (*current, *first) = (left, right);
            }
        };
        if host.count() == 0 || one_in(rng, 5) {
            return raise(&mut host.lower, &mut original.lower, scale.cost(rng) / 4);
        }
        let variable = rng.usize(..host.count());
        for value in host.values(variable).into_iter().map(|at| at as usize) {
            let amount = if rng.bool() { scale.cost(rng) } else { 0 };
            let first = &mut original.unary[variable][value];
            raise(&mut host.unary[variable][value], first, amount);
        }
    }

    fn hide(&mut self, rng: &mut Rng) {
        let hidden = self.state.host.hidden.iter_mut();
        hidden.for_each(|hidden| *hidden = one_in(rng, 3));
    }

    pub fn checkpoint(&mut self) {
        let numbers: Vec<_> = self.subjects.iter_mut().map(S::checkpoint).collect();
        assert!(numbers.iter().all(|&number| number > 0));
        let again: Vec<_> = self.subjects.iter_mut().map(S::checkpoint).collect();
        assert_eq!(numbers, again, "with no change, it is the same checkpoint");
        self.saved.push((numbers, self.state.clone()));
    }

    fn restore(&mut self, rng: &mut Rng) {
        let Some(newest) = self.saved.len().checked_sub(1) else {
            return;
        };
        let depth = rng.usize(..=newest).max(rng.usize(..=newest));
        let ended = self.saved.drain(depth + 1..);
        self.stale.extend(ended.map(|entry| entry.0));
        let (numbers, state) = &self.saved[depth];
        for (subject, &number) in self.subjects.iter_mut().zip(numbers) {
            subject.restore(number).unwrap();
        }
        self.state = state.clone();
        (0..self.subjects.len()).for_each(|table| self.check_counters(table));
    }

    fn restore_stale(&mut self, rng: &mut Rng, table: usize) {
        let ended = self.stale.iter().map(|numbers| numbers[table]);
        let numbers: Vec<_> = ended.chain([0, -1, i32::MAX]).collect();
        let number = pick(rng, &numbers);
        if self.saved.iter().all(|entry| entry.0[table] != number) {
            let answer = self.subjects[table].restore(number);
            assert_eq!(answer, Err(ErrorKind::StaleCheckpoint));
        }
    }

    fn commit(&mut self) {
        self.subjects.iter_mut().for_each(S::commit);
        self.stale.extend(self.saved.drain(..).map(|entry| entry.0));
    }

    fn check_counters(&mut self, table: usize) {
        let (counters, ledger) = (self.subjects[table].counters(), self.ledger(table));
        assert_eq!(counters[..4], self.counts[table]);
        if self.last_shown(table).is_some() && !ledger.has_failed {
            let expected = ledger.live_rows();
            assert!(
                expected.contains(&counters[4]),
                "{} live rows, not {expected:?}",
                counters[4]
            );
        }
    }
}

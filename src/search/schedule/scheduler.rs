//! Gives strategies turns, so that each gets the share of the work that it claims.

use super::race::Race;
use super::strategy::{Context, Strategy};
use crate::auto::{SHORTEST_TURN, TURNS_PER_SHARE};
use crate::cost::FORBIDDEN;
use crate::error::Result;
use crate::memory::{self, Grow};
use crate::meter::{Flow, Halt};
use crate::network::Network;
use crate::search::run::{Board, Lift, Reporter};
use crate::tactics::Claim;

pub struct Scheduler<'a> {
    pub context: Context<'a>,
    entries: Vec<Entry>,
}

struct Entry {
    strategy: Box<dyn Strategy>,
    claim: Claim,
    /// The work that it is owed.
    credit: f64,
}

impl Entry {
    fn weight(&self) -> f64 {
        match self.claim {
            Claim::Share(weight) => weight,
            _ => 0.0,
        }
    }
}

impl<'a> Scheduler<'a> {
    /// The root is propagated.
    pub fn new(root: Box<Network>, board: &'a Board<'a>, lift: Lift<'a>) -> Self {
        let context = Context {
            board,
            root,
            lift,
            work: 0,
            race: Race::default(),
        };
        let entries = Vec::new();
        Self { context, entries }
    }

    /// Of strategies that claim the same moment, the one added first goes first.
    pub fn add(&mut self, strategy: impl Strategy + 'static) -> Result<()> {
        self.entries.try_push(Entry {
            credit: -(strategy.debt(&self.context) as f64),
            claim: Claim::At(0),
            strategy: memory::boxed(strategy)?,
        })
    }

    /// Goes on until `last_work` is done in all, or every strategy has retired. It is interrupted once the search is over.
    pub fn run(&mut self, last_work: u64, reporter: &mut Reporter) -> Flow {
        let board = self.context.board;
        while self.context.work < last_work {
            board.check()?;
            self.entries.retain_mut(|entry| {
                entry.claim = entry.strategy.claim(&self.context);
                entry.claim != Claim::Retire
            });
            let total: f64 = self.entries.iter().map(Entry::weight).sum();
            let Some((turn, slice)) = self.next_turn(total, last_work) else {
                break;
            };
            let (entry, before) = (&mut self.entries[turn], board.clock.work());
            reporter.begin(entry.strategy.name())?;
            match entry.strategy.advance(&mut self.context, slice, reporter) {
                Err(Halt::Conflict) => board.raise_lower(FORBIDDEN),
                flow => flow?,
            }
            let spent = (board.clock.work() - before).max(1);
            self.context.work += spent;
            if let Claim::At(_) = entry.claim {
                entry.credit = 0.0;
                continue;
            }
            entry.credit -= spent as f64;
            for entry in &mut self.entries {
                entry.credit += entry.weight() / total * spent as f64;
            }
        }
        board.check()
    }

    /// Whose turn it is, and how long: a strategy whose moment has come, or else the one that is owed most.
    fn next_turn(&self, total: f64, last_work: u64) -> Option<(usize, u64)> {
        let (work, entries) = (self.context.work, self.entries.iter().zip(0..));
        let moment = |(entry, turn): (&Entry, usize)| match entry.claim {
            Claim::At(moment) => Some((moment, turn)),
            _ => None,
        };
        let next = entries.clone().filter_map(moment).min();
        let sharers = entries.filter(|(entry, _)| entry.weight() > 0.0);
        let owed = sharers.max_by(|left, right| left.0.credit.total_cmp(&right.0.credit));
        let (turn, share, end) = match (next, owed) {
            (Some((moment, turn)), _) if moment <= work || owed.is_none() => (turn, 1.0, last_work),
            _ => (
                owed?.1,
                owed?.0.weight() / total,
                next.map_or(last_work, |it| it.0),
            ),
        };
        let slice = (work as f64 * share / TURNS_PER_SHARE) as u64;
        Some((
            turn,
            slice.max(SHORTEST_TURN).min(end.min(last_work) - work),
        ))
    }
}

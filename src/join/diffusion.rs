//! Moves cost between the joins of a graph, on all the variables that two of them share.
//!
//! This is join-graph cost shifting, on the schedule of sequential tree-reweighted message passing.
//! Any transfer is sound, so it works on the high bits of the costs alone, in lanes of 32 bits.
//! The low bits stay in the joins, and nothing is rounded away.

use std::hint::select_unpredictable;
use std::sync::Mutex;

use super::buffer::{Account, Buffer};
use super::crew::Crew;
use super::graph::{EARLIER, Graph, LATER};
use super::relation::{self, Bounds, Lane, Relation};
use crate::memory;
use crate::meter::{Flow, Meter};
use crate::threads::lock;

type Narrow = i32;

/// The narrow gap is at most this, and so is all that a row sends in one sweep.
const MAX_GAP: Narrow = 1 << 28;

/// Two of these can be added, and one is still past twice any gap after a row has sent its most.
const DEAD: Narrow = (1 << 30) - 1;

/// The work of a pass over some rows, besides the rows.
const PASS_WORK: u64 = 80;

/// The cost that is on its way along a link, per group.
struct Transit {
    /// What the last sender has yet to take from its rows. It does so as it next receives, which saves a pass.
    owed: Buffer<Narrow>,
    /// Until the receiver's turn: what it is sent, less what it owes.
    arriving: Option<Buffer<Narrow>>,
}

pub(super) struct Diffusion<'a> {
    graph: &'a Graph,
    bounds: &'a Bounds,
    /// A narrow cost counts in units of so many bits.
    shift: u32,
    /// Per join and row.
    costs: Vec<Mutex<Buffer<Narrow>>>,
    transits: Vec<Mutex<Transit>>,
}

impl<'a> Diffusion<'a> {
    /// Takes the joins' costs, and sweeps back once.
    pub fn start(
        graph: &'a Graph,
        joins: &[Relation],
        bounds: &'a Bounds,
        crew: &mut Crew,
        meter: &mut Meter,
    ) -> Flow<Self> {
        let (gap, account) = (bounds.gap(), crew.account());
        let shift = (gap / MAX_GAP as Lane)
            .checked_ilog2()
            .map_or(0, |bits| bits + 1);
        let transit = || Transit {
            owed: account.empty(),
            arriving: None,
        };
        let this = Self {
            graph,
            bounds,
            shift,
            costs: memory::collect(joins.iter().map(|_| Mutex::new(account.empty())))?,
            transits: memory::collect(graph.links.iter().map(|_| Mutex::new(transit())))?,
        };
        let narrow =
            |&cost: &Lane| select_unpredictable(cost < gap, (cost >> shift) as Narrow, DEAD);
        graph.sweep(LATER, crew, meter, &|join, algebra, meter| {
            meter.charge(PASS_WORK + 2 * joins[join].rows() as u64)?;
            lock(&this.costs[join]).extend(joins[join].costs.iter().map(narrow))?;
            this.visit(join, LATER, &algebra.account, meter)
        })?;
        Ok(this)
    }

    /// A sweep forward, and one back. That leaves the cost with the early joins, where the next pass meets it first.
    pub fn sweep_both_ways(&self, crew: &mut Crew, meter: &mut Meter) -> Flow {
        [EARLIER, LATER].into_iter().try_for_each(|from| {
            self.graph
                .sweep(from, crew, meter, &|join, algebra, meter| {
                    self.visit(join, from, &algebra.account, meter)
                })
        })
    }

    /// A join takes in what was sent to it, and sends an equal share of its least costs along each link of which it is this end.
    fn visit(&self, join: usize, end: usize, account: &Account, meter: &mut Meter) -> Flow {
        let costs = &mut **lock(&self.costs[join]);
        self.receive(join, 1 - end, costs, meter)?;
        let raise = |costs: &[Narrow]| {
            let gain = costs.iter().copied().min().unwrap_or(DEAD);
            self.bounds.raise(widened(gain, self.shift)).map(|()| gain)
        };
        let links = &self.graph.links_of[join];
        if links[end].is_empty() {
            let gain = raise(costs)?;
            (costs.iter_mut()).for_each(|cost| *cost -= if *cost == DEAD { 0 } else { gain });
        }
        let (parts, mut gain) = (links[EARLIER].len().max(links[LATER].len()), 0);
        for (place, &number) in links[end].iter().enumerate() {
            meter.charge(PASS_WORK + costs.len() as u64)?;
            let link = &self.graph.links[number];
            let mut least = account.filled(DEAD, link.count)?;
            relation::take_least(costs, &link.groups[end], &mut least);
            if place == 0 {
                gain = raise(&least)?;
            }
            // The gain leaves the rows together with the first link's shares.
            let extra = if place == 0 { gain } else { 0 };
            let Transit { owed, arriving } = &mut *lock(&self.transits[number]);
            owed.resize(link.count, 0)?;
            let fraction = u64::from(u32::MAX / parts as u32);
            match parts {
                1 | 2 => share(&mut least, owed, extra, |it| (it - gain) >> (parts - 1)),
                _ => share(&mut least, owed, extra, |it| {
                    ((u64::from((it - gain) as u32) * fraction) >> 32) as Narrow
                }),
            }
            *arriving = Some(least);
        }
        Ok(())
    }

    fn receive(&self, join: usize, end: usize, costs: &mut [Narrow], meter: &mut Meter) -> Flow {
        let gap = self.bounds.gap().div_ceil(1 << self.shift) as Narrow;
        let links = &self.graph.links_of[join][end];
        for (place, &link) in links.iter().enumerate() {
            meter.charge(PASS_WORK + costs.len() as u64)?;
            // Until the last link, a row still holds cost that it has sent.
            let fatal = if place + 1 == links.len() {
                gap
            } else {
                gap + MAX_GAP
            };
            if let Some(amounts) = lock(&self.transits[link]).arriving.take() {
                add(costs, &self.graph.links[link].groups[end], &amounts, fatal);
            }
        }
        Ok(())
    }

    /// Settles what is owed, and writes the costs back to the joins.
    pub fn finish(
        self,
        joins: &[Mutex<&mut Relation>],
        crew: &mut Crew,
        meter: &mut Meter,
    ) -> Flow {
        let low_bits = (1 << self.shift) - 1;
        crew.each(joins.len(), meter, &|join, algebra, meter| {
            for &link in &self.graph.links_of[join][LATER] {
                let transit = &mut *lock(&self.transits[link]);
                let mut owed = std::mem::replace(&mut transit.owed, algebra.account.empty());
                owed.iter_mut().for_each(|amount| *amount = -*amount);
                transit.arriving = Some(owed);
            }
            let narrow = &mut **lock(&self.costs[join]);
            self.receive(join, LATER, narrow, meter)?;
            for (cost, &high) in lock(&joins[join]).costs.iter_mut().zip(&*narrow) {
                *cost = widened(high, self.shift) | (*cost & low_bits);
            }
            meter.charge(2 * narrow.len() as u64)
        })
    }
}

#[inline]
fn widened(cost: Narrow, shift: u32) -> Lane {
    select_unpredictable(cost == DEAD, relation::DEAD, (cost as Lane) << shift)
}

/// Adds its group's amount to each row. A row that reaches `fatal` dies.
fn add(costs: &mut [Narrow], groups: &[u32], amounts: &[Narrow], fatal: Narrow) {
    for (cost, &group) in costs.iter_mut().zip(groups) {
        let sum = *cost + amounts[group as usize];
        *cost = select_unpredictable(sum < fatal, sum, DEAD);
    }
}

/// Turns each group's least cost into what arrives at the other end, and notes what this end then owes.
#[inline]
fn share(
    least: &mut [Narrow],
    owed: &mut [Narrow],
    extra: Narrow,
    part: impl Fn(Narrow) -> Narrow,
) {
    for (amount, owed) in least.iter_mut().zip(owed) {
        let (is_dead, sent) = (*amount == DEAD, part(*amount));
        *amount = if is_dead { DEAD } else { sent - *owed };
        *owed = if is_dead { 0 } else { sent + extra };
    }
}

//! Function filtering: a pass up the forest of joins and a pass down give each row the least
//! total of any solution of that relaxation through it.

use std::sync::Mutex;

use super::buffer::Buffer;
use super::crew::Crew;
use super::graph::{EARLIER, Graph, LATER};
use super::relation::{self, Bounds, DEAD, Lane, Relation};
use crate::memory;
use crate::meter::{Flow, Meter};
use crate::threads::lock;

pub(super) struct Totals {
    /// Per join and row: its total above the lower bound, or [`DEAD`] if that reaches the ceiling.
    pub rows: Vec<Buffer<Lane>>,
    /// The least cost of the relaxation.
    pub least: Lane,
}

/// `strike` is given a join's number and a copy of its costs, and may make some [`DEAD`].
pub(super) fn totals(
    graph: &Graph,
    joins: &[Relation],
    bounds: &Bounds,
    strike: &(dyn Fn(usize, &mut [Lane]) + Sync),
    crew: &mut Crew,
    meter: &mut Meter,
) -> Flow<Totals> {
    let (gap, account) = (bounds.gap(), &crew.account());
    let forest = Bounds::new(bounds.lower(), bounds.ceiling);
    // Per link and group: the least cost of all that lies below it, and later of all that does not.
    let messages = memory::collect(graph.links.iter().map(|_| Mutex::new(account.empty())))?;
    let with_children = |join: usize, meter: &mut Meter| -> Flow<Buffer<Lane>> {
        let mut totals = joins[join].costs.try_clone()?;
        meter.charge(200 + 3 * totals.len() as u64)?;
        strike(join, &mut totals);
        for link in graph.tree_links(join, LATER) {
            meter.charge(100 + 2 * totals.len() as u64)?;
            let groups = &graph.links[link].groups[LATER];
            relation::add_amounts(&mut totals, groups, &lock(&messages[link]), gap);
        }
        Ok(totals)
    };
    let least_by = |link: usize, end: usize, totals: &[Lane]| {
        let mut least = account.filled(DEAD, graph.links[link].count)?;
        relation::take_least(totals, &graph.links[link].groups[end], &mut least);
        Flow::Ok(least)
    };
    let least_of = |totals: &[Lane]| totals.iter().copied().min().unwrap_or(DEAD);

    graph.sweep(EARLIER, crew, meter, &|join, _, meter| {
        let totals = with_children(join, meter)?;
        match graph.tree_links(join, EARLIER).next() {
            Some(link) => *lock(&messages[link]) = least_by(link, EARLIER, &totals)?,
            None => forest.raise(least_of(&totals))?,
        }
        Ok(())
    })?;
    let mut rows = memory::collect(joins.iter().map(|_| account.empty()))?;
    let results = memory::collect(rows.iter_mut().map(Mutex::new))?;
    graph.sweep(LATER, crew, meter, &|join, _, meter| {
        let mut totals = with_children(join, meter)?;
        if let Some(link) = graph.tree_links(join, EARLIER).next() {
            let above = std::mem::replace(&mut *lock(&messages[link]), account.empty());
            relation::add_amounts(&mut totals, &graph.links[link].groups[EARLIER], &above, gap);
        } else {
            let other_trees = forest.lower() - bounds.lower() - least_of(&totals);
            (totals.iter_mut()).for_each(|total| *total = relation::sum(*total, other_trees, gap));
        }
        for link in graph.tree_links(join, LATER) {
            meter.charge(2 * totals.len() as u64)?;
            let least = least_by(link, LATER, &totals)?;
            for (message, &total) in lock(&messages[link]).iter_mut().zip(&*least) {
                *message = relation::lessened(total, *message);
            }
        }
        **lock(&results[join]) = totals;
        Ok(())
    })?;
    drop(results);
    let least = forest.lower();
    Ok(Totals { rows, least })
}

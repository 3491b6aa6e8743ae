//! Adds each table into one whose scope holds its own. The sum bounds better than the parts, in one call.

use std::cmp::Reverse;

use crate::cost::{self, FORBIDDEN};
use crate::error::Result;
use crate::memory::{self, Grow};
use crate::network::Network;
use crate::problem::{Constraint, Problem};
use crate::table::{Table, tuple_count};

/// A table with unlisted tuples or wildcards takes in others only if it has no more tuples than this.
const MAX_WRITTEN_OUT: usize = 1 << 12;
/// All merges together look up at most this many tuples.
const MAX_LOOKUPS: usize = 1 << 26;
/// At most this many tables are tried as the home of one.
const MAX_CANDIDATES: usize = 1 << 11;

/// The network's problem with nested tables merged, or `None` if there are none.
pub fn merge_nested(network: &Network) -> Result<Option<Problem>> {
    let problem = network.problem();
    let constraints = problem.constraints();
    let mut by_width = memory::collect(0..constraints.len())?;
    by_width.sort_unstable_by_key(|&index| {
        (
            Reverse(constraints[index].scope().len()),
            rows_as_home(constraints[index].table()),
            index,
        )
    });
    // A table that stays has a list of guests. The widest are settled first.
    let mut guests: Vec<Option<Vec<usize>>> = memory::collect(constraints.iter().map(|_| None))?;
    let mut identities = memory::collect(
        constraints
            .iter()
            .map(|constraint| constraint.table().identity()),
    )?;
    identities.sort_unstable();
    // A home gets rows of its own, which would undo the sharing of a large table.
    let is_large_and_shared = |table: &Table| {
        let first = identities.partition_point(|&other| other < table.identity());
        table.row_count() > MAX_WRITTEN_OUT && identities.get(first + 1) == Some(&table.identity())
    };
    let mut lookups = 0;
    for guest in by_width {
        let home = find_home(network, guest, |home| {
            guests[home].is_some() && !is_large_and_shared(constraints[home].table())
        })
        .map(|(rows, home)| {
            (
                rows.saturating_mul(lookup_work(constraints[guest].table())),
                home,
            )
        })
        .filter(|&(rows, _)| rows <= MAX_LOOKUPS - lookups.min(MAX_LOOKUPS));
        match home {
            Some((rows, home)) => {
                lookups += rows.max(1);
                guests[home].get_or_insert_default().try_push(guest)?;
            }
            None => guests[guest] = Some(Vec::new()),
        }
    }
    if lookups == 0 {
        return Ok(None);
    }
    let mut merged = problem.without_constraints()?;
    for (home, guests) in constraints.iter().zip(guests) {
        match guests.as_deref() {
            None => continue,
            Some([]) => merged.add_table(home.table(), home.scope())?,
            Some(guests) => merged.add_table(
                &sum(home, guests.iter().map(|&guest| &constraints[guest]))?,
                home.scope(),
            )?,
        };
    }
    Ok(Some(merged))
}

/// Wildcard rows are matched one by one.
fn lookup_work(table: &Table) -> usize {
    1 + usize::from(table.has_wildcards()) * table.row_count()
}

/// The rows that a table has once nothing is unlisted. `usize::MAX` if they are too many.
fn rows_as_home(table: &Table) -> usize {
    match tuple_count(table.domain_sizes().iter().copied()) {
        _ if !table.has_unlisted() && !table.has_wildcards() => table.row_count(),
        tuples if tuples <= MAX_WRITTEN_OUT => tuples,
        _ => usize::MAX,
    }
}

/// The smallest of the possible homes that hold a guest's scope, with its rows.
fn find_home(
    network: &Network,
    guest: usize,
    is_home: impl Fn(usize) -> bool,
) -> Option<(usize, usize)> {
    let constraints = network.problem().constraints();
    // Unary costs are better left to their variable, which passes them to every table.
    let scope = Some(constraints[guest].scope()).filter(|scope| scope.len() > 1)?;
    let tables_on = |variable: &u32| network.constraints_on(*variable as usize);
    let candidates = scope
        .iter()
        .map(tables_on)
        .min_by_key(|tables| tables.len())?;
    let holds_scope = |home: &&u32| {
        is_home(**home as usize)
            && scope
                .iter()
                .all(|variable| tables_on(variable).binary_search(home).is_ok())
    };
    let homes = candidates
        .iter()
        .take(MAX_CANDIDATES)
        .filter(holds_scope)
        .map(|&home| home as usize);
    homes
        .map(|home| (rows_as_home(constraints[home].table()), home))
        .min()
        .filter(|home| home.0 != usize::MAX)
}

fn sum<'a>(home: &Constraint, guests: impl Iterator<Item = &'a Constraint>) -> Result<Table> {
    let table = home.table().written_out()?;
    let mut costs = memory::copied(table.row_costs())?;
    for guest in guests {
        let column_of = |variable| {
            home.scope()
                .iter()
                .position(|other| other == variable)
                .unwrap_or(0)
        };
        let columns = memory::collect(
            guest
                .scope()
                .iter()
                .map(|variable| table.column(column_of(variable))),
        )?;
        for (row, cost) in costs
            .iter_mut()
            .enumerate()
            .filter(|(_, cost)| **cost != FORBIDDEN)
        {
            *cost = cost::add(
                *cost,
                guest.table().cost_by(|column| columns[column].get(row)),
            );
        }
    }
    table.with_costs(&costs)
}

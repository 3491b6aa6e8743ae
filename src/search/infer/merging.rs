//! Adds each table into one whose scope holds its own. The sum bounds better than the parts, in one call.

use std::cmp::Reverse;

use crate::auto::{MAX_HOMES, MAX_MERGED_ROWS, MAX_MERGING_LOOKUPS};
use crate::cost::{self, FORBIDDEN};
use crate::memory::{self, Grow};
use crate::meter::{Flow, Meter};
use crate::network::Network;
use crate::problem::{Constraint, Problem};
use crate::table::{Table, tuple_count};

/// The rows of a table that can be no home.
const TOO_MANY: usize = usize::MAX;

/// The network's problem with nested tables merged, or `None` if there are none.
pub fn merge_nested(network: &Network, meter: &mut Meter) -> Flow<Option<Problem>> {
    let (problem, constraints) = (network.problem(), network.problem().constraints());
    let rows = memory::collect(constraints.iter().map(|it| rows_as_home(it.table())))?;
    let mut by_width = memory::collect(0..constraints.len())?;
    by_width.sort_unstable_by_key(|&it| (Reverse(constraints[it].scope().len()), rows[it], it));
    let mut identities = memory::collect(constraints.iter().map(|it| it.table().identity()))?;
    identities.sort_unstable();
    // A home gets rows of its own, which would undo the sharing of a large table.
    let is_large_and_shared = |table: &Table| {
        let first = identities.partition_point(|&other| other < table.identity());
        table.row_count() > MAX_MERGED_ROWS && identities.get(first + 1) == Some(&table.identity())
    };
    // A table that stays has a list of guests. The widest are settled first.
    let mut guests = memory::collect(constraints.iter().map(|_| None))?;
    let (mut is_home, mut lookups) = (memory::filled(false, constraints.len())?, 0);
    for guest in by_width {
        let (table, scope) = (constraints[guest].table(), constraints[guest].scope());
        let tables_on = |variable: &u32| network.constraints_on(*variable as usize);
        let fewest = scope.iter().map(tables_on).min_by_key(|it| it.len());
        // Unary costs are better left to their variable, which passes them to every table.
        let candidates = fewest.filter(|_| scope.len() > 1).unwrap_or_default();
        let candidates = &candidates[..candidates.len().min(MAX_HOMES)];
        meter.charge(200 + (candidates.len() * scope.len()) as u64)?;
        let holds_scope =
            |home: &&u32| (scope.iter()).all(|it| tables_on(it).binary_search(home).is_ok());
        let homes = candidates.iter().filter(|&&it| is_home[it as usize]);
        let homes = homes.filter(holds_scope).map(|&it| it as usize);
        let work = |home: usize| rows[home].saturating_mul(lookups_per_row(table)).max(1);
        match homes.min_by_key(|&home| rows[home]) {
            Some(home) if work(home) <= MAX_MERGING_LOOKUPS - lookups => {
                lookups += work(home);
                let guests = guests[home].get_or_insert_with(Vec::new);
                guests.try_push(&constraints[guest])?;
            }
            _ => {
                guests[guest] = Some(Vec::new());
                is_home[guest] = rows[guest] != TOO_MANY && !is_large_and_shared(table);
            }
        }
    }
    if lookups == 0 {
        return Ok(None);
    }
    let mut merged = problem.without_constraints()?;
    let mut columns = memory::filled(0, problem.domain_sizes().len())?;
    for (home, guests) in constraints.iter().zip(guests) {
        meter.charge(50 * home.scope().len() as u64)?;
        for (column, &variable) in home.scope().iter().enumerate() {
            columns[variable as usize] = column;
        }
        let table = match guests.as_deref() {
            None => continue,
            Some([]) => home.table().clone(),
            Some(guests) => sum(home.table(), guests, &columns, meter)?,
        };
        merged.add_table(&table, home.scope())?;
    }
    Ok(Some(merged))
}

/// Wildcard rows are matched one by one.
fn lookups_per_row(table: &Table) -> usize {
    1 + usize::from(table.has_wildcards()) * table.row_count()
}

/// The rows that a table has once nothing is unlisted.
fn rows_as_home(table: &Table) -> usize {
    match tuple_count(table.domain_sizes().iter().copied()) {
        _ if !table.has_unlisted() && !table.has_wildcards() => table.row_count(),
        tuples if tuples <= MAX_MERGED_ROWS => tuples,
        _ => TOO_MANY,
    }
}

/// A table with the costs of its guests added. `columns` has each variable's column in it.
fn sum(home: &Table, guests: &[&Constraint], columns: &[usize], meter: &mut Meter) -> Flow<Table> {
    let table = home.written_out()?;
    let mut costs = memory::copied(table.row_costs())?;
    for guest in guests {
        let columns = guest.scope().iter().map(|&it| columns[it as usize]);
        let columns = memory::collect(columns.map(|column| table.column(column)))?;
        let work = 10 + 2 * columns.len() * lookups_per_row(guest.table());
        for (row, cost) in costs.iter_mut().enumerate().filter(|it| *it.1 != FORBIDDEN) {
            meter.charge(work as u64)?;
            *cost = cost::add(*cost, guest.table().cost_by(|it| columns[it].get(row)));
        }
    }
    Ok(table.with_costs(&costs)?)
}

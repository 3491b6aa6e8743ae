//! Decides which constraints share a table.
//!
//! A relation lists integers, and a table their indices in the domains. So two scopes share a table if
//! their domains have the same sizes, and give the same indices to the integers that the relation lists.

use std::collections::HashMap;

use super::relation::Relation;
use crate::cost::FORBIDDEN;
use crate::error::Result;
use crate::format::input::Copies;
use crate::format::integers::Integers;
use crate::format::shift::Shift;
use crate::memory::{self, Grow};
use crate::table::Table;

/// A table that is to be made.
pub(super) struct Planned<'a> {
    pub relation: usize,
    pub domains: Vec<&'a Integers>,
    /// Whether the relation has an earlier table.
    pub is_copy: bool,
}

pub(super) struct Plan<'a> {
    /// In the order of first use.
    pub tables: Vec<Planned<'a>>,
    relations: &'a [Relation],
    domains: &'a [Integers],
    shift: &'a Shift,
    uses: Vec<Use>,
    /// Places in `tables`, by relation and the places of the domains.
    by_domains: HashMap<(usize, Vec<usize>), usize>,
    /// The same, by relation and what the domains make of it.
    by_indices: HashMap<(usize, Vec<Indexing>), usize>,
}

/// How far a relation has been used. Most are used with one list of domains, and need no profile.
enum Use {
    Never,
    Once { table: usize },
    Often(Profile),
}

impl<'a> Plan<'a> {
    pub fn new(
        relations: &'a [Relation],
        domains: &'a [Integers],
        shift: &'a Shift,
    ) -> Result<Self> {
        Ok(Self {
            tables: Vec::new(),
            relations,
            domains,
            shift,
            uses: memory::collect(relations.iter().map(|_| Use::Never))?,
            by_domains: HashMap::new(),
            by_indices: HashMap::new(),
        })
    }

    /// The place in `tables` for a relation over some domains. A new copy counts among `copies`.
    pub fn place(
        &mut self,
        relation: usize,
        domains: Vec<usize>,
        copies: &mut Copies,
    ) -> Result<usize> {
        let key = (relation, domains);
        if let Some(&place) = self.by_domains.get(&key) {
            return Ok(place);
        }
        let domains = memory::collect(key.1.iter().map(|&place| &self.domains[place]))?;
        self.by_domains.try_reserve(1)?;
        self.by_indices.try_reserve(2)?;
        if let Use::Once { table } = self.uses[relation] {
            let profile = Profile::new(&self.relations[relation], self.shift)?;
            let indexings = profile.indexings(&self.tables[table].domains)?;
            self.by_indices.insert((relation, indexings), table);
            self.uses[relation] = Use::Often(profile);
        }
        let (new, mut is_copy) = (self.tables.len(), false);
        let place = if let Use::Often(profile) = &self.uses[relation] {
            let indexings = profile.indexings(&domains)?;
            let bytes = profile.least_bytes(&indexings)?;
            let place = *self.by_indices.entry((relation, indexings)).or_insert(new);
            if place == new {
                copies.count(bytes);
                is_copy = true;
            }
            place
        } else {
            self.uses[relation] = Use::Once { table: new };
            new
        };
        if place == new {
            self.tables.try_push(Planned {
                relation,
                domains,
                is_copy,
            })?;
        }
        self.by_domains.insert(key, place);
        Ok(place)
    }
}

/// What a domain makes of one column of a relation.
#[derive(PartialEq, Eq, Hash)]
struct Indexing {
    size: u32,
    stretches: Vec<Stretch>,
}

/// Some of a column's sorted cells that lie in the domain, and what turns each into its index.
#[derive(PartialEq, Eq, Hash)]
struct Stretch {
    cells: std::ops::Range<usize>,
    offset: i64,
}

/// What tells the tables of a relation apart, and their sizes, without a pass over its rows.
struct Profile {
    /// The cells of each column, sorted.
    columns: Vec<Vec<i32>>,
    /// The distinct rows that a table keeps, if its domains hold them all.
    listed: usize,
    forbids_the_rest: bool,
}

impl Profile {
    fn new(relation: &Relation, shift: &Shift) -> Result<Self> {
        let Relation {
            arity,
            tuples,
            costs,
            least,
            ..
        } = relation;
        let columns = (0..*arity).map(|column| {
            let mut cells = memory::collect(tuples.iter().copied().skip(column).step_by(*arity))?;
            cells.sort_unstable();
            Ok(cells)
        });
        let tuple = |row: usize| &tuples[row * arity..][..*arity];
        let mut rows = memory::collect(0..costs.len())?;
        rows.sort_unstable_by_key(|&row| (tuple(row), row));
        let forbids_the_rest = shift.forbids(relation.default, *least);
        let listed = rows
            .chunk_by(|&left, &right| tuple(left) == tuple(right))
            .filter(|equal| {
                !forbids_the_rest || !shift.forbids(costs[equal[equal.len() - 1]], *least)
            });
        Ok(Self {
            columns: memory::try_collect(columns)?,
            listed: listed.count(),
            forbids_the_rest,
        })
    }

    fn indexings(&self, domains: &[&Integers]) -> Result<Vec<Indexing>> {
        let columns = self.columns.iter().zip(domains);
        memory::try_collect(columns.map(|(cells, domain)| Indexing::new(cells, domain)))
    }

    /// Each cell outside its domain costs the table at most one row.
    fn least_bytes(&self, indexings: &[Indexing]) -> Result<u64> {
        let outside = self.columns.iter().zip(indexings).map(|(cells, indexing)| {
            let inside = indexing.stretches.iter().map(|stretch| stretch.cells.len());
            cells.len() - inside.sum::<usize>()
        });
        let listed = self.listed.saturating_sub(outside.sum());
        let sizes = memory::collect(indexings.iter().map(|indexing| indexing.size))?;
        let default = if self.forbids_the_rest { FORBIDDEN } else { 0 };
        Ok(Table::least_bytes(&sizes, listed, default))
    }
}

impl Indexing {
    /// Takes time for the fewer of the distinct cells and the domain's runs.
    fn new(cells: &[i32], domain: &Integers) -> Result<Self> {
        let (runs, mut stretches) = (domain.sorted_runs(), Vec::new());
        let up_to = |last: i64| cells.partition_point(|&cell| i64::from(cell) <= last);
        let mut start = 0;
        while let Some(cell) = cells.get(start).copied().map(i64::from)
            && let Some(run) = runs.get(runs.partition_point(|run| run.last < cell))
        {
            let Some(index) = domain.find(cell) else {
                start = up_to(run.first - 1);
                continue;
            };
            let cells = start..up_to(run.last);
            start = cells.end;
            let offset = index as i64 - cell;
            stretches.try_push(Stretch { cells, offset })?;
        }
        Ok(Self {
            size: domain.len() as u32,
            stretches,
        })
    }
}

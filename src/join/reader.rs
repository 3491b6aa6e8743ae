//! Turns a problem's tables into relations.

use super::algebra::Algebra;
use super::encoding::Encoding;
use super::exceptions::Exceptions;
use super::relation::{Bounds, DEAD, Lane, Relation, blocks};
use super::scope::{Field, Rank, Scope};
use super::subject::Subject;
use crate::cost::{self, Cost};
use crate::memory::{self, Grow};
use crate::meter::{Flow, Meter};
use crate::problem::{Constraint, Problem, Variable};
use crate::table::{Table, Value, WILDCARD, advance, tuple_count};

/// A table is written out if its default or its wildcards give at most this many rows, or [`MAX_GROWTH`] times its own.
const MAX_WRITTEN_OUT: usize = 1 << 16;
const MAX_GROWTH: usize = 16;

/// A wider table stays out. It is projected once for each column, which takes the square of their number.
const MAX_COLUMNS: usize = 1 << 12;

/// The code of a value that is not in its domain.
const ABSENT: u32 = u32::MAX;

/// What becomes of a table that has a finite default, and lists few of its tuples.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Defaults {
    WriteOut,
    Keep,
}

/// A subject in the terms of the joins.
pub(super) struct Encoded {
    pub encoding: Encoding,
    /// By bucket. Every variable is in one.
    pub relations: Vec<Relation>,
    pub exceptions: Vec<Exceptions>,
    pub bounds: Bounds,
    /// Whether every table takes part. Otherwise these relax the subject.
    pub is_whole: bool,
}

enum Read {
    Relation(Relation),
    Exceptions(Exceptions),
    TooLarge,
}

impl Encoded {
    /// `order` has each variable with several values once. A conflict says that there is no solution.
    pub fn new(
        subject: Subject,
        order: Vec<Variable>,
        defaults: Defaults,
        algebra: &mut Algebra,
        meter: &mut Meter,
    ) -> Flow<Self> {
        let Subject {
            problem,
            domains,
            upper,
        } = subject;
        let dearest = problem.constraints().iter().map(|it| it.table().dearest());
        let upper = upper.min(dearest.fold(cost::add(problem.constant(), 1), cost::add));
        let encoding = Encoding::new(order, domains, upper);
        let bounds = Bounds::new(0, encoding.ceiling(upper));
        bounds.raise(encoding.scaled(problem.constant()))?;
        let reader = Reader::new(&encoding, problem, upper, meter)?;
        let mut buckets = memory::collect(encoding.order.iter().map(|_| Vec::new()))?;
        let mut is_covered = memory::filled(false, buckets.len())?;
        let (mut exceptions, mut is_whole) = (Vec::new(), true);
        for constraint in problem.constraints() {
            match reader.read(constraint, defaults, algebra, meter)? {
                Read::TooLarge => is_whole = false,
                Read::Exceptions(kept) => exceptions.try_push(kept)?,
                Read::Relation(mut relation) => {
                    relation.normalise(&bounds)?;
                    (relation.scope.ranks()).for_each(|rank| is_covered[rank as usize] = true);
                    if let Some(rank) = relation.first() {
                        buckets[rank as usize].try_push(relation)?;
                    }
                }
            }
        }
        for field in reader.fields.into_iter().flatten() {
            meter.charge(10 + u64::from(field.size))?;
            if !is_covered[field.rank as usize] {
                buckets[field.rank as usize].try_push(Relation::free(field, &algebra.account)?)?;
            }
        }
        let relations = memory::collect(buckets.into_iter().flatten())?;
        Ok(Self {
            encoding,
            relations,
            exceptions,
            bounds,
            is_whole,
        })
    }
}

struct Reader<'a> {
    encoding: &'a Encoding,
    upper: Cost,
    /// Per variable: its rank and width, unless it is fixed.
    fields: Vec<Option<Field>>,
    /// Per variable and value.
    codes: Vec<Vec<u32>>,
}

/// One column of a table. A fixed variable's field has no bits.
struct Column<'a> {
    field: Field,
    values: &'a [Value],
    codes: &'a [u32],
}

impl<'a> Reader<'a> {
    fn new(
        encoding: &'a Encoding,
        problem: &Problem,
        upper: Cost,
        meter: &mut Meter,
    ) -> Flow<Self> {
        let mut fields = memory::filled(None, encoding.domains.len())?;
        for (&variable, rank) in encoding.order.iter().zip(0 as Rank..) {
            let size = encoding.domains[variable as usize].len() as u32;
            let bits = (size - 1).ilog2() as u8 + 1;
            fields[variable as usize] = Some(Field {
                rank,
                size,
                bits,
                ..Field::default()
            });
        }
        let mut codes = memory::with_capacity(fields.len())?;
        for (values, &size) in encoding.domains.iter().zip(problem.domain_sizes()) {
            meter.charge(100 + 2 * u64::from(size))?;
            let mut own = memory::filled(ABSENT, size as usize)?;
            (values.iter().zip(0..)).for_each(|(&value, code)| own[value as usize] = code);
            codes.push(own);
        }
        Ok(Self {
            encoding,
            upper,
            fields,
            codes,
        })
    }

    /// The valid tuples of a table that cost less than the upper bound, unless they are too many to write out.
    fn read(
        &self,
        constraint: &Constraint,
        defaults: Defaults,
        algebra: &mut Algebra,
        meter: &mut Meter,
    ) -> Flow<Read> {
        let (table, variables) = (constraint.table(), constraint.scope());
        meter.charge(400 + 30 * variables.len() as u64)?;
        let mut open =
            memory::collect(variables.iter().filter_map(|&it| self.fields[it as usize]))?;
        if open.len() > MAX_COLUMNS {
            return Ok(Read::TooLarge);
        }
        open.sort_unstable_by_key(|field| field.rank);
        let scope = Scope::packing(open.into_iter())?;
        let packed =
            |own: Field| scope.fields()[scope.fields().partition_point(|it| it.rank < own.rank)];
        let columns = memory::collect(variables.iter().map(|&variable| {
            Column {
                field: self.fields[variable as usize]
                    .map(packed)
                    .unwrap_or_default(),
                values: &self.encoding.domains[variable as usize],
                codes: &self.codes[variable as usize],
            }
        }))?;
        let has_default = self.has_default(table);
        let account = &algebra.account;
        let mut relation = Relation {
            scope,
            words: account.empty(),
            costs: account.empty(),
        };
        let tuples = tuple_count(columns.iter().map(|column| column.field.size.max(1)));
        let is_kept = defaults == Defaults::Keep && tuples > MAX_GROWTH * table.row_count().max(1);
        if !table.has_wildcards() && (!has_default || is_kept) {
            self.copy_rows(table, &columns, &mut relation, meter)?;
            if has_default {
                let default = self.lane(table.default_cost());
                return Ok(Read::Exceptions(Exceptions {
                    listed: relation,
                    default,
                }));
            }
        } else if !self.write_out(table, &columns, &mut relation, meter)? {
            return Ok(Read::TooLarge);
        } else if !has_default {
            // A tuple costs the least among the rows that match it.
            relation = algebra.project(&relation, relation.scope.try_clone()?, meter)?;
        }
        relation.drop_dead()?;
        Ok(Read::Relation(relation))
    }

    fn has_default(&self, table: &Table) -> bool {
        table.has_unlisted() && table.default_cost() < self.upper
    }

    /// Lists every valid tuple if the default counts, and else those that each row matches. Returns false if they are too many.
    fn write_out(
        &self,
        table: &Table,
        columns: &[Column],
        relation: &mut Relation,
        meter: &mut Meter,
    ) -> Flow<bool> {
        let has_default = self.has_default(table);
        // Each pattern stands for all the valid tuples that it matches. The default's matches every one.
        let cell = |row: usize, column: usize| {
            if has_default {
                WILDCARD
            } else {
                table.value(row, column)
            }
        };
        let is_useful = |&row: &usize| has_default || table.row_costs()[row] < self.upper;
        let patterns = (0..if has_default { 1 } else { table.row_count() }).filter(is_useful);
        let choices = |row: usize| {
            columns
                .iter()
                .enumerate()
                .map(move |(number, column)| match cell(row, number) {
                    WILDCARD => column.values.len() as u32,
                    value => u32::from(column.codes[value as usize] != ABSENT),
                })
        };
        let mut count = 0usize;
        for row in patterns.clone() {
            meter.charge(5 * columns.len() as u64)?;
            count = count.saturating_add(tuple_count(choices(row)));
        }
        if count > written_out_limit(table) {
            return Ok(false);
        }
        relation.words.resize(count * relation.scope.words(), 0)?;
        relation.costs.resize(count, DEAD)?;
        let (mut next, mut tuple) = (0, memory::filled(0, columns.len())?);
        let lookup_work = if has_default && table.has_wildcards() {
            4 * table.row_count()
        } else {
            0
        };
        for row in patterns {
            let sizes = memory::collect(choices(row))?;
            let code = |tuple: &[u32], number: usize| match cell(row, number) {
                WILDCARD => tuple[number],
                value => columns[number].codes[value as usize],
            };
            let mut has_more = !sizes.contains(&0);
            while has_more {
                meter.charge((10 + 6 * columns.len() + lookup_work) as u64)?;
                for (number, Column { field, .. }) in columns.iter().enumerate() {
                    relation.words[field.word as usize * count + next] |=
                        u64::from(code(&tuple, number)) << field.shift;
                }
                relation.costs[next] = self.lane(match has_default {
                    true => table.cost_by(|number| columns[number].values[tuple[number] as usize]),
                    false => table.row_costs()[row],
                });
                (next, has_more) = (next + 1, advance(&mut tuple, &sizes));
            }
        }
        Ok(true)
    }

    /// Lists the valid rows, whatever they cost.
    fn copy_rows(
        &self,
        table: &Table,
        columns: &[Column],
        relation: &mut Relation,
        meter: &mut Meter,
    ) -> Flow {
        let count = table.row_count();
        relation.words.resize(count * relation.scope.words(), 0)?;
        relation
            .costs
            .extend(table.row_costs().iter().map(|&cost| self.lane(cost)))?;
        // A removed value sets the high bits of its row's entry.
        let mut absences = relation.costs.try_clone()?;
        absences.fill(0);
        for rows in blocks(count) {
            for (number, Column { field, codes, .. }) in columns.iter().enumerate() {
                meter.charge(10 + rows.len() as u64)?;
                let (cells, plane) = (table.column(number), field.word as usize * count);
                let words = relation.words[plane..][rows.clone()].iter_mut();
                for ((word, absence), row) in
                    words.zip(&mut absences[rows.clone()]).zip(rows.clone())
                {
                    let code = codes[cells.get(row) as usize];
                    *word |= u64::from(code) << field.shift;
                    *absence |= Lane::from(code);
                }
            }
        }
        relation.sieve(&mut absences, ABSENT.into());
        Ok(())
    }

    fn lane(&self, cost: Cost) -> Lane {
        match cost < self.upper {
            true => self.encoding.scaled(cost),
            false => DEAD,
        }
    }
}

fn written_out_limit(table: &Table) -> usize {
    MAX_WRITTEN_OUT.max(MAX_GROWTH * table.row_count())
}

/// About how many rows the joins would start with. A table that would stay out counts as the most that
/// could be written out, and a table's columns count too, as each of them makes a projection.
pub(crate) fn starting_rows(problem: &Problem) -> u64 {
    let rows = |table: &Table| {
        let width = table.arity().min(MAX_COLUMNS);
        let rows = match table.has_unlisted() || table.has_wildcards() {
            true => tuple_count(table.domain_sizes().iter().copied()).min(written_out_limit(table)),
            false => table.row_count(),
        };
        (rows + width * width / 4) as u64
    };
    let tables = problem.constraints().iter().map(Constraint::table);
    tables.map(rows).fold(0, u64::saturating_add)
}

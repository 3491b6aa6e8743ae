//! A file as read so far. Tables wait until the objective is known, since it makes some columns costs.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::formula::{Formula, Operator, Term, USE_A_HOST};
use super::tabulate::EXTRACTION_STEPS;
use crate::error::{Error, Result, fail};
use crate::format::declared::{Declaration, Declared};
use crate::format::input::{Scanner, within};
use crate::format::limits::{MAX_FILE_STEPS, MAX_TOKEN_LENGTH, STEPS_PER_BYTE};
use crate::format::markup::Tag;
use crate::format::names;
use crate::format::rows::Rows;
use crate::limits::{self, MAX_ARITY, MAX_CONSTRAINTS};
use crate::memory::{self, Grow};

/// About the bytes that a constraint takes until the file is read, and those for each of its columns.
const CONSTRAINT_SIZE: usize = 192;
const COLUMN_SIZE: usize = 12;

/// What a table is made from.
#[derive(Clone)]
pub(super) enum Source {
    Rows(Arc<Rows>),
    /// A unary table: a place among the domains, and whether those values are the supports.
    Values(usize, bool),
    Formula(Arc<Formula>),
    /// The first half of the scope differs from the second.
    Differ,
}

/// The element that a table comes from.
#[derive(Clone, Copy)]
pub(super) struct Origin {
    pub name: &'static str,
    pub line: u64,
    pub id: Id,
}

/// The place in [`Model::ids`] of an element's id, or else of the nearest one around it.
pub(super) type Id = Option<u32>;

impl Origin {
    /// The same error, said of this element and its line.
    pub fn blame(self, error: &Error, scanner: &mut Scanner<'_>) -> Error {
        scanner.blame(self.line);
        within(&format_args!("`{}`", self.name), error)
    }
}

pub(super) struct Posted {
    pub source: Source,
    pub scope: Vec<Declaration>,
    pub origin: Origin,
    /// For a term of the objective, what a unit of its value costs.
    pub weight: Option<i64>,
}

#[derive(Default)]
pub(super) struct Model {
    pub declared: Declared,
    // These three have an entry per variable.
    pub names: Vec<String>,
    pub lines: Vec<u64>,
    pub are_symbolic: Vec<bool>,
    pub symbols: Vec<String>,
    pub posted: Vec<Posted>,
    pub ids: Vec<String>,
    /// The line of the first `ne` with more than two operands.
    pub first_wide_ne: Option<u64>,
    pub effort: Effort,
    /// Files often repeat a table. This holds one for each checksum.
    rows: HashMap<u64, Arc<Rows>>,
    formulas: HashSet<Arc<Formula>>,
}

/// The steps spent on a file, which bound the time that a short one can ask for.
#[derive(Default)]
pub(super) struct Effort(u64);

impl Effort {
    pub fn spend(&mut self, steps: usize, scanner: &Scanner<'_>) -> Result<()> {
        self.0 = self.0.saturating_add(steps as u64);
        let earned = scanner.stored_bytes().saturating_mul(STEPS_PER_BYTE);
        if self.0.saturating_sub(earned) > MAX_FILE_STEPS {
            return fail!(
                Limit,
                "the work on the file is past the limit of {MAX_FILE_STEPS} steps plus \
                 {STEPS_PER_BYTE} for each of its bytes; {USE_A_HOST}"
            );
        }
        Ok(())
    }
}

/// Accounts for `count` constraints of one arity, ahead of posting them.
pub(super) fn reserve(count: usize, arity: usize, scanner: &mut Scanner<'_>) -> Result<()> {
    scanner.unfold(count, constraint_size(arity)?, "it")
}

/// Refuses what [`reserve`] would, and accounts for nothing.
pub(super) fn check_room(count: usize, arity: usize, scanner: &Scanner<'_>) -> Result<()> {
    scanner
        .check_unfolding(count, constraint_size(arity)?, "it")
        .map(drop)
}

fn constraint_size(arity: usize) -> Result<usize> {
    limits::check(arity, MAX_ARITY, "the arity")?;
    Ok(CONSTRAINT_SIZE + COLUMN_SIZE * arity)
}

impl Model {
    /// Keeps the id of an element. One with none goes by the id `around` it.
    pub fn note_id(&mut self, tag: &Tag, around: Id) -> Result<Id> {
        let id = tag.optional("id")?;
        let is_fit = |id: &&str| (1..=MAX_TOKEN_LENGTH).contains(&id.len()) && !id.contains('\0');
        let Some(id) = id.as_deref().map(str::trim).filter(is_fit) else {
            return Ok(around);
        };
        limits::check(self.ids.len() + 1, MAX_CONSTRAINTS, "the number of ids")?;
        self.ids.try_push(names::owned(id.as_bytes())?)?;
        Ok(Some(self.ids.len() as u32 - 1))
    }

    /// The text of an id, which is empty if there is none.
    pub fn id(&self, id: Id) -> &str {
        id.map_or("", |place| &self.ids[place as usize])
    }

    pub fn add_rows(&mut self, rows: Rows) -> Result<Source> {
        let mix = |sum: u64, &cell: &i64| {
            (sum.rotate_left(5) ^ cell as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        };
        let checksum = rows.cells.iter().fold(rows.are_allowed.into(), mix);
        if let Some(known) = self.rows.get(&checksum).filter(|known| ***known == rows) {
            return Ok(Source::Rows(known.clone()));
        }
        let rows = memory::shared(rows)?;
        self.rows.try_reserve(1)?;
        self.rows.insert(checksum, rows.clone());
        Ok(Source::Rows(rows))
    }

    /// The caller has called [`reserve`].
    pub fn post(&mut self, source: Source, scope: Vec<Declaration>, origin: Origin) -> Result<()> {
        limits::check(
            self.posted.len() + 1,
            MAX_CONSTRAINTS,
            "the number of constraints",
        )?;
        self.posted.try_push(Posted {
            source,
            scope,
            origin,
            weight: None,
        })
    }

    /// Posts each part of a conjunction.
    pub fn post_constraint(
        &mut self,
        formula: &Formula,
        root: Term,
        origin: Origin,
        scanner: &mut Scanner<'_>,
    ) -> Result<()> {
        let mut open = memory::copied(&[root])?;
        while let Some(term) = open.pop() {
            match formula.applied(term, Operator::And) {
                Some(parts) => {
                    self.effort
                        .spend(EXTRACTION_STEPS * (1 + parts.len()), scanner)?;
                    parts
                        .iter()
                        .rev()
                        .try_for_each(|&part| open.try_push(part))?;
                }
                None => {
                    let (part, scope) = formula.extract(term)?;
                    self.post_formula(part, scope, None, origin, scanner)?;
                }
            }
        }
        Ok(())
    }

    /// Posts a constraint, or with a `weight` a term of the objective.
    pub fn post_formula(
        &mut self,
        formula: Formula,
        scope: Vec<Declaration>,
        weight: Option<i64>,
        origin: Origin,
        scanner: &mut Scanner<'_>,
    ) -> Result<()> {
        self.effort
            .spend(EXTRACTION_STEPS * formula.size(), scanner)?;
        reserve(1, scope.len(), scanner)?;
        let formula = match self.formulas.get(&formula) {
            Some(known) => known.clone(),
            None => {
                scanner.unfold(8 + formula.size(), 16, "it")?;
                let formula = memory::shared(formula)?;
                self.formulas.try_reserve(1)?;
                self.formulas.insert(formula.clone());
                formula
            }
        };
        self.post(Source::Formula(formula), scope, origin)?;
        if let Some(posted) = self.posted.last_mut() {
            posted.weight = weight;
        }
        Ok(())
    }

    /// Frees what only served to find repeats.
    pub fn close(&mut self) {
        (self.rows, self.formulas) = Default::default();
    }
}

//! Gives every constraint its rows, once for each form and domains.

use std::collections::HashMap;
use std::sync::Arc;

use super::formula::{Formula, Node, Operator, USE_A_HOST};
use super::model::{Effort, Model, Origin, Posted, Source};
use super::tabulate::Tabulator;
use crate::error::{Result, fail};
use crate::format::declared::{Declaration, Declared};
use crate::format::input::Scanner;
use crate::format::rows::{Rows, STAR};
use crate::limits::{self, MAX_DOMAIN_SIZE};
use crate::memory::{self, Grow};

/// Rows on a scope.
pub(super) struct Relation {
    pub rows: Arc<Rows>,
    pub scope: Vec<Declaration>,
    pub origin: Origin,
    /// For a term of the objective, what a unit of the column after the scope's costs.
    pub weight: Option<i64>,
    /// Whether the file lists the rows.
    pub is_listed: bool,
}

/// The relations of the model's constraints, but for those that forbid nothing.
pub(super) fn of(model: &mut Model, scanner: &mut Scanner<'_>) -> Result<Vec<Relation>> {
    let mut posted = std::mem::take(&mut model.posted);
    let mut maker = Maker {
        declared: &model.declared,
        effort: &mut model.effort,
        made: HashMap::new(),
        relations: memory::with_capacity(posted.len())?,
        covers: HashMap::new(),
        dictionaries: HashMap::new(),
    };
    // Lists that must differ come last, since they draw on the other tables.
    for is_last in [false, true] {
        let is_due = |posted: &&mut Posted| matches!(posted.source, Source::Differ) == is_last;
        if is_last && posted.iter_mut().any(|posted| is_due(&posted)) {
            maker.index_covers()?;
        }
        for posted in posted.iter_mut().filter(is_due) {
            let rows = maker.rows(posted, scanner);
            let rows = rows.map_err(|error| posted.origin.blame(&error, scanner))?;
            if rows.are_allowed || rows.count > 0 {
                maker.relations.push(Relation {
                    rows,
                    scope: std::mem::take(&mut posted.scope),
                    origin: posted.origin,
                    weight: posted.weight,
                    is_listed: matches!(posted.source, Source::Rows(_)),
                });
            }
        }
    }
    Ok(maker.relations)
}

/// What made rows depend on. An address stands for what the model holds once.
#[derive(PartialEq, Eq, Hash)]
enum Recipe {
    Values(usize, bool),
    Constraint(usize),
    Term(usize),
    Differ,
    /// Some columns of the rows at an address, twice over.
    Doubled(usize),
}

/// A recipe, and the domains or columns that it is applied to.
#[derive(PartialEq, Eq, Hash)]
struct Key {
    recipe: Recipe,
    places: Vec<usize>,
}

/// A table whose supports hold every word that a list may spell, and the list's columns in it.
struct Dictionary {
    words: Arc<Rows>,
    columns: Vec<usize>,
}

struct Maker<'a> {
    declared: &'a Declared,
    effort: &'a mut Effort,
    made: HashMap<Key, Arc<Rows>>,
    relations: Vec<Relation>,
    /// For each variable, the relations of supports that it stands in.
    covers: HashMap<Declaration, Vec<usize>>,
    dictionaries: HashMap<Vec<Declaration>, Option<Dictionary>>,
}

impl Maker<'_> {
    fn rows(&mut self, posted: &Posted, scanner: &mut Scanner<'_>) -> Result<Arc<Rows>> {
        let recipe = match (&posted.source, posted.weight) {
            (Source::Rows(rows), _) => return Ok(rows.clone()),
            (&Source::Values(values, are_allowed), _) => Recipe::Values(values, are_allowed),
            (Source::Formula(formula), None) => Recipe::Constraint(Arc::as_ptr(formula).addr()),
            (Source::Formula(formula), Some(_)) => Recipe::Term(Arc::as_ptr(formula).addr()),
            (Source::Differ, _) => match self.dictionary_of_either(&posted.scope, scanner)? {
                Some(Dictionary { words, columns }) => {
                    let key = Key {
                        recipe: Recipe::Doubled(Arc::as_ptr(&words).addr()),
                        places: memory::copied(&columns)?,
                    };
                    return self.once(key, scanner, |scanner| {
                        Ok((doubled(&words, &columns, scanner)?, 0))
                    });
                }
                None => Recipe::Differ,
            },
        };
        let declared = self.declared;
        let places = posted
            .scope
            .iter()
            .map(|&variable| declared.domain_places[variable as usize]);
        let places = memory::collect(places)?;
        self.once(Key { recipe, places }, scanner, |_| {
            let domains = memory::collect(
                posted
                    .scope
                    .iter()
                    .map(|&variable| declared.domain(variable)),
            )?;
            let mut tabulator = Tabulator::new(&domains);
            let rows = match (&posted.source, posted.weight) {
                (&Source::Values(values, are_allowed), _) => {
                    limits::check(domains[0].len(), MAX_DOMAIN_SIZE, "the domain size")?;
                    let values = &declared.domains.all[values];
                    let mut rows = Rows::new(are_allowed);
                    rows.cells = memory::collect(
                        domains[0]
                            .iter()
                            .filter(|&value| values.find(value).is_some()),
                    )?;
                    (rows.count, tabulator.steps) = (rows.cells.len(), domains[0].len() as u64);
                    rows
                }
                (Source::Formula(formula), None) => tabulator.constraint(formula)?,
                (Source::Formula(formula), Some(_)) => tabulator.term(formula)?,
                _ => tabulator.constraint(&halves_differ(domains.len() as u32 / 2)?)?,
            };
            Ok((rows, tabulator.steps))
        })
    }

    /// The rows for `key`. `make` gives them the first time, and the steps that it took.
    fn once(
        &mut self,
        key: Key,
        scanner: &mut Scanner<'_>,
        make: impl FnOnce(&Scanner<'_>) -> Result<(Rows, u64)>,
    ) -> Result<Arc<Rows>> {
        if let Some(rows) = self.made.get(&key) {
            return Ok(rows.clone());
        }
        let (rows, steps) = make(scanner)?;
        self.effort.spend(steps as usize, scanner)?;
        let cells = rows.cells.len() + key.places.len();
        if let Err(error) = scanner.unfold(cells, size_of::<i64>(), "its table") {
            return fail!(Limit, "{error}; {USE_A_HOST}");
        }
        let rows = memory::shared(rows)?;
        self.made.try_reserve(1)?;
        self.made.insert(key, rows.clone());
        Ok(rows)
    }

    fn index_covers(&mut self) -> Result<()> {
        for (place, relation) in self.relations.iter().enumerate() {
            for &variable in relation.scope.iter().filter(|_| relation.rows.are_allowed) {
                self.covers.try_reserve(1)?;
                self.covers.entry(variable).or_default().try_push(place)?;
            }
        }
        Ok(())
    }

    /// Two lists are equal only on a word that each may spell, so the smaller dictionary will do.
    fn dictionary_of_either(
        &mut self,
        scope: &[Declaration],
        scanner: &Scanner<'_>,
    ) -> Result<Option<Dictionary>> {
        let lists = <[_; 2]>::from(scope.split_at(scope.len() / 2));
        for list in lists {
            if !self.dictionaries.contains_key(list) {
                let dictionary = self.dictionary(list, scanner)?;
                self.dictionaries.try_reserve(1)?;
                self.dictionaries.insert(memory::copied(list)?, dictionary);
            }
        }
        let known = lists
            .into_iter()
            .filter_map(|list| self.dictionaries.get(list)?.as_ref());
        match known.min_by_key(|it| it.words.count) {
            Some(Dictionary { words, columns }) => Ok(Some(Dictionary {
                words: words.clone(),
                columns: memory::copied(columns)?,
            })),
            None => Ok(None),
        }
    }

    fn dictionary(
        &mut self,
        list: &[Declaration],
        scanner: &Scanner<'_>,
    ) -> Result<Option<Dictionary>> {
        let mut best: Option<Dictionary> = None;
        let covers = list.first().and_then(|first| self.covers.get(first));
        for Relation { rows, scope, .. } in covers
            .into_iter()
            .flatten()
            .map(|&place| &self.relations[place])
        {
            self.effort.spend(list.len() * scope.len(), scanner)?;
            let columns = list
                .iter()
                .map_while(|variable| scope.iter().position(|own| own == variable));
            let columns = memory::collect(columns)?;
            if columns.len() < list.len()
                || best
                    .as_ref()
                    .is_some_and(|best| best.words.count <= rows.count)
            {
                continue;
            }
            if rows.has_stars {
                self.effort.spend(rows.count * columns.len(), scanner)?;
                if rows
                    .iter()
                    .any(|row| columns.iter().any(|&column| row[column] == STAR))
                {
                    continue;
                }
            }
            let words = rows.clone();
            best = Some(Dictionary { words, columns });
        }
        Ok(best)
    }
}

/// The conflicts in which both lists spell the same word.
fn doubled(words: &Rows, columns: &[usize], scanner: &Scanner<'_>) -> Result<Rows> {
    scanner.check_unfolding(
        words.count,
        2 * columns.len() * size_of::<i64>(),
        "its table",
    )?;
    let mut rows = Rows::new(false);
    rows.cells = memory::with_capacity(2 * columns.len() * words.count)?;
    for word in words.iter() {
        rows.cells
            .extend(columns.iter().chain(columns).map(|&column| word[column]));
    }
    rows.count = words.count;
    Ok(rows)
}

fn halves_differ(length: u32) -> Result<Formula> {
    let mut formula = Formula::default();
    formula.over(Operator::Or, 0..length, |formula, column| {
        formula.over(
            Operator::Ne,
            [column, length + column],
            |formula, column| formula.push(Node::Variable(column)),
        )
    })?;
    Ok(formula)
}

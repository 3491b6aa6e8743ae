//! Reads XCSP 2.1, with relations in extension.

mod markup;
mod relation;

use std::collections::HashMap;
use std::fmt::Display;

use super::input::{Quoted, Scanner, unexpected};
use super::names::{self, Directory, Domain, Integers, Names, Run, VariableNames};
use super::scope::{Scope, add_variable};
use super::shift::{Survey, UNBOUNDED};
use super::units::Units;
use super::{Format, Instance};
use crate::cost::{FORBIDDEN, Sum};
use crate::error::{Error, ErrorKind, Result, fail};
use crate::limits::{MAX_ARITY, MAX_CONSTRAINTS, MAX_VARIABLES};
use crate::memory::{self, Grow};
use crate::problem::Problem;
use crate::table::Table;
use markup::{Markup, Tag};
use relation::{Announced, Relation};

pub(super) fn read(scanner: &mut Scanner<'_>) -> Result<Instance> {
    let mut markup = Markup::new(scanner);
    let root = match markup.child()? {
        Some(root) if root.name() == "instance" => root,
        Some(root) => {
            return Err(misplaced(
                &mut markup,
                &root,
                "at the root: XCSP has <instance> there",
            ));
        }
        None => return Err(unexpected(b"", "<instance>")),
    };
    refuse_xcsp3(&root)?;
    let mut reader = Reader::default();
    while let Some(section) = markup.child()? {
        reader.section(&mut markup, &section)?;
    }
    if let Some(tag) = markup.child()? {
        return fail!(Parse, "found {} after </instance>", Quoted(tag.name()));
    }
    reader.finish(scanner)
}

fn refuse_xcsp3(tag: &Tag) -> Result<()> {
    match tag.optional("format")? {
        Some(format) if format.trim().starts_with("XCSP3") => fail!(
            Unsupported,
            "XCSP3 is not read; write the tables as XCSP 2.1, .cfn or .wcsp"
        ),
        _ => Ok(()),
    }
}

struct Constraint {
    relation: usize,
    scope: Scope,
    line: u64,
}

#[derive(Default)]
struct Reader {
    name: String,
    is_weighted: bool,
    has_soft_relation: bool,
    problem: Problem,
    domain_names: Directory,
    /// For each name, a place in `domains`. Equal domains are one, so that they can share tables.
    domain_places: Vec<usize>,
    distinct_domains: HashMap<Vec<Run>, usize>,
    domains: Vec<Integers>,
    variable_names: Directory,
    variables: Vec<VariableNames>,
    relation_names: Directory,
    relations: Vec<Relation>,
    /// Predicates and functions.
    formula_names: Directory,
    constraints: Vec<Constraint>,
    survey: Survey,
    /// Known once <constraints> opens.
    bound: Option<Sum>,
}

type ReadItem = fn(&mut Reader, &mut Markup<'_, '_>, &Tag) -> Result<()>;

impl Reader {
    fn section(&mut self, markup: &mut Markup<'_, '_>, tag: &Tag) -> Result<()> {
        let (item, key, limit, read_item): (_, _, _, ReadItem) = match tag.name() {
            "presentation" => return self.presentation(markup, tag),
            "domains" => ("domain", "nbDomains", MAX_VARIABLES, Self::domain),
            "variables" => ("variable", "nbVariables", MAX_VARIABLES, Self::variable),
            "relations" => ("relation", "nbRelations", MAX_CONSTRAINTS, Self::relation),
            "predicates" => ("predicate", "nbPredicates", MAX_CONSTRAINTS, Self::formula),
            "functions" => ("function", "nbFunctions", MAX_CONSTRAINTS, Self::formula),
            "constraints" => {
                self.bounds(tag)?;
                let item: ReadItem = Self::constraint;
                ("constraint", "nbConstraints", MAX_CONSTRAINTS, item)
            }
            "quantification" => return fail!(Unsupported, "quantified instances are not read"),
            _ => return Err(misplaced(markup, tag, "in <instance>")),
        };
        let announced = Announced::new(tag, key, limit)?;
        let mut count = 0;
        while let Some(child) = markup.child()? {
            if child.name() != item {
                return Err(misplaced(
                    markup,
                    &child,
                    format_args!("in <{}>", tag.name()),
                ));
            }
            read_item(self, markup, &child)?;
            count += 1;
        }
        announced.check(count)
    }

    fn presentation(&mut self, markup: &mut Markup<'_, '_>, tag: &Tag) -> Result<()> {
        refuse_xcsp3(tag)?;
        self.name = names::owned(tag.optional("name")?.unwrap_or_default().as_bytes())?;
        match tag.optional("type")?.as_deref().map(str::trim) {
            None | Some("CSP") => {}
            Some("WCSP") => self.is_weighted = true,
            Some(other) => {
                return fail!(
                    Unsupported,
                    "instances of type {} are not read, only CSP and WCSP",
                    Quoted(other)
                );
            }
        }
        if let Some("true" | "1") = tag.optional("maximize")?.as_deref().map(str::trim) {
            return fail!(
                Unsupported,
                "maximize is not part of XCSP 2.1; negate the costs, or use .cfn"
            );
        }
        markup.skip_element()
    }

    fn domain(&mut self, markup: &mut Markup<'_, '_>, tag: &Tag) -> Result<()> {
        let name = tag.required("name")?;
        self.domain_names.add(name.trim().as_bytes(), "domain")?;
        let integers = relation::read_domain(markup, tag)?;
        self.distinct_domains.try_reserve(1)?;
        let entry = self
            .distinct_domains
            .entry(memory::copied(integers.runs())?);
        let place = *entry.or_insert(self.domains.len());
        if place == self.domains.len() {
            self.domains.try_push(integers)?;
        }
        self.domain_places.try_push(place)
    }

    fn variable(&mut self, markup: &mut Markup<'_, '_>, tag: &Tag) -> Result<()> {
        let (name, domain) = (tag.required("name")?, tag.required("domain")?);
        let name = name.trim().as_bytes();
        self.variable_names.add(name, "variable")?;
        let domain = self.domain_names.find(domain.trim().as_bytes(), "domain")?;
        let place = self.domain_places[domain];
        add_variable(&mut self.problem, self.domains[place].len() as i128)?;
        self.variables.try_push(VariableNames {
            name: names::owned(name)?,
            domain: Some(place),
        })?;
        close(markup, tag)
    }

    fn relation(&mut self, markup: &mut Markup<'_, '_>, tag: &Tag) -> Result<()> {
        let name = tag.required("name")?;
        self.relation_names
            .add(name.trim().as_bytes(), "relation")?;
        self.has_soft_relation |= tag.required("semantics")?.trim() == "soft";
        let relation = Relation::read(markup, tag, &mut self.survey)?;
        self.relations.try_push(relation)
    }

    /// A predicate or function does no harm until a constraint uses it.
    fn formula(&mut self, markup: &mut Markup<'_, '_>, tag: &Tag) -> Result<()> {
        let name = tag.required("name")?;
        self.formula_names.add(name.trim().as_bytes(), tag.name())?;
        markup.skip_element()
    }

    fn bounds(&mut self, tag: &Tag) -> Result<()> {
        if self.bound.is_some() {
            return fail!(Parse, "there is a second <constraints>");
        }
        let mut bound = match tag.optional("maximalCost")? {
            Some(text) if relation::is_infinity(text.as_bytes()) => UNBOUNDED,
            Some(text) => relation::integer(&text, "maximalCost")?,
            None if self.is_weighted || self.has_soft_relation => {
                return fail!(
                    Parse,
                    "<constraints> lacks the attribute `maximalCost`, which a WCSP needs; \
                     it may be \"infinity\""
                );
            }
            None => 1,
        };
        if let Some(text) = tag.optional("initialCost")? {
            match relation::cost(&text, "initialCost", &mut self.survey)? {
                FORBIDDEN if relation::is_infinity(text.as_bytes()) => bound = -UNBOUNDED,
                constant => self.survey.count(constant),
            }
        }
        self.bound = Some(bound);
        Ok(())
    }

    fn constraint(&mut self, markup: &mut Markup<'_, '_>, tag: &Tag) -> Result<()> {
        let reference = tag.required("reference")?;
        let reference = reference.trim().as_bytes();
        if reference.starts_with(b"global:") || self.formula_names.get(reference).is_some() {
            return fail!(
                Unsupported,
                "{} is a predicate, a function or a global constraint, not a table; \
                 list its tuples in a <relation>",
                Quoted(reference)
            );
        }
        let relation = self.relation_names.find(reference, "relation")?;
        let mut scope = Scope::default();
        for name in tag.required("scope")?.split_ascii_whitespace() {
            let variable = self.variable_names.find(name.as_bytes(), "variable")?;
            scope.push(variable as i128, &self.problem)?;
        }
        let Relation { arity, least, .. } = self.relations[relation];
        if scope.sizes.len() != arity {
            return fail!(
                Parse,
                "the scope has {} variables, but the relation {} has arity {arity}",
                scope.sizes.len(),
                Quoted(reference)
            );
        }
        Announced::new(tag, "arity", MAX_ARITY)?.check(arity)?;
        self.survey.count(least);
        self.constraints.try_push(Constraint {
            relation,
            scope,
            line: markup.scanner().line(),
        })?;
        close(markup, tag)
    }

    fn finish(mut self, scanner: &mut Scanner<'_>) -> Result<Instance> {
        let Some(bound) = self.bound else {
            return fail!(Parse, "<instance> has no <constraints>");
        };
        // Files write the largest 64-bit integer for infinity.
        if bound == FORBIDDEN.into() {
            self.survey.forbid_oversized();
        }
        let (shift, last_line) = (self.survey.close(bound)?, scanner.line());
        let mut tables: HashMap<(usize, Vec<usize>), Table> = HashMap::new();
        for Constraint {
            relation,
            scope,
            line,
        } in &self.constraints
        {
            scanner.blame(*line);
            let place = |&variable: &u32| self.variables[variable as usize].domain;
            let places = memory::collect(scope.variables.iter().filter_map(place))?;
            let key = (*relation, places);
            let table = match tables.get(&key) {
                Some(table) => table.clone(),
                None => {
                    let relation = &self.relations[*relation];
                    let domains = memory::collect(key.1.iter().map(|&place| &self.domains[place]))?;
                    shift.table(&scope.sizes, relation.over(&domains)?, relation.least)?
                }
            };
            self.problem.add_table(&table, &scope.variables)?;
            tables.try_reserve(1)?;
            tables.insert(key, table);
        }
        scanner.blame(last_line);
        Ok(Instance {
            units: Units {
                offset: shift.finish(&mut self.problem)?,
                ..Units::default()
            },
            names: Names {
                problem: self.name,
                variables: self.variables,
                domains: memory::collect(self.domains.into_iter().map(Domain::Integers))?,
            },
            format: Format::Xcsp,
            ..self.problem.into()
        })
    }
}

/// Closes an element that must be empty.
fn close(markup: &mut Markup<'_, '_>, tag: &Tag) -> Result<()> {
    match markup.child()? {
        Some(child) => Err(misplaced(
            markup,
            &child,
            format_args!("in <{}>", tag.name()),
        )),
        None => Ok(()),
    }
}

/// Refuses `tag`, or the nesting within it if that is the greater fault.
fn misplaced(markup: &mut Markup<'_, '_>, tag: &Tag, place: impl Display) -> Error {
    let line = markup.scanner().line();
    if let Err(error) = markup.skip_element()
        && error.kind() == ErrorKind::Limit
    {
        return error;
    }
    markup.scanner().blame(line);
    let name = Quoted(tag.name());
    let message = format_args!("the element {name} does not belong {place}");
    Error::new(ErrorKind::Parse, message)
}

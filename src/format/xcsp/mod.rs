//! Reads XCSP 2.1, with relations in extension, also as FRODO writes it.

mod dialect;
mod markup;
mod relation;

use std::collections::HashMap;
use std::fmt::Display;

use super::input::{Quoted, Scanner, unexpected};
use super::integers::{Domains, Integers};
use super::names::{self, Directory, Domain, Names, VariableNames};
use super::scope::{Scope, add_variable};
use super::shift::UNBOUNDED;
use super::units::Units;
use super::{Format, Instance};
use crate::cost::{FORBIDDEN, Sum};
use crate::error::{Error, ErrorKind, Result, fail, try_format};
use crate::limits::{MAX_ARITY, MAX_CONSTRAINTS, MAX_VARIABLES};
use crate::memory::{self, Grow};
use crate::problem::Problem;
use crate::table::{Table, tuple_count};
use dialect::{Dialect, KEPT_DECIMALS, Written};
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
    /// For each name, a place in `domains`.
    domain_places: Vec<usize>,
    domains: Domains,
    variable_names: Directory,
    variables: Vec<VariableNames>,
    relation_names: Directory,
    relations: Vec<Relation>,
    /// Predicates and functions.
    formula_names: Directory,
    constraints: Vec<Constraint>,
    dialect: Dialect,
    /// Costs count in units of 10^-`decimals`, once <constraints> opens.
    decimals: usize,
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
                self.bounds(markup.scanner(), tag)?;
                let item: ReadItem = Self::constraint;
                ("constraint", "nbConstraints", MAX_CONSTRAINTS, item)
            }
            "agents" => {
                self.dialect.is_frodo = true;
                return markup.skip_element();
            }
            // These are for other programs, and have no bearing on the costs.
            "extension" | "GuiPresentation" => return markup.skip_element(),
            "probabilities" => return refuse_random(),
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
            Some("DCOP" | "DisCSP") => self.dialect.is_frodo = true,
            Some(other) => {
                return fail!(
                    Unsupported,
                    "instances of type {} are not read, only CSP, WCSP and DCOP",
                    Quoted(other)
                );
            }
        }
        let maximises = matches!(
            tag.optional("maximize")?.as_deref().map(str::trim),
            Some("true" | "1")
        );
        if maximises != self.dialect.maximises
            && (self.bound.is_some() || !self.relations.is_empty())
        {
            return fail!(
                Parse,
                "<presentation> belongs before the costs that it maximises"
            );
        }
        let format = tag.optional("format")?.unwrap_or_default();
        self.dialect.maximises = maximises;
        self.dialect.is_frodo |= maximises || format.contains("FRODO");
        markup.skip_element()
    }

    fn domain(&mut self, markup: &mut Markup<'_, '_>, tag: &Tag) -> Result<()> {
        let name = tag.required("name")?;
        self.domain_names.add(name.trim().as_bytes(), "domain")?;
        let integers = relation::read_domain(markup, tag, &mut self.dialect)?;
        let place = self.domains.add(integers)?;
        self.domain_places.try_push(place)
    }

    fn variable(&mut self, markup: &mut Markup<'_, '_>, tag: &Tag) -> Result<()> {
        let (name, domain) = (tag.required("name")?, tag.required("domain")?);
        if tag.optional("type")?.as_deref() == Some("random") {
            return refuse_random();
        }
        let name = name.trim().as_bytes();
        self.variable_names.add(name, "variable")?;
        let domain = self.domain_names.find(domain.trim().as_bytes(), "domain")?;
        let place = self.domain_places[domain];
        add_variable(&mut self.problem, self.domains.all[place].len() as i128)?;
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
        let (line, had_rounded) = (markup.scanner().line(), self.dialect.has_rounded);
        let relation = Relation::read(markup, tag, &mut self.dialect)?;
        if self.dialect.has_rounded && !had_rounded {
            let doubt = format_args!("costs are rounded to {KEPT_DECIMALS} decimals");
            markup.scanner().warn(line, doubt)?;
        }
        self.relations.try_push(relation)
    }

    /// A predicate or function does no harm until a constraint uses it.
    fn formula(&mut self, markup: &mut Markup<'_, '_>, tag: &Tag) -> Result<()> {
        let name = tag.required("name")?;
        self.formula_names.add(name.trim().as_bytes(), tag.name())?;
        markup.skip_element()
    }

    fn bounds(&mut self, scanner: &mut Scanner<'_>, tag: &Tag) -> Result<()> {
        if self.bound.is_some() {
            return fail!(Parse, "there is a second <constraints>");
        }
        let dialect = &mut self.dialect;
        let bound = match tag.optional("maximalCost")? {
            Some(text) if dialect.maximises => {
                if !text.contains("infinity") {
                    let doubt = format_args!("maximalCost is ignored, since the file maximises");
                    let line = scanner.line();
                    scanner.warn(line, doubt)?;
                }
                Written::Infinite
            }
            Some(text) => dialect.cost(text.as_bytes(), "maximalCost")?,
            None if dialect.is_frodo && (self.has_soft_relation || dialect.maximises) => {
                Written::Infinite
            }
            None if self.is_weighted || self.has_soft_relation => {
                return fail!(
                    Parse,
                    "<constraints> lacks the attribute `maximalCost`, which a WCSP needs; \
                     it may be \"infinity\""
                );
            }
            None => dialect.whole_cost(1),
        };
        let constant = match tag.optional("initialCost")? {
            Some(text) => dialect.cost(text.as_bytes(), "initialCost")?,
            None => dialect.whole_cost(0),
        };
        let decimals = self.relations.iter().map(|relation| relation.decimals);
        self.decimals = decimals.fold(bound.decimals().max(constant.decimals()), usize::max);
        for relation in &mut self.relations {
            relation.refine(self.decimals)?;
        }
        let mut bound = bound.at(self.decimals).unwrap_or(UNBOUNDED);
        match dialect.narrow(constant, self.decimals)? {
            FORBIDDEN if matches!(constant, Written::Infinite) => bound = -UNBOUNDED,
            constant => dialect.survey.count(constant),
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
        self.dialect.survey.count(least);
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
            self.dialect.survey.forbid_oversized();
        }
        let (shift, last_line) = (
            std::mem::take(&mut self.dialect.survey).close(bound)?,
            scanner.line(),
        );
        let mut has_warned = false;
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
                    let domains =
                        memory::collect(key.1.iter().map(|&place| &self.domains.all[place]))?;
                    let draft = relation.over(&domains)?;
                    let is_partial = draft.costs.len() < tuple_count(scope.sizes.iter().copied());
                    if relation.lacks_default && is_partial && !has_warned {
                        has_warned = true;
                        let doubt = "the relation has no defaultCost, so the tuples that it leaves out are forbidden";
                        scanner.warn(*line, format_args!("{doubt}"))?;
                    }
                    shift.table(&scope.sizes, draft, relation.least)?
                }
            };
            self.problem.add_table(&table, &scope.variables)?;
            tables.try_reserve(1)?;
            tables.insert(key, table);
        }
        scanner.blame(last_line);
        for domain in &self.domains.all {
            if has_fractions(domain, &self.dialect) {
                scanner.unfold(domain.len(), 64, "a domain with fractions")?;
            }
        }
        let domains = self.domains.all.into_iter();
        Ok(Instance {
            units: Units {
                offset: shift.finish(&mut self.problem)?,
                decimals: self.decimals,
                maximises: self.dialect.maximises,
            },
            names: Names {
                problem: self.name,
                variables: self.variables,
                domains: memory::try_collect(domains.map(|domain| named(domain, &self.dialect)))?,
            },
            format: Format::Xcsp,
            ..self.problem.into()
        })
    }
}

fn has_fractions(integers: &Integers, dialect: &Dialect) -> bool {
    let mut runs = integers.runs().iter();
    runs.any(|run| dialect.fraction(run.first).is_some())
}

/// A domain with a fraction among its values goes by their text.
fn named(integers: Integers, dialect: &Dialect) -> Result<Domain> {
    if !has_fractions(&integers, dialect) {
        return Ok(Domain::Integers(integers));
    }
    let words = integers
        .iter()
        .map(|integer| match dialect.fraction(integer) {
            Some(word) => names::owned(word.as_bytes()),
            None => try_format(format_args!("{integer}")),
        });
    memory::try_collect(words).map(Domain::Words)
}

fn refuse_random<T>() -> Result<T> {
    fail!(
        Unsupported,
        "random variables and their probabilities are not read"
    )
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

//! The sections of a file, gathered as they come.

use super::dialect::{Dialect, KEPT_DECIMALS, Written};
use super::relation::{self, Announced, Relation};
use crate::error::{Result, fail};
use crate::format::input::{Quoted, Scanner};
use crate::format::integers::Domains;
use crate::format::markup::{Markup, Tag};
use crate::format::names::{self, Directory, VariableNames};
use crate::format::scope::{Scope, add_variable};
use crate::limits::{MAX_ARITY, MAX_CONSTRAINTS, MAX_VARIABLES};
use crate::memory::{self, Grow};
use crate::problem::Problem;

pub(super) struct Constraint {
    pub name: String,
    /// A name, since FRODO lets the relations come last.
    pub relation: Vec<u8>,
    pub scope: Scope,
    pub line: u64,
}

/// The attributes of `<constraints>`.
#[derive(Clone, Copy)]
pub(super) struct Bounds {
    pub bound: Option<Written>,
    pub constant: Written,
    pub line: u64,
}

#[derive(Default)]
pub(super) struct Reader {
    pub name: String,
    pub is_weighted: bool,
    pub has_soft_relation: bool,
    pub problem: Problem,
    domain_names: Directory,
    /// For each name, a place in `domains`.
    domain_places: Vec<usize>,
    pub domains: Domains,
    variable_names: Directory,
    pub variables: Vec<VariableNames>,
    pub relation_names: Directory,
    pub relations: Vec<Relation>,
    /// Predicates and functions.
    formula_names: Directory,
    pub constraints: Vec<Constraint>,
    pub dialect: Dialect,
    pub bounds: Option<Bounds>,
    has_miscounted: bool,
}

type ReadItem = fn(&mut Reader, &mut Markup<'_, '_>, &Tag) -> Result<()>;

impl Reader {
    pub fn section(&mut self, markup: &mut Markup<'_, '_>, tag: &Tag) -> Result<()> {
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
            _ => return Err(markup.misplaced(tag, "in <instance>")),
        };
        let announced = Announced::new(tag, key, limit)?;
        let mut count = 0;
        while let Some(child) = markup.child()? {
            if child.name() != item {
                return Err(markup.misplaced(&child, format_args!("in <{}>", tag.name())));
            }
            read_item(self, markup, &child)?;
            count += 1;
        }
        match announced.check(count) {
            // FRODO never looks at these counts.
            Err(error) if self.dialect.is_frodo => {
                if !std::mem::replace(&mut self.has_miscounted, true) {
                    let line = markup.scanner().line();
                    markup.scanner().warn(line, format_args!("{error}"))?;
                }
                Ok(())
            }
            checked => checked,
        }
    }

    fn presentation(&mut self, markup: &mut Markup<'_, '_>, tag: &Tag) -> Result<()> {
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
            && (self.bounds.is_some() || !self.relations.is_empty())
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
        if self.bounds.is_some() {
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
                None
            }
            Some(text) => Some(dialect.cost(text.as_bytes(), "maximalCost")?),
            None => None,
        };
        let constant = match tag.optional("initialCost")? {
            Some(text) => dialect.cost(text.as_bytes(), "initialCost")?,
            None => dialect.whole_cost(0),
        };
        self.bounds = Some(Bounds {
            bound,
            constant,
            line: scanner.line(),
        });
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
        let mut scope = Scope::default();
        for name in tag.required("scope")?.split_ascii_whitespace() {
            let variable = self.variable_names.find(name.as_bytes(), "variable")?;
            scope.push(variable as i128, &self.problem)?;
        }
        Announced::new(tag, "arity", MAX_ARITY)?.check(scope.sizes.len())?;
        // The name is only for messages, so one that cannot be read is none.
        let name = tag.optional("name").ok().flatten().unwrap_or_default();
        self.constraints.try_push(Constraint {
            name: names::owned(name.trim().as_bytes())?,
            relation: memory::copied(reference)?,
            scope,
            line: markup.scanner().line(),
        })?;
        close(markup, tag)
    }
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
        Some(child) => Err(markup.misplaced(&child, format_args!("in <{}>", tag.name()))),
        None => Ok(()),
    }
}

//! Makes the instance, once every relation is known.

use super::dialect::{Dialect, Written};
use super::reader::{Bounds, Reader};
use super::tables::Plan;
use crate::cost::FORBIDDEN;
use crate::error::{Result, fail, try_format};
use crate::format::input::{Copies, Quoted, Scanner};
use crate::format::integers::Integers;
use crate::format::names::{self, ConstraintNames, Domain, Names};
use crate::format::shift::{Shift, UNBOUNDED};
use crate::format::units::Units;
use crate::format::{Format, Instance};
use crate::memory;
use crate::table::{Table, tuple_count};

impl Reader {
    /// The relation of each constraint, whose least cost is then counted.
    fn resolve(&mut self, scanner: &mut Scanner<'_>) -> Result<Vec<usize>> {
        memory::try_collect(self.constraints.iter().map(|constraint| {
            scanner.blame(constraint.line);
            let place = self.relation_names.find(&constraint.relation, "relation")?;
            let (relation, variables) = (&self.relations[place], constraint.scope.sizes.len());
            if variables != relation.arity {
                return fail!(
                    Parse,
                    "the scope has {variables} variables, but the relation {} has arity {}",
                    Quoted(&constraint.relation),
                    relation.arity
                );
            }
            self.dialect.survey.count(relation.least);
            Ok(place)
        }))
    }

    /// The table of each constraint, given its relation.
    fn tables(
        &self,
        relations: &[usize],
        shift: &Shift,
        scanner: &mut Scanner<'_>,
    ) -> Result<Vec<Table>> {
        let mut plan = Plan::new(&self.relations, &self.domains.all, shift)?;
        let mut places = memory::with_capacity(relations.len())?;
        let mut foreseen = Copies::default();
        for (constraint, &relation) in self.constraints.iter().zip(relations) {
            scanner.blame(constraint.line);
            let variables = constraint.scope.variables.iter();
            let domains =
                variables.filter_map(|&variable| self.variables[variable as usize].domain);
            places.push(plan.place(relation, memory::collect(domains)?, &mut foreseen)?);
            foreseen.check(scanner)?;
        }
        // The plan may have foreseen too little, so the copies are counted again as they are made.
        let (mut copies, mut has_warned) = (Copies::default(), false);
        let mut distinct = memory::with_capacity(plan.tables.len())?;
        for (constraint, &place) in self.constraints.iter().zip(&places) {
            scanner.blame(constraint.line);
            let sizes = &constraint.scope.sizes;
            if place == distinct.len() {
                let planned = &plan.tables[place];
                let relation = &self.relations[planned.relation];
                let draft = relation.over(&planned.domains)?;
                let is_partial = draft.costs.len() < tuple_count(sizes.iter().copied());
                if relation.lacks_default && is_partial && !has_warned {
                    has_warned = true;
                    let doubt = "the relation has no defaultCost, so the tuples that it leaves out are forbidden";
                    scanner.warn(constraint.line, format_args!("{doubt}"))?;
                }
                let table = shift.table(sizes, draft, relation.least)?;
                if planned.is_copy {
                    copies.count(Table::least_bytes(
                        sizes,
                        table.listed_count(),
                        table.default_cost(),
                    ));
                }
                distinct.push(table);
            } else {
                copies.count_use(&distinct[place], &constraint.scope.variables)?;
            }
            copies.check(scanner)?;
        }
        memory::collect(places.iter().map(|&place| distinct[place].clone()))
    }

    pub(super) fn build(mut self, scanner: &mut Scanner<'_>) -> Result<Instance> {
        let Some(Bounds {
            bound,
            constant,
            line,
        }) = self.bounds
        else {
            return fail!(Parse, "<instance> has no <constraints>");
        };
        let last_line = scanner.line();
        scanner.blame(line);
        let bound = match bound {
            Some(bound) => bound,
            None if self.dialect.is_frodo && (self.has_soft_relation || self.dialect.maximises) => {
                Written::Infinite
            }
            None if self.is_weighted || self.has_soft_relation => {
                return fail!(
                    Parse,
                    "<constraints> lacks the attribute `maximalCost`, which a WCSP needs; \
                     it may be \"infinity\""
                );
            }
            None => self.dialect.whole_cost(1),
        };
        let decimals = self.relations.iter().map(|relation| relation.decimals);
        let decimals = decimals.fold(bound.decimals().max(constant.decimals()), usize::max);
        for relation in &mut self.relations {
            relation.refine(decimals)?;
        }
        let mut bound = bound.at(decimals).unwrap_or(UNBOUNDED);
        match self.dialect.narrow(constant, decimals)? {
            FORBIDDEN if matches!(constant, Written::Infinite) => bound = -UNBOUNDED,
            constant => self.dialect.survey.count(constant),
        }
        let relations = self.resolve(scanner)?;
        scanner.blame(last_line);
        // Files write the largest 64-bit integer for infinity.
        if bound == FORBIDDEN.into() {
            self.dialect.survey.forbid_oversized();
        }
        let shift = std::mem::take(&mut self.dialect.survey).close(bound)?;
        let tables = self.tables(&relations, &shift, scanner)?;
        let mut constraints = ConstraintNames::default();
        for (constraint, table) in self.constraints.iter().zip(&tables) {
            scanner.blame(constraint.line);
            constraint.scope.add_table(table, &mut self.problem)?;
            constraints.note(&constraint.name, &self.problem)?;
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
                decimals,
                maximises: self.dialect.maximises,
            },
            names: Names {
                problem: self.name,
                variables: self.variables,
                constraints,
                domains: memory::try_collect(domains.map(|domain| named(domain, &self.dialect)))?,
            },
            format: Format::Xcsp,
            has_objective: self.is_weighted
                || self.has_soft_relation
                || self.dialect.maximises
                || bound != 1,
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

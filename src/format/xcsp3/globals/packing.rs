//! Constraints that fit things into time, space or bins.

use super::counting::{values_of, weighted};
use crate::error::{Result, fail};
use crate::format::xcsp3::element::{self, Element};
use crate::format::xcsp3::formula::Operator::{Add, And, Eq, Le, Lt, Mul, Or};
use crate::format::xcsp3::formula::{Comparison, Formula, Node, Term};
use crate::format::xcsp3::terms::Terms;
use crate::memory::{self, Grow};

pub fn no_overlap(terms: &mut Terms<'_>, element: &Element) -> Result<Term> {
    let origins = terms.child(element, "origins")?;
    let lengths = terms.exactly(element, "lengths", origins.len())?;
    let (origins, lengths) = (terms.tuples(&origins)?, terms.tuples(&lengths)?);
    if origins.first().map(Vec::len) != lengths.first().map(Vec::len) {
        return fail!(Parse, "its origins and lengths differ in dimension");
    }
    let ignores_zero = element::flag(&element.tag, "zeroIgnored", true)?;
    let boxes = memory::collect(origins.iter().zip(&lengths))?;
    terms.formula.all_pairs(&boxes, |formula, first, second| {
        let mut cases = Vec::new();
        for ((origins, lengths), (others, _)) in [(first, second), (second, first)] {
            for ((&origin, &length), &other) in origins.iter().zip(*lengths).zip(*others) {
                let end = formula.apply(Add, &[origin, length])?;
                cases.try_push(formula.apply(Le, &[end, other])?)?;
                if ignores_zero && !matches!(formula.node(length), Node::Constant(1..)) {
                    cases.try_push(formula.compare_to(length, Comparison::Eq, 0)?)?;
                }
            }
        }
        formula.apply(Or, &cases)
    })
}

/// The load is greatest when some task starts, so only those times are checked.
pub fn cumulative(terms: &mut Terms<'_>, element: &Element) -> Result<Term> {
    let origins = terms.child(element, "origins")?;
    let lengths = terms.exactly(element, "lengths", origins.len())?;
    let heights = terms.exactly(element, "heights", origins.len())?;
    let given_ends = terms
        .beside(element, "ends", origins.len())?
        .unwrap_or_default();
    let (comparison, limit) = terms.condition(element.required("condition")?)?;
    let is_never_negative = |&height: &Term| match terms.formula.node(height) {
        Node::Constant(integer) => integer >= 0,
        Node::Variable(variable) => terms.declared.domain(variable).ends().0 >= 0,
        _ => false,
    };
    if !matches!(comparison, Comparison::Le | Comparison::Lt)
        || !heights.iter().all(is_never_negative)
    {
        return fail!(
            Unsupported,
            "it is read only with lt or le, and heights from 0 up"
        );
    }
    let formula = &mut *terms.formula;
    let tasks = origins.iter().zip(lengths);
    let ends =
        memory::try_collect(tasks.map(|(&origin, length)| formula.apply(Add, &[origin, length])))?;
    let parts = [
        formula.over(And, given_ends.iter().zip(&ends), |f, (&a, &b)| {
            f.apply(Eq, &[a, b])
        })?,
        formula.over(And, &origins, |formula, &time| {
            let load = formula.over(Add, 0..origins.len(), |formula, task| {
                let sides = [
                    formula.apply(Le, &[origins[task], time])?,
                    formula.apply(Lt, &[time, ends[task]])?,
                ];
                let is_running = formula.apply(And, &sides)?;
                formula.apply(Mul, &[heights[task], is_running])
            })?;
            formula.compare(load, comparison, limit)
        })?,
    ];
    formula.apply(And, &parts)
}

pub fn bin_packing(terms: &mut Terms<'_>, element: &Element) -> Result<Term> {
    let list = terms.child(element, "list")?;
    let sizes = terms.exactly(element, "sizes", list.len())?;
    let load = |formula: &mut Formula, bin: Term| {
        formula.over(Add, list.iter().zip(&sizes), |formula, (&term, &size)| {
            let is_inside = formula.apply(Eq, &[term, bin])?;
            formula.apply(Mul, &[size, is_inside])
        })
    };
    let kinds = (
        element.optional("condition")?,
        element.optional("limits")?,
        element.optional("loads")?,
    );
    let (comparison, bounds) = match kinds {
        (Some(condition), None, None) => {
            let ((comparison, operand), bins) =
                (terms.condition(condition)?, values_of(terms, &list)?);
            return terms.formula.over(And, bins, |formula, bin| {
                let (is_used, load) = (formula.is_among(bin, &list)?, load(formula, bin)?);
                let fits = formula.compare(load, comparison, operand)?;
                formula.implies(is_used, fits)
            });
        }
        (None, Some(limits), None) => (Comparison::Le, terms.list(limits)?),
        (None, None, Some(loads)) => (Comparison::Eq, terms.list(loads)?),
        _ => return fail!(Parse, "it needs one of <condition>, <limits> and <loads>"),
    };
    let formula = &mut *terms.formula;
    let parts = [
        formula.over(And, &list, |formula, &term| {
            formula.is_index(term, 0, bounds.len())
        })?,
        formula.over(And, (0..).zip(&bounds), |formula, (bin, &bound)| {
            let bin = formula.constant(bin)?;
            let load = load(formula, bin)?;
            formula.compare(load, comparison, bound)
        })?,
    ];
    formula.apply(And, &parts)
}

pub fn knapsack(terms: &mut Terms<'_>, element: &Element) -> Result<Term> {
    if element.all("condition").count() != 2 {
        return fail!(
            Parse,
            "it needs a <condition> for the weights, and one for the profits"
        );
    }
    let sides = ["weights", "profits"]
        .into_iter()
        .zip(element.all("condition"));
    let parts = memory::try_collect(sides.map(|(factors, condition)| {
        element.required(factors)?;
        let list = weighted(terms, element, factors)?;
        let (total, (comparison, operand)) = (
            terms.formula.apply(Add, &list)?,
            terms.condition(condition)?,
        );
        terms.formula.compare(total, comparison, operand)
    }))?;
    terms.formula.apply(And, &parts)
}

//! Constraints that add or count.

use crate::error::{Result, fail};
use crate::format::integers::Integers;
use crate::format::xcsp3::element::{self, Element};
use crate::format::xcsp3::formula::Operator::{Add, And, Mul, Ne, Not, Or, Range};
use crate::format::xcsp3::formula::{Comparison, Formula, Node, Term};
use crate::format::xcsp3::terms::{Condition, Terms};
use crate::memory::{self, Grow};

/// The terms of `<list>`, each times its factor in the child `factors`, if that is there.
pub fn weighted(terms: &mut Terms<'_>, element: &Element, factors: &str) -> Result<Vec<Term>> {
    let list = terms.child(element, "list")?;
    let Some(factors) = terms.beside(element, factors, list.len())? else {
        return Ok(list);
    };
    let pairs = factors.into_iter().zip(list);
    memory::try_collect(pairs.map(|(factor, term)| terms.formula.apply(Mul, &[factor, term])))
}

pub fn sum(terms: &mut Terms<'_>, element: &Element) -> Result<Term> {
    let list = weighted(terms, element, "coeffs")?;
    let total = terms.formula.apply(Add, &list)?;
    meets_condition(terms, element, total)
}

pub fn count(terms: &mut Terms<'_>, element: &Element) -> Result<Term> {
    let list = terms.child(element, "list")?;
    let values = terms.parse(&element.required("values")?.text)?;
    let condition = terms.condition(element.required("condition")?)?;
    occurrences(terms, &list, &values, condition)
}

/// That the number of terms among `values` meets a condition. The usual ones fall into small tables.
fn occurrences(
    terms: &mut Terms<'_>,
    list: &[Term],
    values: &[Term],
    (comparison, operand): Condition,
) -> Result<Term> {
    use Comparison::{Eq, Ge, Gt, Le, Lt};
    // Over two values each, one table has a row per term, where the pairs would be many more.
    let are_binary = list.iter().all(|&term| {
        let variable = terms.variable(term);
        variable.is_some_and(|variable| terms.declared.domain(variable).len() <= 2)
    });
    let formula = &mut *terms.formula;
    let hits = memory::try_collect(list.iter().map(|&term| formula.is_among(term, values)))?;
    let at_most_one = |formula: &mut Formula| {
        formula.all_pairs(&hits, |formula, &first, &second| {
            let both = formula.apply(And, &[first, second])?;
            formula.apply(Not, &[both])
        })
    };
    match (comparison, formula.node(operand)) {
        (Eq | Le, Node::Constant(0)) | (Lt, Node::Constant(1)) => {
            formula.over(And, &hits, |formula, &hit| formula.apply(Not, &[hit]))
        }
        (Ge, Node::Constant(1)) | (Gt | Comparison::Ne, Node::Constant(0)) => {
            formula.apply(Or, &hits)
        }
        (Le, Node::Constant(1)) | (Lt, Node::Constant(2)) if !are_binary => at_most_one(formula),
        (Eq, Node::Constant(1)) if !are_binary => {
            let sides = [at_most_one(formula)?, formula.apply(Or, &hits)?];
            formula.apply(And, &sides)
        }
        _ => {
            let total = formula.apply(Add, &hits)?;
            formula.compare(total, comparison, operand)
        }
    }
}

/// The number of values that the terms take, `exceptions` aside.
pub fn distinct_values(formula: &mut Formula, list: &[Term], exceptions: &[Term]) -> Result<Term> {
    formula.over(Add, 0..list.len(), |formula, place| {
        let term = list[place];
        let is_new = formula.over(And, &list[..place], |f, &earlier| {
            f.apply(Ne, &[earlier, term])
        })?;
        let counts = formula.is_outside(term, exceptions)?;
        formula.apply(And, &[is_new, counts])
    })
}

pub fn n_values(terms: &mut Terms<'_>, element: &Element) -> Result<Term> {
    let (list, exceptions) = (terms.child(element, "list")?, terms.exceptions(element)?);
    let total = distinct_values(terms.formula, &list, &exceptions)?;
    meets_condition(terms, element, total)
}

pub fn cardinality(terms: &mut Terms<'_>, element: &Element) -> Result<Term> {
    let (list, values) = (
        terms.child(element, "list")?,
        terms.child(element, "values")?,
    );
    let occurs = terms.parse(&element.required("occurs")?.text)?;
    if occurs.len() != values.len() {
        return fail!(Parse, "<values> and <occurs> differ in length");
    }
    let parts = memory::try_collect(values.iter().zip(occurs).map(|(&value, times)| {
        let condition = match terms.formula.applied(times, Range) {
            Some(&[first, last]) if terms.integer(first)? <= 0 => (Comparison::Le, last),
            Some(_) => (Comparison::In, times),
            None => (Comparison::Eq, times),
        };
        occurrences(terms, &list, &[value], condition)
    }))?;
    let counts = terms.formula.apply(And, &parts)?;
    if !element::flag(&element.required("values")?.tag, "closed", false)? {
        return Ok(counts);
    }
    let closed = terms
        .formula
        .over(And, &list, |formula, &term| formula.is_among(term, &values))?;
    terms.formula.apply(And, &[counts, closed])
}

/// That a term meets the element's `<condition>`.
fn meets_condition(terms: &mut Terms<'_>, element: &Element, term: Term) -> Result<Term> {
    let (comparison, operand) = terms.condition(element.required("condition")?)?;
    terms.formula.compare(term, comparison, operand)
}

/// The integers that some variable of a list may take, in rising order.
pub fn values_of(terms: &mut Terms<'_>, list: &[Term]) -> Result<Vec<Term>> {
    let mut ranges = Vec::new();
    for variable in terms.variables(list)? {
        for run in terms.declared.domain(variable).runs() {
            ranges.try_push((run.first, run.last))?;
        }
        terms.formula.check_room(ranges.len())?;
    }
    let values = Integers::union(&mut ranges)?;
    terms.formula.check_room(values.len())?;
    memory::try_collect(values.iter().map(|value| terms.formula.constant(value)))
}

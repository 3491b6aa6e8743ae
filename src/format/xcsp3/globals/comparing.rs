//! Constraints that compare terms with each other.

use super::counting::values_of;
use crate::error::{Result, fail};
use crate::format::xcsp3::element::{self, Element};
use crate::format::xcsp3::formula::Operator::{Add, And, Eq, If, Ne, Or};
use crate::format::xcsp3::formula::{Comparison, Formula, Node, Term};
use crate::format::xcsp3::terms::Terms;
use crate::memory;

pub fn all_different(terms: &mut Terms<'_>, element: &Element) -> Result<Term> {
    let exceptions = terms.exceptions(element)?;
    if element.all("list").count() > 1 {
        let (lists, exceptions) = (terms.lists(element)?, terms.tuples(&exceptions)?);
        if exceptions.iter().any(|tuple| tuple.len() != lists[0].len()) {
            return fail!(
                Parse,
                "the tuples of <except> differ in length from the lists"
            );
        }
        return terms.formula.all_pairs(&lists, |formula, first, second| {
            let differ = formula.over(Or, first.iter().zip(second), |f, (&a, &b)| {
                f.apply(Ne, &[a, b])
            })?;
            let is_excepted = formula.over(Or, &exceptions, |formula, tuple| {
                formula.over(And, first.iter().zip(tuple), |f, (&a, &b)| {
                    f.apply(Eq, &[a, b])
                })
            })?;
            formula.apply(Or, &[differ, is_excepted])
        });
    }
    let lists = match element.optional("matrix")? {
        Some(matrix) => {
            let mut rows = terms.matrix(matrix)?;
            let columns = transposed(&rows)?;
            rows.try_reserve(columns.len())?;
            rows.extend(columns);
            rows
        }
        None => memory::collect([terms.child(element, "list")?])?,
    };
    terms.formula.over(And, &lists, |formula, list| {
        formula.all_pairs(list, |formula, &first, &second| {
            let differ = formula.apply(Ne, &[first, second])?;
            if exceptions.is_empty() {
                return Ok(differ);
            }
            let is_excepted = formula.is_among(first, &exceptions)?;
            formula.apply(Or, &[differ, is_excepted])
        })
    })
}

pub fn all_equal(terms: &mut Terms<'_>, element: &Element) -> Result<Term> {
    let (list, exceptions) = (terms.child(element, "list")?, terms.exceptions(element)?);
    if exceptions.is_empty() {
        return terms.formula.over(And, list.windows(2), |formula, pair| {
            formula.apply(Eq, pair)
        });
    }
    terms.formula.all_pairs(&list, |formula, &first, &second| {
        let cases = [
            formula.apply(Eq, &[first, second])?,
            formula.is_among(first, &exceptions)?,
            formula.is_among(second, &exceptions)?,
        ];
        formula.apply(Or, &cases)
    })
}

/// From `<operator>`, or from the older attribute `case`.
fn order(terms: &mut Terms<'_>, element: &Element) -> Result<Comparison> {
    use Comparison::{Ge, Gt, Le, Lt};
    let node = match element.tag.optional("case")?.as_deref() {
        Some("increasing") => return Ok(Le),
        Some("strictlyIncreasing") => return Ok(Lt),
        Some("decreasing") => return Ok(Ge),
        Some("strictlyDecreasing") => return Ok(Gt),
        _ => terms.exactly(element, "operator", 1)?[0],
    };
    match terms.formula.node(node) {
        Node::Comparison(order @ (Lt | Le | Ge | Gt)) => Ok(order),
        _ => fail!(Parse, "<operator> is not lt, le, ge or gt"),
    }
}

pub fn ordered(terms: &mut Terms<'_>, element: &Element) -> Result<Term> {
    let (list, order) = (terms.child(element, "list")?, order(terms, element)?);
    let lengths = terms.beside(element, "lengths", list.len().saturating_sub(1))?;
    terms.formula.over(
        And,
        list.windows(2).enumerate(),
        |formula, (place, pair)| {
            let left = match &lengths {
                Some(lengths) => formula.apply(Add, &[pair[0], lengths[place]])?,
                None => pair[0],
            };
            formula.compare(left, order, pair[1])
        },
    )
}

pub fn lex(terms: &mut Terms<'_>, element: &Element) -> Result<Term> {
    let order = order(terms, element)?;
    let (rows, columns) = match element.optional("matrix")? {
        Some(matrix) => {
            let rows = terms.matrix(matrix)?;
            let columns = transposed(&rows)?;
            (rows, columns)
        }
        None if element.all("list").count() < 2 => {
            return fail!(Parse, "it needs two lists or a matrix");
        }
        None => (terms.lists(element)?, Vec::new()),
    };
    let pairs = rows.windows(2).chain(columns.windows(2));
    terms.formula.over(And, pairs, |formula, pair| {
        let if_equal = formula.constant(matches!(order, Comparison::Le | Comparison::Ge).into())?;
        let mut cells = pair[0].iter().zip(&pair[1]).rev();
        cells.try_fold(if_equal, |later, (&left, &right)| {
            let (tie, here) = (
                formula.apply(Eq, &[left, right])?,
                formula.compare(left, order, right)?,
            );
            formula.apply(If, &[tie, later, here])
        })
    })
}

pub fn precedence(terms: &mut Terms<'_>, element: &Element) -> Result<Term> {
    let list = terms.child(element, "list")?;
    let (values, is_covered) = match element.optional("values")? {
        Some(values) => (
            terms.list(values)?,
            element::flag(&values.tag, "covered", false)?,
        ),
        None => (values_of(terms, &list)?, false),
    };
    let occurs = |formula: &mut Formula, value, list: &[Term]| {
        formula.over(Or, list, |formula, &term| formula.apply(Eq, &[term, value]))
    };
    let ordered = terms
        .formula
        .over(And, values.windows(2), |formula, pair| {
            formula.over(And, 0..list.len(), |formula, place| {
                let cases = [
                    formula.apply(Ne, &[list[place], pair[1]])?,
                    occurs(formula, pair[0], &list[..place])?,
                ];
                formula.apply(Or, &cases)
            })
        })?;
    match values.last() {
        Some(&last) if is_covered => {
            let covered = occurs(terms.formula, last, &list)?;
            terms.formula.apply(And, &[ordered, covered])
        }
        _ => Ok(ordered),
    }
}

fn transposed(rows: &[Vec<Term>]) -> Result<Vec<Vec<Term>>> {
    let columns = 0..rows.first().map_or(0, Vec::len);
    memory::try_collect(columns.map(|column| memory::collect(rows.iter().map(|row| row[column]))))
}

//! Constraints that tie values to places in a list.

use crate::error::{Result, fail};
use crate::format::input::Quoted;
use crate::format::xcsp3::element::{self, Element};
use crate::format::xcsp3::formula::Operator::{self, Add, And, Eq, If, Max, Min, Ne, Or, Sub};
use crate::format::xcsp3::formula::{Comparison, Formula, Term};
use crate::format::xcsp3::terms::Terms;
use crate::memory::{self, Grow};

pub fn extreme(terms: &mut Terms<'_>, element: &Element) -> Result<Term> {
    use Comparison::{Ge, Gt, Le, Lt};
    let list = terms.child(element, "list")?;
    let (comparison, operand) = terms.condition(element.required("condition")?)?;
    let is_maximum = element.name() == "maximum";
    let formula = &mut *terms.formula;
    let mut each = |join, comparison| {
        formula.over(join, &list, |formula, &term| {
            formula.compare(term, comparison, operand)
        })
    };
    match (comparison, is_maximum) {
        (Lt | Le, true) | (Gt | Ge, false) => each(And, comparison),
        (Lt | Le | Gt | Ge, _) => each(Or, comparison),
        (Comparison::Eq, _) => {
            let sides = [
                each(And, if is_maximum { Le } else { Ge })?,
                each(Or, comparison)?,
            ];
            formula.apply(And, &sides)
        }
        _ => {
            let extreme = formula.apply(if is_maximum { Max } else { Min }, &list)?;
            formula.compare(extreme, comparison, operand)
        }
    }
}

/// Which of the places that fit is asked for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Rank {
    Any,
    First,
    Last,
}

fn rank(element: &Element) -> Result<Rank> {
    match element.tag.optional("rank")?.as_deref() {
        None | Some("any") => Ok(Rank::Any),
        Some("first") => Ok(Rank::First),
        Some("last") => Ok(Rank::Last),
        Some(other) => fail!(Parse, "rank is {}, not any, first or last", Quoted(other)),
    }
}

/// The terms of a list, and the index of its first. A list that goes without its tags leaves
/// `startIndex` to its parent, where it holds for each list that has none.
fn indexed(terms: &mut Terms<'_>, list: &Element, parent: &Element) -> Result<(Vec<Term>, i64)> {
    let start = |owner: &Element| element::integer(&owner.tag, "startIndex");
    Ok((
        terms.list(list)?,
        start(list)?.or(start(parent)?).unwrap_or(0),
    ))
}

pub fn extreme_index(terms: &mut Terms<'_>, element: &Element) -> Result<Term> {
    let (list, start) = indexed(terms, element.required("list")?, element)?;
    let (comparison, operand) = terms.condition(element.required("condition")?)?;
    let rank = rank(element)?;
    let (beats, matches) = match element.name() {
        "maximumArg" => (Comparison::Gt, Comparison::Ge),
        _ => (Comparison::Lt, Comparison::Le),
    };
    terms.formula.over(Or, 0..list.len(), |formula, place| {
        formula.over(And, 0..list.len(), |formula, other| {
            if other == place {
                let index = formula.constant(start + place as i64)?;
                return formula.compare(index, comparison, operand);
            }
            let is_strict = rank
                == if other < place {
                    Rank::First
                } else {
                    Rank::Last
                };
            formula.compare(
                list[place],
                if is_strict { beats } else { matches },
                list[other],
            )
        })
    })
}

/// The item that `index` counts to from `start`. It has no value outside the items.
fn item(formula: &mut Formula, items: &[Term], index: Term, start: i64) -> Result<Term> {
    let start = formula.constant(start)?;
    let mut operands = memory::collect([formula.apply(Sub, &[index, start])?])?;
    operands.try_extend(items)?;
    formula.apply(Operator::Element, &operands)
}

pub fn element(terms: &mut Terms<'_>, element: &Element) -> Result<Term> {
    let (comparison, operand) = match terms.beside(element, "value", 1)? {
        Some(_) if element.optional("condition")?.is_some() => {
            return fail!(Parse, "it has both <value> and <condition>");
        }
        Some(value) => (Comparison::Eq, value[0]),
        None => terms.condition(element.required("condition")?)?,
    };
    let fits = |formula: &mut Formula, &term: &Term| formula.compare(term, comparison, operand);
    if let Some(matrix) = element.optional("matrix")? {
        if element.tag.optional("startIndex")?.is_some() {
            return fail!(
                Parse,
                "a matrix has startRowIndex and startColIndex, not startIndex"
            );
        }
        let start = |key| element::integer(&matrix.tag, key).map(Option::unwrap_or_default);
        let (first_row, first_column) = (start("startRowIndex")?, start("startColIndex")?);
        let (rows, index) = (terms.matrix(matrix)?, terms.exactly(element, "index", 2)?);
        let cells = rows
            .iter()
            .map(|row| item(terms.formula, row, index[1], first_column));
        let cells = memory::try_collect(cells)?;
        let cell = item(terms.formula, &cells, index[0], first_row)?;
        return fits(terms.formula, &cell);
    }
    let (list, start) = indexed(terms, element.required("list")?, element)?;
    let Some(index) = terms.beside(element, "index", 1)? else {
        return terms.formula.over(Or, &list, fits);
    };
    let formula = &mut *terms.formula;
    let rank = rank(element.required("index")?)?;
    let chosen = item(formula, &list, index[0], start)?;
    let chosen = fits(formula, &chosen)?;
    let ranked = (start..).zip(&list).filter(|_| rank != Rank::Any);
    let is_ranked = formula.over(And, ranked, |formula, (place, term)| {
        let side = if rank == Rank::First {
            Comparison::Le
        } else {
            Comparison::Ge
        };
        let (fits, is_no_further) = (
            fits(formula, term)?,
            formula.compare_to(index[0], side, place)?,
        );
        formula.implies(fits, is_no_further)
    })?;
    formula.apply(And, &[chosen, is_ranked])
}

pub fn channel(terms: &mut Terms<'_>, element: &Element) -> Result<Term> {
    let mut lists = element.all("list");
    let (first, second) = (lists.next().unwrap_or(element), lists.next());
    if lists.next().is_some() {
        return fail!(Parse, "it has more than two lists");
    }
    let (list, start) = indexed(terms, first, element)?;
    if let Some(value) = terms.beside(element, "value", 1)? {
        element.required("list")?;
        let formula = &mut *terms.formula;
        let in_range = formula.is_index(value[0], start, list.len())?;
        let flags = formula.over(And, (start..).zip(&list), |formula, (place, &flag)| {
            let sides = [(flag, 1), (value[0], place)];
            formula.over(Eq, sides, |f, (term, integer)| {
                f.compare_to(term, Comparison::Eq, integer)
            })
        })?;
        return formula.apply(And, &[in_range, flags]);
    }
    let (inverse, inverse_start) = indexed(terms, second.unwrap_or(first), element)?;
    if list.len() > inverse.len() {
        return fail!(Parse, "its first list is longer than its second");
    }
    let is_mutual = list.len() == inverse.len();
    terms
        .formula
        .over(And, (start..).zip(&list), |formula, (place, &term)| {
            let in_range = formula.is_index(term, inverse_start, inverse.len())?;
            let links = formula.over(
                And,
                (inverse_start..).zip(&inverse),
                |formula, (other_place, &other)| {
                    let there = formula.compare_to(term, Comparison::Eq, other_place)?;
                    let back = formula.compare_to(other, Comparison::Eq, place)?;
                    match is_mutual {
                        true => formula.apply(Eq, &[there, back]),
                        false => formula.implies(there, back),
                    }
                },
            )?;
            formula.apply(And, &[in_range, links])
        })
}

/// The terms that are not their own index make one cycle.
pub fn circuit(terms: &mut Terms<'_>, element: &Element) -> Result<Term> {
    let (list, start) = indexed(terms, element.required("list")?, element)?;
    let wanted = terms.beside(element, "size", 1)?;
    let formula = &mut *terms.formula;
    let places = (start..).zip(&list);
    let moves = memory::try_collect(
        places.map(|(place, &term)| formula.compare_to(term, Comparison::Ne, place)),
    )?;
    let size = formula.apply(Add, &moves)?;
    let mut entry = formula.constant(start)?;
    for (place, &moves) in moves.iter().enumerate().rev() {
        let index = formula.constant(start + place as i64)?;
        entry = formula.apply(If, &[moves, index, entry])?;
    }
    let mut reached = entry;
    let is_whole = formula.over(And, 1..list.len() as i64, |formula, steps| {
        reached = item(formula, &list, reached, start)?;
        let cases = [
            formula.compare_to(size, Comparison::Le, steps)?,
            formula.apply(Ne, &[reached, entry])?,
        ];
        formula.apply(Or, &cases)
    })?;
    let parts = [
        formula.over(And, &list, |formula, &term| {
            formula.is_index(term, start, list.len())
        })?,
        formula.all_pairs(&list, |formula, &a, &b| formula.apply(Ne, &[a, b]))?,
        formula.compare_to(size, Comparison::Ge, 2)?,
        formula.over(And, wanted.into_iter().flatten(), |formula, wanted| {
            formula.apply(Eq, &[size, wanted])
        })?,
        is_whole,
    ];
    // A least truth value is a conjunction that stays one table. Apart, the walk would be a far larger one.
    formula.apply(Min, &parts)
}

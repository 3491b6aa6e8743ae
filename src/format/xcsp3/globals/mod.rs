//! Each constraint of XCSP3-core as a formula. The parts of a conjunction become a table each.

mod comparing;
mod connecting;
mod counting;
mod languages;
mod packing;

use super::element::Element;
use super::formula::{Node, Operator, Term};
use super::terms::Terms;
use crate::error::Result;
pub(super) use counting::{distinct_values, weighted};

type Meaning = fn(&mut Terms<'_>, &Element) -> Result<Term>;

/// A constraint's name, the children and attributes that it may have, and its meaning.
pub(super) type Kind = (&'static str, &'static [&'static str], Meaning);

const EXTREME_INDEX: &[&str] = &[
    "list",
    "condition",
    "list@startIndex",
    "@startIndex",
    "@rank",
];
const ELEMENT: &[&str] = &[
    "list",
    "matrix",
    "index",
    "value",
    "condition",
    "list@startIndex",
    "@startIndex",
    "matrix@startRowIndex",
    "matrix@startColIndex",
    "index@rank",
];

#[rustfmt::skip]
const KINDS: &[Kind] = &[
    ("intension", &["function"], intension),
    ("instantiation", &["list", "values", "@type"], instantiation),
    ("clause", &["list"], clause),
    ("allDifferent", &["list", "matrix", "except"], comparing::all_different),
    ("allEqual", &["list", "except"], comparing::all_equal),
    ("ordered", &["list", "lengths", "operator", "@case"], comparing::ordered),
    ("lex", &["list", "matrix", "operator", "@case"], comparing::lex),
    ("precedence", &["list", "values", "values@covered"], comparing::precedence),
    ("sum", &["list", "coeffs", "condition"], counting::sum),
    ("count", &["list", "values", "condition"], counting::count),
    ("nValues", &["list", "except", "condition"], counting::n_values),
    ("cardinality", &["list", "values", "occurs", "values@closed"], counting::cardinality),
    ("minimum", &["list", "condition"], connecting::extreme),
    ("maximum", &["list", "condition"], connecting::extreme),
    ("minimumArg", EXTREME_INDEX, connecting::extreme_index),
    ("maximumArg", EXTREME_INDEX, connecting::extreme_index),
    ("element", ELEMENT, connecting::element),
    ("channel", &["list", "value", "list@startIndex", "@startIndex"], connecting::channel),
    ("circuit", &["list", "size", "list@startIndex", "@startIndex"], connecting::circuit),
    ("regular", &["list", "transitions", "start", "final"], languages::automaton),
    ("mdd", &["list", "transitions"], languages::automaton),
    ("noOverlap", &["origins", "lengths", "@zeroIgnored"], packing::no_overlap),
    ("cumulative", &["origins", "lengths", "ends", "heights", "condition"], packing::cumulative),
    ("binPacking", &["list", "sizes", "condition", "limits", "loads"], packing::bin_packing),
    ("knapsack", &["list", "weights", "profits", "condition"], packing::knapsack),
];

pub(super) fn kind(name: &str) -> Option<&'static Kind> {
    KINDS.iter().find(|kind| kind.0 == name)
}

fn intension(terms: &mut Terms<'_>, element: &Element) -> Result<Term> {
    Ok(terms.exactly(element, "function", 1)?[0])
}

fn instantiation(terms: &mut Terms<'_>, element: &Element) -> Result<Term> {
    let list = terms.child(element, "list")?;
    let values = terms.exactly(element, "values", list.len())?;
    let pairs = list.into_iter().zip(values);
    terms.formula.over(
        Operator::And,
        pairs,
        |formula, (term, value)| match formula.node(value) {
            Node::Star => formula.constant(1),
            _ => formula.apply(Operator::Eq, &[term, value]),
        },
    )
}

fn clause(terms: &mut Terms<'_>, element: &Element) -> Result<Term> {
    let literals = terms.child(element, "list")?;
    terms.formula.apply(Operator::Or, &literals)
}

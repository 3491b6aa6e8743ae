//! What a formula can come to while each column has a range of values.

use super::formula::{Formula, Node, Operator, Term};
use crate::error::Result;
use crate::memory;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Span {
    /// Some integer from the first to the second.
    Within(i64, i64),
    /// Perhaps no value, or one past 64 bits.
    Unknown,
    /// No value, as after a division by 0. A comparison with it is false.
    Undefined,
}

use Span::{Undefined, Unknown, Within};

const EITHER: Span = Within(0, 1);

impl Span {
    pub fn is_settled(self) -> bool {
        match self {
            Within(low, high) => low == high,
            Unknown => false,
            Undefined => true,
        }
    }

    #[inline]
    pub fn truth(self) -> Option<bool> {
        match self {
            Within(0, 0) | Undefined => Some(false),
            Within(low, high) if low > 0 || high < 0 => Some(true),
            _ => None,
        }
    }

    #[inline]
    fn of_truth(truth: Option<bool>) -> Self {
        truth.map_or(EITHER, |truth| Within(truth.into(), truth.into()))
    }

    #[inline]
    fn of_wide(low: i128, high: i128) -> Self {
        let fits = low >= (-i64::MAX).into() && high <= i64::MAX.into();
        if fits {
            Within(low as i64, high as i64)
        } else {
            Unknown
        }
    }

    /// One or the other.
    fn hull(self, other: Self) -> Self {
        match (self, other) {
            (Within(a, b), Within(c, d)) => Within(a.min(c), b.max(d)),
            _ => Unknown,
        }
    }
}

/// No column: narrowing the ranges further would tell nothing more.
pub(super) const NO_COLUMN: u32 = u32::MAX;

/// A term's span, and the least rank among the columns that it still depends on.
pub(super) type Outcome = (Span, u32);

pub(super) struct Evaluator<'a> {
    formula: &'a Formula,
    outcomes: Vec<Outcome>,
}

impl<'a> Evaluator<'a> {
    pub fn new(formula: &'a Formula) -> Result<Self> {
        let outcomes = memory::filled((Unknown, NO_COLUMN), formula.nodes.len())?;
        Ok(Self { formula, outcomes })
    }

    /// The outcome of the whole formula, given that of each column.
    pub fn run(&mut self, columns: &[Outcome]) -> Outcome {
        for (place, &node) in self.formula.nodes.iter().enumerate() {
            let (span, rank) = match node {
                Node::Constant(integer) => (Within(integer, integer), NO_COLUMN),
                Node::Variable(column) => columns[column as usize],
                Node::Apply(operator, ..) => self.apply(operator, self.formula.operands(node)),
                Node::Star | Node::Comparison(_) => (Undefined, NO_COLUMN),
            };
            self.outcomes[place] = (span, if span.is_settled() { NO_COLUMN } else { rank });
        }
        self.outcomes[self.outcomes.len() - 1]
    }

    #[inline]
    fn apply(&self, operator: Operator, operands: &[Term]) -> Outcome {
        let outcome = |&operand: &Term| self.outcomes[operand as usize];
        let span = |place: usize| outcome(&operands[place]).0;
        let spans = operands.iter().map(|operand| outcome(operand).0);
        let result = match operator {
            Operator::If => {
                return match span(0).truth() {
                    Some(truth) => outcome(&operands[if truth { 1 } else { 2 }]),
                    None => (span(1).hull(span(2)), outcome(&operands[0]).1),
                };
            }
            Operator::Element => {
                let (items, rank) = (&operands[1..], outcome(&operands[0]).1);
                return match span(0) {
                    Within(low, high) if high < 0 || low >= items.len() as i64 => (Undefined, rank),
                    Within(low, high) if low == high => outcome(&items[low as usize]),
                    Within(low, high) if low >= 0 && high < items.len() as i64 => {
                        let chosen = items[low as usize..=high as usize].iter();
                        let hull = chosen.map(|item| outcome(item).0).reduce(Span::hull);
                        (hull.unwrap_or(Unknown), rank)
                    }
                    Undefined => (Undefined, rank),
                    _ => (Unknown, rank),
                };
            }
            Operator::And | Operator::Or => {
                let (deciding, mut rank, mut truth) = (operator == Operator::Or, NO_COLUMN, true);
                for (span, own_rank) in operands.iter().map(outcome) {
                    match span.truth() {
                        Some(own) if own == deciding => {
                            return (Span::of_truth(Some(own)), NO_COLUMN);
                        }
                        Some(_) => {}
                        None => (truth, rank) = (false, rank.min(own_rank)),
                    }
                }
                return (Span::of_truth(truth.then_some(!deciding)), rank);
            }
            Operator::Not => Span::of_truth(span(0).truth().map(|truth| !truth)),
            Operator::Xor => {
                let mut spans = spans;
                Span::of_truth(spans.try_fold(false, |odd, span| Some(odd != span.truth()?)))
            }
            Operator::Lt | Operator::Le | Operator::Eq | Operator::Ne => {
                Span::of_truth(compare(operator, span(0), span(1)))
            }
            Operator::Neg => combine(Operator::Sub, Within(0, 0), span(0)),
            Operator::Abs => match span(0) {
                Within(low, high) => Within(low.max(-high).max(0), high.max(-low)),
                other => other,
            },
            _ => spans
                .reduce(|left, right| combine(operator, left, right))
                .unwrap_or(match operator {
                    Operator::Add => Within(0, 0),
                    Operator::Mul => Within(1, 1),
                    _ => Undefined,
                }),
        };
        let ranks = operands.iter().map(|operand| outcome(operand).1);
        (result, ranks.fold(NO_COLUMN, u32::min))
    }
}

#[inline]
fn compare(operator: Operator, left: Span, right: Span) -> Option<bool> {
    let (a, b, c, d) = match (left, right) {
        (Within(a, b), Within(c, d)) => (a, b, c, d),
        (Undefined, _) | (_, Undefined) => return Some(false),
        _ => return None,
    };
    let (are_equal, are_apart) = (a == d && b == c, b < c || d < a);
    let (always, never) = match operator {
        Operator::Lt => (b < c, a >= d),
        Operator::Le => (b <= c, a > d),
        Operator::Eq => (are_equal, are_apart),
        _ => (are_apart, are_equal),
    };
    (always || never).then_some(always)
}

/// Division rounds toward 0, and a remainder has the sign of the dividend.
#[inline]
fn combine(operator: Operator, left: Span, right: Span) -> Span {
    let [a, b, c, d] = match (left, right) {
        (Within(a, b), Within(c, d)) => [a, b, c, d].map(i128::from),
        (Undefined, _) | (_, Undefined) => return Undefined,
        _ => return Unknown,
    };
    let of_corners =
        |[p, q, r, s]: [i128; 4]| Span::of_wide(p.min(q).min(r).min(s), p.max(q).max(r).max(s));
    match operator {
        Operator::Add => Span::of_wide(a + c, b + d),
        Operator::Sub => Span::of_wide(a - d, b - c),
        Operator::Mul => of_corners([a * c, a * d, b * c, b * d]),
        Operator::Min => Span::of_wide(a.min(c), b.min(d)),
        Operator::Max => Span::of_wide(a.max(c), b.max(d)),
        Operator::Div | Operator::Mod if (c, d) == (0, 0) => Undefined,
        Operator::Div | Operator::Mod if c <= 0 && d >= 0 => Unknown,
        Operator::Div => of_corners([a / c, a / d, b / c, b / d]),
        Operator::Mod if c == d && a / c == b / c => Span::of_wide(a % c, b % c),
        Operator::Mod => {
            let most = c.abs().max(d.abs()) - 1;
            Span::of_wide(a.clamp(-most, 0), b.clamp(0, most))
        }
        Operator::Pow if a == b && c == d => power(a, c),
        _ => Unknown,
    }
}

fn power(base: i128, exponent: i128) -> Span {
    let result = match base {
        0 if exponent < 0 => return Undefined,
        0 => Some((exponent == 0).into()),
        1 | -1 => Some(if exponent % 2 == 0 { 1 } else { base }),
        _ if exponent < 0 => Some(0),
        _ => base.checked_pow(exponent.min(127) as u32),
    };
    result.map_or(Unknown, |result| Span::of_wide(result, result))
}

//! Integer formulas, to which every constraint but a table is brought. A truth value is 0 or 1.
//!
//! Nodes come after their operands, so nothing here recurses.

use std::collections::HashMap;

use crate::error::{Result, fail};
use crate::format::limits::MAX_FORMULA_SIZE;
use crate::memory::{self, Grow};

/// What ends the refusal of a constraint that cannot become a table.
pub(super) const USE_A_HOST: &str =
    "model it in a host solver that has such constraints, such as MiniZinc with fzn-wstr";

/// A place in a [`Formula`].
pub(super) type Term = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Operator {
    Neg,
    Abs,
    Add,
    Sub,
    Mul,
    Div,
    Mod,
    Pow,
    Min,
    Max,
    Lt,
    Le,
    Eq,
    Ne,
    Not,
    And,
    Or,
    Xor,
    If,
    /// The operand that the first one counts to, from 0, among the others.
    Element,
    // These three are only syntax, and have no value.
    Tuple,
    Set,
    Range,
}

/// The operator of a condition, or of an order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Comparison {
    Lt,
    Le,
    Ge,
    Gt,
    Eq,
    Ne,
    In,
    NotIn,
}

impl Comparison {
    pub fn named(word: &[u8]) -> Option<Self> {
        Some(match word {
            b"lt" => Self::Lt,
            b"le" => Self::Le,
            b"ge" => Self::Ge,
            b"gt" => Self::Gt,
            b"eq" => Self::Eq,
            b"ne" => Self::Ne,
            b"in" => Self::In,
            b"notin" => Self::NotIn,
            _ => return None,
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Node {
    Constant(i64),
    /// A variable of the file, or in what [`Formula::extract`] returns, a column.
    Variable(u32),
    /// An operator, and where its operands start and end.
    Apply(Operator, u32, u32),
    // These two are only syntax.
    Star,
    Comparison(Comparison),
}

#[derive(Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Formula {
    pub nodes: Vec<Node>,
    operands: Vec<Term>,
}

impl Formula {
    pub fn clear(&mut self) {
        self.nodes.clear();
        self.operands.clear();
    }

    /// The nodes and operands together.
    pub fn size(&self) -> usize {
        self.nodes.len() + self.operands.len()
    }

    /// The last node, which in an extracted formula is the whole.
    pub fn root(&self) -> Term {
        self.nodes.len() as Term - 1
    }

    pub fn node(&self, term: Term) -> Node {
        self.nodes[term as usize]
    }

    #[inline]
    pub fn operands(&self, node: Node) -> &[Term] {
        match node {
            Node::Apply(_, start, end) => &self.operands[start as usize..end as usize],
            _ => &[],
        }
    }

    /// The operands of a term, if it applies `operator`.
    pub fn applied(&self, term: Term, operator: Operator) -> Option<&[Term]> {
        let node = self.node(term);
        matches!(node, Node::Apply(own, ..) if own == operator).then(|| self.operands(node))
    }

    /// Refuses to let the formula grow by `more` past its limit.
    pub fn check_room(&self, more: usize) -> Result<()> {
        let size = self.size().saturating_add(more);
        if size > MAX_FORMULA_SIZE {
            return fail!(
                Limit,
                "the number of terms is {size}, past the limit of {MAX_FORMULA_SIZE}; {USE_A_HOST}"
            );
        }
        Ok(())
    }

    pub fn push(&mut self, node: Node) -> Result<Term> {
        self.check_room(1)?;
        self.nodes.try_push(node)?;
        Ok(self.root())
    }

    pub fn constant(&mut self, integer: i64) -> Result<Term> {
        self.push(Node::Constant(integer))
    }

    pub fn apply(&mut self, operator: Operator, operands: &[Term]) -> Result<Term> {
        self.check_room(operands.len())?;
        let start = self.operands.len() as u32;
        self.operands.try_extend(operands)?;
        self.push(Node::Apply(operator, start, self.operands.len() as u32))
    }

    /// Applies `operator` to what `term` makes of each item.
    pub fn over<T>(
        &mut self,
        operator: Operator,
        items: impl IntoIterator<Item = T>,
        mut term: impl FnMut(&mut Self, T) -> Result<Term>,
    ) -> Result<Term> {
        let mut operands = Vec::new();
        for item in items {
            operands.try_push(term(self, item)?)?;
            self.check_room(operands.len())?;
        }
        match (operator, &operands[..]) {
            (Operator::Add | Operator::And | Operator::Or, &[only]) if self.is_truth(only) => {
                Ok(only)
            }
            _ => self.apply(operator, &operands),
        }
    }

    fn is_truth(&self, term: Term) -> bool {
        use Operator::{And, Eq, Le, Lt, Ne, Not, Or, Xor};
        matches!(
            self.node(term),
            Node::Apply(Lt | Le | Eq | Ne | Not | And | Or | Xor, ..)
        )
    }

    /// That `holds` is true of each pair of items, the earlier one first.
    pub fn all_pairs<T>(
        &mut self,
        items: &[T],
        mut holds: impl FnMut(&mut Self, &T, &T) -> Result<Term>,
    ) -> Result<Term> {
        self.check_room(items.len().saturating_mul(items.len()) / 2)?;
        let firsts = items.iter().enumerate();
        let pairs = firsts.flat_map(|(place, first)| {
            items[place + 1..].iter().map(move |second| (first, second))
        });
        self.over(Operator::And, pairs, |formula, (first, second)| {
            holds(formula, first, second)
        })
    }

    pub fn implies(&mut self, premise: Term, conclusion: Term) -> Result<Term> {
        let denial = self.apply(Operator::Not, &[premise])?;
        self.apply(Operator::Or, &[denial, conclusion])
    }

    pub fn compare_to(&mut self, left: Term, comparison: Comparison, right: i64) -> Result<Term> {
        let right = self.constant(right)?;
        self.compare(left, comparison, right)
    }

    pub fn compare(&mut self, left: Term, comparison: Comparison, right: Term) -> Result<Term> {
        match comparison {
            Comparison::Lt => self.apply(Operator::Lt, &[left, right]),
            Comparison::Le => self.apply(Operator::Le, &[left, right]),
            Comparison::Ge => self.apply(Operator::Le, &[right, left]),
            Comparison::Gt => self.apply(Operator::Lt, &[right, left]),
            Comparison::Eq => self.apply(Operator::Eq, &[left, right]),
            Comparison::Ne => self.apply(Operator::Ne, &[left, right]),
            Comparison::In | Comparison::NotIn => {
                let members = self.applied(right, Operator::Set);
                let members = memory::copied(members.unwrap_or(&[right]))?;
                match comparison {
                    Comparison::In => self.is_among(left, &members),
                    _ => self.is_outside(left, &members),
                }
            }
        }
    }

    /// That a term equals one of `members`, or lies in one that is a range.
    pub fn is_among(&mut self, term: Term, members: &[Term]) -> Result<Term> {
        self.over(Operator::Or, members, |formula, &member| {
            let Some(&[first, last]) = formula.applied(member, Operator::Range) else {
                return formula.apply(Operator::Eq, &[term, member]);
            };
            let sides = [[first, term], [term, last]];
            formula.over(Operator::And, sides, |formula, side| {
                formula.apply(Operator::Le, &side)
            })
        })
    }

    /// Not the denial of `is_among`: both are false of a term that has no value.
    pub fn is_outside(&mut self, term: Term, members: &[Term]) -> Result<Term> {
        self.over(Operator::And, members, |formula, &member| {
            let Some(&[first, last]) = formula.applied(member, Operator::Range) else {
                return formula.apply(Operator::Ne, &[term, member]);
            };
            let sides = [[term, first], [last, term]];
            formula.over(Operator::Or, sides, |formula, side| {
                formula.apply(Operator::Lt, &side)
            })
        })
    }

    /// That a term is one of the `count` integers from `first` on.
    pub fn is_index(&mut self, term: Term, first: i64, count: usize) -> Result<Term> {
        let sides = [
            (Comparison::Ge, first),
            (Comparison::Lt, first + count as i64),
        ];
        self.over(Operator::And, sides, |formula, (side, end)| {
            formula.compare_to(term, side, end)
        })
    }

    /// A term as a formula of its own, over columns, and the variable of each column.
    /// Terms of the same form give equal formulas.
    pub fn extract(&self, root: Term) -> Result<(Self, Vec<u32>)> {
        let (mut reached, mut places) = (Vec::new(), HashMap::new());
        reached.try_push(root)?;
        let mut next = 0;
        while let Some(&term) = reached.get(next) {
            next += 1;
            for &operand in self.operands(self.node(term)) {
                places.try_reserve(1)?;
                if places.insert(operand, 0).is_none() {
                    reached.try_push(operand)?;
                }
            }
        }
        reached.sort_unstable();
        let (mut copy, mut scope, mut columns) = (Self::default(), Vec::new(), HashMap::new());
        let mut operands = Vec::new();
        for term in reached {
            let place = match self.node(term) {
                Node::Constant(integer) => copy.constant(integer)?,
                Node::Variable(variable) => {
                    columns.try_reserve(1)?;
                    let column = *columns.entry(variable).or_insert(scope.len());
                    if column == scope.len() {
                        scope.try_push(variable)?;
                    }
                    copy.push(Node::Variable(column as u32))?
                }
                Node::Apply(Operator::Tuple | Operator::Set | Operator::Range, ..)
                | Node::Star
                | Node::Comparison(_) => {
                    return fail!(
                        Parse,
                        "a tuple, set, range or `*` stands where a value belongs"
                    );
                }
                node @ Node::Apply(operator, ..) => {
                    operands.clear();
                    for operand in self.operands(node) {
                        operands.try_push(places[operand])?;
                    }
                    copy.apply(operator, &operands)?
                }
            };
            if let Some(own) = places.get_mut(&term) {
                *own = place;
            }
        }
        Ok((copy, scope))
    }
}

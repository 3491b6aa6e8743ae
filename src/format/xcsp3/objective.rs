//! The objective, as a sum of weighted variables and other terms, and the constraints that only speak of it.

use super::element::Element;
use super::evaluate::{Evaluator, Span};
use super::formula::{Formula, Node, Operator, Term};
use super::globals;
use super::model::{Effort, Model, Origin, Posted, Source};
use super::tabulate::EXTRACTION_STEPS;
use super::terms::Terms;
use crate::cost::Sum;
use crate::error::{Result, fail};
use crate::format::declared::Declaration;
use crate::format::input::{Quoted, Scanner};
use crate::format::shift::{UNBOUNDED, too_large};
use crate::memory::{self, Grow};

/// A constant, plus weighted variables, plus weighted terms of other kinds.
#[derive(Default)]
pub(super) struct Linear {
    pub constant: Sum,
    /// In the order of the variables, with no weight of 0.
    pub variables: Vec<(Declaration, i64)>,
    others: Vec<(Term, i64)>,
}

impl Linear {
    /// The sum of the weighted `terms`, or None if a weight is past 64 bits.
    /// `variable` gives the declaration of each variable in the formula.
    fn new(
        formula: &Formula,
        terms: &[(Term, i64)],
        variable: impl Fn(u32) -> Declaration,
        effort: &mut Effort,
        scanner: &Scanner<'_>,
    ) -> Result<Option<Self>> {
        // Operands come before what uses them, so one pass backward hands each its whole weight.
        effort.spend(formula.size(), scanner)?;
        let mut weights: Vec<Sum> = memory::filled(0, formula.nodes.len())?;
        terms
            .iter()
            .for_each(|&(term, weight)| weights[term as usize] += Sum::from(weight));
        let (mut linear, mut variables) = (Self::default(), Vec::new());
        let fitting = |weight: Sum| {
            i64::try_from(weight)
                .ok()
                .filter(|&weight| weight != i64::MIN)
        };
        for (term, &node) in formula.nodes.iter().enumerate().rev() {
            let weight = weights[term];
            let Some(narrow) = fitting(weight) else {
                return Ok(None);
            };
            let constant = |&term: &Term| match formula.node(term) {
                Node::Constant(integer) => Some(Sum::from(integer)),
                _ => None,
            };
            let mut add = |term: Term, weight: Sum| {
                weights[term as usize] = weights[term as usize].saturating_add(weight);
            };
            match (node, formula.operands(node)) {
                (Node::Constant(integer), _) => {
                    linear.constant = linear.constant.saturating_add(weight * Sum::from(integer));
                }
                (Node::Variable(own), _) => variables.try_push((variable(own), weight))?,
                _ if weight == 0 => {}
                (Node::Apply(Operator::Add, ..), operands) => {
                    operands.iter().for_each(|&operand| add(operand, weight));
                }
                (Node::Apply(Operator::Neg, ..), &[operand]) => add(operand, -weight),
                (Node::Apply(Operator::Sub, ..), &[left, right]) => {
                    add(left, weight);
                    add(right, -weight);
                }
                (Node::Apply(Operator::Mul, ..), &[left, right]) => {
                    match (constant(&left), constant(&right)) {
                        (Some(factor), _) => add(right, weight * factor),
                        (_, Some(factor)) => add(left, weight * factor),
                        _ => linear.others.try_push((term as Term, narrow))?,
                    }
                }
                _ => linear.others.try_push((term as Term, narrow))?,
            }
        }
        variables.sort_unstable();
        for repeats in variables.chunk_by(|left, right| left.0 == right.0) {
            match fitting(repeats.iter().map(|&(_, weight)| weight).sum()) {
                Some(0) => {}
                Some(weight) => linear.variables.try_push((repeats[0].0, weight))?,
                None => return Ok(None),
            }
        }
        linear.others.reverse();
        Ok((linear.constant.unsigned_abs() < 1 << 100).then_some(linear))
    }

    /// The left side of a posted comparison less its right side, times `sign`.
    fn of_comparison(
        posted: &Posted,
        sign: i64,
        effort: &mut Effort,
        scanner: &Scanner<'_>,
    ) -> Result<Option<(Operator, Self)>> {
        let (Source::Formula(formula), None) = (&posted.source, posted.weight) else {
            return Ok(None);
        };
        let root = formula.node(formula.root());
        let (
            Node::Apply(operator @ (Operator::Lt | Operator::Le | Operator::Eq), ..),
            &[left, right],
        ) = (root, formula.operands(root))
        else {
            return Ok(None);
        };
        let variable = |column| posted.scope[column as usize];
        let linear = Self::new(
            formula,
            &[(left, sign), (right, -sign)],
            variable,
            effort,
            scanner,
        )?;
        Ok(linear.map(|linear| (operator, linear)))
    }
}

/// What is to be minimised: under `<maximize>`, the file's objective negated.
pub(super) struct Objective {
    pub maximises: bool,
    pub origin: Origin,
    /// Its terms of other kinds are posted, each with its weight.
    pub linear: Linear,
    /// What a solution stays below.
    pub bound: Sum,
    /// The variable that the file's objective was, if a sum has taken its place.
    pub total: Option<Declaration>,
}

impl Objective {
    pub fn read(element: &Element, model: &mut Model, scanner: &mut Scanner<'_>) -> Result<Self> {
        let maximises = element.name() == "maximize";
        let origin = Origin {
            name: if maximises { "maximize" } else { "minimize" },
            line: element.line,
            id: model.note_id(&element.tag, None)?,
        };
        let mut read = || {
            let mut formula = Formula::default();
            let mut terms = Terms::new(&mut formula, &model.declared);
            let root = parse(element, &mut terms)?;
            if terms.has_wide_ne {
                model.first_wide_ne.get_or_insert(origin.line);
            }
            // This refuses what has no value, and drops what the objective does not use.
            let (formula, scope) = formula.extract(root)?;
            let terms = [(formula.root(), if maximises { -1 } else { 1 })];
            let variable = |column| scope[column as usize];
            let Some(linear) = Linear::new(&formula, &terms, variable, &mut model.effort, scanner)?
            else {
                return too_large("a coefficient");
            };
            post_others(&linear, &formula, &scope, origin, model, scanner)?;
            Ok(linear)
        };
        Ok(Self {
            maximises,
            origin,
            linear: read().map_err(|error| origin.blame(&error, scanner))?,
            bound: UNBOUNDED,
            total: None,
        })
    }

    /// Takes out of the model the constraints that bound the objective or define it. As tables they
    /// would span every variable that has a cost.
    pub fn absorb(&mut self, model: &mut Model, scanner: &mut Scanner<'_>) -> Result<()> {
        let mut kept = memory::with_capacity(model.posted.len())?;
        for posted in std::mem::take(&mut model.posted) {
            match self.bound_in(&posted, &mut model.effort, scanner)? {
                Some(bound) => self.bound = self.bound.min(bound),
                None => kept.push(posted),
            }
        }
        model.posted = kept;
        self.substitute(model, scanner)
    }

    fn bound_in(
        &self,
        posted: &Posted,
        effort: &mut Effort,
        scanner: &Scanner<'_>,
    ) -> Result<Option<Sum>> {
        let own = &self.linear;
        if !own.others.is_empty()
            || own.variables.is_empty()
            || posted.scope.len() != own.variables.len()
        {
            return Ok(None);
        }
        Ok(match Linear::of_comparison(posted, 1, effort, scanner)? {
            Some((operator @ (Operator::Lt | Operator::Le), side))
                if side.others.is_empty() && side.variables == own.variables =>
            {
                Some(own.constant - side.constant + Sum::from(operator == Operator::Le))
            }
            _ => None,
        })
    }

    /// If the objective is a variable that stands only in an equation with a sum, makes it that sum.
    fn substitute(&mut self, model: &mut Model, scanner: &mut Scanner<'_>) -> Result<()> {
        let (&[(total, sign)], 0, []) = (
            &self.linear.variables[..],
            self.linear.constant,
            &self.linear.others[..],
        ) else {
            return Ok(());
        };
        let mut uses =
            (0..model.posted.len()).filter(|&place| model.posted[place].scope.contains(&total));
        let domain = model.declared.domain(total);
        let is_plain = sign == if self.maximises { -1 } else { 1 } && domain.runs().len() == 1;
        let (Some(place), None, true) = (uses.next(), uses.next(), is_plain) else {
            return Ok(());
        };
        let ends = <[i64; 2]>::from(domain.ends()).map(|end| Sum::from(end * sign));
        // A sum that is 0 and holds the objective negated is, without that, equal to the objective.
        for side in [1, -1] {
            let posted = &model.posted[place];
            let (Some((Operator::Eq, mut sum)), Source::Formula(formula)) = (
                Linear::of_comparison(posted, side, &mut model.effort, scanner)?,
                posted.source.clone(),
            ) else {
                return Ok(());
            };
            let Some(own) = sum
                .variables
                .iter()
                .position(|&term| term == (total, -sign))
            else {
                continue;
            };
            sum.variables.remove(own);
            // A bound can keep the cost from the dear end of the variable's domain, but not from the cheap end.
            let least = least_value(&sum, &formula, &posted.scope, total, model, scanner)?;
            if least.is_none_or(|least| least < ends[0].min(ends[1])) {
                return Ok(());
            }
            let Posted { scope, origin, .. } = model.posted.remove(place);
            let posted = post_others(&sum, &formula, &scope, origin, model, scanner);
            posted.map_err(|error| origin.blame(&error, scanner))?;
            self.bound = self.bound.min(ends[0].max(ends[1]) + 1);
            self.origin.id = origin.id.or(self.origin.id);
            (self.linear, self.total) = (sum, Some(total));
            break;
        }
        Ok(())
    }
}

/// A value that the sum is never below. None if that is unknown, or if a term holds `excluded`.
fn least_value(
    sum: &Linear,
    formula: &Formula,
    scope: &[Declaration],
    excluded: Declaration,
    model: &Model,
    scanner: &Scanner<'_>,
) -> Result<Option<Sum>> {
    let span = |variable| {
        let (first, last) = model.declared.domain(variable).ends();
        Span::Within(first, last)
    };
    let mut spans = memory::collect(
        sum.variables
            .iter()
            .map(|&(variable, weight)| (span(variable), weight)),
    )?;
    let mut effort = Effort::default();
    for &(term, weight) in &sum.others {
        let (part, columns) = formula.extract(term)?;
        effort.spend(EXTRACTION_STEPS * part.size(), scanner)?;
        let variables = columns.iter().map(|&column| scope[column as usize]);
        if variables.clone().any(|variable| variable == excluded) {
            return Ok(None);
        }
        let inputs = memory::collect(variables.map(|variable| (span(variable), 0)))?;
        spans.try_push((Evaluator::new(&part)?.run(&inputs).0, weight))?;
    }
    Ok(spans
        .into_iter()
        .try_fold(sum.constant, |least, (span, weight)| match span {
            Span::Within(low, high) => least
                .checked_add(Sum::from(weight) * Sum::from(if weight < 0 { high } else { low })),
            _ => None,
        }))
}

/// Posts the terms of a sum that are not variables. `scope` has the variable of each column of `formula`.
fn post_others(
    sum: &Linear,
    formula: &Formula,
    scope: &[Declaration],
    origin: Origin,
    model: &mut Model,
    scanner: &mut Scanner<'_>,
) -> Result<()> {
    for &(term, weight) in &sum.others {
        let (part, mut own) = formula.extract(term)?;
        own.iter_mut()
            .for_each(|column| *column = scope[*column as usize]);
        model.post_formula(part, own, Some(weight), origin, scanner)?;
    }
    Ok(())
}

fn parse(element: &Element, terms: &mut Terms<'_>) -> Result<Term> {
    element.check_parts(&["list", "coeffs", "@type"])?;
    let list = globals::weighted(terms, element, "coeffs")?;
    let operator = match element.tag.optional("type")?.as_deref().map(str::trim) {
        None | Some("expression") if list.len() == 1 => return Ok(list[0]),
        None | Some("expression") => {
            return fail!(
                Parse,
                "it has {} terms, and no type that joins them",
                list.len()
            );
        }
        Some("sum") => Operator::Add,
        Some("product") => Operator::Mul,
        Some("minimum") => Operator::Min,
        Some("maximum") => Operator::Max,
        Some("nValues") => return globals::distinct_values(terms.formula, &list, &[]),
        Some(other) => {
            return fail!(
                Unsupported,
                "an objective of type {} is not read",
                Quoted(other)
            );
        }
    };
    terms.formula.apply(operator, &list)
}

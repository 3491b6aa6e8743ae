//! Constraints whose tuples are the paths of an automaton or a decision diagram.

use crate::error::{Result, fail};
use crate::format::input::{Quoted, unexpected};
use crate::format::names::Directory;
use crate::format::xcsp3::element::Element;
use crate::format::xcsp3::formula::Operator::{And, If, Or};
use crate::format::xcsp3::formula::{Comparison, Node, Operator, Term};
use crate::format::xcsp3::terms::Terms;
use crate::memory::{self, Grow};

struct Transition {
    from: usize,
    /// A value, a range, a set or a star.
    label: Term,
    to: usize,
}

#[derive(Default)]
struct States {
    directory: Directory,
    count: usize,
}

impl States {
    fn number(&mut self, name: &[u8]) -> Result<usize> {
        let name = name.trim_ascii();
        if self.directory.get(name).is_none() {
            self.directory.add(name, "state")?;
            self.count += 1;
        }
        self.directory.find(name, "state")
    }
}

/// Both `<regular>` and `<mdd>`, whose root and terminal are the states with no way in and no way out.
pub fn automaton(terms: &mut Terms<'_>, element: &Element) -> Result<Term> {
    let list = terms.child(element, "list")?;
    let mut states = States::default();
    let mut transitions = read_transitions(terms, element.required("transitions")?, &mut states)?;
    transitions.sort_unstable_by_key(|transition| (transition.from, transition.label));
    let mut marked = |name: &str, end: fn(&Transition) -> usize| {
        if element.name() == "mdd" {
            let mut is_bare = memory::filled(true, states.count)?;
            transitions
                .iter()
                .for_each(|transition| is_bare[end(transition)] = false);
            return memory::collect((0..states.count).filter(|&state| is_bare[state]));
        }
        memory::try_collect(element.required(name)?.words().map(|word| match word {
            [b'%', ..] => fail!(Unsupported, "the state {} is a parameter", Quoted(word)),
            _ => states.number(word),
        }))
    };
    let starts = marked("start", |transition| transition.to)?;
    let finals = marked("final", |transition| transition.from)?;

    // For each state, that the rest of the list leads from it to a final one. None if nothing does.
    let formula = &mut *terms.formula;
    let (yes, no) = (formula.constant(1)?, formula.constant(0)?);
    let mut accepts = memory::filled(None, states.count)?;
    finals
        .into_iter()
        .for_each(|state| accepts[state] = Some(yes));
    for &term in list.iter().rev() {
        terms.steps += transitions.len() + states.count;
        formula.check_room(terms.steps)?;
        let mut earlier = memory::filled(None, states.count)?;
        for ways in transitions.chunk_by(|left, right| left.from == right.from) {
            let mut cases = Vec::new();
            for way in ways {
                let Some(rest) = accepts[way.to] else {
                    continue;
                };
                let matches = match formula.node(way.label) {
                    Node::Star => formula.apply(And, &[])?,
                    _ => formula.compare(term, Comparison::In, way.label)?,
                };
                cases.try_push(formula.apply(If, &[matches, rest, no])?)?;
            }
            if !cases.is_empty() {
                earlier[ways[0].from] = Some(formula.apply(Or, &cases)?);
            }
        }
        accepts = earlier;
    }
    let cases = memory::collect(starts.into_iter().filter_map(|state| accepts[state]))?;
    let accepted = formula.apply(Or, &cases)?;
    // As the greatest of one truth value it is no disjunction, whose parts would be tabulated apart.
    formula.apply(Operator::Max, &[accepted])
}

fn read_transitions(
    terms: &mut Terms<'_>,
    element: &Element,
    states: &mut States,
) -> Result<Vec<Transition>> {
    let mut transitions = Vec::new();
    for text in element
        .text
        .trim_ascii()
        .split_inclusive(|&byte| byte == b')')
    {
        let text = text.trim_ascii();
        let malformed = || unexpected(text, "a transition such as `(a,0,b)`");
        let inside = text
            .strip_prefix(b"(")
            .and_then(|rest| rest.strip_suffix(b")"));
        let inside = inside
            .filter(|inside| !inside.contains(&b'%'))
            .ok_or_else(malformed)?;
        let mut commas = (0..inside.len()).filter(|&place| inside[place] == b',');
        let (first, last) = commas
            .next()
            .zip(commas.next_back())
            .ok_or_else(malformed)?;
        let [label] = terms.parse(&inside[first + 1..last])?[..] else {
            return Err(malformed());
        };
        transitions.try_push(Transition {
            from: states.number(&inside[..first])?,
            label,
            to: states.number(&inside[last + 1..])?,
        })?;
    }
    Ok(transitions)
}

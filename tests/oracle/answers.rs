//! The answers to the questions after the first optimum, by enumeration.

use std::collections::HashSet;

use fastrand::Rng;
use wstr::{Cost, Decision, FORBIDDEN, Value};

use super::costs::Scale;
use super::problem::PlainProblem;
use super::table::{PlainTable, Tuple, select};

pub type Priced = (Tuple, Cost);

pub fn holds(decision: &Decision, assignment: &[Value]) -> bool {
    (assignment[decision.variable as usize] == decision.value) == decision.is_assignment
}

/// A problem with the changes and decisions that a network has had.
#[derive(Clone)]
pub struct Changing {
    /// A constraint that is switched off has a free table here.
    pub problem: PlainProblem,
    parked: Vec<Option<PlainTable>>,
}

impl Changing {
    pub fn new(problem: PlainProblem) -> Self {
        Self {
            problem,
            parked: Vec::new(),
        }
    }

    /// A constraint's distinct variables, in order of first appearance.
    pub fn scope(&self, constraint: usize) -> Vec<u32> {
        let (mut seen, mut scope) = (HashSet::new(), self.problem.tables[constraint].1.clone());
        scope.retain(|&variable| seen.insert(variable));
        scope
    }

    pub fn is_enabled(&self, constraint: usize) -> bool {
        self.parked.get(constraint).is_none_or(Option::is_none)
    }

    /// Gives a constraint a random table of any kind, and returns that.
    pub fn replace(&mut self, rng: &mut Rng, constraint: usize, scale: Scale) -> PlainTable {
        let scope = self.scope(constraint);
        let table = PlainTable::of_any_kind(rng, &select(&self.problem.sizes, &scope), scale);
        let was_enabled = self.is_enabled(constraint);
        self.set_enabled(constraint, true);
        self.problem.tables[constraint] = (table.clone(), scope);
        self.set_enabled(constraint, was_enabled);
        table
    }

    pub fn set_enabled(&mut self, constraint: usize, is_enabled: bool) {
        self.parked.resize(self.problem.tables.len(), None);
        let (table, parked) = (
            &mut self.problem.tables[constraint].0,
            &mut self.parked[constraint],
        );
        match (is_enabled, parked.take()) {
            (true, Some(own)) => *table = own,
            (false, None) => {
                let free = PlainTable::new(&table.sizes, 0, []);
                *parked = Some(std::mem::replace(table, free));
            }
            (_, unchanged) => *parked = unchanged,
        }
    }

    /// Returns the constraint that then holds the costs.
    pub fn set_unary_costs(&mut self, variable: u32, costs: &[Cost]) -> usize {
        let (count, sizes) = (self.problem.tables.len(), [costs.len() as u32]);
        let is_unary = |&each: &usize| self.scope(each) == [variable] && self.is_enabled(each);
        let unary: Vec<_> = (0..count).filter(is_unary).collect();
        if unary.is_empty() {
            self.problem
                .tables
                .push((PlainTable::new(&sizes, 0, []), vec![variable]));
        }
        for &each in &unary {
            self.problem.tables[each] = (PlainTable::new(&sizes, 0, []), vec![variable]);
        }
        let first = unary.first().map_or(count, |&first| first);
        self.problem.tables[first].0 = PlainTable::dense(&sizes, costs);
        first
    }
}

/// The assignments below `upper` in which the decisions hold, cheapest first.
pub fn solutions(problem: &PlainProblem, decisions: &[Decision], upper: Cost) -> Vec<Priced> {
    let mut all = problem.assignments();
    all.retain(|(values, cost)| *cost < upper && decisions.iter().all(|it| holds(it, values)));
    all.sort_by_key(|priced| priced.1);
    all
}

/// `given` are distinct solutions in order of cost, and each that claims to be proved has the cost of its place.
pub fn check_ranking(solutions: &[Priced], given: &[(Priced, bool)]) {
    let mut left: HashSet<_> = solutions.iter().collect();
    for ((priced, is_proved), expected) in given.iter().zip(solutions) {
        assert!(
            left.remove(priced),
            "{priced:?} is no solution, or came twice"
        );
        assert!(
            !is_proved || priced.1 == expected.1,
            "{priced:?} for {expected:?}"
        );
    }
    assert!(given.len() <= solutions.len() && given.is_sorted_by_key(|it| it.0.1));
}

/// Per variable and value, the least cost of a solution that holds it.
pub fn marginals(sizes: &[u32], solutions: &[Priced]) -> Vec<Vec<Cost>> {
    let mut least: Vec<_> = sizes
        .iter()
        .map(|&size| vec![FORBIDDEN; size as usize])
        .collect();
    for (values, cost) in solutions {
        for (least, &value) in least.iter_mut().zip(values) {
            least[value as usize] = least[value as usize].min(*cost);
        }
    }
    least
}

/// What an explanation claims.
pub struct Clash<'a> {
    pub constraints: &'a [usize],
    pub decisions: &'a [Decision],
    pub needs_bound: bool,
    pub is_minimal: bool,
}

impl Clash<'_> {
    /// It leaves no solution below `upper`, and what else it claims is so. `is_finished` makes `needs_bound` exact.
    pub fn check(&self, problem: &PlainProblem, made: &[Decision], upper: Cost, is_finished: bool) {
        let is_refuted = |constraints: &[usize], decisions: &[Decision], upper| {
            let tables = constraints
                .iter()
                .map(|&number| problem.tables[number].clone());
            let part = PlainProblem {
                tables: tables.collect(),
                constant: problem.constant,
                ..PlainProblem::new(&problem.sizes)
            };
            solutions(&part, decisions, upper).is_empty()
        };
        let (constraints, decisions) = (self.constraints, self.decisions);
        assert!(constraints.is_sorted_by(|left, right| left < right));
        assert!(decisions.is_sorted() && decisions.iter().all(|it| made.contains(it)));
        assert!(is_refuted(constraints, decisions, upper));
        let is_hard = is_refuted(constraints, decisions, FORBIDDEN);
        assert!(self.needs_bound != is_hard || (self.needs_bound && !is_finished));
        assert!(self.is_minimal || !is_finished);
        if self.is_minimal {
            for place in 0..constraints.len() {
                assert!(!is_refuted(&without(constraints, place), decisions, upper));
            }
            for place in 0..decisions.len() {
                assert!(!is_refuted(constraints, &without(decisions, place), upper));
            }
        }
    }
}

fn without<T: Copy>(items: &[T], place: usize) -> Vec<T> {
    [&items[..place], &items[place + 1..]].concat()
}

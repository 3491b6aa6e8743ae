//! The invariant behind everything, by enumeration and without the ledgers' costs.

use wstr::{Cost, Value};

use super::super::costs::{Sum, widen};
use super::super::host::{Host, has};
use super::super::subject::Subject;
use super::super::table::{product, select};
use super::Session;

/// With more assignments than this, the ledgers alone check the calls.
const MOST_ASSIGNMENTS: usize = 256;

impl<S: Subject> Session<S> {
    /// Each solution within the host's decisions keeps its values and its cost, with no
    /// negative term, and no other assignment looks like a solution.
    pub(super) fn check_invariant(&mut self) {
        let (domains, has_failed) = (self.state.original.all_values(), self.has_failed());
        let count = domains.iter().map(Vec::len).fold(1, usize::saturating_mul);
        if !(1..=MOST_ASSIGNMENTS).contains(&count) {
            return;
        }
        let (state, upper) = (&self.state, Sum::from(self.state.host.upper));
        for assignment in product(&domains) {
            let mut original = outside_tables(&state.original, &assignment).unwrap();
            let mut current = outside_tables(&state.host, &assignment).filter(|_| !has_failed);
            for (table, scope) in self.scopes.iter().enumerate() {
                let (tuple, ledger) = (select(&assignment, scope), &state.ledgers[table]);
                original += widen(ledger.table.cost(&tuple));
                let mut values = ledger.kept.iter().zip(&tuple);
                current = current
                    .filter(|_| values.all(|(kept, &value)| has(kept, value)))
                    .map(|sum| sum + term(self.subjects[table].tuple_cost(&tuple)));
            }
            assert_eq!(
                current.filter(|&cost| cost < upper),
                Some(original).filter(|&cost| cost < upper),
                "the cost of {assignment:?}"
            );
        }
    }
}

/// The lower bound and the unary costs of an assignment, unless one of its values is gone.
fn outside_tables(host: &Host, assignment: &[Value]) -> Option<Sum> {
    let unary = assignment.iter().enumerate().map(|(variable, &value)| {
        let cost = || term(host.unary[variable][value as usize]);
        host.has(variable, value).then(cost)
    });
    Some(term(host.lower) + unary.sum::<Option<Sum>>()?)
}

fn term(cost: Cost) -> Sum {
    assert!(cost >= 0, "a term is negative");
    widen(cost)
}

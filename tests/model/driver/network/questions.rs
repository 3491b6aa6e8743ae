//! Several solutions, marginals and explanations of a network, whatever state it is in.

use std::ffi::c_void;
use std::ptr::{null, null_mut};

use fastrand::Rng;
use wstr::ErrorKind::*;
use wstr::{Decision, FORBIDDEN};

use super::CNetwork;
use super::search::{INFEASIBLE, OPTIMAL, solution_of};
use crate::driver::call::{Owned, call, copied, read, refused, start};
use crate::driver::header::*;
use crate::oracle::answers::{self, Clash, Priced};
use crate::oracle::{one_in, pick};

const FINISHED: i32 = 1;
const NODE_LIMIT: i32 = 3;
const CANCELLED: i32 = 4;
const SOLUTION_LIMIT: i32 = 5;

struct Reader {
    given: Vec<(Priced, bool)>,
    /// It wants no more than these.
    patience: usize,
}

unsafe extern "C" fn each(result: *const wstr_result, data: *mut c_void) -> bool {
    // SAFETY: `data` is the reader, which outlives the run, and the result lasts for this call.
    let (reader, result) = unsafe { (&mut *data.cast::<Reader>(), &*result) };
    reader
        .given
        .push((solution_of(result), result.verdict == OPTIMAL));
    reader.given.len() < reader.patience
}

/// One run's settings, and the solutions that the model has under them.
struct Asking<'a> {
    network: &'a CNetwork,
    search: *mut wstr_search,
    upper: i64,
    is_limited: bool,
    solutions: Vec<Priced>,
}

impl CNetwork {
    pub(super) fn ask(&self, rng: &mut Rng) {
        let before = self.observe();
        let handle = Owned::new(call!(wstr_search_new() -> _), wstr_search_free);
        let search = handle.pointer;
        call!(wstr_search_set_threads(
            search,
            if one_in(rng, 10) { 2 } else { 1 }
        ))
        .unwrap();
        // An answer must not depend on the one before.
        for _ in 0..rng.u32(1..4) {
            let (values, cost) = &self.assignments[rng.usize(..self.assignments.len())];
            let (upper, nodes) = (pick(rng, &[FORBIDDEN, *cost]), rng.u64(..12));
            let (is_limited, count) = (one_in(rng, 4), pick(rng, &[0, values.len()]));
            call!(wstr_search_set_upper_bound(search, upper)).unwrap();
            call!(wstr_search_set_node_limit(
                search,
                if is_limited { nodes } else { u64::MAX }
            ))
            .unwrap();
            call!(wstr_search_set_start(search, start(values), count)).unwrap();
            // SAFETY: the search is live.
            unsafe {
                wstr_search_cancel(search);
                wstr_search_clear_cancel(search);
                wstr_search_clear_cancel(null_mut());
            }
            let upper = upper.min(self.decisions.upper);
            let mut solutions: Vec<_> = self
                .solutions()
                .filter(|it| it.1 < upper)
                .cloned()
                .collect();
            solutions.sort_by_key(|priced| priced.1);
            let asking = Asking {
                network: self,
                search,
                upper,
                is_limited,
                solutions,
            };
            match rng.u32(..10) {
                0..3 => asking.enumerate(rng),
                3..6 => asking.marginals(),
                6..9 => asking.explain(),
                _ => asking.misuse(),
            }
        }
        assert_eq!(self.observe(), before);
    }
}

impl Asking<'_> {
    fn is_finished(&self, result: &wstr_result) -> bool {
        assert!(result.stop == FINISHED || (self.is_limited && result.stop == NODE_LIMIT));
        result.stop == FINISHED
    }

    fn enumerate(&self, rng: &mut Rng) {
        let (search, network) = (self.search, self.network.handle.pointer);
        let (count, patience) = (rng.u64(1..20), rng.usize(1..20));
        let count = pick(rng, &[count, u64::MAX]);
        let mut reader = Reader {
            given: Vec::new(),
            patience: pick(rng, &[patience, usize::MAX, usize::MAX]),
        };
        let data = (&raw mut reader).cast();
        let result = read(
            call!(wstr_search_enumerate(search, network, count, Some(each), data) -> _).unwrap(),
        );
        answers::check_ranking(&self.solutions, &reader.given);
        let given = reader.given.len();
        assert!(result.solution_count == given as u64 && given <= reader.patience);
        let expected = match result.stop {
            CANCELLED => reader.patience,
            SOLUTION_LIMIT => count as usize,
            _ if self.is_finished(&result) => self.solutions.len(),
            _ => return,
        };
        assert!(given == expected && reader.given.iter().all(|it| it.1));
    }

    fn marginals(&self) {
        let (search, network) = (self.search, self.network.handle.pointer);
        let found = read(call!(wstr_search_marginals(search, network) -> _).unwrap());
        let (result, sizes) = (read(found.result), &self.network.model.problem.sizes);
        let expected = answers::marginals(sizes, &self.solutions).concat();
        let starts = copied(found.starts, found.variable_count + 1);
        let widths = starts.windows(2).map(|pair| (pair[1] - pair[0]) as u32);
        assert!(starts[0] == 0 && widths.eq(sizes.iter().copied()));
        let [lower, costs] = [found.lower_bounds, found.costs].map(|it| copied(it, expected.len()));
        assert_eq!(found.is_exact, lower == costs);
        assert!((0..costs.len()).all(|at| (lower[at]..=costs[at]).contains(&expected[at])));
        if self.is_finished(&result) {
            let best = self.solutions.first().map_or(FORBIDDEN, |priced| priced.1);
            assert!(found.is_exact && result.cost == best);
            assert!(best == FORBIDDEN || self.solutions.contains(&solution_of(&result)));
        }
    }

    fn explain(&self) {
        let (search, network) = (self.search, self.network);
        let found = read(call!(wstr_search_explain(search, network.handle.pointer) -> _).unwrap());
        let result = read(found.result);
        let is_finished = self.is_finished(&result);
        if result.verdict != INFEASIBLE {
            assert_eq!((found.constraint_count, found.decision_count), (0, 0));
            return assert!(!is_finished || self.solutions.contains(&solution_of(&result)));
        }
        let constraints = copied(found.constraints, found.constraint_count).into_iter();
        let decisions = copied(found.decisions, found.decision_count).into_iter();
        let decisions = decisions.map(|it| Decision {
            variable: it.variable,
            value: it.value,
            is_assignment: it.is_assignment,
        });
        Clash {
            constraints: &constraints
                .map(|number| number as usize)
                .collect::<Vec<_>>(),
            decisions: &decisions.collect::<Vec<_>>(),
            needs_bound: found.needs_bound,
            is_minimal: found.is_minimal,
        }
        .check(
            &network.model.problem,
            &network.decisions.made,
            self.upper,
            is_finished,
        );
    }

    fn misuse(&self) {
        let (search, network) = (self.search, self.network.handle.pointer);
        refused(
            call!(wstr_search_enumerate(search, network, 0, None, null_mut()) -> _),
            InvalidArgument,
        );
        refused(
            call!(wstr_search_marginals(search, null_mut()) -> _),
            NullPointer,
        );
        refused(
            call!(wstr_search_explain(search, network, null_mut())),
            NullPointer,
        );
        refused(call!(wstr_search_set_start(search, null(), 1)), NullPointer);
        let sizes = &self.network.model.problem.sizes;
        let long = vec![0; sizes.len() + 1];
        call!(wstr_search_set_start(search, start(&long), long.len())).unwrap();
        refused(
            call!(wstr_search_run(search, network) -> _),
            InvalidArgument,
        );
        if !sizes.is_empty() {
            call!(wstr_search_set_start(search, start(sizes), sizes.len())).unwrap();
            refused(
                call!(wstr_search_marginals(search, network) -> _),
                OutOfRange,
            );
        }
    }
}

//! Searches over a network, whatever state it is in.

use std::ffi::c_void;
use std::ptr::null_mut;

use fastrand::Rng;
use wstr::ErrorKind::*;
use wstr::{Cost, FORBIDDEN};

use super::CNetwork;
use crate::driver::call::{Owned, call, copied, read, refused};
use crate::driver::header::{wstr_result, wstr_search, wstr_search_cancel, wstr_search_free};
use crate::oracle::table::Tuple;
use crate::oracle::{one_in, pick};

const UNKNOWN: i32 = 0;
const FEASIBLE: i32 = 1;
pub const OPTIMAL: i32 = 2;
pub const INFEASIBLE: i32 = 3;

struct Listener {
    solutions: Vec<(Tuple, Cost)>,
    /// The search to cancel at its first solution, or null.
    cancelled: *mut wstr_search,
}

pub fn solution_of(result: &wstr_result) -> (Tuple, Cost) {
    (copied(result.solution, result.variable_count), result.cost)
}

unsafe extern "C" fn on_solution(result: *const wstr_result, data: *mut c_void) {
    // SAFETY: `data` is the listener, which outlives the run, and its search is running or null.
    unsafe {
        let listener = &mut *data.cast::<Listener>();
        listener.solutions.push(solution_of(&*result));
        wstr_search_cancel(listener.cancelled);
    }
}

impl CNetwork {
    pub(super) fn search(&self, rng: &mut Rng) {
        let (network, before) = (self.handle.pointer, self.observe());
        let handle = Owned::new(call!(wstr_search_new() -> _), wstr_search_free);
        let search = handle.pointer;
        let threads = if one_in(rng, 30) { 2 } else { 1 };
        call!(wstr_search_set_threads(search, threads)).unwrap();
        call!(wstr_search_set_time_limit(search, f64::INFINITY)).unwrap();
        call!(wstr_search_set_memory_limit(
            search,
            u64::MAX >> rng.u32(0..64)
        ))
        .unwrap();
        call!(wstr_search_on_progress(search, None, null_mut())).unwrap();
        if one_in(rng, 4) {
            misuse(search);
        }
        // The second run must not remember the first, nor its cancellation.
        for _ in 0..rng.u32(1..3) {
            let least = self.solutions().map(|priced| priced.1).min();
            let least = least.unwrap_or(FORBIDDEN);
            let upper = pick(rng, &[FORBIDDEN, FORBIDDEN, least, least.saturating_add(1)]);
            let nodes = if one_in(rng, 4) {
                rng.u64(..6)
            } else {
                u64::MAX
            };
            let cancels = one_in(rng, 6);
            let mut listener = Listener {
                solutions: Vec::new(),
                cancelled: if cancels { search } else { null_mut() },
            };
            let data = (&raw mut listener).cast();
            call!(wstr_search_on_solution(search, Some(on_solution), data)).unwrap();
            call!(wstr_search_set_upper_bound(search, upper)).unwrap();
            call!(wstr_search_set_node_limit(search, nodes)).unwrap();
            let result = read(call!(wstr_search_run(search, network) -> _).unwrap());
            assert!(result.verdict >= OPTIMAL || cancels || result.nodes >= nodes);
            self.check_result(&result, &listener.solutions, (least, upper));
        }
        assert_eq!(self.observe(), before);
    }

    fn check_result(&self, result: &wstr_result, found: &[(Tuple, Cost)], bounds: (Cost, Cost)) {
        let (least, upper) = (bounds.0, bounds.1.min(self.decisions.upper));
        assert!(found.is_sorted_by(|earlier, later| earlier.1 > later.1));
        for solution in found {
            assert!(solution.1 < upper && self.solutions().any(|known| known == solution));
        }
        let none = (Vec::new(), FORBIDDEN);
        assert_eq!(solution_of(result), *found.last().unwrap_or(&none));
        assert_eq!(result.solution.is_null(), found.is_empty());
        assert!((0..=least.min(upper)).contains(&result.lower_bound));
        let is_right = match result.verdict {
            UNKNOWN => found.is_empty(),
            FEASIBLE => !found.is_empty(),
            OPTIMAL => !found.is_empty() && (result.cost, result.lower_bound) == (least, least),
            INFEASIBLE => found.is_empty() && result.lower_bound == upper,
            _ => false,
        };
        assert!(is_right, "verdict {}", result.verdict);
    }
}

fn misuse(search: *mut wstr_search) {
    refused(call!(wstr_search_set_threads(search, 0)), InvalidArgument);
    refused(call!(wstr_search_set_threads(search, u32::MAX)), Limit);
    refused(
        call!(wstr_search_set_time_limit(search, -1.0)),
        InvalidArgument,
    );
    refused(
        call!(wstr_search_set_time_limit(search, f64::NAN)),
        InvalidArgument,
    );
    refused(call!(wstr_search_set_upper_bound(search, -1)), NegativeCost);
    refused(
        call!(wstr_search_set_node_limit(null_mut(), 1)),
        NullPointer,
    );
    refused(call!(wstr_search_run(search, null_mut()) -> _), NullPointer);
}

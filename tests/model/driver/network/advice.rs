//! Suggestions, the floor, the limits and the list of removals.

use std::ptr::{null, null_mut};

use fastrand::Rng;
use wstr::ErrorKind::*;
use wstr::FORBIDDEN;

use super::CNetwork;
use crate::driver::call::{Owned, call, copied, refused};
use crate::driver::header::{wstr_search_cancel, wstr_search_free};
use crate::oracle::{one_in, pick};

impl CNetwork {
    pub(super) fn take_advice(&mut self, rng: &mut Rng) {
        match rng.u32(..8) {
            0 => self.set_limits(rng),
            1 => {
                let cost = self.assignments[rng.usize(..self.assignments.len())].1;
                self.raise_floor(cost.saturating_add(rng.i64(0..2)));
            }
            2 | 3 => self.list_removals(rng),
            _ => self.follow_suggestion(rng),
        }
    }

    /// A suggestion is a true choice, and changes nothing. Either side of either choice may be taken.
    fn follow_suggestion(&mut self, rng: &mut Rng) {
        let (it, mut variable, mut value) = (self.handle.pointer, 0, 0);
        let mut suggest = || call!(wstr_network_suggest(it, &mut variable, &mut value) -> _);
        if one_in(rng, 4) {
            // Before a propagation it means little, but must do no harm.
            assert!(matches!(suggest(), Ok(_) | Err(InvalidArgument)));
        }
        self.propagate();
        let before = self.observe();
        if self.decisions.has_failed {
            return refused(suggest(), InvalidArgument);
        }
        let ceiling = suggest().unwrap();
        assert_eq!(self.observe(), before);
        let domains = before.domains();
        if variable == u32::MAX {
            assert!(ceiling == FORBIDDEN && domains.iter().all(|it| it.len() == 1));
            return;
        }
        let values = &domains[variable as usize];
        assert!(values.len() > 1 && values.contains(&value));
        assert!(
            ceiling == FORBIDDEN || (before.floor + 1..self.decisions.upper).contains(&ceiling)
        );
        self.checkpoint();
        match (ceiling < FORBIDDEN && rng.bool(), rng.bool()) {
            (true, true) => self.tighten(ceiling),
            (true, false) => self.raise_floor(ceiling),
            (false, assigns) => self.post(variable, value, assigns),
        }
    }

    fn raise_floor(&mut self, floor: i64) {
        call!(wstr_network_raise_floor(self.handle.pointer, floor)).unwrap();
        self.decisions.floor = self.decisions.floor.max(floor);
        assert!(self.observe().floor >= floor);
    }

    fn list_removals(&self, rng: &mut Rng) {
        let Some((checkpoint, _, then)) = rng.choice(&self.saved) else {
            return;
        };
        let (it, mut first) = (self.handle.pointer, null());
        let count = call!(wstr_network_removals_since(it, *checkpoint, &mut first) -> _).unwrap();
        let mut expected = Vec::new();
        for ((then, now), variable) in
            (then.domains().iter().zip(self.observe().domains())).zip(0..)
        {
            expected.extend(
                then.iter()
                    .filter(|it| !now.contains(it))
                    .map(|&it| (variable, it)),
            );
        }
        let listed = copied(first, count)
            .into_iter()
            .map(|it| (it.variable, it.value));
        assert_eq!(listed.collect::<Vec<_>>(), expected);
    }

    /// Whatever the limits, the model is the same. The search is freed as soon as the network has them.
    fn set_limits(&self, rng: &mut Rng) {
        let handle = Owned::new(call!(wstr_search_new() -> _), wstr_search_free);
        let (search, before) = (handle.pointer, self.observe());
        call!(wstr_search_set_memory_limit(search, 1 << rng.u32(6..24))).unwrap();
        call!(wstr_search_set_time_limit(
            search,
            pick(rng, &[0.0, 1e6, 1e18, 1e300])
        ))
        .unwrap();
        call!(wstr_network_set_limits(self.handle.pointer, search)).unwrap();
        if one_in(rng, 5) {
            // SAFETY: the search is live.
            unsafe { wstr_search_cancel(search) };
        }
        assert_eq!(self.observe(), before);
    }

    pub(super) fn misuse_advice(&self, stale: Option<i32>) {
        let (it, mut number, mut first) = (self.handle.pointer, 0, null());
        refused(
            call!(wstr_network_suggest(it, null_mut(), &mut number) -> _),
            NullPointer,
        );
        refused(
            call!(wstr_network_suggest(it, &mut number, null_mut()) -> _),
            NullPointer,
        );
        refused(
            call!(wstr_network_suggest(null_mut(), &mut number, &mut 0) -> _),
            NullPointer,
        );
        refused(call!(wstr_network_raise_floor(it, -1)), NegativeCost);
        refused(call!(wstr_network_floor(it, null_mut())), NullPointer);
        refused(call!(wstr_network_set_limits(it, null_mut())), NullPointer);
        refused(
            call!(wstr_network_removals_since(it, 1, null_mut()) -> _),
            NullPointer,
        );
        if let Some(stale) = stale {
            refused(
                call!(wstr_network_removals_since(it, stale, &mut first) -> _),
                StaleCheckpoint,
            );
        }
    }
}

//! The calls by which a host steers: a network's work, its effort and its fractions.

use std::ptr::null_mut;

use fastrand::Rng;
use wstr::ErrorKind::*;

use super::CNetwork;
use crate::driver::call::{call, refused};
use crate::oracle::pick;

impl CNetwork {
    /// Whatever the effort, it shows only at the next propagation, and the model is the same.
    pub(super) fn set_effort(&self, rng: &mut Rng) {
        let (before, work) = (
            self.observe(),
            pick(rng, &[0, 1, 100_000, 7_000_000, 1 << 30, u64::MAX]),
        );
        call!(wstr_network_set_effort(self.handle.pointer, work)).unwrap();
        assert_eq!(self.observe(), before);
    }

    pub(super) fn work(&self) -> u64 {
        call!(wstr_network_work(self.handle.pointer) -> _).unwrap()
    }

    pub(super) fn misuse_steering(&self) {
        let (it, past) = (self.handle.pointer, self.columns.len() as u32);
        refused(call!(wstr_network_work(null_mut()) -> _), NullPointer);
        refused(call!(wstr_network_work(it, null_mut())), NullPointer);
        refused(call!(wstr_network_set_effort(null_mut(), 0)), NullPointer);
        refused(
            call!(wstr_network_fine_costs(it, past, &mut std::ptr::null()) -> _),
            OutOfRange,
        );
        refused(
            call!(wstr_network_fine_costs(it, 0, null_mut()) -> _),
            NullPointer,
        );
    }
}

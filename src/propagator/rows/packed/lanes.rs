//! Costs as lanes, in the forms that the passes take.

use crate::cost::Cost;
use crate::domain;
use crate::error::Result;
use crate::memory::Grow;
use crate::propagator::simd::{Lane, view_mut};

/// A signed amount as a lane that wraps round.
#[inline(always)]
pub(super) fn signed<L: Lane>(amount: Cost) -> L {
    L::saturate(amount as u64 & L::DEAD.widen())
}

pub(super) fn copy_to<'a, L: Lane>(sums: &'a mut Vec<u64>, costs: &[L]) -> Result<&'a mut [L]> {
    sums.try_grow(size_of_val(costs) / size_of::<u64>(), 0)?;
    let sums = &mut view_mut::<L>(sums)[..costs.len()];
    sums.copy_from_slice(costs);
    Ok(sums)
}

/// Lends a lookup with the amounts of some values, and 0 for the others. `zeros` is left as it was.
#[inline]
pub(super) fn with_lookup<L: Lane, T>(
    zeros: &mut [u64],
    values: &[u64],
    amounts: &[Cost],
    pass: impl FnOnce(&[L]) -> T,
) -> T {
    let lookup = view_mut::<L>(zeros);
    for value in domain::values(values) {
        lookup[value as usize] = L::from_cost(amounts[value as usize]);
    }
    let result = pass(lookup);
    domain::values(values).for_each(|value| lookup[value as usize] = L::ZERO);
    result
}

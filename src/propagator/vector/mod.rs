//! The loops over rows, each in a portable form and, where it pays, in AVX2.
//!
//! Every slice of rows is a whole number of chunks long. A `lookup` has an entry
//! per value of the column, and at least [`LOOKUP`] entries.

#![allow(
    unsafe_code,
    reason = "vector instructions, and one buffer viewed at several widths"
)]

#[cfg(target_arch = "x86_64")]
pub(super) mod avx2;
mod lane;
mod portable;

use super::context::Priced;
use crate::cost::Cost;
use crate::table::{CHUNK, Values, padded};
pub(super) use lane::{Lane, Width, view, view_mut, with_lane};

pub(super) use portable::narrow;

/// The least length of a lookup: any byte can index it.
pub(super) const LOOKUP: usize = 256;

/// What one pass learns of the costs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Tally {
    pub live: u32,
    /// The live rows of cost 0.
    pub free: u32,
    /// At least the cost of each live row.
    pub dearest: Cost,
}

/// The instruction set to use.
#[derive(Clone, Copy)]
pub(super) enum Isa {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(avx2::Detected),
}

/// Returns the result of the AVX2 form, if there is AVX2 and the arguments suit it.
macro_rules! try_avx2 {
    ($isa:expr, $pattern:pat = $subject:expr, $suits:expr, $function:ident($($argument:expr),*)) => {
        #[cfg(target_arch = "x86_64")]
        if let (Isa::Avx2(_), $pattern) = ($isa, $subject)
            && $suits
        {
            // SAFETY: an `avx2::Detected` exists only if the processor has the features
            // that these functions enable. They have no other precondition.
            return unsafe { avx2::$function($($argument),*) };
        }
    };
}

impl Isa {
    pub fn best() -> Self {
        #[cfg(target_arch = "x86_64")]
        if let Some(detected) = avx2::Detected::new() {
            return Self::Avx2(detected);
        }
        Self::Portable
    }

    /// Drops the rows whose value is not in `domain`.
    #[inline]
    pub fn restrict<L: Lane>(self, costs: &mut [L], values: Values, domain: &[u64]) {
        try_avx2!(
            self,
            Values::Narrow(bytes) = values,
            size_of::<L>() < 8,
            restrict(costs, bytes, domain)
        );
        portable::restrict(costs, values, domain);
    }

    /// Adds each row's entry of `lookup` to its cost, saturating. The column has `size` values.
    #[inline]
    pub fn add<L: Lane>(self, costs: &mut [L], values: Values, lookup: &[L], size: u32) {
        try_avx2!(
            self,
            Values::Narrow(bytes) = values,
            avx2::looks_up::<L>(size),
            add(costs, bytes, lookup, size)
        );
        portable::add(costs, values, lookup);
    }

    /// Takes each live row's entry of `lookup` from its cost, and counts the rows that then cost 0.
    #[inline]
    pub fn subtract<L: Lane>(
        self,
        costs: &mut [L],
        values: Values,
        lookup: &[L],
        size: u32,
    ) -> u32 {
        try_avx2!(
            self,
            Values::Narrow(bytes) = values,
            avx2::looks_up::<L>(size),
            subtract(costs, bytes, lookup, size)
        );
        portable::subtract(costs, values, lookup)
    }

    /// Like `subtract`, with one amount for every row.
    #[inline]
    pub fn subtract_from_all<L: Lane>(self, costs: &mut [L], amount: L) -> u32 {
        for cost in costs.iter_mut() {
            *cost = if *cost == L::DEAD {
                L::DEAD
            } else {
                cost.wrapping_sub(amount)
            };
        }
        self.sift(costs, None, L::DEAD).free
    }

    /// Drops the rows whose entry of `tested`, or else whose own cost, reaches `bound`; and counts.
    #[inline]
    pub fn sift<L: Lane>(self, costs: &mut [L], tested: Option<&[L]>, bound: L) -> Tally {
        try_avx2!(
            self,
            () = (),
            size_of::<L>() < 8,
            sift(costs, tested, bound)
        );
        portable::sift(costs, tested, bound)
    }

    /// The least of all costs.
    #[inline]
    pub fn least<L: Lane>(self, costs: &[L]) -> L {
        try_avx2!(self, () = (), size_of::<L>() < 8, least(costs));
        portable::least(costs)
    }

    /// Appends the values of `domain` with no row of cost 0, each with its least cost.
    /// `all_free` tells that every live row costs 0. `lookup` is overwritten.
    #[inline]
    pub fn unsupported<L: Lane>(
        self,
        costs: &[L],
        column: (Values, &[u64], u32),
        all_free: bool,
        lookup: &mut [L],
        found: &mut Vec<Priced>,
    ) {
        let (values, domain, size) = column;
        try_avx2!(
            self,
            Values::Narrow(bytes) = values,
            size_of::<L>() < 8 && size <= 32,
            unsupported(costs, bytes, domain[0] as u32, all_free, found)
        );
        portable::unsupported(costs, values, domain, size, lookup, found);
    }

    /// Adds to each value's entry the rows of cost 0 that hold it.
    #[inline]
    pub fn count_free<L: Lane>(self, costs: &[L], values: Values, counts: &mut [u32]) {
        try_avx2!(
            self,
            Values::Narrow(bytes) = values,
            size_of::<L>() < 8,
            count_free(costs, bytes, counts)
        );
        portable::count_free(costs, values, counts);
    }

    /// Lists the live rows in `rows`, which has a chunk to spare. A `pin` is a column and a value that they must hold.
    #[inline]
    pub fn list_live<'a, L: Lane>(
        self,
        costs: &[L],
        pin: Option<(&[u8], u8)>,
        rows: &'a mut [u32],
    ) -> LiveRows<'a> {
        let live = self.write_live(costs, pin, rows);
        rows[live..][..CHUNK].fill(0);
        LiveRows {
            rows: &rows[..padded(live)],
            live,
            length: costs.len(),
        }
    }

    #[inline]
    fn write_live<L: Lane>(self, costs: &[L], pin: Option<(&[u8], u8)>, rows: &mut [u32]) -> usize {
        try_avx2!(
            self,
            () = (),
            size_of::<L>() < 8,
            list_live(costs, pin, rows)
        );
        portable::list_live(costs, pin, rows)
    }
}

/// The numbers of the live rows among `length`, then zeros up to a whole chunk.
pub(super) struct LiveRows<'a> {
    rows: &'a [u32],
    live: usize,
    length: usize,
}

impl LiveRows<'_> {
    #[inline]
    pub fn count(&self) -> usize {
        self.live
    }

    /// Copies the live rows of `source` to the start of `target`, and up to 7 more.
    #[inline]
    pub fn gather<T: Copy>(&self, target: &mut [T], source: &[T]) {
        self.gather_first(self.live.next_multiple_of(8), target, source);
    }

    /// Like `gather`, and fills the last chunk with the first row.
    pub fn gather_padded<T: Copy>(&self, target: &mut [T], source: &[T]) {
        self.gather_first(self.rows.len(), target, source);
    }

    #[inline]
    fn gather_first<T: Copy>(&self, count: usize, target: &mut [T], source: &[T]) {
        assert!(source.len() >= self.length);
        let groups = self.rows[..count].as_chunks::<8>().0;
        for (targets, rows) in target.as_chunks_mut::<8>().0.iter_mut().zip(groups) {
            for (target, &row) in targets.iter_mut().zip(rows) {
                // SAFETY: `list_live` wrote only zeros and the numbers of rows below
                // `length`, of which there is one, and `source` has that many.
                *target = unsafe { *source.get_unchecked(row as usize) };
            }
        }
    }
}

/// Adds one amount to every row's cost, saturating.
#[inline]
pub(super) fn add_to_all<L: Lane>(costs: &mut [L], amount: L) {
    for cost in costs {
        *cost = cost.saturating_add(amount);
    }
}

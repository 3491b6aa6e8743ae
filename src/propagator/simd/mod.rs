//! The loops over rows, once in plain Rust and once for any vector instructions.
//!
//! A further instruction set is a file that implements [`vector::Vector`], and a case of [`Isa`].
//!
//! There is no AVX-512 kernel. Its 32-byte lookup and its packing instructions made whole searches
//! about 5% faster on an AMD EPYC that has them, which does not pay for one more copy of every step.
//!
//! Every slice of rows is a whole number of chunks long. A `lookup` has an entry
//! per value of the column, and at least [`LOOKUP`] entries.

#![allow(
    unsafe_code,
    reason = "vector instructions, and one buffer viewed at several widths"
)]

#[cfg(target_arch = "x86_64")]
mod avx2;
mod gather;
mod lane;
#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
mod neon;
mod portable;
mod prefetch;
#[cfg(any(
    target_arch = "x86_64",
    all(target_arch = "aarch64", target_endian = "little")
))]
mod vector;

use crate::cost::Cost;
use crate::table::{CHUNK, Value, Values};
pub(super) use gather::RowList;
pub(super) use lane::{Lane, Width, view, view_mut, with_lane};
use portable::Portable;
pub(super) use portable::lower_minima;

/// The least length of a lookup: any byte can index it.
pub(super) const LOOKUP: usize = 256;

/// A column is *small* if it has at most this many values, so that a register holds a byte for each.
pub(super) const SMALL: u32 = CHUNK as u32;

/// The instruction set to use. As [`Loops`], it chooses anew at each pass.
#[derive(Clone, Copy)]
pub(super) enum Isa {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(avx2::Avx2),
    #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
    Neon(neon::Neon),
}

impl Isa {
    pub fn best() -> Self {
        #[cfg(target_arch = "x86_64")]
        if let Some(avx2) = avx2::Avx2::detect() {
            return Self::Avx2(avx2);
        }
        #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
        if let Some(neon) = neon::Neon::detect() {
            return Self::Neon(neon);
        }
        Self::Portable
    }
}

/// Evaluates an expression with `$loops` bound to the [`Loops`] of an instruction set.
macro_rules! with_loops {
    ($isa:expr, $loops:ident => $body:expr) => {
        match $isa {
            Isa::Portable => {
                let $loops = Portable;
                $body
            }
            #[cfg(target_arch = "x86_64")]
            Isa::Avx2($loops) => $body,
            #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
            Isa::Neon($loops) => $body,
        }
    };
}

/// Runs a statement in the same way, but only if the instruction set has vectors.
macro_rules! with_vectors {
    ($isa:expr, $loops:ident => $body:expr) => {
        match $isa {
            Isa::Portable => {}
            #[cfg(target_arch = "x86_64")]
            Isa::Avx2($loops) => $body,
            #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
            Isa::Neon($loops) => $body,
        }
    };
}
pub(super) use with_vectors;

/// Defines each pass as that of the instruction set in use.
macro_rules! dispatch {
    ($(fn $name:ident($($parameter:ident: $type:ty),*) $(-> $result:ty)?;)*) => {$(
        #[inline(always)]
        fn $name<L: Lane>(self, $($parameter: $type),*) $(-> $result)? {
            with_loops!(self, loops => loops.$name::<L>($($parameter),*))
        }
    )*};
}

/// Code that is generic over the loops is compiled once for this, where a branch per pass costs nothing.
impl Loops for Isa {
    #[inline(always)]
    fn enabled<T>(self, code: impl FnOnce() -> T) -> T {
        with_loops!(self, loops => loops.enabled(code))
    }

    dispatch! {
        fn set_term(term: &mut Term, domain: u32, unary: Option<Unary>);
        fn filter(costs: &mut [L], base: Option<&[L]>, terms: Terms, bound: L) -> (Tally, L);
        fn absorb(costs: &mut [L], terms: Terms, bound: L, levy: L) -> Tally;
        fn restrict(costs: &mut [L], values: Values, domain: &[u64]);
        fn add(costs: &mut [L], values: Values, lookup: &[L], size: u32);
        fn subtract(costs: &mut [L], values: Values, lookup: &[L], size: u32) -> u32;
        fn least(costs: &[L]) -> L;
        fn unsupported(
            costs: &[L], values: &[u8], tally: Tally, domain: u32, least: &mut [L; CHUNK]
        ) -> Unsupported;
        fn list_live(costs: &[L], pin: Option<Pin>, rows: &mut [u32]) -> usize;
        fn count_free(costs: &[L], values: Values, counts: &mut [u32]);
    }
}

/// A column's unary costs.
#[derive(Clone, Copy)]
pub(super) struct Unary<'a> {
    pub costs: &'a [Cost],
    /// At least the cost of each value that is left.
    pub dearest: Cost,
}

/// A column, and the value that a row must hold in it.
#[derive(Clone, Copy)]
pub(super) struct Pin<'a> {
    pub values: Values<'a>,
    pub value: Value,
}

/// What one pass learns of the costs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Tally {
    pub live: u32,
    /// The live rows of cost 0.
    pub free: u32,
    /// At least the cost of each live row.
    pub dearest: Cost,
}

/// What each value of a small column adds to a row's cost, in a form that the loops choose.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
pub(super) struct Term {
    entries: [u64; CHUNK],
    /// The column's rank among the narrow ones.
    pub slot: usize,
}

/// Some terms, and the narrow columns that they read, one after the other.
#[derive(Clone, Copy, Default)]
pub(super) struct Terms<'a> {
    pub terms: &'a [Term],
    pub columns: &'a [u8],
    /// Whether a live row may hold a value past the first 16 in one of them.
    pub is_long: bool,
}

/// The values of a small column that have no row of cost 0.
#[derive(Clone, Copy)]
pub(super) struct Unsupported {
    /// Those with no live row at all.
    pub rowless: u32,
    /// The others.
    pub costly: u32,
}

/// The passes over a block of rows. All implementations give the same results.
pub(super) trait Loops: Copy {
    /// Runs code with these instructions enabled, so that the compiler may use and inline them there.
    fn enabled<T>(self, code: impl FnOnce() -> T) -> T;

    /// Makes a term add `DEAD` for the values outside `domain`, and for the others
    /// their unary cost, or else 0.
    fn set_term<L: Lane>(self, term: &mut Term, domain: u32, unary: Option<Unary>);

    /// Drops the rows whose total reaches `bound`: their terms and their entry of `base`, or
    /// else their cost. Returns the least total too.
    fn filter<L: Lane>(
        self,
        costs: &mut [L],
        base: Option<&[L]>,
        terms: Terms,
        bound: L,
    ) -> (Tally, L);

    /// Adds its terms to each row's cost, and drops it if that reaches `bound`. Then takes `levy` off, wrapping.
    fn absorb<L: Lane>(self, costs: &mut [L], terms: Terms, bound: L, levy: L) -> Tally;

    /// Drops the rows whose value is not in `domain`.
    fn restrict<L: Lane>(self, costs: &mut [L], values: Values, domain: &[u64]);

    /// Adds each row's entry of `lookup` to its cost, saturating. The column has `size` values.
    fn add<L: Lane>(self, costs: &mut [L], values: Values, lookup: &[L], size: u32);

    /// Takes each live row's entry of `lookup` from its cost, and counts the rows that then cost 0.
    fn subtract<L: Lane>(self, costs: &mut [L], values: Values, lookup: &[L], size: u32) -> u32;

    /// The least of all costs.
    fn least<L: Lane>(self, costs: &[L]) -> L;

    /// Finds the unsupported values of a small column, and writes the least cost of each costly one.
    /// The tally is that of `costs`.
    fn unsupported<L: Lane>(
        self,
        costs: &[L],
        values: &[u8],
        tally: Tally,
        domain: u32,
        least: &mut [L; CHUNK],
    ) -> Unsupported;

    /// Writes the numbers of the live rows, and returns how many. With a `pin`, only those that
    /// hold its value. `rows` has a chunk to spare.
    fn list_live<L: Lane>(self, costs: &[L], pin: Option<Pin>, rows: &mut [u32]) -> usize;

    /// Adds to each value's entry the rows of cost 0 that hold it.
    fn count_free<L: Lane>(self, costs: &[L], values: Values, counts: &mut [u32]);
}

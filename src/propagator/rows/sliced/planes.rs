//! Sets of rows as bits, and arithmetic on a number per row that is stored as such sets.
//!
//! *Plane* `i` is the set of rows whose number has bit `i`. One pass over the planes then adds,
//! subtracts or compares the numbers of all rows. Those of rows that are not live mean nothing.

use std::array::from_fn;
use std::ops::{BitAnd, BitOr, BitXor, Not};

use crate::cost::Cost;
use crate::domain::{self, one_at_a_time};

/// The planes that hold any cost.
pub(super) const MAX_DEPTH: usize = Cost::BITS as usize - 1;

/// Up to `64 * W` rows.
#[derive(Clone, Copy)]
pub(super) struct Set<const W: usize>(pub [u64; W]);

/// A set as it lies in memory.
pub(super) type Plane<const W: usize> = [u64; W];

macro_rules! word_by_word {
    ($($operator:ident $name:ident),*) => {$(
        impl<const W: usize> $operator for Set<W> {
            type Output = Self;

            #[inline(always)]
            fn $name(self, other: Self) -> Self {
                Self(from_fn(|word| self.0[word].$name(other.0[word])))
            }
        }
    )*};
}
word_by_word!(BitAnd bitand, BitOr bitor, BitXor bitxor);

impl<const W: usize> Not for Set<W> {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        self ^ Self([u64::MAX; W])
    }
}

impl<const W: usize> Set<W> {
    pub const EMPTY: Self = Self([0; W]);

    /// All rows or none. Choosing between sets with this takes no branch.
    #[inline(always)]
    pub fn all_if(condition: bool) -> Self {
        Self([u64::from(condition).wrapping_neg(); W])
    }

    /// A plane of the number that is the same in every row.
    #[inline(always)]
    pub fn plane_of(number: Cost, bit: usize) -> Self {
        Self::all_if((number >> bit) & 1 == 1)
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.0.iter().fold(0, |any, word| any | word) == 0
    }

    #[inline(always)]
    pub fn count(self) -> u32 {
        domain::count(&self.0) as u32
    }
}

/// The planes that hold every number up to `largest`.
#[inline(always)]
pub(super) fn depth_for(largest: Cost) -> usize {
    (Cost::BITS - largest.leading_zeros()) as usize
}

/// The rows whose number is not 0.
#[inline(always)]
pub(super) fn positive<const W: usize>(planes: &[Plane<W>]) -> Set<W> {
    let mut rows = Set::EMPTY;
    for &plane in planes {
        rows = one_at_a_time(rows | Set(plane));
    }
    rows
}

/// The least number of some rows, of which there is one at least.
#[inline(always)]
pub(super) fn least<const W: usize>(planes: &[Plane<W>], mut rows: Set<W>) -> Cost {
    let mut least = 0;
    for &plane in planes.iter().rev() {
        let lower = rows & !Set(plane);
        let is_set = lower.is_empty();
        (least, rows) = (
            2 * least + Cost::from(is_set),
            lower | (rows & Set::all_if(is_set)),
        );
    }
    least
}

/// The largest number of some rows, or 0.
#[inline(always)]
pub(super) fn largest<const W: usize>(planes: &[Plane<W>], mut rows: Set<W>) -> Cost {
    let mut largest = 0;
    for &plane in planes.iter().rev() {
        let higher = rows & Set(plane);
        let is_clear = higher.is_empty();
        largest = 2 * largest + Cost::from(!is_clear);
        rows = higher | (rows & Set::all_if(is_clear));
    }
    largest
}

/// The rows whose number is above `limit`, which the planes can hold.
#[inline(always)]
pub(super) fn above<const W: usize>(planes: &[Plane<W>], limit: Cost) -> Set<W> {
    let mut above = Set::EMPTY;
    for (bit, &plane) in planes.iter().enumerate() {
        let is_clear = !Set::plane_of(limit, bit);
        above = (above & Set(plane)) | ((above | Set(plane)) & is_clear);
    }
    above
}

/// Adds an amount, which the planes can hold, to some rows. Returns those that overflow.
#[inline(always)]
pub(super) fn add<const W: usize>(planes: &mut [Plane<W>], rows: Set<W>, amount: Cost) -> Set<W> {
    let mut carry = Set::EMPTY;
    for (bit, plane) in planes.iter_mut().enumerate() {
        let (own, added) = (Set(*plane), rows & Set::plane_of(amount, bit));
        *plane = (own ^ added ^ carry).0;
        carry = (own & added) | (carry & (own ^ added));
    }
    carry
}

/// Takes an amount from some rows. Returns all the rows whose number is then not 0.
#[inline(always)]
pub(super) fn subtract<const W: usize>(
    planes: &mut [Plane<W>],
    rows: Set<W>,
    amount: Cost,
) -> Set<W> {
    let (mut borrow, mut positive) = (Set::EMPTY, Set::EMPTY);
    for (bit, plane) in planes.iter_mut().enumerate() {
        let (own, taken) = (Set(*plane), rows & Set::plane_of(amount, bit));
        let left = own ^ taken ^ borrow;
        (*plane, positive) = (left.0, positive | left);
        borrow = (taken & borrow) | (left & (taken ^ borrow));
    }
    positive
}

/// Copies numbers to more planes or fewer. Returns the rows whose number does not fit.
#[inline(always)]
pub(super) fn copy<const W: usize>(target: &mut [Plane<W>], source: &[Plane<W>]) -> Set<W> {
    for (bit, plane) in target.iter_mut().enumerate() {
        *plane = one_at_a_time(source.get(bit).map_or([0; W], |&plane| plane));
    }
    positive(source.get(target.len()..).unwrap_or_default())
}

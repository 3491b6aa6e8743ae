//! The unsigned types that hold a row's current cost.

use crate::cost::{Cost, FORBIDDEN};

/// A row's cost in a narrow type, whose largest number marks a dropped row.
///
/// Implemented for the four unsigned integers of up to 64 bits alone: `view` relies on that.
pub(in crate::propagator) trait Lane: Copy + Ord + sealed::Integer {
    const ZERO: Self;
    const DEAD: Self;

    /// Saturates at `DEAD`, which a negative number also gives unless the lane has 64 bits.
    fn saturate(number: u64) -> Self;
    fn widen(self) -> u64;
    fn saturating_add(self, other: Self) -> Self;
    fn wrapping_add(self, other: Self) -> Self;
    fn wrapping_sub(self, other: Self) -> Self;

    #[inline]
    fn from_cost(cost: Cost) -> Self {
        if cost == FORBIDDEN {
            Self::DEAD
        } else {
            Self::saturate(cost as u64)
        }
    }

    #[inline]
    fn to_cost(self) -> Cost {
        if self == Self::DEAD {
            FORBIDDEN
        } else {
            self.widen().min(FORBIDDEN as u64) as Cost
        }
    }
}

mod sealed {
    pub trait Integer {}
}

macro_rules! implement_lane {
    ($($integer:ty),*) => {$(
        impl sealed::Integer for $integer {}

        impl Lane for $integer {
            const ZERO: Self = 0;
            const DEAD: Self = Self::MAX;

            #[inline]
            fn saturate(number: u64) -> Self {
                Self::try_from(number).unwrap_or(Self::MAX)
            }

            #[inline]
            fn widen(self) -> u64 {
                self.into()
            }

            #[inline]
            fn saturating_add(self, other: Self) -> Self {
                self.saturating_add(other)
            }

            #[inline]
            fn wrapping_add(self, other: Self) -> Self {
                self.wrapping_add(other)
            }

            #[inline]
            fn wrapping_sub(self, other: Self) -> Self {
                self.wrapping_sub(other)
            }
        }
    )*};
}
implement_lane!(u8, u16, u32, u64);

/// The size of a lane in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::propagator) enum Width {
    One = 1,
    Two = 2,
    Four = 4,
    Eight = 8,
}

impl Width {
    /// The narrowest lane that holds every cost below `bound` exactly.
    #[inline]
    pub fn below(bound: Cost) -> Self {
        match bound {
            ..=0xff => Self::One,
            0x100..=0xffff => Self::Two,
            0x1_0000..=0xffff_ffff => Self::Four,
            _ => Self::Eight,
        }
    }

    /// The 64-bit words that this many rows take, in whole chunks.
    #[inline]
    pub fn words(self, rows: usize) -> usize {
        rows / 8 * self as usize
    }
}

/// Evaluates an expression with `$lane` naming the lane type of a width.
macro_rules! with_lane {
    ($width:expr, $lane:ident => $body:expr) => {
        match $width {
            Width::One => {
                type $lane = u8;
                $body
            }
            Width::Two => {
                type $lane = u16;
                $body
            }
            Width::Four => {
                type $lane = u32;
                $body
            }
            Width::Eight => {
                type $lane = u64;
                $body
            }
        }
    };
}
pub(in crate::propagator) use with_lane;

/// Words as lanes, so that one buffer serves every width.
#[inline]
pub(in crate::propagator) fn view<L: Lane>(words: &[u64]) -> &[L] {
    // SAFETY: `L` is an integer whose size and alignment divide those of `u64`, so the
    // same bytes hold this many valid lanes. The borrow of `words` carries over.
    unsafe {
        std::slice::from_raw_parts(words.as_ptr().cast(), size_of_val(words) / size_of::<L>())
    }
}

/// Like `view`, for writing.
#[inline]
pub(in crate::propagator) fn view_mut<L: Lane>(words: &mut [u64]) -> &mut [L] {
    let lanes = size_of_val(words) / size_of::<L>();
    // SAFETY: as in `view`; and any lanes written leave valid words behind.
    unsafe { std::slice::from_raw_parts_mut(words.as_mut_ptr().cast(), lanes) }
}

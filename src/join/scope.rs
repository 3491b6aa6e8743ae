//! How a tuple is packed into words, and how its fields move from one scope's words to another's.

use crate::error::Result;
use crate::memory::{self, Grow};

/// A variable's place in the elimination order.
pub(super) type Rank = u32;

/// Where a variable's value stands in a row. No field crosses the end of a word.
#[derive(Clone, Copy, Default)]
pub(super) struct Field {
    pub rank: Rank,
    /// Its values, whose codes start from 0.
    pub size: u32,
    pub word: u32,
    pub shift: u8,
    pub bits: u8,
}

impl Field {
    #[inline]
    pub fn mask(self) -> u64 {
        ((1 << self.bits) - 1) << self.shift
    }

    #[inline]
    pub fn read(self, word: u64) -> u32 {
        ((word & self.mask()) >> self.shift) as u32
    }
}

/// Variables by rising rank, so that the next to be eliminated is in the lowest bits of the first word.
#[derive(Default)]
pub(super) struct Scope(Vec<Field>);

impl Scope {
    /// Packs fields of rising rank, wherever they stood before.
    pub fn packing(fields: impl Iterator<Item = Field>) -> Result<Self> {
        let (mut word, mut end) = (0, 0);
        let packed = fields.map(|field| {
            if end + field.bits > 64 {
                (word, end) = (word + 1, 0);
            }
            let shift = end;
            end += field.bits;
            Field {
                word,
                shift,
                ..field
            }
        });
        Ok(Self(memory::collect(packed)?))
    }

    #[inline]
    pub fn fields(&self) -> &[Field] {
        &self.0
    }

    /// The words of a row. Even the empty scope has one.
    pub fn words(&self) -> usize {
        self.0.last().map_or(1, |field| field.word as usize + 1)
    }

    pub fn ranks(&self) -> impl Iterator<Item = Rank> {
        self.0.iter().map(|field| field.rank)
    }

    pub fn bits(&self) -> usize {
        self.0.iter().map(|field| usize::from(field.bits)).sum()
    }

    /// The fields of the variables that both scopes have: this one's, and the other's.
    fn pairs<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = (Field, Field)> + 'a {
        let mut theirs = other.0.iter().peekable();
        self.0.iter().filter_map(move |&own| {
            while theirs.next_if(|field| field.rank < own.rank).is_some() {}
            Some((own, *theirs.next_if(|field| field.rank == own.rank)?))
        })
    }

    pub fn shared_bits(&self, other: &Self) -> usize {
        self.pairs(other).map(|(it, _)| usize::from(it.bits)).sum()
    }

    pub fn intersection(&self, other: &Self) -> Result<Self> {
        Self::packing(self.pairs(other).map(|(own, _)| own))
    }

    pub fn union(&self, other: &Self) -> Result<Self> {
        let (mut own, mut theirs) = (self.0.iter().peekable(), other.0.iter().peekable());
        Self::packing(std::iter::from_fn(|| {
            let rank = own.peek().map_or(Rank::MAX, |field| field.rank);
            let earlier = theirs.next_if(|field| field.rank <= rank);
            let same = own.next_if(|_| earlier.is_none_or(|field| field.rank == rank));
            same.or(earlier).copied()
        }))
    }

    pub fn without_first(&self) -> Result<Self> {
        Self::packing(self.0.iter().skip(1).copied())
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self(memory::copied(&self.0)?))
    }

    /// What carries the variables that two scopes share from this one's words to the other's.
    pub fn moves_to(&self, other: &Self) -> Result<Vec<Move>> {
        let mut moves: Vec<Move> = Vec::new();
        for (from, to) in self.pairs(other) {
            let (from_word, to_word) = (from.word as usize, to.word as usize);
            match moves.last_mut() {
                Some(last) if (last.from_word, last.to_word) == (from_word, to_word) => {
                    last.from_mask |= from.mask();
                    last.to_mask |= to.mask();
                }
                _ => moves.try_push(Move {
                    from_word,
                    to_word,
                    from_mask: from.mask(),
                    to_mask: to.mask(),
                })?,
            }
        }
        Ok(moves)
    }
}

/// Carries the bits under one mask, in order, to as many under another.
#[derive(Clone, Copy)]
pub(super) struct Move {
    pub from_word: usize,
    pub to_word: usize,
    from_mask: u64,
    to_mask: u64,
}

impl Move {
    /// Sets the bits in each of `to` that the same place of `from` gives.
    #[allow(unsafe_code, reason = "BMI2 is detected at run time")]
    pub fn apply(self, from: impl Iterator<Item = u64> + Clone, to: &mut [u64]) {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("bmi2") {
            // SAFETY: the processor has just been seen to have BMI2, which is all that this asks.
            return unsafe { self.apply_at_once(from, to) };
        }
        self.apply_by_runs(from, to);
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "bmi2")]
    fn apply_at_once(self, from: impl Iterator<Item = u64>, to: &mut [u64]) {
        use std::arch::x86_64::{_pdep_u64, _pext_u64};
        for (to, from) in to.iter_mut().zip(from) {
            *to |= _pdep_u64(_pext_u64(from, self.from_mask), self.to_mask);
        }
    }

    /// One pass for each run of bits that are neighbours on both sides.
    fn apply_by_runs(mut self, from: impl Iterator<Item = u64> + Clone, to: &mut [u64]) {
        while self.from_mask != 0 {
            let (source, target) = (
                self.from_mask.trailing_zeros(),
                self.to_mask.trailing_zeros(),
            );
            let length = (self.from_mask >> source & self.to_mask >> target).trailing_ones();
            let run = u64::MAX >> (64 - length);
            for (to, from) in to.iter_mut().zip(from.clone()) {
                *to |= (from >> source & run) << target;
            }
            self.from_mask ^= run << source;
            self.to_mask ^= run << target;
        }
    }
}

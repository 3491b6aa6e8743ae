//! Sets of values as bit words: value `v` is bit `v % 64` of word `v / 64`.

use std::num::NonZeroU64;

use crate::table::Value;

/// The words that a domain of `size` values takes.
#[inline]
pub(crate) fn word_count(size: u32) -> usize {
    (size as usize).div_ceil(64)
}

/// The words of the domain `0..size`.
pub(crate) fn full(size: u32) -> impl Iterator<Item = u64> {
    (0..word_count(size))
        .map(move |word| u64::MAX >> (64 * (word + 1)).saturating_sub(size as usize))
}

/// The word that holds `value`, and its bit there.
#[inline]
pub(crate) fn locate(value: Value) -> (usize, u64) {
    (value as usize / 64, 1 << (value % 64))
}

#[inline]
pub(crate) fn contains(words: &[u64], value: Value) -> bool {
    let (word, bit) = locate(value);
    words[word] & bit != 0
}

#[inline]
pub(crate) fn insert(words: &mut [u64], value: Value) {
    let (word, bit) = locate(value);
    words[word] |= bit;
}

#[inline]
pub(crate) fn remove(words: &mut [u64], value: Value) {
    let (word, bit) = locate(value);
    words[word] &= !bit;
}

#[inline]
pub(crate) fn count(words: &[u64]) -> usize {
    words.iter().map(|word| word.count_ones() as usize).sum()
}

/// `count` for one word, in code that may have no instruction for it. Most domains are tiny.
#[inline(always)]
pub(crate) fn count_word(word: u64) -> u32 {
    /// The bits set in each number below 16, a hexadecimal digit for each.
    const COUNTS: u64 = 0x4332_3221_3221_2110;
    match word {
        ..16 => (COUNTS >> (4 * word)) as u32 & 15,
        _ => word.count_ones(),
    }
}

/// Whether a set has more than one value.
#[inline]
pub(crate) fn has_several(words: &[u64]) -> bool {
    values(words).nth(1).is_some()
}

/// The least value of a set that is not empty.
#[inline]
pub(crate) fn first(words: &[u64]) -> Value {
    values(words).next().unwrap_or(0)
}

/// The values of a set, in increasing order.
#[inline]
pub(crate) fn values(words: &[u64]) -> Members<'_> {
    Members {
        rest: words.iter(),
        word: 0,
        base: 0u32.wrapping_sub(64),
    }
}

/// The same for a set whose first word is apart from the rest.
#[inline(always)]
pub(crate) fn values_from(first: u64, rest: &[u64]) -> Members<'_> {
    Members {
        rest: rest.iter(),
        word: first,
        base: 0,
    }
}

/// The positions of a word's set bits, in increasing order.
#[inline]
pub(crate) fn bits(mut word: u64) -> impl Iterator<Item = u32> + Clone {
    std::iter::from_fn(move || {
        let bit = NonZeroU64::new(word)?.trailing_zeros();
        word &= word - 1;
        Some(bit)
    })
}

/// Keeps the compiler from vectorising across this point, as in a loop whose items are too few to repay that.
#[inline(always)]
pub(crate) fn one_at_a_time<T>(carried: T) -> T {
    std::sync::atomic::compiler_fence(std::sync::atomic::Ordering::Acquire);
    carried
}

#[derive(Clone)]
pub(crate) struct Members<'a> {
    rest: std::slice::Iter<'a, u64>,
    word: u64,
    base: Value,
}

impl Iterator for Members<'_> {
    type Item = Value;

    #[inline]
    fn next(&mut self) -> Option<Value> {
        while self.word == 0 {
            self.word = *self.rest.next()?;
            self.base = self.base.wrapping_add(64);
        }
        let value = self.base + self.word.trailing_zeros();
        self.word &= self.word - 1;
        Some(value)
    }
}

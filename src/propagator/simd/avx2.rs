//! The vector instructions of x86-64.

use std::arch::x86_64::*;

use super::Lane;
use super::vector::{Chunk, Vector};
use crate::cost::Cost;
use crate::table::CHUNK;

/// Proof that the processor has AVX2, BMI1 and POPCNT.
#[derive(Clone, Copy)]
pub(in crate::propagator) struct Avx2(());

/// Eight bytes, of which byte `i` has bit `i`.
const BITS: i64 = 0x8040_2010_0804_0201_u64 as i64;

/// Evaluates intrinsics that take no pointer. The first argument is the proof.
macro_rules! avx2 {
    ($proof:expr, $body:expr) => {{
        let _: Avx2 = $proof;
        // SAFETY: an `Avx2` exists only if the processor has these instructions,
        // and they have no other precondition.
        unsafe { $body }
    }};
}

/// Evaluates the expression for the width of `L`.
macro_rules! by_width {
    ($proof:expr, $one:expr, $two:expr, $four:expr, $eight:expr) => {
        avx2!(
            $proof,
            match size_of::<L>() {
                1 => $one,
                2 => $two,
                4 => $four,
                _ => $eight,
            }
        )
    };
}

impl Avx2 {
    pub fn detect() -> Option<Self> {
        let present = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("lzcnt")
            && is_x86_feature_detected!("popcnt");
        present.then_some(Self(()))
    }

    /// Sixteen bytes in both halves of a register, as a shuffle wants them.
    #[inline(always)]
    fn both_halves(self, bytes: &[u8; 16]) -> __m256i {
        // SAFETY: `self` proves the instructions. The array is 16 bytes long, and the load needs no alignment.
        unsafe { _mm256_broadcastsi128_si256(_mm_loadu_si128(bytes.as_ptr().cast())) }
    }

    /// Looks up values below 32 in two tables of 16 bytes.
    #[inline(always)]
    fn in_two_groups(self, low: __m256i, high: __m256i, values: __m256i) -> __m256i {
        avx2!(self, {
            let (low, high) = (
                _mm256_shuffle_epi8(low, values),
                _mm256_shuffle_epi8(high, values),
            );
            _mm256_blendv_epi8(low, high, _mm256_slli_epi16::<3>(values))
        })
    }

    /// Shuffle indexes that pick entry `value - 16 * group`, and give 0 for the values of other groups.
    #[inline(always)]
    fn within_group(self, group: usize, values: __m256i) -> __m256i {
        let from_start = self.wrapping_sub::<u8>(values, self.splat((16 * group) as u8));
        self.saturating_add::<u8>(from_start, self.splat(0x70u8))
    }

    /// Whether each 64-bit lane of `left` is above that of `right`, unsigned.
    #[inline(always)]
    fn above(self, left: __m256i, right: __m256i) -> __m256i {
        avx2!(self, {
            let sign = _mm256_set1_epi64x(i64::MIN);
            _mm256_cmpgt_epi64(_mm256_xor_si256(left, sign), _mm256_xor_si256(right, sign))
        })
    }

    /// The low half of each 64-bit lane of two registers, in order.
    #[inline(always)]
    fn low_halves(self, first: __m256i, second: __m256i) -> __m256i {
        avx2!(self, {
            let (first, second) = (_mm256_castsi256_ps(first), _mm256_castsi256_ps(second));
            let halves = _mm256_castps_si256(_mm256_shuffle_ps::<0b1000_1000>(first, second));
            _mm256_permute4x64_epi64::<0b1101_1000>(halves)
        })
    }

    /// Fills registers with costs, and zeros once those run out.
    #[inline(always)]
    fn load_costs(self, costs: &[Cost], parts: &mut [__m256i]) {
        for (part, register) in parts.iter_mut().enumerate() {
            let first = 4 * part as i64;
            // SAFETY: `self` proves the instructions. The mask selects only lanes that are within `costs`.
            // The others are not read, so the address need not be valid for them, nor aligned.
            *register = unsafe {
                let places = _mm256_setr_epi64x(first, first + 1, first + 2, first + 3);
                let mask = _mm256_cmpgt_epi64(self.splat(costs.len() as u64), places);
                _mm256_maskload_epi64(costs.as_ptr().wrapping_add(4 * part), mask)
            };
        }
    }

    /// One byte of each lane of a chunk, whose lanes have two or four.
    #[inline(always)]
    fn plane<L: Lane>(self, lanes: &Chunk<Self>, byte: usize) -> __m256i {
        let mut bytes = *lanes;
        for part in bytes.iter_mut().take(size_of::<L>()) {
            *part = avx2!(self, {
                let up = _mm_cvtsi32_si128(8 * (size_of::<L>() - 1 - byte) as i32);
                match size_of::<L>() {
                    2 => _mm256_srai_epi16::<8>(_mm256_sll_epi16(*part, up)),
                    _ => _mm256_srai_epi32::<24>(_mm256_sll_epi32(*part, up)),
                }
            });
        }
        self.pack::<L>(&bytes)
    }

    /// As many planes as `L` has bytes, of a chunk of 64-bit lanes.
    #[inline(always)]
    fn planes_of_longs<L: Lane>(self, longs: &Chunk<Self>) -> Chunk<Self> {
        let mut planes = *longs;
        for half in 0..size_of::<L>().div_ceil(4) {
            let mut halves = *longs;
            for (part, register) in halves.iter_mut().enumerate().take(4) {
                *register = avx2!(self, {
                    let shift = _mm_cvtsi32_si128(32 * half as i32);
                    self.low_halves(
                        _mm256_srl_epi64(longs[2 * part], shift),
                        _mm256_srl_epi64(longs[2 * part + 1], shift),
                    )
                });
            }
            for byte in 0..size_of::<L>().min(4) {
                planes[4 * half + byte] = self.plane::<u32>(&halves, byte);
            }
        }
        planes
    }

    /// Joins pairs of lanes of `bytes` bytes: those of the first half of each half, then the others.
    #[inline(always)]
    fn unpack(self, bytes: usize, low: __m256i, high: __m256i) -> [__m256i; 2] {
        avx2!(
            self,
            match bytes {
                1 => [
                    _mm256_unpacklo_epi8(low, high),
                    _mm256_unpackhi_epi8(low, high)
                ],
                2 => [
                    _mm256_unpacklo_epi16(low, high),
                    _mm256_unpackhi_epi16(low, high)
                ],
                _ => [
                    _mm256_unpacklo_epi32(low, high),
                    _mm256_unpackhi_epi32(low, high)
                ],
            }
        )
    }

    /// Joins each two groups of `bytes` registers into one group, whose lanes are twice as wide.
    #[inline(always)]
    fn join<L: Lane>(self, bytes: usize, groups: &Chunk<Self>) -> Chunk<Self> {
        let mut joined = *groups;
        if bytes < size_of::<L>() {
            for pair in 0..size_of::<L>() / 2 {
                let low = pair / bytes * 2 * bytes + pair % bytes;
                [joined[2 * pair], joined[2 * pair + 1]] =
                    self.unpack(bytes, groups[low], groups[low + bytes]);
            }
        }
        joined
    }
}

impl Vector for Avx2 {
    type Register = __m256i;

    #[inline(always)]
    fn with_features<T>(self, code: impl FnOnce() -> T) -> T {
        #[inline]
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        fn run<T>(code: impl FnOnce() -> T) -> T {
            code()
        }
        avx2!(self, run(code))
    }

    #[inline(always)]
    fn apart<T>(self, code: impl FnOnce() -> T) -> T {
        #[inline(never)]
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        fn run<T>(code: impl FnOnce() -> T) -> T {
            code()
        }
        avx2!(self, run(code))
    }

    #[inline(always)]
    fn splat<L: Lane>(self, lane: L) -> __m256i {
        let lane = lane.widen();
        by_width!(
            self,
            _mm256_set1_epi8(lane as i8),
            _mm256_set1_epi16(lane as i16),
            _mm256_set1_epi32(lane as i32),
            _mm256_set1_epi64x(lane as i64)
        )
    }

    #[inline(always)]
    fn load<L: Lane>(self, chunk: &[L; CHUNK], part: usize) -> __m256i {
        assert!(part < size_of::<L>());
        // SAFETY: `self` proves the instruction. A chunk is `size_of::<L>()` registers long, and the load needs no alignment.
        unsafe { _mm256_loadu_si256(chunk.as_ptr().cast::<__m256i>().add(part)) }
    }

    #[inline(always)]
    fn store<L: Lane>(self, chunk: &mut [L; CHUNK], part: usize, lanes: __m256i) {
        assert!(part < size_of::<L>());
        // SAFETY: as in `load`; and any bytes are valid lanes.
        unsafe { _mm256_storeu_si256(chunk.as_mut_ptr().cast::<__m256i>().add(part), lanes) }
    }

    #[inline(always)]
    fn or(self, left: __m256i, right: __m256i) -> __m256i {
        avx2!(self, _mm256_or_si256(left, right))
    }

    #[inline(always)]
    fn clear(self, lanes: __m256i, mask: __m256i) -> __m256i {
        avx2!(self, _mm256_andnot_si256(mask, lanes))
    }

    #[inline(always)]
    fn not(self, lanes: __m256i) -> __m256i {
        self.clear(self.splat(u8::MAX), lanes)
    }

    #[inline(always)]
    fn equal<L: Lane>(self, left: __m256i, right: __m256i) -> __m256i {
        by_width!(
            self,
            _mm256_cmpeq_epi8(left, right),
            _mm256_cmpeq_epi16(left, right),
            _mm256_cmpeq_epi32(left, right),
            _mm256_cmpeq_epi64(left, right)
        )
    }

    #[inline(always)]
    fn at_least<L: Lane>(self, left: __m256i, right: __m256i) -> __m256i {
        match size_of::<L>() {
            8 => self.not(self.above(right, left)),
            _ => self.equal::<L>(self.min::<L>(left, right), right),
        }
    }

    #[inline(always)]
    fn min<L: Lane>(self, left: __m256i, right: __m256i) -> __m256i {
        by_width!(
            self,
            _mm256_min_epu8(left, right),
            _mm256_min_epu16(left, right),
            _mm256_min_epu32(left, right),
            _mm256_blendv_epi8(left, right, self.above(left, right))
        )
    }

    #[inline(always)]
    fn max<L: Lane>(self, left: __m256i, right: __m256i) -> __m256i {
        by_width!(
            self,
            _mm256_max_epu8(left, right),
            _mm256_max_epu16(left, right),
            _mm256_max_epu32(left, right),
            _mm256_blendv_epi8(left, right, _mm256_cmpgt_epi64(right, left))
        )
    }

    #[inline(always)]
    fn wrapping_sub<L: Lane>(self, left: __m256i, right: __m256i) -> __m256i {
        by_width!(
            self,
            _mm256_sub_epi8(left, right),
            _mm256_sub_epi16(left, right),
            _mm256_sub_epi32(left, right),
            _mm256_sub_epi64(left, right)
        )
    }

    #[inline(always)]
    fn saturating_add<L: Lane>(self, left: __m256i, right: __m256i) -> __m256i {
        by_width!(
            self,
            _mm256_adds_epu8(left, right),
            _mm256_adds_epu16(left, right),
            _mm256_add_epi32(left, _mm256_min_epu32(right, self.not(left))),
            {
                // A sum of 2^63 or more is past every bound.
                let sum = _mm256_add_epi64(left, right);
                let signs = self.or(self.or(left, right), sum);
                self.or(sum, _mm256_cmpgt_epi64(_mm256_setzero_si256(), signs))
            }
        )
    }

    #[inline(always)]
    fn least_lane<L: Lane>(self, lanes: __m256i) -> L {
        let folded = self.min::<L>(
            lanes,
            avx2!(self, _mm256_permute2x128_si256::<1>(lanes, lanes)),
        );
        let half = avx2!(self, _mm256_castsi256_si128(folded));
        L::saturate(by_width!(
            self,
            {
                let words = _mm_min_epu8(half, _mm_srli_epi16::<8>(half));
                _mm_cvtsi128_si32(_mm_minpos_epu16(words)) as u8 as u64
            },
            _mm_cvtsi128_si32(_mm_minpos_epu16(half)) as u16 as u64,
            {
                let pair =
                    _mm_cvtsi128_si64(_mm_min_epu32(half, _mm_shuffle_epi32::<0b1110>(half)));
                (pair as u32).min((pair >> 32) as u32).into()
            },
            (_mm_cvtsi128_si64(half) as u64).min(_mm_extract_epi64::<1>(half) as u64)
        ))
    }

    #[inline(always)]
    fn bits(self, mask: __m256i) -> u32 {
        avx2!(self, _mm256_movemask_epi8(mask) as u32)
    }

    #[inline(always)]
    fn pack<L: Lane>(self, lanes: &Chunk<Self>) -> __m256i {
        let mut lanes = *lanes;
        if size_of::<L>() == 8 {
            for part in 0..4 {
                lanes[part] = self.low_halves(lanes[2 * part], lanes[2 * part + 1]);
            }
        }
        // Packing works within each half of a register, so the bytes are then put back in order.
        avx2!(
            self,
            match size_of::<L>() {
                1 => lanes[0],
                2 =>
                    _mm256_permute4x64_epi64::<0b1101_1000>(_mm256_packs_epi16(lanes[0], lanes[1])),
                _ => _mm256_permutevar8x32_epi32(
                    _mm256_packs_epi16(
                        _mm256_packs_epi32(lanes[0], lanes[1]),
                        _mm256_packs_epi32(lanes[2], lanes[3]),
                    ),
                    _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7),
                ),
            }
        )
    }

    #[inline(always)]
    fn spread<L: Lane>(self, values: &[u8; CHUNK]) -> __m256i {
        // Unpacking works within each half of a register: the rows of the low halves go to the low half.
        let values = self.load(values, 0);
        by_width!(
            self,
            values,
            _mm256_permute4x64_epi64::<0b1101_1000>(values),
            _mm256_permutevar8x32_epi32(values, _mm256_setr_epi32(0, 2, 4, 6, 1, 3, 5, 7)),
            {
                let order =
                    self.both_halves(&[0, 1, 4, 5, 8, 9, 12, 13, 2, 3, 6, 7, 10, 11, 14, 15]);
                _mm256_permute4x64_epi64::<0b1101_1000>(_mm256_shuffle_epi8(values, order))
            }
        )
    }

    #[inline(always)]
    fn interleave<L: Lane>(self, planes: &Chunk<Self>) -> Chunk<Self> {
        self.join::<L>(4, &self.join::<L>(2, &self.join::<L>(1, planes)))
    }

    #[inline(always)]
    fn split<L: Lane>(self, lanes: &[L; CHUNK]) -> Chunk<Self> {
        let parts = self.load_all(lanes);
        match size_of::<L>() {
            1 => parts,
            8 => self.planes_of_longs::<L>(&parts),
            _ => {
                let mut planes = parts;
                for (byte, plane) in planes.iter_mut().enumerate().take(size_of::<L>()) {
                    *plane = self.plane::<L>(&parts, byte);
                }
                planes
            }
        }
    }

    #[inline(always)]
    fn split_costs<L: Lane>(self, costs: &[Cost]) -> Chunk<Self> {
        let mut parts = [self.splat(0u8); 8];
        // With a length that the compiler knows, it leaves out the work on the zeros.
        if costs.len() <= 8 {
            self.load_costs(costs, &mut parts[..2]);
            return self.planes_of_longs::<L>(&parts);
        }
        self.load_costs(costs, &mut parts);
        self.planes_of_longs::<L>(&parts)
    }

    #[inline(always)]
    fn look_up<const IS_LONG: bool>(self, entries: &[u8; CHUNK], values: __m256i) -> __m256i {
        let groups = entries.as_chunks().0;
        let low = self.both_halves(&groups[0]);
        match IS_LONG {
            true => self.in_two_groups(low, self.both_halves(&groups[1]), values),
            false => avx2!(self, _mm256_shuffle_epi8(low, values)),
        }
    }

    #[inline(always)]
    fn look_up_group(self, entries: &[u8; 16], group: usize, values: __m256i) -> __m256i {
        let (entries, indexes) = (self.both_halves(entries), self.within_group(group, values));
        avx2!(self, _mm256_shuffle_epi8(entries, indexes))
    }

    #[inline(always)]
    fn lacking(self, domain: &[u64], values: __m256i) -> __m256i {
        let word = |index: usize| domain.get(index).map_or(0, |&word| word as i64);
        // The high five bits of a value pick a byte of the domain, and the low three a bit of that.
        avx2!(self, {
            let bytes = self.in_two_groups(
                _mm256_setr_epi64x(word(0), word(1), word(0), word(1)),
                _mm256_setr_epi64x(word(2), word(3), word(2), word(3)),
                _mm256_and_si256(_mm256_srli_epi16::<3>(values), self.splat(31u8)),
            );
            let low_bits = _mm256_and_si256(values, self.splat(7u8));
            let bits = _mm256_shuffle_epi8(_mm256_set1_epi64x(BITS), low_bits);
            self.equal::<u8>(_mm256_and_si256(bytes, bits), self.splat(0u8))
        })
    }

    #[inline(always)]
    fn outside(self, set: u32) -> __m256i {
        const ONES: i64 = 0x0101_0101_0101_0101;
        avx2!(self, {
            let byte_of_bit = _mm256_setr_epi64x(0, ONES, 2 * ONES, 3 * ONES);
            let bytes = _mm256_shuffle_epi8(self.splat(set), byte_of_bit);
            self.equal::<u8>(
                _mm256_and_si256(bytes, _mm256_set1_epi64x(BITS)),
                self.splat(0u8),
            )
        })
    }

    #[inline(always)]
    fn set_byte(self, byte: usize, values: __m256i) -> __m256i {
        let indexes = match byte / 2 {
            0 => self.within_group(0, values),
            _ => self.wrapping_sub::<u8>(values, self.splat(16u8)),
        };
        let [low, high] = [[BITS, 0], [0, BITS]][byte % 2];
        avx2!(
            self,
            _mm256_shuffle_epi8(_mm256_setr_epi64x(low, high, low, high), indexes)
        )
    }

    #[inline(always)]
    fn union(self, bytes: &[__m256i; 4]) -> u32 {
        let ([first, second], [third, fourth]) = (
            self.unpack(1, bytes[0], bytes[1]),
            self.unpack(1, bytes[2], bytes[3]),
        );
        let [low, high] = self.unpack(2, self.or(first, second), self.or(third, fourth));
        let sets = self.or(low, high);
        let sets = avx2!(self, {
            let half = _mm_or_si128(
                _mm256_castsi256_si128(sets),
                _mm256_extracti128_si256::<1>(sets),
            );
            _mm_cvtsi128_si64(_mm_or_si128(half, _mm_unpackhi_epi64(half, half)))
        });
        (sets | (sets >> 32)) as u32
    }
}

//! A chunk of 32 rows in registers, for lanes of 1, 2 or 4 bytes.

use std::arch::x86_64::*;

use crate::propagator::vector::Lane;
use crate::table::CHUNK;

/// A lane per row of a chunk. Only the first `size_of::<L>()` registers are in use.
pub type Registers = [__m256i; 4];

/// Reads register `part` of a chunk.
#[inline]
#[target_feature(enable = "avx2")]
pub fn load<L: Lane>(chunk: &[L; CHUNK], part: usize) -> __m256i {
    assert!(part < size_of::<L>());
    // SAFETY: a chunk is `size_of::<L>()` registers long, and the load needs no alignment.
    unsafe { _mm256_loadu_si256(chunk.as_ptr().cast::<__m256i>().add(part)) }
}

/// Writes register `part` of a chunk.
#[inline]
#[target_feature(enable = "avx2")]
pub fn store<L: Lane>(chunk: &mut [L; CHUNK], part: usize, lanes: __m256i) {
    assert!(part < size_of::<L>());
    // SAFETY: as in `load`; and any bytes are valid lanes.
    unsafe { _mm256_storeu_si256(chunk.as_mut_ptr().cast::<__m256i>().add(part), lanes) }
}

/// Defines an operation on two registers, given its instruction for each width.
macro_rules! by_width {
    ($name:ident: $one:expr, $two:expr, $four:expr) => {
        #[inline]
        #[target_feature(enable = "avx2")]
        pub fn $name<L: Lane>(left: __m256i, right: __m256i) -> __m256i {
            match size_of::<L>() {
                1 => $one(left, right),
                2 => $two(left, right),
                _ => $four(left, right),
            }
        }
    };
}
by_width!(equal: _mm256_cmpeq_epi8, _mm256_cmpeq_epi16, _mm256_cmpeq_epi32);
by_width!(min: _mm256_min_epu8, _mm256_min_epu16, _mm256_min_epu32);
by_width!(max: _mm256_max_epu8, _mm256_max_epu16, _mm256_max_epu32);
by_width!(wrapping_sub: _mm256_sub_epi8, _mm256_sub_epi16, _mm256_sub_epi32);
by_width!(saturating_add: _mm256_adds_epu8, _mm256_adds_epu16, saturating_add_32);

#[inline]
#[target_feature(enable = "avx2")]
fn saturating_add_32(left: __m256i, right: __m256i) -> __m256i {
    let room = _mm256_xor_si256(left, dead());
    _mm256_add_epi32(left, _mm256_min_epu32(right, room))
}

/// `DEAD` in every lane, at any width.
#[inline]
#[target_feature(enable = "avx2")]
pub fn dead() -> __m256i {
    _mm256_set1_epi8(-1)
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn splat<L: Lane>(lane: L) -> __m256i {
    match size_of::<L>() {
        1 => _mm256_set1_epi8(lane.widen() as i8),
        2 => _mm256_set1_epi16(lane.widen() as i16),
        _ => _mm256_set1_epi32(lane.widen() as i32),
    }
}

/// The least lane of a register.
#[inline]
#[target_feature(enable = "avx2")]
pub fn least_lane<L: Lane>(lanes: __m256i) -> L {
    let (low, high) = (
        _mm256_castsi256_si128(lanes),
        _mm256_extracti128_si256::<1>(lanes),
    );
    let least = match size_of::<L>() {
        1 => {
            let half = _mm_min_epu8(low, high);
            let words = _mm_min_epu8(half, _mm_srli_epi16::<8>(half));
            _mm_cvtsi128_si32(_mm_minpos_epu16(words)) & 0xff
        }
        2 => _mm_cvtsi128_si32(_mm_minpos_epu16(_mm_min_epu16(low, high))) & 0xffff,
        _ => {
            let half = _mm_min_epu32(low, high);
            let quarter = _mm_min_epu32(half, _mm_shuffle_epi32::<0b1110>(half));
            _mm_cvtsi128_si32(_mm_min_epu32(quarter, _mm_shuffle_epi32::<1>(quarter)))
        }
    };
    L::saturate((least as u32).into())
}

/// A bit for each row of a chunk whose cost equals the lanes of `target`.
#[inline]
#[target_feature(enable = "avx2")]
pub fn rows_equal<L: Lane>(chunk: &[L; CHUNK], target: __m256i) -> u32 {
    _mm256_movemask_epi8(bytes_equal(chunk, target)) as u32
}

/// A byte of ones for each row of a chunk whose cost equals the lanes of `target`.
#[inline]
#[target_feature(enable = "avx2")]
pub fn bytes_equal<L: Lane>(chunk: &[L; CHUNK], target: __m256i) -> __m256i {
    let part = |part| equal::<L>(load(chunk, part), target);
    in_row_order::<L>(match size_of::<L>() {
        1 => part(0),
        2 => _mm256_packs_epi16(part(0), part(1)),
        _ => _mm256_packs_epi16(
            _mm256_packs_epi32(part(0), part(1)),
            _mm256_packs_epi32(part(2), part(3)),
        ),
    })
}

/// Packing lanes into bytes works within each half of a register. This puts those bytes back in order.
#[inline]
#[target_feature(enable = "avx2")]
pub fn in_row_order<L: Lane>(packed: __m256i) -> __m256i {
    match size_of::<L>() {
        1 => packed,
        2 => _mm256_permute4x64_epi64::<0b1101_1000>(packed),
        _ => _mm256_permutevar8x32_epi32(packed, _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7)),
    }
}

/// A chunk's values, in the order from which `interleave` gives lanes in the order of the rows.
#[inline]
#[target_feature(enable = "avx2")]
pub fn load_values<L: Lane>(values: &[u8; CHUNK]) -> __m256i {
    let values = load(values, 0);
    match size_of::<L>() {
        1 => values,
        2 => _mm256_permute4x64_epi64::<0b1101_1000>(values),
        _ => _mm256_permutevar8x32_epi32(values, _mm256_setr_epi32(0, 2, 4, 6, 1, 3, 5, 7)),
    }
}

/// Builds lanes from planes: `plane(i)` holds byte `i` of every row's lane.
#[inline]
#[target_feature(enable = "avx2")]
pub fn interleave<L: Lane>(plane: impl Fn(usize) -> __m256i) -> Registers {
    let words = |low, high| {
        [
            _mm256_unpacklo_epi8(low, high),
            _mm256_unpackhi_epi8(low, high),
        ]
    };
    match size_of::<L>() {
        1 => [plane(0); 4],
        2 => {
            let [first, second] = words(plane(0), plane(1));
            [first, second, first, second]
        }
        _ => {
            let (low, high) = (words(plane(0), plane(1)), words(plane(2), plane(3)));
            [
                _mm256_unpacklo_epi16(low[0], high[0]),
                _mm256_unpackhi_epi16(low[0], high[0]),
                _mm256_unpacklo_epi16(low[1], high[1]),
                _mm256_unpackhi_epi16(low[1], high[1]),
            ]
        }
    }
}

/// Sixteen bytes in both halves of a register, as a shuffle wants them.
#[inline]
#[target_feature(enable = "avx2")]
pub fn both_halves(bytes: &[u8; 16]) -> __m256i {
    // SAFETY: the array is 16 bytes long, and the load needs no alignment.
    _mm256_broadcastsi128_si256(unsafe { _mm_loadu_si128(bytes.as_ptr().cast()) })
}

/// Shuffle indexes that pick entry `value - 16 * group`, and give 0 for the values of other groups.
#[inline]
#[target_feature(enable = "avx2")]
pub fn within_group(values: __m256i, group: usize) -> __m256i {
    let from_start = _mm256_sub_epi8(values, _mm256_set1_epi8((16 * group) as i8));
    _mm256_adds_epu8(from_start, _mm256_set1_epi8(0x70))
}

/// Looks up values below 32 in two tables of 16 bytes.
#[inline]
#[target_feature(enable = "avx2")]
pub fn from_two_groups(low: __m256i, high: __m256i, values: __m256i) -> __m256i {
    let (low, high) = (
        _mm256_shuffle_epi8(low, values),
        _mm256_shuffle_epi8(high, values),
    );
    _mm256_blendv_epi8(low, high, _mm256_slli_epi16::<3>(values))
}

/// The bytes of a mask that are set.
#[inline]
#[target_feature(enable = "avx2,popcnt")]
pub fn count_bytes(mask: __m256i) -> usize {
    _mm256_movemask_epi8(mask).count_ones() as usize
}

/// Eight bytes, of which byte `i` has bit `i`.
pub const BITS: i64 = 0x8040_2010_0804_0201_u64 as i64;

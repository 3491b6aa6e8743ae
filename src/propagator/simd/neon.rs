//! The vector instructions of 64-bit ARM. A register of the loops is two of the processor's.

use std::arch::aarch64::*;

use super::Lane;
use super::vector::{Chunk, Vector};
use crate::table::CHUNK;

/// Proof that the processor has NEON.
#[derive(Clone, Copy)]
pub(in crate::propagator) struct Neon(());

type Half = uint8x16_t;
type Pair = [Half; 2];

/// Eight bytes, of which byte `i` has bit `i`.
const BITS: u64 = 0x8040_2010_0804_0201;

/// Evaluates intrinsics that take no pointer. The first argument is the proof.
macro_rules! neon {
    ($proof:expr, $body:expr) => {{
        let _: Neon = $proof;
        // SAFETY: a `Neon` exists only if the processor has these instructions,
        // and they have no other precondition.
        unsafe { $body }
    }};
}

/// Evaluates an expression for each half of some registers, which their names then stand for.
macro_rules! by_half {
    ($proof:expr, $($name:ident),+ => $body:expr) => {
        neon!($proof, [
            { $(let $name = $name[0];)+ $body },
            { $(let $name = $name[1];)+ $body },
        ])
    };
}

/// Applies to two registers the operation for the width of `L`.
macro_rules! by_width {
    ($proof:expr, $left:ident, $right:ident, [$one:expr, $two:expr, $four:expr, $eight:expr]) => {
        by_half!($proof, $left, $right => match size_of::<L>() {
            1 => $one($left, $right),
            2 => vreinterpretq_u8_u16($two(vreinterpretq_u16_u8($left), vreinterpretq_u16_u8($right))),
            4 => vreinterpretq_u8_u32($four(vreinterpretq_u32_u8($left), vreinterpretq_u32_u8($right))),
            _ => vreinterpretq_u8_u64($eight(vreinterpretq_u64_u8($left), vreinterpretq_u64_u8($right))),
        })
    };
}

impl Neon {
    pub fn detect() -> Option<Self> {
        std::arch::is_aarch64_feature_detected!("neon").then_some(Self(()))
    }

    #[inline(always)]
    fn words(self, low: u64, high: u64) -> Half {
        neon!(self, vcombine_u8(vcreate_u8(low), vcreate_u8(high)))
    }

    /// Moves the even bytes of a chunk to its first half and the odd ones to its second, if `bytes` is below the width.
    #[inline(always)]
    fn unzip<L: Lane>(self, bytes: usize, chunk: &Chunk<Self>) -> Chunk<Self> {
        let mut moved = *chunk;
        if bytes < size_of::<L>() {
            let halves = moved.as_flattened_mut();
            for (part, &[low, high]) in chunk.iter().enumerate().take(size_of::<L>()) {
                halves[part] = neon!(self, vuzp1q_u8(low, high));
                halves[size_of::<L>() + part] = neon!(self, vuzp2q_u8(low, high));
            }
        }
        moved
    }

    /// Undoes `unzip`.
    #[inline(always)]
    fn zip<L: Lane>(self, bytes: usize, chunk: &Chunk<Self>) -> Chunk<Self> {
        let mut moved = *chunk;
        if bytes < size_of::<L>() {
            let halves = chunk.as_flattened();
            for (part, pair) in moved.iter_mut().enumerate().take(size_of::<L>()) {
                let (even, odd) = (halves[part], halves[size_of::<L>() + part]);
                *pair = neon!(self, [vzip1q_u8(even, odd), vzip2q_u8(even, odd)]);
            }
        }
        moved
    }

    #[inline(always)]
    fn planes<L: Lane>(self, lanes: &Chunk<Self>) -> Chunk<Self> {
        self.unzip::<L>(4, &self.unzip::<L>(2, &self.unzip::<L>(1, lanes)))
    }

    /// Entry `value - first` of sixteen, or 0 if there is none.
    #[inline(always)]
    fn look_up_from(self, entries: Half, first: usize, values: Pair) -> Pair {
        by_half!(self, values => vqtbl1q_u8(entries, vsubq_u8(values, vdupq_n_u8(first as u8))))
    }

    /// All the bits that any byte of a register has.
    #[inline(always)]
    fn any_bits(self, [low, high]: Pair) -> u32 {
        let mut word = neon!(self, {
            let words = vreinterpretq_u64_u8(vorrq_u8(low, high));
            vgetq_lane_u64::<0>(words) | vgetq_lane_u64::<1>(words)
        });
        for shift in [32, 16, 8] {
            word |= word >> shift;
        }
        u32::from(word as u8)
    }
}

impl Vector for Neon {
    type Register = Pair;

    #[inline(always)]
    fn with_features<T>(self, code: impl FnOnce() -> T) -> T {
        #[inline]
        #[target_feature(enable = "neon")]
        fn run<T>(code: impl FnOnce() -> T) -> T {
            code()
        }
        neon!(self, run(code))
    }

    #[inline(always)]
    fn apart<T>(self, code: impl FnOnce() -> T) -> T {
        #[inline(never)]
        #[target_feature(enable = "neon")]
        fn run<T>(code: impl FnOnce() -> T) -> T {
            code()
        }
        neon!(self, run(code))
    }

    #[inline(always)]
    fn splat<L: Lane>(self, lane: L) -> Pair {
        let lane = lane.widen();
        [neon!(
            self,
            match size_of::<L>() {
                1 => vdupq_n_u8(lane as u8),
                2 => vreinterpretq_u8_u16(vdupq_n_u16(lane as u16)),
                4 => vreinterpretq_u8_u32(vdupq_n_u32(lane as u32)),
                _ => vreinterpretq_u8_u64(vdupq_n_u64(lane)),
            }
        ); 2]
    }

    #[inline(always)]
    fn load<L: Lane>(self, chunk: &[L; CHUNK], part: usize) -> Pair {
        assert!(part < size_of::<L>());
        // SAFETY: `self` proves the instruction. A chunk is `size_of::<L>()` pairs long, and the load needs no alignment.
        let pair =
            unsafe { vld1q_u8_x2(chunk.as_ptr().cast::<u8>().add(size_of::<Pair>() * part)) };
        [pair.0, pair.1]
    }

    #[inline(always)]
    fn store<L: Lane>(self, chunk: &mut [L; CHUNK], part: usize, [low, high]: Pair) {
        assert!(part < size_of::<L>());
        // SAFETY: as in `load`; and any bytes are valid lanes.
        unsafe {
            let target = chunk
                .as_mut_ptr()
                .cast::<u8>()
                .add(size_of::<Pair>() * part);
            vst1q_u8_x2(target, uint8x16x2_t(low, high));
        }
    }

    #[inline(always)]
    fn or(self, left: Pair, right: Pair) -> Pair {
        by_half!(self, left, right => vorrq_u8(left, right))
    }

    #[inline(always)]
    fn clear(self, lanes: Pair, mask: Pair) -> Pair {
        by_half!(self, lanes, mask => vbicq_u8(lanes, mask))
    }

    #[inline(always)]
    fn not(self, lanes: Pair) -> Pair {
        by_half!(self, lanes => vmvnq_u8(lanes))
    }

    #[inline(always)]
    fn equal<L: Lane>(self, left: Pair, right: Pair) -> Pair {
        by_width!(
            self,
            left,
            right,
            [vceqq_u8, vceqq_u16, vceqq_u32, vceqq_u64]
        )
    }

    #[inline(always)]
    fn at_least<L: Lane>(self, left: Pair, right: Pair) -> Pair {
        by_width!(
            self,
            left,
            right,
            [vcgeq_u8, vcgeq_u16, vcgeq_u32, vcgeq_u64]
        )
    }

    #[inline(always)]
    fn min<L: Lane>(self, left: Pair, right: Pair) -> Pair {
        by_width!(
            self,
            left,
            right,
            [vminq_u8, vminq_u16, vminq_u32, |left, right| vbslq_u64(
                vcgtq_u64(left, right),
                right,
                left
            )]
        )
    }

    #[inline(always)]
    fn max<L: Lane>(self, left: Pair, right: Pair) -> Pair {
        by_width!(
            self,
            left,
            right,
            [vmaxq_u8, vmaxq_u16, vmaxq_u32, |left, right| vbslq_u64(
                vcgtq_u64(left, right),
                left,
                right
            )]
        )
    }

    #[inline(always)]
    fn wrapping_sub<L: Lane>(self, left: Pair, right: Pair) -> Pair {
        by_width!(
            self,
            left,
            right,
            [vsubq_u8, vsubq_u16, vsubq_u32, vsubq_u64]
        )
    }

    #[inline(always)]
    fn saturating_add<L: Lane>(self, left: Pair, right: Pair) -> Pair {
        let sum = by_width!(
            self,
            left,
            right,
            [vqaddq_u8, vqaddq_u16, vqaddq_u32, vqaddq_u64]
        );
        match size_of::<L>() {
            // A sum of 2^63 or more is past every bound.
            8 => self.or(sum, self.at_least::<L>(sum, self.splat(1u64 << 63))),
            _ => sum,
        }
    }

    #[inline(always)]
    fn least_lane<L: Lane>(self, [low, high]: Pair) -> L {
        let [half, _] = self.min::<L>([low; 2], [high; 2]);
        L::saturate(neon!(
            self,
            match size_of::<L>() {
                1 => vminvq_u8(half).into(),
                2 => vminvq_u16(vreinterpretq_u16_u8(half)).into(),
                4 => vminvq_u32(vreinterpretq_u32_u8(half)).into(),
                _ => {
                    let words = vreinterpretq_u64_u8(half);
                    vgetq_lane_u64::<0>(words).min(vgetq_lane_u64::<1>(words))
                }
            }
        ))
    }

    #[inline(always)]
    fn bits(self, mask: Pair) -> u32 {
        let bits = self.words(BITS, BITS);
        let [low, high] = by_half!(self, mask => vandq_u8(mask, bits));
        neon!(self, {
            let twos = vpaddq_u8(low, high);
            let fours = vpaddq_u8(twos, twos);
            vgetq_lane_u32::<0>(vreinterpretq_u32_u8(vpaddq_u8(fours, fours)))
        })
    }

    #[inline(always)]
    fn pack<L: Lane>(self, lanes: &Chunk<Self>) -> Pair {
        self.planes::<L>(lanes)[0]
    }

    #[inline(always)]
    fn spread<L: Lane>(self, values: &[u8; CHUNK]) -> Pair {
        self.load(values, 0)
    }

    #[inline(always)]
    fn interleave<L: Lane>(self, planes: &Chunk<Self>) -> Chunk<Self> {
        self.zip::<L>(4, &self.zip::<L>(2, &self.zip::<L>(1, planes)))
    }

    #[inline(always)]
    fn split<L: Lane>(self, lanes: &[L; CHUNK]) -> Chunk<Self> {
        self.planes::<L>(&self.load_all(lanes))
    }

    #[inline(always)]
    fn look_up<const IS_LONG: bool>(self, entries: &[u8; CHUNK], values: Pair) -> Pair {
        let [low, high] = self.load(entries, 0);
        by_half!(self, values => match IS_LONG {
            true => vqtbl2q_u8(uint8x16x2_t(low, high), values),
            false => vqtbl1q_u8(low, values),
        })
    }

    #[inline(always)]
    fn look_up_group(self, entries: &[u8; 16], group: usize, values: Pair) -> Pair {
        // SAFETY: `self` proves the instruction. The array is 16 bytes long, and the load needs no alignment.
        let entries = unsafe { vld1q_u8(entries.as_ptr()) };
        self.look_up_from(entries, 16 * group, values)
    }

    #[inline(always)]
    fn lacking(self, domain: &[u64], values: Pair) -> Pair {
        let word = |index: usize| domain.get(index).copied().unwrap_or(0);
        let bytes = uint8x16x2_t(self.words(word(0), word(1)), self.words(word(2), word(3)));
        // The high five bits of a value pick a byte of the domain, and the low three a bit of that.
        self.not(by_half!(self, values => vtstq_u8(
            vqtbl2q_u8(bytes, vshrq_n_u8::<3>(values)),
            vqtbl1q_u8(self.words(BITS, 0), vandq_u8(values, vdupq_n_u8(7))),
        )))
    }

    #[inline(always)]
    fn outside(self, set: u32) -> Pair {
        const ONES: u64 = 0x0101_0101_0101_0101;
        let byte_of_bit = [self.words(0, ONES), self.words(2 * ONES, 3 * ONES)];
        let (bytes, bits) = (self.words(set.into(), 0), self.words(BITS, BITS));
        self.not(by_half!(self, byte_of_bit => vtstq_u8(vqtbl1q_u8(bytes, byte_of_bit), bits)))
    }

    #[inline(always)]
    fn set_byte(self, byte: usize, values: Pair) -> Pair {
        self.look_up_from(self.words(BITS, 0), 8 * byte, values)
    }

    #[inline(always)]
    fn union(self, bytes: &[Pair; 4]) -> u32 {
        let mut set = 0;
        for (byte, &pair) in bytes.iter().enumerate() {
            set |= self.any_bits(pair) << (8 * byte);
        }
        set
    }
}

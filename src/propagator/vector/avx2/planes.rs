//! A lookup for up to 32 values, split so that byte shuffles can read it.

use std::arch::x86_64::*;

use super::registers::*;
use crate::cost::Cost;
use crate::propagator::vector::{self, Lane};
use crate::table::CHUNK;

/// Plane `i` holds byte `i` of each value's entry. Lanes narrower than four bytes leave the last planes alone.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
pub struct Planes([[u8; CHUNK]; 4]);

impl Planes {
    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn of<L: Lane>(entries: &[L; CHUNK]) -> Self {
        let mut planes = Self::default();
        planes.store::<L>(split(entries), _mm256_setzero_si256());
        planes
    }

    /// Gives the values outside `domain` the entry `DEAD`, and the others their
    /// unary cost, of which `dearest` is the largest, or else 0.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn set<L: Lane>(&mut self, domain: u32, unary: Option<(&[Cost], Cost)>) {
        let byte_of_value = _mm256_setr_epi64x(
            0,
            0x0101_0101_0101_0101,
            0x0202_0202_0202_0202,
            0x0303_0303_0303_0303,
        );
        let bytes = _mm256_shuffle_epi8(_mm256_set1_epi32(domain as i32), byte_of_value);
        let removed = _mm256_cmpeq_epi8(
            _mm256_and_si256(bytes, _mm256_set1_epi64x(BITS)),
            _mm256_setzero_si256(),
        );
        let planes = match unary {
            Some((costs, dearest)) => split(&narrow::<L>(costs, dearest)),
            None => [_mm256_setzero_si256(); 4],
        };
        self.store::<L>(planes, removed);
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    fn store<L: Lane>(&mut self, planes: Registers, removed: __m256i) {
        for (bytes, plane) in self.0.iter_mut().zip(planes).take(size_of::<L>()) {
            store(bytes, 0, _mm256_or_si256(plane, removed));
        }
    }

    /// Byte `plane` of each value's entry. Unless `IS_LONG`, the values are below 16.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn look_up<const IS_LONG: bool>(&self, plane: usize, values: __m256i) -> __m256i {
        let groups = self.0[plane].as_chunks().0;
        match IS_LONG {
            true => from_two_groups(both_halves(&groups[0]), both_halves(&groups[1]), values),
            false => _mm256_shuffle_epi8(both_halves(&groups[0]), values),
        }
    }
}

/// Lanes as planes.
#[inline]
#[target_feature(enable = "avx2")]
fn split<L: Lane>(entries: &[L; CHUNK]) -> Registers {
    std::array::from_fn(|plane| {
        let byte = |part: usize| {
            let shift = _mm_cvtsi32_si128(8 * plane as i32);
            match size_of::<L>() {
                2 => _mm256_and_si256(
                    _mm256_srl_epi16(load(entries, part), shift),
                    _mm256_set1_epi16(0xff),
                ),
                _ => _mm256_and_si256(
                    _mm256_srl_epi32(load(entries, part), shift),
                    _mm256_set1_epi32(0xff),
                ),
            }
        };
        match size_of::<L>() {
            1 => load(entries, 0),
            2 => in_row_order::<L>(_mm256_packus_epi16(byte(0), byte(1))),
            _ => in_row_order::<L>(_mm256_packus_epi16(
                _mm256_packus_epi32(byte(0), byte(1)),
                _mm256_packus_epi32(byte(2), byte(3)),
            )),
        }
    })
}

/// Up to 32 costs as lanes. Those above `dearest` come out as anything.
#[inline]
#[target_feature(enable = "avx2")]
fn narrow<L: Lane>(costs: &[Cost], dearest: Cost) -> [L; CHUNK] {
    let mut lanes = [L::ZERO; CHUNK];
    if costs.len() < 4 || dearest as u64 > L::DEAD.widen() {
        vector::narrow(&mut lanes, costs);
        return lanes;
    }
    let low_bytes = match size_of::<L>() {
        1 => _mm_setr_epi8(0, 4, 8, 12, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0),
        2 => _mm_setr_epi8(0, 1, 4, 5, 8, 9, 12, 13, 0, 0, 0, 0, 0, 0, 0, 0),
        _ => _mm_setr_epi8(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15),
    };
    // Four costs at a time, the last four overlapping those before.
    let last = costs.len().min(CHUNK) - 4;
    for group in 0..last.div_ceil(4) + 1 {
        let start = (4 * group).min(last);
        // SAFETY: `start + 4` is within both `costs` and `lanes`, and four lanes are at
        // most the 16 bytes of `packed`. Neither load needs alignment.
        unsafe {
            let source = costs.as_ptr().add(start).cast::<f32>();
            let halves =
                _mm_shuffle_ps::<0b1000_1000>(_mm_loadu_ps(source), _mm_loadu_ps(source.add(4)));
            let packed = _mm_shuffle_epi8(_mm_castps_si128(halves), low_bytes);
            let bytes = (4 * size_of::<L>()).min(size_of_val(&packed));
            std::ptr::copy_nonoverlapping(
                (&raw const packed).cast::<u8>(),
                lanes.as_mut_ptr().add(start).cast(),
                bytes,
            );
        }
    }
    lanes
}

//! Drops the rows that are invalid or too dear, in one pass over all the columns that matter.

use std::arch::x86_64::*;

use super::planes::Planes;
use super::registers::*;
use crate::propagator::vector::{Lane, Tally};
use crate::table::CHUNK;

/// A column that may drop rows, and what each of its values adds to a row's cost.
#[derive(Clone, Copy, Default)]
pub struct Term {
    pub planes: Planes,
    pub column: usize,
}

/// Drops the rows whose cost and terms reach `bound`, and returns the least such sum too.
/// `block` holds the columns one after the other. `sums`, unless empty, gets each row's sum.
#[inline]
#[target_feature(enable = "avx2,bmi1,popcnt")]
pub fn filter<L: Lane, const IS_LONG: bool>(
    costs: &mut [L],
    block: &[u8],
    terms: &[Term],
    bound: L,
    sums: &mut [L],
) -> (Tally, L) {
    let (mut sieve, mut least) = (Sieve::new(bound), dead());
    let (chunks, block, sums) = (
        costs.as_chunks_mut::<CHUNK>().0,
        block.as_chunks().0,
        sums.as_chunks_mut().0,
    );
    let length = chunks.len();
    for (index, costs) in chunks.iter_mut().enumerate() {
        let mut total: Registers = std::array::from_fn(|part| load(costs, part % size_of::<L>()));
        for term in terms {
            let values = load_values::<L>(&block[term.column * length + index]);
            let entries = interleave::<L>(|plane| term.planes.look_up::<IS_LONG>(plane, values));
            total = std::array::from_fn(|part| saturating_add::<L>(total[part], entries[part]));
        }
        for (part, &total) in total.iter().enumerate().take(size_of::<L>()) {
            let dropped = sieve.pass(costs, part, total);
            if let Some(sums) = sums.get_mut(index) {
                store(sums, part, _mm256_or_si256(total, dropped));
                least = min::<L>(least, total);
            }
        }
    }
    (sieve.tally::<L>(costs.len()), least_lane(least))
}

/// Drops rows a register at a time, and counts.
pub(super) struct Sieve {
    bound: __m256i,
    dearest: __m256i,
    dead_bytes: usize,
    free_bytes: usize,
}

impl Sieve {
    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn new<L: Lane>(bound: L) -> Self {
        Self {
            bound: splat(bound),
            dearest: _mm256_setzero_si256(),
            dead_bytes: 0,
            free_bytes: 0,
        }
    }

    /// Drops the rows of one register whose lane of `tested` reaches the bound, and returns their mask.
    #[inline]
    #[target_feature(enable = "avx2,popcnt")]
    pub fn pass<L: Lane>(
        &mut self,
        costs: &mut [L; CHUNK],
        part: usize,
        tested: __m256i,
    ) -> __m256i {
        let cost = load(costs, part);
        let dropped = equal::<L>(max::<L>(tested, self.bound), tested);
        let sifted = _mm256_or_si256(cost, dropped);
        store(costs, part, sifted);
        self.dead_bytes += count_bytes(dropped);
        self.free_bytes += count_bytes(equal::<L>(sifted, _mm256_setzero_si256()));
        self.dearest = max::<L>(self.dearest, _mm256_andnot_si256(dropped, cost));
        dropped
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn tally<L: Lane>(&self, rows: usize) -> Tally {
        let inverted = least_lane::<L>(_mm256_xor_si256(self.dearest, dead()));
        Tally {
            live: (rows - self.dead_bytes / size_of::<L>()) as u32,
            free: (self.free_bytes / size_of::<L>()) as u32,
            dearest: L::DEAD.wrapping_sub(inverted).to_cost(),
        }
    }
}

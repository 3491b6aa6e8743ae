//! A linear congruential generator, so that a seed gives the same run on every platform.

pub(crate) struct Random(pub u64);

impl Random {
    /// A number below `limit`, which is at most 2³².
    #[inline]
    pub fn below(&mut self, limit: usize) -> usize {
        const MULTIPLIER: u64 = 6_364_136_223_846_793_005;
        self.0 = self.0.wrapping_mul(MULTIPLIER).wrapping_add(1);
        // The high bits are the best.
        (((self.0 >> 32) * limit as u64) >> 32) as usize
    }
}

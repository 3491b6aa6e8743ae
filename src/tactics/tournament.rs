//! The largest of many scores, kept up to date as a few of them change.

use crate::error::Result;
use crate::memory;

/// A complete binary tree in an array. Each node holds the best score below it, and whose it is.
pub(super) struct Tournament(Vec<(f64, u32)>);

/// The score of one that does not take part.
pub(super) const ABSENT: f64 = -1.0;

impl Tournament {
    pub fn new(count: usize) -> Result<Self> {
        memory::filled((ABSENT, 0), 2 * count.next_power_of_two()).map(Self)
    }

    /// The number with the largest score, the first among equals.
    pub fn winner(&self) -> Option<usize> {
        let (score, number) = self.0[1];
        (score != ABSENT).then_some(number as usize)
    }

    pub fn set(&mut self, number: usize, score: f64) {
        let mut node = self.0.len() / 2 + number;
        let mut entry = (score, number as u32);
        while node > 0 && std::mem::replace(&mut self.0[node], entry) != entry {
            node /= 2;
            entry = self.better_child(node);
        }
    }

    /// Sets every score, in linear time.
    pub fn set_all(&mut self, scores: impl Iterator<Item = f64>) {
        let leaves = self.0.len() / 2;
        for (leaf, entry) in self.0[leaves..].iter_mut().zip(scores.zip(0..)) {
            *leaf = entry;
        }
        for node in (1..leaves).rev() {
            self.0[node] = self.better_child(node);
        }
    }

    #[inline]
    fn better_child(&self, node: usize) -> (f64, u32) {
        let (left, right) = (self.0[2 * node], self.0[2 * node + 1]);
        std::hint::select_unpredictable(right.0 > left.0, right, left)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_winner_is_the_first_of_the_largest_after_any_change() {
        let mut rng = fastrand::Rng::with_seed(1);
        for count in 1..20 {
            let (mut tournament, mut scores) =
                (Tournament::new(count).unwrap(), vec![ABSENT; count]);
            for _ in 0..200 {
                let number = rng.usize(..count);
                scores[number] = rng.i32(-1..4).into();
                match rng.u32(..8) {
                    0 => tournament.set_all(scores.iter().copied()),
                    _ => tournament.set(number, scores[number]),
                }
                let best = scores.iter().copied().fold(0.0, f64::max);
                assert_eq!(
                    tournament.winner(),
                    scores.iter().position(|&score| score == best)
                );
            }
        }
    }
}

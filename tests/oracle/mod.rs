//! Plain models written from the definitions alone, and generators of cases for them.
//! The test crates and the fuzz target include this folder by path.

#![allow(dead_code, reason = "each crate that includes this uses a part of it")]

pub mod answers;
pub mod costs;
pub mod guided;
pub mod host;
pub mod layout;
pub mod ledger;
pub mod problem;
pub mod session;
pub mod subject;
pub mod table;

use fastrand::Rng;
use wstr::Kernel;

pub const KERNELS: [Kernel; 3] = [Kernel::Reference, Kernel::Tuned, Kernel::Portable];

/// The number in an environment variable, if it is set.
pub fn setting(name: &str) -> Option<u64> {
    let text = std::env::var(name).ok()?;
    Some(text.parse().expect("the setting is a whole number"))
}

/// The seeds `0..count`. `WSTR_EFFORT` multiplies the count, `WSTR_HASTE` divides it, and `WSTR_SEED` picks one seed.
pub fn seeds(count: u64) -> std::ops::Range<u64> {
    match setting("WSTR_SEED") {
        Some(seed) => seed..seed + 1,
        None => {
            let [effort, haste] = ["WSTR_EFFORT", "WSTR_HASTE"].map(|it| setting(it).unwrap_or(1));
            0..(count * effort).div_ceil(haste)
        }
    }
}

/// Runs a case per seed, and names the seed of one that fails.
pub fn for_seeds(count: u64, mut case: impl FnMut(&mut Rng)) {
    struct Running(u64);
    impl Drop for Running {
        fn drop(&mut self) {
            if std::thread::panicking() {
                eprintln!("repeat this failure with WSTR_SEED={}", self.0);
            }
        }
    }
    for seed in seeds(count) {
        let _running = Running(seed);
        case(&mut Rng::with_seed(seed));
    }
}

pub fn pick<T: Copy>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())]
}

pub fn one_in(rng: &mut Rng, odds: u32) -> bool {
    rng.u32(..odds) == 0
}

/// Up to `count` different numbers below `limit`, in random order.
pub fn distinct(rng: &mut Rng, limit: usize, count: usize) -> Vec<u32> {
    let mut numbers: Vec<u32> = (0..limit as u32).collect();
    rng.shuffle(&mut numbers);
    numbers.truncate(count);
    numbers
}

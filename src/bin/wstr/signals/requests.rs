//! Tells the first request to stop from a later one.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Instant;

/// `timeout` signals a process and then its group, which is one request and not two.
const SAME_REQUEST_MILLISECONDS: u64 = 500;
const NEVER: u64 = u64::MAX;

/// A function that calls `stop` on the first request, and says whether a request must end the
/// process instead. Beyond `stop` it only reads the clock and uses atomics, as a handler may.
pub fn handler(stop: impl Fn() + Send + Sync) -> impl Fn() -> bool + Send + Sync {
    let (start, first) = (Instant::now(), AtomicU64::new(NEVER));
    move || {
        let now = start.elapsed().as_millis() as u64;
        match first.compare_exchange(NEVER, now, Relaxed, Relaxed) {
            Ok(_) => {
                stop();
                false
            }
            Err(first) => now.saturating_sub(first) > SAME_REQUEST_MILLISECONDS,
        }
    }
}

//! Turns a panic into an error, and keeps it off the host's standard error.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use crate::error::{Result, fail};
use crate::memory;

thread_local! {
    static IS_CONTAINED: Cell<bool> = const { Cell::new(false) };
}

/// Runs `work`. A panic in it becomes an error of kind `Internal`, after which
/// whatever it was changing must not be used again.
#[inline]
pub(crate) fn contain<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    static SILENCED: Once = Once::new();
    if !SILENCED.is_completed() && !std::thread::panicking() {
        memory::headroom(size_of::<[usize; 2]>())?;
        SILENCED.call_once(silence_contained_panics);
    }
    let was_contained = IS_CONTAINED.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    IS_CONTAINED.set(was_contained);
    result.unwrap_or_else(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        let cause = text
            .or(payload.downcast_ref::<&str>().copied())
            .unwrap_or("unknown cause");
        fail!(Internal, "internal error: {cause}")
    })
}

/// Rust prints a panic before it can be caught, and only its process-wide hook can prevent
/// that. Any other panic, of a host that shares our Rust runtime, goes to the hook it had.
fn silence_contained_panics() {
    let previous = panic::take_hook();
    panic::set_hook(Box::new(move |details| {
        if !IS_CONTAINED.get() {
            previous(details);
        }
    }));
}

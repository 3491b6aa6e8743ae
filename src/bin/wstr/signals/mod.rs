//! Ctrl-C and its kin. Each system has the same functions, in a file of its own.

#![allow(unsafe_code, reason = "signal handlers")]

mod requests;
#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

use std::sync::Arc;
use std::time::Duration;

use wstr::Stop;

#[cfg(unix)]
use self::unix as system;
#[cfg(windows)]
use self::windows as system;
use crate::failure::{Failure, Result};

pub use system::{FileName, exit_with};

fn failure(error: std::io::Error) -> Failure {
    Failure::Error(format!("cannot handle signals: {error}"))
}

/// Makes a write past `ulimit -f` an error, after which a half-written file can be removed.
pub fn survive_file_size_limit() -> Result {
    system::survive_file_size_limit().map_err(failure)
}

/// Calls `stop` on the first request to stop, and once `alarm` has passed. A later request ends
/// the process at once.
///
/// # Safety
/// `stop` must be fit for a signal handler: it takes no lock, allocates nothing and never panics.
pub unsafe fn on_stop(
    alarm: Option<Duration>,
    stop: impl Fn(Stop) + Send + Sync + 'static,
) -> Result {
    let stop = Arc::new(stop);
    // No reading takes a year, and not every system accepts a longer timer.
    if let Some(alarm) = alarm.filter(|alarm| alarm.as_secs() < 365 * 24 * 3600) {
        let stop = Arc::clone(&stop);
        // SAFETY: the caller vouches for `stop`.
        unsafe { system::on_alarm(alarm, move || stop(Stop::TimeLimit)) }.map_err(failure)?;
    }
    // SAFETY: the caller vouches for `stop`.
    unsafe { system::on_interrupt(move || stop(Stop::Cancelled)) }.map_err(failure)
}

/// Answers the first request to stop with `line`, on standard error, and goes on.
pub fn tell_on_interrupt(line: &'static str) -> Result {
    // SAFETY: `tell` is fit for a handler.
    unsafe { system::on_interrupt(move || system::tell(line)) }.map_err(failure)
}

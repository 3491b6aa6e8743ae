//! Ctrl-C and its kin.

#![allow(unsafe_code, reason = "signal handlers")]

use std::ffi::CStr;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGALRM, SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::low_level::{emulate_default_handler, register};
use wstr::Stop;

use crate::failure::{Failure, Result};

/// `timeout` signals a process and then its group, which is one request and not two.
const SAME_REQUEST_MILLISECONDS: u64 = 500;

// POSIX has these, but the `libc` crate not for every system.
const ITIMER_REAL: libc::c_int = 0;
unsafe extern "C" {
    fn setitimer(
        kind: libc::c_int,
        new: *const libc::itimerval,
        old: *mut libc::itimerval,
    ) -> libc::c_int;
}

fn failure(error: std::io::Error) -> Failure {
    Failure::Error(format!("cannot handle signals: {error}"))
}

/// Makes a write past `ulimit -f` an error, after which a half-written file can be removed.
pub fn survive_file_size_limit() -> Result {
    signal_hook::flag::register(SIGXFSZ, Arc::default()).map_err(failure)?;
    Ok(())
}

/// Calls `stop` on the first request to stop, and once `alarm` has passed.
///
/// # Safety
/// As for [`on_interrupt`].
pub unsafe fn on_stop(
    alarm: Option<Duration>,
    stop: impl Fn(Stop) + Send + Sync + 'static,
) -> Result {
    let stop = Arc::new(stop);
    // No reading takes a year, and not every system accepts a longer timer.
    if let Some(alarm) = alarm.filter(|alarm| alarm.as_secs() < 365 * 24 * 3600) {
        let stop = Arc::clone(&stop);
        let time = |time: Duration| libc::timeval {
            tv_sec: time.as_secs() as _,
            tv_usec: time.subsec_micros() as _,
        };
        let timer = libc::itimerval {
            it_interval: time(Duration::ZERO),
            it_value: time(alarm),
        };
        // SAFETY: the caller vouches for `stop`.
        unsafe { register(SIGALRM, move || stop(Stop::TimeLimit)) }.map_err(failure)?;
        // SAFETY: `timer` is valid, and the old timer may be null.
        if unsafe { setitimer(ITIMER_REAL, &timer, std::ptr::null_mut()) } != 0 {
            return Err(failure(std::io::Error::last_os_error()));
        }
    }
    // SAFETY: the caller vouches for `stop`.
    unsafe { on_interrupt(move || stop(Stop::Cancelled)) }
}

/// Prints `answer`, empties a file and ends the process, by calls that a signal handler may make.
pub fn exit_with(answer: &[u8], emptied: Option<&CStr>) -> ! {
    let failed_as = |kind| std::io::Error::last_os_error().kind() == kind;
    // SAFETY: the pointer and the length are those of `answer`.
    let written = unsafe { libc::write(libc::STDOUT_FILENO, answer.as_ptr().cast(), answer.len()) };
    let is_printed = written >= 0 || failed_as(std::io::ErrorKind::BrokenPipe);
    let access = libc::O_WRONLY | libc::O_CREAT | libc::O_TRUNC | libc::O_NONBLOCK;
    // SAFETY: the path ends in a NUL, and `O_CREAT` is given its mode.
    let is_emptied =
        emptied.is_none_or(|path| unsafe { libc::open(path.as_ptr(), access, 0o666) } >= 0);
    signal_hook::low_level::exit(if is_printed && is_emptied { 0 } else { 2 })
}

/// Answers the first request to stop with `line`, on standard error, and goes on.
pub fn tell_on_interrupt(line: &'static str) -> Result {
    let tell = move || {
        // SAFETY: the pointer and the length are those of `line`.
        unsafe { libc::write(libc::STDERR_FILENO, line.as_ptr().cast(), line.len()) };
    };
    // SAFETY: POSIX lets a handler call `write`.
    unsafe { on_interrupt(tell) }
}

/// Calls `stop` on the first request to stop. A later one ends the process at once.
/// No thread waits for it, since one that starts with no memory left aborts the process.
///
/// # Safety
/// `stop` must be fit for a signal handler: it takes no lock, allocates nothing and never panics.
unsafe fn on_interrupt(stop: impl Fn() + Send + Sync + 'static) -> Result {
    const NEVER: u64 = u64::MAX;
    let (start, first) = (Instant::now(), AtomicU64::new(NEVER));
    let handle = Arc::new(move |signal| {
        let now = start.elapsed().as_millis() as u64;
        match first.compare_exchange(NEVER, now, Relaxed, Relaxed) {
            Ok(_) => stop(),
            Err(first) if now.saturating_sub(first) > SAME_REQUEST_MILLISECONDS => {
                // This returns only for a signal that it does not know.
                let _ = emulate_default_handler(signal);
            }
            Err(_) => {}
        }
    });
    for signal in [SIGINT, SIGTERM] {
        let handle = Arc::clone(&handle);
        // SAFETY: a handler may read the clock, use atomics and emulate the default, and the
        // caller vouches for `stop`.
        unsafe { register(signal, move || handle(signal)) }.map_err(failure)?;
    }
    Ok(())
}

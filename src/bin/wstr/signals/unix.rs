//! Signal handlers. No thread waits for a signal, since one that starts with no memory left
//! aborts the process.

use std::ffi::CString;
use std::io;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use signal_hook::consts::{SIGALRM, SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::low_level::{emulate_default_handler, register};

use super::requests;

// POSIX has these, but the `libc` crate not for every system.
const ITIMER_REAL: libc::c_int = 0;
unsafe extern "C" {
    fn setitimer(
        kind: libc::c_int,
        new: *const libc::itimerval,
        old: *mut libc::itimerval,
    ) -> libc::c_int;
}

/// A path that a handler can open.
pub struct FileName(CString);

impl FileName {
    pub fn new(path: &Path) -> Option<Self> {
        let bytes = path.as_os_str().as_encoded_bytes();
        CString::new(bytes).ok().map(Self)
    }
}

pub fn survive_file_size_limit() -> io::Result<()> {
    signal_hook::flag::register(SIGXFSZ, Arc::default()).map(drop)
}

/// # Safety
/// `ring` must be fit for a signal handler.
pub unsafe fn on_alarm(alarm: Duration, ring: impl Fn() + Send + Sync + 'static) -> io::Result<()> {
    let time = |time: Duration| libc::timeval {
        tv_sec: time.as_secs() as _,
        tv_usec: time.subsec_micros() as _,
    };
    let timer = libc::itimerval {
        it_interval: time(Duration::ZERO),
        it_value: time(alarm),
    };
    // SAFETY: the caller vouches for `ring`.
    unsafe { register(SIGALRM, ring) }?;
    // SAFETY: `timer` is valid, and the old timer may be null.
    match unsafe { setitimer(ITIMER_REAL, &timer, std::ptr::null_mut()) } {
        0 => Ok(()),
        _ => Err(io::Error::last_os_error()),
    }
}

/// # Safety
/// `stop` must be fit for a signal handler.
pub unsafe fn on_interrupt(stop: impl Fn() + Send + Sync + 'static) -> io::Result<()> {
    let must_end = Arc::new(requests::handler(stop));
    for signal in [SIGINT, SIGTERM] {
        let must_end = Arc::clone(&must_end);
        let handle = move || {
            if must_end() {
                // This returns only for a signal that it does not know.
                let _ = emulate_default_handler(signal);
            }
        };
        // SAFETY: a handler may emulate the default, and the caller vouches for `stop`.
        unsafe { register(signal, handle) }?;
    }
    Ok(())
}

/// Prints `answer`, empties a file and ends the process, by calls that a signal handler may make.
pub fn exit_with(answer: &[u8], emptied: Option<&FileName>) -> ! {
    let failed_as = |kind| io::Error::last_os_error().kind() == kind;
    // SAFETY: the pointer and the length are those of `answer`.
    let written = unsafe { libc::write(libc::STDOUT_FILENO, answer.as_ptr().cast(), answer.len()) };
    let is_printed = written >= 0 || failed_as(io::ErrorKind::BrokenPipe);
    let access = libc::O_WRONLY | libc::O_CREAT | libc::O_TRUNC | libc::O_NONBLOCK;
    // SAFETY: the path ends in a NUL, and `O_CREAT` is given its mode.
    let is_emptied =
        emptied.is_none_or(|path| unsafe { libc::open(path.0.as_ptr(), access, 0o666) } >= 0);
    signal_hook::low_level::exit(if is_printed && is_emptied { 0 } else { 2 })
}

/// Writes to standard error, by a call that a signal handler may make.
pub fn tell(line: &str) {
    // SAFETY: the pointer and the length are those of `line`.
    unsafe { libc::write(libc::STDERR_FILENO, line.as_ptr().cast(), line.len()) };
}

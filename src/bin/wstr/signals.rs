//! Ctrl-C and its kin.

use std::sync::Arc;
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;

use crate::failure::{Failure, Result};

/// `timeout` signals a process and then its group, which is one request and not two.
const SAME_REQUEST: Duration = Duration::from_millis(500);
const STACK: usize = 1 << 16;

fn failure(error: std::io::Error) -> Failure {
    Failure::Error(format!("cannot handle signals: {error}"))
}

/// Makes a write past `ulimit -f` an error, after which a half-written file can be removed.
pub fn survive_file_size_limit() -> Result {
    signal_hook::flag::register(SIGXFSZ, Arc::default()).map_err(failure)?;
    Ok(())
}

/// Calls `stop` on the first request to stop. A later one ends the process at once.
pub fn on_interrupt(stop: impl FnOnce() + Send + 'static) -> Result {
    let mut signals = Signals::new([SIGINT, SIGTERM]).map_err(failure)?;
    let watch = move || {
        let mut requests = signals.forever();
        requests.next();
        let first = Instant::now();
        stop();
        if let Some(signal) = requests.find(|_| first.elapsed() > SAME_REQUEST) {
            // This returns only for a signal that it does not know.
            let _ = emulate_default_handler(signal);
        }
    };
    let thread = std::thread::Builder::new().stack_size(STACK);
    thread.spawn(watch).map(drop).map_err(failure)
}

//! Console events. Windows runs each handler on a new thread, so a handler may call anything.

use std::fs::File;
use std::io::{self, Write};
use std::os::windows::io::AsHandle;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::Duration;
use std::{process, thread};

use super::requests;

const CTRL_C_EVENT: u32 = 0;
const CTRL_BREAK_EVENT: u32 = 1;

#[link(name = "kernel32")]
unsafe extern "system" {
    fn SetConsoleCtrlHandler(handler: extern "system" fn(u32) -> i32, add: i32) -> i32;
}

/// A path that a handler can open.
pub struct FileName(PathBuf);

impl FileName {
    pub fn new(path: &Path) -> Option<Self> {
        Some(Self(path.to_owned()))
    }
}

/// Windows has no such limit.
pub fn survive_file_size_limit() -> io::Result<()> {
    Ok(())
}

/// # Safety
/// Only Unix asks anything of `ring`.
pub unsafe fn on_alarm(alarm: Duration, ring: impl Fn() + Send + Sync + 'static) -> io::Result<()> {
    let wait = move || {
        thread::sleep(alarm);
        ring();
    };
    thread::Builder::new().spawn(wait).map(drop)
}

/// # Safety
/// Only Unix asks anything of `stop`.
pub unsafe fn on_interrupt(stop: impl Fn() + Send + Sync + 'static) -> io::Result<()> {
    static MUST_END: OnceLock<Box<dyn Fn() -> bool + Send + Sync>> = OnceLock::new();

    /// Windows ends the process if this gives 0.
    extern "system" fn handle(event: u32) -> i32 {
        let is_request = matches!(event, CTRL_C_EVENT | CTRL_BREAK_EVENT);
        i32::from(is_request && MUST_END.get().is_some_and(|must_end| !must_end()))
    }

    (MUST_END.set(Box::new(requests::handler(stop))))
        .map_err(|_| io::Error::other("there is a handler already"))?;
    // SAFETY: `handle` has the signature that Windows asks for, and lasts as long as the process.
    match unsafe { SetConsoleCtrlHandler(handle, 1) } {
        0 => Err(io::Error::last_os_error()),
        _ => Ok(()),
    }
}

/// Prints `answer`, empties a file and ends the process.
pub fn exit_with(answer: &[u8], emptied: Option<&FileName>) -> ! {
    let failure = write_past_lock(io::stdout(), answer).err();
    let is_printed = failure.is_none_or(|error| error.kind() == io::ErrorKind::BrokenPipe);
    let is_emptied = emptied.is_none_or(|path| File::create(&path.0).is_ok());
    process::exit(if is_printed && is_emptied { 0 } else { 2 })
}

/// Writes to standard error. If that is closed, there is nobody left to tell.
pub fn tell(line: &str) {
    let _ = write_past_lock(io::stderr(), line.as_bytes());
}

/// The main thread may hold a stream's lock for as long as it likes.
fn write_past_lock(stream: impl AsHandle, bytes: &[u8]) -> io::Result<()> {
    File::from(stream.as_handle().try_clone_to_owned()?).write_all(bytes)
}

//! Holds a command to its time limit and to Ctrl-C while it reads and prepares its problem.
//!
//! Those steps may wait on a pipe or sit in one long call, and have no partial result to save.
//! So a signal handler prints the answer of a search that has found nothing, and ends the process.

use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::{Duration, Instant};

use wstr::{Cancel, Status, Stop};

use crate::arguments::{Question, Style};
use crate::failure::Result;
use crate::json::{self, Fields, field};
use crate::{fields, signals};

/// What the tool may go on for once it is asked to stop: half of the 0.2 s that it promises.
/// A small file is thus read even under a limit of 0, and gets its bound.
pub const GRACE: Duration = Duration::from_millis(100);

/// The question, as far as it decides the fields of an answer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Asked {
    Optimum { lists_improvements: bool },
    Solutions,
    Marginals,
    Explanation,
}

/// While this lives, a request to stop ends the process. Afterwards it cancels the search.
pub struct Watch {
    pub start: Instant,
    pub cancel: Cancel,
    is_preparing: Arc<AtomicBool>,
}

impl Watch {
    /// `solution_file` is to be left empty if the command is stopped early.
    pub fn start(arguments: &Question, asked: Asked, solution_file: Option<&Path>) -> Result<Self> {
        let watch = Self {
            start: Instant::now(),
            cancel: Cancel::new(),
            is_preparing: Arc::new(AtomicBool::new(true)),
        };
        let is_start = |path: &Path| {
            let start = arguments.start.as_ref();
            start.is_some_and(|start| start.canonicalize().ok() == path.canonicalize().ok())
        };
        let emptied =
            (solution_file.filter(|path| !is_start(path))).and_then(signals::FileName::new);
        let (start, cancel, style) = (watch.start, watch.cancel.clone(), arguments.style);
        let is_preparing = watch.is_preparing.clone();
        let stop = move |stop| {
            if is_preparing.swap(false, SeqCst) {
                let mut answer = io::Cursor::new([0; 512]);
                let seconds = start.elapsed().as_secs_f64();
                let _ = write_nothing_found(&mut answer, asked, style, stop, seconds);
                let answer = &answer.get_ref()[..answer.position() as usize];
                signals::exit_with(answer, emptied.as_ref());
            }
            if stop == Stop::Cancelled {
                cancel.cancel();
            }
        };
        let alarm = (arguments.options.time_limit).map(|limit| limit.saturating_add(GRACE));
        #[allow(unsafe_code, reason = "`stop` runs in a signal handler")]
        // SAFETY: `stop` reads the clock, uses atomics, and formats into an array that has room
        // for all of it, so it takes no lock, allocates nothing and does not panic.
        unsafe {
            signals::on_stop(alarm, stop)?;
        }
        Ok(watch)
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        if !self.is_preparing.swap(false, SeqCst) {
            // A handler on another thread is ending the process, and its answer must be the only one.
            loop {
                std::thread::park();
            }
        }
    }
}

fn write_nothing_found(
    output: &mut impl Write,
    asked: Asked,
    style: Style,
    stop: Stop,
    seconds: f64,
) -> io::Result<()> {
    const EMPTY: [u8; 0] = [];
    match style {
        Style::Text => writeln!(
            output,
            "No solution found in 0 nodes and {seconds:.3} seconds: the reading was stopped."
        ),
        Style::Competition => writeln!(output, "s UNKNOWN\nc 0 nodes and {seconds:.3} seconds"),
        Style::Json => {
            let outcome = field("cost", ())
                .with("lower_bound", ())
                .with("solution", ())
                .with("root_bound", ());
            let marginals = field("marginals", EMPTY)
                .with("exact", false)
                .with("bounds", EMPTY);
            let lists_improvements = true;
            let improves = asked == Asked::Optimum { lists_improvements };
            let solves = matches!(asked, Asked::Optimum { .. } | Asked::Solutions);
            let answer = fields::status(Status::Unknown)
                .plus((asked != Asked::Explanation).then_some(outcome))
                .plus((asked == Asked::Marginals).then_some(marginals))
                .with_some("solutions", (asked == Asked::Solutions).then_some(EMPTY))
                .with_some("improvements", improves.then_some(EMPTY))
                .with_some("strategies", solves.then_some(EMPTY))
                .plus(fields::effort(stop, 0, seconds));
            json::write_line(output, answer)
        }
    }
}

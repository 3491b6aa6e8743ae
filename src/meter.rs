//! The one way to charge work, which is also the one way to honour limits and cancellation.
//!
//! *Work* is counted in about nanoseconds, from what a loop visits. It is never read off a
//! clock, so a run on one thread is repeatable. A loop whose length the input decides calls
//! [`Meter::charge`], and passes its `Result` up with `?`. It cannot count without being stopped.

use crate::error::{Error, ErrorKind};

/// A millisecond of work.
pub(crate) const MILLISECOND: u64 = 1_000_000;

/// The work between two looks at the interrupt. An estimate that is a hundred times
/// too low still stops within 0.2 s, and a look costs under a thousandth of the time.
const WORK_PER_LOOK: u64 = MILLISECOND / 4;

/// Tells whether a limit has been reached or the call cancelled.
pub(crate) type Interrupt<'a> = &'a mut dyn FnMut() -> bool;

/// Why a piece of work ended early.
#[derive(Debug)]
pub(crate) enum Halt {
    /// No solution is left below the upper bound.
    Conflict,
    /// The interrupt asked for it.
    Interrupted,
    Failed(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

pub(crate) type Flow<T = ()> = Result<T, Halt>;

/// The result of an attempt, or `None` if it passed the memory limit or the memory that there is.
pub(crate) fn unless_too_large<T>(attempt: Flow<T>) -> Flow<Option<T>> {
    match attempt {
        Err(Halt::Failed(error)) if error.kind() == ErrorKind::OutOfMemory => Ok(None),
        _ => attempt.map(Some),
    }
}

/// Counts the work of one thread, and looks at the interrupt as it goes.
pub(crate) struct Meter<'a> {
    spent: u64,
    next_look: u64,
    interrupt: Interrupt<'a>,
}

impl<'a> Meter<'a> {
    pub fn new(interrupt: Interrupt<'a>) -> Self {
        Self {
            spent: 0,
            next_look: WORK_PER_LOOK,
            interrupt,
        }
    }

    /// Counts work that has been done, or is about to be. Once this has failed, it keeps looking.
    #[inline]
    pub fn charge(&mut self, work: u64) -> Flow {
        self.spent = self.spent.saturating_add(work);
        if self.spent >= self.next_look {
            self.look()?;
        }
        Ok(())
    }

    /// All the work charged so far.
    #[inline]
    pub fn spent(&self) -> u64 {
        self.spent
    }

    /// Looks at the interrupt now, as a thread does that waits for others.
    #[cold]
    pub fn look(&mut self) -> Flow {
        if (self.interrupt)() {
            return Err(Halt::Interrupted);
        }
        self.next_look = self.spent.saturating_add(WORK_PER_LOOK);
        Ok(())
    }
}

//! What one attempt at inference may take. Passing that counts as running out of memory, which ends only the attempt.

use crate::auto::MAX_INFERENCE_BYTES;
use crate::error::{Error, ErrorKind, Result};
use crate::meter::{Flow, Halt, Meter};

/// The work of one lookup in a hash map.
const LOOKUP_WORK: u64 = 10;

pub struct Budget<'a, 'b> {
    pub meter: &'a mut Meter<'b>,
    lookups: u64,
    pub bytes: usize,
}

impl<'a, 'b> Budget<'a, 'b> {
    pub fn new(lookups: u64, meter: &'a mut Meter<'b>) -> Self {
        Self {
            meter,
            lookups,
            bytes: MAX_INFERENCE_BYTES,
        }
    }

    pub fn look_up(&mut self, count: usize) -> Flow {
        self.lookups = (self.lookups.checked_sub(count as u64)).ok_or_else(Error::out_of_memory)?;
        self.meter.charge(LOOKUP_WORK * count as u64)
    }

    /// Takes the bytes for so many items.
    pub fn take<T>(&mut self, count: usize) -> Result<()> {
        let left = self.bytes.checked_sub(count.saturating_mul(size_of::<T>()));
        self.bytes = left.ok_or_else(Error::out_of_memory)?;
        Ok(())
    }
}

/// The result of an attempt, or `None` if it passed its budget or the memory that there is.
pub fn unless_too_large<T>(attempt: Flow<T>) -> Flow<Option<T>> {
    match attempt {
        Err(Halt::Failed(error)) if error.kind() == ErrorKind::OutOfMemory => Ok(None),
        _ => attempt.map(Some),
    }
}

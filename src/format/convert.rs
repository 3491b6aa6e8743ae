//! Hands an instance to the writer of a format.

use std::io::{self, Read, Write};

use super::input::{self, within};
use super::write::{LARGEST_TOULBAR2_COST, Losses, Output, cannot_write, top};
use super::{Format, Instance, cfn, wcsp, xcsp3};
use crate::error::{ErrorKind, Result, fail};
use crate::memory::Grow;

impl Instance {
    /// Writes the instance to a stream as [`Format::Wcsp`], [`Format::Cfn`] or [`Format::Xcsp3`].
    ///
    /// The order of variables and values is kept, and so is the set of solutions.
    /// [`losses`](Self::losses) tells what is not.
    ///
    /// What could not be read again is refused, before anything is written.
    pub fn write_to(&self, mut writer: impl Write, format: Format) -> Result<()> {
        if !needs_reading_back(format) {
            return self.write_unchecked(&mut writer, format).map(drop);
        }
        let bytes = self.to_bytes(format)?;
        let outcome = writer.write_all(&bytes).and_then(|()| writer.flush());
        outcome.map_err(cannot_write)
    }

    /// Like [`write_to`](Self::write_to), into memory. Running out of that is an error.
    pub fn to_bytes(&self, format: Format) -> Result<Vec<u8>> {
        let mut buffer = Buffer(Vec::new());
        self.write_unchecked(&mut buffer, format)?;
        if needs_reading_back(format) {
            read_back(&mut &buffer.0[..], Some(format))?;
        }
        Ok(buffer.0)
    }

    /// Returns the number of bytes.
    pub(super) fn write_unchecked(&self, writer: &mut dyn Write, format: Format) -> Result<u64> {
        check_writable(format)?;
        let mut output = Output::new(writer)?;
        match format {
            Format::Cfn => cfn::write(self, &mut output)?,
            Format::Xcsp3 => xcsp3::write(self, &mut output)?,
            _ => wcsp::write(self, &mut output)?,
        }
        output.finish()
    }

    /// What a file in this format would not keep of the instance, a sentence each.
    pub fn losses(&self, format: Format) -> Result<Vec<String>> {
        check_writable(format)?;
        let mut losses = Losses::default();
        if self.is_probabilistic() {
            losses.add(format_args!(
                "probabilities become energies, rounded down to {} decimals in each table",
                self.units.decimals
            ))?;
        }
        if let [first, ..] = &self.cost_variables.variables[..] {
            let name = &first.name;
            losses.add(format_args!(
                "cost variables such as {name} lose their names, and keep their least costs"
            ))?;
        }
        match format {
            Format::Cfn => cfn::losses(self, &mut losses)?,
            Format::Xcsp3 => xcsp3::losses(self, &mut losses)?,
            _ => wcsp::losses(self, &mut losses)?,
        }
        if format != Format::Xcsp3 && top(&self.problem) > LARGEST_TOULBAR2_COST {
            losses.add(format_args!(
                "toulbar2 cannot read the file, since its costs end at {LARGEST_TOULBAR2_COST}"
            ))?;
        }
        Ok(losses.0)
    }
}

/// The XCSP3 reader has limits on its arithmetic and its work that only it can judge.
/// The other writers know those of their readers.
pub(super) fn needs_reading_back(format: Format) -> bool {
    format == Format::Xcsp3
}

/// Refuses a written file that its reader refuses. With no `format`, it is only decompressed.
pub(super) fn read_back(file: &mut dyn Read, format: Option<Format>) -> Result<()> {
    const NAME: &str = "the output";
    let outcome = match format {
        Some(_) => Instance::from_reader(file, NAME, format).map(drop),
        None => input::scan(file, &NAME, |scanner| scanner.skip(|_| true).map(drop)),
    };
    outcome.map_err(|error| match error.kind() {
        ErrorKind::OutOfMemory => error,
        _ => within(
            &"nothing is written, since it could not be read again",
            &error,
        ),
    })
}

struct Buffer(Vec<u8>);

impl Write for Buffer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self.0.try_extend(bytes) {
            Ok(()) => Ok(bytes.len()),
            Err(_) => Err(io::ErrorKind::OutOfMemory.into()),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub(super) fn check_writable(format: Format) -> Result<()> {
    match format {
        Format::Wcsp | Format::Cfn | Format::Xcsp3 => Ok(()),
        _ => fail!(
            Unsupported,
            "{format} is not written, only wcsp, cfn and xcsp3"
        ),
    }
}

//! Hands an instance to the writer of a format.

use std::io::{self, Write};

use super::write::{LARGEST_TOULBAR2_COST, Losses, Output, top};
use super::{Format, Instance, cfn, wcsp, xcsp3};
use crate::error::{Result, fail};
use crate::memory::Grow;

impl Instance {
    /// Writes the instance to a stream as [`Format::Wcsp`], [`Format::Cfn`] or [`Format::Xcsp3`].
    ///
    /// The order of variables and values is kept, and so is the set of solutions.
    /// [`losses`](Self::losses) tells what is not.
    pub fn write_to(&self, mut writer: impl Write, format: Format) -> Result<()> {
        self.write_dyn(&mut writer, format)
    }

    /// Like [`write_to`](Self::write_to), into memory. Running out of that is an error.
    pub fn to_bytes(&self, format: Format) -> Result<Vec<u8>> {
        let mut buffer = Buffer(Vec::new());
        self.write_dyn(&mut buffer, format).map(|()| buffer.0)
    }

    fn write_dyn(&self, writer: &mut dyn Write, format: Format) -> Result<()> {
        check_writable(format)?;
        let mut output = Output::new(writer)?;
        match format {
            Format::Cfn => cfn::write(self, &mut output)?,
            Format::Xcsp3 => xcsp3::write(self, &mut output)?,
            _ => wcsp::write(self, &mut output)?,
        }
        output.flush()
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

//! `wstr convert`.

use std::io::{self, Write};

use wstr::format::{Format, Instance};

use crate::arguments::{Convert, WRITTEN};
use crate::failure::{self, Failure, Result};
use crate::{input, signals};

pub fn run(arguments: &Convert) -> Result {
    let path = &arguments.output;
    let format = arguments.to.or(Format::of_output_path(path));
    let Some(format) = format.filter(|format| WRITTEN.contains(format)) else {
        return Err(Failure::Error(format!(
            "{}: only .wcsp, .cfn and XCSP3 .xml are written; use one of those extensions, or --to",
            path.display()
        )));
    };
    let instance = input::load(&arguments.source)?;
    input::note_evidence(instance);
    let losses = instance.losses(format)?;
    if input::is_standard(path) {
        print(instance, format)?;
    } else {
        // Dying now would leave the unfinished file lying about.
        signals::tell_on_interrupt("note: finishing the file; interrupt again to abandon it\n")?;
        instance.write(path, Some(format))?;
    }
    for loss in losses {
        failure::tell("note", &loss);
    }
    Ok(())
}

fn print(instance: &Instance, format: Format) -> Result {
    let mut output = Watched { is_closed: false };
    match instance.write_to(&mut output, format) {
        Err(_) if output.is_closed => Err(Failure::ClosedOutput),
        outcome => Ok(outcome?),
    }
}

/// Standard output, which tells a reader that has left from a real failure.
struct Watched {
    is_closed: bool,
}

impl Watched {
    fn watch<T>(&mut self, outcome: io::Result<T>) -> io::Result<T> {
        outcome.inspect_err(|error| self.is_closed |= error.kind() == io::ErrorKind::BrokenPipe)
    }
}

impl Write for Watched {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.watch(io::stdout().write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.watch(io::stdout().flush())
    }
}

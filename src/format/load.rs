//! Opens files and streams, and hands each to the reader of its format.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::detect::name_without_compression;
use super::input::{self, io_error, is_blank};
use super::{Format, Instance, cfn, uai, wcsp, xcsp};
use crate::error::{Result, fail};
use crate::memory;

impl Instance {
    /// Reads a file, plain or compressed with gzip, xz or bzip2.
    ///
    /// The extension tells the format, or else the content does. For a network
    /// `m.uai` or `m.uai.gz`, the evidence in `m.uai.evid` is read too if that file exists.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Self::read_as(path, None)
    }

    /// Like [`read`](Self::read), but a `format`, if given, overrules the extension.
    pub fn read_as(path: impl AsRef<Path>, format: Option<Format>) -> Result<Self> {
        let path = path.as_ref();
        check_room_for_paths(path)?;
        let name = path.display();
        let mut file = File::open(path).map_err(|error| io_error(&name, &error))?;
        let mut instance = load(&mut file, &name, format.or(Format::of_path(path)))?;
        if instance.is_probabilistic() {
            instance.read_evidence_beside(path)?;
        }
        Ok(instance)
    }

    /// Reads a stream or a buffer, plain or compressed.
    ///
    /// `name` stands in messages. With no `format`, its extension tells the format, or else the content does.
    pub fn from_reader(mut reader: impl Read, name: &str, format: Option<Format>) -> Result<Self> {
        load(&mut reader, &name, format.or(Format::of_path(name)))
    }

    /// Fixes the variables that an `.evid` file observes. After a failure the instance is as it was.
    pub fn read_evidence(&mut self, mut reader: impl Read, name: &str) -> Result<()> {
        self.load_evidence(&mut reader, &name)
    }

    fn load_evidence(&mut self, reader: &mut dyn Read, name: &dyn Display) -> Result<()> {
        self.problem = input::scan(reader, name, |scanner| {
            uai::with_evidence(scanner, &self.problem)
        })?;
        Ok(())
    }

    fn read_evidence_beside(&mut self, network: &Path) -> Result<()> {
        let whole_name = Path::new(network.file_name().unwrap_or_default());
        for stem in [name_without_compression(network), whole_name] {
            for extension in [".evid", ".EVID", ".evid.gz", ".evid.xz", ".evid.bz2"] {
                check_room_for_paths(network)?;
                let mut path = network.with_file_name(stem).into_os_string();
                path.push(extension);
                match File::open(&path) {
                    Ok(mut file) => return self.load_evidence(&mut file, &path.display()),
                    Err(error) if means_absent(&error) => {}
                    Err(error) => return Err(io_error(&path.display(), &error)),
                }
            }
        }
        Ok(())
    }
}

fn means_absent(error: &io::Error) -> bool {
    use io::ErrorKind::{InvalidFilename, NotFound};
    matches!(error.kind(), NotFound | InvalidFilename)
}

/// The standard library copies paths with no way to fail.
pub(super) fn check_room_for_paths(path: &Path) -> Result<()> {
    memory::headroom(8 * (path.as_os_str().len() + 64))
}

fn load(reader: &mut dyn Read, name: &dyn Display, format: Option<Format>) -> Result<Instance> {
    input::scan(reader, name, |scanner| {
        if scanner.skip(is_blank)?.is_none() {
            return fail!(Parse, "the file is empty");
        }
        // The first word may lie across two blocks.
        scanner.extend()?;
        match format.unwrap_or_else(|| Format::of_content(scanner.at_hand())) {
            Format::Wcsp => wcsp::read(scanner),
            Format::Cfn => cfn::read(scanner),
            Format::Uai | Format::Lg => uai::read(scanner, format),
            Format::Xcsp => xcsp::read(scanner),
        }
    })
}

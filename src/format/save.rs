//! Writes a file whole or not at all.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::convert::check_writable;
use super::detect::Compression;
use super::input::within;
use super::load::check_room_for_paths;
use super::write::cannot_write;
use super::{Format, Instance};
use crate::error::{Result, fail};
use crate::memory;

/// What the hungriest encoder allocates with no way to fail, with room to spare.
const ENCODER_MEMORY: usize = 1 << 25;
/// Higher presets take several times the memory and time, for little gain on tables.
const XZ_PRESET: u32 = 2;

impl Instance {
    /// Writes a `.wcsp`, `.cfn` or XCSP3 `.xml` file, compressed if the name goes on with `.gz`,
    /// `.xz`, `.lzma` or `.bz2`.
    ///
    /// A `format`, if given, overrules the extension. The file appears only once it is
    /// complete: after a failure, whatever was at `path` is as it was.
    pub fn write(&self, path: impl AsRef<Path>, format: Option<Format>) -> Result<()> {
        let path = path.as_ref();
        self.save(path, format)
            .map_err(|error| within(&path.display(), &error))
    }

    fn save(&self, path: &Path, format: Option<Format>) -> Result<()> {
        let Some(format) = format.or(Format::of_output_path(path)) else {
            return fail!(
                InvalidArgument,
                "the name does not tell the format; end it in .wcsp, .cfn or .xml"
            );
        };
        check_writable(format)?;
        check_room_for_paths(path)?;
        let compression = Compression::of_path(path);
        replace(path, |file| {
            self.write_compressed(file, format, compression)
        })
    }

    fn write_compressed(
        &self,
        file: &File,
        format: Format,
        compression: Option<Compression>,
    ) -> Result<()> {
        let Some(compression) = compression else {
            return self.write_to(file, format);
        };
        memory::headroom(ENCODER_MEMORY)?;
        let finished = match compression {
            Compression::Gzip => {
                let mut encoder = flate2::write::GzEncoder::new(file, Default::default());
                self.write_to(&mut encoder, format)?;
                encoder.finish()
            }
            Compression::Bzip2 => {
                let mut encoder = bzip2::write::BzEncoder::new(file, Default::default());
                self.write_to(&mut encoder, format)?;
                encoder.finish()
            }
            Compression::Xz => {
                let options = lzma_rust2::XzOptions::with_preset(XZ_PRESET);
                let mut encoder = lzma_rust2::XzWriter::new(file, options).map_err(cannot_write)?;
                self.write_to(&mut encoder, format)?;
                encoder.finish()
            }
            Compression::Lzma => {
                let options = lzma_rust2::LzmaOptions::with_preset(XZ_PRESET);
                // This encoder hands over a byte at a time.
                let buffered = io::BufWriter::new(file);
                let encoder = lzma_rust2::LzmaWriter::new_use_header(buffered, &options, None);
                let mut encoder = encoder.map_err(cannot_write)?;
                self.write_to(&mut encoder, format)?;
                encoder
                    .finish()
                    .and_then(|buffered| Ok(buffered.into_inner()?))
            }
        };
        finished.map(drop).map_err(cannot_write)
    }
}

/// Has `fill` write a new file, which then takes the place of any at `path`.
fn replace(path: &Path, fill: impl FnOnce(&File) -> Result<()>) -> Result<()> {
    // Opening the old file, with no change to it, shows that we may overwrite it.
    let (target, permissions) = match File::options().write(true).open(path) {
        Ok(old) => {
            let metadata = old.metadata().map_err(cannot_write)?;
            if !metadata.is_file() {
                // A pipe or a device cannot be replaced.
                return fill(&old);
            }
            // A link keeps pointing where it did.
            let target = fs::canonicalize(path).map_err(cannot_write)?;
            (target, Some(metadata.permissions()))
        }
        Err(error) if error.kind() == ErrorKind::NotFound => (path.to_owned(), None),
        Err(error) => return Err(cannot_write(error)),
    };
    let (temporary, file) = create_beside(&target).map_err(cannot_write)?;
    let outcome = permissions
        .map_or(Ok(()), |permissions| file.set_permissions(permissions))
        .map_err(cannot_write)
        .and_then(|()| fill(&file))
        .and_then(|()| file.sync_all().map_err(cannot_write))
        .and_then(|()| fs::rename(&temporary, &target).map_err(cannot_write));
    if outcome.is_err() {
        // The first failure is the one to report.
        let _ = fs::remove_file(&temporary);
    }
    outcome
}

/// A new file in the folder of `target`, from where a rename is a single step.
fn create_beside(target: &Path) -> io::Result<(PathBuf, File)> {
    let mut attempt = 0_u64;
    loop {
        let path = target.with_file_name(format!(".wstr-{}-{attempt}.tmp", std::process::id()));
        match File::create_new(&path) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => attempt += 1,
            created => return Ok((path, created?)),
        }
    }
}

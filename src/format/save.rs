//! Writes a file whole or not at all.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Seek, Write};
use std::path::{Path, PathBuf};

use super::convert::{check_writable, needs_reading_back, read_back};
use super::detect::Compression;
use super::input::{gzip, within};
use super::limits::MAX_DECOMPRESSED_SIZE;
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
    /// A file that could not be read again is such a failure.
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
        replace(path, |mut file, is_new| {
            if !is_new {
                // What has gone into a pipe cannot be taken back.
                return compress(file, compression, &mut |writer| {
                    self.write_to(writer, format)
                });
            }
            let mut length = 0;
            compress(file, compression, &mut |writer| {
                self.write_unchecked(writer, format)
                    .map(|bytes| length = bytes)
            })?;
            let parsed = needs_reading_back(format).then_some(format);
            if parsed.is_some() || (compression.is_some() && length > MAX_DECOMPRESSED_SIZE) {
                file.rewind().map_err(cannot_write)?;
                read_back(&mut file, parsed)?;
            }
            Ok(())
        })
    }
}

type Fill<'a> = dyn FnMut(&mut dyn Write) -> Result<()> + 'a;

/// Has `fill` write to a file, through any encoder.
fn compress(mut file: &File, compression: Option<Compression>, fill: &mut Fill<'_>) -> Result<()> {
    let Some(compression) = compression else {
        return fill(&mut file);
    };
    memory::headroom(ENCODER_MEMORY)?;
    // An encoder may take kilobytes of stack, so each has a frame of its own.
    let encode = match compression {
        Compression::Gzip => write_gzip,
        Compression::Bzip2 => write_bzip2,
        Compression::Xz => write_xz,
        Compression::Lzma => write_lzma,
    };
    encode(file, fill)
}

#[inline(never)]
fn write_gzip(file: &File, fill: &mut Fill<'_>) -> Result<()> {
    let mut encoder = gzip::encoder(file)?;
    fill(&mut encoder)?;
    encoder.finish().map(drop).map_err(cannot_write)
}

#[inline(never)]
fn write_bzip2(file: &File, fill: &mut Fill<'_>) -> Result<()> {
    let mut encoder = bzip2::write::BzEncoder::new(file, Default::default());
    fill(&mut encoder)?;
    encoder.finish().map(drop).map_err(cannot_write)
}

#[inline(never)]
fn write_xz(file: &File, fill: &mut Fill<'_>) -> Result<()> {
    let options = lzma_rust2::XzOptions::with_preset(XZ_PRESET);
    let mut encoder = lzma_rust2::XzWriter::new(file, options).map_err(cannot_write)?;
    fill(&mut encoder)?;
    encoder.finish().map(drop).map_err(cannot_write)
}

#[inline(never)]
fn write_lzma(file: &File, fill: &mut Fill<'_>) -> Result<()> {
    let mut encoder = lzma_encoder(file)?;
    fill(&mut encoder)?;
    finish_lzma(encoder).map_err(cannot_write)
}

/// This encoder hands over a byte at a time. It is large, and each move of it takes stack.
type LzmaEncoder<'a> = Box<lzma_rust2::LzmaWriter<io::BufWriter<&'a File>>>;

#[inline(never)]
fn lzma_encoder(file: &File) -> Result<LzmaEncoder<'_>> {
    let options = lzma_rust2::LzmaOptions::with_preset(XZ_PRESET);
    match lzma_rust2::LzmaWriter::new_use_header(io::BufWriter::new(file), &options, None) {
        Ok(encoder) => Ok(Box::new(encoder)),
        Err(error) => Err(cannot_write(error)),
    }
}

#[inline(never)]
fn finish_lzma(encoder: LzmaEncoder<'_>) -> io::Result<()> {
    encoder.finish()?.flush()
}

/// Has `fill` write a new file, which then takes the place of any at `path`.
/// It is told whether the file is new, and so can be read and discarded, or else a pipe or a device.
fn replace(path: &Path, fill: impl FnOnce(&File, bool) -> Result<()>) -> Result<()> {
    // Opening the old file, with no change to it, shows that we may overwrite it.
    let (target, permissions) = match File::options().write(true).open(path) {
        Ok(old) => {
            if !is_on_disk(&old).map_err(cannot_write)? {
                // A pipe or a device cannot be replaced.
                return fill(&old, false);
            }
            let metadata = old.metadata().map_err(cannot_write)?;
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
        .and_then(|()| fill(&file, true))
        .and_then(|()| file.sync_all().map_err(cannot_write))
        .and_then(|()| fs::rename(&temporary, &target).map_err(cannot_write));
    if outcome.is_err() {
        // The first failure is the one to report.
        let _ = fs::remove_file(&temporary);
    }
    outcome
}

#[cfg(not(windows))]
fn is_on_disk(file: &File) -> io::Result<bool> {
    Ok(file.metadata()?.is_file())
}

/// On Windows a device such as `NUL` has no metadata, and that of a pipe calls it a file.
#[cfg(windows)]
#[allow(
    unsafe_code,
    reason = "the standard library does not tell a handle's kind"
)]
fn is_on_disk(file: &File) -> io::Result<bool> {
    use std::os::windows::io::{AsRawHandle, RawHandle};

    const FILE_TYPE_DISK: u32 = 1;
    #[link(name = "kernel32")]
    unsafe extern "system" {
        fn GetFileType(handle: RawHandle) -> u32;
    }
    // SAFETY: the handle stays open while `file` is borrowed.
    Ok(unsafe { GetFileType(file.as_raw_handle()) } == FILE_TYPE_DISK)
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

//! Undoes gzip, xz, lzma or bzip2 compression, which it tells by the first bytes.

use std::cell::Cell;
use std::io::{self, BufReader, Cursor, Read};

use super::gzip;
use super::messages::io_error;
use crate::error::{Error, Result, fail};
use crate::format::limits::{MAX_DECOMPRESSED_SIZE, MAX_EXPANSION};
use crate::memory;

/// What the xz and lzma decoders allocate with no way to fail. Their window is not part of it.
const DECODER_MEMORY: usize = 1 << 19;
/// The same for bzip2, with its largest block.
const BZIP2_MEMORY: usize = 1 << 22;
const MAGIC_LENGTH: usize = 13;

/// The bytes of a file, as they were before any compression.
pub(super) struct Bytes<'a> {
    reader: Box<dyn Read + 'a>,
    compression: Option<&'static str>,
    taken: &'a Cell<u64>,
    given: u64,
}

impl<'a> Bytes<'a> {
    /// `taken` is where the count of bytes read from `reader` is kept.
    pub fn open(reader: &'a mut dyn Read, taken: &'a Cell<u64>) -> Result<Self> {
        let mut reader = Counted { reader, taken };
        let mut magic = [0; MAGIC_LENGTH];
        let length = fill(&mut reader, &mut magic).map_err(|error| failure(None, &error))?;
        let whole = Cursor::new(magic).take(length as u64).chain(reader);
        let (compression, reader): (_, Box<dyn Read>) = match magic {
            [0x1f, 0x8b, ..] => (Some("gzip"), memory::boxed(gzip::Decoder::new(whole)?)?),
            [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => {
                memory::headroom(DECODER_MEMORY)?;
                let decoder = lzma_rust2::XzReader::new(BufReader::new(whole), true);
                (Some("xz"), Box::new(decoder))
            }
            // "BZh9" could open the name in a .wcsp file, so the mark of a block or of the end must follow.
            [b'B', b'Z', b'h', b'1'..=b'9', mark @ .., _, _, _]
                if matches!(&mark, b"1AY&SY" | b"\x17rE8P\x90") =>
            {
                memory::headroom(BZIP2_MEMORY)?;
                let decoder = bzip2::read::MultiBzDecoder::new(whole);
                (Some("bzip2"), Box::new(decoder))
            }
            _ if length == MAGIC_LENGTH && is_lzma(magic) => {
                memory::headroom(DECODER_MEMORY)?;
                let decoder = lzma_rust2::LzmaReader::new_mem_limit(whole, u32::MAX, None);
                let decoder = decoder.map_err(|error| failure(Some("lzma"), &error))?;
                (Some("lzma"), memory::boxed(decoder)?)
            }
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => return refuse("zip"),
            [b'7', b'z', 0xbc, 0xaf, ..] => return refuse("7z"),
            [0x04, 0x22, 0x4d, 0x18, ..] => return refuse("lz4"),
            [0x28, 0xb5, 0x2f, 0xfd, ..] => return refuse("zstd"),
            _ => (None, memory::boxed(whole)?),
        };
        Ok(Self {
            reader,
            compression,
            taken,
            given: 0,
        })
    }

    /// Fills `block`, unless the input ends first. Returns the number of bytes.
    pub fn read(&mut self, block: &mut [u8]) -> Result<usize> {
        let length =
            fill(&mut self.reader, block).map_err(|error| failure(self.compression, &error))?;
        self.given += length as u64;
        let earned = self.taken.get().saturating_mul(MAX_EXPANSION);
        if self.given.saturating_sub(earned) > MAX_DECOMPRESSED_SIZE {
            return fail!(
                Limit,
                "the decompressed size is past the limit of {MAX_DECOMPRESSED_SIZE} bytes plus \
                 {MAX_EXPANSION} times the compressed size; if the file is sound, decompress it first"
            );
        }
        Ok(length)
    }
}

/// The format has no mark. Its header holds the coder's settings, a round window size, and a
/// length that is unknown or modest. No text in any encoding looks like that.
fn is_lzma([settings, a, b, c, d, length @ ..]: [u8; MAGIC_LENGTH]) -> bool {
    let (window, length) = (u32::from_le_bytes([a, b, c, d]), u64::from_le_bytes(length));
    let is_round = window >= 1 << 12 && matches!(window >> window.trailing_zeros(), 1 | 3);
    let has_settings = settings < 225 && settings % 9 + settings / 9 % 5 <= 4;
    has_settings && is_round && (length == u64::MAX || length < 1 << 38)
}

fn refuse<T>(compression: &str) -> Result<T> {
    fail!(
        Unsupported,
        "{compression} files are not read; unpack this one, or use gzip, xz, lzma or bzip2"
    )
}

fn failure(compression: Option<&str>, error: &io::Error) -> Error {
    let is_data_at_fault =
        error.raw_os_error().is_none() && error.kind() != io::ErrorKind::OutOfMemory;
    match compression {
        Some(compression) if is_data_at_fault => Error::new(
            crate::ErrorKind::Parse,
            format_args!("the {compression} data is damaged or cut short ({error})"),
        ),
        _ => io_error(&"cannot read", error),
    }
}

fn fill(reader: &mut dyn Read, block: &mut [u8]) -> io::Result<usize> {
    let mut length = 0;
    while length < block.len() {
        match reader.read(&mut block[length..])? {
            0 => break,
            read => length += read,
        }
    }
    Ok(length)
}

struct Counted<'a> {
    reader: &'a mut dyn Read,
    taken: &'a Cell<u64>,
}

impl Read for Counted<'_> {
    fn read(&mut self, block: &mut [u8]) -> io::Result<usize> {
        loop {
            match self.reader.read(block) {
                // Retried here, since a decoder may not survive the error.
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
                Ok(length) => {
                    self.taken.set(self.taken.get() + length as u64);
                    return Ok(length);
                }
            }
        }
    }
}

//! gzip within a small stack.
//!
//! `flate2` builds a coder's state on the stack before it moves it to the heap, which takes more than
//! a host's thread may have. So a thread of our own builds it. The coding itself takes little.

use std::fs::File;
use std::io::{self, BufRead, Read};
use std::thread;

use flate2::bufread::MultiGzDecoder;
use flate2::write::GzEncoder;

use crate::error::{Error, Result};
use crate::memory;

/// Several times what building the encoder takes with no optimisation.
const STACK_BYTES: usize = 1 << 20;
/// What a coder and its thread allocate with no way to fail.
const CODER_MEMORY: usize = 1 << 19;
const BLOCK: usize = 1 << 15;

pub(in crate::format) fn encoder(file: &File) -> Result<GzEncoder<&File>> {
    with_deep_stack(|| GzEncoder::new(file, Default::default()))
}

/// The source cannot go to another thread, so the decoder is built without it and fed a block at a time.
pub(super) struct Decoder<R> {
    source: R,
    decoder: MultiGzDecoder<Feed>,
}

impl<R> Decoder<R> {
    pub fn new(source: R) -> Result<Self> {
        let mut decoder = with_deep_stack(|| MultiGzDecoder::new(Feed::default()))?;
        decoder.get_mut().block = memory::filled(0, BLOCK)?;
        Ok(Self { source, decoder })
    }
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        loop {
            match self.decoder.read(bytes) {
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                    let feed = self.decoder.get_mut();
                    feed.unread = 0..self.source.read(&mut feed.block)?;
                    feed.has_ended = feed.unread.is_empty();
                }
                outcome => return outcome,
            }
        }
    }
}

/// A block of the source. Once it is used up, it answers `WouldBlock`, after which the decoder can go on.
#[derive(Default)]
struct Feed {
    block: Vec<u8>,
    unread: std::ops::Range<usize>,
    has_ended: bool,
}

impl BufRead for Feed {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.unread.is_empty() && !self.has_ended {
            return Err(io::ErrorKind::WouldBlock.into());
        }
        Ok(&self.block[self.unread.clone()])
    }

    fn consume(&mut self, length: usize) {
        self.unread.start += length;
    }
}

impl Read for Feed {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let length = self.fill_buf()?.read(bytes)?;
        self.consume(length);
        Ok(length)
    }
}

/// A process that may start no thread gets its coder all the same, from the caller's stack.
fn with_deep_stack<T: Send>(build: impl Fn() -> T + Sync) -> Result<T> {
    // Inlined, this would take its stack in the caller's frame, on every path.
    let build: &(dyn Fn() -> T + Sync) = std::hint::black_box(&build);
    memory::headroom(CODER_MEMORY)?;
    if !memory::has_room_for_thread(STACK_BYTES) {
        return Err(Error::out_of_memory());
    }
    thread::scope(|scope| {
        let builder = thread::Builder::new().stack_size(STACK_BYTES);
        match builder.spawn_scoped(scope, build) {
            Ok(thread) => Ok(thread
                .join()
                .unwrap_or_else(|cause| std::panic::resume_unwind(cause))),
            Err(_) => Ok(build()),
        }
    })
}

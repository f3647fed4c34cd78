//! One gzip member, made by many threads.
//!
//! The content is cut into pieces of a fixed size. Each is deflated on its own, with the end of the one before as its
//! dictionary, and is flushed to a byte boundary, so that the results simply join. This is pigz's method.

use std::fs::File;
use std::io::{self, Write};

use flate2::{Compress, Compression, FlushCompress, Status};

use super::Finish;
use crate::Options;
use crate::stream::Pool;
use crate::sys::standard::Waiting;

/// Large enough that setting up a piece costs about 2% of deflating it.
const PIECE: usize = 512 << 10;
const WINDOW: usize = 32 << 10;
/// Deflate, no name, no time, made on Unix: as gzip writes it for a pipe.
const HEADER: [u8; 10] = [0x1F, 0x8B, 8, 0, 0, 0, 0, 0, 0, 3];

pub(super) struct Gzip {
    output: Waiting<File>,
    level: u32,
    pool: Pool<io::Result<Vec<u8>>>,
    /// The dictionary, and then what there is of the next piece.
    window: Vec<u8>,
    dictionary_len: usize,
    crc: crc32fast::Hasher,
    /// Modulo 2^32, as the trailer has it.
    len: u32,
}

impl Gzip {
    pub(super) fn new(mut output: Waiting<File>, level: u32, options: &Options) -> io::Result<Self> {
        output.write_all(&HEADER)?;
        let pool = Pool::new(options.threads_within_budget(6 * PIECE as u64));
        Ok(Self { output, level, pool, window: Vec::new(), dictionary_len: 0, crc: crc32fast::Hasher::new(), len: 0 })
    }

    /// Hands the piece to a worker, and writes results until only `backlog` are left.
    fn submit(&mut self, flush: FlushCompress, backlog: usize) -> io::Result<()> {
        let mut next = Vec::with_capacity(WINDOW + PIECE);
        next.extend_from_slice(&self.window[self.window.len().saturating_sub(WINDOW)..]);
        let (level, split) = (self.level, std::mem::replace(&mut self.dictionary_len, next.len()));
        let window = std::mem::replace(&mut self.window, next);
        self.pool.push(0, move || deflate(&window[..split], &window[split..], level, flush));
        while self.pool.len() > backlog
            && let Some(deflated) = self.pool.pop()
        {
            self.output.write_all(&deflated?)?;
        }
        Ok(())
    }
}

fn deflate(dictionary: &[u8], piece: &[u8], level: u32, flush: FlushCompress) -> io::Result<Vec<u8>> {
    let mut state = Compress::new(Compression::new(level), false);
    if !dictionary.is_empty() {
        state.set_dictionary(dictionary)?;
    }
    // No byte costs more than nine bits, so that one call does all.
    let mut deflated = Vec::with_capacity(piece.len() + piece.len() / 4 + 1024);
    let status = state.compress_vec(piece, &mut deflated, flush)?;
    let is_flushed = state.total_in() == piece.len() as u64 && deflated.len() < deflated.capacity();
    if is_flushed && (status == Status::StreamEnd) == (flush == FlushCompress::Finish) {
        Ok(deflated)
    } else {
        Err(io::Error::other("deflate left its work undone"))
    }
}

impl Write for Gzip {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        if self.window.len() == self.dictionary_len + PIECE {
            self.submit(FlushCompress::Sync, 2 * self.pool.threads())?;
        }
        let buf = &buf[..buf.len().min(self.dictionary_len + PIECE - self.window.len())];
        self.window.extend_from_slice(buf);
        self.crc.update(buf);
        self.len = self.len.wrapping_add(buf.len() as u32);
        Ok(buf.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Finish for Gzip {
    fn finish(mut self: Box<Self>) -> io::Result<()> {
        self.submit(FlushCompress::Finish, 0)?;
        self.output.write_all([self.crc.finalize(), self.len].map(u32::to_le_bytes).as_flattened())?;
        Box::new(self.output).finish()
    }
}

//! Encoding each format.
//!
//! Each makes one stream, since some readers stop after the first. The crates' own writers end their stream when they
//! are dropped, which would let a part pass for the whole, so here they write to memory.

use std::fs::File;
use std::io::{self, Write};

use bzip2::write::BzEncoder;
use liblzma::stream::{Check, LzmaOptions, MtStreamBuilder, Stream};
use liblzma::write::XzEncoder;

use super::{CHUNK, Finish, Format, gzip, program, relay};
use crate::sys::standard::Waiting;
use crate::{Encoder, Options};

type Output = Waiting<File>;

pub(super) fn start(format: Format, output: Output, options: &Options) -> io::Result<Box<dyn Finish>> {
    // The defaults are those of each format's own program.
    let level = |default| options.level.map_or(default, u32::from);
    let coder = match format {
        Format::Plain => return Ok(Box::new(output)),
        Format::Ucz => return Ok(Box::new(Encoder::new(output, options)?)),
        Format::Gzip => return Ok(Box::new(gzip::Gzip::new(output, level(6), options)?)),
        Format::Lzip | Format::Lzop | Format::Compress => {
            let level = options.level.filter(|_| format != Format::Compress).map(|level| format!(" -{level}"));
            let command = format!("{}{}", format.name(), level.unwrap_or_default());
            return Ok(Box::new(program::Input::start(command.as_ref(), output.0)?));
        }
        Format::Xz => {
            // With any number of threads, this encoder makes the same blocks.
            let mut builder = MtStreamBuilder::new();
            builder.preset(level(6)).check(Check::Crc64).threads(1);
            builder.threads(options.threads_within_budget(builder.memusage()) as u32);
            Coder::Lzma(XzEncoder::new_stream(Vec::new(), builder.encoder()?))
        }
        Format::Lzma => Coder::Lzma(XzEncoder::new_stream(
            Vec::new(),
            Stream::new_lzma_encoder(&LzmaOptions::new_preset(level(6))?)?,
        )),
        Format::Bzip2 => Coder::Bzip2(BzEncoder::new(Vec::new(), bzip2::Compression::new(level(9)))),
        Format::Zstd => {
            let mut encoder = zstd::Encoder::new(Vec::new(), level(3) as i32)?;
            encoder.include_checksum(true)?;
            Coder::Zstd(encoder)
        }
    };
    Ok(relay::write_behind(Box::new(Serial { coder, output }), options))
}

impl Finish for Encoder<Output> {
    fn finish(self: Box<Self>) -> io::Result<()> {
        Box::new(Encoder::finish(*self)?).finish()
    }
}

enum Coder {
    Lzma(XzEncoder<Vec<u8>>),
    Bzip2(BzEncoder<Vec<u8>>),
    Zstd(zstd::Encoder<'static, Vec<u8>>),
}

struct Serial {
    coder: Coder,
    output: Output,
}

impl Write for Serial {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        let buf = &buf[..buf.len().min(CHUNK)];
        let (taken, coded) = match &mut self.coder {
            Coder::Lzma(encoder) => (encoder.write(buf)?, encoder.get_mut()),
            Coder::Bzip2(encoder) => (encoder.write(buf)?, encoder.get_mut()),
            Coder::Zstd(encoder) => (encoder.write(buf)?, encoder.get_mut()),
        };
        self.output.write_all(coded)?;
        coded.clear();
        Ok(taken)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Finish for Serial {
    fn finish(mut self: Box<Self>) -> io::Result<()> {
        self.output.write_all(&match self.coder {
            Coder::Lzma(encoder) => encoder.finish()?,
            Coder::Bzip2(encoder) => encoder.finish()?,
            Coder::Zstd(encoder) => encoder.finish()?,
        })?;
        Box::new(self.output).finish()
    }
}

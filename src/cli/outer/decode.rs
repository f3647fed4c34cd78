//! Decoding gzip, xz, lzma, bzip2 and Zstandard.
//!
//! The crates' own readers differ on what may follow a member, and some take a cut for the end. So each is driven a
//! step at a time by one loop: members may follow each other with zeros between and after them, and all else is an error.

use std::io::{self, BufRead, BufReader, ErrorKind, Read};

use liblzma::stream as lzma;
use zstd::zstd_safe::{self, DCtx, DParameter, InBuffer, OutBuffer};

use super::{CHUNK, Format, Sniffed};
use crate::{Error, Options};

/// The decoder of one member.
enum Member {
    Gzip(flate2::Decompress),
    Lzma(lzma::Stream),
    Bzip2(bzip2::Decompress),
    Zstd(DCtx<'static>),
}

/// The bytes taken and given, and whether the member has ended.
type Step = (usize, usize, Result<bool, Fault>);

enum Fault {
    Corrupt(String),
    /// It is larger than `--memory` allows.
    Window,
    OutOfMemory,
}

impl Member {
    fn new(format: Format, memory: u64) -> Result<Self, Fault> {
        Ok(match format {
            Format::Gzip => Self::Gzip(flate2::Decompress::new_gzip(15)),
            Format::Xz => Self::Lzma(lzma::Stream::new_stream_decoder(memory, 0)?),
            Format::Lzma => Self::Lzma(lzma::Stream::new_lzma_decoder(memory)?),
            Format::Bzip2 => Self::Bzip2(bzip2::Decompress::new(false)),
            _ => {
                let mut context = DCtx::try_create().ok_or(Fault::OutOfMemory)?;
                let most = if cfg!(target_pointer_width = "64") { 31 } else { 30 };
                context
                    .set_parameter(DParameter::WindowLogMax(memory.max(1).ilog2().clamp(10, most)))
                    .map_err(zstd_fault)?;
                Self::Zstd(context)
            }
        })
    }

    fn totals(&self) -> (u64, u64) {
        match self {
            Self::Gzip(state) => (state.total_in(), state.total_out()),
            Self::Lzma(state) => (state.total_in(), state.total_out()),
            Self::Bzip2(state) => (state.total_in(), state.total_out()),
            Self::Zstd(_) => (0, 0),
        }
    }

    fn step(&mut self, input: &[u8], output: &mut [u8]) -> Step {
        let before = self.totals();
        let ended = match self {
            Self::Gzip(state) => match state.decompress(input, output, flate2::FlushDecompress::None) {
                Ok(status) => Ok(status == flate2::Status::StreamEnd),
                Err(error) => Err(Fault::Corrupt(error.message().unwrap_or("invalid data").into())),
            },
            Self::Lzma(state) => (state.process(input, output, lzma::Action::Run))
                .map(|status| status == lzma::Status::StreamEnd)
                .map_err(Fault::from),
            Self::Bzip2(state) => match state.decompress(input, output) {
                Ok(bzip2::Status::MemNeeded) => Err(Fault::OutOfMemory),
                Ok(status) => Ok(status == bzip2::Status::StreamEnd),
                Err(bzip2::Error::DataMagic) => Err(Fault::Corrupt("incorrect header".into())),
                Err(_) => Err(Fault::Corrupt("invalid data or checksum".into())),
            },
            Self::Zstd(context) => {
                let (mut input, mut output) = (InBuffer::around(input), OutBuffer::around(output));
                let wanted = context.decompress_stream(&mut output, &mut input);
                return (input.pos(), output.pos(), wanted.map(|wanted| wanted == 0).map_err(zstd_fault));
            }
        };
        let after = self.totals();
        ((after.0 - before.0) as usize, (after.1 - before.1) as usize, ended)
    }
}

impl From<lzma::Error> for Fault {
    fn from(error: lzma::Error) -> Self {
        match error {
            lzma::Error::Mem => Self::OutOfMemory,
            lzma::Error::MemLimit => Self::Window,
            lzma::Error::Format => Self::Corrupt("incorrect header".into()),
            lzma::Error::Data => Self::Corrupt("invalid data or checksum".into()),
            error => Self::Corrupt(error.to_string()),
        }
    }
}

fn zstd_fault(code: usize) -> Fault {
    use zstd_safe::zstd_sys::ZSTD_ErrorCode::{ZSTD_error_frameParameter_windowTooLarge, ZSTD_error_memory_allocation};
    match code.wrapping_neg() {
        number if number == ZSTD_error_memory_allocation as usize => Fault::OutOfMemory,
        number if number == ZSTD_error_frameParameter_windowTooLarge as usize => Fault::Window,
        _ => Fault::Corrupt(zstd_safe::get_error_name(code).to_lowercase()),
    }
}

/// The content of all the members of a source.
pub(super) struct Members {
    format: Format,
    memory: u64,
    input: BufReader<Sniffed>,
    position: u64,
    member: Option<Member>,
    /// It waits until what was decoded before it has been taken.
    fault: Option<Fault>,
}

impl Members {
    /// Gives `source` back if the format is not one of ours.
    pub(super) fn new(format: Format, source: Sniffed, options: &Options) -> Result<Self, Sniffed> {
        if !matches!(format, Format::Gzip | Format::Xz | Format::Lzma | Format::Bzip2 | Format::Zstd) {
            return Err(source);
        }
        let input = BufReader::with_capacity(CHUNK, source);
        Ok(Self { format, memory: options.decode_limit(), input, position: 0, member: None, fault: None })
    }

    fn advance(&mut self, len: usize) {
        self.input.consume(len);
        self.position += len as u64;
    }

    /// Passes over padding, and says whether anything follows it.
    fn has_more(&mut self) -> io::Result<bool> {
        while self.position > 0 {
            match self.input.fill_buf()? {
                [] => return Ok(false),
                [1..=255, ..] => break,
                bytes => {
                    let zeros = bytes.iter().take_while(|&&byte| byte == 0).count();
                    self.advance(zeros);
                }
            }
        }
        Ok(true)
    }

    fn error(&self, fault: Fault) -> io::Error {
        let (name, position) = (self.format.name(), self.position);
        match fault {
            Fault::Corrupt(reason) => {
                io::Error::new(ErrorKind::InvalidData, format!("corrupt {name} data near byte {position}: {reason}"))
            }
            Fault::Window => {
                let limit = crate::cli::human_size(self.memory);
                io::Error::other(format!("the {name} data needs more than {limit} of memory; raise that with --memory"))
            }
            Fault::OutOfMemory => Error::OutOfMemory.into(),
        }
    }
}

impl Read for Members {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        loop {
            if let Some(fault) = self.fault.take() {
                return Err(self.error(fault));
            }
            if buf.is_empty() || (self.member.is_none() && !self.has_more()?) {
                return Ok(0);
            }
            let member = self.member.take().map_or_else(|| Member::new(self.format, self.memory), Ok);
            let mut member = member.map_err(|fault| self.error(fault))?;
            let input = self.input.fill_buf()?;
            let is_at_end = input.is_empty();
            let (taken, given, ended) = member.step(input, buf);
            self.advance(taken);
            match ended {
                Ok(true) => {}
                Ok(false) if taken + given > 0 => self.member = Some(member),
                Ok(false) if is_at_end => {
                    let (name, position) = (self.format.name(), self.position);
                    let text = format!("truncated: unexpected end of {name} data at byte {position}");
                    return Err(io::Error::new(ErrorKind::InvalidData, text));
                }
                Ok(false) => self.fault = Some(Fault::Corrupt("the decoder cannot go on".into())),
                Err(fault) => self.fault = Some(fault),
            }
            if given > 0 {
                return Ok(given);
            }
        }
    }
}

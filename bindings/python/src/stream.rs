//! Whole buffers, and the two ends of a file.

use std::io::{self, BufRead, Read, Seek, SeekFrom, Write};
use std::mem;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use ucz::{BlockRole, Decoder, Encoder, Listed, Lister, SeekableDecoder};

use crate::error::Result;
use crate::file::{Buffer, File, Interruptible, frozen, to_bytes};
use crate::options::Options;

/// Writes gather up to this size before the interpreter is let go, which is slow to get back.
const GATHERED: usize = 64 << 10;

#[pyfunction]
pub(crate) fn compress<'py>(data: &Bound<'py, PyAny>, options: &Options) -> Result<Bound<'py, PyBytes>> {
    let (py, data) = (data.py(), frozen(data)?);
    let input = Interruptible::new(data.as_bytes());
    let packed = py.detach(|| {
        let mut encoder = Encoder::new(Buffer::default(), &options.inner)?;
        encoder.read_from(input)?;
        encoder.finish()
    })?;
    Ok(to_bytes(py, &packed.0)?)
}

#[pyfunction]
pub(crate) fn decompress<'py>(data: &Bound<'py, PyAny>, options: &Options) -> Result<Bound<'py, PyBytes>> {
    let (py, data, mut content) = (data.py(), frozen(data)?, Buffer::default());
    let input = Interruptible::new(data.as_bytes());
    py.detach(|| take_all(&mut Decoder::new(input, &options.inner), u64::MAX, &mut content))?;
    Ok(to_bytes(py, &content.0)?)
}

/// Moves bytes until there are `limit` of them or the input ends.
fn take_all(input: &mut dyn BufRead, limit: u64, content: &mut Buffer) -> io::Result<()> {
    let mut input = input.take(limit);
    while let bytes @ [_, ..] = input.fill_buf()? {
        let count = content.write(bytes)?;
        input.consume(count);
    }
    Ok(())
}

/// Position, content offset, content size, the bytes that it holds for splices, and the positions of its sources.
type Block = (u64, u64, u64, u64, Vec<u64>);

/// Lists a stream's blocks, checking every header.
#[pyfunction]
pub(crate) fn blocks(py: Python<'_>, file: File) -> Result<Vec<Block>> {
    py.detach(|| {
        let mut blocks = Vec::new();
        for listed in Lister::read(file)? {
            let Listed::Block(block) = listed? else { continue };
            let (held, sources) = match block.role {
                BlockRole::Source { size, .. } => (size, Vec::new()),
                BlockRole::Splice { sources, .. } => (0, sources),
                _ => (block.decoded_size, Vec::new()),
            };
            blocks.try_reserve(1).map_err(|_| ucz::Error::OutOfMemory)?;
            blocks.push((block.position, block.offset, block.decoded_size, held, sources));
        }
        Ok(blocks)
    })
}

/// Compresses into a buffer. Python writes that out, which works even while it shuts down.
#[pyclass(module = "ucz._ucz")]
pub(crate) struct Writer {
    /// `None` once it is finished, and has left its buffer in `last`.
    encoder: Option<Encoder<Buffer>>,
    last: Buffer,
    gathered: Vec<u8>,
    /// The collector does not see this reference, so it cannot close the file before the stream is finished.
    _file: Py<PyAny>,
}

impl Writer {
    /// The encoder, once it has all that was gathered.
    fn encoder(&mut self) -> Result<&mut Encoder<Buffer>> {
        let encoder = self.encoder.as_mut().ok_or_else(|| PyValueError::new_err("the stream is finished"))?;
        encoder.write_all(&self.gathered)?;
        self.gathered.clear();
        Ok(encoder)
    }
}

#[pymethods]
impl Writer {
    #[new]
    fn new(file: Py<PyAny>, options: &Options) -> Result<Self> {
        let encoder = Some(Encoder::new(Buffer::default(), &options.inner)?);
        Ok(Self { encoder, last: Buffer::default(), gathered: Vec::new(), _file: file })
    }

    fn write(&mut self, py: Python<'_>, bytes: &[u8]) -> Result<()> {
        if self.gathered.len() + bytes.len() <= GATHERED {
            self.gathered.extend_from_slice(bytes);
            return Ok(());
        }
        py.detach(|| Ok(self.encoder()?.write_all(bytes)?))
    }

    fn flush(&mut self, py: Python<'_>) -> Result<()> {
        py.detach(|| Ok(self.encoder()?.flush()?))
    }

    fn finish(&mut self, py: Python<'_>) -> Result<()> {
        py.detach(|| {
            self.encoder()?;
            self.last = self.encoder.take().map(Encoder::finish).transpose()?.unwrap_or_default();
            Ok(())
        })
    }

    /// The compressed bytes that are ready.
    fn take<'py>(&mut self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        to_bytes(py, &mem::take(self.encoder.as_mut().map_or(&mut self.last, Encoder::get_mut)).0)
    }
}

enum Decoding {
    /// Until the first seek. Reading through checks more, and works on a pipe or a file that is cut short.
    Through(Box<Decoder<File>>),
    Seeking(Box<SeekableDecoder<File>>),
    /// The file has moved under the first kind, and could not be mapped for the second.
    Lost,
}

#[pyclass(module = "ucz._ucz")]
pub(crate) struct Reader {
    file: File,
    options: Py<Options>,
    decoding: Decoding,
    /// In the content.
    #[pyo3(get)]
    position: u64,
    /// Where the last seek went.
    run_start: u64,
}

impl Reader {
    fn seekable(&mut self) -> Result<&mut SeekableDecoder<File>> {
        if !matches!(self.decoding, Decoding::Seeking(_)) {
            self.decoding = Decoding::Lost;
            let Options { inner, max_output } = self.options.get();
            let mut decoder = SeekableDecoder::new(self.file.clone(), inner)?;
            if let Some(limit) = max_output.filter(|&limit| decoder.decoded_size() > limit) {
                return Err(ucz::Error::OutputLimit { limit }.into());
            }
            decoder.seek(SeekFrom::Start(self.position))?;
            self.decoding = Decoding::Seeking(Box::new(decoder));
        }
        let Decoding::Seeking(decoder) = &mut self.decoding else { unreachable!("it was just made so") };
        Ok(decoder)
    }

    /// The decoder, told that `wanted` bytes will be read.
    fn decoder(&mut self, wanted: u64) -> Result<&mut dyn BufRead> {
        // The longer a run of reads has gone on, the longer it is likely to.
        let end = self.position.saturating_add(wanted.max(self.position - self.run_start));
        match self.decoding {
            Decoding::Through(ref mut decoder) => Ok(decoder),
            _ => {
                let decoder = self.seekable()?;
                decoder.read_ahead_to(end);
                Ok(decoder)
            }
        }
    }
}

#[pymethods]
impl Reader {
    #[new]
    fn new(file: File, options: Py<Options>) -> Self {
        let decoding = Decoding::Through(Box::new(Decoder::new(file.clone(), &options.get().inner)));
        Self { file, options, decoding, position: 0, run_start: 0 }
    }

    /// Up to `size` bytes, from one block. None means the end.
    fn read_some<'py>(&mut self, py: Python<'py>, size: usize) -> Result<Bound<'py, PyBytes>> {
        let bytes = py.detach(|| -> Result<_> { Ok(self.decoder(1)?.fill_buf()?) })?;
        let count = bytes.len().min(size);
        let bytes = to_bytes(py, &bytes[..count])?;
        self.decoder(1)?.consume(count);
        self.position += count as u64;
        Ok(bytes)
    }

    /// `size` bytes, or all up to the end.
    #[pyo3(signature = (size = u64::MAX))]
    fn read<'py>(&mut self, py: Python<'py>, size: u64) -> Result<Bound<'py, PyBytes>> {
        let mut content = Buffer::default();
        let outcome = py.detach(|| -> Result<()> { Ok(take_all(self.decoder(size)?, size, &mut content)?) });
        self.position += content.0.len() as u64;
        outcome?;
        Ok(to_bytes(py, &content.0)?)
    }

    /// The length of the content.
    fn size(&mut self, py: Python<'_>) -> Result<u64> {
        py.detach(|| Ok(self.seekable()?.decoded_size()))
    }

    /// Goes to `position`, or to the end if that comes first.
    fn seek(&mut self, py: Python<'_>, position: u64) -> Result<()> {
        py.detach(|| {
            let decoder = self.seekable()?;
            let position = decoder.seek(SeekFrom::Start(position.min(decoder.decoded_size())))?;
            (self.position, self.run_start) = (position, position);
            Ok(())
        })
    }
}

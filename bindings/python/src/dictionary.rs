//! `ucz.Dictionary`.

use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyList, PyString, PyType};
use ucz::dictionary::{Compressor, Decompressor, Trainer};

use crate::error::Result;
use crate::file::{frozen, to_bytes};

/// Strings are coded this many at a time, which bounds the memory and lets signals through.
const BATCH: usize = 4096;
/// A bare stream does not state its size, and a damaged one could go on and on.
const DEFAULT_MAX_OUTPUT: usize = 1 << 30;

/// A dictionary for texts that are too short to learn from. Threads can share one, and it can be pickled.
///
/// `Dictionary(data)` takes the content of a dictionary file, which `bytes(dictionary)` gives.
#[pyclass(frozen, module = "ucz")]
pub(crate) struct Dictionary {
    pub(crate) inner: ucz::Dictionary,
    compressors: Spares<Compressor>,
    decompressors: Spares<Decompressor>,
}

/// Coders that no thread is using. Making one takes longer than coding a short string.
struct Spares<T>(Mutex<Vec<T>>);

impl<T> Spares<T> {
    fn lend<R>(&self, make: impl FnOnce() -> ucz::Result<T>, work: impl FnOnce(&mut T) -> R) -> ucz::Result<R> {
        let spares = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let spare = spares().pop();
        let mut coder = spare.map_or_else(make, Ok)?;
        let outcome = work(&mut coder);
        spares().push(coder);
        Ok(outcome)
    }
}

impl From<ucz::Dictionary> for Dictionary {
    fn from(inner: ucz::Dictionary) -> Self {
        Self { inner, compressors: Spares(Mutex::default()), decompressors: Spares(Mutex::default()) }
    }
}

/// A `str` as UTF-8, or any bytes-like object.
fn text<'py>(value: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyBytes>> {
    value.cast::<PyString>().map_or_else(|_| frozen(value), |string| string.encode_utf8())
}

/// The items of a collection. One string would pass for a collection of characters.
fn items<'py>(values: &Bound<'py, PyAny>) -> PyResult<impl Iterator<Item = PyResult<Bound<'py, PyAny>>> + use<'py>> {
    if values.is_instance_of::<PyString>() || values.is_instance_of::<PyBytes>() {
        return Err(PyTypeError::new_err("expected an iterable of strings, not one string"));
    }
    values.try_iter()
}

/// Codes each input, detached, with `code`, which appends to its second argument.
fn code_all<'py>(
    py: Python<'py>,
    mut inputs: impl Iterator<Item = PyResult<Bound<'py, PyBytes>>>,
    code: impl Fn(&[u8], &mut Vec<u8>) -> ucz::Result<()> + Sync,
) -> Result<Bound<'py, PyList>> {
    let results = PyList::empty(py);
    loop {
        let batch = inputs.by_ref().take(BATCH).collect::<PyResult<Vec<_>>>()?;
        let (batch, mut joined): (Vec<_>, _) = (batch.iter().map(|input| input.as_bytes()).collect(), Vec::new());
        let ends: ucz::Result<Vec<_>> =
            py.detach(|| batch.iter().map(|input| code(input, &mut joined).map(|()| joined.len())).collect());
        let mut start = 0;
        for end in ends? {
            results.append(to_bytes(py, &joined[start..end])?)?;
            start = end;
        }
        if batch.len() < BATCH {
            return Ok(results);
        }
        py.check_signals()?;
    }
}

impl Dictionary {
    fn encode(&self, input: &[u8], out: &mut Vec<u8>) -> ucz::Result<()> {
        self.compressors.lend(|| Compressor::new(&self.inner), |coder| coder.compress(input, out))?
    }

    fn decode(&self, stream: &[u8], limit: usize, out: &mut Vec<u8>) -> ucz::Result<()> {
        self.decompressors.lend(|| Decompressor::new(&self.inner), |coder| coder.decompress(stream, limit, out))?
    }
}

#[pymethods]
impl Dictionary {
    #[new]
    fn new(data: &Bound<'_, PyAny>) -> Result<Self> {
        let (file, mut copy) = (frozen(data)?, Vec::new());
        copy.try_reserve_exact(file.as_bytes().len()).map_err(|_| ucz::Error::OutOfMemory)?;
        copy.extend_from_slice(file.as_bytes());
        Ok(ucz::Dictionary::from_bytes(copy)?.into())
    }

    /// Map a dictionary file. While it is open, replace it only by renaming.
    #[staticmethod]
    fn open(py: Python<'_>, path: PathBuf) -> Result<Self> {
        Ok(py.detach(|| ucz::Dictionary::open(path))?.into())
    }

    /// Open a dictionary by its path, or by its name or id on the search path, as `ucz -D` does.
    #[staticmethod]
    fn find(py: Python<'_>, name: PathBuf) -> Result<Self> {
        Ok(py.detach(|| ucz::Dictionary::find(name))?.into())
    }

    /// Make a dictionary from samples, from the content of a Unigram tokenizer.json, or from both.
    #[staticmethod]
    #[pyo3(signature = (samples = None, *, tokenizer = None, max_size = None))]
    fn train(
        py: Python<'_>,
        samples: Option<&Bound<'_, PyAny>>,
        tokenizer: Option<&Bound<'_, PyAny>>,
        max_size: Option<usize>,
    ) -> Result<Self> {
        let samples = samples.map(items).transpose()?.into_iter().flatten();
        let samples = samples.map(|sample| text(&sample?)).collect::<PyResult<Vec<_>>>()?;
        let samples: Vec<_> = samples.iter().map(|sample| sample.as_bytes()).collect();
        let tokenizer = tokenizer.map(text).transpose()?;
        let tokenizer = tokenizer.as_ref().map(|json| json.as_bytes());
        py.detach(|| {
            let trainer = tokenizer.into_iter().fold(Trainer::new().samples(samples), Trainer::tokenizer);
            Ok(max_size.into_iter().fold(trainer, Trainer::max_size).train()?.dictionary.into())
        })
    }

    /// The hash by which streams name it, as eight hex digits.
    #[getter]
    fn id(&self) -> String {
        self.inner.id().to_string()
    }

    /// Check all of it now. Otherwise each part is checked when it is first used.
    fn verify(&self, py: Python<'_>) -> Result<()> {
        Ok(py.detach(|| self.inner.verify())?)
    }

    /// Compress one string, with no frame and no checksum. A str is taken as UTF-8.
    #[pyo3(signature = (data, /))]
    fn compress<'py>(&self, data: &Bound<'py, PyAny>) -> Result<Bound<'py, PyBytes>> {
        let (py, data, mut stream) = (data.py(), text(data)?, Vec::new());
        let input = data.as_bytes();
        py.detach(|| self.encode(input, &mut stream))?;
        Ok(to_bytes(py, &stream)?)
    }

    /// Decompress what `compress` made with the same dictionary. Damage may go unnoticed.
    #[pyo3(signature = (data, /, *, max_output = DEFAULT_MAX_OUTPUT))]
    fn decompress<'py>(&self, data: &Bound<'py, PyAny>, max_output: usize) -> Result<Bound<'py, PyBytes>> {
        let (py, data, mut content) = (data.py(), frozen(data)?, Vec::new());
        let stream = data.as_bytes();
        py.detach(|| self.decode(stream, max_output, &mut content))?;
        Ok(to_bytes(py, &content)?)
    }

    /// Compress each string on its own, as `compress` does.
    #[pyo3(signature = (strings, /))]
    fn compress_many<'py>(&self, strings: &Bound<'py, PyAny>) -> Result<Bound<'py, PyList>> {
        code_all(strings.py(), items(strings)?.map(|string| text(&string?)), |input, out| self.encode(input, out))
    }

    /// Decompress each stream, as `decompress` does. `max_output` holds for each.
    #[pyo3(signature = (streams, /, *, max_output = DEFAULT_MAX_OUTPUT))]
    fn decompress_many<'py>(&self, streams: &Bound<'py, PyAny>, max_output: usize) -> Result<Bound<'py, PyList>> {
        let inputs = items(streams)?.map(|stream| frozen(&stream?));
        code_all(streams.py(), inputs, |stream, out| self.decode(stream, max_output, out))
    }

    fn __bytes__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        to_bytes(py, self.inner.as_bytes())
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyType>, (Bound<'py, PyBytes>,))> {
        Ok((py.get_type::<Self>(), (self.__bytes__(py)?,)))
    }

    fn __eq__(&self, other: &Self) -> bool {
        self.inner == other.inner
    }

    fn __hash__(&self) -> u64 {
        u64::from_str_radix(&self.id(), 16).unwrap_or(0)
    }

    fn __repr__(&self) -> String {
        format!("<ucz.Dictionary {}>", self.id())
    }
}

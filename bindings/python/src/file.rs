//! Python's file objects and bytes, as Rust's readers and writers.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::Arc;
use std::time::{Duration, Instant};

use pyo3::exceptions::{PyMemoryError, PyOSError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyMemoryView, PyString};

/// Attaching can wait for another thread, so signals are looked for no more often than this.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(100);

/// Runs `work` in the interpreter. What it raises travels through the library inside the error.
fn attached<T>(work: impl FnOnce(Python<'_>) -> PyResult<T>) -> io::Result<T> {
    let outcome = Python::try_attach(work).ok_or_else(|| io::Error::other("the interpreter is shutting down"))?;
    outcome.map_err(io::Error::other)
}

/// Any bytes-like object. All but `bytes` are copied, since another thread could change them.
pub(crate) fn frozen<'py>(data: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyBytes>> {
    match data.cast::<PyBytes>() {
        Ok(bytes) => Ok(bytes.clone()),
        Err(_) => Ok(PyMemoryView::from(data)?.call_method0("tobytes")?.cast_into()?),
    }
}

/// As `PyBytes::new`, which panics if there is no memory.
pub(crate) fn to_bytes<'py>(py: Python<'py>, bytes: &[u8]) -> PyResult<Bound<'py, PyBytes>> {
    PyBytes::new_with(py, bytes.len(), |room| {
        room.copy_from_slice(bytes);
        Ok(())
    })
}

/// A vector that reports a lack of memory.
#[derive(Default)]
pub(crate) struct Buffer(pub(crate) Vec<u8>);

impl Write for Buffer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.try_reserve(bytes.len()).map_err(|_| io::Error::other(PyMemoryError::new_err(())))?;
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Bytes whose reading a `KeyboardInterrupt` can stop.
pub(crate) struct Interruptible<'a> {
    bytes: &'a [u8],
    checked: Instant,
}

impl<'a> Interruptible<'a> {
    pub(crate) fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, checked: Instant::now() }
    }
}

impl Read for Interruptible<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.checked.elapsed() > SIGNAL_INTERVAL {
            attached(|py| py.check_signals())?;
            self.checked = Instant::now();
        }
        self.bytes.read(buffer)
    }
}

/// A binary file object, to read from.
#[derive(Clone)]
#[pyclass(frozen, from_py_object, module = "ucz._ucz")]
pub(crate) struct File {
    object: Arc<Py<PyAny>>,
    /// The name of the method that reads.
    read: Arc<Py<PyString>>,
    /// Where the stream starts in it; `None` if it cannot seek.
    start: Option<u64>,
}

#[pymethods]
impl File {
    #[new]
    fn new(object: Py<PyAny>, read: Py<PyString>, start: Option<u64>) -> Self {
        Self { object: Arc::new(object), read: Arc::new(read), start }
    }
}

impl File {
    pub(crate) fn can_seek(&self) -> bool {
        self.start.is_some()
    }
}

impl Read for File {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        attached(|py| {
            py.check_signals()?;
            let answer = self.object.bind(py).call_method1(self.read.bind(py), (buffer.len(),))?;
            let bytes = frozen(&answer).map_err(|_| PyTypeError::new_err("the file must be binary and blocking"))?;
            let bytes = bytes.as_bytes();
            let room = buffer.get_mut(..bytes.len());
            room.ok_or_else(|| PyOSError::new_err("read() gave more than it was asked for"))?.copy_from_slice(bytes);
            Ok(bytes.len())
        })
    }
}

impl Seek for File {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        let start = self.start.unwrap_or(0);
        attached(|py| {
            let object = self.object.bind(py);
            match target {
                SeekFrom::Start(position) => object.call_method1("seek", (start.saturating_add(position), 0)),
                SeekFrom::Current(distance) => object.call_method1("seek", (distance, 1)),
                SeekFrom::End(distance) => object.call_method1("seek", (distance, 2)),
            }?;
            Ok(object.call_method0("tell")?.extract::<u64>()?.saturating_sub(start))
        })
    }
}

//! Keyword arguments, as the library's options.

use std::io;

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use ucz::{Algorithm, Encoder, Method};

use crate::dictionary::Dictionary;
use crate::error::Result;

const NAMES: [&str; 10] = [
    "level",
    "method",
    "block_size",
    "window",
    "rsyncable",
    "dictionary",
    "find_dictionaries",
    "threads",
    "memory_limit",
    "max_output",
];

#[pyclass(frozen, module = "ucz._ucz")]
pub(crate) struct Options {
    pub(crate) inner: ucz::Options,
    /// The library leaves this to the caller once it seeks.
    pub(crate) max_output: Option<u64>,
}

#[pymethods]
impl Options {
    #[new]
    fn new(keywords: &Bound<'_, PyDict>) -> Result<Self> {
        let (mut options, mut max_output) = (ucz::Options::new(), None);
        for (name, value) in keywords {
            let name: String = name.extract()?;
            let number = || match value.extract::<u64>() {
                Err(_) if value.lt(0).unwrap_or(false) => Err(PyValueError::new_err(format!("{name} is negative"))),
                outcome => outcome,
            };
            let size = || number().map(|number| usize::try_from(number).unwrap_or(usize::MAX));
            options = match name.as_str() {
                name if value.is_none() && NAMES.contains(&name) => options,
                "level" => options.level(number()?.try_into().unwrap_or(u8::MAX)),
                "method" => options.method(method(value.extract()?)?),
                "block_size" => options.block_size(size()?),
                "window" => options.window(number()?),
                "rsyncable" => options.rsyncable(value.is_truthy()?),
                "dictionary" => dictionaries(&value)?.iter().fold(options, ucz::Options::dictionary),
                "find_dictionaries" => options.find_dictionaries(value.is_truthy()?),
                "threads" => options.threads(size()?),
                "memory_limit" => options.memory_limit(number()?),
                "max_output" => options.max_output(*max_output.insert(number()?)),
                _ => return Err(PyTypeError::new_err(format!("unexpected keyword argument '{name}'")).into()),
            };
        }
        Ok(Self { inner: options, max_output })
    }

    /// Refuses what an encoder would, without waiting for one to be made.
    fn check(&self) -> Result<()> {
        Ok(Encoder::new(io::sink(), &self.inner).map(drop)?)
    }
}

/// Reads `algorithm` or `algorithm:preset`.
fn method(text: &str) -> PyResult<Method> {
    let method = match text.split_once(':') {
        Some((name, preset)) => Algorithm::from_name(name).and_then(|algorithm| Method::new(algorithm, preset)),
        None => Algorithm::from_name(text).map(Method::from),
    };
    method.ok_or_else(|| PyValueError::new_err(format!("unknown method '{text}': `ucz --help` lists the algorithms")))
}

/// Takes one dictionary or several.
fn dictionaries(value: &Bound<'_, PyAny>) -> PyResult<Vec<ucz::Dictionary>> {
    let one = |value: &Bound<'_, PyAny>| value.cast::<Dictionary>().ok().map(|found| found.get().inner.clone());
    let several = || value.try_iter().ok()?.map(|item| one(&item.ok()?)).collect();
    let found = one(value).map(|dictionary| vec![dictionary]).or_else(several);
    found.ok_or_else(|| PyTypeError::new_err("dictionary must be a ucz.Dictionary, or a sequence of them"))
}

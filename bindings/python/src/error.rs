//! The library's errors, as Python's exceptions.

use std::io;

use pyo3::exceptions::{PyMemoryError, PyValueError};
use pyo3::{PyErr, import_exception};
use ucz::archive::Problem;

import_exception!(ucz._errors, Error);
import_exception!(ucz._errors, ArchiveError);
import_exception!(ucz._errors, DictionaryError);
import_exception!(ucz._errors, LimitError);
import_exception!(ucz._errors, TruncatedError);

/// Lets `?` take any of the three kinds of error.
pub(crate) struct Raised(PyErr);

pub(crate) type Result<T> = std::result::Result<T, Raised>;

impl From<ucz::Error> for Raised {
    fn from(error: ucz::Error) -> Self {
        use ucz::Error::*;
        let message = error.to_string();
        Self(match error {
            Io(error) if error.get_ref().is_some_and(|inner| inner.is::<Problem>()) => ArchiveError::new_err(message),
            // This gives back what a file object raised.
            Io(error) => error.into(),
            OutOfMemory => PyMemoryError::new_err(message),
            InvalidOption { .. } => PyValueError::new_err(message),
            Truncated { .. } => TruncatedError::new_err(message),
            MemoryLimit { .. } | OutputLimit { .. } => LimitError::new_err(message),
            InvalidArchive { .. } => ArchiveError::new_err(message),
            MissingDictionary { id, given: None } => {
                DictionaryError::new_err(format!("it needs dictionary {id}: pass that as `dictionary`"))
            }
            MissingDictionary { .. } | InvalidDictionary { .. } | Training { .. } => DictionaryError::new_err(message),
            _ => Error::new_err(message),
        })
    }
}

impl From<io::Error> for Raised {
    fn from(error: io::Error) -> Self {
        ucz::Error::from(error).into()
    }
}

impl From<PyErr> for Raised {
    fn from(error: PyErr) -> Self {
        Self(error)
    }
}

impl From<Raised> for PyErr {
    fn from(raised: Raised) -> Self {
        raised.0
    }
}

//! `ucz._ucz`, the native part of the Python package. `python/ucz/_ucz.pyi` gives its types.
//!
//! All coding runs detached from the interpreter, and attaches again only to call a file object or to look for signals.

mod archive;
mod dictionary;
mod error;
mod file;
mod options;
mod stream;

#[pyo3::pymodule]
mod _ucz {
    #[pymodule_export]
    use super::{
        archive::{archive_extract, archive_list, archive_read, archive_test},
        dictionary::Dictionary,
        file::File,
        options::Options,
        stream::{Reader, Writer, blocks, compress, decompress},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}

//! The method for what ucz adds of its own: the scripts of splices, and the index of an archive.

use super::Planner;
use crate::codec::{Algorithm, Method};

/// A larger table goes to Zstandard, since it must be decoded before any content can be reached.
pub(crate) const MAX_MODELLED_TABLE: usize = 512 << 10;

impl Planner {
    /// The method for columns of names and numbers that take `len` bytes.
    pub(crate) fn table_method(self, len: usize) -> Method {
        if self.size_comes_first() && len <= MAX_MODELLED_TABLE {
            return Algorithm::Ppt.into();
        }
        // Its higher levels would take longer than the content.
        Method::new(Algorithm::Zstd, "9").expect("a known preset")
    }
}

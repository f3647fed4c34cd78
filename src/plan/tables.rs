//! The method for what ucz adds of its own: the scripts of splices, and the index of an archive.

use super::Planner;
use crate::codec::{Algorithm, Method};

/// The longest table that `algorithm` may code. A table must be decoded before any content can be reached, and each of
/// these takes about a tenth of a second.
pub(crate) fn max_table(algorithm: Algorithm) -> usize {
    match algorithm {
        Algorithm::Store | Algorithm::Zstd => usize::MAX,
        Algorithm::Sort => 4 << 20,
        _ => 512 << 10,
    }
}

impl Planner {
    /// The method for columns of names and numbers that take `len` bytes.
    pub(crate) fn table_method(self, len: usize) -> Method {
        let smallest = [Algorithm::Ppt, Algorithm::Sort].into_iter().find(|&algorithm| len <= max_table(algorithm));
        // Zstandard's higher levels would take longer than the content.
        let quick = Method::new(Algorithm::Zstd, if self.level == 1 { "3" } else { "9" }).expect("a known preset");
        smallest.filter(|_| self.size_comes_first()).map_or(quick, Method::from)
    }
}

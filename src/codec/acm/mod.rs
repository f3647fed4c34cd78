//! Not built yet: stands in with Zstandard.

pub(super) use super::zstd::Zstd as Acm;

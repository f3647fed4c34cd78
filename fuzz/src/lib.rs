//! The fuzz targets' logic. `tests/corpora` includes the same modules, to replay seeds and finds.

pub mod checks;
#[path = "../../tests/common/forge.rs"]
mod forge;
#[allow(dead_code)] // The archiver's tests use the rest.
#[path = "../../tests/ucztar/forge.rs"]
mod tar_forge;

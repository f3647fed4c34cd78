//! Replays `corpora/`: the fuzzers' seeds and finds, and the conformance files.

#[path = "../../fuzz/src/checks/mod.rs"]
mod checks;
#[path = "../common/mod.rs"]
mod common;
mod conformance;
#[path = "../common/forge.rs"]
mod forge;
mod replay;
#[allow(dead_code)] // The archiver's tests use the rest.
#[path = "../ucztar/forge.rs"]
mod tar_forge;

//! The `ucz` binary, run as users run it.
#![cfg(feature = "cli")]

#[path = "../common/mod.rs"]
mod common;
mod flags;
#[path = "../common/forge.rs"]
mod forge;
mod gzip_habits;
mod limits;
mod mounts;
mod pipes;
mod safety;
#[path = "../common/samples.rs"]
mod samples;
mod sandbox;
mod terminal;

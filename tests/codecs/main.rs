//! Bare codec streams, and the codecs that come from papers held against their sources.

#[path = "../common/mod.rs"]
mod common;
mod published;
mod streams;
mod unishox;

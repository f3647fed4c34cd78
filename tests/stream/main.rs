//! The container and the library's adapters.

mod adapters;
#[path = "../common/mod.rs"]
mod common;
mod damage;
#[path = "../common/forge.rs"]
mod forge;
mod format;
mod recovery;
mod round_trip;
#[path = "../common/samples.rs"]
mod samples;
mod seeking;
mod window;

use ucz::{Algorithm, Options};

fn unpack(stream: &[u8]) -> ucz::Result<Vec<u8>> {
    ucz::decompress(stream, &Options::new().threads(1))
}

fn pack(content: &[u8], algorithm: Algorithm, block_size: usize) -> Vec<u8> {
    ucz::compress(content, &Options::new().method(algorithm).block_size(block_size).threads(1)).unwrap()
}

fn blocks(stream: &[u8]) -> Vec<ucz::BlockInfo> {
    ucz::Listing::scan(stream).unwrap().frames.into_iter().flat_map(|frame| frame.blocks).collect()
}

/// Where a block lies in its stream.
fn stored_range(block: &ucz::BlockInfo) -> std::ops::Range<usize> {
    block.position as usize..(block.position + block.stored_size) as usize
}

/// The same cases on every run.
fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config { cases, rng_seed, failure_persistence: None, ..Default::default() }
}

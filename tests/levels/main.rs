//! The levels and the planner: where blocks are cut, what codes them, and the sizes that result.

#[path = "../common/mod.rs"]
mod common;
mod encodings;
mod planner;
mod resets;
#[path = "../common/samples.rs"]
mod samples;
mod sizes;

use ucz::{BlockInfo, Listing, Options};

/// The stream for `input`, checked to decode.
fn round_trip(input: &[u8], options: &Options) -> Vec<u8> {
    let stream = ucz::compress(input, options).unwrap();
    assert!(ucz::decompress(&stream, &Options::new()).unwrap() == input, "the data changed");
    stream
}

fn blocks(input: &[u8], options: &Options) -> Vec<BlockInfo> {
    let listing = Listing::scan(&round_trip(input, options)[..]).unwrap();
    listing.frames.into_iter().flat_map(|frame| frame.blocks).collect()
}

fn sample(language: &str) -> String {
    std::fs::read_to_string(common::repo(&format!("corpora/samples/{language}.txt"))).unwrap()
}

/// `len` bytes in the manner of a sample: its runs of six characters in a random order, with no long repeats.
fn babble(language: &str, len: usize) -> Vec<u8> {
    let characters: Vec<char> = sample(language).chars().collect();
    let starts = samples::noise(len, 7);
    let runs =
        starts.as_chunks().0.iter().map(|&start| usize::from(u16::from_le_bytes(start)) % (characters.len() - 6));
    let text: String = runs.flat_map(|start| &characters[start..start + 6]).collect();
    let mut bytes = text.as_bytes()[..text.floor_char_boundary(len)].to_vec();
    bytes.resize(len, b' ');
    bytes
}

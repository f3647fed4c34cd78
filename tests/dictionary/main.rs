//! Dictionaries: the coder, the trainer, frames, the specification and the programs. Nothing here needs a download.

mod coder;
#[path = "../common/mod.rs"]
mod common;
mod frames;
#[cfg(feature = "cli")]
mod programs;
mod reference;
#[path = "../common/samples.rs"]
mod samples;
#[cfg(feature = "cli")]
#[allow(dead_code)] // The filter's tests use the rest.
#[path = "../ucz/sandbox.rs"]
mod sandbox;
mod specification;
mod trainer;

use ucz::Dictionary;
use ucz::dictionary::{Compressor, Decompressor};

/// `vocabulary`, `words` or `records`, from `corpora/dictionaries`.
fn committed(name: &str) -> Dictionary {
    Dictionary::open(common::repo(&format!("corpora/dictionaries/{name}.dict"))).unwrap()
}

fn sample(name: &str) -> String {
    std::fs::read_to_string(common::repo(&format!("corpora/samples/{name}.txt"))).unwrap()
}

fn tokenizer() -> Vec<u8> {
    std::fs::read(common::repo("corpora/dictionaries/tokenizer.json")).unwrap()
}

fn record(n: usize) -> String {
    let body = String::from_utf8_lossy(&samples::text(40 + n % 30, n as u64)).replace(['\n', '\u{FFFD}'], "");
    format!(
        r#"{{"id": {}, "type": "comment.created", "pinned": {}, "body": "{body}"}}"#,
        5000 + 7 * n,
        n.is_multiple_of(9)
    )
}

/// The bare stream, once it has been seen to decode.
#[track_caller]
fn bare(dictionary: &Dictionary, content: &[u8]) -> Vec<u8> {
    let (mut stream, mut back) = (Vec::new(), Vec::new());
    Compressor::new(dictionary).unwrap().compress(content, &mut stream).unwrap();
    Decompressor::new(dictionary).unwrap().decompress(&stream, content.len(), &mut back).unwrap();
    assert!(back == content, "{:?}", String::from_utf8_lossy(content));
    stream
}

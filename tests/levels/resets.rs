//! The models start afresh when their history reaches 2^26 tokens, which only a block of over 64 MiB does.

use ucz::{Algorithm, Method, Options};

use crate::sample;

/// Checks a round trip across the reset, and returns the stream.
fn across_the_reset(algorithm: Algorithm, preset: &str) -> Vec<u8> {
    let page = sample("english");
    let mut input = page.repeat((1 << 26) / page.chars().count() + 2);
    input.push_str(&sample("greek"));
    let options = Options::new().method(Method::new(algorithm, preset).unwrap());
    let stream = ucz::compress_raw(input.as_bytes(), &options).unwrap();
    assert!(ucz::decompress_raw(&stream, &options).unwrap() == input.as_bytes());
    stream
}

#[test]
fn brisk_ppt_starts_afresh_in_a_run() {
    assert!(across_the_reset(Algorithm::Ppt, "brisk").len() < 4000);
}

#[test]
fn the_released_models_start_afresh_as_they_did() {
    assert_eq!(crc32fast::hash(&across_the_reset(Algorithm::Ppt, "tuned")), 0xAD10_A889);
    assert_eq!(crc32fast::hash(&across_the_reset(Algorithm::Mix, "quick")), 0x3708_34D9);
}

//! Bare streams: round trips, the paths that only long input reaches, and damage.

use proptest::prelude::*;
use ucz::{Algorithm, Error, Method, Options};

/// Every preset, but only one of Zstandard's levels.
fn methods() -> impl Iterator<Item = Method> {
    let has_levels =
        |method: &Method| [Algorithm::Zstd, Algorithm::Pack, Algorithm::Words].contains(&method.algorithm());
    Method::all().filter(move |method| !has_levels(method) || *method == method.algorithm().into())
}

fn methods_of(algorithm: Algorithm) -> impl Iterator<Item = Method> {
    methods().filter(move |method| method.algorithm() == algorithm)
}

fn encode(method: Method, input: &[u8]) -> ucz::Result<Vec<u8>> {
    ucz::compress_raw(input, &Options::new().method(method))
}

fn decode(method: Method, stream: &[u8], limit: usize) -> ucz::Result<Vec<u8>> {
    ucz::decompress_raw(stream, &Options::new().method(method).max_output(limit as u64))
}

/// The stream for `input`, checked to decode.
pub fn round_trip(method: Method, input: &[u8]) -> Vec<u8> {
    let stream = encode(method, input).unwrap();
    assert!(decode(method, &stream, input.len()).unwrap() == input, "{method} changed the data");
    stream
}

fn noise() -> impl Iterator<Item = u32> {
    let next = |state: &u64| Some(state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1));
    std::iter::successors(Some(1), next).map(|state| (state >> 32) as u32)
}

fn text(points: impl Iterator<Item = u32>) -> Vec<u8> {
    points.filter_map(char::from_u32).collect::<String>().into_bytes()
}

#[test]
fn ppt_halves_its_counts_and_resets() {
    let halves = text(std::iter::repeat_n('a' as u32, 1 << 21).chain(0x61..0x70));
    let fills_a_context = text((0x4E00..0x6000).flat_map(|point| [0x20, point]));
    let fills_the_root = text((0x1_0000..0x2_0100).chain(0x1_0000..0x1_0100));
    for method in methods_of(Algorithm::Ppt) {
        assert!(round_trip(method, &halves).len() < 200);
        round_trip(method, &fills_a_context);
        round_trip(method, &fills_the_root);
    }
}

#[test]
fn ppt_resets_when_its_memory_is_full() {
    let fills: Vec<u8> = noise().take(1_700_000).map(|n| n as u8).collect();
    let stream = round_trip(Method::new(Algorithm::Ppt, "pub").unwrap(), &[&fills[..], &fills[..300_000]].concat());
    assert!(stream.len() > 2_200_000, "the start was not forgotten: {} bytes", stream.len());
    // Too long for a conformance file, so its checksum stands in for one.
    assert_eq!(crc32fast::hash(&stream), 0xA132D103, "the format has changed");
}

#[test]
fn ppt_finds_symbols_in_a_large_alphabet() {
    let input = text(noise().take(30_000).map(|n| 0x4E00 + (n >> 16) % (1 + n % 3000)));
    methods_of(Algorithm::Ppt).for_each(|method| assert!(round_trip(method, &input).len() < input.len() * 2 / 3));
}

#[test]
fn tuned_ppt_resets_when_its_contexts_are_full() {
    // Every line comes twice, which builds contexts of all orders that are never used again.
    let mut letters = noise().map(|n| 0x21 + (n >> 16) % 90);
    let lines = (0..30_000).flat_map(|_| text(letters.by_ref().take(40).chain([10])).repeat(2));
    let input: Vec<u8> = lines.collect();
    let (once, again) = (round_trip(Algorithm::Ppt.into(), &input), [&input[..], &input[..400_000]].concat());
    let grown = round_trip(Algorithm::Ppt.into(), &again).len() - once.len();
    assert!(grown > 100_000, "the start was not forgotten: {grown} bytes more");
}

#[test]
fn mix_and_pack_hold_more_tokens_than_fit_sixteen_bits() {
    let input = text((0x80..0x1_2000).chain(0x1_1000..0x1_2000));
    for method in methods_of(Algorithm::Mix).chain(methods_of(Algorithm::Pack)) {
        round_trip(method, &input);
        assert!(round_trip(method, &"\u{939}".repeat(100_000).into_bytes()).len() < 100, "{method}");
    }
}

fn word_methods() -> impl Iterator<Item = Method> {
    methods_of(Algorithm::Sort).chain(methods_of(Algorithm::Words))
}

#[test]
fn words_hold_more_of_everything_than_fits_sixteen_bits() {
    let words: String = (0..80_000).map(|n| format!("{0:x} {0:x}, {0:x} {0:x}\n", n * 7919)).collect();
    let input = [words.into_bytes(), text(0x80..0x1_2000), noise().take(9999).map(|n| n as u8).collect()].concat();
    word_methods().for_each(|method| drop(round_trip(method, &input)));
}

#[test]
fn words_take_little_room_for_runs_and_cycles() {
    for unit in [&b"\0"[..], b"a", b" ", b"a ", b"ab\n", "\u{939}".as_bytes(), b"\xFF"] {
        for method in word_methods() {
            let len = round_trip(method, &unit.repeat(100_000)).len();
            assert!(len < 400, "{method} took {len} bytes for {unit:?}");
        }
    }
}

#[test]
fn sort_follows_strands_of_every_length() {
    let letters = text(noise().take(140_000).map(|n| 0x430 + (n >> 16) % (1 + n % 20)));
    for len in [4095, 4096, 4097, 8192, 65_535, 65_536, 65_537, 131_072, 131_073] {
        round_trip(Algorithm::Sort.into(), &letters[..2 * len]);
    }
}

#[test]
fn a_damaged_sort_stream_is_never_taken_for_another_text() {
    let input = std::fs::read(crate::common::repo("corpora/samples/english.txt")).unwrap();
    let stream = round_trip(Algorithm::Sort.into(), &input);
    for place in 0..stream.len() {
        let mut damaged = stream.clone();
        damaged[place] ^= 1 << (place % 8);
        for damaged in [&damaged, &stream[..place]] {
            assert!(decode(Algorithm::Sort.into(), damaged, 1 << 20).is_err(), "{place}");
        }
    }
}

#[test]
fn the_examples_of_the_specification_decode() {
    let hex = |cell: &str| -> Vec<u8> {
        cell.trim_matches('`').split_whitespace().map(|byte| u8::from_str_radix(byte, 16).unwrap()).collect()
    };
    let mut covered = std::collections::HashSet::new();
    for page in std::fs::read_dir(crate::common::repo("format-spec")).unwrap() {
        for line in std::fs::read_to_string(page.unwrap().path()).unwrap().lines() {
            let cells: Vec<_> = line.split('|').map(str::trim).collect();
            let ["", algorithm, preset, input, stream, ""] = cells[..] else { continue };
            let Some(algorithm) = Algorithm::from_name(algorithm) else { continue };
            let method = Method::new(algorithm, preset).unwrap();
            assert_eq!(decode(method, &hex(stream), 1 << 20).unwrap(), hex(input), "{line}");
            covered.insert(algorithm);
        }
    }
    assert_eq!(covered.len(), Algorithm::ALL.len());
}

#[test]
fn lzw_resets_when_full_and_after_a_long_phrase() {
    let fills: Vec<u8> = noise().take(700_000).map(|n| n as u8).collect();
    let long_phrases = "\u{1F600}".repeat(600_000).into_bytes();
    let mut streams = crc32fast::Hasher::new();
    for method in methods_of(Algorithm::Lpt).chain(Method::new(Algorithm::Acm, "tcs")) {
        streams.update(&round_trip(method, &fills));
        round_trip(method, &long_phrases);
        round_trip(method, &vec![0; 8_400_000]);
    }
    assert_eq!(streams.finalize(), 0x3D09164F, "the format has changed");
}

#[test]
fn acm_merges_as_the_thesis_shows_and_escapes_cheaply() {
    let english = Method::from(Algorithm::Acm);
    assert_eq!(round_trip(english, b"oc"), [0b1011_1101]);
    assert_eq!(round_trip(english, "\u{1F600}".as_bytes()).len(), 5);
    assert_eq!(round_trip(english, "美是心中的亮光。\r\n".repeat(1000).as_bytes()).len(), 26_005);
    for len in (185..200).chain(250..260) {
        round_trip(english, &[&vec![0xFE; len][..], &vec![b'e'; len], b"\x7F"].concat());
    }
}

fn mixed_bytes() -> impl Strategy<Value = Vec<u8>> {
    let text = "[ethao ]{1,9}|[ -~]|[а-в]{1,4}|\\PC".prop_map(String::into_bytes);
    let piece = prop_oneof![4 => text, 1 => prop::collection::vec(any::<u8>(), 1..4)];
    prop::collection::vec(piece, 0..90).prop_map(|pieces| pieces.concat())
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(2), ..Default::default() })]

    #[test]
    fn any_bytes_come_back_and_the_limit_is_exact(input in mixed_bytes()) {
        for method in methods().filter(|method| method.algorithm() != Algorithm::Unishox || method.preset().id() == 0) {
            let stream = round_trip(method, &input);
            if let Some(less) = input.len().checked_sub(1) {
                let is_over = matches!(decode(method, &stream, less), Err(Error::OutputLimit { .. }));
                prop_assert!(is_over, "{method}");
            }
        }
    }

    #[test]
    fn damaged_streams_stay_within_the_limit(input in mixed_bytes(), place: prop::sample::Index, garbage: Vec<u8>) {
        for method in methods() {
            let mut stream = encode(method, &input).unwrap_or_default();
            stream.truncate(place.index(stream.len() + 1));
            stream.extend(&garbage);
            prop_assert!(decode(method, &stream, 5000).unwrap_or_default().len() <= 5000);
        }
    }
}

#[test]
fn streams_without_an_end_are_refused_early() {
    for method in methods_of(Algorithm::Ppt).chain(methods_of(Algorithm::Lpt)) {
        for stream in [&[][..], &[0; 20], &[0xFF; 20], &encode(method, &[b'a'; 1000]).unwrap()[..2]] {
            assert!(matches!(decode(method, stream, 1 << 24), Err(Error::Corrupt { .. })), "{method}: {stream:?}");
        }
    }
}

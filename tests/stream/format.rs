//! The rules and examples of `format-spec/container.md`.

use std::io::Write;

use ucz::{Algorithm, Encoder, Error, Options};

use crate::forge::{Frame, short, varints};
use crate::{common, unpack};

fn examples(page: &str) -> Vec<Vec<u8>> {
    let page = std::fs::read_to_string(common::repo("format-spec").join(page)).unwrap();
    let bytes_of = |fence: &str| -> Vec<u8> {
        let lines = fence.split("```").next().unwrap().lines();
        let digits = lines.flat_map(|line| line.split('#').next().unwrap().split_whitespace());
        digits.map(|pair| u8::from_str_radix(pair, 16).unwrap()).collect()
    };
    page.split("```hex").skip(1).map(bytes_of).collect()
}

#[test]
fn the_example_of_a_splice_decodes() {
    assert_eq!(unpack(&examples("window.md")[0]).unwrap(), b"to be or not to be");
}

#[test]
fn the_specs_examples_are_what_the_encoder_writes() {
    let examples = examples("container.md");
    let options = Options::new().method(Algorithm::Store);
    let mut encoder = Encoder::new(Vec::new(), &options.clone().block_size(4096)).unwrap();
    encoder.write_all(b"ab").and_then(|()| encoder.flush()).and_then(|()| encoder.write_all(b"c")).unwrap();
    let [empty, line] = ["", "héllo\n"].map(|text| ucz::compress(text.as_bytes(), &options).unwrap());
    assert_eq!(examples, [empty, line, encoder.finish().unwrap()]);
    assert_eq!(examples[2], Frame::new(4096).stored(b"ab").stored(b"c").index().end());
    assert_eq!(unpack(&examples.concat()).unwrap(), "héllo\nabc".as_bytes());
}

#[test]
fn valid_streams_that_the_encoder_never_writes_decode() {
    let streams = [
        Frame::new(1).stored(b"a").stored(b"b").end(),
        Frame::new(1 << 30).stored(b"ab").index().end(),
        Frame::new(2).skippable(u64::MAX, b"\xF5UCZ").stored(b"ab").skippable(2, b"").index().end(),
        [Frame::new(2).index().end(), short(2 << 5, [4, 2], b"ab")].concat(),
    ];
    for stream in streams {
        assert_eq!(unpack(&stream).unwrap(), b"ab");
    }
}

#[test]
fn what_a_newer_version_wrote_is_unsupported() {
    let block = |coding: [u64; 3]| Frame::new(9).record(0, &[coding[0], coding[1], coding[2], 1, 1], b"a", b"a").end();
    let cases = [
        (Frame::with_fields(b"\x63any form at all").end(), "format version 99"),
        (Frame::with_fields(&varints(&[1, 0, 0, 9, 77])).end(), "dictionary 77"),
        (Frame::with_fields(&varints(&[1, 99, 0, 9, 0])).end(), "method (algorithm 99, preset 0)"),
        (block([0, 5, 0]), "method (algorithm 0, preset 5)"),
        (block([0, 0, 99]), "text encoding 99"),
        (Frame::new(9).record(99, &[], b"", b"").end(), "record type 99"),
        (short(31, [2, 1], b"a"), "method (algorithm 0, preset 31)"),
    ];
    for (stream, expected) in cases {
        assert!(
            matches!(unpack(&stream), Err(Error::Unsupported { feature, .. }) if feature == expected),
            "{expected}"
        );
    }
}

#[test]
fn a_broken_rule_is_corrupt_even_under_valid_checksums() {
    let block =
        |sizes: [u64; 2], payload: &[u8]| Frame::new(9).record(0, &[0, 0, 0, sizes[0], sizes[1]], payload, payload);
    let two = || Frame::new(9).stored(b"ab").stored(b"c");
    let mut skipping = Frame::new(9);
    skipping.offset = 1;
    let cases = [
        ("block size 0", Frame::new(0).end()),
        ("block size over 1 GiB", Frame::new((1 << 30) + 1).end()),
        ("integer not minimal", Frame::with_fields(&[1, 0, 0, 0x89, 0, 0]).end()),
        ("field too many", Frame::with_fields(&[1, 0, 0, 9, 0, 0]).end()),
        ("field too few", Frame::with_fields(&[1, 0, 0, 9]).end()),
        ("empty block", block([0, 0], b"").end()),
        ("block over the block size", Frame::new(1).stored(b"ab").end()),
        ("payload over the content", block([1, 2], b"ab").end()),
        ("content under its size", block([3, 2], b"ab").end()),
        ("wrong offset", skipping.stored(b"a").end()),
        ("wrong content CRC", Frame::new(9).record(0, &[0, 0, 0, 1, 1], b"a", b"b").end()),
        ("wrong skippable CRC", Frame::new(9).record(1, &[5, 1], b"a", b"b").end()),
        ("wrong CRC of nothing", Frame::new(9).record(1, &[5, 0], b"a", b"").end()),
        ("skippable over 1 GiB", Frame::new(9).record(1, &[5, 1 << 40], b"", b"").end()),
        ("index over 4 MiB", Frame::new(9).record(2, &[1 << 40], b"", b"").end()),
        ("false index", two().index_after(|entries| entries.swap(1, 3)).end()),
        ("block after the index", two().index().stored(b"d").end()),
        ("two indexes", two().index().index().end()),
        ("frame in a frame", [two().bytes, two().end()].concat()),
        ("record outside a frame", two().end()[14..].to_vec()),
        ("short frame over 1 MiB", short(1 << 5 | 3, [(2 << 20) + 2, 1], b"a")),
        ("short payload over the content", short(0, [2, 2], b"ab")),
        ("stored short frame with an encoding", short(0, [5, 2], b"ab")),
    ];
    for (name, stream) in cases {
        let outcome = unpack(&stream);
        assert!(matches!(outcome, Err(Error::Corrupt { .. })), "{name}: {outcome:?}");
    }
}

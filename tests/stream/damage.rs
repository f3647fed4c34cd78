//! No damage passes for success, and each kind is told apart.

use std::io::{Cursor, Read};

use ucz::{Algorithm, Decoder, Error, Listing, Options, SeekableDecoder};

use crate::forge::Frame;
use crate::samples::text;
use crate::{blocks, pack, stored_range, unpack};

/// Small streams of every shape, each with its content.
fn streams() -> Vec<(Vec<u8>, Vec<u8>)> {
    let content = text(300, 1);
    let short = |content: &[u8]| (ucz::compress(content, &Options::new()).unwrap(), content.to_vec());
    vec![
        short(b""),
        short(b"a"),
        short(&content),
        (pack(&content, Algorithm::Ppt, 128), content.clone()),
        (pack(&content, Algorithm::Zstd, 4096), content.clone()),
        (
            Frame::new(9).stored(b"ab").skippable(200, b"note").skippable(0, b"").stored(b"c").index().end(),
            b"abc".into(),
        ),
    ]
}

#[test]
fn every_truncation_is_refused_as_truncated() {
    for (stream, _) in streams() {
        for len in 0..stream.len() {
            let cut = &stream[..len];
            let errors = [
                unpack(cut).err(),
                Listing::scan(cut).err(),
                Listing::read(Cursor::new(cut)).err(),
                SeekableDecoder::new(Cursor::new(cut), &Options::new()).err(),
            ];
            for error in errors {
                assert!(matches!(error, Some(Error::Truncated { position }) if position == len as u64), "{error:?}");
            }
        }
    }
}

#[test]
fn every_flipped_bit_is_refused_or_harmless() {
    for (stream, content) in streams() {
        for bit in 0..8 * stream.len() {
            let mut damaged = stream.clone();
            damaged[bit / 8] ^= 1 << (bit % 8);
            let mut sought = Vec::new();
            let seekable = SeekableDecoder::new(Cursor::new(&damaged), &Options::new().threads(1));
            let whole = seekable.is_ok_and(|mut decoder| decoder.read_to_end(&mut sought).is_ok());
            assert!(if whole { sought == content } else { content.starts_with(&sought) }, "bit {bit}");
            match unpack(&damaged) {
                Ok(restored) => assert_eq!(restored, content, "bit {bit}"),
                Err(error) => assert!(!matches!(error, Error::Unsupported { .. } | Error::Io(_)), "bit {bit}: {error}"),
            }
        }
    }
}

#[test]
fn a_dropped_repeated_swapped_or_foreign_block_is_corrupt() {
    let frame = |middle: &[u8]| Frame::new(4).stored(b"aaaa").stored(middle).stored(b"cccc").end();
    let (stream, other) = (frame(b"bbbb"), frame(b"xxxx"));
    let [a, b, c] = &blocks(&stream).iter().map(stored_range).collect::<Vec<_>>()[..] else { panic!() };
    let (head, tail, foreign) = (&stream[..a.start], &stream[c.end..], &other[b.clone()]);
    let [a, b, c] = [a, b, c].map(|range| &stream[range.clone()]);
    assert_eq!(unpack(&[head, a, b, c, tail].concat()).unwrap(), b"aaaabbbbcccc");
    for middle in [&[a, c][..], &[a, b], &[b, c], &[a, b, b, c], &[a, c, b], &[a, foreign, c], &[]] {
        let error = unpack(&[head, &middle.concat(), tail].concat()).unwrap_err();
        assert!(matches!(error, Error::Corrupt { .. }), "{error}");
    }
}

#[test]
fn all_before_the_damage_is_given_and_the_error_says_where() {
    let content = text(40_000, 1);
    let mut stream = pack(&content, Algorithm::Zstd, 2000);
    let block = blocks(&stream)[7].clone();
    stream[stored_range(&block).end - 9] ^= 0x10;
    for threads in [1, 4] {
        let (mut decoder, mut given) = (Decoder::new(&stream[..], &Options::new().threads(threads)), Vec::new());
        let error = Error::from(decoder.read_to_end(&mut given).unwrap_err());
        assert!(matches!(error, Error::Corrupt { position, .. } if position == block.position), "{error}");
        assert!(given == content[..block.offset as usize]);
        assert!(decoder.read(&mut [0]).is_err(), "a failed decoder must not seem to have ended");
    }
}

#[test]
fn other_formats_are_named() {
    let cases =
        [(&b"plain text"[..], None), (b"\0\0\0", None), (b"\x1F\x8B\x08", Some("gzip")), (b"\xFD7zXZ\0\0", Some("xz"))];
    for (input, name) in cases {
        assert!(matches!(unpack(input), Err(Error::NotUcz { looks_like }) if looks_like == name));
    }
}

#[test]
fn trailing_data_is_reported_and_can_be_had() {
    let frame = pack(b"abc", Algorithm::Store, 64);
    let stream = [&frame[..], b"\0\0junk"].concat();
    let (mut decoder, mut given) = (Decoder::new(&stream[..], &Options::new()), Vec::new());
    let error = Error::from(decoder.read_to_end(&mut given).unwrap_err());
    assert!(matches!(error, Error::TrailingData { position } if position == frame.len() as u64 + 2));
    decoder.into_rest().read_to_end(&mut given).unwrap();
    assert_eq!(given, b"abc\0\0junk");
    assert!(matches!(unpack(&[&frame[..], &frame[..2]].concat()), Err(Error::Truncated { .. })));
}

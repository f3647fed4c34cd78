//! What goes in comes out, and the compressed bytes depend on nothing but the content and the options.

use std::io::{Read, Write};

use proptest::prelude::*;
use ucz::{Algorithm, Decoder, Encoder, Listing, Method, Options};

use crate::samples::{noise, text};
use crate::{blocks, pack, seeded, unpack};

fn content() -> impl Strategy<Value = Vec<u8>> {
    let piece = prop_oneof![
        prop::collection::vec(any::<u8>(), 0..200),
        any::<String>().prop_map(String::into_bytes),
        (0..1500_usize, any::<u64>()).prop_map(|(len, seed)| text(len, seed)),
    ];
    prop::collection::vec(piece, 0..5).prop_map(|pieces| pieces.concat())
}

fn options() -> impl Strategy<Value = Options> {
    let method = prop::option::of(prop::sample::select(Method::all().collect::<Vec<_>>()));
    (1..=9_u8, method, prop::option::of(64..2000_usize)).prop_map(|(level, method, block_size)| {
        let options = method.into_iter().fold(Options::new().level(level), Options::method);
        block_size.into_iter().fold(options, Options::block_size)
    })
}

/// A reader that gives its bytes in pieces of the sizes in `steps`.
struct Dribble<'a, I>(&'a [u8], I);

impl<'a, I: Iterator<Item = &'a usize>> Read for Dribble<'a, I> {
    fn read(&mut self, buf: &mut [u8]) -> std::io::Result<usize> {
        let len = buf.len().min(*self.1.next().unwrap());
        self.0.read(&mut buf[..len])
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn any_split_of_writes_and_reads_at_any_thread_count(
        content in content(),
        options in options(),
        steps in prop::collection::vec(1..700_usize, 1..6),
        threads in 1..5_usize,
    ) {
        let whole = ucz::compress(&content, &options.clone().threads(1)).unwrap();
        let options = options.threads(threads);
        let mut encoder = Encoder::new(Vec::new(), &options).unwrap();
        let mut rest = &content[..];
        for &step in steps.iter().cycle().take(content.len()) {
            encoder.write_all(rest.split_off(..step.min(rest.len())).unwrap()).unwrap();
        }
        prop_assert_eq!(&encoder.finish().unwrap(), &whole);

        let mut decoder = Decoder::new(Dribble(&whole, steps.iter().cycle()), &options);
        let mut restored = Vec::new();
        for &step in steps.iter().rev().cycle() {
            if decoder.by_ref().take(step as u64).read_to_end(&mut restored).unwrap() == 0 {
                break;
            }
        }
        prop_assert_eq!(restored, content);
    }
}

#[test]
fn every_length_up_to_200_with_characters_across_block_edges() {
    for len in 0..=200 {
        for content in [text(len, 1), noise(len, 2), "語".repeat(70).as_bytes()[..len].to_vec()] {
            for options in [Options::new(), Options::new().block_size(64)] {
                assert_eq!(unpack(&ucz::compress(&content, &options).unwrap()).unwrap(), content);
            }
        }
    }
}

#[test]
fn many_windows_give_the_same_bytes_at_any_thread_count() {
    let content = [text(400_000, 1), noise(150_000, 2), text(250_001, 3)].concat();
    let options = Options::new().level(1).block_size(50_000);
    let packed = ucz::compress(&content, &options.clone().threads(1)).unwrap();
    for threads in [2, 3, 16] {
        let options = options.clone().threads(threads);
        assert!(ucz::compress(&content, &options).unwrap() == packed);
        assert!(ucz::decompress(&packed, &options).unwrap() == content);
    }
}

#[test]
fn a_line_costs_at_most_12_bytes_of_framing_and_names_the_method_asked_for() {
    for line in [&b""[..], b"a", "Все люди рождаются свободными\n".as_bytes(), &noise(120, 1), &text(120, 1)]
    {
        assert!(ucz::compress(line, &Options::new()).unwrap().len() <= line.len() + 12);
        for method in Method::all() {
            let options = Options::new().method(method);
            let packed = ucz::compress(line, &options).unwrap();
            let bare = ucz::compress_raw(line, &options).map_or(line.len(), |raw| raw.len().min(line.len()));
            assert!(packed.len() <= bare + 12, "{method}");
            assert_eq!(Listing::scan(&packed[..]).unwrap().frames[0].method, method);
            assert_eq!(unpack(&packed).unwrap(), line);
        }
    }
}

#[test]
fn the_short_frame_ends_at_one_mebibyte() {
    for (len, short) in [(1 << 20, true), ((1 << 20) + 1, false)] {
        let packed = ucz::compress(&vec![b'a'; len], &Options::new().method(Algorithm::Zstd)).unwrap();
        assert_eq!(Listing::scan(&packed[..]).unwrap().frames[0].block_size.is_none(), short);
        assert_eq!(unpack(&packed).unwrap().len(), len);
    }
}

#[test]
fn what_does_not_shrink_is_stored_under_the_header_asked_for() {
    let packed = pack(&noise(10_000, 1), Algorithm::Ppt, 4096);
    assert_eq!(Listing::scan(&packed[..]).unwrap().frames[0].method.algorithm(), Algorithm::Ppt);
    assert!(blocks(&packed).iter().all(|block| block.method.algorithm() == Algorithm::Store));
}

#[test]
fn streams_concatenate_with_empty_ones_and_padding_among_them() {
    let (short, long) = (ucz::compress(b"one ", &Options::new()).unwrap(), pack(b"two", Algorithm::Zstd, 64));
    let (empty_short, empty_long) = (ucz::compress(b"", &Options::new()).unwrap(), pack(b"", Algorithm::Zstd, 64));
    let stream = [&empty_long[..], &short, &empty_short, &[0; 9000], &long, &empty_long, &[0; 3]].concat();
    assert_eq!(unpack(&stream).unwrap(), b"one two");
}

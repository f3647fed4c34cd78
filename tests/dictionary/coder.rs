//! Bare streams, and the files that they depend on.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use ucz::dictionary::{Compressor, Decompressor};
use ucz::{Dictionary, Error};

use crate::{bare, committed, record, sample, samples};

thread_local!(static ALLOCATIONS: Cell<u64> = const { Cell::new(0) });

struct Counting;

#[allow(unsafe_code)]
// SAFETY: every call is passed on to the system's allocator as it is.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: the caller keeps the same contract.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the caller keeps the same contract.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn any_bytes_round_trip() {
    let lines =
        ["", " ", "\n", "  a", "\n\n", "a\n", " \n \n", "a\n b\n\nc", "\r\n\r\n", "\u{FEFF}a\r\nb\r\n", "\u{10FFFF}ༀ"];
    let broken: [&[u8]; 5] =
        [b"\xE4\xB8", b"\x80\x80", b"caf\xE9 au lait", b"\xF0\x9F\x8C\n\x8D", b"\xC3\xA9\xA9\xA9\xA9"];
    // A line is cut in parts, which may end at a space, between characters or anywhere.
    let long = (2040..2056).flat_map(|len| ["ab ", "山", " "].map(|unit| unit.repeat(3000).as_bytes()[..len].to_vec()));
    let others =
        [(0..=255).collect(), vec![0; 70_000], vec![0x80; 5000], samples::noise(9000, 1), samples::text(9000, 2)];
    let fixed = lines.map(str::as_bytes).into_iter().chain(broken).map(<[u8]>::to_vec);
    let dictionaries = ["vocabulary", "words", "records"].map(committed);
    for content in fixed.chain(long).chain(others) {
        dictionaries.iter().for_each(|dictionary| drop(bare(dictionary, &content)));
    }
}

#[test]
fn a_reused_coder_allocates_nothing_and_remembers_nothing() {
    ["vocabulary", "words"].map(committed).into_iter().for_each(reuse_coders);
}

fn reuse_coders(dictionary: Dictionary) {
    let texts: Vec<_> = (0..40)
        .map(|n| samples::text(52 * n, n as u64))
        .chain([samples::noise(2048, 1), b"\x01\n".repeat(1024)])
        .collect();
    let alone: Vec<_> = texts.iter().map(|text| bare(&dictionary, text)).collect();
    let (mut compressor, mut decompressor) =
        (Compressor::new(&dictionary).unwrap(), Decompressor::new(&dictionary).unwrap());
    let (mut stream, mut back) = (Vec::with_capacity(4096), Vec::with_capacity(4096));
    let before = ALLOCATIONS.get();
    for (text, alone) in texts.iter().zip(&alone) {
        stream.clear();
        back.clear();
        compressor.compress(text, &mut stream).unwrap();
        decompressor.decompress(&stream, 4096, &mut back).unwrap();
        assert!(stream == *alone && back == *text);
    }
    assert_eq!(ALLOCATIONS.get(), before);
}

/// The table that finds repeats is not cleared for each string, but tells them apart by a counter that wraps.
#[test]
fn thousands_of_strings_leave_no_trace_in_a_compressor() {
    let dictionary = committed("vocabulary");
    let (english, mut compressor, mut stream) = (sample("english"), Compressor::new(&dictionary).unwrap(), Vec::new());
    let text = &english.as_bytes()[..80];
    for gap in [0, 1, 4093, 4094, 4095] {
        (0..gap).for_each(|_| compressor.compress(b"", &mut stream).unwrap());
        stream.clear();
        compressor.compress(text, &mut stream).unwrap();
        assert_eq!(stream, bare(&dictionary, text), "{gap}");
    }
}

#[test]
fn a_line_may_change_its_language() {
    let dictionary = committed("vocabulary");
    let parts = ["english", "russian", "arabic"]
        .map(|name| sample(name).replace('\n', " ").chars().take(150).collect::<String>());
    let apart: usize = parts.iter().map(|part| bare(&dictionary, part.as_bytes()).len()).sum();
    assert!(bare(&dictionary, parts.join(" ").as_bytes()).len() <= apart + 8);
}

#[test]
fn threads_share_one_dictionary() {
    let (shared, expected) = (committed("words"), bare(&committed("words"), sample("thai").as_bytes()));
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| (0..10).for_each(|_| assert_eq!(bare(&shared, sample("thai").as_bytes()), expected)));
        }
    });
}

#[test]
fn output_is_appended_and_an_error_leaves_it_alone() {
    let dictionary = committed("words");
    let (stream, mut out) = (bare(&dictionary, b"the river"), b"by ".to_vec());
    let mut decompressor = Decompressor::new(&dictionary).unwrap();
    assert!(matches!(decompressor.decompress(&stream, 8, &mut out), Err(Error::OutputLimit { limit: 8 })));
    let longer = [&stream[..], &[0; 9]].concat();
    assert!(matches!(decompressor.decompress(&longer, 99, &mut out), Err(Error::Corrupt { .. })));
    decompressor.decompress(&stream, 9, &mut out).unwrap();
    assert_eq!(out, b"by the river");
}

#[test]
fn damage_anywhere_is_an_error_or_makes_no_difference() {
    let (sound, content) = (committed("words"), record(1).into_bytes());
    let (stream, mut unnoticed) = (bare(&sound, &content), 0);
    for at in (0..300).chain((300..sound.as_bytes().len()).step_by(997)) {
        let mut file = sound.as_bytes().to_vec();
        file[at] ^= 0x10;
        let open = || Dictionary::from_bytes(file.clone());
        let (mut packed, mut back) = (Vec::new(), Vec::new());
        let packing = open().and_then(|damaged| Compressor::new(&damaged)?.compress(&content, &mut packed));
        let unpacking = open().and_then(|damaged| Decompressor::new(&damaged)?.decompress(&stream, 999, &mut back));
        for (outcome, is_right) in [(packing, packed == stream), (unpacking, back == content)] {
            unnoticed += usize::from(outcome.is_ok());
            assert!(
                outcome.map_or_else(|error| matches!(error, Error::InvalidDictionary { .. }), |()| is_right),
                "{at}"
            );
        }
        assert!(open().and_then(|damaged| damaged.verify()).is_err(), "{at}");
    }
    assert!(unnoticed > 0, "a short text should not read every page");
}

#[test]
fn what_is_wrong_with_a_file_is_named() {
    let file = committed("records").as_bytes().to_vec();
    let mut newer = [&file[..4], &[3], &file[5..32]].concat();
    newer.extend([crc32fast::hash(&newer).to_le_bytes(), [1; 4]].concat());
    for (bytes, words) in [
        (Vec::new(), "not a ucz dictionary"),
        (b"\x37\xA4\x30\xEC....".to_vec(), "zstd's"),
        (file[..20].to_vec(), "cut short"),
        (file[..file.len() - 1].to_vec(), "cut short"),
        ([&file[..], b"\n"].concat(), "other data follows"),
        (newer, "newer version"),
    ] {
        let error = Dictionary::from_bytes(bytes).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn a_short_string_that_repeats_itself_is_learnt_from() {
    let dictionary = committed("vocabulary");
    let phrase = sample("english").split_whitespace().take(4).collect::<Vec<_>>().join(" ");
    let [once, thrice] = [1, 3].map(|times| bare(&dictionary, vec![&*phrase; times].join(" ").as_bytes()).len());
    assert!(thrice < 2 * once, "{once} {thrice}");
}

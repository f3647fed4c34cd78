//! The short-string API against the reference library's vectors, and where that library loses data.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use proptest::prelude::*;
use serde_json::Value;
use ucz::unishox::{self, Error, Preset};

use crate::common;

fn compress(input: &[u8], preset: Preset) -> Result<Vec<u8>, Error> {
    let mut out = vec![0; unishox::max_compressed_len(input.len())];
    let len = unishox::compress(input, preset, &mut out)?;
    Ok(out[..len].to_vec())
}

fn decompress(stream: &[u8], preset: Preset, room: usize) -> Result<Vec<u8>, Error> {
    let mut out = vec![0; room];
    let len = unishox::decompress(stream, preset, &mut out)?;
    Ok(out[..len].to_vec())
}

fn cases(file: &str) -> Vec<(Preset, Value)> {
    let text = common::shared(file).map(|path| std::fs::read_to_string(path).unwrap()).unwrap_or_default();
    let cases = text.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    cases.map(|case| (Preset::ALL[case["preset"].as_u64().unwrap() as usize], case)).collect()
}

fn bytes(hex: &Value) -> Vec<u8> {
    let hex = hex.as_str().unwrap();
    (0..hex.len()).step_by(2).map(|at| u8::from_str_radix(&hex[at..at + 2], 16).unwrap()).collect()
}

#[test]
fn strings_match_the_reference_both_ways() {
    for (preset, case) in cases("unishox/vectors.jsonl") {
        let (input, output) = (bytes(&case["input"]), bytes(&case["output"]));
        assert_eq!(compress(&input, preset).as_ref(), Ok(&output), "{case}");
        assert_eq!(decompress(&output, preset, input.len()), Ok(input), "{case}");
    }
}

#[test]
fn lines_match_the_reference_both_ways() {
    for (preset, case) in cases("unishox/lines.jsonl") {
        let [lines, outputs] =
            ["lines", "outputs"].map(|key| case[key].as_array().unwrap().iter().map(bytes).collect::<Vec<_>>());
        assert_eq!(unishox::compress_lines(&lines, preset).as_ref(), Ok(&outputs), "{case}");
        for (index, line) in lines.into_iter().enumerate() {
            assert_eq!(unishox::decompress_line(&outputs, index, preset, 1 << 20), Ok(line), "{case}");
        }
    }
}

#[test]
fn what_the_reference_loses_is_refused_by_name() {
    let hex_digits: Vec<u8> =
        (0..67_732_u64).map(|n| b"0123456789abcdef"[(n * n * n % 65_537 % 16) as usize]).collect();
    let cases: [(Preset, &[u8], &str); 9] = [
        (Preset::AlphaOnly, b"a1b", "digits"),
        (Preset::AlphaNum, b"a!b", "symbols"),
        (Preset::AlphaOnly, b"2020-12-31", "digits"),
        (Preset::AlphaOnly, b"a\0", "binary"),
        (Preset::AlphaOnly, "HELLOжж".as_bytes(), "capitals"),
        (Preset::NoUnicode, "café".as_bytes(), "lone non-ASCII"),
        (Preset::Default, &[b'x'; 67_737], "67,731"),
        (Preset::Default, &hex_digits, "67,731"),
        (Preset::Default, &b"\x01\x02".repeat(33_866), "67,731"),
    ];
    for (preset, input, cause) in cases {
        let error = compress(input, preset).unwrap_err();
        assert!(matches!(error, Error::Unrepresentable(reason) if reason.contains(cause)), "{error}");
    }
    let longest_run = [b'x'; 67_736];
    let stream = compress(&longest_run, Preset::Default).unwrap();
    assert_eq!(decompress(&stream, Preset::Default, longest_run.len()).unwrap(), longest_run);
}

#[test]
fn a_match_is_used_up_to_the_greatest_distance_and_no_further() {
    const PHRASE: &str = "the quick brown fox jumps over the lazy dog";
    let [near, far] = [67_735, 67_736].map(|distance| {
        let input = format!("{PHRASE}{}{PHRASE}", "!".repeat(distance - PHRASE.len())).into_bytes();
        let stream = compress(&input, Preset::Default).unwrap();
        assert_eq!(decompress(&stream, Preset::Default, input.len()), Ok(input));
        stream.len()
    });
    assert!(near + 20 < far, "{near} and {far} bytes");
}

#[test]
fn a_line_needs_only_the_lines_that_it_copies_from() {
    let lines = ["Pump one is running", "Valve shut", "Pump two is running", "xyzxyzxyzxyzxyz"];
    let mut streams = unishox::compress_lines(&lines, Preset::Default).unwrap();
    streams[1].clear();
    let line = |index, limit| unishox::decompress_line(&streams, index, Preset::Default, limit);
    assert_eq!(line(2, 38).unwrap(), lines[2].as_bytes());
    assert_eq!(line(2, 37), Err(Error::OutputFull));
    assert_eq!(line(3, 15).unwrap(), lines[3].as_bytes());
    assert!(matches!(line(1, 99), Err(Error::Corrupt(_))));
    assert!(matches!(unishox::decompress_line(&streams[2..], 0, Preset::Default, 99), Err(Error::Corrupt(_))));
}

#[test]
fn a_long_chain_of_copies_needs_no_deep_stack() {
    let mut streams = unishox::compress_lines(&["Pump one is running"; 2], Preset::Default).unwrap();
    streams.resize(50_000, streams[1].clone());
    assert_eq!(unishox::decompress_line(&streams, 49_999, Preset::Default, 1 << 20).unwrap(), b"Pump one is running");
}

thread_local!(static ALLOCATIONS: Cell<usize> = const { Cell::new(0) });

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[allow(unsafe_code)]
// SAFETY: every call is passed on to the system allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: the caller's promises are those that `System` asks for.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: `pointer` came from `System`, through `alloc` above.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[test]
fn strings_of_any_length_need_no_allocation() {
    for times in [1, 20, 4000] {
        let input = "Красота не в лице, 2021-07-15. ".repeat(times);
        let (mut stream, mut back) = (vec![0; input.len()], vec![0; input.len()]);
        let before = ALLOCATIONS.get();
        let len = unishox::compress(input.as_bytes(), Preset::Default, &mut stream).unwrap();
        assert_eq!(unishox::decompress(&stream[..len], Preset::Default, &mut back), Ok(input.len()));
        assert_eq!(ALLOCATIONS.get(), before);
    }
}

/// Strings made of pieces that each rule of the encoder looks for.
fn tricky_string() -> impl Strategy<Value = Vec<u8>> {
    let text = "[a-z ]{1,6}|[A-Z]{1,7}|[0-9a-f]{1,12}|[ -~\r\n\t]|[а-я]{1,3}|\\PC|x{4,8}|2021-07-15T16:3| the |\": \"";
    let piece = prop_oneof![9 => text.prop_map(String::into_bytes), 1 => any::<u8>().prop_map(|byte| vec![byte])];
    prop::collection::vec(piece, 0..10).prop_map(|pieces| pieces.concat())
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 3000, rng_seed: prop::test_runner::RngSeed::Fixed(4), ..Default::default() })]

    #[test]
    fn what_is_accepted_comes_back_in_buffers_of_the_exact_size(
        input in tricky_string(),
        preset in prop::sample::select(Preset::ALL),
    ) {
        match compress(&input, preset) {
            Ok(stream) => {
                prop_assert_eq!(&decompress(&stream, preset, input.len())?, &input);
                let mut room = vec![0; stream.len()];
                prop_assert_eq!(unishox::compress(&input, preset, &mut room), Ok(stream.len()));
                prop_assert_eq!(unishox::compress(&input, preset, &mut room[1..]), Err(Error::OutputFull));
                if let Some(less) = input.len().checked_sub(1) {
                    prop_assert_eq!(decompress(&stream, preset, less), Err(Error::OutputFull));
                }
            }
            Err(error) => prop_assert!(matches!((error, preset as u8), (Error::Unrepresentable(_), 1..=4 | 10 | 11 | 14))),
        }
    }

    #[test]
    fn any_lines_come_back(pieces in prop::collection::vec(tricky_string(), 3), picks in any::<[[u8; 3]; 4]>()) {
        let lines = picks.map(|picks| picks.map(|pick| &pieces[usize::from(pick) % 3][..]).concat());
        let streams = unishox::compress_lines(&lines, Preset::Default)?;
        for (index, line) in lines.into_iter().enumerate() {
            prop_assert_eq!(unishox::decompress_line(&streams, index, Preset::Default, 1 << 16)?, line);
        }
    }

    #[test]
    fn garbage_lines_stay_within_the_limit(streams in any::<[Vec<u8>; 3]>(), preset in prop::sample::select(Preset::ALL)) {
        prop_assert!(unishox::decompress_line(&streams, 2, preset, 300).unwrap_or_default().len() <= 300);
    }
}

//! Recovery gives every undamaged block, nothing else, and owns up to each loss.

use std::io::Cursor;
use std::ops::Range;

use proptest::prelude::*;
use ucz::{Algorithm, Error, Options, Piece, Recovery};

use crate::forge::{Frame, short};
use crate::samples::{noise, text};
use crate::{blocks, pack, seeded, stored_range, unpack};

fn recover(stream: &[u8]) -> ucz::Result<Vec<Piece>> {
    Recovery::new(Cursor::new(stream), &Options::new().threads(1))?.collect()
}

fn data(pieces: &[Piece]) -> Vec<(u64, &[u8])> {
    pieces
        .iter()
        .filter_map(|piece| if let Piece::Data { offset, bytes } = piece { Some((*offset, &bytes[..])) } else { None })
        .collect()
}

/// Replaces `range` of `stream` with `patch`, and checks the recovery against the blocks that this leaves alone.
/// With `exact`, their offsets must be right too.
#[track_caller]
fn check(stream: &[u8], range: Range<usize>, patch: &[u8], exact: bool) {
    let content = unpack(stream).unwrap();
    let damaged = [&stream[..range.start], patch, &stream[range.end..]].concat();
    let pieces = recover(&damaged).unwrap_or_else(|error| panic!("{range:?}: {error}"));
    let mut found = data(&pieces).into_iter().peekable();
    for block in blocks(stream) {
        let bytes = &content[block.offset as usize..][..block.decoded_size as usize];
        let touched = stored_range(&block).start < range.end && range.start < stored_range(&block).end;
        let given = found.next_if(|&(offset, given)| given == bytes && (offset == block.offset || !exact));
        assert!(given.is_some() || touched, "{range:?}: the block at {} is missing", block.position);
    }
    assert_eq!(found.next(), None, "{range:?}: a block that the stream never held");
    let admits_loss = pieces.iter().any(|piece| matches!(piece, Piece::Lost { .. }));
    assert_eq!(admits_loss, unpack(&damaged).is_err(), "{range:?}");
}

fn plain() -> Vec<u8> {
    pack(&[text(900, 1), noise(300, 2)].concat(), Algorithm::Zstd, 200)
}

/// Its stored blocks hold whole streams, and parts of them.
fn nesting() -> Vec<u8> {
    let inner = |seed| pack(&noise(200, seed), Algorithm::Store, 64);
    let short = ucz::compress(b"inner", &Options::new()).unwrap();
    let content = [inner(1), short, noise(30, 9), inner(2), inner(3), inner(4), noise(10, 8)].concat();
    pack(&content, Algorithm::Store, 500)
}

#[test]
fn a_whole_stream_has_no_loss() {
    let stream = [plain(), vec![0; 7], ucz::compress(b"", &Options::new()).unwrap(), nesting(), vec![0]].concat();
    let pieces: Vec<_> = Recovery::new(Cursor::new(&stream), &Options::new().threads(3)).unwrap().flatten().collect();
    assert_eq!(data(&pieces).len(), pieces.len());
    assert_eq!(
        data(&pieces).iter().flat_map(|(_, bytes)| *bytes).copied().collect::<Vec<_>>(),
        unpack(&stream).unwrap()
    );
}

#[test]
fn any_one_byte_changed() {
    let short = ucz::compress(&text(100, 5), &Options::new().method(Algorithm::Store)).unwrap();
    let noted = Frame::new(9).stored(b"ab").skippable(200, &plain()).stored(b"c").index().end();
    for (stream, exact) in
        [(plain(), true), (nesting(), true), (noted, true), ([plain(), short, plain()].concat(), false)]
    {
        for at in 0..stream.len() {
            check(&stream, at..at + 1, &[stream[at] ^ 0x24], exact);
        }
    }
}

#[test]
fn any_stretch_zeroed() {
    for stream in [plain(), nesting(), [plain(), plain()].concat()] {
        let exact = blocks(&stream).len() < 10;
        for len in [40, 300] {
            (0..stream.len() - len).for_each(|at| check(&stream, at..at + len, &vec![0; len], exact));
        }
    }
}

#[test]
fn any_stretch_removed_or_added() {
    let stream = plain();
    for len in [1, 50, 400] {
        for at in 0..stream.len() - len {
            check(&stream, at..at + len, &[], true);
            check(&stream, at..at, &noise(len, 3), len < 15);
        }
    }
}

#[test]
fn any_truncation() {
    let stream = plain();
    (1..stream.len()).for_each(|len| check(&stream, len..stream.len(), &[], true));
}

#[test]
fn a_truncated_block_does_not_give_up_the_stream_stored_in_it() {
    let stream = nesting();
    let payload_ends = blocks(&stream).iter().map(|block| stored_range(block).end).collect::<Vec<_>>();
    for end in payload_ends {
        for len in end - 8..end {
            check(&stream, len..stream.len(), &[], true);
        }
    }
}

#[test]
fn a_stream_appended_to_a_truncated_one_is_found() {
    let (first, second) = (plain(), pack(&text(500, 7), Algorithm::Zstd, 200));
    let stream = [&first[..], &second].concat();
    (0..first.len()).for_each(|len| check(&stream, len..first.len(), &[], false));
}

#[test]
fn a_loss_is_measured_where_a_later_record_allows() {
    let mut stream = Frame::new(9).stored(b"ab").stored(b"cde").stored(b"f").end();
    let (second, third) = (stored_range(&blocks(&stream)[1]), stored_range(&blocks(&stream)[2]));
    stream[second.start] = 0;
    stream.truncate(third.end);
    let expected = [
        Piece::Data { offset: 0, bytes: b"ab".into() },
        Piece::Lost { offset: 2, len: Some(3) },
        Piece::Data { offset: 5, bytes: b"f".into() },
        Piece::Lost { offset: 6, len: None },
    ];
    assert_eq!(recover(&stream).unwrap(), expected);
}

#[test]
fn headers_that_all_claim_the_same_bytes_are_searched_in_linear_time() {
    // Each claims a payload that ends in the zeros, which could be padding. A quadratic search would read 80 GB.
    let claim = short(0, [2 << 20, 1 << 20], b"");
    let stream = [claim.repeat(20_000), vec![0; 4 << 20]].concat();
    assert_eq!(data(&recover(&stream).unwrap()), []);
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn any_splicing_gives_only_true_blocks_and_owns_up(
        cuts in prop::collection::vec((0..3000_usize, 0..900_usize), 1..6),
    ) {
        let stream = [plain(), vec![0; 20], pack(&text(900, 3), Algorithm::Store, 300), plain()].concat();
        let content = unpack(&stream).unwrap();
        let spliced: Vec<u8> = cuts.iter().flat_map(|&(start, len)| stream.iter().skip(start).take(len)).copied().collect();
        let pieces = recover(&[&stream[..30], &spliced].concat()).unwrap();
        for (_, bytes) in data(&pieces) {
            prop_assert!(content.windows(bytes.len()).any(|window| window == bytes));
        }
        prop_assert!(pieces.iter().any(|piece| matches!(piece, Piece::Lost { .. })), "no loss was reported");
    }
}

#[test]
fn what_is_not_damage_is_an_error() {
    assert!(matches!(recover(&noise(5000, 1)), Err(Error::NotUcz { .. })));
    assert!(matches!(recover(&Frame::with_fields(&[99]).end()), Err(Error::Unsupported { .. })));
    let limited = |options: Options| Recovery::new(Cursor::new(plain()), &options).unwrap().last().unwrap();
    assert!(matches!(limited(Options::new().max_output(500)), Err(Error::OutputLimit { .. })));
    assert!(matches!(limited(Options::new().memory_limit(10)), Err(Error::MemoryLimit { .. })));
}

//! Long repeats: what they save, and what must survive them.

use std::io::{Cursor, Read, Seek, SeekFrom, Write};

use ucz::{Algorithm, BlockRole, Decoder, Encoder, Error, Listing, Options, Piece, Recovery, SeekableDecoder};

use crate::forge::{Frame, script};
use crate::samples::{noise, tar, text};
use crate::{blocks, stored_range, unpack};

const BLOCK: usize = 64 << 10;

fn small_blocks() -> Options {
    Options::new().level(1).block_size(BLOCK)
}

/// Three blocks of noise, then a new block's worth mixed with parts of the first and the third.
fn with_repeats() -> Vec<u8> {
    let first = noise(3 * BLOCK, 1);
    [&first[..], &noise(1000, 2), &first[100..5100], &noise(1000, 3), &first[2 * BLOCK..][..7000], &noise(1000, 4)]
        .concat()
}

/// Ten releases of some files, each with an edit.
fn releases() -> Vec<u8> {
    let mut files: Vec<_> =
        (0..30).map(|seed| if seed % 3 == 0 { noise(3000, seed) } else { text(9000, seed) }).collect();
    let mut members = Vec::new();
    for release in 0..10 {
        files[release * 2].splice(700..700, *b"an edit");
        members.extend(files.iter().enumerate().map(|(number, file)| (format!("{release}/{number}"), file.clone())));
    }
    tar(members.iter().map(|(name, file)| (name.clone(), &file[..])))
}

fn recover(stream: &[u8], content: &[u8]) -> Vec<(u64, Option<u64>)> {
    let mut losses = Vec::new();
    for piece in Recovery::new(Cursor::new(stream), &Options::new()).unwrap() {
        match piece.unwrap() {
            Piece::Data { offset, bytes } => assert!(content[offset as usize..].starts_with(&bytes)),
            Piece::Lost { offset, len } => losses.push((offset, len)),
            _ => unreachable!(),
        }
    }
    losses
}

#[test]
fn a_repeat_is_paid_for_once_at_every_level() {
    let once = noise(100_000, 1);
    let content = [&once[..], b"something between", &once].concat();
    for level in 1..=9 {
        let options = Options::new().level(level).block_size(BLOCK);
        let packed = ucz::compress(&content, &options).unwrap();
        assert!(packed.len() < once.len() + 1000, "level {level}: {}", packed.len());
        assert!(unpack(&packed).unwrap() == content);
    }
}

#[test]
fn the_window_sets_how_far_back_repeats_are_found() {
    let content = [noise(BLOCK, 1), noise(4 * BLOCK, 2), noise(BLOCK, 1)].concat();
    for (window, is_found) in [(0, false), (4 * BLOCK as u64, false), (5 * BLOCK as u64, true)] {
        let packed = ucz::compress(&content, &small_blocks().window(window)).unwrap();
        assert_eq!(packed.len() < content.len(), is_found, "{window}");
        assert_eq!(Listing::scan(&packed[..]).unwrap().frames[0].window, window);
        assert_eq!(blocks(&packed).iter().all(|block| block.role == BlockRole::Content), !is_found);
        assert!(unpack(&packed).unwrap() == content);
    }
    assert!(matches!(ucz::compress(b"", &Options::new().window(3 << 30)), Err(Error::InvalidOption { .. })));
}

#[test]
fn input_with_no_long_repeat_is_no_larger() {
    let files: Vec<_> = (0..300).map(|seed| text(700 + seed, seed as u64)).collect();
    let tars =
        [1, 5, 12, 30, 300].map(|count| tar(files[..count].iter().map(|file| (file.len().to_string(), &file[..]))));
    for content in [text(100, 1), text(300_000, 2), noise(200_000, 3)].iter().chain(&tars) {
        for options in [Options::new(), Options::new().level(1), small_blocks()] {
            let [with, without] =
                [options.clone(), options.window(0)].map(|options| ucz::compress(content, &options).unwrap());
            assert!(with.len() <= without.len(), "{} bytes: {} > {}", content.len(), with.len(), without.len());
        }
    }
}

#[test]
fn threads_and_writes_change_no_byte() {
    let content = releases();
    for options in [small_blocks(), small_blocks().rsyncable(true).window(1 << 20)] {
        let expected = ucz::compress(&content, &options.clone().threads(1)).unwrap();
        assert!(expected.len() < content.len() / 20);
        for (threads, size) in [(2, 511), (5, 100_000)] {
            let mut encoder = Encoder::new(Vec::new(), &options.clone().threads(threads)).unwrap();
            content.chunks(size).for_each(|chunk| encoder.write_all(chunk).unwrap());
            assert!(encoder.finish().unwrap() == expected);
            assert!(ucz::decompress(&expected, &Options::new().threads(threads)).unwrap() == content);
        }
    }
}

#[test]
fn a_flush_gives_all_so_far_and_later_repeats_still_count() {
    let (mut encoder, message) = (Encoder::new(Vec::new(), &Options::new()).unwrap(), noise(5000, 1));
    for count in 1..=5 {
        encoder.write_all(&message).and_then(|()| encoder.flush()).unwrap();
        let mut so_far = vec![0; count * message.len()];
        Decoder::new(&encoder.get_ref()[..], &Options::new().threads(1)).read_exact(&mut so_far).unwrap();
        assert!(so_far == message.repeat(count));
    }
    assert!(encoder.finish().unwrap().len() < 5500);
}

#[test]
fn no_splice_draws_on_another_or_on_over_16_blocks() {
    let first = noise(40 * 4096, 1);
    let picks: Vec<_> = first.chunks(4096).flat_map(|block| &block[..400]).copied().collect();
    let content = [&first[..], &picks, &picks, &picks].concat();
    let mut encoder = Encoder::new(Vec::new(), &Options::new().level(1)).unwrap();
    first.chunks(4096).for_each(|block| encoder.write_all(block).and_then(|()| encoder.flush()).unwrap());
    encoder.write_all(&content[first.len()..]).unwrap();
    let packed = encoder.finish().unwrap();
    let (listed, mut most) = (blocks(&packed), 0);
    for block in &listed {
        let BlockRole::Splice { sources, .. } = &block.role else { continue };
        most = most.max(sources.len());
        let role = |position: &u64| &listed.iter().find(|source| source.position == *position).unwrap().role;
        assert!(!sources.iter().any(|position| matches!(role(position), BlockRole::Splice { .. })));
    }
    assert_eq!(most, 16);
    assert!(unpack(&packed).unwrap() == content);
}

#[test]
fn a_window_holds_16384_blocks() {
    for (later, is_held) in [((1 << 14) - 1, true), (1 << 14, false)] {
        let frame = (0..later).fold(Frame::windowed(100, 0x80).source(b"first"), |frame, _| frame.source(b"."));
        let stream = frame.splice(&script(&[&[0], &[5]]), b"first", &[(14, b"first")]).end();
        assert_eq!(unpack(&stream).ok(), is_held.then(|| b"first".to_vec()));
    }
}

#[test]
fn any_range_of_a_spliced_stream_can_be_read() {
    let content = releases();
    let packed = ucz::compress(&content, &small_blocks().window(128 << 10)).unwrap();
    for threads in [1, 3] {
        let mut decoder = SeekableDecoder::new(Cursor::new(&packed), &Options::new().threads(threads)).unwrap();
        for step in 0..60 {
            let (start, mut part) = (step * 1_000_003 % content.len(), Vec::new());
            let end = content.len().min(start + [1, 700, 300_000][step % 3]);
            decoder.seek(SeekFrom::Start(start as u64)).unwrap();
            decoder.read_ahead_to(if step % 2 == 0 { end as u64 } else { u64::MAX });
            decoder.by_ref().take((end - start) as u64).read_to_end(&mut part).unwrap();
            assert!(part == content[start..end], "{start}..{end}");
        }
    }
}

#[test]
fn damage_costs_a_block_and_its_repeats_and_no_more() {
    let content = with_repeats();
    let packed = ucz::compress(&content, &small_blocks()).unwrap();
    let (first, copy) = (stored_range(&blocks(&packed)[0]), 3 * BLOCK as u64 + 1000);
    for hit in [first.start + 5, first.end - 1] {
        let mut damaged = packed.clone();
        damaged[hit] ^= 1;
        assert_eq!(recover(&damaged, &content), [(0, Some(BLOCK as u64)), (copy, Some(5000))]);
        let mut decoder = SeekableDecoder::new(Cursor::new(damaged), &Options::new()).unwrap();
        for (offset, is_lost) in
            [(copy - 1, false), (copy, true), (copy + 4999, true), (copy + 5000, false), (copy + 6000, false)]
        {
            decoder.seek(SeekFrom::Start(offset)).unwrap();
            assert_eq!(decoder.read_exact(&mut [0]).is_err(), is_lost, "{offset}");
        }
    }
}

#[test]
fn a_lost_frame_header_or_added_bytes_cost_no_repeat() {
    let content = with_repeats();
    let packed = ucz::compress(&content, &small_blocks()).unwrap();
    let second = stored_range(&blocks(&packed)[1]).start;
    for damaged in [packed[3..].to_vec(), [&packed[..second], b"inserted", &packed[second..]].concat()] {
        assert!(matches!(recover(&damaged, &content)[..], [(_, Some(0) | None)]));
    }
}

#[test]
fn every_damage_to_a_spliced_stream_is_noticed_and_gives_no_wrong_byte() {
    let content = [noise(2000, 1), noise(2000, 1), text(600, 2)].concat();
    let packed = ucz::compress(&content, &Options::new().method(Algorithm::Zstd).block_size(1000)).unwrap();
    assert!(packed.len() < 3000);
    for hit in 0..packed.len() {
        let mut damaged = packed.clone();
        damaged[hit] ^= 0x10;
        // Zstandard ignores a few bits of its own.
        let is_whole = unpack(&damaged).inspect(|decoded| assert!(*decoded == content)).is_ok();
        assert_eq!(recover(&damaged, &content).is_empty(), is_whole, "{hit}");
    }
}

#[test]
fn a_memory_limit_refuses_only_a_stream_that_reaches_beyond_it() {
    let filler = noise(3 << 20, 2);
    let tight = Options::new().threads(1).memory_limit(2 << 20);
    let near = [&filler[..], &noise(BLOCK, 1), &noise(BLOCK, 1)].concat();
    assert!(ucz::decompress(&ucz::compress(&near, &small_blocks()).unwrap(), &tight).unwrap() == near);

    let far = [&noise(BLOCK, 1)[..], &filler, &noise(BLOCK, 1)].concat();
    let packed = ucz::compress(&far, &small_blocks()).unwrap();
    let Err(Error::MemoryLimit { needed, .. }) = ucz::decompress(&packed, &tight) else { panic!("it fits") };
    assert!(ucz::decompress(&packed, &Options::new().memory_limit(needed)).unwrap() == far);
}

#[test]
fn the_output_limit_bounds_splices_and_sources() {
    let sources = (0..10).fold(Frame::windowed(1000, 0x38), |frame, _| frame.source(&[7; 1000])).end();
    let zeros = Frame::windowed(1000, 0x38).splice(&script(&[&[0x31; 2], &[100; 2]]), &[0; 200], &[]).end();
    for stream in [sources, zeros] {
        let limited = Options::new().max_output(199);
        assert!(unpack(&stream).is_ok());
        assert!(matches!(ucz::decompress(&stream, &limited), Err(Error::OutputLimit { .. })));
        let last = Recovery::new(Cursor::new(stream), &limited).unwrap().last();
        assert!(matches!(last, Some(Err(Error::OutputLimit { .. }))));
    }
}

#[test]
fn rsyncable_output_changes_only_around_an_edit() {
    let old = text(600_000, 1);
    let new = [&old[..1000], b"an edit", &old[1000..]].concat();
    let [old, new] = [old, new].map(|content| ucz::compress(&content, &small_blocks().rsyncable(true)).unwrap());
    let tails = |stream: &[u8]| blocks(stream).iter().map(|block| stream[stored_range(block)][30..].to_vec()).collect();
    let (old, new): (Vec<_>, Vec<_>) = (tails(&old), tails(&new));
    assert!(old.len() > 10 && old[2..] == new[2..]);
}

#[test]
fn more_blocks_than_are_marked_can_all_be_found() {
    let part = ucz::compress(&noise(64 * 999, 1), &Options::new().method(Algorithm::Store).block_size(64)).unwrap();
    let stream =
        [part.repeat(40), vec![0; 3], ucz::compress(b"short", &Options::new()).unwrap(), part.repeat(100)].concat();
    let content = unpack(&stream).unwrap();
    let mut decoder = SeekableDecoder::new(Cursor::new(stream), &Options::new().threads(1)).unwrap();
    for start in (0..content.len() - 200).step_by(64 * 999 - 1).chain([40 * 64 * 999 - 70, 17]) {
        let mut part = [0; 200];
        decoder.seek(SeekFrom::Start(start as u64)).and_then(|_| decoder.read_exact(&mut part)).unwrap();
        assert_eq!(part, content[start..][..200]);
    }
}

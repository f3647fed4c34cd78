//! Random access and listing.

use std::io::{self, Cursor, Read, Seek, SeekFrom};

use proptest::prelude::*;
use ucz::{Algorithm, Listing, Options, SeekableDecoder};

use crate::forge::Frame;
use crate::samples::{noise, text};
use crate::{blocks, pack, seeded, stored_range, unpack};

/// Frames of every kind, with and without padding.
fn frame() -> impl Strategy<Value = Vec<u8>> {
    (0..4, 0..3000_usize, any::<u64>(), prop::sample::select(&[0, 0, 1, 5000][..])).prop_map(
        |(kind, len, seed, padding)| {
            let content = text(len, seed);
            let frame = match kind {
                0 => ucz::compress(&content, &Options::new().method(Algorithm::Zstd)).unwrap(),
                1 => content
                    .chunks(500)
                    .fold(Frame::new(500), |frame, part| frame.stored(part).skippable(200, b"x"))
                    .end(),
                2 => content.chunks(500).fold(Frame::new(500).skippable(200, b""), Frame::stored).index().end(),
                _ => pack(&content, Algorithm::Zstd, 300),
            };
            [frame, vec![0; padding]].concat()
        },
    )
}

fn read_at(decoder: &mut SeekableDecoder<impl Read + Seek>, offset: u64, len: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    decoder.seek(SeekFrom::Start(offset))?;
    decoder.take(len).read_to_end(&mut bytes).map(|_| bytes)
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn any_reads_across_any_frames(
        frames in prop::collection::vec(frame(), 1..5),
        reads in prop::collection::vec((0..7000_u64, 0..1500_u64, 0..9000_u64), 1..12),
        threads in 1..4_usize,
    ) {
        let stream = frames.concat();
        let content = unpack(&stream).unwrap();
        prop_assert_eq!(Listing::read(Cursor::new(&stream)).unwrap(), Listing::scan(&stream[..]).unwrap());
        let mut decoder = SeekableDecoder::new(Cursor::new(&stream), &Options::new().threads(threads)).unwrap();
        prop_assert_eq!(decoder.seek(SeekFrom::End(0)).unwrap(), content.len() as u64);
        for (offset, len, ahead) in reads {
            decoder.read_ahead_to(ahead);
            let expected: Vec<u8> = content.iter().copied().skip(offset as usize).take(len as usize).collect();
            prop_assert_eq!(read_at(&mut decoder, offset, len).unwrap(), expected);
        }
    }
}

/// Counts the bytes that are read through it.
struct Metered<R>(R, usize);

impl<R: Read> Read for Metered<R> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        self.0.read(buf).inspect(|count| self.1 += count)
    }
}

impl<R: Seek> Seek for Metered<R> {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        self.0.seek(target)
    }
}

#[test]
fn the_index_spares_reading_the_other_blocks() {
    let content = noise(1_000_000, 1);
    let stream = [pack(&content, Algorithm::Store, 4096), vec![0; 100]].concat().repeat(2);
    let mut decoder = SeekableDecoder::new(Metered(Cursor::new(stream), 0), &Options::new()).unwrap();
    assert_eq!(read_at(&mut decoder, 999_990, 20).unwrap(), [&content[999_990..], &content[..10]].concat());
    assert!(decoder.into_inner().1 < 100_000);
}

#[test]
fn a_damaged_block_fails_only_the_reads_that_touch_it() {
    let content = text(10_000, 1);
    let whole = pack(&content, Algorithm::Zstd, 1000);
    let block = blocks(&whole)[3].clone();
    let (start, end) = (block.offset, block.offset + block.decoded_size);
    for at in [stored_range(&block).start + 5, stored_range(&block).end - 5] {
        let mut stream = whole.clone();
        stream[at] ^= 1;
        let mut decoder = SeekableDecoder::new(Cursor::new(stream), &Options::new().threads(3)).unwrap();
        decoder.read_ahead_to(u64::MAX);
        assert_eq!(read_at(&mut decoder, 0, start).unwrap(), content[..start as usize]);
        assert!(read_at(&mut decoder, start, 1).is_err() && read_at(&mut decoder, end - 1, 1).is_err());
        assert_eq!(read_at(&mut decoder, end, u64::MAX).unwrap(), content[end as usize..]);
    }
}

#[test]
fn a_false_index_gives_no_false_bytes() {
    let edits: [fn(&mut Vec<u64>); 4] =
        [|entries| entries.swap(1, 3), |entries| entries.swap(0, 2), |entries| entries[1] = u64::MAX, Vec::clear];
    for edit in edits {
        let stream = Frame::new(9).stored(b"ab").stored(b"c").index_after(edit).end();
        let Ok(mut decoder) = SeekableDecoder::new(Cursor::new(stream), &Options::new()) else { continue };
        assert!((0..3).all(|offset| read_at(&mut decoder, offset, 1).is_err()));
    }
}

#[test]
fn a_stream_stored_at_the_end_of_another_is_not_taken_for_a_frame() {
    let inner = pack(&noise(500, 1), Algorithm::Store, 100);
    let outer = ucz::compress(&inner, &Options::new().method(Algorithm::Store)).unwrap();
    assert!(outer.ends_with(&inner));
    let mut decoder = SeekableDecoder::new(Cursor::new(outer), &Options::new()).unwrap();
    assert_eq!(read_at(&mut decoder, 0, u64::MAX).unwrap(), inner);
    assert!(decoder.seek(SeekFrom::Current(-10_000)).is_err());
}

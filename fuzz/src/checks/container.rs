//! The frame parser, and the readers that go by its index or search past damage.

use std::io::{Cursor, Read, Seek, SeekFrom};

use ucz::{Decoder, Error, Listing, Piece, Recovery, SeekableDecoder};

use super::dice::Dice;
use super::frames::Forged;
use super::{MAX_OUTPUT, limits};

/// Gives its bytes a few at a time.
struct Trickle<'a>(&'a [u8]);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let len = buffer.len().min(1 + self.0.len() % 61);
        self.0.read(&mut buffer[..len])
    }
}

/// All ways to read a stream from its start agree, and a truthful stream gives its content.
pub fn frame(input: &[u8]) {
    let Forged { stream, content, lies } = Forged::new(&mut Dice(input));
    let whole = ucz::decompress(&stream, &limits());
    if !lies && content.len() as u64 <= MAX_OUTPUT {
        assert_eq!(whole.as_ref().unwrap(), &content);
    }

    let (mut trickled, threads) = (Vec::new(), if input.len() % 16 == 15 { 2 } else { 1 });
    let result = Decoder::new(Trickle(&stream), &limits().threads(threads)).read_to_end(&mut trickled);
    let (scanned, listed) = (Listing::scan(&stream[..]), Listing::read(Cursor::new(&stream)));
    match whole {
        Ok(content) => {
            assert_eq!((result.unwrap(), &trickled), (content.len(), &content));
            let (scanned, listed) = (scanned.unwrap(), listed.unwrap());
            assert_eq!(scanned.decoded_size, content.len() as u64);
            assert_eq!(format!("{scanned:?}"), format!("{listed:?}"));
        }
        Err(error) => assert_eq!(Error::from(result.unwrap_err()).to_string(), error.to_string()),
    }
}

/// Seeking and recovery give what decoding from the start gives, and survive what it refuses.
pub fn seek(input: &[u8]) {
    let mut dice = Dice(input);
    let mut stream = Forged::new(&mut dice).stream;
    dice.damage(&mut stream);
    let content = ucz::decompress(&stream, &limits()).ok();
    read_parts(&stream, content.as_deref(), &mut dice);
    recover(&stream, content.as_deref());
}

pub fn read_parts(stream: &[u8], content: Option<&[u8]>, dice: &mut Dice) {
    let options = limits().threads(if dice.one_in(16) { 2 } else { 1 });
    let Ok(mut decoder) = SeekableDecoder::new(Cursor::new(stream), &options) else {
        return assert!(content.is_none(), "a valid stream cannot be opened for seeking");
    };
    let size = decoder.decoded_size();
    assert!(content.is_none_or(|content| content.len() as u64 == size));
    for _ in 0..6 {
        let target = match dice.below(4) {
            0 | 1 => SeekFrom::Start(dice.below(size.min(1 << 16) as usize) as u64),
            2 => SeekFrom::End((dice.number() as i64).wrapping_neg()),
            _ => SeekFrom::Current(dice.number() as i64),
        };
        let Ok(start) = decoder.seek(target) else { continue };
        decoder.read_ahead_to(dice.number());
        let (len, mut part) = (2000 - dice.below(2000), Vec::new());
        let result = decoder.by_ref().take(len as u64).read_to_end(&mut part);
        if let Some(content) = content {
            let rest = content.get(start as usize..).unwrap_or_default();
            result.unwrap();
            assert_eq!(part, rest[..len.min(rest.len())]);
        }
    }
}

pub fn recover(stream: &[u8], content: Option<&[u8]>) {
    let pieces = Recovery::new(Cursor::new(stream), &limits()).and_then(Iterator::collect::<ucz::Result<Vec<_>>>);
    let Ok(pieces) = pieces else { return assert!(content.is_none(), "recovery refuses a valid stream") };
    let (mut saved, mut next, mut whole) = (Vec::new(), 0_u64, true);
    for piece in pieces {
        let (offset, len) = match piece {
            Piece::Data { offset, bytes } => {
                saved.extend(&bytes);
                (offset, bytes.len() as u64)
            }
            Piece::Lost { offset, len } => {
                whole = false;
                (offset, len.unwrap_or(0))
            }
            _ => unreachable!("a new kind of piece"),
        };
        assert_eq!(offset, next);
        next = next.saturating_add(len);
    }
    assert_eq!(whole.then_some(&saved[..]), content, "recovery reports damage if and only if there is some");
}

//! Long repeats: hostile splices, and the encoder on input that is full of repeats and tar headers.

use std::io::{Cursor, Write};

use ucz::{Algorithm, Encoder, Options, Piece, Recovery};

use super::container::{read_parts, recover};
use super::dice::Dice;
use super::limits;
use crate::forge::{Frame, script, varints};

/// Any script over any sources, under valid checksums. All three decoders agree on it.
pub fn splice(input: &[u8]) {
    let mut dice = Dice(input);
    let mut frame = Frame::windowed(dice.pick(&[1 << 16, 300, 600]), dice.pick(&[0x60, 0, 0x28]));
    let mut blocks = Vec::new();
    for _ in 0..=dice.below(6) {
        if dice.one_in(2) {
            let bytes = [dice.bytes(), b"."].concat();
            blocks.push((frame.here(), bytes.clone()));
            frame = if dice.one_in(3) { frame.stored(&bytes) } else { frame.source(&bytes) };
            continue;
        }
        let named = (0..dice.below(4)).filter_map(|_| blocks.get(dice.below(blocks.len() + 1)));
        let sources: Vec<_> = named.map(|(position, bytes)| (*position, &bytes[..])).collect();
        let (script, content) = if dice.one_in(2) {
            (script(&[(); 6].map(|()| dice.bytes())), vec![0; 1 + dice.below(2000)])
        } else {
            truthful(&mut dice, &sources)
        };
        frame = frame.splice(&script, &content, &sources);
    }
    let stream = if dice.one_in(2) { frame.index().end() } else { frame.end() };
    let content = ucz::decompress(&stream, &limits()).ok();
    read_parts(&stream, content.as_deref(), &mut dice);
    recover(&stream, content.as_deref());
}

/// A script of Copy, Repeat and Zeros, and what it makes.
fn truthful(dice: &mut Dice, sources: &[(u64, &[u8])]) -> (Vec<u8>, Vec<u8>) {
    let (mut commands, mut lengths, mut moves, mut content) = (vec![0x31], vec![1], Vec::new(), vec![0]);
    let (mut marks, mut distance) = ([0; 16], 0);
    for _ in 0..dice.below(12) {
        let number = dice.below(sources.len() + 1);
        let whole = sources.get(number).map_or(content.clone(), |(_, bytes)| bytes.to_vec());
        let from = dice.below(whole.len());
        let len = 1 + dice.below(whole.len() - from);
        let (command, old, new) = match number < sources.len() {
            true => (0x20 + number as u8, std::mem::replace(&mut marks[number], from + len), from),
            false => (0x30, std::mem::replace(&mut distance, whole.len() - from), whole.len() - from),
        };
        commands.push(command);
        lengths.push(len as u64);
        moves.push(if new >= old { 2 * (new - old) } else { 2 * (old - new) - 1 } as u64);
        content.extend(&whole[from..][..len]);
    }
    (script(&[&commands, &varints(&lengths), &varints(&moves)]), content)
}

/// The content comes back by every way of reading, however it is written, and damage yields no wrong byte.
pub fn repeats(input: &[u8]) {
    let mut dice = Dice(input);
    let options = Options::new().threads(1).method(dice.pick(&[Algorithm::Store, Algorithm::Zstd]));
    let options = options.block_size(dice.pick(&[1 << 16, 70_001, 1 << 20, 4096, 300]));
    let options = options.window(dice.pick(&[1 << 24, 100_000, 5000, 8])).rsyncable(dice.one_in(8));
    let (write_size, hit, mut choices) = (1 + dice.below(5000), dice.below(1 << 16), Dice(dice.bytes()));
    let content = repetitive(&mut dice);
    let mut stream = ucz::compress(&content, &options).unwrap();
    let mut encoder = Encoder::new(Vec::new(), &options).unwrap();
    content.chunks(write_size).for_each(|chunk| encoder.write_all(chunk).unwrap());
    assert!(encoder.finish().unwrap() == stream);
    assert!(ucz::decompress(&stream, &limits().max_output(content.len() as u64)).unwrap() == content);
    read_parts(&stream, Some(&content), &mut choices);

    let hit = (hit * stream.len()) >> 16;
    stream[hit] ^= 1;
    for piece in Recovery::new(Cursor::new(stream), &Options::new().threads(1)).into_iter().flatten() {
        match piece.unwrap() {
            Piece::Data { offset, bytes } => assert!(content[offset as usize..].starts_with(&bytes)),
            Piece::Lost { len: None, .. } => break,
            _ => {}
        }
    }
}

/// Up to about 400 KB of noise, runs, copies and tar headers.
fn repetitive(dice: &mut Dice) -> Vec<u8> {
    let mut content = Vec::<u8>::new();
    while !dice.is_empty() && content.len() < 400_000 {
        let len = dice.below(256) * dice.pick(&[1, 8, 300]);
        match dice.below(6) {
            0 => {
                let mut state = u32::from(dice.byte());
                content.extend((0..len).map(|_| {
                    state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
                    (state >> 24) as u8
                }));
            }
            1 => content.extend(dice.bytes().iter().cycle().take(len)),
            2 | 3 => {
                let from = dice.below(256) * content.len() / 256;
                content.extend_from_within(from..content.len().min(from + len));
            }
            _ => {
                content.resize(content.len().next_multiple_of(512), dice.pick(&[0, 0, 0, 1]));
                let mut header = tar::Header::new_ustar();
                header.set_size(len as u64);
                header.as_mut_bytes()[156] = dice.pick(b"0x5L");
                dice.flip(header.as_mut_bytes());
                header.set_cksum();
                content.extend(header.as_bytes());
            }
        }
    }
    content
}

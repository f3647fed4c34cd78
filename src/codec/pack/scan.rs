//! The packer's hot loop. Vector compares find where characters start, so that no branch depends on their lengths.

use wide::i8x16;

use super::ESCAPE;
use super::codes::{Code, Codes};
use crate::codec::vectors;
use crate::token;

/// How many bytes one step looks at.
const STEP: usize = 64;
/// A step reads this many, to copy and load in fixed sizes.
const VIEW: usize = 2 * STEP + 4;
/// The packer may write this far past its result.
pub(super) const OVERSHOOT: usize = 256 + STEP;
/// With no more bytes than this outside ASCII, copying the runs between them beats looking up each character.
const SPARSE: u32 = 16;

type View = [u8; VIEW];
type Room = [u8; OVERSHOOT];

/// Packs `input` into the front of `out`, and returns how long the result is.
pub(super) fn pack(mut input: &[u8], codes: &mut Codes, out: &mut [u8]) -> usize {
    let mut written = 0;
    while !input.is_empty() {
        let room: &mut Room = out[written..].first_chunk_mut().expect("the buffer has room for the worst case");
        let (mut taken, mut made) =
            input.first_chunk().filter(|_| vectors::allowed()).map_or((0, 0), |view| step(view, codes, room));
        if taken == 0 {
            (taken, made) = one_token(input, codes, room);
        }
        input = &input[taken..];
        written += made;
    }
    written
}

/// Packs the characters of `view` up to the first that needs a search. Returns the bytes taken and made.
#[inline(always)]
fn step(view: &View, codes: &Codes, room: &mut Room) -> (usize, usize) {
    let (mut high, mut starts) = (0u64, 0u64);
    for (index, bytes) in view[..STEP].as_chunks::<16>().0.iter().enumerate() {
        let bytes: i8x16 = bytemuck::cast(*bytes);
        high |= u64::from(bytes.to_bitmask()) << (16 * index);
        starts |= u64::from(bytes.simd_gt(i8x16::splat(0xBF_u8 as i8)).to_bitmask()) << (16 * index);
    }
    let (mut taken, mut made) = (0, 0u8);
    if high.count_ones() <= SPARSE {
        loop {
            let run_end = high.trailing_zeros() as usize;
            room[usize::from(made)..][..STEP].copy_from_slice(&view[taken..][..STEP]);
            made += (run_end - taken) as u8;
            taken = run_end;
            let later = starts & (!1u64).unbounded_shl(taken as u32);
            let end = later.trailing_zeros() as usize;
            let Some(code) = look_up(view, taken, end, codes).filter(|_| later != 0) else { break };
            made += put(code, made, room);
            taken = end;
            high &= u64::MAX << end;
        }
    } else {
        let mut later = starts & !1;
        while later != 0 {
            let end = later.trailing_zeros() as usize;
            let Some(code) = look_up(view, taken, end, codes) else { break };
            made += put(code, made, room);
            taken = end;
            later &= later - 1;
        }
    }
    (taken, made.into())
}

/// The code of the character that is exactly `view[start..end]`, if the first guess finds it.
#[inline(always)]
fn look_up(view: &View, start: usize, end: usize, codes: &Codes) -> Option<Code> {
    // A longer run of continuation bytes is no character, and gets a mask that matches none.
    const MASKS: [(u32, u32); STEP + 1] = {
        let mut masks = [(0, u32::MAX); STEP + 1];
        (masks[1], masks[2], masks[3], masks[4]) = ((0xFF, 0), (0xFFFF, 0), (0xFF_FFFF, 0), (u32::MAX, 0));
        masks
    };
    let (keep, spoil) = MASKS[end - start];
    let spelling = u32::from_le_bytes(*view[start % (2 * STEP)..].first_chunk()?) & keep | spoil;
    let place = codes.guess(spelling);
    (place.spelling == spelling).then_some(place.code)
}

#[inline(always)]
fn put(code: Code, at: u8, room: &mut Room) -> u8 {
    room[usize::from(at)..][..2].copy_from_slice(&(code as u16).to_le_bytes());
    (code >> 16) as u8
}

/// Packs the first token of `input`, whatever it is.
fn one_token(input: &[u8], codes: &mut Codes, room: &mut Room) -> (usize, usize) {
    let (token, len) = token::first(input);
    if let Some(code) = codes.code(token) {
        return (len, put(code, 0, room).into());
    }
    for (pair, &byte) in room.as_chunks_mut().0.iter_mut().zip(&input[..len]) {
        *pair = [ESCAPE, byte];
    }
    (len, 2 * len)
}

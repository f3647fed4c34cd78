//! The encoder: merges pairs from left to right, and escapes what is not ASCII.

use super::pairs::Pairs;
use super::{ESCAPE, LONE, len_before, lone_len};
use crate::codec::CodecError;
use crate::codec::bounded::reserve;
use crate::varint;

/// A run swallows fewer plain bytes than this, which would not pay for the next run's escape.
const GAP: usize = 8;
/// Plain bytes are merged this many at a time, so that a byte can index the output without a bounds check.
const BATCH: usize = 255;
/// Up to this length, searching the pairs is quicker than setting up a table of them.
const SEARCHED_UP_TO: usize = 64;

/// The most that [`merge`] writes for `len` bytes.
pub(super) fn max_merged_len(len: usize) -> usize {
    len + len / 4 + 16
}

pub(super) fn merge(pairs: &Pairs, input: &[u8], out: &mut Vec<u8>) -> Result<(), CodecError> {
    if input.len() <= SEARCHED_UP_TO {
        let search = |pair: [u8; 2]| pairs.codes().find(|&(_, known)| known == pair).map_or(pair[0], |(code, _)| code);
        return merge_by(search, input, out);
    }
    merge_by_table(pairs, input, out)
}

/// Never inlined, so that short input does not pay for the stack that the table takes.
#[inline(never)]
fn merge_by_table(pairs: &Pairs, input: &[u8], out: &mut Vec<u8>) -> Result<(), CodecError> {
    let mut codes = [std::array::from_fn::<_, 256, _>(|first| first as u8); 256];
    let (codes, place) = (codes.as_flattened_mut(), |pair| usize::from(u16::from_le_bytes(pair)));
    pairs.codes().for_each(|(code, pair)| codes[place(pair)] = code);
    merge_by(|pair| codes[place(pair)], input, out)
}

/// `code` gives the byte to write for any two bytes: their pair's, or else the first of them.
#[inline(always)]
fn merge_by(code: impl Fn([u8; 2]) -> u8, mut input: &[u8], out: &mut Vec<u8>) -> Result<(), CodecError> {
    reserve(out, max_merged_len(input.len()))?;
    let mut batch = [0; BATCH + 1];
    while let Some(&first) = input.first() {
        let len = if first < ESCAPE {
            let plain = len_before(&input[..input.len().min(BATCH)], |byte| byte >= ESCAPE);
            let (read, written) = merge_batch(&code, &input[..input.len().min(plain + 1)], &mut batch);
            out.extend_from_slice(&batch[..written]);
            read
        } else {
            escape(input, out)
        };
        input = &input[len..];
    }
    Ok(())
}

/// Merges the pairs that start before the last byte of `text`, or codes the only byte.
/// Returns how many bytes it read and wrote.
#[inline]
fn merge_batch(code: impl Fn([u8; 2]) -> u8, text: &[u8], out: &mut [u8; BATCH + 1]) -> (usize, usize) {
    if let [only] = *text {
        out[0] = only;
        return (1, 1);
    }
    // No branch and no address depends on the text. The code at a pair's second half is written, then overwritten.
    let (mut written, mut starts_code) = (0_u8, 1_u8);
    for pair in text.windows(2) {
        let code = code([pair[0], pair[1]]);
        out[usize::from(written)] = code;
        written += starts_code;
        starts_code = starts_code & code >> 7 ^ 1;
    }
    (text.len() - usize::from(starts_code), written.into())
}

/// Writes the run that `input` starts with, and returns its length.
fn escape(input: &[u8], out: &mut Vec<u8>) -> usize {
    out.push(ESCAPE);
    let lone = lone_len(input[0]);
    let is_lone =
        input[0] >= LONE && input.get(lone..).is_some_and(|rest| rest.iter().take(2).all(|&byte| byte < ESCAPE));
    let len = if is_lone { lone } else { run_len(input) };
    match len.checked_sub(LONE.into()) {
        None if is_lone => {}
        None => out.push(len as u8),
        Some(excess) => {
            out.push(0);
            varint::write(excess as u64, out);
        }
    }
    out.extend_from_slice(&input[..len]);
    len
}

/// How far `input` goes before [`GAP`] plain bytes, or only plain bytes, follow.
fn run_len(input: &[u8]) -> usize {
    let mut len = 0;
    while let Some(last) = input[len..input.len().min(len + GAP)].iter().rposition(|&byte| byte >= ESCAPE) {
        len += last + 1;
    }
    len
}

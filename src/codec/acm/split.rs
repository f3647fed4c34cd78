//! The decoder: one look-up for each byte.

use super::pairs::Pairs;
use super::{ESCAPE, LONE, len_before, lone_len};
use crate::codec::CodecError;
use crate::codec::bounded::{append, reserve};
use crate::varint;

/// Bytes are split this many at a time, so that a byte can index the output without a bounds check.
const BATCH: usize = 112;

pub(super) fn split(pairs: &Pairs, mut stream: &[u8], limit: usize, out: &mut Vec<u8>) -> Result<(), CodecError> {
    let mut spellings: [[u8; 2]; 256] = std::array::from_fn(|byte| [byte as u8, 0]);
    pairs.codes().for_each(|(code, pair)| spellings[usize::from(code)] = pair);
    let last_code = pairs.codes().last().map_or(ESCAPE, |(code, _)| code);
    reserve(out, limit.min(2 * stream.len()))?;
    let mut batch = [0; 257];
    while let Some(&first) = stream.first() {
        if first == ESCAPE {
            stream = &stream[1..];
            append(take_run(&mut stream).ok_or(CodecError::Corrupt("an escaped run is cut off"))?, limit, out)?;
            continue;
        }
        let codes;
        (codes, stream) = stream.split_at(len_before(&stream[..stream.len().min(BATCH)], |code| code == ESCAPE));
        if last_code < u8::MAX && codes.iter().fold(0, |max, &code| code.max(max)) > last_code {
            return Err(CodecError::Corrupt("it uses a pair that is not listed"));
        }
        let mut written = 0_u8;
        for &code in codes {
            batch[usize::from(written)..][..2].copy_from_slice(&spellings[usize::from(code)]);
            written += 1 + (code >> 7);
        }
        append(&batch[..written.into()], limit, out)?;
    }
    Ok(())
}

/// Takes what follows an escape off the front of `stream`, and returns the run.
fn take_run<'a>(stream: &mut &'a [u8]) -> Option<&'a [u8]> {
    let len = match *stream.first()? {
        lead @ LONE.. => lone_len(lead),
        _ => match *stream.split_off_first()? {
            0 => usize::try_from(varint::read(stream)?).ok()?.checked_add(LONE.into())?,
            len => len.into(),
        },
    };
    stream.split_off(..len)
}

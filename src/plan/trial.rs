//! Text that is not prose, such as tables, logs and Base64, is tried on a sample before it gets a codec.

use crate::codec::{CodecError, Method};
use crate::encoding::Text;
use crate::model::table::reserve;

/// A first look takes up to this many probes of this length.
const PROBES: usize = 128;
const PROBE: usize = 64;
/// Text may have columns if one byte in this many is a digit, and is no language if fewer than one in this many are
/// spaces or beyond ASCII.
const MANY_DIGITS: usize = 40;
const FEW_SPACES: usize = 64;
/// A sample is one part in this many of the text, within these bounds, in pieces that are long enough to show columns.
const SAMPLED: usize = 16;
const MIN_SAMPLE: usize = 16 << 10;
const MAX_SAMPLE: usize = 128 << 10;
const PIECE: usize = 8 << 10;
/// Differences are tried if they promise to save one byte in this many of the text, and kept if they save one in
/// this many of the result: less is not worth a pass in each direction.
const PROMISING: usize = 512;
const WORTHWHILE: usize = 50;
/// Two codecs whose samples differ by less than one part in this many are both tried on the whole text.
const CLOSE: usize = 16;

pub(super) struct Verdict {
    pub(super) takes_differences: bool,
    /// Those to try.
    pub(super) methods: [Option<Method>; 2],
}

/// Whether more than one in `rarity` of the bytes of `text` are `counted`, going by probes.
fn abound(text: &[u8], rarity: usize, counted: impl Fn(u8) -> bool) -> bool {
    let (mut found, mut all) = (0, 0);
    for part in text.chunks(text.len().div_ceil(PROBES).max(PROBE)) {
        let probe = &part[..part.len().min(PROBE)];
        found += probe.iter().filter(|&&byte| counted(byte)).count();
        all += probe.len();
    }
    rarity * found > all
}

pub(super) fn has_many_digits(text: &[u8]) -> bool {
    abound(text, MANY_DIGITS, |byte| byte.is_ascii_digit())
}

/// How to code `text`: with `main`, or with the `rival` if there is one.
pub(super) fn judge(text: &[u8], main: Method, rival: Option<Method>) -> Result<Verdict, CodecError> {
    let mut verdict = Verdict { takes_differences: false, methods: [Some(main), None] };
    let has_digits = has_many_digits(text);
    let rival = rival.filter(|_| !abound(text, FEW_SPACES, |byte| matches!(byte, b' ' | 0x80..)));
    if !has_digits && rival.is_none() {
        return Ok(verdict);
    }
    let sample = sample(text)?;
    let mut sample = Text::plain(&sample);
    let size = |method: Method, text: &Text| match method.encode(&text.bytes) {
        Err(CodecError::OutOfMemory) => Err(CodecError::OutOfMemory),
        result => Ok(result.map_or(text.bytes.len(), |payload| payload.len())),
    };
    if has_digits
        && let Some((differences, saving)) = sample.with_differences()?
        && PROMISING * saving > sample.bytes.len()
        && WORTHWHILE * size(main, &differences)? < (WORTHWHILE - 1) * size(main, &sample)?
    {
        (verdict.takes_differences, sample) = (true, differences);
    }
    if let Some(rival) = rival {
        let (ours, theirs) = (size(main, &sample)?, size(rival, &sample)?);
        let stands_a_chance = |size: usize, other: usize| CLOSE * size < (CLOSE + 1) * other;
        verdict.methods =
            [stands_a_chance(ours, theirs).then_some(main), stands_a_chance(theirs, ours).then_some(rival)];
    }
    Ok(verdict)
}

fn sample(text: &[u8]) -> Result<Vec<u8>, CodecError> {
    let pieces = (text.len() / SAMPLED).clamp(MIN_SAMPLE, MAX_SAMPLE) / PIECE;
    let mut sample = Vec::new();
    reserve(&mut sample, text.len().min(pieces * PIECE))?;
    for part in text.chunks(text.len().div_ceil(pieces).max(1)) {
        sample.extend_from_slice(&part[part.len().saturating_sub(PIECE) / 2..][..part.len().min(PIECE)]);
    }
    Ok(sample)
}

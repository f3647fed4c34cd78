//! Text that is not prose, such as tables, logs and Base64, is tried on a sample before it gets a codec.

use crate::codec::{CodecError, Method};
use crate::encoding::Text;
use crate::model::repeats;
use crate::model::table::reserve;
use crate::token::{self, Reading, Script};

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
/// Codecs whose samples are within one part in this many of the smallest are all tried on the whole text.
const CLOSE: usize = 16;
/// From this many characters on, sorting is within 2% of PPT either way on such prose, and several times as fast.
const LONG_PROSE: u64 = 1_000_000;

pub(super) struct Verdict {
    pub(super) takes_differences: bool,
    /// Those to try.
    pub(super) methods: [Option<Method>; 3],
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

/// Whether `text` is so much prose in an alphabet that block sorting, whose contexts have no limit, is as small as PPT.
pub(super) fn is_long_prose(text: &[u8]) -> bool {
    let tokens = || {
        let (tokens, bytes) =
            token::sample(text).fold((0, 0), |(count, len), token| (count + 1, len + token::spell(token).1));
        text.len() as u64 * tokens / bytes as u64
    };
    text.len() as u64 >= LONG_PROSE
        && tokens() >= LONG_PROSE
        && (Reading::of(text) == Reading::Utf8 && Script::of(text) != Script::Syllabic)
        && has_spaces(text)
        && !has_many_digits(text)
        && !repeats::abound(text)
}

fn has_spaces(text: &[u8]) -> bool {
    abound(text, FEW_SPACES, |byte| matches!(byte, b' ' | 0x80..))
}

/// How to code `text`: with `main`, or with one of its `rivals`.
pub(super) fn judge(text: &[u8], main: Method, rivals: [Option<Method>; 2]) -> Result<Verdict, CodecError> {
    let mut verdict = Verdict { takes_differences: false, methods: [Some(main), None, None] };
    let (has_digits, is_language) = (has_many_digits(text), has_spaces(text));
    let has_rivals = rivals.iter().any(Option::is_some);
    if !has_digits && (is_language || !has_rivals) {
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
    if has_rivals && (verdict.takes_differences || !is_language) {
        let methods = [Some(main), rivals[0], rivals[1]];
        let mut sizes = [usize::MAX / (2 * CLOSE); 3];
        for (method, its_size) in methods.iter().zip(&mut sizes) {
            *its_size = method.map_or(Ok(*its_size), |method| size(method, &sample))?;
        }
        let least = sizes[0].min(sizes[1]).min(sizes[2]);
        verdict.methods = [0, 1, 2].map(|index| methods[index].filter(|_| CLOSE * sizes[index] <= (CLOSE + 1) * least));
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

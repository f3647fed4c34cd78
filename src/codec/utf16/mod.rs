//! The UTF-16 text encoding: stretches of UTF-16 are rewritten as UTF-8 for the codec (`format-spec/utf16.md`).

mod detect;

pub(crate) use detect::looks_like;

use super::{CodecError, MAX_BLOCK_SIZE, bounded};
use crate::token::{self, Token};

/// Starts a change of mode. Twice, it stands for itself.
const ESCAPE: u8 = 0xFF;

/// What a stretch of the content is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Mode {
    Bytes = 0,
    LittleEndian = 1,
    BigEndian = 2,
}

impl Mode {
    const ALL: [Self; 3] = [Self::Bytes, Self::LittleEndian, Self::BigEndian];

    /// The unit in these bytes, for one of the two modes of UTF-16.
    #[inline(always)]
    fn read(self, bytes: [u8; 2]) -> u16 {
        if self == Self::BigEndian { u16::from_be_bytes(bytes) } else { u16::from_le_bytes(bytes) }
    }

    #[inline(always)]
    fn write(self, unit: u16) -> [u8; 2] {
        if self == Self::BigEndian { unit.to_be_bytes() } else { unit.to_le_bytes() }
    }
}

/// The most that `len` bytes may be rewritten to.
pub(crate) fn max_len(len: usize) -> usize {
    (len + len / 2 + 16).min(MAX_BLOCK_SIZE)
}

/// `content` with its UTF-16 rewritten, if it has any.
pub(crate) fn rewrite(content: &[u8]) -> Option<Vec<u8>> {
    let stretches = detect::stretches(content)?;
    let mut out = Vec::new();
    out.try_reserve(content.len()).ok()?;
    let mut current = Mode::Bytes;
    for (mode, range) in stretches {
        if std::mem::replace(&mut current, mode) != mode {
            out.extend([ESCAPE, mode as u8]);
        }
        if mode == Mode::Bytes {
            for piece in content[range].split_inclusive(|&byte| byte == ESCAPE) {
                out.extend_from_slice(piece);
                out.extend(piece.last().filter(|&&byte| byte == ESCAPE));
            }
        } else {
            for decoded in char::decode_utf16(content[range].as_chunks().0.iter().map(|&unit| mode.read(unit))) {
                token::push(decoded.map_or_else(|lone| lone.unpaired_surrogate().into(), Token::from), &mut out);
            }
        }
    }
    (out.len() <= max_len(content.len())).then_some(out)
}

/// Undoes [`rewrite`] into `out`, which may grow to `limit`.
pub(crate) fn restore(mut rewritten: &[u8], limit: usize, out: &mut Vec<u8>) -> Result<(), CodecError> {
    const DAMAGED: CodecError = CodecError::Corrupt("its UTF-16 encoding is damaged");
    out.clear();
    out.try_reserve_exact(limit.min(2 * rewritten.len())).map_err(|_| CodecError::OutOfMemory)?;
    let mut mode = Mode::Bytes;
    loop {
        let (stretch, rest) = rewritten.split_at(memchr::memchr(ESCAPE, rewritten).unwrap_or(rewritten.len()));
        let mut text = stretch;
        while mode != Mode::Bytes && !text.is_empty() {
            let (point, len) = match *text {
                [0xED, high @ 0xA0..=0xBF, low @ 0x80..=0xBF, ..] => {
                    (0xD000 | u32::from(high & 63) << 6 | u32::from(low & 63), 3)
                }
                _ => token::first(text),
            };
            text = &text[len..];
            let mut put = |unit: u32| bounded::append(&mode.write(unit as u16), limit, out);
            match point {
                0..0x1_0000 => put(point)?,
                0x1_0000..token::ERROR_BYTES => {
                    put(0xD7C0 + (point >> 10)).and_then(|()| put(0xDC00 | point & 0x3FF))?
                }
                _ => return Err(DAMAGED),
            }
        }
        bounded::append(text, limit, out)?;
        match *rest {
            [] => return Ok(()),
            [_, ESCAPE, ..] if mode == Mode::Bytes => bounded::append(&[ESCAPE], limit, out)?,
            [_, id, ..] => mode = *Mode::ALL.get(usize::from(id)).ok_or(DAMAGED)?,
            [_] => return Err(DAMAGED),
        }
        rewritten = &rest[2..];
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn restored(rewritten: &[u8]) -> Result<Vec<u8>, CodecError> {
        let mut out = Vec::new();
        restore(rewritten, 1 << 20, &mut out).map(|()| out)
    }

    #[test]
    fn lone_surrogates_escape_bytes_and_an_odd_end_come_back() {
        for mode in [Mode::LittleEndian, Mode::BigEndian] {
            let mut units: Vec<u16> = "Один, दो, 三, 😀 and four. ".repeat(20).encode_utf16().collect();
            units.splice(100..100, [0xDC00, 0xD800, 0x20, 0xD800]);
            let mut content = b"\xFF plain \xFF\xFF bytes. ".repeat(16);
            content.extend(units.iter().flat_map(|&unit| mode.write(unit)));
            content.push(ESCAPE);
            let rewritten = rewrite(&content).unwrap();
            assert!(memchr::memmem::find(&rewritten, "Один, दो, 三, 😀".as_bytes()).is_some());
            assert_eq!(restored(&rewritten), Ok(content));
        }
    }

    #[test]
    fn the_examples_of_the_specification_decode() {
        assert_eq!(restored(b"a\xFF\xFF\xFF\x01\xC3\xA9\xFF\x02\xED\xA0\x80").unwrap(), b"a\xFF\xE9\x00\xD8\x00");
        for damaged in [&b"\xFF"[..], b"\xFF\x03", b"\xFF\x01\x80", b"\xFF\x01\xFF\xFF"] {
            assert!(matches!(restored(damaged), Err(CodecError::Corrupt(_))), "{damaged:x?}");
        }
    }
}

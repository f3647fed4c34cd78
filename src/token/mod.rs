//! Bytes to tokens and back. A token is a code point, a byte that is not part of well-formed UTF-8, or the end.

mod reading;
mod script;

pub(crate) use reading::{Reading, sample};
pub(crate) use script::Script;

/// A code point (below [`ERROR_BYTES`]), an error byte, or [`END`].
pub(crate) type Token = u32;

/// The token of the error byte 0x80; those of 0x81 to 0xFF follow it.
pub(crate) const ERROR_BYTES: Token = 0x11_0000;
/// The end-of-file token.
pub(crate) const END: Token = ERROR_BYTES + 128;
/// How many tokens there are.
pub(crate) const TOKEN_COUNT: u32 = END + 1;

/// The token that `bytes` starts with, and its length. `bytes` must not be empty.
#[inline(always)]
pub(crate) fn first(bytes: &[u8]) -> (Token, usize) {
    let lead = u32::from(bytes[0]);
    let tail = |byte: u8| u32::from(byte & 0x3F);
    match *bytes {
        [0..=0x7F, ..] => return (lead, 1),
        [0xC2..=0xDF, b @ 0x80..=0xBF, ..] => return ((lead & 0x1F) << 6 | tail(b), 2),
        [0xE0..=0xEF, b @ 0x80..=0xBF, c @ 0x80..=0xBF, ..] => {
            let point = (lead & 0x0F) << 12 | tail(b) << 6 | tail(c);
            if point >= 0x800 && !(0xD800..0xE000).contains(&point) {
                return (point, 3);
            }
        }
        [0xF0..=0xF4, b @ 0x80..=0xBF, c @ 0x80..=0xBF, d @ 0x80..=0xBF, ..] => {
            let point = (lead & 0x07) << 18 | tail(b) << 12 | tail(c) << 6 | tail(d);
            if (0x1_0000..ERROR_BYTES).contains(&point) {
                return (point, 4);
            }
        }
        _ => {}
    }
    (ERROR_BYTES + lead - 0x80, 1)
}

/// The tokens of `bytes`, without [`END`].
#[inline]
pub(crate) fn tokens(bytes: &[u8]) -> impl Iterator<Item = Token> + Clone {
    Reading::Utf8.tokens(bytes)
}

/// The bytes of `token`, padded with zeros, and how many they are. [`END`] has none.
///
/// A surrogate, which [`first`] never yields, is spelled in three bytes like its neighbours.
#[inline(always)]
pub(crate) fn spell(token: Token) -> ([u8; 4], usize) {
    let tail = |shift: u32| 0x80 | (token >> shift & 0x3F) as u8;
    match token {
        0..0x80 => ([token as u8, 0, 0, 0], 1),
        0x80..0x800 => ([0xC0 | (token >> 6) as u8, tail(0), 0, 0], 2),
        0x800..0x1_0000 => ([0xE0 | (token >> 12) as u8, tail(6), tail(0), 0], 3),
        0x1_0000..ERROR_BYTES => ([0xF0 | (token >> 18) as u8, tail(12), tail(6), tail(0)], 4),
        ERROR_BYTES..END => ([(token - ERROR_BYTES) as u8 | 0x80, 0, 0, 0], 1),
        _ => ([0; 4], 0),
    }
}

/// Appends the bytes of `token` to `out`.
#[inline(always)]
pub(crate) fn push(token: Token, out: &mut Vec<u8>) {
    let (bytes, len) = spell(token);
    // A fixed-size copy and a cut are cheaper than a copy of varying size.
    out.extend_from_slice(&bytes);
    out.truncate(out.len() - 4 + len);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_character_is_its_code_point() {
        for character in '\0'..=char::MAX {
            let text = character.to_string();
            assert_eq!(first(text.as_bytes()), (character as Token, text.len()));
            let (bytes, len) = spell(character as Token);
            assert_eq!(&bytes[..len], text.as_bytes());
        }
    }

    #[test]
    fn ill_formed_sequences_become_error_bytes() {
        let cases: [&[u8]; 6] =
            [b"\xC0\x80", b"\xE0\x9F\xBF", b"\xED\xA0\x80", b"\xF4\x90\x80\x80", b"\xE4\xB8", b"\xFF"];
        for bytes in cases {
            let expected: Vec<Token> = bytes.iter().map(|&byte| ERROR_BYTES + u32::from(byte) - 0x80).collect();
            assert_eq!(tokens(bytes).collect::<Vec<_>>(), expected);
            let mut back = Vec::new();
            expected.iter().for_each(|&token| push(token, &mut back));
            assert_eq!(back, bytes);
        }
    }
}

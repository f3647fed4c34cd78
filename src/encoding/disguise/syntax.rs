//! The ways in which programs escape a character, and how to read and write each.

use crate::token::{self, ERROR_BYTES, Token};

pub(super) const MAX_WIDTH: u8 = 8;

/// What one escape's number stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Unit {
    Utf8,
    Utf16,
    Point,
}

/// An escape is a prefix, a number and perhaps a closing byte. Only with that byte may the number's width vary.
pub(super) struct Syntax {
    /// Padded with zeros, as a little-endian number.
    prefix: u64,
    prefix_len: usize,
    unit: Unit,
    radix: u32,
    /// The fewest digits, until a command says otherwise.
    pub(super) width: u8,
    closer: Option<u8>,
}

const fn syntax(prefix: &str, unit: Unit, radix: u32, width: u8, closer: Option<u8>) -> Syntax {
    let mut padded = [0; 8];
    padded.split_at_mut(prefix.len()).0.copy_from_slice(prefix.as_bytes());
    Syntax { prefix: u64::from_le_bytes(padded), prefix_len: prefix.len(), unit, radix, width, closer }
}

/// In the order of their ids. Where two fit, the first is taken.
pub(super) const SYNTAXES: [Syntax; 14] = [
    syntax("\\u", Unit::Utf16, 16, 4, None),
    syntax("\\\\u", Unit::Utf16, 16, 4, None),
    syntax("\\u{", Unit::Point, 16, 1, Some(b'}')),
    syntax("\\U", Unit::Point, 16, 8, None),
    syntax("\\x", Unit::Utf8, 16, 2, None),
    syntax("\\", Unit::Utf8, 8, 3, None),
    syntax("&#", Unit::Point, 10, 1, Some(b';')),
    syntax("&#x", Unit::Point, 16, 1, Some(b';')),
    syntax("&#X", Unit::Point, 16, 1, Some(b';')),
    syntax("&amp;#", Unit::Point, 10, 1, Some(b';')),
    syntax("%25", Unit::Utf8, 16, 2, None),
    syntax("%", Unit::Utf8, 16, 2, None),
    syntax("%u", Unit::Utf16, 16, 4, None),
    syntax("=", Unit::Utf8, 16, 2, None),
];

/// For each byte, a bit for each syntax that starts with it.
static STARTED_BY: [u16; 256] = {
    let (mut table, mut index) = ([0; 256], 0);
    while index < SYNTAXES.len() {
        table[SYNTAXES[index].prefix as u8 as usize] |= 1 << index;
        index += 1;
    }
    table
};

/// Marks, above a digit's value, the letters of each case.
pub(super) const LOWER: u8 = 0x20;
pub(super) const UPPER: u8 = 0x40;
const VALUE: u8 = 0x1F;

static DIGITS: [u8; 256] = {
    let (mut table, mut byte) = ([VALUE; 256], 0);
    while byte < 128 {
        table[byte as usize] = match byte {
            b'0'..=b'9' => byte - b'0',
            b'a'..=b'f' => LOWER | (byte - b'a' + 10),
            b'A'..=b'F' => UPPER | (byte - b'A' + 10),
            _ => VALUE,
        };
        byte += 1;
    }
    table
};

/// One escaped character, as it was found.
#[derive(Clone, Copy, Default)]
pub(super) struct Escape {
    pub(super) point: Token,
    pub(super) len: usize,
    pub(super) syntax: u8,
    /// [`LOWER`], [`UPPER`], or 0 if it has no letter among its digits.
    pub(super) case: u8,
    pub(super) digits: u8,
    /// Whether its first digit is a zero.
    pub(super) is_padded: bool,
}

impl Syntax {
    pub(super) fn has_free_width(&self) -> bool {
        self.closer.is_some()
    }

    /// Reads the next unit of `escape`, which starts `bytes`.
    #[inline(always)]
    fn read_unit(&self, bytes: &[u8], escape: &mut Escape) -> Option<u32> {
        let bytes = &bytes[escape.len..];
        let front =
            bytes.first_chunk().copied().unwrap_or_else(|| std::array::from_fn(|at| *bytes.get(at).unwrap_or(&0)));
        if (u64::from_le_bytes(front) ^ self.prefix) << (64 - 8 * self.prefix_len) != 0 {
            return None;
        }
        let number = &bytes[self.prefix_len..];
        let (mut value, mut digits) = (0, 0);
        for &byte in number.iter().take(usize::from(if self.closer.is_some() { MAX_WIDTH } else { self.width })) {
            let digit = DIGITS[usize::from(byte)];
            if u32::from(digit & VALUE) >= self.radix {
                break;
            }
            (value, digits) = (value * self.radix + u32::from(digit & VALUE), digits + 1);
            escape.case |= digit & !VALUE;
        }
        if digits < self.width || self.closer.is_some_and(|closer| number.get(usize::from(digits)) != Some(&closer)) {
            return None;
        }
        (escape.digits, escape.is_padded) = (digits, number[0] == b'0');
        escape.len += self.prefix_len + usize::from(digits) + usize::from(self.closer.is_some());
        Some(value)
    }

    /// The character that `bytes` starts with, if [`Syntax::spell`] can give those very bytes and they look meant.
    #[inline(always)]
    fn read(&self, bytes: &[u8]) -> Option<Escape> {
        let mut escape = Escape::default();
        let first = self.read_unit(bytes, &mut escape)?;
        escape.point = match (self.unit, first) {
            (Unit::Utf16, 0xD800..0xDC00) => {
                let low = self.read_unit(bytes, &mut escape).filter(|low| (0xDC00..0xE000).contains(low))?;
                (first - 0xD7C0) << 10 | low & 0x3FF
            }
            (Unit::Utf8, 0x80..) => {
                let mut units = [u8::try_from(first).ok()?, 0, 0, 0];
                for unit in units.get_mut(1..(first as u8).leading_ones() as usize)? {
                    *unit = u8::try_from(self.read_unit(bytes, &mut escape)?).ok()?;
                }
                token::first(&units).0
            }
            _ => first,
        };
        let is_meant = match escape.point {
            // `id=41` and `%02d` are no escapes.
            0..0x80 if self.prefix == u64::from(b'=') => false,
            0..9 | 11 | 12 | 14..0x20 | 0xD800..0xE000 | ERROR_BYTES.. => false,
            _ => true,
        };
        (is_meant && escape.case != LOWER | UPPER).then_some(escape)
    }

    /// The escapes of a character, with at least `width` digits each, and their length.
    #[inline(always)]
    pub(super) fn spell(&self, point: Token, is_upper: bool, width: u8) -> ([u8; 32], usize) {
        let alphabet = if is_upper { b"0123456789ABCDEF" } else { b"0123456789abcdef" };
        let (mut bytes, mut len) = ([0; 32], 0);
        let mut put = |mut unit: u32| {
            bytes[len..len + 8].copy_from_slice(&self.prefix.to_le_bytes());
            len += self.prefix_len;
            let digits = ((unit | 1).ilog(self.radix) as usize + 1).max(width.into());
            for digit in bytes[len..len + digits].iter_mut().rev() {
                (*digit, unit) = (alphabet[(unit % self.radix) as usize], unit / self.radix);
            }
            bytes[len + digits] = self.closer.unwrap_or(0);
            len += digits + usize::from(self.closer.is_some());
        };
        match self.unit {
            Unit::Utf8 => {
                let (units, count) = token::spell(point);
                units[..count].iter().for_each(|&unit| put(unit.into()));
            }
            Unit::Utf16 if point > 0xFFFF => super::wide::surrogates(point).into_iter().for_each(put),
            Unit::Utf16 | Unit::Point => put(point),
        }
        (bytes, len)
    }
}

#[inline(always)]
fn read(bytes: &[u8]) -> Option<Escape> {
    let mut candidates = STARTED_BY[usize::from(bytes[0])];
    while candidates != 0 {
        let index = candidates.trailing_zeros();
        if let Some(escape) = SYNTAXES[index as usize].read(bytes) {
            return Some(Escape { syntax: index as u8, ..escape });
        }
        candidates &= candidates - 1;
    }
    None
}

/// The first escape that starts in `from..to` of `bytes`, and where.
#[inline(always)]
pub(super) fn find(bytes: &[u8], mut from: usize, to: usize) -> Option<(usize, Escape)> {
    loop {
        from += bytes.get(from..to)?.iter().position(|&byte| STARTED_BY[usize::from(byte)] != 0)?;
        if let Some(escape) = read(&bytes[from..]) {
            return Some((from, escape));
        }
        from += 1;
    }
}

/// The escapes in a short `probe`, and where each starts.
pub(super) fn find_all(probe: &[u8]) -> impl Iterator<Item = (usize, Escape)> {
    // This test is vectorised, and dismisses most prose.
    let may_start = |byte: u8| u8::from(byte == b'\\') | u8::from(byte == b'=') | u8::from(byte.wrapping_sub(b'%') < 2);
    let may_have = probe.iter().fold(0, |any, &byte| any | may_start(byte)) != 0;
    let first = may_have.then(|| find(probe, 0, probe.len())).flatten();
    std::iter::successors(first, |(start, escape)| find(probe, start + escape.len, probe.len()))
}

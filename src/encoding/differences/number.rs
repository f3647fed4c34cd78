//! A number as it is printed: groups of digits, such as `1250.75` or `2026-01-09 23:59:58`, that count as one.

/// The most digits in a group, which keeps it below 2^63.
const MAX_DIGITS: usize = 18;
/// The most groups after the first: enough for a date, a time and its fraction.
const MAX_PARTS: usize = 7;
pub(super) const MAX_SPELLING: usize = (MAX_PARTS + 1) * (MAX_DIGITS + 1);

/// A group after the first.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Part {
    pub(super) separator: u8,
    pub(super) digits: u8,
    /// 24 or 60 in a time of day; otherwise 0, for a power of ten.
    clock: u8,
}

impl Part {
    #[inline(always)]
    fn radix(self) -> i64 {
        if self.clock == 0 { 10_i64.pow(self.digits.into()) } else { self.clock.into() }
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Number {
    /// Never negative: a sign is text like any other.
    pub(super) value: i64,
    /// How many digits the first group has, and whether it has leading zeros to make them so many.
    lead_digits: u8,
    is_padded: bool,
    count: u8,
    parts: [Part; MAX_PARTS],
}

/// The value and the number of the digits that `bytes` starts with, unless they are too many.
#[inline(always)]
pub(super) fn read_decimal(bytes: &[u8]) -> Option<(i64, usize)> {
    let (mut value, mut len) = (0, 0);
    while let Some(digit @ b'0'..=b'9') = bytes.get(len) {
        if len == MAX_DIGITS {
            return None;
        }
        (value, len) = (value * 10 + i64::from(digit - b'0'), len + 1);
    }
    Some((value, len))
}

/// Writes at least `width` digits that end at `end`, and returns where they start.
#[inline(always)]
fn print(mut value: u64, width: u8, buffer: &mut [u8], end: usize) -> usize {
    let mut start = end;
    loop {
        start -= 1;
        (buffer[start], value) = (b'0' + (value % 10) as u8, value / 10);
        if value == 0 && end - start >= width.into() {
            return start;
        }
    }
}

#[inline(always)]
pub(super) fn push_decimal(value: u64, text: &mut Vec<u8>) {
    let mut buffer = [0; 20];
    let start = print(value, 1, &mut buffer, 20);
    text.extend_from_slice(&buffer[start..]);
}

impl Number {
    /// The number that `bytes` starts with, and its length. It takes in each further group that fits, if `joins` agrees
    /// on seeing the groups so far and the bytes from the separator on.
    #[inline(always)]
    pub(super) fn read(bytes: &[u8], joins: impl Fn(&[Part], &[u8]) -> bool) -> Option<(Self, usize)> {
        let (value, mut len) = read_decimal(bytes).filter(|&(_, len)| len > 0)?;
        let mut number =
            Self { value, lead_digits: len as u8, is_padded: len > 1 && bytes[0] == b'0', ..Self::default() };
        while let [separator, b'0'..=b'9', ..] = bytes[len..]
            && usize::from(number.count) < MAX_PARTS
            && joins(number.parts(), &bytes[len..])
            && let Some((group, digits)) = read_decimal(&bytes[len + 1..])
        {
            let clock = match (digits, separator, group) {
                (2, b':', ..60) => 60,
                (2, b' ' | b'T', ..24) => 24,
                _ => 0,
            };
            let part = Part { separator, digits: digits as u8, clock };
            let Some(value) = number.value.checked_mul(part.radix()).and_then(|high| high.checked_add(group)) else {
                break;
            };
            number.parts[usize::from(number.count)] = part;
            (number.value, number.count, len) = (value, number.count + 1, len + 1 + digits);
        }
        Some((number, len))
    }

    #[inline(always)]
    pub(super) fn parts(&self) -> &[Part] {
        &self.parts[..self.count.into()]
    }

    /// What to add so that this is printed just as `next` was, if anything does that.
    #[inline(always)]
    pub(super) fn distance_to(&self, next: &Self) -> Option<i64> {
        let width = self.width();
        let is_as_wide = if next.is_padded { width == next.lead_digits } else { width <= next.lead_digits };
        let distance = next.value - self.value;
        (is_as_wide && self.parts == next.parts && distance.abs() < 10_i64.pow(MAX_DIGITS as u32)).then_some(distance)
    }

    /// The fewest digits of the first group.
    #[inline(always)]
    fn width(&self) -> u8 {
        if self.is_padded { self.lead_digits } else { 1 }
    }

    #[inline(always)]
    pub(super) fn spell<'a>(&self, buffer: &'a mut [u8; MAX_SPELLING]) -> &'a [u8] {
        let (mut rest, mut end) = (self.value as u64, MAX_SPELLING);
        for part in self.parts().iter().rev() {
            let radix = part.radix() as u64;
            end = print(rest % radix, part.digits, buffer, end) - 1;
            (buffer[end], rest) = (part.separator, rest / radix);
        }
        let start = print(rest, self.width(), buffer, end);
        &buffer[start..]
    }
}

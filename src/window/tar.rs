//! Tar headers, as far as a stream cares: where they are, and which of their bytes follow from the others.

use std::ops::Range;

pub(super) const BLOCK: usize = 512;
pub(super) type Header = [u8; BLOCK];

const SIZE: Range<usize> = 124..136;
const CHECKSUM: Range<usize> = 148..156;
const TYPE: usize = 156;
const MAGIC: Range<usize> = 257..262;

/// Every byte of a header. Those that change most often come first, so that most masks take one byte.
pub(super) const FIELDS: [Range<usize>; 15] = [
    0..100,
    136..148,
    345..500,
    100..108,
    TYPE..TYPE + 1,
    157..257,
    108..116,
    116..124,
    265..297,
    297..329,
    SIZE,
    CHECKSUM,
    257..265,
    329..345,
    500..BLOCK,
];

/// The size of the data after `block`, if it is a header that [`fill_in`] can make from its [`blank`].
pub(super) fn data_size(block: &Header) -> Option<u64> {
    if &block[MAGIC] != b"ustar" || number(&block[CHECKSUM])? != checksum(block) {
        return None;
    }
    number(&block[SIZE])
}

/// Whether the data after `header` tells of the next member, as a pax header or a long name does.
pub(super) fn is_extension(header: &Header) -> bool {
    matches!(header[TYPE], b'x' | b'g' | b'L' | b'K')
}

/// `header` with `0` for each digit of its size and its checksum.
pub(super) fn blank(mut header: Header) -> Header {
    for field in [SIZE, CHECKSUM] {
        let field = &mut header[field];
        let len = digits(field);
        field[..len].fill(b'0');
    }
    header
}

/// Writes `size` and the checksum over the digits of their fields; `None` if one has too few.
pub(super) fn fill_in(mut header: Header, size: u64) -> Option<Header> {
    set_number(&mut header[SIZE], size)?;
    let sum = checksum(&header);
    set_number(&mut header[CHECKSUM], sum)?;
    Some(header)
}

fn checksum(header: &Header) -> u64 {
    let sum = |bytes: &[u8]| bytes.iter().map(|&byte| u32::from(byte)).sum::<u32>();
    (sum(header) - sum(&header[CHECKSUM]) + CHECKSUM.len() as u32 * u32::from(b' ')).into()
}

/// How many octal digits `field` starts with.
fn digits(field: &[u8]) -> usize {
    field.iter().take_while(|byte| matches!(byte, b'0'..=b'7')).count()
}

fn number(field: &[u8]) -> Option<u64> {
    let digits = Some(&field[..digits(field)]).filter(|digits| !digits.is_empty())?;
    Some(digits.iter().fold(0, |value, digit| value * 8 + u64::from(digit - b'0')))
}

fn set_number(field: &mut [u8], mut value: u64) -> Option<()> {
    let len = digits(field);
    for digit in field[..len].iter_mut().rev() {
        *digit = b'0' + (value % 8) as u8;
        value /= 8;
    }
    (value == 0).then_some(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fields_cover_each_byte_once() {
        let mut bytes: Vec<_> = FIELDS.into_iter().flatten().collect();
        bytes.sort_unstable();
        assert!(bytes.into_iter().eq(0..BLOCK));
    }

    #[test]
    fn every_spelling_of_the_numbers_comes_back() {
        for (size, sum) in [(b"00000000000\0", b"000000\0 "), (b"0000000000 \0", b"0000000\0")] {
            let mut shape = [0; BLOCK];
            shape[MAGIC].copy_from_slice(b"ustar");
            shape[SIZE].copy_from_slice(size);
            shape[CHECKSUM].copy_from_slice(sum);
            let header = fill_in(shape, 1000).unwrap();
            assert_eq!((data_size(&header), blank(header)), (Some(1000), shape));
            assert_eq!(fill_in(shape, 1 << 33), None);
        }
    }
}

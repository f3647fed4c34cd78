//! The fixed fields of one header block: V7, ustar, GNU or star.

use std::ops::Range;

use super::{BLOCK, Refusal};
use crate::archive::{Kind, Member, Time};

pub(super) type Header = [u8; BLOCK];

pub(super) const NAME: Range<usize> = 0..100;
pub(super) const MODE: Range<usize> = 100..108;
pub(super) const UID: Range<usize> = 108..116;
pub(super) const GID: Range<usize> = 116..124;
pub(super) const SIZE: Range<usize> = 124..136;
pub(super) const MTIME: Range<usize> = 136..148;
const CHECKSUM: Range<usize> = 148..156;
pub(super) const FLAG: usize = 156;
pub(super) const LINK: Range<usize> = 157..257;
pub(super) const MAGIC: Range<usize> = 257..265;
pub(super) const USER: Range<usize> = 265..297;
pub(super) const GROUP: Range<usize> = 297..329;
pub(super) const DEVICE_MAJOR: Range<usize> = 329..337;
pub(super) const DEVICE_MINOR: Range<usize> = 337..345;
/// GNU headers use these bytes for other things.
pub(super) const PREFIX: Range<usize> = 345..500;
pub(super) const GNU_ATIME: Range<usize> = 345..357;
pub(super) const GNU_CTIME: Range<usize> = 357..369;

pub(super) const USTAR_MAGIC: &[u8] = b"ustar\x0000";
pub(super) const GNU_MAGIC: &[u8] = b"ustar  \0";

/// The dialects of tar.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Format {
    /// Ustar, after a pax header where something does not fit.
    #[default]
    Pax,
    /// POSIX's of 1988, which has no way to go beyond its fields.
    Ustar,
    /// GNU tar's own, with long names and large numbers but whole seconds.
    Gnu,
    /// The first, without owners' names, devices and FIFOs.
    V7,
}

impl Format {
    /// What the block says by itself, which is never `Pax`. Some programs leave the version blank.
    pub(super) fn of(header: &Header) -> Self {
        match &header[MAGIC] {
            GNU_MAGIC => Self::Gnu,
            magic if magic.starts_with(b"ustar\0") => Self::Ustar,
            _ => Self::V7,
        }
    }
}

/// Whether `block` is a ustar or GNU header. V7 headers have too little to tell them from chance.
pub(in crate::archive) fn is_header(block: &[u8]) -> bool {
    block[MAGIC].starts_with(b"ustar") && has_valid_checksum(block)
}

fn sum(block: &[u8], value: impl Fn(u8) -> i32) -> i32 {
    let of = |bytes: &[u8]| bytes.iter().map(|&byte| value(byte)).sum::<i32>();
    of(&block[..BLOCK]) - of(&block[CHECKSUM]) + of(&[b' '; 8])
}

pub(super) fn has_valid_checksum(block: &[u8]) -> bool {
    // Some old tars summed signed bytes.
    number(&block[CHECKSUM])
        .is_ok_and(|stored: i32| stored == sum(block, i32::from) || stored == sum(block, |byte| (byte as i8).into()))
}

pub(super) fn put_checksum(header: &mut Header) {
    let sum = sum(header, i32::from);
    put_number(&mut header[CHECKSUM.start..CHECKSUM.end - 1], sum.into());
    header[CHECKSUM.end - 1] = b' ';
}

/// An octal field, or GNU's base 256 in two's complement. A blank field is 0.
pub(super) fn number<T: TryFrom<i128>>(field: &[u8]) -> Result<T, Refusal> {
    let value = if field[0] & 0x80 != 0 {
        let top = i128::from((field[0] << 1) as i8 >> 1);
        field[1..].iter().fold(top, |value, &byte| value << 8 | i128::from(byte))
    } else {
        // An old tar could overrun a field's start with the NUL that ends the one before.
        let text = until_nul(field.strip_prefix(b"\0").unwrap_or(field)).trim_ascii_start();
        text.iter().take_while(|byte| !byte.is_ascii_whitespace()).try_fold(0, |value, &digit| match digit {
            b'0'..=b'7' => Ok(value << 3 | i128::from(digit - b'0')),
            _ => Err("a header has a malformed number"),
        })?
    };
    T::try_from(value).map_err(|_| "a header has a number out of range")
}

/// Whether `value` can be written in octal in a field of `len` bytes.
pub(super) fn fits(len: usize, value: i128) -> bool {
    (0..1 << (3 * (len - 1))).contains(&value)
}

/// In octal if it [`fits`], or else in base 256.
pub(super) fn put_number(field: &mut [u8], value: i128) {
    let len = field.len();
    if fits(len, value) {
        for (place, digit) in field[..len - 1].iter_mut().rev().enumerate() {
            *digit = b'0' + (value as u64 >> (3 * place) & 7) as u8;
        }
        field[len - 1] = 0;
    } else {
        field.copy_from_slice(&value.to_be_bytes()[size_of::<i128>() - len..]);
        field[0] |= 0x80;
    }
}

/// As much of `text` as fits.
pub(super) fn put_text(field: &mut [u8], text: &[u8]) {
    let len = text.len().min(field.len());
    field[..len].copy_from_slice(&text[..len]);
}

pub(super) fn until_nul(field: &[u8]) -> &[u8] {
    &field[..field.iter().position(|&byte| byte == 0).unwrap_or(field.len())]
}

/// The member that `header` describes by itself. `size` is the field as it stands, whatever the kind.
pub(super) fn member(header: &Header) -> Result<Member, Refusal> {
    let kind = match header[FLAG] {
        // A directory of an incremental dump.
        b'D' => Kind::Directory,
        b'M' => return Err("multi-volume archives are not supported"),
        // POSIX has unknown types read as files.
        flag => Kind::from_flag(flag).unwrap_or(Kind::File),
    };
    let (format, text) = (Format::of(header), |field| until_nul(&header[field]));
    let account = |field| if format == Format::V7 { Vec::new() } else { text(field).to_vec() };
    let name = match text(PREFIX) {
        prefix @ [_, ..] if format == Format::Ustar => [prefix, b"/", text(NAME)].concat(),
        _ => text(NAME).to_vec(),
    };
    let device = || Ok::<_, Refusal>((number(&header[DEVICE_MAJOR])?, number(&header[DEVICE_MINOR])?));
    Ok(Member {
        name,
        kind,
        size: number(&header[SIZE])?,
        mode: number::<i64>(&header[MODE])? as u32 & 0o7777,
        uid: number(&header[UID])?,
        gid: number(&header[GID])?,
        user: account(USER),
        group: account(GROUP),
        mtime: Time((number(&header[MTIME])?, 0)),
        link: text(LINK).to_vec(),
        device: if kind.is_device() { device()? } else { (0, 0) },
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_octal_or_signed_base_256() {
        assert_eq!(number(b" 17 \0\0\0\0"), Ok(15));
        assert_eq!(number(&[0; 8]), Ok(0));
        assert_eq!(number(&[0x80, 0, 0, 0, 0, 0, 0, 2, 0, 0, 0, 0]), Ok(8_u64 << 30));
        assert_eq!(number(&[0xFF; 12]), Ok(-1));
        assert!(number::<u64>(&[0xFF; 12]).is_err());
        assert!(number::<u64>(b"18\0").is_err());
    }
}

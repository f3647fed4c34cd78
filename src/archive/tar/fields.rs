//! The fixed fields of one header block: V7, ustar or GNU.

use std::ops::Range;

use tar::Header;

use super::{BLOCK, Refusal};
use crate::archive::{Kind, Member, Time};

const CHECKSUM: Range<usize> = 148..156;
const MAGIC: Range<usize> = 257..262;
const DEVICE_MAJOR: Range<usize> = 329..337;
const DEVICE_MINOR: Range<usize> = 337..345;

/// Whether `block` is a ustar or GNU header. V7 headers have too little to tell them from chance.
pub(in crate::archive) fn is_header(block: &[u8]) -> bool {
    block[MAGIC] == *b"ustar" && has_valid_checksum(block)
}

pub(super) fn has_valid_checksum(block: &[u8]) -> bool {
    // Some old tars summed signed bytes.
    fn sum(block: &[u8], value: impl Fn(u8) -> i32) -> i32 {
        let of = |bytes: &[u8]| bytes.iter().map(|&byte| value(byte)).sum::<i32>();
        of(&block[..BLOCK]) - of(&block[CHECKSUM]) + of(&[b' '; 8])
    }
    number(&block[CHECKSUM])
        .is_ok_and(|stored: i32| stored == sum(block, i32::from) || stored == sum(block, |byte| (byte as i8).into()))
}

/// An octal field, or GNU's base 256 in two's complement. A blank field is 0.
pub(super) fn number<T: TryFrom<i128>>(field: &[u8]) -> Result<T, Refusal> {
    let value = if field[0] & 0x80 != 0 {
        let top = i128::from((field[0] << 1) as i8 >> 1);
        field[1..].iter().fold(top, |value, &byte| value << 8 | i128::from(byte))
    } else {
        until_nul(field).trim_ascii().iter().try_fold(0, |value, &digit| match digit {
            b'0'..=b'7' => Ok(value << 3 | i128::from(digit - b'0')),
            _ => Err("a header has a malformed number"),
        })?
    };
    T::try_from(value).map_err(|_| "a header has a number out of range")
}

pub(super) fn until_nul(field: &[u8]) -> &[u8] {
    &field[..field.iter().position(|&byte| byte == 0).unwrap_or(field.len())]
}

/// The member that `header` describes by itself. `size` is the field as it stands, whatever the kind.
pub(super) fn member(header: &Header) -> Result<Member, Refusal> {
    let (fields, block) = (header.as_old(), header.as_bytes());
    let kind = match fields.linkflag[0] {
        // A directory of an incremental dump.
        b'D' => Kind::Directory,
        b'M' => return Err("multi-volume archives are not supported"),
        // POSIX has unknown types read as files.
        flag => Kind::from_flag(flag).unwrap_or(Kind::File),
    };
    Ok(Member {
        name: header.path_bytes().into_owned(),
        kind,
        size: number(&fields.size)?,
        mode: number::<u32>(&fields.mode)? & 0o7777,
        uid: number(&fields.uid)?,
        gid: number(&fields.gid)?,
        user: header.username_bytes().unwrap_or_default().to_vec(),
        group: header.groupname_bytes().unwrap_or_default().to_vec(),
        mtime: Time((number(&fields.mtime)?, 0)),
        link: until_nul(&fields.linkname).to_vec(),
        device: if kind.is_device() { (number(&block[DEVICE_MAJOR])?, number(&block[DEVICE_MINOR])?) } else { (0, 0) },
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

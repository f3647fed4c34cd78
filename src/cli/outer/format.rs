//! The formats, by name, suffix and content.

use std::path::Path;

/// A tar's header, and the most that is looked at.
pub(super) const HEAD_LEN: usize = 512;

/// What a tar may be wrapped in. The last three are left to their own programs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Format {
    Plain,
    Ucz,
    Gzip,
    Xz,
    Lzma,
    Bzip2,
    Zstd,
    Lzip,
    Lzop,
    Compress,
}

impl Format {
    /// The name of its usual program.
    pub fn name(self) -> &'static str {
        match self {
            Self::Plain => "tar",
            Self::Ucz => "ucz",
            Self::Gzip => "gzip",
            Self::Xz => "xz",
            Self::Lzma => "lzma",
            Self::Bzip2 => "bzip2",
            Self::Zstd => "zstd",
            Self::Lzip => "lzip",
            Self::Lzop => "lzop",
            Self::Compress => "compress",
        }
    }

    /// What the name of an archive promises, by the suffixes that `tar -a` knows.
    pub fn by_suffix(path: &Path) -> Option<Self> {
        let name = path.file_name()?.as_encoded_bytes();
        Some(match &name[name.iter().rposition(|&byte| byte == b'.')? + 1..] {
            b"tar" => Self::Plain,
            b"ucz" => Self::Ucz,
            b"gz" | b"tgz" | b"taz" => Self::Gzip,
            b"xz" | b"txz" => Self::Xz,
            b"lzma" | b"tlz" => Self::Lzma,
            b"bz2" | b"tbz" | b"tbz2" | b"tz2" => Self::Bzip2,
            b"zst" | b"tzst" => Self::Zstd,
            b"lz" => Self::Lzip,
            b"lzo" => Self::Lzop,
            b"Z" | b"taZ" => Self::Compress,
            _ => return None,
        })
    }

    /// The format of a file that starts with `head`: its first 512 bytes, or all of it.
    pub fn by_content(head: &[u8]) -> Option<Self> {
        Some(match head {
            // A tar starts with a name, which can spell any magic number.
            _ if head.first_chunk().is_some_and(is_tar_header) => Self::Plain,
            [crate::frame::LEAD, ..] => Self::Ucz,
            [0x1F, 0x8B, ..] => Self::Gzip,
            [0x1F, 0x9D, ..] => Self::Compress,
            [0xFD, b'7', b'z', b'X', b'Z', 0, ..] => Self::Xz,
            [b'B', b'Z', b'h', b'1'..=b'9', ..] => Self::Bzip2,
            // pzstd starts with a skippable frame.
            [0x28, 0xB5, 0x2F, 0xFD, ..] | [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..] => Self::Zstd,
            [b'L', b'Z', b'I', b'P', ..] => Self::Lzip,
            [0x89, b'L', b'Z', b'O', ..] => Self::Lzop,
            _ if is_lzma_header(head) == Some(true) => Self::Lzma,
            _ => return None,
        })
    }
}

/// Whether its checksum holds, or it is the zeros of an empty tar. Some old tars summed signed bytes.
fn is_tar_header(header: &[u8; HEAD_LEN]) -> bool {
    const CHECKSUM: std::ops::Range<usize> = 148..156;
    let digits = header[CHECKSUM].trim_ascii_start().iter().take_while(|digit| matches!(digit, b'0'..=b'7'));
    let stored = digits.fold(0, |sum, digit| sum * 8 + i32::from(digit - b'0'));
    let bytes = || header.iter().enumerate().map(|(at, &byte)| if CHECKSUM.contains(&at) { b' ' } else { byte });
    let sums = [bytes().map(i32::from).sum(), bytes().map(|byte| i32::from(byte as i8)).sum()];
    (stored > 0 && sums.contains(&stored)) || *header == [0; HEAD_LEN]
}

/// The format has no magic number, so this goes by the values that its writers use, and the range coder's first byte.
fn is_lzma_header(head: &[u8]) -> Option<bool> {
    let (&properties, rest) = head.split_first()?;
    let (dictionary, rest) = rest.split_first_chunk()?;
    let (size, rest) = rest.split_first_chunk()?;
    let (dictionary, size) = (u32::from_le_bytes(*dictionary), u64::from_le_bytes(*size));
    let is_round =
        dictionary >= 4096 && (dictionary % (1 << 16) == 0 || dictionary >> dictionary.trailing_zeros() <= 3);
    Some(
        properties < 9 * 5 * 5 && is_round && (size == u64::MAX || (1..1 << 48).contains(&size)) && *rest.first()? == 0,
    )
}

//! What an archive says about one file.

use std::fmt;

use crate::sys::dir::{FileType, Timestamp};

const NANOSECONDS: u32 = 1_000_000_000;

/// One entry of an archive. Names are bytes, because they need not be UTF-8.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Member {
    /// The name as stored. It may be absolute or hold `..`; a directory's usually ends in `/`.
    pub name: Vec<u8>,
    /// What kind of file it is.
    pub kind: Kind,
    /// The length of a file's content, holes included. It is 0 for every other kind.
    pub size: u64,
    /// The permission, sticky and set-id bits.
    pub mode: u32,
    /// The owner's id.
    pub uid: u32,
    /// The group's id.
    pub gid: u32,
    /// The owner's name; empty if none is stored.
    pub user: Vec<u8>,
    /// The group's name; empty if none is stored.
    pub group: Vec<u8>,
    /// When it was last modified.
    pub mtime: Time,
    /// What a symlink or hard link points to; empty for every other kind.
    pub link: Vec<u8>,
    /// A device's major and minor number.
    pub device: (u32, u32),
}

/// The kinds of [`Member`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// A regular file.
    #[default]
    File,
    /// Another name for an earlier member.
    HardLink,
    /// A symbolic link.
    Symlink,
    /// A character device.
    CharDevice,
    /// A block device.
    BlockDevice,
    /// A directory.
    Directory,
    /// A named pipe.
    Fifo,
}

impl Kind {
    /// Every kind, in the order of tar's type flags `0` to `6`.
    const ALL: [Self; 7] =
        [Self::File, Self::HardLink, Self::Symlink, Self::CharDevice, Self::BlockDevice, Self::Directory, Self::Fifo];

    pub(super) fn flag(self) -> u8 {
        b'0' + self as u8
    }

    pub(super) fn from_flag(flag: u8) -> Option<Self> {
        Self::ALL.into_iter().find(|kind| kind.flag() == flag)
    }

    /// `None` for a socket, which tar cannot hold.
    pub(super) fn from_file_type(file_type: FileType) -> Option<Self> {
        Self::ALL.into_iter().find(|kind| kind.file_type() == Some(file_type))
    }

    /// `None` for a hard link, which has its target's type.
    pub(super) fn file_type(self) -> Option<FileType> {
        match self {
            Self::File => Some(FileType::File),
            Self::HardLink => None,
            Self::Symlink => Some(FileType::Symlink),
            Self::CharDevice => Some(FileType::CharDevice),
            Self::BlockDevice => Some(FileType::BlockDevice),
            Self::Directory => Some(FileType::Directory),
            Self::Fifo => Some(FileType::Fifo),
        }
    }

    pub(super) fn is_link(self) -> bool {
        matches!(self, Self::HardLink | Self::Symlink)
    }

    pub(super) fn is_device(self) -> bool {
        matches!(self, Self::CharDevice | Self::BlockDevice)
    }
}

/// A moment, counted from 1970 in UTC. It displays as decimal seconds, as in a pax header.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(pub(super) Timestamp);

impl Time {
    /// `nanoseconds` after `seconds`; `None` if they make a second or more.
    pub fn new(seconds: i64, nanoseconds: u32) -> Option<Self> {
        (nanoseconds < NANOSECONDS).then_some(Self((seconds, nanoseconds)))
    }

    /// Reads decimal seconds such as `1700000000` or `-1.25`. Digits past the nanosecond are dropped.
    pub fn parse(text: &str) -> Option<Self> {
        let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
        let seconds: i64 = whole.parse().ok()?;
        if !fraction.bytes().all(|digit| digit.is_ascii_digit()) {
            return None;
        }
        let digits = fraction.bytes().chain(std::iter::repeat(b'0')).take(9);
        match digits.fold(0, |sum, digit| sum * 10 + u32::from(digit - b'0')) {
            nanoseconds @ 1.. if whole.starts_with('-') => {
                Self::new(seconds.checked_sub(1)?, NANOSECONDS - nanoseconds)
            }
            nanoseconds => Self::new(seconds, nanoseconds),
        }
    }

    /// Whole seconds, rounded down.
    pub fn seconds(self) -> i64 {
        self.0.0
    }

    /// Nanoseconds after [`Time::seconds`].
    pub fn nanoseconds(self) -> u32 {
        self.0.1
    }
}

impl fmt::Display for Time {
    // Always nine decimals: pax headers of one length are all alike, and so compress to nearly nothing.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            (seconds, 0) => write!(f, "{seconds}"),
            (seconds @ 0.., nanoseconds) => write!(f, "{seconds}.{nanoseconds:09}"),
            (seconds, nanoseconds) => write!(f, "-{}.{:09}", -(seconds + 1), NANOSECONDS - nanoseconds),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_are_signed_decimals() {
        for (text, time) in [
            ("0", (0, 0)),
            ("1.000000001", (1, 1)),
            ("-1", (-1, 0)),
            ("-0.250000000", (-1, 750_000_000)),
            ("-9223372036854775807.999999999", (i64::MIN, 1)),
        ] {
            assert_eq!(Time::parse(text), Some(Time(time)));
            assert_eq!(Time(time).to_string(), text);
        }
        assert_eq!(Time::parse("1.1234567899"), Some(Time((1, 123_456_789))));
        for text in ["", ".5", "1.x", "1e3", "-9223372036854775808.5", "9223372036854775808"] {
            assert_eq!(Time::parse(text), None, "{text}");
        }
    }
}

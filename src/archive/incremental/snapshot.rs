//! The file of `--listed-incremental`, in GNU tar's formats: 0, 1 and 2 are read, and 2 is written.

use std::str::FromStr;

use super::{put_record, take_text};
use crate::archive::Time;
use crate::sys::dir::FileId;

/// GNU tar wants its own name here, then any version, then the format.
const SIGNATURE: &[u8] = b"GNU tar-";
const VERSION_AND_FORMAT: &[u8] = b"ucztar-2\n";

/// What a dump saw. The default is that of no dump, after which everything is new.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Snapshot {
    /// When the dump began.
    pub(super) time: Option<Time>,
    pub(super) directories: Vec<Directory>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Directory {
    /// As it was reached from the command line.
    pub(super) path: Vec<u8>,
    pub(super) id: FileId,
    /// Whether it was on NFS, where device numbers do not last.
    pub(super) is_remote: bool,
    pub(super) mtime: Time,
    /// Names in order, each with its letter. The older formats have none.
    pub(super) entries: Option<Vec<(Vec<u8>, u8)>>,
}

impl Snapshot {
    /// `None` if it is malformed. An empty file is that of no dump.
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        if bytes.is_empty() {
            return Some(Self::default());
        }
        if !bytes.starts_with(SIGNATURE) {
            return Self::parse_lines(bytes, false);
        }
        match bytes.split_at(memchr::memchr(b'\n', bytes)? + 1) {
            ([.., b'-', b'1', b'\n'], rest) => Self::parse_lines(rest, true),
            ([.., b'-', b'2', b'\n'], rest) => Self::parse_texts(rest),
            _ => None,
        }
    }

    fn parse_texts(mut rest: &[u8]) -> Option<Self> {
        let take_time = |rest: &mut &[u8]| Time::new(number(take_text(rest)?)?, number(take_text(rest)?)?);
        let (time, mut directories) = (take_time(&mut rest)?, Vec::new());
        while !rest.is_empty() {
            let (is_remote, mtime) = (number::<u8>(take_text(&mut rest)?)? != 0, take_time(&mut rest)?);
            let id = (id(take_text(&mut rest)?)?, id(take_text(&mut rest)?)?);
            let (path, mut entries) = (take_text(&mut rest)?.to_vec(), Vec::new());
            while let [letter, name @ ..] = take_text(&mut rest)? {
                entries.push((name.to_vec(), *letter));
            }
            entries.sort_unstable();
            take_text(&mut rest).filter(|end| end.is_empty())?;
            directories.push(Directory { path, id, is_remote, mtime, entries: Some(entries) });
        }
        Some(Self { time: Some(time), directories })
    }

    /// A name with an escape in it is not found again, so that its directory is dumped whole.
    fn parse_lines(text: &[u8], has_times: bool) -> Option<Self> {
        let mut lines = text.strip_suffix(b"\n")?.split(|&byte| byte == b'\n');
        let mut fields = lines.next()?.split(|&byte| byte == b' ');
        let time = Time::new(number(fields.next()?)?, fields.next().map_or(Some(0), number)?)?;
        let directory = |line: &[u8]| {
            let fields = line.strip_prefix(b"+").unwrap_or(line);
            let mut fields = fields.splitn(if has_times { 5 } else { 3 }, |&byte| byte == b' ');
            let mtime = if has_times { Time::new(number(fields.next()?)?, number(fields.next()?)?)? } else { time };
            let (id, path) = ((id(fields.next()?)?, id(fields.next()?)?), fields.next()?.to_vec());
            Some(Directory { path, id, is_remote: line.starts_with(b"+"), mtime, entries: None })
        };
        Some(Self { time: Some(time), directories: lines.map(directory).collect::<Option<_>>()? })
    }

    /// The file's content.
    pub fn to_bytes(&self) -> Vec<u8> {
        let Some(time) = self.time else { return Vec::new() };
        let texts = |time: Time| format!("{}\0{}\0", time.seconds(), time.nanoseconds());
        let mut bytes = [SIGNATURE, VERSION_AND_FORMAT, texts(time).as_bytes()].concat();
        for Directory { path, id, is_remote, mtime, entries } in &self.directories {
            bytes.extend(format!("{}\0{}{}\0{}\0", u8::from(*is_remote), texts(*mtime), id.0, id.1).bytes());
            bytes.extend(path.iter().chain(&[0]));
            entries.iter().flatten().for_each(|(name, letter)| put_record(*letter, name, &mut bytes));
            bytes.extend([0, 0]);
        }
        bytes
    }
}

fn number<T: FromStr>(digits: &[u8]) -> Option<T> {
    str::from_utf8(digits).ok()?.parse().ok()
}

/// On some systems a device's number is signed.
fn id(digits: &[u8]) -> Option<u64> {
    number(digits).or_else(|| number::<i64>(digits).map(i64::cast_unsigned))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn all_three_formats_are_read() {
        let new = Snapshot::parse(b"GNU tar-1.34-2\n9\x005\x001\x007\x000\x003\x004\0a b\0Yz\0Dy\0\0\0").unwrap();
        let entries = Some(vec![(b"y".to_vec(), b'D'), (b"z".to_vec(), b'Y')]);
        let directory = Directory { path: b"a b".into(), id: (3, 4), is_remote: true, mtime: Time((7, 0)), entries };
        assert_eq!(new, Snapshot { time: Time::new(9, 5), directories: vec![directory.clone()] });
        assert_eq!(Snapshot::parse(&new.to_bytes()), Some(new));
        for old in [&b"GNU tar-1.15-1\n9 5\n+7 0 3 4 a b\n"[..], b"7\n+3 4 a b\n"] {
            assert_eq!(Snapshot::parse(old).unwrap().directories, [Directory { entries: None, ..directory.clone() }]);
        }
        for bad in [&b"text\n"[..], b"GNU tar-2-3\n", b"GNU tar-1-2\n9\x005\x001\x007\x000\x003\x004\0a\0Yz\0"] {
            assert_eq!(Snapshot::parse(bad), None);
        }
    }
}

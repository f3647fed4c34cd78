//! The name and time that `ucz -N` stores before the content.

use std::fs::Metadata;
use std::io::{self, Read, Write};
use std::path::Path;

use crate::archive::Time;
use crate::frame::{Body, CompressedInput, Header, Reader};
use crate::sys::{dir::bytes_path, files};
use crate::{Encoder, Error};

const TAG: u64 = 2;
/// No file system takes a name near this long.
const MAX_SIZE: usize = 4096;

/// The file that a stream was made from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Origin {
    name: Vec<u8>,
    /// When it was last modified.
    pub modified: Time,
}

impl Origin {
    /// That of `file`, which has no `path` if it is standard input.
    pub fn of(path: Option<&Path>, file: &Metadata) -> Option<Self> {
        let name = path.and_then(Path::file_name).unwrap_or_default().as_encoded_bytes().to_vec();
        let (seconds, nanoseconds) = files::modified(file);
        Some(Self { name, modified: Time::new(seconds, nanoseconds).filter(|_| file.is_file())? })
    }

    /// The last component of the name, if a file can be called that. A stream may hold any bytes here.
    pub fn name(&self) -> Option<&Path> {
        let last = self.name.rsplit(|&byte| byte == b'/').next()?;
        (!matches!(last, b"" | b"." | b"..") && !last.contains(&0)).then(|| bytes_path(last))
    }

    /// Stores it. The encoder must have had no content yet.
    pub fn write<W: Write>(&self, encoder: &mut Encoder<W>) -> crate::Result<()> {
        let (seconds, nanoseconds) = (self.modified.seconds().to_le_bytes(), self.modified.nanoseconds().to_le_bytes());
        encoder.write_skippable(TAG, &[&seconds[..], &nanoseconds, &self.name].concat())
    }

    /// The one that `stream` starts with. Damage is left for the decoder to report.
    pub fn read(stream: impl Read) -> io::Result<Option<Self>> {
        match Self::find(Reader::new(CompressedInput::new(stream))) {
            Err(Error::Io(error)) => Err(error),
            outcome => Ok(outcome.unwrap_or(None)),
        }
    }

    fn find(mut reader: Reader<impl Read>) -> crate::Result<Option<Self>> {
        while let Some(header) = reader.next()?.map(|entry| entry.parsed.header) {
            match header {
                Header::Record { body: Body::Skippable { tag: TAG, payload }, .. } if payload.size <= MAX_SIZE => {
                    let mut bytes = Vec::new();
                    reader.input.read_up_to(payload.size, &mut bytes)?;
                    return Ok(Self::parse(&bytes).filter(|_| crc32fast::hash(&bytes) == payload.crc));
                }
                _ if header.block().is_some() || header.closes_frame() => break,
                _ => {}
            }
        }
        Ok(None)
    }

    fn parse(payload: &[u8]) -> Option<Self> {
        let (seconds, rest) = payload.split_first_chunk()?;
        let (nanoseconds, name) = rest.split_first_chunk()?;
        let modified = Time::new(i64::from_le_bytes(*seconds), u32::from_le_bytes(*nanoseconds))?;
        Some(Self { name: name.to_vec(), modified })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stored_name_is_never_more_than_a_last_component() {
        let names =
            [("../../x", Some("x")), ("/etc/猫", Some("猫")), ("a/..", None), ("a/", None), (".", None), ("a\0", None)];
        for (stored, expected) in names {
            let origin = Origin { name: stored.into(), modified: Time::new(i64::MIN, 999_999_999).unwrap() };
            let mut encoder = Encoder::new(Vec::new(), &crate::Options::new().level(1)).unwrap();
            origin.write(&mut encoder).unwrap();
            let read = Origin::read(&encoder.finish().unwrap()[..]).unwrap().unwrap();
            assert_eq!((read.name(), &read), (expected.map(Path::new), &origin));
        }
    }
}

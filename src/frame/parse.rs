//! One header, from bytes. Its checksum is verified before any field is believed.

use std::num::NonZero;

use super::fields::{Fields, encoding, method};
use super::*;
use crate::Error;
use crate::codec::MAX_BLOCK_SIZE;

/// A header and what the bytes around it need to know.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Parsed {
    pub(crate) header: Header,
    /// Its own length, without the payload.
    pub(crate) len: usize,
    /// Its checksum, which the end record's digest covers.
    pub(crate) crc: u32,
}

impl Parsed {
    /// The length with the payload.
    pub(crate) fn total_len(&self) -> u64 {
        (self.len + self.header.payload_size()) as u64
    }
}

/// Why some bytes do not start with a header.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    /// They may be the start of one.
    Incomplete,
    NoMarker,
    Corrupt(&'static str),
    Unsupported(String),
}

impl Fault {
    /// The error for a header that was due at `position`, in an input of which `end` bytes were read.
    pub(crate) fn at(self, position: u64, end: u64) -> Error {
        match self {
            Self::Incomplete => Error::Truncated { position: end },
            Self::NoMarker => Error::Corrupt { position, reason: "a record's marker is missing" },
            Self::Corrupt(reason) => Error::Corrupt { position, reason },
            Self::Unsupported(feature) => Error::Unsupported { position, feature },
        }
    }
}

const BAD_CHECKSUM: Fault = Fault::Corrupt("a header fails its checksum");
pub(super) const BAD_FIELD: Fault = Fault::Corrupt("a header has a malformed field");
const TOO_LONG_FOR_SHORT: &str = "a short frame is over 1 MiB";

/// Parses the header at the front of `bytes`.
pub(crate) fn parse(bytes: &[u8]) -> Result<Parsed, Fault> {
    if bytes.starts_with(RECORD_MARKER) {
        record(bytes)
    } else if bytes.starts_with(LONG_MAGIC) {
        envelope(bytes, LONG_MAGIC.len(), long_fields)
    } else if starts_short(bytes) {
        short(bytes)
    } else if LONG_MAGIC.starts_with(bytes) {
        Err(Fault::Incomplete)
    } else {
        Err(Fault::NoMarker)
    }
}

/// Marker, length byte, fields, CRC-32: the shape that every version keeps.
fn envelope(bytes: &[u8], marker_len: usize, read: fn(&mut Fields) -> Result<Header, Fault>) -> Result<Parsed, Fault> {
    let fields_len = usize::from(*bytes.get(marker_len).ok_or(Fault::Incomplete)?);
    let (covered, rest) = bytes.split_at_checked(marker_len + 1 + fields_len).ok_or(Fault::Incomplete)?;
    let crc = u32::from_le_bytes(*rest.first_chunk().ok_or(Fault::Incomplete)?);
    if crc != crc32fast::hash(covered) {
        return Err(BAD_CHECKSUM);
    }
    let mut fields = Fields(&covered[marker_len + 1..]);
    let header = read(&mut fields)?;
    if fields.0.is_empty() { Ok(Parsed { header, len: covered.len() + 4, crc }) } else { Err(BAD_FIELD) }
}

fn long_fields(fields: &mut Fields) -> Result<Header, Fault> {
    let version = fields.byte()?;
    if ![VERSION, WINDOWED].contains(&version) {
        return Err(Fault::Unsupported(format!("format version {version}")));
    }
    let method = method(fields.byte()?, fields.byte()?)?;
    let block_size = fields.size(1..=MAX_BLOCK_SIZE, "the block size is not from 1 byte to 1 GiB")?;
    let (window, dictionary) = if version == VERSION {
        (None, fields.integer()?)
    } else {
        let window = WindowSize::from_byte(fields.byte()?).ok_or(Fault::Corrupt("the window is over 2 GiB"))?;
        let dictionary = if fields.0.is_empty() { 0 } else { NonZero::new(fields.integer()?).ok_or(BAD_FIELD)?.get() };
        (Some(window), dictionary)
    };
    match dictionary {
        0 => Ok(Header::Long(Opening { method, block_size, window })),
        id => Err(Fault::Unsupported(format!("dictionary {id}"))),
    }
}

fn record(bytes: &[u8]) -> Result<Parsed, Fault> {
    let mut parsed = envelope(bytes, RECORD_MARKER.len(), record_fields)?;
    if parsed.header.closes_frame() {
        let tail = *bytes.get(parsed.len).ok_or(Fault::Incomplete)?;
        parsed.len += 1;
        if usize::from(tail) != parsed.len {
            return Err(Fault::Corrupt("the end record misstates its length"));
        }
    }
    Ok(parsed)
}

fn record_fields(fields: &mut Fields) -> Result<Header, Fault> {
    let kind = fields.byte()?;
    if kind > SPLICE {
        return Err(Fault::Unsupported(format!("record type {kind}")));
    }
    let (position, offset) = (fields.offset()?, fields.offset()?);
    let body = match kind {
        BLOCK => Body::Block(fields.block()?, Role::Content),
        SOURCE => Body::Block(fields.block()?, Role::Source),
        SPLICE => match fields.block()? {
            script if script.decoded_size > MAX_SCRIPT_SIZE => return Err(Fault::Corrupt("a script is over 16 MiB")),
            script => Body::Block(script, Role::Splice(fields.splice(position)?)),
        },
        SKIPPABLE => Body::Skippable { tag: fields.integer()?, payload: fields.payload(MAX_SKIPPABLE_SIZE)? },
        INDEX => Body::Index(fields.payload(MAX_INDEX_SIZE)?),
        _ => Body::End { index_len: fields.offset()?, digest: fields.crc()? },
    };
    Ok(Header::Record { position, offset, body })
}

fn short(bytes: &[u8]) -> Result<Parsed, Fault> {
    let (magic, rest) = bytes.split_at(SHORT_MAGIC.len());
    let ids_len = match magic {
        SHORT_MAGIC => 1,
        DICTIONARY_MAGIC => size_of::<Id>(),
        _ if rest.first() == Some(&(Algorithm::Dictionary as u8)) => 3 + size_of::<Id>(),
        _ => 3,
    };
    // The ids, then two integers of at most four bytes each.
    let mut check_at = magic.len() + ids_len;
    for _ in 0..2 {
        let digits = bytes.get(check_at..).unwrap_or_default();
        let last = digits.iter().take(4).position(|&digit| digit < 0x80);
        check_at += 1 + last.ok_or(if digits.len() < 4 { Fault::Incomplete } else { BAD_FIELD })?;
    }
    if *bytes.get(check_at).ok_or(Fault::Incomplete)? != crc32fast::hash(&bytes[..check_at]) as u8 {
        return Err(BAD_CHECKSUM);
    }
    let crc = u32::from_le_bytes(*bytes[check_at + 1..].first_chunk().ok_or(Fault::Incomplete)?);

    let mut fields = Fields(&bytes[magic.len()..check_at]);
    let (coding, dictionary, size) = match magic {
        SHORT_MAGIC => {
            let ids = fields.byte()?;
            let method = method(ids >> 5, ids & 31)?;
            let size_and_encoding = fields.size(0..=2 * MAX_SHORT_SIZE + 1, TOO_LONG_FOR_SHORT)?;
            (Coding { method, encoding: encoding(size_and_encoding as u8 & 1)? }, None, size_and_encoding / 2)
        }
        DICTIONARY_MAGIC => {
            (with_dictionary(), Some(fields.id()?), fields.size(1..=MAX_SHORT_SIZE, TOO_LONG_FOR_SHORT)?)
        }
        _ => match fields.coding()? {
            (coding, _) if packs(coding.method.ids(), coding.encoding as u8) || coding == with_dictionary() => {
                return Err(BAD_FIELD);
            }
            (coding, dictionary) => (coding, dictionary, fields.size(0..=MAX_SHORT_SIZE, TOO_LONG_FOR_SHORT)?),
        },
    };
    // This frame states the bytes that were saved, which more often fit in one byte than the decoded size.
    let (decoded_size, stored_size) = if magic == DICTIONARY_MAGIC {
        let stored_size = fields.size(0..=MAX_SHORT_SIZE - size, TOO_LONG_FOR_SHORT)?;
        (size + stored_size, stored_size)
    } else {
        (size, fields.stored_size(size)?)
    };
    let method = coding.method;
    let coding = match (coding.encoding, dictionary) {
        _ if stored_size < decoded_size => coding,
        (TextEncoding::Bytes, None) => stored(),
        _ => return Err(BAD_FIELD),
    };
    let block = Block { coding, dictionary, stored_size, decoded_size, crc };
    Ok(Parsed { header: Header::Short { method, block }, len: check_at + 5, crc })
}

//! The maps of members that have holes: in headers, as GNU tar and star have them, and in GNU's three pax forms.

use std::io::BufRead;
use std::ops::Range;

use super::content::{self, CUT_OFF, MAX_SEGMENTS, Segment, TOO_MANY_SEGMENTS};
use super::fields::{self, Format, Header};
use super::input::Input;
use super::pax::{self, Records};
use super::{BLOCK, Refusal};
use crate::{Error, Result};

/// An offset and a length, 12 bytes each.
const SLOT: usize = 24;

/// The digits of a 64-bit number, and a newline.
const MAX_MAP_LINE: u64 = 21;

/// A longer map goes in the content, since the pax headers of a member have a limit.
const MAX_SEGMENTS_IN_RECORDS: usize = 100_000;

/// Where a block has its slots, and the byte that says whether a block of more slots follows.
struct Layout {
    slots: Range<usize>,
    continues: usize,
}

const GNU: Layout = Layout { slots: 386..482, continues: 482 };
const STAR: Layout = Layout { slots: 356..452, continues: 355 };
const MORE: Layout = Layout { slots: 0..504, continues: 504 };
const GNU_SIZE: Range<usize> = 483..495;
const STAR_SIZE: Range<usize> = 452..464;

/// GNU's ways to put a map in a pax archive.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum SparseVersion {
    /// 0.0: two records for each segment.
    Records,
    /// 0.1: one record.
    OneRecord,
    /// 1.0: at the start of the content.
    #[default]
    Content,
}

/// What a member's headers say of its holes.
pub(super) struct Holes {
    /// The file's size, holes included.
    pub(super) size: u64,
    /// `None` if it opens the content.
    pub(super) map: Option<Vec<Segment>>,
}

/// Type `S`, whose header is at `position`: a few segments in the header, and the rest in blocks after it.
/// Star counts those blocks in its `stored` size, so they are taken off.
pub(super) fn read_in_header(
    input: &mut Input<impl BufRead>,
    header: &Header,
    stored: &mut u64,
    position: u64,
) -> Result<Holes> {
    let refuse = |reason| Error::InvalidArchive { position, reason };
    let (layout, size) = match Format::of(header) {
        Format::Gnu => (Some(&GNU), GNU_SIZE),
        // Since 2002 star leaves its header's slots to the name.
        Format::Ustar => {
            let has_slots = header[fields::PREFIX.start] == 0 && header[STAR.slots.start + 10] != 0;
            (has_slots.then_some(&STAR), STAR_SIZE)
        }
        _ => return Err(refuse("a sparse member has an unknown format")),
    };
    let mut map = Vec::new();
    let mut continues = layout.map_or(Ok(true), |layout| take_slots(header, layout, &mut map)).map_err(refuse)?;
    while continues {
        let (mut block, before) = ([0; BLOCK], map.len());
        input.read_exact(&mut block)?;
        if Format::of(header) == Format::Ustar {
            *stored = stored.checked_sub(BLOCK as u64).ok_or(refuse(CUT_OFF))?;
        }
        continues = take_slots(&block, &MORE, &mut map).map_err(refuse)?;
        if continues && map.len() == before {
            return Err(refuse("a sparse map has an empty block"));
        }
    }
    Ok(Holes { size: fields::number(&header[size]).map_err(refuse)?, map: Some(map) })
}

/// Returns whether more follow.
fn take_slots(block: &Header, layout: &Layout, map: &mut Vec<Segment>) -> Result<bool, Refusal> {
    for slot in block[layout.slots.clone()].chunks(SLOT).take_while(|slot| slot[SLOT / 2] != 0) {
        content::push_segment(map, fields::number(&slot[..SLOT / 2])?, fields::number(&slot[SLOT / 2..])?)?;
    }
    Ok(block[layout.continues] != 0)
}

/// Version 1.0: a count, then offsets and lengths, one to a line and padded to a block. Takes them off `stored`.
pub(super) fn read_in_content(
    input: &mut Input<impl BufRead>,
    stored: &mut u64,
    position: u64,
) -> Result<Vec<Segment>> {
    let (start, refuse) = (input.position, |reason| Error::InvalidArchive { position, reason });
    let mut number = || {
        let line = input.read_line(MAX_MAP_LINE)?;
        pax::decimal::<u64>(line.strip_suffix(b"\n").unwrap_or_default()).map_err(refuse)
    };
    let count = number()?;
    if count > MAX_SEGMENTS as u64 {
        return Err(refuse(TOO_MANY_SEGMENTS));
    }
    let map = (0..count).map(|_| Ok(Segment { offset: number()?, len: number()? })).collect::<Result<_>>()?;
    input.read_exact(&mut [0; BLOCK][..super::padding(input.position - start).len()])?;
    *stored = stored.checked_sub(input.position - start).ok_or(refuse(CUT_OFF))?;
    Ok(map)
}

/// Makes a GNU header one of type `S`, and returns the blocks that must follow it.
pub(super) fn put_in_header(header: &mut Header, size: u64, mut map: &[Segment]) -> Vec<u8> {
    let mut put_slots = |block: &mut [u8], layout: &Layout| {
        for slot in block[layout.slots.clone()].chunks_mut(SLOT) {
            let Some(segment) = map.split_off_first() else { break };
            fields::put_number(&mut slot[..SLOT / 2], segment.offset.into());
            fields::put_number(&mut slot[SLOT / 2..], segment.len.into());
        }
        block[layout.continues] = u8::from(!map.is_empty());
        !map.is_empty()
    };
    header[fields::FLAG] = b'S';
    fields::put_number(&mut header[GNU_SIZE], size.into());
    let (mut continues, mut more) = (put_slots(header, &GNU), Vec::new());
    while continues {
        let mut block = [0; BLOCK];
        continues = put_slots(&mut block, &MORE);
        more.extend(block);
    }
    more
}

/// Adds the pax records for a map, and returns what must open the content. The name that other readers will see, with
/// the holes left out, is changed so that they do not mistake it for the file.
pub(super) fn put_in_records(
    records: &mut Records,
    version: SparseVersion,
    name: &mut Vec<u8>,
    size: u64,
    map: &[Segment],
) -> Vec<u8> {
    let version = if map.len() > MAX_SEGMENTS_IN_RECORDS { SparseVersion::Content } else { version };
    let numbers = || map.iter().flat_map(|segment| [segment.offset, segment.len]).map(|number| number.to_string());
    let mut opening = Vec::new();
    if version == SparseVersion::Content {
        records.number("GNU.sparse.major", 1);
        records.number("GNU.sparse.minor", 0);
        records.number("GNU.sparse.realsize", size);
        opening
            .extend([map.len().to_string()].into_iter().chain(numbers()).flat_map(|line| (line + "\n").into_bytes()));
        opening.extend(super::padding(opening.len() as u64));
    } else {
        records.number("GNU.sparse.size", size);
        records.number("GNU.sparse.numblocks", map.len());
    }
    if version == SparseVersion::Records {
        for segment in map {
            records.number("GNU.sparse.offset", segment.offset);
            records.number("GNU.sparse.numbytes", segment.len);
        }
        return opening;
    }
    records.push(b"GNU.sparse.name", name);
    if version == SparseVersion::OneRecord {
        records.number("GNU.sparse.map", numbers().collect::<Vec<_>>().join(","));
    }
    *name = super::keywords::expand(b"%d/GNUSparseFile.0/%f", name);
    opening
}

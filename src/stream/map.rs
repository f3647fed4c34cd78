//! Where in a stream each part of its content lies, in memory that does not grow with the number of blocks.

use std::io::{Read, Seek};

use super::blocks::{self, Placed, no_such_source};
use crate::frame::{Address, CompressedInput, Header, IndexedFrame, Opening, Reader, Role};
use crate::{Error, Result};

/// With more blocks than this, only every second, fourth and so on is marked, and the rest are found by their headers.
const MAX_MARKS: usize = 1 << 16;

/// The frame that a header lies in.
#[derive(Clone, Copy, Default)]
pub(super) struct Frame {
    pub(super) start: u64,
    /// Where its content starts.
    offset: u64,
    /// `None` for a short frame.
    opening: Option<Opening>,
}

/// The place of a header, and the length of the content before it.
#[derive(Clone, Copy, Default)]
pub(super) struct Mark {
    position: u64,
    /// With the payload, if an index has stated it.
    len: Option<u32>,
    offset: u64,
    frame: Frame,
}

/// A block or a splice, and where its content lies.
pub(super) struct Located {
    pub(super) placed: Placed,
    pub(super) frame: Frame,
    pub(super) content: std::ops::Range<u64>,
}

#[derive(Default)]
pub(super) struct Map {
    /// Each with its number among all that were offered.
    marks: Vec<(u64, Mark)>,
    offered: u64,
    /// How often the marks were halved.
    halvings: u32,
    pub(super) content_size: u64,
    /// The position of the last frame's last record that gives no content, its index and end record aside.
    pub(super) last_aside: Option<u64>,
}

impl Map {
    /// Maps the frames at the end by their indexes, as far back as that goes, and the rest by their headers.
    pub(super) fn read<R: Read + Seek>(mut input: CompressedInput<R>, len: u64) -> Result<(Self, CompressedInput<R>)> {
        let (indexed, first_indexed) = Self::from_indexes(&mut input, len);
        input.seek(0)?;
        let (mut reader, mut map, mut frame) = (Reader::new(input), Self::default(), Frame::default());
        while let Some(entry) = reader.next()? {
            let (position, header) = (entry.position, entry.parsed.header);
            // A scan that passes this point has shown that the "indexed frames" are only some block's content.
            if header.opens_frame() && position == first_indexed {
                map.append(indexed, position)?;
                break;
            }
            if header.opens_frame() {
                (frame, map.last_aside) = (Frame::opened_by(&header, position, map.content_size), None);
            }
            if header.content_size() > 0 {
                map.offer(Mark { position, len: None, offset: map.content_size, frame });
                map.content_size = map.content_size.checked_add(header.content_size()).ok_or(too_long(position))?;
            } else if header.is_indexed() {
                map.last_aside = Some(position);
            }
            reader.hop(len)?;
        }
        Ok((map, reader.input))
    }

    /// A map whose offsets count from the end of the content, modulo 2^64, and the position at which it starts.
    fn from_indexes(input: &mut CompressedInput<impl Read + Seek>, len: u64) -> (Self, u64) {
        let (mut map, mut start) = (Self::default(), len);
        while let Some(indexed) = IndexedFrame::ending_at(input, start)
            && let Some(content_size) = map.content_size.checked_add(indexed.content_size)
        {
            let mut offset = content_size.wrapping_neg();
            let frame = Frame { start: indexed.start, offset, opening: Some(indexed.opening) };
            for extent in indexed.extents() {
                if extent.content_size > 0 {
                    map.offer(Mark { position: extent.position, len: Some(extent.len as u32), offset, frame });
                    offset = offset.wrapping_add(extent.content_size);
                } else if start == len {
                    map.last_aside = Some(extent.position);
                }
            }
            (map.content_size, start) = (content_size, indexed.start);
        }
        map.marks.sort_unstable_by_key(|(_, mark)| mark.position);
        (map, start)
    }

    /// Adds what [`Map::from_indexes`] gave.
    fn append(&mut self, indexed: Self, position: u64) -> Result<()> {
        self.content_size = self.content_size.checked_add(indexed.content_size).ok_or(too_long(position))?;
        self.marks.extend(indexed.marks.into_iter().map(|(number, mut mark)| {
            mark.offset = mark.offset.wrapping_add(self.content_size);
            mark.frame.offset = mark.frame.offset.wrapping_add(self.content_size);
            (number, mark)
        }));
        (self.halvings, self.last_aside) = (self.halvings.max(indexed.halvings), indexed.last_aside);
        Ok(())
    }

    fn offer(&mut self, mark: Mark) {
        if self.marks.len() == MAX_MARKS {
            self.halvings += 1;
            self.marks.retain(|(number, _)| number.trailing_zeros() >= self.halvings);
        }
        if self.offered.trailing_zeros() >= self.halvings {
            self.marks.push((self.offered, mark));
        }
        self.offered += 1;
    }

    /// How many marks lie at or before `offset` in the content.
    pub(super) fn rank(&self, offset: u64) -> usize {
        self.marks.partition_point(|(_, mark)| mark.offset <= offset)
    }

    /// What holds `offset`, which lies in the content. `hint` is where the last call left it, or the default.
    pub(super) fn locate(
        &self,
        input: &mut CompressedInput<impl Read + Seek>,
        offset: u64,
        hint: &mut Mark,
    ) -> Result<Located> {
        let rank = self.rank(offset);
        let marked = rank.checked_sub(1).map_or_else(Mark::default, |last| self.marks[last].1);
        let limit = self.marks.get(rank).map_or(self.content_size, |(_, next)| next.offset);
        let mut mark = if hint.position > marked.position && hint.offset <= offset { *hint } else { marked };
        loop {
            let Mark { position, offset: start, .. } = mark;
            let out_of_place = Error::Corrupt { position, reason: "a block is out of place" };
            let parsed = input.header_at(position)?;
            match parsed.header {
                Header::Record { position: within, offset, .. } if mark.frame.opening.is_some() => {
                    if (within, offset) != (position - mark.frame.start, start - mark.frame.offset) {
                        return Err(out_of_place);
                    }
                }
                Header::Record { .. } => return Err(out_of_place),
                header => mark.frame = Frame::opened_by(&header, position, start),
            }
            mark.offset = start.saturating_add(parsed.header.content_size());
            let is_misstated = mark.len.take().is_some_and(|len| u64::from(len) != parsed.total_len());
            if is_misstated || mark.offset > limit || (self.halvings == 0 && mark.offset < limit) {
                return Err(out_of_place);
            }
            mark.position += parsed.total_len();
            if parsed.header.closes_frame() && mark.offset <= offset {
                input.seek(mark.position)?;
                input.skip_to(|byte| byte != 0)?;
                mark.position = input.position();
            }
            if mark.offset > offset {
                *hint = if parsed.header.closes_frame() { Mark { position, offset: start, ..mark } } else { mark };
                let placed = mark.frame.place(&parsed.header, position)?;
                return Ok(Located { placed, frame: mark.frame, content: start..mark.offset });
            }
        }
    }
}

impl Frame {
    fn opened_by(header: &Header, start: u64, offset: u64) -> Self {
        Self { start, offset, opening: if let Header::Long(opening) = *header { Some(opening) } else { None } }
    }

    fn place(&self, header: &Header, position: u64) -> Result<Placed> {
        let corrupt = |reason| Error::Corrupt { position, reason };
        let (block, role) = header.block().ok_or(corrupt("a block is out of place"))?;
        self.opening.map_or(Ok(()), |opening| opening.check(&block, &role)).map_err(corrupt)?;
        let frame = blocks::Frame::new(self.start, self.opening);
        Ok(Placed { position, within: position - self.start, frame, block, role })
    }

    /// The block that the splice at `position` names by `address`.
    pub(super) fn source(
        &self,
        input: &mut CompressedInput<impl Read + Seek>,
        address: Address,
        position: u64,
    ) -> Result<Placed> {
        let header = input.header_at(self.start + address.position)?.header;
        match (header, header.block()) {
            (Header::Record { position: within, .. }, Some((block, Role::Content | Role::Source)))
                if (within, block.crc) == (address.position, address.crc) =>
            {
                self.place(&header, self.start + within)
            }
            _ => Err(no_such_source(position)),
        }
    }
}

fn too_long(position: u64) -> Error {
    Error::Corrupt { position, reason: "the content is too long" }
}

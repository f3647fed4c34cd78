//! Reading members one after another.

use std::io::{BufRead, Read};
use std::ops::Range;

use tar::{GnuExtSparseHeader, GnuSparseHeader, Header};

use super::content::{self, CUT_OFF, Content, MAX_SEGMENTS, Segment, TOO_MANY_SEGMENTS};
use super::pax::{self, Overrides};
use super::{BLOCK, Refusal, fields};
use crate::archive::{Kind, Member};
use crate::{Error, Result};

/// The most bytes that all pax headers and long names before one member may take, their own headers included.
const MAX_EXTENSIONS: u64 = 16 << 20;

/// The digits of a 64-bit number, and a newline.
const MAX_MAP_LINE: u64 = 21;

/// A member and its place in the tar.
#[derive(Clone, Debug)]
pub(in crate::archive) struct Entry {
    pub(in crate::archive) member: Member,
    /// From its first header to the end of its padding.
    pub(in crate::archive) span: Range<u64>,
    pub(in crate::archive) segments: Vec<Segment>,
}

pub(in crate::archive) struct Reader<R> {
    input: R,
    position: u64,
    /// Where the next header is due.
    next: u64,
    global: Overrides,
}

impl<R: BufRead> Reader<R> {
    pub(in crate::archive) fn new(input: R) -> Self {
        Self { input, position: 0, next: 0, global: Overrides::default() }
    }

    /// The input. Whoever moves it must call [`Reader::restart_at`].
    pub(in crate::archive) fn input(&mut self) -> &mut R {
        &mut self.input
    }

    /// Says that the input now stands at a header, at `position`.
    pub(in crate::archive) fn restart_at(&mut self, position: u64) {
        (self.position, self.next) = (position, position);
    }

    /// Where the next header is due, or where the end marker starts once it has been met.
    pub(in crate::archive) fn next_position(&self) -> u64 {
        self.next
    }

    /// Whether a global pax header makes members depend on what came before them.
    pub(in crate::archive) fn has_global_header(&self) -> bool {
        self.global != Overrides::default()
    }

    /// The content of `entry`, which [`Reader::next_entry`] has just returned.
    pub(in crate::archive) fn content<'a>(&'a mut self, entry: &'a Entry) -> Content<'a> {
        Content::new(&mut self.input, &mut self.position, &entry.segments)
    }

    /// Skips what is left of the last member and reads the next one's headers; `None` at the end marker.
    pub(in crate::archive) fn next_entry(&mut self) -> Result<Option<Entry>> {
        let start = self.next;
        let mut overrides = self.global.clone();
        let mut incomplete = false;
        loop {
            self.skip_to_next()?;
            let Some(header) = self.read_header()? else {
                return if incomplete { Err(self.refuse(CUT_OFF)) } else { Ok(None) };
            };
            let flag = header.as_old().linkflag[0];
            if !b"xXgLKV".contains(&flag) {
                return self.read_entry(&header, overrides, start).map(Some);
            }
            let len: u64 = self.check(fields::number(&header.as_old().size))?;
            if len.saturating_add(self.position - start) > MAX_EXTENSIONS {
                return Err(self.refuse("a member's extended headers are over the limit of 16 MiB"));
            }
            let mut extension = vec![0; len as usize];
            self.read_exact(&mut extension)?;
            match flag {
                // A volume label.
                b'V' => {}
                b'g' => {
                    let absorbed = self.global.absorb(flag, &extension).and(overrides.absorb(flag, &extension));
                    self.global = std::mem::take(&mut self.global).into_global();
                    self.check(absorbed)?;
                    if !incomplete {
                        overrides.clone_from(&self.global);
                    }
                }
                _ => {
                    self.check(overrides.absorb(flag, &extension))?;
                    incomplete = true;
                }
            }
            self.next = self.position + super::padding(len).len() as u64;
        }
    }

    /// Steps over the block of zeros that [`Reader::next_entry`] has just met. Returns whether anything follows it.
    pub(in crate::archive) fn pass_end_marker(&mut self) -> Result<bool> {
        self.next = self.position;
        Ok(!self.input.fill_buf()?.is_empty())
    }

    /// Reads the input to its end, which has its last checks made. Returns whether it held anything but zeros.
    pub(in crate::archive) fn drain(&mut self) -> Result<bool> {
        let mut found = false;
        while let buffer @ [_, ..] = self.input.fill_buf()? {
            found |= buffer.iter().any(|&byte| byte != 0);
            let len = buffer.len();
            self.input.consume(len);
        }
        Ok(found)
    }

    fn read_entry(&mut self, header: &Header, mut overrides: Overrides, start: u64) -> Result<Entry> {
        let mut member = self.check(fields::member(header))?;
        overrides.apply(&mut member);
        let flag = header.as_old().linkflag[0];
        if flag == b'S' {
            self.read_gnu_map(header, &mut overrides)?;
        }

        // As in GNU tar, directories and hard links have no content whatever their size says.
        let mut stored = if flag == Kind::Directory.flag() || member.kind == Kind::HardLink { 0 } else { member.size };
        let end = stored.checked_next_multiple_of(BLOCK as u64).and_then(|len| len.checked_add(self.position));
        let end = self.check(end.filter(|&end| i64::try_from(end).is_ok()).ok_or("a member's size is out of range"))?;

        if member.kind == Kind::File && member.name.ends_with(b"/") {
            member.kind = Kind::Directory;
        }
        if !member.kind.is_link() {
            member.link.clear();
        }
        let mut segments = overrides.sparse_map;
        if member.kind != Kind::File {
            (member.size, segments) = (0, Vec::new());
        } else if let Some(size) = overrides.sparse_size {
            if overrides.map_in_content {
                segments = self.read_map_in_content(&mut stored)?;
            }
            self.check(content::check_map(&segments, size, stored))?;
            member.size = size;
        } else {
            segments = vec![Segment { offset: 0, len: stored }];
        }
        self.next = end;
        Ok(Entry { member, span: start..end, segments })
    }

    /// The old GNU format: four segments in the header, and the rest in blocks after it.
    fn read_gnu_map(&mut self, header: &Header, overrides: &mut Overrides) -> Result<()> {
        let gnu = self.check(header.as_gnu().ok_or("a sparse member has an unknown format"))?;
        overrides.sparse_size = Some(self.check(fields::number(&gnu.realsize))?);
        let mut add = |slots: &[GnuSparseHeader]| {
            slots.iter().take_while(|slot| !slot.is_empty()).try_for_each(|slot| {
                let (offset, len) = (fields::number(&slot.offset)?, fields::number(&slot.numbytes)?);
                content::push_segment(&mut overrides.sparse_map, offset, len)
            })
        };
        self.check(add(&gnu.sparse))?;
        let mut extended = gnu.is_extended();
        while extended {
            let mut block = GnuExtSparseHeader::new();
            self.read_exact(block.as_mut_bytes())?;
            extended = block.is_extended();
            if extended && block.sparse()[0].is_empty() {
                return Err(self.refuse("a sparse map has an empty block"));
            }
            self.check(add(block.sparse()))?;
        }
        Ok(())
    }

    /// Format 1.0: a count, then offsets and lengths, one to a line and padded to a block. Takes them off `stored`.
    fn read_map_in_content(&mut self, stored: &mut u64) -> Result<Vec<Segment>> {
        let start = self.position;
        let count = self.read_map_line()?;
        if count > MAX_SEGMENTS as u64 {
            return Err(self.refuse(TOO_MANY_SEGMENTS));
        }
        let read_segment = |_| Ok(Segment { offset: self.read_map_line()?, len: self.read_map_line()? });
        let map = (0..count).map(read_segment).collect::<Result<_>>()?;
        self.read_exact(&mut [0; BLOCK][..super::padding(self.position - start).len()])?;
        *stored = self.check(stored.checked_sub(self.position - start).ok_or(CUT_OFF))?;
        Ok(map)
    }

    fn read_map_line(&mut self) -> Result<u64> {
        let mut line = Vec::new();
        self.position += self.input.by_ref().take(MAX_MAP_LINE).read_until(b'\n', &mut line)? as u64;
        self.check(pax::decimal(line.strip_suffix(b"\n").unwrap_or_default()))
    }

    /// `None` for a block of zeros.
    fn read_header(&mut self) -> Result<Option<Header>> {
        let first = self.position == 0;
        let not_tar = "the content is not a tar; `ucz -d` decompresses it";
        if self.input.fill_buf()?.is_empty() {
            return Err(self.refuse(if first { not_tar } else { "it is cut off before the end marker" }));
        }
        let mut header = Header::new_old();
        match self.read_exact(header.as_mut_bytes()) {
            Err(Error::InvalidArchive { .. }) if first => Err(self.refuse(not_tar)),
            Err(error) => Err(error),
            Ok(()) if *header.as_bytes() == [0; BLOCK] => Ok(None),
            Ok(()) if fields::has_valid_checksum(header.as_bytes()) => Ok(Some(header)),
            Ok(()) => Err(self.refuse(if first { not_tar } else { "a header has a wrong checksum" })),
        }
    }

    fn read_exact(&mut self, mut buffer: &mut [u8]) -> Result<()> {
        self.advance(buffer.len() as u64, |bytes| {
            let (front, rest) = std::mem::take(&mut buffer).split_at_mut(bytes.len());
            front.copy_from_slice(bytes);
            buffer = rest;
        })
    }

    fn skip_to_next(&mut self) -> Result<()> {
        self.advance(self.next.saturating_sub(self.position), |_| {})
    }

    fn advance(&mut self, len: u64, mut take: impl FnMut(&[u8])) -> Result<()> {
        let all = [Segment { offset: 0, len }];
        let mut content = Content::new(&mut self.input, &mut self.position, &all);
        while let Some((_, bytes)) = content.next_chunk()? {
            take(bytes);
        }
        Ok(())
    }

    fn refuse(&self, reason: Refusal) -> Error {
        Error::InvalidArchive { position: self.next, reason }
    }

    fn check<T>(&self, result: Result<T, Refusal>) -> Result<T> {
        result.map_err(|reason| self.refuse(reason))
    }
}

//! Reading members one after another.

use std::io::BufRead;
use std::ops::Range;

use super::content::{self, CUT_OFF, Content, Segment};
use super::fields::{self, FLAG, Format, Header};
use super::input::{Input, Skip};
use super::pax::Extensions;
use super::{BLOCK, MAX_EXTENSIONS, PaxOptions, Refusal, sparse};
use crate::archive::incremental::MAX_DUMPDIR;
use crate::archive::{Details, Kind, Member, Time};
use crate::{Error, Result};

const NOT_A_TAR: Refusal = "the content is not a tar";

/// A member and its place in the tar.
#[derive(Clone, Debug)]
pub(in crate::archive) struct Entry {
    pub(in crate::archive) member: Member,
    pub(in crate::archive) details: Details,
    /// From its first header to the end of its padding.
    pub(in crate::archive) span: Range<u64>,
    pub(in crate::archive) segments: Vec<Segment>,
}

impl Entry {
    /// Whether, if it was found by searching, it may have lost a header with its full name.
    pub(in crate::archive) fn may_be_cut(&self) -> bool {
        let Self { member, span, .. } = self;
        let is_alone = (span.end - span.start) / BLOCK as u64 <= 1 + member.size.div_ceil(BLOCK as u64);
        is_alone && (member.name.len() == fields::NAME.len() || member.link.len() == fields::LINK.len())
    }
}

pub(in crate::archive) struct Reader<R> {
    input: Input<R>,
    /// Where the next header is due.
    next: u64,
    /// The size that the last member gave, though its kind has no content. Most tars that do so store nothing, so
    /// these bytes are passed over only if they are no header.
    doubtful: u64,
    extensions: Extensions,
    /// Whether the input may end where a header is due.
    pub(in crate::archive) marker_is_optional: bool,
    /// Whether the input has ended so.
    pub(in crate::archive) lacks_marker: bool,
    /// Whether to read the lists of names that the directories of an incremental dump have as content.
    pub(in crate::archive) reads_dumpdirs: bool,
    /// The transcript of the headers that belong to no one member.
    shared_headers: Vec<u8>,
}

impl<R: BufRead> Reader<R> {
    pub(in crate::archive) fn new(input: R) -> Self {
        Self {
            input: Input { bytes: input, position: 0, skip: None, transcript: None },
            next: 0,
            doubtful: 0,
            extensions: Extensions::default(),
            marker_is_optional: false,
            lacks_marker: false,
            reads_dumpdirs: false,
            shared_headers: Vec::new(),
        }
    }

    pub(in crate::archive) fn skip_with(&mut self, skip: Skip<R>) {
        self.input.skip = Some(skip);
    }

    pub(in crate::archive) fn obey(&mut self, options: &PaxOptions) -> Result<()> {
        self.extensions = Extensions::obeying(options).map_err(|reason| Error::InvalidOption { reason })?;
        Ok(())
    }

    /// The input. Whoever moves it must call [`Reader::restart_at`].
    pub(in crate::archive) fn input(&mut self) -> &mut R {
        &mut self.input.bytes
    }

    /// Says that the input now stands at a header, at `position`.
    pub(in crate::archive) fn restart_at(&mut self, position: u64) {
        (self.input.position, self.next, self.doubtful) = (position, position, 0);
    }

    /// Where the next header is due, or where the end marker starts once it has been met.
    pub(in crate::archive) fn next_position(&self) -> u64 {
        self.next
    }

    /// Whether a global pax header makes members depend on what came before them.
    pub(in crate::archive) fn has_global_header(&self) -> bool {
        self.extensions.has_global()
    }

    /// The volume label, if the last call of [`Reader::next_entry`] met one.
    pub(in crate::archive) fn take_label(&mut self) -> Option<Member> {
        self.extensions.label.take()
    }

    /// The content of `entry`, which [`Reader::next_entry`] has just returned.
    pub(in crate::archive) fn content<'a>(&'a mut self, entry: &'a Entry) -> Content<'a> {
        self.input.content(&entry.segments)
    }

    /// Skips what is left of the last member and reads the next one's headers; `None` at the end marker.
    pub(in crate::archive) fn next_entry(&mut self) -> Result<Option<Entry>> {
        let start = self.next;
        self.input.skip_to(start)?;
        self.input.transcript.iter_mut().for_each(Vec::clear);
        self.shared_headers.clear();
        self.extensions.begin();
        let mut long_names = 0;
        loop {
            let Some(header) = self.read_header()? else {
                return if self.extensions.await_member() { Err(self.refuse(CUT_OFF)) } else { Ok(None) };
            };
            let header_start = self.input.position - BLOCK as u64;
            if !b"xXgLKV".contains(&header[FLAG]) {
                return self.read_entry(&header, start, header_start - long_names).map(Some);
            }
            let len: u64 = self.check(fields::number(&header[fields::SIZE]))?;
            if len.saturating_add(self.input.position - start) > MAX_EXTENSIONS {
                return Err(self.refuse("a member's extended headers are over the limit of 16 MiB"));
            }
            let content = self.input.read_vec(len.next_multiple_of(BLOCK as u64))?;
            let absorbed = self.extensions.absorb(&header, &content[..len as usize]);
            self.check(absorbed)?;
            match (header[FLAG], &mut self.input.transcript) {
                (b'g' | b'V', Some(own)) => self.shared_headers.extend(own.drain(own.len() - BLOCK - content.len()..)),
                (b'L' | b'K', _) => long_names += self.input.position - header_start,
                _ => {}
            }
            self.next = self.input.position;
        }
    }

    /// From now on, keeps what [`Reader::copy_member`] needs.
    pub(in crate::archive) fn transcribe(&mut self) {
        self.input.transcript = Some(Vec::new());
    }

    /// The global headers and labels that the last call of [`Reader::next_entry`] met, as they are stored.
    pub(in crate::archive) fn shared_headers(&self) -> &[u8] {
        &self.shared_headers
    }

    /// Passes `take` the member that [`Reader::next_entry`] has just returned, as it is stored.
    pub(in crate::archive) fn copy_member(&mut self, mut take: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        take(self.input.transcript.as_deref().unwrap_or_default())?;
        self.input.advance(self.next - self.input.position, take)
    }

    /// Steps over the block that [`Reader::next_entry`] has just stopped at. Returns whether anything follows it.
    pub(in crate::archive) fn pass_block(&mut self) -> Result<bool> {
        self.next = self.input.position;
        Ok(!self.input.is_at_end()?)
    }

    /// Reads the input to its end, which has its last checks made. Returns whether it held anything but zeros.
    pub(in crate::archive) fn drain(&mut self) -> Result<bool> {
        let mut found = false;
        while let buffer @ [_, ..] = self.input.bytes.fill_buf()? {
            found |= buffer.iter().any(|&byte| byte != 0);
            let len = buffer.len();
            self.input.bytes.consume(len);
        }
        Ok(found)
    }

    fn read_entry(&mut self, header: &Header, start: u64, position: u64) -> Result<Entry> {
        let (mut member, flag) = (self.check(fields::member(header))?, header[FLAG]);
        let (mut details, mut holes) = self.extensions.apply(&mut member);
        if flag == b'S' {
            holes = Some(sparse::read_in_header(&mut self.input, header, &mut member.size, self.next)?);
        }
        if member.kind == Kind::File && member.name.ends_with(b"/") {
            member.kind = Kind::Directory;
        }
        if !member.kind.is_link() {
            member.link.clear();
        }
        let mut stored = if member.kind == Kind::File || flag == b'D' { member.size } else { 0 };
        self.doubtful = member.size - stored;
        let end = self.end_of(stored)?;

        let mut segments = Vec::new();
        if member.kind != Kind::File {
            details.stated_size = if member.kind == Kind::HardLink { 0 } else { member.size };
            member.size = 0;
        } else if let Some(holes) = holes {
            segments = match holes.map {
                Some(map) => map,
                None => sparse::read_in_content(&mut self.input, &mut stored, self.next)?,
            };
            self.check(content::check_map(&segments, holes.size, stored))?;
            member.size = holes.size;
        } else {
            segments.push(Segment { offset: 0, len: stored });
        }
        if flag == b'D' && self.reads_dumpdirs {
            self.check((stored <= MAX_DUMPDIR).then_some(()).ok_or("a directory's list is over the limit of 256 MiB"))?;
            details.dumpdir = Some(self.input.read_vec(stored)?);
        }
        details.format.get_or_insert(Format::of(header));
        if Format::of(header) == Format::Gnu {
            let time =
                |field| fields::number(&header[field]).ok().filter(|&time| time != 0).map(|time| Time((time, 0)));
            details.accessed = details.accessed.or(time(fields::GNU_ATIME));
            details.changed = details.changed.or(time(fields::GNU_CTIME));
        }
        (details.flag, details.position, self.next) = (flag, position, end);
        Ok(Entry { member, details, span: start..end, segments })
    }

    /// Where `len` bytes of content that start here end, with their padding.
    fn end_of(&self, len: u64) -> Result<u64> {
        let end = len.checked_next_multiple_of(BLOCK as u64).and_then(|len| len.checked_add(self.input.position));
        self.check(end.filter(|&end| i64::try_from(end).is_ok()).ok_or("a member's size is out of range"))
    }

    /// `None` for a block of zeros.
    fn read_header(&mut self) -> Result<Option<Header>> {
        let (first, doubtful) = (self.input.position == 0, std::mem::take(&mut self.doubtful));
        if self.input.is_at_end()? {
            self.lacks_marker = true;
            let reason = if first { NOT_A_TAR } else { "it is cut off before the end marker" };
            return if self.marker_is_optional { Ok(None) } else { Err(self.refuse(reason)) };
        }
        let mut header = [0; BLOCK];
        match self.input.read_exact(&mut header) {
            Err(Error::InvalidArchive { .. }) if first => Err(self.refuse(NOT_A_TAR)),
            Err(error) => Err(error),
            Ok(()) if header == [0; BLOCK] => Ok(None),
            Ok(()) if fields::has_valid_checksum(&header) => Ok(Some(header)),
            Ok(()) if doubtful > 0 => {
                self.next = self.end_of(doubtful)? - BLOCK as u64;
                self.input.skip_to(self.next)?;
                self.input.transcript.iter_mut().for_each(Vec::clear);
                self.read_header()
            }
            Ok(()) => Err(self.refuse(if first { NOT_A_TAR } else { "a header has a wrong checksum" })),
        }
    }

    fn refuse(&self, reason: Refusal) -> Error {
        Error::InvalidArchive { position: self.next, reason }
    }

    fn check<T>(&self, result: Result<T, Refusal>) -> Result<T> {
        result.map_err(|reason| self.refuse(reason))
    }
}

//! Writing files as members.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};

use super::describe::Describer;
use super::links::{Earlier, Links};
use super::order::Item;
use super::sink::Sink;
use super::tree::Tree;
use super::walk::{self, Found};
use super::{CreateOptions, Receipt, holes};
use crate::archive::incremental::Tracker;
use crate::archive::observer::{Event, cannot};
use crate::archive::tar::{self, Format, HeaderWriter, Segment};
use crate::archive::{Details, Kind, Member, Severity, Time};
use crate::sys::dir::{FileType, Node, Status};

const BUFFER: usize = 256 << 10;

/// What follows a member's headers.
enum Body {
    /// Nothing, or what has been read already.
    Bytes(Vec<u8>),
    /// All of a file, or with a map those parts of it.
    File(File, Option<Vec<Segment>>),
}

pub(super) struct MemberWriter<'a, 'o, W: Write> {
    sink: &'a mut Sink<'o, W>,
    options: &'a CreateOptions,
    tree: Tree,
    tracker: Option<Tracker>,
    describer: Describer<'a>,
    headers: HeaderWriter<'a>,
    links: Links,
    buffer: Vec<u8>,
}

impl<'a, 'o, W: Write> MemberWriter<'a, 'o, W> {
    pub(super) fn new(
        sink: &'a mut Sink<'o, W>,
        options: &'a CreateOptions,
        tree: Tree,
        tracker: Option<Tracker>,
    ) -> Self {
        let (describer, headers) = (Describer::new(options), options.header_writer());
        Self { sink, options, tree, tracker, describer, headers, links: Links::default(), buffer: vec![0; BUFFER] }
    }

    pub(super) fn write_all(mut self, items: Vec<Item>) -> io::Result<Receipt> {
        let (flags, mut stored) = (&self.options.flags, Vec::new());
        self.sink
            .expect(items.iter().fold(0, |sum, item| sum.saturating_add(likely_len(&item.found.status, flags.format))));
        for Item { mut found, content, .. } in items {
            let start = self.sink.position();
            let is_whole = self.write(&mut found, content)?;
            if flags.keeps_access_times {
                self.restore_access_time(&found)?;
            }
            match &mut self.tracker {
                Some(tracker) if !is_whole => tracker.note_failure(self.tree.path(found.input, found.below())),
                _ if is_whole && flags.lists_files => stored.push((found, start..self.sink.position())),
                _ => {}
            }
        }
        for name in if flags.checks_links { self.links.incomplete() } else { Vec::new() } {
            self.sink.observer().report(Severity::Note, name, "some of its hard links are not in the archive")?;
        }
        if let Some(message) = self.describer.owners.take_failure() {
            self.sink.observer().report(Severity::Note, b"", message)?;
        }
        Ok(Receipt { snapshot: self.tracker.map(Tracker::finish), tree: self.tree.closed_copy(), stored })
    }

    /// Returns whether the archive now has all of the file.
    fn write(&mut self, found: &mut Found, content: Option<Vec<u8>>) -> io::Result<bool> {
        let earlier = match self.links.earlier(found.status.id, &found.name) {
            // Storing it again would part it from the names that link to it.
            Some(Earlier { is_same: true, .. }) if !self.options.flags.links_repeats => return Ok(true),
            earlier => earlier,
        };
        let has_content = found.status.file_type == FileType::File && earlier.is_none();
        let body = match if has_content { self.open(found, content) } else { Ok(Some(Body::Bytes(Vec::new()))) } {
            Ok(Some(body)) => body,
            Ok(None) => {
                return self.fail("file-changed", Severity::Differs, found, "no longer a file; left out".into());
            }
            Err(error) => {
                return walk::report_unreadable(self.sink.observer(), &found.name, "open", &error).map(|()| false);
            }
        };
        let (file, map) = if let Body::File(file, map) = &body { (Some(file), map.as_deref()) } else { (None, None) };
        let (mut details, is_described) = match self.describer.details(found, file, &mut self.tree) {
            Ok(details) => (details, true),
            Err(error) => (
                Details::default(),
                self.fail("failed-read", Severity::Error, found, cannot("read its attributes", &error))?,
            ),
        };
        if let Some(tracker) = &self.tracker {
            details.dumpdir = found.tracked.map(|place| tracker.dumpdir(place));
            (details.accessed, details.changed) = (Some(Time(found.status.accessed)), Some(Time(found.status.changed)));
        }
        details.position = self.sink.position();

        let (flags, mut member) = (&self.options.flags, self.describer.member(found));
        let is_repeat = earlier.as_ref().is_some_and(|earlier| earlier.is_same);
        if let Some(Earlier { name: link, .. }) = earlier {
            member = Member { kind: Kind::HardLink, link, size: 0, device: (0, 0), ..member };
        }
        let dropped = if flags.reports_paths { self.tree.dropped_prefix(found) } else { b"" };
        let is_edited = !flags.naming.transform.is_empty();
        let original =
            (is_edited || !dropped.is_empty()).then(|| ([dropped, &member.name].concat(), member.link.clone()));
        if let Some(Err(message)) = is_edited.then(|| flags.naming.edit(&mut member)) {
            return self.fail("", Severity::Error, found, message);
        }
        self.headers.round(&mut member);
        let headers = match self.headers.headers(&member, &details, map) {
            Ok(headers) => headers,
            Err(reason) => return self.fail("", Severity::Error, found, format!("{reason}; left out")),
        };
        let renamed = original.as_ref().map(|(name, link)| (&name[..], &link[..]));
        if !self.sink.observer().event(Event::Member { member: &member, details: &details, renamed })? {
            return Ok(false);
        }
        if !is_repeat {
            self.links.forget(&member.name);
        }
        let may_recur = found.status.other_names > 0 || flags.links_repeats;
        if may_recur && !flags.copies_links && !matches!(member.kind, Kind::HardLink | Kind::Directory) {
            self.links.remember(&found.status, &found.name, &member.name);
        }
        self.sink.write_all(headers)?;
        let is_whole = match body {
            Body::Bytes(bytes) => self.sink.write_all(&bytes).map(|()| true)?,
            Body::File(file, map) => {
                self.copy(file, map.as_deref().unwrap_or(&[Segment { offset: 0, len: member.size }]), found)?
            }
        };
        self.sink.write_all(tar::padding(self.sink.position()))?;
        self.sink.end_member(&member);
        if !is_whole {
            // Its other names get their own try, and do not pass for stored.
            self.links.forget(&member.name);
        }
        Ok(is_whole && is_described)
    }

    /// Brings `found` up to date, unless its `content` is known. `None` if it is no longer a file.
    fn open(&mut self, found: &mut Found, content: Option<Vec<u8>>) -> io::Result<Option<Body>> {
        let detection = self.options.flags.holes.filter(|_| found.status.has_holes);
        if let (Some(content), None) = (content, detection) {
            return Ok(Some(Body::Bytes(content)));
        }
        let mut file = self.tree.open(found)?;
        found.status = Status { accessed: found.status.accessed, ..Status::of(&file)? };
        if found.status.file_type != FileType::File {
            return Ok(None);
        }
        let map = detection.map(|detection| holes::map(&file, found.status.size, detection)).transpose()?;
        if map.is_some() {
            file.rewind()?;
        }
        Ok(Some(Body::File(file, map.filter(|map| map[0].len < found.status.size))))
    }

    /// Writes exactly as many bytes as the headers promised, whatever has become of the file.
    fn copy(&mut self, mut file: File, map: &[Segment], found: &Found) -> io::Result<bool> {
        let (mut left, mut position) = (map.iter().map(|segment| segment.len).sum::<u64>(), 0);
        let mut fault = None;
        for &Segment { offset, len } in map {
            if offset != position && fault.is_none() {
                fault = file.seek(SeekFrom::Start(offset)).err();
            }
            position = offset;
            while position < offset + len && fault.is_none() {
                match file.read(&mut self.buffer[..(offset + len - position).min(BUFFER as u64) as usize]) {
                    Ok(0) => fault = Some(io::ErrorKind::UnexpectedEof.into()),
                    Ok(read) => {
                        self.sink.write_all(&self.buffer[..read])?;
                        (position, left) = (position + read as u64, left - read as u64);
                    }
                    Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                    Err(error) => fault = Some(error),
                }
            }
        }
        let (topic, severity, cause) = match fault {
            // Nothing was read of an empty file, so no change can have torn it.
            None if found.status.size == 0 || Status::of(&file).is_ok_and(|now| now == found.status) => {
                return Ok(true);
            }
            None => return self.fail("file-changed", Severity::Differs, found, "file changed as we read it".into()),
            Some(error) if error.kind() == io::ErrorKind::UnexpectedEof => {
                ("file-shrank", Severity::Differs, "file shrank as we read it".into())
            }
            Some(error) => ("failed-read", Severity::Error, cannot("read", &error)),
        };
        self.fail(topic, severity, found, format!("{cause}; its last {left} bytes are stored as zeros"))?;
        self.buffer.fill(0);
        for done in (0..left).step_by(BUFFER) {
            self.sink.write_all(&self.buffer[..(left - done).min(BUFFER as u64) as usize])?;
        }
        Ok(false)
    }

    /// For where the system would not leave it alone when asked.
    fn restore_access_time(&mut self, found: &Found) -> io::Result<()> {
        let restored = self.tree.locate(found.input, found.below()).and_then(|(dir, leaf)| match dir.find(leaf)? {
            Some(now) if now == found.status && now.accessed != found.status.accessed => {
                Node::Named(dir, leaf).set_times(Some(found.status.accessed), None)
            }
            _ => Ok(()),
        });
        restored.or_else(|error| self.fail("", Severity::Note, found, cannot("keep the access time", &error)).map(drop))
    }

    fn fail(&mut self, topic: &'static str, severity: Severity, found: &Found, message: String) -> io::Result<bool> {
        self.sink.observer().report_on(topic, severity, &found.name, message).map(|()| false)
    }
}

/// What a file usually takes in the tar: its header, a pax header if its time has a fraction, and its content.
fn likely_len(status: &Status, format: Format) -> u64 {
    let headers = if status.modified.1 == 0 || format != Format::Pax { 1 } else { 3 };
    let content = if status.file_type == FileType::File { status.size.div_ceil(tar::BLOCK as u64) } else { 0 };
    (headers + content).saturating_mul(tar::BLOCK as u64)
}

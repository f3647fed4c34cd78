//! Going through an archive from start to end, and handing on the members that were asked for.

use std::collections::HashSet;
use std::io::{self, BufRead, Read};

use super::select::{Selection, Verdict};
use super::spool::{Held, Spool};
use super::{Need, ReadOptions, Visit};
use crate::archive::index::Index;
use crate::archive::observer::{Event, Meter};
use crate::archive::tar::{Content, Entry, PaxOptions, Reader};
use crate::archive::{Details, Kind, Member, Observer, Severity};
use crate::{Error, Result};

/// One operation under way.
pub(super) struct Scan<'a> {
    pub(super) options: &'a ReadOptions,
    pub(super) need: Need,
    pub(super) observer: &'a mut dyn Observer,
    pub(super) selection: Selection<'a>,
    /// The starts of the members that were handed on before the index proved wrong.
    pub(super) done: HashSet<u64>,
    /// Whether the tar is in no stream of ours, whose checks would tell damage from a faulty writer.
    pub(super) is_plain: bool,
    visit: Visit<'a>,
    spool: Spool,
    /// Members that match only in another normal form.
    undecided: Vec<Held>,
}

impl<'a> Scan<'a> {
    pub(super) fn new(options: &'a ReadOptions, need: Need, observer: &'a mut dyn Observer, visit: Visit<'a>) -> Self {
        let (selection, spool) = (Selection::new(options), Spool::new());
        let (done, undecided) = Default::default();
        Self { options, need, observer, selection, done, is_plain: false, visit, spool, undecided }
    }

    pub(super) fn wants_index(&self) -> bool {
        let flags = &self.options.flags;
        if flags.pax != PaxOptions::default() {
            return false;
        }
        let must_see_all = flags.needs_headers || flags.notes_omitted || flags.is_incremental || flags.meter.is_some();
        let saves_work = self.need == Need::Listing || self.selection.has_names();
        self.need == Need::Everything || saves_work && !must_see_all && !Selection::is_sequential(self.options)
    }

    /// Reads the whole tar, and checks the `index` against it if one is given.
    pub(super) fn read_all(&mut self, input: impl BufRead, index: Option<&Index>) -> Result<()> {
        self.read_members(Reader::new(Metered { input, meter: self.options.flags.meter.as_ref() }), index)
    }

    pub(super) fn read_members(&mut self, mut reader: Reader<impl BufRead>, index: Option<&Index>) -> Result<()> {
        reader.obey(&self.options.flags.pax)?;
        reader.reads_dumpdirs = self.options.flags.is_incremental;
        let mut rows = index.map(Index::rows);
        let (mut index_agrees, mut is_lost) = (true, false);
        loop {
            let position = reader.next_position();
            reader.marker_is_optional = self.need != Need::Everything && (position > 0 || self.is_plain);
            let next = reader.next_entry();
            self.tell_label(reader.take_label(), position)?;
            match next {
                Ok(Some(entry)) if std::mem::take(&mut is_lost) && entry.may_be_cut() => {
                    self.observer.report(Severity::Error, &entry.member.name, "its full name is lost; skipped")?;
                }
                Ok(Some(entry)) => {
                    if self.is_plain {
                        self.options.compression.check_output(entry.span.end)?;
                    }
                    self.offer(&entry, &mut reader.content(&entry))?;
                    index_agrees &= rows.as_mut().is_none_or(|rows| rows.next() == Some((entry.member, entry.span)));
                    if self.selection.is_satisfied() && self.need != Need::Everything {
                        return Ok(());
                    }
                }
                Ok(None) if (self.options.ignore_zeros || is_lost) && reader.pass_block()? => {}
                Ok(None) => break,
                // As GNU tar does, look for the next header.
                Err(error @ Error::InvalidArchive { .. }) if self.is_plain && reader.pass_block()? => {
                    if !std::mem::replace(&mut is_lost, true) {
                        self.observer.report(Severity::Error, b"", format!("{error}; skipping to the next header"))?;
                    }
                }
                Err(error) => return Err(error),
            }
        }
        self.observer.event(Event::End { position: reader.next_position(), is_marked: !reader.lacks_marker })?;
        if reader.drain()? {
            let note = "data follows the end marker; --ignore-zeros reads it";
            self.observer.report_on("alone-zero-block", Severity::Note, b"", note)?;
        }
        if !index_agrees || rows.is_some_and(|mut rows| rows.next().is_some()) {
            self.observer.report(Severity::Error, b"", "the member index disagrees with the tar headers")?;
        }
        Ok(())
    }

    pub(super) fn tell_label(&mut self, label: Option<Member>, position: u64) -> io::Result<()> {
        label.map_or(Ok(()), |label| self.observer.event(Event::Label { label: &label, position }).map(drop))
    }

    /// Hands on a member if it was asked for.
    pub(super) fn offer(&mut self, entry: &Entry, content: &mut Content<'_>) -> Result<()> {
        match self.selection.judge(&entry.member) {
            Verdict::No if self.options.flags.notes_omitted && entry.member.kind == Kind::Directory => {
                self.observer.report(Severity::Note, &entry.member.name, "omitted")?;
            }
            Verdict::No => {}
            _ if self.done.contains(&entry.span.start) => {}
            Verdict::Yes => self.hand_on(entry, content)?,
            Verdict::UnlessExactFollows => match self.spool.hold(entry, content, 0)? {
                Some(held) => self.undecided.push(held),
                None => {
                    let message = "too many members match only in another normal form; give the name as it is stored";
                    self.observer.report(Severity::Error, &entry.member.name, message)?;
                }
            },
        }
        Ok(())
    }

    pub(super) fn hand_on(&mut self, entry: &Entry, content: &mut Content<'_>) -> Result<()> {
        if self.announce(&entry.member, &entry.details)? { (self.visit)(entry, content, self.observer) } else { Ok(()) }
    }

    /// Returns whether the observer wants the member.
    pub(super) fn announce(&mut self, member: &Member, details: &Details) -> io::Result<bool> {
        let (naming, strip) = (&self.options.flags.naming, self.options.strip_components);
        let renames = strip > 0 || !naming.transform.is_empty() || naming.top_level.is_some();
        let renamed = renames.then(|| naming.shown(member, strip)).flatten();
        let renamed = renamed.as_ref().map(|(name, link)| (&name[..], &link[..]));
        self.observer.event(Event::Member { member, details, renamed })
    }

    /// Settles what had to wait for the last member.
    pub(super) fn finish(mut self) -> Result<()> {
        let mut spool = std::mem::replace(&mut self.spool, Spool::new());
        for held in std::mem::take(&mut self.undecided) {
            if self.selection.judge(&held.entry.member) != Verdict::No {
                spool.replay(&held, |content| self.hand_on(&held.entry, content))?;
            }
        }
        Ok(self.selection.report_missing(self.observer)?)
    }
}

struct Metered<'a, R> {
    input: R,
    meter: Option<&'a Meter>,
}

impl<R: BufRead> BufRead for Metered<'_, R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.input.fill_buf()
    }

    fn consume(&mut self, len: usize) {
        self.input.consume(len);
        self.meter.iter().for_each(|meter| meter.0(len as u64));
    }
}

impl<R: BufRead> Read for Metered<'_, R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let len = self.fill_buf()?.read(out)?;
        self.consume(len);
        Ok(len)
    }
}

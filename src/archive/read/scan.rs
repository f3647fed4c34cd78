//! Going through an archive from start to end, and handing on the members that were asked for.

use std::collections::HashSet;
use std::io::BufRead;

use super::select::{Selection, Verdict};
use super::spool::{Held, Spool};
use super::{Need, ReadOptions, Visit};
use crate::Result;
use crate::archive::index::Index;
use crate::archive::tar::{Content, Entry, Reader};
use crate::archive::{Observer, Severity, pattern};

/// One operation under way.
pub(super) struct Scan<'a> {
    pub(super) options: &'a ReadOptions,
    pub(super) need: Need,
    pub(super) observer: &'a mut dyn Observer,
    pub(super) selection: Selection,
    /// The starts of the members that were handed on before the index proved wrong.
    pub(super) done: HashSet<u64>,
    visit: Visit<'a>,
    spool: Spool,
    /// Members that match only in another normal form.
    undecided: Vec<Held>,
}

impl<'a> Scan<'a> {
    pub(super) fn new(options: &'a ReadOptions, need: Need, observer: &'a mut dyn Observer, visit: Visit<'a>) -> Self {
        let selection = Selection::new(options);
        Self {
            options,
            need,
            observer,
            selection,
            done: HashSet::new(),
            visit,
            spool: Spool::new(),
            undecided: Vec::new(),
        }
    }

    /// Reads the whole tar, and checks the `index` against it if one is given.
    pub(super) fn read_all(&mut self, input: impl BufRead, index: Option<&Index>) -> Result<()> {
        let mut reader = Reader::new(input);
        let mut rows = index.map(Index::rows);
        let mut index_agrees = true;
        loop {
            match reader.next_entry()? {
                Some(entry) => {
                    self.offer(&entry, &mut reader.content(&entry))?;
                    index_agrees &= rows.as_mut().is_none_or(|rows| rows.next() == Some((entry.member, entry.span)));
                }
                None if self.options.ignore_zeros && reader.pass_end_marker()? => {}
                None => break,
            }
        }
        if reader.drain()? {
            self.observer.report(Severity::Note, b"", "data follows the end marker; --ignore-zeros reads it")?;
        }
        if !index_agrees || rows.is_some_and(|mut rows| rows.next().is_some()) {
            self.observer.report(Severity::Error, b"", "the member index disagrees with the tar headers")?;
        }
        Ok(())
    }

    /// Hands on a member if it was asked for.
    pub(super) fn offer(&mut self, entry: &Entry, content: &mut Content<'_>) -> Result<()> {
        match self.selection.judge(&entry.member.name) {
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
        self.observer.member(&entry.member)?;
        (self.visit)(entry, content, self.observer)
    }

    /// Settles what had to wait for the last member.
    pub(super) fn finish(mut self) -> Result<()> {
        let mut spool = std::mem::replace(&mut self.spool, Spool::new());
        for held in std::mem::take(&mut self.undecided) {
            if self.selection.judge(&held.entry.member.name) != Verdict::No {
                spool.replay(&held, |content| self.hand_on(&held.entry, content))?;
            }
        }
        for name in self.selection.missing().map(|place| &self.options.names[place]) {
            let hint = if !self.options.wildcards && pattern::has_wildcards(name) {
                "; patterns need --wildcards"
            } else {
                ""
            };
            let shown = if name.is_empty() { b"''" } else { &name[..] };
            self.observer.report(Severity::Error, shown, format!("not found in archive{hint}"))?;
        }
        Ok(())
    }
}

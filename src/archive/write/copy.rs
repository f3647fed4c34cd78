//! Taking members over from another archive, with their headers as they are.

use std::collections::HashSet;
use std::io::Write;

use super::Writer;
use super::append::check_end;
use crate::Result;
use crate::archive::read::{Selection, Verdict};
use crate::archive::tar::Reader;
use crate::archive::{Archive, Kind, Severity};
use crate::escape::escape_name;

impl<W: Write> Writer<'_, W> {
    /// Adds the members of `archive`, but for those that its options name.
    pub fn copy_except_named(&mut self, archive: Archive<'_>) -> Result<()> {
        let (options, sink) = (archive.options(), &mut self.sink);
        let (mut selection, mut dropped) = (Selection::exact(options), HashSet::new());
        let mut reader = Reader::new(archive.into_tar());
        reader.marker_is_optional = true;
        reader.transcribe();
        loop {
            let entry = reader.next_entry()?;
            sink.write_all(reader.shared_headers())?;
            let member = match entry {
                Some(entry) => entry.member,
                None if options.ignore_zeros && reader.pass_block()? => continue,
                None => break,
            };
            if selection.has_names() && selection.judge(&member) == Verdict::Yes {
                dropped.insert(member.name);
                continue;
            }
            dropped.remove(&member.name);
            if member.kind == Kind::HardLink && dropped.contains(&member.link) {
                let note = format!("is a hard link to {}, whose content is deleted", escape_name(&member.link));
                sink.observer().report(Severity::Note, &member.name, note)?;
            }
            reader.copy_member(|bytes| Ok(sink.write_all(bytes)?))?;
            sink.end_member(&member);
            if reader.has_global_header() {
                sink.index.abandon();
            }
        }
        check_end(&mut reader)?;
        Ok(selection.report_missing(sink.observer())?)
    }
}

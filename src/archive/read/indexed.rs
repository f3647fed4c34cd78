//! Reaching members by the index, so that only their blocks are decoded.

use std::collections::{HashMap, HashSet};
use std::io::{Read, Seek, SeekFrom};

use super::Need;
use super::scan::Scan;
use super::select::Verdict;
use crate::archive::index::{Index, Row};
use crate::archive::tar::{BLOCK, Format, HeaderWriter, PaxOptions, Reader, SparseVersion};
use crate::archive::{Details, Kind, Member, Severity};
use crate::{Error, Result, SeekableDecoder};

/// Returns whether the operation is complete. If not, the index has failed it and a scan must do the rest.
pub(super) fn read<R: Read + Seek>(decoder: SeekableDecoder<R>, index: &Index, scan: &mut Scan<'_>) -> Result<bool> {
    for (member, _) in index.rows() {
        scan.selection.judge(&member);
    }
    // Only the headers can say that a member is not there.
    let complete = scan.selection.missing().next().is_none()
        && if scan.need == Need::Listing { list(decoder, index, scan)? } else { fetch(decoder, index, scan)? };
    scan.selection.forget_matches();
    Ok(complete)
}

fn list(decoder: SeekableDecoder<impl Read + Seek>, index: &Index, scan: &mut Scan<'_>) -> Result<bool> {
    if index.rows().next().is_some_and(|row| may_hold_label(&row)) {
        let mut reader = Reader::new(decoder);
        // The listing does not depend on this block being intact.
        if reader.next_entry().is_ok() {
            scan.tell_label(reader.take_label(), 0)?;
        }
    }
    for (member, _) in index.rows() {
        if scan.selection.judge(&member) != Verdict::No {
            scan.announce(&member, &Details::default())?;
        }
    }
    Ok(true)
}

/// Whether a member takes more of the tar than its row accounts for.
fn may_hold_label((member, span): &Row) -> bool {
    let options = PaxOptions::default();
    let mut writer = HeaderWriter::new(Format::Pax, SparseVersion::default(), &options, false);
    let headers = writer.headers(member, &Details::default(), None).map_or(0, <[u8]>::len);
    (span.end - span.start) / BLOCK as u64 != (headers / BLOCK) as u64 + member.size.div_ceil(BLOCK as u64)
}

fn fetch<R: Read + Seek>(decoder: SeekableDecoder<R>, index: &Index, scan: &mut Scan<'_>) -> Result<bool> {
    let mut stand_ins = StandIns::default();
    if scan.need == Need::Files {
        stand_ins = StandIns::find(index, |member| scan.selection.judge(member) != Verdict::No);
    }
    let mut is_wanted = |row: &Row| scan.selection.judge(&row.0) != Verdict::No || stand_ins.needs(row);
    let wanted: Vec<_> = index.rows().map(|row| is_wanted(&row)).collect();
    let rows = || index.rows().zip(&wanted).filter_map(|(row, &wanted)| wanted.then_some(row));

    let mut reader = Reader::new(decoder);
    let mut ahead = rows().map(|(_, span)| span).peekable();
    let (mut run_end, mut total) = (0, 0);
    for (member, span) in rows() {
        total += span.end - span.start;
        scan.options.compression.check_output(total)?;
        // A run of blocks that are all needed is decoded in parallel.
        run_end = span.end.max(run_end);
        while let Some(next) = ahead.next_if(|next| reader.input().are_near(run_end - 1, next.start)) {
            run_end = next.end;
        }
        reader.input().seek(SeekFrom::Start(span.start))?;
        reader.input().read_ahead_to(run_end);
        reader.restart_at(span.start);
        let mut entry = match reader.next_entry() {
            Ok(Some(entry)) if entry.member == member && entry.span == span => entry,
            Ok(_) | Err(Error::InvalidArchive { .. }) => {
                let note = "ignoring the member index: it disagrees with the tar headers";
                scan.observer.report(Severity::Note, b"", note)?;
                return Ok(false);
            }
            Err(error) => return Err(error),
        };
        if stand_ins.rewrite(&mut entry.member, span.start) {
            scan.hand_on(&entry, &mut reader.content(&entry))?;
        }
        scan.done.insert(span.start);
    }
    Ok(true)
}

/// Hard links that were asked for without their targets. The first link to each gets the content instead.
#[derive(Default)]
struct StandIns {
    /// By where a target starts: the first link's name, and where that link starts.
    by_target: HashMap<u64, (Vec<u8>, u64)>,
    /// By where a link starts: where its target does. Appending can give one name to several members.
    targets: HashMap<u64, u64>,
}

impl StandIns {
    fn find(index: &Index, mut is_selected: impl FnMut(&Member) -> bool) -> Self {
        let links = index.rows().filter(|(member, _)| member.kind == Kind::HardLink && is_selected(member));
        let linked: HashSet<_> = links.map(|(member, _)| member.link).collect();
        let (mut found, mut latest) = (Self::default(), HashMap::new());
        for (member, span) in index.rows() {
            if member.kind != Kind::HardLink {
                if linked.contains(&member.name) && !is_selected(&member) {
                    latest.insert(member.name, span.start);
                }
            } else if let Some(&target) = latest.get(&member.link)
                && is_selected(&member)
            {
                found.targets.insert(span.start, target);
                found.by_target.entry(target).or_insert((member.name, span.start));
            }
        }
        found
    }

    fn needs(&self, (_, span): &Row) -> bool {
        self.by_target.contains_key(&span.start)
    }

    /// Renames targets and redirects links. Returns whether the member, which begins at `start`, is still needed.
    fn rewrite(&self, member: &mut Member, start: u64) -> bool {
        let target = self.targets.get(&start).unwrap_or(&start);
        let Some((stand_in, link_start)) = self.by_target.get(target) else { return true };
        let name = if member.kind == Kind::HardLink { &mut member.link } else { &mut member.name };
        name.clone_from(stand_in);
        start != *link_start
    }
}

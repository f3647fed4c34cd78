//! Reaching members by the index, so that only their blocks are decoded.

use std::collections::{HashMap, HashSet};
use std::io::{Read, Seek, SeekFrom};

use super::Need;
use super::scan::Scan;
use super::select::Verdict;
use crate::archive::index::{Index, Row};
use crate::archive::tar::Reader;
use crate::archive::{Kind, Member, Severity};
use crate::{Error, Result, SeekableDecoder};

/// Returns whether the operation is complete. If not, the index has failed it and a scan must do the rest.
pub(super) fn read<R: Read + Seek>(decoder: SeekableDecoder<R>, index: &Index, scan: &mut Scan<'_>) -> Result<bool> {
    for (member, _) in index.rows() {
        scan.selection.judge(&member.name);
    }
    // Only the headers can say that a member is not there.
    let complete = scan.selection.missing().next().is_none()
        && if scan.need == Need::Listing { list(index, scan)? } else { fetch(decoder, index, scan)? };
    scan.selection.forget_matches();
    Ok(complete)
}

fn list(index: &Index, scan: &mut Scan<'_>) -> Result<bool> {
    for (member, _) in index.rows().filter(|(member, _)| scan.selection.judge(&member.name) != Verdict::No) {
        scan.observer.member(&member)?;
    }
    Ok(true)
}

fn fetch<R: Read + Seek>(decoder: SeekableDecoder<R>, index: &Index, scan: &mut Scan<'_>) -> Result<bool> {
    let mut stand_ins = StandIns::default();
    if scan.need == Need::Files {
        stand_ins = StandIns::find(index, |member| scan.selection.judge(&member.name) != Verdict::No);
    }
    let mut is_wanted = |row: &Row| scan.selection.judge(&row.0.name) != Verdict::No || stand_ins.needs(row);
    let wanted: Vec<_> = index.rows().map(|row| is_wanted(&row)).collect();
    let rows = || index.rows().zip(&wanted).filter_map(|(row, &wanted)| wanted.then_some(row));

    let blocks: Vec<_> = decoder.block_offsets().collect();
    let block_of = |offset| blocks.partition_point(|block| block.end <= offset);
    let mut reader = Reader::new(decoder);
    let mut ahead = rows().map(|(_, span)| span).peekable();
    let (mut run_end, mut total) = (0, 0);
    for (member, span) in rows() {
        total += span.end - span.start;
        scan.options.compression.check_output(total)?;
        // A run of blocks that are all needed is decoded in parallel.
        run_end = span.end.max(run_end);
        while let Some(next) = ahead.next_if(|next| block_of(next.start) <= block_of(run_end - 1) + 1) {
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

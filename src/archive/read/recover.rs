//! Finding the members that damage did not touch.

use std::collections::HashSet;
use std::hash::{BuildHasher, RandomState};
use std::io::{Read, Seek};

use super::salvage::Salvage;
use super::scan::Scan;
use super::select::Verdict;
use crate::archive::index::Index;
use crate::archive::tar::Reader;
use crate::archive::{Member, Observer, Severity};
use crate::{Error, Recovery, Result};

/// How the next header was found.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Footing {
    Known,
    Searched,
}

/// Offers `scan` every member that is whole, and names the others as far as they can be known.
pub(super) fn read<R: Read + Seek>(input: R, index: Option<&Index>, scan: &mut Scan<'_>) -> Result<()> {
    let mut reader = Reader::new(Salvage::new(Recovery::new(input, &scan.options.compression)?));
    reader.reads_dumpdirs = scan.options.flags.is_incremental;
    let rows = || index.into_iter().flat_map(Index::rows);
    let mut starts = rows().map(|(_, span)| span.start).chain(index.map(|index| index.end));
    // Fingerprints of the members that were met, so that the index can name the rest.
    let (mut met, hasher) = (HashSet::new(), RandomState::new());
    let mut footing = Footing::Known;
    loop {
        let (position, next) = (reader.next_position(), reader.next_entry());
        scan.tell_label(reader.take_label(), position)?;
        let step = match next {
            Ok(Some(entry)) if footing == Footing::Searched && entry.may_be_cut() => report_lost(&entry.member, scan),
            Ok(Some(entry)) => {
                met.extend(index.map(|_| hasher.hash_one(&entry.member)));
                let offered = scan.offer(&entry, &mut reader.content(&entry));
                if let Err(Error::InvalidArchive { .. }) = offered {
                    report_lost(&entry.member, scan)?;
                    reader.input().named_until = entry.span.end;
                }
                offered
            }
            // After damage, this may only be the end of a tar that was itself a member.
            Ok(None) if reader.input().damaged || scan.options.ignore_zeros => {
                if !reader.pass_block()? && !reader.input().is_at_gap() {
                    break;
                }
                Ok(())
            }
            Ok(None) => break,
            Err(error) => Err(error),
        };
        footing = match step {
            Ok(()) => Footing::Known,
            Err(error @ Error::InvalidArchive { .. }) => {
                if !reader.input().is_at_gap() && !reader.input().damaged {
                    scan.observer.report(Severity::Error, b"", error.to_string())?;
                }
                let Some(footing) = regain_footing(&mut reader, &mut starts, scan.observer)? else { break };
                footing
            }
            Err(error) => return Err(error),
        };
    }
    reader.input().skip_to(u64::MAX, scan.observer)?;
    rows()
        .filter(|(member, _)| !met.contains(&hasher.hash_one(member)))
        .try_for_each(|(member, _)| report_lost(&member, scan))
}

/// Moves to the next header: by the last member's size, else by the index's `starts`, else by searching.
fn regain_footing<R: Read + Seek>(
    reader: &mut Reader<Salvage<R>>,
    starts: &mut impl Iterator<Item = u64>,
    observer: &mut dyn Observer,
) -> Result<Option<Footing>> {
    let due = reader.next_position();
    let salvage = reader.input();
    salvage.damaged = true;
    let mut known = due > salvage.position && salvage.skip_to(due, observer)?;
    while !known
        && salvage.exact
        && let Some(start) = starts.next()
    {
        known = start > due && salvage.skip_to(start, observer)?;
    }
    if !known && !salvage.find_header(observer)? {
        return Ok(None);
    }
    let position = salvage.position;
    reader.restart_at(position);
    Ok(Some(if known { Footing::Known } else { Footing::Searched }))
}

fn report_lost(member: &Member, scan: &mut Scan<'_>) -> Result<()> {
    if scan.selection.judge(member) != Verdict::No {
        scan.observer.report(Severity::Error, &member.name, "lost to damage")?;
    }
    Ok(())
}

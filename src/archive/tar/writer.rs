//! Writing a member's header, after what its format has for the things that do not fit.

use super::content::Segment;
use super::fields::{self, Format, Header, put_number, put_text};
use super::pax::{self, Records};
use super::sparse::{self, SparseVersion};
use super::{BLOCK, MAX_EXTENSIONS, PaxOptions, Refusal, keywords};
use crate::archive::{Details, Kind, Member, Time};

/// BusyBox takes a header without a name for the end. One name for all costs next to nothing once compressed.
const PAX_NAME: &[u8] = b"././@PaxHeader";
const GLOBAL_NAME: &[u8] = b"././@GlobalHead";
const LONG_NAME: &[u8] = b"././@LongLink";

const MAX_SECONDS: i64 = 0o77_777_777_777;

/// An owner's name in a header ends in NUL.
const MAX_OWNER: usize = 31;

/// A longer list of names is written as GNU's format has it, since the pax headers of a member have a limit.
const MAX_DUMPDIR_IN_RECORD: usize = 8 << 20;

pub(in crate::archive) struct HeaderWriter<'a> {
    format: Format,
    sparse_version: SparseVersion,
    pax: &'a PaxOptions,
    /// Whether headers that belong to no file name `root` as their owner, as GNU tar's do.
    names_root: bool,
    bytes: Vec<u8>,
}

impl<'a> HeaderWriter<'a> {
    pub(in crate::archive) fn new(format: Format, sparse: SparseVersion, pax: &'a PaxOptions, numeric: bool) -> Self {
        Self { format, sparse_version: sparse, pax, names_root: !numeric, bytes: Vec::new() }
    }

    /// What comes before the first member: the volume's label, and global records.
    pub(in crate::archive) fn opening(&mut self, label: Option<&Member>) -> Result<&[u8], Refusal> {
        self.bytes.clear();
        if self.format == Format::Pax {
            let mut records = Records(self.pax.global.clone());
            label.iter().for_each(|label| records.push(pax::LABEL, &label.name));
            let name = keywords::expand(self.pax.global_name.as_deref().unwrap_or(GLOBAL_NAME), b"");
            self.extension(b'g', &name, self.pax.global_mtime.or(label.map(|label| label.mtime)), &records.encode());
        } else if let Some(label) = label {
            if label.name.len() >= fields::NAME.len() {
                return Err("in this format a label holds at most 99 bytes");
            }
            let mut header = [0; BLOCK];
            put_text(&mut header[fields::NAME], &label.name);
            put_number(&mut header[fields::MTIME], label.mtime.seconds().into());
            header[fields::FLAG] = b'V';
            self.push(header);
        }
        Ok(&self.bytes)
    }

    /// Drops from `member` what the format leaves out without complaint.
    pub(in crate::archive) fn round(&self, member: &mut Member) {
        if self.format != Format::Pax {
            member.mtime.0.1 = 0;
            let len = if self.format == Format::V7 { 0 } else { MAX_OWNER };
            [&mut member.user, &mut member.group].into_iter().for_each(|name| name.truncate(len));
        }
    }

    /// Everything that comes before a file's bytes, which are those of its `map` if it has holes.
    pub(in crate::archive) fn headers(
        &mut self,
        member: &Member,
        details: &Details,
        map: Option<&[Segment]>,
    ) -> Result<&[u8], Refusal> {
        self.bytes.clear();
        let is_long = |dumpdir: &&Vec<u8>| self.format == Format::Gnu || dumpdir.len() > MAX_DUMPDIR_IN_RECORD;
        let dumpdir = details.dumpdir.as_ref().filter(is_long);
        let format = if dumpdir.is_some() { Format::Gnu } else { self.format };
        let mut size = map.map_or(member.size, |map| map.iter().map(|segment| segment.len).sum());
        let (mut header, mut records, mut tail) = ([0; BLOCK], Records::default(), Vec::new());
        let mut stand_in = None;
        header[fields::FLAG] = member.kind.flag();
        match (map, dumpdir) {
            (Some(map), _) if format == Format::Gnu => tail = sparse::put_in_header(&mut header, member.size, map),
            (Some(map), _) => {
                let name = stand_in.insert(member.name.clone());
                tail = sparse::put_in_records(&mut records, self.sparse_version, name, member.size, map);
                size += tail.len() as u64;
            }
            (_, Some(dumpdir)) => {
                (header[fields::FLAG], size) = (b'D', dumpdir.len() as u64);
                tail = [dumpdir, super::padding(size)].concat();
            }
            _ => {}
        }
        let mut overflow = put_texts(&mut header, format, stand_in.as_ref().unwrap_or(&member.name), member);
        put_numbers(&mut header, format, member, size, &mut overflow);
        if format == Format::Gnu {
            for (field, time) in [(fields::GNU_ATIME, details.accessed), (fields::GNU_CTIME, details.changed)] {
                time.iter().for_each(|time| put_number(&mut header[field.clone()], time.seconds().into()));
            }
        }
        match self.format {
            Format::Pax => {
                overflow.0.append(&mut records.0);
                overflow.details(details);
                overflow.0.retain(|(key, _)| dumpdir.is_none() || key != b"GNU.dumpdir");
                self.pax_header(overflow, member)?;
            }
            Format::Gnu => {
                for (flag, key) in [(b'K', &b"linkpath"[..]), (b'L', b"path")] {
                    if let Some((_, text)) = overflow.0.iter().find(|record| record.0 == key) {
                        self.extension(flag, LONG_NAME, None, &[text, &[0][..]].concat());
                    }
                }
            }
            Format::Ustar | Format::V7 => fit_old_format(&mut header, format, member.kind, &overflow)?,
        }
        self.push(header);
        self.bytes.append(&mut tail);
        Ok(&self.bytes)
    }

    fn pax_header(&mut self, mut records: Records, member: &Member) -> Result<(), Refusal> {
        self.pax.edit(&mut records);
        let content = records.encode();
        if (content.len() + 2 * BLOCK) as u64 > MAX_EXTENSIONS {
            return Err("its attributes are over the limit of 16 MiB");
        }
        let name = self.pax.header_name.as_ref().map(|template| keywords::expand(template, &member.name));
        self.extension(b'x', name.as_deref().unwrap_or(PAX_NAME), self.pax.header_mtime, &content);
        Ok(())
    }

    /// A header that describes others, unless it has nothing to say.
    fn extension(&mut self, flag: u8, name: &[u8], mtime: Option<Time>, content: &[u8]) {
        if content.is_empty() {
            return;
        }
        let mut header = [0; BLOCK];
        header[fields::FLAG] = flag;
        put_text(&mut header[fields::NAME], name);
        let seconds = mtime.unwrap_or_default().seconds().clamp(0, MAX_SECONDS);
        let numbers = [0o644, 0, 0, content.len() as i128, seconds.into()];
        for (field, value) in
            [fields::MODE, fields::UID, fields::GID, fields::SIZE, fields::MTIME].into_iter().zip(numbers)
        {
            put_number(&mut header[field], value);
        }
        let is_gnu = self.format == Format::Gnu;
        put_text(&mut header[fields::MAGIC], if is_gnu { fields::GNU_MAGIC } else { fields::USTAR_MAGIC });
        if is_gnu && self.names_root {
            [fields::USER, fields::GROUP].into_iter().for_each(|field| put_text(&mut header[field], b"root"));
        }
        self.push(header);
        self.bytes.extend_from_slice(content);
        self.bytes.extend_from_slice(super::padding(content.len() as u64));
    }

    fn push(&mut self, mut header: Header) {
        fields::put_checksum(&mut header);
        self.bytes.extend_from_slice(&header);
    }
}

/// Fills the text fields, and returns pax records for what was cut.
fn put_texts(header: &mut Header, format: Format, mut name: &[u8], member: &Member) -> Records {
    match format {
        Format::Gnu => put_text(&mut header[fields::MAGIC], fields::GNU_MAGIC),
        Format::V7 => {}
        Format::Pax | Format::Ustar => {
            put_text(&mut header[fields::MAGIC], fields::USTAR_MAGIC);
            if let Some(earliest) = name.len().checked_sub(fields::NAME.len() + 1) {
                let latest = fields::PREFIX.len().min(name.len() - 2);
                let mut slashes = (earliest.max(1)..=latest).filter(|&index| name[index] == b'/');
                // GNU tar fills the prefix, but the fuller name compresses better.
                if let Some(slash) = if format == Format::Pax { slashes.next() } else { slashes.next_back() } {
                    put_text(&mut header[fields::PREFIX], &name[..slash]);
                    name = &name[slash + 1..];
                }
            }
        }
    }
    let owner = |field: std::ops::Range<usize>| field.start..field.start + MAX_OWNER;
    let mut records = Records::default();
    for (key, field, text) in [
        ("path", fields::NAME, name),
        ("linkpath", fields::LINK, &member.link),
        ("uname", owner(fields::USER), &member.user),
        ("gname", owner(fields::GROUP), &member.group),
    ] {
        if text.len() > field.len() {
            records.push(key.as_bytes(), text);
        }
        put_text(&mut header[field], text);
    }
    if records.0.iter().any(|(_, text)| str::from_utf8(text).is_err()) {
        records.0.insert(0, (b"hdrcharset".to_vec(), b"BINARY".to_vec()));
    }
    records
}

/// Fills the number fields, and adds pax records for what octal cannot say.
fn put_numbers(header: &mut Header, format: Format, member: &Member, size: u64, records: &mut Records) {
    put_number(&mut header[fields::MODE], member.mode.into());
    for (key, field, value) in
        [("uid", fields::UID, member.uid.into()), ("gid", fields::GID, member.gid.into()), ("size", fields::SIZE, size)]
    {
        if !fields::fits(field.len(), value.into()) {
            records.number(key, value);
        }
        put_number(&mut header[field], value.into());
    }
    let seconds = member.mtime.seconds();
    let in_range = seconds.clamp(0, MAX_SECONDS);
    if member.mtime.0 != (in_range, 0) {
        records.number("mtime", member.mtime);
    }
    put_number(&mut header[fields::MTIME], if format == Format::Gnu { seconds } else { in_range }.into());
    if member.kind.is_device() || format == Format::Ustar {
        put_number(&mut header[fields::DEVICE_MAJOR], member.device.0.into());
        put_number(&mut header[fields::DEVICE_MINOR], member.device.1.into());
    }
}

fn fit_old_format(header: &mut Header, format: Format, kind: Kind, overflow: &Records) -> Result<(), Refusal> {
    match overflow.0.last().map(|(key, _)| &key[..]) {
        Some(b"path") => return Err("the name is too long for this format"),
        Some(b"linkpath") => return Err("the link's target is too long for this format"),
        Some(_) => return Err("its owner, size or time is out of this format's range"),
        None => {}
    }
    match kind {
        Kind::File if format == Format::V7 => header[fields::FLAG] = 0,
        Kind::Fifo | Kind::CharDevice | Kind::BlockDevice if format == Format::V7 => {
            return Err("this format has no devices or FIFOs");
        }
        _ => {}
    }
    Ok(())
}

#[cfg(test)]
mod tests;

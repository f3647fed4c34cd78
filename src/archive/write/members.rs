//! Writing files as members.

use std::fs::File;
use std::io::{self, Read, Write};

use super::links::{Earlier, Links};
use super::order::Item;
use super::output::Output;
use super::walk::{self, Found, Tree};
use super::{CreateOptions, Owner};
use crate::archive::index::IndexWriter;
use crate::archive::observer::cannot;
use crate::archive::tar::{self, HeaderWriter};
use crate::archive::{Kind, Member, Severity, Time};
use crate::sys::dir::{FileType, Status};
use crate::sys::users::Accounts;

const BUFFER: usize = 256 << 10;

pub(super) struct MemberWriter<'a, 'o, W: Write> {
    output: Output<'o, W>,
    index: &'a mut IndexWriter,
    options: &'a CreateOptions,
    headers: HeaderWriter,
    users: Accounts,
    groups: Accounts,
    links: Links,
    buffer: Vec<u8>,
}

impl<'a, 'o, W: Write> MemberWriter<'a, 'o, W> {
    pub(super) fn new(output: Output<'o, W>, index: &'a mut IndexWriter, options: &'a CreateOptions) -> Self {
        Self {
            output,
            index,
            options,
            headers: HeaderWriter::new(),
            users: Accounts::users(),
            groups: Accounts::groups(),
            links: Links::default(),
            buffer: vec![0; BUFFER],
        }
    }

    /// Writes the members and ends their frame.
    pub(super) fn write_all(mut self, items: Vec<Item>, tree: &mut Tree) -> crate::Result<W> {
        self.output.expect(items.iter().fold(0, |total, item| total.saturating_add(likely_len(item.found.status))));
        items.into_iter().try_for_each(|item| self.write(item, tree))?;
        self.output.finish()
    }

    fn write(&mut self, Item { mut found, content, .. }: Item, tree: &mut Tree) -> io::Result<()> {
        let first_name = match self.links.earlier(found.status.id, &found.name) {
            // Storing it again would part it from the names that link to it.
            Some(Earlier::SameName) => return Ok(()),
            Some(Earlier::OtherName(name)) => Some(name),
            None => None,
        };
        let mut file = None;
        if found.status.file_type == FileType::File && first_name.is_none() && content.is_none() {
            match tree.open(&found).and_then(|file| Ok((Status::of(&file)?, file))) {
                Ok((now, opened)) if now.file_type == FileType::File => (found.status, file) = (now, Some(opened)),
                Ok(_) => {
                    return self.output.observer().report(Severity::Differs, &found.name, "no longer a file; left out");
                }
                Err(error) => return walk::report_unreadable(self.output.observer(), &found.name, "open", &error),
            }
        }

        let status = found.status;
        let mut member = self.describe(found);
        self.links.forget(&member.name);
        if let Some(link) = first_name {
            member = Member { kind: Kind::HardLink, link, size: 0, device: (0, 0), ..member };
        } else if status.has_other_names {
            self.links.remember(status.id, &member.name);
        }
        self.output.observer().member(&member)?;
        let headers = self.headers.headers(&member)?;
        let padding = tar::padding(member.size);
        self.index.push(&member, (headers.len() + padding.len()) as u64 + member.size);
        self.output.write_all(headers)?;
        match (file, content) {
            (Some(file), _) => self.copy(file, &member.name, status)?,
            (None, Some(content)) if member.kind == Kind::File => {
                self.output.write_all(&content)?;
            }
            _ => {}
        }
        self.output.write_all(padding)
    }

    /// Writes exactly as many bytes as the header promised, whatever has become of the file.
    fn copy(&mut self, mut file: File, name: &[u8], status: Status) -> io::Result<()> {
        let mut left = status.size;
        let (severity, cause) = loop {
            let wanted = left.min(BUFFER as u64) as usize;
            if wanted == 0 {
                if Status::of(&file).is_ok_and(|now| now == status) {
                    return Ok(());
                }
                return self.output.observer().report(Severity::Differs, name, "file changed as we read it");
            }
            match file.read(&mut self.buffer[..wanted]) {
                Ok(0) => break (Severity::Differs, "file shrank as we read it".to_owned()),
                Ok(len) => {
                    self.output.write_all(&self.buffer[..len])?;
                    left -= len as u64;
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => break (Severity::Error, cannot("read", &error)),
            }
        };
        self.output.observer().report(severity, name, format!("{cause}; its last {left} bytes are stored as zeros"))?;
        self.buffer.fill(0);
        (0..left)
            .step_by(BUFFER)
            .try_for_each(|done| self.output.write_all(&self.buffer[..(left - done).min(BUFFER as u64) as usize]))
    }

    fn describe(&mut self, Found { mut name, status, link, .. }: Found) -> Member {
        let kind = Kind::from_file_type(status.file_type).unwrap_or_default();
        if kind == Kind::Directory {
            name.push(b'/');
        }
        let options = self.options;
        let (uid, user) = account(&mut self.users, status.uid, &options.owner, options.numeric_owner);
        let (gid, group) = account(&mut self.groups, status.gid, &options.group, options.numeric_owner);
        let mtime = match options.mtime {
            Some(latest) if options.clamp_mtime => latest.min(Time(status.modified)),
            Some(fixed) => fixed,
            None => Time(status.modified),
        };
        let size = if kind == Kind::File { status.size } else { 0 };
        let device = if kind.is_device() { status.device } else { (0, 0) };
        Member { name, kind, size, mode: status.mode, uid, gid, user, group, mtime, link, device }
    }
}

/// The id and name to store for a file that `own_id` owns.
fn account(accounts: &mut Accounts, own_id: u32, forced: &Owner, numeric: bool) -> (u32, Vec<u8>) {
    let (id, name) = match forced {
        Owner { name: None, id: None } => (own_id, accounts.name(own_id)),
        Owner { name, id: Some(id) } => (*id, name.clone()),
        Owner { name: Some(name), id: None } => (accounts.id(name.as_bytes()).unwrap_or(own_id), Some(name.clone())),
    };
    (id, name.filter(|_| !numeric).unwrap_or_default().into_bytes())
}

/// What a file usually takes in the tar: its header, a pax header if its time has a fraction, and its content.
fn likely_len(status: Status) -> u64 {
    let headers = if status.modified.1 == 0 { 1 } else { 3 };
    let content = if status.file_type == FileType::File { status.size.div_ceil(tar::BLOCK as u64) } else { 0 };
    (headers + content).saturating_mul(tar::BLOCK as u64)
}

//! Comparing members with the files on disk, by the rules of GNU tar.

use std::fs::File;
use std::io::{self, BufRead, BufReader, ErrorKind, Write};

use super::ReadOptions;
use super::attributes::Policy;
use super::extract;
use crate::Result;
use crate::archive::cursor::{self, Cursor, Follow};
use crate::archive::naming::Paths;
use crate::archive::observer::cannot;
use crate::archive::tar::{Content, Entry};
use crate::archive::{Kind, Member, Observer, Severity, name};
use crate::escape::escape_name;
use crate::sys::dir::{Access, Dir, Status};

const BUFFER: u64 = 256 << 10;

pub(super) struct Comparer<'a> {
    cursor: Cursor,
    options: &'a ReadOptions,
    policy: Policy<'a>,
}

impl<'a> Comparer<'a> {
    pub(super) fn new(root: Dir, options: &'a ReadOptions) -> Self {
        Self { cursor: Cursor::new(root, Follow::All, cursor::allowance()), options, policy: Policy::new(options) }
    }

    pub(super) fn compare(
        &mut self,
        entry: &Entry,
        content: &mut Content<'_>,
        observer: &mut dyn Observer,
    ) -> Result<()> {
        let member = &entry.member;
        let Some(paths) = extract::paths(member, self.options, observer)? else { return Ok(()) };
        let mut differences = Vec::new();
        let outcome = match self.compare_attributes(member, &paths, &mut differences) {
            Ok(Some(file)) => Expect::holds(file, member.size, content)?,
            other => other.map(|_| true),
        };
        differences.extend(matches!(outcome, Ok(false)).then(|| "Contents differ".into()));
        for difference in differences {
            observer.report(Severity::Differs, &member.name, difference)?;
        }
        if let Err(error) = outcome {
            let is_absent = matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory);
            let severity = if is_absent { Severity::Differs } else { Severity::Error };
            observer.report(severity, &member.name, cannot("compare", &error))?;
        }
        Ok(())
    }

    /// Returns the file if its content is still to be compared.
    fn compare_attributes(
        &mut self,
        member: &Member,
        paths: &Paths,
        differences: &mut Vec<String>,
    ) -> io::Result<Option<File>> {
        let follow = self.options.dereference && member.kind != Kind::Symlink;
        let status = self.status(&paths.own, follow)?;
        let leaf = name::split(&paths.own).1;
        let mut differs_if = |differs: bool, what: &str| differences.extend(differs.then(|| what.to_owned()));
        match member.kind {
            Kind::HardLink => {
                let linked = self.status(&paths.link, follow).is_ok_and(|target| target.id == status.id);
                differs_if(!linked, &format!("Not linked to {}", escape_name(&member.link)));
            }
            kind if kind.file_type() != Some(status.file_type) => differs_if(true, "File type differs"),
            Kind::Symlink => differs_if(self.cursor.current().read_link(leaf)? != paths.link, "Symlink differs"),
            kind => {
                differs_if(status.mode != member.mode, "Mode differs");
                differs_if(kind.is_device() && status.device != member.device, "Device number differs");
                if kind == Kind::File {
                    let (uid, gid) = self.policy.owner(member);
                    differs_if(status.uid != uid, "Uid differs");
                    differs_if(status.gid != gid, "Gid differs");
                    // Most tar formats keep whole seconds only.
                    let nanoseconds = if member.mtime.nanoseconds() == 0 { 0 } else { status.modified.1 };
                    differs_if((status.modified.0, nanoseconds) != member.mtime.0, "Mod time differs");
                    differs_if(status.size != member.size, "Size differs");
                    if status.size == member.size {
                        return self.cursor.current().open_file(leaf, Access { follow, unnoticed: false }).map(Some);
                    }
                }
            }
        }
        Ok(None)
    }

    fn status(&mut self, path: &[u8], follow: bool) -> io::Result<Status> {
        let (parent, leaf) = name::split(path);
        self.cursor.enter(parent)?.status(leaf, follow)
    }
}

/// Checks that what is written to it is what `file` holds.
pub(in crate::archive) struct Expect {
    file: BufReader<File>,
    differs: bool,
    /// Kept apart, because a failed write would count against the archive.
    error: Option<io::Error>,
}

impl Expect {
    /// Whether `file` starts with the `size` bytes of `content`. The outer error is the archive's, the inner the file's.
    pub(in crate::archive) fn holds(file: File, size: u64, content: &mut Content<'_>) -> Result<io::Result<bool>> {
        let file = BufReader::with_capacity(size.min(BUFFER) as usize, file);
        let mut expect = Self { file, differs: false, error: None };
        content.copy_to(size, &mut expect)?;
        Ok(expect.error.map_or(Ok(!expect.differs), Err))
    }
}

impl Write for Expect {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if !self.differs && self.error.is_none() {
            match self.file.fill_buf() {
                Ok(ours) if !ours.is_empty() && ours.iter().zip(bytes).all(|(a, b)| a == b) => {
                    let len = ours.len().min(bytes.len());
                    self.file.consume(len);
                    return Ok(len);
                }
                Ok(_) => self.differs = true,
                Err(error) => self.error = Some(error),
            }
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

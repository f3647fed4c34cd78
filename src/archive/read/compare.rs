//! Comparing members with the files on disk, by the rules of GNU tar.

use std::fs::File;
use std::io::{self, BufRead, BufReader, ErrorKind, Write};

use super::ReadOptions;
use super::attributes::Policy;
use super::extract::Paths;
use crate::Result;
use crate::archive::cursor::Cursor;
use crate::archive::observer::cannot;
use crate::archive::tar::{Content, Entry};
use crate::archive::{Kind, Member, Observer, Severity, name};
use crate::escape::escape_name;
use crate::sys::dir::{Dir, Status};

const BUFFER: u64 = 256 << 10;

pub(super) struct Comparer<'a> {
    cursor: Cursor,
    options: &'a ReadOptions,
    policy: Policy<'a>,
}

impl<'a> Comparer<'a> {
    pub(super) fn new(root: Dir, options: &'a ReadOptions) -> Self {
        Self { cursor: Cursor::new(root, true), options, policy: Policy::new(options) }
    }

    pub(super) fn compare(
        &mut self,
        entry: &Entry,
        content: &mut Content<'_>,
        observer: &mut dyn Observer,
    ) -> Result<()> {
        let member = &entry.member;
        let Some(paths) = Paths::of(member, self.options.strip_components, observer)? else { return Ok(()) };
        let mut differences = Vec::new();
        let mut outcome = self.compare_attributes(member, &paths, &mut differences);
        if let Ok(Some(file)) = &mut outcome {
            content.copy_to(member.size, file)?;
            differences.extend(file.differs.then(|| "Contents differ".into()));
            outcome = file.error.take().map_or(Ok(None), Err);
        }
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
    ) -> io::Result<Option<Expect>> {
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
            Kind::Symlink => differs_if(self.cursor.current().read_link(leaf)? != member.link, "Symlink differs"),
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
                        let file = self.cursor.current().open_file(leaf, follow)?;
                        let file = BufReader::with_capacity(status.size.min(BUFFER) as usize, file);
                        return Ok(Some(Expect { file, differs: false, error: None }));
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
struct Expect {
    file: BufReader<File>,
    differs: bool,
    /// Kept apart, because a failed write would count against the archive.
    error: Option<io::Error>,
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

//! What to archive, and how.

use std::collections::HashMap;
use std::fs::Metadata;
use std::path::PathBuf;

use super::{Choice, Detection};
use crate::archive::metadata::{Kept, ModeChange};
use crate::archive::name::MAX_ACCOUNT_NAME;
use crate::archive::naming::Naming;
use crate::archive::observer::Meter;
use crate::archive::tar::{Format, HeaderWriter, PaxOptions, SparseVersion};
use crate::archive::{Member, Time};
use crate::sys::users::Accounts;
use crate::{Error, Options, Result};

/// A file or directory to archive.
#[derive(Clone, Debug)]
pub struct Input {
    pub(super) directory: PathBuf,
    pub(super) path: PathBuf,
    pub(super) recursive: Option<bool>,
}

impl Input {
    /// `path` as seen from `directory`, as with `tar -C directory path`. Only `path` becomes part of member names.
    pub fn new(directory: impl Into<PathBuf>, path: impl Into<PathBuf>) -> Self {
        Self { directory: directory.into(), path: path.into(), recursive: None }
    }

    /// Overrules [`CreateOptions::recursive`] for this input.
    #[doc(hidden)]
    pub fn recursive(self, recursive: bool) -> Self {
        Self { recursive: Some(recursive), ..self }
    }
}

/// The order of members.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sort {
    /// Files of one kind and language together, and directories last. It compresses best.
    #[default]
    Content,
    /// Each directory, then its entries by name.
    Name,
    /// Each directory, then its entries as the system lists them, which differs between machines.
    None,
    /// Each directory, then its entries by inode number, which spares a spinning disk some seeks.
    Inode,
}

/// A user or group to store in place of each file's own. The default changes nothing.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Owner {
    /// Without an `id`, the name is looked up, and files keep their own id if it is unknown.
    pub name: Option<String>,
    /// Without a `name`, no name is stored.
    pub id: Option<u32>,
}

/// How to write an archive.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CreateOptions {
    /// How to compress it.
    pub compression: Options,
    /// Whether to write a plain tar instead, with no compression and no index. Give it a buffered output.
    pub plain: bool,
    /// The order of its members.
    pub sort: Sort,
    /// Shell patterns for names to leave out, as with `tar --exclude`.
    pub exclude: Vec<Vec<u8>>,
    /// Files to leave out under whatever name. Put the archive here if it lies in the tree.
    pub leave_out: Vec<Metadata>,
    /// Whether to descend into directories. The default is to.
    pub recursive: bool,
    /// Whether to store what symlinks point to instead of the links.
    pub dereference: bool,
    /// The time to store for every member.
    pub mtime: Option<Time>,
    /// Whether `mtime` replaces only later times.
    pub clamp_mtime: bool,
    /// The user to store for every member.
    pub owner: Owner,
    /// The group to store for every member.
    pub group: Owner,
    /// Whether to store ids without names.
    pub numeric_owner: bool,
    #[doc(hidden)]
    pub flags: CreateFlags,
}

impl Default for CreateOptions {
    fn default() -> Self {
        Self {
            compression: Options::new(),
            plain: false,
            sort: Sort::default(),
            exclude: Vec::new(),
            leave_out: Vec::new(),
            recursive: true,
            dereference: false,
            mtime: None,
            clamp_mtime: false,
            owner: Owner::default(),
            group: Owner::default(),
            numeric_owner: false,
            flags: CreateFlags::default(),
        }
    }
}

impl CreateOptions {
    pub(super) fn header_writer(&self) -> HeaderWriter<'_> {
        HeaderWriter::new(self.flags.format, self.flags.sparse_version, &self.flags.pax, self.numeric_owner)
    }

    pub(super) fn check(&self) -> Result<()> {
        let flags = &self.flags;
        let mapped = flags.user_map.iter().chain(&flags.group_map).map(|(_, to)| to);
        let mut names = mapped.chain([&self.owner, &self.group]).flat_map(|owner| &owner.name);
        let reason = if names.any(|name| name.len() > MAX_ACCOUNT_NAME || name.contains('\0')) {
            "a user or group name holds at most 256 bytes, and no NUL"
        } else if flags.format != Format::Pax && (flags.kept.any() || flags.pax != PaxOptions::default()) {
            "extended attributes, ACLs, SELinux contexts and pax options need the pax format"
        } else if flags.holes.is_some() && matches!(flags.format, Format::Ustar | Format::V7) {
            "sparse files need the pax or the GNU format"
        } else {
            return Ok(());
        };
        Err(Error::InvalidOption { reason })
    }
}

/// The rest of GNU tar's flags for writing.
#[derive(Clone, Debug, Default)]
pub struct CreateFlags {
    /// Which files are left out.
    pub choice: Choice,
    /// What members are called.
    pub naming: Naming,
    /// What is stored beside the member.
    pub kept: Kept,
    /// Changes to every mode.
    pub mode: ModeChange,
    /// Users to store in place of certain others.
    pub user_map: Vec<(Owner, Owner)>,
    /// The same for groups.
    pub group_map: Vec<(Owner, Owner)>,
    /// Whether an owner that is given by id alone gets the name that it has here.
    pub names_ids: bool,
    /// The dialect of the headers.
    pub format: Format,
    /// Changes to pax records.
    pub pax: PaxOptions,
    /// The volume's name and time.
    pub label: Option<Member>,
    /// How to find holes, if they are to be left out.
    pub holes: Option<Detection>,
    /// How to store their maps.
    pub sparse_version: SparseVersion,
    /// Whether each name of a file gets the content, rather than a hard link.
    pub copies_links: bool,
    /// Whether any file that is met again becomes a hard link, even to its own name.
    pub links_repeats: bool,
    /// Whether to note the files whose other names are not stored.
    pub checks_links: bool,
    /// Whether the observer also gets names with their leading `/` or `..`.
    pub reports_paths: bool,
    /// Whether to leave access times as they were.
    pub keeps_access_times: bool,
    /// Whether an incremental dump knows a directory by its inode alone.
    pub ignores_devices: bool,
    /// Whether the [`Receipt`](super::Receipt) lists the files.
    pub lists_files: bool,
    /// A plain tar is padded to a multiple of this, unless it is 0.
    pub record_size: u64,
    /// Follows the tar's length.
    pub meter: Option<Meter>,
}

/// A map of owners by their ids here.
pub(super) fn resolve<'a>(map: &'a [(Owner, Owner)], accounts: &mut Accounts) -> HashMap<u32, &'a Owner> {
    let id = |from: &Owner, accounts: &mut Accounts| from.id.or_else(|| accounts.id(from.name.as_ref()?.as_bytes()));
    map.iter().filter_map(|(from, to)| Some((id(from, accounts)?, to))).collect()
}

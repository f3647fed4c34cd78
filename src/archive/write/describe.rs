//! What a member's headers say about a file.

use std::collections::HashMap;
use std::fs::File;
use std::io;

use super::tree::Tree;
use super::walk::Found;
use super::{CreateOptions, Owner, options};
use crate::archive::metadata::Owners;
use crate::archive::{Details, Kind, Member, Time};
use crate::sys::dir::{Dir, FileType, Node};
use crate::sys::users::Accounts;

pub(super) struct Describer<'a> {
    options: &'a CreateOptions,
    pub(super) owners: Owners,
    user_map: HashMap<u32, &'a Owner>,
    group_map: HashMap<u32, &'a Owner>,
}

impl<'a> Describer<'a> {
    pub(super) fn new(options: &'a CreateOptions) -> Self {
        let mut owners = Owners::new();
        let user_map = options::resolve(&options.flags.user_map, &mut owners.users);
        let group_map = options::resolve(&options.flags.group_map, &mut owners.groups);
        Self { options, owners, user_map, group_map }
    }

    /// The member under its name before any transform.
    pub(super) fn member(&mut self, Found { name, status, link, .. }: &Found) -> Member {
        let (options, kind) = (self.options, Kind::from_file_type(status.file_type).unwrap_or_default());
        let slash: &[u8] = if kind == Kind::Directory && !name.ends_with(b"/") { b"/" } else { b"" };
        let (uid, user) = account(&mut self.owners.users, status.uid, &self.user_map, &options.owner, options);
        let (gid, group) = account(&mut self.owners.groups, status.gid, &self.group_map, &options.group, options);
        let mtime = match options.mtime {
            Some(latest) if options.clamp_mtime => latest.min(Time(status.modified)),
            Some(fixed) => fixed,
            None => Time(status.modified),
        };
        let mode = options.flags.mode.apply(status.mode, kind == Kind::Directory);
        let size = if kind == Kind::File { status.size } else { 0 };
        let device = if kind.is_device() { status.device } else { (0, 0) };
        Member {
            name: [name, slash].concat(),
            kind,
            size,
            mode,
            uid,
            gid,
            user,
            group,
            mtime,
            link: link.clone(),
            device,
        }
    }

    /// The extended attributes and the like that are wanted. `file` is the file, if it is open.
    pub(super) fn details(&mut self, found: &Found, file: Option<&File>, tree: &mut Tree) -> io::Result<Details> {
        let kept = &self.options.flags.kept;
        if !kept.any() {
            return Ok(Details::default());
        }
        let mut owners = Some(&mut self.owners).filter(|_| !self.options.numeric_owner);
        let can_open = matches!(found.status.file_type, FileType::File | FileType::Directory);
        let opened = (can_open && file.is_none()).then(|| tree.open(found).ok()).flatten();
        if let Some(file) = file.or(opened.as_ref()) {
            return kept.gather(Node::Open(file), owners);
        }
        let (dir, leaf) = tree.locate(found.input, found.below())?;
        // That way leads through /proc, which a chroot may lack.
        kept.gather(Node::Named(dir, leaf), owners.as_deref_mut()).or_else(|error| match error.kind() {
            io::ErrorKind::NotFound => kept.gather(Node::Named(Dir::WORKING, &tree.full_path(found)), owners),
            _ => Err(error),
        })
    }
}

/// The id and name to store for a file that `own_id` owns.
fn account(
    accounts: &mut Accounts,
    own_id: u32,
    map: &HashMap<u32, &Owner>,
    forced: &Owner,
    options: &CreateOptions,
) -> (u32, Vec<u8>) {
    let Owner { name, id } = map.get(&own_id).copied().unwrap_or(forced);
    let stored_id = id.or_else(|| accounts.id(name.as_ref()?.as_bytes())).unwrap_or(own_id);
    let name = match name {
        _ if options.numeric_owner => None,
        Some(name) => Some(name.clone().into_bytes()),
        None if id.is_none() || options.flags.names_ids => accounts.name(stored_id),
        None => None,
    };
    (stored_id, name.unwrap_or_default())
}

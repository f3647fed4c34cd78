//! What has changed since the last dump, as a walk finds it.
//!
//! A directory is known again by its inode, and only if its parent is. One that has moved costs a pair of rename
//! records, if its new name was free; anything less simple is dumped whole. Renames are listed in the order of the walk,
//! so each one's new parent is already in its last place.

use std::collections::{HashMap, HashSet};
use std::time::{Duration, SystemTime};

use super::snapshot::{Directory, Snapshot};
use super::{letter, put_record};
use crate::archive::{Time, name};
use crate::sys::dir::Status;

/// Files get their times from a clock that lags by up to one tick, which is this long at most.
const TICK: Duration = Duration::from_millis(10);

/// A directory of this dump.
struct Seen {
    directory: Directory,
    /// Its place in the old snapshot.
    old: Option<usize>,
    /// The input that it is under, as a place among the `Seen`.
    root: usize,
    /// The entries that the next dump must take as new, and a restore must not delete.
    left_out: Vec<Vec<u8>>,
    /// If it is an input: the records for all renames under it.
    renames: Vec<u8>,
}

pub(in crate::archive) struct Tracker {
    old: Snapshot,
    by_inode: HashMap<u64, Vec<usize>>,
    claimed: HashSet<usize>,
    /// The new names of the old directories that have moved, by clean path.
    moved: HashMap<Vec<u8>, Vec<u8>>,
    checks_device: bool,
    notes_renames: bool,
    time: Time,
    seen: Vec<Seen>,
    /// The paths of files that could not be stored.
    failed: HashSet<Vec<u8>>,
}

impl Tracker {
    pub(in crate::archive) fn new(old: Snapshot, checks_device: bool, notes_renames: bool) -> Self {
        let now = SystemTime::now().duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default();
        // After this, whatever changes has a time that is not before ours.
        std::thread::sleep(TICK);
        let mut by_inode = HashMap::<_, Vec<_>>::new();
        old.directories.iter().enumerate().for_each(|(place, old)| by_inode.entry(old.id.1).or_default().push(place));
        let time = Time((now.as_secs() as i64, now.subsec_nanos()));
        let (claimed, moved, seen, failed) = Default::default();
        Self { old, by_inode, claimed, moved, checks_device, notes_renames, time, seen, failed }
    }

    /// Notes a directory that is about to be walked, and returns its place. `stored` gives the name for a path.
    pub(in crate::archive) fn enter(
        &mut self,
        parent: Option<usize>,
        path: &[u8],
        status: &Status,
        stored: impl Fn(&[u8]) -> Vec<u8>,
    ) -> usize {
        let place = self.seen.len();
        let root = parent.map_or(place, |parent| self.seen[parent].root);
        let old_path = |old: usize| name::clean(&self.old.directories[old].path, 0);
        let is_same = |&old: &usize| {
            let Directory { id, is_remote, .. } = self.old.directories[old];
            (id.0 == status.id.0 || is_remote || !self.checks_device) && !self.claimed.contains(&old)
        };
        let mut same = self.by_inode.get(&status.id.1).into_iter().flatten().copied().filter(is_same);
        let leaf = name::split(path).1;
        let expected = match parent {
            None => Some(name::clean(path, 0)),
            Some(parent) => self.seen[parent].old.map(|old| name::joined(&old_path(old), leaf)),
        };
        let mut old = same.clone().find(|&old| Some(old_path(old)) == expected);
        if let (None, Some(parent), true) = (old, parent, self.notes_renames)
            && self.had(parent, leaf) == Some(false)
            && let Some(old_root) = self.seen[root].old.map(old_path)
            && let Some(source) = same.find(|&old| name::is_within(&old_path(old), &old_root))
        {
            let (from, to) = (old_path(source), stored(path));
            let now_at = self.whereabouts(&from).unwrap_or_else(|| stored(&self.old.directories[source].path));
            put_record(letter::RENAME_FROM, &now_at, &mut self.seen[root].renames);
            put_record(letter::RENAME_TO, &to, &mut self.seen[root].renames);
            self.moved.insert(from, to);
            old = Some(source);
        }
        self.claimed.extend(old);
        let (id, mtime) = (status.id, Time(status.modified));
        let directory = Directory { path: path.to_vec(), id, is_remote: false, mtime, entries: Some(Vec::new()) };
        self.seen.push(Seen { directory, old, root, left_out: Vec::new(), renames: Vec::new() });
        place
    }

    /// Where the renames so far have taken an old directory, if anywhere.
    fn whereabouts(&self, path: &[u8]) -> Option<Vec<u8>> {
        memchr::memrchr_iter(b'/', path)
            .find_map(|end| Some(name::joined(self.moved.get(&path[..end])?, &path[end + 1..])))
    }

    /// Whether the directory had this entry last time, if that is known.
    fn had(&self, place: usize, leaf: &[u8]) -> Option<bool> {
        let entries = self.old.directories[self.seen[place].old?].entries.as_ref()?;
        Some(entries.binary_search_by(|(name, _)| name[..].cmp(leaf)).is_ok())
    }

    /// Whether the last dump did not have this directory.
    pub(in crate::archive) fn is_new(&self, place: usize) -> bool {
        self.seen[place].old.is_none()
    }

    /// Whether a file must be stored.
    pub(in crate::archive) fn has_changed(&self, parent: Option<usize>, leaf: &[u8], status: &Status) -> bool {
        parent.is_some_and(|parent| self.is_new(parent) || self.had(parent, leaf) == Some(false))
            || self.old.time.is_none_or(|time| status.modified.max(status.changed) >= time.0)
    }

    /// Notes an entry, which has no `letter` if no dump is to have it.
    pub(in crate::archive) fn note(&mut self, parent: usize, leaf: &[u8], letter: Option<u8>) {
        let seen = &mut self.seen[parent];
        match letter {
            Some(letter) => seen.directory.entries.get_or_insert_default().push((leaf.to_vec(), letter)),
            None => seen.left_out.push(leaf.to_vec()),
        }
    }

    /// The next dump must try this file again.
    pub(in crate::archive) fn note_failure(&mut self, path: Vec<u8>) {
        self.failed.insert(path);
    }

    pub(in crate::archive) fn dumpdir(&self, place: usize) -> Vec<u8> {
        let Seen { directory, left_out, renames, .. } = &self.seen[place];
        let entries = directory.entries.iter().flatten().map(|(name, letter)| (name, *letter));
        let mut entries: Vec<_> = entries.chain(left_out.iter().map(|name| (name, letter::LEFT_OUT))).collect();
        entries.sort();
        let mut bytes = Vec::new();
        entries.into_iter().for_each(|(name, letter)| put_record(letter, name, &mut bytes));
        bytes.extend(renames.iter().chain(&[0]));
        bytes
    }

    pub(in crate::archive) fn finish(self) -> Snapshot {
        let mut directories: Vec<_> = self.seen.into_iter().map(|seen| seen.directory).collect();
        for Directory { path, entries, .. } in directories.iter_mut().filter(|_| !self.failed.is_empty()) {
            entries.get_or_insert_default().retain(|(leaf, _)| !self.failed.contains(&name::joined(path, leaf)));
        }
        Snapshot { time: Some(self.time), directories }
    }
}

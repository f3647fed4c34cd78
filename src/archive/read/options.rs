//! Which members to take, and what to make of them.

use super::Backup;
use crate::Options;
use crate::archive::Time;
use crate::archive::metadata::Kept;
use crate::archive::naming::Naming;
use crate::archive::observer::Meter;
use crate::archive::pattern::{Matching, Pattern};
use crate::archive::tar::PaxOptions;

/// Which of a member's permission bits extraction restores.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Permissions {
    /// Those that the umask allows, or a directory's default ACL. Devices are refused.
    #[default]
    Masked,
    /// All but setuid and setgid, which only directories keep.
    WithoutSetId,
    /// All, as with `tar -p`.
    All,
}

/// How to read an archive. The default takes every member.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The threads and limits for decoding.
    pub compression: Options,
    /// The members to take. A name that matches nothing is an error.
    ///
    /// A name also finds its other Unicode normal forms, unless the archive has it exactly.
    pub names: Vec<Vec<u8>>,
    /// Whether `names` are shell patterns.
    pub wildcards: bool,
    /// Whether a directory among `names` brings its contents. The default is to.
    pub recursive: bool,
    /// Shell patterns for members to pass over, as with `tar --exclude`.
    pub exclude: Vec<Vec<u8>>,
    /// Whether to read on after an end marker, as archives joined with `cat` need.
    pub ignore_zeros: bool,
    /// How many leading components to drop from names when extracting or comparing.
    pub strip_components: usize,
    /// Whether comparing follows a symlink where the archive has something else.
    pub dereference: bool,
    /// Whether a file that exists is an error, rather than replaced.
    pub keep_old_files: bool,
    /// Which permission bits to restore.
    pub permissions: Permissions,
    /// Whether to restore owners, which takes privileges.
    pub same_owner: bool,
    /// Whether to go by the stored ids even where the stored names exist.
    pub numeric_owner: bool,
    #[doc(hidden)]
    pub flags: ReadFlags,
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self {
            compression: Options::new(),
            names: Vec::new(),
            wildcards: false,
            recursive: true,
            exclude: Vec::new(),
            ignore_zeros: false,
            strip_components: 0,
            dereference: false,
            keep_old_files: false,
            permissions: Permissions::default(),
            same_owner: false,
            numeric_owner: false,
            flags: ReadFlags::default(),
        }
    }
}

/// The rest of GNU tar's flags for reading.
#[derive(Clone, Debug, Default)]
pub struct ReadFlags {
    /// For each of [`ReadOptions::names`], in place of what the options say of all.
    pub spellings: Vec<Spelling>,
    /// More patterns for members to pass over.
    pub exclusions: Vec<Pattern>,
    /// Which of the members that a name matches is taken, counted from 1, if not all are.
    pub occurrence: Option<u64>,
    /// The member before which none is taken.
    pub starting_file: Option<Vec<u8>>,
    /// Members that were last modified before this are passed over.
    pub not_before: Option<Time>,
    /// Whether to note the directories that are passed over.
    pub notes_omitted: bool,
    /// Whether the observer needs what only the headers have, so that the index is of no use.
    pub needs_headers: bool,
    /// Changes to pax records.
    pub pax: PaxOptions,
    /// Where members go.
    pub naming: Naming,
    /// What is restored beside the member.
    pub kept: Kept,
    /// Whether files keep the time at which they were extracted.
    pub touches: bool,
    /// What becomes of a file that is in a member's place.
    pub old_files: OldFiles,
    /// The names under which such files are kept.
    pub backup: Option<Backup>,
    /// Whether a directory that was there keeps its attributes.
    pub keeps_directories: bool,
    /// Whether a symlink to a directory that was there stays, and is followed.
    pub keeps_directory_symlinks: bool,
    /// Whether a directory that is extracted loses all that it held.
    pub empties_directories: bool,
    /// Whether the directories of an incremental dump lose what they do not list.
    pub is_incremental: bool,
    /// Whether those two spare other file systems.
    pub one_file_system: bool,
    /// Follows the reading of the tar.
    pub meter: Option<Meter>,
}

/// How one name is matched.
#[derive(Clone, Debug)]
pub struct Spelling {
    /// The rules.
    pub matching: Matching,
    /// Another name that does as well.
    pub alias: Option<Vec<u8>>,
}

/// What becomes of a file that is in a member's place, unless [`ReadOptions::keep_old_files`] is set.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum OldFiles {
    /// A new one takes its name.
    #[default]
    Replace,
    /// It is written to, and so under all its names.
    Overwrite,
    /// It stays.
    Skip,
    /// It stays unless the member is newer.
    KeepNewer,
}

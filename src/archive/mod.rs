//! Archives: a pax tar inside a ucz stream, with an index for listing and for reaching single members.
//!
//! ```
//! use std::{fs, io::Cursor};
//! use ucz::archive::{self, Archive, CreateOptions, Input, Member, ReadOptions};
//!
//! # let scratch = tempfile::tempdir()?;
//! # let (source, target) = (scratch.path().join("source"), scratch.path().join("target"));
//! # fs::create_dir_all(source.join("books"))?;
//! # fs::create_dir(&target)?;
//! fs::write(source.join("books/猫.txt"), "吾輩は猫である。")?;
//! let inputs = [Input::new(&source, "books")];
//! let bytes = archive::create(Vec::new(), &inputs, &CreateOptions::default(), &mut ())?;
//!
//! let options = ReadOptions::default();
//! let mut members: Vec<Member> = Vec::new();
//! Archive::new(Cursor::new(&bytes), &options).list(&mut members)?;
//! assert_eq!(members[0].name, "books/猫.txt".as_bytes());
//!
//! Archive::new(Cursor::new(&bytes), &options).extract(&target, &mut ())?;
//! assert_eq!(fs::read_to_string(target.join("books/猫.txt"))?, "吾輩は猫である。");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! For a tar without ucz around it, set [`CreateOptions::plain`] and read with [`Archive::from_tar`].
//!
//! The last argument of each operation is an [`Observer`]. `&mut ()` stops at the first file that fails; your own
//! can show progress, or note the failure and go on as tar does.

mod cursor;
mod incremental;
mod index;
mod member;
mod metadata;
mod name;
mod naming;
mod observer;
mod pattern;
mod read;
mod tar;
mod transform;
mod write;

pub use member::{Kind, Member, Time};
use metadata::Details;
pub use observer::{Observer, Problem, Severity};
pub use read::{Archive, Permissions, ReadOptions};
pub use write::{CreateOptions, Input, Owner, Sort, append, create};

/// What `ucztar` needs for the rest of GNU tar's flags. It is public only so that the program can reach it, and is not
/// part of the library's API.
#[doc(hidden)]
pub mod flags {
    pub use super::incremental::{Snapshot, dumpdir_records};
    pub use super::metadata::{Details, Kept, ModeChange};
    pub use super::naming::Naming;
    pub use super::observer::{Event, Meter};
    pub use super::pattern::{Matching, Pattern, lines, matches};
    pub use super::read::{Backup, Feed, Numbering, OldFiles, ReadFlags, Spelling};
    pub use super::tar::{Format, PaxOptions, SparseVersion};
    pub use super::transform::{Scope, Transform};
    pub use super::write::{Choice, CreateFlags, Detection, IgnoreFile, Receipt, Syntax, Tag, TagKeeps, Writer};
}

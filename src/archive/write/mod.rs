//! Creating archives and appending to them.

mod append;
mod language;
mod links;
mod look;
mod members;
mod order;
mod output;
mod sample;
mod walk;

use std::fs::Metadata;
use std::io::Write;
use std::path::PathBuf;

pub use append::append;

use super::index::{IndexWriter, RECORD_TAG};
use super::name::MAX_ACCOUNT_NAME;
use super::tar::END_MARKER;
use super::{Observer, Time};
use crate::{Algorithm, Encoder, Error, Options, Result};
use look::Looker;
use members::MemberWriter;
use order::Orderer;
use output::Output;
use walk::{Tree, Walk};

/// A file or directory to archive.
#[derive(Clone, Debug)]
pub struct Input {
    directory: PathBuf,
    path: PathBuf,
}

impl Input {
    /// `path` as seen from `directory`, as with `tar -C directory path`. Only `path` becomes part of member names.
    pub fn new(directory: impl Into<PathBuf>, path: impl Into<PathBuf>) -> Self {
        Self { directory: directory.into(), path: path.into() }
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
}

impl Default for CreateOptions {
    fn default() -> Self {
        Self {
            compression: Options::new(),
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
        }
    }
}

/// Writes an archive of `inputs` to `output`, and returns `output`.
///
/// # Errors
/// If `output` fails, an option is invalid, or `observer` returns an error. Files that cannot be read go to `observer`.
pub fn create<W: Write>(
    output: W,
    inputs: &[Input],
    options: &CreateOptions,
    observer: &mut dyn Observer,
) -> Result<W> {
    write_members(Output::new(output, &options.compression, observer)?, IndexWriter::default(), inputs, options)
}

/// Writes a frame of members, then a frame with the end marker and the index, which is all that appending replaces.
fn write_members<W: Write>(
    mut output: Output<'_, W>,
    mut index: IndexWriter,
    inputs: &[Input],
    options: &CreateOptions,
) -> Result<W> {
    let mut names = [&options.owner.name, &options.group.name].into_iter().flatten();
    if names.any(|name| name.len() > MAX_ACCOUNT_NAME || name.contains('\0')) {
        return Err(Error::InvalidOption { reason: "a user or group name holds at most 256 bytes, and no NUL" });
    }
    let mut tree = Tree::new(inputs, options.dereference);
    let mut looker = Looker::new(&tree, options.compression.thread_count());
    let walk = Walk::new(&mut tree, options, output.observer());
    let items = if options.sort == Sort::Content {
        let mut orderer = Orderer::default();
        walk.run(inputs, |found| looker.push(found).into_iter().for_each(|seen| orderer.add(seen)))?;
        looker.finish().for_each(|seen| orderer.add(seen));
        orderer.finish(inputs.len() > 1)
    } else {
        let mut items = Vec::new();
        walk.run(inputs, |found| items.push(found.into()))?;
        items
    };
    let output = MemberWriter::new(output, &mut index, options).write_all(items, &mut tree)?;

    let mut last =
        Encoder::new(output, &Options::new().method(Algorithm::Zstd).block_size(END_MARKER.len()).threads(1))?;
    last.write_all(&END_MARKER)?;
    if let Some(payload) = index.finish(&options.compression)? {
        last.write_skippable(RECORD_TAG, &payload)?;
    }
    last.finish()
}

//! Creating archives and changing them.

mod append;
mod choose;
mod copy;
mod describe;
mod holes;
mod ignore;
mod kin;
mod language;
mod links;
mod look;
mod members;
mod options;
mod order;
mod output;
mod receipt;
mod sample;
mod sink;
mod tree;
mod walk;

use std::collections::HashMap;
use std::io::{Read, Seek, Write};

pub use choose::{Choice, Tag, TagKeeps};
pub use holes::Detection;
pub use ignore::{IgnoreFile, Syntax};
pub use options::{CreateFlags, CreateOptions, Input, Owner, Sort};
pub use receipt::Receipt;

use super::incremental::{Snapshot, Tracker};
use super::observer::Event;
use super::{Observer, Time};
use crate::sys::dir;
use crate::{Error, Result};
use choose::Chooser;
use look::Looker;
use members::MemberWriter;
use order::{Item, Orderer};
use sink::Sink;
use tree::Tree;
use walk::Walk;

/// The spare descriptors that there must be for each thread that looks at files.
const DESCRIPTORS_PER_THREAD: u64 = 32;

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
    let mut writer = Writer::new(output, options, observer)?;
    writer.add(inputs, None)?;
    writer.finish()
}

/// Writes to `output` the members of the archive `old` and then `inputs`, and returns `output`.
///
/// What `old` holds is not compressed again, except for the last block of an archive that another tar made. With
/// [`CreateOptions::plain`], `old` must be a plain tar too.
///
/// # Errors
/// As for [`create`], and if `old` is not a whole archive.
pub fn append<W: Write>(
    old: impl Read + Seek,
    output: W,
    inputs: &[Input],
    options: &CreateOptions,
    observer: &mut dyn Observer,
) -> Result<W> {
    let mut writer = Writer::after(old, output, options, observer)?;
    writer.add(inputs, None)?;
    writer.finish()
}

/// An archive that is being written.
pub struct Writer<'a, W: Write> {
    sink: Sink<'a, W>,
    options: &'a CreateOptions,
    /// For an update: the latest time that the archive has for each clean name.
    archived: HashMap<Vec<u8>, Time>,
}

impl<'a, W: Write> Writer<'a, W> {
    /// Starts a new one.
    pub fn new(output: W, options: &'a CreateOptions, observer: &'a mut dyn Observer) -> Result<Self> {
        options.check()?;
        let (mut sink, label) = (Sink::new(output, options, observer)?, options.flags.label.as_ref());
        if let Some(label) = label {
            sink.observer().event(Event::Label { label, position: 0 })?;
        }
        sink.write_all(options.header_writer().opening(label).map_err(|reason| Error::InvalidOption { reason })?)?;
        Ok(Self { sink, options, archived: HashMap::new() })
    }

    /// Adds files. With the snapshot of the `last` dump, this is an incremental one.
    pub fn add(&mut self, inputs: &[Input], last: Option<Snapshot>) -> Result<Receipt> {
        let (options, flags) = (self.options, &self.options.flags);
        let mut tracker =
            last.map(|last| Tracker::new(last, !flags.ignores_devices, flags.naming.transform.is_empty()));
        let mut tree = Tree::new(inputs, options);
        let threads = options.compression.thread_count() as u64;
        let threads = threads.min(dir::spare_descriptors() / DESCRIPTORS_PER_THREAD).max(1);
        let mut by_content =
            (options.sort == Sort::Content).then(|| (Looker::new(&tree, threads as usize), Orderer::default()));

        // A restore must see the directories of a dump first, since they rename and delete.
        let (mut directories, mut files, is_dump) = (Vec::new(), Vec::new(), tracker.is_some());
        let chooser = Chooser::new(options, &self.archived);
        Walk::new(&mut tree, options, chooser, tracker.as_mut(), self.sink.observer()).run(inputs, |found| {
            match &mut by_content {
                _ if is_dump && found.status.is_directory() => directories.push(Item::from(found)),
                Some((looker, orderer)) => looker.push(found).into_iter().for_each(|seen| orderer.add(seen)),
                None => files.push(Item::from(found)),
            }
        })?;
        if let Some((looker, mut orderer)) = by_content {
            looker.finish().for_each(|seen| orderer.add(seen));
            files = orderer.finish(inputs.len() > 1);
        }
        files.splice(..0, directories);
        Ok(MemberWriter::new(&mut self.sink, options, tree, tracker).write_all(files)?)
    }

    /// Ends it, and returns the output.
    pub fn finish(self) -> Result<W> {
        self.sink.finish(self.options)
    }
}

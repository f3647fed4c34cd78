//! Listing, extracting and checking archives.

mod attributes;
mod compare;
mod extract;
mod indexed;
mod place;
mod recover;
mod salvage;
mod scan;
mod select;
mod spool;
mod target;

use std::io::{self, Read, Seek, Write};
use std::path::Path;

use super::index::Index;
use super::observer::cannot;
use super::tar::{Content, Entry};
use super::{Observer, Severity};
use crate::escape::escape_path;
use crate::sys::dir::{self, Dir};
use crate::{Decoder, Error, Options, Result, SeekableDecoder};
use scan::Scan;

/// Which of a member's permission bits extraction restores.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Permissions {
    /// Those that the umask allows. Devices are refused.
    #[default]
    Masked,
    /// All but setuid and setgid.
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
        }
    }
}

trait ReadSeek: Read + Seek {}
impl<T: Read + Seek> ReadSeek for T {}

enum Source<'a> {
    Pipe(Box<dyn Read + 'a>),
    Seekable(Box<dyn ReadSeek + 'a>),
    Damaged(Box<dyn ReadSeek + 'a>),
}

/// What an operation does with each member that was asked for.
type Visit<'a> = &'a mut dyn FnMut(&Entry, &mut Content<'_>, &mut dyn Observer) -> Result<()>;

/// How much of an archive an operation needs.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Need {
    /// The members, but not their content.
    Listing,
    /// The members as stored.
    Members,
    /// As `Members`, but a hard link stands in for a target that was not asked for.
    Files,
    /// Every byte, and the index checked against the headers.
    Everything,
}

/// An archive, ready for one operation.
///
/// An operation fails if the archive cannot be read or the [`Observer`] stops it. Trouble with single members goes
/// to the observer.
pub struct Archive<'a> {
    source: Source<'a>,
    options: &'a ReadOptions,
}

impl<'a> Archive<'a> {
    /// An archive that fills `input`. Its index, if it has one, saves decoding what is not needed.
    pub fn new(input: impl Read + Seek + 'a, options: &'a ReadOptions) -> Self {
        Self { source: Source::Seekable(Box::new(input)), options }
    }

    /// An archive that is read from start to end.
    pub fn from_pipe(input: impl Read + 'a, options: &'a ReadOptions) -> Self {
        Self { source: Source::Pipe(Box::new(input)), options }
    }

    /// An archive that is read past any damage. The observer hears of the damage, and of the members that it cost.
    pub fn recovering(input: impl Read + Seek + 'a, options: &'a ReadOptions) -> Self {
        Self { source: Source::Damaged(Box::new(input)), options }
    }

    /// Tells `observer` of the members.
    pub fn list(self, observer: &mut dyn Observer) -> Result<()> {
        self.visit(Need::Listing, observer, &mut |_, _, _| Ok(()))
    }

    /// Checks every block and header, and that the index agrees with them.
    pub fn test(self, observer: &mut dyn Observer) -> Result<()> {
        self.visit(Need::Everything, observer, &mut |_, _, _| Ok(()))
    }

    /// Writes the content of the files to `output`, one after another.
    pub fn copy_to(self, output: &mut dyn Write, observer: &mut dyn Observer) -> Result<()> {
        self.visit(Need::Files, observer, &mut |entry, content, _| content.copy_to(entry.member.size, output))
    }

    /// Extracts into `directory`, which must exist. Nothing outside it is written, whatever the archive holds.
    pub fn extract(self, directory: impl AsRef<Path>, observer: &mut dyn Observer) -> Result<()> {
        let mut extractor = extract::Extractor::new(open_directory(directory.as_ref())?, self.options);
        let result = self
            .visit(Need::Files, observer, &mut |entry, content, observer| extractor.extract(entry, content, observer));
        // Directories get their modes even if the archive breaks off.
        let finished = extractor.finish(observer);
        result.and(finished)
    }

    /// Reports as [`Severity::Differs`] each way in which the files in `directory` differ from the members.
    pub fn compare(self, directory: impl AsRef<Path>, observer: &mut dyn Observer) -> Result<()> {
        let mut comparer = compare::Comparer::new(open_directory(directory.as_ref())?, self.options);
        self.visit(Need::Members, observer, &mut |entry, content, observer| comparer.compare(entry, content, observer))
    }

    fn visit(self, need: Need, observer: &mut dyn Observer, visit: Visit<'_>) -> Result<()> {
        let Self { source, options } = self;
        let mut scan = Scan::new(options, need, observer, visit);
        match source {
            Source::Pipe(input) => scan.read_all(Decoder::new(input, &options.compression), None)?,
            Source::Seekable(mut input) => {
                let wants_index = matches!(need, Need::Listing | Need::Everything) || !options.names.is_empty();
                let mut index = None;
                if wants_index && let Some((decoder, found)) = open_index(&mut input, &mut scan)? {
                    if need == Need::Everything {
                        index = Some(found);
                    } else if indexed::read(decoder, &found, &mut scan)? {
                        return Ok(());
                    }
                }
                input.rewind()?;
                scan.read_all(Decoder::new(input, &options.compression), index.as_ref())?;
            }
            Source::Damaged(mut input) => {
                let index = match SeekableDecoder::new(&mut input, &options.compression)
                    .map(|mut decoder| Index::load(&mut decoder))
                {
                    Ok(loaded) => loaded.unwrap_or(None),
                    Err(_) => Index::salvage(&mut input),
                };
                recover::read(input, index.as_ref(), &mut scan)?;
            }
        }
        scan.finish()
    }
}

/// `None` if there is no index to go by. What is wrong with the stream, if anything, scanning will say.
fn open_index<R: Read + Seek>(input: R, scan: &mut Scan<'_>) -> Result<Option<(SeekableDecoder<R>, Index)>> {
    let Ok(mut decoder) = SeekableDecoder::new(input, &scan.options.compression) else { return Ok(None) };
    match Index::load(&mut decoder) {
        Ok(index) => Ok(index.map(|index| (decoder, index))),
        // The index of the last of several joined archives cannot fit the whole.
        Err(Error::InvalidArchive { .. }) if scan.options.ignore_zeros => Ok(None),
        Err(error) => {
            let severity = if scan.need == Need::Everything { Severity::Error } else { Severity::Note };
            scan.observer.report(severity, b"", format!("ignoring the member index: {error}"))?;
            Ok(None)
        }
    }
}

fn open_directory(path: &Path) -> io::Result<Dir> {
    Dir::WORKING.open_dir(dir::path_bytes(path), true).map_err(|error| {
        io::Error::new(error.kind(), cannot(&format!("open the directory {}", escape_path(path)), &error))
    })
}

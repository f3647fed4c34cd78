//! Listing, extracting and checking archives.

mod attributes;
mod backup;
mod compare;
mod extract;
mod indexed;
mod options;
mod pending;
mod place;
mod purge;
mod recover;
mod salvage;
mod scan;
mod select;
mod spool;
mod target;

use std::io::{self, BufRead, BufReader, Read, Seek, Write};
use std::path::Path;

pub use backup::{Backup, Numbering};
pub(super) use compare::Expect;
pub use options::{OldFiles, Permissions, ReadFlags, ReadOptions, Spelling};
pub(super) use select::{Selection, Verdict};

use super::index::Index;
use super::observer::cannot;
use super::tar::{self, Content, Entry, Reader};
use super::{Details, Kind, Member, Observer, Severity};
use crate::escape::escape_path;
use crate::sys::dir::{self, Dir};
use crate::{Decoder, Error, Result, SeekableDecoder};
use scan::Scan;

/// How much of a plain tar is read at once: little if content is skipped, and else enough to save most calls.
const LISTING_BUFFER: usize = 16 << 10;
const BUFFER: usize = 256 << 10;

trait ReadSeek: Read + Seek {}
impl<T: Read + Seek> ReadSeek for T {}

enum Access<'a> {
    Pipe(Box<dyn Read + 'a>),
    Seekable(Box<dyn ReadSeek + 'a>),
    Damaged(Box<dyn ReadSeek + 'a>),
    Tar(Box<dyn BufRead + 'a>),
    TarFile(Box<dyn ReadSeek + 'a>),
}

/// What an operation does with each member that was asked for.
type Visit<'a> = &'a mut dyn FnMut(&Entry, &mut Content<'_>, &mut dyn Observer) -> Result<()>;

/// Takes a file: its member, its name once that is changed, and a function that writes its content.
pub type Feed<'a> = &'a mut dyn FnMut(
    (&Member, &Details),
    &[u8],
    &mut dyn FnMut(&mut dyn Write) -> Result<()>,
    &mut dyn Observer,
) -> Result<()>;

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
    access: Access<'a>,
    options: &'a ReadOptions,
}

impl<'a> Archive<'a> {
    /// An archive that fills `input`. Its index, if it has one, saves decoding what is not needed.
    pub fn new(input: impl Read + Seek + 'a, options: &'a ReadOptions) -> Self {
        Self { access: Access::Seekable(Box::new(input)), options }
    }

    /// An archive that is read from start to end.
    pub fn from_pipe(input: impl Read + 'a, options: &'a ReadOptions) -> Self {
        Self { access: Access::Pipe(Box::new(input)), options }
    }

    /// An archive that is read past any damage. The observer hears of the damage, and of the members that it cost.
    pub fn recovering(input: impl Read + Seek + 'a, options: &'a ReadOptions) -> Self {
        Self { access: Access::Damaged(Box::new(input)), options }
    }

    /// A plain tar, with no ucz stream around it. For a `.tar.gz`, pass a decoder.
    pub fn from_tar(input: impl BufRead + 'a, options: &'a ReadOptions) -> Self {
        Self { access: Access::Tar(Box::new(input)), options }
    }

    /// A plain tar in which content that is not needed can be skipped.
    #[doc(hidden)]
    pub fn from_tar_file(input: impl Read + Seek + 'a, options: &'a ReadOptions) -> Self {
        Self { access: Access::TarFile(Box::new(input)), options }
    }

    pub(super) fn options(&self) -> &'a ReadOptions {
        self.options
    }

    /// All of the tar, from start to end.
    pub(super) fn into_tar(self) -> Box<dyn BufRead + 'a> {
        match self.access {
            Access::Pipe(input) => Box::new(Decoder::new(input, &self.options.compression)),
            Access::Seekable(input) | Access::Damaged(input) => {
                Box::new(Decoder::new(input, &self.options.compression))
            }
            Access::Tar(input) => input,
            Access::TarFile(input) => Box::new(BufReader::with_capacity(BUFFER, input)),
        }
    }

    /// The volume's name and time, if it has a label.
    #[doc(hidden)]
    pub fn label(self) -> Result<Option<Member>> {
        let mut reader = Reader::new(self.into_tar());
        reader.marker_is_optional = true;
        reader.next_entry().map(|_| reader.take_label())
    }

    /// Passes each file to `feed`.
    #[doc(hidden)]
    pub fn feed(self, feed: Feed<'_>, observer: &mut dyn Observer) -> Result<()> {
        let options = self.options;
        self.visit(Need::Files, observer, &mut |Entry { member, details, .. }, content, observer| match extract::paths(
            member, options, observer,
        )? {
            Some(paths) if member.kind == Kind::File => {
                let name =
                    options.flags.naming.shown(member, options.strip_components).map_or(paths.own, |shown| shown.0);
                feed((member, details), &name, &mut |output| content.copy_to(member.size, output), observer)
            }
            _ => Ok(()),
        })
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
        let finished = extractor.finish(result.is_ok(), observer);
        result.and(finished)
    }

    /// Reports as [`Severity::Differs`] each way in which the files in `directory` differ from the members.
    pub fn compare(self, directory: impl AsRef<Path>, observer: &mut dyn Observer) -> Result<()> {
        let mut comparer = compare::Comparer::new(open_directory(directory.as_ref())?, self.options);
        self.visit(Need::Members, observer, &mut |entry, content, observer| comparer.compare(entry, content, observer))
    }

    fn visit(self, need: Need, observer: &mut dyn Observer, visit: Visit<'_>) -> Result<()> {
        let options = self.options;
        let mut scan = Scan::new(options, need, observer, visit);
        match self.access {
            Access::Pipe(_) => scan.read_all(self.into_tar(), None)?,
            Access::TarFile(input) if options.flags.meter.is_none() => {
                let takes_all = need != Need::Listing && options.names.is_empty();
                let mut reader =
                    Reader::new(BufReader::with_capacity(if takes_all { BUFFER } else { LISTING_BUFFER }, input));
                if need != Need::Everything {
                    reader.skip_with(tar::seek_past);
                }
                scan.is_plain = true;
                scan.read_members(reader, None)?;
            }
            Access::Tar(_) | Access::TarFile(_) => {
                scan.is_plain = true;
                scan.read_all(self.into_tar(), None)?;
            }
            Access::Seekable(mut input) => {
                let mut index = None;
                if scan.wants_index()
                    && let Some((decoder, found)) = open_index(&mut input, &mut scan)?
                {
                    if need == Need::Everything {
                        index = Some(found);
                    } else if indexed::read(decoder, &found, &mut scan)? {
                        return Ok(());
                    }
                }
                input.rewind()?;
                scan.read_all(Decoder::new(input, &options.compression), index.as_ref())?;
            }
            Access::Damaged(mut input) => {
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

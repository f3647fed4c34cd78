//! What the command line says.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use ucz::archive::flags::{Backup, Format, Numbering};
use ucz::archive::{CreateOptions, Permissions, ReadOptions, Sort};
use ucz::cli::outer::{self, Method};
use ucz::cli::{self, Generate};

use crate::operands::Word;
use crate::show::{Checkpoints, Show};
use crate::values;

const RECORD_SIZE: u64 = 20 * 512;
const MAX_RECORD_SIZE: u64 = 1 << 30;

const NUMBERINGS: &[(&str, Option<Numbering>)] = &[
    ("", Some(Numbering::IfOthersDo)),
    ("none", None),
    ("off", None),
    ("simple", Some(Numbering::Never)),
    ("never", Some(Numbering::Never)),
    ("existing", Some(Numbering::IfOthersDo)),
    ("nil", Some(Numbering::IfOthersDo)),
    ("numbered", Some(Numbering::Always)),
    ("t", Some(Numbering::Always)),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    Create,
    Append,
    Update,
    Concatenate,
    Delete,
    Extract,
    List,
    Compare,
    Test,
    TestLabel,
}

impl Operation {
    pub fn adds_files(self) -> bool {
        matches!(self, Self::Create | Self::Append | Self::Update)
    }

    pub fn writes(self) -> bool {
        self.adds_files() || matches!(self, Self::Concatenate | Self::Delete)
    }
}

/// What is answered without an archive.
#[derive(Clone, Copy)]
pub enum Question {
    Help,
    Usage,
    Version,
    Defaults,
    SnapshotRanges,
    Generate(Generate),
}

/// What both writing and reading need is set in `write`, until [`Settings::complete`].
#[derive(Default)]
pub struct Settings {
    pub operation: Option<Operation>,
    pub question: Option<Question>,
    /// Whether `-V` came before any operation.
    pub may_want_version: bool,
    pub file: PathBuf,
    /// The names, and the flags whose place among them matters.
    pub words: Vec<Word>,
    pub coding_words: Vec<OsString>,
    pub names_level: bool,
    pub write: CreateOptions,
    pub read: ReadOptions,
    pub show: Show,
    pub checkpoints: Checkpoints,

    pub method: Option<Method>,
    /// The one in `TAR_OPTIONS`.
    pub usual_method: Option<Method>,
    pub by_suffix: bool,
    pub format: Option<Format>,
    pub sort: Option<Sort>,
    pub label: Option<Vec<u8>>,
    pub snapshot: Option<PathBuf>,
    pub starts_anew: bool,
    pub verifies: bool,
    pub removes_files: bool,
    pub has_letter_o: bool,

    pub recover: bool,
    pub to_stdout: bool,
    pub command: Option<OsString>,
    pub ignores_command_errors: bool,
    pub same_owner: Option<bool>,
    pub same_permissions: Option<bool>,
    pub backup_control: Option<Vec<u8>>,
    pub backup_suffix: Option<Vec<u8>>,
}

impl Settings {
    pub fn operate(&mut self, operation: Operation) -> Result<(), String> {
        match self.operation.replace(operation) {
            Some(other) if other != operation => Err("it cannot be used with another operation".into()),
            _ => Ok(()),
        }
    }

    pub fn ask(&mut self, question: Question) {
        self.question = Some(question);
    }

    pub fn push(&mut self, word: Word) -> Result<(), String> {
        self.words.push(word);
        Ok(())
    }

    pub fn compress(&mut self, method: Method) -> Result<(), String> {
        match self.method.replace(method.clone()) {
            Some(other) if other != method => Err("it cannot be used with another compressor".into()),
            _ => Ok(()),
        }
    }

    pub fn set_record_size(&mut self, size: u64) -> Result<(), String> {
        self.write.flags.record_size = size;
        let is_valid = (1..=MAX_RECORD_SIZE).contains(&size) && size.is_multiple_of(512);
        is_valid.then_some(()).ok_or_else(|| "a record is a multiple of 512 bytes, up to 1 GiB".into())
    }

    /// Checks the flags against each other, fills in the defaults, and returns the operation.
    pub fn complete(&mut self) -> Result<Operation, String> {
        let operation = self.operation.or(self.recover.then_some(Operation::Extract));
        let operation =
            operation.ok_or("give one of -c, -x, -t, -r, -u, -d, -A, --delete and --test; --help explains them")?;
        if self.recover && operation.writes() {
            return Err("--recover cannot be used with an operation that writes".into());
        } else if self.write.clamp_mtime && self.write.mtime.is_none() {
            return Err("--clamp-mtime needs --mtime".into());
        } else if self.read.flags.occurrence.is_some() && operation.adds_files() {
            return Err("--occurrence cannot be used with an operation that adds files".into());
        }
        self.method = self.method.take().or(self.usual_method.take());
        if self.write.flags.record_size == 0 {
            self.write.flags.record_size = RECORD_SIZE;
        }
        if let Some(top_level @ []) = self.write.flags.naming.top_level.as_deref() {
            let name = stem(&self.file).unwrap_or(top_level).to_vec();
            if name.is_empty() && operation == Operation::Extract {
                return Err("the archive's name gives no directory; use --one-top-level=DIR".into());
            }
            self.write.flags.naming.top_level = Some(name).filter(|name| !name.is_empty());
        }
        self.read.flags.backup = self.backup()?;
        self.share_with_reading();
        Ok(operation)
    }

    fn share_with_reading(&mut self) {
        let (read, write, is_root) = (&mut self.read, &self.write, cli::is_superuser());
        (read.compression, read.dereference) = (write.compression.clone(), write.dereference);
        (read.same_owner, read.numeric_owner) = (self.same_owner.unwrap_or(is_root), write.numeric_owner);
        read.permissions = match self.same_permissions {
            Some(true) => Permissions::All,
            None if is_root => Permissions::WithoutSetId,
            _ => Permissions::Masked,
        };
        let (read, write) = (&mut read.flags, &write.flags);
        (read.naming, read.kept, read.pax) = (write.naming.clone(), write.kept.clone(), write.pax.clone());
        (read.not_before, read.one_file_system) = (write.choice.not_before, write.choice.one_file_system);
        read.needs_headers =
            self.label.is_some() || self.show.block_numbers || read.kept.any() && self.show.verbosity > 0;
    }

    fn backup(&self) -> Result<Option<Backup>, String> {
        if self.backup_control.is_none() && self.backup_suffix.is_none() {
            return Ok(None);
        }
        let or_variable = |given: &Option<Vec<u8>>, name| {
            let variable = || std::env::var_os(name).map(OsString::into_encoded_bytes);
            given.clone().filter(|given| !given.is_empty()).or_else(variable).unwrap_or_default()
        };
        let numbering = values::keyword(&or_variable(&self.backup_control, "VERSION_CONTROL"), NUMBERINGS);
        let suffix = or_variable(&self.backup_suffix, "SIMPLE_BACKUP_SUFFIX");
        let suffix = if suffix.is_empty() || suffix.contains(&b'/') { b"~".into() } else { suffix };
        Ok(numbering.map_err(|error| format!("--backup: {error}"))?.map(|numbering| Backup { suffix, numbering }))
    }

    /// Whether the archive is standard input or output.
    pub fn is_standard(&self) -> bool {
        self.file.as_os_str() == "-"
    }
}

/// An archive's name without its directory and suffixes, if it has a known one.
fn stem(archive: &Path) -> Option<&[u8]> {
    let stem = outer::Format::by_suffix(archive).and(archive.file_stem())?.as_encoded_bytes();
    Some(stem.strip_suffix(b".tar").unwrap_or(stem)).filter(|stem| !matches!(*stem, b"." | b".."))
}

//! Which files to work on, and what to call their results.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};

use ucz::cli::{escape_name, escape_path, files};

use crate::args::SUFFIX;
use crate::report::{Problem, Reporter, Severity};
use crate::settings::{Mode, Settings};

pub enum Operand {
    Stdin,
    Path(PathBuf),
}

impl Operand {
    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::Stdin => None,
            Self::Path(path) => Some(path),
        }
    }

    /// The name as it is, for JSON.
    pub fn exact_name(&self) -> &[u8] {
        self.path().map_or(b"stdin", |path| path.as_os_str().as_encoded_bytes())
    }
}

/// The inputs that the command line names. The list is made before any work, so no result is taken for an input.
pub fn expand(settings: &Settings, reporter: &mut Reporter) -> Vec<Operand> {
    if settings.args.files.is_empty() {
        return vec![Operand::Stdin];
    }
    let mut operands = Vec::new();
    for path in &settings.args.files {
        if path.as_os_str() == "-" {
            operands.push(Operand::Stdin);
        } else if settings.args.recursive && path.is_dir() && !is_refused_link(path, settings) {
            walk(path, settings, &mut operands, reporter);
        } else {
            // `ucz -d book` finds `book.ucz`.
            let missing = settings.reads_compressed() && path.symlink_metadata().is_err();
            let completed = missing.then(|| with_suffix(path, settings)).filter(|path| path.exists());
            operands.push(Operand::Path(completed.unwrap_or_else(|| path.clone())));
        }
    }
    operands
}

/// Whether `path` is a symbolic link that would be replaced without `-f`.
pub fn is_refused_link(path: &Path, settings: &Settings) -> bool {
    settings.writes_beside() && !settings.args.force && path.is_symlink()
}

/// Adds the files under `root`, in order of name. It enters no linked directory, so it cannot loop.
fn walk(root: &Path, settings: &Settings, operands: &mut Vec<Operand>, reporter: &mut Reporter) {
    let mut folders = vec![root.to_owned()];
    while let Some(folder) = folders.pop() {
        let mut entries = files::list_folder(&folder).unwrap_or_else(|error| {
            reporter.tell(Problem::io(&escape_path(&folder), &error));
            Vec::new()
        });
        entries.sort();
        folders.extend(entries.iter().rev().filter(|(_, is_folder)| *is_folder).map(|(path, _)| path.clone()));
        for (path, _) in entries.into_iter().filter(|(_, is_folder)| !is_folder) {
            let passed_over = match without_suffix(&path, settings) {
                Some(_) => settings.mode == Mode::Compress && settings.writes_beside() && !settings.args.force,
                None => settings.reads_compressed() && (settings.mode != Mode::Decompress || settings.writes_beside()),
            };
            if passed_over {
                continue;
            }
            // If it cannot be looked at, opening it will say why.
            if fs::metadata(&path).map_or_else(|_| !path.is_symlink(), |file| file.is_file()) {
                operands.push(Operand::Path(path));
            } else {
                reporter.tell(Problem::new(Severity::Warning, &escape_path(&path), "not a regular file; ignored"));
            }
        }
    }
}

/// The name of the file that replaces `path`.
pub fn result_path(path: &Path, settings: &Settings) -> Result<PathBuf, Problem> {
    let refuse = |severity, text: &str| Err(Problem::new(severity, &escape_path(path), text));
    let suffix = escape_name(settings.args.suffix.as_encoded_bytes());
    match (settings.mode, without_suffix(path, settings)) {
        (Mode::Compress, Some(_)) if !settings.args.force => {
            refuse(Severity::Notice, "already has the suffix of a compressed file; unchanged")
        }
        (Mode::Compress, _) => Ok(with_suffix(path, settings)),
        (_, Some(stem)) => Ok(stem),
        (_, None) => refuse(Severity::Warning, &format!("unknown suffix, not {suffix}; ignored (use -c, -o or -S)")),
    }
}

fn with_suffix(path: &Path, settings: &Settings) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(&settings.args.suffix);
    name.into()
}

fn without_suffix(path: &Path, settings: &Settings) -> Option<PathBuf> {
    let name = path.file_name()?;
    let stem =
        [&settings.args.suffix, OsStr::new(SUFFIX)].iter().find_map(|suffix| files::strip_suffix(name, suffix))?;
    ["", ".", ".."].iter().all(|&unusable| stem != unusable).then(|| path.with_file_name(stem))
}

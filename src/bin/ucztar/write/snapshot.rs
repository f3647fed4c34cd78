//! The file of `--listed-incremental`, which changes only once the dump is safe.

use std::fs;
use std::io::{self, ErrorKind, Write};
use std::path::Path;

use ucz::archive::flags::Snapshot;
use ucz::cli::{self, Rewrite};

use crate::settings::{Operation, Settings};

pub struct SnapshotFile<'a> {
    path: &'a Path,
    pub last: Snapshot,
    /// `None` for `/dev/null` and the like.
    pub next: Option<Rewrite>,
}

impl<'a> SnapshotFile<'a> {
    /// Starts the next one at once, so that a dump is not made in vain.
    pub fn open(settings: &'a Settings, operation: Operation) -> Result<Option<Self>, String> {
        let Some(path) = settings.snapshot.as_deref().filter(|_| operation.adds_files()) else { return Ok(None) };
        let bytes = match fs::read(path) {
            Err(error) if error.kind() != ErrorKind::NotFound => return Err(failed(path, &error)),
            bytes => bytes.ok().filter(|_| !settings.starts_anew).unwrap_or_default(),
        };
        let malformed = || format!("{}: not a snapshot file; --level=0 replaces it", cli::escape_path(path));
        let last = Snapshot::parse(&bytes).ok_or_else(malformed)?;
        let is_kept = fs::metadata(path).ok().is_none_or(|metadata| metadata.is_file());
        let next = is_kept.then(|| Rewrite::replace(path)).transpose().map_err(|error| failed(path, &error))?;
        Ok(Some(Self { path, last, next }))
    }

    pub fn save(self, snapshot: &Snapshot) -> Result<(), String> {
        let Some(next) = self.next else { return Ok(()) };
        let written = next.file().write_all(&snapshot.to_bytes()).and_then(|()| next.commit(false));
        written.map(drop).map_err(|error| failed(self.path, &error))
    }
}

fn failed(path: &Path, error: &io::Error) -> String {
    format!("{}: {}", cli::escape_path(path), cli::describe(error))
}

//! Finds a dictionary by its name or its id, in `UCZ_DICTIONARIES` and the user's data folder.

use std::env;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use super::layout::{HEADER_LEN, stated_id};
use super::{Dictionary, Id};
use crate::{Error, Result};

impl Dictionary {
    /// Where dictionaries are looked for, in order: the entries of `UCZ_DICTIONARIES`, each a folder or a file and
    /// separated as in `PATH`, and then `ucz/dictionaries` in `XDG_DATA_HOME` or `~/.local/share`.
    pub fn search_path() -> Vec<PathBuf> {
        let listed = env::var_os("UCZ_DICTIONARIES").unwrap_or_default();
        let absolute = |name| env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
        let data = absolute("XDG_DATA_HOME").or_else(|| Some(absolute("HOME")?.join(".local/share")));
        let listed = env::split_paths(&listed).filter(|path| !path.as_os_str().is_empty());
        listed.chain(data.map(|data| data.join("ucz/dictionaries"))).collect()
    }

    /// Opens what `-D NAME` means: the file at that path, or else, for a name with no slash, `NAME` or `NAME.dict` on
    /// the [search path](Dictionary::search_path), or the dictionary there whose id that is.
    pub fn find(name: impl AsRef<Path>) -> Result<Self> {
        let name = name.as_ref();
        if name.file_name() != Some(name.as_os_str()) || fs::metadata(name).is_ok_and(|found| !found.is_dir()) {
            return Self::open(name);
        }
        let names = [name.to_owned(), name.with_added_extension("dict")];
        let places = Self::search_path();
        let candidates = places.iter().flat_map(|place| {
            names.iter().map(
                move |name| if place.is_file() && place.ends_with(name) { place.clone() } else { place.join(name) },
            )
        });
        if let Some(path) = candidates.into_iter().find(|path| path.is_file()) {
            return Self::open(path);
        }
        let by_id = name.to_str().and_then(|name| name.parse().ok()).map(Self::find_by_id);
        by_id.filter(|found| !matches!(found, Err(Error::MissingDictionary { .. }))).unwrap_or_else(|| {
            let reason = "there is no such file here, in UCZ_DICTIONARIES or in the data folder".into();
            Err(Error::InvalidDictionary { path: Some(name.into()), reason })
        })
    }

    /// Opens the dictionary on the [search path](Dictionary::search_path) that has this id, whatever its name.
    pub fn find_by_id(id: Id) -> Result<Self> {
        let files = Self::search_path().into_iter().flat_map(files_at);
        let mut copies: Vec<_> = files.filter(|path| claimed_id(path) == Some(id)).collect();
        let last = copies.pop().ok_or(Error::MissingDictionary { id, given: None })?;
        // A damaged copy must not hide a good one.
        let sound = copies.into_iter().flat_map(Self::open).find(|copy| copy.verify().is_ok());
        sound.map_or_else(|| Self::open(last), Ok)
    }
}

fn files_at(place: PathBuf) -> Vec<PathBuf> {
    let Ok(entries) = fs::read_dir(&place) else { return vec![place] };
    let mut paths: Vec<_> = entries.flatten().map(|entry| entry.path()).collect();
    paths.sort();
    paths
}

fn claimed_id(path: &Path) -> Option<Id> {
    let mut header = [0; HEADER_LEN];
    // Opening a named pipe would wait for a writer.
    path.is_file().then(|| File::open(path))?.ok()?.read_exact(&mut header).ok()?;
    stated_id(&header)
}

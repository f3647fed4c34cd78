//! What a folder holds, seen through compression: an archive counts as a folder of its members.

use std::collections::BTreeMap;
use std::fs;
use std::io::{BufReader, ErrorKind, Read};
use std::os::unix::fs::MetadataExt;
use std::path::Path;

#[derive(Clone, PartialEq)]
pub struct Entry {
    pub content: Vec<u8>,
    pub mode: u32,
    /// Only if it is not that of the run.
    pub time: Option<i64>,
}

pub type State = BTreeMap<String, Entry>;

/// The tests set times before this one.
const RECENT: i64 = 1_500_000_000;

fn entry(content: Vec<u8>, mode: u32, time: i64) -> Entry {
    Entry { content, mode: mode & 0o7777, time: Some(time).filter(|&time| time < RECENT) }
}

pub fn of(root: &Path) -> State {
    let (mut state, mut folders) = (State::new(), vec![root.to_owned()]);
    while let Some(folder) = folders.pop() {
        for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            let (name, file) =
                (path.strip_prefix(root).unwrap().display().to_string(), path.symlink_metadata().unwrap());
            let content = if file.is_dir() {
                folders.push(path);
                Vec::new()
            } else if file.is_symlink() {
                fs::read_link(path).unwrap().into_os_string().into_encoded_bytes()
            } else {
                unpack(&name, fs::read(path).unwrap(), &mut state).unwrap_or_else(|error| error.to_string().into())
            };
            state.insert(name, entry(content, file.mode(), file.mtime()));
        }
    }
    state
}

/// The content of a file. That of an archive is empty, and its members are added to `state`.
fn unpack(name: &str, bytes: Vec<u8>, state: &mut State) -> std::io::Result<Vec<u8>> {
    let bytes = match name.rsplit('.').next() {
        Some("ucz") => ucz::decompress(&bytes, &ucz::Options::new().threads(1))?,
        Some("gz") => BufReader::new(flate2::read::GzDecoder::new(&bytes[..])).bytes().collect::<Result<_, _>>()?,
        _ => bytes,
    };
    if !name.contains(".tar") {
        return Ok(bytes);
    }
    for member in tar::Archive::new(&bytes[..]).entries()? {
        let mut member = member?;
        let mut content = member.link_name_bytes().unwrap_or_default().into_owned();
        member.read_to_end(&mut content)?;
        // Which of a file's names holds its content makes no difference.
        if member.header().entry_type().is_hard_link() {
            content =
                state.get(&format!("{name}/{}", content.escape_ascii())).ok_or(ErrorKind::NotFound)?.content.clone();
        }
        let (mode, time) = (member.header().mode()?, member.header().mtime()? as i64);
        state.insert(format!("{name}/{}", member.path()?.display()), entry(content, mode, time));
    }
    Ok(Vec::new())
}

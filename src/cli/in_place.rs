//! Giving a file new content where it cannot be replaced by another.
//!
//! No order of writes makes that atomic. This one risks least: the start that both contents share is not touched, so an
//! append never endangers earlier members; the file grows first, so a full disk shows while all is still there; and
//! after an error the overwritten bytes are put back.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;

use crate::sys::durable;

const CHUNK: u64 = 128 << 10;
/// The most that is held for putting back. An append overwrites only the old end marker and index.
const MAX_HELD: u64 = 64 << 20;

/// Makes `old` hold what `new` does, on the disk.
pub(super) fn overwrite(old: &File, new: &File) -> io::Result<()> {
    let (old_len, new_len) = (old.metadata()?.len(), new.metadata()?.len());
    let shorter = old_len.min(new_len);
    // A file that may be written but not read has nothing to compare or to hold.
    let changed = shared_start(old, new, shorter).unwrap_or(0)..shorter;
    let held = (changed.end - changed.start <= MAX_HELD).then(|| read(old, changed.clone()).ok()).flatten();
    let settle = || durable::sync(old).and_then(|()| durable::close(old.try_clone()?));

    let grown = copy(new, old, shorter..new_len).and_then(|()| settle());
    let was_touched = grown.is_ok();
    let written = grown.and_then(|()| copy(new, old, changed.clone())).and_then(|()| settle());
    let Err(error) = written.and_then(|()| if new_len < old_len { old.set_len(new_len) } else { Ok(()) }) else {
        return if new_len < old_len { settle() } else { Ok(()) };
    };
    let is_back = !was_touched || held.is_some_and(|held| write(old, changed.start, &held).is_ok());
    if is_back && old.set_len(old_len).is_ok() {
        return Err(error);
    }
    Err(io::Error::new(error.kind(), format!("{}; it is left partly rewritten", super::describe(&error))))
}

fn chunks(range: Range<u64>) -> impl Iterator<Item = Range<u64>> {
    range.clone().step_by(CHUNK as usize).map(move |start| start..range.end.min(start + CHUNK))
}

fn shared_start(old: &File, new: &File, len: u64) -> io::Result<u64> {
    for chunk in chunks(0..len) {
        let (before, after) = (read(old, chunk.clone())?, read(new, chunk.clone())?);
        if let Some(same) = before.iter().zip(&after).position(|(a, b)| a != b) {
            return Ok(chunk.start + same as u64);
        }
    }
    Ok(len)
}

fn copy(from: &File, to: &File, range: Range<u64>) -> io::Result<()> {
    chunks(range).try_for_each(|chunk| write(to, chunk.start, &read(from, chunk)?))
}

fn read(mut file: &File, range: Range<u64>) -> io::Result<Vec<u8>> {
    let (mut bytes, len) = (Vec::new(), (range.end - range.start) as usize);
    bytes.try_reserve_exact(len)?;
    bytes.resize(len, 0);
    file.seek(SeekFrom::Start(range.start))?;
    file.read_exact(&mut bytes).map(|()| bytes)
}

fn write(mut file: &File, position: u64, bytes: &[u8]) -> io::Result<()> {
    file.seek(SeekFrom::Start(position))?;
    file.write_all(bytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_file_ends_up_with_the_new_content_whether_that_is_longer_or_shorter() {
        let long: Vec<u8> = (0..300_000_u32).map(|n| (n % 251) as u8).collect();
        let contents =
            [&b""[..], b"short", &long, &long[..200_000], &[&long[..140_000], b"other"].concat(), &long[1..]];
        for (before, after) in contents.iter().flat_map(|a| contents.iter().map(move |b| (a, b))) {
            let [old, new] = [before, after].map(|content| {
                let file = tempfile::tempfile().unwrap();
                write(&file, 0, content).map(|()| file).unwrap()
            });
            overwrite(&old, &new).unwrap();
            assert!(read(&old, 0..old.metadata().unwrap().len()).unwrap() == *after);
        }
    }
}

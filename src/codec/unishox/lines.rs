//! Arrays of lines: each line is a stream of its own, and may copy from the lines before it.

use std::collections::{BTreeMap, BTreeSet};

use super::decode::{CopyFromLine, decode};
use super::encode::encode;
use super::error::Error;
use super::growth::append;
use super::matches::{before_nul, first_in_lines};
use super::preset::Preset;

/// Compresses each of `lines` to a stream that may copy from the lines before it. [`decompress_line`] reads them.
///
/// At every position the format has the encoder try every earlier line, so this suits thousands of lines, not millions.
///
/// ```
/// use ucz::unishox::{self, Preset};
///
/// let packed = unishox::compress_lines(&["Pump one is running", "Pump two is running"], Preset::Default)?;
/// assert!(packed[1].len() < packed[0].len());
/// assert_eq!(unishox::decompress_line(&packed, 1, Preset::Default, 1000)?, b"Pump two is running");
/// # Ok::<(), unishox::Error>(())
/// ```
pub fn compress_lines(lines: &[impl AsRef<[u8]>], preset: Preset) -> Result<Vec<Vec<u8>>, Error> {
    let mut sources = Vec::new();
    let compress = |line: &'_ [u8], sources: &[&[u8]]| {
        let find = |position| first_in_lines(&line[position..], position, sources);
        let mut stream = Vec::new();
        append(&mut stream, line.len(), usize::MAX, |room| encode(line, preset, find, room))?;
        stream.shrink_to_fit();
        Ok(stream)
    };
    let streams = lines.iter().map(AsRef::as_ref).map(|line| {
        sources.push(before_nul(line));
        compress(line, &sources)
    });
    streams.collect()
}

/// Decompresses the line at `index` straight from the streams that [`compress_lines`] made.
///
/// It reads only that line and those that it copies from, directly or not. `limit` bounds their total size.
///
/// # Panics
///
/// If `index` is out of bounds.
pub fn decompress_line(
    streams: &[impl AsRef<[u8]>],
    index: usize,
    preset: Preset,
    limit: usize,
) -> Result<Vec<u8>, Error> {
    const NO_SOURCE: Error = Error::Corrupt("a line copies from beyond the earlier lines");
    let unpack = |index: usize, limit, copy: &mut CopyFromLine| {
        let (stream, mut line) = (streams[index].as_ref(), Vec::new());
        append(&mut line, 4 * stream.len(), limit, |room| decode(stream, preset, Some(copy), room)).map(|()| line)
    };

    // A chain of copies can be as long as the array, so find the lines with a list, not by recursion.
    let (mut wanted, mut needed, mut room) = (BTreeSet::from([index]), Vec::new(), limit);
    while let Some(index) = wanted.pop_last() {
        let line = unpack(index, room, &mut |lines_back, _, _| {
            wanted.insert(index.checked_sub(lines_back).ok_or(NO_SOURCE)?);
            Ok(())
        })?;
        room -= line.len();
        needed.push((index, line.len()));
    }

    let mut lines = BTreeMap::<usize, Vec<u8>>::new();
    for (index, len) in needed.into_iter().rev() {
        let line = unpack(index, len, &mut |lines_back, offset, target| {
            let source = lines[&(index - lines_back)].get(offset..offset + target.len());
            target.copy_from_slice(source.ok_or(NO_SOURCE)?);
            Ok(())
        })?;
        lines.insert(index, line);
    }
    Ok(lines.remove(&index).unwrap_or_default())
}

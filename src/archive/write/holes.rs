//! Finding the parts of a file that are not holes.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek};

use crate::archive::tar::{BLOCK, MAX_SEGMENTS, Segment};
use crate::sys::dir;

const BUFFER: usize = 256 << 10;

/// How holes are found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Detection {
    /// The file system is asked, and if it cannot say the file is read.
    #[default]
    Seek,
    /// Every block of zeros is one.
    Raw,
}

/// The map of the first `size` bytes of `file`, whose position it leaves anywhere.
pub(super) fn map(mut file: &File, size: u64, detection: Detection) -> io::Result<Vec<Segment>> {
    let mut map = Map { segments: Vec::new(), size };
    if detection == Detection::Raw || map.ask(file).is_err() {
        map.segments.clear();
        file.rewind()?;
        map.read(file)?;
    }
    // GNU tar learns a file's length from where its map ends.
    map.segments.push(Segment { offset: size, len: 0 });
    Ok(map.segments)
}

struct Map {
    segments: Vec<Segment>,
    size: u64,
}

impl Map {
    fn ask(&mut self, file: &File) -> io::Result<()> {
        let mut position = 0;
        while position < self.size
            && let Some(data) = dir::next_data(file, position)?
        {
            position = data.end.max(position + 1);
            self.add(data.start, data.end);
        }
        Ok(())
    }

    fn read(&mut self, file: &File) -> io::Result<()> {
        let (mut input, mut position) = (BufReader::with_capacity(BUFFER, file.take(self.size)), 0);
        while let buffer @ [_, ..] = input.fill_buf()? {
            for block in buffer.chunks(BLOCK) {
                if *block != [0; BLOCK][..block.len()] {
                    self.add(position, position + block.len() as u64);
                }
                position += block.len() as u64;
            }
            let len = buffer.len();
            input.consume(len);
        }
        Ok(())
    }

    /// GNU tar reads segments in whole blocks. Once the map is full, holes are stored as zeros.
    fn add(&mut self, start: u64, end: u64) {
        let (offset, end) = (start - start % BLOCK as u64, end.next_multiple_of(BLOCK as u64).min(self.size));
        let is_full = self.segments.len() == MAX_SEGMENTS - 1;
        match self.segments.last_mut() {
            _ if offset >= end => {}
            Some(last) if offset <= last.offset + last.len || is_full => last.len = end - last.offset,
            _ => self.segments.push(Segment { offset, len: end - offset }),
        }
    }
}

//! Steps, to the bytes of a script.

use super::*;
use crate::varint;

/// The next part of the content.
#[derive(Clone, Copy, Debug)]
pub(in crate::window) enum Step {
    /// Bytes of a source that no earlier step took.
    Fresh {
        source: u8,
        from: u32,
        len: u32,
    },
    /// Bytes of a source that also stand `distance` earlier in the content.
    Again {
        source: u8,
        from: u32,
        len: u32,
        distance: u32,
    },
    Zeros(u32),
    /// The next block of the script's own bytes, which is a tar header.
    Header,
    /// So many of its own bytes.
    Note(u32),
}

/// The script for `steps`, whose headers and notes are in `own`.
pub(in crate::window) fn write(mut steps: &[Step], mut own: &[u8]) -> Vec<u8> {
    let mut writer = Writer { columns: Columns::default(), state: State::new() };
    while let Some(&step) = steps.split_off_first() {
        match step {
            Step::Fresh { source, from, len } => writer.fresh(source, from.into(), len.into()),
            Step::Again { mut len, distance, .. } if len <= distance && u64::from(distance) <= writer.state.made => {
                // What is in pieces in the sources may be in one in the content.
                while let [Step::Again { len: more, distance: same, .. }, rest @ ..] = steps
                    && *same == distance
                    && *more <= distance - len
                {
                    (len, steps) = (len + more, rest);
                }
                writer.repeat(distance.into(), len.into());
            }
            Step::Again { source, from, len, .. } => writer.copy(source, from.into(), len.into()),
            Step::Zeros(len) => writer.command(ZEROS, len.into()),
            Step::Header => {
                let header;
                (header, own) = own.split_first_chunk().expect("each header has its bytes");
                writer.header(header);
            }
            Step::Note(len) => writer.note(own.split_off(..len as usize).expect("each note has its bytes")),
        }
    }
    let mut script = Vec::new();
    for column in writer.columns.each() {
        varint::write(column.len() as u64, &mut script);
        script.append(column);
    }
    script
}

struct Writer {
    columns: Columns<Vec<u8>>,
    state: State,
}

impl Writer {
    fn command(&mut self, command: u8, len: u64) {
        self.columns.commands.push(command);
        varint::write(if len == self.state.usual_len(command) { 0 } else { len }, &mut self.columns.lengths);
        self.state.made += len;
    }

    fn shift(&mut self, old: u64, new: u64) {
        varint::write_signed(new as i64 - old as i64, &mut self.columns.moves);
    }

    fn fresh(&mut self, source: u8, from: u64, len: u64) {
        let cursor = std::mem::replace(&mut self.state.cursors[usize::from(source)], from + len);
        if cursor != from {
            self.shift(cursor, from);
        }
        self.command(if cursor == from { NEXT } else { JUMP } | source, len);
    }

    fn copy(&mut self, source: u8, from: u64, len: u64) {
        let mark = std::mem::replace(&mut self.state.marks[usize::from(source)], from + len);
        self.shift(mark, from);
        self.command(COPY | source, len);
    }

    fn repeat(&mut self, distance: u64, len: u64) {
        let last = std::mem::replace(&mut self.state.distance, distance);
        self.shift(last, distance);
        self.command(REPEAT, len);
    }

    fn header(&mut self, header: &Header) {
        let size = tar::data_size(header).expect("only such headers are taken out");
        let (new, kind) = (tar::blank(*header), usize::from(tar::is_extension(header)));
        let old = std::mem::replace(&mut self.state.headers[kind], new);
        let changed = || tar::FIELDS.into_iter().zip(1..).filter(|(field, _)| old[field.clone()] != new[field.clone()]);
        self.columns.commands.push(HEADER);
        varint::write(changed().fold(kind as u64, |mask, (_, bit)| mask | 1 << bit), &mut self.columns.edits);
        for (field, _) in changed() {
            edit::write(edit::trimmed(&old[field.clone()]), edit::trimmed(&new[field]), &mut self.columns);
        }
        varint::write(size, &mut self.columns.sizes);
        self.state.made += BLOCK as u64;
        self.state.announce(header, size);
    }

    fn note(&mut self, note: &[u8]) {
        self.columns.commands.push(NOTE);
        edit::write(&self.state.note, note, &mut self.columns);
        note.clone_into(&mut self.state.note);
        self.state.made += note.len() as u64;
    }
}

//! The bytes of a script, to pieces. Every byte is hostile.

use super::*;
use crate::codec::{CodecError, MAX_BLOCK_SIZE};
use crate::varint;

const MALFORMED: CodecError = CodecError::Corrupt("a splice's script is malformed");
const WRONG_SIZE: CodecError = CodecError::Corrupt("a splice's content is not of the stated size");
const OUT_OF_REACH: CodecError = CodecError::Corrupt("a splice refers to bytes that are not there");
const TOO_LARGE: CodecError = CodecError::Corrupt("a splice's script is over the format's limits");

type Result<T = ()> = std::result::Result<T, CodecError>;

impl Script {
    /// Reads the script that makes `size` bytes from `source_count` sources.
    pub(crate) fn read(mut bytes: &[u8], size: usize, source_count: usize) -> Result<Self> {
        let mut columns = Columns::<&[u8]>::default();
        for column in columns.each() {
            let len = varint::read(&mut bytes).and_then(|len| usize::try_from(len).ok());
            *column = len.and_then(|len| bytes.split_off(..len)).ok_or(MALFORMED)?;
        }
        let script = Self { pieces: Vec::new(), own: Vec::new(), extents: [0; MAX_SOURCES] };
        let mut reader = Reader { columns, state: State::new(), script, size: size as u64, source_count, stretches: 0 };
        while let Some(&command) = reader.columns.commands.split_off_first() {
            reader.obey(command)?;
        }
        if !bytes.is_empty() || reader.columns.each().iter().any(|column| !column.is_empty()) {
            return Err(MALFORMED);
        }
        if reader.state.made == reader.size { Ok(reader.script) } else { Err(WRONG_SIZE) }
    }
}

struct Reader<'a> {
    columns: Columns<&'a [u8]>,
    state: State,
    script: Script,
    size: u64,
    source_count: usize,
    /// How many were added, also to the end of a piece.
    stretches: usize,
}

impl Reader<'_> {
    fn obey(&mut self, command: u8) -> Result {
        match command {
            NEXT..REPEAT => self.take(command),
            REPEAT => self.repeat(),
            ZEROS => match self.length(command)? {
                len if len < BLOCK as u64 => self.add(Origin::Zeros, 0, len),
                _ => Err(MALFORMED),
            },
            HEADER => self.header(),
            NOTE => {
                let note = edit::read(&self.state.note, MAX_NOTE, &mut self.columns).ok_or(MALFORMED)?;
                self.add_own(&note)?;
                self.state.note = note;
                Ok(())
            }
            _ => Err(MALFORMED),
        }
    }

    fn length(&mut self, command: u8) -> Result<u64> {
        let len = varint::read(&mut self.columns.lengths).ok_or(MALFORMED)?;
        Ok(if len == 0 { self.state.usual_len(command) } else { len })
    }

    fn shifted(&mut self, old: u64) -> Result<u64> {
        old.checked_add_signed(varint::read_signed(&mut self.columns.moves).ok_or(MALFORMED)?).ok_or(OUT_OF_REACH)
    }

    fn take(&mut self, command: u8) -> Result {
        let (source, kind) = (usize::from(command % 16), command & !15);
        let from = match kind {
            NEXT => self.state.cursors[source],
            JUMP => self.shifted(self.state.cursors[source])?,
            _ => self.shifted(self.state.marks[source])?,
        };
        let len = self.length(command)?;
        let end = from.checked_add(len).filter(|&end| end <= MAX_BLOCK_SIZE as u64 && source < self.source_count);
        let end = end.ok_or(OUT_OF_REACH)?;
        (if kind == COPY { &mut self.state.marks } else { &mut self.state.cursors })[source] = end;
        self.script.extents[source] = self.script.extents[source].max(end as usize);
        self.add(Origin::Source(source as u8), from as usize, len)
    }

    fn repeat(&mut self) -> Result {
        self.state.distance = self.shifted(self.state.distance)?;
        let len = self.length(REPEAT)?;
        if !(1..=self.state.distance).contains(&len) || self.state.distance > self.state.made {
            return Err(OUT_OF_REACH);
        }
        let mut start = (self.state.made - self.state.distance) as usize;
        let end = start + len as usize;
        while start < end {
            let (origin, from) = self.script.stretches(start..end).next().expect("the range was made");
            self.add(origin, from.start, from.len() as u64)?;
            start += from.len();
        }
        Ok(())
    }

    fn header(&mut self) -> Result {
        let mask = varint::read(&mut self.columns.edits).filter(|mask| mask >> 1 >> tar::FIELDS.len() == 0);
        let mask = mask.ok_or(MALFORMED)?;
        let blank = &mut self.state.headers[mask as usize % 2];
        for (field, _) in tar::FIELDS.into_iter().zip(1..).filter(|(_, bit)| mask >> bit & 1 == 1) {
            let field = &mut blank[field];
            let text = edit::read(edit::trimmed(field), field.len(), &mut self.columns).ok_or(MALFORMED)?;
            field[..text.len()].copy_from_slice(&text);
            field[text.len()..].fill(0);
        }
        let size = varint::read(&mut self.columns.sizes).ok_or(MALFORMED)?;
        let header = tar::fill_in(*blank, size).ok_or(MALFORMED)?;
        self.add_own(&header)?;
        self.state.announce(&header, size);
        Ok(())
    }

    fn add_own(&mut self, bytes: &[u8]) -> Result {
        let from = self.script.own.len();
        if from + bytes.len() > MAX_OWN {
            return Err(TOO_LARGE);
        }
        self.add(Origin::Own, from, bytes.len() as u64)?;
        let own = &mut self.script.own;
        own.try_reserve_exact((from + bytes.len()).next_power_of_two() - from).map_err(|_| CodecError::OutOfMemory)?;
        own.extend_from_slice(bytes);
        Ok(())
    }

    fn add(&mut self, origin: Origin, from: usize, len: u64) -> Result {
        self.stretches += 1;
        if self.stretches > MAX_PIECES {
            return Err(TOO_LARGE);
        }
        if !(1..=self.size - self.state.made).contains(&len) {
            return Err(WRONG_SIZE);
        }
        let (start, from) = (self.state.made as u32, if origin == Origin::Zeros { 0 } else { from as u32 });
        self.state.made += len;
        let (pieces, end) = (&mut self.script.pieces, self.state.made as u32);
        let last_start = pieces.len().checked_sub(2).map_or(0, |before| pieces[before].end);
        match pieces.last_mut() {
            Some(last)
                if last.origin == origin && origin != Origin::Zeros && last.from + (start - last_start) == from =>
            {
                last.end = end;
            }
            _ => {
                pieces.try_reserve(1).map_err(|_| CodecError::OutOfMemory)?;
                pieces.push(Piece { end, from, origin });
            }
        }
        Ok(())
    }
}

//! The content of one block or splice, once it is decoded.

use super::blocks::{BlockQueue, Placed, no_such_source};
use crate::frame::{MAX_SOURCES, Role, Splice};
use crate::window::{Bytes, Script, Sources};
use crate::{Error, Result};

/// Short pieces are handed out together, up to this much: few enough writes for the caller, and all in the cache.
const GATHERED: usize = 256 << 10;

#[derive(Default)]
pub(super) enum Part {
    #[default]
    Empty,
    Plain(Bytes),
    Spliced(Box<Spliced>),
}

impl Part {
    /// The content that a block gives to a decoder that has taken all before it. All of it has passed its checksum.
    pub(super) fn whole(placed: &Placed, bytes: Bytes, queue: &BlockQueue) -> Result<Self> {
        match placed.role {
            Role::Content => Ok(Self::Plain(bytes)),
            Role::Source => Ok(Self::Empty),
            Role::Splice(splice) => {
                let mut spliced = Spliced::new(placed.position, splice, &bytes)?;
                for (number, &address) in splice.sources().iter().enumerate() {
                    spliced.attach(
                        number,
                        queue.held(address, placed.position)?.ok_or(no_such_source(placed.position))?,
                    )?;
                }
                spliced.check().map(|()| Self::Spliced(spliced))
            }
        }
    }

    pub(super) fn len(&self) -> usize {
        match self {
            Self::Empty => 0,
            Self::Plain(bytes) => bytes.len(),
            Self::Spliced(spliced) => spliced.splice.size,
        }
    }

    /// Some of the content from `offset` on; none at its end, or where a source is not attached.
    pub(super) fn at(&mut self, offset: usize) -> Result<&[u8]> {
        match self {
            Self::Empty => Ok(&[]),
            Self::Plain(bytes) => Ok(bytes.get(offset..).unwrap_or_default()),
            Self::Spliced(spliced) => spliced.at(offset),
        }
    }

    /// Empties it, and gives a buffer that may be free for reuse.
    pub(super) fn release(&mut self) -> Option<Bytes> {
        if let Self::Plain(bytes) = std::mem::take(self) { Some(bytes) } else { None }
    }
}

/// A splice and those of its sources that are at hand. Its content is never in memory all at once.
pub(super) struct Spliced {
    position: u64,
    pub(super) splice: Splice,
    pub(super) script: Script,
    sources: [Option<Bytes>; MAX_SOURCES],
    /// The content from `gathered_from` on.
    gathered: Vec<u8>,
    gathered_from: usize,
}

impl Spliced {
    /// The splice at `position` in the input, with no source attached.
    pub(super) fn new(position: u64, splice: Splice, script: &[u8]) -> Result<Box<Self>> {
        let script = Script::read(script, splice.size, splice.sources().len());
        let script = script.map_err(|error| Error::from_codec(error, position))?;
        Ok(Box::new(Self {
            position,
            splice,
            script,
            sources: Default::default(),
            gathered: Vec::new(),
            gathered_from: 0,
        }))
    }

    pub(super) fn attach(&mut self, number: usize, bytes: Bytes) -> Result<()> {
        if !self.script.fits(number, &bytes) {
            return Err(Error::Corrupt { position: self.position, reason: "a splice refers past the end of a block" });
        }
        self.sources[number] = Some(bytes);
        Ok(())
    }

    /// Whether a piece from this source can be had. One from no source always can.
    pub(super) fn has(&self, source: Option<usize>) -> bool {
        source.is_none_or(|number| self.sources[number].is_some())
    }

    /// Checks the content, if every source is attached. Each of them, and the script, has passed its own checksum.
    pub(super) fn check(&self) -> Result<()> {
        let is_whole = (0..self.splice.sources().len()).all(|number| self.has(Some(number)));
        if is_whole && self.script.crc(views(&self.sources)) != self.splice.crc {
            return Err(Error::Corrupt { position: self.position, reason: "a splice fails its checksum" });
        }
        Ok(())
    }

    pub(super) fn at(&mut self, offset: usize) -> Result<&[u8]> {
        if !(self.gathered_from..self.gathered_from + self.gathered.len()).contains(&offset) {
            let mut slices = self.script.slices(offset..self.splice.size, views(&self.sources)).peekable();
            if let Some(long) = slices.next_if(|first| first.len() >= GATHERED / 2) {
                return Ok(long);
            }
            self.gathered.clear();
            self.gathered.try_reserve_exact(GATHERED.min(self.splice.size)).map_err(|_| Error::OutOfMemory)?;
            while let Some(slice) = slices.next_if(|next| self.gathered.len() + next.len() <= GATHERED) {
                self.gathered.extend_from_slice(slice);
            }
            self.gathered_from = offset;
        }
        Ok(&self.gathered[offset - self.gathered_from..])
    }
}

fn views(sources: &[Option<Bytes>; MAX_SOURCES]) -> Sources<'_> {
    sources.each_ref().map(|source| source.as_ref().map(|bytes| &bytes[..]))
}

//! Decodes what is left of a damaged stream.

use std::collections::VecDeque;
use std::io::{Read, Seek};
use std::sync::Arc;

use super::blocks::{BlockQueue, Placed};
use super::part::Spliced;
use super::salvage::{Salvage, Step};
use crate::frame::{CompressedInput, Reader, Role, Splice};
use crate::window::Bytes;
use crate::{Error, Options, Result};

/// The most steps that wait, however few of them are blocks.
const MAX_STEPS: usize = 1024;

/// One part of a damaged stream's content. Offsets are those of the content as it was.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Piece {
    /// Content that passed its checksum.
    Data {
        /// Where it starts.
        offset: u64,
        /// Its content.
        bytes: Vec<u8>,
    },
    /// Damage.
    Lost {
        /// Where the missing content starts.
        offset: u64,
        /// How much is missing: 0 if only framing was hit, and `None` if a frame's end is gone, so that there is no
        /// telling. Later offsets count `None` as 0.
        len: Option<u64>,
    },
}

/// An iterator over all the undamaged content of a stream, and over the gaps in it.
///
/// A damaged block costs its own bytes and the repeats of them, which may lie anywhere within the window after it.
///
/// An item is an error only for what is not damage: a failing reader, or a limit of the [`Options`].
///
/// ```
/// use ucz::{Options, Piece, Recovery};
///
/// let options = Options::new().method(ucz::Algorithm::Store).block_size(1000);
/// let mut packed = ucz::compress(&[7; 3000], &options)?;
/// packed[1500] ^= 1;
/// let pieces = Recovery::new(std::io::Cursor::new(packed), &options)?.collect::<ucz::Result<Vec<_>>>()?;
/// assert!(matches!(pieces[..], [Piece::Data { .. }, Piece::Lost { len: Some(1..), .. }, Piece::Data { .. }, ..]));
/// # Ok::<(), ucz::Error>(())
/// ```
pub struct Recovery<R: Read + Seek> {
    input: CompressedInput<R>,
    salvage: Salvage,
    steps: VecDeque<Step>,
    /// How many of `steps` were looked at. The blocks among them are in the queue.
    queued: usize,
    queue: BlockQueue,
    /// The splice that is being given, and how much of it has been.
    splice: Option<(Box<Spliced>, usize)>,
    /// There is damage that no loss has been given for.
    is_untold: bool,
    has_failed: bool,
    offset: u64,
    /// The content given so far, and the bytes of the source blocks that were decoded.
    given: u64,
    sources: u64,
}

impl<R: Read + Seek> Recovery<R> {
    /// Searches all of `input` for blocks. It fails if there is no sign of a ucz stream in it.
    pub fn new(input: R, options: &Options) -> Result<Self> {
        let (mut input, len) = CompressedInput::rewound(input)?;
        let mut salvage = Salvage::new(&mut input, len, options)?;
        input.seek(0)?;
        let mut reader = Reader::new(input);
        // The search forgives much, so the strict reader has the last word on whether all is well.
        let verdict = check_headers(&mut reader, len);
        let (mut input, is_untold) = (reader.input, verdict.is_err());
        match verdict {
            Err(error @ Error::Io(_)) => return Err(error),
            Err(error @ (Error::NotUcz { .. } | Error::Unsupported { .. })) => loop {
                match salvage.next(&mut input, options)? {
                    Some(Step::Lost(_)) => {}
                    Some(Step::Decode { .. }) => break salvage.restart(),
                    None => return Err(error),
                }
            },
            _ => {}
        }
        Ok(Self {
            input,
            salvage,
            steps: VecDeque::new(),
            queued: 0,
            queue: BlockQueue::new(options),
            splice: None,
            is_untold,
            has_failed: false,
            offset: 0,
            given: 0,
            sources: 0,
        })
    }

    fn read_ahead(&mut self) -> Result<()> {
        while self.queue.wants_more() && self.queued < MAX_STEPS {
            if self.queued == self.steps.len() {
                let Some(step) = self.salvage.next(&mut self.input, self.queue.options())? else { break };
                self.steps.push_back(step);
            }
            if let Step::Decode { placed, payload_at } = self.steps[self.queued] {
                if !self.queue.admits(&placed)? {
                    break;
                }
                let source_size = if placed.role == Role::Source { placed.block.decoded_size as u64 } else { 0 };
                self.queue.options().check_sources(self.sources + source_size)?;
                let mut payload = Vec::new();
                self.input.seek(payload_at)?;
                self.input.read_up_to(placed.block.stored_size, &mut payload)?;
                self.queue.push_next(placed, payload);
                self.sources += source_size;
            }
            self.queued += 1;
        }
        Ok(())
    }

    fn next_piece(&mut self) -> Result<Option<Piece>> {
        loop {
            if let Some(piece) = self.next_of_splice()? {
                return Ok(Some(piece));
            }
            match self.read_ahead() {
                Err(error) if self.queued == 0 => return Err(error),
                // A failure further on is met again once the steps before it are done.
                _ => {}
            }
            let Some(step) = self.steps.pop_front() else { return Ok(self.is_untold.then(|| self.lose(Some(0)))) };
            self.queued -= 1;
            let piece = match step {
                // What looks like framing alone may have been a source, whose cost the splices will show.
                Step::Lost(Some(0)) if self.is_before_splices() => {
                    self.is_untold = true;
                    None
                }
                Step::Lost(len) => Some(self.lose(len)),
                Step::Decode { .. } => self.next_block()?,
            };
            if piece.is_some() {
                return Ok(piece);
            }
        }
    }

    fn is_before_splices(&self) -> bool {
        matches!(self.steps.front(), Some(Step::Decode { placed, .. }) if placed.role != Role::Content)
    }

    /// Takes a block from the queue. A source gives no piece, and a splice gives its own later.
    fn next_block(&mut self) -> Result<Option<Piece>> {
        let (placed, bytes) = self.queue.pop_next().expect("the block was queued");
        let size = match (placed.role, unless_damaged(bytes)?) {
            (Role::Content, Some(bytes)) => {
                return self.give(Arc::try_unwrap(bytes).or_else(|held| copy(&held))?).map(Some);
            }
            (Role::Content, None) => placed.block.decoded_size,
            (Role::Source, bytes) => {
                self.is_untold |= bytes.is_none();
                return Ok(None);
            }
            (Role::Splice(splice), script) => {
                let opened = script.map(|script| unless_damaged(self.open(&placed, splice, &script))).transpose()?;
                self.splice = opened.flatten().map(|spliced| (spliced, 0));
                if self.splice.is_some() {
                    return Ok(None);
                }
                splice.size
            }
        };
        Ok(Some(self.lose(Some(size as u64))))
    }

    /// A splice with those of its sources that have survived.
    fn open(&mut self, placed: &Placed, splice: Splice, script: &Bytes) -> Result<Box<Spliced>> {
        let mut spliced = Spliced::new(placed.position, splice, script)?;
        for (number, &address) in splice.sources().iter().enumerate() {
            match unless_damaged(self.queue.held(address, placed.position))?.flatten() {
                Some(bytes) => spliced.attach(number, bytes)?,
                None => self.is_untold = true,
            }
        }
        spliced.check().map(|()| spliced)
    }

    fn next_of_splice(&mut self) -> Result<Option<Piece>> {
        self.splice.take_if(|(spliced, done)| *done == spliced.splice.size);
        let Some((spliced, done)) = &mut self.splice else { return Ok(None) };
        let bytes = copy(spliced.at(*done)?)?;
        let needs = spliced.script.needs(*done..spliced.splice.size);
        let lost: usize = needs.take_while(|&(source, _)| !spliced.has(source)).map(|(_, len)| len).sum();
        *done += bytes.len() + lost;
        Ok(Some(if lost > 0 { self.lose(Some(lost as u64)) } else { self.give(bytes)? }))
    }

    fn give(&mut self, bytes: Vec<u8>) -> Result<Piece> {
        let offset = self.offset;
        self.offset = offset.saturating_add(bytes.len() as u64);
        self.given += bytes.len() as u64;
        self.queue.options().check_output(self.given)?;
        Ok(Piece::Data { offset, bytes })
    }

    fn lose(&mut self, len: Option<u64>) -> Piece {
        let offset = self.offset;
        (self.offset, self.is_untold) = (offset.saturating_add(len.unwrap_or(0)), false);
        Piece::Lost { offset, len }
    }
}

/// `None` in place of an error that only tells of damage.
fn unless_damaged<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(Error::Corrupt { .. } | Error::Unrepresentable { .. }) => Ok(None),
        result => result.map(Some),
    }
}

fn copy(bytes: &[u8]) -> Result<Vec<u8>> {
    let mut copy = Vec::new();
    copy.try_reserve_exact(bytes.len()).map_err(|_| Error::OutOfMemory)?;
    copy.extend_from_slice(bytes);
    Ok(copy)
}

fn check_headers(reader: &mut Reader<impl Read + Seek>, len: u64) -> Result<()> {
    while reader.next()?.is_some() {
        reader.hop(len)?;
    }
    Ok(())
}

impl<R: Read + Seek> Iterator for Recovery<R> {
    type Item = Result<Piece>;

    fn next(&mut self) -> Option<Self::Item> {
        let piece = if self.has_failed { Ok(None) } else { self.next_piece() };
        if piece.is_err() {
            self.has_failed = true;
            self.queue.clear();
        }
        piece.transpose()
    }
}

//! Decodes what is left of a damaged stream.

use std::collections::VecDeque;
use std::io::{Read, Seek};

use super::blocks::BlockQueue;
use super::salvage::{self, Step};
use crate::frame::{Reader, Source};
use crate::{Error, Options, Result};

/// One part of a damaged stream's content. Offsets are those of the content as it was.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Piece {
    /// A block that passed its checksum.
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

/// An iterator over every undamaged block of a stream, and over the gaps between them.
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
    source: Source<R>,
    steps: VecDeque<Step>,
    /// How many of `steps` were looked at. The blocks among them are in the queue.
    queued: usize,
    queue: BlockQueue,
    offset: u64,
    /// The content given so far.
    given: u64,
}

impl<R: Read + Seek> Recovery<R> {
    /// Searches all of `input` for blocks. It fails if there is no sign of a ucz stream in it.
    pub fn new(input: R, options: &Options) -> Result<Self> {
        let (mut source, len) = Source::rewound(input)?;
        let mut steps = salvage::plan(&mut source, len, options)?;
        source.seek(0)?;
        let mut reader = Reader::new(source);
        // The search forgives much, so the strict reader has the last word on whether all is well.
        match check_headers(&mut reader, len) {
            Ok(()) => {}
            Err(error @ Error::Io(_)) => return Err(error),
            Err(error @ (Error::NotUcz { .. } | Error::Unsupported { .. })) if steps.iter().all(is_loss) => {
                return Err(error);
            }
            Err(_) if steps.iter().any(is_loss) => {}
            Err(_) => steps.push_back(Step::Lost(Some(0))),
        }
        Ok(Self { source: reader.source, steps, queued: 0, queue: BlockQueue::new(options), offset: 0, given: 0 })
    }

    fn read_ahead(&mut self) -> Result<()> {
        while let Some(step) = self.steps.get(self.queued).filter(|_| self.queue.wants_more()) {
            if let &Step::Decode { position, payload_at, block } = step {
                if !self.queue.admits(&block)? {
                    break;
                }
                let mut payload = Vec::new();
                self.source.seek(payload_at)?;
                self.source.read_up_to(block.stored_size, &mut payload)?;
                self.queue.push(position, block, payload);
            }
            self.queued += 1;
        }
        Ok(())
    }

    fn next_piece(&mut self) -> Result<Option<Piece>> {
        match self.read_ahead() {
            Err(error) if self.queued == 0 => return Err(error),
            // A failure further on is met again once the steps before it are done.
            _ => {}
        }
        let Some(step) = self.steps.pop_front() else { return Ok(None) };
        self.queued -= 1;
        let offset = self.offset;
        let (len, bytes) = match step {
            Step::Lost(len) => (len, None),
            Step::Decode { block, .. } => match self.queue.pop().expect("the block was queued") {
                Err(Error::OutOfMemory) => return Err(Error::OutOfMemory),
                content => (Some(block.decoded_size as u64), content.ok()),
            },
        };
        self.offset = offset.saturating_add(len.unwrap_or(0));
        let Some(bytes) = bytes else { return Ok(Some(Piece::Lost { offset, len })) };
        self.given += bytes.len() as u64;
        self.queue.options().check_output(self.given)?;
        Ok(Some(Piece::Data { offset, bytes }))
    }
}

fn is_loss(step: &Step) -> bool {
    matches!(step, Step::Lost(_))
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
        let piece = self.next_piece();
        if piece.is_err() {
            self.steps.clear();
            self.queue.clear();
        }
        piece.transpose()
    }
}

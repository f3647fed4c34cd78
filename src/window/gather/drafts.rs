//! Divides a span among splices, each within the format's limits and right after the blocks that it needs.

use std::collections::{HashSet, VecDeque};
use std::sync::Arc;

use super::history::{History, Kept};
use super::trail::{self, Trail};
use crate::codec::CodecError;
use crate::frame::{MAX_SOURCES, Splice};
use crate::model::table::OutOfMemory;
use crate::window::script::{self, MAX_NOTE, MAX_OWN, MAX_PIECES, Script, Step};
use crate::window::tar::BLOCK;

/// A splice of this size ends where another block is needed. A stream that is cut off then loses no block that is whole,
/// and a pipe's reader need not wait for the next one.
const WORTH_ENDING: usize = 1 << 20;

/// The next record of a frame, ready to be coded.
pub(crate) enum Job {
    Content(Arc<Kept>),
    Source(Arc<Kept>),
    Splice(Draft),
}

impl Job {
    /// How much it adds to the content.
    pub(crate) fn content_size(&self) -> usize {
        match self {
            Self::Content(kept) => kept.range.len(),
            Self::Source(_) => 0,
            Self::Splice(draft) => draft.size,
        }
    }
}

/// A splice whose script is not yet written.
#[derive(Default)]
pub(crate) struct Draft {
    steps: Vec<Step>,
    own: Vec<u8>,
    sources: Vec<Arc<Kept>>,
    size: usize,
    /// In the last splice of a span.
    pub(crate) span_check: Option<SpanCheck>,
}

/// The checksum that a span's content had when it came in, and that of the end of it which was left for the next span.
pub(crate) struct SpanCheck {
    pub(super) crc: u32,
    pub(super) left: crc32fast::Hasher,
}

impl SpanCheck {
    /// Whether the span's splices, which made content with this checksum, are right.
    pub(crate) fn accepts(&self, mut spliced: crc32fast::Hasher) -> bool {
        spliced.combine(&self.left);
        spliced.finalize() == self.crc
    }
}

impl Draft {
    /// The memory that it holds.
    pub(crate) fn weight(&self) -> usize {
        self.own.len() + size_of_val(&self.steps[..])
    }

    /// The script, and the checksum of what a decoder makes of it.
    pub(crate) fn script(&self) -> Result<(Vec<u8>, u32), CodecError> {
        let bytes = script::write(&self.steps, &self.own);
        let sources = std::array::from_fn(|number| self.sources.get(number).map(|source| source.bytes()));
        let crc = Script::read(&bytes, self.size, self.sources.len())?.crc(sources);
        Ok((bytes, crc))
    }

    /// The fields of its header, once its sources are written.
    pub(crate) fn splice(&self, crc: u32) -> Splice {
        let mut splice = Splice::new(self.size, crc);
        for source in &self.sources {
            splice.add_source(*source.address.get().expect("sources come first"));
        }
        splice
    }
}

/// Appends the jobs for the span that `history` has just closed.
pub(super) fn splice(
    history: &History,
    trail: &Trail,
    check: SpanCheck,
    block_size: usize,
    jobs: &mut VecDeque<Job>,
) -> Result<(), OutOfMemory> {
    let mut drafter = Drafter { draft: Draft::default(), block_size, queued: HashSet::new(), jobs };
    let mut own = &trail.own[..];
    for &step in &trail.steps {
        match step {
            trail::Step::Kept { place, distance } => {
                let blocks = history.blocks(place).expect("nothing is forgotten within a span");
                let (mut start, end) = (place.start as usize, (place.start + place.len) as usize);
                while start < end {
                    let block = &blocks[blocks.partition_point(|block| block.range.end <= start)];
                    start +=
                        drafter.take(block, start - block.range.start, end.min(block.range.end) - start, distance)?;
                }
            }
            trail::Step::Zeros(len) => drafter.add_whole(Step::Zeros(len), len as usize, &[])?,
            trail::Step::Header => drafter.add_own(Step::Header, BLOCK, &mut own)?,
            trail::Step::Note(len) => drafter.add_own(Step::Note(len), len as usize, &mut own)?,
        }
    }
    drafter.draft.span_check = Some(check);
    drafter.end_draft();
    Ok(())
}

struct Drafter<'a> {
    draft: Draft,
    block_size: usize,
    /// The span's own blocks that have their jobs.
    queued: HashSet<*const Kept>,
    jobs: &'a mut VecDeque<Job>,
}

impl Drafter<'_> {
    fn end_draft(&mut self) {
        self.jobs.push_back(Job::Splice(std::mem::take(&mut self.draft)));
    }

    /// Whether the draft has room for one more step, of at least `len` bytes.
    fn has_room(&self, len: usize) -> bool {
        let Draft { steps, own, size, .. } = &self.draft;
        // A decoder may count a repeat in more pieces than there are steps.
        size + len <= self.block_size && steps.len() < MAX_PIECES / 2 && own.len() + MAX_NOTE <= MAX_OWN
    }

    /// Adds up to `len` bytes of `block`, and says how many.
    fn take(&mut self, block: &Arc<Kept>, from: usize, len: usize, distance: u32) -> Result<usize, OutOfMemory> {
        let number = |draft: &Draft| draft.sources.iter().position(|source| Arc::ptr_eq(source, block));
        // The first use of any kept byte is a fresh one.
        let is_new = distance == 0 && number(&self.draft).is_none() && self.queued.insert(Arc::as_ptr(block));
        if !self.has_room(1)
            || (is_new && self.draft.size >= WORTH_ENDING)
            || (self.draft.sources.len() == MAX_SOURCES && number(&self.draft).is_none())
        {
            self.end_draft();
        }
        if is_new {
            self.jobs.push_back(Job::Source(Arc::clone(block)));
        }
        let source = number(&self.draft).unwrap_or_else(|| {
            self.draft.sources.push(Arc::clone(block));
            self.draft.sources.len() - 1
        }) as u8;
        let (from, len) = (from as u32, len.min(self.block_size - self.draft.size) as u32);
        let step =
            if distance == 0 { Step::Fresh { source, from, len } } else { Step::Again { source, from, len, distance } };
        self.add_whole(step, len as usize, &[]).map(|()| len as usize)
    }

    fn add_own(&mut self, step: Step, len: usize, own: &mut &[u8]) -> Result<(), OutOfMemory> {
        self.add_whole(step, len, own.split_off(..len).expect("each step has its bytes"))
    }

    fn add_whole(&mut self, step: Step, len: usize, own: &[u8]) -> Result<(), OutOfMemory> {
        if !self.has_room(len) {
            self.end_draft();
        }
        let draft = &mut self.draft;
        draft.steps.try_reserve(1).and_then(|()| draft.own.try_reserve(own.len())).map_err(|_| OutOfMemory)?;
        draft.steps.push(step);
        draft.own.extend_from_slice(own);
        draft.size += len;
        Ok(())
    }
}

//! From input to jobs: takes out long repeats and tar headers, and sorts what is left by kind.
//!
//! Input comes in steps of one fixed size, however it arrived, so the result depends on the bytes alone.

mod anchors;
mod drafts;
mod finder;
mod history;
mod lanes;
mod span;
mod trail;

use std::ops::Range;

pub(crate) use drafts::Job;

use self::anchors::Anchors;
use self::finder::{Finder, Repeat, View};
use self::span::Spans;
use super::script::MAX_NOTE;
use super::tar::{self, BLOCK};
use crate::frame::Opening;
use crate::model::table::OutOfMemory;
use crate::plan::{self, Content, Planner};

/// Small enough to stay in the cache from reading to keeping.
const STEP: usize = 256 << 10;
/// The end of a step waits for the next, so that a header, its note and the start of its file are seen together.
const LOOKAHEAD: usize = 16 << 10;
/// With smaller blocks, tars get no special treatment.
const MIN_STEP_FOR_TARS: usize = 4 * LOOKAHEAD;
/// A file this long is worth a reference if all of it is a repeat.
const MIN_FILE: usize = anchors::REACH;

/// The tar member whose data is coming.
struct Member {
    data: Range<u64>,
    is_extension: bool,
}

pub(crate) struct Gatherer {
    spans: Spans,
    step_size: usize,
    /// `None` without a window.
    finder: Option<Finder>,
    member: Option<Member>,
    /// Of the member's data. Outside a tar, the planner alone tells the kinds apart.
    content: Content,
    last_file_start: u64,
    /// The distance of a repeat that the end of a step cut short, or else 0.
    unfinished: u64,
}

impl Gatherer {
    pub(crate) fn new(planner: Planner, opening: Opening) -> Result<Self, OutOfMemory> {
        let anchors = opening.window.map(|_| Anchors::new(opening.capacity())).transpose()?;
        Ok(Self {
            spans: Spans::new(planner, opening),
            step_size: STEP.min(opening.block_size),
            finder: anchors.map(|anchors| Finder::new(anchors, planner.min_repeat())),
            member: None,
            content: Content::Text,
            last_file_start: 0,
            unfinished: 0,
        })
    }

    pub(crate) fn step_size(&self) -> usize {
        self.step_size
    }

    /// Takes in most of one step of input, and says how much. The rest must open the next step.
    pub(crate) fn take(&mut self, step: &[u8]) -> Result<usize, OutOfMemory> {
        self.take_up_to(step, step.len() - if self.finds_tars() { LOOKAHEAD } else { 0 })
    }

    /// Takes in at most one step of input, and turns all that was taken into jobs.
    pub(crate) fn flush(&mut self, input: &[u8]) -> Result<(), OutOfMemory> {
        self.take_up_to(input, input.len())?;
        self.spans.flush()
    }

    /// Whether any of the jobs that are ready is a splice.
    pub(crate) fn has_splices(&self) -> bool {
        self.spans.jobs.iter().any(|job| matches!(job, Job::Splice(_)))
    }

    pub(crate) fn next_job(&mut self) -> Option<Job> {
        self.spans.jobs.pop_front()
    }

    fn finds_tars(&self) -> bool {
        self.finder.is_some() && self.step_size >= MIN_STEP_FOR_TARS
    }

    fn take_up_to(&mut self, input: &[u8], limit: usize) -> Result<usize, OutOfMemory> {
        let Some(finder) = &mut self.finder else { return self.spans.keep(Content::Text, input).map(|()| input.len()) };
        finder.anchors.fit(self.spans.history.size() + input.len() as u64)?;
        let base = self.spans.offset;
        let place = |offset: u64| (offset - base).min(input.len() as u64) as usize;
        loop {
            let (offset, at) = (self.spans.offset, place(self.spans.offset));
            if at >= limit {
                return Ok(at);
            }
            match self.member.take() {
                Some(member) if offset < member.data.end => {
                    self.take_data(input, at..place(member.data.end), limit, &member)?;
                    self.member = Some(member);
                }
                Some(Member { data, .. }) => {
                    let padding = &input[at..place(data.end.next_multiple_of(BLOCK as u64))];
                    if !padding.is_empty() && padding.iter().fold(0, |all, byte| all | byte) == 0 {
                        self.spans.zeros(padding)?;
                    }
                }
                None => match self.next_header(input, at) {
                    Some((start, header, size)) if start == at => {
                        self.spans.header(header)?;
                        let data = self.spans.offset..self.spans.offset + size;
                        self.member = Some(Member { data, is_extension: tar::is_extension(header) });
                        self.unfinished = 0;
                    }
                    next => {
                        self.content = Content::Text;
                        let end = next.map_or(input.len(), |(start, ..)| start);
                        while place(self.spans.offset) < end.min(limit) {
                            self.take_bytes(input, place(self.spans.offset)..end, limit)?;
                        }
                    }
                },
            }
        }
    }

    /// The first tar header from `at` on: where it starts, its bytes, and the size of its data.
    fn next_header<'a>(&self, input: &'a [u8], at: usize) -> Option<(usize, &'a tar::Header, u64)> {
        let first = at + (self.spans.offset.wrapping_neg() % BLOCK as u64) as usize;
        let blocks = input.get(first..).filter(|_| self.finds_tars())?.as_chunks().0;
        (first..).step_by(BLOCK).zip(blocks).find_map(|(start, block)| Some((start, block, tar::data_size(block)?)))
    }

    /// Takes some of a member's data, of which `range` is at hand.
    fn take_data(
        &mut self,
        input: &[u8],
        range: Range<usize>,
        limit: usize,
        member: &Member,
    ) -> Result<(), OutOfMemory> {
        let (bytes, size) = (&input[range.clone()], member.data.end - member.data.start);
        if self.spans.offset != member.data.start {
            return self.take_bytes(input, range, limit);
        }
        if member.is_extension && size <= MAX_NOTE.min(bytes.len()) as u64 {
            return self.spans.note(bytes);
        }
        self.content = plan::file_content(&bytes[..bytes.len().min(LOOKAHEAD)]);
        // A copy or a version of a file is best compared from its start: with the file before it, or one that began alike.
        let neighbour = member.data.start - std::mem::replace(&mut self.last_file_start, member.data.start);
        let finder = self.finder.as_mut().filter(|_| bytes.len() >= MIN_FILE);
        let Some(finder) = finder else { return self.spans.keep(self.content, bytes) };
        let alike = finder.anchors.replace(anchors::hash(bytes, size), member.data.start);
        let view = View { input, base: self.spans.offset - range.start as u64, history: &self.spans.history };
        let tries = alike.into_iter().filter(|&distance| distance != neighbour).chain([neighbour]);
        let best = tries.map(|distance| (view.forward(range.clone(), distance), distance)).max_by_key(|&(len, _)| len);
        match best {
            Some((len, distance)) if len >= bytes.len().min(finder.min_len()) => {
                self.take_repeat(input, Repeat { range: range.start..range.start + len, distance })
            }
            _ => self.take_bytes(input, range, limit),
        }
    }

    /// Takes the next repeat in `range` and the bytes before it, or else all of `range` that lies before `limit`.
    fn take_bytes(&mut self, input: &[u8], range: Range<usize>, limit: usize) -> Result<(), OutOfMemory> {
        let view = View { input, base: self.spans.offset - range.start as u64, history: &self.spans.history };
        let (distance, limit) = (std::mem::take(&mut self.unfinished), limit.min(range.end));
        let repeat = match view.forward(range.clone(), distance) {
            0 => self.finder.as_mut().and_then(|finder| finder.next(view, range.clone(), limit)),
            len => Some(Repeat { range: range.start..range.start + len, distance }),
        };
        let kept_to = repeat.as_ref().map_or(limit, |repeat| repeat.range.start);
        self.spans.keep(self.content, &input[range.start..kept_to])?;
        repeat.map_or(Ok(()), |repeat| self.take_repeat(input, repeat))
    }

    fn take_repeat(&mut self, input: &[u8], Repeat { range, distance }: Repeat) -> Result<(), OutOfMemory> {
        self.unfinished = if range.end == input.len() { distance } else { 0 };
        self.spans.repeat(self.content, &input[range], distance)
    }
}

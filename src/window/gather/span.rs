//! A span: as much content as leaves one block size of kept bytes. It ends as plain blocks, or as sources and splices.

use std::collections::VecDeque;
use std::mem;

use super::drafts::{self, Job, SpanCheck};
use super::history::History;
use super::lanes::{self, TEXT};
use super::trail::{Step, Trail};
use crate::frame::Opening;
use crate::model::table::OutOfMemory;
use crate::plan::{Content, Planner};

/// A span ends early after this many block sizes of content, so that output is never far behind input...
const MAX_BLOCK_SIZES: u64 = 16;
/// ...and once its steps, or its headers, take 16 MiB.
const MAX_STEPS: usize = 1 << 19;
const MAX_OWN: usize = 16 << 20;

/// A span stays as it is unless splices are likely to cover their framing: so many bytes, and one for so many that are kept.
const WORTH_SPLICING: u64 = 256;
const KEPT_PER_BYTE: u64 = 2048;
const HEADER_SAVES: u64 = 6;
/// How many bytes of a repeat save one: where the codec would not have seen the first copy, and where it would.
const FAR_REPEAT_PER_BYTE: u64 = 4;
const NEAR_REPEAT_PER_BYTE: u64 = 256;
const NEAR: u64 = 256 << 10;

/// A repeat of repeats lies in pieces. Where they average less than this, the bytes are kept afresh...
const MIN_PIECE: u64 = 48;
/// ...as soon as the longer pieces before them no longer make up for it.
const MAX_CREDIT: u64 = 8 * MIN_PIECE;

pub(super) struct Spans {
    planner: Planner,
    opening: Opening,
    pub(super) history: History,
    /// The length of all content so far, and where the open span starts.
    pub(super) offset: u64,
    start: u64,
    trail: Trail,
    /// How much of its text came out of binary files.
    strings: usize,
    /// In 256ths of a byte.
    saving: u64,
    /// Of its content, as that came in.
    crc: crc32fast::Hasher,
    pub(super) jobs: VecDeque<Job>,
}

impl Spans {
    pub(super) fn new(planner: Planner, opening: Opening) -> Self {
        let (history, trail, crc, jobs) = Default::default();
        Self { planner, opening, history, offset: 0, start: 0, trail, strings: 0, saving: 0, crc, jobs }
    }

    /// Adds bytes that go to a codec, of a file with this `content`.
    pub(super) fn keep(&mut self, content: Content, bytes: &[u8]) -> Result<(), OutOfMemory> {
        for (lane, bytes) in lanes::sort(content, bytes) {
            self.strings += if lane == TEXT && content != Content::Text { bytes.len() } else { 0 };
            self.keep_in(lane, bytes)?;
        }
        Ok(())
    }

    fn keep_in(&mut self, lane: usize, mut bytes: &[u8]) -> Result<(), OutOfMemory> {
        while !bytes.is_empty() {
            let part;
            (part, bytes) = bytes.split_at(bytes.len().min(self.opening.block_size - self.history.open_size()));
            let place = self.history.keep(lane, part, self.opening.block_size)?;
            self.add(Step::Kept { place, distance: 0 }, part)?;
        }
        Ok(())
    }

    /// Adds bytes that also stand `distance` earlier. Those that the window does not hold are kept.
    pub(super) fn repeat(&mut self, content: Content, mut bytes: &[u8], distance: u64) -> Result<(), OutOfMemory> {
        let mut credit = MAX_CREDIT / 2;
        while !bytes.is_empty() {
            let found = self.history.find(self.offset - distance);
            let len = found.map_or_else(|gap| gap.min(distance), |place| place.len.into()).min(bytes.len() as u64);
            let part = bytes.split_off(..len as usize).expect("it is no longer");
            match (found, (credit + len).checked_sub(MIN_PIECE), u32::try_from(distance)) {
                (Ok(place), Some(left), Ok(short_distance)) => {
                    credit = left.min(MAX_CREDIT);
                    let is_far = distance > NEAR || self.history.is_closed(place);
                    self.saving += 256 * len / if is_far { FAR_REPEAT_PER_BYTE } else { NEAR_REPEAT_PER_BYTE };
                    self.add(Step::Kept { place: place.front(len as u32), distance: short_distance }, part)?;
                }
                _ => self.keep(content, part)?,
            }
        }
        Ok(())
    }

    pub(super) fn zeros(&mut self, bytes: &[u8]) -> Result<(), OutOfMemory> {
        self.add(Step::Zeros(bytes.len() as u32), bytes)
    }

    pub(super) fn header(&mut self, bytes: &[u8]) -> Result<(), OutOfMemory> {
        self.saving += 256 * HEADER_SAVES;
        self.add(Step::Header, bytes)
    }

    /// Adds the data of an extended header.
    pub(super) fn note(&mut self, bytes: &[u8]) -> Result<(), OutOfMemory> {
        self.add(Step::Note(bytes.len() as u32), bytes)
    }

    fn add(&mut self, step: Step, bytes: &[u8]) -> Result<(), OutOfMemory> {
        if let Step::Kept { place, .. } = step {
            self.history.note(self.offset, place)?;
        }
        self.trail.push(step, bytes)?;
        self.offset += bytes.len() as u64;
        if self.opening.window.is_some() {
            self.crc.update(bytes);
        }
        let is_full = self.history.open_size() == self.opening.block_size
            || self.offset - self.start >= MAX_BLOCK_SIZES * self.opening.block_size as u64
            || self.trail.steps.len() == MAX_STEPS
            || self.trail.own.len() >= MAX_OWN;
        if is_full { self.close(false) } else { Ok(()) }
    }

    /// Turns all content so far into jobs.
    pub(super) fn flush(&mut self) -> Result<(), OutOfMemory> {
        while self.offset > self.start {
            self.close(true)?;
        }
        Ok(())
    }

    /// Unless it must `take_all`, the text after the last cut is left for the next span, to be with its sequel.
    fn close(&mut self, take_all: bool) -> Result<(), OutOfMemory> {
        let (trail, crc, saving) =
            (mem::take(&mut self.trail), mem::take(&mut self.crc), mem::take(&mut self.saving) / 256);
        let (text, strings) = (&self.history.open[TEXT], mem::take(&mut self.strings));
        let (rest, content) = if saving >= WORTH_SPLICING + self.history.open_size() as u64 / KEPT_PER_BYTE {
            // Catalogues change language all the time, and share their keys across languages.
            let lengths = if 2 * strings >= text.len() { vec![text.len()] } else { self.planner.split(text, true) };
            self.close_as_splices(trail, lengths, crc.finalize(), take_all)?
        } else {
            (Trail::default(), self.close_as_blocks(&trail, crc.finalize(), take_all)?)
        };
        self.offset -= content.len() as u64;
        self.start = self.offset;
        self.history.expire(self.opening.window.map_or(0, |window| window.bytes()));
        let mut content = &content[..];
        for step in rest.steps {
            let bytes = content.split_off(..step.len()).expect("the content is that of the steps");
            match step {
                Step::Kept { place, distance: 0 } => self.keep_in(place.lane.into(), bytes)?,
                Step::Kept { distance, .. } => self.repeat(Content::Text, bytes, distance.into())?,
                Step::Header => self.header(bytes)?,
                Step::Zeros(_) | Step::Note(_) => self.add(step, bytes)?,
            }
        }
        self.keep_in(TEXT, content)
    }

    /// Gives the steps that are left, and their content.
    fn close_as_splices(
        &mut self,
        mut trail: Trail,
        mut lengths: Vec<usize>,
        crc: u32,
        take_all: bool,
    ) -> Result<(Trail, Vec<u8>), OutOfMemory> {
        let (mut rest, mut content, block_size) = (Trail::default(), Vec::new(), self.opening.block_size);
        let cut = lengths.iter().rev().skip(1).sum::<usize>();
        if !take_all
            && 2 * cut >= block_size
            && let Some(after) = trail.split_off(cut as u32, block_size)?
        {
            content = after.content(&self.history)?;
            self.history.rewind(self.offset - content.len() as u64);
            for step in after.steps.iter().rev() {
                if let Step::Kept { place, distance: 0 } = step {
                    self.history.open[usize::from(place.lane)].truncate(place.start as usize);
                }
            }
            lengths.pop();
            rest = after;
        }
        self.history.close(lengths);
        let mut left = crc32fast::Hasher::new();
        left.update(&content);
        drafts::splice(&self.history, &trail, SpanCheck { crc, left }, block_size, &mut self.jobs)?;
        Ok((rest, content))
    }

    /// Gives the content that is left.
    fn close_as_blocks(&mut self, trail: &Trail, crc: u32, take_all: bool) -> Result<Vec<u8>, OutOfMemory> {
        let mut content = trail.spread_text(&mut self.history)?;
        let is_untouched = matches!(trail.steps[..], [Step::Kept { distance: 0, .. }]);
        assert!(is_untouched || crc32fast::hash(&content) == crc, "the span's content is not its input");
        let front = &content[..content.len().min(self.opening.block_size)];
        let lengths = self.planner.split(front, take_all || front.len() < self.opening.block_size);
        let (taken, mut rest) = (lengths.iter().sum::<usize>(), Vec::new());
        rest.try_reserve_exact(content.len() - taken).map_err(|_| OutOfMemory)?;
        rest.extend_from_slice(&content[taken..]);
        content.truncate(taken);
        self.history.replace_open(self.start, content)?;
        self.jobs.extend(self.history.close(lengths).iter().cloned().map(Job::Content));
        Ok(rest)
    }
}

//! A span: as much content as leaves one block size of kept bytes. It ends as plain blocks, or as sources and splices.

use std::collections::VecDeque;
use std::mem;

use super::drafts::{self, Job};
use super::history::{History, Place};
use crate::frame::Opening;
use crate::model::table::OutOfMemory;
use crate::plan::Planner;
use crate::window::tar::BLOCK;

/// A span ends early after this many block sizes of content, so that output is never far behind input...
const MAX_BLOCK_SIZES: u64 = 16;
/// ...and once its steps, or its headers, take 16 MiB.
const MAX_STEPS: usize = 1 << 19;
const MAX_OWN: usize = 16 << 20;

/// Splices must be likely to save this many bytes, which covers their framing, or the span stays as it is.
const WORTH_SPLICING: u64 = 256;
const HEADER_SAVES: u64 = 12;
/// How many bytes of a repeat save one: where the codec would not have seen the first copy, and where it would.
const FAR_REPEAT_PER_BYTE: u64 = 4;
const NEAR_REPEAT_PER_BYTE: u64 = 256;
const NEAR: u64 = 256 << 10;

/// A repeat of repeats lies in pieces. Where they average less than this, the bytes are kept afresh...
const MIN_PIECE: u64 = 48;
/// ...as soon as the longer pieces before them no longer make up for it.
const MAX_CREDIT: u64 = 8 * MIN_PIECE;

/// The next part of the content.
#[derive(Clone, Copy)]
pub(super) enum Step {
    /// Kept bytes: new ones at distance 0, and otherwise those that stand so far back in the content.
    Kept {
        place: Place,
        distance: u32,
    },
    Zeros(u32),
    Header,
    Note(u32),
}

pub(super) struct Spans {
    planner: Planner,
    opening: Opening,
    pub(super) history: History,
    /// The length of all content so far, and where the open span starts.
    pub(super) offset: u64,
    start: u64,
    steps: Vec<Step>,
    /// The bytes of its headers and notes.
    own: Vec<u8>,
    /// In 256ths of a byte.
    saving: u64,
    /// Of its content, as that came in.
    crc: crc32fast::Hasher,
    pub(super) jobs: VecDeque<Job>,
}

impl Spans {
    pub(super) fn new(planner: Planner, opening: Opening) -> Self {
        let (history, steps, own, crc, jobs) = Default::default();
        Self { planner, opening, history, offset: 0, start: 0, steps, own, saving: 0, crc, jobs }
    }

    /// Adds bytes that go to a codec.
    pub(super) fn keep(&mut self, lane: usize, mut bytes: &[u8]) -> Result<(), OutOfMemory> {
        while !bytes.is_empty() {
            let part;
            (part, bytes) = bytes.split_at(bytes.len().min(self.opening.block_size - self.history.open_size()));
            let place = self.history.keep(lane, part, self.opening.block_size)?;
            self.add(Step::Kept { place, distance: 0 }, part)?;
        }
        Ok(())
    }

    /// Adds bytes that also stand `distance` earlier. Those that the window does not hold are kept in `lane`.
    pub(super) fn repeat(&mut self, lane: usize, mut bytes: &[u8], distance: u64) -> Result<(), OutOfMemory> {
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
                _ => self.keep(lane, part)?,
            }
        }
        Ok(())
    }

    pub(super) fn zeros(&mut self, bytes: &[u8]) -> Result<(), OutOfMemory> {
        self.add(Step::Zeros(bytes.len() as u32), bytes)
    }

    pub(super) fn header(&mut self, bytes: &[u8; BLOCK]) -> Result<(), OutOfMemory> {
        self.saving += 256 * HEADER_SAVES;
        self.add(Step::Header, bytes)
    }

    /// Adds the data of an extended header.
    pub(super) fn note(&mut self, bytes: &[u8]) -> Result<(), OutOfMemory> {
        self.add(Step::Note(bytes.len() as u32), bytes)
    }

    fn add(&mut self, step: Step, bytes: &[u8]) -> Result<(), OutOfMemory> {
        match step {
            Step::Kept { place, .. } => self.history.note(self.offset, place)?,
            Step::Header | Step::Note(_) => {
                self.own.try_reserve(bytes.len()).map_err(|_| OutOfMemory)?;
                self.own.extend_from_slice(bytes);
            }
            Step::Zeros(_) => {}
        }
        let is_joined = match (self.steps.last_mut(), step) {
            (Some(Step::Kept { place: last, distance: same }), Step::Kept { place, distance }) => {
                *same == distance && last.join(place)
            }
            _ => false,
        };
        self.steps.try_reserve(1).map_err(|_| OutOfMemory)?;
        self.steps.extend((!is_joined).then_some(step));
        self.offset += bytes.len() as u64;
        if self.opening.window.is_some() {
            self.crc.update(bytes);
        }
        let is_full = self.history.open_size() == self.opening.block_size
            || self.offset - self.start >= MAX_BLOCK_SIZES * self.opening.block_size as u64
            || self.steps.len() == MAX_STEPS
            || self.own.len() >= MAX_OWN;
        if is_full { self.close(false) } else { Ok(()) }
    }

    /// Turns all content so far into jobs.
    pub(super) fn flush(&mut self) -> Result<(), OutOfMemory> {
        while self.offset > self.start {
            self.close(true)?;
        }
        Ok(())
    }

    fn close(&mut self, take_all: bool) -> Result<(), OutOfMemory> {
        let (steps, own, crc) = (mem::take(&mut self.steps), mem::take(&mut self.own), mem::take(&mut self.crc));
        let (planner, block_size) = (self.planner, self.opening.block_size);
        let mut rest = Vec::new();
        if mem::take(&mut self.saving) >= 256 * WORTH_SPLICING {
            self.history.close(|lane| planner.split(lane, true));
            drafts::splice(&self.history, &steps, &own, crc.finalize(), block_size, &mut self.jobs)?;
        } else {
            let mut content = self.content(&steps, &own)?;
            let front = &content[..content.len().min(block_size)];
            let lengths = planner.split(front, take_all || front.len() < block_size);
            let taken: usize = lengths.iter().sum();
            rest.try_reserve_exact(content.len() - taken).map_err(|_| OutOfMemory)?;
            rest.extend(content.drain(taken..));
            self.history.replace_open(self.start, content)?;
            let blocks = &self.history.close(|_| lengths.clone())[0];
            self.jobs.extend(blocks.iter().cloned().map(Job::Content));
            self.offset = self.start + taken as u64;
        }
        self.start = self.offset;
        self.history.expire(self.opening.window.map_or(0, |window| window.bytes()));
        self.keep(0, &rest)
    }

    /// The open span's content, in one piece.
    fn content(&mut self, steps: &[Step], mut own: &[u8]) -> Result<Vec<u8>, OutOfMemory> {
        let len = (self.offset - self.start) as usize;
        if self.history.open[0].len() == len {
            return Ok(mem::take(&mut self.history.open[0]));
        }
        let mut content = Vec::new();
        content.try_reserve_exact(len).map_err(|_| OutOfMemory)?;
        for &step in steps {
            let bytes = match step {
                Step::Kept { place, .. } => self.history.bytes(place),
                Step::Zeros(len) => [0; BLOCK].get(..len as usize),
                Step::Header => own.split_off(..BLOCK),
                Step::Note(len) => own.split_off(..len as usize),
            };
            content.extend_from_slice(bytes.expect("nothing is forgotten within a span"));
        }
        Ok(content)
    }
}

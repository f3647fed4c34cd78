//! Which characters get one byte and which two, and the look-up that the packer uses.

use std::cmp::Reverse;

use super::{CODES, FIRST_CODE};
use crate::codec::CodecError;
use crate::codec::bounded::{collect, reserve, zeros};
use crate::token::{self, Token};
use crate::varint;

/// A sample is one run of this length in every `SAMPLE_STRIDE`, in text longer than `SAMPLED_FROM`.
const SAMPLE_RUN: usize = 256;
const SAMPLE_STRIDE: usize = 16 * SAMPLE_RUN + 64;
const SAMPLED_FROM: usize = 64 << 10;
/// The look-up has at least twice as many places as there can be codes, so a search ends.
const MAX_PLACES: usize = 1 << 16;
/// Up to this length, sorting a text's tokens is quicker than setting up a table to count them in.
const SORTED_UP_TO: usize = 1 << 10;

/// One or two bytes, low byte first, and above them how many they are. Zero is no code.
pub(super) type Code = u32;

/// A character's bytes, padded with zeros, and its code.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(super) struct Place {
    pub(super) spelling: u32,
    pub(super) code: Code,
}

pub(super) struct Codes {
    /// A hash table. Frequent characters go in first, so that they sit where their hash points.
    places: Vec<Place>,
    /// The tokens with a code, in order of code.
    tokens: Vec<Token>,
    singles: usize,
}

impl Codes {
    pub(super) fn for_text(text: &[u8]) -> Result<Self, CodecError> {
        let mut counts = match text.len() {
            len if len <= SORTED_UP_TO => short_census(text),
            len if len <= SAMPLED_FROM => census([text]),
            _ => census(sample(text)),
        }?;
        // A sample misses too much of a large alphabet.
        if text.len() > SAMPLED_FROM && counts.len() > 4 * CODES {
            counts = census([text])?;
        }
        counts.sort_unstable_by_key(|&(token, count)| (Reverse(count), token));
        // One lead byte is to spare for what the sample missed.
        let leads = (counts.len().saturating_sub(CODES).div_ceil(255) + 1).min(CODES);
        let singles = (CODES - leads).min(counts.len());
        counts.truncate(singles + 256 * leads);

        let places = zeros((2 * (FIRST_CODE + text.len().min(MAX_PLACES))).min(MAX_PLACES).next_power_of_two())?;
        let mut codes = Self { places, tokens: Vec::new(), singles };
        reserve(&mut codes.tokens, text.len().min(singles + 256 * (CODES - singles)))?;
        codes.tokens.extend(counts.iter().map(|&(token, _)| token));
        codes.tokens[..singles].sort_unstable();
        codes.tokens[singles..].sort_unstable();
        for ascii in 0..FIRST_CODE as u32 {
            codes.file(ascii, 1 << 16 | ascii);
        }
        for (rank, &(token, _)) in counts.iter().enumerate() {
            let class = if rank < singles { 0..singles } else { singles..counts.len() };
            let index = class.start + codes.tokens[class].partition_point(|&other| other < token);
            codes.file(token, codes.code_at(index));
        }
        Ok(codes)
    }

    pub(super) fn singles(&self) -> usize {
        self.singles
    }

    /// The place where `spelling` most likely is.
    #[inline(always)]
    pub(super) fn guess(&self, spelling: u32) -> Place {
        self.places[self.home(spelling)]
    }

    /// The code of `token`, which gets the next free one if it has none. `None` when they have run out.
    pub(super) fn code(&mut self, token: Token) -> Option<Code> {
        let known = self.places[self.search(token)].code;
        if known != 0 || self.tokens.len() == self.singles + 256 * (CODES - self.singles) {
            return Some(known).filter(|&code| code != 0);
        }
        let code = self.code_at(self.tokens.len());
        self.tokens.push(token);
        self.file(token, code);
        Some(code)
    }

    /// The tokens as a stream holds them: each one's difference from the one before.
    pub(super) fn table(&self) -> Result<Vec<u8>, CodecError> {
        let (mut table, mut last) = (Vec::new(), 0);
        reserve(&mut table, 4 * self.tokens.len())?;
        for &token in &self.tokens {
            let step = token as i32 - std::mem::replace(&mut last, token) as i32;
            varint::write((step << 1 ^ step >> 31) as u64, &mut table);
        }
        Ok(table)
    }

    fn code_at(&self, index: usize) -> Code {
        match index.checked_sub(self.singles) {
            None => (1 << 16 | (FIRST_CODE + index)) as Code,
            Some(double) => (2 << 16 | (double % 256) << 8 | (FIRST_CODE + self.singles + double / 256)) as Code,
        }
    }

    fn file(&mut self, token: Token, code: Code) {
        let index = self.search(token);
        self.places[index] = Place { spelling: spelling(token), code };
    }

    /// The place that holds `token`, or the free one that it would take.
    fn search(&self, token: Token) -> usize {
        let spelling = spelling(token);
        let mut index = self.home(spelling);
        while self.places[index].code != 0 && self.places[index].spelling != spelling {
            // An odd step of its own keeps chosen characters from forming one long chain.
            index = (index + (token as usize).wrapping_mul(2) + 1) & (self.places.len() - 1);
        }
        index
    }

    #[inline(always)]
    fn home(&self, spelling: u32) -> usize {
        (spelling.wrapping_mul(0x9E37_79B1) >> 16) as usize & (self.places.len() - 1)
    }
}

fn spelling(token: Token) -> u32 {
    u32::from_le_bytes(token::spell(token).0)
}

/// Runs spread over `text`, cut where characters start, so that each token in them is one of the text's.
fn sample(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    let starts = |&byte: &u8| byte & 0xC0 != 0x80;
    text.chunks(SAMPLE_STRIDE).filter_map(move |stride| {
        let run = &stride[..stride.len().min(SAMPLE_RUN)];
        Some(&run[run.iter().position(starts)?..run.iter().rposition(starts)?])
    })
}

/// Each token of `runs` that is not ASCII, with its count.
fn census<'a>(runs: impl IntoIterator<Item = &'a [u8]>) -> Result<Vec<(Token, u32)>, CodecError> {
    let mut pages: Vec<Option<Box<[u32; 256]>>> = zeros(token::END as usize / 256 + 1)?;
    for run in runs.into_iter().flat_map(|run| run.split_inclusive(|&byte| byte == b'\n')).filter(|run| !run.is_ascii())
    {
        for token in token::tokens(run) {
            let page = match &mut pages[token as usize / 256] {
                Some(page) => page,
                none => none.insert(bytemuck::try_zeroed_box().map_err(|()| CodecError::OutOfMemory)?),
            };
            page[token as usize % 256] += 1;
        }
    }
    let pages = (0..).step_by(256).zip(pages).filter_map(|(first, page)| Some((first..).zip(*page?)));
    collect(pages.flatten().filter(|&(token, count)| token >= FIRST_CODE as Token && count > 0))
}

/// The same as [`census`], in a time that depends on `text` alone.
fn short_census(text: &[u8]) -> Result<Vec<(Token, u32)>, CodecError> {
    let mut tokens = collect(token::tokens(text).filter(|&token| token >= FIRST_CODE as Token))?;
    tokens.sort_unstable();
    collect(tokens.chunk_by(Token::eq).map(|same| (same[0], same.len() as u32)))
}

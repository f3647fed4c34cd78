//! Numbers for characters, handed out a page at a time as they turn up.

use super::{GLUE, MAX_SYMBOLS, Symbol, TOKENS};
use crate::codec::CodecError;
use crate::codec::bounded::reserve;
use crate::token::{self, ERROR_BYTES, Token};

const PAGE: usize = 64;
const PAGES: usize = (TOKENS as usize).div_ceil(PAGE);
/// The pages that every text may need: ASCII, error bytes, and marks.
const FIXED: [Token; 5] = [0, PAGE as Token, ERROR_BYTES, ERROR_BYTES + PAGE as Token, GLUE];

pub(super) struct Characters {
    /// The number of each page's first token, or zero, which only ASCII can have.
    firsts: Box<[Symbol; PAGES]>,
    /// The first token of each page that has numbers, in order of number.
    pages: Vec<Token>,
    lowest: usize,
}

impl Characters {
    /// Their numbers start at `lowest`, which leaves room for the fixed pages.
    pub(super) fn new(lowest: usize) -> Result<Self, CodecError> {
        let firsts = bytemuck::try_zeroed_box().map_err(|()| CodecError::OutOfMemory)?;
        let mut characters = Self { firsts, pages: Vec::new(), lowest };
        reserve(&mut characters.pages, MAX_SYMBOLS / PAGE)?;
        FIXED.iter().for_each(|&token| characters.add_page(token));
        Ok(characters)
    }

    /// One more than the highest number.
    pub(super) fn end(&self) -> usize {
        self.lowest + PAGE * self.pages.len()
    }

    /// The number of a token whose page has numbers.
    #[inline(always)]
    pub(super) fn number(&self, token: Token) -> Symbol {
        self.firsts[token as usize / PAGE] + (token as usize % PAGE) as Symbol
    }

    /// The number of the token that `bytes` start with, and its length.
    /// Once numbers have run out, a character of a new page is taken a byte at a time.
    #[inline(always)]
    pub(super) fn first(&mut self, bytes: &[u8]) -> (Symbol, usize) {
        let (mut token, mut len) = token::first(bytes);
        if len > 1 && self.firsts[token as usize / PAGE] == 0 {
            if self.end() + PAGE <= MAX_SYMBOLS {
                self.add_page(token);
            } else {
                (token, len) = token::first(&bytes[..1]);
            }
        }
        (self.number(token), len)
    }

    /// Writes the numbers that spell `bytes` to the front of `out`, and returns how many they are.
    #[inline(always)]
    pub(super) fn spell(&mut self, mut bytes: &[u8], out: &mut [Symbol]) -> usize {
        let mut count = 0;
        while !bytes.is_empty() {
            let len;
            (out[count], len) = self.first(bytes);
            (bytes, count) = (&bytes[len..], count + 1);
        }
        count
    }

    #[cold]
    fn add_page(&mut self, token: Token) {
        self.firsts[token as usize / PAGE] = self.end() as Symbol;
        self.pages.push(token - token % PAGE as Token);
    }

    /// Every token that has a number, in order, with the number.
    pub(super) fn sorted(mut self) -> impl Iterator<Item = (Token, usize)> {
        self.pages.sort_unstable();
        let page = move |first: Token| (first..).zip((usize::from(self.firsts[first as usize / PAGE])..).take(PAGE));
        self.pages.into_iter().flat_map(page)
    }
}

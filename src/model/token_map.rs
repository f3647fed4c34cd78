//! A number for each token, in memory that grows with the scripts that a text uses.

use super::table::{OutOfMemory, reserve};
use crate::token::{TOKEN_COUNT, Token};

const PAGE: usize = 256;
const PAGES: usize = (TOKEN_COUNT as usize).div_ceil(PAGE);

/// Every token's number is 0 at first.
pub(crate) struct TokenMap<T> {
    /// For each page of tokens, its place in `pages` plus one, or 0.
    places: [u16; PAGES],
    pages: Vec<[T; PAGE]>,
}

impl<T: Copy + Default> TokenMap<T> {
    pub(crate) fn new() -> Self {
        Self { places: [0; PAGES], pages: Vec::new() }
    }

    #[inline(always)]
    pub(crate) fn entry(&mut self, token: Token) -> Result<&mut T, OutOfMemory> {
        let place = &mut self.places[token as usize / PAGE];
        if *place == 0 {
            reserve(&mut self.pages, 1)?;
            self.pages.push([T::default(); PAGE]);
            *place = self.pages.len() as u16;
        }
        Ok(&mut self.pages[usize::from(*place) - 1][token as usize % PAGE])
    }
}

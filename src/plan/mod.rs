//! Where to cut blocks, and which codec each one gets.

mod cuts;
mod histogram;
mod levels;
mod survey;
mod vocabulary;

use std::borrow::Cow;

use self::levels::Level;
use self::survey::Content;
use crate::codec::{Algorithm, CodecError, Coding, Method, TextEncoding, utf16};

/// The level that applies when none is named.
pub(crate) const DEFAULT_LEVEL: u8 = 6;

/// Up to this size, trying several codecs takes less time than starting the program.
const SMALL: usize = 2048;

/// What the user asked for. A plan depends on this and on the bytes, and on nothing else.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Planner {
    /// From 1 to 9.
    pub(crate) level: u8,
    /// The method for every block, if the user named one.
    pub(crate) method: Option<Method>,
}

/// One coded block. The payload is never longer than the content.
pub(crate) struct Encoded<'a> {
    pub(crate) coding: Coding,
    pub(crate) payload: Cow<'a, [u8]>,
}

impl Planner {
    /// The method that a frame's header names.
    pub(crate) fn main_method(self) -> Method {
        self.method.unwrap_or_else(|| Level::get(self.level).text())
    }

    /// The block size that applies when none is named.
    pub(crate) fn default_block_size(self) -> usize {
        Level::get(self.level).block_size
    }

    /// Cuts the front of a non-empty `window` into one or more blocks, and returns their lengths.
    ///
    /// With `take_all` they cover the window. Otherwise the window is exactly one block size long, they cover
    /// at least half of it, and the rest must open the next window.
    pub(crate) fn split(self, window: &[u8], take_all: bool) -> Vec<usize> {
        let mut ends = if self.models_characters() { cuts::find(window) } else { Vec::new() };
        // What follows the last cut is best kept with its sequel.
        if take_all || ends.last().is_none_or(|&last| 2 * last < window.len()) {
            ends.push(window.len());
        }
        ends.iter().scan(0, |start, &end| Some(end - std::mem::replace(start, end))).collect()
    }

    /// Codes one block. It fails only for want of memory.
    pub(crate) fn encode(self, content: &[u8]) -> Result<Encoded<'_>, CodecError> {
        let kind = if self.method.is_some() { Content::Text } else { survey::content(content) };
        let is_small = self.method.is_none() && content.len() <= SMALL;
        let rewritten = (self.models_characters() && (kind == Content::Text || is_small))
            .then(|| utf16::rewrite(content))
            .flatten();
        let text = rewritten.as_deref().map_or((content, TextEncoding::Bytes), |text| (text, TextEncoding::Utf16));

        let stored = Coding { method: Algorithm::Store.into(), encoding: TextEncoding::Bytes };
        let mut best = Encoded { coding: stored, payload: content.into() };
        let zstd = Method::from(Algorithm::Zstd);
        match kind {
            _ if is_small => {
                let mut methods = vec![Algorithm::Unishox.into(), Algorithm::Ppt.into(), self.main_method(), zstd];
                // At the default level, the main method is PPT.
                methods.dedup();
                for method in methods {
                    best.try_method(method, text)?;
                }
            }
            Content::Text => best.try_method(self.main_method(), text)?,
            Content::Binary => best.try_method(Level::get(self.level).binary(), text)?,
            Content::Noise => best.try_method(zstd, text)?,
        }
        let is_final = is_small
            || kind != Content::Text
            || matches!(self.main_method().algorithm(), Algorithm::Store | Algorithm::Zstd);
        if best.coding == stored && !is_final {
            best.try_method(zstd, (content, TextEncoding::Bytes))?;
        }
        Ok(best)
    }

    /// Whether the main method gains by blocks of one language in UTF-8, and is slow enough to hide the search.
    fn models_characters(self) -> bool {
        matches!(self.main_method().algorithm(), Algorithm::Ppt | Algorithm::Lpt | Algorithm::Pack | Algorithm::Mix)
    }
}

impl Encoded<'_> {
    /// Takes what `method` makes of the text, if it can make anything and that is smaller.
    fn try_method(&mut self, method: Method, (text, encoding): (&[u8], TextEncoding)) -> Result<(), CodecError> {
        match method.encode(text) {
            Ok(payload) if payload.len() < self.payload.len() => {
                *self = Self { coding: Coding { method, encoding }, payload: payload.into() };
                Ok(())
            }
            Err(CodecError::OutOfMemory) => Err(CodecError::OutOfMemory),
            _ => Ok(()),
        }
    }
}

//! Where to cut blocks, and which codec each one gets.

use std::borrow::Cow;

use crate::codec::{Algorithm, CodecError, Coding, Method, TextEncoding};

/// The level that applies when none is named.
pub(crate) const DEFAULT_LEVEL: u8 = 6;

/// What the user asked for. A plan depends on this and on the bytes, and on nothing else.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Planner {
    /// From 1 to 9.
    pub(crate) level: u8,
    /// The method for every block, if the user named one.
    pub(crate) method: Option<Method>,
}

/// One planned block.
#[derive(Clone, Debug)]
pub(crate) struct Span {
    pub(crate) len: usize,
}

/// One coded block. The payload is never longer than the content.
pub(crate) struct Encoded<'a> {
    pub(crate) coding: Coding,
    pub(crate) payload: Cow<'a, [u8]>,
}

impl Planner {
    /// The method that a frame's header names.
    pub(crate) fn main_method(self) -> Method {
        self.method.unwrap_or(Algorithm::Ppt.into())
    }

    /// The block size that applies when none is named.
    pub(crate) fn default_block_size(self) -> usize {
        16 << 20
    }

    /// Cuts the front of a non-empty `window` into one or more blocks.
    ///
    /// With `take_all` they cover the window. Otherwise the window is exactly one block size long, they cover
    /// at least half of it, and the rest must open the next window.
    pub(crate) fn split(self, window: &[u8], _take_all: bool) -> Vec<Span> {
        vec![Span { len: window.len() }]
    }

    /// Codes the `content` of one span. It fails only for want of memory.
    pub(crate) fn encode<'a>(self, content: &'a [u8], _span: &Span) -> Result<Encoded<'a>, CodecError> {
        let (method, payload) = match self.main_method().encode(content) {
            Ok(payload) if payload.len() < content.len() => (self.main_method(), payload.into()),
            _ => (Algorithm::Store.into(), content.into()),
        };
        Ok(Encoded { coding: Coding { method, encoding: TextEncoding::Bytes }, payload })
    }
}

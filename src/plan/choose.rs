//! Which text encoding and which codec one block gets.

use std::borrow::Cow;

use super::Planner;
use super::levels::Level;
use super::survey::{self, Content};
use crate::codec::{Algorithm, CodecError, Coding, Method, TextEncoding, utf16};

/// Up to this size, trying several codecs takes less time than starting the program.
const SMALL: usize = 2048;

/// One coded block. The payload is never longer than the content.
pub(crate) struct Encoded<'a> {
    pub(crate) coding: Coding,
    pub(crate) payload: Cow<'a, [u8]>,
}

impl Planner {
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

//! Which text encoding and which codec one block gets.

use std::borrow::Cow;

use super::levels::Level;
use super::survey::{self, Content};
use super::trial::{self, Verdict};
use super::{DEFAULT_LEVEL, Planner};
use crate::codec::{Algorithm, CodecError, Coding, Method, TextEncoding};
use crate::encoding::Text;
use crate::model::table::reserve;

/// Up to this size, trying several codecs takes less time than starting the program.
const SMALL: usize = 2048;
/// Beyond this size `pack` is about as small as Unishox2, and much faster.
const LINE: usize = 512;
/// Up to this size, the codecs that start with a table seldom win, and are tried only if the others have saved little.
const TINY: usize = 128;

/// One coded block. The payload is never longer than the content.
pub(crate) struct Encoded<'a> {
    pub(crate) coding: Coding,
    pub(crate) payload: Cow<'a, [u8]>,
}

impl Planner {
    /// Codes one block. It fails only for want of memory.
    pub(crate) fn encode(self, content: &[u8]) -> Result<Encoded<'_>, CodecError> {
        let stored = Coding { method: Algorithm::Store.into(), encoding: TextEncoding::Bytes };
        let mut best = Encoded { coding: stored, payload: content.into() };
        let (plain, zstd) = (Text::plain(content), Method::from(Algorithm::Zstd));
        if self.method.is_none() && content.len() <= SMALL {
            self.encode_small(content, Text::unmasked(content)?, &mut best)?;
            return Ok(best);
        }
        match if self.method.is_some() { Content::Text } else { survey::content(content) } {
            Content::Text => {
                self.encode_text(content, &mut best)?;
                let has_tried_zstd = matches!(self.main_method().algorithm(), Algorithm::Store | Algorithm::Zstd);
                if best.coding == stored && !has_tried_zstd {
                    best.try_method(zstd, &plain)?;
                }
            }
            Content::Binary if self.is_fast() => best.try_method(Level::get(self.level).binary(), &plain)?,
            Content::Binary => {
                self.encode_binary(Level::get(self.level).binary(), &Text::of_tables(content)?, &mut best)?
            }
            Content::Dense => self.encode_binary(Level::get(self.level).dense(), &plain, &mut best)?,
            Content::Noise => best.try_method(zstd, &plain)?,
        }
        Ok(best)
    }

    /// Whether the main method is chosen for its speed.
    fn is_fast(self) -> bool {
        matches!(self.main_method().algorithm(), Algorithm::Pack | Algorithm::Words)
    }

    fn encode_binary(self, method: Method, data: &Text, best: &mut Encoded) -> Result<(), CodecError> {
        let len = best.payload.len();
        best.try_method(method, data)?;
        // Mixing beats Zstandard on nearly all that shrinks at all, and those who ask for it have the time.
        if best.payload.len() < len - len / 64 && self.main_method().algorithm() == Algorithm::Mix {
            best.try_method(self.main_method(), data)?;
        }
        Ok(())
    }

    fn encode_text(self, content: &[u8], best: &mut Encoded) -> Result<(), CodecError> {
        let main = self.main_method();
        if !self.models_characters() {
            return best.try_method(main, &Text::plain(content));
        }
        let mut text = Text::unmasked(content)?;
        if self.method.is_none() && text.bytes.len() <= SMALL {
            return self.encode_small(content, text, best);
        }
        let (is_free, sorting) = (self.method.is_none() && !self.is_fast(), Level::sorting());
        let sorts = is_free && main.algorithm() == Algorithm::Ppt && trial::is_long_prose(&text.bytes);
        let rivals =
            [is_free.then(|| Level::get(self.level).binary()), (is_free && self.size_comes_first()).then_some(sorting)];
        let Verdict { takes_differences, methods } =
            trial::judge(&text.bytes, if sorts { sorting } else { main }, rivals)?;
        if takes_differences && let Some((differences, _)) = text.with_differences()? {
            text = differences;
        } else if !self.is_fast()
            && let Some(joined) = text.with_lines_joined()?
        {
            text = joined;
        }
        methods.into_iter().flatten().try_for_each(|method| best.try_method(method, &text))
    }

    /// Tries all that may win. Frequent flushes make many such blocks, so a fast level leaves out what is slow.
    fn encode_small(self, content: &[u8], text: Text, best: &mut Encoded) -> Result<(), CodecError> {
        let model = (!self.is_fast()).then(|| Level::get(DEFAULT_LEVEL).text());
        // Block sorting needs more text than this to match a model.
        let main = Some(self.main_method()).filter(|&main| Some(main) != model && main.algorithm() != Algorithm::Sort);
        let unishox = (!self.is_fast() || text.bytes.len() <= LINE).then(|| Algorithm::Unishox.into());
        // A stray escape or two do not pay for their commands and a longer header.
        let is_doubtful = text.encoding != TextEncoding::Bytes && text.bytes.len().abs_diff(content.len()) < 16;
        let differences = if trial::has_many_digits(&text.bytes) { text.with_differences()? } else { None };
        let texts = [is_doubtful.then(|| Text::plain(content)), Some(text), differences.map(|(text, _)| text)];
        for text in texts.iter().flatten() {
            [unishox, model].into_iter().flatten().try_for_each(|method| best.try_method(method, text))?;
            if text.bytes.len() > TINY || 8 * best.payload.len() > 7 * text.bytes.len() {
                main.into_iter()
                    .chain([Algorithm::Zstd.into()])
                    .try_for_each(|method| best.try_method(method, text))?;
            }
        }
        Ok(())
    }
}

impl Encoded<'_> {
    /// Takes what `method` makes of the text, if it can make anything and that is smaller.
    fn try_method(&mut self, method: Method, text: &Text) -> Result<(), CodecError> {
        match method.encode(&text.bytes) {
            Ok(mut payload) if text.prefix.len() + payload.len() < self.payload.len() => {
                reserve(&mut payload, text.prefix.len())?;
                payload.splice(..0, text.prefix.iter().copied());
                *self = Self { coding: Coding { method, encoding: text.encoding }, payload: payload.into() };
                Ok(())
            }
            Err(CodecError::OutOfMemory) => Err(CodecError::OutOfMemory),
            _ => Ok(()),
        }
    }
}

//! Text that programs have disguised, as UTF-16, UTF-32 or escapes, rewritten as UTF-8 (`format-spec/disguises.md`).
//!
//! The rewritten text is UTF-8 with a few commands in it. They name the *form* in which the characters that follow
//! were spelled. The encoder takes a character out of its disguise only if that form spells it to the very same
//! bytes, and all else stays as it is, so a broken or cut escape needs no special care.

mod escapes;
mod restore;
mod syntax;
#[cfg(test)]
mod tests;
mod wide;

pub(super) use self::restore::restore;
use self::syntax::SYNTAXES;
use self::wide::Wide;
use super::TextEncoding;
use crate::model::table::{OutOfMemory, reserve};
use crate::token::{self, Token};

/// Starts a command, since UTF-8 never has it. Twice, it stands for itself.
const COMMAND: u8 = 0xFF;
/// The command that names the first syntax in lower case. Upper case and the other syntaxes follow.
const FIRST_SYNTAX: u8 = 0x20;
/// The command that flips a range of characters in [`Escaped`]. Plus 1 to 8, it sets a syntax's width.
const FLIP: u8 = 0x40;

/// A first look takes up to this many probes of this length, and a probe from no less than a stride.
const PROBES: usize = 256;
const PROBE: usize = 192;
const MIN_STRIDE: usize = 1024;
/// A disguise on less than one part in this many costs under 1% of the size, and is not worth a pass.
const RARE: usize = 64;

/// How characters are spelled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Form {
    Plain,
    Wide(Wide),
    /// Those in [`Escaped`] in one of the [`SYNTAXES`], and the others plain.
    Escapes {
        syntax: u8,
        is_upper: bool,
    },
}

impl Form {
    fn command(self) -> u8 {
        match self {
            Self::Plain => 0,
            Self::Wide(wide) => wide as u8,
            Self::Escapes { syntax, is_upper } => FIRST_SYNTAX + 2 * syntax + u8::from(is_upper),
        }
    }

    fn from_command(command: u8) -> Option<Self> {
        match command.checked_sub(FIRST_SYNTAX) {
            None if command == 0 => Some(Self::Plain),
            None => Wide::ALL.get(usize::from(command) - 1).copied().map(Self::Wide),
            Some(index) => (usize::from(index / 2) < SYNTAXES.len())
                .then_some(Self::Escapes { syntax: index / 2, is_upper: index % 2 == 1 }),
        }
    }

    /// Whether text encoding 1 has it.
    fn is_in_utf16_encoding(self) -> bool {
        matches!(self, Self::Plain | Self::Wide(Wide::Utf16Le | Wide::Utf16Be))
    }
}

/// The characters that a form with escapes does escape: at first, all beyond ASCII.
struct Escaped([u64; Self::LAST / 64 + 1]);

impl Escaped {
    /// All characters from this one up share its place.
    const LAST: usize = 0x1_0000;

    fn new() -> Self {
        Self(std::array::from_fn(|word| if word < 2 { 0 } else { u64::MAX }))
    }

    #[inline(always)]
    fn place(point: Token) -> usize {
        (point as usize).min(Self::LAST)
    }

    #[inline(always)]
    fn has(&self, point: Token) -> bool {
        self.0[Self::place(point) / 64] >> (Self::place(point) % 64) & 1 == 1
    }

    /// Flips the characters from `first` to `last`, which is no smaller.
    fn flip(&mut self, first: Token, last: Token) {
        let (first, last) = (Self::place(first), Self::place(last));
        self.0[first / 64..=last / 64].iter_mut().for_each(|word| *word = !*word);
        self.0[first / 64] ^= !(u64::MAX << (first % 64));
        self.0[last / 64] ^= u64::MAX << (last % 64) << 1;
    }
}

/// The rewritten text so far.
struct Writer {
    text: Vec<u8>,
    form: Form,
    /// The first that has all the forms used so far.
    encoding: TextEncoding,
}

impl Writer {
    #[inline(always)]
    fn change_to(&mut self, form: Form) {
        if std::mem::replace(&mut self.form, form) != form {
            self.text.extend([COMMAND, form.command()]);
            let is_old = form.is_in_utf16_encoding() && self.encoding != TextEncoding::Disguises;
            self.encoding = if is_old { TextEncoding::Utf16 } else { TextEncoding::Disguises };
        }
    }

    /// Appends `bytes` in the plain form.
    fn copy(&mut self, mut bytes: &[u8]) -> Result<(), OutOfMemory> {
        if !bytes.is_empty() {
            reserve(&mut self.text, 2 + bytes.len() + memchr::memchr_iter(COMMAND, bytes).count())?;
            self.change_to(Form::Plain);
        }
        while let Some(at) = memchr::memchr(COMMAND, bytes) {
            self.text.extend_from_slice(&bytes[..=at]);
            self.text.push(COMMAND);
            bytes = &bytes[at + 1..];
        }
        self.text.extend_from_slice(bytes);
        Ok(())
    }
}

/// `content` without its disguises, and the first encoding that has them all.
pub(super) fn rewrite(content: &[u8]) -> Result<Option<(TextEncoding, Vec<u8>)>, OutOfMemory> {
    let (has_wide, has_escapes) = first_look(content);
    if !has_wide && !has_escapes {
        return Ok(None);
    }
    let mut writer = Writer { text: Vec::new(), form: Form::Plain, encoding: TextEncoding::Bytes };
    reserve(&mut writer.text, content.len())?;
    let mut unescaper = has_escapes.then(escapes::Unescaper::new);
    let mut done = 0;
    while done < content.len() {
        let stretch = has_wide.then(|| wide::next_stretch(content, done)).flatten();
        let narrow = &content[done..stretch.as_ref().map_or(content.len(), |(_, range)| range.start)];
        match &mut unescaper {
            Some(unescaper) => unescaper.rewrite(narrow, &mut writer)?,
            None => writer.copy(narrow)?,
        }
        let Some((wide, range)) = stretch else { break };
        reserve(&mut writer.text, range.len() + range.len() / 2 + 8)?;
        writer.change_to(Form::Wide(wide));
        done = range.end;
        wide.narrow(&content[range], &mut writer.text);
    }
    let Writer { text, encoding, .. } = writer;
    Ok((encoding != TextEncoding::Bytes).then_some((encoding, text)))
}

/// Whether enough of `content` is wide, and whether enough is escapes, going by probes.
fn first_look(content: &[u8]) -> (bool, bool) {
    // An odd multiple of 32, so that probes meet all parts of a tar's records.
    let stride = (content.len() / PROBES).max(MIN_STRIDE).next_multiple_of(64) + 32;
    let stride = if content.len() < PROBES * PROBE { PROBE } else { stride };
    let (mut probed, mut in_wide, mut in_escapes) = (0, 0, 0);
    for start in (0..content.len()).step_by(stride) {
        let probe = &content[start..content.len().min(start + PROBE)];
        probed += probe.len();
        in_wide += if wide::recognise(probe).is_some() { probe.len() } else { 0 };
        in_escapes += syntax::find_all(probe).map(|(_, escape)| escape.len).sum::<usize>();
    }
    (RARE * in_wide > probed, RARE * in_escapes > probed)
}

/// About `len` bytes, a few hundred, of what `text` starts with, for a survey. If they are in disguise, their UTF-8 is put
/// in `buffer`.
pub(crate) fn reveal<'a>(text: &'a [u8], len: usize, buffer: &'a mut Vec<u8>) -> &'a [u8] {
    let front = |len: usize| &text[..text.len().min(len)];
    buffer.clear();
    if let Some((wide, phase)) = wide::recognise(front(len.min(PROBE))) {
        wide.narrow(&front(wide.size() / 2 * len)[phase..], buffer);
        return buffer;
    }
    if syntax::find_all(front(len)).next().is_none() {
        return front(len);
    }
    let mut done = 0;
    while buffer.len() < len && done < text.len() {
        let end = text.len().min(done + len - buffer.len());
        let Some((start, escape)) = syntax::find(text, done, end) else {
            buffer.extend_from_slice(&text[done..end]);
            break;
        };
        // What is shorter than an escape, before the first, is likely the end of another.
        buffer.extend_from_slice(&text[if done == 0 && start < escape.len { start } else { done }..start]);
        token::push(escape.point, buffer);
        done = start + escape.len;
    }
    buffer
}

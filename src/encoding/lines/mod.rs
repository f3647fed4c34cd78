//! Prose that was wrapped to a width, rewritten as whole paragraphs (`format-spec/lines.md`).
//!
//! A line break in place of a space hides every phrase that it falls in, and a model of characters cannot tell when
//! one is due. The breaks go to a record of their own, where they cost little: it knows the column, and it knows
//! whether the next word would have fitted.

mod breaks;
mod layout;

use self::breaks::{Break, Breaks};
use self::layout::Layout;
use super::Output;
use super::RestoreError::{self, Damaged};
use crate::model::range::{Decoder, Encoder};
use crate::model::table::{OutOfMemory, reserve};

/// The most that one question and one break add to the record.
const MAX_ANSWER: usize = 32;

/// The characters in `bytes`, which is what a column counts.
#[inline(always)]
fn width(bytes: &[u8]) -> usize {
    bytes.iter().filter(|&&byte| starts_character(byte)).count()
}

#[inline(always)]
fn starts_character(byte: u8) -> bool {
    byte & 0xC0 != 0x80
}

/// `content` with its wrapped lines joined, and the record that parts them again; `None` if it is not wrapped prose.
pub(super) fn rewrite(content: &[u8]) -> Result<Option<[Vec<u8>; 2]>, OutOfMemory> {
    let Some(layout) = Layout::of(content) else { return Ok(None) };
    let (mut text, mut found) = (Vec::new(), Vec::new());
    reserve(&mut text, content.len())?;
    let mut done = 0;
    for line in layout::lines(content).filter(|line| layout.joins(line)) {
        text.extend_from_slice(&content[done..line.gap.start]);
        reserve(&mut found, 1)?;
        found.push((text.len(), Break::new(&content[line.gap.clone()])));
        text.extend(layout.has_spaces.then_some(b' '));
        done = line.gap.end;
    }
    text.extend_from_slice(&content[done..]);

    let mut record = layout.to_bytes().to_vec();
    let mut encoder = Encoder::new(&mut record);
    let (mut breaks, mut found) = (Breaks::new(&text, layout), found.into_iter().peekable());
    while let Some(place) = breaks.next_place() {
        encoder.reserve(MAX_ANSWER)?;
        breaks.code(&mut encoder, found.next_if(|&(at, _)| at == place).map(|(_, known)| known));
    }
    let is_whole = found.next().is_none();
    debug_assert!(is_whole, "a question is asked wherever lines were joined");
    encoder.finish();
    Ok(is_whole.then_some([text, record]))
}

pub(super) fn restore(text: &[u8], record: &[u8], mut out: Output) -> Result<(), RestoreError> {
    let (&layout, answers) = record.split_first_chunk().ok_or(Damaged)?;
    let layout = Layout::from_bytes(layout).ok_or(Damaged)?;
    let (mut breaks, mut decoder, mut done) = (Breaks::new(text, layout), Decoder::new(answers), 0);
    while let Some(place) = breaks.next_place() {
        if let Some(found) = breaks.code(&mut decoder, None) {
            out.append(&text[done..place])?;
            out.append_front(&found.bytes, found.len.into())?;
            done = place + usize::from(layout.has_spaces);
        }
    }
    out.append(&text[done..])?;
    if decoder.is_at_end() { Ok(()) } else { Err(Damaged) }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::encoding::TextEncoding;
    use crate::model::matcher::scramble;

    fn restored(text: &[u8], record: &[u8]) -> Result<Vec<u8>, RestoreError> {
        let mut out = Vec::new();
        TextEncoding::Lines.restore(text, record, 1 << 20, &mut out).map(|()| out)
    }

    fn draw(index: u64) -> usize {
        (scramble(scramble(index).rotate_left(32)) >> 40) as usize
    }

    /// The words of a sample in an order that does not repeat.
    fn words(sample: &str) -> impl Iterator<Item = &str> {
        let words: Vec<_> = sample.split_whitespace().collect();
        (0..6000).map(move |index| words[draw(index) % words.len()])
    }

    fn wrapped<'a>(words: impl Iterator<Item = &'a str>, gap: &str, feed: &str, margin: usize) -> String {
        let (mut text, mut column) = (String::new(), 0);
        for word in words {
            let len = word.chars().count();
            let fits = column + gap.len() + len <= margin;
            text.extend([if fits { gap } else { feed }, word]);
            column = if fits { column + gap.len() } else { feed.len() - 1 - feed.rfind('\n').unwrap() } + len;
        }
        text
    }

    #[test]
    fn wrapped_text_is_joined_at_almost_no_cost() {
        let russian: Vec<_> = words(include_str!("../../../corpora/samples/russian.txt")).collect();
        let ideographs: Vec<_> =
            (0..9000).map(|at| char::from_u32(0x4E00 + draw(at) as u32 % 1999).unwrap().to_string()).collect();
        for (words, gap) in [(russian, " "), (ideographs.iter().map(String::as_str).collect(), "")] {
            for (feed, margin) in [("\n", 72), ("\r\n", 40), (" \r\n\t\t", 100)] {
                let content = wrapped(words.iter().copied(), gap, feed, margin);
                let [text, record] = rewrite(content.as_bytes()).unwrap().unwrap();
                assert!(
                    memchr::memchr_iter(b'\n', &text).count() < 10 && record.len() < 60,
                    "{feed:?}: {}",
                    record.len()
                );
                assert!(restored(&text, &record).unwrap() == content.as_bytes());
            }
        }
    }

    #[test]
    fn lines_that_no_margin_explains_stay() {
        let words: Vec<_> = words(include_str!("../../../corpora/samples/greek.txt")).collect();
        let verse: String = words.chunks(7).map(|line| line.join(" ") + "\n").collect();
        assert!(rewrite(verse.as_bytes()).unwrap().is_none());
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 64, rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn wrapped_text_with_any_faults_comes_back(has_spaces: bool, faults in prop::collection::vec(any::<(u16, u8)>(), 0..150)) {
            let words = words(include_str!("../../../corpora/samples/russian.txt")).take(2000);
            let mut content = wrapped(words, if has_spaces { " " } else { "" }, "\n", 50).into_bytes();
            for (place, pick) in faults {
                let byte = b"\n\r \t\x80\xFF\0a"[usize::from(pick % 8)];
                let place = usize::from(place) % content.len();
                content.splice(place..place, std::iter::repeat_n(byte, 1 << (pick / 50)));
            }
            if let Some([text, record]) = rewrite(&content).unwrap() {
                prop_assert!(restored(&text, &record).unwrap() == content);
            }
        }
    }
}

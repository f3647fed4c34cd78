//! Sorts the bytes of a tar's members into lanes, so that each kind gets its own blocks and its own codec.

use crate::plan::Content;

pub(super) const TEXT: usize = 0;
const BINARY: usize = 1;
/// What is compressed already.
const NOISE: usize = 2;
pub(super) const LANES: usize = 3;

/// Binary files are judged in groups of this many bytes.
const GROUP: usize = 32;
/// Fewer strings in a row are not worth the two commands that take them out.
const MIN_STRINGS: usize = 8 * GROUP;

/// The stretches of `bytes`, which are part of a file with this `content`, and the lane of each.
///
/// Catalogues of messages, programs and databases hold long runs of strings, which a model of text does far better.
pub(super) fn sort(content: Content, mut bytes: &[u8]) -> impl Iterator<Item = (usize, &[u8])> {
    std::iter::from_fn(move || {
        let (lane, len) = match content {
            Content::Text => (TEXT, bytes.len()),
            Content::Dense | Content::Noise => (NOISE, bytes.len()),
            Content::Binary => match strings(bytes) {
                len if len >= MIN_STRINGS.min(bytes.len()) => (TEXT, len),
                _ => (BINARY, until_strings(bytes)),
            },
        };
        Some((lane, bytes.split_off(..len)?)).filter(|_| len > 0)
    })
}

/// Zeros may end strings, but a table of numbers has many more.
fn is_strings(group: &[u8]) -> bool {
    let weight = |byte: &u8| u8::from(*byte == 0) + 7 * u8::from(matches!(byte, 1..=3 | 5..=8 | 14..=26 | 28..=31));
    group.iter().map(weight).sum::<u8>() < 7
}

/// The length of the strings at the start of `bytes`.
fn strings(bytes: &[u8]) -> usize {
    bytes.chunks(GROUP).take_while(|group| is_strings(group)).map(<[u8]>::len).sum()
}

fn until_strings(bytes: &[u8]) -> usize {
    let mut start = 0;
    for (group, end) in bytes.as_chunks::<GROUP>().0.iter().zip((GROUP..).step_by(GROUP)) {
        if !is_strings(group) {
            start = end;
        } else if end - start >= MIN_STRINGS {
            return start;
        }
    }
    bytes.len()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn long_runs_of_strings_leave_a_binary_file() {
        let table: Vec<_> = (0..80_u32).flat_map(|n| (n * 37).to_le_bytes()).collect();
        let words = "Сохранить\0Удалить всё\0".repeat(16);
        let file = [&table[..], &words.as_bytes()[..64], &table, &words.as_bytes()[..640], &table].concat();
        let lanes = |content| sort(content, &file).map(|(lane, bytes)| (lane, bytes.len())).collect::<Vec<_>>();
        assert_eq!(lanes(Content::Binary), [(BINARY, 704), (TEXT, 640), (BINARY, 320)]);
        assert_eq!(lanes(Content::Noise), [(NOISE, file.len())]);
    }
}

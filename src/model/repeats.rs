//! A quick look for long repeats, which tell markup and tables from prose. Only encoders' choices depend on it.

use super::matcher::scramble;

/// Shorter phrases recur in any text.
const MIN_PHRASE: usize = 16;
/// [`abound`] looks at this much.
const SAMPLE: usize = 512 << 10;

/// A line or a tag that occurred before.
pub(crate) struct Repeat {
    /// Where it last stood.
    pub(crate) earlier: usize,
    pub(crate) position: usize,
    pub(crate) len: usize,
}

/// Most of the lines and tags of `text`, which is at most 1 GiB, that occurred before.
pub(crate) fn find(text: &[u8]) -> impl Iterator<Item = Repeat> {
    let bits = (text.len() / 32).clamp(1 << 8, 1 << 17).ilog2();
    let mut seen = vec![[0u32; 2]; 1 << bits];
    let mut start = 0;
    memchr::memchr3_iter(b'\n', b'>', b'}', text).filter_map(move |end| {
        let position = std::mem::replace(&mut start, end + 1);
        let phrase = Some(&text[position..end]).filter(|phrase| phrase.len() >= MIN_PHRASE)?;
        let word = |at: usize| u64::from_le_bytes(*phrase[at..].first_chunk().expect("a phrase is longer"));
        let len = phrase.len();
        let hash =
            [0, len / 2 - 4, len - 8].iter().fold(len as u64, |hash, &at| scramble(hash.rotate_left(32) ^ word(at)));
        let check = (hash >> 16) as u32 | 1;
        let [known, earlier] = std::mem::replace(&mut seen[(hash >> (64 - bits)) as usize], [check, position as u32]);
        (known == check).then_some(Repeat { earlier: earlier as usize, position, len })
    })
}

/// Whether a twentieth or more of the middle of `text` is repeats.
pub(crate) fn abound(text: &[u8]) -> bool {
    let sample = &text[text.len().saturating_sub(SAMPLE) / 2..][..text.len().min(SAMPLE)];
    20 * find(sample).map(|repeat| repeat.len).sum::<usize>() > sample.len()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_repeat_points_at_its_last_occurrence() {
        let text = b"one line of some length\nand quite another line\none line of some length\nshort\nshort\n";
        let found: Vec<_> = find(text).map(|repeat| (repeat.earlier, repeat.position, repeat.len)).collect();
        assert_eq!(found, [(0, 47, 23)]);
        assert!(abound(text) && !abound(&text[..47]));
    }
}

//! Which pairs of characters have a byte of their own.

use std::cmp::Reverse;

use super::ESCAPE;
use crate::codec::CodecError;

const MAX_PAIRS: usize = 128;

/// Training looks at no more than this many stretches, spread evenly, so that it takes little of the time.
const SAMPLES: usize = 512;
const SAMPLE_LEN: usize = 128;

/// The pairs of the bytes from 0x80 up.
pub(super) struct Pairs(Vec<[u8; 2]>);

impl Pairs {
    /// Figure 2 of the thesis: three bits choose the first character, and four the second.
    pub(super) fn english() -> Self {
        const COMMON: &[u8; 16] = b"etaonih srlducmw";
        Self((0..MAX_PAIRS).map(|code| [COMMON[code >> 4], COMMON[code & 15]]).collect())
    }

    /// The commonest pairs of `input`.
    pub(super) fn trained_on(input: &[u8]) -> Self {
        let mut counts = vec![0_u32; 1 << 14];
        for stretch in input.chunks(input.len().div_ceil(SAMPLES).max(SAMPLE_LEN)) {
            for pair in stretch.windows(2).take(SAMPLE_LEN).filter(|pair| pair[0].max(pair[1]) < ESCAPE) {
                counts[usize::from(pair[0]) << 7 | usize::from(pair[1])] += 1;
            }
        }
        // A pair takes two bytes to list, and saves one at each use.
        let mut ranked: Vec<_> =
            counts.into_iter().map(Reverse).zip(0_u16..).filter(|(count, _)| count.0 > 2).collect();
        ranked.sort_unstable();
        Self(ranked.iter().take(MAX_PAIRS).map(|&(_, pair)| [(pair >> 7) as u8, pair as u8 & 0x7F]).collect())
    }

    pub(super) fn write(&self, out: &mut Vec<u8>) {
        out.push(self.0.len() as u8);
        out.extend_from_slice(self.0.as_flattened());
    }

    /// Takes what [`Pairs::write`] wrote off the front of `stream`.
    pub(super) fn read(stream: &mut &[u8]) -> Result<Self, CodecError> {
        let count = stream.split_off_first().map(|&count| usize::from(count)).filter(|&count| count <= MAX_PAIRS);
        let list =
            count.and_then(|count| stream.split_off(..2 * count)).filter(|list| list.iter().all(|&byte| byte < ESCAPE));
        Ok(Self(list.ok_or(CodecError::Corrupt("its list of pairs is damaged"))?.as_chunks().0.to_vec()))
    }

    /// Each pair's byte, and the pair.
    pub(super) fn codes(&self) -> impl Iterator<Item = (u8, [u8; 2])> {
        (0x80..=0xFF).zip(self.0.iter().copied())
    }
}

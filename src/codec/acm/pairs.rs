//! Which pairs of characters have a byte of their own.

use std::cmp::Reverse;

use super::ESCAPE;
use crate::codec::CodecError;
use crate::codec::bounded::{collect, zeros};

const MAX_PAIRS: usize = 128;

/// Training looks at no more than this many stretches, spread evenly, so that it takes little of the time.
const SAMPLES: usize = 512;
const SAMPLE_LEN: usize = 128;
/// Up to this length, sorting a text's pairs is quicker than setting up a table to count them in.
const SORTED_UP_TO: usize = 1 << 10;

/// The pairs of the bytes from 0x80 up.
pub(super) struct Pairs(Vec<[u8; 2]>);

impl Pairs {
    /// Figure 2 of the thesis: three bits choose the first character, and four the second.
    pub(super) fn english() -> Self {
        const COMMON: &[u8; 16] = b"etaonih srlducmw";
        Self((0..MAX_PAIRS).map(|code| [COMMON[code >> 4], COMMON[code & 15]]).collect())
    }

    /// The commonest pairs of `input`.
    pub(super) fn trained_on(input: &[u8]) -> Result<Self, CodecError> {
        let stretches = input.chunks(input.len().div_ceil(SAMPLES).max(SAMPLE_LEN));
        let pairs = stretches.flat_map(|stretch| stretch.windows(2).take(SAMPLE_LEN));
        let pairs =
            pairs.filter(|pair| pair[0].max(pair[1]) < ESCAPE).map(|pair| u16::from(pair[0]) << 7 | u16::from(pair[1]));
        let mut ranked = if input.len() <= SORTED_UP_TO {
            let mut pairs = collect(pairs)?;
            pairs.sort_unstable();
            collect(pairs.chunk_by(u16::eq).map(|same| (Reverse(same.len() as u32), same[0])))
        } else {
            let mut counts = zeros::<u32>(1 << 14)?;
            pairs.for_each(|pair| counts[usize::from(pair)] += 1);
            collect(counts.into_iter().map(Reverse).zip(0_u16..).filter(|(count, _)| count.0 > 0))
        }?;
        // A pair takes two bytes to list, and saves one at each use.
        ranked.retain(|(count, _)| count.0 > 2);
        ranked.sort_unstable();
        Ok(Self(ranked.iter().take(MAX_PAIRS).map(|&(_, pair)| [(pair >> 7) as u8, pair as u8 & 0x7F]).collect()))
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

//! The uniform base model: every symbol not yet seen is equally likely (`format-spec/tokens.md`).

use super::locate;
use super::range::{Decoder, Encoder};

const WORDS_PER_GROUP: usize = 128;
const GROUP: usize = 64 * WORDS_PER_GROUP;

/// Codes a new symbol as its rank among the unseen ones.
pub(super) struct Uniform {
    /// One bit for each symbol.
    seen: Vec<u64>,
    /// Lets a rank be found without a walk over all of `seen`.
    unseen_in_group: Vec<u32>,
    unseen: u32,
}

impl Uniform {
    pub(super) fn new(symbols: u32) -> Self {
        let groups = (symbols as usize).div_ceil(GROUP);
        Self { seen: vec![0; groups * WORDS_PER_GROUP], unseen_in_group: vec![GROUP as u32; groups], unseen: symbols }
    }

    /// Codes `symbol`, which must be unseen.
    pub(super) fn encode(&mut self, symbol: u32, encoder: &mut Encoder) {
        let (group, word) = (symbol as usize / GROUP, symbol as usize / 64);
        let rank = self.unseen_in_group[..group].iter().sum::<u32>()
            + self.seen[group * WORDS_PER_GROUP..word].iter().map(|bits| bits.count_zeros()).sum::<u32>()
            + (!self.seen[word] & ((1 << (symbol % 64)) - 1)).count_ones();
        encoder.encode(rank.into(), 1, self.unseen.into());
        self.mark(symbol as usize);
    }

    /// Decodes an unseen symbol; `None` if there is none left.
    pub(super) fn decode(&mut self, decoder: &mut Decoder) -> Option<u32> {
        if self.unseen == 0 {
            return None;
        }
        let mut rank = decoder.peek(self.unseen.into()) as u32;
        decoder.consume(rank.into(), 1);
        let first_word = locate(&mut rank, self.unseen_in_group.iter().copied())? * WORDS_PER_GROUP;
        let word = first_word + locate(&mut rank, self.seen[first_word..].iter().map(|bits| bits.count_zeros()))?;
        let symbol = word * 64 + locate(&mut rank, (0..64).map(|bit| (!self.seen[word] >> bit & 1) as u32))?;
        self.mark(symbol);
        Some(symbol as u32)
    }

    fn mark(&mut self, symbol: usize) {
        self.seen[symbol / 64] |= 1 << (symbol % 64);
        self.unseen_in_group[symbol / GROUP] -= 1;
        self.unseen -= 1;
    }
}

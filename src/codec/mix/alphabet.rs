//! The tokens of a block and roughly how often each occurs, which the stream starts with.

use crate::model::channel::Channel;
use crate::model::logistic::squash;
use crate::token::{END, Token};

/// Tokens in rising order. A token's index is its symbol.
#[derive(Default)]
pub(super) struct Alphabet {
    pub(super) tokens: Vec<Token>,
    /// For each token, the whole part of the base-2 logarithm of its count.
    pub(super) classes: Vec<u8>,
}

impl Alphabet {
    /// The alphabet of `tokens`, each token's symbol, and the number of tokens.
    pub(super) fn of(tokens: impl Iterator<Item = Token>) -> (Self, Vec<u32>, usize) {
        let mut table = vec![0u32; END as usize];
        let mut alphabet = Self::default();
        let mut count = 0;
        for token in tokens {
            if table[token as usize] == 0 {
                alphabet.tokens.push(token);
            }
            table[token as usize] += 1;
            count += 1;
        }
        alphabet.tokens.sort_unstable();
        for (symbol, &token) in alphabet.tokens.iter().enumerate() {
            alphabet.classes.push(std::mem::replace(&mut table[token as usize], symbol as u32).ilog2() as u8);
        }
        (alphabet, table, count)
    }

    /// Codes this alphabet, or fills an empty one. Returns false if what was decoded is no alphabet for
    /// `count` tokens.
    pub(super) fn code<C: Channel>(&mut self, channel: &mut C, count: usize) -> bool {
        let (mut gaps, mut classes) = ([Unary::default(); 3], [Unary::default(); 2]);
        let (mut next, mut last_width, mut last_class) = (0, 0, 0);
        for index in 0..=count {
            // A gap that leads to the end token closes the list.
            let known = self.tokens.get(index).map_or(END, |&token| token).wrapping_sub(next) + 1;
            let width = gaps[last_width.min(2)].code(channel, known.ilog2());
            let gap =
                (0..width).rev().fold(1, |gap, bit| gap << 1 | u32::from(channel.bit(known >> bit & 1 == 1, 1 << 15)));
            let token = u64::from(next) + u64::from(gap) - 1;
            if token >= END.into() {
                return token == END.into() && index > 0;
            }
            let known = self.classes.get(index).map_or(0, |&class| class.into());
            let class = classes[usize::from(last_class > 3)].code(channel, known);
            if !C::ENCODES {
                self.tokens.push(token as Token);
                self.classes.push(class as u8);
            }
            (next, last_width, last_class) = (token as Token + 1, width as usize, class);
        }
        false
    }
}

/// Codes numbers up to 31 as that many "go on" bits, each with a logit of its own and a count of its uses.
#[derive(Clone, Copy, Default)]
struct Unary([(i32, i32); 31]);

impl Unary {
    fn code(&mut self, channel: &mut impl Channel, known: u32) -> u32 {
        for (number, (logit, uses)) in (0..).zip(&mut self.0) {
            let p_true = squash(*logit + 256);
            let goes_on = channel.bit(known > number, p_true);
            *logit += ((i32::from(goes_on) << 16) - p_true as i32) / (40 * (*uses + 4));
            *uses = (*uses + 1).min(60);
            if !goes_on {
                return number;
            }
        }
        31
    }
}

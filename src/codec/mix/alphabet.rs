//! The tokens of a block and roughly how often each occurs, which the stream starts with.

use super::MAX_CODE;
use crate::model::channel::Channel;
use crate::model::logistic::squash;
use crate::model::table::{OutOfMemory, reserve};
use crate::model::token_map::TokenMap;
use crate::token::{END, Token};

/// Classes above this are of common tokens, whose neighbours tend to be common too.
const RARE: u32 = 3;
/// A unary bit starts at odds of two to one for going on, and moves by its error over this many times its uses, which
/// count from `FIRST_USES` up to `MAX_USES` more.
const GOES_ON: i32 = 256;
const DAMPING: i32 = 40;
const FIRST_USES: i32 = 4;
const MAX_USES: i32 = 60;

/// Tokens in rising order. A token's index is its symbol.
#[derive(Default)]
pub(super) struct Alphabet {
    pub(super) tokens: Vec<Token>,
    /// For each token, the whole part of the base-2 logarithm of its count.
    pub(super) classes: Vec<u8>,
}

impl Alphabet {
    /// The alphabet of `tokens`, each token's symbol, and the number of tokens.
    pub(super) fn of(tokens: impl Iterator<Item = Token>) -> Result<(Self, TokenMap<u32>, usize), OutOfMemory> {
        let mut table = TokenMap::<u32>::new();
        let mut alphabet = Self::default();
        let mut count = 0;
        for token in tokens {
            let times = table.entry(token)?;
            if *times == 0 {
                reserve(&mut alphabet.tokens, 1)?;
                alphabet.tokens.push(token);
            }
            *times += 1;
            count += 1;
        }
        alphabet.tokens.sort_unstable();
        reserve(&mut alphabet.classes, alphabet.tokens.len())?;
        for (symbol, &token) in alphabet.tokens.iter().enumerate() {
            alphabet.classes.push(std::mem::replace(table.entry(token)?, symbol as u32).ilog2() as u8);
        }
        Ok((alphabet, table, count))
    }

    /// Codes this alphabet, or fills an empty one. Returns false if what was decoded is no alphabet for
    /// `count` tokens.
    pub(super) fn code<C: Channel>(&mut self, channel: &mut C, count: usize) -> Result<bool, OutOfMemory> {
        let (mut gaps, mut classes) = ([Unary::default(); 3], [Unary::default(); 2]);
        let (mut next, mut last_width, mut last_class) = (0, 0, 0);
        for index in 0..=count {
            channel.reserve(MAX_CODE)?;
            // A gap that leads to the end token closes the list.
            let known = self.tokens.get(index).map_or(END, |&token| token).wrapping_sub(next) + 1;
            let width = gaps[last_width.min(2)].code(channel, known.ilog2());
            let gap =
                (0..width).rev().fold(1, |gap, bit| gap << 1 | u32::from(channel.bit(known >> bit & 1 == 1, 1 << 15)));
            let token = u64::from(next) + u64::from(gap) - 1;
            if token >= END.into() {
                return Ok(token == END.into() && index > 0);
            }
            let known = self.classes.get(index).map_or(0, |&class| class.into());
            let class = classes[usize::from(last_class > RARE)].code(channel, known);
            if !C::ENCODES {
                reserve(&mut self.tokens, 1)?;
                reserve(&mut self.classes, 1)?;
                self.tokens.push(token as Token);
                self.classes.push(class as u8);
            }
            (next, last_width, last_class) = (token as Token + 1, width as usize, class);
        }
        Ok(false)
    }
}

/// Codes numbers up to 31 as that many "go on" bits, each with a logit of its own and a count of its uses.
#[derive(Clone, Copy, Default)]
struct Unary([(i32, i32); 31]);

impl Unary {
    fn code(&mut self, channel: &mut impl Channel, known: u32) -> u32 {
        for (number, (logit, uses)) in (0..).zip(&mut self.0) {
            let p_true = squash(*logit + GOES_ON);
            let goes_on = channel.bit(known > number, p_true);
            *logit += ((i32::from(goes_on) << 16) - p_true as i32) / (DAMPING * (*uses + FIRST_USES));
            *uses = (*uses + 1).min(MAX_USES);
            if !goes_on {
                return number;
            }
        }
        31
    }
}

//! The hashes of what came before a token.

use crate::model::matcher::scramble;
use crate::model::table::OutOfMemory;
use crate::model::token_map::TokenMap;
use crate::token::Token;

/// Kinds from this one up make words.
const FIRST_WORD_KIND: u32 = 8;
const CAPITAL: u32 = 9;
const KATAKANA: u32 = 12;

pub(super) struct Contexts {
    /// The hashes of the last 1 to 5 tokens.
    orders: [u64; 5],
    /// The word so far, and the two before it.
    words: [u64; 3],
    in_word: bool,
    /// Four bits for the kind of each recent token, with repeats left out.
    pub(super) kinds: u32,
    /// Tokens since the last line feed.
    column: u64,
    /// For each hash of two tokens, the two that last followed them.
    followers: TokenMap<u32>,
    /// Those of the last two tokens.
    last_followers: u32,
}

#[inline(always)]
fn combine(hash: u64, value: u64) -> u64 {
    let mixed = scramble(hash.wrapping_add(value).wrapping_add(1));
    mixed ^ mixed >> 32
}

/// Sorts tokens roughly, by ranges that no version of Unicode will change.
#[inline(always)]
fn kind(token: Token) -> u32 {
    match token {
        0x0A => 0,
        0x20 => 1,
        // Full stops and their like, then commas and theirs.
        0x21 | 0x2E | 0x3F | 0x61F | 0x6D4 | 0x964 | 0x3002 | 0xFF01 | 0xFF1F => 2,
        0x2C | 0x3A | 0x3B | 0x60C | 0x61B | 0x3001 | 0xFF0C => 3,
        0x30..=0x39 => FIRST_WORD_KIND,
        0x41..=0x5A | 0x410..=0x42F => CAPITAL,
        0x61..=0x7A => 10,
        0..0x20 => 4,
        0x22..0x80 => 5,
        0x80..0xC0 | 0x2000..0x200C | 0x200E..0x2C00 | 0x3000..0x3040 | 0xFF00..0xFF21 => 6,
        0x3040..0x30A0 => 11,
        0x30A0..0x3100 => KATAKANA,
        0x3400..0xA000 => 13,
        _ => 10,
    }
}

impl Contexts {
    pub(super) fn new() -> Self {
        let followers = TokenMap::new();
        Self { orders: [0; 5], words: [0; 3], in_word: false, kinds: 0, column: 0, followers, last_followers: 0 }
    }

    #[inline(always)]
    pub(super) fn update(&mut self, token: Token) -> Result<(), OutOfMemory> {
        let value = u64::from(token);
        let followers = self.followers.entry((self.orders[1] >> 48) as Token)?;
        *followers = *followers << 16 | token & 0xFFFF;
        let shorter = self.orders;
        self.orders =
            std::array::from_fn(|index| combine(index.checked_sub(1).map_or(0, |index| shorter[index]), value));

        let (kind, last_kind) = (kind(token), self.kinds & 15);
        // Scripts written without spaces start a word where an ideograph or katakana follows something else.
        if self.in_word && (kind < FIRST_WORD_KIND || (kind >= KATAKANA && kind != last_kind)) {
            self.words = [0, self.words[0], self.words[1]];
        }
        self.in_word = kind >= FIRST_WORD_KIND;
        if self.in_word {
            self.words[0] = combine(self.words[0], if kind == CAPITAL { value + 32 } else { value });
        }
        if kind != last_kind {
            self.kinds = self.kinds << 4 | kind;
        }
        self.column = if token == 0x0A { 0 } else { self.column + 1 };
        self.last_followers = *self.followers.entry((self.orders[1] >> 48) as Token)?;
        Ok(())
    }

    /// The first `N` contexts, which are in order of worth. `predicted` is the match models' symbol plus one, or 0.
    #[inline(always)]
    pub(super) fn hashes<const N: usize>(&self, predicted: u64) -> [u64; N] {
        let (orders, words, kinds) = (&self.orders, &self.words, u64::from(self.kinds));
        let word = if self.in_word { words[0] } else { orders[0] };
        let all = [
            orders[0],
            orders[1],
            orders[2],
            word,
            combine(word, words[1]),
            orders[4],
            combine(orders[0], kinds & 0xF_FFFF),
            combine(orders[0], self.last_followers.into()),
            self.column << 4 | kinds & 15,
            orders[3],
            combine(orders[0], predicted),
            combine(word, words[2]),
            kinds & 0xFF_FFFF,
        ];
        std::array::from_fn(|index| combine(all[index], (index as u64) << 48))
    }
}

//! Context mixing over tokens, each coded as its path in a tree that keeps code point order (`format-spec/mix.md`).
//!
//! Each turn of a path is one yes-or-no question. Up to 13 contexts, such as the last few tokens or the last two words,
//! each keep a *state* for it in a hash table: what came of it there before, and how often. The tree's own node and two
//! match models add three more. Small networks weigh those opinions, and learn whom to trust in what situation.
//!
//! That beats PPM because every context has a say at once, and contexts need not be nested. It is affordable because
//! common tokens have short paths, one cache line serves several turns, and all 16 states are handled as one vector.

mod alphabet;
#[cfg(target_arch = "x86_64")]
mod avx2;
mod contexts;
mod lanes;
mod mixer;
mod model;
mod past;
mod slots;
mod tree;

use self::alphabet::Alphabet;
use self::lanes::{Job, Portable, Simd};
use self::mixer::Network;
use self::model::Model;
use self::past::Past;
use self::slots::Slots;
use super::bounded::{self, BAD_HEADER, CUT_OFF};
use super::{Codec, CodecError, Preset};
use crate::model::range::{Decoder, Encoder};
use crate::{token, varint};

pub(super) struct Mix;

const PRESETS: &[Preset] = &[
    Preset { id: 0, name: "max", summary: "the smallest of all, and the slowest" },
    Preset { id: 1, name: "strong", summary: "fewer contexts: faster, and a little larger" },
    Preset { id: 2, name: "quick", summary: "the fewest contexts: the fastest of these" },
];

/// Evaluates `$body` with `$n` and `$m` as the numbers of contexts and mixers of a preset.
macro_rules! with_preset {
    ($preset:expr, $n:ident, $m:ident, $body:expr) => {
        match $preset {
            0 => with_preset!(@ $n = 13, $m = 4, $body),
            1 => with_preset!(@ $n = 9, $m = 3, $body),
            _ => with_preset!(@ $n = 6, $m = 2, $body),
        }
    };
    (@ $n:ident = $contexts:literal, $m:ident = $mixers:literal, $body:expr) => {{
        const $n: usize = $contexts;
        const $m: usize = $mixers;
        $body
    }};
}

/// More bytes than any token's path is coded in, and than one entry of the alphabet is.
const MAX_CODE: usize = 256;
/// More than the alphabet and the tree take for each token in them.
const TREE_BYTES: u64 = 64;

impl Codec for Mix {
    fn presets(&self) -> &'static [Preset] {
        PRESETS
    }

    fn encode(&self, preset: u8, input: &[u8], out: &mut Vec<u8>) -> Result<(), CodecError> {
        with_preset!(preset, N, M, run(Encoding::<N, M> { input, out }))
    }

    fn decode(&self, preset: u8, stream: &[u8], limit: usize, out: &mut Vec<u8>) -> Result<(), CodecError> {
        with_preset!(preset, N, M, run(Decoding::<N, M> { stream, limit, out }))
    }

    fn decode_memory(&self, preset: u8, limit: usize) -> u64 {
        let tree = TREE_BYTES * limit.min(token::END as usize) as u64;
        with_preset!(preset, N, M, Slots::<N>::memory(limit) + Network::<M>::MEMORY) + Past::memory(limit) + tree
    }
}

/// Runs `job` with the best instructions that the CPU has.
fn run<J: Job>(job: J) -> J::Output {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = super::avx2::Avx2::detect() {
        return avx2.run(
            #[inline(always)]
            move || job.run(avx2),
        );
    }
    job.run(Portable)
}

struct Encoding<'a, const N: usize, const M: usize> {
    input: &'a [u8],
    out: &'a mut Vec<u8>,
}

impl<const N: usize, const M: usize> Job for Encoding<'_, N, M> {
    type Output = Result<(), CodecError>;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Self::Output {
        let mut tokens = token::Reading::of(self.input).tokens(self.input);
        let (mut alphabet, mut symbols, count) = Alphabet::of(tokens.clone())?;
        varint::write(count as u64, self.out);
        if count > 0 {
            let mut encoder = Encoder::new(self.out);
            alphabet.code(&mut encoder, count)?;
            let (mut model, mut past) = (Model::<N, M>::new(&alphabet.classes, count)?, Past::new(count)?);
            // Each symbol waits for one turn, while its slots come from memory.
            let mut waiting = None;
            for _ in 0..=count {
                let mut next = None;
                if let Some(token) = tokens.next() {
                    let (situation, symbol) = (past.situation(), *symbols.entry(token)?);
                    model.prefetch(&situation, symbol);
                    past.push(symbol, token)?;
                    next = Some((situation, symbol));
                }
                if let Some((situation, symbol)) = &waiting {
                    encoder.reserve(MAX_CODE)?;
                    model.code(simd, &mut encoder, situation, *symbol);
                }
                waiting = next;
            }
            encoder.finish();
        }
        Ok(())
    }
}

struct Decoding<'a, const N: usize, const M: usize> {
    stream: &'a [u8],
    limit: usize,
    out: &'a mut Vec<u8>,
}

impl<const N: usize, const M: usize> Job for Decoding<'_, N, M> {
    type Output = Result<(), CodecError>;

    #[inline(always)]
    fn run<S: Simd>(mut self, simd: S) -> Self::Output {
        let count = bounded::read_length(&mut self.stream, self.limit)?;
        let mut decoder = Decoder::new(self.stream);
        if count > 0 {
            let mut alphabet = Alphabet::default();
            if !alphabet.code(&mut decoder, count)? {
                return Err(BAD_HEADER);
            }
            let (mut model, mut past) = (Model::<N, M>::new(&alphabet.classes, count)?, Past::new(count)?);
            for _ in 0..count {
                let symbol = model.code(simd, &mut decoder, &past.situation(), 0);
                let token = alphabet.tokens[symbol as usize];
                past.push(symbol, token)?;
                bounded::append_token(token, self.limit, self.out)?;
                if decoder.overran() {
                    return Err(CUT_OFF);
                }
            }
        }
        bounded::expect_end(&decoder)
    }
}

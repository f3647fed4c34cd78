//! The paper's alphabets and base models, which PPT and LPT share (`format-spec/tokens.md`).

use super::polya::PolyaTree;
use super::range::{Decoder, Encoder};
use super::table::OutOfMemory;
use super::uniform::Uniform;
use crate::token::{self, TOKEN_COUNT};

/// A token, or in the byte alphabet a byte or the end (256).
pub(crate) type Symbol = u32;

/// An alphabet, and how its symbols are coded when they first occur.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Base {
    PolyaTokens,
    UniformTokens,
    UniformBytes,
}

impl Base {
    /// The symbol that ends every stream: the last of the alphabet.
    pub(crate) fn end(self) -> Symbol {
        if self == Self::UniformBytes { 256 } else { token::END }
    }

    /// The symbol that `bytes` starts with, and its length: [`Base::end`] and 0 if there are none.
    #[inline(always)]
    pub(crate) fn first(self, bytes: &[u8]) -> (Symbol, usize) {
        match bytes.first() {
            None => (self.end(), 0),
            Some(&byte) if self == Self::UniformBytes => (byte.into(), 1),
            Some(_) => token::first(bytes),
        }
    }

    /// The bytes of `symbol`, padded with zeros, and how many they are.
    #[inline(always)]
    pub(crate) fn spell(self, symbol: Symbol) -> ([u8; 4], usize) {
        if self == Self::UniformBytes { ([symbol as u8, 0, 0, 0], 1) } else { token::spell(symbol) }
    }

    /// An upper bound on what a [`BaseModel`] allocates while it learns this many symbols.
    pub(crate) fn memory(self, symbols: usize) -> u64 {
        // A reset makes the new model before it drops the old.
        if self == Self::PolyaTokens {
            PolyaTree::memory(symbols) + PolyaTree::memory(0)
        } else {
            2 * u64::from(TOKEN_COUNT) / 7
        }
    }
}

/// Codes each symbol at most once.
pub(crate) struct BaseModel(Kind);

enum Kind {
    Polya(PolyaTree),
    Uniform(Uniform),
}

impl BaseModel {
    pub(crate) fn new(base: Base) -> Self {
        Self(match base {
            Base::PolyaTokens => Kind::Polya(PolyaTree::new()),
            Base::UniformTokens | Base::UniformBytes => Kind::Uniform(Uniform::new(base.end() + 1)),
        })
    }

    /// Makes room for one more symbol, so that coding it allocates nothing.
    #[inline]
    pub(crate) fn reserve(&mut self) -> Result<(), OutOfMemory> {
        if let Kind::Polya(tree) = &mut self.0 { tree.reserve() } else { Ok(()) }
    }

    /// Codes `symbol`, which must be new to this model.
    pub(crate) fn encode(&mut self, symbol: Symbol, encoder: &mut Encoder) {
        match &mut self.0 {
            Kind::Polya(tree) => _ = tree.code(encoder, symbol),
            Kind::Uniform(uniform) => uniform.encode(symbol, encoder),
        }
    }

    /// Decodes a symbol that is new to this model; `None` if there is none left.
    pub(crate) fn decode(&mut self, decoder: &mut Decoder) -> Option<Symbol> {
        match &mut self.0 {
            Kind::Polya(tree) => tree.code(decoder, 0),
            Kind::Uniform(uniform) => uniform.decode(decoder),
        }
    }
}

//! The decoder. Every symbol is copied in one move of fixed size, so no branch depends on what it is.

use super::{Alphabet, GLUE, KEEP, MAX_SYMBOLS, MAX_WORD, Symbol, implies_space};
use crate::codec::CodecError;
use crate::codec::bounded::reserve;
use crate::token;

const BAD_LIST: CodecError = CodecError::Corrupt("its list of words is damaged");
const UNKNOWN: CodecError = CodecError::Corrupt("it has a symbol that its alphabet lacks");
const WRONG_LENGTH: CodecError = CodecError::Corrupt("its text is not of the stated length");

/// Text is spelled through a buffer that stays in the cache, so many symbols at a time.
const BATCH: usize = 120;
/// Holds a batch. A power of two, so that a mask stands in for a bounds check.
const ROOM: usize = (BATCH * (MAX_WORD + 1)).next_power_of_two();

#[derive(Clone, Copy)]
struct Piece {
    /// In [`Speller::bytes`].
    start: u32,
    len: u8,
    /// 1 if a space may be implied before it, and after it.
    takes_space: u8,
    gives_space: u8,
}

/// Turns the symbols of one text into its bytes. They may come in any number of parts.
pub(crate) struct Speller {
    alphabet: Alphabet,
    /// One for each token, and for each entry of the list so far.
    pieces: Vec<Piece>,
    /// The bytes of all pieces, then those of the entry under way, from `entry_start` on.
    bytes: Vec<u8>,
    entry_start: usize,
    gives_space: u8,
    /// How many bytes the text still lacks.
    left: usize,
}

impl Speller {
    /// For a text of `len` bytes.
    pub(crate) fn new(alphabet: Alphabet, len: usize) -> Result<Self, CodecError> {
        let (pieces, bytes) = (Vec::new(), Vec::new());
        let mut speller = Self { alphabet, pieces, bytes, entry_start: 0, gives_space: 0, left: len };
        reserve(&mut speller.pieces, speller.alphabet.len())?;
        reserve(&mut speller.bytes, MAX_WORD * (speller.alphabet.len() + 2))?;
        for index in 0..speller.alphabet.tokens.len() {
            let (bytes, len) = token::spell(speller.alphabet.tokens[index]);
            speller.bytes.extend_from_slice(&bytes[..len]);
            speller.end_piece(0);
        }
        Ok(speller)
    }

    /// An upper bound on what a speller and its alphabet allocate for a text of `len` bytes.
    pub(crate) fn memory(len: usize) -> u64 {
        ((len.min(MAX_SYMBOLS) + 8) * (MAX_WORD + size_of::<Piece>() + size_of::<token::Token>())) as u64
    }

    /// Appends the text of the next `symbols` to `out`.
    pub(crate) fn spell(&mut self, mut symbols: &[Symbol], out: &mut Vec<u8>) -> Result<(), CodecError> {
        while self.pieces.len() < self.alphabet.len() {
            let Some(&symbol) = symbols.split_off_first() else { return Ok(()) };
            self.list(symbol.into()).ok_or(BAD_LIST)?;
        }
        let (pieces, bytes) = (&self.pieces[..], &self.bytes[..]);
        let mut room = [0; ROOM + MAX_WORD];
        for batch in symbols.chunks(BATCH) {
            let (mut filled, mut gives_space) = (0, self.gives_space);
            for &symbol in batch {
                let piece = pieces.get(usize::from(symbol)).ok_or(UNKNOWN)?;
                room[filled % ROOM] = b' ';
                filled += usize::from(piece.takes_space & gives_space);
                room[filled % ROOM..][..MAX_WORD]
                    .copy_from_slice(&bytes[piece.start as usize..piece.start as usize + MAX_WORD]);
                filled += usize::from(piece.len);
                gives_space = piece.gives_space;
            }
            self.gives_space = gives_space;
            self.left = self.left.checked_sub(filled).ok_or(WRONG_LENGTH)?;
            if out.capacity() - out.len() < filled {
                out.try_reserve_exact(filled + self.left).map_err(|_| CodecError::OutOfMemory)?;
            }
            out.extend_from_slice(&room[..filled]);
        }
        Ok(())
    }

    /// Checks that the list and the text are whole.
    pub(crate) fn finish(self) -> Result<(), CodecError> {
        if self.pieces.len() < self.alphabet.len() {
            return Err(BAD_LIST);
        }
        if self.left == 0 { Ok(()) } else { Err(WRONG_LENGTH) }
    }

    /// Takes one symbol of the list.
    fn list(&mut self, symbol: usize) -> Option<()> {
        let (token, len) = (*self.alphabet.tokens.get(symbol)?, self.bytes.len() - self.entry_start);
        if token < GLUE {
            let (bytes, added) = token::spell(token);
            self.bytes.extend_from_slice(&bytes[..added]);
            return (len + added <= MAX_WORD).then_some(());
        }
        let kept = token.checked_sub(KEEP)? as usize;
        (len > 0 && kept <= len).then(|| self.end_piece(kept))
    }

    /// Makes a piece of the entry under way, and starts the next with `kept` of its bytes.
    fn end_piece(&mut self, kept: usize) {
        let start = std::mem::replace(&mut self.entry_start, self.bytes.len());
        self.pieces.push(Piece {
            start: start as u32,
            len: (self.bytes.len() - start) as u8,
            takes_space: (self.pieces.len() >= self.alphabet.len() - self.alphabet.words).into(),
            gives_space: self.bytes[start..].last().is_some_and(|&byte| implies_space(byte)).into(),
        });
        self.bytes.extend_from_within(start..start + kept);
        if self.pieces.len() == self.alphabet.len() {
            self.bytes.resize(self.entry_start + MAX_WORD, 0);
        }
    }
}

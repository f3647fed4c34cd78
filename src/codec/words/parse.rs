//! The encoder. It writes numbers that it hands out as it goes, and then sorts out which symbol each stands for.

use super::characters::Characters;
use super::numbers::{self, Entry};
use super::tally::Tally;
use super::{Alphabet, KEEP, MAX_WORD, Symbol};
use crate::codec::CodecError;
use crate::codec::bounded::{collect, reserve, zeros};
use crate::token::Token;

/// A text as symbols. They are never more than its bytes.
pub(crate) struct Parse {
    pub(crate) alphabet: Alphabet,
    /// How often each symbol occurs, which is once at least.
    pub(crate) counts: Vec<u32>,
    list: Vec<Symbol>,
    text: Vec<Symbol>,
    /// The symbol for each number in `list` and `text`.
    symbols: Vec<Symbol>,
}

impl Parse {
    /// Gives a symbol to each run that occurs about `min_count` times or more, up to `most_words` of them, which must
    /// leave some thousands of symbols for characters.
    pub(crate) fn new(text: &[u8], min_count: u16, most_words: usize) -> Result<Self, CodecError> {
        let tally = Tally::new(text, min_count, most_words)?;
        let mut characters = Characters::new(tally.frequent)?;
        let (numbers, mut entries) = numbers::write(text, &tally, &mut characters)?;
        drop(tally);

        // A separator of one character needs no entry.
        let mut aliases = Vec::new();
        reserve(&mut aliases, entries.len())?;
        entries.retain(|entry| {
            let (number, len) = characters.first(entry.bytes());
            let is_alias = !entry.is_word && len == entry.bytes().len();
            aliases.extend(is_alias.then_some((entry.number, number)));
            !is_alias
        });
        entries.sort_unstable();
        let list = write_list(&entries, &mut characters)?;
        if list.len() + numbers.len() > text.len() {
            drop((list, numbers));
            return Self::new(text, u16::MAX, 0);
        }

        let mut uses = zeros::<u32>(characters.end())?;
        for part in [&list, &numbers] {
            part.iter().for_each(|&number| uses[usize::from(number)] += 1);
        }
        aliases.iter().for_each(|&(alias, number)| uses[usize::from(number)] += uses[usize::from(alias)]);
        let tokens = collect(characters.sorted().filter(|&(_, number)| uses[number] > 0))?;
        let order = tokens.iter().map(|&(_, number)| number).chain(entries.iter().map(|entry| entry.number.into()));
        let mut symbols = zeros(uses.len())?;
        order.clone().enumerate().for_each(|(symbol, number)| symbols[number] = symbol as Symbol);
        aliases.iter().for_each(|&(alias, number)| symbols[usize::from(alias)] = symbols[usize::from(number)]);

        let separators = entries.partition_point(|entry| !entry.is_word);
        let counts = collect(order.map(|number| uses[number]))?;
        let tokens = collect(tokens.iter().map(|&(token, _)| token))?;
        let alphabet = Alphabet { tokens, separators, words: entries.len() - separators };
        Ok(Self { alphabet, counts, list, text: numbers, symbols })
    }

    /// How many symbols the list and the text come to.
    pub(crate) fn len(&self) -> usize {
        self.list.len() + self.text.len()
    }

    /// Calls `put` with each symbol's item of `meanings`, in order.
    #[inline(always)]
    pub(crate) fn for_each<T: Copy + Default>(&self, meanings: &[T], mut put: impl FnMut(T)) -> Result<(), CodecError> {
        let meaning = |&symbol: &Symbol| meanings.get(usize::from(symbol)).copied().unwrap_or_default();
        let by_number = collect(self.symbols.iter().map(meaning))?;
        for numbers in [&self.list, &self.text] {
            numbers.iter().for_each(|&number| put(by_number[usize::from(number)]));
        }
        Ok(())
    }

    /// About what [`Parse::new`] allocates for `len` bytes.
    pub(crate) fn memory(len: usize) -> u64 {
        4 * len as u64 + (8 << 20).min(64 * len as u64 + (1 << 16))
    }
}

/// Spells out `entries`, each but for the whole characters at its start that the one before has too.
fn write_list(entries: &[Entry], characters: &mut Characters) -> Result<Vec<Symbol>, CodecError> {
    let (mut list, mut kept) = (Vec::new(), 0);
    for (index, entry) in entries.iter().enumerate() {
        let mut spelling = [0; MAX_WORD + 1];
        let count = characters.spell(&entry.bytes()[kept..], &mut spelling);
        let next = entries.get(index + 1).map_or(&[][..], Entry::bytes);
        let shared = entry.bytes().iter().zip(next).take(MAX_WORD - 1).take_while(|(a, b)| a == b).count();
        kept = (1..=shared).rev().find(|&len| next.get(len).is_none_or(|byte| byte & 0xC0 != 0x80)).unwrap_or(0);
        spelling[count] = characters.number(KEEP + kept as Token);
        reserve(&mut list, count + 1)?;
        list.extend_from_slice(&spelling[..=count]);
    }
    Ok(list)
}

#[cfg(test)]
mod tests {
    use super::super::Speller;
    use super::*;

    /// How many symbols, separators and words `text` comes to, checked to spell it again.
    fn round_trip(text: &[u8], min_count: u16, most_words: usize) -> [usize; 3] {
        let parse = Parse::new(text, min_count, most_words).unwrap();
        let (mut symbols, mut out) = (Vec::new(), Vec::new());
        parse.for_each(&Vec::from_iter(0..=Symbol::MAX), |symbol| symbols.push(symbol)).unwrap();
        assert_eq!(parse.counts.iter().sum::<u32>() as usize, symbols.len());
        assert!(symbols.len() <= text.len() && !parse.counts.contains(&0));
        let sizes = [symbols.len(), parse.alphabet.separators, parse.alphabet.words];
        let mut speller = Speller::new(parse.alphabet, text.len()).unwrap();
        symbols.chunks(7).for_each(|symbols| speller.spell(symbols, &mut out).unwrap());
        speller.finish().unwrap();
        assert!(out == text, "{:?}", String::from_utf8_lossy(text));
        sizes
    }

    #[test]
    fn a_word_is_one_symbol_wherever_it_stands() {
        let [symbols, separators, words] =
            round_trip("word word\nword, «word»word (word) ".repeat(1000).as_bytes(), 3, 100);
        assert_eq!((separators, words), (3, 1));
        // Six words, five separators, and glue twice.
        assert_eq!(symbols / 1000, 13);
    }

    #[test]
    fn every_short_mix_of_awkward_pieces_comes_back() {
        let long = [b'x'; MAX_WORD + 1];
        let pieces: [&[u8]; 9] =
            [b"a", b" ", b"\0", b"\xC2", b"\xE2\x80", b"\x80", "ж".as_bytes(), &long[1..], &[b'.'; 31]];
        for mix in 0..pieces.len().pow(4) {
            let unit = [1, 9, 81, 729].map(|place| pieces[mix / place % 9]).concat();
            round_trip(&unit.repeat(20), 1 + mix as u16 % 3, 100);
        }
    }

    #[test]
    fn only_the_most_frequent_words_are_kept() {
        let text: String = (0..3000).map(|n| format!("w{n} ").repeat(if n % 100 == 0 { 900 } else { 5 })).collect();
        assert!(round_trip(text.as_bytes(), 3, 1 << 14)[2] > 2000);
        assert_eq!(round_trip(text.as_bytes(), 3, 100)[2], 30);
    }

    #[test]
    fn characters_beyond_the_alphabet_go_as_bytes() {
        let text: String = ('\u{100}'..).step_by(61).take(3000).flat_map(|c| [c, ' ', c, ' ', c, '\n']).collect();
        round_trip(text.as_bytes(), 3, 1 << 14);
    }
}

//! What kind of script a text is in, which decides how it is best modelled. Only encoders' choices depend on it.

use super::{Token, sample, spell};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Script {
    /// An alphabet, in words so short that the end of one says much about the next.
    ShortWords,
    /// An alphabet, in words that average five letters or more.
    LongWords,
    /// Most letters take three bytes, as in India and East Asia. Each says much, and few long runs are met again.
    Syllabic,
}

impl Script {
    pub(crate) fn of(text: &[u8]) -> Self {
        let (mut letters, mut syllabic, mut words, mut in_word) = (0, 0, 0, false);
        for token in sample(text) {
            let is_letter = token >= Token::from(b'0');
            letters += usize::from(is_letter);
            syllabic += usize::from(spell(token).1 >= 3);
            words += usize::from(is_letter && !in_word);
            in_word = is_letter;
        }
        match letters {
            _ if 2 * syllabic > letters => Self::Syllabic,
            _ if letters >= 5 * words => Self::LongWords,
            _ => Self::ShortWords,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_samples_are_told_apart() {
        assert_eq!(Script::of(include_bytes!("../../corpora/samples/english.txt")), Script::ShortWords);
        assert_eq!(Script::of(include_bytes!("../../corpora/samples/tamil.txt")), Script::Syllabic);
        assert_eq!(Script::of("Größere Häuser brauchen längere Leitern.".as_bytes()), Script::LongWords);
    }
}
